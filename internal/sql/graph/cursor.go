package graph

import (
	"database/sql/driver"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Cursor reads a scan row by row, and leaves each cell an id until it is asked for.
type Cursor struct {
	scan   *scan
	input  sparql.Input
	tests  []test
	format *value.Format

	rows  *sparql.Rows // nil if there are none
	batch sparql.Batch
	next  int // the batch's first unread row
	row   []store.ID
	// repeats is how often row is still to come, of which Step may give allowance.
	repeats, allowance uint64

	snapshot *store.Snapshot
	// unfetched is set until the terms of a batch have been prefetched.
	unfetched bool
	// spelled has, for each cell, the text that AppendVerbatim last gave.
	spelled []spelledTerm
}

type spelledTerm struct {
	id   store.ID
	text []byte
}

const (
	// leastPrefetched is the size of batch below which there is little to overlap.
	leastPrefetched = 16
	maxSpelled      = 1 << 10
)

// maxRepeats brings the caller back to Refill, and so to its check for
// cancellation, when one row stands for very many.
const maxRepeats = 1 << 12

// Refill makes more rows ready for Step, and reports whether there are any.
func (c *Cursor) Refill() (_ bool, err error) {
	if c.allowance = maxRepeats; c.rows == nil || c.repeats > 0 {
		return c.rows != nil, nil
	}
	c.next = 0
	if c.batch, err = c.rows.Next(); err != nil {
		return false, sparqlError(err)
	}
	for i := range c.tests {
		if err := c.tests[i].err; err != nil {
			return false, err
		}
	}
	c.unfetched = len(c.batch.IDs) >= leastPrefetched
	for i := range c.spelled {
		c.spelled[i].id = 0
	}
	return c.batch.Len() > 0, nil
}

// prefetchTerms also turns to the dictionary if many terms are not cached.
func (c *Cursor) prefetchTerms() {
	c.unfetched = false
	if ids := c.batch.IDs; c.snapshot.PrefetchTerms(ids) < len(ids)/8*7 {
		c.snapshot.PrefetchKeys(ids, c.scan.width)
	}
}

// Step moves to the next row, and reports whether one is ready.
func (c *Cursor) Step() bool {
	if c.repeats > 0 {
		if c.allowance == 0 {
			return false
		}
		c.repeats--
		c.allowance--
		return true
	}
	if c.next >= len(c.batch.Counts) {
		return false
	}
	c.row, c.repeats = c.batch.IDs[c.next*c.scan.width:], c.batch.Counts[c.next]-1
	c.next++
	return true
}

// Value returns a cell of the current row.
func (c *Cursor) Value(column int) (value.Value, error) {
	cell := &c.scan.cells[column]
	return c.decode(cell, c.row[cell.slot])
}

func (c *Cursor) decode(cell *cell, id store.ID) (value.Value, error) {
	switch {
	case id == 0:
		return value.Null, nil
	case cell.verbatim:
		return value.NewText(c.rows.Text(id)), nil
	}
	return cell.decode(c.rows.Key(id), c.format)
}

// GoValues stores the given cells of the current row as database/sql takes them.
func (c *Cursor) GoValues(dest []driver.Value, columns []int) error {
	if c.unfetched {
		c.prefetchTerms()
	}
	for i, column := range columns {
		cell := &c.scan.cells[column]
		id := c.row[cell.slot]
		if cell.verbatim {
			dest[i] = c.rows.TextValue(id)
			continue
		}
		v, err := c.decode(cell, id)
		if err != nil {
			return err
		}
		dest[i] = value.ToGo(v, cell.typ, c.format)
	}
	return nil
}

// AppendVerbatim appends a cell of the current row if it is a term's own text,
// which reads the same in the text and binary formats.
func (c *Cursor) AppendVerbatim(dst []byte, column int) (_ []byte, ok bool) {
	cell := &c.scan.cells[column]
	id := c.row[cell.slot]
	if !cell.verbatim || id == 0 {
		return dst, false
	}
	if c.unfetched {
		c.unfetched = false
		c.snapshot.PrefetchKeys(c.batch.IDs, c.scan.width)
	}
	last := &c.spelled[column]
	if last.id == id {
		return append(dst, last.text...), true
	}
	start := len(dst)
	if dst = c.rows.AppendText(dst, id); len(dst)-start <= maxSpelled && c.nextHas(cell.slot, id) {
		last.id, last.text = id, append(last.text[:0], dst[start:]...)
	}
	return dst, true
}

// nextHas reports whether the next row has the same id in a slot, as is usual in a join.
func (c *Cursor) nextHas(slot int, id store.ID) bool {
	slot += c.scan.width
	return c.repeats > 0 || slot < len(c.row) && c.row[slot] == id
}

// Close must be called once, as the cursor is then used again.
func (c *Cursor) Close() {
	if c.rows != nil {
		c.rows.Close()
	}
	c.rows, c.batch, c.next, c.row, c.repeats, c.format = nil, sparql.Batch{}, 0, nil, 0, nil
	c.snapshot = nil
	c.scan.cursors.Put(c)
}
