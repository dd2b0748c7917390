package binder

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// expr binds an expression. The result's position is where the expression begins.
func (b *binder) expr(written syntax.Expr, s *scope) *plan.Expr {
	b.descend()
	defer b.ascend()
	return positioned(b.bindExpr(written, s), startOf(written))
}

func (b *binder) exprs(written []syntax.Expr, s *scope) []*plan.Expr {
	return mapSlice(written, func(e syntax.Expr) *plan.Expr { return b.expr(e, s) })
}

// exprList binds the fields of a row, among which t.* stands for several.
func (b *binder) exprList(written []syntax.Expr, s *scope) []column {
	list := make([]column, 0, len(written))
	for _, e := range written {
		if columns, ok := b.expandStar(e, s); ok {
			list = append(list, columns...)
		} else {
			list = append(list, column{expr: b.expr(e, s)})
		}
	}
	return list
}

func (b *binder) condition(written syntax.Expr, s *scope, construct string) *plan.Expr {
	return b.require(b.expr(written, s), value.Bool, construct)
}

func (b *binder) bindExpr(written syntax.Expr, s *scope) *plan.Expr {
	switch e := written.(type) {
	case *syntax.Literal:
		return literal(e)
	case *syntax.Param:
		return b.param(e)
	case *syntax.ColumnRef:
		c := b.reference(e, s)
		b.names[e] = c.name
		return c.expr
	case *syntax.FieldSelect:
		return b.fieldSelect(e, s)
	case *syntax.Subscript:
		return b.subscript(e, s)
	case *syntax.OpExpr:
		return b.opExpr(e, s)
	case *syntax.BoolExpr:
		return b.boolExpr(e, s)
	case *syntax.IsExpr:
		return b.isExpr(e, s)
	case *syntax.DistinctExpr:
		return negateIf(!e.Not, b.notDistinct(b.operand(e.Left, s, 1), b.operand(e.Right, s, 1), e.Pos()))
	case *syntax.BetweenExpr:
		return b.between(e, s)
	case *syntax.InExpr:
		return b.in(e, s)
	case *syntax.QuantifiedExpr:
		return b.quantified(e.Op, b.expr(e.Left, s), b.expr(e.Array, s), e.All, e.Pos())
	case *syntax.SubqueryExpr:
		return b.subquery(e, s)
	case *syntax.CaseExpr:
		return b.caseExpr(e, s)
	case *syntax.CastExpr:
		return b.cast(e, s)
	case *syntax.CollateExpr:
		return b.collate(e, s)
	case *syntax.ArrayExpr:
		return b.arrayExpr(e, nil, s)
	case *syntax.RowExpr:
		return b.row(b.exprList(e.Fields, s))
	case *syntax.FormExpr:
		return b.form(e, s)
	case *syntax.KeywordExpr:
		return b.keyword(e)
	case *syntax.DefaultExpr:
		failAt(e.Pos(), sqlerr.SyntaxError, "DEFAULT is not allowed in this context")
	case *syntax.FuncCall:
		args := b.arguments(e, s)
		return b.applyCall(e, b.resolveCall(e, args), args, s)
	}
	failAt(written.Pos(), sqlerr.SyntaxError, "a grouping set is allowed only in GROUP BY")
	return nil
}

func integer(n int64, typ *value.Type) *plan.Expr { return plan.NewConst(value.NewInt(n), typ) }
func boolean(truth bool) *plan.Expr               { return plan.NewConst(value.NewBool(truth), value.Bool) }

func literal(l *syntax.Literal) *plan.Expr {
	switch l.Kind {
	case syntax.NullLiteral:
		return plan.NewConst(value.Null, value.Unknown)
	case syntax.BoolLiteral:
		return boolean(l.Text == "true")
	case syntax.StringLiteral:
		return plan.NewConst(value.NewText(l.Text), value.Unknown)
	case syntax.BitLiteral:
		v, err := value.ParseText(l.Text, value.Bit, nil)
		check(err, l.Pos())
		return plan.NewConst(v, value.Bit)
	case syntax.IntegerLiteral:
		if n, err := strconv.ParseInt(l.Text, 10, 64); err == nil && n == int64(int32(n)) {
			return integer(n, value.Int4)
		} else if err == nil {
			return integer(n, value.Int8)
		}
	}
	v, err := value.ParseText(l.Text, value.Numeric, nil)
	check(err, l.Pos())
	return plan.NewConst(v, value.Numeric)
}

func (b *binder) param(p *syntax.Param) *plan.Expr {
	if len(b.views) > 0 {
		failAt(p.Pos(), sqlerr.UndefinedParameter, "there is no parameter $%d", p.Number)
	}
	for len(b.query.Params) < p.Number {
		b.query.Params = append(b.query.Params, value.Unknown)
	}
	e := plan.New(plan.Param, b.query.Params[p.Number-1])
	e.Number = p.Number
	return e
}

func (b *binder) boolExpr(e *syntax.BoolExpr, s *scope) *plan.Expr {
	name := []string{syntax.And: "AND", syntax.Or: "OR", syntax.Not: "NOT"}[e.Op]
	args := mapSlice(e.Args, func(arg syntax.Expr) *plan.Expr { return b.condition(arg, s, name) })
	switch e.Op {
	case syntax.And:
		return connect(plan.And, args...)
	case syntax.Or:
		return connect(plan.Or, args...)
	}
	return negateIf(true, args[0])
}

