package store

import (
	"database/sql/driver"
	"math/bits"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

const (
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
	slots []atomic.Pointer[decodedTerm]
	bytes atomic.Int64
}

func (c *termCache) slot(id ID) *atomic.Pointer[decodedTerm] { return &c.slots[id&ID(len(c.slots)-1)] }

// PrefetchTerms speeds up Key, Text and TextValue for some ids: the cache misses of
// one loop overlap, unlike those of separate calls. It returns how many are cached.
//
//go:noinline
func (s *Snapshot) PrefetchTerms(ids []ID) (cached int) {
	cache := s.main.cache.Load()
	for i := 0; cache != nil && i < len(ids); i++ {
		if term := cache.slot(ids[i]).Load(); term != nil && term.id == ids[i] {
			cached++
		}
	}
	return cached
}

func (s *Snapshot) decoded(id ID) *decodedTerm {
	if cache := s.main.cache.Load(); cache != nil {
		if term := cache.slot(id).Load(); term != nil && term.id == id {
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
	if cache == nil || len(cache.slots) < terms || cache.bytes.Load() > maxCacheBytes {
		cache = &termCache{slots: make([]atomic.Pointer[decodedTerm], 1<<bits.Len(uint(terms-1)))}
		s.main.cache.Store(cache)
	}
	growth := decodedBytes + len(term.key)
	if evicted := cache.slot(id).Swap(term); evicted != nil {
		growth = len(term.key) - len(evicted.key)
	}
	cache.bytes.Add(int64(growth))
	return term
}
