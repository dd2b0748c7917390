package datetime

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// The ways in which input can be wrong; describe adds the type and the text.
var (
	errFormat = errors.New("bad format")
	errField  = errors.New("field out of range")
	errOffset = errors.New("offset out of range")
)

func describe(err error, typeName, text string) error {
	switch {
	case errors.Is(err, errFormat):
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, typeName, text)
	case errors.Is(err, errField) && typeName == "interval":
		return sqlerr.New(sqlerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	case errors.Is(err, errField):
		return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	case errors.Is(err, errOffset):
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacementValue, `time zone displacement out of range: "%s"`, text)
	}
	return err
}

type tokenKind uint8

const (
	tokenNumber   tokenKind = iota // 12, 1.5, 20240131
	tokenClock                     // 12:30:00.5
	tokenCompound                  // 2024-01-31, 31/jan/2024, europe/paris
	tokenSigned                    // +02:00, -1.5
	tokenWord                      // january, t, -infinity
)

type token struct {
	kind tokenKind
	text string // in lower case
}

const (
	maxTokens = 25
	digits    = "0123456789"
	letters   = "abcdefghijklmnopqrstuvwxyz"
)

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// skip returns the end of the run of bytes from set that starts at i.
func skip(s string, i int, set string) int { return len(s) - len(strings.TrimLeft(s[i:], set)) }

func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// tokenize appends the parts of a date, a time or an interval.
func tokenize(tokens []token, s string) ([]token, error) {
	for s = strings.ToLower(s); s != ""; {
		var end int
		kind := tokenWord
		switch c := s[0]; {
		case isDigit(c):
			kind, end = scanDigits(s)
		case c == '.':
			kind, end = tokenNumber, skip(s, 1, digits)
		case isLetter(c):
			end = skip(s, 0, letters)
			next := byteAt(s, end)
			if next == '-' || next == '/' || next == '.' || (next == '+' || isDigit(next)) && !isKeyword(s[:end]) {
				kind, end = tokenCompound, skip(s, end, letters+digits+"+-/_.:")
			}
		case c == '+' || c == '-':
			if rest := strings.TrimLeft(s[1:], " "); len(rest) < len(s)-1 {
				s = s[:1] + rest
			}
			if isDigit(byteAt(s, 1)) {
				kind, end = tokenSigned, skip(s, 1, digits+":.-")
			} else if end = skip(s, 1, letters); end == 1 {
				return nil, errFormat
			}
		case c >= ' ' && c <= '~' || c >= '\t' && c <= '\r':
			s = s[1:]
			continue
		default:
			return nil, errFormat
		}
		if len(tokens) == maxTokens {
			return nil, errFormat
		}
		tokens, s = append(tokens, token{kind, s[:end]}), s[end:]
	}
	return tokens, nil
}

func scanDigits(s string) (tokenKind, int) {
	end := skip(s, 0, digits)
	switch separator := byteAt(s, end); separator {
	case ':':
		return tokenClock, skip(s, end, digits+":.")
	case '-', '/', '.':
		if !isDigit(byteAt(s, end+1)) {
			return tokenCompound, skip(s, end, letters+digits+s[end:end+1])
		}
		end = skip(s, end+1, digits)
		if byteAt(s, end) == separator {
			if end = skip(s, end+1, digits); byteAt(s, end) == separator {
				end = skip(s, end, digits+s[end:end+1])
			}
		} else if separator == '.' {
			return tokenNumber, end
		}
		return tokenCompound, end
	}
	return tokenNumber, end
}

// isKeyword reports whether a word may be followed directly by a number.
func isKeyword(word string) bool {
	return monthOf(word) != 0 || len(word) == 1 && strings.Contains("dhjmsty", word)
}

func monthOf(word string) int {
	if word == "sept" {
		return 9
	}
	for i, name := range monthNames {
		if strings.EqualFold(word, name) || strings.EqualFold(word, name[:3]) {
			return i + 1
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for _, name := range dayNames {
		if strings.EqualFold(word, name) || strings.EqualFold(word, name[:3]) {
			return true
		}
	}
	return word == "tues" || word == "weds" || word == "thur" || word == "thurs"
}

func parseInt(s string, bits int) (int64, error) {
	n, err := strconv.ParseInt(s, 10, bits)
	if errors.Is(err, strconv.ErrRange) {
		return 0, errField
	} else if err != nil {
		return 0, errFormat
	}
	return n, nil
}

// cutFraction splits "12.5" into "12" and 0.5.
func cutFraction(s string) (whole string, fraction float64, err error) {
	point := strings.IndexByte(s, '.')
	if point < 0 || point == len(s)-1 {
		return strings.TrimSuffix(s, "."), 0, nil
	}
	if fraction, err = strconv.ParseFloat(s[point:], 64); err != nil {
		return "", 0, errFormat
	}
	return s[:point], fraction, nil
}

func microsOf(seconds float64) int64 { return int64(math.RoundToEven(seconds * Second)) }

// parseClock reads H:M, H:M:S.F or M:S.F; if short, two numbers are M:S.
func parseClock(s string, short bool) (int64, error) {
	whole, fraction, err := cutFraction(s)
	if err != nil {
		return 0, err
	}
	var n [3]int64
	at := 0
	if strings.Count(whole, ":") == 1 && (short || whole != s) {
		at = 1
	}
	for part := range strings.SplitSeq(whole, ":") {
		if at == len(n) {
			return 0, errFormat
		}
		if part != "" {
			if n[at], err = parseInt(part, 64); err != nil {
				return 0, err
			}
		}
		at++
	}
	micros, ok := addExact(n[0]*Hour, n[1]*Minute+n[2]*Second+microsOf(fraction))
	if !ok || n[0] > math.MaxInt64/Hour || n[1] > 59 || n[2] > 60 {
		return 0, errField
	}
	return micros, nil
}

// parseOffset reads +H, +HHMM or +H:M:S as seconds east of UTC.
func parseOffset(s string) (int, error) {
	var n [3]int
	at := 0
	for part := range strings.SplitSeq(s[1:], ":") {
		v, err := strconv.ParseUint(part, 10, 31)
		if err != nil || at == len(n) {
			return 0, errFormat
		}
		n[at] = int(v)
		at++
	}
	if at == 1 && len(s) > 3 {
		n[0], n[1] = n[0]/100, n[0]%100
	}
	if n[0] > 15 || n[1] > 59 || n[2] > 59 {
		return 0, errOffset
	}
	offset := n[0]*3600 + n[1]*60 + n[2]
	if s[0] == '-' {
		return -offset, nil
	}
	return offset, nil
}
