package graph

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/store"
)

// A literal's form is the literal without its text: a datatype, and perhaps a
// language. The literals under a predicate have few forms, so the terms whose
// cell is a given text can be listed and looked up, instead of searched for.

const (
	// maxForms is the most that are worth trying one by one.
	maxForms = 1000
	// maxSeparateGraphs is the most that are read one by one rather than as a union.
	maxSeparateGraphs = 64
	// anyPredicate stands for a variable in the predicate's place.
	anyPredicate = ""
)

// predicatesOf returns predicates such that each literal that pattern gives v is an
// object of one of them. It fails if v can get a term in any other way.
func predicatesOf(pattern algebra.Pattern, v algebra.Var) (predicates []string, ok bool) {
	ok = true
	var visit func(algebra.Pattern)
	visit = func(p algebra.Pattern) {
		switch p := p.(type) {
		case *algebra.BGP:
			for _, t := range p.Triples {
				if predicate := t.Predicate.Term.Value; t.Object.Var == v && !slices.Contains(predicates, predicate) {
					predicates = append(predicates, predicate)
				}
			}
		case *algebra.PathPattern, *algebra.Values, *algebra.Service:
			ok = ok && !slices.Contains(algebra.InScope(p), v)
		case *algebra.Extend:
			ok = ok && !slices.ContainsFunc(p.Bindings, func(b algebra.Binding) bool { return b.Var == v })
		case *algebra.Group:
			ok = ok && !slices.ContainsFunc(p.Aggregates, func(a algebra.Aggregate) bool { return a.Var == v })
		}
		for _, input := range algebra.Inputs(p) {
			visit(input)
		}
	}
	visit(pattern)
	return predicates, ok
}

// formSet is a set of forms that stops growing once it has too many.
type formSet map[rdf.Term]bool

func (forms formSet) full() bool { return len(forms) > maxForms }

// formsUnder returns the forms of the literals under some predicates, in any graph, and whether those are all.
func formsUnder(ctx context.Context, snap *store.Snapshot, predicates []string) (forms []rdf.Term, ok bool) {
	all := formSet{}
	for _, predicate := range predicates {
		for form := range store.Derived[derived](snap).forms.get(predicate, func() formSet { return findForms(ctx, snap, predicate) }) {
			if !all[form] {
				all[form], forms = true, append(forms, form)
			}
		}
	}
	return forms, len(all) < maxForms
}

func findForms(ctx context.Context, snap *store.Snapshot, predicate string) formSet {
	var graphs []hypertrie.Node
	if named := snap.Graphs(); len(named) <= maxSeparateGraphs {
		for _, id := range append([]store.ID{store.DefaultGraph}, named...) {
			graphs = append(graphs, snap.Graph(id))
		}
	} else {
		union, err := snap.UnionAll(ctx)
		check(err)
		graphs = append(graphs, union)
	}
	forms := formSet{}
	for _, node := range graphs {
		if predicate != anyPredicate {
			id, _ := snap.Lookup(rdf.NewIRI(predicate))
			node = node.Slice(predicateDim, id)
		}
		if !node.Empty() {
			objects := node.Edges(node.Depth() - 1)
			for _, form := range surveyTerms(snap, &objects).forms {
				forms[form] = true
			}
		}
	}
	delete(forms, rdf.Term{})
	check(ctx.Err())
	return forms
}
