package binder

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// checkAggregateCall checks that an aggregate or window function has the clauses it needs.
func checkAggregateCall(written *syntax.FuncCall, call *function.Call) {
	refuse := func(code sqlerr.Code, format string) { failAt(written.Pos(), code, format, written.Name) }
	switch ordered := call.Kind == function.OrderedSet; {
	case call.Kind == function.Window && written.Over == nil:
		refuse(sqlerr.WrongObjectType, "window function %s requires an OVER clause")
	case ordered && !written.WithinGroup:
		refuse(sqlerr.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s")
	case ordered && written.Over != nil:
		refuse(sqlerr.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s")
	case !ordered && written.WithinGroup:
		refuse(sqlerr.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP")
	case call.Kind == function.Aggregate && len(written.Args) == 0 && !written.Star:
		refuse(sqlerr.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function")
	}
}

func (b *binder) filter(written *syntax.FuncCall, s *scope) *plan.Expr {
	if written.Filter == nil {
		return nil
	}
	place := inFilter
	place.aggregates = written.Over != nil
	return b.condition(written.Filter, s.in(place), "FILTER")
}

func (b *binder) aggregateCall(written *syntax.FuncCall, call *function.Call, args []*plan.Expr, s *scope) *plan.Expr {
	agg := &plan.AggregateCall{Call: call, Args: args, Distinct: written.Distinct, Filter: b.filter(written, s)}
	for i, key := range written.OrderBy {
		var e *plan.Expr
		if written.WithinGroup {
			e = args[len(written.Args)+i]
		} else {
			e = b.resolved(b.expr(key.Expr, s))
		}
		requireOrder(e)
		agg.Order = append(agg.Order, plan.SortKey{Expr: e, Desc: key.Desc, NullsFirst: key.NullsFirst})
	}
	if agg.Distinct {
		requireEquality(args...)
		for _, key := range agg.Order {
			if !slices.ContainsFunc(args, func(arg *plan.Expr) bool { return plan.Equal(arg.Bare(), key.Expr.Bare()) }) {
				failAt(key.Expr.Pos, sqlerr.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
			}
		}
		// PostgreSQL finds the distinct values by sorting, and users count on that order.
		if call.Result.IsArray() || strings.HasSuffix(call.Name, "_agg") {
			agg.Order = append(agg.Order, mapSlice(args, func(e *plan.Expr) plan.SortKey { return plan.SortKey{Expr: e} })...)
		}
	}
	for i, key := range agg.Order {
		agg.Order[i].Expr = b.ordered(key.Expr)
	}
	var direct []*plan.Expr
	if written.WithinGroup {
		direct = args[:len(written.Args)]
	}
	return b.inherit(b.addAggregate(agg, direct, s, written.Pos()), args...)
}

// addAggregate has the aggregate computed, and returns its result. Its direct
// arguments must be constant in each group.
func (b *binder) addAggregate(agg *plan.AggregateCall, direct []*plan.Expr, s *scope, pos int) *plan.Expr {
	var inputs []*plan.Expr
	for _, e := range (&plan.Aggregate{Calls: []*plan.AggregateCall{agg}}).Parts().Exprs {
		inputs = append(inputs, *e)
	}
	owner := b.aggregateOwner(inputs, s, "aggregate functions", pos)
	owner.perGroup = append(owner.perGroup, direct...)
	b.spend(len(owner.aggregates))
	for _, other := range owner.aggregates {
		if plan.SameCall(agg.Call, other.Call) && agg.Distinct == other.Distinct && plan.Equal(agg.Filter, other.Filter) &&
			slices.EqualFunc(agg.Args, other.Args, plan.Equal) && sameOrder(agg.Order, other.Order) {
			return plan.NewColumn(other.Slot, agg.Call.Result)
		}
	}
	e := b.newColumn(owner, aggregateRole, agg.Call.Name, agg.Call.Result, value.NoTypmod)
	agg.Slot = e.Slot
	owner.aggregates = append(owner.aggregates, agg)
	return e
}

func sameOrder(a, b []plan.SortKey) bool {
	return slices.EqualFunc(a, b, func(x, y plan.SortKey) bool {
		return x.Desc == y.Desc && x.NullsFirst == y.NullsFirst && plan.Equal(x.Expr, y.Expr)
	})
}

// aggregateOwner returns the block whose rows an aggregate runs over: the
// innermost one that its inputs refer to.
func (b *binder) aggregateOwner(inputs []*plan.Expr, s *scope, what string, pos int) *block {
	var owner *block
	for slot := range plan.FreeInExprs(inputs...) {
		if candidate := b.slots[slot].block; candidate != nil && (owner == nil || candidate.level > owner.level) {
			owner = candidate
		}
	}
	owner = cmp.Or(owner, s.block)
	if set := b.findSet(s, inputs); set != nil {
		failAt(set.Pos, sqlerr.FeatureNotSupported, "aggregate function calls cannot contain set-returning function calls")
	}
	for _, e := range inputs {
		if inner := b.findRole(e, owner, aggregateRole); inner != nil {
			failAt(inner.Pos, sqlerr.GroupingError, "aggregate function calls cannot be nested")
		}
		if inner := b.findRole(e, s.block, windowRole); inner != nil {
			failAt(inner.Pos, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls")
		}
	}
	if owner.recursive {
		failAt(pos, sqlerr.InvalidRecursion, "%s are not allowed in a recursive query's recursive term", what)
	}
	for s.block != owner {
		s = s.outer
	}
	if !s.clause.aggregates {
		failAt(pos, sqlerr.GroupingError, "%s are not allowed in %s", what, s.clause.name)
	}
	return owner
}

func isHypothetical(call *syntax.FuncCall) bool {
	return call.WithinGroup && slices.Contains([]string{"rank", "dense_rank", "percent_rank", "cume_dist"}, call.Name.Name)
}

// hypothetical binds rank(x) WITHIN GROUP (ORDER BY y) and its kin, as counts of
// the rows that would come before x.
func (b *binder) hypothetical(written *syntax.FuncCall, args []*plan.Expr, s *scope) *plan.Expr {
	n, name := len(written.Args), written.Name.Name
	if written.Over != nil {
		failAt(written.Pos(), sqlerr.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s", name)
	}
	if n != len(written.OrderBy) {
		failAt(written.Pos(), sqlerr.UndefinedFunction, "function %s does not exist", function.Site{Name: name, Args: b.typesOf(args)})
	}
	for i := range n {
		both := b.unify("WITHIN GROUP", []*plan.Expr{args[n+i], args[i]})
		requireOrder(both[0])
		args[n+i], args[i] = both[0], both[1]
	}
	keys := mapSlice(written.OrderBy, func(k syntax.SortKey) plan.SortKey { return plan.SortKey{Desc: k.Desc, NullsFirst: k.NullsFirst} })
	withPeers := name == "cume_dist"
	precedes := plan.NewCall(builtin(fmt.Sprint("precedes", keys, withPeers), value.Bool, func(_ *function.Env, args []value.Value) (value.Value, error) {
		for i, key := range keys {
			if c := key.Compare(args[n+i], args[i]); c != 0 {
				return value.NewBool(c < 0), nil
			}
		}
		return value.NewBool(withPeers), nil
	}), args...)

	filter := cmp.Or(b.filter(written, s), boolean(true))
	row := b.row(mapSlice(args[n:], func(e *plan.Expr) column { return column{expr: e} }))
	count := func(condition *plan.Expr) *plan.Expr {
		agg := &plan.AggregateCall{Call: b.resolveBuiltin("count", row.Type), Args: []*plan.Expr{row}, Distinct: name == "dense_rank", Filter: condition}
		return b.addAggregate(agg, args[:n], s, written.Pos())
	}
	before := count(connect(plan.And, filter, precedes))
	if name == "rank" || name == "dense_rank" {
		return b.operator("+", before, integer(1, value.Int8), nowhere)
	}
	return plan.NewCall(builtin(name, value.Float8, func(_ *function.Env, args []value.Value) (value.Value, error) {
		before, all := float64(args[0].Int()), float64(args[1].Int())
		if withPeers {
			return value.NewFloat((before + 1) / (all + 1)), nil
		}
		return value.NewFloat(before / max(all, 1)), nil
	}), before, count(filter))
}
