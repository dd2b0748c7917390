package hypertrie

import (
	"math/bits"
	"slices"
)

// Check verifies every checksum and invariant: keys ascend, sizes are exact, all
// edge maps of a node hold the same entries, one-entry leaves are in place, and
// no node is stored twice.
func (f *File) Check() (err error) {
	blocks := f.source.blocks
	if err := blocks.Check(); err != nil {
		return err
	}
	defer func() {
		// With sound checksums, only a faulty writer makes a read go astray.
		switch r := recover().(type) {
		case nil:
		case *CorruptError:
			err = r
		default:
			err = blocks.Corrupt("a node is malformed: %v", r)
		}
	}()
	c := checker{file: f, byHash: map[uint64]ref{}}
	for i := range f.Roots() {
		if root := f.Root(i); !root.Empty() {
			c.check(root, blocks.Len())
		}
	}
	return nil
}

type checker struct {
	file *File
	// byHash holds the checked nodes. Colliding ones take the next free hash.
	byHash map[uint64]ref
}

func (c *checker) require(ok bool, n Node, problem string) {
	if !ok {
		panic(c.file.source.blocks.Corrupt("the node at byte %d %s", n.frozen.offset(), problem))
	}
}

// check verifies a node that must lie before the given offset.
func (c *checker) check(n Node, before uint64) {
	if n.frozen.isInPlace() {
		c.require(n.depth == 1 && n.frozen.key() <= MaxKey, n, "is in place but no leaf")
		return
	}
	c.require(n.frozen.offset() < before && n.frozen.slicedDim() < 0, n, "does not precede its parent")
	size := n.Size()
	c.require(size > 1 || size == 1 && n.depth > 1, n, "is too small to be stored")
	hash := c.hashEntries(n, 0)
	slot := hash + uint64(n.depth)
	for ; c.byHash[slot] != 0; slot++ {
		other := n
		if other.frozen = c.byHash[slot]; other.frozen == n.frozen {
			return
		}
		c.require(!equalEntries(n, other), n, "is stored twice")
	}
	c.byHash[slot] = n.frozen
	for dim := 1; dim < n.depth; dim++ {
		c.require(c.hashEntries(n, dim) == hash, n, "has edge maps that disagree")
	}
	for dim := 0; size > 1 && n.depth > 1 && dim < n.depth; dim++ {
		for _, child := range n.Children(dim) {
			c.check(child, n.frozen.offset())
		}
	}
}

// hashEntries returns the node's hash by way of one edge map, which it checks.
func (c *checker) hashEntries(n Node, dim int) (hash uint64) {
	e := n.Edges(dim)
	c.require(e.frozen.keys.wellFormed(), n, "has a malformed set of keys")
	var size uint64
	var previous Key
	keys := 0
	e.each(func(key Key) bool {
		c.require(keys == 0 || key > previous, n, "has keys out of order")
		keys, previous = keys+1, key
		e.guess = e.MaxLen() // make the look-up prove the buckets
		child := e.Child(key)
		c.require(!child.Empty(), n, "has a key that cannot be found")
		var last Tuple
		first := size
		for t := range child.All() {
			c.require(size == first || compareTuples(last, t) < 0, n, "has a child with keys out of order")
			hash ^= hashTuple(t.with(dim, key))
			size, last = size+1, t
		}
		return true
	})
	c.require(size == n.Size() && keys == e.MaxLen(), n, "has a wrong size")
	return hash
}

// wellFormed verifies what listing the keys would not touch, but a search for an
// absent one relies on.
func (s *keySet) wellFormed() bool {
	if s.count <= 0 || s.base > MaxKey {
		return false
	}
	if s.isBitmap() {
		below := 0
		for i := range s.slots {
			if s.form == formRankedBitmap && uint32(load(s.data, s.index+4*i)) != uint32(below) {
				return false
			}
			below += bits.OnesCount64(s.word(i))
		}
		return below == s.count && s.base%64 == 0
	}
	if s.at(0) != s.base || s.list.width == 0 && s.count > 1 || s.list.width > maxNarrowWidth && s.list.width != 64 {
		return false
	}
	if s.form == formList {
		return true
	}
	starts, below := packedAt(s.index, widthFor(uint64(s.count))), 0
	for bucket := uint(0); bucket <= s.slots; bucket++ {
		for below < s.count && uint(s.list.get(s.data, below)>>(s.shift&63)) < bucket {
			below++
		}
		if starts.get(s.data, int(bucket)) != uint64(below) {
			return false
		}
	}
	return below == s.count
}

func equalEntries(a, b Node) bool {
	return a.Size() == b.Size() && slices.Equal(slices.Collect(a.All()), slices.Collect(b.All()))
}
