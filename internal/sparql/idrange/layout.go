package idrange

import (
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
)

var groups = rdf.Groups()

// Layout tells where a snapshot's groups of terms lie among the ids.
type Layout struct{ snap *store.Snapshot }

// Reset points l at a snapshot.
func (l *Layout) Reset(snap *store.Snapshot) { l.snap = snap }

// between returns the ids of the sorted dictionary's terms with keys in a range.
func (l *Layout) between(keys rdf.KeyRange) Range {
	return Range{Low: l.snap.Seek([]byte(keys.Low)), High: l.snap.Seek([]byte(keys.High)) - 1}
}

// Sorted returns the ids of a group's terms in the sorted dictionary.
func (l *Layout) Sorted(g rdf.Group) Range {
	first, end := l.snap.SortedGroup(g)
	return Range{Low: first, High: end - 1}
}

// added returns the ids, in no order of value, that a group's terms have if they
// were added since the dictionary was sorted.
func (l *Layout) added(g rdf.Group) Set {
	if !l.snap.HasDeltaTerms() {
		return nil
	}
	low, high := store.DeltaRange(g)
	return Set{{Low: low, High: high}}
}

// group returns the ids of all terms of a group.
func (l *Layout) group(g rdf.Group) Set { return l.withAdded(g, l.Sorted(g)) }

func (l *Layout) withAdded(g rdf.Group, sorted Range) Set { return Normal(append(l.added(g), sorted)) }

func (l *Layout) addedWhere(pick func(rdf.Group) bool) Set {
	var ranges []Range
	for _, g := range groups {
		if pick(g) {
			ranges = append(ranges, l.added(g)...)
		}
	}
	return Normal(ranges)
}

func (l *Layout) groupsWhere(pick func(rdf.Group) bool) Set {
	ranges := l.addedWhere(pick)
	for _, g := range groups {
		if pick(g) {
			ranges = append(ranges, l.Sorted(g))
		}
	}
	return Normal(ranges)
}

// Ordered returns the run of ids around id whose order is that of their values,
// and false if there is none.
func (l *Layout) Ordered(id store.ID) (Range, bool) {
	if id == 0 || id >= l.snap.SortedEnd() {
		return Range{}, false
	}
	g := l.snap.Group(id)
	return l.Sorted(g), g.Ordered()
}
