package catalog

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Sequence is the definition of one.
type Sequence struct {
	Type                              *value.Type
	Start, Increment, Min, Max, Cache int64
	Cycle                             bool
	// Table and Column, from 0, own the sequence if Table is set.
	Table  value.OID
	Column int
}

const defaultCatalog value.OID = 2604

func (d *description) sequences() iter.Seq[*Relation] {
	return func(yield func(*Relation) bool) {
		for i := range d.own {
			if d.own[i].Sequence != nil && !yield(&d.own[i]) {
				return
			}
		}
	}
}

// parts yields the relations that have no rows of a type: indexes and sequences.
func (d *description) parts() iter.Seq[*Relation] {
	all := slices.Collect(d.sequences())
	for _, x := range d.indexes {
		all = append(all, x.relation)
	}
	return slices.Values(all)
}

// declaredCells completes a table's row of pg_class.
func declaredCells(r *Relation) cells {
	checks := slices.DeleteFunc(slices.Clone(r.Constraints), func(k Constraint) bool { return k.Kind != Check })
	row := cells{"relchecks": number(len(checks))}
	if r.Options != nil {
		row["reloptions"] = function.TextArray(r.Options)
	}
	return row
}

// defaultOf returns the SQL of a column's default, or "".
func (c *contents) defaultOf(column Column) string {
	if q := c.byOID[column.Sequence]; q != nil && column.Identity == "" {
		return "nextval('" + strings.ReplaceAll(c.nameOf(q), "'", "''") + "'::regclass)"
	}
	return column.Default
}

// eachDefault numbers them, since no definition does.
func (c *contents) eachDefault(visit func(oid value.OID, r *Relation, column int)) {
	oid := value.OID(7 << 28)
	for r := range c.relations() {
		for i, column := range r.Columns {
			if column.hasDefault() {
				oid++
				visit(oid, r, i)
			}
		}
	}
}

func (c Column) hasDefault() bool { return c.Default != "" || c.Sequence != 0 && c.Identity == "" }

func (c *contents) defaults(s *rowSet) {
	c.eachDefault(func(oid value.OID, r *Relation, column int) {
		s.add(cells{"oid": number(oid), "adrelid": number(r.OID), "adnum": number(column + 1), "adbin": text(c.defaultOf(r.Columns[column]))})
	})
}

// declaredColumnCells completes a row of information_schema.columns.
func (c *contents) declaredColumnCells(r *Relation, at int) cells {
	column := r.Columns[at]
	row := cells{"is_updatable": yesOrNo(r.Declared), "column_default": textOrNull(c.defaultOf(column))}
	if column.Generated {
		row["is_generated"], row["generation_expression"], row["column_default"] = text("ALWAYS"), row["column_default"], value.Null
	}
	if column.Identity != "" {
		q := c.byOID[column.Sequence].Sequence
		row["is_identity"], row["identity_generation"], row["identity_cycle"] = yesOrNo(true), choose(column.Identity == "a", "ALWAYS", "BY DEFAULT"), yesOrNo(q.Cycle)
		row["identity_start"], row["identity_increment"] = digits(q.Start), digits(q.Increment)
		row["identity_minimum"], row["identity_maximum"] = digits(q.Min), digits(q.Max)
	}
	return row
}

func digits(n int64) value.Value { return text(strconv.FormatInt(n, 10)) }

func (c *contents) sequenceRows(s *rowSet) {
	for r := range c.sequences() {
		q := r.Sequence
		s.add(cells{
			"seqrelid": number(r.OID), "seqtypid": number(q.Type.OID), "seqstart": number(q.Start), "seqincrement": number(q.Increment),
			"seqmax": number(q.Max), "seqmin": number(q.Min), "seqcache": number(q.Cache), "seqcycle": flag(q.Cycle),
		})
	}
}

func (c *contents) sequenceList(s *rowSet) {
	for r := range c.sequences() {
		q := r.Sequence
		s.add(cells{
			"schemaname": text(r.Schema), "sequencename": text(r.Name), "sequenceowner": text(Owner), "data_type": number(q.Type.OID),
			"start_value": number(q.Start), "min_value": number(q.Min), "max_value": number(q.Max), "increment_by": number(q.Increment),
			"cycle": flag(q.Cycle), "cache_size": number(q.Cache), "last_value": c.source.LastValue(r.OID),
		})
	}
}

func (c *contents) isIdentity(q *Sequence) bool {
	return q.Table != 0 && c.byOID[q.Table].Columns[q.Column].Identity != ""
}

func (c *contents) standardSequences(s *rowSet) {
	for r := range c.sequences() {
		if q := r.Sequence; !c.isIdentity(q) {
			s.add(cells{
				"sequence_catalog": text(c.database), "sequence_schema": text(r.Schema), "sequence_name": text(r.Name), "data_type": text(q.Type.SQLName),
				"numeric_precision": number(8 * q.Type.Size), "numeric_precision_radix": number(2), "numeric_scale": number(0),
				"start_value": digits(q.Start), "minimum_value": digits(q.Min), "maximum_value": digits(q.Max), "increment": digits(q.Increment),
				"cycle_option": yesOrNo(q.Cycle),
			})
		}
	}
}

// sequenceDependencies has a sequence go with its column, and a default come after its sequence.
func (c *contents) sequenceDependencies(add func(class, object, refClass, ref value.OID, column int, kind string)) {
	for r := range c.sequences() {
		if q := r.Sequence; q.Table != 0 {
			add(classCatalog, r.OID, classCatalog, q.Table, q.Column+1, choose(c.isIdentity(q), "i", "a").Text())
		}
	}
	c.eachDefault(func(oid value.OID, r *Relation, column int) {
		add(defaultCatalog, oid, classCatalog, r.OID, column+1, choose(r.Columns[column].Generated, "i", "a").Text())
		if sequence := r.Columns[column].Sequence; sequence != 0 {
			add(defaultCatalog, oid, classCatalog, sequence, 0, "n")
		}
	})
}
