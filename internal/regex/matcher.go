package regex

import (
	"context"
	"math/bits"
	"unicode/utf8"
)

const (
	// checkEvery is the work, in steps, between two looks at the context.
	checkEvery = 1 << 14
	// maxCacheBytes bounds a matcher's states, and the programs of its parts, beyond what the pattern takes.
	maxCacheBytes = 2 << 20
	// keptWords is the room for places, and for a trail, that a matcher keeps between texts.
	keptWords = 1 << 12
)

// matcher is the state of a Regexp on one goroutine.
type matcher struct {
	*Regexp
	automata     map[automatonKey]*automaton
	anywhere     *automaton
	exact        program
	stateBytes   int
	programBytes int

	ctx  context.Context
	text string
	// err ends every loop, whose results are then void.
	err   error
	work  int
	match []int
	// looks has the places at which each look-around's pattern matches.
	looks map[*Node]places
	// room is a stack that places are borrowed from.
	room []uint64

	stack []int32
	key   []byte
	inOrder
	trial
}

func (re *Regexp) matcher(ctx context.Context, text string) *matcher {
	m, _ := re.matchers.Get().(*matcher)
	if m == nil {
		m = &matcher{Regexp: re, automata: map[automatonKey]*automaton{}}
	}
	m.ctx, m.text, m.work = ctx, text, 0
	return m
}

// release returns the search's error. A matcher that had one is not used again.
func (m *matcher) release() error {
	err := m.err
	if err == nil && cap(m.room) <= keptWords && cap(m.trail) <= keptWords {
		m.ctx, m.text, m.match, m.looks, m.room, m.trial = nil, "", nil, nil, m.room[:0], trial{trail: m.trail[:0]}
		m.matchers.Put(m)
	}
	return err
}

// tick counts work, and reports whether to go on.
func (m *matcher) tick(work int) bool {
	if m.work += work; m.work >= checkEvery && m.err == nil {
		m.work, m.err = 0, m.ctx.Err()
	}
	return m.err == nil
}

// beside returns the character on one side of a place, and its size.
func (m *matcher) beside(at int, d direction) (c rune, size int) {
	if d == forwards {
		c, size = utf8.DecodeRuneInString(m.text[at:])
	} else {
		c, size = utf8.DecodeLastRuneInString(m.text[:at])
	}
	if size == 0 {
		return endOfText, 0
	}
	return c, size
}

func (m *matcher) holds(a Assertion, at int) bool {
	before, _ := m.beside(at, backwards)
	after, _ := m.beside(at, forwards)
	return a.holds(m.dialect.neighbour(before), m.dialect.neighbour(after))
}

// maxLookBytes bounds the places of all look-arounds, each of which takes a bit for each byte of the text.
const maxLookBytes = 256 << 20

// prepareLooks finds, in one pass for each, where a program's look-arounds hold.
func (m *matcher) prepareLooks(p *program) {
	for _, in := range p.code {
		if _, known := m.looks[in.node]; in.code != doLook || known || m.err != nil {
			continue
		}
		if len(m.looks)*(len(m.text)/8) > maxLookBytes {
			m.err = tooComplex(maxLookBytes, "bytes for its look-arounds")
			return
		}
		if m.looks == nil {
			m.looks = map[*Node]places{}
		}
		found := places{words: make([]uint64, len(m.text)/64+1)}
		if sub := in.node.subs[0]; in.node.behind {
			m.looks[in.node] = m.mark(m.automaton(sub, forwards, true), 0, len(m.text), found)
		} else {
			m.looks[in.node] = m.mark(m.automaton(sub, backwards, true), len(m.text), 0, found)
		}
	}
}

// repeats returns the end of a copy, at a place, of what a reference's group has matched, or -1.
func (m *matcher) repeats(reference *Node, at int) int {
	captured := m.text[m.match[2*reference.number]:m.match[2*reference.number+1]]
	for i, want := range captured {
		c, size := m.beside(at, forwards)
		if c != want && (size == 0 || !reference.fold || !m.dialect.SameLetter(c, want)) {
			m.tick(i)
			return -1
		}
		at += size
	}
	m.tick(len(captured))
	return at
}

// places is a set of byte offsets, none of them below first.
type places struct {
	first int
	words []uint64
}

// borrow returns an empty set for the places from low to high. It lasts until giveBack.
func (m *matcher) borrow(low, high int) places {
	start, size := len(m.room), (high-low)/64+1
	m.room = append(m.room, make([]uint64, size)...)
	if m.tick(size / 8); len(m.room) > (maxLookBytes+len(m.text))/8 && m.err == nil {
		m.err = tooComplex(maxLookBytes, "bytes for its groups")
	}
	return places{low, m.room[start:]}
}

// giveBack takes the set that was borrowed last.
func (m *matcher) giveBack(p places) { m.room = m.room[:len(m.room)-len(p.words)] }

func (p places) add(at int) { p.words[(at-p.first)/64] |= 1 << ((at - p.first) % 64) }

func (p places) has(at int) bool { return p.words[(at-p.first)/64]>>((at-p.first)%64)&1 != 0 }

// next returns the first place from at on, or -1.
func (p places) next(at int) int {
	for i := at - p.first; i/64 < len(p.words); i = i&^63 + 64 {
		if rest := p.words[i/64] >> (i % 64); rest != 0 {
			return p.first + i + bits.TrailingZeros64(rest)
		}
	}
	return -1
}

// previous returns the last place up to at, or -1.
func (p places) previous(at int) int {
	for i := at - p.first; i >= 0; i = i&^63 - 1 {
		if rest := p.words[i/64] << (63 - i%64); rest != 0 {
			return p.first + i - bits.LeadingZeros64(rest)
		}
	}
	return -1
}
