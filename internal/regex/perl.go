package regex

import "slices"

// This file finds the match that Perl would, from a start that is known.

// inOrder runs all the ways through a program side by side, in the order of preference.
type inOrder struct {
	now, next threads
	reached   []int
	clock     int
	pending   []step
}

// threads wait at instructions. Each has the bounds of all groups.
type threads struct {
	at     []int32
	bounds []int
}

// step is an instruction to follow from a place, or a slot to restore to one.
type step struct {
	index   int32
	restore bool
	place   int
}

// maxBounds limits the bounds of groups that all threads hold.
const maxBounds = 1 << 22

func (m *matcher) exactProgram() *program {
	if m.exact.code == nil {
		m.exact = compile(m.tree, forwards, true)
		m.reached = make([]int, len(m.exact.code))
	}
	return &m.exact
}

func (m *matcher) matchInOrder(start int) (end int) {
	code, slots := m.exactProgram().code, len(m.match)
	m.clock++
	m.now.at, m.now.bounds = m.now.at[:0], m.now.bounds[:0]
	m.addThreads(&m.now, m.exact.start, start, m.match)
	end = -1
	for at := start; len(m.now.at) > 0 && m.tick(len(m.now.bounds)); m.now, m.next = m.next, m.now {
		c, size := m.beside(at, forwards)
		m.clock++
		m.next.at, m.next.bounds = m.next.at[:0], m.next.bounds[:0]
		for i, pc := range m.now.at {
			bounds := m.now.bounds[i*slots:][:slots]
			if in := &code[pc]; in.code == doMatch {
				end = at
				copy(m.match, bounds)
				break
			} else if in.node.set.Contains(c) {
				m.addThreads(&m.next, in.next, at+size, bounds)
			}
		}
		at += size
	}
	return end
}

// addThreads follows an instruction as far as it leads without a character. It leaves bounds as they were.
func (m *matcher) addThreads(to *threads, pc int32, at int, bounds []int) {
	for m.pending = append(m.pending[:0], step{index: pc}); len(m.pending) > 0 && m.err == nil; {
		s := m.pending[len(m.pending)-1]
		if m.pending = m.pending[:len(m.pending)-1]; s.restore {
			bounds[s.index] = s.place
			continue
		}
		for pc := s.index; m.reached[pc] != m.clock; {
			m.reached[pc] = m.clock
			m.work++
			switch in := &m.exact.code[pc]; in.code {
			case doSplit:
				m.pending, pc = append(m.pending, step{index: in.arg}), in.next
			case doSave:
				m.pending = append(m.pending, step{index: in.arg, restore: true, place: bounds[in.arg]})
				bounds[in.arg], pc = at, in.next
			case doAssert:
				if m.holds(in.node.assertion, at) {
					pc = in.next
				}
			default:
				if to.at, to.bounds = append(to.at, pc), append(to.bounds, bounds...); len(to.bounds) > maxBounds {
					m.err = tooComplex(maxBounds/2, "groups that are open at once")
				}
			}
		}
	}
}

// trial tries one way after another. Back-references need that, and it is the
// quicker way for a short text, in which no split is tried twice at one place.
type trial struct {
	// taken has, for each split, where the present way last took it, so that a loop cannot spin without input.
	taken []int
	trail []step
	steps int
	// tried, if there are no references, has a bit for each instruction at each place from the start on.
	tried places
	start int
}

// maxTried bounds the bits of trial.tried.
const maxTried = 1 << 16

func (m *matcher) matchPerl(start int) int {
	p := m.exactProgram()
	if m.tree.refers {
		if m.taken == nil || len(m.trail) > 0 {
			m.taken = slices.Repeat([]int{-1}, len(p.code))
			m.tick(len(m.taken) / 8)
		}
		return m.backtrack(start)
	}
	bits := (len(m.text) - start + 1) * len(p.code)
	if bits > maxTried {
		return m.matchInOrder(start)
	}
	m.tried, m.start = m.borrow(0, bits), start
	defer m.giveBack(m.tried)
	return m.backtrack(start)
}

// take reports whether a split is worth trying at a place.
func (m *matcher) take(pc int32, at int) bool {
	if m.tree.refers {
		fresh := m.taken[pc] != at
		m.set(^pc, at)
		return fresh
	}
	bit := (at-m.start)*len(m.exact.code) + int(pc)
	fresh := !m.tried.has(bit)
	m.tried.add(bit)
	return fresh
}

// maxTrialSteps bounds the search of one text, and with it the trail.
const maxTrialSteps = 10_000_000

func (m *matcher) backtrack(start int) int {
	for m.trail = append(m.trail[:0], step{index: m.exact.start, place: start}); len(m.trail) > 0 && m.err == nil; {
		s := m.trail[len(m.trail)-1]
		if m.trail = m.trail[:len(m.trail)-1]; s.restore {
			*m.slot(s.index) = s.place
		} else if end := m.tryFrom(s.index, s.place); end >= 0 {
			return end
		}
	}
	return -1
}

// slot returns a group's bound, or for the complement of a split its entry in taken.
func (m *matcher) slot(index int32) *int {
	if index < 0 {
		return &m.taken[^index]
	}
	return &m.match[index]
}

func (m *matcher) set(index int32, place int) {
	slot := m.slot(index)
	m.trail = append(m.trail, step{index: index, restore: true, place: *slot})
	*slot = place
}

// tryFrom takes first choices until it matches or fails, and leaves the others on the trail.
func (m *matcher) tryFrom(pc int32, at int) int {
	for ; at >= 0 && m.tick(1); pc = m.exact.code[pc].next {
		if m.steps++; m.steps > maxTrialSteps && m.tree.refers {
			m.err = tooComplex(maxTrialSteps, "steps for its back-references")
		}
		switch in := &m.exact.code[pc]; in.code {
		case doMatch:
			return at
		case doSplit:
			if !m.take(pc, at) {
				return -1
			}
			m.trail = append(m.trail, step{index: in.arg, place: at})
		case doSave:
			m.set(in.arg, at)
		case doAssert:
			if !m.holds(in.node.assertion, at) {
				return -1
			}
		case doReference:
			// A group that took no part counts as empty.
			if from, to := m.match[2*in.node.number], m.match[2*in.node.number+1]; from >= 0 && to >= from {
				at = m.repeats(in.node, at)
			}
		case doSet:
			c, size := m.beside(at, forwards)
			if at += size; !in.node.set.Contains(c) {
				return -1
			}
		}
	}
	return -1
}
