// Package blockfile is the container of the immutable files: records under
// checksums that are verified on first use, so that opening takes no time and
// yet no damaged byte is ever believed.
//
// All integers are little-endian and all checksums are CRC-32C.
//
//	records    back to back; their readers know their lengths
//	slack      8 zero bytes, so that any record byte starts a 64-bit load
//	blocks     for each 16 KiB of records: end u64, checksum u32
//	footer     the caller's
//	trailer    records' length u64, footer's length u64, checksum u32
//
// Block i holds the records that start in the i-th 16 KiB, whole: the bytes from
// the previous block's end to its own. The trailer's checksum covers everything
// between the records and itself.
package blockfile

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"sync/atomic"
)

const (
	blockShift  = 14
	slackSize   = 8
	entrySize   = 12
	trailerSize = 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// CorruptError reports a damaged file.
type CorruptError struct {
	File   string
	Reason string
}

func (e *CorruptError) Error() string {
	return fmt.Sprintf("file %s is damaged: %s", e.File, e.Reason)
}

// Recover, when deferred, stores in *err the *CorruptError that a read panicked
// with. Other panics go on.
func Recover(err *error) { Recovered(recover(), err) }

// Recovered is Recover for a caller that has called recover itself.
func Recovered(panicked any, err *error) {
	switch r := panicked.(type) {
	case nil:
	case *CorruptError:
		*err = r
	default:
		panic(r)
	}
}

// File reads records. It is safe for concurrent use.
type File struct {
	records  []byte          // with the slack
	verified []atomic.Uint32 // a bit for each block
	blocks   []byte
	footer   []byte
	name     string
}

// Load checks the frame of the file held in data, which must not change
// afterwards. The name is for errors.
func Load(name string, data []byte) (*File, error) {
	f := &File{name: name}
	if len(data) < slackSize+trailerSize {
		return nil, f.Corrupt("it has only %d bytes", len(data))
	}
	size := uint64(len(data))
	trailer := data[size-trailerSize:]
	records, footer := binary.LittleEndian.Uint64(trailer), binary.LittleEndian.Uint64(trailer[8:])
	blocks := blockCount(records)
	if records > size || footer > size || records+slackSize+blocks*entrySize+footer+trailerSize != size {
		return nil, f.Corrupt("its trailer does not fit its length of %d bytes", size)
	}
	if crc32.Checksum(data[records:size-4], castagnoli) != binary.LittleEndian.Uint32(trailer[16:]) {
		return nil, f.Corrupt("the checksum of its block table does not match")
	}
	f.records = data[: records+slackSize : records+slackSize]
	f.blocks = data[len(f.records):][:blocks*entrySize]
	f.footer = data[size-trailerSize-footer : size-trailerSize]
	f.verified = make([]atomic.Uint32, (blocks+31)/32)
	return f, nil
}

func blockCount(length uint64) uint64 { return (length + 1<<blockShift - 1) >> blockShift }

// Footer returns the verified bytes that were given to Finish.
func (f *File) Footer() []byte { return f.footer }

// Len returns the length of all records together.
func (f *File) Len() uint64 { return uint64(len(f.records) - slackSize) }

// At returns the bytes from the record at offset on. Only that record is
// verified; at least 8 bytes follow it. At panics with a *CorruptError if the
// record is damaged.
func (f *File) At(offset uint64) []byte {
	word := offset >> (blockShift + 5)
	if word >= uint64(len(f.verified)) || f.verified[word].Load()>>(offset>>blockShift&31)&1 == 0 {
		f.mustVerify(offset)
	}
	return f.records[offset:]
}

// Touch brings the starts of records into the processor's cache. The result means
// nothing, but keeps the loads from being optimised away.
//
//go:noinline
func (f *File) Touch(offsets []uint64) (sum byte) {
	const line = 64
	for _, offset := range offsets {
		if offset < f.Len() && offset+2*line < f.Len() {
			sum += f.records[offset] + f.records[offset+line] + f.records[offset+2*line]
		}
	}
	return sum
}

func (f *File) mustVerify(offset uint64) {
	if offset >= f.Len() {
		panic(f.Corrupt("it refers to byte %d of %d", offset, f.Len()))
	}
	if err := f.verify(offset >> blockShift); err != nil {
		panic(err)
	}
}

func (f *File) verify(block uint64) error {
	var start uint64
	if block > 0 {
		start = binary.LittleEndian.Uint64(f.blocks[(block-1)*entrySize:])
	}
	entry := f.blocks[block*entrySize:]
	end := binary.LittleEndian.Uint64(entry)
	if start > end || end > f.Len() {
		return f.Corrupt("block %d has impossible bounds", block)
	}
	if crc32.Checksum(f.records[start:end], castagnoli) != binary.LittleEndian.Uint32(entry[8:]) {
		return f.Corrupt("the checksum of bytes %d to %d does not match", start, end)
	}
	f.verified[block/32].Or(1 << (block % 32))
	return nil
}

// Check verifies every block anew.
func (f *File) Check() error {
	for block := range blockCount(f.Len()) {
		if err := f.verify(block); err != nil {
			return err
		}
	}
	return nil
}

// Corrupt returns a *CorruptError that names this file.
func (f *File) Corrupt(format string, args ...any) error {
	return &CorruptError{File: f.name, Reason: fmt.Sprintf(format, args...)}
}
