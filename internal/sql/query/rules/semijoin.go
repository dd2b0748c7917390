package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// semiJoins turns EXISTS and IN into joins: semi and anti joins where they are conditions of
// their own, and mark joins where EXISTS is part of an expression.
func semiJoins(p *planner) {
	single := p.singleSubqueries()
	p.rewrite(func(n plan.Node) plan.Node {
		if filter, ok := n.(*plan.Filter); ok {
			n = p.joinConditions(filter, single)
		}
		return n
	})
	p.joinExpressions(func(e *plan.Expr, input *plan.Node, own plan.SlotSet) *plan.Expr {
		if e.Op != plan.ExistsQuery || !single[e.Query] || hasGuarded(e.Query.Root) {
			return nil
		}
		join := p.joinOf(e, own)
		if join == nil {
			return nil
		}
		mark := p.newColumn("exists", value.Bool)
		join.Kind, join.Left, join.Mark, *input = plan.Mark, *input, mark.Slot, join
		return mark
	})
}

// singleSubqueries returns those that stand in one place only, so that their plans can be taken apart.
func (p *planner) singleSubqueries() map[*plan.Subquery]bool {
	single := map[*plan.Subquery]bool{}
	p.eachExpr(func(e *plan.Expr) {
		if e.Query != nil {
			_, seen := single[e.Query]
			single[e.Query] = !seen
		}
	})
	return single
}

// joinExpressions lets replace put a join under each Filter and Project, in place of a subquery of theirs.
func (p *planner) joinExpressions(replace func(e *plan.Expr, input *plan.Node, own plan.SlotSet) *plan.Expr) {
	p.rewrite(func(n plan.Node) plan.Node {
		switch n.(type) {
		case *plan.Filter, *plan.Project:
		default:
			return n
		}
		parts := n.Parts()
		var own plan.SlotSet
		for _, at := range parts.Exprs {
			*at = (*at).Replace(func(e *plan.Expr) *plan.Expr {
				if e.Query == nil {
					return nil
				}
				if own == nil {
					own = outputs(*parts.Inputs[0])
				}
				if joined := replace(e, parts.Inputs[0], own); joined != nil {
					p.has |= joins
					return joined
				}
				return e // its arguments are on its own rows
			})
		}
		return n
	})
}

func (p *planner) joinConditions(n *plan.Filter, single map[*plan.Subquery]bool) plan.Node {
	var made []*plan.Join
	var rest []*plan.Expr
	var own plan.SlotSet
	for _, c := range n.Conditions {
		e, kind := c, plan.Semi
		if c.Op == plan.Not {
			e, kind = c.Args[0], plan.Anti
		}
		var join *plan.Join
		if (e.Op == plan.ExistsQuery || e.Op == plan.AnyQuery) && single[e.Query] {
			if own == nil {
				own = outputs(n.Input)
			}
			join = p.joinOf(e, own)
		}
		notIn := kind == plan.Anti && e.Op == plan.AnyQuery
		if join == nil || notIn && (len(join.Conditions) > 1 || e.Args[0] != join.Conditions[0]) {
			rest = append(rest, c)
			continue
		}
		if join.Kind, join.NotIn = kind, notIn; notIn {
			join.Keys, join.Conditions = joinKeys(join.Conditions, own, outputs(join.Right))
		}
		made = append(made, join)
	}
	if made == nil {
		return n
	}
	p.has |= joins
	late, early := split(rest, func(c *plan.Expr) bool { return c.HasSubquery() || plan.Volatile(c) })
	result := filtered(n.Input, early)
	for _, join := range made {
		join.Left, result = result, join
	}
	return filtered(result, late)
}

// joinOf returns the right side and the conditions of a join that finds the rows for which
// EXISTS or IN is true. It returns nil if there is no equality to join by, and changes nothing.
func (p *planner) joinOf(e *plan.Expr, own plan.SlotSet) *plan.Join {
	if plan.Volatile(e) {
		return nil
	}
	right, conditions := lift(withoutOrder(e.Query.Root, e.Op == plan.ExistsQuery), own)
	if plan.UsageOf(right).Free.Overlaps(own) {
		return nil
	}
	if e.Op == plan.AnyQuery {
		conditions = append(conditions, plan.Conjuncts(e.Args[0])...)
	}
	if keys, _ := joinKeys(conditions, own, outputs(right)); len(keys) == 0 {
		return nil
	}
	return &plan.Join{Right: right, Conditions: conditions}
}

// withoutOrder drops the top nodes that do not change which rows there are or, if only their existence matters, whether there are any.
func withoutOrder(n plan.Node, existence bool) plan.Node {
	switch top := n.(type) {
	case *plan.Sort:
		return withoutOrder(top.Input, existence)
	case *plan.Distinct:
		if existence {
			return withoutOrder(top.Input, existence)
		}
	case *plan.Limit:
		if existence && top.Offset == nil && top.Count != nil && top.Count.Op == plan.Const && top.Count.Value.Int() > 0 {
			return withoutOrder(top.Input, existence)
		}
	}
	return n
}

// lift returns a copy of the top of a plan without the conditions that read outer slots, and those conditions.
func lift(n plan.Node, outer plan.SlotSet) (plan.Node, []*plan.Expr) {
	correlated := func(c *plan.Expr) bool { return reads(c, outer) }
	switch n := n.(type) {
	case *plan.Filter:
		input, lifted := lift(n.Input, outer)
		// A guarded condition may rely on those that were before it.
		above, below := split(n.Conditions, correlated)
		if first := slices.IndexFunc(n.Conditions, correlated); first >= 0 {
			above, below = split(n.Conditions[first:], func(c *plan.Expr) bool { return correlated(c) || isGuarded(c) && !c.HasSubquery() })
			below = slices.Concat(n.Conditions[:first], below)
		}
		return filtered(input, below), append(lifted, above...)
	case *plan.Project:
		if !slices.ContainsFunc(n.Defs, func(def plan.Def) bool { return isGuarded(def.Expr) }) {
			input, lifted := lift(n.Input, outer)
			return &plan.Project{Input: input, Defs: slices.Clone(n.Defs)}, lifted
		}
	case *plan.Join:
		if n.Kind == plan.Full {
			break
		}
		join := *n
		var lifted, fromRight, own []*plan.Expr
		if join.Left, lifted = lift(n.Left, outer); n.Kind == plan.Inner {
			join.Right, fromRight = lift(n.Right, outer)
			own, join.Conditions = split(n.Conditions, correlated)
		}
		return &join, slices.Concat(lifted, fromRight, own)
	}
	return n, nil
}
