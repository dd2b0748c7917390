package rules

import "github.com/tpgwire/tpgwire/internal/sql/query/plan"

// inlineCommonTables puts the query of a common table that is read once in its scan's place.
func inlineCommonTables(p *planner) {
	var visit func(at *plan.Node)
	visit = func(at *plan.Node) {
		if scan, ok := (*at).(*plan.CommonScan); ok {
			if t := scan.Table; t.References == 1 && !t.Materialize && !t.Usage.Volatile {
				*at = &plan.Project{Input: t.Input, Defs: defsOf(scan.Slots, t.Exprs)}
				p.has |= projections
			}
		}
		for _, input := range (*at).Parts().Inputs {
			visit(input)
		}
	}
	p.eachRoot(func(r root) { visit(r.at) })
}
