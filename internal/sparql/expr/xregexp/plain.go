package xregexp

import (
	"regexp/syntax"
	"strings"
	"unicode/utf8"
)

// plainText is a pattern that a string search can match, which is several
// times quicker than package regexp.
type plainText struct {
	text                 string
	atStart, atEnd, fold bool
}

func plainTextOf(tree *syntax.Regexp) *plainText {
	var p plainText
	parts := []*syntax.Regexp{tree}
	if tree.Op == syntax.OpConcat {
		parts = tree.Sub
	}
	if p.atStart = len(parts) > 1 && parts[0].Op == syntax.OpBeginText; p.atStart {
		parts = parts[1:]
	}
	if p.atEnd = len(parts) > 1 && parts[len(parts)-1].Op == syntax.OpEndText; p.atEnd {
		parts = parts[:len(parts)-1]
	}
	if len(parts) != 1 || parts[0].Op != syntax.OpLiteral {
		return nil
	}
	p.text, p.fold = string(parts[0].Rune), parts[0].Flags&syntax.FoldCase != 0
	// The search that ignores case is quadratic, so it only takes short text.
	if p.fold && (len(p.text) > 64 || !IsASCII(p.text)) {
		return nil
	}
	return &p
}

func (p *plainText) match(s string) (found, sure bool) {
	n := len(p.text)
	switch {
	case p.fold && !IsASCII(s):
		return false, false
	case len(s) < n || p.atStart && p.atEnd && len(s) > n:
		return false, true
	case p.atStart:
		s = s[:n]
	case p.atEnd:
		s = s[len(s)-n:]
	}
	if !p.fold {
		return strings.Contains(s, p.text), true
	}
	for i := 0; i+n <= len(s); i++ {
		if s[i]|0x20 == p.text[0]|0x20 && strings.EqualFold(s[i:i+n], p.text) {
			return true, true
		}
	}
	return false, true
}

// IsASCII reports whether s can be matched or mapped without Unicode's case tables.
func IsASCII(s string) bool {
	var all byte
	for i := range len(s) {
		all |= s[i]
	}
	return all < utf8.RuneSelf
}
