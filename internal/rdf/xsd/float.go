package xsd

import (
	"bytes"
	"math"
	"strconv"
)

// ParseDouble parses an xsd:double. A number too large becomes infinite.
func ParseDouble(lexical string) (float64, bool) { return parseFloat(lexical, 64) }

// ParseFloat parses an xsd:float; the result is exact as a float32.
func ParseFloat(lexical string) (float64, bool) { return parseFloat(lexical, 32) }

func parseFloat(lexical string, bits int) (float64, bool) {
	_, _, rest, ok := cutDecimal(lexical)
	if !ok {
		switch lexical {
		case "INF", "+INF":
			return math.Inf(1), true
		case "-INF":
			return math.Inf(-1), true
		case "NaN":
			return math.NaN(), true
		}
		return 0, false
	}
	if rest != "" {
		if rest[0] != 'e' && rest[0] != 'E' {
			return 0, false
		}
		if _, ok := Integer.SplitInteger(rest[1:]); !ok {
			return 0, false
		}
	}
	// The syntax is right, so the only error left is overflow, which gives ±Inf.
	f, _ := strconv.ParseFloat(lexical, bits)
	return f, true
}

// AppendFloat appends the canonical form, such as 1.5E2, of an xsd:float
// (bits 32) or an xsd:double (bits 64).
func AppendFloat(dst []byte, f float64, bits int) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "INF"...)
	case math.IsInf(f, -1):
		return append(dst, "-INF"...)
	}
	var buf [32]byte
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(buf[:0], f, 'E', -1, bits), []byte("E"))
	dst = append(dst, mantissa...)
	if bytes.IndexByte(mantissa, '.') < 0 {
		dst = append(dst, ".0"...)
	}
	dst = append(dst, 'E')
	if exponent[0] == '-' {
		dst = append(dst, '-')
	}
	return append(dst, bytes.TrimPrefix(exponent[1:], []byte("0"))...)
}
