package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// scaled returns more in a long run.
func scaled(n, long int) int {
	if os.Getenv("TPGWIRE_LONG") != "" {
		return long
	}
	return n
}

func TestModel(t *testing.T) {
	hashes := map[string]func() *hypertrie.Context{
		"real hash": hypertrie.NewContext,
		"colliding hash": func() *hypertrie.Context {
			return hypertrie.NewContextWithHash(func(t hypertrie.Tuple) uint64 { return uint64(t[0] & 1) })
		},
	}
	for name, newContext := range hashes {
		for seed := range uint64(scaled(8, 400)) {
			t.Run(fmt.Sprintf("%s/seed %d", name, seed), func(t *testing.T) {
				m := &model{T: t, random: rand.New(rand.NewPCG(seed, 0)), terms: 3 + int(seed%4)*4, want: newDataset()}
				m.options = Options{FS: vfs.NewMemory(), newContext: newContext, MergeThreshold: []int{-1, 60}[seed%2]}
				if seed%3 == 0 {
					m.options.Memory = 32 << 10
				}
				m.run(60)
			})
		}
	}
}

// model runs random operations on a store and on plain sets.
type model struct {
	*testing.T
	random  *rand.Rand
	terms   int
	options Options
	store   *Store
	want    dataset
	held    []heldSnapshot
}

type heldSnapshot struct {
	*Snapshot
	want dataset
}

func (m *model) run(steps int) {
	m.store = openStore(m, "db", m.options)
	for range steps {
		switch m.random.IntN(20) {
		case 0:
			check(m, m.store.Compact(m.Context()))
		case 1:
			check(m, m.store.Close())
			m.store = openStore(m, "db", m.options)
		case 2:
			dir := fmt.Sprint("backup", m.random.Uint64())
			check(m, m.store.Backup(m.Context(), dir))
			backup := openStore(m, dir, m.options)
			expect(m, backup, m.want)
			check(m, backup.Check(m.Context()))
		case 3:
			check(m, m.store.Check(m.Context()))
		default:
			m.transaction()
		}
		m.hold(m.store, m.want)
	}
	for _, h := range m.held {
		m.verify(h.Snapshot, h.want)
		h.Release()
	}
	m.emptyOut()
}

// hold verifies a snapshot now, and again when much has happened since.
func (m *model) hold(from snapshotter, want dataset) {
	s := must(from.Snapshot())
	m.verify(s, want)
	if m.held = append(m.held, heldSnapshot{s, want.clone()}); len(m.held) > 4 {
		at := m.random.IntN(len(m.held))
		m.verify(m.held[at].Snapshot, m.held[at].want)
		m.held[at].Release()
		m.held = slices.Delete(m.held, at, at+1)
	}
}

// emptyOut shows that deleting everything leaves no node behind.
func (m *model) emptyOut() {
	check(m, m.store.Close())
	m.options.MergeThreshold = -1
	m.store = openStore(m, "db", m.options)
	check(m, m.store.Compact(m.Context()))
	base := m.want.clone()
	extra := slices.DeleteFunc(m.quads(80), func(q rdf.Quad) bool { return base.quads[q] })
	all := slices.Collect(maps.Keys(base.quads))
	for _, step := range []func(*Tx) (int64, error){
		func(tx *Tx) (int64, error) { return tx.Insert(m.Context(), extra) },
		func(tx *Tx) (int64, error) { return tx.Delete(m.Context(), all) },
		func(tx *Tx) (int64, error) { return tx.Delete(m.Context(), extra) },
		func(tx *Tx) (int64, error) { return tx.Insert(m.Context(), all) },
	} {
		check(m, update(m, m.store, func(tx *Tx) error { _, err := step(tx); return err }))
		check(m, m.store.Check(m.Context()))
	}
	if nodes := m.store.current.Load().main.context.Len(); nodes != 0 {
		m.Fatalf("%d nodes are left although the delta is empty", nodes)
	}
	check(m, update(m, m.store, func(tx *Tx) error { _, err := tx.Delete(m.Context(), all); return err }))
	check(m, m.store.Compact(m.Context()))
	if stats, graphs := must(m.store.Stats()), len(read(m, m.store).graphs); stats.Statements != 0 || stats.Terms != uint64(graphs) {
		m.Fatalf("an emptied store with %d graphs has %+v", graphs, stats)
	}
}

func (m *model) graph() rdf.Term {
	if n := m.random.IntN(6); n < 4 {
		return iri("r%d", n)
	}
	return rdf.Term{}
}

func (m *model) quads(most int) []rdf.Quad {
	quads := make([]rdf.Quad, 1+m.random.IntN(most))
	for i := range quads {
		n := m.random.IntN(m.terms)
		objects := []rdf.Term{
			iri("r%d", n), iri("r%d", n), rdf.NewLiteral(fmt.Sprint(n-2), rdf.XSDInteger),
			rdf.NewLangString(strings.Repeat("é", n), "fr"), rdf.NewString(strings.Repeat("\x00", n)),
		}
		quads[i] = rdf.Quad{
			Subject: iri("r%d", m.random.IntN(m.terms)), Predicate: iri("r%d", m.random.IntN(3)),
			Object: objects[m.random.IntN(len(objects))], Graph: m.graph(),
		}
	}
	return quads
}

