package sql

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
	"github.com/tpgwire/tpgwire/internal/store"
)

// updateCommand names a write by SPARQL in messages.
const updateCommand = graph.UpdateFunction + "()"

var errResultChanged = sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type").
	WithDetail("The data or a view has changed since the statement was prepared, and with it the types of its columns.").
	WithHint("Prepare it again. A column list or a view keeps the types fixed.")

// begin returns the result of a statement that is about to start or to resume.
func (s *Session) begin(ctx context.Context, st *statement) *Result {
	s.wake()
	start := s.now()
	if s.tx.start.IsZero() {
		s.tx.start = start
	}
	r := s.spareResult
	if s.spareResult = nil; r == nil {
		r = new(Result)
	}
	*r = Result{session: s, statement: st, start: start, txSerial: s.tx.serial, limit: -1, stream: s.newStream(ctx, start)}
	s.results = append(s.results, r)
	r.watch()
	return r
}

// watch lets the timeout and other sessions stop the result's stream.
func (r *Result) watch() {
	s, work := r.session, &r.stream.execution
	work.startClock(s.settings.StatementTimeout)
	s.mu.Lock()
	a := &s.activity
	a.execution, a.query, a.queryStart, a.transactionStart = work, r.statement.text, r.start, s.tx.start
	s.mu.Unlock()
}

// run starts a statement in the open transaction. With last set, an implicit
// transaction ends with it.
func (s *Session) run(ctx context.Context, st *statement, c *call, last bool) (*Result, error) {
	r := s.begin(ctx, st)
	r.commits = last
	return r.started(s.perform(r, c))
}

// started ends a statement that has failed or has no rows.
func (r *Result) started(err error) (*Result, error) {
	if err != nil || r.shape == nil {
		if r.finish(err); r.err != nil {
			return nil, r.Close()
		}
	}
	return r, nil
}

func (s *Session) admit(st *statement) error {
	if reason := s.fatal.Load(); reason != nil {
		return reason
	}
	if s.tx.failed && !endsFailure(st.tree) {
		return errAborted
	}
	return nil
}

func (s *Session) perform(r *Result, c *call) (err error) {
	defer recoverTo(&err)
	if err := s.admit(r.statement); err != nil {
		return err
	}
	if err := r.stream.execution.Err(); err != nil && !endsFailure(r.statement.tree) {
		return err
	}
	r.stream.enter()
	s.setWorking(true)
	if err := s.dispatch(r, r.statement, c); err != nil {
		return err
	}
	s.setWorking(false)
	if c.described != nil && !c.described.equal(r.shape) {
		return errResultChanged
	}
	if !r.commits || s.tx.scope == block || s.tx.scope == noTransaction || r.shape == nil {
		return nil
	}
	// The transaction now waits for nothing but these rows. A Go program may leave
	// them open and go on, so its writes cannot wait for them.
	s.tx.scope = oneStatement
	if !s.tx.writing || !r.wrote && !c.fromGo {
		return nil
	}
	if err := r.detach(); err != nil {
		return err
	}
	if err := r.stream.execution.Err(); err != nil {
		return err
	}
	r.stream.execution.stopClock()
	r.stream.committed = true
	return s.commit()
}

// dispatch does the work of a statement, and leaves its rows in r.
func (s *Session) dispatch(r *Result, st *statement, c *call) (err error) {
	ctx := &r.stream.execution
	switch tree := st.tree.(type) {
	case nil:
	case *syntax.Select:
		r.command, r.counted = "SELECT", true
		return s.runQuery(r, st, c)
	case *syntax.Explain:
		r.command = "EXPLAIN"
		return s.explain(r, st, c)
	case *syntax.Copy:
		r.command, r.counted = "COPY", true
		if tree.From {
			return s.copyIn(r, tree)
		}
		return s.copyOut(r, st, c)

	case *syntax.Begin:
		if r.command = "BEGIN"; tree.Start {
			r.command = "START TRANSACTION"
		}
		return s.beginBlock(tree.Modes)
	case *syntax.Commit:
		r.command, err = s.endBlock("COMMIT", tree.Chain)
	case *syntax.Rollback:
		r.command, err = s.endBlock("ROLLBACK", tree.Chain)
	case *syntax.Savepoint:
		r.command, err = "SAVEPOINT", s.savepoint(ctx, tree.Name)
	case *syntax.Release:
		r.command, err = "RELEASE", s.release(tree.Name)
	case *syntax.RollbackTo:
		r.command, err = "ROLLBACK", s.rollbackTo(tree.Name)

	case *syntax.Set:
		r.command, err = "SET", s.runSet(tree)
	case *syntax.SetTransaction:
		r.command, err = "SET", s.runSetTransaction(tree)
	case *syntax.Reset:
		if r.command = "RESET"; !tree.All {
			return s.reset(tree.Name, false)
		}
		s.resetAll()
	case *syntax.Show:
		rows, err := s.showRows(tree)
		r.command = "SHOW"
		r.give(showShape(tree), rows)
		return err
	case *syntax.Discard:
		r.command, err = "DISCARD "+tree.What, s.discard(tree.What)

	case *syntax.Declare:
		r.command, err = "DECLARE CURSOR", s.declare(r, st, c)
	case *syntax.Fetch:
		return s.fetch(r, tree)
	case *syntax.Close:
		r.command, err = s.closeCursor(tree)
	case *syntax.Prepare:
		r.command, err = "PREPARE", s.prepareSQL(st, tree)
	case *syntax.Execute:
		target, targetCall, err := s.executeCall(r, tree, c)
		if err != nil {
			return err
		}
		return withoutPosition(s.dispatch(r, target, targetCall))
	case *syntax.Deallocate:
		r.command, err = s.deallocate(tree)

	case *syntax.CreateView:
		r.command, err = "CREATE VIEW", s.createView(r.stream, st, tree)
	case *syntax.DropView:
		r.command, err = "DROP VIEW", s.dropView(r.stream, tree)

	case *syntax.Unlisten:
		r.command = "UNLISTEN" // connection pools send it, and nobody can be listening
	case *syntax.Listen:
		return sqlerr.Unsupported("LISTEN")
	case *syntax.Unsupported:
		return unsupported(tree)
	}
	return err
}

