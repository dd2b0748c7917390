package dict

import (
	"bytes"
	"fmt"
	"iter"
	"slices"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// ID is a key's rank: the number of keys below it.
type ID uint64

// Dict is an immutable dictionary, safe for concurrent use. The zero Dict is
// empty.
type Dict struct {
	blocks *blockfile.File
	len    uint64
	table  table
	// Where the buckets' offsets and the table's slots start.
	offsets, slots uint64
	mapping        vfs.Mapping
}

// Len returns the number of keys.
func (d *Dict) Len() uint64 { return d.len }

func (d *Dict) buckets() uint64 { return (d.len + bucketKeys - 1) >> bucketShift }

// AppendKey appends the key with the given id. It panics if there is none.
func (d *Dict) AppendKey(dst []byte, id ID) []byte {
	if uint64(id) >= d.len {
		panic(fmt.Sprintf("dict: no id %d among %d keys", id, d.len))
	}
	var b bucket
	b.open(d, uint64(id)>>bucketShift)
	return b.appendKey(dst, uint(id%bucketKeys))
}

// Prefetch asks the processor for the keys with the given ids, all at once.
// Decoding them one by one would wait for each in turn. Unknown ids are ignored.
func (d *Dict) Prefetch(ids []ID) {
	var offsets [64]uint64
	for chunk := range slices.Chunk(ids, len(offsets)) {
		n := 0
		for _, id := range chunk {
			if uint64(id) < d.len {
				offsets[n] = d.bucketOffset(uint64(id) >> bucketShift)
				n++
			}
		}
		if n > 0 {
			d.blocks.Touch(offsets[:n])
		}
	}
}

// Seek returns the id of the first key at or above key, or Len if there is none,
// and reports whether it is key itself. It takes logarithmic time.
func (d *Dict) Seek(key []byte) (id ID, found bool) {
	var b bucket
	low, high := uint64(0), d.buckets()
	for low < high {
		middle := (low + high) / 2
		if b.open(d, middle); bytes.Compare(b.first(), key) <= 0 {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == 0 {
		return 0, false
	}
	b.open(d, low-1)
	position, found := b.seek(key)
	return ID((low-1)<<bucketShift) + ID(position), found
}

// Range iterates over the keys with ids from from up to, but without, to. A key
// is valid until the next step.
func (d *Dict) Range(from, to ID) iter.Seq2[ID, []byte] {
	return func(yield func(ID, []byte) bool) {
		var b bucket
		var key []byte
		for id := from; id < min(to, ID(d.len)); id++ {
			if id == from || id%bucketKeys == 0 {
				b.open(d, uint64(id)>>bucketShift)
			}
			if key = b.appendKey(key[:0], uint(id%bucketKeys)); !yield(id, key) {
				return
			}
		}
	}
}
