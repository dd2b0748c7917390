package graph

import (
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// declaredRelations describes the declared tables and sequences to the catalog.
func declaredRelations(snap *store.Snapshot) (all []catalog.Relation) {
	set, err := schema.Of(snap)
	check(err)
	for _, t := range set.Tables {
		r := catalog.Relation{OID: t.OID, Schema: t.Schema, Name: t.Name, Declared: true, Options: t.Options, Rows: int64(ownIndex(snap, t.Class, "").node.Size())}
		for _, c := range t.Columns {
			r.Columns = append(r.Columns, describeColumn(c))
		}
		for _, x := range t.Indexes {
			r.Indexes = append(r.Indexes, describeIndex(t, x))
		}
		r.Constraints = describeConstraints(set, t)
		all = append(all, r)
	}
	for _, q := range set.Sequences {
		described := &catalog.Sequence{
			Type: value.ByOID(q.Type), Start: q.Start, Increment: q.Increment, Min: q.Min, Max: q.Max, Cache: q.Cache, Cycle: q.Cycle,
		}
		if owner := set.Object(q.Table).Table; owner != nil && owner.Position(q.Column) >= 0 {
			described.Table, described.Column = q.Table, owner.Position(q.Column)
		}
		all = append(all, catalog.Relation{
			OID: q.OID, Schema: q.Schema, Name: q.Name, Declared: true, Rows: 1, Columns: catalogColumns(sequenceColumns), Sequence: described,
		})
	}
	return all
}

func describeColumn(c *schema.Column) catalog.Column {
	column := catalog.Column{Name: c.Name, Type: c.Type(), Typmod: c.Typmod, NotNull: c.NotNull, Identity: string(c.Identity), Sequence: c.Sequence}
	if c.Generated != nil {
		column.Default, column.Generated = enclosed(c.Generated.SQL), true
	} else if c.Default != nil {
		column.Default = enclosed(c.Default.SQL)
		// ORMs read a default's value from the text, where PostgreSQL shows a string with its type.
		if e, _ := syntax.ParseExpr(column.Default); isString(e) {
			column.Default += "::" + c.Type().SQLName
			if c.Type() == value.Bpchar || c.Type() == value.Bit { // whose SQL names mean a length of 1
				column.Default = c.Default.SQL + "::" + syntax.QuoteIdent(c.Type().Name)
			}
		}
	}
	return column
}

func isString(e syntax.Expr) bool {
	literal, ok := e.(*syntax.Literal)
	return ok && literal.Kind == syntax.StringLiteral
}

// enclosed puts an expression in parentheses if it has an operator at its top.
func enclosed(text string) string {
	switch e, _ := syntax.ParseExpr(text); e.(type) {
	case *syntax.Literal, *syntax.FuncCall, *syntax.CastExpr, *syntax.KeywordExpr, *syntax.ColumnRef, *syntax.ArrayExpr, *syntax.FormExpr:
		return text
	}
	return "(" + text + ")"
}

func describeIndex(t *schema.Table, x *schema.Index) catalog.Index {
	described := catalog.Index{OID: x.OID, Name: x.Name, Method: x.Method, Unique: x.Unique, NullsNotDistinct: x.NullsNotDistinct, Include: t.Positions(x.Include)}
	for _, key := range x.Keys {
		k := catalog.IndexKey{Column: t.Position(key.Column), Type: value.ByOID(key.Type), SQL: key.SQL(), Suffix: key.Suffix}
		if k.Column >= 0 {
			k.Type = t.Columns[k.Column].Type()
		} else if e, _ := syntax.ParseExpr(k.SQL); !isCall(e) {
			k.SQL = "(" + enclosed(k.SQL) + ")"
		}
		described.Keys = append(described.Keys, k)
	}
	if x.Where != nil {
		described.Where = x.Where.SQL
	}
	return described
}

func isCall(e syntax.Expr) bool {
	call, ok := e.(*syntax.FuncCall)
	return ok && call.Name.Schema == "" // the others may be written as operators
}

func describeConstraints(set *schema.Set, t *schema.Table) (all []catalog.Constraint) {
	kinds := map[syntax.ConstraintKind]catalog.ConstraintKind{syntax.PrimaryKey: catalog.PrimaryKey, syntax.Unique: catalog.Unique}
	for _, x := range t.Indexes {
		if x.Constraint != "" {
			all = append(all, catalog.Constraint{Name: x.Name, Kind: kinds[x.Constraint], Columns: t.Positions(x.Columns())})
		}
	}
	for _, c := range t.Checks {
		all = append(all, catalog.Constraint{
			OID: c.OID, Name: c.Name, Kind: catalog.Check, Columns: t.Positions(c.Condition.Columns()), Condition: c.Condition.SQL, NotValid: c.NotValid,
		})
	}
	for _, f := range t.ForeignKeys {
		all = append(all, catalog.Constraint{
			OID: f.OID, Name: f.Name, Kind: catalog.ForeignKey, Columns: t.Positions(f.Columns),
			References: f.Parent, Index: f.Index, Referenced: set.Object(f.Parent).Table.Positions(f.Referenced),
			OnUpdate: string(f.OnUpdate), OnDelete: string(f.OnDelete), MatchFull: f.MatchFull, Deferrable: f.Deferrable, Deferred: f.Deferred, NotValid: f.NotValid,
		})
	}
	return all
}
