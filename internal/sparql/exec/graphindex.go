package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// graphIndex tells which named graphs can match a triple pattern once one of its
// variables is bound. Without it, joining GRAPH ?g with other solutions would
// try every graph for each of them. It is built when trying has cost as much as
// reading the store would.
type graphIndex struct {
	// source is the match that every solution in a graph starts from, or nil.
	source *match
	active plan.Slot
	run    uint64
	tried  uint64

	// terms chains the numbers of the graphs by the term that they have for slot.
	terms      *index
	slot       plan.Slot
	candidates []store.ID
	size, seen int
}

// leastIndexedGraphs is the number of graphs that it is always cheap to try.
const leastIndexedGraphs = 32

// graphs returns the named graphs worth trying under the row's bindings.
func (x *graphIndex) graphs(m *Machine) []store.ID {
	all := m.namedGraphs()
	if x.source == nil || len(all) < leastIndexedGraphs {
		return all
	}
	if x.run != m.run {
		x.run, x.tried, x.terms = m.run, 0, nil
	}
	if x.tried += uint64(len(all)); x.terms == nil && x.tried > m.snap.Size()+uint64(len(all)) {
		x.build(m, all)
	}
	if x.terms == nil || m.row[x.slot] == 0 {
		return all
	}
	x.candidates = x.candidates[:0]
	if key, found := x.terms.keys.Find(m.row[x.slot : x.slot+1]); found {
		for at := x.terms.first[key]; at != 0; at = x.terms.following[at-1] {
			x.candidates = append(x.candidates, all[x.terms.rows[at-1]])
		}
	}
	return x.candidates
}

func (x *graphIndex) build(m *Machine, all []store.ID) {
	for _, t := range x.source.triples {
		dim := slices.IndexFunc(t.free, func(slot plan.Slot) bool { return m.row[slot] != 0 && !slices.Contains(m.Plan.Args, slot) })
		if dim < 0 || t.Graph != x.active {
			continue
		}
		x.terms, x.slot, x.size = newIndex([]byte{1}), t.free[dim], 0
		for number, graph := range all {
			t.sliceConstants(m, graph)
			for term := range t.base.Keys(dim) {
				m.tick()
				x.terms.add([]store.ID{term}, number)
				x.size += indexEntryBytes + 8
			}
			m.tick()
			m.hold(&x.seen, x.size)
		}
		return
	}
}
