package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (b *binder) subquery(e *syntax.SubqueryExpr, s *scope) *plan.Expr {
	switch e.Kind {
	case syntax.AnySubquery:
		return b.compareToQuery(plan.AnyQuery, e.Op, b.operand(e.Left, s, 1), e.Query, s, e.Pos())
	case syntax.AllSubquery:
		// A test holds for all rows if it fails for none. Only = can be hashed.
		left := b.operand(e.Left, s, 1)
		if e.Op == "<>" {
			return negateIf(true, b.compareToQuery(plan.AnyQuery, "=", left, e.Query, s, e.Pos()))
		}
		fails := b.compareToQuery(plan.AnyQuery, e.Op, left, e.Query, s, e.Pos())
		fails.Args[0] = negateIf(true, fails.Args[0])
		return negateIf(true, fails)
	}
	r, q := b.bindSubquery(e.Query, s)
	if e.Kind == syntax.ExistsSubquery {
		return overQuery(plan.ExistsQuery, value.Bool, q)
	}
	if len(r.columns) != 1 {
		failAt(e.Pos(), sqlerr.SyntaxError, "subquery must return only one column")
	}
	c := r.columns[0]
	if e.Kind == syntax.ScalarSubquery {
		b.names[e] = c.name
		return withTypmod(overQuery(plan.ScalarQuery, c.expr.Type, q, c.expr), c.expr.Typmod)
	}
	if c.expr.Type.IsArray() && c.expr.Type.Elem.Array == c.expr.Type {
		return plan.NewCall(builtin("stack", c.expr.Type, stackCollected), overQuery(plan.ArrayQuery, value.AnyArray, q, c.expr))
	}
	typ, err := function.ArrayOf(c.expr.Type)
	check(err, nowhere)
	return withTypmod(overQuery(plan.ArrayQuery, typ, q, c.expr), c.expr.Typmod)
}

// stackCollected makes one array of the arrays that a subquery returned.
func stackCollected(_ *function.Env, args []value.Value) (value.Value, error) {
	arrays := args[0].Array().Elems
	if slices.ContainsFunc(arrays, value.Value.IsNull) {
		return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
	}
	return value.Stack(arrays)
}

func (b *binder) bindSubquery(q *syntax.Select, s *scope) (result, *plan.Subquery) {
	if s.clause == inExecute {
		failAt(q.Pos(), sqlerr.FeatureNotSupported, "cannot use subquery in EXECUTE parameter")
	}
	r := b.bindQuery(q, s.behind("a subquery"), false)
	return r, &plan.Subquery{Root: r.node, Text: q}
}

func overQuery(op plan.Op, typ *value.Type, q *plan.Subquery, args ...*plan.Expr) *plan.Expr {
	e := plan.New(op, typ, args...)
	e.Query = q
	return e
}

// compareToQuery compares an operand with the rows of a subquery.
func (b *binder) compareToQuery(kind plan.Op, op string, left operand, written *syntax.Select, s *scope, pos int) *plan.Expr {
	r, q := b.bindSubquery(written, s)
	if !left.isRow() {
		left = operand{fields: []column{{expr: left.expr}}}
	}
	if len(r.columns) > len(left.fields) {
		failAt(pos, sqlerr.SyntaxError, "subquery has too many columns")
	}
	if len(r.columns) < len(left.fields) {
		failAt(pos, sqlerr.SyntaxError, "subquery has too few columns")
	}
	return overQuery(kind, value.Bool, q, b.compare(op, left, operand{fields: r.columns}, pos))
}
