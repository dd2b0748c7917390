// Package idset holds the sets and tables of term ids that query operators
// accumulate. All of them keep their memory when cleared.
package idset

import (
	"math/bits"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// ID is the id of a term.
type ID = hypertrie.Key

// Table numbers distinct rows of ids in the order of their first appearance.
type Table struct {
	width int
	rows  []ID
	count int
	// slots is an open-addressed index of row numbers plus one, at most half full.
	slots []uint32
	// ascending says that there is one column, whose ids have only risen so far.
	// Until they fall there is no need for the index.
	ascending bool
}

const minSlots = 16

// Reset empties the table and sets the width of its rows.
func (t *Table) Reset(width int) {
	t.width, t.rows, t.count = width, t.rows[:0], 0
	t.resize(minSlots)
	t.ascending = width == 1
}

// Len returns the number of distinct rows.
func (t *Table) Len() int { return t.count }

// Row returns row number i.
func (t *Table) Row(i int) []ID { return t.rows[i*t.width : (i+1)*t.width] }

// Bytes returns the memory that the table holds.
func (t *Table) Bytes() int { return 8*cap(t.rows) + 4*cap(t.slots) }

// Find returns the number of a row, if the table has it.
func (t *Table) Find(row []ID) (int, bool) {
	if t.ascending {
		t.reindex()
	}
	n := int(t.slots[t.probe(row)])
	return n - 1, n != 0
}

// Add returns the number of a row, and whether the row is new.
func (t *Table) Add(row []ID) (int, bool) {
	if t.ascending {
		if t.count == 0 || row[0] > t.rows[t.count-1] {
			t.rows = append(t.rows, row[0])
			t.count++
			return t.count - 1, true
		}
		t.reindex()
	}
	at := t.probe(row)
	if n := t.slots[at]; n != 0 {
		return int(n - 1), false
	}
	t.rows = append(t.rows, row...)
	t.count++
	t.slots[at] = uint32(t.count)
	if 2*t.count > len(t.slots) {
		t.reindex()
	}
	return t.count - 1, true
}

// probe returns the slot that holds the row, or the free one where it belongs.
func (t *Table) probe(row []ID) int {
	mask := len(t.slots) - 1
	at := int(hash(row)) & mask
	if len(row) == 1 {
		for n := t.slots[at]; n != 0 && t.rows[n-1] != row[0]; n = t.slots[at] {
			at = (at + 1) & mask
		}
		return at
	}
	for n := t.slots[at]; n != 0 && !slices.Equal(t.Row(int(n-1)), row); n = t.slots[at] {
		at = (at + 1) & mask
	}
	return at
}

func (t *Table) reindex() {
	t.ascending = false
	t.resize(max(minSlots, 2<<bits.Len(uint(t.count))))
	mask := len(t.slots) - 1
	for i := range t.count {
		at := int(hash(t.Row(i))) & mask
		for t.slots[at] != 0 {
			at = (at + 1) & mask
		}
		t.slots[at] = uint32(i + 1)
	}
}

func (t *Table) resize(slots int) {
	t.slots = slices.Grow(t.slots[:0], slots)[:slots]
	clear(t.slots)
}

func hash(row []ID) uint64 {
	h := uint64(0x243f6a8885a308d3)
	for _, id := range row {
		hi, lo := bits.Mul64(h^uint64(id), 0x9e3779b97f4a7c15)
		h = hi ^ lo
	}
	return h
}
