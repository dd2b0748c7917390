package idrange

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Groups is a set of groups of terms.
type Groups uint64

var groupBits = func() (bits [256]Groups) {
	for i, g := range groups {
		bits[g] = 1 << i
	}
	return bits
}()

// Has reports whether the set holds a group.
func (s Groups) Has(g rdf.Group) bool { return s&groupBits[g] != 0 }

// IDs returns those of the groups' terms.
func (l *Layout) IDs(s Groups) Set { return l.groupsWhere(s.Has) }

// GroupsOf returns the groups that an edge map has keys of, at the cost of a step for each.
func (l *Layout) GroupsOf(edges *hypertrie.Edges) (found Groups) {
	for id, ok := edges.Next(1); ok; {
		g := l.snap.Group(id)
		_, last := store.DeltaRange(g)
		if found |= groupBits[g]; id < l.snap.SortedEnd() {
			last = l.Sorted(g).High
		}
		id, ok = edges.Next(last + 1)
	}
	return found
}

// mismatches has, for each group, those that an ordering operator or = warns of beside it.
var mismatches = func() (table [256]struct{ ordering, equality Groups }) {
	isDate := func(g rdf.Group) bool { return g.Class() >= rdf.ClassDate }
	for _, own := range groups {
		for _, g := range slices.DeleteFunc(slices.Clone(groups), func(g rdf.Group) bool { return isLiteral(g) != isLiteral(own) }) {
			// A tagged string's range leaves out the other languages.
			if !mayCompare(g, own) || !isLiteral(own) || own == rdf.GroupLangString {
				table[own].ordering |= groupBits[g]
			}
			if !mayCompare(g, own) && isDate(g) && isDate(own) {
				table[own].equality |= groupBits[g]
			}
		}
	}
	return table
}()
