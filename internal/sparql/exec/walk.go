package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// walk matches a repeating path, by searching from an end that is known, or
// else from each node that it can start at.
type walk struct {
	m        *Machine
	node     *plan.Walk
	need     plan.Set
	anyCount bool
	searches [2]*search // forward and backward
	// firstStates are those of the forward automaton before any step.
	firstStates []int

	search     *search
	start, end plan.Slot
	// startFree and endFree tell which ends the walk binds.
	startFree, endFree bool
	// at is the next end to give, or -1 when the start is used up.
	at int

	// sources has the edge maps that still hold starts, from nextSource on in the first.
	sources    []hypertrie.Edges
	nextSource store.ID
	tried      idset.Bitmap
	seen       int
}

func (b *builder) walk(n *plan.Walk, d demand) operator {
	w := &walk{m: b.m, node: n, need: d.need, anyCount: d.anyCount}
	w.searches = [2]*search{newSearch(b.m, newAutomaton(n, false)), newSearch(b.m, newAutomaton(n, true))}
	w.firstStates = w.searches[0].first()
	return w
}

// isGiven reports whether an end is a term of the query, and not a variable that
// has been joined with one.
func (w *walk) isGiven(end plan.Slot) bool { return !end.IsVariable() || w.m.pinned[end] > 0 }

func (w *walk) open() {
	m := w.m
	w.search, w.start, w.end = w.searches[0], w.node.Subject, w.node.Object
	// A given end stays the same for many rows, which then share one search.
	if m.id(w.end) != 0 && (m.id(w.start) == 0 || w.isGiven(w.end) && !w.isGiven(w.start)) {
		w.search, w.start, w.end = w.searches[1], w.end, w.start
	}
	w.search.enter(m.id(w.node.Graph))
	start := m.id(w.start)
	w.startFree, w.endFree, w.at = start == 0, m.id(w.end) == 0 && w.end != w.start, -1
	if w.startFree {
		w.listSources()
		return
	}
	// Between two variables, a path of no steps matches only the graph's nodes.
	if w.isGiven(w.start) || !slices.Contains(w.firstStates, accepting) || w.isNode(start) {
		w.search.from(start)
		w.at = 0
	}
}

func (w *walk) isNode(id store.ID) bool {
	return !w.search.graph.Slice(0, id).Empty() || !w.search.graph.Slice(2, id).Empty()
}

func (w *walk) listSources() {
	s := w.search
	w.sources, w.nextSource = w.sources[:0], 0
	w.tried.Clear()
	if slices.Contains(w.firstStates, accepting) {
		w.sources = append(w.sources, s.graph.Edges(0), s.graph.Edges(2))
		return
	}
	for _, state := range w.firstStates {
		for i := range s.frontiers[state].steps {
			w.sources = append(w.sources, s.frontiers[state].steps[i].sources)
		}
	}
}

// nextStart begins a search from another node, if there is one.
func (w *walk) nextStart() bool {
	for last := len(w.sources) - 1; last >= 0; last = len(w.sources) - 1 {
		w.m.tick()
		start, ok := w.sources[last].Next(w.nextSource)
		if !ok {
			w.sources, w.nextSource = w.sources[:last], 0
			continue
		}
		if w.nextSource = start + 1; w.tried.Add(start) {
			w.m.hold(&w.seen, w.tried.Bytes())
			w.m.row[w.start], w.at = start, 0
			w.search.from(start)
			return true
		}
	}
	return false
}

func (w *walk) next() uint64 {
	for w.at >= 0 || w.startFree && w.nextStart() {
		if n := w.nextEnd(); n > 0 {
			return n
		}
	}
	if w.startFree {
		w.m.row[w.start] = 0
	}
	if w.endFree {
		w.m.row[w.end] = 0
	}
	return 0
}

// nextEnd gives a solution for the current start, if it has another.
func (w *walk) nextEnd() uint64 {
	s, at := w.search, w.at
	w.at = -1
	if !w.endFree {
		return uint64(mark(s.finds(w.m.id(w.end))))
	}
	counting := !w.need.Has(w.end)
	for more := true; more && (at >= len(s.found()) || counting && !w.anyCount); {
		more = s.advance()
	}
	if counting || at == len(s.found()) {
		return uint64(len(s.found()) - at)
	}
	w.m.tick()
	w.m.row[w.end], w.at = s.found()[at], at+1
	return 1
}
