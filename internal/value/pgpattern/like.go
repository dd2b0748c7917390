package pgpattern

import (
	"context"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Like reports whether all of s matches a LIKE pattern whose escape is the
// backslash. Only the last % is ever retried, so the time is at most the
// product of the lengths. With fold, ASCII letters match in either case.
func Like(ctx context.Context, s, pattern string, fold bool) (bool, error) {
	at, p := 0, 0
	retryAt, retryP := 0, -1
	for work := 0; at < len(s); {
		if p < len(pattern) {
			c := pattern[p]
			p++
			switch c {
			case '%':
				if retryAt, retryP = at, p; p == len(pattern) {
					return true, nil
				}
				continue
			case '_':
				_, size := utf8.DecodeRuneInString(s[at:])
				at += size
				continue
			case '\\':
				if p == len(pattern) {
					return false, sqlerr.New(sqlerr.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
				}
				c = pattern[p]
				p++
			}
			if c == s[at] || fold && c^s[at] == 0x20 && (c|0x20)-'a' < 26 {
				at++
				continue
			}
		}
		if retryP < 0 {
			return false, nil
		}
		if work += 1 + at - retryAt; work > 1<<16 {
			if work = 0; ctx.Err() != nil {
				return false, ctx.Err()
			}
		}
		_, size := utf8.DecodeRuneInString(s[retryAt:])
		retryAt += size
		if c := pattern[retryP]; !fold && c != '_' && c != '\\' {
			skip := strings.IndexByte(s[retryAt:], c)
			if skip < 0 {
				return false, nil
			}
			retryAt += skip
		}
		at, p = retryAt, retryP
	}
	return strings.TrimLeft(pattern[p:], "%") == "", nil
}

// escapeRune returns the character of an ESCAPE clause, or -1 for none.
func escapeRune(escape string) (rune, error) {
	c, size := utf8.DecodeRuneInString(escape)
	if size < len(escape) {
		return 0, sqlerr.New(sqlerr.InvalidEscapeSequence, "invalid escape string").WithHint("Give one character or none.")
	}
	if size == 0 {
		return -1, nil
	}
	return c, nil
}

// LikeEscape rewrites a LIKE pattern with another escape to use the backslash.
func LikeEscape(pattern, escape string) (string, error) {
	mark, err := escapeRune(escape)
	var out strings.Builder
	escaped := false
	for _, c := range pattern {
		if c == '\\' && c != mark && !escaped {
			out.WriteByte('\\')
		}
		if escaped = c == mark && !escaped; escaped {
			c = '\\'
		}
		out.WriteRune(c)
	}
	return out.String(), err
}

// FromSimilar translates a pattern of SIMILAR TO. The part between escaped
// double quotes becomes the only group, and what precedes it is not greedy.
func FromSimilar(pattern, escape string) (string, error) {
	mark, err := escapeRune(escape)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	out.WriteString("^(?:")
	escaped, bracketed, quotes, lazy := false, false, 0, ""
	if strings.Contains(pattern, escape+`"`) && mark >= 0 {
		lazy = "?"
	}
	for _, c := range pattern {
		switch {
		case escaped && c == '"' && !bracketed:
			if quotes++; quotes > 2 {
				return "", sqlerr.New(sqlerr.InvalidUseOfEscapeCharacter, "SQL regular expression may not contain more than two escape-double-quote separators")
			}
			out.WriteString([]string{")(", ")(?:"}[quotes-1])
			escaped, lazy = false, ""
		case escaped:
			out.WriteString(`\` + string(c))
			escaped = false
		case c == mark:
			escaped = true
		case c == '\\', !bracketed && strings.ContainsRune(".^$", c):
			out.WriteString(`\` + string(c))
		case bracketed || c == '[':
			out.WriteRune(c)
			bracketed = c != ']'
		case c == '%':
			out.WriteString(".*" + lazy)
		case c == '*' || c == '+':
			out.WriteString(string(c) + lazy)
		case c == '_':
			out.WriteByte('.')
		case c == '(':
			out.WriteString("(?:")
		default:
			out.WriteRune(c)
		}
	}
	return out.String() + ")$", nil
}
