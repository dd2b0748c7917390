package bulk

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestTermsSortAsBytesDo(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		table, want := newTermTable(), []string{}
		for range 1 + r.IntN(3000) {
			// Zeros at a key's end look like the padding of a shorter one.
			key := []byte(strings.Repeat("prefix", []int{0, 1, 4, 100}[r.IntN(4)]))
			for range r.IntN(12) {
				key = append(key, "\x00\x00a\xff"[r.IntN(4)])
			}
			table.intern(key, hashKey(key))
			want = append(want, string(key))
		}
		var got []string
		for _, item := range table.sorted() {
			got = append(got, string(table.key(item.place)))
		}
		if slices.Sort(want); !slices.Equal(got, slices.Compact(want)) {
			t.Fatalf("seed %d: the keys are out of order", seed)
		}
	}
}
