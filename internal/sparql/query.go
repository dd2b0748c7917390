// Package sparql plans and runs SPARQL queries and updates over a store.
//
// Prepare turns a parsed query into a Query, which depends on no data and can
// be cached for ever. Run evaluates it on a snapshot, and streams batches of ids
// that Rows turns into text or terms on demand.
package sparql

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/exec"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Options are what a Query depends on besides its text.
type Options struct {
	// Args name the variables that each run binds. An argument is visible
	// everywhere in the query, in subqueries too, like a constant.
	Args []string
	// UnionDefaultGraph makes the default graph the union of all graphs, unless
	// the query has a dataset of its own.
	UnionDefaultGraph bool
	// NoOptimize evaluates the algebra bottom-up, as it is written.
	NoOptimize bool
	// Service answers SERVICE. If it is nil that fails with ErrNotAllowed.
	Service  ServiceFunc
	Pushdown Pushdown
}

// Pushdown is work that a consumer hands to the query. It applies to the query's
// result: first the restrictions, then Columns, Distinct and Input.Limit.
type Pushdown struct {
	// Restricted lists the query's columns for which each run has a Restriction.
	Restricted []int
	// Columns, unless nil, lists the query's columns that are wanted. With none,
	// only the counts of the batches matter.
	Columns  []int
	Distinct bool
}

type (
	// Input is what differs between runs.
	Input = exec.Input
	// Restriction is a test on a column.
	Restriction = exec.Restriction
	// Bound is one end of a Restriction's range.
	Bound = exec.Bound
	// Batch is some rows of a result.
	Batch = exec.Batch
	// ServiceFunc sends a query to another endpoint.
	ServiceFunc = exec.ServiceFunc
)

var (
	// ErrNotAllowed reports a SERVICE or a LOAD that the operator has not allowed.
	ErrNotAllowed = exec.ErrNotAllowed
	// ErrRemote matches the failure of a SERVICE's endpoint or of a LOAD's source.
	ErrRemote = errors.New("the other side failed")
	// ErrTooManySolutions reports a count that does not fit in 64 bits.
	ErrTooManySolutions = exec.ErrTooManySolutions
)

// IsComputed reports whether an id belongs to a run and not to the store. Such
// an id is valid until the next batch, and equal terms may have different ones.
func IsComputed(id store.ID) bool { return exec.IsComputed(id) }

// Query is a prepared query. It is safe for concurrent use, on any snapshot.
type Query struct {
	source  *algebra.Query
	opts    Options
	output  []algebra.Var
	columns []string
	config  exec.Config
	idle    sync.Pool // of *Rows
	// partial has a *Query for each choice of arguments that runs left unbound.
	partial sync.Map
	// forTwins returns the query as planned for a store that may have twins. It is nil in that one.
	forTwins func() (*Query, error)
}

// Prepare plans a query.
func Prepare(source *algebra.Query, opts Options) (*Query, error) {
	return prepare(source, opts, datasetOf(source.Dataset, opts))
}

func datasetOf(d *algebra.Dataset, opts Options) exec.Dataset {
	if d == nil {
		return exec.Dataset{UnionAll: opts.UnionDefaultGraph}
	}
	return exec.Dataset{Default: d.Default, Named: d.Named, HasDefault: true, HasNamed: true}
}

func prepare(source *algebra.Query, opts Options, dataset exec.Dataset) (*Query, error) {
	q, err := prepareFor(source, opts, dataset, false)
	if err == nil {
		q.forTwins = sync.OnceValues(func() (*Query, error) { return prepareFor(source, q.opts, dataset, true) })
	}
	return q, err
}

