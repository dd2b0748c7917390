package sql

import (
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// prepared is a statement whose parameter types and columns have been settled,
// by a Parse message or by PREPARE. The two share one set of names.
type prepared struct {
	statement *statement
	types     []*value.Type
	// shape is that of the statement's own query, if its rows are the result.
	shape   *shape
	fromSQL bool
	created time.Time
}

// size estimates what a prepared statement keeps alive, its tree included.
func (p *prepared) size() int64 { return 8 * int64(len(p.statement.source)) }

// Prepare handles a Parse message. An OID of 0 leaves the type to be inferred.
func (s *Session) Prepare(name, text string, paramOIDs []uint32) error {
	s.wake()
	s.ensureTransaction(untilSync)
	if name == "" {
		delete(s.prepared, "")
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
	if err := s.prepare(name, &prepared{statement: st, types: types}); err != nil {
		return s.refuse(text, err)
	}
	return nil
}

func (s *Session) prepareSQL(st *statement, tree *syntax.Prepare) error {
	if inner, ok := tree.Statement.(*syntax.Unsupported); ok {
		return unsupported(inner)
	}
	p := &prepared{statement: newStatement(st.source, st.text, tree.Statement, tree.Params), fromSQL: true}
	for _, name := range tree.Types {
		t, _, err := catalog.ResolveType(name)
		if err != nil {
			return err
		}
		p.types = append(p.types, t)
	}
	return s.prepare(tree.Name, p)
}

// prepare infers the types that p lacks, and keeps it.
func (s *Session) prepare(name string, p *prepared) error {
	st := p.statement
	if err := s.admit(st); err != nil {
		return err
	}
	if name != "" {
		p.created = time.Now()
		named := len(s.prepared)
		if s.prepared[""] != nil {
			named--
		}
		if s.prepared[name] != nil {
			return sqlerr.New(sqlerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
		}
		if limit := s.engine.options.MaxStatements; named >= limit {
			return sqlerr.New(sqlerr.ConfigurationLimitExceeded, "a session is limited to %d prepared statements", limit)
		}
	}
	if st.query != nil {
		planned, err := s.planAhead(st, &call{types: p.types})
		if err != nil {
			return err
		}
		p.types = append(slices.Clip(planned.params), p.types[min(len(p.types), len(planned.params)):]...)
		if _, isSelect := st.tree.(*syntax.Select); isSelect {
			p.shape = planned.shape
		}
	}
	for len(p.types) < st.params {
		p.types = append(p.types, nil)
	}
	if i := slices.IndexFunc(p.types, func(t *value.Type) bool { return t == nil || t == value.Unknown }); i >= 0 {
		return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	if name != "" {
		if err := s.kept.Take(p.size()); err != nil {
			return err
		}
	}
	s.prepared[name] = p
	return nil
}

func (s *Session) findPrepared(name string) (*prepared, error) {
	if p := s.prepared[name]; p != nil {
		return p, nil
	}
	if name == "" {
		return nil, sqlerr.New(sqlerr.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	return nil, sqlerr.New(sqlerr.InvalidSQLStatementName, `prepared statement "%s" does not exist`, name)
}

// shapeOf returns the columns that a prepared statement would give now, or nil.
func (s *Session) shapeOf(p *prepared) *shape {
	switch tree := p.statement.tree.(type) {
	case *syntax.Explain:
		return explainShape
	case *syntax.Show:
		return showShape(tree)
	case *syntax.Execute:
		if target := s.prepared[tree.Name]; target != nil {
			return target.shape
		}
	case *syntax.Fetch:
		if cursor := s.portals[tree.Cursor]; cursor != nil && !tree.Move {
			return cursor.shape
		}
	}
	return p.shape
}

// DescribeStatement returns a statement's parameter types, and its columns or
// nil if it yields no rows. The caller must not change the columns.
func (s *Session) DescribeStatement(name string) (paramOIDs []uint32, columns []Column, err error) {
	p, err := s.findPrepared(name)
	if err != nil {
		return nil, nil, s.fail(err)
	}
	if shape := s.shapeOf(p); shape != nil {
		if s.tx.failed {
			return nil, nil, errAborted
		}
		columns = shape.columns
	}
	for _, t := range p.types {
		paramOIDs = append(paramOIDs, uint32(t.OID))
	}
	return paramOIDs, columns, nil
}

// CloseStatement drops a prepared statement, if it exists.
func (s *Session) CloseStatement(name string) {
	if p := s.prepared[name]; p != nil && name != "" {
		s.kept.Give(p.size())
	}
	delete(s.prepared, name)
}

func (s *Session) deallocate(tree *syntax.Deallocate) (command string, err error) {
	if tree.All {
		s.deallocateAll()
		return "DEALLOCATE ALL", nil
	}
	_, err = s.findPrepared(tree.Name)
	s.CloseStatement(tree.Name)
	return "DEALLOCATE", err
}

func (s *Session) deallocateAll() {
	for name := range s.prepared {
		if name != "" {
			s.CloseStatement(name)
		}
	}
}

// executeCall returns the statement that EXECUTE names, and its arguments.
func (s *Session) executeCall(r *Result, tree *syntax.Execute, outer *call) (*statement, *call, error) {
	p, err := s.findPrepared(tree.Name)
	if err != nil {
		return nil, nil, err
	}
	if _, isSelect := p.statement.tree.(*syntax.Select); !isSelect {
		return nil, nil, sqlerr.Unsupported("EXECUTE of anything but a query")
	}
	if len(tree.Args) != len(p.types) {
		return nil, nil, sqlerr.New(sqlerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, tree.Name).
			WithDetail("Expected %d parameters but got %d.", len(p.types), len(tree.Args))
	}
	c := &call{types: p.types, described: p.shape}
	if len(tree.Args) > 0 {
		c.values, err = s.evaluate(r, tree.Args, p.types, outer)
	}
	return p.statement, c, err
}

// evaluate computes expressions as values of the given types. It leaves the
// transaction free to take its snapshot later, should the statement write.
func (s *Session) evaluate(r *Result, exprs []syntax.Expr, types []*value.Type, outer *call) (_ []value.Value, err error) {
	work := s.newStream(&r.stream.execution, r.start)
	defer r.stream.enter()
	defer work.close()
	if work.snapshot, err = s.preview(); err != nil {
		return nil, err
	}
	work.enter()
	resolver := s.engine.graph.Resolver(&work.execution, work.snapshot, s.graphOptions())
	q, err := query.PrepareRow(&work.execution, exprs, types, s.queryOptions(resolver, outer.types))
	if err != nil {
		return nil, err
	}
	p := newPlan(q, resolver.Finish())
	if work.params, err = p.appendParams(work.params, &s.env, outer); err != nil {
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
