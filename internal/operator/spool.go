package operator

import (
	"sort"

	"github.com/tpgwire/tpgwire/internal/column"
)

// Spool keeps rows in order, in pages that go to disk once memory is short. One
// goroutine adds rows and calls Flush; then any number may read.
type Spool struct {
	run    *Run
	memory Account
	bytes  int64
	onDisk bool
	pages  []page
	rows   int
	// tail gathers the rows of the next page.
	tail      *column.Batch
	tailBytes int64
	spare     *column.Batch
	transfer  *column.Transfer
	buffer    []byte
}

type page struct {
	// start is the number of rows before the page.
	start int
	// batch is nil if the page is on disk.
	batch    *column.Batch
	block    block
	transfer *column.Transfer
}

// maxPageBytes keeps pages of large values small.
const maxPageBytes = 256 << 10

// NewSpool returns an empty spool, which its owner must Release by the end of the execution.
func (r *Run) NewSpool() *Spool { return r.spool(1) }

func (r *Run) spool(parts int) *Spool { return &Spool{run: r, memory: r.account(parts)} }

// diskSpool returns a spool for rows that are already known not to fit.
func (r *Run) diskSpool() *Spool { return &Spool{run: r, onDisk: true} }

// Len returns the number of rows, apart from those added since the last Flush.
func (s *Spool) Len() int { return s.rows }

// Add appends a copy of the rows.
func (s *Spool) Add(b *column.Batch) {
	size := b.Bytes()
	if b.Len <= 2*s.run.BatchRows && size <= maxPageBytes {
		s.add(b, size)
		return
	}
	var view column.Batch
	for at := 0; at < b.Len; at += view.Len {
		s.run.Check()
		view.View(b, at, at+b.RowsWithin(at, s.run.BatchRows, maxPageBytes))
		s.add(&view, view.Bytes())
	}
}

func (s *Spool) add(b *column.Batch, size int64) {
	if s.tail != nil && s.tail.Len+b.Len > s.run.BatchRows {
		s.Flush()
	}
	if s.tail == nil {
		if s.tail, s.spare = s.spare, nil; s.tail == nil {
			s.tail = &column.Batch{}
		}
	}
	s.tail.Append(b)
	if s.tailBytes += size; s.tailBytes > maxPageBytes {
		s.Flush()
	}
}

// Flush makes all rows readable.
func (s *Spool) Flush() {
	if s.tail == nil || s.tail.Len == 0 {
		return
	}
	const pageOverhead, vectorOverhead = 96, 128
	p := page{start: s.rows}
	s.rows += s.tail.Len
	if size := s.bytes + s.tailBytes + pageOverhead + vectorOverhead*int64(len(s.tail.Columns)); !s.onDisk && s.memory.Fits(size) {
		p.batch, s.tail, s.bytes = s.tail, nil, size
	} else {
		if s.transfer == nil {
			s.transfer = &column.Transfer{}
		}
		s.buffer = s.transfer.Append(s.buffer[:0], s.tail)
		p.block, p.transfer = s.run.scratch.write(s.buffer), s.transfer
		s.tail.Clear()
	}
	s.pages, s.tailBytes = append(s.pages, p), 0
}

// Adopt moves the rows of another spool to the end of s.
func (s *Spool) Adopt(other *Spool) {
	s.Flush()
	other.Flush()
	for _, p := range other.pages {
		p.start += s.rows
		s.pages = append(s.pages, p)
	}
	s.rows, s.bytes, s.memory.run = s.rows+other.rows, s.bytes+other.bytes, s.run
	s.memory.charged += other.memory.charged
	other.pages, other.rows, other.bytes, other.memory.charged = nil, 0, 0, 0
}

// Release empties the spool, which may then be used again. A nil spool is empty.
func (s *Spool) Release() {
	if s == nil || len(s.pages) == 0 && s.tail == nil {
		return
	}
	for _, p := range s.pages {
		if p.batch == nil {
			s.run.scratch.release(p.block)
		} else if s.bytes < int64(s.run.Retain) {
			s.spare = p.batch
			s.spare.Clear()
		}
	}
	clear(s.pages)
	s.pages, s.rows, s.bytes, s.tail, s.tailBytes, s.transfer, s.buffer = s.pages[:0], 0, 0, nil, 0, nil, nil
	s.memory.Release()
}

// Fill replaces the rows with those of a pass over the input.
func (s *Spool) Fill(in *Input) {
	s.Release()
	parts := []*Spool{s}
	n := in.Open()
	for s.memory.parts = int64(n); len(parts) < n; {
		parts = append(parts, s.run.spool(n))
		defer parts[len(parts)-1].Release()
	}
	in.Drain(func(w *Worker, b *column.Batch) { parts[w.Index].Add(b) })
	s.Flush()
	for _, part := range parts[1:] {
		s.Adopt(part)
	}
}

// Extent returns that of a pass over the rows.
func (s *Spool) Extent() Extent { return Extent{Rows: s.rows, Work: float64(s.rows)} }

// Cursor reads a spool, in order or at random. The zero Cursor is ready to Attach.
type Cursor struct {
	Stretch
	spool  *Spool
	loaded column.Batch
	buffer []byte
	view   column.Batch
	// batch is the current page, whose rows are those from start up to end.
	batch      *column.Batch
	start, end int
}

// Attach turns to all the rows that a spool now has.
func (c *Cursor) Attach(s *Spool) *Cursor {
	c.spool, c.Stretch, c.batch, c.start, c.end = s, Stretch{0, s.rows}, nil, 0, 0
	return c
}

// At returns the page that has a row, and the row's place in it.
func (c *Cursor) At(row int) (*column.Batch, int) {
	if row < c.start || row >= c.end {
		c.turnTo(row)
	}
	return c.batch, row - c.start
}

func (c *Cursor) turnTo(row int) {
	s := c.spool
	c.load(&s.pages[sort.Search(len(s.pages), func(i int) bool { return s.pages[i].start > row })-1])
}

func (c *Cursor) load(p *page) {
	if c.batch = p.batch; c.batch == nil {
		c.buffer = column.Resize(c.buffer, int(p.block.size))
		c.spool.run.scratch.read(p.block, c.buffer)
		if c.batch = &c.loaded; p.transfer.Read(c.batch, c.buffer) {
			c.buffer = nil
		}
	}
	c.start, c.end = p.start, p.start+c.batch.Len
}

// Next implements Reader.
func (c *Cursor) Next() *column.Batch {
	if c.From >= c.To {
		return nil
	}
	c.spool.run.Check()
	b, at := c.At(c.From)
	n := min(c.To, c.end) - c.From
	if c.From += n; n < b.Len {
		return c.view.View(b, at, at+n)
	}
	return b
}

// Reader returns a reader of whatever rows the spool has when it seeks.
func (s *Spool) Reader(*Worker) Reader { return &spoolReader{of: s} }

type spoolReader struct {
	Cursor
	of *Spool
}

func (r *spoolReader) Seek(from, to int) { r.Attach(r.of).Seek(from, to) }

// each calls visit with every page. A nil spool has none.
func (s *Spool) each(visit func(*column.Batch)) {
	if s == nil {
		return
	}
	s.Flush()
	c := new(Cursor).Attach(s)
	for b := c.Next(); b != nil; b = c.Next() {
		visit(b)
	}
}
