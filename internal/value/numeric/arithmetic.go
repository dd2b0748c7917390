package numeric

import (
	"math"
	"math/big"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func errDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// Neg returns -x.
func (x Number) Neg() Number {
	if x.large != nil {
		x.large = new(big.Int).Neg(x.large)
	}
	x.small = -x.small
	return x
}

// Abs returns the absolute value.
func (x Number) Abs() Number {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// sketch returns a float of the same class and sign, with which operations
// on NaN and the infinities follow the floats' rules.
func (x Number) sketch() float64 {
	if x.IsFinite() {
		return float64(x.Sign())
	}
	return float64(x.small) * math.Inf(1)
}

func fromSketch(f float64) Number {
	switch {
	case math.IsNaN(f):
		return NaN()
	case math.IsInf(f, 0):
		return Inf(int(math.Copysign(1, f)))
	}
	return FromInt(int64(f))
}

// Add returns x + y.
func (x Number) Add(y Number) (Number, error) { return x.add(y).checked() }

// Sub returns x - y.
func (x Number) Sub(y Number) (Number, error) { return x.Add(y.Neg()) }

func (x Number) add(y Number) Number {
	if !x.IsFinite() || !y.IsFinite() {
		return fromSketch(x.sketch() + y.sketch())
	}
	scale := max(x.scale, y.scale)
	if a, ok := x.smallAt(scale); ok {
		if b, ok := y.smallAt(scale); ok && (a+b > a) == (b > 0) {
			return New(a+b, int(scale))
		}
	}
	sum := x.bigAt(scale)
	return FromBig(sum.Add(sum, y.bigAt(scale)), int(scale))
}

// Mul returns x × y.
func (x Number) Mul(y Number) (Number, error) {
	product := x.mul(y)
	if product.scale > maxScale {
		product = product.Round(maxScale)
	}
	return product.checked()
}

func (x Number) mul(y Number) Number {
	if !x.IsFinite() || !y.IsFinite() {
		return fromSketch(x.sketch() * y.sketch())
	}
	if n, ok := checked.Mul(x.small, y.small); ok && x.large == nil && y.large == nil {
		return New(n, int(x.scale+y.scale))
	}
	return FromBig(new(big.Int).Mul(x.coefficient(), y.coefficient()), int(x.scale+y.scale))
}

// Div returns x / y with at least 16 significant digits, and no fewer
// decimals than either operand.
func (x Number) Div(y Number) (Number, error) {
	if !x.IsFinite() || !y.IsFinite() {
		return x.divide(y, 0, true)
	}
	// PostgreSQL estimates the quotient's size from base-10000 digits.
	weightX, firstX := x.leadingGroup()
	weightY, firstY := y.leadingGroup()
	weight := weightX - weightY
	if firstX <= firstY {
		weight--
	}
	return x.divide(y, inexactScale(4*weight, x, y), true)
}

// inexactScale chooses the scale of a result with about so many digits
// before the point.
func inexactScale(integerDigits int, x, y Number) int {
	return min(max(minDigits-integerDigits, int(x.scale), int(y.scale), 0), maxResultScale)
}

// leadingGroup returns the power and the value of the first base-10000 digit.
func (x Number) leadingGroup() (weight int, group int64) {
	digits := x.digits()
	if digits == 0 {
		return 0, 0
	}
	weight = (digits - int(x.scale) - 1) >> 2
	drop := 4*weight + int(x.scale)
	switch {
	case drop < 0:
		return weight, int64(checked.Magnitude(x.small)) * pow10[-drop]
	case x.large == nil:
		return weight, int64(checked.Magnitude(x.small)) / pow10[drop]
	}
	if w, ok := x.wideAt(x.scale); ok {
		for ; drop > 0; drop -= len(pow10) - 1 {
			w = w.quotient(uint64(pow10[min(drop, len(pow10)-1)]), false)
		}
		return weight, int64(w.low)
	}
	return weight, int64(checked.Magnitude(quotient(x.large, bigPow10(drop), false).Int64()))
}

// DivTrunc returns the integer part of x / y.
func (x Number) DivTrunc(y Number) (Number, error) { return x.divide(y, 0, false) }

func (x Number) divide(y Number, scale int, round bool) (Number, error) {
	if y.IsZero() && !x.IsNaN() {
		return Number{}, errDivisionByZero()
	}
	if !x.IsFinite() || !y.IsFinite() {
		return fromSketch(x.sketch() / y.sketch()), nil
	}
	common := max(x.scale, y.scale+int32(scale))
	if b, ok := y.smallAt(common - int32(scale)); ok {
		if a, ok := x.wideAt(common); ok {
			return a.quotient(checked.Magnitude(b), round).number(x.Sign() != y.Sign(), scale), nil
		}
	}
	return FromBig(quotient(x.bigAt(common), y.bigAt(common-int32(scale)), round), scale).checked()
}

// Mod returns the remainder of DivTrunc, which has the sign of x.
func (x Number) Mod(y Number) (Number, error) {
	if x.IsFinite() && !y.IsFinite() && !y.IsNaN() {
		return x, nil
	}
	q, err := x.DivTrunc(y)
	if err != nil {
		return Number{}, err
	}
	return x.add(q.mul(y).Neg()), nil
}

// GCD returns the greatest number that divides both x and y.
func (x Number) GCD(y Number) Number {
	if !x.IsFinite() || !y.IsFinite() {
		return NaN()
	}
	scale := max(x.scale, y.scale)
	return FromBig(new(big.Int).GCD(nil, nil, x.bigAt(scale), y.bigAt(scale)), int(scale))
}
