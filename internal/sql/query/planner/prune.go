package planner

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// demand tells how the rows of a node are going to be read.
type demand struct {
	bound      *plan.Bound
	duplicates source.Duplicates
	// weight is where a scan that counts duplicates reports the slot of the count.
	weight *plan.Slot
}

var justOne = &plan.Bound{Count: plan.NewConst(value.NewInt(1), value.Int8)}

// need marks the slots that the expressions read, and plans their subqueries.
func (p *planner) need(exprs ...*plan.Expr) {
	for _, e := range exprs {
		if e == nil {
			continue
		}
		p.need(e.Args...)
		switch e.Op {
		case plan.Column:
			p.needed[e.Slot] = true
		case plan.ExistsQuery:
			p.planRoot(&e.Query.Root, demand{bound: justOne, duplicates: source.Ignored})
		case plan.AnyQuery:
			p.planRoot(&e.Query.Root, demand{duplicates: source.Ignored})
		case plan.ScalarQuery, plan.ArrayQuery:
			p.planRoot(&e.Query.Root, demand{})
		}
	}
}

// needParts marks what n itself reads, and reports whether any of it is volatile.
func (p *planner) needParts(n plan.Node) (volatile bool) {
	var exprs []*plan.Expr
	for _, e := range n.Parts().Exprs {
		exprs = append(exprs, *e)
	}
	p.need(exprs...)
	return plan.Volatile(exprs...)
}

// kept returns the slots of n that are read above it.
func (p *planner) kept(n plan.Node) []plan.Slot {
	return slices.DeleteFunc(plan.Outputs(n), func(slot plan.Slot) bool { return !p.needed[slot] })
}

// prune finishes the plan of n, once all that reads its slots has been passed.
func (p *planner) prune(n plan.Node, d demand) plan.Node {
	if p.failed() {
		return n
	}
	if input := p.dropUnused(n); input != nil {
		return p.prune(input, d)
	}
	// A Hash or Sort stores what is read above it, apart from its keys.
	switch n := n.(type) {
	case *plan.Hash:
		n.Keep = p.kept(n.Input)
	case *plan.Materialize:
		n.Keep = p.kept(n.Input)
	case *plan.Window:
		n.Keep = p.kept(n.Input)
	case *plan.Sort:
		if d.duplicates == source.Counted {
			return p.prune(n.Input, d)
		}
		n.Keep, n.Bound = p.kept(n.Input), d.bound
	case *plan.Join:
		if n.Kind != plan.Inner {
			n.KeepRight = p.kept(n.Right)
		}
		if n.Kind == plan.Full {
			n.KeepLeft = p.kept(n.Left)
		}
	}
	if p.needParts(n) {
		d = demand{}
	}
	switch n := n.(type) {
	case *plan.Scan:
		p.request(n, d)
	case *plan.CommonScan:
		p.need(n.Table.Exprs...)
		p.planRoot(&n.Table.Input, demand{})
	case *plan.Join:
		// The right side goes first, as it may read the left's slots.
		n.Right = p.prune(n.Right, demand{})
		if n.Kind != plan.Left {
			d.bound = nil
		}
		n.Left = p.prune(n.Left, demand{bound: d.bound})
	default:
		d = passOn(n, d)
		for _, input := range n.Parts().Inputs {
			*input = p.prune(*input, d)
		}
	}
	return n
}

// dropUnused removes the columns of n that nothing reads. If n then does
// nothing, it returns its input.
func (p *planner) dropUnused(n plan.Node) plan.Node {
	switch n := n.(type) {
	case *plan.Project:
		n.Defs = slices.DeleteFunc(n.Defs, func(def plan.Def) bool { return !p.needed[def.Slot] && !plan.Volatile(def.Expr) })
		if len(n.Defs) == 0 {
			return n.Input
		}
	case *plan.Filter:
		if len(n.Conditions) == 0 {
			return n.Input
		}
	case *plan.Window:
		n.Calls = slices.DeleteFunc(n.Calls, func(call *plan.WindowCall) bool { return !p.needed[call.Slot] })
		if len(n.Calls) == 0 {
			return n.Input
		}
	case *plan.Aggregate:
		n.Calls = slices.DeleteFunc(n.Calls, func(call *plan.AggregateCall) bool { return !p.needed[call.Slot] && !plan.Volatile(call.Args...) })
	case *plan.Append:
		for i := len(n.Slots) - 1; i >= 0; i-- {
			if p.needed[n.Slots[i]] {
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

// passOn returns what n demands of its inputs, given what is demanded of it.
func passOn(n plan.Node, d demand) demand {
	switch n := n.(type) {
	case *plan.Project:
		return d
	case *plan.Filter:
		if !n.Once {
			d.bound = nil
		}
		return d
	case *plan.Append:
		if d.duplicates == source.Counted {
			return demand{}
		}
		return d
	case *plan.Limit:
		if n.Count != nil && n.Ties == nil && !plan.Volatile(n.Count, n.Offset) {
			return demand{bound: &plan.Bound{Count: n.Count, Offset: n.Offset}}
		}
	case *plan.Distinct:
		return demand{duplicates: source.Ignored}
	case *plan.Aggregate:
		return aggregateDemand(n)
	}
	return demand{}
}

var ignoresDuplicates = map[string]bool{"min": true, "max": true, "bool_and": true, "bool_or": true, "every": true}

func aggregateDemand(n *plan.Aggregate) demand {
	d := demand{duplicates: source.Ignored}
	for _, call := range n.Calls {
		if call.IsCount() && call.Order == nil {
			d = demand{duplicates: source.Counted, weight: &n.Weight}
		} else if !call.Distinct && !ignoresDuplicates[call.Call.Name] {
			return demand{}
		}
	}
	for _, e := range n.Parts().Exprs {
		if plan.Volatile(*e) {
			return demand{}
		}
	}
	return d
}

// request asks the table for a way to read what is needed of it.
func (p *planner) request(n *plan.Scan, d demand) {
	if p.NoPushdown {
		d = demand{}
	}
	for i, slot := range n.Slots {
		if p.needed[slot] || p.NoPushdown {
			n.Request.Columns = append(n.Request.Columns, i)
		}
	}
	n.Bound, n.Request.Limited, n.Request.Duplicates = d.bound, d.bound != nil, d.duplicates
	if d.duplicates == source.Counted {
		n.Weight = p.query.NewSlot("weight")
		*d.weight = n.Weight
	}
	var err error
	if n.Access, err = n.Table.Scan(n.Request); p.err == nil {
		p.err = err
	}
}
