package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (b *binder) resolveOperator(name string, left, right *plan.Expr, pos int) *function.Call {
	var leftType *value.Type
	if left != nil {
		leftType = b.refreshed(left).Type
	}
	call, err := function.ResolveOperator(name, leftType, b.refreshed(right).Type)
	check(err, pos)
	return call
}

// operator applies an operator; left is nil for a prefix one.
func (b *binder) operator(name string, left, right *plan.Expr, pos int) *plan.Expr {
	call := b.resolveOperator(name, left, right, pos)
	args := []*plan.Expr{left, right}
	if left == nil {
		args = args[1:]
	}
	return b.apply(call, b.convertArguments(call, args)...)
}

// operand is one side of a comparison: an expression or, if it is written as a
// row, its fields, which are compared one by one.
type operand struct {
	expr   *plan.Expr
	fields []column
}

func (o operand) isRow() bool { return o.expr == nil }

// operand binds a side of a comparison, which will appear so many times in the plan.
func (b *binder) operand(written syntax.Expr, s *scope, uses int) operand {
	before := b.work
	var o operand
	if row, ok := written.(*syntax.RowExpr); ok {
		o.fields = b.exprList(row.Fields, s)
		uses *= 2
	} else {
		o.expr = b.expr(written, s)
	}
	b.spend(min(b.work-before, maxWork/uses+1) * (uses - 1))
	return o
}

func (b *binder) whole(o operand) *plan.Expr {
	if o.isRow() {
		return b.row(o.fields)
	}
	return o.expr
}

func (b *binder) opExpr(e *syntax.OpExpr, s *scope) *plan.Expr {
	if e.Left == nil {
		return b.operator(e.Op, nil, b.expr(e.Right, s), e.Pos())
	}
	left := b.operand(e.Left, s, 1)
	if q, ok := e.Right.(*syntax.SubqueryExpr); ok && left.isRow() && q.Kind == syntax.ScalarSubquery {
		return b.compareToQuery(plan.ScalarQuery, e.Op, left, q.Query, s, e.Pos())
	}
	return b.compare(e.Op, left, b.operand(e.Right, s, 1), e.Pos())
}

