package idset

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomID(rng *rand.Rand) ID {
	return ID(rng.IntN(3))<<47 + ID(rng.IntN(4))<<13 + ID(rng.IntN(40))
}

func TestTableAgreesWithMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var table Table
	for _, width := range []int{2, 0, 3, 1} {
		table.Reset(width)
		model := map[[3]ID]int{}
		for range 5000 {
			var key [3]ID
			row := key[:width]
			for i := range row {
				row[i] = randomID(rng)
			}
			want, known := model[key]
			if n, found := table.Find(row); found != known || found && n != want {
				t.Fatalf("Find(%v) = %d, %v; want %d, %v", row, n, found, want, known)
			}
			if !known {
				want = len(model)
				model[key] = want
			}
			if n, fresh := table.Add(row); n != want || fresh == known || !slices.Equal(table.Row(n), row) {
				t.Fatalf("Add(%v) = %d, %v; want %d, %v", row, n, fresh, want, !known)
			}
		}
	}
}

func TestBitmapAgreesWithMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var set Bitmap
	for range 5 {
		model := map[ID]bool{}
		for range 400 {
			id := randomID(rng)
			if set.Has(id) != model[id] {
				t.Fatalf("Has(%d) = %v", id, !model[id])
			}
			if fresh := set.AddAll(nil, []ID{id, id}); len(fresh) > 1 || (len(fresh) == 0) != model[id] {
				t.Fatalf("AddAll(%d) found %v new; it was known: %v", id, fresh, model[id])
			}
			model[id] = true
		}
		set.Clear()
	}
}
