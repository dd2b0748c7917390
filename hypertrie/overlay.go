package hypertrie

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Overlay is a frozen node with changes: (base − removed) ∪ added. Its snapshots
// have exact sizes, and a slice that no change touches is the base's own.
type Overlay struct {
	base           Node
	added, removed *Trie
	// source is replaced, never changed, as snapshots share it.
	source *source
}

// NewOverlay returns an overlay without changes. The base must have a depth of
// at least 1; if it is not frozen, it is copied into a frozen node.
func (c *Context) NewOverlay(base Node) *Overlay {
	if !base.added.empty() || !base.removed.empty() {
		base = Freeze(base.depth, slices.Collect(base.All()))
	}
	o := &Overlay{base: base, added: c.NewTrie(base.depth), removed: c.NewTrie(base.depth), source: &source{}}
	if base.source != nil {
		o.source.blocks = base.source.blocks
	}
	return o
}

// Insert adds tuples and returns how many were new. It panics if a key is above
// MaxKey.
func (o *Overlay) Insert(tuples ...Tuple) int {
	inBase, others := partition(o.base, normalize(tuples, o.base.depth))
	restored, _ := partition(o.removed.Snapshot(), inBase)
	_, fresh := partition(o.added.Snapshot(), others)
	o.touch(fresh)
	return o.removed.change(restored, false) + o.added.change(fresh, true)
}

// Delete removes tuples and returns how many were there. It panics if a key is
// above MaxKey.
func (o *Overlay) Delete(tuples ...Tuple) int {
	inBase, others := partition(o.base, normalize(tuples, o.base.depth))
	_, hidden := partition(o.removed.Snapshot(), inBase)
	withdrawn, _ := partition(o.added.Snapshot(), others)
	o.touch(hidden)
	return o.removed.change(hidden, true) + o.added.change(withdrawn, false)
}

// touch records the keys of changed tuples. Without a base there is nothing to
// fall back on for the other keys, and so no use in knowing them.
func (o *Overlay) touch(tuples []Tuple) {
	if o.base.Empty() {
		return
	}
	next := *o.source
	next.rootDepth = o.base.depth
	for dim := range o.base.depth {
		shared := true
		for _, t := range tuples {
			if next.touched[dim] != nil && next.touched[dim].Contains(uint32(t[dim])) {
				continue
			}
			if shared {
				next.touched[dim], shared = lazyCopy(next.touched[dim]), false
			}
			next.touched[dim].Add(uint32(t[dim]))
		}
	}
	if next != *o.source {
		o.source = &next
	}
}

// lazyCopy shares the bitmap's containers until they are written to.
func lazyCopy(bitmap *roaring.Bitmap) *roaring.Bitmap {
	if bitmap != nil {
		return bitmap.Clone()
	}
	bitmap = roaring.New()
	bitmap.SetCopyOnWrite(true)
	return bitmap
}

// Snapshot returns the present entries, in constant time. Later changes and
// Release leave it as it is.
func (o *Overlay) Snapshot() Node {
	n := Node{source: o.source, added: o.added.root, depth: o.base.depth}
	if o.removed.root.empty() || o.removed.root.size() < o.base.Size() {
		n.frozen, n.removed = o.base.frozen, o.removed.root
	}
	return n
}

// Added returns a snapshot of the entries that the base lacks.
func (o *Overlay) Added() Node { return o.added.Snapshot() }

// Removed returns a snapshot of the base's entries that are deleted.
func (o *Overlay) Removed() Node { return o.removed.Snapshot() }

// Clone returns an independent overlay with the same entries, in constant time.
func (o *Overlay) Clone() *Overlay {
	return &Overlay{base: o.base, added: o.added.Clone(), removed: o.removed.Clone(), source: o.source}
}

// Release takes the overlay's changes out of their context. It must not be
// changed afterwards.
func (o *Overlay) Release() {
	o.added.Release()
	o.removed.Release()
}
