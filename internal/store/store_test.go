package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/vfs"
	"github.com/tpgwire/tpgwire/internal/vfs/vfstest"
)

func TestSecondWriterLearnsWhoHasTheStore(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "db")
	s := openStore(t, dir, Options{})
	check(t, s.Announce("127.0.0.1:5433"))
	_, err := Open(dir, Options{})
	for _, want := range []string{fmt.Sprint("process ", os.Getpid()), "psql postgres://127.0.0.1:5433", `\copy quads`} {
		if _, ok := errors.AsType[*LockedError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%v lacks %q", err, want)
		}
	}
	check(t, s.Close())
	openStore(t, dir, Options{MustExist: true, InMemory: true})
}

func TestMissingStoreIsNotCreatedByAReader(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "db")
	for _, options := range []Options{{ReadOnly: true}, {MustExist: true}} {
		if _, err := Open(dir, options); err == nil || !strings.Contains(err.Error(), "no store in "+dir) {
			t.Error(err)
		}
	}
	expectError(t, second(os.Stat(dir)), os.ErrNotExist)
}

func TestReadOnlyStoreFollowsTheWriterAndChangesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := vfs.NewMemory()
		s := openStore(t, "db", Options{FS: disk})
		follower := openStore(t, "db", Options{ReadOnly: true, FS: vfstest.Faulty{FS: disk, Before: func(op vfstest.Op, name string) error {
			if op != vfstest.OpOpen && op != vfstest.OpRead && op != vfstest.OpList {
				t.Errorf("the reader did %s on %s", op, name)
			}
			return nil
		}}})
		want := newDataset()
		for _, st := range script {
			check(t, st.run(t, s))
			st.model(want)
			time.Sleep(2 * followInterval)
			expect(t, follower, want)
		}
	})
}

func TestOldFilesGoWithTheirLastSnapshot(t *testing.T) {
	dir := t.TempDir()
	s := openStore(t, dir, Options{})
	check(t, load(t, s, numbered(0, 100)))
	old := must(s.Snapshot())
	check(t, errors.Join(insert(t, s, numbered(100, 1)), s.Compact(t.Context())))
	if got := must(contents(old)); !got.equal(datasetOf(numbered(0, 100)...)) {
		t.Error("the old snapshot changed")
	}
	check(t, second(os.Stat(old.main.path(indexFile))))
	old.Release()
	expectError(t, second(os.Stat(old.main.path(indexFile))), os.ErrNotExist)
}

func TestFailedLoadLeavesTheFolderAsItWas(t *testing.T) {
	disk := vfs.NewMemory()
	s := openStore(t, "db", Options{FS: disk, Memory: 16 << 10})
	check(t, load(t, s, numbered(0, 10)))
	before := must(disk.List("db"))

	_, err := s.Load(t.Context(), append(sourceOf(numbered(10, 1000)), document("bad.nt", "<a:s> <a:p> <a:o> .\n<a:s> oops .\n")...), LoadOptions{})
	if fault, ok := errors.AsType[*rdfio.Error](err); !ok || fault.File != "bad.nt" || fault.Line != 2 {
		t.Error(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	expectError(t, second(s.Load(ctx, sourceOf(numbered(10, 1000)), LoadOptions{OnIndexing: cancel})), context.Canceled)

	expect(t, s, datasetOf(numbered(0, 10)...))
	if after := must(disk.List("db")); !slices.Equal(after, before) {
		t.Errorf("the folder had %q, and has %q", before, after)
	}
}

func TestLoadIsTheSameUnderAnyBudget(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var quads []rdf.Quad
	for range 6000 {
		// Keys that agree for long, or differ only in their length, exercise the sort.
		text := strings.Repeat("x", []int{0, 7, 30, 600}[random.IntN(4)]) + strings.Repeat("\x00", random.IntN(10)) + fmt.Sprint(random.IntN(30))[1:]
		q := rdf.Quad{Subject: iri("s%d", random.IntN(500)), Predicate: iri("p%d", random.IntN(5)), Object: rdf.NewString(text)}
		if n := random.IntN(600); n < 300 {
			q.Graph = iri("s%d", n)
		}
		quads = append(quads, q)
	}
	quads = append(quads, rdf.Quad{Subject: iri("s"), Predicate: iri("p"), Object: rdf.NewString(strings.Repeat("long ", 1<<18))})
	var files [][2]fileIdentity
	for _, memory := range []int64{0, 1 << 20, 64 << 10} {
		s := openStore(t, t.TempDir(), Options{Memory: memory})
		check(t, errors.Join(load(t, s, quads[:4000]), load(t, s, quads[2000:]), s.Check(t.Context())))
		expect(t, s, datasetOf(quads...))
		files = append(files, s.current.Load().main.files)
	}
	if len(slices.Compact(files)) != 1 {
		t.Errorf("the files differ: %v", files)
	}
}

func TestLoadChoosesItsPath(t *testing.T) {
	s := memoryStore(t, Options{})
	for _, c := range []struct{ from, n, added, delta int }{{0, 1000, 1000, 0}, {990, 20, 10, 10}, {1000, 500, 490, 0}} {
		result := must(s.Load(t.Context(), sourceOf(numbered(c.from, c.n)), LoadOptions{}))
		if delta := must(s.Stats()).DeltaAdded; result.Added != int64(c.added) || delta != uint64(c.delta) {
			t.Errorf("%+v: added %d, and the delta has %d", c, result.Added, delta)
		}
	}
}

func TestFirstDeclarationOfAPrefixStays(t *testing.T) {
	options := Options{FS: vfs.NewMemory()}
	s := openStore(t, "db", options)
	for _, text := range []string{"@prefix a: <x:1> . @prefix rdf: <x:2> . a:s a:p a:o .", "@prefix a: <x:3> . @prefix : <x:4> ."} {
		must(s.Load(t.Context(), document("test.ttl", text), LoadOptions{}))
	}
	want := append(slices.Clone(builtinPrefixes), rdfio.Prefix{Name: "a", IRI: "x:1"}, rdfio.Prefix{Name: "", IRI: "x:4"})
	for range 2 {
		check(t, s.Close())
		s = openStore(t, "db", options)
		if got := s.current.Load().Prefixes(); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if got, _ := s.current.Load().Namespace("a"); got != "x:1" {
			t.Fatalf("a: stands for %q", got)
		}
		check(t, s.Compact(t.Context()))
	}
}

func TestSnapshotKnowsNoLaterTerm(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, insert(t, s, numbered(0, 1)))
	old := must(s.Snapshot())
	defer old.Release()
	huge := rdf.NewLiteral("9223372036854775808", rdf.XSDInteger)
	check(t, insert(t, s, []rdf.Quad{{Subject: iri("s"), Predicate: iri("p"), Object: huge}}))
	if id, found := old.Lookup(huge); found || old.HasOutsizedDeltaTerms() || !s.current.Load().HasOutsizedDeltaTerms() {
		t.Errorf("the old snapshot gives %d, %v", id, found)
	}
}

func TestDecodingAllocatesNothing(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, errors.Join(load(t, s, numbered(0, 50)), insert(t, s, numbered(50, 1))))
	buffer := make([]byte, 0, 100)
	for _, term := range []rdf.Term{iri("s3"), numbered(50, 1)[0].Object} {
		if allocations := testing.AllocsPerRun(10, func() {
			snapshot, _ := s.Snapshot()
			id, _ := snapshot.Lookup(term)
			if snapshot.TextValue(id) != term.Value || string(snapshot.AppendText(buffer, id)) != term.Value {
				t.Errorf("%s is decoded as %v", term, snapshot.TextValue(id))
			}
			snapshot.Release()
		}); allocations != 0 {
			t.Errorf("%s takes %v allocations", term, allocations)
		}
	}
}

