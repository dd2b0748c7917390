package sql

import (
	"context"
	"database/sql/driver"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// statement is a parsed statement and its plans, which all sessions share.
type statement struct {
	// source is the text that positions count in, and text this statement's part of it.
	source, text string
	tree         syntax.Statement // nil for an empty text
	params       int
	// query is the SELECT that the statement is or holds, if any.
	query *syntax.Select
	// mayWrite is a guess from the text. It errs on the side of true.
	mayWrite bool
	plans    planSet
}

var emptyStatement = &statement{}

func newStatement(source, text string, tree syntax.Statement, params int) *statement {
	st := &statement{source: source, text: text, tree: tree, params: params, query: queryOf(tree)}
	switch tree := tree.(type) {
	case *syntax.CreateView, *syntax.DropView:
		st.mayWrite = true
	case *syntax.Copy:
		st.mayWrite = tree.From
	}
	st.mayWrite = st.mayWrite || st.query != nil && callsUpdate(text)
	return st
}

func callsUpdate(text string) bool {
	for rest, found := strings.ToLower(text), true; found; {
		_, rest, found = strings.Cut(rest, graph.UpdateFunction)
		if next := strings.TrimLeft(rest, "\" \t\r\n"); next != "" && strings.IndexByte("(-/", next[0]) >= 0 { // or a comment
			return true
		}
	}
	return false
}

func queryOf(tree syntax.Statement) *syntax.Select {
	switch tree := tree.(type) {
	case *syntax.Select:
		return tree
	case *syntax.Explain:
		return queryOf(tree.Statement)
	case *syntax.Declare:
		return tree.Query
	case *syntax.Copy:
		return copyQuery(tree)
	}
	return nil
}

// parse returns the statements of a text.
func (e *Engine) parse(text string) ([]*statement, error) {
	if statements, ok := e.texts.Get(text); ok {
		return statements, nil
	}
	statements, err := parseText(text)
	if err == nil {
		e.texts.Offer(text, statements, cache.CostOf(text))
	}
	return statements, err
}

func parseText(text string) (_ []*statement, err error) {
	defer recoverTo(&err)
	parsed, err := syntax.Parse(text)
	if sqlerr.CodeOf(err) == sqlerr.SyntaxError {
		return nil, graph.PointOutSPARQL(classify(err), text)
	}
	statements := make([]*statement, len(parsed))
	for i, p := range parsed {
		statements[i] = newStatement(text, text[p.Start:p.End], p.Statement, p.Params)
	}
	return statements, err
}

// parse fails the transaction, and tells the observer, if text does not parse.
func (s *Session) parse(text string) ([]*statement, error) {
	statements, err := s.engine.parse(text)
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

// Statement is parsed text that is planned again whenever its plan goes stale.
// It needs no closing.
type Statement struct {
	session    *Session
	statements []*statement
}

// Parse prepares text for repeated use with Go values.
func (s *Session) Parse(text string) (*Statement, error) {
	statements, err := s.parse(text)
	if err != nil {
		return nil, err
	}
	if len(statements) == 1 && !s.tx.failed {
		if err := s.precheck(statements[0]); err != nil {
			return nil, s.refuse(text, err)
		}
	}
	return &Statement{s, statements}, nil
}

// NumParams returns the highest parameter number in the text.
func (st *Statement) NumParams() int {
	n := 0
	for _, each := range st.statements {
		n = max(n, each.params)
	}
	return n
}

// Query runs text with Go values for its parameters. Of several statements, which
// share the parameters, it returns the last one's result. Several results of one
// session may be open at once.
func (s *Session) Query(ctx context.Context, text string, args []driver.NamedValue) (*Result, error) {
	statements, err := s.parse(text)
	if err != nil {
		return nil, err
	}
	return (&Statement{s, statements}).Query(ctx, args)
}

// Query is Session.Query for the statement's text.
func (st *Statement) Query(ctx context.Context, args []driver.NamedValue) (*Result, error) {
	s := st.session
	if err := s.takeArgs(args, st.NumParams()); err != nil {
		return nil, s.fail(err)
	}
	script := Script{session: s, statements: st.statements, call: call{types: s.argTypes, values: s.argValues, fromGo: true}}
	if script.Empty() {
		script.statements = []*statement{emptyStatement}
	}
	for {
		r, err := script.Next(ctx)
		if err != nil || script.next == len(script.statements) {
			return r, err
		}
		for r.Next() {
		}
		if err := r.Close(); err != nil {
			return nil, err
		}
	}
}

// takeArgs converts Go values into s.argValues, with their natural types in s.argTypes.
func (s *Session) takeArgs(args []driver.NamedValue, wanted int) error {
	if len(args) != wanted {
		return sqlerr.New(sqlerr.ProtocolViolation, "the statement has %d parameters, but %d arguments were given", wanted, len(args))
	}
	s.argTypes, s.argValues = s.argTypes[:0], s.argValues[:0]
	for i := range args {
		if args[i].Name != "" {
			return sqlerr.Unsupported("the named argument %q", args[i].Name).WithHint("Number the parameters: $1, $2 and so on.")
		}
		v, t, err := fromGo(args[i].Value)
		if err != nil {
			return err
		}
		s.argTypes, s.argValues = append(s.argTypes, t), append(s.argValues, v)
	}
	return nil
}

func fromGo(arg driver.Value) (value.Value, *value.Type, error) {
	if term, ok := arg.(rdf.Term); ok {
		return graph.TermValue(term), value.Term, nil
	}
	return value.FromGo(arg)
}

// Script is a sequence of statements in one implicit transaction.
type Script struct {
	session    *Session
	statements []*statement
	call       call
	next       int
	last       *Result
}

// Script parses text. Call Next until it returns nil or an error, and close each
// result before the next call. No Sync is needed. The script is valid until the
// session's next one.
func (s *Session) Script(text string) (*Script, error) {
	if len(s.prepared) > 0 {
		delete(s.prepared, "")
	}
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
		s.ensureTransaction(oneStatement)
	} else if s.ensureTransaction(wholeScript); s.tx.scope != block && s.tx.start.IsZero() {
		s.tx.scope, s.tx.willWrite = wholeScript, writesAhead(rest)
	}
	sc.next++
	if sc.last, err = s.run(ctx, rest[0], &sc.call, len(rest) == 1); err != nil {
		sc.next = len(sc.statements)
	}
	return sc.last, err
}

// writesAhead reports whether the implicit transaction that starts with these
// statements may write.
func writesAhead(statements []*statement) bool {
	end := slices.IndexFunc(statements, func(st *statement) bool {
		switch st.tree.(type) {
		case *syntax.Begin, *syntax.Commit, *syntax.Rollback:
			return true
		}
		return false
	})
	if end >= 0 {
		statements = statements[:end]
	}
	return slices.ContainsFunc(statements, func(st *statement) bool { return st.mayWrite })
}
