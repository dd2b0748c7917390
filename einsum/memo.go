package einsum

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"unsafe"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
)

// memo remembers, for one run, a component's outcome under the keys of its
// boundary: a sum, or the place of its rows. It is only a cache, and stops
// growing at a limit.
type memo struct {
	run uint64
	// active is set once the component has cost enough for a table to pay.
	active bool
	spent  uint64
	// hits and misses since the memo was last judged; skip is how many look-ups
	// to sit out after a poor verdict.
	hits, misses, skip int

	entries []memoEntry // open addressing; those of other runs are free
	used    int
	cells   []hypertrie.Key
}

type memoKey [2]hypertrie.Key

type memoEntry struct {
	key   memoKey
	value uint64
	run   uint64
}

const (
	// An outcome that took less work is as quick to find again as to look up.
	minMemoWork = 3 * bindWork
	// startMemoWork spares small queries the table.
	startMemoWork = 2048
	// A memo with fewer than 1 hit in poorHitRatio over trialMisses misses rests
	// for restLookups. It is tried again since hits become likelier as it fills.
	trialMisses  = 4096
	poorHitRatio = 32
	restLookups  = 4 * trialMisses

	minMemoEntries = 256
	// maxCacheBytes bounds what one run adds to all of its cursor's memos.
	maxCacheBytes = 64 << 20
)

// hashSeed keeps crafted keys from piling up in a table.
var hashSeed = rand.Uint64()

func mix(hash uint64, key hypertrie.Key) uint64 {
	high, low := bits.Mul64(hash^uint64(key), 0x9e3779b97f4a7c15)
	return high ^ low
}

func (c *component) memoKey() (key memoKey) {
	for i, label := range c.boundary {
		key[i] = c.cursor.binding[label]
	}
	return key
}

// recall returns what was remembered for the present boundary.
func (c *component) recall() (value uint64, known bool) {
	m := &c.memo
	if m.run != c.cursor.run {
		*m = memo{run: c.cursor.run, entries: m.entries, cells: m.cells[:0]}
	}
	if m.skip > 0 {
		m.skip--
	}
	m.active = m.skip == 0 && m.spent >= startMemoWork && len(c.boundary) <= len(memoKey{})
	if !m.active || m.used == 0 {
		return 0, false
	}
	if entry := m.find(c.memoKey()); entry.run == m.run {
		m.hits++
		return entry.value, true
	}
	if m.misses++; m.misses == trialMisses {
		if m.hits*poorHitRatio < m.misses {
			m.skip = restLookups
		}
		m.hits, m.misses = 0, 0
	}
	return 0, false
}

// worthwhile takes note of the work that an outcome took.
func (m *memo) worthwhile(work uint64) bool {
	m.spent += work
	return m.active && work >= minMemoWork
}

func (m *memo) find(key memoKey) *memoEntry {
	mask := uint64(len(m.entries) - 1)
	for i := mix(mix(hashSeed, key[0]), key[1]); ; i++ {
		if entry := &m.entries[i&mask]; entry.run != m.run || entry.key == key {
			return entry
		}
	}
}

func (c *component) remember(value uint64) {
	m := &c.memo
	if 2*m.used >= len(m.entries) && !m.grow(c.cursor) {
		return
	}
	key := c.memoKey()
	*m.find(key) = memoEntry{key, value, m.run}
	m.used++
}

func (m *memo) grow(c *Cursor) bool {
	old := m.entries
	size := max(minMemoEntries, 4*len(old))
	if !c.mayCache((size - len(old)) * int(unsafe.Sizeof(memoEntry{}))) {
		return false
	}
	m.entries = make([]memoEntry, size)
	for _, entry := range old {
		if entry.run == m.run {
			*m.find(entry.key) = entry
		}
	}
	return true
}

func (c *Cursor) mayCache(bytes int) bool {
	if c.cacheBytes+bytes > maxCacheBytes {
		return false
	}
	if c.cacheLimit == 0 {
		c.cacheLimit = cmp.Or(budget.From(c.ctx).Limit()/8, maxCacheBytes)
	}
	if int64(c.cacheBytes+bytes) > c.cacheLimit {
		return false
	}
	c.cacheBytes += bytes
	return true
}

// keep stores rows and returns their place. No rows have the place 0.
func (m *memo) keep(c *Cursor, rows []hypertrie.Key) (place uint64, ok bool) {
	if !c.mayCache(8 * len(rows)) {
		return 0, false
	}
	place = uint64(len(m.cells))<<32 | uint64(len(rows))
	m.cells = append(m.cells, rows...)
	return place, true
}

func (m *memo) rows(place uint64) []hypertrie.Key {
	return m.cells[place>>32:][:uint32(place)]
}
