package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// dropUnusedColumns removes what nothing reads. That is required, since such a column must not fail the query.
func dropUnusedColumns(p *planner) {
	u := usage{needed: make([]bool, len(p.query.SlotNames))}
	u.need(p.query.Outputs...)
	u.prune(&p.query.Root)
	// A table is pruned once all its scans have been passed, and those are in tables that come before it.
	for len(u.tables) > 0 {
		at := max(0, slices.IndexFunc(u.tables, func(t *plan.CommonTable) bool { return len(u.scans[t]) == t.References }))
		t := u.tables[at]
		u.tables = slices.Delete(u.tables, at, at+1)
		for i, e := range t.Exprs {
			if len(u.scans[t]) == t.References && !slices.ContainsFunc(u.scans[t], func(scan *plan.CommonScan) bool { return u.needed[scan.Slots[i]] }) {
				t.Exprs[i] = plan.NewConst(value.Null, e.Type)
			}
		}
		u.need(t.Exprs...)
		u.prune(&t.Input)
	}
}

// usage has the slots that are read by what has been passed so far.
type usage struct {
	needed []bool
	pruned map[*plan.Subquery]bool
	// tables are those still to be pruned.
	tables []*plan.CommonTable
	scans  map[*plan.CommonTable][]*plan.CommonScan
}

func (u *usage) need(exprs ...*plan.Expr) {
	for _, e := range exprs {
		u.need(e.Args...)
		if u.needed[e.Slot] = true; e.Query != nil && !u.pruned[e.Query] {
			if u.pruned == nil {
				u.pruned = map[*plan.Subquery]bool{}
			}
			u.pruned[e.Query] = true
			u.prune(&e.Query.Root)
		}
	}
}

func (u *usage) prune(at *plan.Node) {
	for input := u.drop(*at); input != nil; input = u.drop(*at) {
		*at = input
	}
	parts := (*at).Parts()
	for _, e := range parts.Exprs {
		u.need(*e)
	}
	if scan, ok := (*at).(*plan.CommonScan); ok {
		u.noteScan(scan)
	}
	// The right side of a join goes first, as it may read the left's slots.
	for _, input := range slices.Backward(parts.Inputs) {
		u.prune(input)
	}
}

func (u *usage) noteScan(scan *plan.CommonScan) {
	t := scan.Table
	if u.scans == nil {
		u.scans = map[*plan.CommonTable][]*plan.CommonScan{}
	}
	if u.scans[t] = append(u.scans[t], scan); len(u.scans[t]) == 1 {
		u.tables = append(u.tables, t)
	}
	for slot := range t.Usage.Free {
		u.needed[slot] = true
	}
}

// drop removes the columns of n that nothing reads. If n then does nothing, it returns its input.
func (u *usage) drop(n plan.Node) plan.Node {
	switch n := n.(type) {
	case *plan.Project:
		n.Defs = slices.DeleteFunc(n.Defs, func(def plan.Def) bool { return !u.needed[def.Slot] && !plan.Volatile(def.Expr) })
		if len(n.Defs) == 0 {
			return n.Input
		}
	case *plan.Filter:
		if len(n.Conditions) == 0 {
			return n.Input
		}
	case *plan.Window:
		n.Calls = slices.DeleteFunc(n.Calls, func(call *plan.WindowCall) bool { return !u.needed[call.Slot] })
		if len(n.Calls) == 0 {
			return n.Input
		}
	case *plan.Aggregate:
		n.Calls = slices.DeleteFunc(n.Calls, func(call *plan.AggregateCall) bool { return !u.needed[call.Slot] && !plan.Volatile(call.Args...) })
	case *plan.Append:
		for i := len(n.Slots) - 1; i >= 0; i-- {
			if u.needed[n.Slots[i]] {
				continue
			}
			n.Slots = slices.Delete(n.Slots, i, i+1)
			for j := range n.Branches {
				n.Branches[j].Exprs = slices.Delete(n.Branches[j].Exprs, i, i+1)
			}
		}
	}
	return nil
}
