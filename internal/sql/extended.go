package sql

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Prepare handles a Parse message. An OID of 0 leaves the type to be inferred.
func (s *Session) Prepare(name, text string, paramOIDs []uint32) error {
	s.wake()
	s.runner.Ensure(transaction.UntilSync)
	if name == "" {
		s.CloseStatement("")
	}
	statements, err := s.parse(text)
	if err != nil {
		return err
	}
	st := emptyStatement
	switch len(statements) {
	case 0:
	case 1:
		st = statements[0]
	default:
		return s.refuse(text, sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement"))
	}
	types := make([]*value.Type, len(paramOIDs))
	for i, oid := range paramOIDs {
		if types[i] = value.ByOID(value.OID(oid)); types[i] == nil && oid != 0 {
			return s.refuse(text, sqlerr.New(sqlerr.UndefinedObject, "type with OID %d does not exist", oid))
		}
	}
	if err = s.admit(st); err == nil {
		err = s.runner.Prepare(name, st, types)
	}
	if err != nil {
		return s.refuse(text, err)
	}
	return nil
}

// DescribeStatement returns a statement's parameter types, and its columns or
// nil if it yields no rows. The caller must not change the columns.
func (s *Session) DescribeStatement(name string) (paramOIDs []uint32, columns []Column, err error) {
	st, c, err := s.runner.Prepared(name)
	if err != nil {
		return nil, nil, s.fail(err)
	}
	if c.Described != nil {
		if s.tx.Failed() {
			return nil, nil, errAborted
		}
		if err := s.streams.Revalidate(st, c); err != nil {
			return nil, nil, s.fail(err)
		}
		columns = c.Described.Columns
	}
	for _, t := range c.Types {
		paramOIDs = append(paramOIDs, uint32(t.OID))
	}
	return paramOIDs, columns, nil
}

// ParameterTypes returns those of a prepared statement. The caller must not change them.
func (s *Session) ParameterTypes(name string) ([]*value.Type, error) {
	_, c, err := s.runner.Prepared(name)
	return c.Types, err
}

// CloseStatement drops a prepared statement, if it exists.
func (s *Session) CloseStatement(name string) { s.runner.CloseStatement(name) }

// Bind handles a Bind message. It keeps none of the slices.
func (s *Session) Bind(name, statement string, paramFormats []int16, params [][]byte, resultFormats []int16) error {
	s.wake()
	s.runner.Ensure(transaction.UntilSync)
	if name == "" {
		s.ClosePortal("")
	}
	st, c, err := s.runner.Prepared(statement)
	if err == nil {
		err = s.admit(st)
	}
	if err != nil {
		return s.fail(err)
	}
	if len(params) != len(c.Types) {
		return s.fail(sqlerr.New(sqlerr.ProtocolViolation,
			`bind message supplies %d parameters, but prepared statement "%s" requires %d`, len(params), statement, len(c.Types)))
	}
	if err := s.streams.Revalidate(st, c); err != nil {
		return s.fail(err)
	}
	if err := s.streams.Bind(name, st, c, paramFormats, params, resultFormats); err != nil {
		return s.fail(err)
	}
	return nil
}

// DescribePortal returns a portal's columns, or nil if it yields no rows, and
// their format codes, or nil for all text.
func (s *Session) DescribePortal(name string) (columns []Column, formats []int16, err error) {
	p, err := s.streams.FindPortal("portal", name)
	switch {
	case err != nil:
		return nil, nil, s.fail(err)
	case p.Shape == nil:
		return nil, nil, nil
	case s.tx.Failed():
		return nil, nil, errAborted
	}
	return p.Shape.Columns, p.Formats, nil
}

// Execute runs or resumes a portal for at most maxRows rows, or all if that is 0.
// The result must be closed either way; see Result.Suspended.
func (s *Session) Execute(ctx context.Context, name string, maxRows int) (*Result, error) {
	s.runner.Ensure(transaction.UntilSync)
	p, err := s.streams.FindPortal("portal", name)
	if err != nil {
		return nil, s.fail(err)
	}
	r := s.begin(ctx, p.Statement)
	if !p.Started() {
		if err = s.perform(r, &p.Call); err == nil {
			err = r.out.Keep(p, maxRows > 0)
		}
	} else if err = s.admit(p.Statement); err == nil {
		err = r.out.Resume(p)
	}
	if p.Shape != nil {
		r.out.Formats = p.Formats
		if maxRows > 0 {
			r.out.SuspendAfter(maxRows)
		}
	}
	return r.started(err)
}

// ClosePortal drops a portal, if it exists.
func (s *Session) ClosePortal(name string) { s.streams.ClosePortal(name) }

// Sync ends the implicit transaction of the extended protocol.
func (s *Session) Sync() (err error) {
	if s.tx.Scope() != transaction.Block {
		err = s.runner.Commit()
	}
	s.rest()
	return err
}
