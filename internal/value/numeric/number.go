// Package numeric is PostgreSQL's exact numeric type: its arithmetic, with
// the same choice of result scales, and its text and binary formats. Numbers
// of up to 18 digits need no allocation.
package numeric

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Number is coefficient × 10^-scale, NaN or an infinity. It is immutable, and
// the zero Number is 0.
type Number struct {
	small int64    // the coefficient, unless large is set; never MinInt64
	large *big.Int // set only if the coefficient does not fit in small
	scale int32    // digits shown after the point, or special
}

// special is the scale of NaN (small = 0) and the infinities (small = ±1).
const special = -1

const (
	maxIntegerDigits = 131072
	maxScale         = 16383
	maxResultScale   = 1000 // of an inexact result
	minDigits        = 16   // significant digits of an inexact result
)

// NaN returns the number that is not a number.
func NaN() Number { return Number{scale: special} }

// Inf returns the infinity with the sign of sign, which is not 0.
func Inf(sign int) Number { return Number{small: int64(cmp.Compare(sign, 0)), scale: special} }

// FromInt returns n.
func FromInt(n int64) Number { return New(n, 0) }

// New returns coefficient × 10^-scale, for a scale that is not negative.
func New(coefficient int64, scale int) Number {
	if coefficient == math.MinInt64 {
		return Number{large: big.NewInt(coefficient), scale: int32(scale)}
	}
	return Number{small: coefficient, scale: int32(scale)}
}

// FromBig returns coefficient × 10^-scale. It keeps the coefficient.
func FromBig(coefficient *big.Int, scale int) Number {
	if scale < 0 {
		coefficient, scale = new(big.Int).Mul(coefficient, bigPow10(-scale)), 0
	}
	if coefficient.IsInt64() {
		return New(coefficient.Int64(), scale)
	}
	return Number{large: coefficient, scale: int32(scale)}
}

// Parts exposes the representation, so that a Number can be packed.
func (x Number) Parts() (small int64, large *big.Int, shape int32) { return x.small, x.large, x.scale }

// FromParts is the inverse of Parts.
func FromParts(small int64, large *big.Int, shape int32) Number { return Number{small, large, shape} }

// IsFinite reports whether x is neither NaN nor an infinity.
func (x Number) IsFinite() bool { return x.scale != special }

// IsNaN reports whether x is NaN.
func (x Number) IsNaN() bool { return x.scale == special && x.small == 0 }

// IsZero reports whether x is 0.
func (x Number) IsZero() bool { return x.IsFinite() && x.Sign() == 0 }

// Scale returns the number of digits after the point of a finite number.
func (x Number) Scale() int { return int(x.scale) }

// Sign returns -1, 0 or 1; NaN gives 0.
func (x Number) Sign() int {
	if x.large != nil {
		return x.large.Sign()
	}
	return cmp.Compare(x.small, 0)
}

// coefficient returns a value that must not be changed.
func (x Number) coefficient() *big.Int {
	if x.large != nil {
		return x.large
	}
	return big.NewInt(x.small)
}

var pow10 = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

var bigPowers = func() (powers [64]*big.Int) {
	powers[0] = big.NewInt(1)
	for i := 1; i < len(powers); i++ {
		powers[i] = new(big.Int).Mul(powers[i-1], big.NewInt(10))
	}
	return powers
}()

