package regex

import (
	"context"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// maxDepth bounds the backtracker's recursion, and with it the stack.
const maxDepth = 100_000

type backtracker struct {
	ctx          context.Context
	text         string
	match        []int
	steps, depth int
	err          error
}

// continuation matches the rest of the pattern from an offset. Returning true
// ends the search.
type continuation func(at int) bool

func (re *Regex) backtrack(ctx context.Context, s string, from int) ([]int, error) {
	b := backtracker{ctx: ctx, text: s, match: slices.Repeat([]int{-1}, 2*re.groups+2)}
	var best []int
	for start := from; start <= len(s) && best == nil && b.err == nil; start++ {
		if start < len(s) && !utf8.RuneStart(s[start]) {
			continue
		}
		b.run(re.tree, start, func(end int) bool {
			if best == nil || end != best[1] && end > best[1] == re.longest {
				best = append([]int{start, end}, b.match[2:]...)
			}
			return re.longest && end == len(s) || !re.longest && end == start
		})
	}
	return best, b.err
}

func (b *backtracker) run(node *syntax.Regexp, at int, then continuation) bool {
	if b.steps++; b.steps%4096 == 0 && b.err == nil {
		b.err = b.ctx.Err()
	}
	if b.depth++; b.depth > maxDepth {
		b.err = sqlerr.New(sqlerr.InvalidRegularExpression, "regular expression is too complex for a text of this length")
	}
	done := b.err != nil || b.step(node, at, then)
	b.depth--
	return done
}

func (b *backtracker) step(node *syntax.Regexp, at int, then continuation) bool {
	c, size := utf8.DecodeRuneInString(b.text[at:])
	switch node.Op {
	case syntax.OpLiteral:
		return b.literal(string(node.Rune), node.Flags&syntax.FoldCase != 0, at, then)
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return size > 0 && (c != '\n' || node.Op == syntax.OpAnyChar) && then(at+size)
	case syntax.OpCharClass:
		i, found := slices.BinarySearch(node.Rune, c) // pairs of inclusive bounds
		return size > 0 && (found || i%2 == 1) && then(at+size)
	case syntax.OpConcat:
		return b.sequence(node.Sub, at, then)
	case syntax.OpAlternate:
		return slices.ContainsFunc(node.Sub, func(sub *syntax.Regexp) bool { return b.run(sub, at, then) })
	case syntax.OpStar:
		return b.repeat(node, 0, -1, at, then)
	case syntax.OpPlus:
		return b.repeat(node, 1, -1, at, then)
	case syntax.OpQuest:
		return b.repeat(node, 0, 1, at, then)
	case syntax.OpRepeat:
		return b.repeat(node, node.Min, node.Max, at, then)
	case syntax.OpCapture:
		return b.group(node, at, then)
	case syntax.OpEmptyMatch:
		return then(at)
	}
	previous, _ := utf8.DecodeLastRuneInString(b.text[:at])
	if at == 0 {
		previous = -1
	}
	if size == 0 {
		c = -1
	}
	return syntax.EmptyOpContext(previous, c)&assertions[node.Op] != 0 && then(at)
}

var assertions = map[syntax.Op]syntax.EmptyOp{
	syntax.OpBeginLine: syntax.EmptyBeginLine, syntax.OpEndLine: syntax.EmptyEndLine,
	syntax.OpBeginText: syntax.EmptyBeginText, syntax.OpEndText: syntax.EmptyEndText,
	syntax.OpWordBoundary: syntax.EmptyWordBoundary, syntax.OpNoWordBoundary: syntax.EmptyNoWordBoundary,
}

func (b *backtracker) literal(s string, fold bool, at int, then continuation) bool {
	here := b.text[at:min(at+len(s), len(b.text))]
	return (here == s || fold && strings.EqualFold(here, s)) && then(at+len(here))
}

func (b *backtracker) sequence(nodes []*syntax.Regexp, at int, then continuation) bool {
	if len(nodes) == 0 {
		return then(at)
	}
	return b.run(nodes[0], at, func(next int) bool { return b.sequence(nodes[1:], next, then) })
}

// repeat matches at least least times, and at most most unless that is negative.
func (b *backtracker) repeat(node *syntax.Regexp, least, most, at int, then continuation) bool {
	again := func() bool {
		return most != 0 && b.run(node.Sub[0], at, func(next int) bool {
			return (next > at || least > 0) && b.repeat(node, least-1, most-1, next, then)
		})
	}
	switch {
	case least > 0:
		return again()
	case node.Flags&syntax.NonGreedy != 0:
		return then(at) || again()
	}
	return again() || then(at)
}

func (b *backtracker) group(node *syntax.Regexp, at int, then continuation) bool {
	switch node.Name {
	case ahead, notAhead:
		return b.run(node.Sub[0], at, func(int) bool { return true }) == (node.Name == ahead) && then(at)
	case behind, notBehind:
		found := false
		for start := at; start >= 0 && !found; start-- {
			found = b.run(node.Sub[0], start, func(end int) bool { return end == at })
		}
		return found == (node.Name == behind) && then(at)
	}
	number, _ := strconv.Atoi(node.Name[1:])
	span := b.match[2*number:]
	if node.Name[0] != 'g' {
		return span[0] >= 0 && b.literal(b.text[span[0]:span[1]], node.Name[0] == 'i', at, then)
	}
	return b.run(node.Sub[0], at, func(end int) bool {
		oldStart, oldEnd := span[0], span[1]
		span[0], span[1] = at, end
		done := then(end)
		span[0], span[1] = oldStart, oldEnd
		return done
	})
}
