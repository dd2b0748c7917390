package hdt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// decoder reads the parts of a file. After its first error it reads nothing
// more and returns zero values, so callers check err once, at the end.
type decoder struct {
	r      *bufio.Reader
	name   string
	offset int64
	// part names what is being read, for messages.
	part string
	// preamble holds the small fields read since the last checksum.
	preamble []byte
	err      error
}

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		cause := fmt.Sprintf("byte %d, in the HDT %s: ", d.offset, d.part) + fmt.Sprintf(format, args...)
		d.err = &parse.Error{File: d.name, Cause: cause}
	}
}

func (d *decoder) readFailed(err error) {
	if err == io.EOF { //nolint:errorlint // readers return it bare
		d.fail("the file is cut short")
	} else {
		d.err = err
	}
}

func (d *decoder) byte() byte {
	if d.err != nil {
		return 0
	}
	c, err := d.r.ReadByte()
	if err != nil {
		d.readFailed(err)
		return 0
	}
	d.offset++
	d.preamble = append(d.preamble, c)
	return c
}

// copy trusts no size: memory grows only with the bytes that are really there.
func (d *decoder) copy(w io.Writer, size uint64) {
	if d.err != nil {
		return
	}
	n, err := io.CopyN(w, d.r, int64(min(size, math.MaxInt64)))
	if d.offset += n; err != nil {
		d.readFailed(err)
	}
}

// cutNumber reads a variable-length number, whose last byte has the high bit set.
func cutNumber(b []byte) (n uint64, rest []byte, ok bool) {
	for i, c := range b[:min(len(b), 8)] {
		if n |= uint64(c&0x7F) << (7 * i); c >= 0x80 {
			return n, b[i+1:], true
		}
	}
	return 0, nil, false
}

// number is below 1<<56, so multiplying it by a width cannot overflow.
func (d *decoder) number() uint64 {
	for start := len(d.preamble); d.err == nil && len(d.preamble) < start+8; {
		d.byte()
		if n, _, ok := cutNumber(d.preamble[start:]); ok {
			return n
		}
	}
	d.fail("a number is too large; the file is damaged")
	return 0
}

func (d *decoder) text() string {
	const longest = 64 << 10
	for start := len(d.preamble); len(d.preamble) < start+longest; {
		if d.byte() == 0 {
			return strings.TrimSuffix(string(d.preamble[start:]), "\x00")
		}
	}
	d.fail("a property does not end; the file is damaged")
	return ""
}

// verify reads a little-endian checksum of the given size.
func (d *decoder) verify(sum uint32, size int) {
	var stored uint32
	for i := range size {
		stored |= uint32(d.byte()) << (8 * i)
	}
	if d.preamble = d.preamble[:0]; stored != sum {
		d.fail("the checksum is wrong; the file is damaged")
	}
}

func crc8(b []byte) (sum uint8) {
	for _, c := range b {
		sum ^= c
		for range 8 {
			sum = sum<<1 ^ 0x07*(sum>>7)
		}
	}
	return sum
}

func crc16(b []byte) (sum uint16) {
	for _, c := range b {
		sum ^= uint16(c)
		for range 8 {
			sum = sum>>1 ^ 0xA001*(sum&1)
		}
	}
	return sum
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// endPreamble checks the fields that describe an array, the first of which is
// its type.
func (d *decoder) endPreamble(kind, want byte) {
	d.verify(uint32(crc8(d.preamble)), 1)
	if kind != want {
		d.fail("encoding number %d is not supported", kind)
	}
}

// data reads an array and its checksum.
func (d *decoder) data(size uint64) []byte {
	var buf bytes.Buffer
	d.copy(&buf, size)
	d.verify(crc32.Checksum(buf.Bytes(), castagnoli), 4)
	return buf.Bytes()
}

// control reads the record that starts each part of the file.
func (d *decoder) control(part string, kind byte) (format string, properties map[string]string) {
	d.part = part
	if cookie := [5]byte{d.byte(), d.byte(), d.byte(), d.byte(), d.byte()}; cookie != [5]byte{'$', 'H', 'D', 'T', kind} {
		d.fail("the mark $HDT is missing; the file is damaged or is not HDT")
	}
	format, properties = d.text(), map[string]string{}
	for property := range strings.SplitSeq(d.text(), ";") {
		key, value, _ := strings.Cut(property, "=")
		properties[key] = value
	}
	d.verify(uint32(crc16(d.preamble)), 2)
	return format, properties
}

// sequence is an array of numbers of one width, in bits.
type sequence struct {
	width, length uint64
	// packed is followed by padding, so that any number can be read as two words.
	packed []byte
}

func (d *decoder) packed(width, length uint64) sequence {
	return sequence{width, length, append(d.data((width*length+7)/8), make([]byte, 16)...)}
}

func (d *decoder) sequence() sequence {
	kind, width, length := d.byte(), uint64(d.byte()), d.number()
	if d.endPreamble(kind, 1); width > 64 {
		d.fail("numbers cannot be %d bits wide", width)
	}
	return d.packed(width, length)
}

func (d *decoder) bitmap() sequence {
	kind, length := d.byte(), d.number()
	d.endPreamble(kind, 1)
	// Writers differ on whether an empty bitmap takes a byte. Without one, its
	// checksum is zero.
	if next, _ := d.r.Peek(4); length == 0 && string(next) != "\x00\x00\x00\x00" {
		d.data(1)
		return sequence{}
	}
	return d.packed(1, length)
}

func (s *sequence) at(i uint64) uint64 {
	bit := i * s.width
	words := s.packed[bit/8:]
	n := binary.LittleEndian.Uint64(words)>>(bit%8) | binary.LittleEndian.Uint64(words[8:])<<(64-bit%8)
	return n & (1<<s.width - 1)
}
