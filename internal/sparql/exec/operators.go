package exec

import (
	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// join opens each input for each solution of the one before.
type join struct {
	m      *Machine
	inputs []iterator
	// counts[i] is the multiplicity of the solution that inputs[i] was opened for.
	counts []uint64
	depth  int
}

func (j *join) open() {
	j.depth, j.counts[0] = 0, 1
	j.inputs[0].open()
}

func (j *join) next() uint64 {
	for j.depth >= 0 {
		n := j.inputs[j.depth].next()
		if n == 0 {
			j.depth--
			continue
		}
		if n = checked.Times(n, j.counts[j.depth]); j.depth == len(j.inputs)-1 {
			return n
		}
		j.m.tick()
		j.depth++
		j.counts[j.depth] = n
		j.inputs[j.depth].open()
	}
	return 0
}

type union struct {
	m       *Machine
	inputs  []iterator
	current int
}

func (u *union) open() {
	u.current = 0
	u.inputs[0].open()
}

func (u *union) next() uint64 {
	for {
		if n := u.inputs[u.current].next(); n > 0 {
			return n
		}
		if u.current++; u.current == len(u.inputs) {
			return 0
		}
		u.m.tick()
		u.inputs[u.current].open()
	}
}

type optional struct {
	left, right iterator
	// count is the multiplicity of the left solution that right is open for, or 0.
	count uint64
}

func (o *optional) open() {
	o.count = 0
	o.left.open()
}

func (o *optional) next() uint64 {
	if o.count > 0 {
		if n := o.right.next(); n > 0 {
			return checked.Times(n, o.count)
		}
	}
	count := o.left.next()
	if count == 0 {
		return 0
	}
	o.right.open()
	if n := o.right.next(); n > 0 {
		o.count = count
		return checked.Times(n, count)
	}
	o.count = 0
	return count
}

type minus struct {
	m        *Machine
	left     iterator
	excludes func() bool
}

func (s *minus) open() { s.left.open() }

func (s *minus) next() uint64 {
	for {
		if n := s.left.next(); n == 0 || !s.excludes() {
			return n
		}
		s.m.tick()
	}
}

type filter struct {
	m          *Machine
	input      iterator
	conditions []*condition
}

func (f *filter) open() { f.input.open() }

func (f *filter) next() uint64 {
	for {
		if n := f.input.next(); n == 0 || allHold(f.conditions) {
			return n
		}
		f.m.tick()
	}
}

// oneByOne gives each solution with a multiplicity of 1.
type oneByOne struct {
	m     *Machine
	input iterator
	left  uint64
}

func (o *oneByOne) open() {
	o.left = 0
	o.input.open()
}

func (o *oneByOne) next() uint64 {
	o.m.tick()
	if o.left == 0 {
		if o.left = o.input.next(); o.left == 0 {
			return 0
		}
	}
	o.left--
	return 1
}

type assignment struct {
	plan.Binding
	value *computation
}

type alias struct{ copied, original plan.Slot }

type extend struct {
	m           *Machine
	input       iterator
	assignments []assignment
	assigned    []plan.Slot
	// An outer binding of an alias is lent to the original, to narrow the input.
	aliases []alias
	lent    []plan.Slot
}

func (e *extend) open() {
	e.assigned, e.lent = e.assigned[:0], e.lent[:0]
	for _, a := range e.aliases {
		if row := e.m.row; row[a.original] == 0 && row[a.copied] != 0 {
			row[a.original], e.lent = row[a.copied], append(e.lent, a.original)
		}
	}
	e.input.open()
}

func (e *extend) next() uint64 {
	for {
		e.m.unbind(e.assigned)
		e.assigned = e.assigned[:0]
		n := e.input.next()
		if n == 0 {
			e.m.unbind(e.lent)
		}
		if n == 0 || e.assign() {
			return n
		}
	}
}

// assign reports whether the new bindings agree with the outer ones.
func (e *extend) assign() bool {
	m := e.m
	m.tick()
	m.eval.NextSolution()
	for i := range e.assignments {
		a := &e.assignments[i]
		var id store.ID
		if a.value != nil {
			id = a.value.id()
		} else {
			id = m.id(a.Constant)
		}
		if outer := m.row[a.Slot]; outer == 0 {
			m.row[a.Slot], e.assigned = id, append(e.assigned, a.Slot)
		} else if id != 0 && !m.matches(id, outer) {
			return false
		}
	}
	return true
}

// shield hides outer bindings from its input, unless they are parameters, and
// joins them with the solutions afterwards.
type shield struct {
	m      *Machine
	input  iterator
	slots  plan.Set
	hidden []store.ID
	// filled are the slots that the input left unbound in the current solution.
	filled []plan.Slot
}

func (s *shield) open() {
	s.hidden, s.filled = s.hidden[:0], s.filled[:0]
	for _, slot := range s.slots {
		var id store.ID
		if s.m.pinned[slot] == 0 {
			id, s.m.row[slot] = s.m.row[slot], 0
		}
		s.hidden = append(s.hidden, id)
	}
	s.input.open()
}

func (s *shield) next() uint64 {
	for {
		s.m.unbind(s.filled)
		s.filled = s.filled[:0]
		if n := s.input.next(); s.reveal() || n == 0 {
			return n
		}
		s.m.tick()
	}
}

// reveal puts the hidden bindings back, and reports whether the row agrees.
func (s *shield) reveal() bool {
	row := s.m.row
	for i, slot := range s.slots {
		switch id := s.hidden[i]; {
		case id == 0:
		case row[slot] != 0:
			if !s.m.matches(row[slot], id) {
				return false
			}
		default:
			row[slot], s.filled = id, append(s.filled, slot)
		}
	}
	return true
}
