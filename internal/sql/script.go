package sql

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
)

// Script is a sequence of statements in one implicit transaction.
type Script struct {
	session    *Session
	statements []*planning.Statement
	call       planning.Call
	next       int
	last       *Result
}

// Script parses text. Call Next until it returns nil or an error, and close each
// result before the next call. No Sync is needed. The script is valid until the
// session's next one.
func (s *Session) Script(text string) (*Script, error) {
	s.CloseStatement("")
	s.ClosePortal("")
	statements, err := s.parse(text)
	if err != nil {
		return nil, err
	}
	s.script = Script{session: s, statements: statements}
	if s.script.Empty() {
		err = s.Sync()
	}
	return &s.script, err
}

// Empty reports whether the text holds no statement.
func (sc *Script) Empty() bool { return len(sc.statements) == 0 }

// Next starts the next statement. It returns nil after the last, and after a
// result that failed.
func (sc *Script) Next(ctx context.Context) (r *Result, err error) {
	if sc.next == len(sc.statements) || sc.last != nil && sc.last.err != nil {
		return nil, nil
	}
	s, rest := sc.session, sc.statements[sc.next:]
	if len(sc.statements) == 1 {
		s.runner.Ensure(transaction.OneStatement)
	} else if s.runner.Ensure(transaction.WholeScript); s.tx.Scope() != transaction.Block && s.tx.Start().IsZero() {
		s.tx.SpanScript(writesAhead(rest))
	}
	sc.next++
	if sc.last, err = s.run(ctx, rest[0], &sc.call, len(rest) == 1); err != nil {
		sc.next = len(sc.statements)
	}
	return sc.last, err
}

// writesAhead reports whether the implicit transaction that starts with these
// statements may write.
func writesAhead(statements []*planning.Statement) bool {
	end := slices.IndexFunc(statements, func(st *planning.Statement) bool {
		switch st.Tree.(type) {
		case *syntax.Begin, *syntax.Commit, *syntax.Rollback:
			return true
		}
		return false
	})
	if end >= 0 {
		statements = statements[:end]
	}
	return slices.ContainsFunc(statements, func(st *planning.Statement) bool { return st.MayWrite })
}
