package sql

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"unique"

	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
	"github.com/tpgwire/tpgwire/internal/store"
)

// maxPlans bounds the plans of one statement, which differ by settings and parameter types.
const maxPlans = 8

// call is the circumstances of one run of a statement.
type call struct {
	// types are those of values. In planning, a nil or unknown one is inferred.
	types  []*value.Type
	values []value.Value
	// fromGo tells that types are only the natural ones of Go values. A plan may
	// then want others, and may depend on a value that is SPARQL text.
	fromGo bool
	// described is the columns that the client has been promised, if any.
	described *shape
}

// plan is a query planned under some settings, for some parameter types. Sessions share it.
type plan struct {
	settings unique.Handle[string]
	asked    []*value.Type
	fromGo   bool

	query  *query.Plan
	params []*value.Type
	shape  *shape
	// direct is set if the result is just some columns of a scan of the graph.
	direct  graph.DirectScan
	columns []int

	needs *graph.Needs
	// checked is the version of the snapshot that last met the needs.
	checked atomic.Uint64
}

// planSet is the plans of one statement, newest first. Reading it takes no lock.
type planSet struct {
	plans atomic.Pointer[[]*plan]
	// textParams are the parameters whose Go values have turned out to be SPARQL
	// texts. The plans for each choice of texts are in Engine.variants.
	textParams atomic.Pointer[[]int]
}

type variantKey struct {
	statement *statement
	texts     string
}

func (p *plan) serves(settings unique.Handle[string], c *call) bool {
	return p.settings == settings && p.fromGo == c.fromGo &&
		(slices.Equal(p.asked, c.types) || !c.fromGo && slices.Equal(p.params, c.types))
}

func (set *planSet) find(settings unique.Handle[string], c *call) *plan {
	if plans := set.plans.Load(); plans != nil {
		for _, p := range *plans {
			if p.serves(settings, c) {
				return p
			}
		}
	}
	return nil
}

// add may lose a plan that another session adds meanwhile, which costs only planning it again.
func (set *planSet) add(p *plan, c *call) {
	plans := []*plan{p}
	if old := set.plans.Load(); old != nil {
		for _, other := range *old {
			if len(plans) < maxPlans && !other.serves(p.settings, c) {
				plans = append(plans, other)
			}
		}
	}
	set.plans.Store(&plans)
}

// plansFor returns the set that holds the plans for a call.
func (e *Engine) plansFor(st *statement, c *call) *planSet {
	params := st.plans.textParams.Load()
	if params == nil || !c.fromGo || len(c.values) == 0 {
		return &st.plans
	}
	key := variantKey{st, c.values[(*params)[0]-1].Text()}
	for _, n := range (*params)[1:] {
		key.texts = strconv.Itoa(len(key.texts)) + " " + key.texts + c.values[n-1].Text()
	}
	set, ok := e.variants.Get(key)
	if !ok {
		set = &planSet{}
		e.variants.Add(key, set, cache.CostOf(key.texts)+cache.CostOf(st.text))
	}
	return set
}

// plan returns the plan of a statement's query that is right for a snapshot.
func (s *Session) plan(ctx context.Context, snap *store.Snapshot, st *statement, c *call) (*plan, error) {
	version := snap.Version()
	if p := s.engine.plansFor(st, c).find(s.settings.PlanKey, c); p != nil {
		if p.checked.Load() == version {
			return p, nil
		}
		if p.needs.Met(ctx, snap) {
			p.checked.Store(version)
			return p, nil
		}
	}
	planner := planner{session: s, ctx: ctx, snapshot: snap, query: st.query, costs: showsCosts(st.tree), call: c}
	p, err := planner.plan(c.types)
	if c.fromGo && isTypeError(err) {
		if adapted := planner.adapt(); adapted != nil {
			p, err = adapted, ctx.Err() // if interrupted, it is only partly adapted
		}
	}
	if err != nil {
		return nil, err
	}
	p.settings, p.asked, p.fromGo = s.settings.PlanKey, slices.Clone(c.types), c.fromGo
	p.checked.Store(version)
	if len(planner.textParams) > 0 {
		st.plans.textParams.Store(&planner.textParams)
	}
	s.engine.plansFor(st, c).add(p, c)
	return p, nil
}

// planner makes the plan for one call.
type planner struct {
	session    *Session
	ctx        context.Context
	snapshot   *store.Snapshot
	query      *syntax.Select
	costs      bool
	call       *call
	textParams []int
}

// errNoValueYet is the outcome of planning, before there are values, a query
// whose SPARQL text is a parameter.
var errNoValueYet = sqlerr.New(sqlerr.UndefinedParameter, "the query's text is a parameter that has no value yet")

func (pl *planner) plan(types []*value.Type) (*plan, error) {
	s, c := pl.session, pl.call
	options := s.graphOptions()
	missing := false
	if c.fromGo {
		options.Param = func(n int) (string, bool) {
			if missing = n > len(c.values); missing || c.values[n-1].IsNull() || c.types[n-1] != value.Unknown {
				return "", false
			}
			if !slices.Contains(pl.textParams, n) {
				pl.textParams = append(pl.textParams, n)
			}
			return c.values[n-1].Text(), true
		}
	}
	resolver := s.engine.graph.Resolver(pl.ctx, pl.snapshot, options)
	queryOptions := s.queryOptions(resolver, types)
	queryOptions.TextParams, queryOptions.Costs = c.fromGo, pl.costs
	q, err := query.Prepare(pl.ctx, pl.query, queryOptions)
	switch {
	case missing:
		return nil, errNoValueYet
	case err != nil:
		return nil, err
	}
	return newPlan(q, resolver.Finish()), nil
}

