package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// recursiveUnion binds "base UNION [ALL] step", where step refers to t.
func (b *binder) recursiveUnion(t *commonTable, union *syntax.SetOp) result {
	q, last := t.syntax.Query, len(union.Args)-1
	switch {
	case q.OrderBy != nil:
		failAt(startOf(q.OrderBy[0].Expr), sqlerr.FeatureNotSupported, "ORDER BY in a recursive query is not implemented")
	case q.Offset != nil:
		failAt(startOf(q.Offset), sqlerr.FeatureNotSupported, "OFFSET in a recursive query is not implemented")
	case q.Limit != nil:
		failAt(startOf(q.Limit), sqlerr.FeatureNotSupported, "LIMIT in a recursive query is not implemented")
	}
	baseQuery := union.Args[0]
	if last > 1 {
		baseQuery = &syntax.Select{At: q.At, Body: &syntax.SetOp{Kind: union.Kind, All: union.All, Args: union.Args[:last]}}
	}
	t.stage = inBaseTerm
	s := newScope(b.with(q.With, t.scope))
	base := b.bindQuery(baseQuery, s, false)
	t.rename(base.columns)

	t.stage, t.columns = inRecursiveTerm, base.columns
	t.node = &plan.Recursive{Distinct: !union.All, Round: b.newSlot(nil, inputRole, "round")}
	step := b.bindQuery(union.Args[last], s, true)
	r, branches := b.combine(union.Kind, []result{base, step}, s)
	for i, c := range r.columns {
		if e := base.columns[i].expr; e.Type.OID != c.expr.Type.OID || e.Typmod != c.expr.Typmod {
			fail(sqlerr.New(sqlerr.DatatypeMismatch, `recursive query "%s" column %d has type %s in non-recursive term but type %s overall`,
				t.syntax.Name.Name, i+1, e.Type.Format(e.Typmod), c.expr.Type.Format(c.expr.Typmod)).
				WithHint("Cast the output of the non-recursive term to the correct type.").At(e.Pos))
		}
	}
	if t.node.Distinct {
		requireEquality(r.exprs()...)
	}
	t.node.Base, t.node.Step = branches[0], branches[1]
	r.columns = append(r.columns, b.searchAndCycle(t)...)
	t.node.Slots, r.node = r.slots(), t.node
	return r
}

// recursiveRef binds a reference to t from inside its own query.
func (b *binder) recursiveRef(t *commonTable, ref *syntax.TableRef, barrier string) result {
	name := t.syntax.Name.Name
	refuse := func(how string) {
		failAt(ref.Pos(), sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear %s`, name, how)
	}
	switch {
	case t.scope.binding[len(t.scope.binding)-1] != t:
		failAt(t.syntax.Name.Pos(), sqlerr.FeatureNotSupported, "mutual recursion between WITH items is not implemented")
	case t.stage == inOtherForm:
		failAt(t.syntax.Name.Pos(), sqlerr.InvalidRecursion, `recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, name)
	case t.stage == inBaseTerm:
		refuse("within its non-recursive term")
	case barrier != "":
		refuse("within " + barrier)
	case t.work != nil:
		refuse("more than once")
	}
	r := b.copyColumns(t.columns)
	for _, c := range b.copyColumns(b.addedColumns(t)).columns {
		c.hidden = true
		r.columns, t.carried = append(r.columns, c), append(t.carried, c.expr)
	}
	t.work = &plan.WorkScan{Round: plan.NewColumn(t.node.Round, value.Int8), Slots: r.slots()}
	r.node = t.work
	return r
}

// addedColumns returns the columns of SEARCH and CYCLE, with placeholders of their types.
func (b *binder) addedColumns(t *commonTable) []column {
	var added []column
	add := func(name syntax.Ident, typ *value.Type) {
		if slices.ContainsFunc(slices.Concat(t.columns, added), func(c column) bool { return c.name == name.Name }) {
			failAt(name.Pos(), sqlerr.SyntaxError, `column name "%s" already used in WITH query column list`, name.Name)
		}
		added = append(added, column{name: name.Name, expr: plan.NewConst(value.Null, typ)})
	}
	if search := t.syntax.Search; search != nil && search.BreadthFirst {
		add(search.Sequence, value.Record)
	} else if search != nil {
		add(search.Sequence, value.Record.Array)
	}
	if cycle := t.syntax.Cycle; cycle != nil {
		add(cycle.Mark, b.cycleMarks(t)[0].Type)
		add(cycle.Path, value.Record.Array)
	}
	return added
}

