package operator_test

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/tuning"
	"github.com/tpgwire/tpgwire/internal/value"
)

// spiller returns one of the operators that may spill, over tables that have rows.
func (tr *trial) spiller() subject {
	s := oneOf(tr, tr.sort, tr.aggregate, tr.distinct,
		func() subject { s, _ := tr.spool(); return s },
		func() subject { return tr.join(joinForms[oneOf(tr, slices.Sorted(maps.Keys(joinForms))...)]) })()
	for _, table := range tr.tables {
		table.sizes = []int{60}
		table.refill()
	}
	return s
}

// checkAfter runs a pass that may fail, and then checks that the tree still works.
func (tr *trial) checkAfter(ctx context.Context, s subject, mend func()) error {
	in := tr.run.NewInput(s.Operator)
	err := tr.execute(ctx, 0, func() { tr.compare(tr.read(in), s.want(), false) })
	mend()
	if err := tr.execute(context.Background(), 0, func() { tr.compare(tr.read(in), s.want(), false) }); err != nil {
		tr.t.Fatal(err)
	}
	return err
}

func TestFullDiskIsAClearErrorAndLeavesNothing(t *testing.T) {
	failures := 0
	forSeeds(t, 300, func(tr *trial) {
		tr.disk.room = 1 + tr.Int64N(100_000)
		if err := tr.checkAfter(context.Background(), tr.spiller(), func() { tr.disk.room = 0 }); err != nil {
			if failures++; !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "cannot spill") {
				tr.t.Error(err)
			}
		}
	})
	if failures < 30 {
		t.Errorf("the disk was full only %d times", failures)
	}
}

func TestCancellingEndsAPassAndLeavesNothing(t *testing.T) {
	failures := 0
	forSeeds(t, 300, func(tr *trial) {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		s := tr.spiller()
		var left, late atomic.Int32
		left.Store(1 + tr.Int32N(12))
		for _, table := range tr.tables {
			table.onRead = func() {
				if left.Add(-1) == 0 {
					cancel()
				} else if ctx.Err() != nil {
					late.Add(1)
				}
			}
		}
		err := tr.checkAfter(ctx, s, func() {
			// Each other worker may have passed its check.
			if late.Load() > 3 {
				tr.t.Errorf("%d batches were read after the cancel", late.Load())
			}
		})
		if err != nil {
			if failures++; !errors.Is(err, context.Canceled) {
				tr.t.Error(err)
			}
		}
	})
	if failures < 100 {
		t.Errorf("only %d passes were cancelled", failures)
	}
}

// A subquery's tree is opened once for each outer row, and often not read to its end.
func TestUnfinishedPassesGiveTheirDiskSpaceBack(t *testing.T) {
	forSeeds(t, 60, func(tr *trial) {
		tr.run.SpillBytes = 1
		in := tr.run.NewInput(tr.spiller().Operator)
		err := tr.execute(context.Background(), 0, func() {
			in.Stream().Next()
			first := tr.disk.size.Load()
			for range 12 {
				in.Stream().Next()
			}
			if size := tr.disk.size.Load(); size > 3*first+64<<10 {
				tr.t.Errorf("the file grew from %d to %d bytes", first, size)
			}
		})
		if err != nil {
			tr.t.Fatal(err)
		}
	})
}

func TestWithoutADiskSpillingIsAnError(t *testing.T) {
	defer tuning.Set(tuning.Tuning{BatchRows: 8, SpillBytes: 1})()
	run := operator.NewRun()
	sort := run.Sort(numbers{100, 100}, []operator.SortKey{{}}, nil)
	run.Start(context.Background(), nil)
	defer run.Stop()
	err := func() (err error) {
		defer sqlerr.Catch(&err)
		sort.Open()
		return nil
	}()
	if err == nil || !strings.Contains(err.Error(), "no folder for temporary files") {
		t.Error(err)
	}
}

// numbers is a source of n rows, with a key that takes so many values and a text.
type numbers struct{ n, keys int }

