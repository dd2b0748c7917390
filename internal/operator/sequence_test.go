package operator_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func TestLimit(t *testing.T) {
	forSeeds(t, 200, func(tr *trial) {
		source := tr.table(tr.domains(1))
		count, offset, ties := oneOf(tr, -1, 0, 1, 6, 14, 200), oneOf(tr, 0, 0, 1, 7, 200), oneOf(tr, nil, []int{0})
		limit := tr.run.Limit(source.disguised(), func() (int64, int64) { return int64(count), int64(offset) }, ties)
		tr.check(subject{Operator: limit, want: func() []row {
			rows := source.rows[min(offset, len(source.rows)):]
			if count < 0 || count > len(rows) {
				return rows
			}
			end := count
			for ties != nil && end > 0 && end < len(rows) && sameKeys(rows[end], rows[end-1], ties) {
				end++
			}
			return rows[:end]
		}})
	})
}

func TestConcat(t *testing.T) {
	forSeeds(t, 150, func(tr *trial) {
		domains := tr.domains(1)
		var sources []operator.Operator
		for range 1 + tr.IntN(3) {
			sources = append(sources, tr.table(domains).disguised())
		}
		tr.check(subject{Operator: oneOf(tr, tr.run.Concat, operator.ConcatAll)(sources), want: func() (rows []row) {
			for _, table := range tr.tables {
				rows = append(rows, table.rows...)
			}
			return rows
		}})
	})
}

func TestRepeat(t *testing.T) {
	forSeeds(t, 100, func(tr *trial) {
		source, keep, counts := tr.table(tr.domains(2)), tr.someOf(2, 2), oneOf(tr, []int64{1}, []int64{0, 1, 1, 1, 2, 9})
		source.arrange = func(rows []row) {
			for _, r := range rows {
				r[2] = value.NewInt(oneOf(tr, counts...))
			}
		}
		tr.check(subject{Operator: operator.Repeat(source, keep, 2), want: func() (rows []row) {
			for _, r := range source.rows {
				rows = append(rows, slices.Repeat([]row{Pick(r, keep)}, int(r[2].Int()))...)
			}
			return rows
		}})
	})
}

// spooling fills a spool in each pass, and reads that.
type spooling struct {
	*operator.Spool
	input *operator.Input
}

func (s spooling) Open() operator.Extent {
	s.Fill(s.input)
	return s.Extent()
}

func (s spooling) Close() { s.Release() }

func (tr *trial) spool() (subject, *operator.Spool) {
	source, spool := tr.table(tr.domains(2)), tr.run.NewSpool()
	tr.run.OnStop(spool.Release)
	return subject{Operator: spooling{spool, tr.run.NewInput(source.disguised())}, want: func() []row { return source.rows }}, spool
}

func TestSpoolIsReadInOrderAndAtRandom(t *testing.T) {
	forSeeds(t, 150, func(tr *trial) {
		s, spool := tr.spool()
		tr.check(s)
		err := tr.execute(context.Background(), 0, func() {
			s.Open()
			cursor, rows := new(operator.Cursor).Attach(spool), s.want()
			for _, i := range tr.Perm(len(rows)) {
				page, at := cursor.At(i)
				tr.compare(appendRows(nil, new(column.Batch).View(page, at, at+1)), rows[i:i+1], true)
			}
		})
		if err != nil {
			tr.t.Fatal(err)
		}
	})
}

func TestAnErrorComesAfterTheRowsBeforeIt(t *testing.T) {
	errBadRow := errors.New("a bad row")
	forSeeds(t, 150, func(tr *trial) {
		source, bad := tr.table(tr.domains(1)), tr.IntN(150)
		source.sizes = []int{150}
		source.refill()
		code := predicate(func(r row) bool {
			if r[1].Int() >= int64(bad) {
				sqlerr.Throw(errBadRow)
			}
			return true
		})
		code.Pace = oneOf(tr, operator.WholeBatches, operator.Doubling, operator.RowByRow)
		in := tr.run.NewInput(operator.Filter(source, operator.Columns(2), code))
		var got []row
		err := tr.execute(context.Background(), 0, func() {
			stream := in.Stream()
			for b := stream.Next(); b != nil; b = stream.Next() {
				got = appendRows(got, b)
			}
		})
		if tr.compare(got, source.rows[:bad], true); !errors.Is(err, errBadRow) {
			tr.t.Error(err)
		}
	})
}