func prepareFor(source *algebra.Query, opts Options, dataset exec.Dataset, twins bool) (*Query, error) {
	for i, name := range opts.Args {
		if slices.Contains(opts.Args[:i], name) {
			return nil, fmt.Errorf("the argument %q is given twice", name)
		}
	}
	all := plan.Columns(source)
	pushdown := &opts.Pushdown
	opts.Args, pushdown.Columns, pushdown.Restricted = slices.Clone(opts.Args), slices.Clone(pushdown.Columns), slices.Clone(pushdown.Restricted)
	q := &Query{source: source, opts: opts, output: all}
	if opts.Pushdown.Columns != nil {
		q.output = pick(all, opts.Pushdown.Columns)
	}
	for _, name := range q.output {
		q.columns = append(q.columns, strings.TrimPrefix(string(name), algebra.HiddenPrefix))
	}
	q.config = exec.Config{Dataset: dataset, Service: opts.Service, Plan: plan.New(source, plan.Options{
		Args:       opts.Args,
		Output:     q.output,
		Restricted: pick(all, opts.Pushdown.Restricted),
		Distinct:   opts.Pushdown.Distinct,
		BottomUp:   opts.NoOptimize,
		Twins:      twins,
	})}
	// Building the operators finds the unknown functions.
	rows, err := q.newRows(false)
	if err != nil {
		return nil, err
	}
	q.idle.Put(rows)
	return q, nil
}

func pick(names []algebra.Var, indexes []int) []algebra.Var {
	picked := make([]algebra.Var, len(indexes))
	for i, index := range indexes {
		picked[i] = names[index]
	}
	return picked
}

// Form returns the form of the query.
func (q *Query) Form() algebra.Form { return q.source.Form }

// Columns returns the names of the result's columns. ASK has the one column
// "ask", and CONSTRUCT and DESCRIBE have "subject", "predicate" and "object".
// The caller must not change the slice.
func (q *Query) Columns() []string { return q.columns }

// Run starts the query. An argument that is the zero Term stays an ordinary
// variable. The snapshot must not be released, nor the input's slices changed,
// until the Rows are closed.
func (q *Query) Run(ctx context.Context, snap *store.Snapshot, input Input) (*Rows, error) {
	if len(input.Args) != len(q.opts.Args) || len(input.Restrictions) != len(q.opts.Pushdown.Restricted) {
		return nil, fmt.Errorf("the query takes %d arguments and %d restrictions, not %d and %d",
			len(q.opts.Args), len(q.opts.Pushdown.Restricted), len(input.Args), len(input.Restrictions))
	}
	if slices.ContainsFunc(input.Args, rdf.Term.IsZero) {
		return q.runPartly(ctx, snap, input)
	}
	q, err := q.suiting(snap)
	if err != nil {
		return nil, err
	}
	if !input.Analyze {
		// The memory that an idle machine holds may not fit this run's budget.
		if rows, ok := q.idle.Get().(*Rows); ok && rows.start(ctx, snap, input) == nil {
			return rows, nil
		}
	}
	rows, err := q.newRows(input.Analyze)
	if err == nil {
		err = rows.start(ctx, snap, input)
	}
	if err != nil {
		return nil, err
	}
	return rows, nil
}

// suiting returns the query as it must be planned for a snapshot.
func (q *Query) suiting(snap *store.Snapshot) (_ *Query, err error) {
	defer blockfile.Recover(&err)
	if q.forTwins != nil && snap.MayHaveTwins() {
		return q.forTwins()
	}
	return q, nil
}

// runPartly runs the query as planned without the arguments that are unbound.
func (q *Query) runPartly(ctx context.Context, snap *store.Snapshot, input Input) (*Rows, error) {
	opts, given := q.opts, input.Args
	opts.Args, input.Args = nil, nil
	for i, term := range given {
		if !term.IsZero() {
			opts.Args, input.Args = append(opts.Args, q.opts.Args[i]), append(input.Args, term)
		}
	}
	key := fmt.Sprintf("%q", opts.Args)
	known, ok := q.partial.Load(key)
	if !ok {
		prepared, err := prepare(q.source, opts, q.config.Dataset)
		if err != nil {
			return nil, err
		}
		known, _ = q.partial.LoadOrStore(key, prepared)
	}
	return known.(*Query).Run(ctx, snap, input)
}

// Explain returns the plan, one line for each operator or detail, without
// running it.
func (q *Query) Explain(ctx context.Context, snap *store.Snapshot, input Input) ([]string, error) {
	input.Analyze = true
	rows, err := q.Run(ctx, snap, input)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return rows.Explain()
}
