package exec

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Strings whose language tags differ only in letter case are different terms, with
// different ids, but they match. Unless Plan.Twins is set no two of them are stored, so
// only a computed id can match another.

// hasOtherSpellings reports whether a term may match one with another id.
func (m *Machine) hasOtherSpellings(id store.ID) bool {
	return (IsComputed(id) || m.Plan.Twins) && m.isTagged(id)
}

func (m *Machine) isTagged(id store.ID) bool {
	if !IsComputed(id) {
		return m.snap.Group(id) == rdf.GroupLangString
	}
	return id < naturalTag && rdf.KeyGroup(m.Key(id)) == rdf.GroupLangString
}

// spellings returns the stored terms that a tagged string matches, until the next call.
func (m *Machine) spellings(id store.ID) []store.ID {
	m.spelled = m.snap.Spellings(m.spelled[:0], m.Term(id))
	return m.spelled
}

// fold returns the same id for all terms that match, a stored one if there is any.
func (m *Machine) fold(id store.ID) store.ID {
	if !m.hasOtherSpellings(id) {
		return id
	}
	if stored := m.spellings(id); len(stored) > 0 {
		return stored[0]
	}
	term := m.Term(id)
	term.Language = strings.ToLower(term.Language)
	return m.intern(term)
}

// matches takes canonical ids.
func (m *Machine) matches(a, b store.ID) bool {
	return a == b || (IsComputed(max(a, b)) || m.Plan.Twins) && m.areTwins(a, b)
}

func (m *Machine) areTwins(a, b store.ID) bool {
	if !m.isTagged(a) || !m.isTagged(b) {
		return false
	}
	x, y := m.Term(a), m.Term(b)
	return x.Value == y.Value && strings.EqualFold(x.Language, y.Language)
}

type binding struct {
	slot plan.Slot
	id   store.ID
}

// respell turns the tagged strings that the match is given into the stored ones. If there
// may be several, the variable is unbound and has those as its domain.
func (op *match) respell() {
	m := op.m
	for i := 0; i < len(op.domains) && len(op.given) > 0; i++ {
		if d := &op.domains[i]; d.respelled {
			d.respelled, d.run = false, 0
		}
	}
	op.given = op.given[:0]
	for _, slot := range op.objects {
		id := m.row[slot]
		if !m.hasOtherSpellings(id) {
			continue
		}
		if op.given = append(op.given, binding{slot, id}); !m.Plan.Twins {
			m.row[slot] = m.fold(id)
			continue
		}
		d := &op.domains[slices.IndexFunc(op.domains, func(d domain) bool { return d.slot == slot })]
		d.spellings = d.spellings[:0]
		for _, stored := range m.spellings(id) {
			d.spellings = append(d.spellings, idrange.Point(stored))
		}
		m.row[slot], d.spellings, d.respelled, d.run = 0, idrange.Normal(d.spellings), true, 0
	}
}

// restoreGiven undoes respell. In a solution, a variable keeps the stored spelling unless
// it is a parameter.
func (op *match) restoreGiven(inSolution bool) {
	for _, given := range op.given {
		if !inSolution || op.m.row[given.slot] == 0 || op.m.pinned[given.slot] > 0 {
			op.m.row[given.slot] = given.id
		}
	}
}

// respell lists the pairs of ends to search for, if an end has other spellings.
func (w *walk) respell() {
	m, subject, object := w.m, w.m.id(w.node.Subject), w.m.id(w.node.Object)
	w.ends, w.pairs = [2]store.ID{subject, object}, w.pairs[:0]
	if !m.hasOtherSpellings(subject) && !m.hasOtherSpellings(object) {
		return
	}
	w.search = w.searches[0]
	w.search.enter(m.id(w.node.Graph))
	nodes := func(end, other store.ID) []store.ID {
		if !m.hasOtherSpellings(end) {
			return []store.ID{end}
		}
		if found := slices.DeleteFunc(slices.Clone(m.spellings(end)), func(id store.ID) bool { return !w.isNode(id) }); len(found) > 0 {
			return found
		}
		// Only a path of no steps is left.
		if other != 0 {
			end = m.fold(end)
		}
		return []store.ID{end}
	}
	objects := nodes(object, subject)
	for _, s := range nodes(subject, object) {
		for _, o := range objects {
			if w.node.Subject != w.node.Object || s == o {
				w.pairs = append(w.pairs, [2]store.ID{s, o})
			}
		}
	}
	w.nextPair()
}

func (w *walk) nextPair() {
	last := len(w.pairs) - 1
	w.ends, w.pairs = w.pairs[last], w.pairs[:last]
}
