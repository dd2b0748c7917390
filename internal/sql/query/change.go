package query

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
)

// Change tells what the rows of a plan for INSERT, UPDATE or DELETE mean; see [binder.Change].
type Change struct {
	Tree   *syntax.Change
	Target source.Target
	// Conflicts is nil without ON CONFLICT DO UPDATE.
	Conflicts *Plan
	Returned  int
}

// Change returns nil for a plan that only reads.
func (p *Plan) Change() *Change { return p.change }

func prepareChange(ctx context.Context, tree *syntax.Change, opts Options) (*Plan, error) {
	bound, err := binder.BindChange(ctx, tree, opts.binding())
	if err != nil {
		return nil, err
	}
	p, err := finish(ctx, bound.Rows, opts)
	if err != nil {
		return nil, err
	}
	if p.direct, p.change = nil, (&Change{Tree: tree, Target: bound.Target, Returned: bound.Returned}); bound.Conflicts != nil {
		p.change.Conflicts, err = finish(ctx, bound.Conflicts, opts)
	}
	return p, err
}

// PrepareFormulas plans a query with a row of outputs for each that a source.Supplier has, in their order.
func PrepareFormulas(ctx context.Context, env *function.Env, table string, columns []source.Column, outputs []binder.Output) (*Plan, error) {
	bound, err := binder.BindFormulas(ctx, table, columns, outputs, binder.Options{Env: env})
	if err != nil {
		return nil, err
	}
	return finish(ctx, bound, Options{Env: env})
}
