package sparql

import (
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

const exampleNamespace = "http://e/"

var testSyntax = syntax.Options{Prefixes: func(prefix string) (string, bool) {
	iri, ok := map[string]string{"": exampleNamespace, "xsd": rdf.XSDNamespace, "rdf": rdf.RDFNamespace}[prefix]
	return iri, ok
}}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func parse(t testing.TB, text string) *algebra.Query {
	t.Helper()
	q, err := syntax.ParseQuery(text, testSyntax)
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return q
}

// parseTerms reads terms that are separated by spaces.
func parseTerms(t testing.TB, text string) []rdf.Term {
	t.Helper()
	var terms []rdf.Term
	project := parse(t, "SELECT * { VALUES ?x { "+text+" } }").Pattern.(*algebra.Project)
	for _, row := range project.Input.(*algebra.Values).Rows {
		terms = append(terms, row[0])
	}
	return terms
}

func trigSource(text string) []rdfio.Source {
	prologue := "@prefix : <" + exampleNamespace + "> . @prefix xsd: <" + rdf.XSDNamespace + "> .\n"
	return []rdfio.Source{{Name: "data.trig", Reader: strings.NewReader(prologue + text)}}
}

// testStore is a store in memory that merges only when asked to.
type testStore struct {
	*store.Store
	t testing.TB
}

func newStore(t testing.TB) testStore {
	s := must(store.OpenMemory(store.Options{MergeThreshold: -1}))(t)
	t.Cleanup(func() { check(t, s.Close()) })
	return testStore{s, t}
}

func (s testStore) write(insert, remove []rdf.Quad) {
	t := s.t
	tx := must(s.Begin(t.Context(), store.TxOptions{Write: true}))(t)
	must(tx.Insert(t.Context(), insert))(t)
	must(tx.Delete(t.Context(), remove))(t)
	check(t, tx.Commit())
}

// update commits whatever the request leaves, even if it fails.
func (s testStore) update(text string, opts UpdateOptions) (int64, error) {
	t := s.t
	request := must(syntax.ParseUpdate(text, testSyntax))(t)
	tx := must(s.Begin(t.Context(), store.TxOptions{Write: true}))(t)
	changed, err := Update(t.Context(), tx, request, opts)
	check(t, tx.Commit())
	return changed, err
}

func (s testStore) compact() { check(s.t, s.Compact(s.t.Context())) }

func (s testStore) snapshot() *store.Snapshot {
	snap := must(s.Snapshot())(s.t)
	s.t.Cleanup(snap.Release)
	return snap
}

var abbreviations = strings.NewReplacer("<"+exampleNamespace, "<", rdf.XSDNamespace, "xsd:")

func showRow(terms []rdf.Term) string {
	cells := make([]string, len(terms))
	for i, term := range terms {
		switch {
		case term.IsZero():
			cells[i] = "-"
		case term.Kind == rdf.Blank:
			cells[i] = "_:"
		case term.Datatype == rdf.XSDInteger && rdf.KeyGroup(term.Key()) == rdf.GroupInteger:
			cells[i] = term.Value
		default:
			cells[i] = abbreviations.Replace(term.String())
		}
	}
	return strings.Join(cells, " ")
}

// answer returns the rows of a run as text, sorted unless the order is wanted.
func answer(t testing.TB, q *Query, snap *store.Snapshot, input Input, ordered bool) ([]string, error) {
	rows, err := q.Run(t.Context(), snap, input)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var lines []string
	err = rows.Each(func(solution []rdf.Term) error {
		lines = append(lines, showRow(solution))
		return nil
	})
	if !ordered {
		slices.Sort(lines)
	}
	return lines, err
}
