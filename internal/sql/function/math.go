package function

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"sort"

	"github.com/tpgwire/tpgwire/internal/sql/function/precise"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

func init() {
	defineFloatMath()
	defineTrigonometry()
	defineNumericMath()
	Define("random() float8 volatile", func(env *Env, _ []value.Value) (value.Value, error) {
		if env.random != nil {
			return value.NewFloat(env.random.Float64()), nil
		}
		return value.NewFloat(rand.Float64()), nil
	})
	Define("setseed(float8) void volatile", func(env *Env, a []value.Value) (value.Value, error) {
		if seed := a[0].Float(); math.IsNaN(seed) || math.Abs(seed) > 1 {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "setseed parameter %g is out of allowed range [-1,1]", seed)
		}
		env.random = rand.New(rand.NewPCG(math.Float64bits(a[0].Float()), 0))
		return value.NewText(""), nil
	})
	Define("width_bucket(anycompatible, anycompatiblearray) int4", try2(func(v value.Value, bounds value.Array) (int, error) {
		if countNulls(bounds.Elems) > 0 {
			return 0, sqlerr.New(sqlerr.NullValueNotAllowed, "thresholds array must not contain NULLs")
		}
		return sort.Search(len(bounds.Elems), func(i int) bool { return value.Compare(v, bounds.Elems[i]) < 0 }), nil
	}))
}

const radiansPerDegree = math.Pi / 180

func defineFloatMath() {
	Define("pi() float8", Constant(value.NewFloat(math.Pi)))
	Define("round(float8) float8", fn1(math.RoundToEven))
	Define("trunc(float8) float8", fn1(math.Trunc))
	Define("floor(float8) float8", fn1(math.Floor))
	Define("ceil(float8) float8; ceiling(float8) float8", fn1(math.Ceil))
	Define("cbrt(float8) float8; ||/(float8) float8", fn1(math.Cbrt))
	Define("sign(float8) float8", fn1(func(f float64) float64 {
		if math.IsNaN(f) {
			return 0
		}
		return float64(cmp.Compare(f, 0))
	}))
	Define("degrees(float8) float8", try1(func(f float64) (value.Value, error) {
		return fitFloat(f/radiansPerDegree, value.Float8, math.IsInf(f, 0), true)
	}))
	Define("radians(float8) float8", fn1(func(f float64) float64 { return f * radiansPerDegree }))
	Define("sqrt(float8) float8; |/(float8) float8", try1(func(f float64) (float64, error) {
		if f < 0 {
			return 0, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "cannot take square root of a negative number")
		}
		return math.Sqrt(f), nil
	}))
	Define("exp(float8) float8", try1(func(f float64) (value.Value, error) {
		return fitFloat(precise.Exp(f), value.Float8, math.IsInf(f, 0), math.IsInf(f, 0))
	}))
	logarithm := func(log func(float64) float64) EvalFunc {
		return try1(func(f float64) (float64, error) {
			if f <= 0 {
				return 0, numeric.ErrLogarithm(cmp.Compare(f, 0))
			}
			return log(f), nil
		})
	}
	Define("ln(float8) float8", logarithm(precise.Log))
	Define("log(float8) float8; log10(float8) float8", logarithm(precise.Log10))
	Define("^(float8, float8) float8; power(float8, float8) float8; pow(float8, float8) float8", try2(func(x, y float64) (value.Value, error) {
		if err := numeric.ErrPower(x == 0 && y < 0, x < 0 && y != math.Floor(y) && !math.IsNaN(y)); err != nil {
			return value.Null, err
		}
		return fitFloat(precise.Pow(x, y), value.Float8, infinite(x, y), x == 0 || infinite(x, y))
	}))
	Define("width_bucket(float8, float8, float8, int4) int4", func(_ *Env, a []value.Value) (value.Value, error) {
		x, from, to := a[0].Float(), a[1].Float(), a[2].Float()
		finite := !math.IsNaN(x) && !math.IsNaN(from) && !math.IsNaN(to) && !infinite(from, to)
		return widthBucket(a, finite, func(count int64) (int64, error) { return int64(float64(count) * (x - from) / (to - from)), nil })
	})
}

// widthBucket leaves to inside the bucket, from 0, of a value between the bounds.
func widthBucket(a []value.Value, finite bool, inside func(count int64) (int64, error)) (value.Value, error) {
	count, direction := a[3].Int(), value.Compare(a[2], a[1])
	switch {
	case count <= 0 || direction == 0 || !finite:
		return value.Null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucketFunction, "width_bucket needs a positive count and two different, finite bounds")
	case value.Compare(a[0], a[1])*direction < 0:
		return value.NewInt(0), nil
	case value.Compare(a[0], a[2])*direction >= 0:
		return fitInteger(count+1, true, value.Int4)
	}
	bucket, err := inside(count)
	return value.NewInt(bucket + 1), err
}

