package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// removeCopies makes whatever reads a mere copy of a column read the column itself, so that
// views and subqueries in FROM hide nothing from the other rules.
func removeCopies(p *planner) {
	originals := map[plan.Slot]plan.Slot{}
	original := func(slot plan.Slot) plan.Slot {
		for originals[slot] != plan.NoSlot {
			slot = originals[slot]
		}
		return slot
	}
	var tables []*plan.CommonTable
	p.rewrite(func(n plan.Node) plan.Node {
		if scan, ok := n.(*plan.CommonScan); ok {
			tables = append(tables, scan.Table)
		}
		project, ok := n.(*plan.Project)
		if !ok {
			return n
		}
		// A copy of an outer row's column must stay, since an outer join may make it NULL.
		own := outputs(project.Input)
		project.Defs = slices.DeleteFunc(project.Defs, func(def plan.Def) bool {
			copied := def.Expr.Bare()
			isCopy := copied.Op == plan.Column && copied.Type == def.Expr.Type && own[original(copied.Slot)]
			if isCopy {
				originals[def.Slot] = original(copied.Slot)
			}
			return isCopy
		})
		if len(project.Defs) == 0 {
			return project.Input
		}
		return n
	})
	if len(originals) == 0 {
		return
	}
	// Every occurrence changes alike, so it does no harm that expressions are shared.
	p.eachExpr(func(e *plan.Expr) { e.Slot = original(e.Slot) })
	for _, t := range tables {
		free := plan.SlotSet{}
		for slot := range t.Usage.Free {
			free[original(slot)] = true
		}
		t.Usage.Free = free
	}
}
