package xregexp

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxSteps bounds the search of one string, which can take exponential time.
const maxSteps = 10_000_000

var errTooManySteps = fmt.Errorf("a regular expression with back-references exceeds the limit of %d steps", maxSteps)

// backtracker runs a program of package regexp/syntax in which some empty
// groups stand for back-references.
type backtracker struct {
	program    *syntax.Prog
	slots      int
	references map[int]int
	fold       bool
}

func newBacktracker(tree *syntax.Regexp, references map[int]int, fold bool) (*backtracker, error) {
	program, err := syntax.Compile(tree.Simplify())
	return &backtracker{program: program, slots: 2 * (tree.MaxCap() + 1), references: references, fold: fold}, err
}

// search is the state of a backtracker on one string.
type search struct {
	*backtracker
	text string
	// marks has the bounds of the groups, then for each instruction where the
	// present attempt last took it, so that a loop cannot spin without input.
	marks []int
	trail []choice
	steps int
}

// choice is an instruction to try at a position, or a mark to restore to it.
type choice struct {
	index, position int
	restore         bool
}

// findAll returns the bounds of the groups in up to limit successive matches.
func (b *backtracker) findAll(text string, limit int) ([][]int, error) {
	s := search{backtracker: b, text: text, marks: slices.Repeat([]int{-1}, b.slots+len(b.program.Inst))}
	var matches [][]int
	for start := 0; start <= len(text) && len(matches) < limit; {
		_, size := utf8.DecodeRuneInString(text[start:])
		next := start + max(size, 1)
		if end, ok := s.matchAt(start); ok {
			matches = append(matches, append([]int{start, end}, s.marks[2:b.slots]...))
			next = max(next, end)
		}
		if s.steps > maxSteps {
			return nil, errTooManySteps
		}
		start = next
	}
	return matches, nil
}

func (s *search) matchAt(start int) (end int, ok bool) {
	for _, c := range slices.Backward(s.trail) {
		if c.restore {
			s.marks[c.index] = c.position
		}
	}
	s.trail = append(s.trail[:0], choice{index: s.program.Start, position: start})
	for len(s.trail) > 0 && s.steps <= maxSteps {
		c := s.trail[len(s.trail)-1]
		if s.trail = s.trail[:len(s.trail)-1]; c.restore {
			s.marks[c.index] = c.position
		} else if end, ok := s.follow(c.index, c.position); ok {
			return end, true
		}
	}
	return 0, false
}

func (s *search) mark(index, position int) {
	s.trail = append(s.trail, choice{index: index, position: s.marks[index], restore: true})
	s.marks[index] = position
}

// follow takes first choices until it matches or fails, leaving the others on the trail.
func (s *search) follow(pc, at int) (end int, ok bool) {
	for ; s.steps <= maxSteps; s.steps++ {
		inst := &s.program.Inst[pc]
		switch inst.Op {
		case syntax.InstMatch:
			return at, true
		case syntax.InstFail:
			return 0, false
		case syntax.InstNop:
		case syntax.InstAlt, syntax.InstAltMatch:
			if s.marks[s.slots+pc] == at {
				return 0, false
			}
			s.mark(s.slots+pc, at)
			s.trail = append(s.trail, choice{index: int(inst.Arg), position: at})
		case syntax.InstCapture:
			s.mark(int(inst.Arg), at)
			if group, ok := s.references[int(inst.Arg/2)]; ok && inst.Arg%2 == 0 {
				if at, ok = s.repeat(group, at); !ok {
					return 0, false
				}
			}
		case syntax.InstEmptyWidth:
			if !inst.MatchEmptyWidth(runeOrEnd(utf8.DecodeLastRuneInString(s.text[:at])), runeOrEnd(utf8.DecodeRuneInString(s.text[at:]))) {
				return 0, false
			}
		default:
			r, size := utf8.DecodeRuneInString(s.text[at:])
			if size == 0 || !inst.MatchRune(r) {
				return 0, false
			}
			at += size
		}
		pc = int(inst.Out)
	}
	return 0, false
}

func runeOrEnd(r rune, size int) rune {
	if size == 0 {
		return -1
	}
	return r
}

// repeat matches what a group matched. One that took no part matches nothing.
func (s *search) repeat(group, at int) (end int, ok bool) {
	from, to := s.marks[2*group], s.marks[2*group+1]
	if from < 0 || to < from {
		return at, true
	}
	for _, want := range s.text[from:to] {
		s.steps++
		r, size := utf8.DecodeRuneInString(s.text[at:])
		if size == 0 || r != want && (!s.fold || !strings.EqualFold(string(r), string(want))) {
			return 0, false
		}
		at += size
	}
	return at, true
}
