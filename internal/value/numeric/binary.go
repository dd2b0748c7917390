package numeric

import (
	"math"
	"math/big"
)

// The inexact functions are computed in binary. Each series is first made short
// by halving or by square roots, so that thousands of digits take milliseconds.

// guardDigits are computed beyond a result's scale.
const guardDigits = 12

// approximate runs a computation with enough bits for a result of that scale,
// with about so many digits before the point.
func approximate(integerDigits, scale int, compute func(bits uint) *big.Float) (Number, error) {
	const spare = 64
	bits := uint(float64(max(integerDigits+scale, 0)+guardDigits)*math.Ln10/math.Ln2) + spare
	result := compute(bits)
	n, _ := result.Mul(result, new(big.Float).SetInt(bigPow10(scale+guardDigits))).Int(nil)
	// Rounding twice makes a result that is exact in decimal come out so.
	return FromBig(n, scale+guardDigits).Round(scale + guardDigits/2).Round(scale).checked()
}

func newFloat(bits uint) *big.Float { return new(big.Float).SetPrec(bits) }

func (x Number) binary(bits uint) *big.Float {
	f := newFloat(bits).SetInt(x.coefficient())
	return f.Quo(f, newFloat(bits).SetInt(bigPow10(int(x.scale))))
}

// below reports whether f's magnitude is less than 2^exponent.
func below(f *big.Float, exponent int) bool { return f.Sign() == 0 || f.MantExp(nil) <= exponent }

func binaryExp(x *big.Float, bits uint) *big.Float {
	halvings := max(x.MantExp(nil)+int(math.Sqrt(float64(bits))), 0)
	bits += uint(halvings)
	small := new(big.Float).SetMantExp(x, -halvings)
	sum, term := newFloat(bits).SetInt64(1), newFloat(bits).SetInt64(1)
	for n := 1.0; !below(term, -int(bits)); n++ {
		sum.Add(sum, term.Quo(term.Mul(term, small), big.NewFloat(n)))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// binaryLn takes a positive x. It sums ln(1+d) = 2 (z + z³/3 + …), where z = d/(2+d).
func (x Number) binaryLn(bits uint) *big.Float {
	near := int(math.Sqrt(float64(bits)))/4 + 2
	bits += uint(near)
	// The difference is taken in decimal, where no digits cancel.
	d, roots := x.add(one.Neg()).binary(bits), 0
	for root := x.binary(bits); !below(d, -near); roots++ {
		d.Sub(root.Sqrt(root), big.NewFloat(1))
	}
	z := newFloat(bits).Add(d, big.NewFloat(2))
	z.Quo(d, z)
	sum, square, term := newFloat(bits).Set(z), newFloat(bits).Mul(z, z), newFloat(bits)
	for n := 3.0; !below(z, sum.MantExp(nil)-int(bits)); n += 2 {
		sum.Add(sum, term.Quo(z.Mul(z, square), big.NewFloat(n)))
	}
	return sum.SetMantExp(sum, roots+1)
}

func (x Number) binaryPow(n int64, bits uint) *big.Float {
	result, square := newFloat(bits).SetInt64(1), x.binary(bits)
	if n < 0 {
		square.Quo(result, square)
		n = -n
	}
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result.Mul(result, square)
		}
		if n > 1 {
			square.Mul(square, square)
		}
	}
	return result
}
