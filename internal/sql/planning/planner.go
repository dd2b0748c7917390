package planning

import (
	"context"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Planner plans for one session on one snapshot.
type Planner struct {
	Cache    *Cache
	Settings *settings.Values
	Env      *function.Env
	Snapshot *store.Snapshot
}

// Checked returns the cached plan if it is known to be right, and otherwise nil.
func (pl Planner) Checked(st *Statement, c *Call) *Plan {
	if p := pl.Cache.plansFor(st, c).find(pl.Settings.PlanKey, c); p != nil && p.checked.Load() == pl.Snapshot.Version() {
		return p
	}
	return nil
}

// Plan returns the plan of a statement's query, from the cache if that one is still right.
func (pl Planner) Plan(ctx context.Context, st *Statement, c *Call) (*Plan, error) {
	version := pl.Snapshot.Version()
	if p := pl.Cache.plansFor(st, c).find(pl.Settings.PlanKey, c); p != nil {
		if p.checked.Load() == version {
			return p, nil
		}
		if p.needs.Met(ctx, pl.Snapshot) {
			p.checked.Store(version)
			return p, nil
		}
	}
	d := draft{planner: pl, ctx: ctx, query: st.Query, costs: showsCosts(st.Tree), writes: st.GivesQuery(), call: c}
	p, err := d.plan(c.Types)
	if c.FromGo && isTypeError(err) {
		if adapted := d.adapt(); adapted != nil {
			p, err = adapted, ctx.Err() // if interrupted, it is only partly adapted
		}
	}
	if err != nil {
		return nil, err
	}
	p.settings, p.asked, p.fromGo = pl.Settings.PlanKey, slices.Clone(c.Types), c.FromGo
	p.checked.Store(version)
	if len(d.textParams) > 0 {
		st.plans.textParams.Store(&d.textParams)
	}
	pl.Cache.plansFor(st, c).add(p, c)
	return p, nil
}

// PlanRow plans one row of expressions, as values of the given types.
func (pl Planner) PlanRow(ctx context.Context, exprs []syntax.Expr, types []*value.Type, c *Call) (*Plan, error) {
	resolver := pl.Resolver(ctx)
	q, err := query.PrepareRow(ctx, exprs, types, pl.queryOptions(resolver, c.Types))
	if err != nil {
		return nil, err
	}
	return newPlan(q, resolver.Finish()), nil
}

// Columns returns the columns of a query that takes no parameters.
func (pl Planner) Columns(ctx context.Context, q *syntax.Select, resolver *graph.Resolver) ([]source.Column, error) {
	p, err := query.Prepare(ctx, q, pl.queryOptions(resolver, nil))
	if err != nil {
		return nil, err
	}
	return p.Columns(), nil
}

// Resolver returns what finds the snapshot's relations by name.
func (pl Planner) Resolver(ctx context.Context) *graph.Resolver {
	return pl.Cache.graph.Resolver(ctx, pl.Snapshot, pl.graphOptions())
}

func (pl Planner) graphOptions() graph.Options {
	return graph.Options{
		SearchPath:        pl.Settings.SearchPath,
		Languages:         pl.Settings.Languages,
		UnionDefaultGraph: pl.Settings.UnionDefaultGraph,
		NoOptimize:        !pl.Settings.Optimizer,
		Dates:             pl.Settings.Format.Settings,
		System:            systemTable,
	}
}

func (pl Planner) queryOptions(resolver *graph.Resolver, types []*value.Type) query.Options {
	return query.Options{
		Catalog: resolver, Env: pl.Env, ParamTypes: types,
		NoPushdown: !pl.Settings.Pushdown, NoOptimize: !pl.Settings.Optimizer,
	}
}

// systemTable returns a table of pg_catalog or information_schema, or nil.
func systemTable(schema, name string) source.Table {
	t := catalog.Lookup(schema, name)
	if t == nil {
		return nil
	}
	columns := make([]source.Column, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = source.Column{Name: c.Name, Type: c.Type, Typmod: c.Typmod, Key: i == 0 && c.Name == "oid" && strings.HasPrefix(name, "pg_")}
	}
	for _, c := range t.HiddenColumns() {
		columns = append(columns, source.Column{Name: c.Name, Type: c.Type, Typmod: value.NoTypmod, Hidden: true})
	}
	return source.Computed(columns, func(session source.Session) ([][]value.Value, error) {
		return session.Env().Objects.(*catalog.Catalog).Rows(t)
	})
}
