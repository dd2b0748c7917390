package graph

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// Options are the parts of a session that names and plans depend on.
type Options struct {
	SearchPath []string
	// Languages is the setting, with bare commas.
	Languages                     string
	UnionDefaultGraph, NoOptimize bool
	Dates                         datetime.Settings
	// System returns a table of pg_catalog or information_schema, or nil.
	System func(schema, name string) source.Table
	// Param, if set, returns the text of a parameter, which the plan then depends on.
	Param func(n int) (string, bool)
}

// Resolver is the source.Catalog for planning one statement on one snapshot.
type Resolver struct {
	*planning

	// While a view is being created, record takes down what each of its names and
	// calls meant. In the body of a stored view, replay holds that.
	record *bindings
	replay bindings
}

// planning is shared by a statement's resolver and those of the views in it.
type planning struct {
	graph    *Graph
	ctx      context.Context
	snapshot *store.Snapshot
	options  Options
	needs    *Needs
}

// Needs is what a plan assumes about the store.
type Needs struct {
	// Writes tells that the plan calls sparql_update.
	Writes bool

	schemaVersion uint64
	checks        []func(context.Context, *store.Snapshot) bool
	sized         bool
	views         []string // all that were expanded
}

// Met reports whether the plan is right for a snapshot.
func (n *Needs) Met(ctx context.Context, snap *store.Snapshot) bool {
	return snap.SchemaVersion() == n.schemaVersion &&
		!slices.ContainsFunc(n.checks, func(holds func(context.Context, *store.Snapshot) bool) bool { return !holds(ctx, snap) })
}

// Resolver returns a catalog that is valid as long as snap is.
func (g *Graph) Resolver(ctx context.Context, snap *store.Snapshot, options Options) *Resolver {
	return &Resolver{planning: &planning{g, ctx, snap, options, &Needs{schemaVersion: snap.SchemaVersion()}}}
}

// Finish returns what the plan made with r depends on. The plan may still point to
// r, which is emptied so that a cached plan keeps no snapshot alive.
func (r *Resolver) Finish() *Needs {
	needs := r.needs
	*r.planning = planning{}
	return needs
}

func (r *Resolver) sparqlOptions() sparql.Options {
	return sparql.Options{UnionDefaultGraph: r.options.UnionDefaultGraph, NoOptimize: r.options.NoOptimize, Service: r.graph.service}
}

// Snapshot returns what the plan is made on.
func (r *Resolver) Snapshot() *store.Snapshot { return r.snapshot }

// Context ends when the planning is cancelled.
func (r *Resolver) Context() context.Context { return r.ctx }

// dependOnSize makes the plan last only while the store's size is about the same.
func (r *Resolver) dependOnSize() {
	if r.needs.sized {
		return
	}
	const slack = 1000
	size := r.snapshot.Size() + slack
	r.needs.sized, r.needs.checks = true, append(r.needs.checks, func(_ context.Context, now *store.Snapshot) bool {
		return now.Size()+slack < 2*size && size < 2*(now.Size()+slack)
	})
}

// estimator returns the function that guesses how many rows a query has.
func (r *Resolver) estimator(q *algebra.Query) func() float64 {
	return func() float64 {
		r.dependOnSize()
		return max(1, estimateRows(r.snapshot, q.Pattern))
	}
}

// schemas returns where to look for a name, in order.
func (r *Resolver) schemas(name syntax.Name) []string {
	if name.Schema != "" {
		return []string{name.Schema}
	}
	if schema, ok := r.replay.Schemas[name.Name]; ok {
		return []string{schema}
	}
	if slices.Contains(r.options.SearchPath, "pg_catalog") {
		return r.options.SearchPath
	}
	return append([]string{"pg_catalog"}, r.options.SearchPath...)
}

// Relation implements source.Catalog.
func (r *Resolver) Relation(name syntax.Name) (relation source.Relation, err error) {
	for _, schema := range r.schemas(name) {
		relation = source.Relation{Schema: schema, Name: name.Name}
		switch {
		case schema == classesSchema:
			relation.Table, err = r.classTable(name.Name)
		case schema != publicSchema:
			relation.Table = r.options.System(schema, name.Name)
		case name.Name == quadsTable:
			relation.Table = r.quads()
		case name.Name == prefixesTable:
			relation.Table = prefixes
		default:
			relation.View, err = r.view(name.Name)
		}
		if err == nil && relation.Table == nil && relation.View == nil {
			relation.Table, err = r.declared(schema, name.Name)
		}
		if err != nil {
			break
		}
		if relation.Table != nil || relation.View != nil {
			if r.record != nil && name.Schema == "" {
				r.record.Schemas[name.Name] = schema
			}
			return relation, nil
		}
	}
	if err == nil && name.Schema == "" {
		if t, _ := findClassTable(r.ctx, r.snapshot, name.Name, ""); t != nil { // only a hint depends on it
			return source.Relation{Elsewhere: classesSchema}, nil
		}
	}
	return source.Relation{}, err
}
