package value

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

const space = " \t\n\r\v\f"

func errRange(t *Type, s string) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, s, t)
}

// appendFixed appends the low t.Size bytes of an integer, big-endian.
func appendFixed(dst []byte, v Value, t *Type) []byte {
	end := len(dst) + int(t.Size)
	return binary.BigEndian.AppendUint64(dst, uint64(v.n)<<(64-8*t.Size))[:end]
}

func unsigned(b []byte) (n uint64) {
	for _, c := range b {
		n = n<<8 | uint64(c)
	}
	return n
}

func signed(b []byte) int64 {
	shift := 64 - 8*len(b)
	return int64(unsigned(b)) << shift >> shift
}

func parseUnsigned(b []byte, _ *Type) (Value, error) { return NewInt(int64(unsigned(b))), nil }

var boolCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte { return append(dst, "ft"[v.n&1]) },
	parseText: func(text string, t *Type, _ *Format) (Value, error) {
		s := strings.ToLower(strings.Trim(text, space))
		switch {
		case s == "":
		case s == "1", s == "on", strings.HasPrefix("true", s), strings.HasPrefix("yes", s):
			return NewBool(true), nil
		case s == "0", s == "of", s == "off", strings.HasPrefix("false", s), strings.HasPrefix("no", s):
			return NewBool(false), nil
		}
		return Null, errSyntax(t, text)
	},
	appendBinary: appendFixed,
	parseBinary:  func(b []byte, _ *Type) (Value, error) { return NewBool(b[0] != 0), nil },
}

func parseInteger(s string, t *Type, bits int) (Value, error) {
	n, err := strconv.ParseInt(strings.Trim(s, space), 10, bits)
	if errors.Is(err, strconv.ErrRange) {
		return Null, errRange(t, s)
	} else if err != nil {
		return Null, errSyntax(t, s)
	}
	return NewInt(n), nil
}

var integerCodec = codec{
	appendText:   func(dst []byte, v Value, _ *Type, _ *Format) []byte { return strconv.AppendInt(dst, v.n, 10) },
	parseText:    func(s string, t *Type, _ *Format) (Value, error) { return parseInteger(s, t, 8*int(t.Size)) },
	appendBinary: appendFixed,
	parseBinary:  func(b []byte, _ *Type) (Value, error) { return NewInt(signed(b)), nil },
}

var oidCodec = codec{
	appendText: func(dst []byte, v Value, t *Type, f *Format) []byte {
		if t.IsObjectName() && v.n == 0 && t != Regoper && t != Regoperator {
			return append(dst, '-')
		}
		if t.IsObjectName() && f.Objects != nil {
			if name, ok := f.Objects.ObjectName(t, v.OID()); ok {
				return append(dst, name...)
			}
		}
		return strconv.AppendInt(dst, v.n, 10)
	},
	parseText: func(s string, t *Type, f *Format) (Value, error) {
		if t.IsObjectName() && s == "-" {
			return NewInt(0), nil
		}
		if t.IsObjectName() && f.Objects != nil && (s == "" || strings.Trim(s, "0123456789") != "") {
			oid, err := f.Objects.ObjectOID(t, s)
			return NewInt(int64(oid)), err
		}
		v, err := parseInteger(s, t, 64)
		if v.n < math.MinInt32 || v.n > math.MaxUint32 {
			return Null, errRange(t, s)
		}
		return NewInt(int64(v.OID())), err
	},
	appendBinary: appendFixed,
	parseBinary:  parseUnsigned,
}

// A tid is held as its block number above its 16-bit offset.
var tidCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		return fmt.Appendf(dst, "(%d,%d)", v.n>>16, uint16(v.n))
	},
	parseText: func(s string, t *Type, _ *Format) (Value, error) {
		var block uint32
		var offset uint16
		if _, err := fmt.Sscanf(s, "(%d,%d)", &block, &offset); err != nil {
			return Null, errSyntax(t, s)
		}
		return NewInt(int64(block)<<16 | int64(offset)), nil
	},
	appendBinary: appendFixed,
	parseBinary:  parseUnsigned,
}

var lsnCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		return fmt.Appendf(dst, "%X/%X", uint32(v.n>>32), uint32(v.n))
	},
	parseText: func(s string, t *Type, _ *Format) (Value, error) {
		var high, low uint32
		if _, err := fmt.Sscanf(s, "%X/%X", &high, &low); err != nil {
			return Null, errSyntax(t, s)
		}
		return NewInt(int64(high)<<32 | int64(low)), nil
	},
	appendBinary: appendFixed,
	parseBinary:  parseUnsigned,
}

var floatCodec = codec{
	appendText: appendFloat,
	parseText:  parseFloat,
	appendBinary: func(dst []byte, v Value, t *Type) []byte {
		if math.IsNaN(v.Float()) {
			v.n = 0x7ff8 << 48 // Go's NaN has another payload
		}
		if t == Float4 {
			v.n = int64(math.Float32bits(float32(v.Float())))
		}
		return appendFixed(dst, v, t)
	},
	parseBinary: func(b []byte, t *Type) (Value, error) {
		if t == Float4 {
			return NewFloat(float64(math.Float32frombits(uint32(unsigned(b))))), nil
		}
		return NewFloat(math.Float64frombits(unsigned(b))), nil
	},
}

func appendFloat(dst []byte, v Value, t *Type, format *Format) []byte {
	f, bits := v.Float(), 8*int(t.Size)
	digits, plainFrom, plainEnd, mantissa := 15, 1e-4, 1e15, 53
	if t == Float4 {
		digits, plainFrom, plainEnd, mantissa = 6, float64(float32(1e-4)), 1e6, 24
	}
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case format.FloatDigits < 0:
		return strconv.AppendFloat(dst, f, 'g', max(digits+format.FloatDigits+1, 1), 64)
	case size == 0 || size >= plainFrom && size < plainEnd:
		return strconv.AppendFloat(dst, f, 'f', -1, bits)
	case size >= float64(int64(1)<<mantissa) && size < 1e40:
		return appendUnambiguous(dst, f, bits)
	}
	return strconv.AppendFloat(dst, f, 'e', -1, bits)
}

// appendUnambiguous appends a large float. The shortest text that reads back
// as f may lie exactly halfway to the next float; PostgreSQL then adds digits.
func appendUnambiguous(dst []byte, f float64, bits int) []byte {
	var buf, nudged [40]byte
	for precision := -1; ; precision++ {
		text := strconv.AppendFloat(buf[:0], f, 'e', precision, bits)
		mantissa, exponent := text[:len(text)-4], text[len(text)-4:]
		sign := int(math.Float64bits(f) >> 63)
		precision = max(len(mantissa)-sign-2, 0)
		if precision == 0 {
			mantissa = append(append(nudged[:0], mantissa...), '.')
		}
		// Halfway is where a trifle more or a trifle less reads as another float.
		more, _ := strconv.ParseFloat(string(mantissa)+"000000000000000000000001"+string(exponent), bits)
		less, _ := strconv.ParseFloat(decrement(mantissa)+"999999999999999999999999"+string(exponent), bits)
		if more == f && less == f {
			return append(dst, text...)
		}
	}
}

// decrement takes one from the last digit of a decimal that is not zero.
func decrement(decimal []byte) string {
	b := []byte(string(decimal))
	for i := len(b) - 1; ; i-- {
		if b[i] == '0' {
			b[i] = '9'
		} else if b[i] != '.' {
			b[i]--
			return string(b)
		}
	}
}

func parseFloat(text string, t *Type, _ *Format) (Value, error) {
	s := strings.Trim(text, space)
	f, err := strconv.ParseFloat(s, 8*int(t.Size))
	if errors.Is(err, strconv.ErrSyntax) || strings.Contains(s, "_") {
		return Null, errSyntax(t, text)
	}
	first := strings.IndexAny(s, "123456789eE")
	if underflow := f == 0 && first >= 0 && s[first] <= '9'; underflow || err != nil {
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, text, t)
	}
	return NewFloat(f), nil
}

var numericCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte { return v.Numeric().Append(dst) },
	parseText: func(s string, _ *Type, _ *Format) (Value, error) {
		x, err := numeric.Parse(s)
		return NewNumeric(x), err
	},
	appendBinary: func(dst []byte, v Value, _ *Type) []byte { return v.Numeric().AppendBinary(dst) },
	parseBinary: func(b []byte, t *Type) (Value, error) {
		x, ok := numeric.ParseBinary(b)
		if !ok {
			return Null, errBinary(t)
		}
		return NewNumeric(x), nil
	},
}
