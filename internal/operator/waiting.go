package operator

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// waiting holds the rows of an aggregate with DISTINCT or an order, until all are
// known. A row is its group's number, the arguments, the sort keys and, if tallied, a count.
type waiting struct {
	run  *Run
	call Call
	// spools has the rows of each worker, and groups what their numbers have become.
	own    *Spool
	spools []*Spool
	groups [][]int32
	// seen drops repeated rows early, for as long as it fits and pays. If they are
	// tallied, its rows and their counts stay here until then.
	seen      Table
	tallied   column.Batch
	counts    column.Vector
	args      []*column.Vector
	memory    Account
	offered   int
	gaveUp    bool
	row, some column.Batch
	number    column.Vector
	numbers   []int32
	cursor    Cursor
}

func (g *grouper) newWaiting(call Call) *waiting {
	if !call.Distinct && call.Order == nil {
		return nil
	}
	return &waiting{run: g.w.Run, call: call, own: g.w.NewSpool()}
}

func (w *waiting) start(parts int) {
	w.memory, w.own.memory, w.offered, w.gaveUp = w.run.account(parts), w.run.account(parts), 0, false
	w.spools, w.groups = append(w.spools[:0], w.own), append(w.groups[:0], nil)
}

func (w *waiting) add(groups []int32, b *column.Batch) {
	words := w.number.Reset(column.Int, len(groups))
	for i, group := range groups {
		words[i] = int64(group)
	}
	w.row.Len, w.row.Columns = len(groups), Pick(append(w.row.Columns[:0], &w.number), b, w.call.Args)
	for _, key := range w.call.Order {
		w.row.Columns = append(w.row.Columns, b.Columns[key.Column])
	}
	rows := &w.row
	if w.call.Tallied {
		w.tally(rows)
		return
	}
	if w.call.Distinct && !w.gaveUp {
		_, fresh := w.seen.Add(rows.Columns[:1+len(w.call.Args)], rows.Len)
		rows = w.some.Gather(rows, fresh)
		w.review(w.row.Len, w.seen.Bytes())
	}
	w.spools[len(w.spools)-1].Add(rows)
}

func (w *waiting) tally(rows *column.Batch) {
	boxed := slices.ContainsFunc(rows.Columns, func(v *column.Vector) bool { return v.Form == column.Boxed })
	if w.gaveUp || boxed {
		var ones column.Vector
		ones.Fill(value.NewInt(1), rows.Len)
		w.spoolCounted(rows, &ones)
		return
	}
	numbers, fresh := w.seen.Add(rows.Columns, rows.Len)
	w.tallied.Append(w.some.Gather(rows, fresh))
	w.counts.Form, w.counts.Words = column.Int, column.Extend(w.counts.Words, w.seen.Len())
	for _, n := range numbers {
		w.counts.Words[n]++
	}
	w.review(rows.Len, 2*w.seen.Bytes())
}

func (w *waiting) spoolCounted(rows *column.Batch, counts *column.Vector) {
	w.spools[len(w.spools)-1].Add(&column.Batch{Len: rows.Len, Columns: append(slices.Clip(rows.Columns), counts)})
}

// review gives up looking for repeated rows if that takes too much memory, or finds few.
func (w *waiting) review(offered int, bytes int64) {
	const trial = 1 << 14
	w.offered += offered
	if w.gaveUp = !w.memory.Fits(bytes) || w.offered > trial && 4*w.seen.Len() > 3*w.offered; w.gaveUp {
		w.settle()
	}
}

// settle moves all rows to the spools.
func (w *waiting) settle() {
	if w.tallied.Len > 0 {
		w.spoolCounted(&w.tallied, &w.counts)
	}
	w.forget()
}

func (w *waiting) forget() {
	w.seen.reset(w.run.Retain)
	w.tallied, w.counts = column.Batch{}, column.Vector{}
	w.memory.Release()
}

// merge takes over the rows of a later worker. Those that are added next follow them.
func (w *waiting) merge(other *waiting, groups []int32) {
	w.settle()
	other.settle()
	w.spools, w.groups = append(w.spools, other.spools[0], w.run.diskSpool()), append(w.groups, groups, nil)
	other.spools, w.gaveUp = other.spools[:0], true
}

// rows reads those of all workers, with the merged groups' numbers.
func (w *waiting) rows() Operator {
	var cursor Cursor
	part := -1
	return &Pull{Start: func() {}, Read: func() *column.Batch {
		b := cursor.Next()
		for ; b == nil; b = cursor.Attach(w.spools[part]).Next() {
			if part++; part == len(w.spools) {
				return nil
			}
			w.spools[part].Flush()
		}
		if w.groups[part] == nil {
			return b
		}
		words := w.number.Reset(column.Int, b.Len)
		for i, group := range b.Columns[0].Words {
			words[i] = int64(w.groups[part][group])
		}
		w.row.Len, w.row.Columns = b.Len, append(append(w.row.Columns[:0], &w.number), b.Columns[1:]...)
		return &w.row
	}}
}

// feed hands the rows to the accumulator, and calls grown after each batch.
func (w *waiting) feed(state Accumulator, grown func()) {
	defer w.release()
	w.settle()
	if !w.gaveUp && w.call.Order == nil {
		w.own.Flush()
		w.hand(w.cursor.Attach(w.own), state, grown)
		return
	}
	rows, width := w.rows(), 1+len(w.call.Args)
	if w.call.Distinct && w.gaveUp {
		rows = w.run.distinct(rows, Columns(width))
	}
	if w.call.Order != nil {
		var keys []SortKey
		for i, key := range w.call.Order {
			key.Column = width + i
			keys = append(keys, key)
		}
		rows = w.run.sort(rows, keys, nil)
	}
	defer rows.Close()
	reader := rows.Reader(w.run.First())
	reader.Seek(0, rows.Open().Rows)
	w.hand(reader, state, grown)
}

func (w *waiting) hand(reader Reader, state Accumulator, grown func()) {
	for b := reader.Next(); b != nil; b = reader.Next() {
		w.numbers = column.Resize(w.numbers, b.Len)
		for i, group := range b.Columns[0].Words {
			w.numbers[i] = int32(group)
		}
		if w.args = append(w.args[:0], b.Columns[1:1+len(w.call.Args)]...); w.call.Tallied {
			w.args = append(w.args, b.Columns[len(b.Columns)-1])
		}
		state.Add(w.numbers, w.args)
		grown()
	}
}

func (w *waiting) release() {
	w.forget()
	for _, s := range w.spools {
		s.Release()
	}
	clear(w.spools)
	clear(w.groups)
}
