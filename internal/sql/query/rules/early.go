package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/aggregate"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/tuning"
	"github.com/tpgwire/tpgwire/internal/value"
)

// aggregateEarly splits an aggregate in two where the lower part leaves far fewer rows: below
// grouping sets, which then repeat only those, and below a join.
func aggregateEarly(p *planner) {
	var visit func(at *plan.Node)
	visit = func(at *plan.Node) {
		if n, ok := (*at).(*plan.Aggregate); ok && isDivisible(n) {
			if len(n.Sets) > 1 {
				p.belowSets(at, n)
			} else if join, ok := n.Input.(*plan.Join); ok && join.Kind <= plan.Left && !join.IsLateral() && !plan.Volatile(join.Conditions...) {
				_ = p.belowJoin(at, n, join, &join.Left) || p.belowJoin(at, n, join, &join.Right)
			}
			at = &n.Input
			visit(at)
			return
		}
		for _, input := range (*at).Parts().Inputs {
			visit(input)
		}
	}
	p.eachRoot(func(r root) { visit(r.at) })
}

func isDivisible(n *plan.Aggregate) bool {
	for _, e := range n.Parts().Exprs {
		if plan.Volatile(*e) {
			return false
		}
	}
	return !slices.ContainsFunc(n.Calls, func(call *plan.AggregateCall) bool {
		return call.Distinct || call.Order != nil || aggregate.KindOf(call.Call) == aggregate.Other
	})
}

func singleSet(input plan.Node, keys []plan.Def) *plan.Aggregate {
	return &plan.Aggregate{Input: input, Keys: keys, Sets: [][]int{operator.Columns(len(keys))}}
}

func (p *planner) belowSets(at *plan.Node, n *plan.Aggregate) {
	lower := singleSet(n.Input, slices.Clone(n.Keys))
	if len(n.Keys) == 0 || p.rows(lower) > p.rows(n.Input)*0.7 {
		return
	}
	for i, key := range n.Keys {
		c := p.newColumn(p.query.SlotNames[key.Slot], key.Expr.Type)
		lower.Keys[i].Slot, n.Keys[i].Expr = c.Slot, c
	}
	n.Input = lower
	p.divide(at, n, lower, false)
}

// belowJoin groups one side of a join by all that is read of it, if the aggregates read no other.
func (p *planner) belowJoin(at *plan.Node, n *plan.Aggregate, join *plan.Join, side *plan.Node) bool {
	own, nullable := outputs(*side), join.Kind == plan.Left && side == &join.Right
	if !takesCalls(n, own, nullable) {
		return false
	}
	lower, upperKeys, others := singleSet(*side, nil), slices.Clone(n.Keys), slices.Clone(join.Conditions)
	for i, key := range n.Keys {
		if free := plan.FreeInExprs(key.Expr); key.Expr.Op != plan.Column && len(free) > 0 && free.Within(own) && !nullable && !mayFail(key.Expr) {
			upperKeys[i].Expr = p.newColumn(p.query.SlotNames[key.Slot], key.Expr.Type)
			lower.Keys = append(lower.Keys, plan.Def{Slot: upperKeys[i].Expr.Slot, Expr: key.Expr})
		} else {
			others = append(others, key.Expr)
		}
	}
	// The keys keep their slots, so that nothing above need change.
	exact := true
	w := plan.Walker{Expr: func(e *plan.Expr) {
		if own[e.Slot] && !slices.ContainsFunc(lower.Keys, func(key plan.Def) bool { return key.Slot == e.Slot }) {
			lower.Keys, exact = append(lower.Keys, plan.Def{Slot: e.Slot, Expr: e}), exact && equalMeansSame(e.Type)
		}
	}}
	for _, e := range others {
		w.WalkExpr(e)
	}
	lower.Sets[0] = operator.Columns(len(lower.Keys))
	rows, joinRows := p.rows(*side), p.rows(join)
	// Grouping costs about what joining does, so it must spare most of the rows, or the join must multiply them.
	if groups := p.rows(lower); !exact || len(lower.Keys) == 0 || rows < 2*float64(tuning.Current().BatchRows) ||
		(groups > rows/8 || joinRows < rows/2) && (groups > rows*0.7 || joinRows < 3*rows) {
		return false
	}
	*side, n.Keys = lower, upperKeys
	p.setRows(join, max(joinRows*p.rows(lower)/rows, p.rows(join.Left)*float64(column.Bit(nullable))))
	p.divide(at, n, lower, nullable)
	return true
}

// takesCalls reports whether the aggregates can be computed on the rows of a side, of which the join may drop some.
func takesCalls(n *plan.Aggregate, own plan.SlotSet, nullable bool) bool {
	for _, call := range n.Calls {
		for _, e := range append(slices.Clip(call.Args), call.Filter) {
			if e != nil && (mayFail(e) || !plan.FreeInExprs(e).Within(own) || nullable && !nullOnNulls(e, own)) {
				return false
			}
		}
	}
	return true
}

// equalMeansSame reports whether a type has no values that are equal yet can be told apart, as 1.0 and 1.00 can.
func equalMeansSame(t *value.Type) bool {
	switch t {
	case value.Numeric, value.Float4, value.Float8, value.Interval, value.Bpchar, value.JSONB:
		return false
	}
	return !t.IsArray() && !t.IsRecord()
}

// divide moves the aggregates of upper to lower, and has upper combine their results. If
// nullable is set, an outer join between them may add rows that lower did not give.
func (p *planner) divide(at *plan.Node, upper, lower *plan.Aggregate, nullable bool) {
	rows, calls, finish := p.rows(upper), upper.Calls, &plan.Project{Input: upper}
	upper.Calls = nil
	total := func(part *plan.Expr) *plan.Expr {
		return p.addCall(upper, aggregateCall("sum", part.Type, part.Type), nil, part)
	}
	count := func(call *plan.AggregateCall) *plan.Expr {
		part := p.addCall(lower, aggregateCall("count", value.Int8), call.Filter, call.Args...)
		if nullable && len(call.Args) == 0 && call.Filter == nil {
			part = plan.New(plan.Coalesce, value.Int8, part, integer(1))
		}
		return plan.New(plan.Coalesce, value.Int8, total(part), integer(0))
	}
	for _, call := range calls {
		var result *plan.Expr
		switch typ := call.Call.Result; aggregate.KindOf(call.Call) {
		case aggregate.Count:
			result = count(call)
		case aggregate.Sum:
			result = total(p.addCall(lower, call.Call, call.Filter, call.Args...))
		case aggregate.Average:
			sum := total(p.addCall(lower, aggregateCall("sum", typ, call.Call.Args[0]), call.Filter, call.Args...))
			cast, _ := function.Cast(value.Int8, typ, function.Implicit)
			result = plan.NewCall(mustResolve("/", typ), sum, plan.NewCall(cast, count(call)))
		default:
			result = p.addCall(upper, call.Call, nil, p.addCall(lower, call.Call, call.Filter, call.Args...))
		}
		if result.Op == plan.Column {
			upper.Calls[len(upper.Calls)-1].Slot = call.Slot
		} else {
			finish.Defs = append(finish.Defs, plan.Def{Slot: call.Slot, Expr: result})
		}
	}
	if len(finish.Defs) > 0 {
		*at = finish
		p.setRows(finish, rows)
	}
}
