package store

import (
	"crypto/rand"
	"database/sql/driver"
	"strings"
	"unsafe"

	"github.com/tpgwire/tpgwire/dict"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
)

// ID stands for a term within one generation. 0 is no term, or the default graph.
// Main's terms are numbered from 1 in key order. A delta term's id has its
// rdf.Group above the low 48 bits, which go on counting where main's ids end.
type ID = hypertrie.Key

const (
	// DefaultGraph is the id of the default graph.
	DefaultGraph ID = 0
	// FirstComputed is the first of the ids that the store never uses.
	FirstComputed ID = 1 << 61

	groupShift = 48
	countMask  = 1<<groupShift - 1
)

// DeltaRange returns the ids, inclusive, that the delta terms of a group can have.
func DeltaRange(g rdf.Group) (low, high ID) {
	low = ID(g) << groupShift
	return low, low | countMask
}

// NewBlank returns a blank node that no store has.
func NewBlank() rdf.Term { return rdf.NewBlank("u" + strings.ToLower(rand.Text()[:20])) }

// find is for the writer.
func (g *generation) find(key []byte) (ID, bool) {
	if id, ok := g.terms.ids[string(key)]; ok || len(key) == 0 {
		return id, true
	}
	return g.findInMain(key)
}

// intern is for the writer.
func (g *generation) intern(key []byte) ID {
	if id, ok := g.find(key); ok {
		return id
	}
	return g.terms.add(string(key), g.sortedEnd)
}

// forgetLaterTerms is for the writer, when it goes back to this snapshot.
func (s *Snapshot) forgetLaterTerms() { s.main.terms.keepOnly(&s.delta) }

func (g *generation) findInMain(key []byte) (ID, bool) {
	if rank, found := g.dictionary.Lookup(key); found {
		return ID(rank) + 1, true
	}
	return 0, false
}

// Lookup returns a term's id. A term may have one without being in any statement.
func (s *Snapshot) Lookup(t rdf.Term) (ID, bool) {
	var buffer [192]byte
	return s.LookupKey(rdf.AppendKey(buffer[:0], t))
}

// LookupKey is Lookup for a term's key.
func (s *Snapshot) LookupKey(key []byte) (ID, bool) {
	if len(key) == 0 {
		return 0, true
	}
	if id, ok := s.main.findInMain(key); ok || s.delta.live == 0 {
		return id, ok
	}
	id, ok, orphaned := s.main.terms.lookup(key, &s.delta)
	if orphaned {
		id, ok = s.ownIDs()[string(key)]
	}
	if !ok || !s.hasTerm(id) {
		return 0, false
	}
	return id, true
}

// ownIDs is for a snapshot that has outlived the rollback of its terms.
func (s *Snapshot) ownIDs() map[string]ID {
	if ids := s.orphanIDs.Load(); ids != nil {
		return *ids
	}
	ids := make(map[string]ID, s.delta.live)
	for at, key := range s.delta.from(0) {
		ids[key] = deltaID(key, s.main.sortedEnd, at)
	}
	s.orphanIDs.Store(&ids)
	return ids
}

func (s *state) hasTerm(id ID) bool {
	return id < s.main.sortedEnd || id > countMask && id < FirstComputed && id&countMask-s.main.sortedEnd < ID(s.delta.count)
}

// deltaKey is for any id that is not main's.
func (s *state) deltaKey(id ID) string {
	if id == 0 {
		return ""
	}
	if !s.hasTerm(id) {
		panic(s.main.strayID(id))
	}
	return s.delta.key(int(id&countMask - s.main.sortedEnd))
}

func (s *state) inMain(id ID) bool { return id-1 < s.main.sortedEnd-1 }

// Key returns a term's key. Like all strings of a snapshot, it may be kept.
func (s *Snapshot) Key(id ID) string {
	if s.inMain(id) {
		return s.decoded(id).key
	}
	return s.deltaKey(id)
}

// Term returns the term with the given id.
func (s *Snapshot) Term(id ID) rdf.Term { return rdf.DecodeKey(s.Key(id)) }

// Text returns a term's text as a SQL cell shows it.
func (s *Snapshot) Text(id ID) string { return rdf.KeyText(s.Key(id)) }

// TextValue is Text as a boxed string, and nil for the id 0. It allocates nothing
// for a term that was lately asked for.
func (s *Snapshot) TextValue(id ID) driver.Value {
	if id == 0 {
		return nil
	}
	return s.decoded(id).text
}

// AppendKey appends a term's key, in constant time and without the cache.
func (s *Snapshot) AppendKey(dst []byte, id ID) []byte {
	if s.inMain(id) {
		return s.main.dictionary.AppendKey(dst, dict.ID(id-1))
	}
	return append(dst, s.deltaKey(id)...)
}

// PrefetchKeys speeds up AppendKey and AppendText for rows of so many ids.
func (s *Snapshot) PrefetchKeys(rows []ID, width int) {
	var ranks [128]dict.ID
	n := 0
	for i, id := range rows {
		if i >= width && id == rows[i-width] {
			continue
		}
		if ranks[n], n = dict.ID(id-1), n+1; n == len(ranks) {
			s.main.dictionary.Prefetch(ranks[:])
			n = 0
		}
	}
	s.main.dictionary.Prefetch(ranks[:n])
}

// AppendText appends a term's text, in constant time and without the cache.
func (s *Snapshot) AppendText(dst []byte, id ID) []byte {
	start := len(dst)
	dst = s.AppendKey(dst, id)
	key := dst[start:]
	length := len(rdf.KeyText(unsafe.String(unsafe.SliceData(key), len(key))))
	return append(dst[:start], key[len(key)-length:]...)
}

// Group returns a term's group without decoding it, and 0 for the id 0.
func (s *Snapshot) Group(id ID) rdf.Group {
	if !s.inMain(id) {
		return rdf.Group(id >> groupShift)
	}
	spans := s.main.groups()
	for id >= spans[0].end {
		spans = spans[1:]
	}
	return spans[0].group
}

// SortedGroup returns the first of main's ids in a group, and the id after its last.
func (s *Snapshot) SortedGroup(g rdf.Group) (first, end ID) {
	first = 1
	for _, span := range s.main.groups() {
		if span.group == g {
			return first, span.end
		} else if span.group < g {
			first = span.end
		}
	}
	return first, first
}

// groupSpan ends main's ids of one group.
type groupSpan struct {
	group rdf.Group
	end   ID
}

func (g *generation) findGroups() (spans []groupSpan) {
	for rank := dict.ID(0); uint64(rank) < g.dictionary.Len(); {
		key := g.dictionary.AppendKey(nil, rank)
		if len(key) == 0 || key[0] == 0xFF {
			panic(g.badTerm(ID(rank) + 1))
		}
		rank, _ = g.dictionary.Seek([]byte{key[0] + 1})
		spans = append(spans, groupSpan{rdf.Group(key[0]), ID(rank) + 1})
	}
	return spans
}

// SortedEnd returns the id after main's last.
func (s *Snapshot) SortedEnd() ID { return s.main.sortedEnd }

// HasDeltaTerms reports whether any term has an id beyond SortedEnd.
func (s *Snapshot) HasDeltaTerms() bool { return s.delta.live > 0 }

// HasOutsizedDeltaTerms reports whether a delta term is [rdf.Outsized].
func (s *Snapshot) HasOutsizedDeltaTerms() bool { return s.delta.outsized }

// Seek returns main's first id whose key is at or above key, or SortedEnd.
func (s *Snapshot) Seek(key []byte) ID {
	rank, _ := s.main.dictionary.Seek(key)
	return ID(rank) + 1
}
