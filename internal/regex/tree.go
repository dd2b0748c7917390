package regex

import (
	"errors"
	"fmt"
	"slices"
)

// The limits of a pattern.
const (
	// maxSteps counts the characters, classes and choices once repetitions are written out.
	maxSteps = 500_000
	maxDepth = 1000
	// maxRanges counts the ranges that classes are gathered from. \w has some 800.
	maxRanges = 1_500_000
)

// ErrTooComplex marks the errors of a pattern or a search that is past a limit.
var ErrTooComplex = errors.New("a regular expression exceeds the limit")

func tooComplex(limit int, what string) error {
	return fmt.Errorf("%w of %d %s", ErrTooComplex, limit, what)
}

type op uint8

const (
	opSet op = iota
	opSequence
	opChoice
	opRepeat
	opGroup
	opAssert
	opLook
	opReference
)

// Assertion is a condition on the characters around a place.
type Assertion uint8

// The assertions.
const (
	TextStart Assertion = iota
	TextEnd
	LineStart
	LineEnd
	WordStart
	WordEnd
	WordBoundary
	NoWordBoundary
)

// Preference says whether a repetition wants much or little.
type Preference uint8

// The preferences. A repetition by an exact count has none of its own.
const (
	Indifferent Preference = iota
	Greedy
	Lazy
)

// Unbounded is the most of a repetition that has none.
const Unbounded = -1

// Node is an immutable part of a pattern.
type Node struct {
	op        op
	assertion Assertion
	// preference is that of the first part that has one. wants has a bit for that of each part.
	preference, own Preference
	wants           uint8
	// behind and negated describe a look-around, and fold a reference.
	behind, negated, fold bool
	// captures and refers tell whether it has groups and back-references.
	captures, refers, nullable bool

	set Set
	// subs of a reference has its group, which it is a special case of.
	subs        []*Node
	least, most int
	number      int
	steps       int
}

func (n *Node) asserts(a Assertion) bool { return n.op == opAssert && n.assertion == a }

func (n *Node) startsAnchored() bool {
	if (n.op == opSequence || n.op == opGroup) && len(n.subs) > 0 {
		return n.subs[0].startsAnchored()
	}
	return n.asserts(TextStart)
}

func parent(op op, subs ...*Node) *Node {
	n := &Node{op: op, subs: subs, nullable: op != opChoice}
	for _, sub := range subs {
		if n.preference == Indifferent {
			n.preference = sub.preference
		}
		n.wants, n.captures, n.refers = n.wants|sub.wants, n.captures || sub.captures, n.refers || sub.refers
		n.steps = min(n.steps+sub.steps, maxSteps+1)
		if op == opChoice {
			n.nullable = n.nullable || sub.nullable
		} else {
			n.nullable = n.nullable && sub.nullable
		}
	}
	return n
}

func sequence(subs ...*Node) *Node {
	if len(subs) == 1 {
		return subs[0]
	}
	return parent(opSequence, subs...)
}

func repeat(sub *Node, least, most int, preference Preference) *Node {
	if most == 0 {
		return sequence()
	}
	n := parent(opRepeat, sub)
	n.least, n.most, n.own, n.nullable = least, most, preference, sub.nullable || least == 0
	if preference != Indifferent {
		n.preference, n.wants = preference, n.wants|uint8(preference)
	}
	n.steps = min(max(least, most, 1)*max(sub.steps, 1)+max(most-least, 2), maxSteps+1)
	return n
}

// Builder makes the tree of one pattern, within the limits. The zero value is ready for use.
type Builder struct {
	groups               []*Node
	characters           map[rune]*Node
	depth, nodes, ranges int
	err                  error
}

// Err returns the first limit that was passed. A parser should stop at it.
func (b *Builder) Err() error { return b.err }

func (b *Builder) limit(count, limit int, what string) {
	if count > limit && b.err == nil {
		b.err = tooComplex(limit, what)
	}
}

const stepsName = "steps, with its repetitions written out"

