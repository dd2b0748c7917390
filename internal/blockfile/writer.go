package blockfile

import (
	"encoding/binary"
	"hash/crc32"
	"io"
)

// bufferSize bounds how many appended bytes a Writer holds back from its output.
const bufferSize = 256 << 10

// Writer appends records to a file. After a failed write it writes nothing more,
// and Err and Finish report the failure.
type Writer struct {
	out      io.Writer
	buffer   []byte
	summed   int // how much of buffer is in checksum
	checksum uint32
	length   uint64
	blocks   []byte
	err      error
}

// NewWriter returns a Writer whose first record is at offset 0 of out.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Append adds a record and returns its offset.
func (w *Writer) Append(record []byte) uint64 {
	offset := w.length
	w.closeBlocks(offset >> blockShift)
	w.length += uint64(len(record))
	w.buffer = append(w.buffer, record...)
	if len(w.buffer) >= bufferSize {
		w.flush()
	}
	return offset
}

// Len returns the offset that the next record will get.
func (w *Writer) Len() uint64 { return w.length }

// Pending returns the last records, which have not reached the output yet.
func (w *Writer) Pending() []byte { return w.buffer }

// Err returns the first error of the output.
func (w *Writer) Err() error { return w.err }

// Finish writes the checksums and the footer. It neither syncs nor closes.
func (w *Writer) Finish(footer []byte) error {
	w.closeBlocks(blockCount(w.length))
	start := len(w.buffer)
	w.buffer = append(w.buffer, make([]byte, slackSize)...)
	w.buffer = append(append(w.buffer, w.blocks...), footer...)
	w.buffer = binary.LittleEndian.AppendUint64(w.buffer, w.length)
	w.buffer = binary.LittleEndian.AppendUint64(w.buffer, uint64(len(footer)))
	w.buffer = binary.LittleEndian.AppendUint32(w.buffer, crc32.Checksum(w.buffer[start:], castagnoli))
	w.flush()
	return w.err
}

// closeBlocks ends all blocks before the given one at the present length.
func (w *Writer) closeBlocks(before uint64) {
	for uint64(len(w.blocks)) < before*entrySize {
		w.sum()
		w.blocks = binary.LittleEndian.AppendUint64(w.blocks, w.length)
		w.blocks = binary.LittleEndian.AppendUint32(w.blocks, w.checksum)
		w.checksum = 0
	}
}

func (w *Writer) sum() {
	w.checksum = crc32.Update(w.checksum, castagnoli, w.buffer[w.summed:])
	w.summed = len(w.buffer)
}

func (w *Writer) flush() {
	w.sum()
	if w.err == nil {
		_, w.err = w.out.Write(w.buffer)
	}
	w.buffer, w.summed = w.buffer[:0], 0
}
