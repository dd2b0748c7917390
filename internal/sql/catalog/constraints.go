package catalog

import (
	"iter"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ConstraintKind is pg_constraint's contype.
type ConstraintKind string

// The kinds of constraint.
const (
	PrimaryKey ConstraintKind = "p"
	ForeignKey ConstraintKind = "f"
)

var constraintWords = map[ConstraintKind]string{PrimaryKey: "PRIMARY KEY", ForeignKey: "FOREIGN KEY"}

// Constraint is one of a table. A primary key has an index of the same name, which no
// relation of the schema may have.
type Constraint struct {
	Name string
	Kind ConstraintKind
	// Columns count from 0.
	Columns []int
	// References is the table whose primary key a foreign key points at.
	References value.OID
}

// constraint is one with its place in the catalog.
type constraint struct {
	*Constraint
	oid   value.OID
	table *Relation
	// index is set for a primary key, and target for a foreign one.
	index  *Relation
	target *constraint
}

const (
	constraintCatalog value.OID = 2606
	btreeMethod       value.OID = 403
)

// describeConstraints derives each OID from the names, so that it is the same after a commit.
func (d *description) describeConstraints() {
	d.constraintsByOID = map[value.OID]*constraint{}
	free := func(name string) value.OID {
		const first, count = 3 << 29, 1 << 28
		oid := first + value.OID(xxhash.Sum64String(name)%count)
		for d.byOID[oid] != nil || d.constraintsByOID[oid] != nil {
			oid++
		}
		return oid
	}
	keys := map[value.OID]*constraint{}
	for i := range d.own {
		r := &d.own[i]
		for k := range r.Constraints {
			c := &constraint{Constraint: &r.Constraints[k], table: r, oid: free(r.Schema + "." + r.Name + "." + r.Constraints[k].Name)}
			if d.constraints, d.constraintsByOID[c.oid] = append(d.constraints, c), c; c.Kind != PrimaryKey {
				continue
			}
			c.index = &Relation{OID: free(r.Schema + "." + c.Name), Schema: r.Schema, Name: c.Name, Rows: r.Rows, key: c}
			for _, column := range c.Columns {
				c.index.Columns = append(c.index.Columns, Column{Name: r.Columns[column].Name, Type: r.Columns[column].Type, Typmod: r.Columns[column].Typmod})
			}
			keys[r.OID], d.byOID[c.index.OID], d.byName[qualifiedName{r.Schema, c.Name}] = c, c.index, c.index
		}
	}
	for _, c := range d.constraints {
		if c.target = keys[c.References]; c.Kind == ForeignKey {
			d.linked[c.table.OID], d.linked[c.References] = true, true
		}
	}
}

func (d *description) indexes() iter.Seq[*Relation] {
	return func(yield func(*Relation) bool) {
		for _, c := range d.constraints {
			if c.index != nil && !yield(c.index) {
				return
			}
		}
	}
}

func (r *Relation) hasIndex() bool {
	return slices.ContainsFunc(r.Constraints, func(c Constraint) bool { return c.Kind == PrimaryKey })
}

// each returns a value for each of the constraint's columns.
func (c *constraint) each(of func(position int, column Column) value.Value) []value.Value {
	values := make([]value.Value, len(c.Columns))
	for i, column := range c.Columns {
		values[i] = of(column+1, c.table.Columns[column])
	}
	return values
}

func positionOf(position int, _ Column) value.Value { return number(position) }

func (c *constraint) columnList() string {
	names := make([]string, len(c.Columns))
	for i, column := range c.Columns {
		names[i] = syntax.QuoteIdent(c.table.Columns[column].Name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (c *contents) nameOf(r *Relation) string {
	return qualify(r.Schema, r.Name, c.find("", r.Name) == r)
}

func (c *contents) constraintDefinition(k *constraint) string {
	definition := constraintWords[k.Kind] + " " + k.columnList()
	if k.target != nil {
		definition += " REFERENCES " + c.nameOf(k.target.table) + k.target.columnList()
	}
	return definition
}

func indexDefinition(k *constraint, table string) string {
	return "CREATE UNIQUE INDEX " + syntax.QuoteIdent(k.Name) + " ON " + table + " USING btree " + k.columnList()
}

func (c *contents) constraintRows(s *rowSet) {
	for _, k := range c.constraints {
		row := cells{
			"oid": number(k.oid), "conname": text(k.Name), "connamespace": number(schemaOID(c.schemas, k.table.Schema)), "contype": text(string(k.Kind)),
			"convalidated": flag(true), "conrelid": number(k.table.OID), "conislocal": flag(true), "connoinherit": flag(true),
			"confupdtype": text(" "), "confdeltype": text(" "), "confmatchtype": text(" "), "conkey": value.NewArray(k.each(positionOf)),
		}
		if k.target == nil {
			s.add(row, cells{"conindid": number(k.index.OID)})
			continue
		}
		equal := value.NewArray(k.each(func(_ int, column Column) value.Value { return number(operatorOID("=", column.Type, column.Type)) }))
		s.add(row, cells{
			"conindid": number(k.target.index.OID), "confrelid": number(k.References), "confkey": value.NewArray(k.target.each(positionOf)),
			"confupdtype": text("a"), "confdeltype": text("a"), "confmatchtype": text("s"), "conpfeqop": equal, "conppeqop": equal, "conffeqop": equal,
		})
	}
}

// operatorClasses has the default B-tree class of the types that a key can have.
var operatorClasses = []struct {
	oid, family value.OID
	typ         *value.Type
}{{3126, 1994, value.Text}, {3124, 1976, value.Int8}, {1978, 1976, value.Int4}}

func (*Catalog) operatorClassRows(s *rowSet) {
	for _, class := range operatorClasses {
		s.add(cells{
			"oid": number(class.oid), "opcmethod": number(btreeMethod), "opcname": text(class.typ.Name + "_ops"), "opcnamespace": number(systemSchemas[0].OID),
			"opcowner": number(ownerOID), "opcfamily": number(class.family), "opcintype": number(class.typ.OID), "opcdefault": flag(true),
		})
	}
}

func operatorClassOf(_ int, column Column) value.Value {
	for _, class := range operatorClasses {
		if class.typ == column.Type {
			return number(class.oid)
		}
	}
	return number(0)
}

func (c *contents) indexRows(s *rowSet) {
	yes := flag(true)
	for index := range c.indexes() {
		k := index.key
		s.add(cells{
			"indexrelid": number(index.OID), "indrelid": number(k.table.OID), "indnatts": number(len(k.Columns)), "indnkeyatts": number(len(k.Columns)),
			"indisunique": yes, "indisprimary": yes, "indimmediate": yes, "indisvalid": yes, "indisready": yes, "indislive": yes,
			"indkey": value.NewVector(k.each(positionOf)), "indclass": value.NewVector(k.each(operatorClassOf)),
			"indcollation": value.NewVector(k.each(func(_ int, column Column) value.Value { return number(collationOf(column.Type)) })),
			"indoption":    value.NewVector(k.each(func(int, Column) value.Value { return number(0) })),
		})
	}
}

func (c *contents) indexList(s *rowSet) {
	for index := range c.indexes() {
		table := index.key.table
		s.add(cells{
			"schemaname": text(index.Schema), "tablename": text(table.Name), "indexname": text(index.Name),
			"indexdef": text(indexDefinition(index.key, qualify(table.Schema, table.Name, false))),
		})
	}
}

// constraintDependencies has each constraint go with its columns, and come after the key that it points at.
func (c *contents) constraintDependencies(add func(class, object, refClass, ref value.OID, column int, kind string)) {
	for _, k := range c.constraints {
		for _, column := range k.Columns {
			add(constraintCatalog, k.oid, classCatalog, k.table.OID, column+1, "a")
		}
		if k.target == nil {
			add(classCatalog, k.index.OID, constraintCatalog, k.oid, 0, "i")
			continue
		}
		add(constraintCatalog, k.oid, classCatalog, k.target.index.OID, 0, "n")
		for _, column := range k.target.Columns {
			add(constraintCatalog, k.oid, classCatalog, k.References, column+1, "n")
		}
	}
}

func (c *contents) constraintCells(prefix string, k *constraint) cells {
	return cells{prefix + "constraint_catalog": text(c.database), prefix + "constraint_schema": text(k.table.Schema), prefix + "constraint_name": text(k.Name)}
}

func (c *contents) standardConstraints(s *rowSet) {
	no := yesOrNo(false)
	for _, k := range c.constraints {
		s.add(c.constraintCells("", k), c.tableCells(k.table),
			cells{"constraint_type": text(constraintWords[k.Kind]), "is_deferrable": no, "initially_deferred": no, "enforced": yesOrNo(true)})
	}
}

func (c *contents) standardKeyColumns(s *rowSet) {
	for _, k := range c.constraints {
		for i, column := range k.Columns {
			row := cells{"column_name": text(k.table.Columns[column].Name), "ordinal_position": number(i + 1)}
			if k.target != nil {
				row["position_in_unique_constraint"] = number(i + 1)
			}
			s.add(c.constraintCells("", k), c.tableCells(k.table), row)
		}
	}
}

func (c *contents) standardReferences(s *rowSet) {
	rules := cells{"match_option": text("NONE"), "update_rule": text("NO ACTION"), "delete_rule": text("NO ACTION")}
	for _, k := range c.constraints {
		if k.target != nil {
			s.add(c.constraintCells("", k), c.constraintCells("unique_", k.target), rules)
		}
	}
}

// standardConstraintUsage lists the tables or the columns that a primary key is on, or that a foreign key points at.
func (c *contents) standardConstraintUsage(s *rowSet) {
	_, byColumn := s.table.positions["column_name"]
	for _, k := range c.constraints {
		used := k
		if k.target != nil {
			used = k.target
		}
		if !byColumn {
			s.add(c.constraintCells("", k), c.tableCells(used.table))
			continue
		}
		for _, column := range used.Columns {
			s.add(c.constraintCells("", k), c.tableCells(used.table), cells{"column_name": text(used.table.Columns[column].Name)})
		}
	}
}

func init() {
	define("pg_get_constraintdef(oid) text stable; pg_get_constraintdef(oid, bool) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil || contents.constraintsByOID[a[0].OID()] == nil {
			return value.Null, err
		}
		return text(contents.constraintDefinition(contents.constraintsByOID[a[0].OID()])), nil
	})
	define("pg_get_indexdef(oid) text stable; pg_get_indexdef(oid, int4, bool) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil {
			return value.Null, err
		}
		switch index := contents.byOID[a[0].OID()]; {
		case index == nil || index.key == nil:
			return value.Null, nil
		case len(a) == 1 || a[1].Int() == 0 && !a[2].Bool():
			return text(indexDefinition(index.key, qualify(index.Schema, index.key.table.Name, false))), nil
		case a[1].Int() == 0:
			return text(indexDefinition(index.key, contents.nameOf(index.key.table))), nil
		case a[1].Int() > 0 && a[1].Int() <= int64(len(index.Columns)):
			return text(syntax.QuoteIdent(index.Columns[a[1].Int()-1].Name)), nil
		}
		return text(""), nil
	})
}
