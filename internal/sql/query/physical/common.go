package physical

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/eval"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// commonTable stores the rows of a WITH query, as far as any scan has read.
type commonTable struct {
	input *operator.Input
	stale *eval.Watch
	rows  *operator.Spool
	// stream is nil until the first row is asked for.
	stream operator.Reader
	ended  bool
	// failure stays, since the rows cannot go on after it.
	failure error
}

// commonScan reads a commonTable.
type commonScan struct {
	*commonTable
	whole bool
}

func (m *Machine) commonScan(n *plan.CommonScan, how reading) rows {
	t := m.tables[n.Table]
	if t == nil {
		free := n.Table.Usage.Free
		input := m.exactly(n.Table.Input, n.Table.Exprs, reading{repeated: len(free) > 0})
		if t = (&commonTable{input: m.NewInput(input), stale: m.Watch(free), rows: m.NewSpool()}); m.tables == nil {
			m.tables = map[*plan.CommonTable]*commonTable{}
		}
		m.tables[n.Table] = t
		m.OnStop(t.rows.Release)
	}
	return rows{commonScan{t, how.whole}, n.Slots}
}

// more stores further rows, or with all set every one that is left.
func (t *commonTable) more(all bool) {
	check(t.failure)
	t.failure = func() (err error) {
		defer sqlerr.Catch(&err)
		switch {
		case t.stream == nil && all:
			t.rows.Fill(t.input)
			t.ended = true
			return nil
		case t.stream == nil:
			t.stream = t.input.Stream()
		}
		for first := true; !t.ended && (first || all); first = false {
			b := t.stream.Next()
			if t.ended = b == nil; t.ended {
				t.input.Close()
			} else {
				t.rows.Add(b)
			}
		}
		t.rows.Flush()
		return nil
	}()
	check(t.failure)
}

func (s commonScan) Open() operator.Extent {
	if s.stale.Changed() {
		s.rows.Release()
		s.stream, s.ended, s.failure = nil, false, nil
	}
	if s.whole && !s.ended {
		s.more(true)
	}
	if s.ended {
		return s.rows.Extent()
	}
	return operator.Extent{}
}

func (s commonScan) Close() {}

func (s commonScan) Reader(*operator.Worker) operator.Reader {
	return &commonReader{table: s.commonTable}
}

type commonReader struct {
	operator.Cursor
	table *commonTable
	// open tells that the rows were not all known when the pass began.
	open bool
}

func (r *commonReader) Seek(from, to int) {
	// Another scan may have finished the table since this one was opened.
	r.open = to == 0
	r.Attach(r.table.rows).Seek(from, to)
}

func (r *commonReader) Next() *column.Batch {
	for t := r.table; r.open && r.From == r.To; {
		if r.To == t.rows.Len() {
			if t.ended {
				break
			}
			t.more(false)
		}
		from := r.From
		r.Attach(t.rows).Seek(from, t.rows.Len())
	}
	return r.Cursor.Next()
}
