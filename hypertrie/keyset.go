package hypertrie

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// The forms of a stored key set. After count, base and a descriptor come:
const (
	// formList: each key less base, packed.
	formList = iota
	// formBuckets: a shift byte, the number of buckets, the list, and for each
	// bucket and one more the position of the first key with (key-base)>>shift
	// at or above it, packed to the width of count.
	formBuckets
	// formBitmap: the number of 64-bit words, and the words. The base is a
	// multiple of 64.
	formBitmap
	// formRankedBitmap: as formBitmap, then for each word the number of keys
	// before it, as a u32. Edge maps need that to find a key's child.
	formRankedBitmap
)

const (
	minBitmapKeys = 64
	// A bitmap answers in constant time, which is worth twice a list's space.
	maxBitmapGrowth = 2
	minBucketKeys   = 256
	keysPerBucket   = 4
)

// keySet is the sorted keys of one dimension of a frozen node. The zero value
// is empty.
type keySet struct {
	data  []byte // the node's record
	count int
	base  Key
	list  packed // for bitmaps only start is set
	form  uint8
	shift uint8
	slots uint // buckets or words
	index uint // where the buckets or ranks are
}

var zeros [8]byte

// setSingle makes s hold one key, as a list of width 0.
func (s *keySet) setSingle(key Key) {
	s.data, s.count, s.base, s.list, s.form = zeros[:], 1, key, packed{}, formList
}

func appendKeySet(dst []byte, keys []Key, ranked bool) (_ []byte, form uint8) {
	dst = appendNumber(dst, uint64(len(keys)))
	base, last := keys[0], keys[len(keys)-1]
	width := widthFor(uint64(last - base))
	words := uint64(last/64-base/64) + 1
	switch count := len(keys); {
	case count >= minBitmapKeys && uint64(count) <= math.MaxUint32 && words*8 <= maxBitmapGrowth*uint64(packedSize(count, width)):
		return appendBitmap(dst, keys, int(words), ranked)
	case count >= minBucketKeys:
		return appendBuckets(dst, keys, width), formBuckets
	}
	dst = append(appendNumber(dst, uint64(base)), descriptor(formList, width))
	return appendPacked(dst, keys, base, width), formList
}

