package hypertrie

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Edges is one dimension of a node, opened for repeated look-ups: its keys and
// their slices. It remembers where it last looked, so it is not safe for
// concurrent use. The zero value has no keys.
type Edges struct {
	frozen     frozenEdges
	guess      int
	source     *source
	childDepth int
	// changed says whether the fields below matter.
	changed        bool
	added, removed memEdges
	touched        *roaring.Bitmap
}

// Open points e at a dimension of n. It is n.Edges(dim) without the copying.
func (e *Edges) Open(n *Node, dim int) {
	if uint(dim) >= uint(n.depth) {
		n.checkDim(dim)
		*e = Edges{}
		return
	}
	e.source, e.childDepth, e.guess = n.source, n.depth-1, 0
	if n.frozen != 0 {
		e.frozen.open(n.source.blocks, n.frozen, n.depth, dim)
	} else {
		e.frozen.open(nil, 0, n.depth, dim)
	}
	e.changed = !n.added.empty() || !n.removed.empty()
	if e.changed {
		e.added.open(n.added, n.depth, dim)
		e.removed.open(n.removed, n.depth, dim)
		e.touched = nil
		if n.source != nil && n.source.rootDepth == n.depth {
			e.touched = n.source.touched[dim]
		}
	}
}

// MaxLen returns the number of keys in constant time. On an overlay's inner
// nodes it may be too high, by at most the number of changed keys; see
// [Node.KeyCount].
func (e *Edges) MaxLen() int {
	n := e.frozen.keys.count
	if e.changed {
		n += e.added.len()
		if e.childDepth == 0 {
			n -= e.removed.len()
		}
	}
	return n
}

// MaxLenBetween bounds the number of keys from low to high, both included. It is
// exact on a frozen node.
func (e *Edges) MaxLenBetween(low, high Key) int {
	high = min(high, MaxKey)
	if low > high {
		return 0
	}
	n := e.frozen.keys.rank(high+1) - e.frozen.keys.rank(low)
	if e.changed {
		n += e.added.rank(high+1) - e.added.rank(low)
	}
	return n
}

func (e *Edges) exactLen() int {
	n := e.MaxLen()
	if !e.changed || e.childDepth == 0 || e.frozen.keys.count == 0 {
		return n
	}
	for key, ok := e.added.next(0); ok; key, ok = e.added.next(key + 1) {
		if e.frozen.keys.has(key) {
			n--
		}
	}
	for key, ok := e.removed.next(0); ok; key, ok = e.removed.next(key + 1) {
		if !e.Has(key) {
			n--
		}
	}
	return n
}

// Child returns the slice by key, which is empty if the key is absent.
func (e *Edges) Child(key Key) (child Node) {
	e.Descend(key, &child)
	return child
}

// Descend stores the slice by key in *child and reports whether it has entries.
// It is Child without the copying.
func (e *Edges) Descend(key Key, child *Node) bool {
	child.source, child.depth = e.source, e.childDepth
	child.added, child.removed, child.frozen = link{}, link{}, 0
	if key > MaxKey {
		return false
	}
	child.frozen, e.guess = e.frozen.child(key, e.guess)
	if !e.changed || e.untouched(key) {
		return child.frozen != 0
	}
	child.added = e.added.child(key)
	if child.frozen != 0 {
		child.removed = e.removed.child(key)
		if !child.removed.empty() && child.removed.size() == frozenSize(e.source.blocks, child.frozen) {
			child.frozen, child.removed = 0, link{}
		}
	}
	return !child.Empty()
}

func (e *Edges) untouched(key Key) bool {
	return e.touched != nil && !e.touched.Contains(uint32(key))
}

// Has reports whether key is present.
func (e *Edges) Has(key Key) bool {
	if key > MaxKey {
		return false
	}
	if e.frozen.keys.has(key) {
		return !e.changed || !e.gone(key)
	}
	return e.changed && e.added.has(key)
}

// gone reports whether the changes leave nothing under a frozen key.
func (e *Edges) gone(key Key) bool { return e.removed.has(key) && e.emptied(key) }

// emptied is gone for a key that has deletions.
func (e *Edges) emptied(key Key) bool {
	var child Node
	return e.childDepth == 0 || !e.Descend(key, &child)
}

// Next returns the first key at or above from.
func (e *Edges) Next(from Key) (Key, bool) {
	if from > MaxKey {
		return 0, false
	}
	key, ok := e.frozen.keys.next(from)
	if !e.changed {
		return key, ok
	}
	added, hasAdded := e.added.next(from)
	for ; ok && (!hasAdded || key < added); key, ok = e.frozen.keys.next(key + 1) {
		if !e.gone(key) {
			return key, true
		}
	}
	return added, hasAdded
}

