package command

import (
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/metadata"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func createView(out *stream.Output, st *planning.Statement, create *syntax.CreateView) error {
	tx, planner, err := out.Write()
	if err != nil {
		return err
	}
	ctx := out.Context()
	return planner.Resolver(ctx).CreateView(tx, create, st.Source, func(q *syntax.Select, r *graph.Resolver) ([]source.Column, error) {
		return planner.Columns(ctx, q, r)
	})
}

func (r *Runner) dropView(out *stream.Output, drop *syntax.DropView) error {
	tx, planner, err := out.Write()
	if err != nil {
		return err
	}
	notices, err := planner.Resolver(out.Context()).DropViews(tx, drop)
	for _, notice := range notices {
		r.tx.Notify(settings.Notice, sqlerr.SuccessfulCompletion, notice)
	}
	if err != nil {
		return err
	}
	return metadata.DropStrayComments(out.Context(), tx)
}
