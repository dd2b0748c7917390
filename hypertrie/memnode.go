package hypertrie

import (
	"math"
	"slices"
)

// memNode is a node on the heap. Its contents never change once it is in a
// context, which is what makes snapshots free.
type memNode struct {
	size uint64
	// A node has an entry if its size is 1, and edge maps otherwise.
	edges [MaxDepth]*branch
	entry Tuple

	// The rest belongs to the context; readers never look at it.
	hash  uint64
	refs  int32
	depth int8
}

// link names a node on the heap, or holds a one-entry leaf in place. The zero
// link is the empty node.
type link struct {
	node *memNode
	leaf ref
}

func (l link) empty() bool { return l.node == nil && l.leaf == 0 }

func (l link) size() uint64 {
	if l.node != nil {
		return l.node.size
	}
	return uint64(l.leaf & 1)
}

// entry returns the entry of a node of size 1.
func (l link) entry() Tuple {
	if l.node != nil {
		return l.node.entry
	}
	return Tuple{l.leaf.key()}
}

// memEdges is one edge map of a node on the heap: a tree, or one key.
type memEdges struct {
	tree *branch
	key  Key
	only link // the child of key
	// filter passes all keys of tree. It is coarse while it is only the summary.
	filter keyFilter
	coarse bool
}

func (e *memEdges) open(l link, depth, dim int) {
	switch l.size() {
	case 0:
		*e = memEdges{}
	case 1:
		entry := l.entry()
		*e = memEdges{key: entry[dim]}
		switch rest := entry.without(dim); depth {
		case 1:
			e.only.leaf = present
		case 2:
			e.only.leaf = inPlace(rest[0])
		default:
			e.only.node = &memNode{size: 1, entry: rest}
		}
	default:
		tree := l.node.edges[dim]
		*e = memEdges{tree: tree, filter: tree.summary[:], coarse: tree.count > maxSummarisedKeys}
		if fine := tree.filter.Load(); fine != nil {
			e.filter, e.coarse = *fine, false
		}
	}
}

func (e *memEdges) len() int {
	if e.tree != nil {
		return e.tree.count
	}
	return int(e.only.size())
}

func (e *memEdges) has(key Key) bool { return !e.child(key).empty() }

func (e *memEdges) child(key Key) link {
	if e.tree == nil {
		if key == e.key {
			return e.only
		}
		return link{}
	}
	if e.coarse {
		e.expect(1)
	}
	if !e.filter.passes(key) {
		return link{}
	}
	return e.tree.child(key)
}

// find returns the position of the first of the keys that is present, or their number.
func (e *memEdges) find(keys []Key) int {
	if e.tree == nil {
		if at := slices.Index(keys, e.key); at >= 0 && !e.only.empty() {
			return at
		}
		return len(keys)
	}
	for i := e.filter.find(keys, 0); i < len(keys); i = e.filter.find(keys, i+1) {
		if !e.tree.child(keys[i]).empty() {
			return i
		}
	}
	return len(keys)
}

// expect announces look-ups. Once a map has had as many as it has keys, a fine
// filter is worth making, so its cost never exceeds theirs, however often the map changes.
func (e *memEdges) expect(probes int) {
	if !e.coarse || e.tree.probes.Add(int64(probes)) < int64(e.tree.count) {
		return
	}
	fine := e.tree.filter.Load()
	if fine == nil {
		made := newKeyFilter(e.tree)
		fine = &made
		e.tree.filter.Store(fine)
	}
	e.filter, e.coarse = *fine, false
}

// appendRange appends up to limit keys between from and to.
func (e *memEdges) appendRange(dst []Key, from, to Key, limit int) []Key {
	if e.tree != nil {
		return e.tree.appendRange(dst, from, to, len(dst)+limit)
	}
	if !e.only.empty() && limit > 0 && from <= e.key && e.key <= to {
		dst = append(dst, e.key)
	}
	return dst
}

// rank counts the keys below key.
func (e *memEdges) rank(key Key) int {
	if e.tree != nil {
		return e.tree.rank(key)
	}
	if e.key < key {
		return e.len()
	}
	return 0
}

func (e *memEdges) next(from Key) (Key, bool) {
	var one [1]Key
	found := e.appendRange(one[:0], from, math.MaxUint64, 1)
	return one[0], len(found) == 1
}

func (e *memEdges) prev(from Key) (Key, bool) {
	if e.tree != nil {
		return e.tree.prev(from)
	}
	return e.key, !e.only.empty() && e.key <= from
}
