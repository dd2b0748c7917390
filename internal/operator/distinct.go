package operator

import "github.com/tpgwire/tpgwire/internal/column"

// distinct gives each row with new keys as it comes. Once the keys fill its memory, it
// numbers the rows whose keys it lacks and sets them aside. At the end it takes the
// duplicates out of those, partition by partition, and restores their order.
type distinct struct {
	Serial
	run    *Run
	input  *Input
	keys   []int
	stream Reader
	seen   keySet
	// late gives the rows that were set aside, with their numbers last.
	late     *Sort
	numbered int64
	number   column.Vector
	out      column.Batch
}

// Distinct keeps the first row with each value of the keys, in order.
func (r *Run) Distinct(input Operator, keys []int) Operator {
	d := r.distinct(input, keys)
	r.OnStop(d.release)
	return d
}

func (r *Run) distinct(input Operator, keys []int) *distinct {
	return &distinct{run: r, input: r.NewInput(input), keys: keys, seen: keySet{memory: r.account(1)}}
}

// keySet tells new keys from old ones while they fit in memory.
type keySet struct {
	table   Table
	finder  Finder
	memory  Account
	full    bool
	aside   *partitions
	vectors []*column.Vector
	rows    []int32
	some    column.Batch
}

// pass returns the rows whose keys are not in the table. If certain is set they are
// the first with those keys; otherwise the table is full.
func (s *keySet) pass(b *column.Batch, keys []int) (_ *column.Batch, certain bool) {
	s.vectors = Pick(s.vectors[:0], b, keys)
	var rows []int32
	if certain = !s.full; certain {
		_, rows = s.table.Add(s.vectors, b.Len)
		s.full = !s.memory.Fits(s.table.Bytes()) || s.table.Len() > 1<<29
	} else {
		s.rows = unknown(s.rows, s.finder.Find(&s.table, s.vectors, b.Len))
		if rows = s.rows; s.aside == nil {
			s.aside = s.memory.run.newPartitions(0)
		}
	}
	if len(rows) == b.Len {
		return b, certain
	}
	return s.some.Gather(b, rows), certain
}

// release empties the set, and returns what was set aside.
func (s *keySet) release() (aside *partitions) {
	s.table.reset(s.memory.run.Retain)
	s.memory.Release()
	aside, s.aside, s.full = s.aside, nil, false
	return aside
}

func (d *distinct) Open() Extent {
	d.release()
	d.stream = d.input.Stream()
	return Extent{}
}

func (d *distinct) Reader(*Worker) Reader { return d }

func (d *distinct) Next() *column.Batch {
	for d.late == nil {
		b := d.stream.Next()
		if b == nil {
			if d.seen.aside == nil {
				return nil
			}
			d.turnToLate()
			break
		}
		switch b, certain := d.seen.pass(b, d.keys); {
		case b.Len == 0:
		case certain:
			return b
		default:
			words := d.number.Reset(column.Int, b.Len)
			for i := range words {
				words[i] = d.numbered
				d.numbered++
			}
			d.out.Len, d.out.Columns = b.Len, append(append(d.out.Columns[:0], b.Columns...), &d.number)
			d.seen.aside.add(&d.out, d.keys)
		}
	}
	b := d.stream.Next()
	if b == nil {
		return nil
	}
	d.out.Len, d.out.Columns = b.Len, append(d.out.Columns[:0], b.Columns[:len(b.Columns)-1]...)
	return &d.out
}

func (d *distinct) turnToLate() {
	d.input.Close()
	firsts := d.run.diskSpool()
	d.sift(d.seen.release(), firsts)
	firsts.Flush()
	var cursor Cursor
	rows := &Pull{Start: func() { cursor.Attach(firsts) }, Read: cursor.Next, Stop: firsts.Release}
	last := len(d.out.Columns) - 1
	d.late = d.run.sort(rows, []SortKey{{Column: max(last, 0)}}, nil)
	d.stream = d.late.Reader(d.run.First())
	d.stream.Seek(0, d.late.Open().Rows)
}

// sift adds to firsts the first row with each key.
func (d *distinct) sift(aside *partitions, firsts *Spool) {
	aside.each(func(rows *Spool) {
		rows.each(func(b *column.Batch) {
			if b, certain := d.seen.pass(b, d.keys); certain {
				firsts.Add(b)
			} else {
				d.seen.aside.add(b, d.keys)
			}
		})
		rows.Release()
		d.sift(d.seen.release(), firsts)
	})
}

func (d *distinct) Close() {
	d.release()
	d.input.Close()
}

func (d *distinct) release() {
	d.seen.release().release()
	if d.late != nil {
		d.late.Close()
	}
	d.late, d.numbered = nil, 0
}
