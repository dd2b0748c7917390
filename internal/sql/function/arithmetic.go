package function

import (
	"fmt"
	"math"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

func init() {
	across := func(family []*value.Type, define func(operands string, result *value.Type)) {
		for i, left := range family {
			for j, right := range family {
				result := family[max(i, j)]
				define(fmt.Sprintf("(%s, %s) %s", left.Name, right.Name, result.Name), result)
			}
		}
	}
	integers := []*value.Type{value.Int2, value.Int4, value.Int8}
	across(integers, defineIntegerOperators)
	across([]*value.Type{value.Float4, value.Float8}, defineFloatOperators)
	for _, t := range integers {
		defineIntegerFunctions(t)
	}
	Define(each("+(T) T", "int2 int4 int8 float4 float8 numeric"), first)
	Define(each("-(T) T", "float4 float8"), fn1(func(f float64) float64 { return -f }))
	Define(each("@(T) T; abs(T) T", "float4 float8"), fn1(math.Abs))

	Define("+(numeric, numeric) numeric", try2(numeric.Number.Add))
	Define("-(numeric, numeric) numeric", try2(numeric.Number.Sub))
	Define("*(numeric, numeric) numeric", try2(numeric.Number.Mul))
	Define("/(numeric, numeric) numeric", try2(numeric.Number.Div))
	Define("%(numeric, numeric) numeric; mod(numeric, numeric) numeric", try2(numeric.Number.Mod))
	Define("-(numeric) numeric", fn1(numeric.Number.Neg))
	Define("@(numeric) numeric; abs(numeric) numeric", fn1(numeric.Number.Abs))
}

func errDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// fitInteger fails unless the result was exact and is within the range of t.
func fitInteger(n int64, exact bool, t *value.Type) (value.Value, error) {
	if spare := uint(64-8*t.Size) & 63; !exact || n<<spare>>spare != n {
		return value.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", t)
	}
	return value.NewInt(n), nil
}

func defineIntegerOperators(operands string, t *value.Type) {
	Define("+"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Int(), a[1].Int()
		return fitInteger(x+y, (x+y > x) == (y > 0), t)
	})
	Define("-"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Int(), a[1].Int()
		return fitInteger(x-y, (x-y < x) == (y > 0), t)
	})
	Define("*"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		n, exact := checked.Mul(a[0].Int(), a[1].Int())
		return fitInteger(n, exact, t)
	})
	Define("/"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Int(), a[1].Int()
		if y == 0 {
			return value.Null, errDivisionByZero()
		}
		return fitInteger(x/y, x != math.MinInt64 || y != -1, t)
	})
}

func gcd(x, y int64) int64 {
	for y != 0 {
		x, y = y, x%y
	}
	return max(x, -x)
}

func defineIntegerFunctions(t *value.Type) {
	define := func(signatures string, eval EvalFunc) { Define(each(signatures, t.Name), eval) }
	define("%(T, T) T; mod(T, T) T", func(_ *Env, a []value.Value) (value.Value, error) {
		if a[1].Int() == 0 {
			return value.Null, errDivisionByZero()
		}
		return value.NewInt(a[0].Int() % a[1].Int()), nil
	})
	define("-(T) T", try1(func(n int64) (value.Value, error) { return fitInteger(-n, n != math.MinInt64, t) }))
	define("@(T) T; abs(T) T", try1(func(n int64) (value.Value, error) { return fitInteger(max(n, -n), n != math.MinInt64, t) }))
	define("&(T, T) T", fn2(func(x, y int64) int64 { return x & y }))
	define("|(T, T) T", fn2(func(x, y int64) int64 { return x | y }))
	define("#(T, T) T", fn2(func(x, y int64) int64 { return x ^ y }))
	define("~(T) T", fn1(func(x int64) int64 { return ^x }))
	// Shift counts wrap around as they do in the processor.
	spare, mask := 64-8*t.Size, int64(max(8*t.Size, 32)-1)
	define("<<(T, int4) T", fn2(func(x, n int64) int64 { return x << (n & mask) << spare >> spare }))
	define(">>(T, int4) T", fn2(func(x, n int64) int64 { return x >> (n & mask) }))
	if t == value.Int2 {
		return
	}
	define("gcd(T, T) T", try2(func(x, y int64) (value.Value, error) { return fitInteger(gcd(x, y), gcd(x, y) >= 0, t) }))
	define("lcm(T, T) T", try2(func(x, y int64) (value.Value, error) {
		if x == 0 || y == 0 {
			return value.NewInt(0), nil
		}
		n, exact := checked.Mul(x/gcd(x, y), y)
		return fitInteger(max(n, -n), exact && n != math.MinInt64, t)
	}))
	define("to_hex(T) text", fn1(func(n int64) string { return fmt.Sprintf("%x", uint64(n)<<spare>>spare) }))
}

// fitFloat rounds a result to type t. It fails on an infinity or a zero that
// the operands do not account for.
func fitFloat(f float64, t *value.Type, mayBeInfinite, mayBeZero bool) (value.Value, error) {
	if t == value.Float4 {
		f = float64(float32(f))
	}
	if !mayBeInfinite && math.IsInf(f, 0) {
		return value.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	}
	if !mayBeZero && f == 0 {
		return value.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: underflow")
	}
	return value.NewFloat(f), nil
}

func infinite(x, y float64) bool { return math.IsInf(x, 0) || math.IsInf(y, 0) }

func defineFloatOperators(operands string, t *value.Type) {
	Define("+"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Float(), a[1].Float()
		return fitFloat(x+y, t, infinite(x, y), true)
	})
	Define("-"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Float(), a[1].Float()
		return fitFloat(x-y, t, infinite(x, y), true)
	})
	Define("*"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Float(), a[1].Float()
		return fitFloat(x*y, t, infinite(x, y), x == 0 || y == 0)
	})
	Define("/"+operands, func(_ *Env, a []value.Value) (value.Value, error) {
		x, y := a[0].Float(), a[1].Float()
		if y == 0 && !math.IsNaN(x) {
			return value.Null, errDivisionByZero()
		}
		return fitFloat(x/y, t, math.IsInf(x, 0), x == 0 || math.IsInf(y, 0))
	})
}
