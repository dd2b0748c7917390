package plan

import (
	"maps"

	"github.com/tpgwire/tpgwire/internal/sql/function"
)

// Walker visits nodes and expressions, those of subqueries and common tables
// included. It enters each subquery and common table once.
type Walker struct {
	// Node is called before the node's parts are visited. It may change them.
	Node func(Node, Parts)
	// Expr is called for each part of each expression.
	Expr func(*Expr)

	// table, if set, may deal with a common table in place of a visit.
	table   func(*CommonTable) (done bool)
	entered map[*Node]bool
}

func (w *Walker) enter(root *Node) bool {
	if w.entered[root] {
		return false
	}
	if w.entered == nil {
		w.entered = map[*Node]bool{}
	}
	w.entered[root] = true
	return true
}

// Walk visits n and all below it.
func (w *Walker) Walk(n Node) {
	parts := n.Parts()
	if scan, ok := n.(*CommonScan); ok && (w.table == nil || !w.table(scan.Table)) && w.enter(&scan.Table.Input) {
		parts.addBranch(&scan.Table.Branch)
	}
	if w.Node != nil {
		w.Node(n, parts)
	}
	for _, e := range parts.Exprs {
		w.WalkExpr(*e)
	}
	for _, input := range parts.Inputs {
		w.Walk(*input)
	}
}

// WalkExpr visits e and all below it.
func (w *Walker) WalkExpr(e *Expr) {
	if w.Expr != nil {
		w.Expr(e)
	}
	if e.Query != nil && w.enter(&e.Query.Root) {
		w.Walk(e.Query.Root)
	}
	for _, arg := range e.Args {
		w.WalkExpr(arg)
	}
}

// SlotSet is a set of slots.
type SlotSet map[Slot]bool

// SetOf returns the set of the given slots.
func SetOf(slots []Slot) SlotSet {
	set := make(SlotSet, len(slots))
	for _, slot := range slots {
		set[slot] = true
	}
	return set
}

// Overlaps reports whether the sets share a slot. It takes time in line with s.
func (s SlotSet) Overlaps(other SlotSet) bool {
	for slot := range s {
		if other[slot] {
			return true
		}
	}
	return false
}

// Within reports whether other has every slot of s.
func (s SlotSet) Within(other SlotSet) bool {
	for slot := range s {
		if !other[slot] {
			return false
		}
	}
	return true
}

// Usage is what a plan or an expression depends on.
type Usage struct {
	// Free are the slots that it reads but does not fill.
	Free SlotSet
	// Volatile tells that it calls a volatile function.
	Volatile bool
}

func usage(walk func(*Walker)) Usage {
	u := Usage{Free: SlotSet{}}
	var filled []Slot
	walk(&Walker{
		Node: func(_ Node, parts Parts) { filled = append(filled, parts.Slots...) },
		Expr: func(e *Expr) {
			if e.Op == Column {
				u.Free[e.Slot] = true
			} else if e.Call != nil && e.Call.Volatility == function.Volatile {
				u.Volatile = true
			}
		},
		table: func(t *CommonTable) bool {
			if t.Usage != nil {
				maps.Copy(u.Free, t.Usage.Free)
				u.Volatile = u.Volatile || t.Usage.Volatile
			}
			return t.Usage != nil
		},
	})
	for _, slot := range filled {
		delete(u.Free, slot)
	}
	return u
}

// UsageOf analyses a plan, together with expressions over its rows.
func UsageOf(n Node, exprs ...*Expr) Usage {
	return usage(func(w *Walker) {
		if n != nil {
			w.Walk(n)
		}
		for _, e := range exprs {
			if e != nil {
				w.WalkExpr(e)
			}
		}
	})
}

// FreeInExprs returns the slots that the expressions, which may be nil, read.
func FreeInExprs(exprs ...*Expr) SlotSet { return UsageOf(nil, exprs...).Free }

// Reads returns the slots that a node's own expressions read.
func (p Parts) Reads() SlotSet {
	return usage(func(w *Walker) {
		for _, e := range p.Exprs {
			w.WalkExpr(*e)
		}
	}).Free
}

// Volatile reports whether one of the expressions calls a volatile function.
func Volatile(exprs ...*Expr) bool { return UsageOf(nil, exprs...).Volatile }

// Outputs returns the slots that can be read above n.
func Outputs(n Node) []Slot { return appendOutputs(nil, n) }

func appendOutputs(slots []Slot, n Node) []Slot {
	switch n := n.(type) {
	case *Join:
		if slots = appendOutputs(slots, n.Left); n.Kind < Semi {
			return appendOutputs(slots, n.Right)
		} else if n.Kind == Mark {
			return append(slots, n.Mark)
		}
		return slots
	case *Values:
		return append(slots, n.Slots...)
	case *Append:
		return append(slots, n.Slots...)
	}
	parts := n.Parts()
	if !parts.Opaque {
		for _, input := range parts.Inputs {
			slots = appendOutputs(slots, *input)
		}
	}
	return append(slots, parts.Slots...)
}

// IsLateral reports whether the right side reads slots of the left.
func (n *Join) IsLateral() bool {
	free := UsageOf(n.Right).Free
	return len(free) > 0 && free.Overlaps(SetOf(Outputs(n.Left)))
}
