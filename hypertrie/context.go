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
	nodes map[uint64]*memNode // colliding nodes are chained
	count int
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
	return &Context{hash: hash, nodes: map[uint64]*memNode{}, tries: map[*Trie]struct{}{}}
}

// Len returns the number of stored nodes.
func (c *Context) Len() int { return c.count }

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
	n := &memNode{size: size, depth: int8(depth)}
	if old.node != nil {
		n.hash, n.edges = old.node.hash, old.node.edges
	}
	for _, t := range changes {
		n.hash ^= c.hash(t)
	}
	for dim := range depth {
		n.edges[dim] = c.update(n.edges[dim], c.editsFor(n.edges[dim], depth, dim, changes, insert), depth == 1)
	}
	return c.intern(n)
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
	first := c.nodes[n.hash]
	for other := first; other != nil; other = other.collides {
		if n.equal(other) {
			other.refs++
			c.releaseEdges(n)
			return link{node: other}
		}
	}
	n.refs, n.collides = 1, first
	c.nodes[n.hash] = n
	c.count++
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
	switch before := c.nodes[n.hash]; {
	case before != n:
		for before.collides != n {
			before = before.collides
		}
		before.collides = n.collides
	case n.collides != nil:
		c.nodes[n.hash] = n.collides
	default:
		delete(c.nodes, n.hash)
	}
	n.collides = nil
	c.count--
	c.releaseEdges(n)
}

func (c *Context) releaseEdges(n *memNode) {
	for _, edges := range n.edges {
		c.releaseBranch(edges)
	}
}
