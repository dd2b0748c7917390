package plan

import "slices"

// Parts points at what a node is made of, so that one piece of code can read or
// rewrite nodes of any kind.
type Parts struct {
	Inputs []*Node
	// Exprs leaves out those that are nil.
	Exprs []**Expr
	// Slots are those that the node itself fills.
	Slots []Slot
	// Opaque tells that the slots of the inputs cannot be read above the node.
	Opaque bool
}

func (p *Parts) add(exprs ...**Expr) {
	for _, e := range exprs {
		if *e != nil {
			p.Exprs = append(p.Exprs, e)
		}
	}
}

func (p *Parts) addList(exprs []*Expr) {
	for i := range exprs {
		p.add(&exprs[i])
	}
}

func (p *Parts) addKeys(keys []SortKey) {
	for i := range keys {
		p.add(&keys[i].Expr)
	}
}

func (p *Parts) addDefs(defs []Def) {
	for i := range defs {
		p.add(&defs[i].Expr)
		p.addSlot(defs[i].Slot)
	}
}

func (p *Parts) addSlot(slot Slot) {
	if slot != NoSlot {
		p.Slots = append(p.Slots, slot)
	}
}

func (p *Parts) addBranch(b *Branch) {
	p.Inputs = append(p.Inputs, &b.Input)
	p.addList(b.Exprs)
}

func over(inputs ...*Node) Parts { return Parts{Inputs: inputs} }

func filling(slots []Slot) Parts { return Parts{Slots: slices.Clip(slots), Opaque: true} }

func combining(slots []Slot, branches []Branch) Parts {
	p := filling(slots)
	for i := range branches {
		p.addBranch(&branches[i])
	}
	return p
}

func (n *Scan) Parts() Parts {
	p := filling(n.Slots)
	p.addSlot(n.Weight)
	p.addList(n.Args)
	p.addList(n.Operands)
	if n.Bound != nil {
		p.add(&n.Bound.Count, &n.Bound.Offset)
	}
	return p
}

func (n *Values) Parts() Parts {
	p := filling(n.Slots)
	for _, row := range n.Rows {
		p.addList(row)
	}
	return p
}

func (n *Filter) Parts() Parts {
	p := over(&n.Input)
	p.addList(n.Conditions)
	return p
}

func (n *Project) Parts() Parts {
	p := over(&n.Input)
	p.addDefs(n.Defs)
	return p
}

func (n *Expand) Parts() Parts {
	p := over(&n.Input)
	for _, call := range n.Calls {
		p.add(&call.Expr)
		p.Slots = append(p.Slots, call.Slots...)
	}
	p.addSlot(n.Ordinality)
	return p
}

func (n *Join) Parts() Parts {
	p := over(&n.Left, &n.Right)
	p.addList(n.Conditions)
	p.addSlot(n.Mark)
	for i := range n.Keys {
		p.add(&n.Keys[i].Left, &n.Keys[i].Right)
		p.addSlot(n.Keys[i].Passed)
	}
	if r := n.Range; r != nil {
		p.add(&r.Low, &r.Upper, &r.High, &r.Lower)
	}
	return p
}

func (n *Fetch) Parts() Parts {
	p := over(&n.Input)
	p.add(&n.ID)
	p.Slots = slices.Clip(n.Slots)
	return p
}

func (n *Sieve) Parts() Parts {
	p := over(&n.Input)
	p.add(&n.Key, &n.Passed)
	return p
}

func (n *Aggregate) Parts() Parts {
	p := over(&n.Input)
	p.Opaque = true
	p.addDefs(n.Keys)
	p.addSlot(n.SetSlot)
	for _, call := range n.Calls {
		p.addSlot(call.Slot)
		p.addList(call.Args)
		p.addKeys(call.Order)
		p.add(&call.Filter)
	}
	return p
}

func (n *Window) Parts() Parts {
	p := over(&n.Input)
	p.addList(n.Partition)
	p.addKeys(n.Order)
	for _, call := range n.Calls {
		p.addSlot(call.Slot)
		p.addList(call.Args)
		p.add(&call.Filter)
		for _, bound := range []*FrameBound{&call.Start, &call.End} {
			p.add(&bound.Offset, &bound.Edge, &bound.Key)
		}
	}
	return p
}

func (n *Sort) Parts() Parts {
	p := over(&n.Input)
	p.addKeys(n.Keys)
	if n.Bound != nil {
		p.add(&n.Bound.Count, &n.Bound.Offset)
	}
	return p
}

func (n *Distinct) Parts() Parts {
	p := over(&n.Input)
	p.addList(n.Keys)
	return p
}

func (n *Limit) Parts() Parts {
	p := over(&n.Input)
	p.add(&n.Count, &n.Offset)
	p.addList(n.Ties)
	return p
}

func (n *Append) Parts() Parts { return combining(n.Slots, n.Branches) }
func (n *SetOp) Parts() Parts  { return combining(n.Slots, n.Branches) }

// Parts leaves out the table, which other scans may share.
func (n *CommonScan) Parts() Parts { return filling(n.Slots) }

func (n *Recursive) Parts() Parts {
	p := filling(n.Slots)
	p.addSlot(n.Round)
	p.addBranch(&n.Base)
	p.addBranch(&n.Step)
	return p
}

func (n *WorkScan) Parts() Parts {
	p := filling(n.Slots)
	p.add(&n.Round)
	return p
}
