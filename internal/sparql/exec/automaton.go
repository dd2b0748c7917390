package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
)

// automaton recognises the walks that a path allows. Searching its product with
// the graph visits each node once for each state, however the path nests.
type automaton struct {
	states []automatonState
	// initial is 0 or accepting.
	initial int
}

const accepting = 1

type automatonState struct {
	moves []move
	// free lists the states that are reached without a step.
	free []int
}

// move is one step in the graph.
type move struct {
	// predicates has the one to follow or, if negated is set, those to avoid.
	predicates []plan.Slot
	negated    bool
	backward   bool
	to         int
}

// newAutomaton returns the automaton of a walk's path, or of its inverse.
func newAutomaton(walk *plan.Walk, backward bool) *automaton {
	a := &automaton{states: make([]automatonState, 2)}
	// The outermost repetition needs no states of its own.
	switch path := walk.Path.(type) {
	case *algebra.ZeroOrMore:
		a.connect(walk, path.Path, 0, accepting, backward)
		a.states[accepting], a.states[0], a.initial = a.states[0], automatonState{}, accepting
	case *algebra.OneOrMore:
		a.connect(walk, path.Path, 0, accepting, backward)
		a.states[accepting] = automatonState{slices.Clone(a.states[0].moves), a.states[0].free}
	default:
		a.connect(walk, path, 0, accepting, backward)
	}
	return a
}

func (a *automaton) newState() int {
	a.states = append(a.states, automatonState{})
	return len(a.states) - 1
}

func (a *automaton) skip(from, to int) { a.states[from].free = append(a.states[from].free, to) }

// connect adds the ways from one state to another, and no way into the first or
// out of the second.
func (a *automaton) connect(walk *plan.Walk, path algebra.Path, from, to int, backward bool) {
	step := func(negated bool, iris ...string) {
		mv := move{negated: negated, backward: backward, to: to}
		for _, iri := range iris {
			mv.predicates = append(mv.predicates, walk.Predicates[iri])
		}
		a.states[from].moves = append(a.states[from].moves, mv)
	}
	repeat := func(part algebra.Path) {
		first, last := a.newState(), a.newState()
		a.connect(walk, part, first, last, backward)
		a.skip(from, first)
		a.skip(last, first)
		a.skip(last, to)
	}
	switch path := path.(type) {
	case *algebra.Link:
		step(false, path.IRI)
	case *algebra.NegatedSet:
		step(true, path.IRIs...)
	case *algebra.Inverse:
		a.connect(walk, path.Path, from, to, !backward)
	case *algebra.Alternative:
		for _, branch := range path.Paths {
			a.connect(walk, branch, from, to, backward)
		}
	case *algebra.Sequence:
		parts := slices.Clone(path.Paths)
		if backward {
			slices.Reverse(parts)
		}
		for _, part := range parts[:len(parts)-1] {
			middle := a.newState()
			a.connect(walk, part, from, middle, backward)
			from = middle
		}
		a.connect(walk, parts[len(parts)-1], from, to, backward)
	case *algebra.ZeroOrOne:
		a.connect(walk, path.Path, from, to, backward)
		a.skip(from, to)
	case *algebra.ZeroOrMore:
		repeat(path.Path)
		a.skip(from, to)
	case *algebra.OneOrMore:
		repeat(path.Path)
	}
}

// first returns the states that are reached before any step.
func (a *automaton) first() []int {
	reached, seen := []int{a.initial}, map[int]bool{a.initial: true}
	for i := 0; i < len(reached); i++ {
		for _, to := range a.states[reached[i]].free {
			if !seen[to] {
				reached, seen[to] = append(reached, to), true
			}
		}
	}
	return reached
}
