package graph

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// derived is what has been worked out from one snapshot so far.
type derived struct {
	classes atomic.Pointer[classIndex]
	// relations is by the setting languages, and translated by class and property.
	relations  lazyMap[string, []catalog.Relation]
	translated lazyMap[[2]string, bool]
	// types, forms and properties are by predicate, and members by class.
	types      lazyMap[string, expr.Types]
	forms      lazyMap[string, formSet]
	properties lazyMap[string, *index]
	members    lazyMap[string, *index]
	// declared is by class and property.
	declared   lazyMap[[2]string, *index]
	anyTexts   lazyMap[struct{}, *texts]
	exactTexts lazyMap[rdf.Term, *exactTexts]
}

// lazyMap computes each entry on first use. It is safe for concurrent use.
type lazyMap[K comparable, V any] struct{ entries sync.Map }

// get may run compute on several goroutines at once, and gives all of them the same result.
func (m *lazyMap[K, V]) get(key K, compute func() V) V {
	found, ok := m.entries.Load(key)
	if !ok {
		found, _ = m.entries.LoadOrStore(key, compute())
	}
	return found.(V)
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}

// index is the part of the union of all graphs that holds one column of a class table.
type index struct {
	// node has the (subject, object) pairs of a property, or the members of a class.
	node hypertrie.Node
	// bySubject is nil for the members.
	bySubject *hypertrie.Column
	survey    func() survey
}

// terms opens the terms that the column has.
func (x *index) terms() hypertrie.Edges { return x.node.Edges(max(x.node.Depth()-1, 0)) }

func newIndex(snap *store.Snapshot, node hypertrie.Node) *index {
	x := &index{node: node}
	x.survey = sync.OnceValue(func() survey {
		terms := x.terms()
		return surveyTerms(snap, &terms)
	})
	return x
}

func propertyIndex(ctx context.Context, snap *store.Snapshot, iri string) *index {
	return store.Derived[derived](snap).properties.get(iri, func() *index {
		graph, err := snap.UnionAll(ctx)
		check(err)
		id, _ := snap.Lookup(rdf.NewIRI(iri))
		x := newIndex(snap, graph.Slice(predicateDim, id))
		x.bySubject = x.node.Column()
		return x
	})
}

func memberIndex(ctx context.Context, snap *store.Snapshot, class string) *index {
	return store.Derived[derived](snap).members.get(class, func() *index {
		_, pairs, err := typed(ctx, snap)
		check(err)
		id, _ := snap.Lookup(rdf.NewIRI(class))
		return newIndex(snap, pairs.Slice(1, id))
	})
}
