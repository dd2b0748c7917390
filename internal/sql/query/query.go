// Package query plans and runs SELECT over the tables of package source.
package query

import (
	"context"
	"errors"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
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
}

// Plan is a query that is ready to run. It is immutable and safe for concurrent use.
type Plan struct{}

// Prepare plans a query.
func Prepare(ctx context.Context, q *syntax.Select, opts Options) (*Plan, error) {
	return nil, errors.ErrUnsupported
}

// PrepareRow plans a query of one row, such as the arguments of EXECUTE. Each
// expression is converted to its type as in an assignment.
func PrepareRow(ctx context.Context, exprs []syntax.Expr, types []*value.Type, opts Options) (*Plan, error) {
	return nil, errors.ErrUnsupported
}

// ResolveType finds the type that a name stands for.
func ResolveType(name syntax.TypeName) (*value.Type, value.Typmod, error) {
	return nil, value.NoTypmod, errors.ErrUnsupported
}

// Columns describes the result. The caller must not change the slice.
func (p *Plan) Columns() []source.Column { return nil }

// ParamTypes returns the type of each parameter. The caller must not change the slice.
func (p *Plan) ParamTypes() []*value.Type { return nil }

// Open starts a run, with a value of each of ParamTypes, which it copies. Memory
// is charged to the budget in ctx until Close. Errors come from Next.
func (p *Plan) Open(ctx context.Context, session source.Session, params []value.Value) *Rows {
	return nil
}

// Direct reports whether the result is just the rows of one scan, cut at
// Input.Limit. The caller may then read the scan in its own way, without ever
// making values. Result column i is the scan's Request.Columns[columns[i]].
func (p *Plan) Direct() (scan source.Scan, columns []int, ok bool) { return nil, nil, false }

// DirectInput computes the input of a Direct scan, reusing the slices in input.
// If it returns false, the result is empty and the scan must not be opened.
func (p *Plan) DirectInput(ctx context.Context, session source.Session, params []value.Value, input *source.Input) (bool, error) {
	return false, errors.ErrUnsupported
}

// Explain describes the plan. With analyze it runs it, and adds rows and times.
func (p *Plan) Explain(ctx context.Context, session source.Session, params []value.Value, analyze bool) ([]string, error) {
	return nil, errors.ErrUnsupported
}

// Rows is a running query.
type Rows struct{}

// Next returns the next row, which is valid until the next call. At the end, ok is false.
func (r *Rows) Next(ctx context.Context) (row []value.Value, ok bool, err error) {
	return nil, false, errors.ErrUnsupported
}

// Close ends the run. It must be called exactly once, as the Rows is then reused.
func (r *Rows) Close() {}