func appendBuckets(dst []byte, keys []Key, width uint) []byte {
	base := keys[0]
	span := uint64(keys[len(keys)-1] - base)
	shift := bits.Len64(span / uint64(len(keys)/keysPerBucket))
	starts := make([]uint64, span>>shift+2)
	for _, key := range keys {
		starts[(key-base)>>shift+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	dst = append(appendNumber(dst, uint64(base)), descriptor(formBuckets, width), byte(shift))
	dst = appendPacked(appendNumber(dst, uint64(len(starts)-1)), keys, base, width)
	return appendPacked(dst, starts, 0, widthFor(uint64(len(keys))))
}

func appendBitmap(dst []byte, keys []Key, words int, ranked bool) (_ []byte, form uint8) {
	form = formBitmap
	if ranked {
		form = formRankedBitmap
	}
	base := keys[0] &^ 63
	dst = appendNumber(append(appendNumber(dst, uint64(base)), descriptor(form, 0)), uint64(words))
	start := len(dst)
	dst = append(dst, make([]byte, 8*words)...)
	for _, key := range keys {
		dst[start+int(key-base)/8] |= 1 << (key % 8)
	}
	for i, rank := 0, 0; ranked && i < words; i++ {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(rank))
		rank += bits.OnesCount64(load(dst, uint(start+8*i)))
	}
	return dst, form
}

// read decodes the header at the given byte and returns where the set ends.
func (s *keySet) read(data []byte, at uint) uint {
	count, at := readNumber(data, at)
	base, at := readNumber(data, at)
	form, width := readDescriptor(data[at])
	at++
	s.data, s.count, s.base, s.form = data, int(count), Key(base), form
	if form == formList {
		s.list = packedAt(at, width)
		return at + packedSize(s.count, width)
	}
	if form == formBuckets {
		s.shift = data[at]
		at++
	}
	slots, at := readNumber(data, at)
	s.slots, s.list = uint(slots), packedAt(at, width)
	if form == formBuckets {
		s.index = at + packedSize(s.count, width)
		return s.index + packedSize(int(slots)+1, widthFor(count))
	}
	s.index = at + 8*s.slots
	if form == formRankedBitmap {
		return s.index + 4*s.slots
	}
	return s.index
}

func (s *keySet) isBitmap() bool { return s.form >= formBitmap }

func (s *keySet) word(i uint) uint64 { return load(s.data, s.list.start>>3+8*i) }

// at returns a key by position; bitmaps have no such access.
func (s *keySet) at(i int) Key { return s.base + Key(s.list.get(s.data, i)) }

// search returns the position of a list's first key at or above key.
func (s *keySet) search(key Key) int {
	if key <= s.base {
		return 0
	}
	offset := uint64(key - s.base)
	low, n := 0, s.count
	if s.form == formBuckets {
		bucket := offset >> (s.shift & 63)
		if bucket >= uint64(s.slots) {
			return s.count
		}
		starts := packedAt(s.index, uint(bits.Len(uint(s.count))))
		low = int(starts.get(s.data, int(bucket)))
		n = int(starts.get(s.data, int(bucket)+1)) - low
	}
	if n <= 0 {
		return low
	}
	// The outcome of a comparison is a coin toss, so it is computed, not branched on.
	data, list := s.data, s.list
	for n > 1 {
		half := n >> 1
		low += half & int(int64(list.get(data, low+half-1)-offset)>>63)
		n -= half
	}
	return low + int((list.get(data, low)-offset)>>63)
}

// position finds a key of an edge map. It tries guess first, which makes
// visiting keys in order cheap.
func (s *keySet) position(key Key, guess int) (int, bool) {
	if s.isBitmap() {
		offset := uint64(key - s.base)
		if offset/64 >= uint64(s.slots) {
			return 0, false
		}
		i := uint(offset / 64)
		word, rank := s.word(i), uint32(load(s.data, s.index+4*i))
		return int(rank) + bits.OnesCount64(word&(1<<(offset%64)-1)), word>>(offset%64)&1 != 0
	}
	if guess < s.count && s.at(guess) == key {
		return guess, true
	}
	i := s.search(key)
	return i, i < s.count && s.at(i) == key
}

// rank counts the keys below key.
func (s *keySet) rank(key Key) int {
	if !s.isBitmap() {
		return s.search(key)
	}
	offset := uint64(max(key, s.base) - s.base)
	if offset/64 >= uint64(s.slots) {
		return s.count
	}
	last := uint(offset / 64)
	rank := bits.OnesCount64(s.word(last) & (1<<(offset%64) - 1))
	if s.form == formRankedBitmap {
		return rank + int(uint32(load(s.data, s.index+4*last)))
	}
	for i := range last {
		rank += bits.OnesCount64(s.word(i))
	}
	return rank
}

func (s *keySet) has(key Key) bool {
	if s.isBitmap() {
		offset := uint64(key - s.base)
		return offset/64 < uint64(s.slots) && s.word(uint(offset/64))>>(offset%64)&1 != 0
	}
	i := s.search(key)
	return i < s.count && s.at(i) == key
}

// next returns the first key at or above from.
func (s *keySet) next(from Key) (Key, bool) {
	if from <= s.base && !s.isBitmap() {
		return s.base, s.count > 0
	}
	var one [1]Key
	found := s.appendFrom(one[:0], from, 1)
	return one[0], len(found) == 1
}

// prev returns the last key at or below from, which is at most MaxKey.
func (s *keySet) prev(from Key) (Key, bool) {
	if s.count == 0 || from < s.base {
		return 0, false
	}
	if !s.isBitmap() {
		return s.at(s.search(from+1) - 1), true
	}
	offset := min(uint64(from-s.base), 64*uint64(s.slots)-1)
	mask := uint64(math.MaxUint64) >> (63 - offset%64)
	for i := int(offset / 64); i >= 0; i-- {
		if word := s.word(uint(i)) & mask; word != 0 {
			return s.base + Key(64*i+bits.Len64(word)-1), true
		}
		mask = math.MaxUint64
	}
	return 0, false
}

// appendFrom appends up to limit keys, starting at or above from.
func (s *keySet) appendFrom(dst []Key, from Key, limit int) []Key {
	if s.isBitmap() {
		return s.appendBits(dst, from, limit)
	}
	first := s.search(from)
	n := min(limit, s.count-first)
	dst = slices.Grow(dst, n)[:len(dst)+n]
	s.list.unpack(dst[len(dst)-n:], s.data, first, s.base)
	return dst
}

func (s *keySet) appendBits(dst []Key, from Key, limit int) []Key {
	offset := uint64(max(from, s.base) - s.base)
	mask := uint64(math.MaxUint64) << (offset % 64)
	for i := offset / 64; i < uint64(s.slots) && limit > 0; i++ {
		first := s.base + Key(64*i)
		for word := s.word(uint(i)) & mask; word != 0 && limit > 0; word &= word - 1 {
			dst = append(dst, first+Key(bits.TrailingZeros64(word)))
			limit--
		}
		mask = math.MaxUint64
	}
	return dst
}
