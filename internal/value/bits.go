package value

import (
	"encoding/binary"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// CategoryBits is that of the bit strings.
const CategoryBits Category = 'V'

// A bit string is held as text of 0s and 1s, which sorts as it should. Its
// modifier is its length.
var (
	Bit    = define(1560, 1561, "bit", "bit", -1, CategoryBits)
	Varbit = define(1562, 1563, "varbit", "bit varying", -1, CategoryBits).prefer()
)

// MaxBits is the greatest length that a bit type may declare.
const MaxBits = 8 * maxCharLength

func init() { Bit.codec, Varbit.codec = &bitsCodec, &bitsCodec }

var bitsCodec = codec{
	appendText: stringCodec.appendText,
	parseText:  parseBits,
	appendBinary: func(dst []byte, v Value, _ *Type) []byte {
		bits := v.Text()
		dst = appendInt32(dst, len(bits))
		for i := range len(bits) {
			if i%8 == 0 {
				dst = append(dst, 0)
			}
			dst[len(dst)-1] |= bits[i] & 1 << (7 - i%8)
		}
		return dst
	},
	parseBinary: func(b []byte, t *Type) (Value, error) {
		if len(b) < 4 || (int64(binary.BigEndian.Uint32(b))+7)/8 != int64(len(b)-4) {
			return Null, errBinary(t)
		}
		bits := make([]byte, binary.BigEndian.Uint32(b))
		for i := range bits {
			bits[i] = '0' + b[4+i/8]>>(7-i%8)&1
		}
		return NewText(string(bits)), nil
	},
}

// parseBits reads binary digits, perhaps after a b, or hexadecimal ones after an x.
func parseBits(s string, _ *Type, _ *Format) (Value, error) {
	width, base, digits := 1, "binary", "01"
	switch strings.ToLower(s[:min(len(s), 1)]) {
	case "x":
		width, base, digits, s = 4, "hexadecimal", "0123456789abcdef", s[1:]
	case "b":
		s = s[1:]
	}
	bits := make([]byte, 0, width*len(s))
	for _, r := range s {
		digit := strings.IndexRune(digits, r)
		if 'A' <= r && r <= 'F' {
			digit = strings.IndexRune(digits, r-'A'+'a')
		}
		if digit < 0 {
			return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, `"%c" is not a valid %s digit`, r, base)
		}
		for shift := width - 1; shift >= 0; shift-- {
			bits = append(bits, '0'+byte(digit>>shift&1))
		}
	}
	return NewText(string(bits)), nil
}

func bitsTypmod(t *Type, args []int) (Typmod, error) {
	if len(args) > 1 || args[0] < 1 || args[0] > MaxBits {
		return NoTypmod, sqlerr.New(sqlerr.InvalidParameterValue, "length for type %s must be between 1 and %d", t, MaxBits)
	}
	return Typmod(args[0]), nil
}

func constrainBits(bits string, t *Type, m Typmod, explicit bool) (Value, error) {
	switch length := int(m); {
	case len(bits) == length, len(bits) < length && t == Varbit:
		return NewText(bits), nil
	case explicit:
		return NewText(bits[:min(len(bits), length)] + strings.Repeat("0", max(length-len(bits), 0))), nil
	case t == Varbit:
		return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "bit string too long for type %s", t.Format(m))
	}
	return Null, sqlerr.New(sqlerr.StringDataLengthMismatch, "bit string length %d does not match type %s", len(bits), t.Format(m))
}
