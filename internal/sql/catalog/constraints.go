package catalog

import (
	"cmp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ConstraintKind is pg_constraint's contype.
type ConstraintKind string

// The kinds of constraint.
const (
	PrimaryKey ConstraintKind = "p"
	Unique     ConstraintKind = "u"
	ForeignKey ConstraintKind = "f"
	Check      ConstraintKind = "c"
)

var constraintWords = map[ConstraintKind]string{PrimaryKey: "PRIMARY KEY", Unique: "UNIQUE", ForeignKey: "FOREIGN KEY", Check: "CHECK"}

// Constraint is one of a table. A key has the table's index of the same name, or else gets
// one, whose name no relation of the schema may have.
type Constraint struct {
	// OID is derived from the names if it is 0.
	OID  value.OID
	Name string
	Kind ConstraintKind
	// Columns count from 0.
	Columns []int
	// Condition is the SQL of a check.
	Condition string
	// References is the table that a foreign key points at. Without an Index and the columns
	// that are Referenced, it points at the primary key.
	References, Index value.OID
	Referenced        []int
	// OnUpdate and OnDelete are in upper case, and empty for NO ACTION.
	OnUpdate, OnDelete                        string
	MatchFull, Deferrable, Deferred, NotValid bool
}

// constraint is one with its place in the catalog.
type constraint struct {
	Constraint
	table *Relation
	// index is that of a key, or the one that a foreign key points at.
	index *index
}

const constraintCatalog value.OID = 2606

// describeConstraints derives each missing OID from the names, so that it is the same after a commit.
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
	keys := map[value.OID]*index{}
	for i := range d.own {
		r := &d.own[i]
		for _, x := range r.Indexes {
			d.addIndex(r, x)
		}
		for _, declared := range r.Constraints {
			c := &constraint{Constraint: declared, table: r}
			c.OID = cmp.Or(c.OID, free(r.Schema+"."+r.Name+"."+c.Name))
			if d.constraints, d.constraintsByOID[c.OID] = append(d.constraints, c), c; c.Kind != PrimaryKey && c.Kind != Unique {
				continue
			}
			if r.Indexes == nil {
				d.addIndex(r, indexOfKey(free(r.Schema+"."+c.Name), c))
			}
			c.index = d.byName[qualifiedName{r.Schema, c.Name}].index
			if c.index.key = c; c.Kind == PrimaryKey {
				keys[r.OID] = c.index
			}
		}
	}
	for _, c := range d.constraints {
		if c.Kind != ForeignKey {
			continue
		}
		if d.linked[c.table.OID], d.linked[c.References] = true, true; c.Index != 0 {
			c.index = d.byOID[c.Index].index
		} else {
			c.index, c.Referenced = keys[c.References], keys[c.References].key.Columns
		}
	}
}

func (r *Relation) hasIndex() bool {
	return r.Indexes != nil || slices.ContainsFunc(r.Constraints, func(c Constraint) bool { return c.Kind == PrimaryKey })
}

func mapTo[T any](list []T, f func(T) value.Value) []value.Value {
	values := make([]value.Value, len(list))
	for i, item := range list {
		values[i] = f(item)
	}
	return values
}

func positionsOf(columns []int) []value.Value {
	return mapTo(columns, func(column int) value.Value { return number(column + 1) })
}

func (r *Relation) columnList(columns []int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = r.Columns[column].Name
	}
	return "(" + syntax.QuoteIdents(names) + ")"
}

func (c *contents) nameOf(r *Relation) string {
	return qualify(r.Schema, r.Name, c.find("", r.Name) == r)
}

func when(condition bool, words string) string {
	if condition {
		return words
	}
	return ""
}

func (c *contents) constraintDefinition(k *constraint, pretty bool) string {
	definition := constraintWords[k.Kind] + " "
	switch k.Kind {
	case Check:
		definition += "(" + when(!pretty, "(") + k.Condition + when(!pretty, ")") + ")"
	case ForeignKey:
		definition += k.table.columnList(k.Columns) + " REFERENCES " + c.nameOf(k.index.table) + k.index.table.columnList(k.Referenced) +
			when(k.MatchFull, " MATCH FULL") + when(k.OnUpdate != "", " ON UPDATE "+k.OnUpdate) + when(k.OnDelete != "", " ON DELETE "+k.OnDelete)
	default:
		definition += when(k.index.NullsNotDistinct, "NULLS NOT DISTINCT ") + k.table.columnList(k.Columns) + k.index.included()
	}
	return definition + when(k.Deferrable, " DEFERRABLE") + when(k.Deferred, " INITIALLY DEFERRED") + when(k.NotValid, " NOT VALID")
}

var actionLetters = map[string]string{"": "a", "RESTRICT": "r", "CASCADE": "c", "SET NULL": "n", "SET DEFAULT": "d"}