// cycleMarks returns the values that mark a row as closing a cycle, and as not.
func (b *binder) cycleMarks(t *commonTable) []*plan.Expr {
	cycle := t.syntax.Cycle
	return b.unify("CYCLE", b.exprs([]syntax.Expr{cycle.Value, cycle.Default}, newScope(nil).in(clause{name: "CYCLE"})))
}

// searchAndCycle extends both terms by the columns of SEARCH and CYCLE.
func (b *binder) searchAndCycle(t *commonTable) []column {
	added := b.copyColumns(b.addedColumns(t)).columns
	if len(added) == 0 {
		return nil
	}
	base, step, carried := &t.node.Base, &t.node.Step, t.carried
	if !slices.Contains(plan.Outputs(step.Input), carried[0].Slot) {
		failAt(nowhere, sqlerr.FeatureNotSupported, `with a SEARCH or CYCLE clause, the recursive reference to WITH query "%s" must be at the top level of its right-hand SELECT`, t.syntax.Name.Name)
	}
	extend := func(first, next *plan.Expr) {
		base.Exprs, step.Exprs = append(base.Exprs, first), append(step.Exprs, next)
	}
	if search := t.syntax.Search; search != nil {
		first, next := t.pick(search.Columns, base, "search"), t.pick(search.Columns, step, "search")
		if search.BreadthFirst {
			depth := func(e *plan.Expr) []column { return []column{{name: "*DEPTH*", expr: e}} }
			extend(b.row(append(depth(integer(0, value.Int8)), first...)), b.row(append(depth(plan.NewCall(nextDepth, carried[0])), next...)))
		} else {
			extend(b.array(value.Record, b.row(first)), plan.NewCall(extendPath, carried[0], b.row(next)))
		}
		carried = carried[1:]
	}
	if cycle := t.syntax.Cycle; cycle != nil {
		first, next := b.row(t.pick(cycle.Columns, base, "cycle")), b.row(t.pick(cycle.Columns, step, "cycle"))
		marks := b.cycleMarks(t)
		extend(marks[1], plan.New(plan.Case, marks[0].Type, plan.NewCall(onPath, carried[1], next), marks[0], marks[1]))
		extend(b.array(value.Record, first), plan.NewCall(extendPath, carried[1], next))
		step.Input = &plan.Filter{Input: step.Input, Conditions: []*plan.Expr{b.operator("<>", carried[0], marks[0], cycle.Pos())}}
	}
	return added
}

// pick returns the named columns of one of t's terms.
func (t *commonTable) pick(names []syntax.Ident, term *plan.Branch, clause string) []column {
	return mapSlice(names, func(name syntax.Ident) column {
		i := slices.IndexFunc(t.columns, func(c column) bool { return c.name == name.Name })
		if i < 0 {
			failAt(name.Pos(), sqlerr.SyntaxError, `%s column "%s" not in WITH query column list`, clause, name.Name)
		}
		return column{name: name.Name, expr: term.Exprs[i]}
	})
}

var (
	nextDepth = builtin("next_depth", value.Int8, func(_ *function.Env, args []value.Value) (value.Value, error) {
		_, fields := args[0].Record()
		return value.NewInt(fields[0].Int() + 1), nil
	})
	extendPath = builtin("extend_path", value.Record.Array, func(_ *function.Env, args []value.Value) (value.Value, error) {
		return value.NewArray(append(slices.Clip(args[0].Array().Elems), args[1])), nil
	})
	onPath = builtin("on_path", value.Bool, func(_ *function.Env, args []value.Value) (value.Value, error) {
		return value.NewBool(slices.ContainsFunc(args[0].Array().Elems, func(v value.Value) bool { return value.Equal(v, args[1]) })), nil
	})
)
