package bulk

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// sortItem is a key with eight of its bytes at hand, so that sorting seldom has
// to fetch the key itself.
type sortItem struct {
	word  uint64
	place place
	// rest is how many of the word's bytes are the key's, or 9 if more follow.
	rest uint32
}

const (
	sortItemSize = 16
	// Keys that still agree at this depth are compared whole, which bounds recursion.
	maxSortDepth = 512
)

// sorted returns the table's keys in ascending order.
func (t *termTable) sorted() []sortItem {
	items := make([]sortItem, len(t.places))
	for i, p := range t.places {
		items[i].place = p
	}
	t.sortFrom(items, 0)
	return items
}

// sortFrom sorts keys that agree in their first depth bytes.
func (t *termTable) sortFrom(items []sortItem, depth int) {
	if depth >= maxSortDepth {
		slices.SortFunc(items, func(a, b sortItem) int { return bytes.Compare(t.key(a.place), t.key(b.place)) })
		return
	}
	for i := range items {
		var word [8]byte
		rest := t.key(items[i].place)[depth:]
		copy(word[:], rest)
		items[i].word, items[i].rest = binary.BigEndian.Uint64(word[:]), uint32(min(len(rest), 9))
	}
	slices.SortFunc(items, compareItems)
	for len(items) > 0 {
		n := 1
		for n < len(items) && compareItems(items[0], items[n]) == 0 {
			n++
		}
		if n > 1 {
			t.sortFrom(items[:n], depth+8)
		}
		items = items[n:]
	}
}

func compareItems(a, b sortItem) int {
	if a.word != b.word {
		return cmp.Compare(a.word, b.word)
	}
	return int(a.rest) - int(b.rest)
}
