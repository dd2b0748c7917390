package regex

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"
)

type automatonKey struct {
	tree      *Node
	direction direction
	// floating lets a match begin at any place of a scan, and not only at its first.
	floating bool
}

// automaton is a deterministic form of a program, built as far as texts have needed it.
type automaton struct {
	automatonKey
	program
	// A state is the neighbour behind, and then the instructions that wait, as u32.
	states  []string
	numbers map[string]move
	// moves has a row for each state, with a column for each ASCII character and
	// one for the end. The other characters are in wideMoves.
	moves     []move
	wideMoves map[[2]int32]move
	starts    [word + 1]move
	// visited has the round in which each instruction was last followed.
	visited []uint32
	round   uint32
}

// move is the offset of the next state's row, shifted left by two bits that tell
// whether a match ended before the character, and whether none can end later.
// 0 is a move that has not been worked out.
type move int32

const (
	matched move = 1 << iota
	stuck
	moveShift = iota

	columns = utf8.RuneSelf + 1
)

func (mv move) row() int { return int(mv >> moveShift) }

func (m *matcher) automaton(tree *Node, d direction, floating bool) *automaton {
	key := automatonKey{tree, d, floating}
	a := m.automata[key]
	if a == nil {
		const instructionBytes, automatonBytes = 28, 256
		if m.programBytes += automatonBytes + instructionBytes*tree.steps; m.programBytes > maxCacheBytes+m.size {
			m.forgetStates()
			clear(m.automata)
			m.programBytes, m.anywhere = 0, nil
		}
		a = &automaton{automatonKey: key, program: compile(tree, d, false)}
		a.visited = make([]uint32, len(a.code))
		m.automata[key] = a
		m.tick(len(a.code))
	}
	return a
}

func (a *automaton) forgetStates() {
	a.states, a.numbers, a.moves, a.wideMoves, a.starts = nil, nil, nil, nil, [len(a.starts)]move{}
}

func (m *matcher) forgetStates() {
	for _, a := range m.automata {
		a.forgetStates()
	}
	m.stateBytes = 0
}

// state returns the move to a state, without flags.
func (m *matcher) state(a *automaton, key []byte) move {
	if mv, known := a.numbers[string(key)]; known {
		return mv
	}
	if a.numbers == nil {
		// The first row stays empty, so that no move to a state is 0.
		a.numbers, a.states, a.moves = map[string]move{}, []string{""}, make([]move, columns, 4*columns)
	}
	mv := move(len(a.moves)) << moveShift
	a.states, a.moves = append(a.states, string(key)), append(a.moves, make([]move, columns)...)
	a.numbers[a.states[len(a.states)-1]] = mv
	m.stateBytes += 4*columns + len(key) + 64
	return mv
}

func (m *matcher) startOf(a *automaton, at int) move {
	behind := other
	if a.asserts {
		c, _ := m.beside(at, !a.direction)
		behind = m.dialect.neighbour(c)
	}
	if a.starts[behind] == 0 {
		m.key = binary.LittleEndian.AppendUint32(append(m.key[:0], byte(behind)), uint32(a.start))
		a.starts[behind] = m.state(a, m.key)
	}
	return a.starts[behind]
}

// scan calls visit with each place at which a match ends, from one place to
// another in the automaton's direction. It reports whether visit stopped it,
// and visit must start no other scan.
func (m *matcher) scan(a *automaton, from, to int, visit func(at int) bool) bool {
	if a.looks {
		m.prepareLooks(&a.program)
	}
	text, row := m.text, m.startOf(a, from).row()
	// The next byte is at an offset from the place.
	step, offset := 1, 0
	if a.direction == backwards {
		step, offset = -1, -1
	}
	for at := from; m.err == nil; {
		begin, moves := at, a.moves
		for pause := at + step*min((to-at)*step, checkEvery); at != pause; at += step {
			c := text[at+offset]
			if c >= utf8.RuneSelf {
				break
			}
			mv := moves[row+int(c)]
			if mv == 0 || mv&(matched|stuck) != 0 {
				break
			}
			row = mv.row()
		}
		c, size := m.beside(at, a.direction)
		mv := m.move(a, row, c, at)
		if mv&matched != 0 && !visit(at) {
			return true
		}
		if m.tick((at-begin)*step + 1); mv&stuck != 0 || (to-at)*step < max(size, 1) {
			break
		}
		row, at = mv.row(), at+step*size
	}
	return false
}

// mark adds the places of a scan to a set.
func (m *matcher) mark(a *automaton, from, to int, found places) places {
	m.scan(a, from, to, func(at int) bool {
		found.add(at)
		return true
	})
	return found
}

func (m *matcher) move(a *automaton, row int, c rune, at int) (mv move) {
	column := int(c)
	if c == endOfText {
		column = columns - 1
	}
	wide := c >= utf8.RuneSelf
	if wide {
		mv = a.wideMoves[[2]int32{int32(row), c}]
	} else {
		mv = a.moves[row+column]
	}
	if mv != 0 {
		return mv
	}
	flags := m.follow(a, a.states[row/columns], c, at)
	if m.stateBytes > maxCacheBytes+m.size {
		m.forgetStates()
		a.forgetStates()
		return flags | m.state(a, m.key)
	}
	switch mv = flags | m.state(a, m.key); {
	case a.looks: // the move depends on the place
	case wide:
		if a.wideMoves == nil {
			a.wideMoves = map[[2]int32]move{}
		}
		a.wideMoves[[2]int32{int32(row), c}] = mv
		m.stateBytes += 32
	default:
		a.moves[row+column] = mv
	}
	return mv
}

// follow leaves in m.key the state that comes after a character, and returns the move's flags.
func (m *matcher) follow(a *automaton, state string, c rune, at int) (flags move) {
	ahead := other
	if a.asserts {
		ahead = m.dialect.neighbour(c)
	}
	before, after := neighbour(state[0]), ahead
	if a.direction == backwards {
		before, after = after, before
	}
	if a.round++; a.round == 0 {
		clear(a.visited)
		a.round++
	}
	// The queue is read from its front, and what waits for the next character is written behind that.
	queue, waiting := m.stack[:0], 0
	for s := state[1:]; s != ""; s = s[4:] {
		queue = append(queue, int32(s[0])|int32(s[1])<<8|int32(s[2])<<16|int32(s[3])<<24)
	}
	for i := 0; i < len(queue); i++ {
		pc := queue[i]
		if a.visited[pc] == a.round {
			continue
		}
		a.visited[pc] = a.round
		switch in := &a.code[pc]; in.code {
		case doMatch:
			flags |= matched
		case doSet:
			if in.node.set.Contains(c) {
				queue[waiting] = in.next
				waiting++
			}
		case doSplit:
			queue = append(queue, in.next, in.arg)
		case doAssert:
			if in.node.assertion.holds(before, after) {
				queue = append(queue, in.next)
			}
		case doLook:
			if m.looks[in.node].has(at) != in.node.negated {
				queue = append(queue, in.next)
			}
		}
	}
	m.tick(len(queue))
	if m.stack, queue = queue, queue[:waiting]; a.floating {
		queue = append(queue, a.start)
	} else if waiting == 0 {
		flags |= stuck
	}
	slices.Sort(queue)
	m.key = append(m.key[:0], byte(ahead))
	for _, pc := range slices.Compact(queue) {
		m.key = binary.LittleEndian.AppendUint32(m.key, uint32(pc))
	}
	return flags
}
