package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// dataset is the model of a store: plain sets.
type dataset struct {
	quads  map[rdf.Quad]bool
	graphs map[rdf.Term]bool
	meta   map[string]string
}

func newDataset() dataset {
	return dataset{map[rdf.Quad]bool{}, map[rdf.Term]bool{}, map[string]string{}}
}

func (d dataset) clone() dataset {
	return dataset{maps.Clone(d.quads), maps.Clone(d.graphs), maps.Clone(d.meta)}
}

func (d dataset) equal(other dataset) bool {
	return maps.Equal(d.quads, other.quads) && maps.Equal(d.graphs, other.graphs) && maps.Equal(d.meta, other.meta)
}

func (d dataset) insert(quads []rdf.Quad) int64 {
	before := len(d.quads)
	for _, q := range quads {
		d.quads[q] = true
		d.create(q.Graph)
	}
	return int64(len(d.quads) - before)
}

func (d dataset) delete(quads []rdf.Quad) int64 {
	before := len(d.quads)
	for _, q := range quads {
		delete(d.quads, q)
	}
	return int64(before - len(d.quads))
}

func (d dataset) create(graph rdf.Term) {
	if !graph.IsZero() {
		d.graphs[graph] = true
	}
}

func (d dataset) clear(graph rdf.Term) int64 {
	before := len(d.quads)
	maps.DeleteFunc(d.quads, func(q rdf.Quad, _ bool) bool { return q.Graph == graph })
	return int64(before - len(d.quads))
}

func (d dataset) lines() []string {
	var lines []string
	for q := range d.quads {
		lines = append(lines, nquad(q))
	}
	for graph := range d.graphs {
		lines = append(lines, "graph "+graph.String())
	}
	for key, value := range d.meta {
		lines = append(lines, key+" = "+value)
	}
	slices.Sort(lines)
	return lines
}

func (d dataset) diff(want dataset) string {
	var diff []string
	for sign, pair := range map[string][2][]string{"unexpected": {d.lines(), want.lines()}, "missing": {want.lines(), d.lines()}} {
		for _, line := range pair[0] {
			if _, found := slices.BinarySearch(pair[1], line); !found {
				diff = append(diff, fmt.Sprintf("%s: %.200s", sign, line))
			}
		}
	}
	return strings.Join(diff[:min(len(diff), 20)], "\n")
}

// contents reads all of a snapshot.
func contents(s *Snapshot) (d dataset, err error) {
	defer blockfile.Recover(&err)
	d = newDataset()
	for _, graph := range append([]ID{DefaultGraph}, s.Graphs()...) {
		d.create(s.Term(graph))
		for t := range s.Graph(graph).All() {
			d.quads[rdf.Quad{Subject: s.Term(t[0]), Predicate: s.Term(t[1]), Object: s.Term(t[2]), Graph: s.Term(graph)}] = true
		}
	}
	for _, key := range s.MetaKeys("") {
		d.meta[key], _ = s.Meta(key)
	}
	if s.Size() != uint64(len(d.quads)) {
		err = fmt.Errorf("the snapshot has %d statements, and says %d", len(d.quads), s.Size())
	}
	return d, err
}

type snapshotter interface{ Snapshot() (*Snapshot, error) }

func read(t testing.TB, from snapshotter) dataset {
	t.Helper()
	s := must(from.Snapshot())
	defer s.Release()
	d, err := contents(s)
	check(t, err)
	return d
}

func expect(t testing.TB, from snapshotter, want dataset) {
	t.Helper()
	if got := read(t, from); !got.equal(want) {
		t.Fatalf("wrong contents:\n%s", got.diff(want))
	}
}

func datasetOf(quads ...rdf.Quad) dataset {
	d := newDataset()
	d.insert(quads)
	return d
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func iri(format string, args ...any) rdf.Term {
	return rdf.NewIRI("http://example.org/" + fmt.Sprintf(format, args...))
}

// numbered returns n statements of the default graph that depend on from alone.
func numbered(from, n int) []rdf.Quad {
	quads := make([]rdf.Quad, n)
	for i := range quads {
		k := from + i
		quads[i] = rdf.Quad{Subject: iri("s%d", k/4), Predicate: iri("p%d", k%3), Object: rdf.NewLiteral(fmt.Sprint(k), rdf.XSDInteger)}
	}
	return quads
}

func inGraph(graph rdf.Term, quads []rdf.Quad) []rdf.Quad {
	for i := range quads {
		quads[i].Graph = graph
	}
	return quads
}

func nquad(q rdf.Quad) string {
	line := q.Subject.String() + " " + q.Predicate.String() + " " + q.Object.String()
	if !q.Graph.IsZero() {
		line += " " + q.Graph.String()
	}
	return line + " .\n"
}

func document(name, text string) []rdfio.Source {
	return []rdfio.Source{{Name: name, Reader: strings.NewReader(text)}}
}

func sourceOf(quads []rdf.Quad) []rdfio.Source {
	var text strings.Builder
	for _, q := range quads {
		text.WriteString(nquad(q))
	}
	return document("test.nq", text.String())
}

// update runs a transaction that waits its turn.
func update(t testing.TB, s *Store, change func(*Tx) error) error {
	tx, err := s.Begin(t.Context(), TxOptions{Write: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := change(tx); err != nil {
		return err
	}
	return tx.Commit()
}

func insert(t testing.TB, s *Store, quads []rdf.Quad) error {
	return update(t, s, func(tx *Tx) error {
		_, err := tx.Insert(t.Context(), quads)
		return err
	})
}

func load(t testing.TB, s *Store, quads []rdf.Quad) error {
	_, err := s.Load(t.Context(), sourceOf(quads), LoadOptions{})
	return err
}

func openStore(t testing.TB, dir string, options Options) *Store {
	t.Helper()
	s, err := Open(dir, options)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func memoryStore(t testing.TB, options Options) *Store {
	s := must(OpenMemory(options))
	t.Cleanup(func() { _ = s.Close() })
	return s
}
