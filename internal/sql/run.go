package sql

import (
	"context"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
)

// begin returns the result of a statement that is about to start or to resume.
func (s *Session) begin(ctx context.Context, st *planning.Statement) *Result {
	s.wake()
	start := s.now()
	s.tx.NoteStatement(start)
	r := s.spareResult
	if s.spareResult = nil; r == nil {
		r = new(Result)
	}
	*r = Result{session: s, txSerial: s.tx.Serial()}
	s.results = append(s.results, r)
	s.streams.Begin(ctx, &r.out, st, start)
	return r
}

// run starts a statement in the open transaction. With last set, an implicit
// transaction ends with it.
func (s *Session) run(ctx context.Context, st *planning.Statement, c *planning.Call, last bool) (*Result, error) {
	r := s.begin(ctx, st)
	r.commits = last
	return r.started(s.perform(r, c))
}

// started ends a statement that has failed or has no rows.
func (r *Result) started(err error) (*Result, error) {
	if err != nil || r.out.Shape == nil {
		if r.finish(err); r.err != nil {
			return nil, r.Close()
		}
	}
	return r, nil
}

func (s *Session) admit(st *planning.Statement) error {
	if reason := s.fatal.Load(); reason != nil {
		return reason
	}
	if s.tx.Failed() && !endsFailure(st.Tree) {
		return errAborted
	}
	return nil
}

// endsFailure reports whether a statement may run in a failed transaction.
func endsFailure(tree syntax.Statement) bool {
	switch tree.(type) {
	case nil, *syntax.Commit, *syntax.Rollback, *syntax.RollbackTo:
		return true
	}
	return false
}

func (s *Session) perform(r *Result, c *planning.Call) (err error) {
	defer fault.Recover(&err)
	if err := s.admit(r.out.Statement); err != nil {
		return err
	}
	if err := r.out.Context().Err(); err != nil && !endsFailure(r.out.Statement.Tree) {
		return err
	}
	r.out.Enter()
	s.tx.SetWorking(true)
	if err := s.runner.Run(&r.out, r.out.Statement, c); err != nil {
		return err
	}
	s.tx.SetWorking(false)
	if err := c.CheckShape(r.out.Shape); err != nil {
		return err
	}
	if !r.commits || s.tx.Scope() == transaction.Block || s.tx.Scope() == transaction.None || r.out.Shape == nil {
		return nil
	}
	// The transaction now waits for nothing but these rows. A Go program may leave
	// them open and go on, so its writes cannot wait for them.
	s.tx.EndWithStatement()
	if !s.tx.Writing() || !r.out.Wrote && !c.FromGo {
		return nil
	}
	if err := r.out.Settle(); err != nil {
		return err
	}
	return s.runner.Commit()
}

// finish ends the statement, and with it an implicit transaction.
func (r *Result) finish(err error) {
	if r.finished {
		return
	}
	r.finished = true
	s := r.session
	s.results = slices.DeleteFunc(s.results, func(other *Result) bool { return other == r })
	elapsed := r.out.Stop()

	ownTransaction := s.tx.Serial() == r.txSerial && s.tx.Scope() != transaction.None
	commits := ownTransaction && r.commits && s.tx.Scope() != transaction.Block
	if fault.IsInterruption(err) || err == nil && commits && s.tx.Writing() {
		if cause := r.out.Interruption(); cause != nil {
			err = cause
		}
	}
	r.out.Close(err != nil)
	switch {
	case err == nil && commits:
		wrote := s.tx.Writing()
		if r.err = s.runner.Commit(); wrote {
			elapsed = time.Since(r.out.Start)
		}
	case err != nil && ownTransaction:
		r.err = s.fail(err)
	case err != nil:
		r.err = fault.Classify(err)
	}
	s.rest()
	if observe := s.engine.options.Observe; observe != nil && !r.Empty() {
		observe(Event{s.options.User, r.out.Statement.Text, r.out.Command, elapsed, r.RowsAffected(), r.err})
	}
}

// Abort fails the transaction, as any error does. A block stays until its client ends it.
func (s *Session) Abort() {
	if s.tx.Scope() != transaction.Block {
		s.runner.Rollback()
	} else if !s.tx.Failed() {
		s.tx.Fail()
	}
	s.rest()
}

// fail aborts because of err, and returns it with its SQLSTATE.
func (s *Session) fail(err error) error {
	s.Abort()
	return fault.Classify(err)
}

// parse fails the transaction, and tells the observer, if text does not parse.
func (s *Session) parse(text string) ([]*planning.Statement, error) {
	statements, err := s.engine.plans.Parse(text)
	if err != nil {
		return nil, s.refuse(text, err)
	}
	return statements, nil
}

// refuse is fail for a statement that never came to run.
func (s *Session) refuse(text string, err error) error {
	err = s.fail(err)
	if observe := s.engine.options.Observe; observe != nil {
		observe(Event{User: s.options.User, Text: text, Err: err})
	}
	return err
}
