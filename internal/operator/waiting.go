package operator

import "github.com/tpgwire/tpgwire/internal/column"

// waiting holds the rows of an aggregate with DISTINCT or an order, until all are
// known. A row is its group's number, the arguments, and the sort keys.
type waiting struct {
	run  *Run
	call Call
	// spools has the rows of each worker, and groups what their numbers have become.
	own    *Spool
	spools []*Spool
	groups [][]int32
	// seen drops repeated rows early, for as long as it fits and pays.
	seen      Table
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
	if w.call.Distinct && !w.gaveUp {
		_, fresh := w.seen.Add(rows.Columns[:1+len(w.call.Args)], rows.Len)
		w.offered += rows.Len
		rows = w.some.Gather(rows, fresh)
		const trial = 1 << 14
		if w.gaveUp = !w.memory.Fits(w.seen.Bytes()) || w.offered > trial && 4*w.seen.Len() > 3*w.offered; w.gaveUp {
			w.forget()
		}
	}
	w.spools[len(w.spools)-1].Add(rows)
}

func (w *waiting) forget() {
	w.seen.reset(w.run.Retain)
	w.memory.Release()
}

// merge takes over the rows of a later worker. Those that are added next follow them.
func (w *waiting) merge(other *waiting, groups []int32) {
	w.spools, w.groups = append(w.spools, other.spools[0], w.run.diskSpool()), append(w.groups, groups, nil)
	other.spools, w.gaveUp = other.spools[:0], true
	w.forget()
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
	w.forget()
	defer w.release()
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
		state.Add(w.numbers, b.Columns[1:1+len(w.call.Args)])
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
