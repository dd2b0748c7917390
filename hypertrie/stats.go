package hypertrie

import "github.com/RoaringBitmap/roaring/v2/roaring64"

// NodeCounts is a number of nodes for each height; leaves have height 1.
type NodeCounts [MaxDepth + 1]uint64

// Total returns the number of nodes of all heights.
func (c NodeCounts) Total() (total uint64) {
	for _, n := range c {
		total += n
	}
	return total
}

// Stats gives the nodes that a file would need without its savings, and with
// each of them added in turn.
type Stats struct {
	// Unshared has a node for every non-empty slice of every root. Slicing by
	// the same keys in another order counts once.
	Unshared NodeCounts
	// Shared stores equal nodes once.
	Shared NodeCounts
	// SingleEntry also stores no children for nodes with one entry.
	SingleEntry NodeCounts
	// InPlace also keeps one-entry leaves in their parents. The file holds these.
	InPlace NodeCounts
}

// Stats walks the whole file.
func (f *File) Stats() (_ Stats, err error) {
	defer Recover(&err)
	c := census{pairs: map[Tuple]bool{}}
	for i := range f.Roots() {
		if root := f.Root(i); !root.Empty() {
			c.countSlices(root)
			c.visit(root, true)
		}
	}
	for height := range c.stored {
		n := c.stored[height].GetCardinality()
		c.stats.Shared[height], c.stats.SingleEntry[height], c.stats.InPlace[height] = n, n, n
	}
	c.stats.SingleEntry[1] += c.inPlace.GetCardinality()
	c.implied.Or(&c.inPlace)
	c.stats.Shared[1] += c.implied.GetCardinality()
	c.stats.Shared[2] += c.unstoredPairs(f)
	return c.stats, nil
}

type census struct {
	stats  Stats
	stored [MaxDepth + 1]roaring64.Bitmap // offsets, by height
	// The keys of one-entry leaves under full and under single-entry nodes.
	inPlace, implied roaring64.Bitmap
	// pairs are the children of single-entry nodes of depth 3.
	pairs map[Tuple]bool
}

func (c *census) countSlices(root Node) {
	c.stats.Unshared[root.depth]++
	for dim := 0; root.depth > 1 && dim < root.depth; dim++ {
		c.stats.Unshared[root.depth-1] += uint64(root.KeyCount(dim))
		if root.depth == MaxDepth {
			// Each pair of dimensions is counted from one of its two.
			for _, child := range root.Children(dim) {
				c.stats.Unshared[1] += uint64(child.KeyCount(dim % 2))
			}
		}
	}
}

func (c *census) visit(n Node, underFull bool) {
	switch {
	case n.frozen.isInPlace() && underFull:
		c.inPlace.Add(uint64(n.frozen.key()))
		return
	case n.frozen.isInPlace():
		c.implied.Add(uint64(n.frozen.key()))
		return
	case n.frozen.slicedDim() >= 0:
		c.pairs[n.firstEntry()] = true
	case !c.stored[n.depth].CheckedAdd(n.frozen.offset()) || n.depth == 1:
		return
	}
	full := n.Size() > 1
	for dim := range n.depth {
		for _, child := range n.Children(dim) {
			c.visit(child, full)
		}
	}
}

// unstoredPairs counts the pairs that are not also nodes in the file.
func (c *census) unstoredPairs(f *File) uint64 {
	for offsets := c.stored[2].Iterator(); len(c.pairs) > 0 && offsets.HasNext(); {
		if n := (Node{source: &f.source, frozen: stored(offsets.Next()), depth: 2}); n.Size() == 1 {
			delete(c.pairs, n.firstEntry())
		}
	}
	return uint64(len(c.pairs))
}

func (n Node) firstEntry() Tuple {
	for t := range n.All() {
		return t
	}
	return Tuple{}
}
