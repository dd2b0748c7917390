// Package ctype has the letter case and the character classes of SQL's text.
package ctype

import (
	"unicode"
	"unicode/utf8"
)

// Locale is a set of rules for case and classes.
type Locale uint8

const (
	// Unicode is PostgreSQL's C.UTF-8, whose rules are those of the GNU C library.
	// Case maps one character to one, and only ASCII has digits.
	Unicode Locale = iota
	// ASCII is PostgreSQL's C, in which no other character has case or a class.
	ASCII
)

func (l Locale) knows(c rune) bool { return c < utf8.RuneSelf || l == Unicode }

// ToLower returns c's lower case.
func (l Locale) ToLower(c rune) rune {
	if l.knows(c) {
		return unicode.ToLower(c)
	}
	return c
}

// ToUpper returns c's upper case.
func (l Locale) ToUpper(c rune) rune {
	if l.knows(c) {
		return unicode.ToUpper(c)
	}
	return c
}

// IsAlphanumeric reports whether c is a letter or a digit.
func (l Locale) IsAlphanumeric(c rune) bool {
	if c < utf8.RuneSelf {
		return uint32(c|0x20-'a') < 26 || uint32(c-'0') < 10
	}
	return l == Unicode && unicode.In(c, unicode.L, unicode.Nd, unicode.Nl, unicode.Other_Alphabetic, unicode.Other_Lowercase, unicode.Other_Uppercase)
}

// IsWord reports whether c can be part of a word.
func (l Locale) IsWord(c rune) bool { return c == '_' || l.IsAlphanumeric(c) }

// IsSpace leaves out the spaces that forbid a line break.
func (l Locale) IsSpace(c rune) bool {
	return l.knows(c) && unicode.IsSpace(c) && c != 0x85 && c != 0xA0 && c != 0x2007 && c != 0x202F
}

// IsPrintable reports whether c is assigned, and neither a control character nor a line break.
func (l Locale) IsPrintable(c rune) bool {
	return l.knows(c) && (unicode.IsGraphic(c) || unicode.In(c, unicode.Cf, unicode.Co))
}

// IsUpper reports whether c is in upper or title case.
func (l Locale) IsUpper(c rune) bool {
	return l.knows(c) && (unicode.ToLower(c) != c || unicode.In(c, unicode.Lu, unicode.Other_Uppercase))
}

// IsLower reports whether c is in lower case, or has another upper case.
func (l Locale) IsLower(c rune) bool {
	return l.knows(c) && (unicode.ToUpper(c) != c || unicode.In(c, unicode.Ll, unicode.Other_Lowercase))
}

// IsASCII reports whether s can be matched or mapped without Unicode's tables.
func IsASCII(s string) bool {
	var all byte
	for i := range len(s) {
		all |= s[i]
	}
	return all < utf8.RuneSelf
}
