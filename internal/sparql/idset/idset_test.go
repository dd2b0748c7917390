package idset

import (
	"math/rand/v2"
	"testing"
)

func randomID(rng *rand.Rand) ID {
	return ID(rng.IntN(3))<<47 + ID(rng.IntN(4))<<13 + ID(rng.IntN(40))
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
