package dict

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

// maxProbes bounds the work that keys made to collide can cause. A key that finds
// no free slot so near its home is left out of the table, and found by searching.
const maxProbes = 32

// table is the shape of the hash table from key to id, which follows from the
// number of keys. A slot has the low bits of its key's hash above the id plus one,
// or is 0.
type table struct {
	slots, width uint64 // width is in bytes
	idBits       uint
}

func tableFor(keys uint64) table {
	const minTagBits = 6
	idBits := uint(bits.Len64(keys))
	return table{slots: keys + keys/2 + 1, width: uint64(idBits+minTagBits+7) / 8, idBits: idBits}
}

func (t table) size() uint64 { return t.slots * t.width }

// place returns the first slot to probe, and the bits that stand above the id.
func (t table) place(hash uint64) (slot, tag uint64) {
	slot, _ = bits.Mul64(hash, t.slots)
	return slot, t.trim(hash << t.idBits)
}

func (t table) trim(word uint64) uint64 { return word & (1<<(8*t.width) - 1) }

func (t table) next(slot uint64) uint64 {
	if slot++; slot == t.slots {
		return 0
	}
	return slot
}

// fill returns the slots for keys with the given hashes.
func (t table) fill(hashes [][]uint64) []byte {
	data := make([]byte, t.size()+8)
	var count uint64
	for _, page := range hashes {
		for _, hash := range page {
			count++
			slot, tag := t.place(hash)
			for range maxProbes {
				at := data[slot*t.width:]
				if word := binary.LittleEndian.Uint64(at); t.trim(word) == 0 {
					binary.LittleEndian.PutUint64(at, word|tag|count)
					break
				}
				slot = t.next(slot)
			}
		}
	}
	return data[:t.size()]
}

// Lookup returns a key's id, in constant time.
func (d *Dict) Lookup(key []byte) (id ID, found bool) {
	if d.len == 0 {
		return 0, false
	}
	t := d.table
	slot, tag := t.place(xxhash.Sum64(key))
	for range maxProbes {
		word := t.trim(binary.LittleEndian.Uint64(d.blocks.At(d.slots + slot*t.width)))
		if word == 0 {
			return 0, false
		}
		if id := (word ^ tag) - 1; id < d.len && d.is(id, key) {
			return ID(id), true
		}
		slot = t.next(slot)
	}
	if id, found = d.Seek(key); !found {
		return 0, false
	}
	return id, true
}

func (d *Dict) is(id uint64, key []byte) bool {
	var b bucket
	b.open(d, id>>bucketShift)
	prefix, suffix := b.parts(uint(id % bucketKeys))
	return bytes.HasPrefix(key, prefix) && bytes.Equal(key[len(prefix):], suffix)
}
