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
func (s *rowSet) reset() {
	if s.rows == 0 {
		return
	}
	if cap(s.slots) > maxKeptRowSlots {
		s.cells, s.slots = nil, nil
	}
	*s = rowSet{cells: s.cells[:0], slots: s.slots[:0]}
}

func (s *rowSet) release() {
	if s.rows > 0 {
		s.budget.Give(s.charged)
		s.reset()
	}
}

// firstSight adds a row, and reports whether it is new.
func (c *Cursor) firstSight(row []hypertrie.Key) bool {
	s := &c.seen
	if 2*s.rows >= len(s.slots) {
		if err := s.grow(budget.From(c.ctx), len(row)); err != nil {
			c.fail(err)
			return false
		}
	}
	slot := s.find(row)
	if *slot != 0 {
		return false
	}
	s.cells = append(s.cells, row...)
	s.rows++
	*slot = s.rows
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

func (s *rowSet) grow(b *budget.Budget, width int) error {
	size := max(minRowSlots, 2*len(s.slots))
	bytes := int64(size-len(s.slots)) * int64(8+4*width)
	if err := b.Take(bytes); err != nil {
		return err
	}
	s.budget, s.charged = b, s.charged+bytes
	s.slots = slices.Grow(s.slots[:0], size)[:size]
	clear(s.slots)
	for i := range s.rows {
		*s.find(s.cells[i*width:][:width]) = i + 1
	}
	return nil
}
