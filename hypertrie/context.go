package hypertrie

import "slices"

// Context holds mutable hypertries and stores their equal nodes once. It and its
// tries and overlays are for one goroutine at a time; their snapshots are for any.
//
// A node is identified by the XOR of its entries' hashes, which a change updates
// in constant time. As such hashes can be made to collide, nodes with equal
// hashes are compared before one stands for the other.
//
// References are counted to know when a node leaves the context. Snapshots hold
// none: the garbage collector keeps what they see.
type Context struct {
	hash  func(Tuple) uint64
	nodes nodeTable
	tries map[*Trie]struct{}
	// Scratch space, by depth.
	sorted [MaxDepth + 1][]Tuple
	rests  [MaxDepth + 1][]Tuple
	edits  [MaxDepth + 1][]edit
}

// NewContext returns an empty context.
func NewContext() *Context { return NewContextWithHash(hashTuple) }

// NewContextWithHash returns an empty context with another hash of entries. A
// poor one costs time and changes no result, which tests can use to show.
func NewContextWithHash(hash func(Tuple) uint64) *Context {
	return &Context{hash: hash, tries: map[*Trie]struct{}{}}
}

// Len returns the number of stored nodes.
func (c *Context) Len() int { return c.nodes.count }

// apply returns a new reference to old with the changes inserted or deleted.
// They are sorted, and each has an effect.
func (c *Context) apply(old link, depth int, changes []Tuple, insert bool) link {
	size := old.size() + uint64(len(changes))
	if !insert {
		size = old.size() - uint64(len(changes))
	}
	switch {
	case size == 0:
		return link{}
	case size == 1 && insert:
		return c.single(depth, changes[0])
	case size == 1:
		return c.single(depth, survivor(old, depth, changes))
	case old.size() == 1:
		// A single entry grows into a full node, which has no edge maps to start from.
		var buffer [4]Tuple
		at, _ := slices.BinarySearchFunc(changes, old.entry(), compareTuples)
		changes, old = slices.Insert(append(buffer[:0], changes...), at, old.entry()), link{}
	}
	var hash uint64
	var edges [MaxDepth]*branch
	if old.node != nil {
		hash, edges = old.node.hash, old.node.edges
	}
	for _, t := range changes {
		hash ^= c.hash(t)
	}
	if depth == 1 && max(size, old.size()) <= maxBucketKeys {
		// A leaf is reached by two ways, and the second finds it made.
		for other := range c.nodes.withHash(hash) {
			if other.depth == 1 && other.size == size && differBy(edges[0], other.edges[0], changes) {
				return link{node: other}.retain()
			}
		}
	}
	n := &memNode{size: size, depth: int8(depth), hash: hash, edges: edges}
	for dim := range depth {
		n.edges[dim] = c.update(n.edges[dim], c.editsFor(n.edges[dim], depth, dim, changes, insert), depth == 1)
	}
	return c.intern(n)
}

// differBy reports whether two buckets differ in exactly the keys of the changes.
// The first may be nil.
func differBy(a, b *branch, changes []Tuple) bool {
	var before []Key
	if a != nil {
		before = a.keys
	}
	for after := b.keys; len(before)+len(after) > 0; {
		switch {
		case len(before) > 0 && len(after) > 0 && before[0] == after[0]:
			before, after = before[1:], after[1:]
		case len(changes) > 0 && len(before) > 0 && before[0] == changes[0][0]:
			before, changes = before[1:], changes[1:]
		case len(changes) > 0 && len(after) > 0 && after[0] == changes[0][0]:
			after, changes = after[1:], changes[1:]
		default:
			return false
		}
	}
	return len(changes) == 0
}

// editsFor applies the changes to the children in one edge map.
func (c *Context) editsFor(edges *branch, depth, dim int, changes []Tuple, insert bool) []edit {
	if dim > 0 && len(changes) > 1 {
		c.sorted[depth] = append(c.sorted[depth][:0], changes...)
		changes = c.sorted[depth]
		slices.SortFunc(changes, func(a, b Tuple) int {
			if a[dim] != b[dim] {
				return int(int64(a[dim]-b[dim])>>63) | 1
			}
			return compareTuples(a, b)
		})
	}
	edits := c.edits[depth][:0]
	for len(changes) > 0 {
		n := runLength(changes, dim)
		e := edit{key: changes[0][dim]}
		if depth > 1 {
			rests := c.rests[depth][:0]
			for _, t := range changes[:n] {
				rests = append(rests, t.without(dim))
			}
			c.rests[depth] = rests
			e.child = c.apply(edges.child(e.key), depth-1, rests, insert)
		} else if insert {
			e.child.leaf = present
		}
		edits, changes = append(edits, e), changes[n:]
	}
	c.edits[depth] = edits
	return edits
}

// survivor returns the one entry of old that is not among the sorted deletions.
func survivor(old link, depth int, deleted []Tuple) Tuple {
	for t := range (Node{added: old, depth: depth}).All() {
		if len(deleted) == 0 || deleted[0] != t {
			return t
		}
		deleted = deleted[1:]
	}
	panic("hypertrie: a node's size is wrong")
}

func (c *Context) single(depth int, entry Tuple) link {
	if depth == 1 {
		return link{leaf: inPlace(entry[0])}
	}
	return c.intern(&memNode{size: 1, entry: entry, hash: c.hash(entry), depth: int8(depth)})
}

// intern returns a reference to the stored node equal to n, storing n if need be.
func (c *Context) intern(n *memNode) link {
	for other := range c.nodes.withHash(n.hash) {
		if n.equal(other) {
			other.refs++
			c.releaseEdges(n)
			return link{node: other}
		}
	}
	n.refs = 1
	c.nodes.add(n)
	return link{node: n}
}

// equal needs only one edge map, since each holds all entries.
func (n *memNode) equal(other *memNode) bool {
	return n.depth == other.depth && n.size == other.size && n.entry == other.entry && n.edges[0].equal(other.edges[0])
}

func (l link) retain() link {
	if l.node != nil {
		l.node.refs++
	}
	return l
}

func (c *Context) release(l link) {
	n := l.node
	if n == nil {
		return
	}
	if n.refs--; n.refs > 0 {
		return
	}
	c.nodes.remove(n)
	c.releaseEdges(n)
}

func (c *Context) releaseEdges(n *memNode) {
	for _, edges := range n.edges {
		c.releaseBranch(edges)
	}
}
