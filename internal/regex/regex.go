// Package regex is the matcher behind SQL's and SPARQL's regular expressions.
// Each dialect parses its own syntax into a tree, with a [Builder].
//
// Unlike package regexp, a search ends with its context, knows the words of all
// scripts, and can choose among matches as POSIX does. Finding whether and where
// matches start takes linear time, look-around included. Only back-references
// can take exponential time.
//
// One automaton does most of the work: it is built as a text needs it, and reports
// the places at which a tree's matches end, forwards or backwards.
package regex

import (
	"context"
	"strings"
	"sync"
	"unicode/utf8"
)

// Dialect is what differs between the languages once a pattern is parsed.
type Dialect struct {
	// POSIX takes the longest match, or the shortest if the tree prefers that, and
	// divides it among the groups as PostgreSQL does. Otherwise the first
	// alternative that fits wins, as in Perl.
	POSIX  bool
	IsWord func(rune) bool
	// SameLetter compares the characters of a back-reference that ignores case.
	SameLetter func(a, b rune) bool
}

// Regexp is a compiled pattern. It is safe for concurrent use.
type Regexp struct {
	dialect Dialect
	tree    *Node
	// groups has the group of each number, from 1.
	groups []*Node
	size   int
	// plain is set if a string search can stand in for a match.
	plain *plainText
	// required is in every match, and is faster to look for.
	required string
	// division is set for POSIX.
	division *part
	matchers sync.Pool
}

// Groups returns the number of capturing groups.
func (re *Regexp) Groups() int { return len(re.groups) - 1 }

// Size estimates the memory that re holds while it is in use, in bytes.
func (re *Regexp) Size() int { return re.size }

// Match reports whether some part of s matches.
func (re *Regexp) Match(ctx context.Context, s string) (found bool, err error) {
	if re.plain != nil {
		return re.plain.match(s), nil
	}
	if !strings.Contains(s, re.required) {
		return false, nil
	}
	if re.tree.refers {
		err = re.Each(ctx, s, 0, func([]int) bool { found = true; return false })
		return found, err
	}
	m := re.matcher(ctx, s)
	if m.anywhere == nil {
		m.anywhere = m.automaton(re.tree, forwards, !re.tree.startsAnchored())
	}
	found = m.scan(m.anywhere, 0, len(s), func(int) bool { return false })
	return found, m.release()
}

// Each calls visit with the successive matches from a byte offset on, for as long
// as it returns true. A match is the start and the end of the whole and of each
// group, or -1 twice. It is overwritten by the next.
func (re *Regexp) Each(ctx context.Context, s string, from int, visit func(match []int) bool) error {
	m := re.matcher(ctx, s)
	m.match = make([]int, 2*len(re.groups))
	starts := m.mark(m.automaton(re.tree, backwards, true), len(s), from, m.borrow(from, len(s)))
	for at := starts.next(from); at >= 0 && m.tick(len(m.match)); at = starts.next(at) {
		for i := range m.match {
			m.match[i] = -1
		}
		end := m.matchAt(at)
		if end >= 0 && m.err == nil {
			if m.match[0], m.match[1] = at, end; !visit(m.match) {
				break
			}
		}
		at = max(end, at+1)
	}
	return m.release()
}

// matchAt returns the end of the match that starts at a place, or -1.
func (m *matcher) matchAt(start int) int {
	if m.dialect.POSIX {
		return m.matchPOSIX(start)
	}
	return m.matchPerl(start)
}

// plainText is a pattern of mere characters, perhaps with anchors.
type plainText struct {
	text           string
	atStart, atEnd bool
}

func plainTextOf(tree *Node) *plainText {
	var p plainText
	parts := []*Node{tree}
	if tree.op == opSequence {
		parts = tree.subs
	}
	if p.atStart = len(parts) > 0 && parts[0].asserts(TextStart); p.atStart {
		parts = parts[1:]
	}
	if p.atEnd = len(parts) > 0 && parts[len(parts)-1].asserts(TextEnd); p.atEnd {
		parts = parts[:len(parts)-1]
	}
	if p.text = leadingText(parts); utf8.RuneCountInString(p.text) < len(parts) {
		return nil
	}
	return &p
}

// leadingText returns the mere characters that some parts start with.
func leadingText(parts []*Node) string {
	// A search for longer text can take the product of the lengths.
	const longest = 64
	var text []byte
	for _, n := range parts[:min(len(parts), longest)] {
		if n.op != opSet || len(n.set) != 1 || n.set[0][0] != n.set[0][1] || !utf8.ValidRune(n.set[0][0]) {
			break
		}
		text = utf8.AppendRune(text, n.set[0][0])
	}
	return string(text)
}

// requiredText returns the longest stretch of mere characters in a sequence.
func requiredText(tree *Node) (longest string) {
	for at := 0; tree.op == opSequence && at < len(tree.subs); at++ {
		text := leadingText(tree.subs[at:])
		if at += utf8.RuneCountInString(text); len(text) > len(longest) {
			longest = text
		}
	}
	return longest
}

func (p *plainText) match(s string) bool {
	switch {
	case p.atStart && p.atEnd:
		return s == p.text
	case p.atStart:
		return strings.HasPrefix(s, p.text)
	case p.atEnd:
		return strings.HasSuffix(s, p.text)
	}
	return strings.Contains(s, p.text)
}
