package hypertrie

import (
	"bytes"
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

// recordStore appends each different record once. A node's encoding follows from
// its entries and its children's offsets, so equal nodes have equal records.
type recordStore struct {
	blocks *blockfile.Writer
	out    io.ReaderAt
	job    *job
	hash   func([]byte) uint64

	// slots is an open-addressed table. An empty slot has offset 0.
	slots []recordSlot
	used  int

	// The newest pages of the output, which include all that blocks holds back.
	pages     [][]byte
	firstPage uint64
	maxPages  int64
	scratch   []byte
}

// recordSlot takes 12 bytes, as there is one for every node.
type recordSlot struct {
	hash      uint32 // with the depth in its two highest bits
	high, low uint32
}

func (s recordSlot) offset() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

const pageSize = blockfile.BufferSize

func newRecordStore(out Output, cacheBytes int64, j *job) *recordStore {
	s := &recordStore{
		blocks: blockfile.NewWriter(out), out: out, job: j, hash: xxhash.Sum64,
		slots: make([]recordSlot, 16), maxPages: max(2, cacheBytes/pageSize),
	}
	s.append([]byte(magic))
	return s
}

func (s *recordStore) intern(record []byte, depth int) ref {
	hash := uint32(s.hash(record))>>2 | uint32(depth)<<30
	i := s.home(hash)
	for ; s.slots[i].offset() != 0; i = s.after(i) {
		if slot := s.slots[i]; slot.hash == hash && s.holds(slot.offset(), record) {
			return stored(slot.offset())
		}
	}
	offset := s.append(record)
	s.slots[i] = recordSlot{hash, uint32(offset >> 32), uint32(offset)}
	if s.used++; s.used > len(s.slots)/4*3 {
		s.grow()
	}
	return stored(offset)
}

func (s *recordStore) home(hash uint32) int {
	return int(uint64(hash<<2) * uint64(len(s.slots)) >> 32)
}

func (s *recordStore) after(i int) int {
	if i++; i < len(s.slots) {
		return i
	}
	return 0
}

func (s *recordStore) grow() {
	old := s.slots
	s.slots = make([]recordSlot, len(old)+len(old)/2)
	for _, slot := range old {
		if slot.offset() != 0 {
			i := s.home(slot.hash)
			for s.slots[i].offset() != 0 {
				i = s.after(i)
			}
			s.slots[i] = slot
		}
	}
}

func (s *recordStore) append(record []byte) uint64 {
	offset := s.blocks.Append(record)
	for len(record) > 0 {
		if len(s.pages) == 0 || len(s.pages[len(s.pages)-1]) == pageSize {
			s.addPage()
		}
		page := &s.pages[len(s.pages)-1]
		n := min(len(record), pageSize-len(*page))
		*page, record = append(*page, record[:n]...), record[n:]
	}
	return offset
}

func (s *recordStore) addPage() {
	var page []byte // the first grows as needed, since most files are tiny
	if int64(len(s.pages)) == s.maxPages {
		page, s.pages = s.pages[0][:0], s.pages[1:]
		s.firstPage++
	} else if len(s.pages) > 0 {
		page = make([]byte, 0, pageSize)
	}
	s.pages = append(s.pages, page)
	s.job.fail(s.blocks.Err())
}

// holds reports whether the record at offset is this one. Records of one depth
// delimit themselves, so none is the start of another.
func (s *recordStore) holds(offset uint64, record []byte) bool {
	if offset+uint64(len(record)) > s.blocks.Len() {
		return false
	}
	for len(record) > 0 {
		page, at := offset/pageSize, int(offset%pageSize)
		n := min(len(record), pageSize-at)
		var written []byte
		if page >= s.firstPage {
			written = s.pages[page-s.firstPage][at:][:n]
		} else {
			written = s.readBack(offset, n)
		}
		if !bytes.Equal(written, record[:n]) {
			return false
		}
		offset, record = offset+uint64(n), record[n:]
	}
	return true
}

func (s *recordStore) readBack(offset uint64, n int) []byte {
	if s.scratch == nil {
		s.scratch = make([]byte, pageSize)
	}
	got, err := s.out.ReadAt(s.scratch[:n], int64(offset))
	if got < n {
		s.job.fail(s.blocks.Err())
		s.job.fail(errors.Join(errors.New("hypertrie: reading back a node"), err))
	}
	return s.scratch[:got]
}
