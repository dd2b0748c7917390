package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/operator"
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
	tried  uint64

	// pairs has each term that a graph has for slot, and that graph. It is nil until built.
	pairs      *table
	byTerm     operator.Lookup
	slot       plan.Slot
	candidates []store.ID
}

// leastIndexedGraphs is the number of graphs that it is always cheap to try.
const leastIndexedGraphs = 32

// graphs returns the named graphs worth trying under the row's bindings.
func (x *graphIndex) graphs(m *Machine) []store.ID {
	all := m.namedGraphs()
	if x.source == nil || len(all) < leastIndexedGraphs {
		return all
	}
	if x.tried += uint64(len(all)); x.pairs == nil && x.tried > m.snap.Size()+uint64(len(all)) {
		x.build(m, all)
	}
	if x.pairs == nil || m.row[x.slot] == 0 || m.hasOtherSpellings(m.row[x.slot]) {
		return all
	}
	x.candidates = x.candidates[:0]
	x.byTerm.Seek([]int64{int64(m.row[x.slot])})
	for b, row := x.byTerm.Next(); b != nil; b, row = x.byTerm.Next() {
		x.candidates = append(x.candidates, store.ID(b.Columns[1].Words[row]))
	}
	return x.candidates
}

func (x *graphIndex) build(m *Machine, all []store.ID) {
	for _, t := range x.source.triples {
		dim := slices.IndexFunc(t.free, func(slot plan.Slot) bool { return m.row[slot] != 0 && !slices.Contains(m.Plan.Args, slot) })
		if dim < 0 || t.Graph != x.active {
			continue
		}
		x.slot = t.free[dim]
		x.pairs = new(m.newTable([]plan.Slot{x.slot, x.active}))
		for _, graph := range all {
			t.sliceConstants(m, graph)
			for term := range t.base.Keys(dim) {
				x.pairs.addUnbound()
				x.pairs.set(0, term)
				x.pairs.set(1, graph)
				x.pairs.rowAdded(m)
			}
			m.tick()
		}
		x.pairs.flush()
		x.byTerm.Load(x.pairs.spool, []int{0})
		return
	}
}

func (x *graphIndex) clear() {
	if x.pairs != nil {
		x.byTerm.Release()
		x.pairs.clear()
	}
	x.tried, x.pairs = 0, nil
}
