package planner

import "github.com/tpgwire/tpgwire/internal/sql/query/plan"

// place returns a plan for the rows of n that pass the conditions, none of which
// is volatile.
func (p *planner) place(n plan.Node, conditions []condition) plan.Node {
	if p.failed() {
		return n
	}
	if p.NoOptimize {
		return p.placeAsWritten(n)
	}
	switch n := n.(type) {
	case *plan.Filter:
		volatile, movable := split(analyse(n.Conditions...), func(c condition) bool { return c.Volatile })
		local, fixed := reading(movable, outputs(n.Input))
		return gate(plainFilter(p.place(n.Input, append(local, conditions...)), volatile), fixed)
	case *plan.Project:
		return p.placeInProject(n, conditions)
	case *plan.Join:
		return p.placeInJoin(n, conditions)
	case *plan.Scan:
		return p.placeInScan(n, conditions)
	case *plan.CommonScan:
		if inlined := inline(n); inlined != nil {
			return p.place(inlined, conditions)
		}
	case *plan.Sort:
		n.Input = p.place(n.Input, conditions)
		return n
	case *plan.Expand:
		above, below := reading(conditions, plan.SetOf(n.Parts().Slots))
		n.Input = p.place(n.Input, below)
		return p.filter(n, above)
	case *plan.Distinct:
		return p.placeByKeys(n, &n.Input, n.Keys, conditions)
	case *plan.Window:
		return p.placeByKeys(n, &n.Input, n.Partition, conditions)
	case *plan.Aggregate:
		return p.placeInAggregate(n, conditions)
	case *plan.Append:
		return p.placeInAppend(n, conditions)
	}
	for _, input := range n.Parts().Inputs {
		*input = p.place(*input, nil)
	}
	return p.filter(n, conditions)
}

func (p *planner) placeAsWritten(n plan.Node) plan.Node {
	for _, input := range n.Parts().Inputs {
		*input = p.place(*input, nil)
	}
	if join, ok := n.(*plan.Join); ok && join.Kind == plan.Full {
		join.Right = &plan.Hash{Input: join.Right}
	}
	return n
}

// inline returns the query of a common table that need not be stored, or nil.
func inline(n *plan.CommonScan) plan.Node {
	t := n.Table
	if t.References > 1 || t.Materialize || t.Usage.Volatile {
		return nil
	}
	return &plan.Project{Input: t.Input, Defs: defsOf(n.Slots, t.Exprs)}
}

func defsOf(slots []plan.Slot, exprs []*plan.Expr) []plan.Def {
	defs := make([]plan.Def, len(slots))
	for i, slot := range slots {
		defs[i] = plan.Def{Slot: slot, Expr: exprs[i]}
	}
	return defs
}

func (p *planner) placeInProject(n *plan.Project, conditions []condition) plan.Node {
	if len(n.Defs) == 0 {
		return p.place(n.Input, conditions)
	}
	below, above := substituteAll(conditions, n.Defs)
	n.Input = p.place(n.Input, below)
	return p.filter(n, above)
}

// placeByKeys moves below n the conditions that read only its keys, and so keep
// or drop whole groups.
func (p *planner) placeByKeys(n plan.Node, input *plan.Node, keys []*plan.Expr, conditions []condition) plan.Node {
	var others plan.SlotSet
	if len(conditions) > 0 {
		others = outputs(n)
		for _, key := range keys {
			delete(others, key.Slot)
		}
	}
	above, below := reading(conditions, others)
	*input = p.place(*input, below)
	return p.filter(n, above)
}

func (p *planner) placeInAggregate(n *plan.Aggregate, conditions []condition) plan.Node {
	var below []condition
	if len(n.Sets) == 1 && len(n.Keys) > 0 {
		results := plan.SetOf(n.Parts().Slots[len(n.Keys):])
		var onKeys, stuck []condition
		conditions, onKeys = reading(conditions, results)
		below, stuck = substituteAll(onKeys, n.Keys)
		conditions = append(conditions, stuck...)
	}
	n.Input = p.place(n.Input, below)
	return p.filter(n, conditions)
}

func (p *planner) placeInAppend(n *plan.Append, conditions []condition) plan.Node {
	// Each branch gets a copy of a condition, so only small ones go down, unless there are few branches.
	const maxCopies = 1 << 16
	above, movable := split(conditions, func(c condition) bool { return c.HasSubquery() || size(c.Expr)*len(n.Branches) > maxCopies })
	for i := range n.Branches {
		branch := &n.Branches[i]
		below, stuck := substituteAll(movable, defsOf(n.Slots, branch.Exprs))
		if len(stuck) > 0 { // they are checked for every branch, which does no harm
			above, movable = append(above, movable...), nil
		}
		branch.Input = p.place(branch.Input, below)
	}
	return p.filter(n, above)
}

// substituteAll rewrites conditions on the slots of defs as conditions on what
// those are computed from, where that repeats no costly or volatile work.
func substituteAll(conditions []condition, defs []plan.Def) (rewritten, stuck []condition) {
	if len(conditions) == 0 {
		return nil, nil
	}
	const maxGrowth = 200
	exprs, defined := map[plan.Slot]*plan.Expr{}, plan.SlotSet{}
	for _, def := range defs {
		exprs[def.Slot], defined[def.Slot] = def.Expr, true
	}
	for _, c := range conditions {
		if !c.Free.Overlaps(defined) {
			rewritten = append(rewritten, c)
			continue
		}
		growth := 0
		e := c.Replace(func(e *plan.Expr) *plan.Expr {
			def := exprs[e.Slot]
			if def != nil && growth <= maxGrowth {
				growth += size(def) - 1
			}
			return def
		})
		if growth > 0 && size(c.Expr)+growth > maxGrowth || e.HasSubquery() || plan.Volatile(e) {
			stuck = append(stuck, c)
		} else {
			rewritten = append(rewritten, analyse(e)...)
		}
	}
	return rewritten, stuck
}

func size(e *plan.Expr) int {
	n := 1
	for _, arg := range e.Args {
		n += size(arg)
	}
	return n
}

// filter applies conditions to a planned node. If they compare its rows with an
// outer row, the node is hashed once instead of being read for each outer row.
func (p *planner) filter(n plan.Node, conditions []condition) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	own := outputs(n)
	conditions, fixed := reading(conditions, own)
	correlated, local := split(conditions, func(c condition) bool { return readsBeyond(c.Free, own) })
	if len(correlated) == 0 {
		return gate(plainFilter(n, local), fixed)
	}
	if usage := plan.UsageOf(n); len(usage.Free) > 0 || usage.Volatile {
		return gate(plainFilter(n, conditions), fixed)
	}
	stored, rest := p.store(plainFilter(n, local), correlated, nil)
	return gate(plainFilter(stored, rest), fixed)
}

func readsBeyond(free, own plan.SlotSet) bool {
	for slot := range free {
		if !own[slot] {
			return true
		}
	}
	return false
}

func plainFilter(n plan.Node, conditions []condition) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	return &plan.Filter{Input: n, Conditions: inOrder(conditions)}
}

// gate applies conditions that do not depend on the rows of n.
func gate(n plan.Node, conditions []condition) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	return &plan.Filter{Input: n, Conditions: inOrder(conditions), Once: true}
}
