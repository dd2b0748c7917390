package stream

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (s *Set) planner(snapshot *store.Snapshot) planning.Planner {
	return planning.Planner{Cache: s.plans, Settings: s.tx.Settings(), Env: &s.tx.Env, Snapshot: snapshot}
}

// PlanAhead plans a statement's query without running it.
func (s *Set) PlanAhead(st *planning.Statement, c *planning.Call) (_ *planning.Plan, err error) {
	work := s.newStream(context.Background(), s.tx.Start())
	defer work.close()
	defer fault.Recover(&err)
	if work.snapshot, err = s.tx.Preview(); err != nil {
		return nil, err
	}
	defer s.watchAhead(work)()
	p, err := s.planner(work.snapshot).Plan(&work.execution, st, c)
	if cause := work.execution.interruption(); err != nil && cause != nil {
		return nil, cause
	}
	return p, err
}

// watchAhead lets a cancel or the timeout stop work that precedes a statement's run.
func (s *Set) watchAhead(work *stream) (done func()) {
	work.enter()
	work.execution.startClock(s.tx.Settings().StatementTimeout)
	before := s.swapWatched(&work.execution)
	return func() { s.swapWatched(before) }
}

// Revalidate fails if a prepared query no longer has the columns that it was described with.
func (s *Set) Revalidate(st *planning.Statement, c planning.Call) error {
	if !st.GivesQuery() || c.Described == nil {
		return nil
	}
	snap, err := s.tx.Preview()
	if err != nil {
		return err
	}
	p := s.planner(snap).Checked(st, &c)
	if snap.Release(); p == nil {
		ahead := c // so that c stays on the stack
		if p, err = s.PlanAhead(st, &ahead); err != nil {
			return err
		}
	}
	return c.CheckShape(p.Shape)
}

// ready gives a stream the snapshot and parameters for a statement's query, and
// returns its plan. If the query is to run and writes, it first waits for the
// writer's turn, so that the snapshot is the latest.
func (s *Set) ready(work *stream, st *planning.Statement, c *planning.Call, runs bool) (p *planning.Plan, err error) {
	ctx := &work.execution
	if st.MayWrite && runs {
		if err := s.lockIfWrites(ctx, st, c); err != nil {
			return nil, err
		}
	}
	if work.snapshot == nil {
		if work.snapshot, err = s.tx.Snapshot(ctx); err != nil {
			return nil, err
		}
	}
	if p, err = s.planner(work.snapshot).Plan(ctx, st, c); err != nil {
		return nil, err
	}
	work.params, err = p.AppendParams(work.params[:0], &s.tx.Env, c)
	return p, err
}

func (s *Set) lockIfWrites(ctx context.Context, st *planning.Statement, c *planning.Call) error {
	snap, err := s.tx.Preview()
	if err != nil {
		return err
	}
	p, err := func() (*planning.Plan, error) {
		defer snap.Release() // before the wait
		return s.planner(snap).Plan(ctx, st, c)
	}()
	if err == nil && p.Writes() {
		_, err = s.tx.Write(ctx, updateCommand)
	}
	return err
}

// openQuery starts a statement's query. One that writes runs to its end at once,
// so that its effect does not depend on how many rows are read.
func (s *Set) openQuery(work *stream, st *planning.Statement, c *planning.Call) (writes bool, err error) {
	p, err := s.ready(work, st, c, true)
	if err != nil {
		return false, err
	}
	if err := c.CheckShape(p.Shape); err != nil {
		return false, err
	}
	if err := work.open(p); err != nil || !p.Writes() {
		return false, err
	}
	return true, work.store()
}

// Plan returns the plan of a statement's query, and readies the output for it.
func (o *Output) Plan(st *planning.Statement, c *planning.Call, runs bool) (*planning.Plan, error) {
	return o.set.ready(o.stream, st, c, runs)
}

// Query makes the rows of a statement's query the output.
func (o *Output) Query(st *planning.Statement, c *planning.Call) (err error) {
	o.Wrote, err = o.set.openQuery(o.stream, st, c)
	o.Shape, o.Changed = o.stream.shape, o.stream.changed
	return err
}

// Explain describes what Plan has returned. With analyze, it runs it.
func (o *Output) Explain(p *planning.Plan, analyze bool) (*query.Explanation, error) {
	work := o.stream
	work.analyzing = analyze
	explanation, err := p.Query.Explain(&work.execution, work, work.params, analyze)
	if err == nil {
		o.Wrote, o.Changed = analyze && p.Writes(), work.changed
	}
	return explanation, err
}

// Evaluate computes expressions as values of the given types. It leaves the
// transaction free to take its snapshot later, should the statement write.
func (o *Output) Evaluate(exprs []syntax.Expr, types []*value.Type, outer *planning.Call) (_ []value.Value, err error) {
	s := o.set
	work := s.newStream(&o.stream.execution, o.Start)
	defer o.stream.enter()
	defer work.close()
	if work.snapshot, err = s.tx.Preview(); err != nil {
		return nil, err
	}
	work.enter()
	p, err := s.planner(work.snapshot).PlanRow(&work.execution, exprs, types, outer)
	if err != nil {
		return nil, err
	}
	if work.params, err = p.AppendParams(work.params, &s.tx.Env, outer); err != nil {
		return nil, err
	}
	if err := work.open(p); err != nil {
		return nil, err
	}
	rows, err := work.take(1, work)
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

// Write waits for the writer's turn. It returns the transaction, and a planner on its snapshot.
func (o *Output) Write() (*store.Tx, planning.Planner, error) {
	tx, err := o.set.tx.Write(o.Context(), o.Command)
	if err == nil {
		err = o.Refresh(tx)
	}
	return tx, o.set.planner(o.stream.snapshot), err
}

// Refresh lets a statement that has no query see what it has written.
func (o *Output) Refresh(tx *store.Tx) (err error) {
	if o.stream.snapshot != nil {
		o.stream.snapshot.Release()
	}
	o.stream.snapshot, err = tx.Snapshot()
	return err
}
