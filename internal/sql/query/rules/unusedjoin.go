package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// dropUnusedJoins removes a left join that gives each row at most one match, of which nothing is read.
func dropUnusedJoins(p *planner) {
	references := p.references()
	var visit func(at *plan.Node)
	visit = func(at *plan.Node) {
		for join, ok := (*at).(*plan.Join); ok && join.Kind == plan.Left && dropIfUnused(join, references); join, ok = (*at).(*plan.Join) {
			*at = join.Left
		}
		for _, input := range (*at).Parts().Inputs {
			visit(input)
		}
	}
	p.eachRoot(func(r root) { visit(r.at) })
}

// dropIfUnused takes the join's own references off the counts if it can go.
func dropIfUnused(n *plan.Join, references []int) bool {
	right := outputs(n.Right)
	keys, _ := joinKeys(n.Conditions, outputs(n.Left), right)
	equated := plan.SlotSet{}
	for _, key := range keys {
		equated[key.Right.Bare().Slot] = equated[key.Right.Bare().Slot] || !key.NullsMatch
	}
	delete(equated, plan.NoSlot)
	if !isUnique(n.Right, equated) || plan.UsageOf(n.Right, n.Conditions...).Volatile {
		return false
	}
	own := map[plan.Slot]int{}
	w := plan.Walker{Expr: func(e *plan.Expr) { own[e.Slot]++ }}
	w.Walk(n.Right)
	for _, c := range n.Conditions {
		w.WalkExpr(c)
	}
	for slot := range right {
		if references[slot] > own[slot] {
			return false
		}
	}
	for slot, count := range own {
		references[slot] -= count
	}
	return true
}

// isUnique reports whether no two rows agree in the slots.
func isUnique(n plan.Node, slots plan.SlotSet) bool {
	switch n := n.(type) {
	case *plan.Scan:
		at := slices.IndexFunc(n.Table.Columns(), func(c source.Column) bool { return c.Key })
		return at >= 0 && slots[n.Slots[at]]
	case *plan.Filter:
		return isUnique(n.Input, slots)
	case *plan.Project:
		return isUnique(n.Input, slots)
	case *plan.Distinct:
		return !slices.ContainsFunc(n.Keys, func(key *plan.Expr) bool { return !slots[key.Slot] })
	case *plan.Aggregate:
		return len(n.Sets) == 1 && !slices.ContainsFunc(n.Keys, func(key plan.Def) bool { return !slots[key.Slot] })
	}
	return false
}
