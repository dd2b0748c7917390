package catalog

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (c *contents) tableCells(r *Relation) cells {
	return cells{"table_catalog": text(c.database), "table_schema": text(r.Schema), "table_name": text(r.Name)}
}

func (c *contents) standardTables(s *rowSet) {
	no := yesOrNo(false)
	for r := range c.relations() {
		s.add(c.tableCells(r), cells{"table_type": choose(r.IsView(), "VIEW", "BASE TABLE"), "is_insertable_into": yesOrNo(r.Declared), "is_typed": no})
	}
}

func (c *contents) standardViews(s *rowSet) {
	no := yesOrNo(false)
	for r := range c.relations() {
		if r.IsView() {
			s.add(c.tableCells(r), cells{
				"view_definition": c.definition(r), "check_option": text("NONE"), "is_updatable": no, "is_insertable_into": no,
				"is_trigger_updatable": no, "is_trigger_deletable": no, "is_trigger_insertable_into": no,
			})
		}
	}
}

func (c *contents) dataTypeCells(t *value.Type) cells {
	return cells{
		"data_type": choose(t.IsArray(), "ARRAY", t.SQLName), "udt_catalog": text(c.database),
		"udt_schema": text(catalogSchema), "udt_name": text(t.Name),
	}
}

// limits returns the columns that give a type's length, precision and scale.
func limits(t *value.Type, m value.Typmod) cells {
	const maxOctets, octetsPerCharacter = 1 << 30, 4
	switch t {
	case value.Text, value.Varchar, value.Bpchar:
		if m < 0 {
			return cells{"character_octet_length": number(maxOctets)}
		}
		return cells{"character_maximum_length": number(m.Length()), "character_octet_length": number(m.Length() * octetsPerCharacter)}
	case value.Bit, value.Varbit:
		if m >= 0 {
			return cells{"character_maximum_length": number(m)}
		}
	case value.Int2, value.Int4, value.Int8:
		return cells{"numeric_precision": number(8 * t.Size), "numeric_precision_radix": number(2), "numeric_scale": number(0)}
	case value.Float4:
		return cells{"numeric_precision": number(24), "numeric_precision_radix": number(2)}
	case value.Float8:
		return cells{"numeric_precision": number(53), "numeric_precision_radix": number(2)}
	case value.Numeric:
		if m < 0 {
			return cells{"numeric_precision_radix": number(10)}
		}
		precision, scale := m.PrecisionScale()
		return cells{"numeric_precision": number(precision), "numeric_precision_radix": number(10), "numeric_scale": number(scale)}
	case value.Date:
		return cells{"datetime_precision": number(0)}
	case value.Time, value.TimeTZ, value.Timestamp, value.TimestampTZ:
		return cells{"datetime_precision": number(min(uint32(m), 6))}
	case value.Interval:
		fields, precision := m.IntervalFields()
		return cells{"datetime_precision": number(min(uint32(precision), 6)), "interval_type": textOrNull(strings.ToUpper(fields.String()))}
	}
	return nil
}

func (c *contents) standardColumns(s *rowSet) {
	no := yesOrNo(false)
	fixed := cells{"is_self_referencing": no, "is_identity": no, "identity_cycle": no, "is_generated": text("NEVER"), "is_updatable": no}
	for r := range c.relations() {
		table := c.tableCells(r)
		for i, column := range r.Columns {
			row := cells{
				"column_name": text(column.Name), "ordinal_position": number(i + 1), "is_nullable": yesOrNo(!column.NotNull),
				"dtd_identifier": text(strconv.Itoa(i + 1)),
			}
			if d := r.domainOf(i); d != nil {
				row["domain_catalog"], row["domain_schema"], row["domain_name"] = text(c.database), text(informationSchema), text(d.name)
			}
			s.add(fixed, table, row, c.dataTypeCells(column.Type), limits(column.Type, column.Typmod), c.declaredColumnCells(r, i))
		}
	}
}

func (c *contents) standardColumnTypes(s *rowSet) {
	for r := range c.relations() {
		for _, column := range r.Columns {
			s.add(c.tableCells(r), cells{
				"udt_catalog": text(c.database), "udt_schema": text(catalogSchema), "udt_name": text(column.Type.Name), "column_name": text(column.Name),
			})
		}
	}
}

func (c *contents) standardElementTypes(s *rowSet) {
	for r := range c.relations() {
		for i, column := range r.Columns {
			if position := strconv.Itoa(i + 1); column.Type.IsArray() {
				s.add(c.dataTypeCells(column.Type.Elem), cells{
					"object_catalog": text(c.database), "object_schema": text(r.Schema), "object_name": text(r.Name), "object_type": text("TABLE"),
					"collection_type_identifier": text(position), "dtd_identifier": text("a" + position),
				})
			}
		}
	}
}

func (c *contents) specificCells(p procedure) cells {
	return cells{"specific_catalog": text(c.database), "specific_schema": text(p.Schema), "specific_name": text(p.Name + "_" + strconv.Itoa(int(p.oid)))}
}

func (c *contents) standardRoutines(s *rowSet) {
	for _, p := range procedures().all {
		s.add(c.specificCells(p), cells{
			"routine_catalog": text(c.database), "routine_schema": text(p.Schema), "routine_name": text(p.Name), "routine_type": text("FUNCTION"),
			"data_type": choose(p.Result.IsArray(), "ARRAY", p.Result.SQLName), "type_udt_catalog": text(c.database),
			"type_udt_schema": text(catalogSchema), "type_udt_name": text(p.Result.Name), "routine_body": text("EXTERNAL"),
			"external_language": text("INTERNAL"), "is_deterministic": yesOrNo(p.Volatility == function.Immutable),
			"is_null_call": yesOrNo(p.Strict), "security_type": text("INVOKER"),
		})
	}
}

func (c *contents) standardParameters(s *rowSet) {
	for _, p := range procedures().all {
		for i, arg := range p.parameters() {
			s.add(c.specificCells(p), c.dataTypeCells(arg.typ), cells{
				"ordinal_position": number(i + 1), "parameter_mode": choose(arg.mode == "OUT", "OUT", "IN"), "is_result": yesOrNo(false),
				"as_locator": yesOrNo(false), "parameter_name": textOrNull(arg.name), "parameter_default": textOrNull(arg.preset),
			})
		}
	}
}

func (c *Catalog) databaseName() value.Value { return text(c.source.Identity().Database) }

func (c *Catalog) standardSchemas(s *rowSet) {
	for _, schema := range c.allSchemas() {
		s.add(cells{"catalog_name": c.databaseName(), "schema_name": text(schema.Name), "schema_owner": text(Owner)})
	}
}

func (c *Catalog) standardCharacterSets(s *rowSet) {
	s.add(cells{
		"character_set_name": text("UTF8"), "character_repertoire": text("UCS"), "form_of_use": text("UTF8"),
		"default_collate_catalog": c.databaseName(), "default_collate_schema": text(catalogSchema), "default_collate_name": text("ucs_basic"),
	})
}

func (c *Catalog) standardCollations(s *rowSet) {
	all := rowSet{table: Lookup(catalogSchema, "pg_collation")}
	c.collations(&all)
	for _, row := range all.rows {
		s.add(cells{
			"collation_catalog": c.databaseName(), "collation_schema": text(catalogSchema), "collation_name": row[all.table.positions["collname"]],
			"pad_attribute": text("NO PAD"),
		})
	}
}

func (c *Catalog) standardCatalogName(s *rowSet) { s.add(cells{"catalog_name": c.databaseName()}) }
