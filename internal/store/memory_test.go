package store

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

const mebibyte = 1 << 20

// heapGrowth returns a function that fails if more than limit stays alive, counted from now.
func heapGrowth(t *testing.T, limit int64) func() {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	start := live()
	return func() {
		t.Helper()
		if grown := live() - start; grown > limit {
			t.Fatalf("the heap has grown by %d MiB", grown/mebibyte)
		}
	}
}

func largeQuad(n, size int) []rdf.Quad {
	return []rdf.Quad{{Subject: iri("s%d", n), Predicate: iri("p"), Object: rdf.NewString(fmt.Sprint(n, strings.Repeat("x", size)))}}
}

func TestRolledBackTermsAreFreed(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, insert(t, s, numbered(0, 3)))
	withinLimit := heapGrowth(t, 4*mebibyte)
	for i := range 20 {
		tx := must(s.Begin(t.Context(), TxOptions{}))
		for j := range 8 {
			must(tx.Insert(t.Context(), largeQuad(8*i+j, mebibyte)))
		}
		tx.Rollback()
		withinLimit()
	}
	tx := begin(t, s, TxOptions{})
	must(tx.Insert(t.Context(), numbered(3, 300)))
	point := must(tx.Savepoint())
	for i := range 20 {
		must(tx.Insert(t.Context(), largeQuad(i, mebibyte)))
		check(t, tx.RollbackTo(point))
	}
	withinLimit()
	check(t, tx.Commit())
	expect(t, s, datasetOf(numbered(0, 303)...))
}

func TestSnapshotOutlivesTheRollbackOfItsTerms(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, insert(t, s, numbered(0, 1)))
	tx := begin(t, s, TxOptions{})
	quads := numbered(1, 400)
	must(tx.Insert(t.Context(), quads))
	orphan := must(tx.Snapshot())
	defer orphan.Release()
	tx.Rollback()
	check(t, insert(t, s, numbered(200, 400)))
	now := must(s.Snapshot())
	defer now.Release()
	for i, q := range quads {
		if id, ok := orphan.Lookup(q.Subject); !ok || orphan.Term(id) != q.Subject {
			t.Fatalf("the old snapshot has lost %s", q.Subject)
		}
		if id, ok := now.Lookup(q.Subject); i >= 199 && (!ok || now.Term(id) != q.Subject) {
			t.Fatalf("the new snapshot lacks %s", q.Subject)
		}
	}
}

func TestLargeLiteralsSpill(t *testing.T) {
	s := openStore(t, t.TempDir(), Options{Memory: 32 * mebibyte})
	withinLimit := heapGrowth(t, 24*mebibyte)
	tx := begin(t, s, TxOptions{})
	for i := range 50 {
		must(tx.Insert(t.Context(), largeQuad(i, mebibyte)))
		withinLimit()
	}
	check(t, tx.Commit())
	if got := must(s.Stats()).Statements; got != 50 {
		t.Errorf("%d statements", got)
	}
}

func TestWritersWaitForAMergeOfLargeTerms(t *testing.T) {
	s := openStore(t, t.TempDir(), Options{Memory: 32 * mebibyte})
	for i := range 60 {
		check(t, insert(t, s, largeQuad(i, 2*mebibyte)))
		// The merge that makes them wait leaves them what they wrote meanwhile.
		if held := s.current.Load().delta.bytes; held > leastMemory/2+4*mebibyte {
			t.Fatalf("the delta has %d MiB of terms", held/mebibyte)
		}
	}
}

func TestSavepointsKeepOnlySoMuch(t *testing.T) {
	s := openStore(t, t.TempDir(), Options{Memory: 32 * mebibyte})
	tx := begin(t, s, TxOptions{})
	var err error
	var point Savepoint
	kept := 0
	for ; kept < 50 && err == nil; kept++ {
		point = must(tx.Savepoint())
		_, err = tx.Insert(t.Context(), largeQuad(kept, mebibyte))
	}
	if _, ok := errors.AsType[*budget.ExceededError](err); !ok {
		t.Fatalf("got %v", err)
	}
	check(t, tx.RollbackTo(point))
	check(t, tx.Commit())
	if got := must(s.Stats()).Statements; got != uint64(kept-1) {
		t.Errorf("%d statements, want %d", got, kept-1)
	}
}

func TestLoadsShareTheirMemory(t *testing.T) {
	const loads, each = 12, 60
	s := openStore(t, t.TempDir(), Options{Memory: 32 * mebibyte})
	withinLimit := heapGrowth(t, 64*mebibyte)
	var running sync.WaitGroup
	var feeds []io.Closer
	for i := range loads {
		r, feed := io.Pipe()
		feeds = append(feeds, feed)
		running.Go(func() {
			if _, err := s.Load(t.Context(), []rdfio.Source{{Name: "a.nt", Reader: r}}, LoadOptions{}); err != nil {
				t.Error(err)
				r.Close()
			}
		})
		for j := range each {
			must(io.WriteString(feed, nquad(largeQuad(i*each+j, 120_000)[0])+"\n"))
		}
	}
	defer func() {
		for _, feed := range feeds {
			feed.Close()
		}
		if running.Wait(); must(s.Stats()).Statements != loads*each {
			t.Error("statements are missing")
		}
	}()
	withinLimit()
}

func TestLoadIsRefusedBuffersPastItsMemory(t *testing.T) {
	s := memoryStore(t, Options{Memory: mebibyte})
	long := strings.Repeat("x", 30*mebibyte)
	lines := strings.Repeat(long[:999]+"\n", 30_000)
	var packed strings.Builder
	w := must(zstd.NewWriter(&packed, zstd.WithWindowSize(128*mebibyte), zstd.WithEncoderLevel(zstd.SpeedFastest)))
	for range 70_000 {
		must(io.WriteString(w, "#"+lines[:1000]))
	}
	check(t, w.Close())
	for name, text := range map[string]string{
		"a.nt":     `<a:s> <a:p> "` + long + `" .`,
		"a.ttl":    `<a:s> <a:p> """` + lines + `""" .`,
		"a.rdf":    `<a xmlns="a:"><p>` + lines + `</p></a>`,
		"a.nt.zst": packed.String(),
	} {
		_, err := s.Load(t.Context(), document(name, text), LoadOptions{})
		if _, ok := errors.AsType[*budget.ExceededError](err); !ok || s.buffers.Used() != 0 {
			t.Errorf("%s: %v, with %d bytes still charged", name, err, s.buffers.Used())
		}
	}
}
