package operator_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/column/columntest"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/tuning"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(4)    // the number of workers
	debug.SetGCPercent(2000) // the heap is tiny, and collecting it would take most of the time
	os.Exit(m.Run())
}

type row = []value.Value

// trial is one seeded case: a tuning, and a tree of operators over tables.
type trial struct {
	*rand.Rand
	t      *testing.T
	run    *operator.Run
	disk   disk
	tables []*table
}

// subject is a tree, and a model of what it gives for the rows that the tables now have.
type subject struct {
	operator.Operator
	want func() []row
	// ordered tells whether the order is promised. If it is nil, it always is.
	ordered func(spilled bool) bool
}

// forSeeds runs trials under tunings that make small inputs meet every boundary.
func forSeeds(t *testing.T, seeds uint64, try func(*trial)) {
	if os.Getenv("TPGWIRE_LONG") != "" {
		seeds *= 20
	}
	for seed := range seeds {
		ok := t.Run(fmt.Sprint(seed), func(t *testing.T) {
			tr := &trial{Rand: rand.New(rand.NewPCG(seed, 1)), t: t}
			defer tuning.Set(tuning.Tuning{
				BatchRows:    oneOf(tr, 1, 2, 3, 7, 64, 1024),
				ParallelWork: oneOf(tr, 1, 40, 1<<30),
				SpillBytes:   oneOf[int64](tr, 0, 0, 1, 600, 4000),
			})()
			defer func() {
				if cause := recover(); cause != nil {
					t.Errorf("%v\n%s", cause, debug.Stack())
				}
			}()
			tr.run = operator.NewRun()
			try(tr)
		})
		if !ok {
			return
		}
	}
}

func oneOf[T any](tr *trial, choices ...T) T { return choices[tr.IntN(len(choices))] }

func (tr *trial) chance(n int) bool { return tr.IntN(n) == 0 }

// someOf returns up to most of the first n columns, in any order.
func (tr *trial) someOf(n, most int) []int { return tr.Perm(n)[:tr.IntN(min(n, most)+1)] }

// check compares several executions, of several passes each, with the model. The
// tables change between passes, and some passes are left unfinished.
func (tr *trial) check(s subject) {
	in := tr.run.NewInput(s.Operator)
	for range 2 {
		err := tr.execute(context.Background(), 0, func() {
			for range 3 {
				for _, table := range tr.tables {
					table.refill()
				}
				if tr.chance(4) {
					in.Stream().Next()
				} else {
					spilled := tr.run.Spilled()
					got := tr.read(in)
					tr.compare(got, s.want(), s.ordered == nil || s.ordered(tr.run.Spilled() > spilled))
				}
				if tr.chance(2) {
					in.Close()
				}
			}
		})
		if err != nil {
			tr.t.Fatal(err)
		}
	}
}

// execute runs one execution, and checks that it leaves no memory charged and no file open.
func (tr *trial) execute(ctx context.Context, limit int64, passes func()) (err error) {
	memory := budget.New("the test", limit, nil)
	tr.run.Start(budget.With(ctx, memory), &tr.disk)
	defer func() {
		if tr.run.Stop(); memory.Used() != 0 || tr.disk.open.Load() != 0 {
			tr.t.Errorf("%d bytes and %d files are left", memory.Used(), tr.disk.open.Load())
		}
	}()
	defer sqlerr.Catch(&err)
	passes()
	return nil
}

// read returns the rows of a pass, which it either streams or drains.
func (tr *trial) read(in *operator.Input) []row {
	if tr.chance(2) {
		var rows []row
		stream := in.Stream()
		for b := stream.Next(); b != nil; b = stream.Next() {
			rows = appendRows(rows, b)
		}
		return rows
	}
	parts := make([][]row, in.Open())
	in.Drain(func(w *operator.Worker, b *column.Batch) { parts[w.Index] = appendRows(parts[w.Index], b) })
	return slices.Concat(parts...)
}

func appendRows(rows []row, b *column.Batch) []row {
	if b.Len == 0 || slices.ContainsFunc(b.Columns, func(v *column.Vector) bool { return v.Len() != b.Len }) {
		panic("a batch is empty or ragged")
	}
	for i := range b.Len {
		r := make(row, len(b.Columns))
		for c, v := range b.Columns {
			r[c] = v.Value(i)
		}
		rows = append(rows, r)
	}
	return rows
}

func (tr *trial) compare(got, want []row, ordered bool) {
	show := func(rows []row) (lines []string) {
		for _, r := range rows {
			lines = append(lines, columntest.Show(r...))
		}
		if !ordered {
			slices.Sort(lines)
		}
		return append(lines, "the end")
	}
	a, b := show(got), show(want)
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			tr.t.Fatalf("%+v: %d rows for %d, and row %d is\n%s\ninstead of\n%s", *tr.run.Tuning, len(got), len(want), i, a[i], b[i])
		}
	}
}

func Pick(r row, columns []int) (picked row) {
	for _, c := range columns {
		picked = append(picked, r[c])
	}
	return picked
}

func sameKeys(a, b row, keys []int) bool {
	return !slices.ContainsFunc(keys, func(c int) bool { return !value.Equal(a[c], b[c]) })
}

