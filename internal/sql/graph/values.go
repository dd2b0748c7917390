package graph

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// reading is a way to make a term a value that fits a word.
type reading struct {
	typ *value.Type
	// fromText reads the term's text as a cast would, whatever its datatype.
	fromText bool
}

// valueCache has the values of one generation's terms, each decoded on first use.
// When it is full, an empty one replaces it.
type valueCache struct {
	generation uint64
	terms      store.ID
	arrays     lazyMap[reading, valueArray]

	mu sync.Mutex
	// memory is nil once the cache has been replaced.
	memory *budget.Budget
}

func (c *valueCache) take(bytes int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.memory != nil && c.memory.Take(bytes) == nil
}

func (c *valueCache) release() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.memory.Reset()
	c.memory = nil
}

// valueArray has a word for each id, which is 0 until it is known. Its pages are
// made on first use, and until then are blankPage, as the last always is.
type valueArray []atomic.Pointer[valuePage]

type valuePage [pageIDs]atomic.Int64

var blankPage valuePage

// noValues is the array of a reader without a cache.
var noValues = newValueArray(1)

func newValueArray(pages int64) valueArray {
	array := make(valueArray, pages)
	for i := range array {
		array[i].Store(&blankPage)
	}
	return array
}

const (
	pageIDs = 1 << 9
	// known is XORed into each cached word, so that the value 0 differs from none.
	known = 0x7ff4_a5a5_a5a5_a5a5
	// A decimal is cached with its scale in the low bits.
	scaleBits = 5
	// cacheShare is the part of the total budget that the cache may take.
	cacheShare        = 4
	defaultCacheBytes = 1 << 30
)

// valueCache returns nil for a snapshot that a merge has left behind.
func (g *Graph) valueCache(snap *store.Snapshot) *valueCache {
	for {
		c := g.values.Load()
		if c != nil && c.generation >= snap.Generation() {
			if c.generation > snap.Generation() {
				return nil
			}
			return c
		}
		g.replaceValues(c, snap)
	}
}

func (g *Graph) replaceValues(old *valueCache, snap *store.Snapshot) {
	limit := g.memory.Limit() / cacheShare
	if limit == 0 {
		limit = defaultCacheBytes
	}
	fresh := &valueCache{generation: snap.Generation(), terms: snap.SortedEnd(), memory: budget.New("the cache of values", limit, g.memory)}
	if g.values.CompareAndSwap(old, fresh) && old != nil {
		old.release()
	}
}

func (c *valueCache) array(r reading) valueArray {
	return c.arrays.get(r, func() valueArray {
		pages := int64(c.terms/pageIDs + 2)
		if !c.take(8 * pages) {
			return noValues
		}
		return newValueArray(pages)
	})
}

// valueReader turns ids into values, for one worker.
type valueReader struct {
	reading
	graph    *Graph
	snapshot *store.Snapshot
	cache    *valueCache
	array    valueArray
	missed   []int32
	wanted   []store.ID
	key      []byte
}

// wordForm returns how the values of a type are held, if a valueReader can read them.
func wordForm(t *value.Type) (column.Form, bool) {
	switch t {
	case value.Numeric:
		return column.Decimal, true
	case value.Float8:
		return column.Float, true
	case value.Int2, value.Int4, value.Int8, value.Bool, value.Date, value.Timestamp, value.TimestampTZ:
		return column.Int, true
	}
	return column.Boxed, false
}

func (r *valueReader) bind(g *Graph, snap *store.Snapshot) {
	if r.snapshot == snap && r.cache == g.values.Load() {
		return
	}
	r.graph, r.snapshot, r.cache, r.array = g, snap, g.valueCache(snap), noValues
	if r.cache != nil {
		r.array = r.cache.array(r.reading)
	}
}

// read gives the value of each id, and NULL for 0. It reports false if a term does not fit
// the type, or its value no word. The ids must not be in dst.
func (r *valueReader) read(dst *column.Vector, ids []store.ID) bool {
	form, _ := wordForm(r.typ)
	words := dst.Reset(form, len(ids))
	r.missed = r.array.gather(words, ids, r.missed[:0])
	if len(r.missed) >= leastPrefetched {
		r.prefetch(ids)
	}
	for _, i := range r.missed {
		var ok bool
		if ids[i] == 0 {
			dst.SetNull(int(i))
		} else if words[i], ok = r.word(ids[i]); !ok {
			return false
		}
	}
	if form == column.Decimal {
		unpackDecimals(dst)
	}
	return true
}

