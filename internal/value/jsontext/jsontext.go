// Package jsontext works on JSON where it stands, as text: json values are
// kept as written, and jsonb values in PostgreSQL's canonical form. Except
// for Check and AppendCanonical, its functions take valid JSON without space
// around it. Those without a Meter take linear time and no memory but their result's.
package jsontext

import (
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/value/quota"
)

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\n' || c == '\r' }

func skipSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

// Trim drops the space around a value.
func Trim(s string) string { return strings.TrimRight(skipSpace(s), " \t\n\r") }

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

// IsContainer reports whether s is an array or an object.
func IsContainer(s string) bool { return s[0] == '{' || s[0] == '[' }

func isCloser(s string) bool { return s[0] == '}' || s[0] == ']' }

// token returns the scalar or the punctuation that s starts with, and what follows without space.
func token(s string) (first, rest string) {
	end := 1
	switch s[0] {
	case '{', '}', '[', ']', ',', ':':
	case '"':
		for ; s[end] != '"'; end++ {
			if s[end] == '\\' {
				end++
			}
		}
		end++
	default:
		for end < len(s) && s[end] != ',' && !isCloser(s[end:]) && !isSpace(s[end]) {
			end++
		}
	}
	return s[:end], skipSpace(s[end:])
}

// pastSeparator drops a leading comma or colon.
func pastSeparator(s string) string {
	if s != "" && (s[0] == ',' || s[0] == ':') {
		return skipSpace(s[1:])
	}
	return s
}

// cut returns the first value of s and what follows its separator.
func cut(s string) (first, rest string) {
	first, rest = token(s)
	if !IsContainer(s) {
		return first, pastSeparator(rest)
	}
	for depth, i := 1, 1; ; i++ {
		switch s[i] {
		case '"':
			quoted, _ := token(s[i:])
			i += len(quoted) - 1
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth == 0 {
				return s[:i+1], pastSeparator(skipSpace(s[i+1:]))
			}
		}
	}
}

// Parts reads the members of an object or the elements of an array.
type Parts struct {
	rest  string
	keyed bool
}

// PartsOf has no parts for a scalar.
func PartsOf(s string) Parts {
	if !IsContainer(s) {
		return Parts{rest: "]"}
	}
	return Parts{skipSpace(s[1:]), s[0] == '{'}
}

// Next returns the next part, whose key is empty in an array.
func (p *Parts) Next() (key, part string, ok bool) {
	if isCloser(p.rest) {
		return "", "", false
	}
	if p.keyed {
		key, p.rest = cut(p.rest)
		key = Unquote(key)
	}
	part, p.rest = cut(p.rest)
	return key, part, true
}

// All yields the parts of s, as Parts does.
func All(s string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for parts := PartsOf(s); ; {
			if key, part, ok := parts.Next(); !ok || !yield(key, part) {
				return
			}
		}
	}
}

// Len returns the number of parts.
func Len(s string) (n int) {
	for range All(s) {
		n++
	}
	return n
}

// Element returns an array's element. A negative index counts from the end.
func Element(s string, index int) (string, bool) {
	if s[0] != '[' {
		return "", false
	}
	if index < 0 {
		index += Len(s)
	}
	for _, element := range All(s) {
		if index--; index < 0 {
			return element, index == -1
		}
	}
	return "", false
}

// Member returns the last value of an object's key.
func Member(s, key string) (member string, ok bool) {
	if s[0] != '{' {
		return "", false
	}
	for k, v := range All(s) {
		if k == key {
			member, ok = v, true
		}
	}
	return member, ok
}

const escapes, escaped = `"\/bfnrt`, "\"\\/\b\f\n\r\t"

// Unquote returns the content of a string, and another value as it is.
func Unquote(s string) string {
	content, _ := unquote(s)
	return content
}

// unquote also tells whether every surrogate has its other half.
func unquote(s string) (content string, paired bool) {
	if s[0] != '"' {
		return s, true
	}
	if s = s[1 : len(s)-1]; !strings.Contains(s, `\`) {
		return s, true
	}
	hex := func(s string) rune {
		n, _ := strconv.ParseUint(s[2:6], 16, 16)
		return rune(n)
	}
	var out strings.Builder
	for paired = true; ; {
		plain, _, found := strings.Cut(s, `\`)
		if out.WriteString(plain); !found {
			return out.String(), paired
		}
		if s = s[len(plain):]; s[1] != 'u' {
			out.WriteByte(escaped[strings.IndexByte(escapes, s[1])])
			s = s[2:]
			continue
		}
		c := hex(s)
		if s = s[6:]; utf16.IsSurrogate(c) && strings.HasPrefix(s, `\u`) && utf16.DecodeRune(c, hex(s)) != utf8.RuneError {
			c, s = utf16.DecodeRune(c, hex(s)), s[6:]
		}
		paired = paired && !utf16.IsSurrogate(c)
		out.WriteRune(c)
	}
}

// AppendString appends s as a JSON string.
func AppendString(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if k := strings.IndexByte(escaped, c); k >= 0 {
			dst = append(dst, '\\', escapes[k])
		} else {
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(dst, '"')
}

// QuotedSize returns the length that AppendString adds, at most.
func QuotedSize(s string) int {
	size := len(s) + 2
	for i := range len(s) {
		if c := s[i]; c < ' ' {
			size += 5
		} else if c == '"' || c == '\\' {
			size++
		}
	}
	return size
}

// AppendWithoutNulls drops the members that are null, at any depth, and all space.
func AppendWithoutNulls(m *quota.Meter, dst []byte, s string) []byte {
	for s != "" {
		var first string
		first, s = token(s)
		switch {
		case first[0] == '"' && strings.HasPrefix(s, ":") && pastSeparator(s)[0] == 'n':
			if _, s = token(pastSeparator(s)); dst[len(dst)-1] == ',' {
				dst = dst[:len(dst)-1]
			} else {
				s = pastSeparator(s)
			}
		case first[0] == '"':
			dst = AppendString(dst, Unquote(first))
		default:
			dst = append(dst, first...)
		}
		m.Spend(len(first))
		m.Reach(len(dst))
	}
	return dst
}

// AppendPretty puts each part on a line of its own.
func AppendPretty(m *quota.Meter, dst []byte, s string) []byte {
	newline := []byte{'\n'}
	for s != "" {
		var first string
		if first, s = token(s); isCloser(first) {
			newline = newline[:len(newline)-4]
			dst = append(dst, newline...)
		} else if IsContainer(first) {
			newline = append(newline, "    "...)
		}
		if dst = append(dst, first...); first == ":" {
			dst = append(dst, ' ')
		} else if first == "," || IsContainer(first) && !isCloser(s) {
			dst = append(dst, newline...)
		}
		m.Reach(len(dst))
	}
	return dst
}
