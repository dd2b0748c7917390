package pgpattern

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/regex"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// parser reads one of PostgreSQL's advanced regular expressions.
type parser struct {
	rest   string
	locale ctype.Locale
	tree   regex.Builder
	err    error

	fold, literal, expanded bool
	dotStops, lineAnchors   bool // at newlines
	// looking is set within a look-around, where groups do not capture.
	looking bool
}

const maxRepeat = 255

func (p *parser) setOptions(flags string) error {
	for _, c := range flags {
		switch c {
		case 'i', 'c':
			p.fold = c == 'i'
		case 'x', 't':
			p.expanded = c == 'x'
		case 'q':
			p.literal = true
		case 'n', 'm', 's', 'p', 'w':
			p.dotStops, p.lineAnchors = c != 's' && c != 'w', c != 's' && c != 'p'
		case 'g':
		case 'b', 'e':
			return sqlerr.Unsupported("regular expression option %q", c)
		default:
			return sqlerr.New(sqlerr.InvalidParameterValue, `invalid regular expression option: "%c"`, c)
		}
	}
	return nil
}

// stop records an error and drops the input, which ends every loop.
func (p *parser) stop(err error) {
	if p.rest = ""; p.err == nil {
		p.err = err
	}
}

func (p *parser) invalid(reason string) {
	p.stop(sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason))
}

func (p *parser) going() bool {
	if err := p.tree.Err(); err != nil {
		p.stop(classify(err))
	}
	return p.rest != ""
}

func (p *parser) accept(prefix string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, prefix)
	return ok
}

func (p *parser) next() rune {
	c, size := utf8.DecodeRuneInString(p.rest)
	p.rest = p.rest[size:]
	return c
}

// span takes up to most of the characters in a set.
func (p *parser) span(set string, most int) (taken string) {
	head := p.rest[:min(len(p.rest), most)]
	taken = head[:len(head)-len(strings.TrimLeft(head, set))]
	p.rest = p.rest[len(taken):]
	return taken
}

func (p *parser) until(closing string) (name string) {
	var closed bool
	if name, p.rest, closed = strings.Cut(p.rest, closing); !closed {
		p.invalid("brackets [] not balanced")
	}
	return name
}

func (p *parser) collatingElement(name string) rune {
	c, size := utf8.DecodeRuneInString(name)
	if size == 0 {
		p.invalid("invalid collating element")
	} else if size < len(name) {
		p.stop(sqlerr.Unsupported("a named collating element in a regular expression"))
	}
	return c
}

// skip passes over comments, and over white space in the expanded syntax.
func (p *parser) skip() {
	for p.rest != "" {
		c, size := utf8.DecodeRuneInString(p.rest)
		switch {
		case p.accept("(?#"):
			_, p.rest, _ = strings.Cut(p.rest, ")")
		case p.expanded && c == '#':
			_, p.rest, _ = strings.Cut(p.rest, "\n")
		case p.expanded && p.locale.IsSpace(c):
			p.rest = p.rest[size:]
		default:
			return
		}
	}
}

func (p *parser) pattern() *regex.Node {
	if p.literal = p.literal || p.accept("***="); !p.literal {
		p.accept("***:")
		if len(p.rest) > 2 && p.rest[2]|0x20-'a' < 26 && p.accept("(?") {
			var options string
			var closed bool
			if options, p.rest, closed = strings.Cut(p.rest, ")"); !closed || strings.Contains(options, "g") || p.setOptions(options) != nil {
				p.invalid("invalid embedded option")
			}
		}
	}
	if p.literal {
		var chars []*regex.Node
		for p.going() {
			chars = append(chars, p.char(p.next()))
		}
		return p.tree.Sequence(chars...)
	}
	tree := p.choice()
	if p.rest != "" {
		p.invalid("parentheses () not balanced")
	}
	return tree
}

func (p *parser) char(c rune) *regex.Node { return p.tree.Char(c, p.cases()) }

func (p *parser) choice() *regex.Node {
	var branches []*regex.Node
	for more := true; more; more = p.accept("|") {
		var pieces []*regex.Node
		for p.skip(); p.going() && p.rest[0] != '|' && p.rest[0] != ')'; p.skip() {
			piece := p.constraint()
			if piece == nil {
				piece = p.quantified(p.atom())
			}
			pieces = append(pieces, piece)
		}
		branches = append(branches, p.tree.Sequence(pieces...))
	}
	return p.tree.Choice(branches...)
}

var (
	assertions = []struct {
		written string
		regex.Assertion
	}{
		{"^", regex.TextStart}, {"$", regex.TextEnd}, {`\A`, regex.TextStart}, {`\Z`, regex.TextEnd},
		{`\m`, regex.WordStart}, {"[[:<:]]", regex.WordStart}, {`\M`, regex.WordEnd}, {"[[:>:]]", regex.WordEnd},
		{`\y`, regex.WordBoundary}, {`\Y`, regex.NoWordBoundary},
	}
	lookArounds = []string{"(?=", "(?!", "(?<=", "(?<!"}
)

