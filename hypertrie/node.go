package hypertrie

import (
	"fmt"
	"iter"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

// Node is an immutable set of tuples. It is a small value, safe for concurrent
// use. The zero Node is empty and may be used as if it had any depth.
//
// Methods that take a dimension panic if the node has no such dimension.
type Node struct {
	// The node is (frozen − removed) ∪ added, where removed ⊂ frozen and added
	// and frozen are disjoint. An empty node has none of the three.
	source         *source
	frozen         ref
	added, removed link
	depth          int
}

// source is what all slices of one root share.
type source struct {
	blocks *blockfile.File
	// touched holds, for each dimension of an overlay's root, the low 32 bits of
	// every key that a change ever had there.
	touched   [MaxDepth]*roaring.Bitmap
	rootDepth int
}

// Depth returns the number of dimensions. A node of depth 0 is a Boolean: it is
// empty or has size 1.
func (n Node) Depth() int { return n.depth }

// Empty reports whether the node has no entries.
func (n Node) Empty() bool { return n.frozen == 0 && n.added.empty() }

// Size returns the number of entries, in constant time.
func (n Node) Size() uint64 {
	size := n.added.size() - n.removed.size()
	if n.frozen != 0 {
		size += frozenSize(n.source.blocks, n.frozen)
	}
	return size
}

// KeyCount returns the number of different keys in a dimension. That takes
// constant time, except on an overlay's inner nodes, where it grows with the
// changes below the node.
func (n Node) KeyCount(dim int) int {
	var e Edges
	e.Open(&n, dim)
	return e.exactLen()
}

// Edges opens one dimension for repeated look-ups.
func (n Node) Edges(dim int) Edges {
	var e Edges
	e.Open(&n, dim)
	return e
}

// Slice returns the entries that have key in dimension dim, without that
// dimension.
func (n Node) Slice(dim int, key Key) Node {
	var e Edges
	e.Open(&n, dim)
	return e.Child(key)
}

// Contains reports whether t is an entry.
func (n Node) Contains(t Tuple) bool {
	for _, key := range t[:n.depth] {
		n = n.Slice(0, key)
	}
	return !n.Empty()
}

// AppendKeys appends a dimension's keys to dst, in ascending order.
func (n Node) AppendKeys(dst []Key, dim int) []Key {
	var e Edges
	e.Open(&n, dim)
	return e.AppendKeys(dst, 0, e.MaxLen())
}

// Keys iterates over a dimension's keys in ascending order.
func (n Node) Keys(dim int) iter.Seq[Key] {
	return func(yield func(Key) bool) {
		var e Edges
		e.Open(&n, dim)
		e.each(yield)
	}
}

// Children iterates over a dimension's keys in ascending order, each with its
// slice.
func (n Node) Children(dim int) iter.Seq2[Key, Node] {
	return func(yield func(Key, Node) bool) {
		var e Edges
		e.Open(&n, dim)
		e.each(func(key Key) bool { return yield(key, e.Child(key)) })
	}
}

// Diagonal iterates in ascending order over the keys that some entry has in all
// of the given dimensions at once, each with the slice by all of them. The
// dimensions must be given in ascending order, and there must be at least one.
func (n Node) Diagonal(dims ...int) iter.Seq2[Key, Node] {
	return func(yield func(Key, Node) bool) {
		for key, child := range n.Children(dims[len(dims)-1]) {
			for i := len(dims) - 2; i >= 0; i-- {
				child = child.Slice(dims[i], key)
			}
			if !child.Empty() && !yield(key, child) {
				return
			}
		}
	}
}

// All iterates over the entries in lexicographic order.
func (n Node) All() iter.Seq[Tuple] {
	return func(yield func(Tuple) bool) {
		if n.depth > 0 {
			n.walk(&Tuple{}, 0, yield)
		} else if !n.Empty() {
			yield(Tuple{})
		}
	}
}

// walk yields the entries behind the first at keys of path.
func (n *Node) walk(path *Tuple, at int, yield func(Tuple) bool) bool {
	if n.depth == 1 && n.frozen.isInPlace() && n.added.empty() {
		path[at] = n.frozen.key()
		return yield(*path)
	}
	var e Edges
	e.Open(n, 0)
	return e.each(func(key Key) bool {
		path[at] = key
		if n.depth == 1 {
			return yield(*path)
		}
		child := e.Child(key)
		return child.walk(path, at+1, yield)
	})
}

func (n *Node) checkDim(dim int) {
	if n.depth > 0 || !n.Empty() || dim < 0 {
		panic(fmt.Sprintf("hypertrie: a node of depth %d has no dimension %d", n.depth, dim))
	}
}
