// Package operator joins, groups and sorts batches of columns, for SQL and SPARQL
// alike. It shares the work among the cores, and spills what outgrows the budget.
//
// A tree of operators is built once and run many times. A pass over an operator is
// Open, then reading, then Close. Open does all that must happen before the first
// row, such as building a hash table, and tells how many rows the source at the
// bottom has. Each worker then reads a stretch of those through a Reader of its own.
// The stretches are consecutive and their results are put together in that order,
// so rows come in the same order on any number of cores.
//
// An error is thrown with [sqlerr.Throw], and caught by whoever drives the tree.
package operator

import (
	"github.com/tpgwire/tpgwire/internal/column"
)

// Operator is a source of batches.
type Operator interface {
	// Open begins a pass, whether or not the last has been closed.
	Open() Extent
	// Reader returns a reader that serves one worker in every pass.
	Reader(w *Worker) Reader
	// Close gives back early what the pass holds. It may be called at any time.
	Close()
}

// Extent tells how a pass can be divided.
type Extent struct {
	// Rows counts those of the source, which readers can Seek.
	Rows int
	// Work is about how many steps the whole pass takes. If it is 0, the pass can only
	// be read whole, by the first worker.
	Work float64
}

// plus returns the extent with so many more steps for each row.
func (e Extent) plus(steps float64) Extent {
	if e.Work > 0 {
		e.Work += steps * float64(e.Rows)
	}
	return e
}

// Reader reads a part of a pass.
type Reader interface {
	// Seek turns to what comes of the source's rows from one up to, but without, another.
	Seek(from, to int)
	// Next returns a batch that is not empty, or nil at the end.
	Next() *column.Batch
}

// Serial is the base of an operator that is its own, only reader.
type Serial struct{}

// Seek does nothing, since Open has begun the one stretch.
func (Serial) Seek(_, _ int) {}

// Pull is an operator made of functions, for a source that cannot be divided.
type Pull struct {
	Serial
	Start func()
	Read  func() *column.Batch
	// Stop may be nil.
	Stop func()
}

// Open implements Operator.
func (p *Pull) Open() Extent {
	p.Start()
	return Extent{}
}

// Reader implements Operator.
func (p *Pull) Reader(*Worker) Reader { return p }

// Next implements Reader.
func (p *Pull) Next() *column.Batch { return p.Read() }

// Close implements Operator.
func (p *Pull) Close() {
	if p.Stop != nil {
		p.Stop()
	}
}

// Stretch is the state of a reader that walks over numbered rows.
type Stretch struct{ From, To int }

// Seek implements Reader.
func (s *Stretch) Seek(from, to int) { s.From, s.To = from, to }

// Take returns the next batch's rows, which are none at the end.
func (s *Stretch) Take(w *Worker) (from, to int) {
	w.Check()
	from, s.From = s.From, min(s.To, s.From+w.BatchRows)
	return from, s.From
}

// Pick appends the vectors of some columns.
func Pick(dst []*column.Vector, b *column.Batch, columns []int) []*column.Vector {
	for _, i := range columns {
		dst = append(dst, b.Columns[i])
	}
	return dst
}
