package pgpattern

import (
	"sync"
	"unicode"

	"github.com/tpgwire/tpgwire/internal/regex"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// classes has, for each locale, the sets that [:name:] stands for.
var classes = [...]map[string]func() regex.Set{ctype.Unicode: classesOf(ctype.Unicode), ctype.ASCII: classesOf(ctype.ASCII)}

func classesOf(l ctype.Locale) map[string]func() regex.Set {
	fixed := func(set ...[2]rune) func() regex.Set { return func() regex.Set { return set } }
	where := func(member func(rune) bool) func() regex.Set {
		return sync.OnceValue(func() regex.Set {
			return regex.SetWhere(func(c rune) bool { return !unassignedPlane(c) && member(c) })
		})
	}
	graphic := func(c rune) bool { return l.IsPrintable(c) && !l.IsSpace(c) }
	return map[string]func() regex.Set{
		"alnum": where(l.IsAlphanumeric), "word": where(l.IsWord), "space": where(l.IsSpace),
		"upper": where(l.IsUpper), "lower": where(l.IsLower), "print": where(l.IsPrintable), "graph": where(graphic),
		"alpha":  where(func(c rune) bool { return l.IsAlphanumeric(c) && (c > '9') }),
		"punct":  where(func(c rune) bool { return graphic(c) && !l.IsAlphanumeric(c) }),
		"digit":  fixed([2]rune{'0', '9'}),
		"xdigit": fixed([2]rune{'0', '9'}, [2]rune{'A', 'F'}, [2]rune{'a', 'f'}),
		"ascii":  fixed([2]rune{0, unicode.MaxASCII}),
		"blank":  fixed([2]rune{'\t', '\t'}, [2]rune{' ', ' '}),
		"cntrl":  fixed([2]rune{0, 0x1F}, [2]rune{0x7F, 0x9F}),
	}
}

// unassignedPlane spares most of the time that building a class takes.
func unassignedPlane(c rune) bool { return c >= 0x40000 && c < 0xE0000 }

var classEscapes = map[rune]string{'d': "digit", 's': "space", 'w': "word"}

// escapedClass reads the letter of \d, \s, \w or their complements, and otherwise returns nil.
func (p *parser) escapedClass() regex.Set {
	if p.rest == "" || classEscapes[rune(p.rest[0]|0x20)] == "" {
		return nil
	}
	letter := p.next()
	set := classes[p.locale][classEscapes[letter|0x20]]()
	if letter < 'a' {
		return p.tree.Gather(nil, set.Complement())
	}
	return set
}

// cases is nil unless case is ignored.
func (p *parser) cases() func(regex.Set, rune) regex.Set {
	if !p.fold {
		return nil
	}
	return func(set regex.Set, c rune) regex.Set {
		lower, upper := p.locale.ToLower(c), p.locale.ToUpper(c)
		return p.tree.Gather(set, regex.Set{{lower, lower}, {upper, upper}})
	}
}

// bracket reads what follows "[".
func (p *parser) bracket() *regex.Node {
	negated := p.accept("^")
	var set regex.Set
	for first := true; p.going() && (first || p.rest[0] != ']'); first = false {
		set = p.tree.Gather(set, p.bracketPart(first))
	}
	if !p.accept("]") {
		p.invalid("brackets [] not balanced")
	}
	if !negated {
		return p.tree.Set(set.Normalized())
	}
	if p.dotStops {
		set = append(set, [2]rune{'\n', '\n'})
	}
	return p.tree.Set(set.Normalized().Complement())
}

// atDash reports whether a dash follows that makes a range.
func (p *parser) atDash() bool { return len(p.rest) > 1 && p.rest[0] == '-' && p.rest[1] != ']' }

func (p *parser) bracketPart(first bool) regex.Set {
	const badRange = "invalid character range"
	if !first && p.atDash() {
		p.invalid(badRange)
	}
	low, set := p.bracketMember()
	if set != nil {
		return set
	}
	high := low
	if p.atDash() {
		p.next()
		if high, set = p.bracketMember(); set != nil || high < low {
			p.invalid(badRange)
			return nil
		}
	}
	if p.fold {
		return regex.WithCases(low, high, p.cases())
	}
	return regex.Set{{low, high}}
}

// bracketMember returns a character, or else a set.
func (p *parser) bracketMember() (rune, regex.Set) {
	switch {
	case p.accept("[:"):
		name := p.until(":]")
		if p.fold && (name == "upper" || name == "lower") {
			name = "alpha"
		}
		if class := classes[p.locale][name]; class != nil {
			return 0, class()
		}
		p.invalid("invalid character class")
		return 0, nil
	case p.accept("[."):
		return p.collatingElement(p.until(".]")), nil
	case p.accept("[="):
		return p.collatingElement(p.until("=]")), nil
	case p.accept(`\`):
		if set := p.escapedClass(); set != nil {
			return 0, set
		}
		return p.escapedChar(), nil
	}
	return p.next(), nil
}
