package hypertrie

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// model is the plain set that nodes are compared with.
type model map[Tuple]bool

func modelOf(tuples []Tuple) model {
	m := model{}
	for _, t := range tuples {
		m[t] = true
	}
	return m
}

func (m model) sorted() []Tuple { return slices.SortedFunc(maps.Keys(m), compareTuples) }

// generator draws tuples whose dimensions are tiny, dense, sparse or extreme, so
// that every stored form turns up.
type generator struct {
	*rand.Rand
	depth  int
	ranges [MaxDepth]struct{ first, count, stride Key }
}

func newGenerator(seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	g.depth = []int{1, 2, 3, 3}[g.IntN(4)]
	for dim := range g.depth {
		r := &g.ranges[dim]
		r.count = []Key{1, 2, 4, 12, 100, 900}[g.IntN(6)]
		r.stride = []Key{1, 1, 3, 1000, 8192, MaxKey / 900}[g.IntN(6)]
		r.first = []Key{0, 1, 77, MaxKey - (r.count-1)*r.stride}[g.IntN(4)]
	}
	return g
}

func (g *generator) tuples(n int) []Tuple {
	tuples := make([]Tuple, n)
	for i := range tuples {
		for dim, r := range g.ranges[:g.depth] {
			tuples[i][dim] = r.first + Key(g.Uint64N(uint64(r.count)))*r.stride
		}
	}
	return tuples
}

func (g *generator) size() int { return g.IntN([]int{3, 10, 100, 1500}[g.IntN(4)]) }

// compare checks every way of reading n, and of a sample of its slices.
func (g *generator) compare(t *testing.T, n Node, depth int, m model) {
	t.Helper()
	if n.Depth() != depth || n.Size() != uint64(len(m)) || n.Empty() != (len(m) == 0) {
		t.Fatalf("depth %d, size %d, empty %v; want depth %d, size %d", n.Depth(), n.Size(), n.Empty(), depth, len(m))
	}
	if got := slices.Collect(n.All()); !slices.Equal(got, m.sorted()) {
		t.Fatalf("entries %v, want %v", got, m.sorted())
	}
	for dim := range depth {
		children := map[Key]model{}
		for entry := range m {
			if children[entry[dim]] == nil {
				children[entry[dim]] = model{}
			}
			children[entry[dim]][entry.without(dim)] = true
		}
		keys := slices.Sorted(maps.Keys(children))
		g.compareKeys(t, n, dim, keys)
		for key, child := range n.Children(dim) {
			if child.Size() != uint64(len(children[key])) {
				t.Fatalf("key %d has %d entries, want %d", key, child.Size(), len(children[key]))
			}
		}
		for _, key := range g.probes(keys, 2) {
			g.compare(t, n.Slice(dim, key), depth-1, children[key])
		}
	}
}

// probes returns ascending keys that are in, next to and far from the given ones.
func (g *generator) probes(keys []Key, n int) []Key {
	probes := []Key{[]Key{0, MaxKey, MaxKey + 1, 1<<64 - 1}[g.IntN(4)]}
	for i := 0; i < n && len(keys) > 0; i++ {
		probes = append(probes, keys[g.IntN(len(keys))]+[]Key{0, 0, 0, 1, 1<<64 - 1, sieveBits}[g.IntN(6)])
	}
	slices.Sort(probes)
	return slices.Compact(probes)
}

func (g *generator) compareKeys(t *testing.T, n Node, dim int, keys []Key) {
	t.Helper()
	e := n.Edges(dim)
	if !slices.Equal(slices.Collect(n.Keys(dim)), keys) || !slices.Equal(n.AppendKeys(nil, dim), keys) ||
		n.KeyCount(dim) != len(keys) || e.MaxLen() < len(keys) {
		t.Fatalf("keys %v (count %d), want %v", n.AppendKeys(nil, dim), n.KeyCount(dim), keys)
	}
	var common []Key
	probes := g.probes(keys, g.IntN(1+len(keys)))
	for i, probe := range probes {
		at, found := slices.BinarySearch(keys, probe)
		if found {
			common = append(common, probe)
		}
		if i%16 > 1 && i < len(probes)-1 {
			continue
		}
		if e.Has(probe) != found || e.Child(probe).Empty() == found {
			t.Fatalf("key %d: Has %v, want %v", probe, e.Has(probe), found)
		}
		if next, ok := e.Next(probe); ok != (at < len(keys)) || ok && next != keys[at] {
			t.Fatalf("Next(%d) = %d, %v in %v", probe, next, ok, keys)
		}
		if got, want := e.MaxLenBetween(probe, MaxKey), len(keys)-at; got < want || got > want && !e.changed {
			t.Fatalf("MaxLenBetween(%d, MaxKey) = %d, want %d", probe, got, want)
		}
		limit := g.IntN(70)
		if got := e.AppendKeys([]Key{7}, probe, limit); got[0] != 7 || !slices.Equal(got[1:], keys[at:min(at+limit, len(keys))]) {
			t.Fatalf("AppendKeys(%d, %d) = %v in %v", probe, limit, got, keys)
		}
		if !found {
			at--
		}
		if prev, ok := e.Prev(probe); ok != (at >= 0) || ok && prev != keys[at] {
			t.Fatalf("Prev(%d) = %d, %v in %v", probe, prev, ok, keys)
		}
	}
	if got := e.Intersect(probes); !slices.Equal(got, common) {
		t.Fatalf("Intersect gave %v, want %v", got, common)
	}
}
