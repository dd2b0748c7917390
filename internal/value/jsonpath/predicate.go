package jsonpath

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// truth is ordered so that "and" is the minimum and "or" the maximum.
type truth uint8

const (
	no truth = iota
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (r *run) holds(n *node, s scope) truth {
	switch n.kind {
	case connective:
		left := r.holds(n.operands[0], s)
		switch and := n.text == "&&"; {
		case left == truthOf(!and):
			return left
		case and:
			return min(left, r.holds(n.operands[1], s))
		}
		return max(left, r.holds(n.operands[1], s))
	case negation:
		return yes - r.holds(n.operands[0], s)
	case isUnknown:
		return truthOf(r.holds(n.operands[0], s) == unknown)
	case exists:
		found, fault := r.exists(n.operands[0], s)
		if fault != nil {
			return unknown
		}
		return truthOf(found)
	}
	return r.holdsForSome(n, s)
}

// holdsForSome tries the pairs of items. Lax mode stops at the first that holds,
// and strict mode at the first that cannot be compared.
func (r *run) holdsForSome(n *node, s scope) truth {
	lefts, fault := r.collect(n.operands[0], s, true)
	rights := []item{{}}
	if fault == nil && n.kind == comparison {
		rights, fault = r.collect(n.operands[1], s, n.text != startsWith)
	}
	if fault != nil {
		return unknown
	}
	result := no
	for _, left := range lefts {
		for _, right := range rights {
			r.meter.Spend(len(left.json) + len(right.json))
			t := r.relates(n, left, right)
			if t == unknown && r.strict || t == yes && !r.strict {
				return t
			}
			result = max(result, t)
		}
	}
	return result
}

func (r *run) relates(n *node, left, right item) truth {
	leftType := left.typeName()
	switch {
	case n.kind == likeRegex && leftType == "string":
		found, err := n.pattern.Match(r.Context, jsontext.Unquote(left.json))
		if err != nil {
			quota.Must(quota.Admit(r.Context, quota.Step)) // which gives a cancellation its SQLSTATE
			quota.Must(err)
		}
		return truthOf(found)
	case n.kind == likeRegex, n.text == startsWith && (leftType != "string" || right.typeName() != "string"):
		return unknown
	case n.text == startsWith:
		return truthOf(strings.HasPrefix(jsontext.Unquote(left.json), jsontext.Unquote(right.json)))
	}
	order, comparable := 0, leftType == right.typeName() && !jsontext.IsContainer(left.json)
	switch {
	case left.moment != nil && right.moment != nil:
		order, comparable = r.compareMoments(left.moment, right.moment)
	case comparable:
		order = jsontext.Compare(left.json, right.json)
	case left.json == "null" || right.json == "null":
		return truthOf(n.text == "!=")
	}
	switch {
	case !comparable:
		return unknown
	case order == 0:
		return truthOf(n.text == "==" || n.text == "<=" || n.text == ">=")
	}
	return truthOf(n.text == "!=" || n.text[0] == '<' && order < 0 || n.text[0] == '>' && order > 0)
}
