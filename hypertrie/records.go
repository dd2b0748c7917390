package hypertrie

import (
	"bytes"
	"errors"
	"io"
	"slices"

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
	// touched keeps the loads that only fetch slots from being optimised away.
	touched uint32

	// windows caches what is read back. A leaf is met again by its other path,
	// in about the order in which it was written, so one read serves many.
	windows     []window
	windowCount int64
}

type window struct {
	start uint64
	data  []byte
}

const (
	windowSize = 4 << 10
	maxWindows = 1 << 12
)

// recordSlot takes 12 bytes, as there is one for every node.
type recordSlot struct {
	hash      uint32 // with the depth in its two highest bits
	high, low uint32
}

func (s recordSlot) offset() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

func newRecordStore(out Output, cacheBytes int64, j *job) *recordStore {
	s := &recordStore{
		blocks: blockfile.NewWriter(out), out: out, job: j, hash: xxhash.Sum64,
		slots: make([]recordSlot, 16), windowCount: min(max(1, cacheBytes/windowSize), maxWindows),
	}
	s.blocks.Append([]byte(magic))
	return s
}

func (s *recordStore) hashOf(record []byte, depth int) uint32 {
	return uint32(s.hash(record))>>2 | uint32(depth)<<30
}

// recordQueue holds records until they are stored together. Each look-up in a
// large table waits for memory, and these waits can overlap.
type recordQueue struct {
	data    []byte
	waiting []queuedRecord
}

type queuedRecord struct {
	hash uint32
	// end is where it ends in data, and child its place among its parent's refs.
	end, child int
}

const (
	queueRecords    = 32
	maxQueuedRecord = 4 << 10
)

// enqueue appends a ref for the record, which is 0 until the queue is drained.
func (s *recordStore) enqueue(q *recordQueue, refs []ref, record []byte, depth int) []ref {
	hash := s.hashOf(record, depth)
	if len(record) > maxQueuedRecord {
		s.drain(q, refs)
		return append(refs, s.intern(record, hash))
	}
	q.data = append(q.data, record...)
	q.waiting = append(q.waiting, queuedRecord{hash, len(q.data), len(refs)})
	if refs = append(refs, 0); len(q.waiting) == queueRecords {
		s.drain(q, refs)
	}
	return refs
}

func (s *recordStore) drain(q *recordQueue, refs []ref) {
	for _, w := range q.waiting {
		s.touched += s.slots[s.home(w.hash)].hash
	}
	start := 0
	for _, w := range q.waiting {
		refs[w.child], start = s.intern(q.data[start:w.end], w.hash), w.end
	}
	q.reset()
}

func (q *recordQueue) reset() { q.data, q.waiting = q.data[:0], q.waiting[:0] }

func (s *recordStore) intern(record []byte, hash uint32) ref {
	i := s.home(hash)
	for ; s.slots[i].offset() != 0; i = s.after(i) {
		if slot := s.slots[i]; slot.hash == hash && s.holds(slot.offset(), record) {
			return stored(slot.offset())
		}
	}
	offset := s.blocks.Append(record)
	s.job.fail(s.blocks.Err())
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

// holds reports whether the record at offset is this one. Records of one depth
// delimit themselves, so none is the start of another.
func (s *recordStore) holds(offset uint64, record []byte) bool {
	pending := s.blocks.Pending()
	flushed := s.blocks.Len() - uint64(len(pending))
	if offset >= flushed {
		return bytes.HasPrefix(pending[offset-flushed:], record)
	}
	if offset+uint64(len(record)) > flushed {
		return false
	}
	for len(record) > 0 {
		start := offset - offset%windowSize
		written := s.window(start, min(windowSize, flushed-start))
		if written == nil {
			return false
		}
		written = written[offset-start:]
		n := min(len(record), len(written))
		if !bytes.Equal(written[:n], record[:n]) {
			return false
		}
		offset, record = offset+uint64(n), record[n:]
	}
	return true
}

// window returns some flushed bytes, or nil if they cannot be read.
func (s *recordStore) window(start, size uint64) []byte {
	if s.windows == nil {
		s.windows = make([]window, s.windowCount)
	}
	w := &s.windows[start/windowSize%uint64(len(s.windows))]
	if w.start == start && uint64(len(w.data)) == size {
		return w.data
	}
	w.start, w.data = start, slices.Grow(w.data[:0], windowSize)[:size]
	if n, err := s.out.ReadAt(w.data, int64(start)); n < len(w.data) {
		s.job.fail(s.blocks.Err())
		s.job.fail(errors.Join(errors.New("hypertrie: reading back a node"), err))
		w.data = nil
	}
	return w.data
}
