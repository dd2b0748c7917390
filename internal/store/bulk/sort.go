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
	sortItemSize  = 16
	minRadixItems = 48
	// Keys that still agree at this depth are compared whole, which bounds recursion.
	maxSortDepth = 512
)

// sorted returns the table's keys in ascending order.
func (t *termTable) sorted() []sortItem {
	items := make([]sortItem, 2*len(t.places))
	items, scratch := items[:len(t.places)], items[len(t.places):]
	for i, p := range t.places {
		items[i].place = p
	}
	t.sortFrom(items, scratch, 0)
	return items
}

// sortFrom sorts keys that agree in their first depth bytes. They come in the
// order of their places, so fetching them runs forwards through memory.
func (t *termTable) sortFrom(items, scratch []sortItem, depth int) {
	if depth >= maxSortDepth {
		slices.SortFunc(items, func(a, b sortItem) int { return bytes.Compare(t.key(a.place), t.key(b.place)) })
		return
	}
	for i := range items {
		items[i].load(t.key(items[i].place)[depth:])
	}
	sortStably(items, scratch)
	for len(items) > 0 {
		n := 1
		for n < len(items) && compareItems(items[0], items[n]) == 0 {
			n++
		}
		if n > 1 {
			t.sortFrom(items[:n], scratch, depth+8)
		}
		items = items[n:]
	}
}

func (item *sortItem) load(rest []byte) {
	if item.rest = uint32(min(len(rest), 9)); len(rest) >= 8 {
		item.word = binary.BigEndian.Uint64(rest)
		return
	}
	var word [8]byte
	copy(word[:], rest)
	item.word = binary.BigEndian.Uint64(word[:])
}

// digit returns rest for 0, and then the word's bytes from the lowest up.
func (item *sortItem) digit(i int) byte {
	if i == 0 {
		return byte(item.rest)
	}
	return byte(item.word >> (8 * (i - 1)))
}

// sortStably is a radix sort that skips the digits in which all items agree.
func sortStably(items, scratch []sortItem) {
	if len(items) < minRadixItems {
		slices.SortStableFunc(items, compareItems)
		return
	}
	var differing sortItem
	for _, item := range items {
		differing.word |= item.word ^ items[0].word
		differing.rest |= item.rest ^ items[0].rest
	}
	from, to := items, scratch[:len(items)]
	for digit := range 9 {
		if differing.digit(digit) == 0 {
			continue
		}
		var starts [256]int
		for i := range from {
			starts[from[i].digit(digit)]++
		}
		sum := 0
		for i, n := range starts {
			starts[i], sum = sum, sum+n
		}
		for i := range from {
			start := &starts[from[i].digit(digit)]
			to[*start] = from[i]
			*start++
		}
		from, to = to, from
	}
	copy(items, from)
}

func compareItems(a, b sortItem) int {
	if a.word != b.word {
		return cmp.Compare(a.word, b.word)
	}
	return int(a.rest) - int(b.rest)
}
