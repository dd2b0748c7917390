package hypertrie

import "math/bits"

// keyFilter has a bit for the low bits of each key of a set, and so turns most
// other keys away with one load. Its length is a power of two.
type keyFilter []uint64

const (
	// maxSummarisedKeys is how many keys one word serves well.
	maxSummarisedKeys = 3
	filterBitsPerKey  = 32
)

func newKeyFilter(b *branch) keyFilter {
	f := make(keyFilter, 1<<bits.Len(uint(b.count*filterBitsPerKey/64)))
	f.add(b)
	return f
}

func (f keyFilter) add(b *branch) {
	if b == nil {
		return
	}
	for _, key := range b.keys {
		f[key/64&Key(len(f)-1)] |= 1 << (key % 64)
	}
	for i := 0; b.parts != nil && i < fanout; i++ {
		f.add(b.parts[i])
	}
}

func (f keyFilter) passes(key Key) bool { return f[key/64&Key(len(f)-1)]>>(key%64)&1 != 0 }

// find returns the first position at or after from whose key passes, or len(keys).
func (f keyFilter) find(keys []Key, from int) int {
	for i := from; i < len(keys); i++ {
		if f.passes(keys[i]) {
			return i
		}
	}
	return len(keys)
}
