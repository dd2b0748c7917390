package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/store"
)

// search finds the nodes that a path leads to from one start, as far as it is
// asked to. It can be taken up again, so asking about the same start is cheap.
type search struct {
	m *Machine
	*automaton
	frontiers []frontier
	// active lists the states that have nodes to expand, and touched those that
	// have any.
	active, touched []int

	graph hypertrie.Node
	// graphID and epoch tell what the steps were opened for, and start and run
	// what the frontiers hold.
	graphID, start store.ID
	epoch, run     uint64

	child         hypertrie.Node
	leaf          hypertrie.Edges
	keys, between []store.ID
	size, seen    int
}

// frontier is the nodes reached in one state. Those before done are expanded.
type frontier struct {
	steps   []pathStep
	visited idset.Bitmap
	nodes   []store.ID
	done    int
	active  bool
	bytes   int
}

// pathStep is a move in a graph.
type pathStep struct {
	move
	// sources and targets are the two ends of the triples that it can follow.
	sources, targets hypertrie.Edges
	avoided          []store.ID
}

func newSearch(m *Machine, a *automaton) *search {
	s := &search{m: m, automaton: a, frontiers: make([]frontier, len(a.states))}
	for i, state := range a.states {
		for _, mv := range state.moves {
			s.frontiers[i].steps = append(s.frontiers[i].steps, pathStep{move: mv})
		}
	}
	return s
}

// enter opens the steps in a graph.
func (s *search) enter(graph store.ID) {
	m := s.m
	if s.epoch == m.epoch && s.graphID == graph {
		return
	}
	s.graph, s.run = m.graph(graph), 0
	for i := range s.frontiers {
		for j := range s.frontiers[i].steps {
			s.frontiers[i].steps[j].open(m, s.graph)
		}
	}
	s.epoch, s.graphID = m.epoch, graph
}

func (st *pathStep) open(m *Machine, node hypertrie.Node) {
	from, to := 0, 2
	if st.negated {
		st.avoided = st.avoided[:0]
		for _, predicate := range st.predicates {
			st.avoided = append(st.avoided, m.id(predicate))
		}
		slices.Sort(st.avoided)
	} else {
		node, to = node.Slice(1, m.id(st.predicates[0])), 1
	}
	if st.backward {
		from, to = to, from
	}
	st.sources.Open(&node, from)
	st.targets.Open(&node, to)
}

// from starts at a node, unless the search is from there already.
func (s *search) from(start store.ID) {
	if s.run == s.m.run && s.start == start {
		return
	}
	for _, state := range s.touched {
		f := &s.frontiers[state]
		f.visited.Clear()
		f.nodes, f.done, f.active = f.nodes[:0], 0, false
	}
	s.start, s.run, s.active, s.touched = start, s.m.run, s.active[:0], s.touched[:0]
	s.keys = append(s.keys[:0], start)
	s.reach(s.initial, s.keys)
}

// found returns the ends found so far.
func (s *search) found() []store.ID { return s.frontiers[accepting].nodes }

// finds reports whether the path leads to a node.
func (s *search) finds(end store.ID) bool {
	for !s.frontiers[accepting].visited.Has(end) {
		if !s.advance() {
			return false
		}
	}
	return true
}

func (s *search) reach(state int, nodes []store.ID) {
	f := &s.frontiers[state]
	before := len(f.nodes)
	if f.nodes = f.visited.AddAll(f.nodes, nodes); len(f.nodes) == before {
		return
	}
	if before == 0 {
		s.touched = append(s.touched, state)
	}
	if !f.active {
		f.active, s.active = true, append(s.active, state)
	}
	bytes := f.visited.Bytes() + 8*cap(f.nodes)
	s.size, f.bytes = s.size+bytes-f.bytes, bytes
	s.m.hold(&s.seen, s.size)
}

// advance expands a node or more, and reports false if there is none.
func (s *search) advance() bool {
	for len(s.active) > 0 {
		state := s.active[len(s.active)-1]
		f := &s.frontiers[state]
		if f.done == len(f.nodes) {
			f.active, s.active = false, s.active[:len(s.active)-1]
			continue
		}
		s.m.tick()
		if s.worthSweeping(state) {
			f.done = len(f.nodes)
			for i := range f.steps {
				s.sweep(state, &f.steps[i])
			}
			return true
		}
		node := f.nodes[f.done : f.done+1]
		f.done++
		for _, to := range s.states[state].free {
			s.reach(to, node)
		}
		for i := range f.steps {
			s.follow(&f.steps[i], node[0])
		}
		return true
	}
	return false
}

func (s *search) follow(st *pathStep, node store.ID) {
	if !st.sources.Descend(node, &s.child) {
		return
	}
	if !st.negated {
		s.reachAll(st.to, &s.child)
		return
	}
	dim := 0 // of the predicates, now that the source's is gone
	if st.backward {
		dim = 1
	}
	s.between = s.child.AppendKeys(s.between[:0], dim)
	for _, predicate := range s.between {
		if _, avoided := slices.BinarySearch(st.avoided, predicate); !avoided {
			ends := s.child.Slice(dim, predicate)
			s.reachAll(st.to, &ends)
		}
	}
}

func (s *search) reachAll(state int, ends *hypertrie.Node) {
	s.leaf.Open(ends, 0)
	for from := store.ID(0); ; from = s.keys[batchRows-1] + 1 {
		s.keys = s.leaf.AppendKeys(s.keys[:0], from, batchRows)
		if s.reach(state, s.keys); len(s.keys) < batchRows {
			return
		}
		s.m.poll()
	}
}

// worthSweeping reports whether a state whose steps all lead back to it has so many nodes
// to expand that it is quicker to work from the nodes it lacks.
func (s *search) worthSweeping(state int) bool {
	f := &s.frontiers[state]
	waiting := len(f.nodes) - f.done
	if waiting < 1024 || len(s.states[state].free) > 0 {
		return false
	}
	targets := 0
	for i := range f.steps {
		st := &f.steps[i]
		if st.to != state || st.negated {
			return false
		}
		targets += st.targets.MaxLen()
	}
	return 16*waiting > targets
}

// sweep expands all waiting nodes at once: it adds each missing node that is
// one step from a visited one, stopping at the first such neighbour.
func (s *search) sweep(state int, st *pathStep) {
	f := &s.frontiers[state]
	for from := store.ID(0); ; from = s.between[batchRows-1] + 1 {
		s.m.poll()
		s.between = st.targets.AppendKeys(s.between[:0], from, batchRows)
		for i, node := range s.between {
			if !f.visited.Has(node) && st.targets.Descend(node, &s.child) && s.touches(&f.visited) {
				s.reach(state, s.between[i:i+1])
			}
		}
		if len(s.between) < batchRows {
			return
		}
	}
}

// touches reports whether s.child has a key in the set.
func (s *search) touches(set *idset.Bitmap) bool {
	s.leaf.Open(&s.child, 0)
	for from, pull := store.ID(0), 4; ; from, pull = s.keys[pull-1]+1, min(4*pull, batchRows) {
		s.keys = s.leaf.AppendKeys(s.keys[:0], from, pull)
		if slices.ContainsFunc(s.keys, set.Has) {
			return true
		}
		if len(s.keys) < pull {
			return false
		}
	}
}
