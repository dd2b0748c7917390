// Package jsonpath reads, writes and runs SQL/JSON paths as PostgreSQL 15 does,
// on the canonical text of jsonb.
package jsonpath

import (
	"math"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/pgpattern"
)

// Path is a parsed path. It is immutable.
type Path struct {
	strict bool
	root   *node
	size   int
}

// Size estimates the path's memory, in bytes.
func (p *Path) Size() int { return p.size }

type kind uint8

const (
	literal kind = iota // text is its JSON
	variable
	document
	current
	lastIndex
	arithmetic // text is the operator, and a sign has one operand

	member
	anyMember
	elements // the operands are pairs of bounds, the second nil if there is one; none is [*]
	descendants
	filter
	method // datetime has its template as an operand

	comparison
	connective
	negation
	exists
	isUnknown
	likeRegex
)

// node yields items, each of which goes on to next.
type node struct {
	kind     kind
	text     string
	operands []*node
	next     *node
	// from and to are the levels of descendants.
	from, to int
	flags    string
	pattern  pgpattern.Regex
}

const (
	lastLevel  = math.MaxInt32
	startsWith = "starts with"
)

func (n *node) isPredicate() bool { return n.kind >= comparison && n.next == nil }

func (n *node) priority() int {
	switch {
	case n.kind == connective && n.text == "||":
		return 0
	case n.kind == connective:
		return 1
	case n.kind == comparison:
		return 2
	case n.kind != arithmetic:
		return 6
	case len(n.operands) == 1:
		return 5
	case n.text == "+" || n.text == "-":
		return 3
	}
	return 4
}

// String returns the canonical form, which parses to the same path.
func (p *Path) String() string {
	var out []byte
	if p.strict {
		out = append(out, "strict "...)
	}
	return string(p.root.append(out, true))
}

// append puts an operation in parentheses if it is asked to, or if accessors follow.
func (n *node) append(dst []byte, enclose bool) []byte {
	switch {
	case n.priority() < 6 || n.kind == likeRegex:
		enclose = enclose || n.next != nil
	case n.kind == literal:
		enclose = n.next != nil && jsontext.TypeOf(n.text) == "number"
	default:
		enclose = n.next != nil && n.kind >= comparison
	}
	if enclose {
		dst = append(n.appendBare(append(dst, '(')), ')')
	} else {
		dst = n.appendBare(dst)
	}
	if n.next != nil {
		return n.next.append(dst, true)
	}
	return dst
}

func (n *node) appendBare(dst []byte) []byte {
	operand := func(dst []byte, i int) []byte {
		return n.operands[i].append(dst, n.operands[i].priority() <= n.priority())
	}
	within := func(opening, closing string) []byte {
		if dst = append(dst, opening...); len(n.operands) > 0 {
			dst = n.operands[0].append(dst, false)
		}
		return append(dst, closing...)
	}
	switch n.kind {
	case variable:
		return jsontext.AppendString(append(dst, '$'), n.text)
	case member:
		return jsontext.AppendString(append(dst, '.'), n.text)
	case arithmetic, comparison, connective:
		if len(n.operands) == 1 {
			return operand(append(dst, n.text...), 0)
		}
		return operand(append(operand(dst, 0), " "+n.text+" "...), 1)
	case elements:
		return n.appendSubscripts(dst)
	case descendants:
		return n.appendLevels(append(dst, ".**"...))
	case filter:
		return within("?(", ")")
	case method:
		return within("."+n.text+"(", ")")
	case negation:
		return within("!(", ")")
	case exists:
		return within("exists (", ")")
	case isUnknown:
		return within("(", ") is unknown")
	case likeRegex:
		if dst = jsontext.AppendString(append(operand(dst, 0), " like_regex "...), n.text); n.flags != "" {
			dst = jsontext.AppendString(append(dst, " flag "...), n.flags)
		}
		return dst
	}
	return append(dst, n.text...)
}

func (n *node) appendSubscripts(dst []byte) []byte {
	if n.operands == nil {
		return append(dst, "[*]"...)
	}
	for i, separator := 0, byte('['); i < len(n.operands); i, separator = i+2, ',' {
		if dst = n.operands[i].append(append(dst, separator), false); n.operands[i+1] != nil {
			dst = n.operands[i+1].append(append(dst, " to "...), false)
		}
	}
	return append(dst, ']')
}

func (n *node) appendLevels(dst []byte) []byte {
	level := func(l int) string {
		if l == lastLevel {
			return "last"
		}
		return strconv.Itoa(l)
	}
	switch {
	case n.from == 0 && n.to == lastLevel:
		return dst
	case n.from == n.to:
		return append(dst, "{"+level(n.from)+"}"...)
	}
	return append(dst, "{"+level(n.from)+" to "+level(n.to)+"}"...)
}
