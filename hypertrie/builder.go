package hypertrie

// builder turns the sorted entries of one node after another into records. The
// entries stay whole tuples of the root; dims says which of their keys are the
// node's own.
type builder struct {
	dims    []int // in the order by which entries arrive
	records *recordStore
	size    uint64
	first   Tuple
	keys    []Key // of a leaf
	// edges is parallel to dims. The first is built as entries arrive, the
	// others after sorting them again.
	edges  []edgeBuilder
	sorter sorter
	record []byte
}

// edgeBuilder collects one edge map from entries sorted by its dimension.
type edgeBuilder struct {
	dim   int
	child *builder
	// The last key has no ref yet while its child is being built.
	keys  []Key
	refs  []ref
	queue recordQueue
}

func newBuilder(dims []int, records *recordStore, j *job) *builder {
	b := &builder{dims: dims, records: records}
	if len(dims) == 1 {
		return b
	}
	orders := sortOrders(dims)
	b.sorter = sorter{job: j, sortPlan: sortPlan{orders: orders[1:], presorted: true}}
	for _, order := range orders {
		b.edges = append(b.edges, edgeBuilder{dim: order[0], child: newBuilder(order[1:], records, j)})
	}
	return b
}

// buildRoot builds a node from a sorter that serves all of its dimensions.
func (b *builder) buildRoot(s *sorter) ref {
	defer s.reset()
	s.each(0, b.addSorted)
	root, record := b.finish(s, 1)
	if record != nil {
		return b.records.intern(record, b.records.hashOf(record, len(b.dims)))
	}
	return root
}

func (b *builder) add(entries []Tuple) {
	b.addSorted(entries)
	if b.edges != nil {
		b.sorter.add(entries)
	}
}

func (b *builder) addSorted(entries []Tuple) {
	if b.size == 0 {
		b.first = entries[0]
	}
	b.size += uint64(len(entries))
	if b.edges != nil {
		b.edges[0].add(entries)
		return
	}
	for i, dim := 0, b.dims[0]; i < len(entries); i++ {
		b.keys = append(b.keys, entries[i][dim])
	}
}

func (e *edgeBuilder) add(entries []Tuple) {
	for len(entries) > 0 {
		key, n := entries[0][e.dim], runLength(entries, e.dim)
		if len(e.keys) == 0 || e.keys[len(e.keys)-1] != key {
			e.finishChild()
			e.keys = append(e.keys, key)
			if n == 1 && len(entries) > 1 && e.child.edges == nil {
				// Most leaves have one entry, and need no builder.
				e.refs = append(e.refs, inPlace(entries[0][e.child.dims[0]]))
				entries = entries[1:]
				continue
			}
		}
		e.child.add(entries[:n])
		entries = entries[n:]
	}
}

func (e *edgeBuilder) finishChild() {
	if len(e.refs) == len(e.keys) {
		return
	}
	if child, record := e.child.finish(&e.child.sorter, 0); record != nil {
		e.refs = e.child.records.enqueue(&e.queue, e.refs, record, len(e.child.dims))
	} else {
		e.refs = append(e.refs, child)
	}
}

func (e *edgeBuilder) finish() {
	e.finishChild()
	e.child.records.drain(&e.queue, e.refs)
}

// finish returns the node's record, or its ref if it needs none, and readies b for
// the next. The sorter's orders from firstOrder on serve the dimensions after the first.
func (b *builder) finish(s *sorter, firstOrder int) (ref, []byte) {
	defer b.reset()
	switch {
	case b.size == 0:
		return 0, nil
	case b.edges == nil && b.size == 1:
		return inPlace(b.keys[0]), nil
	case b.edges == nil:
		b.record, _ = appendKeySet(b.record[:0], b.keys, false)
	case b.size == 1:
		b.encodeSingle()
	default:
		b.edges[0].finish()
		for i := 1; i < len(b.edges); i++ {
			s.each(firstOrder+i-1, b.edges[i].add)
			b.edges[i].finish()
		}
		if s.job.err != nil {
			return 0, nil
		}
		b.encodeFull()
	}
	return 0, b.record
}

func (b *builder) reset() {
	b.size, b.keys = 0, b.keys[:0]
	for i := range b.edges {
		e := &b.edges[i]
		e.keys, e.refs = e.keys[:0], e.refs[:0]
		e.queue.reset()
		if e.child.size > 0 {
			e.child.reset()
		}
	}
	b.sorter.reset()
}

// inNodeOrder returns the edge maps by ascending dimension.
func (b *builder) inNodeOrder() (edges [MaxDepth]*edgeBuilder) {
	for i, dim := range b.dims {
		rank := 0
		for _, other := range b.dims {
			if other < dim {
				rank++
			}
		}
		edges[rank] = &b.edges[i]
	}
	return edges
}

func (b *builder) encodeSingle() {
	b.record = appendNumber(b.record[:0], 1)
	edges := b.inNodeOrder()
	for _, e := range edges[:len(b.dims)] {
		b.record = appendNumber(b.record, uint64(b.first[e.dim]))
	}
}

func (b *builder) encodeFull() {
	all := b.inNodeOrder()
	edges := all[:len(b.dims)]
	b.record = appendNumber(b.record[:0], b.size)
	var forms [MaxDepth]uint8
	for i, e := range edges {
		b.record, forms[i] = appendKeySet(b.record, e.keys, true)
	}
	for i, e := range edges {
		var others []Key
		if len(edges) == 2 && forms[1-i] < formBitmap && len(edges[1-i].keys) <= maxPositionKeys {
			others = edges[1-i].keys
		}
		b.record = appendRefs(b.record, e.refs, others)
	}
}