// gather gives the words that the array has, and appends the places of the others to missed.
func (a valueArray) gather(words []int64, ids []store.ID, missed []int32) []int32 {
	last, complete := store.ID(len(a)-1), true
	words = words[:len(ids)]
	for i, id := range ids {
		cached := a[min(id/pageIDs, last)].Load()[id%pageIDs].Load()
		if words[i] = cached ^ known; cached == 0 {
			complete = false
		}
	}
	if complete {
		return missed
	}
	missed = column.Resize(missed, len(words))
	n := 0
	for i, w := range words {
		missed[n] = int32(i)
		n += column.Bit(w == known)
	}
	return missed[:n]
}

func (r *valueReader) prefetch(ids []store.ID) {
	r.wanted = r.wanted[:0]
	for _, i := range r.missed {
		if ids[i] != 0 {
			r.wanted = append(r.wanted, ids[i])
		}
	}
	r.snapshot.PrefetchKeys(r.wanted, 1)
}

func unpackDecimals(v *column.Vector) {
	const mask = 1<<scaleBits - 1
	some, all := int64(0), int64(mask)
	if len(v.Nulls) == 0 {
		for _, w := range v.Words {
			some, all = some|w, all&w
		}
	}
	for i, null := range v.Nulls {
		some, all = some|v.Words[i], all&(v.Words[i]|-int64(column.Bit(null)))
	}
	if v.Scale = uint8(some & mask); some&mask == all {
		for i := range v.Words {
			v.Words[i] >>= scaleBits
		}
		return
	}
	v.Shown = column.Resize(v.Shown, len(v.Words))
	for i, w := range v.Words {
		v.Words[i], v.Shown[i] = w>>scaleBits, uint8(w&mask)
	}
	v.Align()
}

// word returns the value of an id as the cache holds it.
func (r *valueReader) word(id store.ID) (int64, bool) {
	last := store.ID(len(r.array) - 1)
	page := r.array[min(id/pageIDs, last)].Load()
	if cached := page[id%pageIDs].Load(); cached != 0 {
		return cached ^ known, true
	}
	r.key = r.snapshot.AppendKey(r.key[:0], id)
	word, ok := r.decode(asString(r.key))
	if ok && id/pageIDs < last {
		if page == &blankPage {
			page = r.addPage(id)
		}
		page[id%pageIDs].Store(word ^ known)
	}
	return word, ok
}

func (r *valueReader) addPage(id store.ID) *valuePage {
	page, slot := new(valuePage), &r.array[id/pageIDs]
	if !r.cache.take(8 * pageIDs) {
		r.graph.replaceValues(r.cache, r.snapshot)
		r.array = noValues
	} else if !slot.CompareAndSwap(&blankPage, page) {
		return slot.Load()
	}
	return page
}

func (r *valueReader) decode(key string) (int64, bool) {
	text, class := rdf.KeyText(key), rdf.KeyGroup(key).Class()
	if r.fromText || class == rdf.ClassInteger || class == rdf.ClassDecimal {
		if digits, scale, plain := plainDecimal(text); plain && r.typ == value.Numeric {
			return digits<<scaleBits | scale, true
		} else if plain && r.typ == value.Int8 && scale == 0 {
			return digits, true
		}
	}
	var v value.Value
	var ok bool
	if r.fromText {
		v, ok = parse(text, r.typ, nil)
	} else {
		v, ok = convert(key, r.typ, nil)
	}
	switch {
	case v.IsFloat():
		return int64(math.Float64bits(v.Float())), ok
	case v.IsNumeric():
		digits, scale, fits := column.DecimalParts(v)
		return digits<<scaleBits | int64(scale), ok && fits && digits<<scaleBits>>scaleBits == digits
	}
	return v.Int(), ok
}

// plainDecimal reads a short number that has only a minus, digits, and a point between them.
func plainDecimal(text string) (digits, scale int64, ok bool) {
	const maxLength = 17
	negative := len(text) > 1 && text[0] == '-'
	if negative {
		text = text[1:]
	}
	for i := range len(text) {
		switch c := text[i]; {
		case c-'0' < 10:
			digits = 10*digits + int64(c-'0')
		case c == '.' && scale == 0 && i > 0 && i < len(text)-1:
			scale = int64(len(text) - 1 - i)
		default:
			return 0, 0, false
		}
	}
	if negative {
		digits = -digits
	}
	return digits, scale, text != "" && len(text) <= maxLength
}
