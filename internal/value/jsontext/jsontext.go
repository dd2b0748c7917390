// Package jsontext works on JSON where it stands, as text: json values are
// kept as written, and jsonb values in PostgreSQL's canonical form. Except
// for Check, its functions take valid JSON without space around it.
package jsontext

import (
	"cmp"
	"encoding/json"
	"iter"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

const space = " \t\n\r"

// Check fails unless s is one JSON value, nested at most 10,000 deep.
func Check(s string) error {
	if json.Valid([]byte(s)) {
		return nil
	}
	return sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json").
		WithDetail("%v", json.Unmarshal([]byte(s), new(json.RawMessage)))
}

// Trim drops the space around a value.
func Trim(s string) string { return strings.Trim(s, space) }

// TypeOf returns "object", "array", "string", "boolean", "null" or "number".
func TypeOf(s string) string {
	switch s[0] {
	case '{':
		return "object"
	case '[':
		return "array"
	case '"':
		return "string"
	case 't', 'f':
		return "boolean"
	case 'n':
		return "null"
	}
	return "number"
}

// cut returns the first value of s and what follows its separator.
func cut(s string) (first, rest string) {
	depth, quoted, end := 0, false, 0
	for ; end < len(s); end++ {
		c := s[end]
		switch {
		case quoted && c == '\\':
			end++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case depth == 0 && (c == ',' || c == ':'):
			return Trim(s[:end]), s[end+1:]
		}
	}
	return Trim(s), ""
}

// Elements returns the elements of an array, and nothing for another value.
func Elements(s string) []string {
	if s[0] != '[' {
		return nil
	}
	var elements []string
	for rest := Trim(s[1 : len(s)-1]); rest != ""; {
		var element string
		element, rest = cut(rest)
		elements = append(elements, element)
	}
	return elements
}

// Members yields the keys and values of an object, and nothing for another value.
func Members(s string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		if s[0] != '{' {
			return
		}
		for rest := Trim(s[1 : len(s)-1]); rest != ""; {
			var key, member string
			key, rest = cut(rest)
			if member, rest = cut(rest); !yield(Unquote(key), member) {
				return
			}
		}
	}
}

// Member returns the last value of a key.
func Member(s, key string) (member string, ok bool) {
	for k, v := range Members(s) {
		if k == key {
			member, ok = v, true
		}
	}
	return member, ok
}

// Unquote returns the content of a string, and another value as it is.
func Unquote(s string) string {
	if s[0] != '"' {
		return s
	}
	content := s[1 : len(s)-1]
	if strings.Contains(content, `\`) {
		var decoded string
		_ = json.Unmarshal([]byte(s), &decoded) // s is valid
		return decoded
	}
	return content
}

// AppendString appends s as a JSON string.
func AppendString(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if k := strings.IndexByte("\"\\\b\f\n\r\t", c); k >= 0 {
			dst = append(dst, '\\', `"\bfnrt`[k])
		} else {
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(dst, '"')
}

// maxCanonicalDepth bounds the work of AppendCanonical, which scans a value
// once for each level above it.
const maxCanonicalDepth = 1000

// AppendCanonical appends s as jsonb: keys are unique and sorted, shorter
// first, and numbers, escapes and spaces are normalised.
func AppendCanonical(dst []byte, s string) ([]byte, error) { return appendCanonical(dst, s, 0) }

func appendCanonical(dst []byte, s string, depth int) ([]byte, error) {
	type member struct{ key, value string }
	var members []member
	switch TypeOf(s) {
	case "string":
		content := Unquote(s)
		if strings.Contains(content, "\x00") {
			return nil, sqlerr.New(sqlerr.UntranslatableCharacter, `\u0000 cannot be converted to text`)
		}
		return AppendString(dst, content), nil
	case "number":
		x, err := numeric.Parse(s)
		return x.Append(dst), err
	case "array":
		for _, element := range Elements(s) {
			members = append(members, member{value: element})
		}
	case "object":
		for key, v := range Members(s) {
			members = append(members, member{key, v})
		}
		slices.Reverse(members) // the last of equal keys stays
		slices.SortStableFunc(members, func(a, b member) int {
			return cmp.Or(len(a.key)-len(b.key), strings.Compare(a.key, b.key))
		})
		members = slices.CompactFunc(members, func(a, b member) bool { return a.key == b.key })
	default:
		return append(dst, s...), nil
	}
	if depth == maxCanonicalDepth {
		return nil, sqlerr.New(sqlerr.StatementTooComplex, "jsonb is nested more than %d deep", maxCanonicalDepth)
	}
	dst = append(dst, s[0])
	for i, m := range members {
		if i > 0 {
			dst = append(dst, ", "...)
		}
		if s[0] == '{' {
			dst = append(AppendString(dst, m.key), ": "...)
		}
		var err error
		if dst, err = appendCanonical(dst, m.value, depth+1); err != nil {
			return nil, err
		}
	}
	return append(dst, s[len(s)-1]), nil
}

// Contains is jsonb's a @> b, for canonical values.
func Contains(a, b string) bool {
	if a[0] == '[' && b[0] != '[' && b[0] != '{' {
		b = "[" + b + "]"
	}
	return contains(a, b)
}

func contains(a, b string) bool {
	switch kind := TypeOf(a); {
	case kind != TypeOf(b):
		return false
	case kind == "object":
		for key, wanted := range Members(b) {
			if member, ok := Member(a, key); !ok || !contains(member, wanted) {
				return false
			}
		}
		return true
	case kind == "array":
		elements := Elements(a)
		for _, wanted := range Elements(b) {
			if !slices.ContainsFunc(elements, func(e string) bool { return contains(e, wanted) }) {
				return false
			}
		}
		return true
	}
	return Compare(a, b) == 0
}

// Compare orders canonical values as jsonb does.
func Compare(a, b string) int {
	// An empty array at the top sorts before every scalar.
	if (a == "[]") != (b == "[]") {
		if a == "[]" {
			return -1
		}
		return 1
	}
	return compare(a, b)
}

var typeOrder = []string{"null", "string", "number", "boolean", "array", "object"}

func compare(a, b string) int {
	kind := TypeOf(a)
	if other := TypeOf(b); other != kind {
		return cmp.Compare(slices.Index(typeOrder, kind), slices.Index(typeOrder, other))
	}
	switch kind {
	case "number":
		x, _ := numeric.Parse(a)
		y, _ := numeric.Parse(b)
		return x.Cmp(y)
	case "array", "object":
		xs, ys := flatten(a), flatten(b)
		if len(xs) != len(ys) {
			return cmp.Compare(len(xs), len(ys))
		}
		return slices.CompareFunc(xs, ys, compare)
	}
	return strings.Compare(Unquote(a), Unquote(b))
}

// flatten returns an array's elements, or an object's keys and values in turn.
func flatten(s string) []string { return Elements("[" + s[1:len(s)-1] + "]") }

// AppendKey appends bytes that are the same for values that compare equal.
func AppendKey(dst []byte, s string) []byte {
	switch TypeOf(s) {
	case "number":
		x, _ := numeric.Parse(s)
		dst = x.Trim().Append(dst)
	case "array", "object":
		dst = append(dst, s[0])
		for _, part := range flatten(s) {
			dst = AppendKey(dst, part)
		}
	default:
		dst = append(dst, s...)
	}
	return append(dst, 0)
}
