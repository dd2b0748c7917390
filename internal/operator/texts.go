package operator

import (
	"encoding/binary"
	"hash/maphash"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/column"
)

// Texts keeps strings on disk, for an owner whose memory is full. Each is known by its
// place in the scratch file, and lasts until the execution ends. It serves one goroutine.
type Texts struct {
	run  *Run
	file *scratchFile
	// tail has the last texts, each after its length, that are still to be written to open.
	tail []byte
	open block
	// index is a hash table of the interned texts. The highest bits of a hash choose its
	// bucket, so that doubling the table reads and writes it in order.
	index     block
	indexBits uint
	seed      maphash.Seed
	bucket    [bucketBytes]byte
}

// TextPlace tells where a text is. It is below 2^56.
type TextPlace uint64

const (
	textBlockBytes = 64 << 10
	// textLookAhead is read along with a length, so that most texts need one read.
	textLookAhead = 128
	// An entry is a hash and a place plus one. A bucket's first empty entry ends it.
	entryBytes  = 16
	bucketBytes = 64 * entryBytes
)

// NewTexts returns an empty list for the current execution.
func (r *Run) NewTexts() *Texts { return &Texts{run: r, file: &r.scratch, seed: maphash.MakeSeed()} }

// Add keeps a text.
func (t *Texts) Add(text []byte) TextPlace {
	if size := binary.MaxVarintLen64 + len(text) + textLookAhead; len(t.tail)+size > int(t.open.size) {
		if len(t.tail) > 0 {
			t.file.writeAt(append(t.tail, make([]byte, textLookAhead)...), t.open.offset)
		}
		t.open = t.file.allocate(max(textBlockBytes, size))
		t.tail = make([]byte, 0, t.open.size)
	}
	place := TextPlace(t.open.offset) + TextPlace(len(t.tail))
	t.tail = append(binary.AppendUvarint(t.tail, uint64(len(text))), text...)
	return place
}

// At returns a text.
func (t *Texts) At(place TextPlace) string {
	var data []byte
	if at := int64(place) - t.open.offset; at >= 0 && at < int64(len(t.tail)) {
		data = t.tail[at:]
	} else {
		data = make([]byte, textLookAhead)
		t.file.read(block{offset: int64(place)}, data)
	}
	length, start := binary.Uvarint(data)
	if data = data[start:]; len(data) < int(length) {
		data = make([]byte, length)
		t.file.read(block{offset: int64(place) + int64(start)}, data)
	}
	return unsafe.String(unsafe.SliceData(data), length)
}

// Intern is Add for a text that is to have the same place each time.
func (t *Texts) Intern(text []byte) TextPlace {
	if t.index.size == 0 {
		t.index = t.file.write(make([]byte, bucketBytes))
	}
	hash := maphash.Bytes(t.seed, text)
	for {
		start := t.index.offset + int64(hash>>(64-t.indexBits))*bucketBytes
		t.file.read(block{offset: start}, t.bucket[:])
		for at := 0; at < bucketBytes; at += entryBytes {
			entry := t.bucket[at:][:entryBytes]
			switch place := TextPlace(binary.LittleEndian.Uint64(entry[8:])); {
			case place == 0:
				place = t.Add(text)
				binary.LittleEndian.PutUint64(entry, hash)
				binary.LittleEndian.PutUint64(entry[8:], uint64(place+1))
				t.file.writeAt(entry, start+int64(at))
				return place
			case binary.LittleEndian.Uint64(entry) == hash && t.At(place-1) == string(text):
				return place - 1
			}
		}
		t.doubleIndex()
	}
}

func (t *Texts) doubleIndex() {
	old := t.index
	t.index, t.indexBits = t.file.allocate(2*int(old.size)), t.indexBits+1
	from := make([]byte, min(old.size, textBlockBytes))
	var to []byte
	for done := int64(0); done < old.size; done += int64(len(from)) {
		t.run.Check()
		t.file.read(block{offset: old.offset + done}, from)
		to = column.Extend(to[:0], 2*len(from))
		for start := 0; start < len(from); start += bucketBytes {
			ends := [2]int{2 * start, 2*start + bucketBytes}
			for at := start; at < start+bucketBytes && binary.LittleEndian.Uint64(from[at+8:]) != 0; at += entryBytes {
				half := binary.LittleEndian.Uint64(from[at:]) >> (64 - t.indexBits) & 1
				ends[half] += copy(to[ends[half]:], from[at:][:entryBytes])
			}
		}
		t.file.writeAt(to, t.index.offset+2*done)
	}
	t.file.release(old)
}
