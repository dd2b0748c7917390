package xregexp

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// Limits on a pattern: how deeply groups and subtractions nest, and how long
// its translation gets, in which a class such as \w takes ten kilobytes.
const (
	maxDepth            = 250
	maxTranslationBytes = 16 << 20
)

// translator rewrites a pattern in the syntax of package regexp. Classes are
// written out as ranges, since hardly any means the same in both.
type translator struct {
	rest string
	out  strings.Builder
	err  error

	dotAll, multiline, fold, extended, quoted bool

	looksBack bool
	depth     int
	emitted   int
	captures  []int
	closed    []bool
	// A back-reference is written as an empty group; references maps its
	// number to that of the group it repeats.
	references map[int]int
}

var leadingFlags = regexp.MustCompile(`^\(\?([smix]+)\)`)

func translate(pattern, flags string) (*translator, error) {
	if strings.Trim(flags, "smixq") != "" || !utf8.ValidString(pattern) {
		return nil, fmt.Errorf("%w: flags must be out of smixq, and the pattern UTF-8", ErrInvalid)
	}
	t := &translator{quoted: strings.Contains(flags, "q"), captures: []int{0}, closed: []bool{false}}
	if m := leadingFlags.FindStringSubmatch(pattern); m != nil && !t.quoted {
		pattern, flags = pattern[len(m[0]):], flags+m[1]
	}
	t.dotAll, t.multiline = strings.Contains(flags, "s"), strings.Contains(flags, "m")
	t.fold, t.extended = strings.Contains(flags, "i"), strings.Contains(flags, "x")
	if t.fold {
		t.out.WriteString("(?i)")
	}
	if t.quoted {
		t.out.WriteString(regexp.QuoteMeta(pattern))
		return t, nil
	}
	if t.rest = pattern; t.extended {
		t.rest = withoutSpace(pattern)
	}
	t.branches()
	if t.rest != "" {
		t.invalid("unmatched )")
	}
	return t, t.err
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
func (t *translator) stop(err error) {
	if t.err == nil {
		t.err = err
	}
	t.rest = ""
}

func (t *translator) invalid(cause string) { t.stop(fmt.Errorf("%w: %s", ErrInvalid, cause)) }

func (t *translator) accept(prefix string) (ok bool) {
	t.rest, ok = strings.CutPrefix(t.rest, prefix)
	return ok
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	if size == 0 {
		t.invalid("the pattern ends too soon")
	}
	t.rest = t.rest[size:]
	return r
}

func (t *translator) descend() {
	if t.depth++; t.depth > maxDepth {
		t.stop(fmt.Errorf("a regular expression exceeds the limit of %d levels of nesting", maxDepth))
	}
}

func (t *translator) branches() {
	for t.rest != "" && t.rest[0] != ')' {
		if t.accept("|") {
			t.out.WriteByte('|')
			continue
		}
		t.atom()
		t.quantifier()
		if t.out.Len() > maxTranslationBytes {
			t.stop(fmt.Errorf("a regular expression exceeds the limit of %d MiB when its classes are written out", maxTranslationBytes>>20))
		}
	}
}

func (t *translator) atom() {
	switch r := t.next(); r {
	case '(':
		t.group()
	case '[':
		t.class().write(&t.out)
	case '.':
		t.out.WriteString(choose(t.dotAll, `(?s:.)`, `[^\n\r]`))
	case '^':
		t.looksBack = true
		t.out.WriteString(choose(t.multiline, `(?m:^)`, `(?:\A)`))
	case '$':
		t.out.WriteString(choose(t.multiline, `(?m:$)`, `(?:\z)`))
	case '?', '*', '+', '{', '}', ']':
		t.invalid("unexpected " + string(r))
	case '\\':
		t.escapedAtom()
	default:
		t.out.WriteRune(r)
	}
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (t *translator) group() {
	t.descend()
	group := 0
	switch {
	case t.accept("?:"):
		t.out.WriteString("(?:")
	case t.accept("?="), t.accept("?!"), t.accept("?<="), t.accept("?<!"):
		// Other stores run these, so matching nothing would mislead.
		t.stop(errors.New("XPath's regular expressions have no look-ahead or look-behind"))
	default:
		t.emitted++
		group, t.captures, t.closed = len(t.captures), append(t.captures, t.emitted), append(t.closed, false)
		t.out.WriteByte('(')
	}
	t.branches()
	if !t.accept(")") {
		t.invalid("unmatched (")
	}
	t.out.WriteByte(')')
	t.closed[group] = true
	t.depth--
}

func (t *translator) escapedAtom() {
	switch {
	case t.rest != "" && t.rest[0]|0x20 == 'b':
		t.looksBack = true
		fmt.Fprintf(&t.out, `(?:\%c)`, t.next())
	case t.rest != "" && t.rest[0] >= '1' && t.rest[0] <= '9':
		group, digits := groupNumber(t.rest, len(t.captures))
		if t.rest = t.rest[digits:]; group >= len(t.closed) || !t.closed[group] {
			t.invalid("a back-reference precedes the end of its group")
			return
		}
		if t.references == nil {
			t.references = map[int]int{}
		}
		t.emitted++
		t.references[t.emitted] = t.captures[group]
		t.out.WriteString("()")
	default:
		if r, set := t.escape(); set != nil {
			set.write(&t.out)
		} else {
			fmt.Fprintf(&t.out, `\x{%x}`, r)
		}
	}
}

var bounds = regexp.MustCompile(`^\{([0-9]+)(,([0-9]*))?\}`)

func (t *translator) quantifier() {
	switch {
	case t.rest == "":
		return
	case t.rest[0] == '?' || t.rest[0] == '*' || t.rest[0] == '+':
		t.out.WriteRune(t.next())
	case t.rest[0] == '{':
		m := bounds.FindStringSubmatch(t.rest)
		if m == nil {
			t.invalid("malformed {}")
			return
		}
		// Numbers too large saturate, and package regexp then refuses them.
		least, _ := strconv.ParseInt(m[1], 10, 16)
		most, _ := strconv.ParseInt(m[3], 10, 16)
		switch t.rest = t.rest[len(m[0]):]; {
		case m[3] == "":
			fmt.Fprintf(&t.out, "{%d%s}", least, m[2])
		case most < least:
			t.invalid("the bounds in {} are reversed")
		default:
			fmt.Fprintf(&t.out, "{%d,%d}", least, most)
		}
	default:
		return
	}
	if t.accept("?") {
		t.out.WriteByte('?')
	}
}

// class reads what follows "[".
func (t *translator) class() runeSet {
	t.descend()
	negated := t.accept("^")
	var set runeSet
	for first := true; t.rest != "" && (first || t.rest[0] != ']' && !strings.HasPrefix(t.rest, "-[")); first = false {
		set = append(set, t.classPart()...)
		if len(set) > 1<<16 {
			set = set.normalized()
		}
	}
	if set = set.normalized(); negated {
		set = set.complement()
	}
	if t.accept("-[") {
		set = append(set.complement(), t.class()...).normalized().complement()
	}
	if !t.accept("]") {
		t.invalid("unmatched [")
	}
	t.depth--
	return set
}

func (t *translator) classPart() runeSet {
	low, set := t.classMember()
	if set != nil {
		return set
	}
	high := low
	if len(t.rest) > 1 && t.rest[0] == '-' && t.rest[1] != ']' && t.rest[1] != '[' {
		t.next()
		if high, set = t.classMember(); set != nil || high < low {
			t.invalid("malformed range")
			return nil
		}
	}
	if t.fold {
		return withOtherCases(low, high)
	}
	return runeSet{{low, high}}
}

// classMember and escape return a character, or else a set.
func (t *translator) classMember() (rune, runeSet) {
	r := t.next()
	switch r {
	case '\\':
		return t.escape()
	case '[', ']':
		t.invalid("a bracket in a class needs a backslash")
	}
	return r, nil
}

func (t *translator) escape() (rune, runeSet) {
	r := t.next()
	var set runeSet
	switch r {
	case 'n':
		return '\n', nil
	case 'r':
		return '\r', nil
	case 't':
		return '\t', nil
	case 's', 'S', 'd', 'D', 'w', 'W', 'i', 'I', 'c', 'C':
		set = shorthand(r | 0x20)
	case 'p', 'P':
		opened := t.accept("{")
		name, rest, closed := strings.Cut(t.rest, "}")
		if t.rest, set = rest, property(name); !opened || !closed || set == nil {
			t.invalid("unknown category or block")
		}
	default:
		if r >= utf8.RuneSelf || lex.IsDigit(byte(r)) || lex.IsLetter(byte(r)) {
			t.invalid(`unknown escape \` + string(r))
		}
		return r, nil
	}
	if r < 'a' {
		set = set.complement()
	}
	return 0, set
}
