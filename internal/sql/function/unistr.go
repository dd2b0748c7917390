package function

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func init() { Define("unistr(text) text", try1(unistr)) }

var errSurrogate = sqlerr.New(sqlerr.SyntaxError, "invalid Unicode surrogate pair")

func unistr(s string) (string, error) {
	var out strings.Builder
	for {
		plain, escape, found := strings.Cut(s, `\`)
		if out.WriteString(plain); !found {
			return out.String(), nil
		}
		c, rest, err := unicodeEscape(escape)
		if err != nil {
			return "", err
		}
		if utf16.IsSurrogate(c) {
			var low rune
			if escape, found = strings.CutPrefix(rest, `\`); found {
				if low, rest, err = unicodeEscape(escape); err != nil {
					return "", err
				}
			}
			if c = utf16.DecodeRune(c, low); c == utf8.RuneError {
				return "", errSurrogate
			}
		}
		out.WriteRune(c)
		s = rest
	}
}

// unicodeEscape reads what follows a backslash.
func unicodeEscape(s string) (c rune, rest string, err error) {
	if strings.HasPrefix(s, `\`) {
		return '\\', s[1:], nil
	}
	digits := 4
	if marker := strings.IndexAny("u+U", s[:min(len(s), 1)]); marker >= 0 {
		digits, s = 4+2*marker, s[1:]
	}
	n, err := strconv.ParseUint(s[:min(len(s), digits)], 16, 32)
	switch {
	case err != nil || len(s) < digits:
		return 0, "", sqlerr.New(sqlerr.SyntaxError, "invalid Unicode escape").WithHint(`Unicode escapes must be \XXXX, \+XXXXXX, \uXXXX, or \UXXXXXXXX.`)
	case n == 0 || n > utf8.MaxRune:
		return 0, "", sqlerr.New(sqlerr.InvalidParameterValue, "invalid Unicode code point: %04X", n)
	}
	return rune(n), s[digits:], nil
}
