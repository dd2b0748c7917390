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
