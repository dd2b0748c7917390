package einsum

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
)

// rowSet holds the distinct rows given out so far.
type rowSet struct {
	cells []hypertrie.Key
	// slots is an open-addressed table of row numbers, counted from 1.
	slots []int
	rows  int
	// full tells that the table could not grow within room.
	room int64
	full bool

	budget  *budget.Budget
	charged int64
}

const (
	minRowSlots = 64
	// A larger table is not kept for the next run.
	maxKeptRowSlots = 1 << 14
)

// reset forgets an abandoned run's charge, which its query's end has settled or
// will settle.
func (s *rowSet) reset(room int64) {
	if s.room = room; s.rows == 0 {
		return
	}
	if cap(s.slots) > maxKeptRowSlots {
		s.cells, s.slots = nil, nil
	}
	*s = rowSet{cells: s.cells[:0], slots: s.slots[:0], room: room}
}

func (s *rowSet) release() {
	if s.rows > 0 {
		s.budget.Give(s.charged)
		s.reset(s.room)
	}
}

// firstSight adds a row, and reports whether it is new.
func (c *Cursor) firstSight(row []hypertrie.Key) bool {
	s := &c.seen
	if len(s.slots) == 0 {
		s.resize(minRowSlots, len(row))
	}
	slot := s.find(row)
	if *slot != 0 || s.full {
		return *slot == 0
	}
	s.cells = append(s.cells, row...)
	s.rows++
	if *slot = s.rows; 2*s.rows >= len(s.slots) {
		c.growRows(len(row))
	}
	return true
}

func (s *rowSet) find(row []hypertrie.Key) *int {
	hash := hashSeed
	for _, key := range row {
		hash = mix(hash, key)
	}
	for mask := uint64(len(s.slots) - 1); ; hash++ {
		slot := &s.slots[hash&mask]
		if *slot == 0 || slices.Equal(s.cells[(*slot-1)*len(row):][:len(row)], row) {
			return slot
		}
	}
}

func (c *Cursor) growRows(width int) {
	s := &c.seen
	bytes := int64(len(s.slots)) * int64(8+4*width)
	if s.full = s.room > 0 && s.charged+bytes > s.room; s.full {
		return
	}
	s.budget = budget.From(c.ctx)
	if err := s.budget.Take(bytes); err == nil {
		s.charged += bytes
		s.resize(2*len(s.slots), width)
	} else if s.full = true; s.room == 0 {
		c.fail(err)
	}
}

func (s *rowSet) resize(size, width int) {
	s.slots = slices.Grow(s.slots[:0], size)[:size]
	clear(s.slots)
	for i := range s.rows {
		*s.find(s.cells[i*width:][:width]) = i + 1
	}
}
