package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// pushConditions moves each condition as near to its table as it can go. On the way, an outer
// join becomes an inner one if a condition would drop the rows that it fills with NULLs.
func pushConditions(p *planner) {
	p.eachRoot(func(r root) { *r.at = p.place(*r.at, nil) })
}

// condition is one conjunct of a WHERE, ON or HAVING clause.
type condition struct {
	*plan.Expr
	plan.Usage
	// optional tells that it follows from another, and is worth testing only on a single table.
	optional bool
}

func analyse(exprs ...*plan.Expr) []condition {
	var conditions []condition
	for _, e := range exprs {
		for _, conjunct := range plan.Conjuncts(e) {
			conditions = append(conditions, condition{Expr: conjunct, Usage: plan.UsageOf(nil, conjunct)})
		}
	}
	return conditions
}

// inOrder returns the conditions' expressions, with those that run subqueries last.
func inOrder(conditions []condition) []*plan.Expr {
	slow, fast := split(conditions, condition.HasSubquery)
	var exprs []*plan.Expr
	for _, c := range append(fast, slow...) {
		exprs = append(exprs, c.Expr)
	}
	return exprs
}

// reading splits conditions by whether they read one of the slots.
func reading(conditions []condition, slots plan.SlotSet) (readers, others []condition) {
	return split(conditions, func(c condition) bool { return c.Free.Overlaps(slots) })
}

// place returns a plan for the rows of n that pass the conditions, none of which is volatile.
func (p *planner) place(n plan.Node, conditions []condition) plan.Node {
	p.check()
	switch n := n.(type) {
	case *plan.Filter:
		volatile, movable := split(analyse(n.Conditions...), func(c condition) bool { return c.Volatile })
		local, fixed := reading(movable, outputs(n.Input))
		return gate(filtered(p.place(n.Input, append(local, conditions...)), inOrder(volatile)), fixed)
	case *plan.Project:
		below, above := substituteAll(conditions, n.Defs)
		n.Input = p.place(n.Input, below)
		return apply(n, above)
	case *plan.Join:
		return p.placeInJoin(n, conditions)
	case *plan.Sort:
		n.Input = p.place(n.Input, conditions)
		return n
	case *plan.Expand:
		above, below := reading(conditions, plan.SetOf(n.Parts().Slots))
		n.Input = p.place(n.Input, below)
		return apply(n, above)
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
	return apply(n, conditions)
}

func apply(n plan.Node, conditions []condition) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	local, fixed := reading(conditions, outputs(n))
	return gate(filtered(n, inOrder(local)), fixed)
}

// gate applies conditions that do not depend on the rows of n.
func gate(n plan.Node, conditions []condition) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	return &plan.Filter{Input: n, Conditions: inOrder(conditions), Once: true}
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
	return apply(n, above)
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
	return apply(n, conditions)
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
	return apply(n, above)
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

func (p *planner) placeInJoin(n *plan.Join, where []condition) plan.Node {
	left, right := outputs(n.Left), outputs(n.Right)
	if weakenOuterJoin(n, rejectsNulls(where, left), rejectsNulls(where, right)) {
		return p.placeInJoin(n, where)
	}
	on := analyse(n.Conditions...)
	var above, onLeft, onRight []condition
	switch n.Kind {
	case plan.Full:
		above = where
	case plan.Inner, plan.Semi:
		on = append(on, where...)
		on, onLeft = split(on, func(c condition) bool { return c.Volatile || c.Free.Overlaps(right) })
	default:
		above, onLeft = split(where, func(c condition) bool { return c.Free.Overlaps(right) || c.Free[n.Mark] })
	}
	if n.Kind != plan.Full {
		// A guarded condition that was lifted out of a subquery stays behind the subquery's keys.
		on, onRight = split(on, func(c condition) bool {
			return c.Volatile || c.Free.Overlaps(left) || n.Kind >= plan.Semi && isGuarded(c.Expr)
		})
	}
	for _, c := range on {
		if c.Op == plan.Or && n.Kind != plan.Full && !c.Volatile {
			if onRight = appendImplied(onRight, c.Expr, left); n.Kind == plan.Inner || n.Kind == plan.Semi {
				onLeft = appendImplied(onLeft, c.Expr, right)
			}
		}
	}
	on = slices.DeleteFunc(on, func(c condition) bool { return c.optional })
	n.Left, n.Right, n.Conditions = p.place(n.Left, onLeft), p.place(n.Right, onRight), inOrder(on)
	return apply(n, above)
}

// appendImplied adds what an OR across tables demands of the side that lacks the other slots.
// That may be an OR across tables again, which then only serves to derive more.
func appendImplied(conditions []condition, e *plan.Expr, others plan.SlotSet) []condition {
	for _, c := range analyse(implied(e, others)) {
		c.optional = true
		conditions = append(conditions, c)
	}
	return conditions
}

// weakenOuterJoin stops a join from making the NULL-extended rows that would be
// filtered out anyway, and reports whether that changed it.
func weakenOuterJoin(n *plan.Join, needsLeft, needsRight bool) bool {
	switch {
	case n.Kind == plan.Left && needsRight:
		n.Kind = plan.Inner
	case n.Kind == plan.Full && needsLeft:
		n.Kind = plan.Left
	case n.Kind == plan.Full && needsRight:
		n.Kind, n.Left, n.Right = plan.Left, n.Right, n.Left
	default:
		return false
	}
	return true
}

// rejectsNulls reports whether some condition fails when all the slots are NULL.
func rejectsNulls(conditions []condition, slots plan.SlotSet) bool {
	return slices.ContainsFunc(conditions, func(c condition) bool { return failsOnNulls(c.Expr, slots) })
}

func failsOnNulls(e *plan.Expr, slots plan.SlotSet) bool {
	switch {
	case e.Op == plan.And:
		return slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return failsOnNulls(arg, slots) })
	case e.Op == plan.Or:
		return !slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return !failsOnNulls(arg, slots) })
	case e.Op == plan.Not && e.Args[0].Op == plan.IsNull:
		return nullOnNulls(e.Args[0].Args[0], slots)
	case e.Op == plan.AnyArray:
		return e.Call.Strict && nullOnNulls(e.Args[0], slots)
	}
	return nullOnNulls(e, slots)
}

func nullOnNulls(e *plan.Expr, slots plan.SlotSet) bool {
	if e.Op == plan.Not || e.Op == plan.Call && e.Call.Strict {
		return slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return nullOnNulls(arg, slots) })
	}
	return e.Op == plan.Column && slots[e.Slot]
}
