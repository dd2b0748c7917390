package exec

import (
	"errors"
	"slices"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// match evaluates a basic graph pattern. Constants and bound variables are
// sliced away, and what is left is an einsum.
type match struct {
	m    *Machine
	node *plan.Match
	need plan.Set
	// distinct gives each solution once. With countOnly they are only counted.
	distinct, countOnly bool
	// partial says that the match may not be read to its end, or is one of many.
	partial, atRoot bool
	// limit, if set, returns how many solutions will be read at most.
	limit func() uint64
	// order, if set, asks for solutions by ascending or descending id.
	order *plan.SortKey

	triples    []triple
	conditions []*condition
	domains    []domain
	// flexible holds the variables that may have a value when the match opens.
	// There is a variant for each choice of those that do.
	flexible plan.Set
	variants []*variant
	current  *variant
	// sieved says that some conditions hold outcomes for the present nodes only.
	sieved bool
	// fixed are the variables to which their domain gave the only value.
	fixed []plan.Slot
	// objects are those that may come with a literal, and given those that respell changed.
	objects plan.Set
	given   []binding

	// The rows not yet given: keys has width ids for each. Without counts each
	// counts once.
	keys   []store.ID
	counts []uint64
	rows   int
	at     int
	more   bool
	// pull is how many rows to ask for next. It starts low, for LIMIT.
	pull int
	one  [1]uint64

	// overflow is set once the einsum has no more room to tell rows apart.
	overflow *overflow
	effort   searchEffort

	leaf     hypertrie.Edges
	leafKeys []store.ID
}

// triple is a triple pattern, with its slice by the constants.
type triple struct {
	plan.Triple
	// free lists the variables, one for each dimension of base.
	free  []plan.Slot
	base  hypertrie.Node
	epoch uint64
	graph store.ID
	// edges is dimension openDim of base, or nothing if that is -1.
	edges   hypertrie.Edges
	openDim int
}

// domain is the ids that the conditions on one variable leave it.
type domain struct {
	slot       plan.Slot
	conditions []*condition
	// links equate the variable, on their left, with one that may be bound already.
	links      []plan.Pair
	run        uint64
	ids, spare idrange.Set
	sets       []idrange.Set
	one        [1]idrange.Range
	// narrowed says whether ids leaves any out.
	narrowed bool
	// If respelled is set, the variable came with a tagged string that has these spellings.
	respelled bool
	spellings idrange.Set
	// triple is a pattern with the variable, and groups those of its terms, in some epoch and graph.
	triple      int
	groups      idrange.Groups
	groupsEpoch uint64
	groupsGraph store.ID
}

func (b *builder) match(n *plan.Match, d demand) *match {
	op := &match{m: b.m, node: n, need: d.need, distinct: d.anyCount, conditions: b.conditions(n.Filters)}
	op.partial, op.atRoot, op.limit = d.mayStop || d.repeated, d.atRoot, d.limit
	if op.distinct || len(n.Triples) > 1 {
		b.m.shared.OnStop(op.close)
	}
	op.triples = make([]triple, len(n.Triples))
	for i, t := range n.Triples {
		op.triples[i].Triple = t
		for _, slot := range t.Terms {
			if slot.IsVariable() {
				op.triples[i].free = append(op.triples[i].free, slot)
			}
		}
	}
	bySlot := map[plan.Slot]int{}
	var limited []plan.Slot
	domainOf := func(slot plan.Slot) *domain {
		i, ok := bySlot[slot]
		if !ok {
			i, bySlot[slot] = len(op.domains), len(op.domains)
			op.domains, limited = append(op.domains, domain{slot: slot}), append(limited, slot)
		}
		return &op.domains[i]
	}
	for _, c := range op.conditions {
		if c.hasOnly && n.Certain.Has(c.only) {
			own := domainOf(c.only)
			own.conditions = append(own.conditions, c)
		}
	}
	for _, pair := range append(equalitiesOf(n.Filters), d.equalities...) {
		for _, link := range []plan.Pair{pair, {Func: pair.Func, Left: pair.Right, Right: pair.Left}} {
			if d.repeated && n.Certain.Has(link.Left) && !b.m.Plan.BottomUp {
				own := domainOf(link.Left)
				own.links = append(own.links, link)
			}
		}
	}
	for _, t := range n.Triples {
		if object := t.Terms[2]; d.outer.Has(object) {
			op.objects = append(op.objects, object)
		}
	}
	op.objects = plan.SetOf(op.objects...)
	for i := 0; b.m.Plan.Twins && i < len(op.objects); i++ {
		domainOf(op.objects[i])
	}
	for i, t := range op.triples {
		for _, slot := range t.free {
			if at, ok := bySlot[slot]; ok && (slot == t.Terms[2] || !slices.Contains(op.triples[op.domains[at].triple].free, slot)) {
				op.domains[at].triple = i
			}
		}
	}
	op.flexible = d.outer.Intersect(n.Certain).Union(plan.SetOf(limited...))
	return op
}

// exhaustive reports whether the match runs once, and to its end.
func (op *match) exhaustive() bool {
	return !op.partial && op.order == nil && (!op.atRoot || !op.m.input.HasLimit)
}

func (d *domain) prepare(m *Machine) {
	d.run = m.run
	d.sets = d.sets[:0]
	for _, c := range d.conditions {
		c.prepare()
		d.sets = append(d.sets, c.candidates)
	}
	d.ids = idrange.AppendIntersection(d.ids[:0], d.sets...)
	for _, link := range d.links {
		if other := m.row[link.Right]; other != 0 {
			d.ids, d.spare = idrange.AppendIntersection(d.spare[:0], d.ids, m.equalTo(link.Func, other, d.one[:0])), d.ids
		}
	}
	if d.respelled {
		d.ids, d.spare = idrange.AppendIntersection(d.spare[:0], d.ids, d.spellings), d.ids
	}
	d.narrowed = !slices.Equal(d.ids, idrange.Everything)
}

// equalTo returns the stored terms that may equal one, using the buffer if it can.
func (m *Machine) equalTo(f algebra.Func, id store.ID, buffer idrange.Set) idrange.Set {
	if !IsComputed(id) && (m.snap.Group(id) <= rdf.GroupString || f == algebra.SameTerm && !m.hasOtherSpellings(id)) {
		return append(buffer, idrange.Point(id))
	}
	return m.layout.Compare(f, m.Term(id)).MaybeTrue
}

func (op *match) open() {
	op.fixed = op.fixed[:0]
	op.endOverflow()
	op.rows, op.at, op.more, op.pull = 0, 0, false, firstPull
	op.m.tick()
	if op.sieved {
		op.forgetSieved()
	}
	if len(op.objects) > 0 {
		op.respell()
	}
	op.examineDomains()
	v := op.arrange()
	if v != nil && len(v.pending) > 0 && op.sieve(v) {
		v = op.arrange()
	}
	if v == nil || !allHold(v.settled) {
		return
	}
	switch {
	case len(v.nodes) == 0:
		op.give(1)
	case v.isLeaf:
		op.openLeaf(v)
	default:
		op.openEinsum(v)
	}
}

// arrange returns the variant with its nodes, or nil if there is no solution.
func (op *match) arrange() *variant {
	if !op.fix() {
		op.current = nil
		return nil
	}
	if v := op.variant(); op.slice(v) {
		return v
	}
	return nil
}

// fix binds the variables that have one possible value, and reports false if
// one has none.
func (op *match) fix() bool {
	m := op.m
	for i := range op.domains {
		d := &op.domains[i]
		if m.row[d.slot] != 0 {
			continue
		}
		if d.run != m.run || len(d.links) > 0 {
			d.prepare(m)
		}
		if id, ok := d.ids.Single(); ok && id != 0 {
			m.row[d.slot], op.fixed = id, append(op.fixed, d.slot)
		} else if len(d.ids) == 0 {
			return false
		}
	}
	return true
}

// slice sets the variant's nodes, and reports whether all have entries.
func (op *match) slice(v *variant) bool {
	m := op.m
	for i := range op.triples {
		t := &op.triples[i]
		if graph := m.id(t.Graph); t.epoch != m.epoch || t.graph != graph {
			t.sliceConstants(m, graph)
		}
		if t.base.Empty() {
			return false
		}
		var ground hypertrie.Node
		node, dims := &ground, v.boundDims[i]
		if at := v.operandOf[i]; at >= 0 {
			node = &v.nodes[at]
		}
		if len(dims) == 0 {
			*node = t.base
			continue
		}
		if t.openDim != dims[0] {
			t.edges.Open(&t.base, dims[0])
			t.openDim = dims[0]
		}
		if !t.edges.Descend(m.row[t.free[dims[0]]], node) {
			return false
		}
		for gone, dim := range dims[1:] {
			if *node = node.Slice(dim-gone-1, m.row[t.free[dim]]); node.Empty() {
				return false
			}
		}
	}
	return true
}

func (t *triple) sliceConstants(m *Machine, graph store.ID) {
	node := m.graph(graph)
	for dim, slot := range slices.Backward(t.Terms[:]) {
		if !slot.IsVariable() {
			node = node.Slice(dim, m.id(slot))
		}
	}
	t.base, t.epoch, t.graph, t.openDim = node, m.epoch, graph, -1
}

// give makes the result one row, which binds nothing, unless count is 0.
func (op *match) give(count uint64) {
	if count > 0 {
		op.one[0], op.counts, op.rows = count, op.one[:], 1
	}
}

const firstPull = 16

// openLeaf lists the keys of a node of depth 1, for which no einsum is needed.
func (op *match) openLeaf(v *variant) {
	switch {
	case len(v.written) > 0:
		op.leaf.Open(&v.nodes[0], 0)
		op.pullLeaf(0)
	case len(v.spec.Exists) > 0 || op.distinct && len(v.spec.Result) == 0:
		op.give(1)
	default:
		op.give(v.nodes[0].Size())
	}
}

func (op *match) pullLeaf(from store.ID) {
	op.leafKeys = op.leaf.AppendKeys(op.leafKeys[:0], from, op.pull)
	op.keys, op.counts, op.rows = op.leafKeys, nil, len(op.leafKeys)
	op.more = op.rows == op.pull
}

func (op *match) openEinsum(v *variant) {
	op.reset(v, idrange.Everything)
	switch {
	case len(v.written) > 0:
		op.more = true
	case op.distinct && len(v.spec.Result) == 0:
		found, err := v.cursor.Exists()
		op.m.check(err)
		op.give(uint64(column.Bit(found)))
	default:
		count, err := v.cursor.Count()
		if errors.Is(err, einsum.ErrOverflow) {
			count, err = unlimited, nil
		}
		if op.m.check(err); v.cursor.Crowded() {
			for op.overflow = v.beginOverflow(op.m); count < op.enough() && op.overflow.next(); {
				count += uint64(op.overflow.batch.Len)
			}
		}
		op.give(count)
	}
}

// reset starts the einsum, with the ordered variable within some ids.
func (op *match) reset(v *variant, within idrange.Set) {
	clear(v.ranges)
	for i, label := range v.domainLabels {
		if d := &op.domains[i]; label >= 0 && d.narrowed {
			v.ranges[label] = d.ids
		}
	}
	if order := v.spec.Order; order.Direction != 0 {
		if ids := v.ranges[order.Label]; ids != nil {
			within = idrange.AppendIntersection(idrange.Set{}, ids, within)
		}
		v.ranges[order.Label] = within
	}
	input := einsum.Input{Nodes: v.nodes, Ranges: v.ranges, Filter: v.filter, Enough: op.enough()}
	if op.distinct {
		input.Room = op.m.shared.Room()
		op.endOverflow()
		v.cursor.Close()
	}
	v.cursor.Reset(op.m.ctx, input)
}

func (op *match) enough() uint64 {
	if op.limit == nil {
		return unlimited
	}
	return op.limit()
}

func (op *match) close() {
	op.overflow = nil
	for _, v := range op.variants {
		if v.cursor != nil {
			v.cursor.Close()
		}
	}
}

// skip drops the remaining solutions whose ordered variable lies in a run of
// ids, which must hold the current one.
func (op *match) skip(run idrange.Range) {
	v := op.current
	if v.spec.Order.Direction == 0 {
		return
	}
	rest := idrange.Range{Low: run.High + 1, High: hypertrie.MaxKey}
	if op.order.Descending {
		rest = idrange.Range{High: run.Low - 1}
	}
	op.reset(v, idrange.Set{rest})
	op.rows, op.at, op.more, op.pull = 0, 0, true, firstPull
}

func (op *match) next() uint64 {
	if op.at == op.rows && !op.refill() {
		if op.current != nil {
			op.m.unbind(op.current.written)
		}
		op.m.unbind(op.fixed)
		op.restoreGiven(false)
		return 0
	}
	row, written, at := op.m.row, op.current.written, op.at
	op.at++
	for i, slot := range written {
		row[slot] = op.keys[at*len(written)+i]
	}
	if op.restoreGiven(true); op.counts == nil {
		return 1
	}
	return op.counts[at]
}

// copyTo appends the next n of the rows at hand to a batch, without putting them in the row.
func (op *match) copyTo(b *batcher, n int) {
	written := op.current.written
	for c, v := range b.Columns[:len(b.slots)+1] {
		v.Words = column.Grow(v.Words, n)[:b.Len+n]
		words, same := v.Words[b.Len:], int64(1)
		if c < len(b.slots) {
			if at := slices.Index(written, b.slots[c]); at >= 0 {
				keys := op.keys[op.at*len(written)+at:]
				for i := range words {
					words[i] = int64(keys[i*len(written)])
				}
				continue
			}
			same = int64(op.m.row[b.slots[c]])
		} else if op.counts != nil {
			for i := range words {
				words[i] = int64(op.counts[op.at+i])
			}
			continue
		}
		for i := range words {
			words[i] = same
		}
	}
	op.at, b.Len = op.at+n, b.Len+n
}

func (op *match) refill() bool {
	if !op.more {
		return false
	}
	op.m.poll()
	if op.current.isLeaf {
		op.pull = min(4*op.pull, batchRows)
		op.pullLeaf(op.keys[op.rows-1] + 1)
	} else if op.overflow != nil || op.current.cursor.Crowded() {
		op.pullOverflow()
	} else {
		batch, err := op.current.cursor.Next(op.pull)
		op.m.check(err)
		op.keys, op.counts, op.rows = batch.Keys, batch.Counts, batch.Len()
		op.more, op.pull = op.rows > 0, min(4*op.pull, batchRows)
	}
	op.at = 0
	return op.rows > 0
}
