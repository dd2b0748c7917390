package regex

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// translator rewrites a pattern in the syntax of package regexp. What that
// lacks becomes a named group, which the backtracker knows by its name.
type translator struct {
	rest string
	out  strings.Builder

	fold, literal, expanded bool
	dotStops, lineAnchors   bool // at newlines

	groups     int
	open       []openGroup
	quantified bool
	lazy       bool // the first quantifier is not greedy, so neither is the whole
	backtracks bool
}

type openGroup struct {
	looking    bool // it is within a look-around, where groups do not capture
	quantified bool // a quantifier preceded it
}

// Names of groups. A capturing group is g and its number, a back reference r
// and the number, or i if it ignores case.
const (
	ahead     = "ahead"
	notAhead  = "notahead"
	behind    = "behind"
	notBehind = "notbehind"
)

const maxRepeat = 255

func (t *translator) setOptions(flags string) error {
	for _, c := range flags {
		switch c {
		case 'i', 'c':
			t.fold = c == 'i'
		case 'x', 't':
			t.expanded = c == 'x'
		case 'q':
			t.literal = true
		case 'n', 'm', 's', 'p', 'w':
			t.dotStops, t.lineAnchors = c != 's' && c != 'w', c != 's' && c != 'p'
		case 'g':
		case 'b', 'e':
			return sqlerr.Unsupported("regular expression option %q", c)
		default:
			return sqlerr.New(sqlerr.InvalidParameterValue, `invalid regular expression option: "%c"`, c)
		}
	}
	return nil
}

func (t *translator) eat(prefix string) (ok bool) {
	t.rest, ok = strings.CutPrefix(t.rest, prefix)
	return ok
}

func (t *translator) next() rune {
	c, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return c
}

var (
	embeddedOptions = regexp.MustCompile(`^\(\?([a-z]+)\)`)
	quantifierAhead = regexp.MustCompile(`^([*+?]|\{\d+,)`)
	bounds          = regexp.MustCompile(`^(\d+)(,(\d*))?}`)
)

func (t *translator) translate() (string, error) {
	if t.literal = t.literal || t.eat("***="); !t.literal {
		t.eat("***:")
		if m := embeddedOptions.FindStringSubmatch(t.rest); m != nil {
			if t.eat(m[0]); t.setOptions(m[1]) != nil {
				return "", errInvalid("invalid embedded option")
			}
		}
	}
	for flag, on := range map[string]bool{"(?s)": !t.dotStops, "(?m)": t.lineAnchors, "(?i)": t.fold} {
		if on {
			t.out.WriteString(flag)
		}
	}
	for repeatable := false; t.rest != ""; {
		var err error
		switch c := t.next(); {
		case t.literal:
			t.char(c)
		case t.expanded && strings.ContainsRune(" \t\n\r\f\v", c):
		case t.expanded && c == '#':
			_, t.rest, _ = strings.Cut(t.rest, "\n")
		case c == '*' || c == '+' || c == '?' || c == '{' && t.rest != "" && t.rest[0]-'0' <= 9:
			if !repeatable {
				return "", errInvalid("quantifier operand invalid")
			}
			repeatable, err = false, t.quantifier(c)
		default:
			repeatable, err = !strings.ContainsRune("(|^$", c), t.atom(c)
		}
		if err != nil {
			return "", err
		}
	}
	return t.out.String(), nil
}

func (t *translator) char(c rune) {
	if c >= utf8.RuneSelf && t.fold { // only ASCII has case in the C locale
		fmt.Fprintf(&t.out, "(?-i:%c)", c)
	} else {
		fmt.Fprintf(&t.out, `\x{%x}`, c)
	}
}

func (t *translator) quantifier(c rune) error {
	t.out.WriteRune(c)
	if c == '{' {
		m := bounds.FindStringSubmatch(t.rest)
		if m == nil {
			return errInvalid("invalid repetition count(s)")
		}
		for _, bound := range []string{m[1], m[3]} {
			if n, _ := strconv.Atoi(bound); n > maxRepeat {
				return errInvalid("invalid repetition count(s)")
			}
		}
		t.eat(m[0])
		if t.out.WriteString(m[0]); m[2] == "" { // an exact count has no preference
			t.eat("?")
			return nil
		}
	}
	lazy := t.eat("?")
	if lazy {
		t.out.WriteByte('?')
	}
	if !t.quantified {
		t.lazy, t.quantified = lazy, true
	}
	return nil
}

func (t *translator) atom(c rune) error {
	switch c {
	case '(':
		return t.group()
	case '[':
		return t.bracket()
	case '\\':
		return t.escape()
	case ')':
		if last := len(t.open) - 1; last >= 0 {
			if quantifierAhead.MatchString(t.rest) { // it outranks those inside the group
				t.quantified = t.open[last].quantified
			}
			t.open = t.open[:last]
		}
		t.out.WriteRune(c)
	case '|', '.', '^', '$':
		t.out.WriteRune(c)
	default:
		t.char(c)
	}
	return nil
}

