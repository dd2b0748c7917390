// Package query plans and runs SELECT over the tables of package source.
//
// A query goes from the syntax tree through package binder, which resolves names
// and types, and package rules, which picks the algorithms, to package physical,
// which makes operators of it. Package plan has the trees that pass between them.
package query

import (
	"context"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/query/physical"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/rules"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Options control planning.
type Options struct {
	Catalog source.Catalog
	// Env is the planning session's, with which constants are checked.
	Env *function.Env
	// ParamTypes are the types of $1, $2 and so on. Those that are nil, unknown or
	// missing are inferred.
	ParamTypes []*value.Type
	// TextParams makes text of a parameter whose type nothing decides, which is
	// otherwise error 42P18.
	TextParams bool
	// NoPushdown makes every scan read its whole table.
	NoPushdown bool
	// NoOptimize joins by nested loops in the written order, and leaves every
	// condition where it was written.
	NoOptimize bool
	// Costs makes Explain show estimates.
	Costs bool
	// Writes lets the query's WITH clause change tables. Whoever runs the plan must run its Steps first.
	Writes bool

	// These are set for the parts of such a query; see binder.Options.
	steps      map[*syntax.CommonTable]source.Table
	outer      *syntax.With
	openParams bool
}

// Plan is a query that is ready to run. It is immutable and safe for concurrent use.
type Plan struct {
	query *plan.Query
	costs bool
	// direct is set if the result is just the rows of that scan.
	direct        *plan.Scan
	directColumns []int
	steps         []*Plan
	change        *Change
	// The pools hold idle *Rows and *physical.InputMachine.
	rows, inputs sync.Pool
}

// Prepare plans a query.
func Prepare(ctx context.Context, q *syntax.Select, opts Options) (*Plan, error) {
	if with := syntax.WritingWith(q); with != nil && opts.Writes {
		return prepareSteps(ctx, q, with, opts)
	}
	if change, ok := q.Body.(*syntax.Change); ok {
		return prepareChange(ctx, change, opts)
	}
	bound, err := binder.Bind(ctx, q, opts.binding())
	if err != nil {
		return nil, err
	}
	return finish(ctx, bound, opts)
}

// PrepareRow plans a query of one row, such as the arguments of EXECUTE. Each
// expression is converted to its type as in an assignment.
func PrepareRow(ctx context.Context, exprs []syntax.Expr, types []*value.Type, opts Options) (*Plan, error) {
	bound, err := binder.BindRow(ctx, exprs, types, opts.binding())
	if err != nil {
		return nil, err
	}
	return finish(ctx, bound, opts)
}

func (o Options) binding() binder.Options {
	return binder.Options{
		Catalog: o.Catalog, Env: o.Env, ParamTypes: o.ParamTypes, TextParams: o.TextParams, OpenParams: o.openParams, Steps: o.steps, Outer: o.outer,
	}
}

func finish(ctx context.Context, q *plan.Query, opts Options) (*Plan, error) {
	if err := rules.Apply(ctx, q, rules.Options{Env: opts.Env, NoPushdown: opts.NoPushdown, NoOptimize: opts.NoOptimize, Estimate: opts.Costs}); err != nil {
		return nil, err
	}
	p := &Plan{query: q, costs: opts.Costs}
	p.direct, p.directColumns = findDirect(q)
	return p, nil
}

// Columns describes the result. The caller must not change the slice.
func (p *Plan) Columns() []source.Column { return p.query.Columns }

// ParamTypes returns the type of each parameter. The caller must not change the slice.
func (p *Plan) ParamTypes() []*value.Type { return p.query.Params }

// Open starts a run, with a value of each of ParamTypes, which it copies. Memory
// is charged to the budget in ctx until Close. Errors come from Next.
func (p *Plan) Open(ctx context.Context, session source.Session, params []value.Value) *Rows {
	r, ok := p.rows.Get().(*Rows)
	if !ok {
		r = &Rows{pool: &p.rows, machine: physical.New(p.query, nil)}
	}
	r.ended, r.err = false, nil
	r.machine.Start(ctx, session, params)
	return r
}

// Rows is a running query.
type Rows struct {
	pool    *sync.Pool
	machine *physical.Machine
	ended   bool
	err     error
}

// Next returns the next row, which is valid until the next call. At the end, ok is false.
func (r *Rows) Next(ctx context.Context) (row []value.Value, ok bool, err error) {
	if r.ended {
		return nil, false, r.err
	}
	row, ok, r.err = r.machine.Next(ctx)
	r.ended = !ok
	return row, ok, r.err
}

// Close ends the run. It must be called exactly once, as the Rows is then reused.
func (r *Rows) Close() {
	r.machine.Stop()
	r.pool.Put(r)
}
