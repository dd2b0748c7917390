package einsum

import (
	"encoding/binary"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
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
	components map[packedLabels]*component
	steps      int
	// bytes is about what the graph takes, and charged what budget has paid of that.
	bytes, charged int64
	budget         *budget.Budget
	// marks is for split, by label, and all false between its calls.
	marks []bool
}

func newGraph(c *Cursor) graph {
	g := graph{cursor: c, components: map[packedLabels]*component{}}
	g.marks = make([]bool, len(c.plan.labels))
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

// packedLabels is a labelSet as the differences of its labels, mostly a byte each. A
// chain of n labels has n components of up to n labels.
type packedLabels string

func (s labelSet) pack() []byte {
	packed, before := make([]byte, 0, len(s)+2), Label(0)
	for _, label := range s {
		packed, before = binary.AppendUvarint(packed, uint64(label-before)), label
	}
	return packed
}

func (p packedLabels) unpack() labelSet {
	labels, label := make(labelSet, 0, len(p)), Label(0)
	for rest := []byte(p); len(rest) > 0; {
		difference, size := binary.Uvarint(rest)
		label, rest = label+Label(difference), rest[size:]
		labels = append(labels, label)
	}
	return labels
}

// grow notes that the graph takes more memory, and charges a run's budget in large steps.
func (g *graph) grow(bytes int) {
	const step = 256 << 10
	if g.bytes += int64(bytes); g.bytes-g.charged < step || g.cursor.ctx == nil {
		return
	}
	if b := budget.From(g.cursor.ctx); b != g.budget {
		g.budget, g.charged = b, 0
	}
	if err := g.budget.Take(g.bytes - g.charged); err != nil {
		g.cursor.fail(err)
		return
	}
	g.charged = g.bytes
}

func (g *graph) release() {
	if g.charged > 0 {
		g.budget.Give(g.charged)
		g.budget, g.charged = nil, 0
	}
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
	g.mark(unbound, true)
	var parts []labelSet
	for _, first := range unbound {
		if !g.marks[first] {
			continue
		}
		g.marks[first] = false
		labels := labelSet{first}
		for i := 0; i < len(labels); i++ {
			plan.neighbours(labels[i], func(other Label) {
				if g.marks[other] {
					g.marks[other] = false
					labels = append(labels, other)
				}
			})
		}
		if len(labels) == len(unbound) {
			labels = unbound
		} else {
			slices.Sort(labels)
		}
		parts = append(parts, labels)
	}
	for _, labels := range parts {
		child := g.component(labels)
		// A part that depends on all that its parent does, and on the label just
		// bound, can come up again only if the parent does.
		p.add(part{child, parent != nil && len(child.boundary) <= len(parent.boundary)})
	}
	p.arrange()
	return p
}

func (g *graph) mark(labels labelSet, set bool) {
	for _, label := range labels {
		g.marks[label] = set
	}
}

// maxCandidates bounds the choices of a component with a boundary. One that has more
// labels chooses among those next to its boundary.
const maxCandidates = 64

// What the parts of the graph take, roughly, with the slots and chunks of keys that they lead to.
const componentBytes, candidateBytes, stepBytes = 512, 160, 2048

func (g *graph) component(labels labelSet) *component {
	packed := labels.pack()
	if known := g.components[packedLabels(packed)]; known != nil {
		return known
	}
	plan := g.cursor.plan
	c := &component{cursor: g.cursor, labels: packedLabels(packed), size: len(labels), least: labels[0], existential: true}
	g.components[c.labels] = c
	g.mark(labels, true)
	var near labelSet
	for _, label := range labels {
		before := len(c.boundary)
		plan.neighbours(label, func(other Label) {
			if !g.marks[other] {
				c.boundary = append(c.boundary, other)
			}
		})
		uses := &plan.labels[label]
		if len(c.boundary) > before && !uses.lonely() {
			near = append(near, label)
		}
		if uses.result {
			c.resultCount++
		}
		c.existential = c.existential && uses.exists
	}
	c.hasAllResults = !slices.ContainsFunc(plan.spec.Result, func(label Label) bool { return !g.marks[label] })
	g.mark(labels, false)
	slices.Sort(c.boundary)
	c.boundary = slices.Clone(slices.Compact(c.boundary))

	comesLater := func(label Label) bool { return plan.labels[label].exists != c.existential }
	choices := slices.DeleteFunc(slices.Clone(labels), comesLater)
	if len(choices) > maxCandidates && len(c.boundary) > 0 {
		if near = slices.DeleteFunc(near, comesLater); len(near) > 0 {
			choices = near
		}
		choices = choices[:min(len(choices), maxCandidates)]
	}
	for _, label := range choices {
		c.addCandidate(g.candidate(label, labels))
	}
	if len(c.lonely) == len(labels) {
		first := c.lonely[0].ports[0]
		if c.alone = first.slot; len(labels) == 1 {
			c.leaf = first
		}
	}
	g.grow(componentBytes + len(packed) + 8*len(c.boundary) + candidateBytes*len(choices))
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
	labels := c.labels.unpack()
	rest := labels.without(label)
	s := &step{label: label, ports: slices.Clone(first.ports), projected: plan.labels[label].result}
	if order := plan.spec.Order; order.Label == label {
		s.descending = order.Direction == Descending
	}
	for _, operand := range plan.labels[label].operands {
		from, free := g.slotFor(operand, labels)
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
	// Building a step takes time too. It counts as no work, which would sway the memos.
	if g.grow(stepBytes); len(labels) > maxCandidates && g.cursor.ctx != nil {
		g.cursor.poll()
	}
	return s
}
