package function

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func init() {
	defineBitCasts()
	defineBitOperators()
	defineComparisons(value.Bit, value.Varbit)

	Define("length(bit) int4; bit_length(bit) int4", fn1(func(bits string) int { return len(bits) }))
	Define("octet_length(bit) int4", fn1(func(bits string) int { return (len(bits) + 7) / 8 }))
	Define("bit_count(bit) int8", fn1(func(bits string) int { return strings.Count(bits, "1") }))
	Define("position(bit, bit) int4", fn2(func(bits, part string) int {
		if bits == "" {
			return 0
		}
		return strings.Index(bits, part) + 1
	}))
	Define("substring(bit, int4) bit; substring(bit, int4, int4) bit", func(_ *Env, a []value.Value) (value.Value, error) {
		bits, from := a[0].Text(), int(a[1].Int())
		count := optional(a, 2, max(len(bits)+1-from, 0))
		if count < 0 {
			return value.Null, sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
		}
		return box(bitsBetween(bits, from, from+count)), nil
	})
	Define("overlay(bit, bit, int4) bit; overlay(bit, bit, int4, int4) bit", func(_ *Env, a []value.Value) (value.Value, error) {
		bits, part, from := a[0].Text(), a[1].Text(), int(a[2].Int())
		if from < 1 {
			return value.Null, sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
		}
		return box(bitsBetween(bits, 1, from) + part + bitsBetween(bits, from+optional(a, 3, len(part)), len(bits)+1)), nil
	})
	Define("get_bit(bit, int4) int4", try2(func(bits string, i int) (int, error) {
		if err := checkBitIndex(bits, i); err != nil {
			return 0, err
		}
		return int(bits[i] & 1), nil
	}))
	Define("set_bit(bit, int4, int4) bit", try3(func(bits string, i, bit int) (string, error) {
		if err := checkBitIndex(bits, i); err != nil {
			return "", err
		}
		if bit != 0 && bit != 1 {
			return "", sqlerr.New(sqlerr.InvalidParameterValue, "new bit must be 0 or 1")
		}
		return bits[:i] + "01"[bit:bit+1] + bits[i+1:], nil
	}))
	for name, operator := range map[string]string{"bit_and": "&", "bit_or": "|", "bit_xor": "#"} {
		defineAggregate(name+"(bit) bit", folding(operator, value.Bit))
	}
}

// defineComparisons gives each type the six comparisons with itself.
func defineComparisons(types ...*value.Type) {
	for name, eval := range comparisons {
		for _, t := range types {
			operators[name] = append(operators[name], &Func{
				Name: name, Strict: true, Args: []*value.Type{t, t}, Result: value.Bool, Eval: eval, Bind: bindComparison,
			})
		}
	}
}

// bitsBetween returns the bits that exist from one position, counted from 1, up to another.
func bitsBetween(bits string, from, end int) string {
	start := min(max(from-1, 0), len(bits))
	return bits[start:min(max(end-1, start), len(bits))]
}

func checkBitIndex(bits string, i int) error {
	if i < 0 || i >= len(bits) {
		return sqlerr.New(sqlerr.ArraySubscriptError, "bit index %d out of valid range (0..%d)", i, len(bits)-1)
	}
	return nil
}

// lowBits returns the last bits of n, with its sign repeated in front if need be.
func lowBits(n int64, length int) string {
	bits := make([]byte, length)
	for i := range bits {
		bits[i] = '0' + byte(n>>(length-1-i)&1)
	}
	return string(bits)
}

// CastToBits returns the cast of an integer to bit(length). Unlike other casts it
// needs the length, since it keeps the rightmost bits.
func CastToBits(from *value.Type, length int) *Call {
	return &Call{Func: Func{
		Name: value.Bit.Format(value.Typmod(length)), Strict: true, Args: []*value.Type{from}, Result: value.Bit,
		Eval: func(env *Env, a []value.Value) (value.Value, error) {
			if err := env.admit(length); err != nil {
				return value.Null, err
			}
			return box(lowBits(a[0].Int(), length)), nil
		},
	}}
}

func defineBitCasts() {
	defineCast(value.Bit, value.Varbit, Implicit, Immutable, nil)
	defineCast(value.Varbit, value.Bit, Implicit, Immutable, nil)
	for _, t := range []*value.Type{value.Int4, value.Int8} {
		width := 8 * int(t.Size)
		defineCast(t, value.Bit, Explicit, Immutable, via(func(n int64) string { return lowBits(n, 1) }))
		defineCast(value.Bit, t, Explicit, Immutable, tryVia(func(bits string) (n int64, _ error) {
			if len(bits) > width {
				return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", t)
			}
			for i := range len(bits) {
				n = n<<1 | int64(bits[i]&1)
			}
			return n << (64 - width) >> (64 - width), nil
		}))
	}
}

func defineBitOperators() {
	bitwise := func(operator, name string, combine func(a, b byte) byte) {
		Define(operator+"(bit, bit) bit", try2(func(a, b string) (string, error) {
			if len(a) != len(b) {
				return "", sqlerr.New(sqlerr.StringDataLengthMismatch, "cannot %s bit strings of different sizes", name)
			}
			bits := []byte(a)
			for i := range bits {
				bits[i] = '0' + combine(a[i], b[i])&1
			}
			return string(bits), nil
		}))
	}
	bitwise("&", "AND", func(a, b byte) byte { return a & b })
	bitwise("|", "OR", func(a, b byte) byte { return a | b })
	bitwise("#", "XOR", func(a, b byte) byte { return a ^ b })
	Define("~(bit) bit", fn1(func(bits string) string { return strings.Map(func(r rune) rune { return r ^ 1 }, bits) }))
	Define("<<(bit, int4) bit", fn2(shiftBits))
	Define(">>(bit, int4) bit", fn2(func(bits string, n int) string { return shiftBits(bits, -n) }))
	Define("||(varbit, varbit) varbit", func(env *Env, a []value.Value) (value.Value, error) {
		if err := env.admit(len(a[0].Text()) + len(a[1].Text())); err != nil {
			return value.Null, err
		}
		return box(a[0].Text() + a[1].Text()), nil
	})
}

// shiftBits shifts to the left, and keeps the length.
func shiftBits(bits string, n int) string {
	zeros := strings.Repeat("0", min(max(n, -n), len(bits)))
	if n < 0 {
		return zeros + bits[:len(bits)-len(zeros)]
	}
	return bits[len(zeros):] + zeros
}
