package store

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
)

// overlapping returns a store whose three graphs each share half of their triples with the next.
func overlapping(t *testing.T, dir string, size int) *Store {
	s := openStore(t, dir, Options{MergeThreshold: -1})
	var quads []rdf.Quad
	for i := range 3 {
		quads = append(quads, inGraph(iri("g%d", i), numbered(i*size/2, size))...)
	}
	check(t, load(t, s, quads))
	check(t, s.Compact(t.Context()))
	return s
}

func TestLargeUnionLiesInAFileAndFollowsCommits(t *testing.T) {
	const size, limit = 40_000, 4 << 20
	dir := t.TempDir()
	s := overlapping(t, dir, size)
	memory := budget.New("the query", limit, nil)
	ctx := budget.With(t.Context(), memory)
	checkHeap := heapGrowth(t, limit/8)
	first := must(s.current.Load().UnionAll(ctx))
	if checkHeap(); first.Size() != 2*size || memory.Used() != 0 {
		t.Fatalf("%d triples, and %d bytes are still charged", first.Size(), memory.Used())
	}
	if runtime.GOOS != "windows" && slices.ContainsFunc(must(os.ReadDir(dir)), func(e os.DirEntry) bool { return strings.HasSuffix(e.Name(), tempSuffix) }) {
		t.Error("the union's file has a name")
	}
	built := s.current.Load().findUnion(nil).overlay
	shared := numbered(size-1, 1)
	for i, step := range []struct {
		change func(*Tx) (int64, error)
		want   uint64
	}{
		{func(tx *Tx) (int64, error) { return tx.Delete(ctx, inGraph(iri("g0"), shared)) }, 2 * size},
		{func(tx *Tx) (int64, error) { return tx.Delete(ctx, inGraph(iri("g1"), shared)) }, 2*size - 1},
		{func(tx *Tx) (int64, error) { return tx.Insert(ctx, inGraph(iri("new"), numbered(2*size-1, 3))) }, 2*size + 1},
	} {
		check(t, update(t, s, func(tx *Tx) error { return second(step.change(tx)) }))
		if got := must(s.current.Load().UnionAll(ctx)).Size(); got != step.want || s.current.Load().findUnion(nil).overlay != built {
			t.Errorf("after step %d the union has %d triples, want %d, or was built anew", i, got, step.want)
		}
	}
}

func TestUnionOutlivesItsPlaceInTheCache(t *testing.T) {
	const size = 4000
	snapshot := must(overlapping(t, t.TempDir(), size).Snapshot())
	defer snapshot.Release()
	ctx := budget.With(t.Context(), budget.New("the query", 1<<20, nil))
	graphs := snapshot.Graphs()
	some, all := must(snapshot.Union(ctx, graphs[:2])), must(snapshot.UnionAll(ctx))
	snapshot.main.unions.unions = nil
	for range 3 {
		runtime.GC()
		runtime.Gosched()
	}
	count := func(node hypertrie.Node) int { return len(slices.Collect(node.All())) }
	if count(some.Node) != 3*size/2 || count(all) != 2*size || some.file == nil {
		t.Error(count(some.Node), count(all), some.file)
	}
	runtime.KeepAlive(some)
}

func TestUnionThatCannotBeBuiltNamesTheLimit(t *testing.T) {
	snapshot := must(overlapping(t, t.TempDir(), 4000).Snapshot())
	defer snapshot.Release()
	_, err := snapshot.UnionAll(budget.With(t.Context(), budget.New("the query", 100_000, nil)))
	if _, exceeded := errors.AsType[*budget.ExceededError](err); !exceeded || !strings.Contains(err.Error(), "union of 4 graphs") {
		t.Error(err)
	}
	if node := must(snapshot.UnionAll(t.Context())); node.Size() != 8000 {
		t.Error(node.Size())
	}
}
