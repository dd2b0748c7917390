package hypertrie

import "slices"

// Trie is a mutable hypertrie. A change costs time in proportion to the tuples
// it touches, however large the trie, and less for each when many come at once.
type Trie struct {
	context *Context
	root    link
	depth   int
}

// NewTrie returns an empty trie. It panics if the depth is out of range.
func (c *Context) NewTrie(depth int) *Trie {
	if err := depthError(depth); err != nil {
		panic(err)
	}
	t := &Trie{context: c, depth: depth}
	c.tries[t] = struct{}{}
	return t
}

// Insert adds tuples and returns how many were new. It panics if a key is above
// MaxKey.
func (t *Trie) Insert(tuples ...Tuple) int {
	_, absent := partition(t.Snapshot(), normalize(tuples, t.depth))
	return t.change(absent, true)
}

// Delete removes tuples and returns how many were there. It panics if a key is
// above MaxKey.
func (t *Trie) Delete(tuples ...Tuple) int {
	there, _ := partition(t.Snapshot(), normalize(tuples, t.depth))
	return t.change(there, false)
}

// Snapshot returns the present entries, in constant time. Later changes and
// Release leave it as it is.
func (t *Trie) Snapshot() Node { return Node{added: t.root, depth: t.depth} }

// Clone returns an independent trie with the same entries, in constant time.
func (t *Trie) Clone() *Trie {
	clone := t.context.NewTrie(t.depth)
	clone.root = t.root.retain()
	return clone
}

// Release takes the trie out of its context, with the nodes that no other trie
// has. It must not be changed afterwards.
func (t *Trie) Release() {
	t.context.release(t.root)
	t.root = link{}
	delete(t.context.tries, t)
}

// change applies sorted tuples that each have an effect.
func (t *Trie) change(tuples []Tuple, insert bool) int {
	if len(tuples) > 0 {
		old := t.root
		t.root = t.context.apply(old, t.depth, tuples, insert)
		t.context.release(old)
	}
	return len(tuples)
}

// normalize returns a sorted copy without repeats.
func normalize(tuples []Tuple, depth int) []Tuple {
	tuples = slices.Clone(tuples)
	for i, t := range tuples {
		if tuples[i] = t.truncated(depth); !tuples[i].inRange() {
			panic(rangeError(t))
		}
	}
	slices.SortFunc(tuples, compareTuples)
	return slices.Compact(tuples)
}

// partition splits sorted tuples, which it overwrites, by whether n has them.
func partition(n Node, tuples []Tuple) (there, absent []Tuple) {
	if n.Empty() {
		return nil, tuples
	}
	// Neighbours share their leading keys, and so the edge maps along the way.
	var path [MaxDepth]Edges
	var previous Tuple
	path[0].Open(&n, 0)
	absent = tuples[:0]
	for i, t := range tuples {
		dim := 0
		for i > 0 && dim < n.depth-1 && t[dim] == previous[dim] {
			dim++
		}
		for ; dim < n.depth-1; dim++ {
			child := path[dim].Child(t[dim])
			path[dim+1].Open(&child, 0)
		}
		if previous = t; path[dim].Has(t[dim]) {
			there = append(there, t)
		} else {
			absent = append(absent, t)
		}
	}
	return there, absent
}
