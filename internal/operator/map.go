package operator

import (
	"errors"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Program computes vectors from a batch. They are valid until its next call.
type Program func(*column.Batch) []*column.Vector

// Code is some expressions.
type Code struct {
	// Compile is called once for each worker, on the first.
	Compile func(*Worker) Program
	// Steps is about what a row costs.
	Steps float64
	Pace  Pace
	// Share, if set, readies the code for a pass by several workers, or forbids that.
	Share func() bool
}

// Pace is how many rows code may be run on before it is known that they are wanted.
type Pace uint8

// The paces. Code with any but the first runs on one worker.
const (
	WholeBatches Pace = iota
	// Doubling is for code so slow that a batch would be too much.
	Doubling
	// RowByRow is for code with effects.
	RowByRow
)

// extend returns the extent of a pass that also runs the code.
func (c *Code) extend(e Extent) Extent {
	e = e.plus(c.Steps)
	if c.Pace != WholeBatches || c.Share != nil && !c.Share() {
		e.Work = 0
	}
	return e
}

var errTooWide = errors.New("the values of a batch are too large together")

// maxBatchBytes is where the values computed for one batch count as too large.
const maxBatchBytes = 4 << 20

// Computed is told the size of what code has computed for a batch so far. If that is
// large, it may unwind, to have the code run on one row at a time.
func (w *Worker) Computed(bytes int) {
	if bytes > maxBatchBytes && w.retrying {
		sqlerr.Throw(errTooWide)
	}
}

// paced runs a program on the batches of a reader. If one fails, it goes over that
// batch again row by row, so that the error comes only after the rows before it: a
// reader that stops in time never sees it.
type paced struct {
	input   Reader
	w       *Worker
	program Program
	pace    Pace
	batch   *column.Batch
	view    column.Batch
	// at is the batch's first row that is not done, and step how many are done at once.
	at, step int
}

func (p *paced) Seek(from, to int) {
	p.input.Seek(from, to)
	p.batch, p.step = nil, 1
}

// next returns some rows and what the program makes of them, or nil.
func (p *paced) next() (*column.Batch, []*column.Vector) {
	if p.batch == nil || p.at == p.batch.Len {
		if p.batch, p.at = p.input.Next(), 0; p.batch == nil {
			return nil, nil
		}
		if p.pace == WholeBatches {
			p.step = p.batch.Len
		}
	}
	for {
		b, n := p.batch, min(p.step, p.batch.Len-p.at)
		if n < b.Len {
			p.w.Check()
			b = p.view.View(b, p.at, p.at+n)
		}
		results, err := p.attempt(b)
		if err == nil {
			if p.at += n; p.pace == Doubling {
				p.step = min(2*p.step, p.w.BatchRows)
			}
			return b, results
		}
		if n == 1 {
			sqlerr.Throw(err)
		}
		p.step = 1
	}
}

func (p *paced) attempt(b *column.Batch) (_ []*column.Vector, err error) {
	before := p.w.retrying
	p.w.retrying = b.Len > 1
	defer func() { p.w.retrying = before }()
	defer sqlerr.Catch(&err)
	return p.program(b), nil
}

type mapping struct {
	Operator
	code Code
	keep []int
}

func (m *mapping) Open() Extent { return m.code.extend(m.Operator.Open()) }

func (m *mapping) paced(w *Worker) paced {
	return paced{input: m.Reader(w), w: w, program: m.code.Compile(w), pace: m.code.Pace}
}

type projection struct{ mapping }

// Project gives some columns of the input, followed by those that code computes.
func Project(input Operator, keep []int, code Code) Operator {
	return &projection{mapping{input, code, keep}}
}

func (p *projection) Reader(w *Worker) Reader { return &projector{paced: p.paced(w), keep: p.keep} }

type projector struct {
	paced
	keep []int
	out  column.Batch
}

func (p *projector) Next() *column.Batch {
	b, results := p.next()
	if b == nil {
		return nil
	}
	p.out.Len, p.out.Columns = b.Len, append(Pick(p.out.Columns[:0], b, p.keep), results...)
	return &p.out
}

type filter struct{ mapping }

// Filter gives some columns of the rows for which code computes true.
func Filter(input Operator, keep []int, code Code) Operator {
	return &filter{mapping{input, code, keep}}
}

func (f *filter) Reader(w *Worker) Reader {
	return &filterer{paced: f.paced(w), selection: selection{keep: f.keep}}
}

type filterer struct {
	paced
	selection
	rows []int32
}

func (f *filterer) Next() *column.Batch {
	for {
		b, results := f.next()
		if b == nil {
			return nil
		}
		if f.rows = results[0].True(f.rows); len(f.rows) > 0 {
			return f.of(b, f.rows)
		}
	}
}

// selection makes batches of some columns and rows of others.
type selection struct {
	keep           []int
	kept, gathered column.Batch
}

// of takes ascending rows, and copies nothing if they are all.
func (s *selection) of(b *column.Batch, rows []int32) *column.Batch {
	s.kept.Len, s.kept.Columns = b.Len, Pick(s.kept.Columns[:0], b, s.keep)
	if len(rows) == b.Len {
		return &s.kept
	}
	return s.gathered.Gather(&s.kept, rows)
}

// Columns returns the numbers from 0 up to n.
func Columns(n int) []int {
	columns := make([]int, n)
	for i := range columns {
		columns[i] = i
	}
	return columns
}
