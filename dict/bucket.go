package dict

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// A bucket of n keys is one record:
//
//	widths    a byte: bytes per shared length in the low half, per end in the high
//	shared    n numbers: how many of the first key's bytes each key starts with
//	ends      n numbers: where each key's suffix ends
//	suffixes  back to back; the first key is whole
const (
	bucketShift = 4
	bucketKeys  = 1 << bucketShift
)

// bucket is an opened record.
type bucket struct {
	dict                  *Dict
	shared, ends          []byte
	suffixes              []byte
	sharedWidth, endWidth uint
	len                   uint
}

func (d *Dict) bucketOffset(index uint64) uint64 {
	return binary.LittleEndian.Uint64(d.blocks.At(d.offsets + index*offsetSize))
}

func (b *bucket) open(d *Dict, index uint64) {
	offset := d.bucketOffset(index)
	if offset >= d.offsets {
		d.malformed()
	}
	record := d.blocks.At(offset)
	n := uint(min(bucketKeys, d.len-index<<bucketShift))
	sharedWidth, endWidth := uint(record[0]&15), uint(record[0]>>4)
	header := 1 + n*(sharedWidth+endWidth)
	if sharedWidth > 7 || endWidth > 7 || header+8 > uint(len(record)) {
		d.malformed()
	}
	b.dict, b.len, b.sharedWidth, b.endWidth = d, n, sharedWidth, endWidth
	b.shared, b.ends, b.suffixes = record[1:], record[1+n*sharedWidth:], record[header:]
}

// number reads from an array that at least 8 bytes follow.
func number(array []byte, width, i uint) uint64 {
	return binary.LittleEndian.Uint64(array[i*width:]) & (1<<(8*width&63) - 1)
}

// parts returns key i in two pieces.
func (b *bucket) parts(i uint) (prefix, suffix []byte) {
	var start uint64
	if i > 0 {
		start = number(b.ends, b.endWidth, i-1)
	}
	shared, end := number(b.shared, b.sharedWidth, i), number(b.ends, b.endWidth, i)
	if shared > start || start > end || end > uint64(len(b.suffixes)) {
		b.dict.malformed()
	}
	return b.suffixes[:shared], b.suffixes[start:end]
}

func (b *bucket) appendKey(dst []byte, i uint) []byte {
	prefix, suffix := b.parts(i)
	return append(append(dst, prefix...), suffix...)
}

func (b *bucket) first() []byte {
	_, key := b.parts(0)
	return key
}

// seek returns the position of the first key at or above key, which must not be
// below the bucket's first.
func (b *bucket) seek(key []byte) (position uint, found bool) {
	// A key that shares more with the first than this one does is below it, and one
	// that shares less is above.
	shared := commonPrefix(b.first(), key)
	if shared == len(key) {
		return 0, true
	}
	low, high := uint(1), b.len
	for low < high {
		middle := (low + high) / 2
		prefix, suffix := b.parts(middle)
		order := shared - len(prefix)
		if order == 0 {
			order = bytes.Compare(suffix, key[shared:])
		}
		switch {
		case order == 0:
			return middle, true
		case order < 0:
			low = middle + 1
		default:
			high = middle
		}
	}
	return low, false
}

func commonPrefix(a, b []byte) int {
	n, i := min(len(a), len(b)), 0
	for ; i+8 <= n; i += 8 {
		if diff := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i:]); diff != 0 {
			return i + bits.TrailingZeros64(diff)/8
		}
	}
	for i < n && a[i] == b[i] {
		i++
	}
	return i
}

// bucketBuilder collects the keys of one bucket.
type bucketBuilder struct {
	shared, ends []uint64
	suffixes     []byte
}

func (b *bucketBuilder) add(key []byte) {
	shared := 0
	if len(b.ends) > 0 {
		shared = commonPrefix(b.suffixes[:b.ends[0]], key)
	}
	b.suffixes = append(b.suffixes, key[shared:]...)
	b.shared = append(b.shared, uint64(shared))
	b.ends = append(b.ends, uint64(len(b.suffixes)))
}

// finish appends the record, and readies b for the next bucket.
func (b *bucketBuilder) finish(dst []byte) []byte {
	at := len(dst)
	dst, sharedWidth := appendNumbers(append(dst, 0), b.shared)
	dst, endWidth := appendNumbers(dst, b.ends)
	dst[at] = byte(sharedWidth | endWidth<<4)
	dst = append(dst, b.suffixes...)
	b.shared, b.ends, b.suffixes = b.shared[:0], b.ends[:0], b.suffixes[:0]
	return dst
}

func appendNumbers(dst []byte, numbers []uint64) (_ []byte, width int) {
	var all uint64
	for _, n := range numbers {
		all |= n
	}
	width = (bits.Len64(all) + 7) / 8
	for _, n := range numbers {
		dst = binary.LittleEndian.AppendUint64(dst, n)[:len(dst)+width]
	}
	return dst, width
}
