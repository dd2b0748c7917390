package hypertrie

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
)

type mutable interface {
	Insert(...Tuple) int
	Delete(...Tuple) int
	Snapshot() Node
	Release()
}

func clone(m mutable) mutable {
	if o, ok := m.(*Overlay); ok {
		return o.Clone()
	}
	return m.(*Trie).Clone()
}

// step makes one random change to both a hypertrie and its model.
func (g *generator) step(t *testing.T, target mutable, m model) {
	t.Helper()
	tuples, before := g.tuples(g.size()/4+1), len(m)
	var got int
	if choice := g.IntN(4); choice < 2 {
		got = target.Insert(tuples...)
		maps.Copy(m, modelOf(tuples))
	} else {
		if entries := m.sorted(); choice == 2 {
			start := g.IntN(len(entries) + 1)
			tuples = entries[start/2 : max(start, len(entries)-g.IntN(3))]
		}
		got = -target.Delete(tuples...)
		for _, tuple := range tuples {
			delete(m, tuple)
		}
	}
	if got != len(m)-before {
		t.Fatalf("the size changed by %d, want %d", got, len(m)-before)
	}
}

func TestMutableMatchesModel(t *testing.T) {
	for seed := range uint64(90) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g, c := newGenerator(seed), NewContext()
			if seed%3 == 0 {
				c = NewContextWithHash(func(t Tuple) uint64 { return hashTuple(t) % 32 })
			}
			base := g.tuples(g.size())
			targets := []mutable{c.NewTrie(g.depth), c.NewOverlay(Freeze(g.depth, base))}
			models := []model{{}, modelOf(base)}
			var snapshots []Node
			var seen []model
			for step := range 12 {
				i := g.IntN(len(targets))
				if step%5 == 4 {
					targets, models = append(targets, clone(targets[i])), append(models, maps.Clone(models[i]))
				}
				g.step(t, targets[i], models[i])
				snapshots, seen = append(snapshots, targets[i].Snapshot()), append(seen, maps.Clone(models[i]))
				if step%4 == 3 {
					if err := c.Check(); err != nil {
						t.Fatal(err)
					}
				}
			}
			targets[0].Delete(models[0].sorted()...)
			for _, target := range targets[1:] {
				target.Release()
			}
			if err := c.Check(); err != nil || c.Len() != 0 {
				t.Fatalf("%d nodes are left: %v", c.Len(), err)
			}
			for i, snapshot := range snapshots {
				g.compare(t, snapshot, g.depth, seen[i])
			}
		})
	}
}

func TestEqualTriesShareAllNodes(t *testing.T) {
	g, c := newGenerator(0), NewContext()
	var tuples []Tuple
	for range 500 {
		tuples = append(tuples, Tuple{Key(g.IntN(90)), Key(g.IntN(3)), Key(g.IntN(90))})
	}
	bulk, oneByOne := c.NewTrie(3), c.NewTrie(3)
	bulk.Insert(tuples...)
	nodes := c.Len()
	oneByOne.Insert(Tuple{1000, 1, 1})
	for _, tuple := range slices.Backward(tuples) {
		oneByOne.Insert(tuple)
	}
	oneByOne.Delete(Tuple{1000, 1, 1})
	stats, err := mustLoad(t, encode(t, 3, tuples)).Stats()
	if err != nil || c.Len() != nodes || bulk.root != oneByOne.root || stats.InPlace.Total() != uint64(nodes) {
		t.Errorf("%d nodes for one trie, %d for two, %d when frozen (%v)", nodes, c.Len(), stats.InPlace.Total(), err)
	}
}

func TestUndoneChangesLeaveAnOverlayEmpty(t *testing.T) {
	c := NewContext()
	o := c.NewOverlay(Freeze(2, []Tuple{{1, 1}, {1, 2}, {2, 2}}))
	o.Delete(Tuple{1, 1}, Tuple{9, 9})
	o.Insert(Tuple{3, 3}, Tuple{2, 2})
	if added, removed := o.Added(), o.Removed(); added.Size() != 1 || !added.Contains(Tuple{3, 3}) ||
		removed.Size() != 1 || !removed.Contains(Tuple{1, 1}) {
		t.Errorf("added %v, removed %v", slices.Collect(added.All()), slices.Collect(removed.All()))
	}
	o.Insert(Tuple{1, 1})
	o.Delete(Tuple{3, 3})
	if c.Len() != 0 {
		t.Errorf("%d nodes are left", c.Len())
	}
}

func TestSnapshotsAreReadWhileTheOverlayChanges(t *testing.T) {
	o := NewContext().NewOverlay(Freeze(3, []Tuple{{0, 0, 0}, {0, 1, 1}}))
	var readers sync.WaitGroup
	for i := range Key(200) {
		o.Insert(Tuple{i + 1, 1, i % 7})
		snapshot := o.Snapshot()
		readers.Go(func() {
			if got := snapshot.Slice(1, 1).KeyCount(0); got != int(i)+2 || !snapshot.Slice(0, i+2).Empty() {
				t.Errorf("snapshot %d has %d keys, or a later one", i, got)
			}
		})
	}
	readers.Wait()
}
