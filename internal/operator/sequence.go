package operator

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Limit skips offset rows and keeps count, or all if that is negative. It also keeps
// further rows that agree with the last in the columns of ties, if that is not nil.
func (r *Run) Limit(input Operator, bounds func() (count, offset int64), ties []int) Operator {
	return &limit{input: r.NewInput(input), bounds: bounds, ties: ties}
}

type limit struct {
	Serial
	input  *Input
	bounds func() (count, offset int64)
	ties   []int
	// stream is nil at the end.
	stream     Reader
	left, skip int64
	last       []value.Value
	view       column.Batch
}

func (l *limit) Open() Extent {
	l.stream = nil
	if l.left, l.skip = l.bounds(); l.left != 0 {
		l.stream = l.input.Stream()
	}
	return Extent{}
}

func (l *limit) Reader(*Worker) Reader { return l }
func (l *limit) Close()                { l.input.Close() }

func (l *limit) Next() *column.Batch {
	for l.stream != nil {
		b := l.stream.Next()
		if b == nil {
			return nil
		}
		from := int(min(l.skip, int64(b.Len)))
		l.skip -= int64(from)
		to := b.Len
		if l.left >= 0 {
			to = l.cut(b, from)
		}
		if from < to {
			return l.view.View(b, from, to)
		}
	}
	return nil
}

// cut returns where the rows that are kept end.
func (l *limit) cut(b *column.Batch, from int) int {
	to := from + int(min(l.left, int64(b.Len-from)))
	if l.left -= int64(to - from); l.left > 0 {
		return to
	}
	if to > from {
		l.last = l.last[:0]
		for _, c := range l.ties {
			l.last = append(l.last, b.Columns[c].Value(to-1))
		}
	}
	for l.ties != nil && to < b.Len && slices.EqualFunc(l.ties, l.last, func(c int, x value.Value) bool { return value.Equal(b.Columns[c].Value(to), x) }) {
		to++
	}
	if to < b.Len || l.ties == nil {
		l.stream = nil
	}
	return to
}

// Concat gives the rows of one input after another, and opens each when its turn comes.
func (r *Run) Concat(sources []Operator) Operator {
	inputs := make([]*Input, len(sources))
	for i, source := range sources {
		inputs[i] = r.NewInput(source)
	}
	var current int
	var stream Reader
	return &Pull{
		Start: func() { current, stream = 0, inputs[0].Stream() },
		Read: func() *column.Batch {
			for {
				if b := stream.Next(); b != nil || current == len(inputs)-1 {
					return b
				}
				inputs[current].Close()
				current++
				stream = inputs[current].Stream()
			}
		},
		Stop: func() { inputs[current].Close() },
	}
}

// ConcatAll is Concat for a consumer that will read every row. It opens all inputs at
// once, so that workers can share them.
func ConcatAll(sources []Operator) Operator {
	return &concatenation{sources: sources, extents: make([]Extent, len(sources))}
}

type concatenation struct {
	sources []Operator
	extents []Extent
}

// rowsOf gives a source that does not count its rows one that stands for all.
func rowsOf(e Extent) int { return max(e.Rows, 1) }

func (c *concatenation) Open() (total Extent) {
	divisible := true
	for i, source := range c.sources {
		e := source.Open()
		c.extents[i], total.Rows, total.Work = e, total.Rows+rowsOf(e), total.Work+e.Work
		divisible = divisible && e.Work > 0
	}
	if !divisible {
		total.Work = 0
	}
	return total
}

func (c *concatenation) Close() {
	for _, source := range c.sources {
		source.Close()
	}
}

func (c *concatenation) Reader(w *Worker) Reader {
	r := &concatenator{concatenation: c}
	for _, source := range c.sources {
		r.readers = append(r.readers, source.Reader(w))
	}
	return r
}

type concatenator struct {
	*concatenation
	readers, left []Reader
}

func (r *concatenator) Seek(from, to int) {
	r.left = nil
	for i, e := range r.extents {
		if from < rowsOf(e) && to > 0 && from < to {
			r.readers[i].Seek(max(from, 0), min(to, e.Rows))
			r.left = append(r.left, r.readers[i])
		}
		from, to = from-rowsOf(e), to-rowsOf(e)
	}
}

func (r *concatenator) Next() *column.Batch {
	for ; len(r.left) > 0; r.left = r.left[1:] {
		if b := r.left[0].Next(); b != nil {
			return b
		}
	}
	return nil
}

// Repeat gives some columns of each row as often as another says, read as unsigned.
func Repeat(input Operator, keep []int, times int) Operator { return &repetition{input, keep, times} }

type repetition struct {
	Operator
	keep  []int
	times int
}

func (r *repetition) Reader(w *Worker) Reader {
	return &repeater{input: r.Operator.Reader(w), w: w, keep: r.keep, times: r.times}
}

type repeater struct {
	input     Reader
	w         *Worker
	keep      []int
	times     int
	counts    []int64
	kept, out column.Batch
	// at is the current row, which has been given so often.
	at    int
	given uint64
	rows  []int32
}

func (r *repeater) Seek(from, to int) {
	r.input.Seek(from, to)
	r.counts, r.at = nil, 0
}

func (r *repeater) Next() *column.Batch {
	for r.rows = r.rows[:0]; len(r.rows) == 0; {
		if r.w.Check(); r.at == len(r.counts) {
			b := r.input.Next()
			if b == nil {
				return nil
			}
			r.kept.Len, r.kept.Columns = b.Len, Pick(r.kept.Columns[:0], b, r.keep)
			r.counts, r.at, r.given = b.Columns[r.times].Words, 0, 0
			if !slices.ContainsFunc(r.counts, func(n int64) bool { return n != 1 }) {
				r.at = b.Len
				return &r.kept
			}
		}
		for r.at < len(r.counts) && len(r.rows) < r.w.BatchRows {
			if r.given == uint64(r.counts[r.at]) {
				r.at, r.given = r.at+1, 0
			} else {
				r.rows, r.given = append(r.rows, int32(r.at)), r.given+1
			}
		}
	}
	return r.out.Gather(&r.kept, r.rows)
}
