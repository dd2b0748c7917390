package rules

import "github.com/tpgwire/tpgwire/internal/sql/query/plan"

// pushLimits tells sorts and tables how many rows will be read.
func pushLimits(p *planner) {
	p.eachRoot(func(r root) {
		var bound *plan.Bound
		if r.of != nil && r.of.Op == plan.ExistsQuery {
			bound = &plan.Bound{Count: integer(1)}
		}
		p.limit(*r.at, bound)
	})
}

func isVolatile(parts plan.Parts) bool {
	for _, e := range parts.Exprs {
		if plan.Volatile(*e) {
			return true
		}
	}
	return false
}

func (p *planner) limit(n plan.Node, bound *plan.Bound) {
	parts := n.Parts()
	if bound != nil && isVolatile(parts) {
		bound = nil
	}
	switch n := n.(type) {
	case *plan.Scan:
		n.Bound, n.Request.Limited = bound, bound != nil
	case *plan.Sort:
		if n.Bound, bound = bound, nil; n.Bound != nil {
			delete(p.known, n)
		}
	case *plan.Limit:
		// The plan of a subquery cannot stand in two places.
		if bound = nil; n.Count != nil && n.Ties == nil && !isVolatile(parts) && !n.Count.HasSubquery() && (n.Offset == nil || !n.Offset.HasSubquery()) {
			bound = &plan.Bound{Count: n.Count, Offset: n.Offset}
		}
	case *plan.Filter:
		if !n.Once {
			bound = nil
		}
	case *plan.Join:
		if n.Kind != plan.Left {
			bound = nil
		}
		p.limit(n.Left, bound)
		p.limit(n.Right, nil)
		return
	case *plan.Project, *plan.Append:
	default:
		bound = nil
	}
	for _, input := range parts.Inputs {
		p.limit(*input, bound)
	}
}
