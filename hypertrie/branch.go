package hypertrie

import (
	"math/bits"
	"slices"
	"sync/atomic"
)

const (
	digitBits     = 4
	fanout        = 1 << digitBits
	maxBucketKeys = 32
)

// branch is a copy-on-write edge map, or a part of one. Up to maxBucketKeys keys
// are a sorted bucket; more are split by the highest digit in which they differ.
// The shape thus follows from the keys alone, so two maps that share branches
// are compared in the time of their difference.
//
// A branch holds a reference to each branch and node directly below it. Copying
// a path therefore adjusts a bounded number of counts, however large the map.
type branch struct {
	// summary has the bit key%64 of every key, and turns most misses away early.
	summary [1]uint64
	parts   *[fanout]*branch // nil in a bucket
	shift   uint8            // of the digit that selects a part
	refs    int32
	keys    []Key
	links   []link // parallel to keys; nil in a leaf
	count   int
	// low and high bound the keys.
	low, high Key

	// Readers set these in the top branch of a map; see memEdges.expect.
	filter atomic.Pointer[keyFilter]
	probes atomic.Int64
}

func digit(key Key, shift uint8) int { return int(key >> (shift & 63) % fanout) }

// splitShift returns the shift of the highest digit in which two keys differ.
func splitShift(low, high Key) uint8 {
	return uint8((bits.Len64(uint64(low^high)) - 1) / digitBits * digitBits)
}

func (b *branch) child(key Key) link {
	for bit := uint64(1) << (key % 64); b != nil && b.summary[0]&bit != 0; b = b.parts[digit(key, b.shift)] {
		if b.parts != nil {
			continue
		}
		for i, k := range b.keys {
			if k == key {
				return b.link(i)
			}
		}
		break
	}
	return link{}
}

func (b *branch) link(i int) link {
	if b.links == nil {
		return link{leaf: present}
	}
	return b.links[i]
}

// appendRange appends keys between from and to until dst has the length end.
func (b *branch) appendRange(dst []Key, from, to Key, end int) []Key {
	if b == nil || b.high < from || b.low > to || from > to || len(dst) >= end {
		return dst
	}
	if b.parts != nil {
		for _, part := range b.parts[digit(max(from, b.low), b.shift) : digit(min(to, b.high), b.shift)+1] {
			dst = part.appendRange(dst, from, to, end)
		}
		return dst
	}
	for _, key := range b.keys {
		if key > to || len(dst) == end {
			break
		}
		if key >= from {
			dst = append(dst, key)
		}
	}
	return dst
}

func (b *branch) rank(key Key) (below int) {
	switch {
	case b == nil || key <= b.low:
		return 0
	case key > b.high:
		return b.count
	case b.parts == nil:
		below, _ = slices.BinarySearch(b.keys, key)
		return below
	}
	for _, part := range b.parts {
		below += part.rank(key)
	}
	return below
}

func (b *branch) prev(from Key) (Key, bool) {
	switch {
	case b == nil || from < b.low:
		return 0, false
	case from >= b.high:
		return b.high, true
	case b.parts == nil:
		i, _ := slices.BinarySearch(b.keys, from+1)
		return b.keys[i-1], true
	}
	for i := digit(from, b.shift); ; i-- {
		if key, ok := b.parts[i].prev(from); ok {
			return key, true
		}
	}
}

// equal relies on children being stored once, so that equal links are identical.
func (b *branch) equal(other *branch) bool {
	if b == other || b == nil || other == nil {
		return b == other
	}
	if b.count != other.count || b.low != other.low || b.high != other.high {
		return false
	}
	if b.parts == nil {
		return slices.Equal(b.keys, other.keys) && slices.Equal(b.links, other.links)
	}
	return slices.EqualFunc(b.parts[:], other.parts[:], (*branch).equal)
}