func (c *contents) constraintRows(s *rowSet) {
	for _, k := range c.constraints {
		row := cells{
			"oid": number(k.OID), "conname": text(k.Name), "connamespace": number(schemaOID(c.schemas, k.table.Schema)), "contype": text(string(k.Kind)),
			"convalidated": flag(!k.NotValid), "conrelid": number(k.table.OID), "conislocal": flag(true), "connoinherit": flag(k.Kind != Check),
			"confupdtype": text(" "), "confdeltype": text(" "), "confmatchtype": text(" "), "conkey": value.NewArray(positionsOf(k.Columns)),
			"condeferrable": flag(k.Deferrable), "condeferred": flag(k.Deferred),
		}
		switch k.Kind {
		case Check:
			s.add(row, cells{"conbin": text("(" + k.Condition + ")")})
		case ForeignKey:
			equal := value.NewArray(mapTo(k.Columns, func(column int) value.Value {
				return number(operatorOID("=", k.table.Columns[column].Type, k.table.Columns[column].Type))
			}))
			s.add(row, cells{
				"conindid": number(k.index.OID), "confrelid": number(k.References), "confkey": value.NewArray(positionsOf(k.Referenced)),
				"confupdtype": text(actionLetters[k.OnUpdate]), "confdeltype": text(actionLetters[k.OnDelete]), "confmatchtype": choose(k.MatchFull, "f", "s"),
				"conpfeqop": equal, "conppeqop": equal, "conffeqop": equal,
			})
		default:
			s.add(row, cells{"conindid": number(k.index.OID)})
		}
	}
}

// constraintDependencies has each constraint and index go with its columns, and come after the key that it points at.
func (c *contents) constraintDependencies(add func(class, object, refClass, ref value.OID, column int, kind string)) {
	for _, x := range c.indexes {
		if x.key == nil {
			add(classCatalog, x.OID, classCatalog, x.table.OID, x.Keys[0].Column+1, "a")
		} else {
			add(classCatalog, x.OID, constraintCatalog, x.key.OID, 0, "i")
		}
	}
	for _, k := range c.constraints {
		for _, column := range k.Columns {
			add(constraintCatalog, k.OID, classCatalog, k.table.OID, column+1, "a")
		}
		if k.Kind == ForeignKey {
			add(constraintCatalog, k.OID, classCatalog, k.index.OID, 0, "n")
		}
		for _, column := range k.Referenced {
			add(constraintCatalog, k.OID, classCatalog, k.References, column+1, "n")
		}
	}
}

func (c *contents) constraintCells(prefix string, k *constraint) cells {
	return cells{prefix + "constraint_catalog": text(c.database), prefix + "constraint_schema": text(k.table.Schema), prefix + "constraint_name": text(k.Name)}
}

func (c *contents) standardConstraints(s *rowSet) {
	for _, k := range c.constraints {
		row := cells{
			"constraint_type": text(constraintWords[k.Kind]), "is_deferrable": yesOrNo(k.Deferrable), "initially_deferred": yesOrNo(k.Deferred), "enforced": yesOrNo(true),
		}
		if k.Kind == Unique {
			row["nulls_distinct"] = yesOrNo(!k.index.NullsNotDistinct)
		}
		s.add(c.constraintCells("", k), c.tableCells(k.table), row)
	}
}

func (c *contents) standardChecks(s *rowSet) {
	for _, k := range c.constraints {
		if k.Kind == Check {
			s.add(c.constraintCells("", k), cells{"check_clause": text("((" + k.Condition + "))")})
		}
	}
}

func (c *contents) standardKeyColumns(s *rowSet) {
	for _, k := range c.constraints {
		for i, column := range k.Columns {
			row := cells{"column_name": text(k.table.Columns[column].Name), "ordinal_position": number(i + 1)}
			if k.Kind == ForeignKey {
				row["position_in_unique_constraint"] = number(1 + slices.IndexFunc(k.index.Keys, func(key IndexKey) bool { return key.Column == k.Referenced[i] }))
			}
			if k.Kind != Check {
				s.add(c.constraintCells("", k), c.tableCells(k.table), row)
			}
		}
	}
}

func (c *contents) standardReferences(s *rowSet) {
	for _, k := range c.constraints {
		if k.Kind != ForeignKey {
			continue
		}
		var key cells
		if k.index.key != nil {
			key = c.constraintCells("unique_", k.index.key)
		}
		s.add(c.constraintCells("", k), key, cells{
			"match_option": choose(k.MatchFull, "FULL", "NONE"),
			"update_rule":  text(cmp.Or(k.OnUpdate, "NO ACTION")), "delete_rule": text(cmp.Or(k.OnDelete, "NO ACTION")),
		})
	}
}

// standardConstraintUsage lists the tables or the columns that a constraint is on, or that a foreign key points at.
func (c *contents) standardConstraintUsage(s *rowSet) {
	_, byColumn := s.table.positions["column_name"]
	for _, k := range c.constraints {
		table, columns := k.table, k.Columns
		if k.Kind == ForeignKey {
			table, columns = k.index.table, k.Referenced
		}
		if byColumn {
			for _, column := range columns {
				s.add(c.constraintCells("", k), c.tableCells(table), cells{"column_name": text(table.Columns[column].Name)})
			}
		} else if k.Kind != Check {
			s.add(c.constraintCells("", k), c.tableCells(table))
		}
	}
}

func init() {
	define("pg_get_constraintdef(oid) text stable; pg_get_constraintdef(oid, bool) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil || contents.constraintsByOID[a[0].OID()] == nil {
			return value.Null, err
		}
		return text(contents.constraintDefinition(contents.constraintsByOID[a[0].OID()], len(a) > 1 && a[1].Bool())), nil
	})
}
