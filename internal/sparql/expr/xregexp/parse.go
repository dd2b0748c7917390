package xregexp

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/regex"
)

const maxRepeat = 1000

type parser struct {
	rest string
	tree regex.Builder
	err  error

	dotAll, multiline, fold, quoted bool
}

var leadingFlags = regexp.MustCompile(`^\(\?([smix]{1,8})\)`)

func (p *parser) pattern(pattern, flags string) *regex.Node {
	if strings.Trim(flags, "smixq") != "" || !utf8.ValidString(pattern) {
		p.invalid("flags must be out of smixq, and the pattern UTF-8")
		return nil
	}
	p.quoted = strings.Contains(flags, "q")
	if m := leadingFlags.FindStringSubmatch(pattern); m != nil && !p.quoted {
		pattern, flags = pattern[len(m[0]):], flags+m[1]
	}
	p.dotAll, p.multiline, p.fold = strings.Contains(flags, "s"), strings.Contains(flags, "m"), strings.Contains(flags, "i")
	if p.rest = pattern; p.quoted {
		var chars []*regex.Node
		for p.going() {
			chars = append(chars, p.char(p.next()))
		}
		return p.tree.Sequence(chars...)
	}
	if strings.Contains(flags, "x") {
		p.rest = withoutSpace(pattern)
	}
	tree := p.branches()
	if p.rest != "" {
		p.invalid("unmatched )")
	}
	return tree
}

// withoutSpace drops the white space outside character classes.
func withoutSpace(pattern string) string {
	var out []byte
	depth, escaped := 0, false
	for i := range len(pattern) {
		c := pattern[i]
		switch {
		case depth == 0 && (c == ' ' || c == '\t' || c == '\n' || c == '\r'):
			continue
		case escaped:
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		}
		escaped = c == '\\' && !escaped
		out = append(out, c)
	}
	return string(out)
}

// stop records an error and drops the input, which ends every loop.
func (p *parser) stop(err error) {
	if p.err == nil {
		p.err = err
	}
	p.rest = ""
}

func (p *parser) invalid(cause string) { p.stop(fmt.Errorf("%w: %s", ErrInvalid, cause)) }

func (p *parser) accept(prefix string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, prefix)
	return ok
}

func (p *parser) next() rune {
	r, size := utf8.DecodeRuneInString(p.rest)
	if size == 0 {
		p.invalid("the pattern ends too soon")
	}
	p.rest = p.rest[size:]
	return r
}

func (p *parser) going() bool {
	if err := p.tree.Err(); err != nil {
		p.stop(err)
	}
	return p.rest != ""
}

func (p *parser) char(c rune) *regex.Node {
	if p.fold {
		return p.tree.Char(c, otherCases)
	}
	return p.tree.Char(c, nil)
}

func (p *parser) branches() *regex.Node {
	var branches []*regex.Node
	for more := true; more; more = p.accept("|") {
		var pieces []*regex.Node
		for p.going() && p.rest[0] != ')' && p.rest[0] != '|' {
			pieces = append(pieces, p.quantified(p.atom()))
		}
		branches = append(branches, p.tree.Sequence(pieces...))
	}
	return p.tree.Choice(branches...)
}

