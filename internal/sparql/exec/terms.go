package exec

import (
	"database/sql/driver"
	"strconv"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// A term that the store lacks, or that was never looked up in it, has an id
// from store.FirstComputed on: a tag that says where it is kept, and an index.
const (
	tagShift           = 58
	indexMask store.ID = 1<<tagShift - 1
	// onDisk marks the index of a term that is kept for the run as a place among the spilled.
	onDisk store.ID = 1 << (tagShift - 1)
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
	// spilled has the terms kept for the run that came after termMemory was full.
	spilled    *operator.Texts
	termMemory operator.Account
	// passingSeen and constantsSeen are the memory held for the lists that cannot spill.
	passingSeen, constantsSeen int
}

// chunks stores strings in memory that is never overwritten, so they may outlive it.
type chunks struct{ chunk []byte }

func (c *chunks) keep(text []byte) string { return c.keepString(view(text)) }

func (c *chunks) keepString(text string) string {
	const chunkBytes = 4 << 10
	if len(text) > cap(c.chunk)-len(c.chunk) {
		c.chunk = make([]byte, 0, max(chunkBytes, len(text)))
	}
	start := len(c.chunk)
	c.chunk = append(c.chunk, text...)
	return view(c.chunk[start:])
}

type keyList struct {
	chunks
	keys  []string
	bytes int
}

func (m *Machine) list(tag store.ID) *keyList { return &m.lists[(tag-store.FirstComputed)>>tagShift] }

// lastingBytes returns the memory of the terms that are kept for the run.
func (m *Machine) lastingBytes() int64 {
	return int64(m.list(internedTag).bytes + m.list(looseTag).bytes)
}

// keep copies m.key to the list of a tag, or to disk. It returns the copy in memory.
func (m *Machine) keep(tag store.ID) (store.ID, string) {
	if m.spilled != nil && tag == looseTag {
		return tag | onDisk | store.ID(m.spilled.Add(m.key)), ""
	}
	l := m.list(tag)
	key := l.keep(m.key)
	l.keys = append(l.keys, key)
	const entryBytes = 64 // with its share of a map
	switch l.bytes += len(key) + entryBytes; {
	case tag == passingTag:
		m.hold(&m.passingSeen, max(m.passingSeen, l.bytes))
	case tag == constantTag:
		m.hold(&m.constantsSeen, max(m.constantsSeen, l.bytes))
	case !m.termMemory.Fits(m.lastingBytes()):
		m.spilled = m.shared.NewTexts()
	}
	return tag + store.ID(len(l.keys)-1), key
}

// keepNew returns a canonical id for m.key, which no other term can equal.
func (m *Machine) keepNew() store.ID {
	if m.spilled != nil {
		return internedTag | onDisk | store.ID(m.spilled.Add(m.key))
	}
	id, _ := m.keep(internedTag)
	return id
}

func isSpilled(id store.ID) bool { return id >= internedTag && id < passingTag && id&onDisk != 0 }

// fetch replaces the ids of spilled terms with passing ones, whose reading cannot fail.
func (m *Machine) fetch(ids []store.ID) {
	for i, id := range ids {
		if isSpilled(id) {
			ids[i] = m.placeKey(m.Key(id), passingTag)
		}
	}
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
	m.spilled = nil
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
	if m.spilled != nil && tag == internedTag {
		if id == 0 {
			id = tag | onDisk | store.ID(m.spilled.Intern(m.key))
		}
		return id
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
	return m.internKey()
}

// internKey returns the canonical id of m.key.
func (m *Machine) internKey() store.ID {
	if id, stored := m.snap.LookupKey(m.key); stored {
		return id
	}
	if id, ok := m.constantIDs[string(m.key)]; ok {
		return id
	}
	return m.remember(internedTag, &m.internedIDs, 0)
}

// internOften is internKey for terms that are likely to come again.
func (m *Machine) internOften() store.ID {
	if id, ok := m.internedIDs[string(m.key)]; ok {
		return id
	}
	id := m.internKey()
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
	return m.placeKey(m.Key(id), internedTag)
}

// place returns an id with the given tag for a value.
func (m *Machine) place(v expr.Value, tag store.ID) store.ID {
	if v.IsZero() {
		return 0
	}
	m.key = rdf.AppendKey(m.key[:0], v.Term())
	return m.placeOwnKey(tag)
}

// placeKey is place for a term's key, or "" for unbound.
func (m *Machine) placeKey(key string, tag store.ID) store.ID {
	if key == "" {
		return 0
	}
	m.key = append(m.key[:0], key...)
	return m.placeOwnKey(tag)
}

func (m *Machine) placeOwnKey(tag store.ID) store.ID {
	if tag == internedTag {
		return m.internOften()
	}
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
	case isSpilled(id):
		return m.spilled.At(operator.TextPlace(id & indexMask &^ onDisk))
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
