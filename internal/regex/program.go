package regex

import "slices"

type opcode uint8

const (
	doMatch opcode = iota
	doSet
	doSplit
	doSave
	doAssert
	doLook
	doReference
)

// instruction goes on at next. A split prefers that to arg, and a save has its slot there.
type instruction struct {
	code      opcode
	next, arg int32
	node      *Node
}

// program is a nondeterministic automaton. Its first instruction is the match.
type program struct {
	code  []instruction
	start int32
	// asserts and looks tell whether it has such instructions.
	asserts, looks bool
}

type direction bool

const (
	forwards  direction = false
	backwards direction = true
)

type compiler struct {
	program
	direction direction
	// exact keeps groups and references. Otherwise a reference stands for
	// whatever its group could match anywhere, so the program may match too much.
	exact bool
	// folding is set within a reference that ignores case.
	inReference, folding bool
}

func compile(tree *Node, direction direction, exact bool) program {
	c := compiler{direction: direction, exact: exact}
	c.code = make([]instruction, 1, tree.steps+1)
	c.start = c.node(tree, 0)
	return c.program
}

func (c *compiler) emit(in instruction) int32 {
	c.code = append(c.code, in)
	return int32(len(c.code) - 1)
}

// node returns the start of the code that matches n and goes on at next.
func (c *compiler) node(n *Node, next int32) int32 {
	switch n.op {
	case opSet:
		if c.folding {
			n = anyChar
		}
		return c.emit(instruction{code: doSet, next: next, node: n})
	case opSequence:
		for i := range n.subs {
			if c.direction == forwards {
				i = len(n.subs) - 1 - i
			}
			next = c.node(n.subs[i], next)
		}
		return next
	case opChoice:
		start := c.node(n.subs[len(n.subs)-1], next)
		for _, sub := range slices.Backward(n.subs[:len(n.subs)-1]) {
			start = c.emit(instruction{code: doSplit, next: c.node(sub, next), arg: start})
		}
		return start
	case opRepeat:
		return c.repeat(n, next)
	case opGroup:
		if !c.exact {
			return c.node(n.subs[0], next)
		}
		end := c.emit(instruction{code: doSave, next: next, arg: int32(2*n.number + 1)})
		return c.emit(instruction{code: doSave, next: c.node(n.subs[0], end), arg: int32(2 * n.number)})
	case opReference:
		return c.reference(n, next)
	}
	switch {
	case c.inReference:
		return next
	case n.op == opLook:
		c.looks = true
		return c.emit(instruction{code: doLook, next: next, node: n})
	}
	c.asserts = true
	return c.emit(instruction{code: doAssert, next: next, node: n})
}

var anyChar = &Node{op: opSet, set: Set{}.Complement()}

func (c *compiler) reference(n *Node, next int32) int32 {
	if c.exact {
		return c.emit(instruction{code: doReference, next: next, node: n})
	}
	inReference, folding := c.inReference, c.folding
	c.inReference, c.folding = true, folding || n.fold
	start := c.node(n.subs[0], next)
	c.inReference, c.folding = inReference, folding
	// In Perl's way, a group that took no part counts as empty.
	return c.emit(instruction{code: doSplit, next: start, arg: next})
}

func (c *compiler) repeat(n *Node, next int32) int32 {
	choose := func(again, done int32) instruction {
		if n.own == Lazy {
			again, done = done, again
		}
		return instruction{code: doSplit, next: again, arg: done}
	}
	sub, required, start := n.subs[0], n.least, next
	if n.most == Unbounded {
		loop := c.emit(instruction{})
		start = c.node(sub, loop)
		c.code[loop] = choose(start, next)
		switch {
		case required > 0:
			required--
		case sub.nullable: // so that one empty round is possible
			start = c.emit(choose(start, next))
		default:
			start = loop
		}
	}
	for range n.most - n.least {
		start = c.emit(choose(c.node(sub, start), next))
	}
	for range required {
		start = c.node(sub, start)
	}
	return start
}

// neighbour is what assertions know of the character on one side of a place.
type neighbour uint8

const (
	other neighbour = iota
	edge
	newline
	word
)

// endOfText stands for the character beyond either end.
const endOfText rune = -1

func (d *Dialect) neighbour(c rune) neighbour {
	switch {
	case c == endOfText:
		return edge
	case c == '\n':
		return newline
	case d.IsWord(c):
		return word
	}
	return other
}

func (a Assertion) holds(before, after neighbour) bool {
	switch a {
	case TextStart:
		return before == edge
	case TextEnd:
		return after == edge
	case LineStart:
		return before == edge || before == newline
	case LineEnd:
		return after == edge || after == newline
	case WordStart:
		return before != word && after == word
	case WordEnd:
		return before == word && after != word
	}
	return (before == word) != (after == word) == (a == WordBoundary)
}