// compare applies an operator to two operands, field by field if both are rows.
func (b *binder) compare(op string, left, right operand, pos int) *plan.Expr {
	if !left.isRow() || !right.isRow() {
		return b.operator(op, b.whole(left), b.whole(right), pos)
	}
	checkRowLengths(left, right, pos)
	n := len(left.fields)
	if n == 0 {
		failAt(pos, sqlerr.FeatureNotSupported, "cannot compare rows of zero length")
	}
	pair := func(op string, i int) *plan.Expr {
		e := b.operator(op, left.fields[i].expr, right.fields[i].expr, pos)
		if e.Type != value.Bool {
			failAt(pos, sqlerr.DatatypeMismatch, "row comparison operator must yield type boolean, not type %s", e.Type)
		}
		return e
	}
	pairs := make([]*plan.Expr, n)
	for i := range pairs {
		pairs[i] = pair(op, i)
	}
	switch {
	case op == "=" || n == 1:
		return connect(plan.And, pairs...)
	case op == "<>":
		return connect(plan.Or, pairs...)
	case op != "<" && op != "<=" && op != ">" && op != ">=":
		failAt(pos, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", op)
	case n > maxColumns:
		failAt(pos, sqlerr.TooManyColumns, "ROW expressions can have at most %d entries", maxColumns)
	}
	e := pairs[n-1]
	for i := n - 2; i >= 0; i-- {
		e = connect(plan.Or, pair(op[:1], i), connect(plan.And, pair("=", i), e))
	}
	return e
}

func checkRowLengths(left, right operand, pos int) {
	if len(left.fields) != len(right.fields) {
		failAt(pos, sqlerr.SyntaxError, "unequal number of entries in row expressions")
	}
}

func (b *binder) notDistinct(left, right operand, pos int) *plan.Expr {
	if left.isRow() && right.isRow() {
		checkRowLengths(left, right, pos)
		pairs := make([]*plan.Expr, len(left.fields))
		for i := range pairs {
			pairs[i] = b.notDistinct(operand{expr: left.fields[i].expr}, operand{expr: right.fields[i].expr}, pos)
		}
		return connect(plan.And, pairs...)
	}
	args := []*plan.Expr{b.whole(left), b.whole(right)}
	for i, arg := range args {
		if arg.Op == plan.Const && arg.Type == value.Unknown && arg.Value.IsNull() {
			return plan.New(plan.IsNull, value.Bool, args[1-i])
		}
	}
	equal := b.resolveOperator("=", args[0], args[1], pos)
	e := plan.New(plan.NotDistinct, value.Bool, b.convertArguments(equal, args)...)
	e.Call = equal
	return e
}

func (b *binder) between(e *syntax.BetweenExpr, s *scope) *plan.Expr {
	uses := 1
	if e.Symmetric {
		uses = 2
	}
	arg, low, high := b.operand(e.Arg, s, 2*uses), b.operand(e.Low, s, uses), b.operand(e.High, s, uses)
	within := func(low, high operand) *plan.Expr {
		if e.Not {
			return negateIf(true, connect(plan.Or, b.compare("<", arg, low, e.Pos()), b.compare(">", arg, high, e.Pos())))
		}
		return connect(plan.And, b.compare(">=", arg, low, e.Pos()), b.compare("<=", arg, high, e.Pos()))
	}
	result := within(low, high)
	if e.Symmetric {
		result = connect(plan.Or, result, within(high, low))
	}
	return negateIf(e.Not, result)
}

// in compares with one array of the items that do not depend on the row, if they
// have a common type, and with the others one by one.
func (b *binder) in(e *syntax.InExpr, s *scope) *plan.Expr {
	op, connective := "=", plan.Or
	if e.Not {
		op, connective = "<>", plan.And
	}
	before := b.work
	left := b.operand(e.Arg, s, 1)
	leftWork := b.work - before
	items := mapSlice(e.List, func(item syntax.Expr) operand { return b.operand(item, s, 1) })

	var tests []*plan.Expr
	if left.isRow() {
		if test := b.rowsIn(left, items, e.Pos()); test != nil {
			return negateIf(e.Not, test)
		}
	} else {
		var fixed []*plan.Expr
		var others []operand
		for _, item := range items {
			if item.isRow() || b.dependsOnRow(item.expr, s) {
				others = append(others, item)
			} else {
				fixed = append(fixed, item.expr)
			}
		}
		typ, err := function.CommonType("IN", b.typesOf(append([]*plan.Expr{left.expr}, fixed...)))
		if len(fixed) > 1 && err == nil && typ.Array != nil && !typ.IsRecord() {
			array := b.array(typ, mapSlice(fixed, func(e *plan.Expr) *plan.Expr { return b.convert(e, typ, function.Implicit) })...)
			tests, items = append(tests, b.quantified(op, left.expr, array, e.Not, e.Pos())), others
		}
	}
	for _, item := range items {
		tests = append(tests, b.compare(op, left, item, e.Pos()))
		b.spend(leftWork)
	}
	return connect(connective, tests...)
}

func (b *binder) dependsOnRow(e *plan.Expr, s *scope) bool {
	return e.Contains(func(e *plan.Expr) bool {
		return e.Query != nil || e.Op == plan.Column && b.slots[e.Slot].block == s.block
	})
}

// rowsIn binds a long list of constant rows as IN (VALUES …), which is hashed.
// It returns nil for any other list.
func (b *binder) rowsIn(left operand, items []operand, pos int) *plan.Expr {
	const longList = 8
	if len(items) < longList || len(left.fields) == 0 {
		return nil
	}
	values := &plan.Values{}
	for _, item := range items {
		if len(item.fields) != len(left.fields) {
			return nil
		}
		row := result{columns: item.fields}.exprs()
		if slices.ContainsFunc(row, func(e *plan.Expr) bool { return e.Op != plan.Const && e.Op != plan.Param }) {
			return nil
		}
		values.Rows = append(values.Rows, row)
	}
	var right result
	for j, field := range left.fields {
		cells := mapSlice(values.Rows, func(row []*plan.Expr) *plan.Expr { return row[j] })
		typ, err := function.CommonType("IN", b.typesOf(append(cells, field.expr)))
		if err != nil {
			return nil
		}
		right.columns = append(right.columns, column{expr: b.newColumn(nil, inputRole, "item", typ, value.NoTypmod)})
	}
	for _, row := range values.Rows {
		for j, c := range right.columns {
			row[j] = b.convert(row[j], c.expr.Type, function.Implicit)
		}
	}
	values.Slots = right.slots()
	e := plan.New(plan.AnyQuery, value.Bool, b.compare("=", left, operand{fields: right.columns}, pos))
	e.Query = &plan.Subquery{Root: values}
	return e
}

// quantified binds left op ANY (array), or ALL.
func (b *binder) quantified(op string, left, array *plan.Expr, all bool, pos int) *plan.Expr {
	element := plan.NewConst(value.Null, value.Unknown)
	if array = b.refreshed(array); array.Type.IsArray() {
		element.Type = array.Type.Elem
	} else if array.Type != value.Unknown {
		failAt(pos, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side")
	}
	call := b.resolveOperator(op, left, element, pos)
	if call.Result != value.Bool {
		failAt(pos, sqlerr.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean")
	}
	if call.Args[1].OID != element.Type.OID {
		arrayType, err := function.ArrayOf(call.Args[1])
		check(err, pos)
		array = b.convert(array, arrayType, function.Implicit)
	}
	e := plan.New(plan.AnyArray, value.Bool, b.convert(left, call.Args[0], function.Implicit), array)
	if e.Call = call; all {
		e.Op = plan.AllArray
	}
	return e
}
