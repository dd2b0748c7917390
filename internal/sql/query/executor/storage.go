package executor

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// pageShift gives the rows in a page of a rowStore.
const pageShift = 10

// rowStore holds rows of one width, charged to the budget. It grows by pages, so
// that a large one is never copied.
type rowStore struct {
	memory account
	width  int
	count  int
	pages  [][]value.Value
}

func (m *Machine) newRowStore(width int) *rowStore {
	s := &rowStore{memory: account{m: m}, width: width}
	m.onStop(s.reset)
	return s
}

func (s *rowStore) len() int { return s.count }

// row returns a row, which is valid until the next add.
func (s *rowStore) row(i int) []value.Value {
	start := (i & (1<<pageShift - 1)) * s.width
	return s.pages[i>>pageShift][start : start+s.width]
}

func (s *rowStore) add(row []value.Value) {
	// Operators keep a word or two beside each row.
	const overhead = 16
	s.memory.add(overhead + sizeOf(row))
	page := s.count >> pageShift
	if page == len(s.pages) {
		s.pages = append(s.pages, make([]value.Value, 0, min(page, 1)*s.width<<pageShift))
	}
	s.pages[page] = append(s.pages[page], row...)
	s.count++
}

// replace overwrites a row.
func (s *rowStore) replace(i int, row []value.Value) {
	s.memory.add(sizeOf(row) - sizeOf(s.row(i)))
	copy(s.row(i), row)
}

func sizeOf(row []value.Value) (bytes int) {
	for _, v := range row {
		bytes += v.Size()
	}
	return bytes
}

func (s *rowStore) reset() {
	s.memory.release()
	if s.count == 0 {
		return
	}
	if s.count = 0; len(s.pages) > 1 || cap(s.pages[0]) > retainedValues {
		s.pages = nil
		return
	}
	clear(s.pages[0])
	s.pages[0] = s.pages[0][:0]
}

// recycle empties a buffer for another run, or drops it if it is large.
func recycle[T any](buffer []T) []T {
	if cap(buffer) > retainedValues {
		return nil
	}
	clear(buffer)
	return buffer[:0]
}

// hashTable is a rowStore in which no two rows are equal in their first values, the key.
type hashTable struct {
	rowStore
	keyWidth int
	// buckets is probed linearly. An entry has the high half of a hash, and below
	// it the row's index plus one.
	buckets []uint64
}

// seed keeps anyone from choosing keys that all fall into one bucket.
var seed = rand.Uint64()

func (m *Machine) newHashTable(keyWidth, width int) *hashTable {
	t := &hashTable{rowStore: rowStore{memory: account{m: m}, width: width}, keyWidth: keyWidth}
	m.onStop(t.reset)
	return t
}

func (t *hashTable) reset() {
	t.rowStore.reset()
	t.buckets = recycle(t.buckets)
}

// probe returns the index of the row with that key, or -1 and the bucket and the
// tag for such a row.
func (t *hashTable) probe(key []value.Value) (index int, bucket, tag uint64) {
	h := seed
	for _, v := range key {
		h = value.Hash(h, v)
	}
	tag, mask := h>>32, uint64(len(t.buckets)-1)
	for bucket = tag & mask; t.buckets[bucket] != 0; bucket = (bucket + 1) & mask {
		if entry := t.buckets[bucket]; entry>>32 == tag {
			if index = int(uint32(entry)) - 1; equalRows(key, t.row(index)) {
				return index, bucket, tag
			}
		}
	}
	return -1, bucket, tag
}

// equalRows reports whether row starts with key, NULLs counting as equal.
func equalRows(key, row []value.Value) bool {
	for i, v := range key {
		if v != row[i] && !value.Equal(v, row[i]) {
			return false
		}
	}
	return true
}

// find returns the index of the row with that key, or -1.
func (t *hashTable) find(key []value.Value) int {
	if t.count == 0 {
		return -1
	}
	index, _, _ := t.probe(key)
	return index
}

// insert adds a row unless one has its key, and returns the index of the one with the key.
func (t *hashTable) insert(row []value.Value) (index int, added bool) {
	if t.count >= len(t.buckets)/2 {
		t.grow()
	}
	index, bucket, tag := t.probe(row[:t.keyWidth])
	if index >= 0 {
		return index, false
	}
	t.add(row)
	t.buckets[bucket] = tag<<32 | uint64(t.count)
	return t.count - 1, true
}

func (t *hashTable) grow() {
	const minBuckets = 16
	old := t.buckets
	if len(old) == 0 && cap(old) >= minBuckets {
		t.buckets = old[:cap(old)]
		return
	}
	if t.count >= math.MaxInt32/2 {
		fail(sqlerr.ProgramLimitExceeded, "a hash table is limited to %d rows", t.count)
	}
	t.memory.add(8 * len(old))
	t.buckets = make([]uint64, max(minBuckets, 2*len(old)))
	mask := uint64(len(t.buckets) - 1)
	for _, entry := range old {
		if entry != 0 {
			bucket := entry >> 32 & mask
			for t.buckets[bucket] != 0 {
				bucket = (bucket + 1) & mask
			}
			t.buckets[bucket] = entry
		}
	}
}

// layout plans the rows that an operator stores: first the slots that it must
// restore, then what else it needs.
type layout struct {
	m     *Machine
	slots []plan.Slot
	codes []eval
}

func (m *Machine) newLayout(keep []plan.Slot) *layout { return &layout{m, keep, m.readers(keep)} }

func (m *Machine) readers(slots []plan.Slot) []eval {
	codes := make([]eval, len(slots))
	for i, slot := range slots {
		codes[i] = reader(&m.slots[slot])
	}
	return codes
}

// place returns where in the row the value of e is.
func (l *layout) place(e *plan.Expr) int {
	if bare := e.Bare(); bare.Op == plan.Column {
		if i := slices.Index(l.slots, bare.Slot); i >= 0 {
			return i
		}
	}
	return l.add(l.m.compile(e))
}

func (l *layout) add(code eval) int {
	l.codes = append(l.codes, code)
	return len(l.codes) - 1
}

// rowKey is a sort key at a place in a stored row.
type rowKey struct {
	plan.SortKey
	at int
}

func (l *layout) keys(keys []plan.SortKey) []rowKey {
	placed := make([]rowKey, len(keys))
	for i, key := range keys {
		placed[i] = rowKey{key, l.place(key.Expr)}
	}
	return placed
}

func compareRows(keys []rowKey, a, b []value.Value) int {
	for i := range keys {
		if key := &keys[i]; a[key.at] != b[key.at] {
			if c := key.Compare(a[key.at], b[key.at]); c != 0 {
				return c
			}
		}
	}
	return 0
}

// sortRows orders indexes of stored rows by the keys, and then by index.
func (s *rowStore) sortRows(order []int, keys []rowKey) {
	slices.SortFunc(order, func(a, b int) int {
		s.memory.m.tick()
		if c := compareRows(keys, s.row(a), s.row(b)); c != 0 {
			return c
		}
		return a - b
	})
}

// indexes returns those of all rows, reusing a buffer.
func (s *rowStore) indexes(buffer []int) []int {
	buffer = slices.Grow(buffer[:0], s.count)
	for i := range s.count {
		buffer = append(buffer, i)
	}
	return buffer
}
