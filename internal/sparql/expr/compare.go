package expr

import (
	"cmp"
	"math"
	"math/big"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// relation is how two values stand under the operators < = >.
type relation uint8

const (
	less relation = iota
	same
	greater
	// unordered involves NaN: every comparison is false, and != is true.
	unordered
	// undecided holds between dates whose order depends on a missing zone.
	undecided
	// unrelated values have no ordering operator.
	unrelated
)

func relationOf(order int) relation { return relation(order + 1) }

func relate(a, b *Value) relation {
	switch {
	case a.isExact() && b.isExact():
		return relationOf(a.number.Compare(b.number))
	case a.isNumeric() && b.isNumeric():
		k := max(a.kind, b.kind)
		x, y := a.float(k), b.float(k)
		if math.IsNaN(x) || math.IsNaN(y) {
			return unordered
		}
		return relationOf(cmp.Compare(x, y))
	case a.kind != b.kind:
		return unrelated
	}
	switch a.kind {
	case kindString:
		return relationOf(strings.Compare(a.text, b.text))
	case kindLangString:
		if strings.EqualFold(a.tag, b.tag) {
			return relationOf(strings.Compare(a.text, b.text))
		}
	case kindBoolean:
		return relationOf(a.number.Compare(b.number))
	case kindMoment:
		if a.momentType() != b.momentType() {
			return unrelated
		}
		// XPath gives a dateTime without a zone the implicit one, here UTC. For
		// dates, SPARQL's tests ask for the partial order of XML Schema.
		x, y := a.moment(), b.moment()
		if a.typ == xsd.Date && !x.Comparable(y) {
			return undecided
		}
		return relationOf(x.Compare(y))
	case kindSpan:
		if x, y := a.span(), b.span(); x.Months == y.Months || x.Seconds == y.Seconds && x.Nanos == y.Nanos {
			return relationOf(x.Compare(y))
		}
	}
	return unrelated
}

// equal is the operator =.
func equal(a, b *Value) truth {
	switch {
	case a.kind == kindNone || b.kind == kindNone:
		return failed
	case !a.isLiteral() || !b.isLiteral() || a.kind == kindString && b.kind == kindString:
		return truthOf(a.kind == b.kind && a.text == b.text)
	case a.kind == kindOpaque || b.kind == kindOpaque:
		// Different terms may have the same value, unless one has a language.
		if a.kind == b.kind && a.text == b.text && a.tag == b.tag {
			return yes
		}
		if a.kind == kindLangString || b.kind == kindLangString {
			return no
		}
		return failed
	}
	r := relate(a, b)
	if r == undecided {
		return failed
	}
	return truthOf(r == same)
}

func sameTerm(a, b Value) truth {
	if a.IsZero() || b.IsZero() {
		return failed
	}
	sameTag := a.tag == b.tag || a.kind == kindLangString && strings.EqualFold(a.tag, b.tag)
	return truthOf(a.kind == b.kind && a.typ == b.typ && sameTag && a.lexical() == b.lexical())
}

var outcomes = map[algebra.Func][unrelated + 1]truth{
	algebra.Less:           {less: yes, same: no, greater: no, unordered: no},
	algebra.LessOrEqual:    {less: yes, same: yes, greater: no, unordered: no},
	algebra.Greater:        {less: no, same: no, greater: yes, unordered: no},
	algebra.GreaterOrEqual: {less: no, same: yes, greater: yes, unordered: no},
}

func comparison(f algebra.Func, left, right node) node {
	switch f {
	case algebra.Equal:
		return testNode(func(c *Context) truth {
			a, b := left.value(c), right.value(c)
			return c.equal(&a, &b)
		})
	case algebra.NotEqual:
		return testNode(func(c *Context) truth {
			a, b := left.value(c), right.value(c)
			return c.unequal(&a, &b)
		})
	}
	outcome := outcomes[f]
	if right.constant {
		b := right.value(nil)
		return testNode(func(c *Context) truth {
			a := left.value(c)
			return c.ordered(&outcome, &a, &b)
		})
	}
	return testNode(func(c *Context) truth {
		a, b := left.value(c), right.value(c)
		return c.ordered(&outcome, &a, &b)
	})
}

// Holds reports whether the comparison f, one of Equal to GreaterOrEqual, is
// true of a and b.
func Holds(f algebra.Func, a, b Value) bool {
	switch f {
	case algebra.Equal:
		return equal(&a, &b) == yes
	case algebra.NotEqual:
		return equal(&a, &b) == no
	}
	return outcomes[f][relate(&a, &b)] == yes
}

// Compare is the order of ORDER BY. It is total, agrees with < wherever that
// holds, and gives 0 for different forms of one value, so that the next key
// decides.
//
// Unbound comes first, then blank nodes, IRIs, numbers (NaN last), booleans,
// dates of all types by the time at which they begin, times of day, durations,
// strings with or without a language by text and then language,
// and other literals by datatype and then text.
func Compare(a, b Value) int {
	if order := cmp.Compare(ranks[a.kind], ranks[b.kind]); order != 0 {
		return order
	}
	switch a.kind {
	case kindInteger, kindDecimal, kindFloat, kindDouble:
		return compareNumbers(&a, &b)
	case kindBoolean:
		return a.number.Compare(b.number)
	case kindMoment:
		return cmp.Or(cmp.Compare(truthOf(a.typ == xsd.Time), truthOf(b.typ == xsd.Time)), a.moment().Compare(b.moment()))
	case kindSpan:
		return a.span().Compare(b.span())
	case kindOpaque:
		return cmp.Or(strings.Compare(a.tag, b.tag), strings.Compare(a.text, b.text))
	}
	if order := strings.Compare(a.text, b.text); order != 0 || a.tag == b.tag {
		return order
	}
	return strings.Compare(strings.ToLower(a.tag), strings.ToLower(b.tag))
}

var ranks = [...]uint8{
	kindBlank: 1, kindIRI: 2, kindInteger: 3, kindDecimal: 3, kindFloat: 3, kindDouble: 3,
	kindBoolean: 4, kindMoment: 5, kindSpan: 6, kindString: 7, kindLangString: 7, kindOpaque: 8,
}

// compareNumbers compares exact values, since promotion would not be transitive.
func compareNumbers(a, b *Value) int {
	if a.isExact() && b.isExact() {
		return a.number.Compare(b.number)
	}
	x, y := a.float(kindDouble), b.float(kindDouble)
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return cmp.Compare(y, x) // which puts NaN first
	case x != y || a.isFloating() && b.isFloating():
		return cmp.Compare(x, y)
	case a.isFloating():
		return -compareNumbers(b, a)
	case math.IsInf(y, 0):
		return cmp.Compare(0, y)
	case a.number.IsInteger() && math.Abs(y) < 1<<53:
		return 0
	}
	// Many decimals round to this double, whose own expansion ends within 1,074 places.
	exact, _ := xsd.Decimal.ParseNumber(new(big.Float).SetFloat64(y).Text('f', 1074))
	return a.number.Compare(exact)
}
