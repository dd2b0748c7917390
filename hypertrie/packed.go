package hypertrie

import (
	"encoding/binary"
	"math/bits"
)

// Every read here is one unaligned 64-bit load, which may reach up to 7 bytes
// past its value. The file's slack allows that.

func load(data []byte, at uint) uint64 { return binary.LittleEndian.Uint64(data[at : at+8 : at+8]) }

// appendNumber writes v in n bytes, where n-1 is the number of trailing zero
// bits of the first. Unlike a uvarint it is read without a loop. A zero byte
// announces 8 plain bytes.
func appendNumber(dst []byte, v uint64) []byte {
	n := (bits.Len64(v|1) + 6) / 7
	if n > 8 {
		return binary.LittleEndian.AppendUint64(append(dst, 0), v)
	}
	return binary.LittleEndian.AppendUint64(dst, (v<<1|1)<<(n-1))[:len(dst)+n]
}

func readNumber(data []byte, at uint) (v uint64, next uint) {
	word := load(data, at)
	if byte(word) == 0 {
		return load(data, at+1), at + 9
	}
	n := uint(bits.TrailingZeros64(word)) + 1
	return word >> (n & 63) & (1<<(7*n&63) - 1), at + n
}

// maxNarrowWidth is the widest value that one load holds at any bit offset.
// Wider ones take 64 bits and so stay byte-aligned.
const maxNarrowWidth = 56

func widthFor(largest uint64) uint {
	if width := uint(bits.Len64(largest)); width <= maxNarrowWidth {
		return width
	}
	return 64
}

// A descriptor byte holds a two-bit form above a width, with 63 standing for 64.
func descriptor(form uint8, width uint) byte { return form<<6 | byte(min(width, 63)) }

func readDescriptor(b byte) (form uint8, width uint) {
	width = uint(b & 63)
	return b >> 6, width + (width+1)>>6
}

func packedSize(count int, width uint) uint { return (uint(count)*width + 7) / 8 }

// packed locates an array of equally wide values, lowest bit first, in a record.
type packed struct {
	start uint // in bits
	width uint
	mask  uint64
}

func packedAt(at, width uint) packed { return packed{at * 8, width, 1<<width - 1} }

func (p packed) get(data []byte, i int) uint64 {
	bit := p.start + uint(i)*p.width
	return load(data, bit>>3) >> (bit & 7) & p.mask
}

// appendPacked writes each value less base.
func appendPacked[T ~uint64](dst []byte, values []T, base T, width uint) []byte {
	var word uint64
	var filled uint
	for _, value := range values {
		v := uint64(value - base)
		word |= v << (filled & 63)
		if filled += width; filled >= 64 {
			dst = binary.LittleEndian.AppendUint64(dst, word)
			filled -= 64
			word = v >> (width - filled)
		}
	}
	return binary.LittleEndian.AppendUint64(dst, word)[:len(dst)+int(filled+7)/8]
}
