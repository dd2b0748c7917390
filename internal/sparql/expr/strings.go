package expr

import (
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// withText returns a string with the language of v.
func (v *Value) withText(text string) Value {
	return Value{kind: v.kind, typ: v.typ, text: text, tag: v.tag}
}

// compatible reports whether b may be searched for in a.
func compatible(a, b *Value) bool {
	return a.isText() && (b.kind == kindString || b.kind == kindLangString && strings.EqualFold(a.tag, b.tag))
}

func textRelation(holds func(a, b string) bool) builtin {
	return builtin{relation: func(a, b Value) truth {
		if !compatible(&a, &b) {
			return failed
		}
		return truthOf(holds(a.text, b.text))
	}}
}

func textPart(choose func(before, after string) string) builtin {
	return builtin{binary: func(_ *Context, a, b Value) Value {
		if !compatible(&a, &b) {
			return Value{}
		}
		if before, after, found := strings.Cut(a.text, b.text); found {
			return a.withText(choose(before, after))
		}
		return stringValue("")
	}}
}

func strLen(_ *Context, v Value) Value {
	if !v.isText() {
		return Value{}
	}
	return Int(int64(utf8.RuneCountInString(v.text)))
}

// upperCase and lowerCase use Unicode's full mappings, so that ß becomes SS.
func upperCase(c *Context, v Value) Value { return c.mapCase(&v, 'a', cases.Upper) }
func lowerCase(c *Context, v Value) Value { return c.mapCase(&v, 'A', cases.Lower) }

func (c *Context) mapCase(v *Value, from byte, caser func(language.Tag, ...cases.Option) cases.Caser) Value {
	switch {
	case !v.isText() || !c.reserve(len(v.text)):
		return Value{}
	case !ctype.IsASCII(v.text):
		return v.withText(c.keep(append(c.scratch, caser(language.Und).String(v.text)...)))
	}
	return v.withText(c.flipASCII(v.text, from))
}

// flipASCII changes the case of the 26 letters that start at from.
func (c *Context) flipASCII(s string, from byte) string {
	grown := append(c.scratch, s...)
	added := grown[len(c.scratch):]
	for i, b := range added {
		if b-from < 26 {
			added[i] = b ^ 0x20
		}
	}
	return c.keep(grown)
}

func encodeForURI(c *Context, v Value) Value {
	if !v.isText() || !c.reserve(3*len(v.text)) {
		return Value{}
	}
	grown := c.scratch
	for i := range len(v.text) {
		if b := v.text[i]; lex.IsLetter(b) || lex.IsDigit(b) || b == '-' || b == '_' || b == '.' || b == '~' {
			grown = append(grown, b)
		} else {
			grown = lex.AppendPercent(grown, b)
		}
	}
	return stringValue(c.keep(grown))
}

// langMatches is the basic filtering of RFC 4647.
func langMatches(tag, pattern Value) truth {
	if tag.kind != kindString || pattern.kind != kindString {
		return failed
	}
	if pattern.text == "*" {
		return truthOf(tag.text != "")
	}
	n := len(pattern.text)
	return truthOf((len(tag.text) == n || len(tag.text) > n && tag.text[n] == '-') && strings.EqualFold(tag.text[:n], pattern.text))
}

func concat(args []node) node {
	return valueNode(func(c *Context) Value {
		// All operands are evaluated first, since they too build in the scratch space.
		mark := len(c.operands)
		for i := range args {
			v := args[i].value(c)
			c.operands = append(c.operands, v)
		}
		v := c.join(c.operands[mark:])
		clear(c.operands[mark:])
		c.operands = c.operands[:mark]
		return v
	})
}

// join concatenates strings, keeping a language that they all share.
func (c *Context) join(parts []Value) Value {
	result, size := stringValue(""), 0
	for i := range parts {
		switch part := &parts[i]; {
		case !part.isText():
			return Value{}
		case i == 0:
			result = *part
		case !strings.EqualFold(part.tag, result.tag):
			result = stringValue("")
		}
		size += len(parts[i].text)
	}
	if !c.reserve(size) {
		return Value{}
	}
	grown := c.scratch
	for i := range parts {
		grown = append(grown, parts[i].text...)
	}
	return result.withText(c.keep(grown))
}

// substr is fn:substring: positions count characters from 1, and are rounded.
func substr(args []node) node {
	return valueNode(func(c *Context) Value {
		v, start := args[0].value(c), args[1].value(c)
		if !v.isText() || !start.isNumeric() {
			return Value{}
		}
		from, to := roundFloat(start.float(kindDouble)), math.Inf(1)
		if len(args) == 3 {
			length := args[2].value(c)
			if !length.isNumeric() {
				return Value{}
			}
			to = from + roundFloat(length.float(kindDouble))
		}
		if from = max(from, 1); !(from < to) { // also true of NaN
			return v.withText("")
		}
		rest := v.text[prefixBytes(v.text, from-1):]
		return v.withText(rest[:prefixBytes(rest, to-from)])
	})
}

// prefixBytes returns the length of the first n characters of s.
func prefixBytes(s string, n float64) int {
	if n < float64(len(s)) {
		left := int(n)
		for i := range s {
			if left == 0 {
				return i
			}
			left--
		}
	}
	return len(s)
}
