package plan

import "github.com/tpgwire/tpgwire/internal/sparql/algebra"

// scope is what a place in a query knows: its variables and its active graph.
type scope struct {
	*names
	graph  Slot
	params Set
}

// names maps variables to slots. A name has the slot that it has in the parent
// if that slot is inherited, and otherwise one of its own.
type names struct {
	t         *translator
	own       map[algebra.Var]Slot
	parent    *names
	inherited [2]Set
}

func (t *translator) topScope() scope {
	return scope{names: &names{t: t}, graph: DefaultGraph, params: SetOf(t.plan.Args...)}
}

func (n *names) find(name algebra.Var) (Slot, bool) {
	if slot, ok := n.own[name]; ok {
		return slot, true
	}
	if n.parent == nil {
		return 0, false
	}
	slot, ok := n.parent.find(name)
	return slot, ok && (n.inherited[0].Has(slot) || n.inherited[1].Has(slot))
}

func (n *names) slot(name algebra.Var) Slot {
	if slot, ok := n.t.args[name]; ok {
		return slot
	}
	slot, ok := n.find(name)
	if !ok {
		if n.own == nil {
			n.own = map[algebra.Var]Slot{}
		}
		slot = n.t.variable(name)
		n.own[name] = slot
	}
	return slot
}

func (n *names) slots(vars []algebra.Var) Set {
	slots := make([]Slot, len(vars))
	for i, name := range vars {
		slots[i] = n.slot(name)
	}
	return SetOf(slots...)
}

// seeing returns a scope that shares the visible variables and the parameters with s.
func (s scope) seeing(visible Set) scope {
	s.names = &names{t: s.t, parent: s.names, inherited: [2]Set{visible, s.params}}
	return s
}

// subquery returns a scope that shares only the projected variables with s.
func (s scope) subquery(projected Set) scope {
	s.names = &names{t: s.t, parent: s.names, inherited: [2]Set{projected}}
	return s
}