// Prev returns the last key at or below from.
func (e *Edges) Prev(from Key) (Key, bool) {
	from = min(from, MaxKey)
	key, ok := e.frozen.keys.prev(from)
	if !e.changed {
		return key, ok
	}
	added, hasAdded := e.added.prev(from)
	for ; ok && (!hasAdded || key > added); key, ok = e.frozen.keys.prev(key - 1) {
		if !e.gone(key) {
			return key, true
		}
		if key == 0 {
			break
		}
	}
	return added, hasAdded
}

// AppendKeys appends the first limit keys at or above from to dst, in ascending
// order. It appends fewer only if there are no more.
func (e *Edges) AppendKeys(dst []Key, from Key, limit int) []Key {
	if from > MaxKey {
		return dst
	}
	if !e.changed {
		return e.frozen.keys.appendFrom(dst, from, limit)
	}
	if e.frozen.keys.count == 0 {
		return e.added.appendRange(dst, from, MaxKey, limit)
	}
	for end := len(dst) + limit; len(dst) < end && from <= MaxKey; {
		// Take a stretch of frozen keys, then apply the changes within it.
		start, room, last := len(dst), end-len(dst), MaxKey
		if dst = e.frozen.keys.appendFrom(dst, from, room); len(dst) == end {
			last = dst[end-1]
		}
		dst = dst[:start+len(e.dropGone(dst[start:]))]
		middle := len(dst)
		dst = e.added.appendRange(dst, from, last, room)
		if both := len(dst); both > middle {
			dst = append(dst, dst[middle:]...)
			dst = dst[:start+len(unite(dst[start:both], middle-start, dst[both:]))]
		}
		dst, from = dst[:min(len(dst), end)], last+1
	}
	return dst
}

// dropGone removes from ascending frozen keys those that the changes emptied.
func (e *Edges) dropGone(keys []Key) []Key {
	if e.removed.len() == 0 || len(keys) == 0 {
		return keys
	}
	e.removed.expect(len(keys))
	kept := 0
	for rest := keys; len(rest) > 0; {
		end := e.removed.find(rest)
		next := min(end+1, len(rest))
		if end < len(rest) && !e.emptied(rest[end]) {
			end++
		}
		if kept != len(keys)-len(rest) {
			copy(keys[kept:], rest[:end])
		}
		kept, rest = kept+end, rest[next:]
	}
	return keys[:kept]
}

// Intersect keeps those of the strictly ascending keys that are present. It
// works in place, with a method chosen by the sizes and the density of both.
func (e *Edges) Intersect(keys []Key) []Key {
	for len(keys) > 0 && keys[len(keys)-1] > MaxKey {
		keys = keys[:len(keys)-1]
	}
	if !e.changed {
		return keys[:e.frozen.keys.intersect(keys)]
	}
	if e.added.len() == 0 {
		return e.dropGone(keys[:e.frozen.keys.intersect(keys)])
	}
	e.added.expect(len(keys))
	var buffer [16]Key
	kept := 0
	for rest := keys; len(rest) > 0; {
		added, end := buffer[:0], 0
		for end < len(rest) && len(added) < len(buffer) {
			if end += e.added.find(rest[end:]); end < len(rest) {
				added, end = append(added, rest[end]), end+1
			}
		}
		chunk := rest[:end]
		frozen := e.dropGone(chunk[:e.frozen.keys.intersect(chunk)])
		kept, rest = kept+copy(keys[kept:], unite(chunk, len(frozen), added)), rest[end:]
	}
	return keys[:kept]
}

// unite returns the union of the ascending keys[:n] and others, within keys,
// which must be long enough for it.
func unite(keys []Key, n int, others []Key) []Key {
	end := len(keys)
	for _, key := range slices.Backward(others) {
		at := n
		for at > 0 && keys[at-1] >= key {
			at--
		}
		if at == n || keys[at] != key {
			end -= copy(keys[end-(n-at):], keys[at:n]) + 1
			keys[end], n = key, at
		}
	}
	return keys[:n+copy(keys[n:], keys[end:])]
}

// chunkKeys is how many keys are decoded to the stack at a time.
const chunkKeys = 64

func (e *Edges) each(yield func(Key) bool) bool {
	var buffer [chunkKeys]Key
	for from := Key(0); ; {
		keys := e.AppendKeys(buffer[:0], from, chunkKeys)
		for _, key := range keys {
			if !yield(key) {
				return false
			}
		}
		if len(keys) < chunkKeys {
			return true
		}
		from = keys[chunkKeys-1] + 1
	}
}