func (m *model) transaction() {
	tx := must(m.store.Begin(m.Context(), TxOptions{Write: m.random.IntN(2) == 0}))
	want := m.want.clone()
	var points []Savepoint
	var saved []dataset
	for range 1 + m.random.IntN(8) {
		switch n := m.random.IntN(12); {
		case n <= 1:
			points, saved = append(points, must(tx.Savepoint())), append(saved, want.clone())
		case n == 2 && len(points) > 0:
			at := m.random.IntN(len(points))
			check(m, tx.RollbackTo(points[at]))
			want, points, saved = saved[at].clone(), points[:at+1], saved[:at+1]
		case n == 3 && len(points) > 0:
			at := m.random.IntN(len(points))
			check(m, tx.ReleaseSavepoint(points[at]))
			points, saved = points[:at], saved[:at]
		case n == 4:
			m.hold(tx, want)
		default:
			m.write(tx, want)
		}
	}
	if m.random.IntN(5) == 0 {
		tx.Rollback()
		return
	}
	check(m, tx.Commit())
	m.want = want
}

func (m *model) write(tx *Tx, want dataset) {
	ctx, graph, key := m.Context(), m.graph(), fmt.Sprint("key", m.random.IntN(8))
	var got, expected int64
	switch n := m.random.IntN(30); {
	case n == 0:
		got, expected = must(tx.ClearGraph(ctx, graph)), want.clear(graph)
	case n == 1:
		got, expected = must(tx.DropGraph(ctx, graph)), want.clear(graph)
		delete(want.graphs, graph)
	case n == 2:
		check(m, tx.CreateGraph(ctx, graph))
		want.create(graph)
	case n <= 4:
		want.meta[key] = fmt.Sprint(m.random.Uint32())
		check(m, tx.SetMeta(ctx, key, want.meta[key]))
	case n == 5:
		check(m, tx.DeleteMeta(ctx, key))
		delete(want.meta, key)
	case n <= 7:
		quads := m.quads([]int{2, 100}[n-6])
		got, expected = must(tx.Load(ctx, sourceOf(quads), LoadOptions{})).Added, want.insert(quads)
	case n < 20:
		quads := m.quads(12)
		got, expected = must(tx.Insert(ctx, quads)), want.insert(quads)
	default:
		quads := m.quads(6)
		there := slices.SortedFunc(maps.Keys(want.quads), func(a, b rdf.Quad) int {
			return strings.Compare(a.Subject.Value+a.Predicate.Value+a.Graph.Value+a.Object.Key(), b.Subject.Value+b.Predicate.Value+b.Graph.Value+b.Object.Key())
		})
		for range min(len(there), m.random.IntN(10)) {
			quads = append(quads, there[m.random.IntN(len(there))])
		}
		got, expected = must(tx.Delete(ctx, quads)), want.delete(quads)
	}
	if got != expected {
		m.Fatalf("a write changed %d statements, want %d", got, expected)
	}
}

func (m *model) verify(s *Snapshot, want dataset) {
	m.Helper()
	if got := must(contents(s)); !got.equal(want) {
		m.Fatalf("wrong contents:\n%s", got.diff(want))
	}
	probe := m.quads(1)[0]
	m.verifyTerm(s, probe.Object)
	m.verifyPattern(s, want, probe)

	names := []rdf.Term{{}, iri("r%d", m.random.IntN(2)), iri("r2")}
	var ids []ID
	for _, name := range names {
		if id, ok := s.Lookup(name); ok {
			ids = append(ids, id)
		}
	}
	some := must(s.Union(m.Context(), ids))
	defer runtime.KeepAlive(some)
	m.verifyUnion(s, some.Node, want, func(graph rdf.Term) bool { return slices.Contains(names, graph) })
	m.verifyUnion(s, must(s.UnionAll(m.Context())), want, func(rdf.Term) bool { return true })
}

func (m *model) verifyTerm(s *Snapshot, term rdf.Term) {
	id, ok := s.Lookup(term)
	if !ok {
		return
	}
	key := term.Key()
	text := rdf.KeyText(key)
	if s.Term(id) != term || s.TextValue(id) != text || string(s.AppendText([]byte("x"), id)) != "x"+text || s.Group(id) != rdf.KeyGroup(key) {
		m.Fatalf("%s has the id %d, which decodes as %s", term, id, s.Term(id))
	}
	low, high := DeltaRange(s.Group(id))
	if id < s.SortedEnd() && s.Seek([]byte(key)) != id || id >= s.SortedEnd() && (id < low || id > high) {
		m.Fatalf("%s has the id %d, out of its place", term, id)
	}
}

// verifyPattern slices by each position of the probe.
func (m *model) verifyPattern(s *Snapshot, want dataset, probe rdf.Quad) {
	positions := func(q rdf.Quad) [3]rdf.Term { return [3]rdf.Term{q.Subject, q.Predicate, q.Object} }
	graph, exists := s.FindGraph(probe.Graph)
	if exists != (probe.Graph.IsZero() || want.graphs[probe.Graph]) {
		m.Fatalf("graph %s exists: %v", probe.Graph, exists)
	}
	for dim, term := range positions(probe) {
		var got, matches uint64
		for q := range want.quads {
			if q.Graph == probe.Graph && positions(q)[dim] == term {
				matches++
			}
		}
		if id, ok := s.Lookup(term); ok && exists {
			got = s.Graph(graph).Slice(dim, id).Size()
		}
		if got != matches {
			m.Fatalf("%s matches %d statements in position %d, want %d", term, got, dim, matches)
		}
	}
}

func (m *model) verifyUnion(s *Snapshot, union hypertrie.Node, all dataset, includes func(rdf.Term) bool) {
	m.Helper()
	got, want := newDataset(), newDataset()
	for q := range all.quads {
		if includes(q.Graph) {
			q.Graph = rdf.Term{}
			want.quads[q] = true
		}
	}
	for t := range union.All() {
		got.quads[rdf.Quad{Subject: s.Term(t[0]), Predicate: s.Term(t[1]), Object: s.Term(t[2])}] = true
	}
	if !got.equal(want) || union.Size() != uint64(len(want.quads)) {
		m.Fatalf("wrong union of size %d:\n%s", union.Size(), got.diff(want))
	}
}
