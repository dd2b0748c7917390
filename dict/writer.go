package dict

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

// Writer writes a dictionary. It needs about 15 bytes of memory for each key.
type Writer struct {
	blocks  *blockfile.Writer
	bucket  bucketBuilder
	offsets []uint64
	hashes  [][]uint64 // in pages, which are never copied
	len     uint64
	last    []byte
	record  []byte
	closed  bool
}

const pageHashes = 1 << 16

var errClosed = errors.New("dict: the writer is closed")

// NewWriter returns a Writer to an empty output.
func NewWriter(out io.Writer) *Writer { return &Writer{blocks: blockfile.NewWriter(out)} }

// Add adds a key, which must be above the one before, and returns its id. It
// keeps no reference to key.
func (w *Writer) Add(key []byte) (ID, error) {
	if w.closed {
		return 0, errClosed
	}
	if w.len > 0 && bytes.Compare(w.last, key) >= 0 {
		return 0, fmt.Errorf("dict: key %.64q is not above the key before it, %.64q", key, w.last)
	}
	w.last = append(w.last[:0], key...)
	w.bucket.add(key)
	last := len(w.hashes) - 1
	if last < 0 || len(w.hashes[last]) == cap(w.hashes[last]) {
		w.hashes, last = append(w.hashes, make([]uint64, 0, min(w.len+bucketKeys, pageHashes))), last+1
	}
	w.hashes[last] = append(w.hashes[last], xxhash.Sum64(key))
	if w.len++; w.len%bucketKeys == 0 {
		w.endBucket()
	}
	return ID(w.len - 1), w.blocks.Err()
}

func (w *Writer) endBucket() {
	w.record = w.bucket.finish(w.record[:0])
	w.offsets = append(w.offsets, w.blocks.Append(w.record))
}

// Close completes the dictionary. It neither syncs nor closes the output.
func (w *Writer) Close() error {
	if w.closed {
		return errClosed
	}
	w.closed = true
	if w.len%bucketKeys != 0 {
		w.endBucket()
	}
	for _, offset := range w.offsets {
		w.record = binary.LittleEndian.AppendUint64(w.record[:0], offset)
		w.blocks.Append(w.record)
	}
	t := tableFor(w.len)
	for slot := range slices.Chunk(t.fill(w.hashes), int(t.width)) {
		w.blocks.Append(slot)
	}
	footer := binary.LittleEndian.AppendUint32([]byte(magic), formatVersion)
	return w.blocks.Finish(binary.LittleEndian.AppendUint64(footer, w.len))
}
