package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// resolveType finds a built-in type, or else the row type of a relation.
func (b *binder) resolveType(name syntax.TypeName) (*value.Type, value.Typmod) {
	typ, typmod, err := catalog.ResolveType(name)
	if sqlerr.CodeOf(err) == sqlerr.UndefinedObject {
		if typ = b.rowTypeNamed(name.Name); typ != nil {
			if len(name.Modifiers) > 0 {
				failAt(name.Pos(), sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, name.Name)
			}
			if name.Array {
				typ = typ.Array
			}
			return typ, value.NoTypmod
		}
	}
	check(err, name.Pos())
	return typ, typmod
}

// rowTypeNamed returns nil if there is no such relation.
func (b *binder) rowTypeNamed(name syntax.Name) *value.Type {
	relation, err := b.catalog.Relation(name)
	check(err, name.Pos())
	if relation.View == nil && relation.Table == nil {
		return nil
	}
	it := &item{columns: b.relation(relation, "").columns}
	b.noteRead(relation, name, nil, it.columns)
	return rowType(relation, it.visibleColumns())
}

func rowType(relation source.Relation, columns []column) *value.Type {
	fields := mapSlice(columns, func(c column) value.Field { return value.Field{Name: c.name, Type: c.expr.Type} })
	return value.RowType(relation.Name, syntax.QuoteIdent(relation.Schema)+"."+syntax.QuoteIdent(relation.Name), fields)
}

// record builds a value of a record type from its fields.
func (b *binder) record(typ *value.Type, fields []*plan.Expr) *plan.Expr {
	name := "ROW"
	if typ.IsRowType() {
		name = typ.SQLName
	}
	return b.apply(builtin(name, typ, func(_ *function.Env, args []value.Value) (value.Value, error) {
		return value.NewRecord(typ, slices.Clone(args)), nil
	}), fields...)
}

// castRow casts a record to a row type, field by field.
func (b *binder) castRow(e *plan.Expr, to *value.Type) *plan.Expr {
	from := e.Type
	castable := func(a, b value.Field) bool { return function.CanCast(a.Type, b.Type, function.Explicit) }
	if from.IsRowType() || !slices.EqualFunc(from.Fields, to.Fields, castable) {
		failAt(e.Pos, sqlerr.CannotCoerce, "cannot cast type %s to %s", from, to)
	}
	call := builtin("::"+to.SQLName, to, func(env *function.Env, args []value.Value) (_ value.Value, err error) {
		actual, fields := args[0].Record()
		if len(fields) != len(to.Fields) {
			return value.Null, sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", from, to)
		}
		fields = slices.Clone(fields)
		for i, field := range actual.Fields {
			if fields[i], err = function.Convert(env, fields[i], field.Type, to.Fields[i].Type, function.Explicit); err != nil {
				return value.Null, err
			}
		}
		return value.NewRecord(to, fields), nil
	})
	call.Strict, call.Volatility = true, function.Stable
	return positioned(b.apply(call, e), e.Pos)
}
