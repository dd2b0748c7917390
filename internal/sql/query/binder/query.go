package binder

import (
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// result is a bound query. Each column is a slot of its node, but see bindQuery.
type result struct {
	node    plan.Node
	columns []column
}

func (r result) exprs() []*plan.Expr {
	return mapSlice(r.columns, func(c column) *plan.Expr { return c.expr })
}

func (r result) slots() []plan.Slot {
	return mapSlice(r.columns, func(c column) plan.Slot { return c.expr.Slot })
}

// bindQuery binds a query inside outer, which may be nil. With keepUnknown, a
// column that is a literal or parameter of unknown type is returned as that, for
// a set operation to decide its type.
func (b *binder) bindQuery(q *syntax.Select, outer *scope, keepUnknown bool) result {
	b.descend()
	defer b.ascend()
	s := newScope(b.with(q.With, outer))
	r := b.bindBody(q, s, keepUnknown)
	b.checkLocking(q, s)
	return r
}

func (b *binder) bindBody(q *syntax.Select, s *scope, keepUnknown bool) result {
	switch body := q.Body.(type) {
	case *syntax.Change:
		fail(sqlerr.Unsupported("%s in a WITH that is not at the top of SELECT, INSERT, UPDATE or DELETE", body.Command).At(body.Pos()))
	case *syntax.Values:
		f := b.addItem(b.values(body, s.in(inValues)), &item{name: "*VALUES*"}, syntax.Alias{}, s)
		return b.selectFrom(selectAll, q, f.node, s.seeing(f.names), false)
	case *syntax.SetOp:
		r := b.setOperation(body, s)
		if q.OrderBy == nil && q.Limit == nil && q.Offset == nil {
			return r
		}
		f := b.addItem(r, &item{}, syntax.Alias{}, s)
		s.items = f.names
		b.checkSetOrder(q.OrderBy, s)
		return b.selectFrom(selectAll, q, f.node, s, false)
	}
	body := q.Body.(*syntax.SimpleSelect)
	return b.selectFrom(body, q, b.from(body.From, s), s, keepUnknown)
}

var selectAll = &syntax.SimpleSelect{Targets: []syntax.Target{{Expr: &syntax.ColumnRef{At: nowhere, Star: true}}}}

func (b *binder) values(v *syntax.Values, s *scope) result {
	node := &plan.Values{Rows: make([][]*plan.Expr, len(v.Rows))}
	for i, row := range v.Rows {
		node.Rows[i] = mapSlice(b.exprList(row, s), func(c column) *plan.Expr { return c.expr })
		if len(node.Rows[i]) != len(node.Rows[0]) {
			failAt(startOf(row[0]), sqlerr.SyntaxError, "VALUES lists must all be the same length")
		}
	}
	r := result{node: node}
	for j := range node.Rows[0] {
		cells := b.unify("VALUES", mapSlice(node.Rows, func(row []*plan.Expr) *plan.Expr { return row[j] }))
		for i, cell := range cells {
			node.Rows[i][j] = cell
		}
		name := "column" + strconv.Itoa(j+1)
		r.columns = append(r.columns, column{name: name, expr: b.inherit(b.newColumn(s.block, inputRole, name, cells[0].Type, commonTypmod(cells)), cells...)})
	}
	node.Slots = r.slots()
	return r
}

func (b *binder) setOperation(op *syntax.SetOp, s *scope) result {
	operands := make([]result, len(op.Args))
	for i, arg := range op.Args {
		outer := s
		if op.Kind != syntax.Union && op.All || op.Kind == syntax.Except && i > 0 {
			outer = s.behind(string(op.Kind))
		}
		operands[i] = b.bindQuery(arg, outer, true)
	}
	r, branches := b.combine(op.Kind, operands, s)
	if op.Kind != syntax.Union || !op.All {
		requireEquality(r.exprs()...)
	}
	if op.Kind != syntax.Union {
		r.node = &plan.SetOp{Intersect: op.Kind == syntax.Intersect, All: op.All, Slots: r.slots(), Branches: branches}
		return r
	}
	r.node = &plan.Append{Slots: r.slots(), Branches: branches}
	if !op.All {
		r.node = &plan.Distinct{Input: r.node, Keys: r.exprs()}
	}
	return r
}

// combine returns the columns of a set operation, and its operands converted to them.
func (b *binder) combine(kind syntax.SetOpKind, operands []result, s *scope) (result, []plan.Branch) {
	branches := make([]plan.Branch, len(operands))
	for i, operand := range operands {
		branches[i] = plan.Branch{Input: operand.node, Exprs: operand.exprs()}
		if len(operand.columns) != len(operands[0].columns) {
			pos := nowhere
			if len(operand.columns) > 0 {
				pos = operand.columns[0].expr.Pos
			}
			failAt(pos, sqlerr.SyntaxError, "each %s query must have the same number of columns", kind)
		}
	}
	var r result
	for j, first := range operands[0].columns {
		// The type is settled pair by pair, so two unknowns at the start make text.
		common := first.expr
		for _, branch := range branches[1:] {
			common = plan.NewConst(value.Null, b.commonType(string(kind), []*plan.Expr{common, branch.Exprs[j]}))
		}
		cells := mapSlice(branches, func(branch plan.Branch) *plan.Expr {
			branch.Exprs[j] = b.convert(branch.Exprs[j], common.Type, function.Implicit)
			return branch.Exprs[j]
		})
		e := b.inherit(b.newColumn(s.block, inputRole, first.name, cells[0].Type, commonTypmod(cells)), cells...)
		e.Pos = first.expr.Pos
		r.columns = append(r.columns, column{name: first.name, expr: e})
	}
	return r, branches
}

// checkSetOrder allows a set operation to be sorted only by its columns.
func (b *binder) checkSetOrder(keys []syntax.SortKey, s *scope) {
	for _, key := range keys {
		if _, ok := key.Expr.(*syntax.Literal); ok {
			continue
		}
		e := b.expr(key.Expr, s.in(inSelect))
		if e.Op != plan.Column || b.slots[e.Slot] != (slotInfo{s.block, inputRole}) {
			fail(sqlerr.New(sqlerr.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
				WithDetail("Only result column names can be used, not expressions or functions.").At(e.Pos))
		}
	}
}

func requireEquality(exprs ...*plan.Expr) {
	for _, e := range exprs {
		if !e.Type.Comparable() {
			failAt(e.Pos, sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", e.Type)
		}
	}
}

func requireOrder(e *plan.Expr) {
	if !e.Type.Comparable() {
		failAt(e.Pos, sqlerr.UndefinedFunction, "could not identify an ordering operator for type %s", e.Type)
	}
}
