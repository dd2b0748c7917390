package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// sortLate sorts the rows that DISTINCT leaves, rather than all, if the order reads only its keys.
func sortLate(p *planner) {
	p.rewrite(func(n plan.Node) plan.Node {
		distinct, ok := n.(*plan.Distinct)
		if !ok {
			return n
		}
		sort, ok := distinct.Input.(*plan.Sort)
		if !ok || slices.ContainsFunc(sort.Keys, func(key plan.SortKey) bool {
			return !slices.ContainsFunc(distinct.Keys, func(e *plan.Expr) bool { return plan.Equal(e, key.Expr) })
		}) {
			return n
		}
		distinct.Input, sort.Input = sort.Input, distinct
		return sort
	})
}
