package bulk

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
)

// termTable numbers keys in the order of their arrival. It has no pointer for
// each, so the garbage collector has nothing to do with it.
type termTable struct {
	// slots is open-addressed. A slot is the high half of its key's hash, which
	// also decides its home, and its key's place. An empty one is 0.
	slots []uint64
	shift uint
	// places has the place of each key, by number.
	places []place
	// pages hold each key's number and length as u32, then its bytes.
	pages    [][]byte
	keyBytes int
}

// place is a page's number, and an offset in it in units of entryAlignment.
type place uint32

const (
	entryHeader    = 8
	entryAlignment = 4
	offsetBits     = 18
	pageSize       = entryAlignment << offsetBits
	// maxPages leaves room for the batch that passes it.
	maxPages     = 1 << (32 - offsetBits) / 2
	minSlotsBits = 6
)

var seed = maphash.MakeSeed()

func hashKey(key []byte) uint32 { return uint32(maphash.Bytes(seed, key)>>32) | 1 }

func newTermTable() termTable {
	return termTable{slots: make([]uint64, 1<<minSlotsBits), shift: 32 - minSlotsBits}
}

// memory includes what sorting the keys will take.
func (t *termTable) memory() int {
	return 8*len(t.slots) + t.keyBytes + len(t.places)*(entryHeader+entryAlignment+4+2*sortItemSize+4)
}

func (t *termTable) entry(p place) []byte {
	return t.pages[p>>offsetBits][p&(1<<offsetBits-1)*entryAlignment:]
}

func entryKey(entry []byte) []byte {
	return entry[entryHeader:][:binary.LittleEndian.Uint32(entry[4:])]
}

func (t *termTable) key(p place) []byte    { return entryKey(t.entry(p)) }
func (t *termTable) number(p place) uint32 { return binary.LittleEndian.Uint32(t.entry(p)) }

// warm reads the slots and entries that the hashes lead to. These reads do not
// wait for each other, so their cache misses overlap, unlike those of intern.
func (t *termTable) warm(hashes []uint32) (sum byte) {
	for _, hash := range hashes {
		sum += byte(t.slots[hash>>t.shift])
	}
	for _, hash := range hashes {
		if slot := t.slots[hash>>t.shift]; slot != 0 {
			sum += touch(t.entry(place(slot)))
		}
	}
	return sum
}

// touch reads the two cache lines that hold most of a usual entry.
func touch(entry []byte) byte { return entry[0] + entry[min(len(entry)-1, 56)] }

// warmEntries is warm for keys that are about to be read.
func (t *termTable) warmEntries(items []sortItem) (sum byte) {
	for _, item := range items {
		sum += touch(t.entry(item.place))
	}
	return sum
}

func (t *termTable) intern(key []byte, hash uint32) uint32 {
	mask := uint32(len(t.slots) - 1)
	i := hash >> t.shift
	for ; t.slots[i] != 0; i = (i + 1) & mask {
		if slot := t.slots[i]; uint32(slot>>32) == hash {
			if entry := t.entry(place(slot)); bytes.Equal(entryKey(entry), key) {
				return binary.LittleEndian.Uint32(entry)
			}
		}
	}
	number := uint32(len(t.places))
	t.slots[i] = uint64(hash)<<32 | uint64(t.store(key))
	if len(t.places) > len(t.slots)/2 {
		t.grow()
	}
	return number
}

func (t *termTable) store(key []byte) place {
	size := (entryHeader + len(key) + entryAlignment - 1) &^ (entryAlignment - 1)
	last := len(t.pages) - 1
	if last < 0 || len(t.pages[last])+size > cap(t.pages[last]) {
		// Pages start small, as most loads are.
		t.pages = append(t.pages, make([]byte, 0, max(size, min(pageSize, 1024+t.keyBytes))))
		last++
	}
	page := t.pages[last]
	p := place(last<<offsetBits | len(page)/entryAlignment)
	entry := page[len(page) : len(page)+size]
	binary.LittleEndian.PutUint32(entry, uint32(len(t.places)))
	binary.LittleEndian.PutUint32(entry[4:], uint32(len(key)))
	copy(entry[entryHeader:], key)
	t.pages[last] = page[:len(page)+size]
	t.places = append(t.places, p)
	t.keyBytes += len(key)
	return p
}

func (t *termTable) grow() {
	old := t.slots
	t.slots = make([]uint64, 2*len(old))
	t.shift--
	mask := uint32(len(t.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			i := uint32(slot>>32) >> t.shift
			for t.slots[i] != 0 {
				i = (i + 1) & mask
			}
			t.slots[i] = slot
		}
	}
}
