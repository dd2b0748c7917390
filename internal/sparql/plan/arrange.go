package plan

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// arrange orders the operands of each join, given the variables that are
// likely to be bound when n runs.
func (t *translator) arrange(n Node, bound Set) {
	switch n := n.(type) {
	case *Join:
		n.Operands = t.sequence(n.Operands, bound.Intersect(n.Mentioned))
		for _, operand := range n.Operands {
			t.arrange(operand, bound)
			bound = bound.Union(operand.Vars().Certain, computedBy(operand))
		}
	case *Union:
		for _, operand := range n.Operands {
			t.arrange(operand, bound)
		}
	case *Optional:
		t.arrange(n.Left, bound)
		t.arrange(n.Right, bound.Union(n.Left.Vars().Possible))
	case *Minus:
		t.arrange(n.Left, bound)
		t.arrange(n.Right, bound.Union(n.Certain))
	default:
		if input, isolated := inputOf(n); isolated {
			t.arrange(input, SetOf(t.plan.Args...))
		} else if input != nil {
			t.arrange(input, boundBelow(n, bound))
		}
	}
}

// computedBy returns the variables that an operator ends by computing. They are
// likely to be bound after it, and having them beforehand saves it nothing.
func computedBy(n Node) Set {
	switch n := n.(type) {
	case *Extend:
		return n.Computed()
	case *Project:
		return computedBy(n.Input).Intersect(n.Kept)
	case *Filter:
		return computedBy(n.Input)
	}
	return nil
}

// boundBelow returns the variables that are bound for an operator's input.
func boundBelow(n Node, bound Set) Set {
	if e, ok := n.(*Extend); ok {
		for copied, original := range e.Aliases() {
			if bound.Has(copied) {
				bound = bound.Union(Set{original})
			}
		}
	}
	return bound
}

// inputOf returns the input of an operator that has just one, and whether
// outer bindings are kept from it.
func inputOf(n Node) (input Node, isolated bool) {
	switch n := n.(type) {
	case *Filter:
		return n.Input, false
	case *Extend:
		return n.Input, n.Volatile()
	case *Graph:
		return n.Input, false
	case *Project:
		return n.Input, false
	case *Distinct:
		return n.Input, false
	case *Template:
		return n.Input, true
	case *Describe:
		return n.Input, true
	case *Group:
		return n.Input, true
	case *Order:
		return n.Input, true
	case *Slice:
		return n.Input, true
	}
	return nil, false
}

// maxArranged bounds the quadratic search for an order. Larger joins run as written.
const maxArranged = 1000

// sequence picks operands one by one, the one with the best start first. A
// pattern's disconnected parts are placed apart, since something else may link them.
func (t *translator) sequence(operands []Node, bound Set) []Node {
	var left, chosen []Node
	whole := map[Node]*Match{}
	for _, operand := range operands {
		m, ok := operand.(*Match)
		if !ok {
			left = append(left, operand)
			continue
		}
		for _, part := range m.components() {
			left, whole[part] = append(left, part), m
		}
	}
	if len(left) > maxArranged {
		return operands
	}
	var last *Match
	for len(left) > 0 {
		best, bestCost := 0, never
		for i, operand := range left {
			if c := t.cost(operand, bound); c < bestCost || c == bestCost && len(computedBy(operand)) > 0 && len(computedBy(left[best])) == 0 {
				best, bestCost = i, c
			}
		}
		next := left[best]
		left = slices.Delete(left, best, best+1)
		bound = bound.Union(next.Vars().Certain, computedBy(next))
		if last != nil && whole[next] == last {
			chosen[len(chosen)-1] = merge([]*Match{chosen[len(chosen)-1].(*Match), next.(*Match)})
		} else {
			chosen = append(chosen, next)
		}
		last = whole[next]
	}
	return chosen
}

