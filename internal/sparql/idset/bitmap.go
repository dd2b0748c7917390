// Package idset holds the sets of term ids that query operators accumulate.
package idset

import "github.com/tpgwire/tpgwire/hypertrie"

// ID is the id of a term.
type ID = hypertrie.Key

const (
	pageBits  = 12
	pageWords = 1 << pageBits / 64
	// nearPages bounds the page directory. The pages of higher ids go in a map.
	nearPages = 1 << 20
)

type page [pageWords]uint64

// Bitmap is a set of ids. Clearing it costs no more than filling it did, so it
// suits a search that runs once per row. The zero Bitmap is empty.
type Bitmap struct {
	near  []*page
	far   map[ID]*page
	used  []ID // the numbers of the pages in use
	spare []*page
}

// Add inserts an id and reports whether it is new.
func (b *Bitmap) Add(id ID) bool {
	p := b.page(id >> pageBits)
	if p == nil {
		p = b.addPage(id >> pageBits)
	}
	word, bit := &p[id>>6%pageWords], uint64(1)<<(id%64)
	if *word&bit != 0 {
		return false
	}
	*word |= bit
	return true
}

// Has reports whether the set holds an id.
func (b *Bitmap) Has(id ID) bool {
	p := b.page(id >> pageBits)
	return p != nil && p[id>>6%pageWords]&(1<<(id%64)) != 0
}

// AddAll inserts ids, and appends to fresh those that are new.
func (b *Bitmap) AddAll(fresh, ids []ID) []ID {
	for _, id := range ids {
		if !b.Has(id) {
			b.Add(id)
			fresh = append(fresh, id)
		}
	}
	return fresh
}

// Clear empties the set.
func (b *Bitmap) Clear() {
	for _, number := range b.used {
		p := b.page(number)
		*p = page{}
		b.spare = append(b.spare, p)
		if number < nearPages {
			b.near[number] = nil
		} else {
			delete(b.far, number)
		}
	}
	b.used = b.used[:0]
}

// Bytes returns the memory that the set holds.
func (b *Bitmap) Bytes() int {
	return 8*cap(b.near) + (len(b.used)+len(b.spare))*(8*pageWords+24)
}

func (b *Bitmap) page(number ID) *page {
	if number < ID(len(b.near)) {
		return b.near[number]
	}
	return b.far[number]
}

func (b *Bitmap) addPage(number ID) *page {
	var p *page
	if n := len(b.spare); n > 0 {
		p, b.spare = b.spare[n-1], b.spare[:n-1]
	} else {
		p = new(page)
	}
	b.used = append(b.used, number)
	if number >= nearPages {
		if b.far == nil {
			b.far = map[ID]*page{}
		}
		b.far[number] = p
		return p
	}
	if missing := int(number) + 1 - len(b.near); missing > 0 {
		b.near = append(b.near, make([]*page, missing)...)
	}
	b.near[number] = p
	return p
}
