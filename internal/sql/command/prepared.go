package command

import (
	"maps"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// prepared is a statement whose parameter types and columns have been settled,
// by a Parse message or by PREPARE. The two share one set of names.
type prepared struct {
	statement *planning.Statement
	types     []*value.Type
	// shape is that of the statement's own query, if its rows are the result.
	shape   *planning.Shape
	fromSQL bool
	created time.Time
}

// size estimates what a prepared statement keeps alive, its tree included.
func (p *prepared) size() int64 { return 8 * int64(len(p.statement.Source)) }

// Prepare keeps a statement under a name. A nil type is inferred.
func (r *Runner) Prepare(name string, st *planning.Statement, types []*value.Type) error {
	return r.prepare(name, &prepared{statement: st, types: types})
}

func (r *Runner) prepareSQL(st *planning.Statement, tree *syntax.Prepare) error {
	if inner, ok := tree.Statement.(*syntax.Unsupported); ok {
		return unsupported(inner)
	}
	p := &prepared{statement: planning.NewStatement(st.Source, st.Text, tree.Statement, tree.Params), fromSQL: true}
	for _, name := range tree.Types {
		t, _, err := catalog.ResolveType(name)
		if err != nil {
			return err
		}
		p.types = append(p.types, t)
	}
	return r.prepare(tree.Name, p)
}

// prepare infers the types that p lacks, and keeps it.
func (r *Runner) prepare(name string, p *prepared) error {
	st := p.statement
	if name != "" {
		p.created = time.Now()
		named := len(r.prepared)
		if r.prepared[""] != nil {
			named--
		}
		if r.prepared[name] != nil {
			return sqlerr.New(sqlerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
		}
		if limit := r.options.MaxStatements; named >= limit {
			return sqlerr.New(sqlerr.ConfigurationLimitExceeded, "a session is limited to %d prepared statements", limit)
		}
	}
	if st.Query != nil {
		planned, err := r.streams.PlanAhead(st, &planning.Call{Types: p.types})
		if err != nil {
			return err
		}
		p.types = append(slices.Clip(planned.Params), p.types[min(len(p.types), len(planned.Params)):]...)
		if st.GivesQuery() {
			p.shape = planned.Shape
		}
	}
	for len(p.types) < st.Params {
		p.types = append(p.types, nil)
	}
	if i := slices.IndexFunc(p.types, func(t *value.Type) bool { return t == nil || t == value.Unknown }); i >= 0 {
		return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	if name != "" {
		if err := r.options.Kept.Take(p.size()); err != nil {
			return err
		}
	}
	r.prepared[name] = p
	return nil
}

func (r *Runner) findPrepared(name string) (*prepared, error) {
	if p := r.prepared[name]; p != nil {
		return p, nil
	}
	if name == "" {
		return nil, sqlerr.New(sqlerr.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	return nil, sqlerr.New(sqlerr.InvalidSQLStatementName, `prepared statement "%s" does not exist`, name)
}

// Prepared returns a prepared statement, and a call of it that lacks only the values.
func (r *Runner) Prepared(name string) (*planning.Statement, planning.Call, error) {
	p, err := r.findPrepared(name)
	if err != nil {
		return nil, planning.Call{}, err
	}
	return p.statement, planning.Call{Types: p.types, Described: r.shapeOf(p)}, nil
}

// shapeOf returns the columns that a prepared statement would give now, or nil.
func (r *Runner) shapeOf(p *prepared) *planning.Shape {
	switch tree := p.statement.Tree.(type) {
	case *syntax.Explain:
		return planning.ExplainShape(tree)
	case *syntax.Show:
		return showShape(tree)
	case *syntax.Execute:
		if target := r.prepared[tree.Name]; target != nil {
			return target.shape
		}
	case *syntax.Fetch:
		if cursor := r.streams.Portal(tree.Cursor); cursor != nil && !tree.Move {
			return cursor.Shape
		}
	}
	return p.shape
}

// PreparedStatements lists the statements that have a name.
func (r *Runner) PreparedStatements() []catalog.PreparedStatement {
	var all []catalog.PreparedStatement
	for _, name := range slices.Sorted(maps.Keys(r.prepared)) {
		if p := r.prepared[name]; name != "" {
			all = append(all, catalog.PreparedStatement{
				Name: name, Text: p.statement.Text, Prepared: p.created, Parameters: p.types, FromSQL: p.fromSQL,
			})
		}
	}
	return all
}

// CloseStatement drops a prepared statement, if it exists.
func (r *Runner) CloseStatement(name string) {
	if p := r.prepared[name]; p != nil && name != "" {
		r.options.Kept.Give(p.size())
	}
	delete(r.prepared, name)
}

func (r *Runner) deallocate(tree *syntax.Deallocate) (command string, err error) {
	if tree.All {
		r.deallocateAll()
		return "DEALLOCATE ALL", nil
	}
	_, err = r.findPrepared(tree.Name)
	r.CloseStatement(tree.Name)
	return "DEALLOCATE", err
}

func (r *Runner) deallocateAll() {
	for name := range r.prepared {
		if name != "" {
			r.CloseStatement(name)
		}
	}
}

// executeCall returns the statement that EXECUTE names, and its arguments.
func (r *Runner) executeCall(out *stream.Output, tree *syntax.Execute, outer *planning.Call) (*planning.Statement, *planning.Call, error) {
	p, err := r.findPrepared(tree.Name)
	if err != nil {
		return nil, nil, err
	}
	if !p.statement.GivesQuery() {
		return nil, nil, sqlerr.Unsupported("EXECUTE of anything but a query")
	}
	if len(tree.Args) != len(p.types) {
		return nil, nil, sqlerr.New(sqlerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, tree.Name).
			WithDetail("Expected %d parameters but got %d.", len(p.types), len(tree.Args))
	}
	c := &planning.Call{Types: p.types, Described: p.shape}
	if len(tree.Args) > 0 {
		c.Values, err = out.Evaluate(tree.Args, p.types, outer)
	}
	return p.statement, c, err
}