func defineTrigonometry() {
	const anyFinite = math.MaxFloat64
	within := func(name string, from, to float64, f func(float64) float64) {
		Define(name+"(float8) float8", try1(func(x float64) (float64, error) {
			if x < from || x > to {
				return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "input is out of range")
			}
			return f(x), nil
		}))
	}
	for name, f := range map[string]func(float64) float64{
		"sin": precise.Sin, "cos": precise.Cos, "tan": precise.Tan, "cot": func(x float64) float64 { return 1 / precise.Tan(x) },
		"sind": precise.SinDegrees, "cosd": precise.CosDegrees,
		"tand": func(x float64) float64 { return precise.SinDegrees(x)/precise.CosDegrees(x) + 0 },
		"cotd": func(x float64) float64 { return precise.CosDegrees(x)/precise.SinDegrees(x) + 0 },
	} {
		within(name, -anyFinite, anyFinite, f)
	}
	within("asin", -1, 1, precise.Asin)
	within("acos", -1, 1, precise.Acos)
	within("asind", -1, 1, func(x float64) float64 { return inDegrees(precise.Asin(x)) })
	within("acosd", -1, 1, func(x float64) float64 { return inDegrees(precise.Acos(x)) })
	within("acosh", 1, math.Inf(1), math.Acosh)
	within("atanh", -1, 1, math.Atanh)
	Define("atan(float8) float8", fn1(func(x float64) float64 { return precise.Atan2(x, 1) }))
	Define("atand(float8) float8", fn1(func(x float64) float64 { return inDegrees(precise.Atan2(x, 1)) }))
	Define("atan2(float8, float8) float8", fn2(precise.Atan2))
	Define("atan2d(float8, float8) float8", fn2(func(y, x float64) float64 { return inDegrees(precise.Atan2(y, x)) }))
	Define("sinh(float8) float8", fn1(math.Sinh))
	Define("cosh(float8) float8", fn1(math.Cosh))
	Define("tanh(float8) float8", fn1(math.Tanh))
	Define("asinh(float8) float8", fn1(math.Asinh))
}

// inDegrees converts an angle, keeping 30, 45, 60 and their like exact.
func inDegrees(radians float64) float64 {
	degrees := radians / radiansPerDegree
	if near := math.Round(degrees/15) * 15; math.Abs(degrees-near) < math.Abs(near)*4e-16 {
		return near
	}
	return degrees
}

func defineNumericMath() {
	type number = numeric.Number
	Define("round(numeric) numeric", fn1(func(x number) number { return x.Round(0) }))
	Define("trunc(numeric) numeric", fn1(func(x number) number { return x.Trunc(0) }))
	Define("round(numeric, int4) numeric", fn2(number.Round))
	Define("trunc(numeric, int4) numeric", fn2(number.Trunc))
	Define("floor(numeric) numeric", fn1(number.Floor))
	Define("ceil(numeric) numeric; ceiling(numeric) numeric", fn1(number.Ceil))
	Define("div(numeric, numeric) numeric", try2(number.DivTrunc))
	Define("sqrt(numeric) numeric", costly(try1(number.Sqrt)))
	Define("exp(numeric) numeric", costly(try1(number.Exp)))
	Define("ln(numeric) numeric", costly(try1(number.Ln)))
	Define("log(numeric, numeric) numeric", costly(try2(numeric.Log)))
	Define("log(numeric) numeric; log10(numeric) numeric", costly(try1(func(x number) (number, error) { return numeric.Log(numeric.FromInt(10), x) })))
	Define("^(numeric, numeric) numeric; power(numeric, numeric) numeric; pow(numeric, numeric) numeric", costly(try2(number.Pow)))
	Define("gcd(numeric, numeric) numeric", costly(fn2(number.GCD)))
	Define("lcm(numeric, numeric) numeric", try2(func(x, y number) (number, error) {
		divisor := x.GCD(y)
		if divisor.IsZero() {
			return divisor, nil
		}
		times, _ := x.DivTrunc(divisor)
		multiple, err := times.Mul(y)
		return multiple.Abs().Round(divisor.Scale()), err
	}))
	Define("trim_scale(numeric) numeric", fn1(number.Trim))
	scale := func(x number) value.Value {
		if !x.IsFinite() {
			return value.Null
		}
		return box(x.Scale())
	}
	Define("scale(numeric) int4", fn1(scale))
	Define("min_scale(numeric) int4", fn1(func(x number) value.Value { return scale(x.Trim()) }))
	Define("sign(numeric) numeric", fn1(func(x number) number {
		if x.IsNaN() {
			return x
		}
		return numeric.FromInt(int64(x.Sign()))
	}))
	Define("factorial(int8) numeric", try1(func(n int64) (number, error) {
		const largest = 32177
		if n < 0 || n > largest {
			return number{}, sqlerr.New(sqlerr.NumericValueOutOfRange, "factorial needs a number from 0 to %d", largest)
		}
		return numeric.FromBig(new(big.Int).MulRange(1, n), 0), nil
	}))
	Define("width_bucket(numeric, numeric, numeric, int4) int4", func(_ *Env, a []value.Value) (value.Value, error) {
		x, from, to := a[0].Numeric(), a[1].Numeric(), a[2].Numeric()
		return widthBucket(a, !x.IsNaN() && from.IsFinite() && to.IsFinite(), func(count int64) (int64, error) {
			var c calculation
			bucket, _ := c.do(c.do(c.do(x.Sub(from)).Mul(numeric.FromInt(count))).DivTrunc(c.do(to.Sub(from)))).Int64()
			return bucket, c.err
		})
	})
}

// calculation keeps the first error of a chain of numeric operations.
type calculation struct{ err error }

func (c *calculation) do(x numeric.Number, err error) numeric.Number {
	c.err = cmp.Or(c.err, err)
	return x
}
