package plan

import (
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// path turns the fixed-length parts of a path into patterns, which join the
// einsums around them, and leaves a Walk for each part that repeats.
func (t *translator) path(from Slot, path algebra.Path, to Slot, s scope) Node {
	step := func(predicate Slot) Node {
		return t.match([]Triple{{[3]Slot{from, predicate, to}, s.graph}})
	}
	switch path := path.(type) {
	case *algebra.Link:
		return step(t.constant(rdf.NewIRI(path.IRI)))
	case *algebra.NegatedSet:
		predicate := t.hidden()
		excluded := make([]rdf.Term, len(path.IRIs))
		for i, iri := range path.IRIs {
			excluded[i] = rdf.NewIRI(iri)
		}
		return t.filter(step(predicate), []*Expr{t.test(predicate, algebra.NotIn, excluded...)})
	case *algebra.Inverse:
		return t.path(to, path.Path, from, s)
	case *algebra.Alternative:
		branches := make([]Node, len(path.Paths))
		for i, branch := range path.Paths {
			branches[i] = t.path(from, branch, to, s)
		}
		return newUnion(branches)
	case *algebra.Sequence:
		steps := make([]Node, len(path.Paths))
		for i, part := range path.Paths {
			next := to
			if i < len(steps)-1 {
				next = t.hidden()
			}
			steps[i], from = t.path(from, part, next, s), next
		}
		return t.join(steps)
	}
	ends := SetOf(from, to)
	walk := &Walk{Variables{ends, ends, SetOf(from, to, s.graph)}, from, to, s.graph, path, map[string]Slot{}}
	t.predicates(path, walk.Predicates)
	return walk
}

func (t *translator) predicates(path algebra.Path, found map[string]Slot) {
	var parts []algebra.Path
	var iris []string
	switch path := path.(type) {
	case *algebra.Link:
		iris = []string{path.IRI}
	case *algebra.NegatedSet:
		iris = path.IRIs
	case *algebra.Sequence:
		parts = path.Paths
	case *algebra.Alternative:
		parts = path.Paths
	case *algebra.Inverse:
		parts = []algebra.Path{path.Path}
	case *algebra.ZeroOrMore:
		parts = []algebra.Path{path.Path}
	case *algebra.OneOrMore:
		parts = []algebra.Path{path.Path}
	case *algebra.ZeroOrOne:
		parts = []algebra.Path{path.Path}
	}
	for _, iri := range iris {
		found[iri] = t.constant(rdf.NewIRI(iri))
	}
	for _, part := range parts {
		t.predicates(part, found)
	}
}
