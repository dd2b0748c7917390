package hypertrie

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// Column reads a node of depth 2 as a function: it gives, for many keys of the first
// dimension at once, the least key under each. It is safe for concurrent use.
type Column struct {
	node   Node
	frozen frozenEdges
	// dense tells that the frozen keys are all those from first on.
	dense bool
	first Key
	// functional tells that each frozen key has one key under it.
	functional bool
	// named has the keys that the codes stand for, if they are positions.
	named []Key

	patching sync.Once
	patch    atomic.Pointer[patch]
}

// patch has what is under the keys that an overlay has changed.
type patch struct {
	keys, under []Key
	// marks has a bit for the low bits of each key, which turns most others away.
	marks []uint64
	// branches tells that one of the keys has several under it.
	branches bool
}

func (p *patch) mayHave(key Key) bool { return p.marks[key/64&Key(len(p.marks)-1)]>>(key%64)&1 != 0 }

// minPatchKeys is the least number of keys for which it pays to prepare all changes.
const minPatchKeys = 32

// Column opens a node, which must be empty or have depth 2.
func (n Node) Column() *Column {
	c := &Column{node: n, functional: true}
	if n.Empty() {
		return c
	} else if n.depth != 2 {
		panic("hypertrie: a column needs a node of depth 2")
	}
	if n.frozen == 0 {
		return c
	}
	c.frozen.open(n.source.blocks, n.frozen, 2, 0)
	keys, children := &c.frozen.keys, &c.frozen.children
	c.first, _ = keys.next(0)
	last, _ := keys.prev(MaxKey)
	c.dense = last-c.first == Key(keys.count-1)
	c.functional = frozenSize(n.source.blocks, n.frozen) == uint64(keys.count)
	if c.frozen.only == 0 && children.byPosition {
		c.named = make([]Key, children.threshold)
		children.positions.unpack(c.named, keys.data, 0, children.keyBase)
	}
	return c
}

// Gather stores in dst[i] the least key under keys[i], or 0 if there is none. The two
// slices are equally long, and must not overlap. Ascending keys are the quickest.
func (c *Column) Gather(dst, keys []Key) {
	switch {
	case c.node.added.empty() && c.node.removed.empty():
		c.gatherFrozen(dst, keys)
	case len(keys) < minPatchKeys && c.patch.Load() == nil:
		edges := c.node.Edges(0)
		for i, key := range keys {
			dst[i], _ = leastUnder(&edges, key)
		}
	default:
		c.gatherFrozen(dst, keys)
		c.patching.Do(c.preparePatch)
		c.patch.Load().apply(dst, keys)
	}
}

func leastUnder(edges *Edges, key Key) (least Key, size uint64) {
	var leaf Node
	if !edges.Descend(key, &leaf) {
		return 0, 0
	}
	var under Edges
	under.Open(&leaf, 0)
	least, _ = under.Next(0)
	return least, leaf.Size()
}

func (c *Column) gatherFrozen(dst, keys []Key) {
	set, children := &c.frozen.keys, &c.frozen.children
	if len(keys) == 0 || set.count == 0 {
		clear(dst)
		return
	}
	if c.frozen.only != 0 {
		for i, key := range keys {
			if dst[i] = 0; key == c.first {
				dst[i] = c.frozen.only.key()
			}
		}
		return
	}
	// From here on dst has each key's code plus base, which is not 0.
	base := children.keyBase
	if c.named != nil || base == 0 {
		base = 1
	}
	if at, ok := c.stretchOf(keys); ok {
		children.codes.unpack(dst, set.data, at, base)
	} else {
		c.gatherCodes(dst, keys, base)
	}
	if !c.functional {
		c.descend(dst, base)
	} else if c.named != nil {
		for i, code := range dst {
			if code != 0 {
				dst[i] = c.named[code-1]
			}
		}
	} else if base != children.keyBase {
		for i, code := range dst {
			dst[i] = max(code, 1) - 1
		}
	}
}

// stretchOf returns the position of the first key, if the keys are consecutive and all present.
func (c *Column) stretchOf(keys []Key) (int, bool) {
	first, last := keys[0], keys[len(keys)-1]
	if last-first != Key(len(keys)-1) || last > MaxKey {
		return 0, false
	}
	from, hasFirst := c.frozen.keys.position(first, 0)
	to, hasLast := c.frozen.keys.position(last, from+len(keys)-1)
	if !hasFirst || !hasLast || to-from != len(keys)-1 {
		return 0, false
	}
	var stray Key
	for i, key := range keys {
		stray |= key ^ (first + Key(i))
	}
	return from, stray == 0
}

