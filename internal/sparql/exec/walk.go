package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/column"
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
	// firstStates are those of each automaton before any step.
	firstStates [2][]int
	// conditions are tested further up. Those on a start save its search.
	conditions []*condition

	// repeats counts the subjects that the last object has come with in this run.
	lastSubject, lastObject store.ID
	repeats                 int
	run                     uint64

	// ends are the subject and the object, or 0, and pairs their other spellings still to try.
	ends  [2]store.ID
	pairs [][2]store.ID

	search     *search
	first      []int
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

func (b *builder) walk(n *plan.Walk, d demand) iterator {
	w := &walk{m: b.m, node: n, need: d.need, anyCount: d.anyCount}
	w.searches = [2]*search{newSearch(b.m, newAutomaton(n, false)), newSearch(b.m, newAutomaton(n, true))}
	w.firstStates = [2][]int{w.searches[0].first(), w.searches[1].first()}
	return w
}

// isGiven reports whether an end is a term of the query, and not a variable that
// has been joined with one.
func (w *walk) isGiven(end plan.Slot) bool { return !end.IsVariable() || w.m.pinned[end] > 0 }

func (w *walk) startsAtObject() bool {
	subject, object := w.node.Subject, w.node.Object
	if w.m.id(object) == 0 {
		return w.m.id(subject) == 0 && w.candidates(object) < w.candidates(subject)
	}
	if w.run != w.m.run || w.lastObject != w.m.id(object) {
		w.run, w.lastObject, w.repeats = w.m.run, w.m.id(object), 0
	}
	if w.lastSubject != w.m.id(subject) {
		w.lastSubject = w.m.id(subject)
		w.repeats++
	}
	// An end that stays the same for many rows lets them share one search.
	return w.m.id(subject) == 0 || w.isGiven(object) && !w.isGiven(subject) || w.repeats > mostForwardSearches
}

const mostForwardSearches = 16

// candidates ranks an end by how many terms its conditions may leave it.
func (w *walk) candidates(end plan.Slot) uint64 {
	fewest := uint64(unlimited)
	for _, c := range w.conditions {
		if c.hasOnly && c.only == end {
			c.prepare()
			var count uint64
			for _, r := range c.candidates {
				count += uint64(r.High-r.Low) + 1
			}
			fewest = min(fewest, count)
		}
	}
	return fewest
}

func (w *walk) admitsStart() bool {
	return !slices.ContainsFunc(w.conditions, func(c *condition) bool { return c.hasOnly && c.only == w.start && !c.holds() })
}

func (w *walk) id(end plan.Slot) store.ID {
	id := w.ends[column.Bit(end == w.node.Object)]
	if id == 0 {
		return w.m.id(end) // the walk may have bound it
	}
	return id
}

func (w *walk) open() {
	w.respell()
	w.openEnds()
}

func (w *walk) openEnds() {
	m := w.m
	w.search, w.first, w.start, w.end = w.searches[0], w.firstStates[0], w.node.Subject, w.node.Object
	if w.startsAtObject() {
		w.search, w.first, w.start, w.end = w.searches[1], w.firstStates[1], w.end, w.start
	}
	w.search.enter(m.id(w.node.Graph))
	start := w.id(w.start)
	w.startFree, w.endFree, w.at = start == 0, w.id(w.end) == 0 && w.end != w.start, -1
	if w.startFree {
		w.listSources()
		return
	}
	// Between two variables, a path of no steps matches only the graph's nodes.
	if w.isGiven(w.start) || w.isGiven(w.end) || !slices.Contains(w.first, accepting) || w.isNode(start) {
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
	if slices.Contains(w.first, accepting) {
		w.sources = append(w.sources, s.graph.Edges(0), s.graph.Edges(2))
		return
	}
	for _, state := range w.first {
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
		if w.nextSource, w.m.row[w.start] = start+1, start; w.admitsStart() && w.tried.Add(start) {
			w.m.hold(&w.seen, w.tried.Bytes())
			w.at = 0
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
	if len(w.pairs) == 0 {
		return 0
	}
	w.nextPair()
	w.openEnds()
	return w.next()
}

// nextEnd gives a solution for the current start, if it has another.
func (w *walk) nextEnd() uint64 {
	s, at := w.search, w.at
	w.at = -1
	if !w.endFree {
		return uint64(column.Bit(s.finds(w.id(w.end))))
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
