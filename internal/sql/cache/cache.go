// Package cache keeps the results of parsing and planning within a bound.
package cache

import (
	"hash/maphash"
	"sync"
	"sync/atomic"
)

// Cache is a map whose entries' costs add up to at most a limit. It evicts by
// the clock algorithm, so a hit takes only a read lock. It is safe for
// concurrent use.
type Cache[K comparable, V any] struct {
	limit int

	mu      sync.RWMutex
	entries map[K]*entry[K, V]
	queue   []*entry[K, V] // the entries, next to be considered for eviction first
	cost    int
	// offered has a bit for the hash of each key that Offer has lately turned away.
	offered [1 << 11]uint64
	offers  int
}

var seed = maphash.MakeSeed()

type entry[K comparable, V any] struct {
	key   K
	value V
	cost  int
	used  atomic.Bool
}

// New returns an empty cache.
func New[K comparable, V any](limit int) *Cache[K, V] {
	return &Cache[K, V]{limit: limit, entries: map[K]*entry[K, V]{}}
}

// Get returns the value stored under key.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	c.mu.RLock()
	e := c.entries[key]
	c.mu.RUnlock()
	if e == nil {
		return value, false
	}
	if !e.used.Load() {
		e.used.Store(true)
	}
	return e.value, true
}

// Offer is Add for keys of which most may never come again, such as statements
// with their constants written in. Once the cache has filled a little, it takes
// only a key that was offered before.
func (c *Cache[K, V]) Offer(key K, value V, cost int) {
	const bits = len(c.offered) * 64
	hash := maphash.Comparable(seed, key) % uint64(bits)
	word, bit := hash/64, uint64(1)<<(hash%64)
	c.mu.Lock()
	wanted := c.cost < c.limit/16 || c.offered[word]&bit != 0
	if !wanted {
		if c.offers++; c.offers > bits/16 {
			clear(c.offered[:])
			c.offers = 0
		}
		c.offered[word] |= bit
	}
	c.mu.Unlock()
	if wanted {
		c.Add(key, value, cost)
	}
}

// Add stores value unless key is present. A value that would take more than an
// eighth of the cache is not kept.
func (c *Cache[K, V]) Add(key K, value V, cost int) {
	if cost > c.limit/8 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries[key] != nil {
		return
	}
	for c.cost+cost > c.limit {
		oldest := c.queue[0]
		c.queue[0], c.queue = nil, c.queue[1:]
		if oldest.used.Swap(false) {
			c.queue = append(c.queue, oldest)
			continue
		}
		delete(c.entries, oldest.key)
		c.cost -= oldest.cost
	}
	e := &entry[K, V]{key: key, value: value, cost: cost}
	c.entries[key] = e
	c.queue = append(c.queue, e)
	c.cost += cost
}

// CostOf estimates the bytes that the tree and plans of a query text take.
func CostOf(text string) int { return 16<<10 + 32*len(text) }