func (p *parser) atom() *regex.Node {
	c := p.next()
	switch c {
	case '(':
		return p.group()
	case '[':
		return p.tree.Set(p.class())
	case '.':
		return p.tree.Set(choose(p.dotAll, nil, regex.Set{{'\n', '\n'}, {'\r', '\r'}}).Complement())
	case '^':
		return p.tree.Assert(choose(p.multiline, regex.LineStart, regex.TextStart))
	case '$':
		return p.tree.Assert(choose(p.multiline, regex.LineEnd, regex.TextEnd))
	case '?', '*', '+', '{', '}', ']':
		p.invalid("unexpected " + string(c))
	case '\\':
		return p.escapedAtom()
	}
	return p.char(c)
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func (p *parser) group() *regex.Node {
	p.tree.Enter()
	defer p.tree.Leave()
	number := 0
	switch {
	case p.accept("?:"):
	case p.accept("?="), p.accept("?!"), p.accept("?<="), p.accept("?<!"):
		// Other stores run these, so matching nothing would mislead.
		p.stop(errors.New("XPath's regular expressions have no look-ahead or look-behind"))
	default:
		number = p.tree.OpenGroup()
	}
	sub := p.branches()
	if !p.accept(")") {
		p.invalid("unmatched (")
	}
	if number == 0 {
		return sub
	}
	return p.tree.CloseGroup(number, sub)
}

func (p *parser) escapedAtom() *regex.Node {
	switch {
	case p.accept("b"):
		return p.tree.Assert(regex.WordBoundary)
	case p.accept("B"):
		return p.tree.Assert(regex.NoWordBoundary)
	case p.rest != "" && p.rest[0] >= '1' && p.rest[0] <= '9':
		group, digits := groupNumber(p.rest, p.tree.Groups()+1)
		p.rest = p.rest[digits:]
		if reference := p.tree.Reference(group, p.fold); reference != nil {
			return reference
		}
		p.invalid("a back-reference precedes the end of its group")
		return p.tree.Sequence()
	}
	c, set := p.escape()
	if set != nil {
		return p.tree.Set(set)
	}
	return p.char(c)
}

func (p *parser) quantified(atom *regex.Node) *regex.Node {
	least, most := 0, regex.Unbounded
	switch {
	case p.accept("*"):
	case p.accept("+"):
		least = 1
	case p.accept("?"):
		most = 1
	case p.accept("{"):
		least = p.count()
		if most = least; p.accept(",") {
			most = p.count()
		}
		switch {
		case least == regex.Unbounded || !p.accept("}"):
			p.invalid("malformed {}")
		case most != regex.Unbounded && most < least:
			p.invalid("the bounds in {} are reversed")
		case max(least, most) > maxRepeat:
			p.stop(fmt.Errorf("%w of %d repetitions", regex.ErrTooComplex, maxRepeat))
		}
		if p.err != nil {
			return atom
		}
	default:
		return atom
	}
	return p.tree.Repeat(atom, least, most, choose(p.accept("?"), regex.Lazy, regex.Greedy))
}

// count is Unbounded where there is no number.
func (p *parser) count() int {
	written := p.rest[:len(p.rest)-len(strings.TrimLeft(p.rest, "0123456789"))]
	p.rest = p.rest[len(written):]
	n, _ := strconv.Atoi(written) // too large a number saturates
	return choose(written == "", regex.Unbounded, n)
}

// class reads what follows "[".
func (p *parser) class() regex.Set {
	p.tree.Enter()
	defer p.tree.Leave()
	negated := p.accept("^")
	var set regex.Set
	for first := true; p.going() && (first || p.rest[0] != ']' && !strings.HasPrefix(p.rest, "-[")); first = false {
		set = p.tree.Gather(set, p.classPart())
	}
	if set = set.Normalized(); negated {
		set = set.Complement()
	}
	if p.accept("-[") {
		set = set.Without(p.class())
	}
	if !p.accept("]") {
		p.invalid("unmatched [")
	}
	return set
}

func (p *parser) classPart() regex.Set {
	low, set := p.classMember()
	if set != nil {
		return set
	}
	high := low
	if len(p.rest) > 1 && p.rest[0] == '-' && p.rest[1] != ']' && p.rest[1] != '[' {
		p.next()
		if high, set = p.classMember(); set != nil || high < low {
			p.invalid("malformed range")
			return nil
		}
	}
	if p.fold {
		return regex.WithCases(low, high, func(set regex.Set, c rune) regex.Set { return p.tree.Gather(set, otherCases(nil, c)) })
	}
	return regex.Set{{low, high}}
}

// classMember and escape return a character, or else a set.
func (p *parser) classMember() (rune, regex.Set) {
	r := p.next()
	switch r {
	case '\\':
		return p.escape()
	case '[', ']':
		p.invalid("a bracket in a class needs a backslash")
	}
	return r, nil
}

func (p *parser) escape() (rune, regex.Set) {
	r := p.next()
	var set regex.Set
	switch r {
	case 'n':
		return '\n', nil
	case 'r':
		return '\r', nil
	case 't':
		return '\t', nil
	case 'u':
		return p.codePoint(4), nil
	case 'U':
		return p.codePoint(8), nil
	case 's', 'S', 'd', 'D', 'w', 'W', 'i', 'I', 'c', 'C':
		set = shorthand(r | 0x20)
	case 'p', 'P':
		opened := p.accept("{")
		name, rest, closed := strings.Cut(p.rest, "}")
		if p.rest, set = rest, property(name); !opened || !closed || set == nil {
			p.invalid("unknown category or block")
		}
	default:
		if r >= utf8.RuneSelf || lex.IsDigit(byte(r)) || lex.IsLetter(byte(r)) {
			p.invalid(`unknown escape \` + string(r))
		}
		return r, nil
	}
	if r < 'a' {
		set = set.Complement()
	}
	return 0, p.tree.Gather(regex.Set{}, set)
}

// codePoint reads hexadecimal digits. As in Java, two escapes may be the halves of a surrogate pair.
func (p *parser) codePoint(digits int) rune {
	hex := func(digits int) rune {
		n, err := strconv.ParseUint(p.rest[:min(digits, len(p.rest))], 16, 32)
		if err != nil || len(p.rest) < digits || n > unicode.MaxRune {
			p.invalid(`\u needs four hexadecimal digits, and \U eight`)
			return 0
		}
		p.rest = p.rest[digits:]
		return rune(n)
	}
	c := hex(digits)
	if before := p.rest; utf16.IsSurrogate(c) && p.accept(`\u`) {
		if joined := utf16.DecodeRune(c, hex(4)); joined != utf8.RuneError {
			return joined
		} else if p.err == nil {
			p.rest = before
		}
	}
	return c
}