func (s numbers) Open() operator.Extent { return operator.Extent{Rows: s.n, Work: float64(s.n)} }
func (s numbers) Close()                {}

func (s numbers) Reader(w *operator.Worker) operator.Reader {
	return &numbersReader{keys: s.keys, w: w, out: column.Batch{Columns: column.NewVectors(2)}}
}

type numbersReader struct {
	operator.Stretch
	keys int
	w    *operator.Worker
	out  column.Batch
}

func (r *numbersReader) Next() *column.Batch {
	from, to := r.Take(r.w)
	if r.out.Len = to - from; from == to {
		return nil
	}
	for i := range r.out.Columns[0].Reset(column.Int, r.out.Len) {
		r.out.Columns[0].Words[i] = int64((from+i)%r.keys) * 0x1e3779b97f4a7c15
	}
	r.out.Columns[1].Fill(value.NewText("some text of a usual length"), r.out.Len)
	return &r.out
}

func TestOperatorsFinishWithinASmallBudget(t *testing.T) {
	const rows, keys, limit = 200_000, 100_000, 2 << 20
	listed := operator.Call{New: func(*operator.Worker) operator.Accumulator { return &mergingListing{} }, Filter: operator.None, Distinct: true}
	for name, c := range map[string]struct {
		build func(*operator.Run) operator.Operator
		rows  int64
	}{
		"sort": {func(r *operator.Run) operator.Operator {
			return r.Sort(numbers{rows, keys}, []operator.SortKey{{}}, nil)
		}, rows},
		"distinct": {func(r *operator.Run) operator.Operator { return r.Distinct(numbers{rows, keys}, []int{0, 1}) }, keys},
		"aggregate": {func(r *operator.Run) operator.Operator {
			return r.Aggregate(numbers{rows, keys}, operator.Aggregation{Keys: []int{0, 1}, Calls: []operator.Call{listed}})
		}, keys},
		"join": {func(r *operator.Run) operator.Operator {
			side := operator.Side{Input: numbers{rows, keys}, Keys: []int{0}, Keep: []int{1}}
			return r.Join(operator.Join{Probe: side, Build: side, NullsMatch: []bool{false}, Pairs: true})
		}, 2 * rows},
		"join on one value": {func(r *operator.Run) operator.Operator {
			return r.Join(operator.Join{
				Probe: operator.Side{Input: numbers{2, 1}, Keys: []int{0}}, Build: operator.Side{Input: numbers{rows, 1}, Keys: []int{0}, Keep: []int{1}},
				NullsMatch: []bool{false}, Pairs: true,
			})
		}, 2 * rows},
	} {
		t.Run(name, func(t *testing.T) {
			tr := &trial{Rand: rand.New(rand.NewPCG(1, 1)), t: t, run: operator.NewRun()}
			in := tr.run.NewInput(c.build(tr.run))
			err := tr.execute(context.Background(), limit, func() {
				var got atomic.Int64
				in.Open()
				in.Drain(func(_ *operator.Worker, b *column.Batch) { got.Add(int64(b.Len)) })
				if got.Load() != c.rows || tr.run.Spilled() == 0 {
					t.Errorf("%d rows instead of %d, and %d bytes spilled", got.Load(), c.rows, tr.run.Spilled())
				}
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestWhatCannotSpillNamesTheLimit(t *testing.T) {
	tr := &trial{t: t, run: operator.NewRun()}
	listed := operator.Call{New: func(*operator.Worker) operator.Accumulator { return &greedy{} }, Filter: operator.None}
	all := tr.run.Aggregate(numbers{100_000, 1}, operator.Aggregation{Calls: []operator.Call{listed}})
	err := tr.execute(context.Background(), 1<<20, func() { all.Open() })
	if _, ok := errors.AsType[*budget.ExceededError](err); !ok {
		t.Error(err)
	}
}

// greedy is an aggregate that claims memory for each row.
type greedy struct{ listing }

func (g *greedy) Add(groups []int32, _ []*column.Vector) { g.bytes += 100 * int64(len(groups)) }
