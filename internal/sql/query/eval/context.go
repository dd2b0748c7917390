// Package eval computes expressions a batch at a time.
//
// The common operators have kernels over words. Whatever those cannot do exactly, and
// every other function, runs through one adapter over its scalar form. Nothing is computed
// for a row that SQL would not compute it for: the branches of a CASE see only their own
// rows, and what is computed once for each distinct value, or once for a run, is computed
// when a row first asks for it.
package eval

import (
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Context is what the expressions of one tree of operators share.
type Context struct {
	*operator.Run
	// Outer has, by slot, the values of the outer rows.
	Outer  []value.Value
	params []value.Value
	env    *function.Env
	// format is the Env's at the start, which other workers can copy while the first uses that.
	format value.Format
	// execution numbers the runs, so that what is cached for one goes stale.
	execution uint64
	forks     map[*operator.Worker]*fork

	rowsOf     Subqueries
	subqueries map[*plan.Expr]func() value.Value
	constants  map[*plan.Expr]*constant
	sets       map[*plan.Expr]*rowSet
}

// Subqueries returns an operator that computes expressions on the rows of a subquery.
// With whole set, all of those will be read.
type Subqueries func(root plan.Node, exprs []*plan.Expr, whole bool) operator.Operator

// fork is the Env of a worker other than the first.
type fork struct {
	function.Env
	execution uint64
}

// NewContext returns the context for a query's expressions.
func NewContext(run *operator.Run, q *plan.Query, subqueries Subqueries) *Context {
	return &Context{Run: run, Outer: make([]value.Value, len(q.SlotNames)), params: make([]value.Value, len(q.Params)), rowsOf: subqueries}
}

// Begin starts an execution, after the Run has. It copies the parameters.
func (c *Context) Begin(env *function.Env, params []value.Value) {
	c.env, c.format = env, env.Format
	c.execution++
	copy(c.params, params)
}

// End forgets the values of an execution.
func (c *Context) End() {
	c.env, c.format = nil, value.Format{}
	clear(c.Outer)
	clear(c.params)
	for _, f := range c.forks {
		f.Format, f.Context = value.Format{}, nil
	}
}

// Env returns the session's, for the first worker.
func (c *Context) Env() *function.Env { return c.env }

// envOf returns the function by which a worker gets its Env.
func (c *Context) envOf(w *operator.Worker) func() *function.Env {
	if w.Index == 0 {
		return c.Env
	}
	f := cached(&c.forks, w, func() *fork { return &fork{} })
	return func() *function.Env {
		if f.execution != c.execution {
			f.Format, f.Context, f.StatementStart, f.execution = c.format, c.env.Context, c.env.StatementStart, c.execution
		}
		return &f.Env
	}
}

func cached[K comparable, V any](cache *map[K]V, key K, compute func() V) V {
	v, ok := (*cache)[key]
	if !ok {
		if v = compute(); *cache == nil {
			*cache = map[K]V{}
		}
		(*cache)[key] = v
	}
	return v
}

// Watch tells when something that was computed from outer slots has gone stale.
type Watch struct {
	context   *Context
	slots     []plan.Slot
	seen      []value.Value
	execution uint64
}

// Watch returns one on some slots.
func (c *Context) Watch(slots plan.SlotSet) *Watch {
	w := &Watch{context: c}
	if len(slots) > 0 {
		w.slots, w.seen = slices.Sorted(maps.Keys(slots)), make([]value.Value, len(slots))
		c.OnStop(func() { clear(w.seen) })
	}
	return w
}

// Changed reports whether the execution or one of the slots differs from the last call.
// If not, it writes nothing.
func (w *Watch) Changed() bool {
	changed := w.execution != w.context.execution
	if changed {
		w.execution = w.context.execution
	}
	for i, slot := range w.slots {
		// Values are immutable, so the same bits are the same value.
		if v := w.context.Outer[slot]; v != w.seen[i] {
			w.seen[i], changed = v, true
		}
	}
	return changed
}

// once is work whose result holds for as long as a watch sees no change. Only the first
// worker does it, so it must be done before others share a pass.
type once struct {
	watch   *Watch
	compute func()
	// err is kept until some row needs the result.
	err error
	// costly is set for a subquery, which is not run ahead for the sake of a small pass.
	costly bool
}

func (o *once) refresh() {
	if o.watch.Changed() {
		o.err = try(o.compute)
	}
}

func (o *once) need(w *operator.Worker) {
	if w.Index == 0 {
		o.refresh()
	}
	check(o.err)
}

func try(work func()) (err error) {
	defer sqlerr.Catch(&err)
	work()
	return nil
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}
