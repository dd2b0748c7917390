package stream

import (
	"context"
	"database/sql/driver"
	"encoding/binary"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// updateCommand names a write by SPARQL in messages.
const updateCommand = graph.UpdateFunction + "()"

// stream is the work of one statement and the rows that come of it. It holds its
// own snapshot, so it may outlive the transaction that opened it.
type stream struct {
	set       *Set
	execution execution
	snapshot  *store.Snapshot
	// now and start are what now() and statement_timestamp() give.
	now, start time.Time
	analyzing  bool
	// committed is set once cancelling could only hide that the statement succeeded.
	committed bool
	changed   int64
	params    []value.Value
	shape     *planning.Shape

	// The rows come from one of three places. A plan that is a bare scan of the
	// graph is read directly, as ids; columns then picks the result's cells.
	direct  *graph.Cursor
	columns []int
	input   source.Input
	// Any other plan is run by the executor.
	rows *query.Rows
	// The rest are computed beforehand; position is the next to return.
	stored   [][]value.Value
	position int

	// stepRows has what each table of a WITH that writes has returned so far.
	stepRows [][][]value.Value

	row []value.Value // the current one, unless direct is set
}

func (s *Set) newStream(ctx context.Context, start time.Time) *stream {
	st := s.spareStream
	if s.spareStream = nil; st == nil {
		st = &stream{set: s}
		st.execution.budget, st.execution.statement, st.execution.tx = s.limits.NewBudget(), st, s.tx
	}
	st.execution.parent, st.now, st.start = ctx, s.tx.Start(), start
	st.execution.cause.Store(nil)
	return st
}

// Env implements graph.Session.
func (st *stream) Env() *function.Env { return &st.set.tx.Env }

// Snapshot implements graph.Session.
func (st *stream) Snapshot() *store.Snapshot { return st.snapshot }

// Context implements graph.Session.
func (st *stream) Context() context.Context { return &st.execution }

// CreateScratch implements graph.Session.
func (st *stream) CreateScratch() (vfs.File, error) { return st.snapshot.CreateScratch() }

// Analyzing implements graph.Session.
func (st *stream) Analyzing() bool { return st.analyzing }

// Write implements graph.Session.
func (st *stream) Write(change func(context.Context, *store.Tx) (int64, error)) (int64, error) {
	tx, err := st.set.tx.Write(&st.execution, updateCommand)
	if err != nil {
		return 0, err
	}
	var changed int64
	err = st.set.tx.Guard(&st.execution, func() (err error) {
		changed, err = change(&st.execution, tx)
		return err
	})
	st.changed += changed
	return changed, err
}

// enter points the session's functions at this stream.
func (st *stream) enter() {
	if s := st.set; s.running != st {
		s.running = st
		s.tx.Env.Context, s.tx.Env.Now, s.tx.Env.StatementStart = &st.execution, st.now, st.start
		s.tx.Env.Statement = &st.execution
	}
}

// open starts a plan, with st.params.
func (st *stream) open(p *planning.Plan) error {
	st.shape = p.Shape
	if p.Direct == nil {
		st.rows = p.Query.Open(&st.execution, st, st.params)
		return nil
	}
	ok, err := p.Query.DirectInput(&st.execution, st, st.params, &st.input)
	if ok && err == nil {
		st.direct, err = p.Direct.OpenDirect(&st.execution, st, &st.input)
		st.columns = p.DirectColumns
	}
	return err
}

// step moves to the next row if that takes no work. Otherwise refill does.
func (st *stream) step() bool { return st.direct != nil && st.direct.Step() }

func (st *stream) refill() (ok bool, err error) {
	defer st.passWarnings()
	defer fault.Recover(&err)
	if err := st.execution.Err(); err != nil && !st.committed {
		return false, err
	}
	st.enter()
	if st.set.tx.Writing() {
		st.set.tx.SetWorking(true)
		defer st.set.tx.SetWorking(false)
	}
	switch {
	case st.direct != nil:
		ok, err = st.direct.Refill()
		return ok && st.direct.Step(), err
	case st.rows != nil:
		st.row, ok, err = st.rows.Next(&st.execution)
		return ok && err == nil, err
	case st.position < len(st.stored):
		st.row = st.stored[st.position]
		st.position++
		return true, nil
	}
	return false, nil
}

func (st *stream) next() (bool, error) {
	if st.step() {
		return true, nil
	}
	return st.refill()
}

// take reads up to limit rows, or all if that is negative, at the cost of into.
func (st *stream) take(limit int64, into *stream) (rows [][]value.Value, err error) {
	for int64(len(rows)) != limit {
		if ok, err := st.next(); !ok {
			return rows, err
		}
		row, size := make([]value.Value, len(st.shape.Types)), 32
		for i := range row {
			if row[i], err = st.value(i); err != nil {
				return nil, err
			}
			size += row[i].Size()
		}
		if err := into.execution.budget.Take(int64(size)); err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// store runs the plan to its end, and keeps the rows.
func (st *stream) store() error {
	if st.direct == nil && st.rows == nil {
		return nil
	}
	rows, err := st.take(-1, st)
	st.closePlan()
	st.stored = rows
	return err
}

func (st *stream) value(column int) (value.Value, error) {
	if st.direct != nil {
		return st.direct.Value(st.columns[column])
	}
	return st.row[column], nil
}

func (st *stream) values(dest []driver.Value) (err error) {
	defer fault.Recover(&err)
	if st.direct != nil {
		return st.direct.GoValues(dest, st.columns)
	}
	for i, t := range st.shape.Types {
		dest[i] = value.ToGo(st.row[i], t, &st.set.tx.Env.Format)
	}
	return nil
}

func (st *stream) appendRow(dst []byte, formats []int16) (_ []byte, err error) {
	defer fault.Recover(&err)
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(st.shape.Types)))
	for i := range st.shape.Types {
		dst = append(dst, 0xFF, 0xFF, 0xFF, 0xFF) // the length of a NULL
		var null bool
		start := len(dst)
		if dst, null, err = st.appendCell(dst, i, formats != nil && formats[i] == binaryFormat); err != nil {
			return nil, err
		}
		if !null {
			binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
		}
	}
	return dst, nil
}

func (st *stream) appendText(dst []byte, column int) (_ []byte, null bool, err error) {
	defer fault.Recover(&err)
	return st.appendCell(dst, column, false)
}

func (st *stream) appendCell(dst []byte, column int, asBinary bool) (_ []byte, null bool, err error) {
	if st.direct != nil {
		if out, ok := st.direct.AppendVerbatim(dst, st.columns[column]); ok {
			return out, false, nil
		}
	}
	v, err := st.value(column)
	switch t := st.shape.Types[column]; {
	case err != nil || v.IsNull():
		return dst, true, err
	case asBinary:
		return value.AppendBinary(dst, v, t), false, nil
	default:
		return value.AppendText(dst, v, t, &st.set.tx.Env.Format), false, nil
	}
}

// closePlan survives operators that a panic left in disorder.
func (st *stream) closePlan() {
	direct, rows := st.direct, st.rows
	st.direct, st.rows, st.row = nil, nil, nil
	var ignored error
	defer fault.Recover(&ignored)
	if direct != nil {
		direct.Close()
	} else if rows != nil {
		rows.Close()
	}
}

// close must be called once, as the stream is then used again.
func (st *stream) close() {
	s := st.set
	st.closePlan()
	st.passWarnings()
	st.execution.end()
	if st.snapshot != nil {
		st.snapshot.Release()
	}
	if s.running == st {
		s.running, s.tx.Env.Context, s.tx.Env.Now = nil, context.Background(), time.Time{}
		s.tx.Env.Statement = nil
	}
	if !st.execution.shared.Load() {
		st.params = slices.Delete(st.params, 0, len(st.params))
		st.snapshot, st.shape, st.stored, st.position, st.changed = nil, nil, nil, 0, 0
		st.analyzing, st.committed = false, false
		s.spareStream = st
	}
}