func (b *Builder) count(n *Node) *Node {
	b.nodes++
	b.limit(max(b.nodes/2, n.steps), maxSteps, stepsName)
	return n
}

// Enter and Leave surround what the parser reads by recursion.
func (b *Builder) Enter() {
	b.depth++
	b.limit(b.depth, maxDepth, "levels of nesting")
}

// Leave undoes Enter.
func (b *Builder) Leave() { b.depth-- }

// Gather appends more to a set that is still to be normalized.
func (b *Builder) Gather(set, more Set) Set {
	b.ranges += len(more)
	b.limit(b.ranges, maxRanges, "ranges in its classes")
	return append(set, more...)
}

// Set matches one character of a set.
func (b *Builder) Set(set Set) *Node { return b.count(&Node{op: opSet, set: set, steps: 1}) }

// Char matches c, and what cases adds to it, unless that is nil. One pattern must always give the same cases.
func (b *Builder) Char(c rune, cases func(Set, rune) Set) *Node {
	if n := b.characters[c]; n != nil {
		return b.count(n)
	}
	set := Set{{c, c}}
	if cases != nil {
		set = WithCases(c, c, cases)
	}
	if b.characters == nil {
		b.characters = map[rune]*Node{}
	}
	b.characters[c] = b.Set(set)
	return b.characters[c]
}

// Sequence matches the parts in turn.
func (b *Builder) Sequence(parts ...*Node) *Node { return b.count(sequence(parts...)) }

// Choice matches one of the branches.
func (b *Builder) Choice(branches ...*Node) *Node {
	if len(branches) == 1 {
		return branches[0]
	}
	n := parent(opChoice, branches...)
	n.preference, n.wants, n.steps = Greedy, n.wants|uint8(Greedy), n.steps+len(branches)
	return b.count(n)
}

// Repeat matches sub from least to most times.
func (b *Builder) Repeat(sub *Node, least, most int, preference Preference) *Node {
	return b.count(repeat(sub, least, most, preference))
}

// OpenGroup returns the number of the next capturing group.
func (b *Builder) OpenGroup() int {
	b.groups = append(b.groups, nil)
	return len(b.groups)
}

// Groups returns the number of groups that have been opened.
func (b *Builder) Groups() int { return len(b.groups) }

// CloseGroup captures what sub matches.
func (b *Builder) CloseGroup(number int, sub *Node) *Node {
	n := parent(opGroup, sub)
	n.number, n.captures, n.steps = number, true, n.steps+2
	b.groups[number-1] = n
	return b.count(n)
}

// Reference matches what a group has matched. It is nil unless that group is closed.
func (b *Builder) Reference(number int, fold bool) *Node {
	if number < 1 || number > len(b.groups) || b.groups[number-1] == nil {
		return nil
	}
	group := b.groups[number-1]
	return b.count(&Node{op: opReference, subs: []*Node{group}, number: number, fold: fold, refers: true, nullable: true, steps: group.steps + 1})
}

// Assert matches nothing, where the assertion holds.
func (b *Builder) Assert(a Assertion) *Node {
	return b.count(&Node{op: opAssert, assertion: a, nullable: true, steps: 1})
}

// Look matches nothing, where sub matches ahead or behind, or does not. It is
// for POSIX, and sub must have no groups and no references.
func (b *Builder) Look(sub *Node, behind, negated bool) *Node {
	return b.count(&Node{op: opLook, subs: []*Node{sub}, behind: behind, negated: negated, nullable: true, steps: sub.steps + 1})
}

// Compile finishes the pattern.
func (b *Builder) Compile(tree *Node, dialect Dialect) (*Regexp, error) {
	if b.err != nil {
		return nil, b.err
	}
	const stepBytes, nodeBytes = 96, 32
	re := &Regexp{
		dialect: dialect, tree: tree, groups: slices.Insert(b.groups, 0, nil), plain: plainTextOf(tree), required: requiredText(tree),
		size: stepBytes*tree.steps + nodeBytes*b.nodes + 8*b.ranges,
	}
	if dialect.POSIX {
		re.division = divide(tree)
	}
	return re, nil
}
