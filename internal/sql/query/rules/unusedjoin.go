package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// dropUnusedJoins removes a table of which nothing is read from a join that cannot change the
// number of rows: a left join on its key, or an inner join along a foreign key.
func dropUnusedJoins(p *planner) {
	references := p.references()
	var visit func(at *plan.Node)
	visit = func(at *plan.Node) {
		if join, ok := (*at).(*plan.Join); ok {
			var rest plan.Node
			if join.Kind == plan.Left && dropIfUnused(join, references) {
				rest = join.Left
			} else if join.Kind == plan.Inner || join.Kind == plan.Semi {
				rest = p.withoutReferenced(join, join.Left, join.Right, references)
			}
			if rest == nil && join.Kind == plan.Inner {
				rest = p.withoutReferenced(join, join.Right, join.Left, references)
			}
			if rest != nil {
				*at = rest
				visit(at)
				return
			}
		}
		for _, input := range (*at).Parts().Inputs {
			visit(input)
		}
	}
	p.eachRoot(func(r root) { visit(r.at) })
}

// withoutReferenced returns the kept side, if the other is a whole table that its foreign key points at, and else nil.
func (p *planner) withoutReferenced(n *plan.Join, kept, other plan.Node, references []int) plan.Node {
	target, ok := other.(*plan.Scan)
	if !ok || len(n.Conditions) != 1 || n.Conditions[0].Op != plan.Call || !n.Conditions[0].IsComparison("=") {
		return nil
	}
	from, to := sides(n.Conditions[0], outputs(kept), plan.SetOf(target.Slots))
	if from == nil || from.Op != plan.Column || to.Op != plan.Column || !isUnique(target, plan.SlotSet{to.Slot: true}) ||
		references[to.Slot] > 1 || slices.ContainsFunc(target.Slots, func(slot plan.Slot) bool { return slot != to.Slot && references[slot] > 0 }) {
		return nil
	}
	scan := p.domain(from).scan
	if scan == nil || !slices.Contains(scan.Slots, from.Slot) {
		return nil
	}
	if table, ok := scan.Table.(source.Referrer); !ok || !table.References(slices.Index(scan.Slots, from.Slot), target.Table) {
		return nil
	}
	return p.place(kept, analyse(plan.New(plan.Not, value.Bool, plan.New(plan.IsNull, value.Bool, from))))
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
