package lex

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const hexDigits = "0123456789ABCDEF"

// Escape decodes the ECHAR or UCHAR at the start of s, where s[0] is a
// backslash, and returns its length.
func Escape[T Text](s T) (r rune, size int, err error) {
	if len(s) < 2 {
		return 0, 0, errors.New("a backslash has nothing to escape")
	}
	if i := strings.IndexByte(`tbnrf"'\`, s[1]); i >= 0 {
		return rune("\t\b\n\r\f\"'\\"[i]), 2, nil
	}
	if s[1]|0x20 == 'u' {
		return UnicodeEscape(s)
	}
	r, _ = runeAt(s, 1)
	return 0, 0, fmt.Errorf(`a backslash before %q is no escape; write a backslash as \\`, r)
}

// UnicodeEscape decodes the UCHAR at the start of s and returns its length.
// Two escapes that form a surrogate pair, as Java programs write them, are one
// character.
func UnicodeEscape[T Text](s T) (r rune, size int, err error) {
	r, size = codePoint(s)
	if size == 0 {
		return 0, 0, errors.New(`expected \u and four hexadecimal digits, or \U and eight`)
	}
	if utf16.IsSurrogate(r) {
		low, lowSize := codePoint(s[size:])
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			return pair, size + lowSize, nil
		}
	}
	if !utf8.ValidRune(r) {
		return 0, 0, fmt.Errorf("%s is not a Unicode character", string(s[:size]))
	}
	return r, size, nil
}

func codePoint[T Text](s T) (r rune, size int) {
	if len(s) < 6 || s[0] != '\\' || s[1]|0x20 != 'u' {
		return 0, 0
	}
	if size = 6; s[1] == 'U' {
		size = 10
	}
	if len(s) < size {
		return 0, 0
	}
	for i := 2; i < size; i++ {
		switch c := s[i]; {
		case IsDigit(c):
			r = r<<4 | rune(c-'0')
		case isHex(c):
			r = r<<4 | rune(c|0x20-'a'+10)
		default:
			return 0, 0
		}
	}
	return r, size
}

// AppendUnescaped appends the body of a string with its escapes decoded. On
// error it also returns the offset in s of the bad escape.
func AppendUnescaped[T Text](dst []byte, s T) (out []byte, offset int, err error) {
	start := 0
	for i := 0; i < len(s); {
		if s[i] != '\\' {
			i++
			continue
		}
		r, size, err := Escape(s[i:])
		if err != nil {
			return dst, i, err
		}
		dst = utf8.AppendRune(append(dst, s[start:i]...), r)
		i += size
		start = i
	}
	return append(dst, s[start:]...), 0, nil
}

// AppendQuoted appends s in double quotes, escaped as canonical N-Triples.
func AppendQuoted(dst []byte, s string) []byte {
	dst = append(dst, '"')
	start := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' && c != 0x7F {
			continue
		}
		dst = append(dst, s[start:i]...)
		start = i + 1
		if j := strings.IndexByte("\t\b\n\r\f\"\\", c); j >= 0 {
			dst = append(dst, '\\', `tbnrf"\`[j])
		} else {
			dst = appendUnicodeEscape(dst, c)
		}
	}
	return append(append(dst, s[start:]...), '"')
}

// AppendIRI appends iri in angle brackets. Characters that an IRI cannot hold
// are escaped, so that they never end the token.
func AppendIRI(dst []byte, iri string) []byte {
	dst = append(dst, '<')
	for {
		n := IRIChars(iri)
		dst = append(dst, iri[:n]...)
		if n == len(iri) {
			return append(dst, '>')
		}
		dst = appendUnicodeEscape(dst, iri[n])
		iri = iri[n+1:]
	}
}

// AppendPercent appends the percent-encoding of c.
func AppendPercent(dst []byte, c byte) []byte {
	return append(dst, '%', hexDigits[c>>4], hexDigits[c&15])
}

func appendUnicodeEscape(dst []byte, c byte) []byte {
	return append(dst, '\\', 'u', '0', '0', hexDigits[c>>4], hexDigits[c&15])
}

// notInIRI is 1 for the bytes that IsIRIChar refuses.
var notInIRI = func() (table [256]byte) {
	for c := range table {
		if !IsIRIChar(rune(c)) {
			table[c] = 1
		}
	}
	return table
}()

// IRIChars returns how many bytes at the start of s may stand in an IRIREF
// without an escape.
func IRIChars[T Text](s T) int {
	i := 0
	for ; i+8 <= len(s); i += 8 {
		w := s[i : i+8]
		if notInIRI[w[0]]|notInIRI[w[1]]|notInIRI[w[2]]|notInIRI[w[3]]|
			notInIRI[w[4]]|notInIRI[w[5]]|notInIRI[w[6]]|notInIRI[w[7]] != 0 {
			break
		}
	}
	for i < len(s) && notInIRI[s[i]] == 0 {
		i++
	}
	return i
}
