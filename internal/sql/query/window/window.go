// Package window computes window functions over sorted rows.
//
// The rows are kept in a spool, and read from there by position, so a partition may be
// larger than memory. Beside them stand two bits for each row, which mark where partitions
// and groups of peers begin. Workers take whole partitions.
package window

import (
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Spec describes the window functions that share a partitioning and an order. The result
// has the columns of Keep, and then one for each call.
type Spec struct {
	Partition []int
	Order     []operator.SortKey
	Calls     []Call
	Keep      []int
	// Env gives the first worker's.
	Env func() *function.Env
}

// Call is a planned call, with the columns in which its expressions have been computed.
type Call struct {
	*plan.WindowCall
	ArgsAt []int
	// FilterAt is operator.None without FILTER.
	FilterAt int
	Bounds   [2]Bound
}

// Bound is the start or the end of a frame.
type Bound struct {
	// Offset is nil if there is none.
	Offset func() value.Value
	// KeyAt and EdgeAt serve an offset in a RANGE frame. The edge is NULL if it is beyond all values.
	KeyAt, EdgeAt int
}

type window struct {
	Spec
	run   *operator.Run
	input *operator.Input
	rows  *operator.Spool
	// partitions and peers mark the first rows of those. Both also mark the end.
	partitions, peers marks
	memory            operator.Account
	// offsets and scales are for each call.
	offsets [][2]int
	scales  []int
}

// New returns the operator of some window functions.
func New(run *operator.Run, input operator.Operator, spec Spec) operator.Operator {
	var keys []operator.SortKey
	for _, c := range spec.Partition {
		keys = append(keys, operator.SortKey{Column: c})
	}
	if keys = append(keys, spec.Order...); keys != nil {
		input = run.Sort(input, keys, nil)
	} else if len(spec.Calls) == 1 && spec.Calls[0].Call.Name == "row_number" {
		return numbering(run.NewInput(input), spec.Keep)
	}
	w := &window{
		Spec: spec, run: run, input: run.NewInput(input), rows: run.NewSpool(), memory: run.NewAccount(),
		offsets: make([][2]int, len(spec.Calls)), scales: make([]int, len(spec.Calls)),
	}
	run.OnStop(w.release)
	return w
}

// numbering is row_number() OVER (), which need not store anything.
func numbering(input *operator.Input, keep []int) operator.Operator {
	var stream operator.Reader
	var count int64
	var numbers column.Vector
	var out column.Batch
	return &operator.Pull{Start: func() { stream, count = input.Stream(), 0 }, Stop: input.Close, Read: func() *column.Batch {
		b := stream.Next()
		if b == nil {
			return nil
		}
		for i := range numbers.Reset(column.Int, b.Len) {
			count++
			numbers.Words[i] = count
		}
		out.Len, out.Columns = b.Len, append(operator.Pick(out.Columns[:0], b, keep), &numbers)
		return &out
	}}
}

func (w *window) Open() operator.Extent {
	for i, c := range w.Calls {
		w.offsets[i] = [2]int{offsetOf(c.Start, c.Bounds[0], "starting"), offsetOf(c.End, c.Bounds[1], "ending")}
	}
	w.rows.Fill(w.input)
	w.mark()
	extent := operator.Extent{Rows: w.rows.Len(), Work: float64(w.rows.Len() * 20 * len(w.Calls))}
	for i := range w.Calls {
		if w.scales[i] = w.commonScale(&w.Calls[i]); w.needsRerun(i) {
			extent.Work = 0
		}
	}
	return extent
}

func (w *window) mark() {
	n := w.rows.Len()
	w.memory.Hold(int64(n) / 4)
	w.partitions, w.peers = column.Extend(w.partitions[:0], n/64+1), column.Extend(w.peers[:0], n/64+1)
	var changed []bool
	last := make([]value.Value, len(w.Partition)+len(w.Order))
	note := func(v *column.Vector, key int) {
		v.MarkChanges(changed)
		changed[0] = changed[0] || !value.Equal(v.Value(0), last[key])
		last[key] = v.Value(v.Len() - 1)
	}
	cursor := new(operator.Cursor).Attach(w.rows)
	for at, b := 0, cursor.Next(); b != nil; b = cursor.Next() {
		changed = column.Extend(changed[:0], b.Len)
		for key, c := range w.Partition {
			note(b.Columns[c], key)
		}
		w.partitions.set(at, changed)
		for key, c := range w.Order {
			note(b.Columns[c.Column], len(w.Partition)+key)
		}
		w.peers.set(at, changed)
		at += b.Len
	}
	for _, at := range []int{0, n} {
		w.partitions.set(at, []bool{true})
		w.peers.set(at, []bool{true})
	}
}

func (w *window) Close() {
	w.release()
	w.input.Close()
}

func (w *window) release() {
	w.rows.Release()
	w.memory.Release()
	w.partitions, w.peers = nil, nil
}

// marks has a bit for each row.
type marks []uint64

func (m marks) set(from int, marked []bool) {
	for i, is := range marked {
		m[(from+i)/64] |= uint64(column.Bit(is)) << (uint(from+i) % 64)
	}
}

// next returns the first marked row from one on. There must be one.
func (m marks) next(from int) int {
	at := from / 64
	word := m[at] >> (uint(from) % 64) << (uint(from) % 64)
	for word == 0 {
		at++
		word = m[at]
	}
	return 64*at + bits.TrailingZeros64(word)
}

// reader goes over whole partitions, for one worker.
type reader struct {
	*window
	cursor operator.Cursor
	calls  []*caller
	// row is the current one. Group counts the groups of peers before its own in the partition.
	row, group          int
	partition, ownPeers span
	out                 column.Batch
}

func (w *window) Reader(*operator.Worker) operator.Reader {
	r := &reader{window: w}
	for i := range w.Calls {
		r.calls = append(r.calls, r.newCaller(i))
	}
	return r
}

func (r *reader) Seek(from, to int) {
	from, to = r.partitions.next(from), r.partitions.next(to)
	r.cursor.Attach(r.rows).Seek(from, to)
	r.partition, r.ownPeers = span{from, from}, span{from, from}
	for _, c := range r.calls {
		c.attach()
	}
}

func (r *reader) Next() *column.Batch {
	from := r.cursor.From
	b := r.cursor.Next()
	if b == nil {
		return nil
	}
	for _, c := range r.calls {
		c.begin(b.Len)
	}
	for i := range b.Len {
		if r.row = from + i; r.row == r.ownPeers.to {
			r.ownPeers, r.group = span{r.row, r.peers.next(r.row + 1)}, r.group+1
		}
		if r.row == r.partition.to {
			r.partition, r.group = span{r.row, r.partitions.next(r.row + 1)}, 0
			for _, c := range r.calls {
				c.startPartition()
			}
		}
		for _, c := range r.calls {
			c.compute(i)
		}
	}
	r.out.Len, r.out.Columns = b.Len, operator.Pick(r.out.Columns[:0], b, r.Keep)
	for _, c := range r.calls {
		r.out.Columns = append(r.out.Columns, c.finish())
	}
	return &r.out
}

func fail(code sqlerr.Code, format string, args ...any) {
	sqlerr.Throw(sqlerr.New(code, format, args...))
}