func (t *translator) group() error {
	for opening, name := range map[string]string{"?=": ahead, "?!": notAhead, "?<=": behind, "?<!": notBehind} {
		if t.eat(opening) {
			t.backtracks, t.open = true, append(t.open, openGroup{true, t.quantified})
			t.out.WriteString("(?P<" + name + ">")
			return nil
		}
	}
	if t.eat("?#") {
		_, t.rest, _ = strings.Cut(t.rest, ")")
		return nil
	}
	looking := len(t.open) > 0 && t.open[len(t.open)-1].looking
	if t.open = append(t.open, openGroup{looking, t.quantified}); t.eat("?:") || looking {
		t.out.WriteString("(?:")
	} else {
		t.groups++
		fmt.Fprintf(&t.out, "(?P<g%d>", t.groups)
	}
	return nil
}

const (
	wordStart = `\b(?P<` + ahead + `>\w)`
	wordEnd   = `\b(?P<` + notAhead + `>\w)`
)

var (
	classEscapes = map[rune]string{'d': `\d`, 'D': `\D`, 'w': `\w`, 'W': `\W`, 's': `[:space:]`, 'S': `[:^space:]`}
	anchors      = map[rune]string{'A': `\A`, 'Z': `\z`, 'y': `\b`, 'Y': `\B`, 'm': wordStart, 'M': wordEnd}
)

func (t *translator) escape() error {
	c, _ := utf8.DecodeRuneInString(t.rest)
	afterDigits := strings.TrimLeft(t.rest, "0123456789")
	number, _ := strconv.Atoi(t.rest[:len(t.rest)-len(afterDigits)])
	switch {
	case classEscapes[c] != "":
		t.out.WriteString("[" + classEscapes[t.next()] + "]")
	case anchors[c] != "":
		t.backtracks = t.backtracks || c == 'm' || c == 'M'
		t.out.WriteString(anchors[t.next()])
	case c >= '1' && c <= '9' && number <= t.groups:
		kind := 'r'
		if t.backtracks, t.rest = true, afterDigits; t.fold {
			kind = 'i'
		}
		fmt.Fprintf(&t.out, "(?P<%c%d>)", kind, number)
	case c >= '1' && c <= '9' && number <= 9:
		return errInvalid("invalid backreference number")
	default:
		c, err := t.escapedChar()
		t.char(c)
		return err
	}
	return nil
}

// escapedChar reads what follows a backslash as one character.
func (t *translator) escapedChar() (rune, error) {
	number := func(digits string, base, least, most int) (rune, error) {
		end := min(len(t.rest)-len(strings.TrimLeft(t.rest, digits)), most)
		n, err := strconv.ParseInt("0"+t.rest[:end], base, 32)
		if t.rest = t.rest[end:]; err != nil || end < least || n > utf8.MaxRune {
			return 0, errInvalid(`invalid escape \ sequence`)
		}
		return rune(n), nil
	}
	const hex = "0123456789abcdefABCDEF"
	empty := t.rest == ""
	if !empty && t.rest[0]-'0' <= 7 {
		return number("01234567", 8, 1, 3)
	}
	c := t.next()
	switch i := strings.IndexRune("abBefnrtv", c); {
	case i >= 0:
		return rune("\a\b\\\x1b\f\n\r\t\v"[i]), nil
	case c == 'x':
		return number(hex, 16, 1, 8)
	case c == 'u':
		return number(hex, 16, 4, 4)
	case c == 'U':
		return number(hex, 16, 8, 8)
	case c == 'c' && t.rest != "":
		return t.next() & 31, nil
	case empty, c >= '0' && c <= '9', c|0x20 >= 'a' && c|0x20 <= 'z':
		return 0, errInvalid(`invalid escape \ sequence`)
	}
	return c, nil
}

func (t *translator) bracket() error {
	for written, anchor := range map[string]string{"[:<:]]": wordStart, "[:>:]]": wordEnd} {
		if t.eat(written) {
			t.backtracks = true
			t.out.WriteString(anchor)
			return nil
		}
	}
	t.out.WriteByte('[')
	negated := t.eat("^")
	if negated {
		t.out.WriteByte('^')
	}
	for first := true; first || !t.eat("]"); first = false {
		switch {
		case t.rest == "":
			return errInvalid("brackets [] not balanced")
		case t.eat("[."), t.eat("[="):
			return sqlerr.Unsupported("a collating element in a regular expression")
		case strings.HasPrefix(t.rest, "[:") && strings.Contains(t.rest[2:], ":]"):
			end := strings.Index(t.rest[2:], ":]") + 4
			t.out.WriteString(t.rest[:end])
			t.rest = t.rest[end:]
		case !first && !strings.HasPrefix(t.rest, "-]") && t.eat("-"):
			t.out.WriteByte('-')
		case len(t.rest) > 1 && t.rest[0] == '\\' && classEscapes[rune(t.rest[1])] != "":
			t.next()
			t.out.WriteString(classEscapes[t.next()])
		default:
			c := t.next()
			if c == '\\' {
				var err error
				if c, err = t.escapedChar(); err != nil {
					return err
				}
			}
			fmt.Fprintf(&t.out, `\x{%x}`, c)
		}
	}
	if negated && t.dotStops {
		t.out.WriteString(`\n`)
	}
	t.out.WriteByte(']')
	return nil
}
