package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/aggregate"
	"github.com/tpgwire/tpgwire/internal/sql/query/eval"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// groupJoins computes a scalar subquery that is tied to the outer row by equalities for all
// outer rows at once: it groups the subquery's rows by those, and joins the groups.
//
// Some groups belong to no outer row, so what fails in one is kept as a value, and raised only
// where the subquery's result is asked for.
func groupJoins(p *planner) {
	single := p.singleSubqueries()
	p.joinExpressions(func(e *plan.Expr, input *plan.Node, own plan.SlotSet) *plan.Expr {
		if e.Op != plan.ScalarQuery || !single[e.Query] || plan.Volatile(e) {
			return nil
		}
		result, calls, source, isAggregate := scalarParts(e)
		if result == nil {
			return nil
		}
		source, lifted := lift(source, own)
		keys, rest := joinKeys(lifted, own, outputs(source))
		group := &plan.Aggregate{Input: source, Calls: calls, Sets: [][]int{nil}}
		if !isAggregate {
			result = p.onlyValue(group, result)
		}
		if len(keys) == 0 || len(rest) > 0 || plan.UsageOf(group).Free.Overlaps(own) || hasGuarded(source) ||
			slices.ContainsFunc(keys, func(key plan.JoinKey) bool { return isGuarded(key.Left) || isGuarded(key.Right) }) {
			return nil
		}
		join := &plan.Join{Kind: plan.Left, Left: *input, Right: group}
		for i, key := range keys {
			c := p.newColumn(p.nameOf(key.Right), key.Right.Type)
			group.Keys, group.Sets[0] = append(group.Keys, plan.Def{Slot: c.Slot, Expr: key.Right}), append(group.Sets[0], i)
			equal := *lifted[i]
			equal.Args = []*plan.Expr{key.Left, c}
			join.Conditions = append(join.Conditions, &equal)
		}
		*input, result = join, withEmptyCounts(result, group.Calls)
		p.has |= aggregates
		// If a missing group makes the result NULL, that can be computed once for each group.
		if results := outputs(group); result.Op != plan.Column && plan.FreeInExprs(result).Within(results) && nullOnNulls(result, results) {
			tried, c, failure := plan.New(plan.Attempt, result.Type, result), p.newColumn("result", result.Type), p.newColumn("failure", value.Text)
			join.Right = &plan.Project{Input: group, Defs: []plan.Def{{Slot: c.Slot, Expr: tried}, {Slot: failure.Slot, Expr: plan.New(plan.Failure, value.Text, tried)}}}
			result = unlessFailed(c, failure)
		}
		return p.deferFailures(group, result)
	})
}

func (p *planner) nameOf(e *plan.Expr) string {
	if e = e.Bare(); e.Op == plan.Column {
		return p.query.SlotNames[e.Slot]
	}
	return "key"
}

// scalarParts takes a scalar subquery apart into its result and the rows that it is computed from,
// directly or through some aggregates over all of them. The result is nil if it has another shape.
func scalarParts(e *plan.Expr) (result *plan.Expr, calls []*plan.AggregateCall, source plan.Node, isAggregate bool) {
	result, source = e.Args[0], e.Query.Root
	for {
		project, ok := source.(*plan.Project)
		if !ok {
			break
		}
		const maxSize = 200
		if result, source = substitute(result, project.Defs), project.Input; result.HasSubquery() || size(result) > maxSize {
			return nil, nil, nil, false
		}
	}
	group, isAggregate := source.(*plan.Aggregate)
	if !isAggregate {
		return result, nil, source, false
	}
	if len(group.Keys) > 0 || len(group.Sets) > 1 || group.SetSlot != plan.NoSlot {
		return nil, nil, nil, false
	}
	for _, call := range group.Calls {
		calls = append(calls, new(*call))
	}
	return result, calls, group.Input, true
}

func aggregateCall(name string, result *value.Type, args ...*value.Type) *function.Call {
	return &function.Call{Func: function.Func{Name: name, Kind: function.Aggregate, Strict: true, Args: args, Result: result}}
}

// addCall adds an aggregate to a node, and returns its column.
func (p *planner) addCall(n *plan.Aggregate, call *function.Call, filter *plan.Expr, args ...*plan.Expr) *plan.Expr {
	c := p.newColumn(call.Name, call.Result)
	n.Calls = append(n.Calls, &plan.AggregateCall{Slot: c.Slot, Call: call, Args: args, Filter: filter})
	return c
}

func raising(typ *value.Type, cause func(args []value.Value) error, args ...*plan.Expr) *plan.Expr {
	return plan.NewCall(&function.Call{Func: function.Func{Name: "raise", Result: typ,
		Eval: func(_ *function.Env, args []value.Value) (value.Value, error) { return value.Null, cause(args) },
	}}, args...)
}

// onlyValue returns e on the only row of a group, which is an error if there are several.
func (p *planner) onlyValue(group *plan.Aggregate, e *plan.Expr) *plan.Expr {
	count := p.addCall(group, aggregateCall("count", value.Int8), nil)
	only := p.addCall(group, aggregateCall(aggregate.AnyValue, e.Type, e.Type), nil, e)
	several := plan.NewCall(mustResolve(">", value.Int8), count, integer(1))
	return plan.New(plan.Case, e.Type, several, raising(e.Type, func([]value.Value) error { return eval.ErrManyRows }, count), only)
}

func mustResolve(operator string, typ *value.Type) *function.Call {
	call, err := function.ResolveOperator(operator, typ, typ)
	if err != nil {
		panic(err)
	}
	return call
}

// withEmptyCounts gives the counts of a missing group their 0. Any other aggregate of no rows is NULL.
func withEmptyCounts(result *plan.Expr, calls []*plan.AggregateCall) *plan.Expr {
	var defs []plan.Def
	for _, call := range calls {
		if call.Call.Name == "count" || call.Call.Name == "regr_count" {
			defs = append(defs, plan.Def{Slot: call.Slot, Expr: plan.New(plan.Coalesce, value.Int8, plan.NewColumn(call.Slot, value.Int8), integer(0))})
		}
	}
	return substitute(result, defs)
}

func (p *planner) deferFailures(group *plan.Aggregate, result *plan.Expr) *plan.Expr {
	var attempts []*plan.Expr
	attempt := func(e, filter *plan.Expr) *plan.Expr {
		if e == nil || !mayFail(e) {
			return e
		}
		if filter != nil {
			e = plan.When(filter, e)
		}
		attempts = append(attempts, plan.New(plan.Attempt, e.Type, e))
		return attempts[len(attempts)-1]
	}
	for _, call := range group.Calls {
		call.Args, call.Order = slices.Clone(call.Args), slices.Clone(call.Order)
		for i, arg := range call.Args {
			call.Args[i] = attempt(arg, call.Filter)
		}
		for i, key := range call.Order {
			call.Order[i].Expr = attempt(key.Expr, call.Filter)
		}
		call.Filter = attempt(call.Filter, nil)
	}
	for _, tried := range attempts {
		failure := p.addCall(group, aggregateCall(aggregate.AnyValue, value.Text, value.Text), nil, plan.New(plan.Failure, value.Text, tried))
		result = unlessFailed(result, failure)
	}
	return result
}

func unlessFailed(result, failure *plan.Expr) *plan.Expr {
	raise := raising(result.Type, func(args []value.Value) error { return eval.ErrorOf(args[0]) }, failure)
	return plan.New(plan.Case, result.Type, plan.New(plan.IsNull, value.Bool, failure), result, raise)
}
