package exec

import (
	"database/sql/driver"
	"strconv"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// A term that the store lacks, or that was never looked up in it, has an id
// from store.FirstComputed on: a tag that says where it is kept, and an index.
const (
	tagShift           = 58
	indexMask store.ID = 1<<tagShift - 1
)

// Ids of the store and those with the first two tags are canonical: they are
// equal if and only if their terms are.
const (
	constantTag = store.FirstComputed + iota<<tagShift // kept while the snapshot stays
	internedTag                                        // kept for the run
	looseTag                                           // kept for the run
	passingTag                                         // kept for one batch
	naturalTag                                         // the index is an xsd:integer
)

// IsComputed reports whether an id belongs to a run and not to the store.
func IsComputed(id store.ID) bool { return id >= store.FirstComputed }

// terms holds the keys of computed terms.
type terms struct {
	lists [4]keyList // by tag
	// constantIDs and internedIDs map keys to canonical ids, the latter also to
	// those of the store, to save look-ups.
	constantIDs, internedIDs map[string]store.ID
	key                      []byte
}

// keyList stores keys in chunks that are never overwritten, so its strings may
// outlive it.
type keyList struct {
	keys        []string
	chunk       []byte
	bytes, seen int
}

const chunkBytes = 4 << 10

func (m *Machine) list(tag store.ID) *keyList { return &m.lists[(tag-store.FirstComputed)>>tagShift] }

// keep copies m.key to the list of a tag.
func (m *Machine) keep(tag store.ID) (store.ID, string) {
	l := m.list(tag)
	if len(m.key) > cap(l.chunk)-len(l.chunk) {
		l.chunk = make([]byte, 0, max(chunkBytes, len(m.key)))
	}
	start := len(l.chunk)
	l.chunk = append(l.chunk, m.key...)
	key := view(l.chunk[start:])
	l.keys = append(l.keys, key)
	const entryBytes = 64 // with its share of a map
	l.bytes += len(key) + entryBytes
	m.hold(&l.seen, max(l.seen, l.bytes))
	return tag + store.ID(len(l.keys)-1), key
}

// view returns the bytes as a string, which is valid while they are unchanged.
func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func (l *keyList) reset() {
	if len(l.keys) > 0 {
		clear(l.keys)
		l.keys, l.bytes = l.keys[:0], 0
	}
}

func (m *Machine) forgetConstants() {
	m.list(constantTag).reset()
	clear(m.constantIDs)
}

func (m *Machine) forgetComputed() {
	m.list(looseTag).reset()
	if l := m.list(internedTag); len(l.keys) > 0 {
		l.reset()
		clear(m.internedIDs)
	}
}

func (m *Machine) forgetPassing() { m.list(passingTag).reset() }

func (m *Machine) passingIsFull() bool { return m.list(passingTag).bytes > 256<<10 }

func (m *Machine) internConstant(term rdf.Term) store.ID {
	if term.IsZero() {
		return 0
	}
	m.key = rdf.AppendKey(m.key[:0], term)
	id, stored := m.snap.LookupKey(m.key)
	if !stored {
		id = m.remember(constantTag, &m.constantIDs, 0)
	}
	return id
}

// remember maps m.key to an id, or to a new one of the tag if id is 0.
func (m *Machine) remember(tag store.ID, ids *map[string]store.ID, id store.ID) store.ID {
	if known, ok := (*ids)[string(m.key)]; ok {
		return known
	}
	if *ids == nil {
		*ids = map[string]store.ID{}
	}
	fresh, key := m.keep(tag)
	if id == 0 {
		id = fresh
	}
	(*ids)[key] = id
	return id
}

// intern returns the canonical id of a term.
func (m *Machine) intern(term rdf.Term) store.ID {
	if term.IsZero() {
		return 0
	}
	m.key = rdf.AppendKey(m.key[:0], term)
	if id, stored := m.snap.LookupKey(m.key); stored {
		return id
	}
	if id, ok := m.constantIDs[string(m.key)]; ok {
		return id
	}
	return m.remember(internedTag, &m.internedIDs, 0)
}

// internValue is intern for values that are likely to come again.
func (m *Machine) internValue(v expr.Value) store.ID {
	if v.IsZero() {
		return 0
	}
	term := v.Term()
	m.key = rdf.AppendKey(m.key[:0], term)
	if id, ok := m.internedIDs[string(m.key)]; ok {
		return id
	}
	id := m.intern(term)
	const rememberedStored = 1 << 14
	if !IsComputed(id) && len(m.internedIDs) < rememberedStored {
		m.remember(internedTag, &m.internedIDs, id)
	}
	return id
}

// canonical returns the canonical id of the term that id stands for.
func (m *Machine) canonical(id store.ID) store.ID {
	if id < looseTag {
		return id
	}
	return m.internValue(expr.FromKey(m.Key(id)))
}

// place returns an id with the given tag for a value.
func (m *Machine) place(v expr.Value, tag store.ID) store.ID {
	if tag == internedTag || v.IsZero() {
		return m.internValue(v)
	}
	m.key = rdf.AppendKey(m.key[:0], v.Term())
	id, _ := m.keep(tag)
	return id
}

// placeCount is place for a number of solutions.
func (m *Machine) placeCount(n uint64, tag store.ID) store.ID {
	if n == unlimited {
		m.fail(ErrTooManySolutions)
	}
	if tag == internedTag || n > uint64(indexMask) {
		return m.place(expr.Uint(n), tag)
	}
	return naturalTag + store.ID(n)
}

// Key returns the key of a term, and "" for unbound.
func (m *Machine) Key(id store.ID) string {
	switch {
	case id == 0:
		return ""
	case !IsComputed(id):
		return m.snap.Key(id)
	case id >= naturalTag:
		return rdf.NewLiteral(m.Text(id), rdf.XSDInteger).Key()
	}
	return m.list(id &^ indexMask).keys[id&indexMask]
}

// Term returns the term of an id.
func (m *Machine) Term(id store.ID) rdf.Term { return rdf.DecodeKey(m.Key(id)) }

// Text returns a term as a SQL cell shows it.
func (m *Machine) Text(id store.ID) string {
	switch {
	case id >= naturalTag:
		return strconv.FormatUint(uint64(id&indexMask), 10)
	case id == 0 || IsComputed(id):
		return rdf.KeyText(m.Key(id))
	}
	return m.snap.Text(id)
}

// AppendText appends Text to dst.
func (m *Machine) AppendText(dst []byte, id store.ID) []byte {
	switch {
	case id >= naturalTag:
		return strconv.AppendUint(dst, uint64(id&indexMask), 10)
	case id == 0 || IsComputed(id):
		return append(dst, m.Text(id)...)
	}
	return m.snap.AppendText(dst, id)
}

// TextValue returns Text in an interface, without allocating for a hot term,
// and nil for unbound.
func (m *Machine) TextValue(id store.ID) driver.Value {
	switch {
	case id == 0:
		return nil
	case IsComputed(id):
		return m.Text(id)
	}
	return m.snap.TextValue(id)
}

// kind returns the kind of a term.
func (m *Machine) kind(id store.ID) rdf.Kind {
	if id == 0 || IsComputed(id) {
		return rdf.KeyGroup(m.Key(id)).Kind()
	}
	return m.snap.Group(id).Kind()
}
