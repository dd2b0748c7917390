package numeric

import (
	"math"
	"math/big"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

const (
	maxExponent = 6000 // of e, in Exp and Pow
	// log10E has as many digits as PostgreSQL's.
	log10E = 0.434294481903252
)

var one = FromInt(1)

// Sqrt returns the square root.
func (x Number) Sqrt() (Number, error) {
	if x.Sign() < 0 {
		return Number{}, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "cannot take square root of a negative number")
	}
	if !x.IsFinite() {
		return x, nil
	}
	weight, _ := x.leadingGroup()
	return x.SqrtTo(inexactScale(2*weight+1, x, x)), nil
}

// SqrtTo returns the square root of x, which is not negative, at a scale.
func (x Number) SqrtTo(scale int) Number {
	if !x.IsFinite() {
		return x
	}
	finer := max(scale+1, (int(x.scale)+1)/2)
	n := x.bigAt(int32(2 * finer))
	return FromBig(n.Sqrt(n), finer).Round(scale)
}

// roughLn estimates the logarithm of x's magnitude, at any size.
func (x Number) roughLn() float64 {
	if f := math.Abs(x.Float()); f > 0.9 && f < 1.1 {
		return math.Log1p(x.Abs().add(one.Neg()).Float())
	}
	var mantissa big.Float
	exponent := new(big.Float).SetInt(x.coefficient()).MantExp(&mantissa)
	f, _ := mantissa.Float64()
	return math.Log(math.Abs(f)) + float64(exponent)*math.Ln2 - float64(x.scale)*math.Ln10
}

// lnWeight estimates the power of ten of ln x.
func (x Number) lnWeight() int {
	if x.Cmp(New(9, 1)) < 0 || x.Cmp(New(11, 1)) > 0 {
		return int(math.Log10(math.Abs(x.roughLn())))
	}
	if near := x.add(one.Neg()); !near.IsZero() {
		return near.digits() - int(near.scale) - 1
	}
	return 0
}

// ErrLogarithm returns the error for the logarithm of a number of this sign,
// or nil if it is positive.
func ErrLogarithm(sign int) error {
	if sign < 0 {
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	}
	if sign == 0 {
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	}
	return nil
}

// Ln returns the natural logarithm.
func (x Number) Ln() (Number, error) {
	if !x.IsFinite() && x.small >= 0 {
		return x, nil
	}
	if err := ErrLogarithm(x.Sign()); err != nil {
		return Number{}, err
	}
	return approximate(1+max(x.lnWeight(), 0), inexactScale(x.lnWeight(), x, x), x.binaryLn)
}

// Log returns the logarithm of x to a base.
func Log(base, x Number) (Number, error) {
	if base.IsNaN() || x.IsNaN() {
		return NaN(), nil
	}
	if err := ErrLogarithm(min(base.Sign(), x.Sign())); err != nil {
		return Number{}, err
	}
	if !base.IsFinite() || !x.IsFinite() {
		return x.Div(base)
	}
	if base.Cmp(one) == 0 {
		return Number{}, errDivisionByZero()
	}
	weight := x.lnWeight() - base.lnWeight()
	return approximate(weight+1, inexactScale(weight, base, x), func(bits uint) *big.Float {
		return newFloat(bits).Quo(x.binaryLn(bits), base.binaryLn(bits))
	})
}

// Exp returns e to the power of x.
func (x Number) Exp() (Number, error) {
	if !x.IsFinite() {
		return fromSketch(math.Exp(x.sketch())), nil
	}
	return exponential(x.Float(), x, x, x.binary)
}

// exponential raises e to a power whose rough size is known. The operands
// decide the least scale.
func exponential(rough float64, x, y Number, power func(bits uint) *big.Float) (Number, error) {
	if rough >= maxExponent {
		return Number{}, errOverflow()
	}
	if rough <= -maxExponent {
		return New(0, maxResultScale), nil
	}
	weight := int(rough * log10E)
	return approximate(weight+5, inexactScale(weight, x, y), func(bits uint) *big.Float { return binaryExp(power(bits), bits) })
}

// ErrPower returns the error for a power that is not a real number, or nil.
func ErrPower(zeroToNegative, negativeToFraction bool) error {
	if zeroToNegative {
		return sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "zero raised to a negative power is undefined")
	}
	if negativeToFraction {
		return sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "a negative number raised to a non-integer power yields a complex result")
	}
	return nil
}

// Pow returns x to the power of y.
func (x Number) Pow(y Number) (Number, error) {
	integral := y.Trunc(0).Cmp(y) == 0
	if err := ErrPower(x.IsZero() && y.Sign() < 0, x.Sign() < 0 && !integral); err != nil {
		return Number{}, err
	}
	if !x.IsFinite() || !y.IsFinite() {
		return fromSketch(math.Pow(x.Float(), y.Float())), nil
	}
	if n, ok := y.Int64(); ok && integral && n == int64(int32(n)) {
		return x.powInt(n)
	}
	if x.IsZero() {
		return New(0, minDigits), nil
	}
	// PostgreSQL chooses the scale from a logarithm of eight digits, which shows at a power of ten.
	weight := x.Abs().lnWeight()
	places := min(max(8-weight, 0), maxScale)
	ln, _ := approximate(weight+1, places, x.Abs().binaryLn) // it is small
	result, err := exponential(ln.mul(y).Round(places).Float(), x, y, func(bits uint) *big.Float {
		return newFloat(bits).Mul(x.Abs().binaryLn(bits), y.binary(bits))
	})
	if x.Sign() < 0 && y.Trunc(0).coefficient().Bit(0) == 1 {
		result = result.Neg()
	}
	return result, err
}

func (x Number) powInt(n int64) (Number, error) {
	scale := inexactScale(0, x, x)
	if n == 0 {
		return one.Round(scale), nil
	}
	if x.IsZero() {
		return New(0, scale), nil
	}
	weight := x.roughLn() * math.Log10E * float64(n)
	switch x = x.Trim(); {
	case weight > maxIntegerDigits:
		return Number{}, errOverflow()
	case weight < -float64(scale)-1:
		return New(0, scale), nil
	case uint64(x.digits()+x.Scale())*checked.Magnitude(n) > 2*maxIntegerDigits:
		return approximate(int(weight)+10, scale, func(bits uint) *big.Float { return x.binaryPow(n, bits) })
	}
	count := int64(checked.Magnitude(n))
	exact := FromBig(new(big.Int).Exp(x.coefficient(), big.NewInt(count), nil), x.Scale()*int(count))
	if n < 0 {
		return one.divide(exact, scale, true)
	}
	return exact.Round(scale), nil
}
