package cache

import "testing"

func TestKeepsWhatIsUsedWithinItsLimit(t *testing.T) {
	c := New[int, int](100)
	c.Add(-1, 7, 10)
	for i := range 1000 {
		if v, ok := c.Get(-1); !ok || v != 7 {
			t.Fatalf("after %d other entries, the used one is %d, %v", i, v, ok)
		}
		c.Add(i, i, 10)
	}
	kept := 0
	for i := range 1000 {
		if _, ok := c.Get(i); ok {
			kept++
		}
	}
	if kept != 9 {
		t.Errorf("kept %d unused entries, want 9", kept)
	}
}

func TestRefusesAHugeEntry(t *testing.T) {
	c := New[int, int](100)
	c.Add(1, 1, 13)
	if _, ok := c.Get(1); ok {
		t.Error("kept an entry of more than an eighth of the limit")
	}
}

func TestOfferTakesWhatComesAgain(t *testing.T) {
	const keys = 1000
	c := New[int, int](keys)
	kept := func() (n int) {
		for i := range keys {
			if _, ok := c.Get(i); ok {
				n++
			} else {
				c.Offer(i, i, 1)
			}
		}
		return n
	}
	if first, second, third := kept(), kept(), kept(); first != 0 || second < keys/16 || second > keys/8 || third != keys {
		t.Errorf("three rounds found %d, %d and %d keys", first, second, third)
	}
}