// connect returns the AND or OR of conditions, less those that are constant.
func connect(op plan.Op, conditions ...*plan.Expr) *plan.Expr {
	decisive := op == plan.Or
	var args []*plan.Expr
	for _, e := range conditions {
		if e.Op != plan.Const || e.Value.IsNull() {
			args = append(args, e)
		} else if e.Value.Bool() == decisive {
			// The others stay, for the checks of grouping, but are never evaluated.
			args = slices.Insert(args, 0, e)
		}
	}
	switch len(args) {
	case 0:
		return boolean(!decisive)
	case 1:
		return args[0]
	}
	return plan.New(op, value.Bool, args...)
}

func negateIf(negate bool, e *plan.Expr) *plan.Expr {
	switch {
	case !negate || e.Op == plan.Const && e.Value.IsNull():
		return e
	case e.Op == plan.Const:
		return boolean(!e.Value.Bool())
	case e.Op == plan.Not:
		return e.Args[0]
	}
	return plan.New(plan.Not, value.Bool, e)
}

func (b *binder) isExpr(e *syntax.IsExpr, s *scope) *plan.Expr {
	arg := b.expr(e.Arg, s)
	if e.Test == syntax.IsNull && arg.Type.IsRecord() {
		return b.apply(rowNullTest(e.Not), arg)
	}
	if e.Test != syntax.IsNull {
		name := []string{syntax.IsTrue: "TRUE", syntax.IsFalse: "FALSE", syntax.IsUnknown: "UNKNOWN"}[e.Test]
		if e.Not {
			name = "NOT " + name
		}
		arg = b.require(arg, value.Bool, "IS "+name)
	}
	if e.Test == syntax.IsTrue || e.Test == syntax.IsFalse {
		return negateIf(e.Not, plan.New(plan.Coalesce, value.Bool, negateIf(e.Test == syntax.IsFalse, arg), boolean(false)))
	}
	return negateIf(e.Not, plan.New(plan.IsNull, value.Bool, arg))
}

func (b *binder) caseExpr(e *syntax.CaseExpr, s *scope) *plan.Expr {
	var subject *plan.Expr
	if e.Arg != nil {
		subject = b.resolved(b.expr(e.Arg, s))
	}
	var conditions []*plan.Expr
	results := []*plan.Expr{plan.NewConst(value.Null, value.Unknown)} // ELSE comes first in deciding the type
	for _, when := range e.Whens {
		condition := b.expr(when.Condition, s)
		if subject != nil {
			condition = b.operator("=", plan.New(plan.Operand, subject.Type), condition, when.Pos())
		}
		conditions = append(conditions, b.require(condition, value.Bool, "CASE/WHEN"))
		results = append(results, b.expr(when.Result, s))
	}
	if e.Else != nil {
		results[0] = b.expr(e.Else, s)
	}
	results = b.unify("CASE", results)
	result := plan.New(plan.Case, results[0].Type)
	for i, condition := range conditions {
		result.Args = append(result.Args, condition, results[i+1])
	}
	result.Args = append(result.Args, results[0])
	b.refuseSets("CASE", s, append(results, append(conditions, cmp.Or(subject, results[0]))...))
	if subject != nil {
		result = plan.New(plan.With, result.Type, subject, result)
	}
	return withTypmod(result, commonTypmod(results))
}

func (b *binder) form(e *syntax.FormExpr, s *scope) *plan.Expr {
	if e.Form == syntax.Grouping {
		return b.grouping(e, s)
	}
	args := b.exprs(e.Args, s)
	if e.Form == syntax.NullIf {
		equal := b.resolveOperator("=", args[0], args[1], e.Pos())
		first, second := b.convert(args[0], equal.Args[0], function.Implicit), b.convert(args[1], equal.Args[1], function.Implicit)
		operand := plan.New(plan.Operand, first.Type)
		choice := plan.New(plan.Case, first.Type, plan.NewCall(equal, operand, second), plan.NewConst(value.Null, first.Type), operand)
		return withTypmod(plan.New(plan.With, first.Type, first, choice), first.Typmod)
	}
	name := strings.ToUpper(string(e.Form))
	args = b.unify(name, args)
	typ := args[0].Type
	if e.Form == syntax.Coalesce {
		b.refuseSets(name, s, args)
		return withTypmod(plan.New(plan.Coalesce, typ, args...), commonTypmod(args))
	}
	if !typ.Comparable() {
		failAt(nowhere, sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", typ)
	}
	order := plan.SortKey{Desc: e.Form == syntax.Greatest}
	first := builtin(name, typ, func(_ *function.Env, args []value.Value) (value.Value, error) {
		return slices.MinFunc(args, order.Compare), nil
	})
	return withTypmod(b.apply(first, args...), commonTypmod(args))
}

var keywordSynonyms = map[string]string{"user": "current_user", "current_role": "current_user", "current_catalog": "current_database"}

func (b *binder) keyword(e *syntax.KeywordExpr) *plan.Expr {
	name := cmp.Or(keywordSynonyms[e.Keyword], e.Keyword)
	if e.Precision < 0 {
		return b.apply(b.resolveBuiltin(name))
	}
	call := b.resolveBuiltin(name, value.Int4)
	typmod, err := value.MakeTypmod(call.Result, []int{int(e.Precision)})
	check(err, e.Pos())
	return withTypmod(b.apply(call, integer(int64(e.Precision), value.Int4)), typmod)
}
