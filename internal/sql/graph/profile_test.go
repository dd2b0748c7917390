package graph

import (
	"context"
	"maps"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/store"
)

func TestProfileAgreesWithCounting(t *testing.T) {
	key := func(n int) *rapid.Generator[store.ID] {
		return rapid.Map(rapid.IntRange(1, n), func(i int) store.ID { return store.ID(i) })
	}
	triple := rapid.Custom(func(t *rapid.T) hypertrie.Tuple {
		return hypertrie.Tuple{key(8).Draw(t, "s"), key(20).Draw(t, "p"), key(3).Draw(t, "o")}
	})
	rapid.Check(t, func(t *rapid.T) {
		triples := rapid.SliceOfNDistinct(triple, 0, 80, rapid.ID).Draw(t, "triples")
		var members []hypertrie.Tuple
		want := map[store.ID]bool{}
		for _, s := range rapid.SliceOfDistinct(key(8), rapid.ID).Draw(t, "instances") {
			members = append(members, hypertrie.Tuple{s})
			values := map[store.ID]int{}
			for _, triple := range triples {
				if p := triple[1]; triple[0] == s {
					values[p]++
					want[p] = want[p] || values[p] > 1
				}
			}
		}
		graph, instances := hypertrie.Freeze(3, triples), hypertrie.Freeze(1, members)
		got, err := profile(context.Background(), graph, instances)
		byProperty, _ := profileByProperty(context.Background(), graph, instances, math.MaxInt)
		if err != nil || !maps.Equal(got, want) || !maps.Equal(byProperty, want) {
			t.Fatalf("got %v and %v, %v; want %v", got, byProperty, err, want)
		}
	})
}
