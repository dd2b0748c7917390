package hypertrie

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestBothWaysUnpackWhatWasPacked(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for bits := range 65 {
		width := widthFor(1<<bits - 1)
		keys := make([]Key, 50)
		for i := range keys {
			keys[i] = 1000 + Key(random.Uint64()&(1<<bits-1))
		}
		data := append(appendPacked([]byte{0xff}, keys, 1000, width), slices.Repeat([]byte{0xff}, vectorSlack)...)
		list := packedAt(1, width)
		for first := range 9 {
			for end := first; end <= len(keys); end++ {
				// The key after the last shows a write beyond the end.
				want := append(slices.Clone(keys[first:end]), 0)
				chosen, scalar := make([]Key, len(want)), make([]Key, len(want))
				list.unpack(chosen[:end-first], data, first, 1000)
				unpackScalar(scalar[:end-first], data, list.start+uint(first)*width, width, list.mask, 1000)
				if !slices.Equal(chosen, want) || !slices.Equal(scalar, want) {
					t.Fatalf("width %d, keys %d to %d: %v and %v, want %v", width, first, end, chosen, scalar, want)
				}
			}
		}
	}
}

func BenchmarkIntersectLists(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 3))
	leaves := func(size int) (all []Edges) {
		for range 256 {
			tuples := make([]Tuple, size)
			for i := range tuples {
				tuples[i][0] = Key(random.IntN(100_000))
			}
			all = append(all, Freeze(1, tuples).Edges(0))
		}
		return all
	}
	short, long := leaves(45), leaves(110)
	var keys []Key
	for i := 0; b.Loop(); i++ {
		keys = long[i%256].Intersect(short[i/256%256].AppendKeys(keys[:0], 0, 256))
	}
}
