package planning

import (
	"slices"
	"strconv"
	"sync/atomic"
	"unique"

	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxPlans bounds the plans of one statement, which differ by settings and parameter types.
const maxPlans = 8

// Call is the circumstances of one run of a statement.
type Call struct {
	// Types are those of Values. In planning, a nil or unknown one is inferred.
	Types  []*value.Type
	Values []value.Value
	// FromGo tells that Types are only the natural ones of Go values. A plan may
	// then want others, and may depend on a value that is SPARQL text.
	FromGo bool
	// Described is the columns that the client has been promised, if any.
	Described *Shape
}

var errResultChanged = sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type").
	WithDetail("The data or a view has changed since the statement was prepared, and with it the types of its columns.").
	WithHint("Prepare it again. A column list or a view keeps the types fixed.")

// CheckShape fails if the client has been promised other columns.
func (c *Call) CheckShape(actual *Shape) error {
	if c.Described != nil && !c.Described.equal(actual) {
		return errResultChanged
	}
	return nil
}

// Plan is a query planned under some settings, for some parameter types. Sessions share it.
type Plan struct {
	settings unique.Handle[string]
	asked    []*value.Type
	fromGo   bool

	Query  *query.Plan
	Params []*value.Type
	// Shape is nil for a change without RETURNING.
	Shape *Shape
	// Direct is set if the result is just some columns of a scan of the graph.
	Direct        graph.DirectScan
	DirectColumns []int

	needs *graph.Needs
	// checked is the version of the snapshot that last met the needs.
	checked atomic.Uint64
}

func newPlan(q *query.Plan, needs *graph.Needs) *Plan {
	p := &Plan{Query: q, Params: q.ParamTypes(), Shape: newShape(), needs: needs}
	columns := q.Columns()
	if change := q.Change(); change != nil {
		if columns = columns[len(columns)-change.Returned:]; change.Returned == 0 {
			p.Shape = nil
		}
	}
	for _, c := range columns {
		p.Shape.add(c.Name, c.Type, c.Typmod)
	}
	if scan, columns, ok := q.Direct(); ok {
		p.Direct, _ = scan.(graph.DirectScan)
		p.DirectColumns = columns
	}
	return p
}

// Writes reports whether running the plan changes the store.
func (p *Plan) Writes() bool { return p.needs.Writes }

// AppendParams appends the call's values as the types that p takes.
func (p *Plan) AppendParams(dst []value.Value, env *function.Env, c *Call) (_ []value.Value, err error) {
	if len(c.Values) < len(p.Params) {
		return nil, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(p.Params))
	}
	for i, to := range p.Params {
		v, from := c.Values[i], c.Types[i]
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
			return nil, fault.Classify(err).WithDetail("The value is that of parameter $%d.", i+1)
		}
		dst = append(dst, v)
	}
	return dst, nil
}

// planSet is the plans of one statement, newest first. Reading it takes no lock.
type planSet struct {
	plans atomic.Pointer[[]*Plan]
	// textParams are the parameters whose Go values have turned out to be SPARQL
	// texts. The plans for each choice of texts are in Cache.variants.
	textParams atomic.Pointer[[]int]
}

type variantKey struct {
	statement *Statement
	texts     string
}

func (p *Plan) serves(settings unique.Handle[string], c *Call) bool {
	return p.settings == settings && p.fromGo == c.FromGo &&
		(slices.Equal(p.asked, c.Types) || !c.FromGo && slices.Equal(p.Params, c.Types))
}

func (set *planSet) find(settings unique.Handle[string], c *Call) *Plan {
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
func (set *planSet) add(p *Plan, c *Call) {
	plans := []*Plan{p}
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
func (shared *Cache) plansFor(st *Statement, c *Call) *planSet {
	params := st.plans.textParams.Load()
	if params == nil || !c.FromGo || len(c.Values) == 0 {
		return &st.plans
	}
	key := variantKey{st, c.Values[(*params)[0]-1].Text()}
	for _, n := range (*params)[1:] {
		key.texts = strconv.Itoa(len(key.texts)) + " " + key.texts + c.Values[n-1].Text()
	}
	set, ok := shared.variants.Get(key)
	if !ok {
		set = &planSet{}
		shared.variants.Add(key, set, cache.CostOf(key.texts)+cache.CostOf(st.Text))
	}
	return set
}