// bigPow10 returns a value that must not be changed.
func bigPow10(n int) *big.Int {
	if n < len(bigPowers) {
		return bigPowers[n]
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// smallAt returns the coefficient at a scale of at least x's, if it fits.
func (x Number) smallAt(scale int32) (int64, bool) {
	shift := int(scale - x.scale)
	if x.large != nil || shift >= len(pow10) {
		return 0, false
	}
	return checked.Mul(x.small, pow10[shift])
}

// bigAt returns a new copy of the coefficient at a scale of at least x's.
func (x Number) bigAt(scale int32) *big.Int {
	return new(big.Int).Mul(bigPow10(int(scale-x.scale)), x.coefficient())
}

// Cmp orders numbers, with NaN equal to itself and above infinity.
func (x Number) Cmp(y Number) int {
	if !x.IsFinite() || !y.IsFinite() {
		return cmp.Compare(x.rank(), y.rank())
	}
	scale := max(x.scale, y.scale)
	if a, ok := x.smallAt(scale); ok {
		if b, ok := y.smallAt(scale); ok {
			return cmp.Compare(a, b)
		}
	}
	// Bringing both to one scale is costly if they are far apart.
	if order := cmp.Compare(x.Sign(), y.Sign()); order != 0 || x.Sign() == 0 {
		return order
	}
	if apart := x.roughLog2() - y.roughLog2(); math.Abs(apart) > 2 {
		return x.Sign() * cmp.Compare(apart, 0)
	}
	return x.bigAt(scale).Cmp(y.bigAt(scale))
}

// roughLog2 is at most one above the logarithm of x's magnitude.
func (x Number) roughLog2() float64 {
	length := bits.Len64(checked.Magnitude(x.small))
	if x.large != nil {
		length = x.large.BitLen()
	}
	return float64(length) - float64(x.scale)*math.Ln10/math.Ln2
}

func (x Number) rank() int64 {
	switch {
	case x.IsFinite():
		return 0
	case x.IsNaN():
		return 2
	}
	return x.small
}

// digits returns the number of digits of the coefficient; 0 has none.
func (x Number) digits() int {
	if x.large != nil {
		n := int(float64(x.large.BitLen()-1)*math.Log10(2)) + 1
		if x.large.CmpAbs(bigPow10(n)) >= 0 {
			n++
		}
		return n
	}
	n := 0
	for n < len(pow10) && checked.Magnitude(x.small) >= uint64(pow10[n]) {
		n++
	}
	return n
}

func errOverflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
}

// checked fails if x has too many digits before the point.
func (x Number) checked() (Number, error) {
	if x.large != nil && x.large.BitLen() > 3*maxIntegerDigits && x.digits()-int(x.scale) > maxIntegerDigits {
		return Number{}, errOverflow()
	}
	return x, nil
}

// Round rounds half away from zero to a scale, which may be negative.
func (x Number) Round(scale int) Number { return x.rescale(scale, true) }

// Trunc rounds toward zero to a scale, which may be negative.
func (x Number) Trunc(scale int) Number { return x.rescale(scale, false) }

func (x Number) rescale(scale int, round bool) Number {
	if !x.IsFinite() {
		return x
	}
	scale = min(max(scale, -maxIntegerDigits-1), maxScale)
	drop := int(x.scale) - scale
	if drop <= 0 {
		if n, ok := x.smallAt(int32(scale)); ok {
			return New(n, scale)
		}
		return FromBig(x.bigAt(int32(scale)), scale)
	}
	if x.large == nil && drop < len(pow10) && scale >= 0 {
		q, r := x.small/pow10[drop], x.small%pow10[drop]
		if round && 2*checked.Magnitude(r) >= uint64(pow10[drop]) {
			q += int64(x.Sign())
		}
		return New(q, scale)
	}
	return FromBig(quotient(x.coefficient(), bigPow10(drop), round), scale)
}

// quotient returns a / b, rounded half away from zero or else truncated.
func quotient(a, b *big.Int, round bool) *big.Int {
	q, r := new(big.Int).QuoRem(a, b, new(big.Int))
	if round && r.Lsh(r, 1).CmpAbs(b) >= 0 {
		q.Add(q, big.NewInt(int64(a.Sign()*b.Sign())))
	}
	return q
}

// Floor returns the greatest integer that is not above x.
func (x Number) Floor() Number {
	t := x.Trunc(0)
	if t.Cmp(x) > 0 {
		return t.add(FromInt(-1))
	}
	return t
}

// Ceil returns the least integer that is not below x.
func (x Number) Ceil() Number { return x.Neg().Floor().Neg() }

// Trim drops the zeros at the end of the fraction.
func (x Number) Trim() Number {
	if x.large != nil && x.scale > 0 {
		digits := x.large.Text(10)
		zeros := 0
		for zeros < int(x.scale) && digits[len(digits)-1-zeros] == '0' {
			zeros++
		}
		return x.Trunc(int(x.scale) - zeros)
	}
	for x.scale > 0 && x.small%10 == 0 {
		x.small /= 10
		x.scale--
	}
	return x
}

// Fit rounds x for a numeric(precision, scale).
func (x Number) Fit(precision, scale int) (Number, error) {
	x = x.Round(scale)
	if x.IsNaN() || x.IsZero() || x.IsFinite() && x.digits()-int(x.scale) <= precision-scale {
		return x, nil
	}
	return x, sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow").
		WithDetail("With precision %d and scale %d, the absolute value must round to less than 10^%d.", precision, scale, precision-scale)
}

// Int64 rounds x to an integer and reports whether that fits.
func (x Number) Int64() (int64, bool) {
	x = x.Round(0)
	if x.large != nil {
		return x.large.Int64(), x.large.IsInt64()
	}
	return x.small, x.IsFinite()
}