// table is a source whose batches come in random forms. Its last column numbers the rows.
type table struct {
	tr      *trial
	domains []*columntest.Domain
	rows    []row
	sizes   []int
	serial  bool
	// arrange, if set, changes new rows.
	arrange func([]row)
	// frozen keeps the rows as they are, and onRead is called for each batch.
	frozen bool
	onRead func()
}

func (tr *trial) domains(n int) (domains []*columntest.Domain) {
	for range n {
		domains = append(domains, columntest.NewDomain(tr.Rand, oneOf(tr, 1, 3, 10, 100)))
	}
	return domains
}

func (tr *trial) table(domains []*columntest.Domain) *table {
	t := &table{tr: tr, domains: append(slices.Clip(domains), nil), sizes: []int{0, 1, 5, 30, 30, 150}, serial: tr.chance(5)}
	tr.tables = append(tr.tables, t)
	return t
}

func (t *table) refill() {
	if t.frozen {
		return
	}
	t.rows = make([]row, oneOf(t.tr, t.sizes...))
	for i := range t.rows {
		for _, d := range t.domains[:len(t.domains)-1] {
			t.rows[i] = append(t.rows[i], d.Value(t.tr.Rand))
		}
		t.rows[i] = append(t.rows[i], value.NewInt(int64(i)))
	}
	if t.arrange != nil {
		t.arrange(t.rows)
	}
}

func (t *table) Open() operator.Extent {
	if t.serial {
		return operator.Extent{Rows: len(t.rows)}
	}
	return operator.Extent{Rows: len(t.rows), Work: float64(len(t.rows))}
}

func (t *table) Close() {}

func (t *table) Reader(w *operator.Worker) operator.Reader {
	return &tableReader{table: t, w: w, rng: rand.New(rand.NewPCG(t.tr.Uint64(), 2)), out: column.Batch{Columns: column.NewVectors(len(t.domains))}}
}

type tableReader struct {
	operator.Stretch
	table *table
	w     *operator.Worker
	rng   *rand.Rand
	out   column.Batch
}

func (r *tableReader) Next() *column.Batch {
	from, to := r.Take(r.w)
	if from == to {
		return nil
	}
	if r.table.onRead != nil {
		r.table.onRead()
	}
	values := make([]value.Value, to-from)
	for c, d := range r.table.domains {
		for i := range values {
			values[i] = r.table.rows[from+i][c]
		}
		d.Fill(r.rng, r.out.Columns[c], values)
	}
	r.out.Len = to - from
	return &r.out
}

// disguised returns the table's rows in their order, through operators that change
// nothing, so that each kind of operator is met below each other.
func (t *table) disguised() operator.Operator {
	tr, all := t.tr, operator.Columns(len(t.domains))
	number := all[len(all)-1:]
	nothing := func() operator.Operator { return &table{tr: tr, domains: t.domains} }
	var op operator.Operator = t
	for tr.chance(3) {
		switch tr.IntN(7) {
		case 0:
			op = tr.run.Sort(op, []operator.SortKey{{Column: number[0]}}, nil)
		case 1:
			op = tr.run.Distinct(op, number)
		case 2:
			op = tr.run.Concat([]operator.Operator{nothing(), op, nothing()})
		case 3:
			op = operator.ConcatAll([]operator.Operator{op, nothing()})
		case 4:
			op = operator.Filter(op, all, predicate(func(row) bool { return true }))
		case 5:
			op = tr.run.Join(operator.Join{
				Probe: operator.Side{Input: op, Keys: number, Keep: all, Alone: operator.Unmatched}, Build: operator.Side{Input: nothing(), Keys: number},
				NullsMatch: []bool{false},
			})
		case 6:
			op = tr.run.Sort(tr.run.Join(operator.Join{
				Probe: operator.Side{Input: op, Keys: number, Keep: all, Alone: operator.Matched}, Build: operator.Side{Input: t, Keys: number},
				NullsMatch: []bool{false},
			}), []operator.SortKey{{Column: number[0]}}, nil)
		}
	}
	return op
}

// computing returns code that computes one column, row by row.
func computing(f func(row) value.Value) operator.Code {
	return operator.Code{Steps: 1, Compile: func(*operator.Worker) operator.Program {
		out := column.NewVectors(1)
		return func(b *column.Batch) []*column.Vector {
			var values []value.Value
			for _, r := range appendRows(nil, b) {
				values = append(values, f(r))
			}
			out[0].Pack(values)
			return out
		}
	}}
}

func predicate(f func(row) bool) operator.Code {
	return computing(func(r row) value.Value { return value.NewBool(f(r)) })
}

// disk counts its open files. If room is positive, a file cannot grow past it.
type disk struct {
	open atomic.Int32
	room int64
	// size is the greatest that a file has had.
	size atomic.Int64
}

type scratch struct {
	vfs.File
	disk *disk
}

func (d *disk) CreateScratch() (vfs.File, error) {
	d.open.Add(1)
	file, err := vfs.NewMemory().Create("scratch")
	return scratch{file, d}, err
}

func (s scratch) WriteAt(p []byte, offset int64) (int, error) {
	end := offset + int64(len(p))
	if s.disk.room > 0 && end > s.disk.room {
		return 0, syscall.ENOSPC
	}
	if end > s.disk.size.Load() {
		s.disk.size.Store(end)
	}
	return s.File.WriteAt(p, offset)
}

func (s scratch) Close() error {
	s.disk.open.Add(-1)
	return s.File.Close()
}
