package hypertrie

import (
	"slices"
	"testing"
)

func TestColumnGivesTheLeastKeyUnderEach(t *testing.T) {
	for seed := range uint64(1500) {
		g := newGenerator(seed)
		if g.depth != 2 {
			continue
		}
		tuples := g.tuples(g.size())
		if g.IntN(2) == 0 { // a function, as most properties are
			slices.SortFunc(tuples, compareTuples)
			tuples = slices.CompactFunc(tuples, func(a, b Tuple) bool { return a[0] == b[0] })
		}
		m, overlay := modelOf(tuples), NewContext().NewOverlay(Freeze(2, slices.Clone(tuples)))
		g.compareColumn(t, seed, overlay.Snapshot(), m)
		for _, tuple := range append(g.tuples(g.IntN(20)), tuples[:min(len(tuples), g.IntN(20))]...) {
			if m[tuple] {
				delete(m, tuple)
				overlay.Delete(tuple)
			} else {
				m[tuple] = true
				overlay.Insert(tuple)
			}
		}
		g.compareColumn(t, seed, overlay.Snapshot(), m)
	}
}

func (g *generator) compareColumn(t *testing.T, seed uint64, n Node, m model) {
	under := map[Key][]Key{}
	for _, tuple := range m.sorted() {
		under[tuple[0]] = append(under[tuple[0]], tuple[1])
	}
	column, present := n.Column(), n.AppendKeys(nil, 0)
	scattered := []Key{0, MaxKey, MaxKey + 1}
	for _, tuple := range g.tuples(100) {
		scattered = append(scattered, tuple[0], tuple[0]+1)
	}
	stretch := present[g.IntN(len(present)+1):]
	for _, keys := range [][]Key{scattered[:5], present, scattered, stretch[:min(len(stretch), 40)]} {
		got := make([]Key, len(keys))
		column.Gather(got, keys)
		for i, key := range keys {
			if want := append(under[key], 0)[0]; got[i] != want {
				t.Fatalf("seed %d: %d is under %d, want %d", seed, got[i], key, want)
			}
		}
	}
	some := stretch[:min(len(stretch), 1+g.IntN(400))]
	if want := slices.ContainsFunc(some, func(key Key) bool { return len(under[key]) > 1 }); column.Branches(some) != want {
		t.Fatalf("seed %d: Branches is not %t", seed, want)
	}
}
