package function

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func init() {
	defineTyped("concat(any...) text stable lax", func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		return env.join("", a, types)
	})
	defineTyped("concat_ws(text, any...) text stable lax", func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		if a[0].IsNull() {
			return value.Null, nil
		}
		return env.join(a[0].Text(), a[1:], types[1:])
	})
	defineTyped("format(text) text stable lax; format(text, any...) text stable lax", format)
	Define("quote_ident(text) text", fn1(syntax.QuoteIdent))
	quote := func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		if a[0].IsNull() {
			return value.NewText("NULL"), nil
		}
		return value.NewText(quoteLiteral(env.castToText(a[0], types[0]))), nil
	}
	defineTyped(each("quote_literal(T) text stable; quote_nullable(T) text stable lax", "text anyelement"), quote)
	Define("parse_ident(str text, strict bool=true) text[]", try2(func(s string, strict bool) (value.Value, error) {
		names, rest := SplitName(s)
		if names == nil || strict && rest != "" {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, `string is not a valid identifier: "%s"`, s)
		}
		return TextArray(names), nil
	}))
}

// TextArray returns an array of strings.
func TextArray(texts []string) value.Value {
	elems := make([]value.Value, len(texts))
	for i, s := range texts {
		elems[i] = value.NewText(s)
	}
	return value.NewArray(elems)
}

func (env *Env) join(separator string, values []value.Value, types []*value.Type) (value.Value, error) {
	var out []byte
	before := ""
	for i, v := range values {
		if !v.IsNull() {
			out, before = value.AppendText(append(out, before...), v, types[i], env.format()), separator
		}
		if err := env.admit(len(out)); err != nil {
			return value.Null, err
		}
	}
	return value.NewText(string(out)), nil
}

func quoteLiteral(s string) string {
	quoted := "'" + strings.ReplaceAll(s, "'", "''") + "'"
	if strings.Contains(s, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

const maxNameParts = 1000

// SplitName reads a qualified name as SQL does, and returns its parts and
// what follows. The parts are nil if it is malformed.
func SplitName(s string) (names []string, rest string) {
	for more := true; more; s, more = strings.CutPrefix(strings.TrimSpace(s), ".") {
		name := ""
		if s = strings.TrimSpace(s); strings.HasPrefix(s, `"`) {
			quoted := s
			for strings.HasPrefix(s, `"`) {
				var closed bool
				if _, s, closed = strings.Cut(s[1:], `"`); !closed {
					return nil, quoted
				}
			}
			name = strings.ReplaceAll(quoted[1:len(quoted)-len(s)-1], `""`, `"`)
		} else if s != "" && s[0] > '9' {
			after := strings.TrimLeftFunc(s, func(c rune) bool {
				return c >= utf8.RuneSelf || c == '_' || c == '$' || byte(c)-'0' <= 9 || byte(c|0x20)-'a' < 26
			})
			name, s = recase(s[:len(s)-len(after)], false, false), after
		}
		if name == "" || len(names) == maxNameParts {
			return nil, s
		}
		names = append(names, name)
	}
	return names, s
}

// formatter reads the specifiers of format: %[n$][-][width|*[n$]]type.
type formatter struct {
	rest  string
	args  []value.Value
	types []*value.Type
	last  int // the argument last used; the format itself is 0
}

func errFormat(message string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, message, args...)
}

// number takes digits that are followed by suffix, and returns -1 without them.
func (f *formatter) number(suffix string) int {
	after := strings.TrimLeft(f.rest, "0123456789")
	n, err := strconv.ParseInt(f.rest[:len(f.rest)-len(after)], 10, 32)
	after, ok := strings.CutPrefix(after, suffix)
	if err != nil || !ok {
		return -1
	}
	f.rest = after
	return int(n)
}

func (f *formatter) eat(prefix string) (ok bool) {
	f.rest, ok = strings.CutPrefix(f.rest, prefix)
	return ok
}

// argument returns the text of the one at a position, or if that is negative the next.
func (f *formatter) argument(env *Env, position int) (text string, null bool, err error) {
	if f.last++; position >= 0 {
		f.last = position
	}
	if f.last == 0 || f.last >= len(f.args) {
		return "", false, errFormat("too few arguments for format(): it has no argument %d", f.last)
	}
	if f.args[f.last].IsNull() {
		return "", true, nil
	}
	return value.String(f.args[f.last], f.types[f.last], env.format()), false, nil
}

func (f *formatter) specifier(env *Env) (string, error) {
	position, left := f.number("$"), f.eat("-")
	width := f.number("")
	if width < 0 && f.eat("*") {
		text, null, err := f.argument(env, f.number("$"))
		if err != nil {
			return "", err
		}
		n, err := value.ParseText(text, value.Int4, nil)
		if err != nil && !null {
			return "", err
		}
		width, left = int(max(n.Int(), -n.Int())), left || n.Int() < 0
	}
	if f.rest == "" || !strings.Contains("sIL", f.rest[:1]) {
		return "", errFormat(`format() needs one of s, I and L at the end of a specifier, or "%%%%" for a percent sign`)
	}
	kind := f.rest[0]
	f.rest = f.rest[1:]
	text, null, err := f.argument(env, position)
	switch {
	case err != nil:
		return "", err
	case kind == 'I' && null:
		return "", sqlerr.New(sqlerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	case kind == 'I':
		text = syntax.QuoteIdent(text)
	case kind == 'L' && null:
		text = "NULL"
	case kind == 'L':
		text = quoteLiteral(text)
	}
	padding, err := env.repeat(" ", width-utf8.RuneCountInString(text))
	if left {
		return text + padding, err
	}
	return padding + text, err
}

func format(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
	if a[0].IsNull() {
		return value.Null, nil
	}
	f := formatter{rest: a[0].Text(), args: a, types: types}
	var out strings.Builder
	for {
		before, after, found := strings.Cut(f.rest, "%")
		if out.WriteString(before); !found {
			return value.NewText(out.String()), nil
		}
		if f.rest = after; f.eat("%") {
			out.WriteByte('%')
			continue
		}
		text, err := f.specifier(env)
		if err == nil {
			err = env.admit(out.Len() + len(text))
		}
		if err != nil {
			return value.Null, err
		}
		out.WriteString(text)
	}
}
