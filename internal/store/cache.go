package store

import (
	"database/sql/driver"
	"math/bits"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

const (
	pageSlots     = 1 << 6
	minCacheSlots = 1 << 8
	maxCacheSlots = 1 << 20
	maxCacheBytes = 192 << 20
	// decodedBytes is what a cached term takes beside its key.
	decodedBytes = 64
	maxCachedKey = 16 << 10
)

// decodedTerm is immutable.
type decodedTerm struct {
	id   ID
	text driver.Value
	key  string
}

// termCache holds lately decoded terms, each in the one slot that its id allows.
// It takes no lock. When it has outgrown its bytes, an empty one replaces it.
type termCache struct {
	// pages are made on first use, so the collector has little to scan in a cache
	// that is mostly empty.
	pages []atomic.Pointer[cachePage]
	bytes atomic.Int64
}

type cachePage [pageSlots]atomic.Pointer[decodedTerm]

func (c *termCache) page(id ID) *atomic.Pointer[cachePage] {
	return &c.pages[id/pageSlots&ID(len(c.pages)-1)]
}

// get returns nil unless the term is there.
func (c *termCache) get(id ID) *decodedTerm {
	if page := c.page(id).Load(); page != nil {
		if term := page[id%pageSlots].Load(); term != nil && term.id == id {
			return term
		}
	}
	return nil
}

func (c *termCache) put(term *decodedTerm) {
	page := c.page(term.id)
	if page.Load() == nil {
		page.CompareAndSwap(nil, new(cachePage))
	}
	growth := decodedBytes + len(term.key)
	if evicted := page.Load()[term.id%pageSlots].Swap(term); evicted != nil {
		growth = len(term.key) - len(evicted.key)
	}
	c.bytes.Add(int64(growth))
}

// PrefetchTerms speeds up Key, Text and TextValue for some ids: the cache misses of
// one loop overlap, unlike those of separate calls. It returns how many are cached.
//
//go:noinline
func (s *Snapshot) PrefetchTerms(ids []ID) (cached int) {
	cache := s.main.cache.Load()
	for i := 0; cache != nil && i < len(ids); i++ {
		if cache.get(ids[i]) != nil {
			cached++
		}
	}
	return cached
}

func (s *Snapshot) decoded(id ID) *decodedTerm {
	if cache := s.main.cache.Load(); cache != nil {
		if term := cache.get(id); term != nil {
			return term
		}
	}
	return s.decode(id)
}

func (s *Snapshot) decode(id ID) *decodedTerm {
	term := &decodedTerm{id: id}
	if s.inMain(id) {
		var buffer [256]byte
		term.key = string(s.AppendKey(buffer[:0], id))
	} else {
		term.key = s.deltaKey(id)
	}
	term.text = rdf.KeyText(term.key)
	if len(term.key) > maxCachedKey {
		return term
	}
	terms := min(maxCacheSlots, max(minCacheSlots, int(s.main.sortedEnd)+s.delta.count))
	cache := s.main.cache.Load()
	if cache == nil || len(cache.pages)*pageSlots < terms || cache.bytes.Load() > maxCacheBytes {
		cache = &termCache{pages: make([]atomic.Pointer[cachePage], 1<<bits.Len(uint(terms-1))/pageSlots)}
		s.main.cache.Store(cache)
	}
	cache.put(term)
	return term
}