func unsupported(tree *syntax.Unsupported) error {
	err := sqlerr.Unsupported("%s", tree.Name).At(tree.Pos())
	switch tree.Name {
	case "INSERT", "UPDATE", "DELETE", "MERGE", "TRUNCATE":
		return err.WithHint("Change the data with sparql_update(), or load RDF with COPY quads FROM STDIN.")
	case "CREATE TABLE", "CREATE MATERIALIZED VIEW":
		return err.WithHint("CREATE VIEW gives a query a name.")
	}
	return err
}

// give makes rows the result.
func (r *Result) give(columns *shape, rows [][]value.Value) {
	r.shape, r.stream.shape, r.stream.stored = columns, columns, rows
}

// ready gives a stream the snapshot and parameters for a statement's query, and
// returns its plan. If the query is to run and writes, it first waits for the
// writer's turn, so that the snapshot is the latest.
func (s *Session) ready(work *stream, st *statement, c *call, runs bool) (p *plan, err error) {
	ctx := &work.execution
	if st.mayWrite && runs {
		if err := s.lockIfWrites(ctx, st, c); err != nil {
			return nil, err
		}
	}
	if work.snapshot == nil {
		if work.snapshot, err = s.snapshot(ctx); err != nil {
			return nil, err
		}
	}
	if p, err = s.plan(ctx, work.snapshot, st, c); err != nil {
		return nil, err
	}
	work.params, err = p.appendParams(work.params[:0], &s.env, c)
	return p, err
}

func (s *Session) lockIfWrites(ctx context.Context, st *statement, c *call) error {
	snap, err := s.preview()
	if err != nil {
		return err
	}
	p, err := func() (*plan, error) {
		defer snap.Release() // before the wait
		return s.plan(ctx, snap, st, c)
	}()
	if err == nil && p.needs.Writes {
		_, err = s.writeTx(ctx, updateCommand)
	}
	return err
}

// openQuery starts a statement's query. One that writes runs to its end at once,
// so that its effect does not depend on how many rows are read.
func (s *Session) openQuery(work *stream, st *statement, c *call) (writes bool, err error) {
	p, err := s.ready(work, st, c, true)
	if err != nil {
		return false, err
	}
	if c.described != nil && !c.described.equal(p.shape) {
		return false, errResultChanged
	}
	if err := work.open(p); err != nil || !p.needs.Writes {
		return false, err
	}
	return true, work.store()
}

func (s *Session) runQuery(r *Result, st *statement, c *call) (err error) {
	r.wrote, err = s.openQuery(r.stream, st, c)
	r.shape, r.changed = r.stream.shape, r.stream.changed
	return err
}

func (s *Session) discard(what string) error {
	if what != "ALL" {
		return nil // plans check themselves, and there are no sequences or temporary tables
	}
	if s.tx.scope >= wholeScript {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "DISCARD ALL cannot run inside a transaction block")
	}
	s.dropPortals(func(*portal) bool { return true })
	s.deallocateAll()
	s.resetAll()
	return nil
}

// changeSchema gives a stream the writer's turn and its snapshot.
func (s *Session) changeSchema(work *stream, command string) (*store.Tx, *graph.Resolver, error) {
	tx, err := s.writeTx(&work.execution, command)
	if err == nil {
		work.snapshot, err = tx.Snapshot()
	}
	if err != nil {
		return nil, nil, err
	}
	return tx, s.engine.graph.Resolver(&work.execution, work.snapshot, s.graphOptions()), nil
}

func (s *Session) createView(work *stream, st *statement, create *syntax.CreateView) error {
	tx, resolver, err := s.changeSchema(work, "CREATE VIEW")
	if err != nil {
		return err
	}
	return resolver.CreateView(tx, create, st.source, func(q *syntax.Select, r *graph.Resolver) ([]source.Column, error) {
		p, err := query.Prepare(&work.execution, q, s.queryOptions(r, nil))
		if err != nil {
			return nil, err
		}
		return p.Columns(), nil
	})
}

func (s *Session) dropView(work *stream, drop *syntax.DropView) error {
	tx, resolver, err := s.changeSchema(work, "DROP VIEW")
	if err != nil {
		return err
	}
	notices, err := resolver.DropViews(tx, drop)
	for _, notice := range notices {
		s.notify(settings.Notice, sqlerr.SuccessfulCompletion, notice)
	}
	return err
}
