// Package lex holds the character classes, tokens and escapes that N-Triples,
// Turtle and SPARQL share. Names in capitals are rules of their grammars.
package lex

import "unicode/utf8"

// Text is input held either way, so that no caller has to copy it.
type Text interface{ ~string | ~[]byte }

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// IsLetter reports whether c is an ASCII letter.
func IsLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// isHex reports whether c is a hexadecimal digit.
func isHex(c byte) bool { return IsDigit(c) || (c|0x20)-'a' < 6 }

// isNameBase reports whether r is in PN_CHARS_BASE.
func isNameBase(r rune) bool {
	if r < utf8.RuneSelf {
		return r > 0 && IsLetter(byte(r))
	}
	switch {
	case r <= 0x2FF:
		return r >= 0xC0 && r != 0xD7 && r != 0xF7
	case r <= 0x1FFF:
		return r >= 0x370 && r != 0x37E
	case r <= 0x2FEF:
		return r == 0x200C || r == 0x200D || r >= 0x2070 && r <= 0x218F || r >= 0x2C00
	case r <= 0xD7FF:
		return r >= 0x3001
	case r <= 0xFFFD:
		return r >= 0xF900 && r <= 0xFDCF || r >= 0xFDF0
	}
	return r >= 0x10000 && r <= 0xEFFFF
}

// IsNameStart reports whether r is in PN_CHARS_U.
func IsNameStart(r rune) bool { return r == '_' || isNameBase(r) }

// IsNameChar reports whether r is in PN_CHARS. Without '-', that is also what
// continues a SPARQL variable.
func IsNameChar(r rune) bool {
	return IsNameStart(r) || r == '-' || r >= '0' && r <= '9' ||
		r == 0xB7 || r >= 0x300 && r <= 0x36F || r == 0x203F || r == 0x2040
}

// IsIRIChar reports whether r may stand in an IRIREF.
func IsIRIChar(r rune) bool {
	switch r {
	case '<', '>', '"', '{', '}', '|', '^', '`', '\\':
		return false
	}
	return r > ' '
}

// isLocalEscape reports whether a backslash may precede c in a local name.
func isLocalEscape(c byte) bool {
	switch c {
	case '_', '~', '.', '-', '!', '$', '&', '\'', '(', ')', '*', '+', ',', ';', '=', '/', '?', '#', '@', '%':
		return true
	}
	return false
}

// runeAt decodes the character at s[i]. It gives -1 for a byte that is not
// UTF-8, because utf8.RuneError itself is a name character.
func runeAt[T Text](s T, i int) (r rune, size int) {
	if s[i] < utf8.RuneSelf {
		return rune(s[i]), 1
	}
	var buf [utf8.UTFMax]byte
	r, size = utf8.DecodeRune(buf[:copy(buf[:], s[i:])])
	if size == 1 {
		return -1, 1
	}
	return r, size
}