func (c *Column) gatherCodes(dst, keys []Key, base Key) {
	set := &c.frozen.keys
	data, codes := set.data, c.frozen.children.codes
	dst = dst[:len(keys)]
	switch {
	case c.dense:
		first, count := c.first, Key(set.count)
		for i, key := range keys {
			if at := key - first; at < count {
				dst[i] = base + Key(codes.get(data, int(at)))
			} else {
				dst[i] = 0
			}
		}
	case set.isBitmap():
		words, ranks, first, span := set.list.start>>3, set.index, set.base, Key(64*set.slots)
		for i, key := range keys {
			dst[i] = 0
			if offset := key - first; offset < span {
				if below := load(data, words+8*uint(offset/64)) << (63 - offset%64); int64(below) < 0 {
					rank := int(uint32(load(data, ranks+4*uint(offset/64)))) + bits.OnesCount64(below) - 1
					dst[i] = base + Key(codes.get(data, rank))
				}
			}
		}
	default:
		guess := 0
		for i, key := range keys {
			at, found := set.position(min(key, MaxKey+1), guess)
			if dst[i], guess = 0, at; found {
				dst[i], guess = base+Key(codes.get(data, at)), at+1
			}
		}
	}
}

// descend turns codes into keys, where some codes stand for leaves with several.
func (c *Column) descend(dst []Key, base Key) {
	children := &c.frozen.children
	for i, code := range dst {
		switch code -= base; {
		case dst[i] == 0:
		case uint64(code) >= children.threshold:
			var under keySet
			under.read(c.node.source.blocks.At(children.offsetBase+uint64(code)-children.threshold), 0)
			dst[i], _ = under.next(0)
		case c.named != nil:
			dst[i] = c.named[code]
		default:
			dst[i] = children.keyBase + code
		}
	}
}

// Branches reports whether one of the keys, all of which are present, has several under it.
func (c *Column) Branches(keys []Key) bool {
	if c.node.added.empty() && c.node.removed.empty() {
		return !c.functional && c.frozenBranches(keys)
	}
	if c.patching.Do(c.preparePatch); c.functional && !c.patch.Load().branches {
		return false
	}
	edges := c.node.Edges(0)
	var leaf Node
	var unchanged []Key
	for _, key := range keys {
		if !c.patch.Load().mayHave(key) {
			unchanged = append(unchanged, key)
		} else if edges.Descend(key, &leaf) && leaf.Size() > 1 {
			return true
		}
	}
	return !c.functional && len(unchanged) > 0 && c.frozenBranches(unchanged)
}

func (c *Column) frozenBranches(keys []Key) bool {
	var buffer [256]Key
	for chunk := range slices.Chunk(keys, len(buffer)) {
		codes := buffer[:len(chunk)]
		if c.gatherCodes(codes, chunk, 1); uint64(slices.Max(codes)) > c.frozen.children.threshold {
			return true
		}
	}
	return false
}

func (c *Column) preparePatch() {
	edges, p := c.node.Edges(0), &patch{}
	for _, changes := range []*memEdges{&edges.added, &edges.removed} {
		p.keys = changes.appendRange(p.keys, 0, MaxKey, changes.len())
	}
	slices.Sort(p.keys)
	p.keys = slices.Compact(p.keys)
	const bitsPerKey = 128
	p.under, p.marks = make([]Key, len(p.keys)), make([]uint64, 1<<bits.Len(uint(len(p.keys)*bitsPerKey/64)))
	for i, key := range p.keys {
		var size uint64
		p.under[i], size = leastUnder(&edges, key)
		p.branches = p.branches || size > 1
		p.marks[key/64&Key(len(p.marks)-1)] |= 1 << (key % 64)
	}
	c.patch.Store(p)
}

func (p *patch) apply(dst, keys []Key) {
	at := 0
	for i, key := range keys {
		if !p.mayHave(key) {
			continue
		}
		found := at < len(p.keys) && p.keys[at] == key
		if !found {
			at, found = slices.BinarySearch(p.keys, key)
		}
		if found {
			dst[i] = p.under[at]
			at++
		}
	}
}