// components splits a pattern into parts that share no variable and no filter.
func (m *Match) components() []*Match {
	leader := map[Slot]Slot{}
	find := func(slot Slot) Slot {
		for {
			up, ok := leader[slot]
			if !ok {
				return slot
			}
			if further, ok := leader[up]; ok {
				leader[slot] = further
			}
			slot = up
		}
	}
	// link joins the variables' parts and returns one of them, or a constant.
	link := func(vars Set) Slot {
		if len(vars) == 0 {
			return DefaultGraph
		}
		for _, slot := range vars[1:] {
			if a, b := find(slot), find(vars[0]); a != b {
				leader[a] = b
			}
		}
		return vars[0]
	}
	var members []Slot
	for _, triple := range m.Triples {
		members = append(members, link(SetOf(triple.Terms[:]...)))
	}
	for _, f := range m.Filters {
		members = append(members, link(f.Reads.Intersect(m.Certain)))
	}
	var parts []*Match
	partOf := map[Slot]*Match{}
	for i, member := range members {
		part := partOf[find(member)]
		if part == nil {
			part = &Match{}
			partOf[find(member)], parts = part, append(parts, part)
		}
		if i < len(m.Triples) {
			part.Triples = append(part.Triples, m.Triples[i])
		} else {
			part.Filters = append(part.Filters, m.Filters[i-len(m.Triples)])
		}
	}
	for i, part := range parts {
		parts[i] = newMatch(part.Triples, part.Filters, m.Witnesses)
	}
	return parts
}

// cost ranks an operand by how many solutions it is likely to give.
type cost int

const (
	single       cost = iota // at most one solution
	fromSubject              // the values of a known subject
	listed                   // inline data
	fromObject               // the subjects of a known object
	reachable                // a path from a known end
	precomputed              // a subquery that runs once
	narrowed                 // the members of a class, or a filtered scan
	scan                     // every triple of a predicate
	everyPath                // a path with both ends free
	awaitsOthers             // a service whose endpoint another operand binds
	never
)

func (t *translator) cost(n Node, bound Set) cost {
	known := func(slot Slot) bool { return !slot.IsVariable() || bound.Has(slot) }
	switch n := n.(type) {
	case *Match:
		return t.matchCost(n, bound)
	case *Walk:
		if known(n.Subject) || known(n.Object) {
			return reachable
		}
		return everyPath
	case *Values:
		if n.Rows <= 1 || bound.Covers(n.Possible) {
			return single
		}
		return listed
	case *Service:
		if !known(n.Endpoint) {
			return awaitsOthers
		}
		return precomputed
	case *Join:
		least := awaitsOthers
		for _, operand := range n.Operands {
			least = min(least, t.cost(operand, bound))
		}
		return least
	case *Union:
		most := single
		for _, operand := range n.Operands {
			most = max(most, t.cost(operand, bound))
		}
		return most
	case *Optional:
		return t.cost(n.Left, bound)
	case *Minus:
		return t.cost(n.Left, bound)
	case *Filter:
		if _, ok := n.Input.(*Walk); ok {
			return t.cost(n.Input, bound.Union(picked(n.Conditions)))
		}
	}
	if input, isolated := inputOf(n); input != nil && !isolated {
		return t.cost(input, boundBelow(n, bound))
	}
	return precomputed
}

func (t *translator) matchCost(m *Match, bound Set) cost {
	if bound.Covers(m.Certain) {
		return single
	}
	least, pinned := scan, picked(m.Filters)
	if len(m.Filters) > 0 {
		least = narrowed
	}
	known := func(slot Slot) bool { return !slot.IsVariable() || bound.Has(slot) || pinned.Has(slot) }
	for _, triple := range m.Triples {
		predicate := triple.Terms[1]
		switch {
		case known(triple.Terms[0]):
			return fromSubject
		case !known(triple.Terms[2]):
		case !predicate.IsVariable() && t.plan.Constants[predicate.Constant()].Value == rdf.RDFType:
			least = min(least, narrowed)
		default:
			least = min(least, fromObject)
		}
	}
	return least
}

// picked returns the variables that the conditions are likely to leave few values.
func picked(conditions []*Expr) Set {
	return Reads(slices.DeleteFunc(slices.Clone(conditions), func(c *Expr) bool { return !c.picksTerms() }))
}

// picksTerms reports whether a condition is likely to leave a variable few values.
func (e *Expr) picksTerms() bool {
	call, ok := e.Source.(*algebra.Call)
	if !ok || len(e.Reads) != 1 {
		return e.Source == nil
	}
	return call.Func == algebra.Equal || call.Func == algebra.SameTerm || call.Func == algebra.In
}