func TestUnionOfManyGraphsIsNotRebuiltAfterASmallCommit(t *testing.T) {
	s := memoryStore(t, Options{})
	graphs := scaled(2000, 100_000)
	var quads []rdf.Quad
	for i := range graphs {
		quads = append(quads, inGraph(iri("g%d", i), numbered(i, 2))...)
	}
	check(t, load(t, s, quads))
	sizeOfUnion := func() int { return int(must(s.current.Load().UnionAll(t.Context())).Size()) }
	if size, listed := sizeOfUnion(), len(s.current.Load().Graphs()); size != graphs+1 || listed != graphs {
		t.Fatalf("the union of %d graphs has %d triples", listed, size)
	}
	cached := s.current.Load().findUnion(nil)
	built := cached.overlay
	// Triple 8 is in two graphs.
	for i, want := range []int{graphs + 1, graphs} {
		check(t, update(t, s, func(tx *Tx) error { return second(tx.Delete(t.Context(), inGraph(iri("g%d", 7+i), numbered(8, 1)))) }))
		if size := sizeOfUnion(); size != want || cached.overlay != built {
			t.Fatalf("the union has %d triples, want %d; rebuilt: %v", size, want, cached.overlay != built)
		}
	}
	if check(t, s.Compact(t.Context())); s.current.Load().findUnion(nil).at == nil {
		t.Error("the merge left the union for a query to build")
	}
}

func TestUnionOverOneLargeGraph(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, load(t, s, slices.Concat(numbered(0, 500), inGraph(iri("a"), numbered(498, 4)), inGraph(iri("b"), numbered(501, 2)))))
	for _, c := range []struct {
		deleted []rdf.Quad
		want    uint64
	}{{numbered(0, 3), 500}, {numbered(499, 1), 500}, {inGraph(iri("a"), numbered(498, 4)), 498}} {
		check(t, update(t, s, func(tx *Tx) error { return second(tx.Delete(t.Context(), c.deleted)) }))
		if size := must(s.current.Load().UnionAll(t.Context())).Size(); size != c.want {
			t.Fatalf("the union has %d triples, want %d", size, c.want)
		}
	}
}

func TestCloseMergesWhatWouldSlowTheNextOpening(t *testing.T) {
	options := Options{FS: vfs.NewMemory(), MergeThreshold: 100}
	for i, want := range []uint64{15, 0} {
		s := openStore(t, "db", options)
		check(t, errors.Join(insert(t, s, numbered(15*i, 15)), s.Close()))
		s = openStore(t, "db", options)
		if stats := must(s.Stats()); stats.DeltaAdded != want || stats.Statements != uint64(15*i+15) {
			t.Errorf("got %+v, want a delta of %d", stats, want)
		}
		check(t, s.Close())
	}
}

func TestBackupRefusesAFolderInUse(t *testing.T) {
	dir := t.TempDir()
	s := openStore(t, dir, Options{})
	if err := s.Backup(t.Context(), dir); err == nil || !strings.Contains(err.Error(), "not empty") {
		t.Error(err)
	}
}

func BenchmarkOpenMemory(b *testing.B) {
	for b.Loop() {
		s := must(OpenMemory(Options{}))
		check(b, errors.Join(load(b, s, numbered(0, 10)), s.Close()))
	}
}
