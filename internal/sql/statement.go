package sql

import (
	"context"
	"database/sql/driver"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/command"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

var (
	emptyStatement = &planning.Statement{}
	loadStatement  = &planning.Statement{Text: "COPY quads FROM STDIN", Tree: &syntax.Copy{From: true}}
)

// Statement is parsed text that is planned again whenever its plan goes stale.
// It needs no closing.
type Statement struct {
	session    *Session
	statements []*planning.Statement
}

// Parse prepares text for repeated use with Go values.
func (s *Session) Parse(text string) (*Statement, error) {
	statements, err := s.parse(text)
	if err != nil {
		return nil, err
	}
	if len(statements) == 1 && !s.tx.Failed() {
		if err := s.precheck(statements[0]); err != nil {
			return nil, s.refuse(text, err)
		}
	}
	return &Statement{s, statements}, nil
}

// precheck reports the errors of a statement that no values of its parameters could cure.
func (s *Session) precheck(st *planning.Statement) error {
	if st.Query == nil {
		return nil
	}
	_, err := s.streams.PlanAhead(st, &planning.Call{FromGo: true})
	switch code := sqlerr.CodeOf(err); {
	case st.Params == 0, code == sqlerr.SyntaxError, code == sqlerr.UndefinedTable, code == sqlerr.UndefinedColumn:
		return err
	}
	return nil
}

// NumParams returns the highest parameter number in the text.
func (st *Statement) NumParams() int {
	n := 0
	for _, each := range st.statements {
		n = max(n, each.Params)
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
	script := Script{session: s, statements: st.statements, call: planning.Call{Types: s.argTypes, Values: s.argValues, FromGo: true}}
	if script.Empty() {
		script.statements = []*planning.Statement{emptyStatement}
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

// LoadOptions are the options of COPY quads FROM STDIN.
type LoadOptions = command.LoadOptions

// Load adds RDF in the current transaction, or in one of its own, and returns
// the number of statements added.
func (s *Session) Load(ctx context.Context, data io.Reader, opts LoadOptions) (int64, error) {
	s.runner.Ensure(transaction.OneStatement)
	r := s.begin(ctx, loadStatement)
	r.out.Command, r.commits = "COPY", true
	err := s.admit(loadStatement)
	if err == nil {
		s.tx.SetWorking(true)
		err = s.runner.Load(&r.out, opts, func() (io.Reader, error) { return data, nil })
	}
	r.finish(err)
	if err := r.Close(); err != nil {
		return 0, err
	}
	return r.out.Changed, nil
}

// Begin opens a transaction block.
func (s *Session) Begin(readOnly bool) error {
	if readOnly {
		return s.exec("BEGIN READ ONLY")
	}
	return s.exec("BEGIN")
}

// Commit ends the transaction block. It returns 25P02 if the block had failed.
func (s *Session) Commit() error {
	failed := s.tx.Failed()
	if err := s.exec("COMMIT"); err != nil || !failed {
		return err
	}
	return sqlerr.New(sqlerr.InFailedSQLTransaction, "the transaction was rolled back, because one of its statements had failed")
}

// Rollback undoes the transaction block.
func (s *Session) Rollback() error { return s.exec("ROLLBACK") }

func (s *Session) exec(text string) error {
	r, err := s.Query(context.Background(), text, nil)
	if err != nil {
		return err
	}
	return r.Close()
}
