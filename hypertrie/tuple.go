package hypertrie

import (
	"encoding/binary"
	"fmt"

	"github.com/cespare/xxhash/v2"
)

// Key is a coordinate in one dimension.
type Key uint64

const (
	// MaxKey is the largest key that can be stored.
	MaxKey Key = 1<<62 - 1
	// MaxDepth is the largest number of dimensions.
	MaxDepth = 3
)

// Tuple is an entry. In a node of depth d the first d keys count, and the rest
// are zero.
type Tuple [MaxDepth]Key

// without drops one dimension and closes the gap.
func (t Tuple) without(dim int) Tuple {
	switch dim {
	case 0:
		return Tuple{t[1], t[2]}
	case 1:
		return Tuple{t[0], t[2]}
	}
	return Tuple{t[0], t[1]}
}

// with is the inverse of without.
func (t Tuple) with(dim int, key Key) Tuple {
	switch dim {
	case 0:
		return Tuple{key, t[0], t[1]}
	case 1:
		return Tuple{t[0], key, t[1]}
	}
	return Tuple{t[0], t[1], key}
}

func (t Tuple) truncated(depth int) Tuple {
	clear(t[depth:])
	return t
}

func (t Tuple) inRange() bool { return t[0]|t[1]|t[2] <= MaxKey }

func rangeError(t Tuple) error {
	return fmt.Errorf("hypertrie: tuple %v has a key above MaxKey", t)
}

func depthError(depth int) error {
	if depth < 1 || depth > MaxDepth {
		return fmt.Errorf("hypertrie: depth %d is not between 1 and %d", depth, MaxDepth)
	}
	return nil
}

func compareTuples(a, b Tuple) int {
	for dim := range a {
		if a[dim] != b[dim] {
			if a[dim] < b[dim] {
				return -1
			}
			return 1
		}
	}
	return 0
}

// hashTuple is an entry's share of its node's hash, which is the XOR of all.
func hashTuple(t Tuple) uint64 {
	var b [8 * MaxDepth]byte
	for dim, key := range t {
		binary.LittleEndian.PutUint64(b[8*dim:], uint64(key))
	}
	return xxhash.Sum64(b[:])
}

// runLength counts the leading tuples that agree with the first in dim.
func runLength(tuples []Tuple, dim int) int {
	key, n := tuples[0][dim], 1
	for n < len(tuples) && tuples[n][dim] == key {
		n++
	}
	return n
}
