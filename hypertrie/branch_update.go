package hypertrie

import (
	"slices"
	"unsafe"
)

// edit sets a key's child, handing over a reference to it. An empty child
// removes the key.
type edit struct {
	key   Key
	child link
}

func (b *branch) retain() *branch {
	if b != nil {
		b.refs++
	}
	return b
}

func (c *Context) releaseBranch(b *branch) {
	if b == nil {
		return
	}
	if b.refs--; b.refs > 0 {
		return
	}
	if b.parts != nil {
		for _, part := range b.parts {
			c.releaseBranch(part)
		}
	}
	for _, l := range b.links {
		c.release(l)
	}
}

// update returns a new reference to b with the sorted edits made. It copies the
// paths to the edited keys and shares the rest.
func (c *Context) update(b *branch, edits []edit, leaf bool) *branch {
	if b == nil || b.parts == nil {
		var buffer [2 * maxBucketKeys]edit
		return newBranch(mergeEdits(buffer[:0], b, edits), leaf)
	}
	shift := splitShift(min(b.low, edits[0].key), max(b.high, edits[len(edits)-1].key))
	var parts [fanout]*branch
	if shift == b.shift {
		parts = *b.parts
	} else {
		parts[digit(b.low, shift)] = b
	}
	for i := range parts {
		n := digitRun(edits, shift, i)
		if n == 0 {
			parts[i].retain()
			continue
		}
		parts[i], edits = c.update(parts[i], edits[:n], leaf), edits[n:]
	}
	joined := joinParts(parts, shift)
	if joined.count > maxBucketKeys && digit(joined.low, shift) != digit(joined.high, shift) {
		return joined
	}
	// Deletions have left too little for a split at this digit.
	defer c.releaseBranch(joined)
	if joined.count > maxBucketKeys {
		return parts[digit(joined.low, shift)].retain()
	}
	var buffer [maxBucketKeys]edit
	entries := buffer[:0]
	for _, part := range parts {
		entries = mergeEdits(entries, part, nil)
	}
	return newBranch(entries, leaf)
}

// digitRun counts the leading edits that have the given digit.
func digitRun(edits []edit, shift uint8, want int) int {
	n := 0
	for n < len(edits) && digit(edits[n].key, shift) == want {
		n++
	}
	return n
}

// mergeEdits appends the entries that a bucket has after the edits, each with a
// reference to its child.
func mergeEdits(dst []edit, bucket *branch, edits []edit) []edit {
	var keys []Key
	if bucket != nil {
		keys = bucket.keys
	}
	dst = slices.Grow(dst, len(keys)+len(edits))
	for i := 0; i < len(keys) || len(edits) > 0; {
		if len(edits) == 0 || i < len(keys) && keys[i] < edits[0].key {
			dst = append(dst, edit{keys[i], bucket.link(i).retain()})
			i++
			continue
		}
		if i < len(keys) && keys[i] == edits[0].key {
			i++
		}
		if !edits[0].child.empty() {
			dst = append(dst, edits[0])
		}
		edits = edits[1:]
	}
	return dst
}

// newBranch builds a map of sorted entries, taking over their references.
func newBranch(entries []edit, leaf bool) *branch {
	if len(entries) == 0 {
		return nil
	}
	low, high := entries[0].key, entries[len(entries)-1].key
	if len(entries) > maxBucketKeys {
		shift, parts := splitShift(low, high), [fanout]*branch{}
		for i := range parts {
			n := digitRun(entries, shift, i)
			parts[i], entries = newBranch(entries[:n], leaf), entries[n:]
		}
		return joinParts(parts, shift)
	}
	b := allocateBucket(len(entries), leaf)
	b.refs, b.count, b.low, b.high = 1, len(entries), low, high
	for i, e := range entries {
		b.keys[i] = e.key
		b.summary[0] |= 1 << (e.key % 64)
		if !leaf {
			b.links[i] = e.child
		}
	}
	return b
}

// allocateBucket puts a bucket and its arrays in one object. Changes to a large
// trie wait mostly for memory, and so there is one cache miss in place of three.
func allocateBucket(n int, leaf bool) *branch {
	switch {
	case leaf && n <= 4:
		return newBucket[[4]Key, [0]link](n)
	case leaf && n <= 12:
		return newBucket[[12]Key, [0]link](n)
	case leaf:
		return newBucket[[maxBucketKeys]Key, [0]link](n)
	case n <= 2:
		return newBucket[[2]Key, [2]link](n)
	case n <= 4:
		return newBucket[[4]Key, [4]link](n)
	case n <= 8:
		return newBucket[[8]Key, [8]link](n)
	case n <= 16:
		return newBucket[[16]Key, [16]link](n)
	}
	return newBucket[[maxBucketKeys]Key, [maxBucketKeys]link](n)
}

type keyArray interface {
	[2]Key | [4]Key | [8]Key | [12]Key | [16]Key | [maxBucketKeys]Key
}

type linkArray interface {
	[0]link | [2]link | [4]link | [8]link | [16]link | [maxBucketKeys]link
}

func newBucket[K keyArray, L linkArray](n int) *branch {
	b := new(struct {
		branch
		keyStore  K
		linkStore L
	})
	b.keys = unsafe.Slice(&b.keyStore[0], len(b.keyStore))[:n]
	if len(b.linkStore) > 0 {
		b.links = unsafe.Slice((*link)(unsafe.Pointer(&b.linkStore)), len(b.linkStore))[:n]
	}
	return &b.branch
}

func joinParts(parts [fanout]*branch, shift uint8) *branch {
	inner := &struct {
		branch
		store [fanout]*branch
	}{branch{refs: 1, shift: shift}, parts}
	b := &inner.branch
	b.parts = &inner.store
	for _, part := range parts {
		if part != nil {
			if b.count == 0 {
				b.low = part.low
			}
			b.count, b.high = b.count+part.count, part.high
			b.summary[0] |= part.summary[0]
		}
	}
	return b
}
