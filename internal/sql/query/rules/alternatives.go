package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// factorAlternatives turns (a AND b) OR (a AND c) into a AND (b OR c), so that a can join or filter.
func factorAlternatives(p *planner) {
	factor := func(conditions []*plan.Expr) (result []*plan.Expr) {
		for _, c := range conditions {
			result = append(result, factored(c)...)
		}
		return result
	}
	p.rewrite(func(n plan.Node) plan.Node {
		switch n := n.(type) {
		case *plan.Filter:
			n.Conditions = factor(n.Conditions)
		case *plan.Join:
			n.Conditions = factor(n.Conditions)
		}
		return n
	})
}

func disjuncts(list []*plan.Expr, e *plan.Expr) []*plan.Expr {
	if e.Op != plan.Or {
		return append(list, e)
	}
	for _, arg := range e.Args {
		list = disjuncts(list, arg)
	}
	return list
}

func factored(e *plan.Expr) []*plan.Expr {
	if e.Op != plan.Or {
		return []*plan.Expr{e}
	}
	arms := disjuncts(nil, e)
	has := func(list []*plan.Expr, e *plan.Expr) bool {
		return slices.ContainsFunc(list, func(other *plan.Expr) bool { return plan.Equal(e, other) })
	}
	common := slices.DeleteFunc(plan.Conjuncts(arms[0]), isGuarded)
	for i := 1; i < len(arms) && len(common) > 0; i++ {
		parts := plan.Conjuncts(arms[i])
		common = slices.DeleteFunc(common, func(c *plan.Expr) bool { return !has(parts, c) })
	}
	if len(common) == 0 {
		return []*plan.Expr{e}
	}
	for i, arm := range arms {
		rest := slices.DeleteFunc(plan.Conjuncts(arm), func(c *plan.Expr) bool { return has(common, c) })
		if len(rest) == 0 {
			return common
		}
		arms[i] = plan.Conjunction(rest)
	}
	return append(common, plan.New(plan.Or, value.Bool, arms...))
}

// implied returns a condition that reads none of the other slots and holds wherever an OR does, or nil.
func implied(e *plan.Expr, others plan.SlotSet) *plan.Expr {
	if e.Op != plan.Or && e.Op != plan.And {
		if mayFail(e) || reads(e, others) {
			return nil
		}
		return e
	}
	var parts []*plan.Expr
	for _, arg := range e.Args {
		if part := implied(arg, others); part != nil {
			parts = append(parts, part)
		} else if e.Op == plan.Or {
			return nil
		}
	}
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	}
	return plan.New(e.Op, value.Bool, parts...)
}
