package einsum

import (
	"encoding/binary"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// graph is a cursor's search graph, built as far as runs have needed it.
// Components and products alternate: a component is solved by a step, which binds
// one label and leaves a product of smaller components.
//
// The components at work at one time have disjoint or nested label sets. So none
// is at work twice, and each holds its own running state.
type graph struct {
	cursor *Cursor
	// slots is indexed by operand and by the bit set of its bound dimensions.
	slots      [][1 << hypertrie.MaxDepth]*slot
	components map[string]*component
	steps      int
}

func newGraph(c *Cursor) graph {
	g := graph{cursor: c, components: map[string]*component{}}
	g.slots = make([][1 << hypertrie.MaxDepth]*slot, len(c.plan.spec.Operands))
	for operand := range g.slots {
		g.slots[operand][0] = &slot{}
	}
	return g
}

// labelSet is sorted.
type labelSet []Label

func (s labelSet) has(label Label) bool {
	_, found := slices.BinarySearch(s, label)
	return found
}

func (s labelSet) without(label Label) labelSet {
	return slices.DeleteFunc(slices.Clone(s), func(other Label) bool { return other == label })
}

// slotFor returns an operand's slot while the given labels are unbound, and the
// labels of that slot's dimensions.
func (g *graph) slotFor(operand int, unbound labelSet) (*slot, []Label) {
	var bound int
	var free []Label
	for dim, label := range g.cursor.plan.spec.Operands[operand] {
		if unbound.has(label) {
			free = append(free, label)
		} else {
			bound |= 1 << dim
		}
	}
	if g.slots[operand][bound] == nil {
		g.slots[operand][bound] = &slot{}
	}
	return g.slots[operand][bound], free
}

// neighbours calls visit for each label that shares an operand or a filter with
// the given one.
func (p *Plan) neighbours(label Label, visit func(Label)) {
	for _, operand := range p.labels[label].operands {
		for _, other := range p.spec.Operands[operand] {
			visit(other)
		}
	}
	for _, filter := range p.labels[label].filters {
		for _, other := range p.spec.Filters[filter] {
			visit(other)
		}
	}
}

// split returns the product of the connected parts of unbound. The parent is the
// component that they come from, if any.
func (g *graph) split(unbound labelSet, parent *component) (p product) {
	plan := g.cursor.plan
	taken := make(map[Label]bool, len(unbound))
	for _, first := range unbound {
		if taken[first] {
			continue
		}
		taken[first] = true
		labels := labelSet{first}
		for i := 0; i < len(labels); i++ {
			plan.neighbours(labels[i], func(other Label) {
				if !taken[other] && unbound.has(other) {
					taken[other] = true
					labels = append(labels, other)
				}
			})
		}
		slices.Sort(labels)
		child := g.component(labels)
		// A part that depends on all that its parent does, and on the label just
		// bound, can come up again only if the parent does.
		p.add(part{child, parent != nil && len(child.boundary) <= len(parent.boundary)})
	}
	p.arrange()
	return p
}

func (g *graph) component(labels labelSet) *component {
	var name []byte
	for _, label := range labels {
		name = binary.AppendUvarint(name, uint64(label))
	}
	if known := g.components[string(name)]; known != nil {
		return known
	}
	plan := g.cursor.plan
	c := &component{cursor: g.cursor, labels: labels}
	g.components[string(name)] = c
	for _, label := range labels {
		plan.neighbours(label, func(other Label) {
			if !labels.has(other) {
				c.boundary = append(c.boundary, other)
			}
		})
		if plan.labels[label].result {
			c.results = append(c.results, label)
		}
	}
	slices.Sort(c.boundary)
	c.boundary = slices.Compact(c.boundary)
	c.hasAllResults = !slices.ContainsFunc(plan.spec.Result, func(label Label) bool { return !labels.has(label) })
	c.existential = !slices.ContainsFunc(labels, func(label Label) bool { return !plan.labels[label].exists })
	for _, label := range labels {
		if plan.labels[label].exists == c.existential {
			c.addCandidate(g.candidate(label, labels))
		}
	}
	if len(c.lonely) == len(labels) {
		first := c.lonely[0].ports[0]
		if c.alone = first.slot; len(labels) == 1 {
			c.leaf = first
		}
	}
	return c
}

func (g *graph) candidate(label Label, unbound labelSet) *candidate {
	plan := g.cursor.plan
	c := &candidate{label: label}
	for _, operand := range plan.labels[label].operands {
		s, free := g.slotFor(operand, unbound)
		c.near = c.near || s != g.slots[operand][0]
		leadsOn := slices.ContainsFunc(free, func(other Label) bool { return other != label && !plan.labels[other].lonely() })
		for dim, other := range free {
			if other != label {
				continue
			}
			c.ports = append(c.ports, s.port(dim))
			if leadsOn {
				c.onward = append(c.onward, s.port(dim))
			}
		}
	}
	return c
}

// step returns the way to solve a component by binding a candidate's label first.
func (g *graph) step(c *component, first *candidate) *step {
	if first.step != nil {
		return first.step
	}
	g.steps++
	plan, label := g.cursor.plan, first.label
	rest := c.labels.without(label)
	s := &step{label: label, ports: slices.Clone(first.ports), projected: plan.labels[label].result}
	if order := plan.spec.Order; order.Label == label {
		s.descending = order.Direction == Descending
	}
	for _, operand := range plan.labels[label].operands {
		from, free := g.slotFor(operand, c.labels)
		var dims []int
		for dim, other := range slices.Backward(free) {
			if other == label {
				dims = append(dims, dim)
			}
		}
		if len(free) > 1 {
			to, _ := g.slotFor(operand, rest)
			s.cuts = append(s.cuts, cut{from: from.port(dims[0]), to: to, diagonal: dims[1:]})
		}
	}
	for _, filter := range plan.labels[label].filters {
		if !slices.ContainsFunc(plan.spec.Filters[filter], rest.has) {
			s.filters = append(s.filters, filter)
		}
	}
	s.final = len(rest) == 0 && len(s.cuts) == 0 && len(s.filters) == 0
	s.first = !s.final && g.cursor.mayFork(c)
	s.rest = g.split(rest, c)
	first.step = s
	return s
}
