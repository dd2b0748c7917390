package planner

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

func (p *planner) placeInJoin(n *plan.Join, conditions []condition) plan.Node {
	if n.Kind == plan.Inner {
		var inputs []plan.Node
		flatten(n, &inputs, &conditions)
		return p.innerJoin(inputs, conditions)
	}
	left, right := outputs(n.Left), outputs(n.Right)
	if weakenOuterJoin(n, rejectsNulls(conditions, left), rejectsNulls(conditions, right)) {
		return p.placeInJoin(n, conditions)
	}
	on := analyse(n.Conditions...)
	if n.Kind == plan.Full {
		n.Left = p.place(n.Left, nil)
		hash := &plan.Hash{Input: p.place(n.Right, nil)}
		hash.Keys, on = hashKeys(on, right, left)
		n.Right, n.Conditions = hash, inOrder(on)
		return p.filter(n, conditions)
	}
	above, onLeft := reading(conditions, right)
	on, onRight := split(on, func(c condition) bool { return c.Volatile || c.Free.Overlaps(left) })
	n.Left, n.Right = p.place(n.Left, onLeft), p.place(n.Right, onRight)
	if !plan.UsageOf(n.Right).Free.Overlaps(left) {
		n.Right, on = p.store(n.Right, on, left)
	}
	n.Conditions = inOrder(on)
	return p.filter(n, above)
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

// flatten collects the inputs and the conditions of a tree of inner joins.
func flatten(n plan.Node, inputs *[]plan.Node, conditions *[]condition) {
	switch n := n.(type) {
	case *plan.Join:
		if n.Kind == plan.Inner {
			flatten(n.Left, inputs, conditions)
			flatten(n.Right, inputs, conditions)
			*conditions = append(*conditions, analyse(n.Conditions...)...)
			return
		}
	case *plan.Project:
		if len(n.Defs) == 0 {
			flatten(n.Input, inputs, conditions)
			return
		}
	}
	*inputs = append(*inputs, n)
}

// store makes a planned node cheap to read again and again: it is hashed on the
// conditions that equate its rows with outer ones, or else just kept. The other
// conditions are returned.
func (p *planner) store(n plan.Node, conditions []condition, probing plan.SlotSet) (plan.Node, []condition) {
	keys, rest := hashKeys(conditions, outputs(n), probing)
	if len(keys) > 0 {
		hash := &plan.Hash{Input: n, Keys: keys, Seek: p.seek(n, keys)}
		if hash.Seek != nil {
			hash.TableRows = int64(min(p.tableRows(n), math.MaxInt64/2))
		}
		return hash, rest
	}
	switch n.(type) {
	case *plan.CommonScan, *plan.WorkScan, *plan.Hash, *plan.Materialize:
		return n, rest
	}
	return &plan.Materialize{Input: n}, rest
}

// hashKeys finds the equalities between an expression over the own slots and one
// over others. If probing is not nil, those must include one of it.
func hashKeys(conditions []condition, own, probing plan.SlotSet) (keys []plan.HashKey, rest []condition) {
	for _, c := range conditions {
		found := false
		if !c.Volatile && (c.Op == plan.Call || c.Op == plan.NotDistinct) && c.IsComparison("=") {
			for side := 0; side < 2 && !found; side++ {
				key, probe := c.Args[side], c.Args[1-side]
				keyReads, probeReads := plan.FreeInExprs(key), plan.FreeInExprs(probe)
				found = len(keyReads) > 0 && !readsBeyond(keyReads, own) && len(probeReads) > 0 && !probeReads.Overlaps(own) &&
					(probing == nil || probeReads.Overlaps(probing))
				if found {
					keys = append(keys, plan.HashKey{Key: key, Probe: probe, NullsMatch: c.Op == plan.NotDistinct})
				}
			}
		}
		if !found {
			rest = append(rest, c)
		}
	}
	return keys, rest
}