func newPlan(q *query.Plan, needs *graph.Needs) *plan {
	p := &plan{query: q, params: q.ParamTypes(), shape: newShape(), needs: needs}
	for _, c := range q.Columns() {
		p.shape.add(c.Name, c.Type, c.Typmod)
	}
	if scan, columns, ok := q.Direct(); ok {
		p.direct, _ = scan.(graph.DirectScan)
		p.columns = columns
	}
	return p
}

func isTypeError(err error) bool {
	switch sqlerr.CodeOf(err) {
	case sqlerr.UndefinedFunction, sqlerr.AmbiguousFunction, sqlerr.DatatypeMismatch, sqlerr.CannotCoerce:
		return true
	}
	return false
}

// adapt plans a query that does not take the natural types of its Go values, as
// substr does not take a bigint. Only the parameters whose place asks for another
// type get it, so that one does not change what the others mean. It returns nil
// if that does not help.
func (pl *planner) adapt() *plan {
	p, err := pl.plan(nil)
	if err != nil {
		// Nothing decides some type, as in date + $1.
		p, err = pl.plan(narrowed(pl.call.types))
	}
	if err != nil || len(p.params) > len(pl.call.types) {
		return nil
	}
	return pl.restore(p, 0, len(p.params))
}

// narrowed returns types with integer in place of bigint.
func narrowed(types []*value.Type) []*value.Type {
	types = slices.Clone(types)
	for i, t := range types {
		if t == value.Int8 {
			types[i] = value.Int4
		}
	}
	return types
}

// restore gives as many parameters in a range as it can their natural types back.
func (pl *planner) restore(p *plan, from, to int) *plan {
	types := slices.Clone(p.params)
	for i := from; i < to; i++ {
		if natural := pl.call.types[i]; natural != value.Unknown {
			types[i] = natural
		}
	}
	if slices.Equal(types, p.params) {
		return p
	}
	if better, err := pl.plan(types); err == nil {
		return better
	}
	if to-from == 1 || pl.ctx.Err() != nil {
		return p
	}
	middle := (from + to) / 2
	return pl.restore(pl.restore(p, from, middle), middle, to)
}

// appendParams appends the call's values as the types that p takes.
func (p *plan) appendParams(dst []value.Value, env *function.Env, c *call) (_ []value.Value, err error) {
	if len(c.values) < len(p.params) {
		return nil, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(p.params))
	}
	for i, to := range p.params {
		v, from := c.values[i], c.types[i]
		switch isText := from == value.Unknown || from == value.Bytea; {
		case from == to || v.IsNull() || isText && to == value.Text:
		case isText:
			v, err = value.ParseText(v.Text(), to, &env.Format)
		case from == value.Term:
			v, err = graph.CellOf(v, to, &env.Format)
		case from == value.Float8: // a cast would round
			v, err = value.ParseText(strconv.FormatFloat(v.Float(), 'f', -1, 64), to, &env.Format)
		default:
			v, err = function.Convert(env, v, from, to, function.Assignment)
		}
		if err != nil {
			return nil, classify(err).WithDetail("The value is that of parameter $%d.", i+1)
		}
		dst = append(dst, v)
	}
	return dst, nil
}

func (s *Session) graphOptions() graph.Options {
	return graph.Options{
		SearchPath:        s.settings.SearchPath,
		UnionDefaultGraph: s.settings.UnionDefaultGraph,
		NoOptimize:        !s.settings.Optimizer,
		Dates:             s.settings.Format.Settings,
		System:            systemTable,
	}
}

func (s *Session) queryOptions(resolver *graph.Resolver, types []*value.Type) query.Options {
	return query.Options{
		Catalog: resolver, Env: &s.env, ParamTypes: types,
		NoPushdown: !s.settings.Pushdown, NoOptimize: !s.settings.Optimizer,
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
	columns = append(columns, source.Column{Name: "tableoid", Type: value.Oid, Typmod: value.NoTypmod, Hidden: true})
	return source.Computed(columns, func(session source.Session) ([][]value.Value, error) {
		return session.(*stream).session.catalog.Rows(t)
	})
}

// planAhead plans a statement's query without running it.
func (s *Session) planAhead(st *statement, c *call) (_ *plan, err error) {
	work := s.newStream(context.Background(), s.tx.start)
	defer work.close()
	defer recoverTo(&err)
	if work.snapshot, err = s.preview(); err != nil {
		return nil, err
	}
	work.enter()
	work.execution.startClock(s.settings.StatementTimeout)
	p, err := s.plan(&work.execution, work.snapshot, st, c)
	if cause := work.execution.interruption(); err != nil && cause != nil {
		return nil, cause
	}
	return p, err
}

// precheck reports the errors of a statement that no values of its parameters could cure.
func (s *Session) precheck(st *statement) error {
	if st.query == nil {
		return nil
	}
	_, err := s.planAhead(st, &call{fromGo: true})
	switch code := sqlerr.CodeOf(err); {
	case st.params == 0, code == sqlerr.SyntaxError, code == sqlerr.UndefinedTable, code == sqlerr.UndefinedColumn:
		return err
	}
	return nil
}
