package store

import (
	"iter"
	"slices"
	"sync"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// deltaTerms are the terms that main lacks. Those of a transaction that rolls
// back are forgotten, but their ids are not used again, so an id never changes
// its meaning.
type deltaTerms struct {
	// mu guards the rest against readers. The writer reads without it.
	mu  sync.RWMutex
	ids map[string]ID
	// deltaKeys is the writer's. Each snapshot has a copy.
	deltaKeys
	// sharedBytes is what has been added to pages that earlier snapshots have too.
	sharedBytes int64
	tags        deltaTags
}

// deltaKeys lists the delta terms. A copy stays as it is when the original changes.
type deltaKeys struct {
	// pages spare a commit the copying of one long slice. A forgotten key is empty.
	pages []*keyPage
	// count includes forgotten keys, and live and bytes do not. end follows the last live one.
	count, live, end int
	bytes            int64
	outsized         bool
}

type keyPage [deltaPage]string

const (
	deltaPage = 256
	// maxSharedBytes bounds the later keys that a snapshot keeps alive.
	maxSharedBytes = 1 << 20
	// termBytes is what a delta term takes beside its key.
	termBytes = 64
)

// forgottenPage is never written.
var forgottenPage keyPage

func deltaID(key string, sortedEnd ID, at int) ID {
	return ID(key[0])<<groupShift | (sortedEnd + ID(at))
}

func (d *deltaKeys) key(at int) string { return d.pages[at/deltaPage][at%deltaPage] }

// from yields the live keys from a position on.
func (d *deltaKeys) from(start int) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for at := start; at < d.end; at++ {
			if key := d.key(at); key != "" && !yield(at, key) {
				return
			}
		}
	}
}

func (t *deltaTerms) add(key string, sortedEnd ID) ID {
	t.mu.Lock()
	defer t.mu.Unlock()
	size := int64(len(key) + termBytes)
	if t.sharedBytes += size; t.sharedBytes > maxSharedBytes {
		t.pages, t.sharedBytes = slices.Clone(t.pages), 0
		t.unsharePage(t.count)
	}
	if t.count%deltaPage == 0 {
		t.pages = append(t.pages, new(keyPage))
	}
	if t.ids == nil {
		t.ids = map[string]ID{}
	}
	id := deltaID(key, sortedEnd, t.count)
	t.pages[t.count/deltaPage][t.count%deltaPage], t.ids[key] = key, id
	t.tags.note(key, t.count)
	t.count++
	t.live, t.end, t.bytes, t.outsized = t.live+1, t.count, t.bytes+size, t.outsized || rdf.Outsized(key)
	return id
}

// unsharePage gives the page in which at lies a copy that ends there.
func (t *deltaTerms) unsharePage(at int) {
	if at%deltaPage != 0 {
		page := new(keyPage)
		copy(page[:], t.pages[at/deltaPage][:at%deltaPage])
		t.pages[at/deltaPage] = page
	}
}

// keepOnly forgets the terms that came after a snapshot's.
func (t *deltaTerms) keepOnly(kept *deltaKeys) {
	if t.end <= kept.count {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, key := range t.from(kept.count) {
		delete(t.ids, key)
	}
	t.tags.forgetFrom(kept.count)
	t.pages = slices.Clone(t.pages)
	for page := (kept.count + deltaPage - 1) / deltaPage; page < len(t.pages); page++ {
		t.pages[page] = &forgottenPage
	}
	t.unsharePage(kept.count)
	t.unsharePage(t.count)
	t.live, t.end, t.bytes, t.outsized, t.sharedBytes = kept.live, kept.end, kept.bytes, kept.outsized, 0
}

// lookup is for readers. Its answer is void if some of their keys have been forgotten.
func (t *deltaTerms) lookup(key []byte, reader *deltaKeys) (id ID, found, orphaned bool) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	id, found = t.ids[string(key)]
	return id, found, t.key(reader.end-1) == ""
}
