package query

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Steps returns a plan for each table of a WITH clause that writes. They run in their order, on
// one snapshot, and a source.Stepper keeps what each returns. So every one is computed just once.
func (p *Plan) Steps() []*Plan { return p.steps }

func prepareSteps(ctx context.Context, q *syntax.Select, with *syntax.With, opts Options) (*Plan, error) {
	opts.Writes, opts.steps = false, map[*syntax.CommonTable]source.Table{}
	var steps []*Plan
	for i, t := range with.Tables {
		step, err := prepareStep(ctx, with, i, opts)
		if err != nil {
			return nil, err
		}
		columns := step.Columns()
		if step.change != nil {
			columns = columns[len(columns)-step.change.Returned:]
		}
		if opts.steps[t] = nil; step.change == nil || step.change.Tree.Returning != nil {
			opts.steps[t] = source.Stepped(i, columns)
		}
		steps, opts.ParamTypes = append(steps, step), step.ParamTypes()
	}
	p, err := Prepare(ctx, q, opts)
	if err != nil {
		return nil, err
	}
	for _, step := range steps {
		if step.query.Params = p.query.Params; step.change != nil && step.change.Conflicts != nil {
			step.change.Conflicts.query.Params = p.query.Params
		}
	}
	p.steps, p.direct = steps, nil
	return p, nil
}

func prepareStep(ctx context.Context, with *syntax.With, i int, opts Options) (*Plan, error) {
	t := with.Tables[i]
	change, writes := t.Query.Body.(*syntax.Change)
	for _, later := range with.Tables[i:] {
		if with.Recursive && (later != t || writes) && syntax.RefersTo(t.Query, later.Name.Name) {
			return nil, sqlerr.Unsupported("a reference ahead, in a WITH RECURSIVE that writes,").At(t.Name.Pos())
		}
	}
	if opts.openParams = true; writes {
		opts.outer = &syntax.With{Tables: with.Tables[:i]}
		return prepareChange(ctx, change, opts)
	}
	return Prepare(ctx, &syntax.Select{
		With: &syntax.With{Recursive: with.Recursive, Tables: with.Tables[:i+1]},
		Body: &syntax.SimpleSelect{
			Targets: []syntax.Target{{Expr: &syntax.ColumnRef{Star: true}}},
			From:    []syntax.TableExpr{&syntax.TableRef{Name: syntax.Name{Name: t.Name.Name}}},
		},
	}, opts)
}
