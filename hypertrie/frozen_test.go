package hypertrie

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

type tempFile struct {
	memoryOutput
	open *int
}

func (f *tempFile) Close() error { *f.open--; return nil }

func write(t testing.TB, w *Writer, depth int, roots ...[]Tuple) {
	t.Helper()
	for i, tuples := range roots {
		w.Add(tuples...)
		if index, err := w.EndRoot(context.Background(), depth); err != nil || index != i {
			t.Fatalf("root %d: index %d, %v", i, index, err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func encode(t testing.TB, depth int, roots ...[]Tuple) []byte {
	var out memoryOutput
	write(t, NewWriter(&out, WriterOptions{}), depth, roots...)
	return out.Bytes()
}

func mustLoad(t testing.TB, data []byte) *File {
	t.Helper()
	f, err := Load("sample", data)
	if err == nil {
		err = f.Check()
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestFrozenMatchesModel(t *testing.T) {
	for seed := range uint64(250) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g := newGenerator(seed)
			roots := [][]Tuple{g.tuples(g.size()), g.tuples(g.size())}
			f := mustLoad(t, encode(t, g.depth, roots...))
			for i, tuples := range roots {
				g.compare(t, f.Root(i), g.depth, modelOf(tuples))
			}
		})
	}
}

func TestSpillingAndCollisionsLeaveTheFileUnchanged(t *testing.T) {
	spills := 0
	for seed := range uint64(40) {
		g := newGenerator(seed)
		roots := [][]Tuple{g.tuples(g.size()), g.tuples(600)}
		var out memoryOutput
		open := 0
		w := NewWriter(&out, WriterOptions{Memory: 1, TempFile: func() (TempFile, error) {
			open, spills = open+1, spills+1
			return &tempFile{open: &open}, nil
		}})
		w.records.hash = func(record []byte) uint64 { return uint64(len(record)) << 24 }
		write(t, w, g.depth, roots...)
		if !bytes.Equal(out.Bytes(), encode(t, g.depth, roots...)) || open != 0 {
			t.Fatalf("seed %d: the file differs, or %d temporary files stay open", seed, open)
		}
	}
	if spills == 0 {
		t.Fatal("nothing was spilled")
	}
}

func TestNodesThatWereFlushedAreStillShared(t *testing.T) {
	var tuples []Tuple
	for i := range Key(40000) {
		tuples = append(tuples, Tuple{i / 4, i % 2, i * i * 7919})
	}
	var out memoryOutput
	w := NewWriter(&out, WriterOptions{})
	w.records.windowCount = 2
	write(t, w, 3, tuples, tuples)
	f := mustLoad(t, out.Bytes())
	if w.records.windows == nil || f.Root(0) != f.Root(1) {
		t.Fatalf("read back: %v; roots shared: %v", w.records.windows != nil, f.Root(0) == f.Root(1))
	}
}

func TestSlicesInEitherOrderAreOneNode(t *testing.T) {
	n := Freeze(3, []Tuple{{1, 2, 3}, {1, 2, 4}, {5, 6, 3}, {5, 6, 4}})
	a, b, c := n.Slice(0, 1).Slice(0, 2), n.Slice(1, 2).Slice(0, 1), n.Slice(0, 5).Slice(0, 6)
	if a != b || a != c || a.Size() != 2 {
		t.Errorf("the leaf {3, 4} is stored as %v, %v and %v", a.frozen, b.frozen, c.frozen)
	}
}

// The expected counts come from the definitions, applied to plain sets.
func TestStatsMatchModel(t *testing.T) {
	for seed := range uint64(60) {
		g := newGenerator(seed)
		roots := [][]Tuple{g.tuples(g.IntN(40)), g.tuples(1), g.tuples(3)}
		var want Stats
		seen := map[string]bool{}
		count := func(counts *NodeCounts, depth int, identity string) {
			if identity = fmt.Sprintf("%p %d %s", counts, depth, identity); !seen[identity] {
				seen[identity] = true
				counts[depth]++
			}
		}
		var visit func(root int, n Node, free []int, fixed [MaxDepth]string, underFull bool)
		visit = func(root int, n Node, free []int, fixed [MaxDepth]string, underFull bool) {
			entries := fmt.Sprint(slices.Collect(n.All()))
			count(&want.Unshared, n.depth, fmt.Sprintf("%d %q", root, fixed))
			count(&want.Shared, n.depth, entries)
			if underFull {
				count(&want.SingleEntry, n.depth, entries)
			}
			if underFull && (n.depth > 1 || n.Size() > 1) {
				count(&want.InPlace, n.depth, entries)
			}
			for dim := 0; n.depth > 1 && dim < n.depth; dim++ {
				for key, child := range n.Children(dim) {
					path := fixed
					path[free[dim]] = fmt.Sprint(key)
					visit(root, child, slices.Delete(slices.Clone(free), dim, dim+1), path, n.Size() > 1)
				}
			}
		}
		f := mustLoad(t, encode(t, g.depth, roots...))
		for i := range roots {
			if !f.Root(i).Empty() {
				visit(i, f.Root(i), []int{0, 1, 2}[:g.depth], [MaxDepth]string{}, true)
			}
		}
		if got, err := f.Stats(); err != nil || got != want {
			t.Fatalf("seed %d: got %+v, %v; want %+v", seed, got, err, want)
		}
	}
}

func TestDamagedNodeIsNeverRead(t *testing.T) {
	data := encode(t, 3, []Tuple{{1, 2, 3}, {1, 2, 4}, {3, 2, 4}})
	for at := range data {
		data[at] ^= 4
		err := func() (err error) {
			defer Recover(&err)
			f, err := Load("sample", data)
			if err == nil {
				t.Errorf("after flipping byte %d: %v", at, slices.Collect(f.Root(0).All()))
			}
			return err
		}()
		var corrupt *CorruptError
		if !errors.As(err, &corrupt) || corrupt.File != "sample" {
			t.Fatalf("flipping byte %d gave %v", at, err)
		}
		data[at] ^= 4
	}
}

func TestWriterRefusesBadInput(t *testing.T) {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for name, c := range map[string]struct {
		ctx   context.Context
		depth int
		tuple Tuple
	}{
		"key":       {context.Background(), 3, Tuple{MaxKey + 1}},
		"depth":     {context.Background(), 4, Tuple{}},
		"extra key": {context.Background(), 2, Tuple{1, 2, 3}},
		"cancelled": {cancelled, 3, Tuple{}},
	} {
		w := NewWriter(&memoryOutput{}, WriterOptions{})
		w.Add(c.tuple)
		if _, err := w.EndRoot(c.ctx, c.depth); err == nil || !errors.Is(w.Close(), err) {
			t.Errorf("%s: EndRoot gave %v, and Close must repeat an error", name, err)
		}
	}
}

// FuzzFile puts arbitrary nodes under sound checksums. Check must end with a
// verdict, and a file that passes must read consistently.
func FuzzFile(f *testing.F) {
	for seed := range uint64(12) {
		g := newGenerator(seed)
		blocks, err := blockfile.Load("seed", encode(f, g.depth, g.tuples(g.size()/4)))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(blocks.At(0)[:blocks.Len()], blocks.Footer())
	}
	f.Fuzz(func(t *testing.T, records, footer []byte) {
		var out bytes.Buffer
		w := blockfile.NewWriter(&out)
		w.Append(records)
		if err := w.Finish(footer); err != nil {
			t.Fatal(err)
		}
		file, err := Load("fuzzed", out.Bytes())
		if err != nil || file.Check() != nil {
			return
		}
		for i := range file.Roots() {
			root := file.Root(i)
			newGenerator(0).compare(t, root, root.Depth(), modelOf(slices.Collect(root.All())))
		}
	})
}