// constraint reads what matches no characters, and cannot be repeated. It is nil if there is none.
func (p *parser) constraint() *regex.Node {
	switch {
	case strings.IndexByte(`^$\[(`, p.rest[0]) < 0:
		return nil
	case p.lineAnchors && p.accept("^"):
		return p.tree.Assert(regex.LineStart)
	case p.lineAnchors && p.accept("$"):
		return p.tree.Assert(regex.LineEnd)
	}
	for _, a := range assertions {
		if p.accept(a.written) {
			return p.tree.Assert(a.Assertion)
		}
	}
	for _, opening := range lookArounds {
		if outer := p.looking; p.accept(opening) {
			p.looking = true
			sub := p.enclosed()
			p.looking = outer
			return p.tree.Look(sub, strings.Contains(opening, "<"), strings.Contains(opening, "!"))
		}
	}
	return nil
}

// enclosed reads up to and including ")".
func (p *parser) enclosed() *regex.Node {
	p.tree.Enter()
	defer p.tree.Leave()
	sub := p.choice()
	if !p.accept(")") {
		p.invalid("parentheses () not balanced")
	}
	return sub
}

func (p *parser) atBounds() bool {
	if !strings.HasPrefix(p.rest, "{") {
		return false
	}
	ahead := parser{rest: p.rest[1:], expanded: p.expanded, locale: p.locale}
	ahead.skip()
	return ahead.span(digits, 1) != ""
}

func (p *parser) atom() *regex.Node {
	if strings.IndexByte("*+?", p.rest[0]) >= 0 || p.atBounds() {
		p.invalid("quantifier operand invalid")
	}
	switch c := p.next(); c {
	case '(':
		if p.accept("?:") || p.looking {
			return p.enclosed()
		}
		number := p.tree.OpenGroup()
		return p.tree.CloseGroup(number, p.enclosed())
	case '[':
		return p.bracket()
	case '\\':
		return p.escape()
	case '.':
		if p.dotStops {
			return p.tree.Set(regex.Set{{'\n', '\n'}}.Complement())
		}
		return p.tree.Set(regex.Set{}.Complement())
	default:
		return p.char(c)
	}
}

func (p *parser) quantified(atom *regex.Node) *regex.Node {
	least, most, exact := 0, regex.Unbounded, false
	switch p.skip(); {
	case p.accept("*"):
	case p.accept("+"):
		least = 1
	case p.accept("?"):
		most = 1
	case p.atBounds():
		least, most, exact = p.bounds()
	default:
		return atom
	}
	preference := regex.Greedy
	if lazy := p.accept("?"); exact {
		preference = regex.Indifferent
	} else if lazy {
		preference = regex.Lazy
	}
	return p.tree.Repeat(atom, least, most, preference)
}

const (
	digits    = "0123456789"
	hexDigits = digits + "abcdefABCDEF"
)

func (p *parser) bounds() (least, most int, exact bool) {
	count := func() int {
		p.skip()
		defer p.skip()
		written := p.span(digits, len(p.rest))
		if written == "" {
			return regex.Unbounded
		}
		n, _ := strconv.Atoi(written) // too large a number saturates
		return n
	}
	p.next()
	least = count()
	if most, exact = least, !p.accept(","); !exact {
		most = count()
	}
	switch {
	case p.rest == "":
		p.invalid("braces {} not balanced")
	case !p.accept("}") || max(least, most) > maxRepeat || most != regex.Unbounded && most < least:
		p.invalid("invalid repetition count(s)")
	default:
		return least, most, exact
	}
	return 1, 1, true
}

// escape reads what follows a backslash outside brackets.
func (p *parser) escape() *regex.Node {
	if set := p.escapedClass(); set != nil {
		return p.tree.Set(set)
	}
	before := p.rest
	written := p.span(digits, maxRepeat)
	if number, _ := strconv.Atoi(written); number == 0 || written[0] == '0' || len(written) > 1 && number > p.tree.Groups() {
		p.rest = before
		return p.char(p.escapedChar())
	} else if reference := p.tree.Reference(number, p.fold); reference != nil && !p.looking {
		return reference
	}
	p.invalid("invalid backreference number")
	return p.tree.Sequence()
}

const badEscape = `invalid escape \ sequence`

// escapedChar reads what follows a backslash as one character.
func (p *parser) escapedChar() rune {
	number := func(set string, base, least, most int) rune {
		written := p.span(set, most)
		n, err := strconv.ParseInt(written, base, 32)
		if err != nil || len(written) < least {
			p.invalid(badEscape)
		}
		return rune(n)
	}
	if p.rest == "" {
		p.invalid(badEscape)
		return 0
	} else if first := p.rest[0]; first >= '0' && first <= '3' {
		return number("01234567", 8, 1, 3)
	} else if first >= '4' && first <= '7' {
		return number("01234567", 8, 1, 2)
	}
	c := p.next()
	switch i := strings.IndexRune("abBefnrtv", c); {
	case i >= 0:
		return rune("\a\b\\\x1b\f\n\r\t\v"[i])
	case c == 'x':
		return number(hexDigits, 16, 1, maxRepeat)
	case c == 'u':
		return number(hexDigits, 16, 4, 4)
	case c == 'U':
		return number(hexDigits, 16, 8, 8)
	case c == 'c' && p.rest != "":
		return p.next() & 31
	case ctype.ASCII.IsAlphanumeric(c):
		p.invalid(badEscape)
	}
	return c
}
