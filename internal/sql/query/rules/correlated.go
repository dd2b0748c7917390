package rules

import "github.com/tpgwire/tpgwire/internal/sql/query/plan"

// storeCorrelated keeps rows that are compared with an outer row in a join's table, so that they
// are made once rather than for each outer row.
func storeCorrelated(p *planner) {
	p.rewrite(func(n plan.Node) plan.Node {
		filter, ok := n.(*plan.Filter)
		if !ok || filter.Once || plan.Volatile(filter.Conditions...) {
			return n
		}
		own, outer := outputs(filter.Input), plan.FreeInExprs(filter.Conditions...)
		if outer.Within(own) {
			return n
		}
		if usage := plan.UsageOf(filter.Input); len(usage.Free) > 0 || usage.Volatile {
			return n
		}
		for slot := range own {
			delete(outer, slot)
		}
		correlated, local := split(filter.Conditions, func(c *plan.Expr) bool { return reads(c, outer) || isGuarded(c) && c != filter.Conditions[0] })
		join := &plan.Join{Left: plan.OneRow(), Right: filtered(filter.Input, local)}
		if join.Keys, join.Conditions = joinKeys(correlated, outer, own); len(join.Keys) == 0 {
			switch filter.Input.(type) {
			case *plan.Scan, *plan.CommonScan, *plan.Values, *plan.Expand:
				return n // reading those again costs no more, and may end early
			}
		}
		return join
	})
}
