package xsd

import (
	"cmp"
	"math/big"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/checked"
)

// Number is an exact integer or decimal of any size. It is immutable, and the
// zero Number is 0. Arithmetic allocates only beyond 64 bits.
type Number struct {
	// The value is the coefficient divided by 10^scale. The coefficient is big
	// if it does not fit small, and is no multiple of ten unless scale is 0.
	small int64
	big   *large
	scale int
}

// large is a coefficient, or else the digits of a long number. Turning those into
// binary and back takes more than linear time, so only products and quotients do.
type large struct {
	*big.Int
	digits Digits
}

// longDigits is the count of digits beyond which a number is kept as it is written.
const longDigits = 2000

func (n Number) isLong() bool { return n.big != nil && n.big.Int == nil }

func (n Number) digits() Digits {
	if n.isLong() {
		return n.big.digits
	}
	d, _ := SplitDecimal(n.String())
	return d
}

// maxSmallDigits is how many digits always fit an int64.
const maxSmallDigits = 18

var powersOfTen = func() (p [maxSmallDigits + 1]int64) {
	p[0] = 1
	for i := 1; i < len(p); i++ {
		p[i] = p[i-1] * 10
	}
	return p
}()

// NewInt returns n as a Number.
func NewInt(n int64) Number { return Number{small: n} }

// NewDecimal returns coefficient / 10^scale, for a scale of at least 0.
func NewDecimal(coefficient int64, scale int) Number {
	for scale > 0 && coefficient%10 == 0 {
		coefficient /= 10
		scale--
	}
	return Number{small: coefficient, scale: scale}
}

// newBig is NewDecimal for a big coefficient, which it takes over.
func newBig(coefficient *big.Int, scale int) Number {
	// Halving the step keeps a long run of zeros from taking quadratic time.
	step := min(scale, int(coefficient.TrailingZeroBits()))
	for step > 0 {
		quotient, remainder := new(big.Int).QuoRem(coefficient, bigPowerOfTen(step), new(big.Int))
		if remainder.Sign() != 0 {
			step /= 2
			continue
		}
		coefficient, scale = quotient, scale-step
		step = min(step, scale)
	}
	if coefficient.IsInt64() {
		return NewDecimal(coefficient.Int64(), scale)
	}
	return Number{big: &large{Int: coefficient}, scale: scale}
}

func bigPowerOfTen(n int) *big.Int {
	if n <= maxSmallDigits {
		return big.NewInt(powersOfTen[n])
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// ParseNumber parses a form of t, which is Decimal or an integer type.
func (t Type) ParseNumber(lexical string) (Number, bool) {
	var d Digits
	var ok bool
	if t == Decimal {
		d, ok = SplitDecimal(lexical)
	} else {
		d, ok = t.SplitInteger(lexical)
	}
	if !ok {
		return Number{}, false
	}
	return d.Number(), true
}

// Number returns the value of the digits.
func (d Digits) Number() Number {
	if len(d.Whole)+len(d.Fraction) <= maxSmallDigits {
		n := int64(accumulate(accumulate(0, d.Whole), d.Fraction))
		if d.Negative {
			n = -n
		}
		return Number{small: n, scale: len(d.Fraction)}
	}
	if len(d.Whole)+len(d.Fraction) > longDigits {
		return Number{big: &large{digits: Digits{d.Negative, strings.Clone(d.Whole), strings.Clone(d.Fraction)}}, scale: len(d.Fraction)}
	}
	return newBig(d.coefficient(), len(d.Fraction))
}

func (d Digits) coefficient() *big.Int {
	n := parseBig(d.Whole + d.Fraction)
	if d.Negative {
		n.Neg(n)
	}
	return n
}

// parseBig splits long input in two, since big.Int's own parser is quadratic.
func parseBig(digits string) *big.Int {
	if len(digits) <= longDigits {
		n, _ := new(big.Int).SetString(strings.Clone(digits), 10)
		return n
	}
	low := len(digits) / 2
	n := parseBig(digits[:len(digits)-low])
	n.Mul(n, bigPowerOfTen(low))
	return n.Add(n, parseBig(digits[len(digits)-low:]))
}

// NumberFromFloat returns the shortest decimal that reads back as f at the
// given width, 32 or 64 bits. It fails for NaN and the infinities.
func NumberFromFloat(f float64, bits int) (Number, bool) {
	return Decimal.ParseNumber(strconv.FormatFloat(f, 'f', -1, bits))
}

// IsInteger reports whether n has no fraction.
func (n Number) IsInteger() bool { return n.scale == 0 }

// Int64 returns n if it is an integer that fits.
func (n Number) Int64() (int64, bool) { return n.small, n.big == nil && n.scale == 0 }

// Size returns roughly how many digits n has when written out.
func (n Number) Size() int {
	if n.big == nil {
		return max(maxSmallDigits+1, n.scale)
	}
	if n.isLong() {
		return len(n.big.digits.Whole) + n.scale
	}
	return max(n.big.BitLen()*30103/100000+1, n.scale)
}

// Float64 returns the nearest float64.
func (n Number) Float64() float64 {
	if n.big == nil && n.scale == 0 {
		return float64(n.small)
	}
	if n.big == nil && n.scale <= maxSmallDigits && checked.Magnitude(n.small) <= 1<<53 {
		// Both operands are exact, so the quotient is rounded once.
		return float64(n.small) / float64(powersOfTen[n.scale])
	}
	f, _ := strconv.ParseFloat(n.String(), 64) // overflow gives ±Inf
	return f
}

// Float32 returns the nearest float32.
func (n Number) Float32() float32 {
	if n.big == nil && n.scale <= 10 && checked.Magnitude(n.small) <= 1<<24 {
		return float32(n.small) / float32(powersOfTen[n.scale])
	}
	f, _ := strconv.ParseFloat(n.String(), 32) // overflow gives ±Inf
	return float32(f)
}

// Sign returns -1, 0 or 1.
func (n Number) Sign() int {
	switch {
	case n.isLong() && n.big.digits.Negative:
		return -1
	case n.isLong():
		return 1
	case n.big != nil:
		return n.big.Sign()
	}
	return cmp.Compare(n.small, 0)
}

// String returns the canonical form: no "+", no needless zeros, and no point
// in an integer.
func (n Number) String() string {
	var buf [32]byte
	return string(n.Append(buf[:0]))
}

// Append appends the canonical form.
func (n Number) Append(dst []byte) []byte {
	if n.isLong() {
		return n.big.digits.append(dst)
	}
	var buf [20]byte
	var digits []byte
	if n.big != nil {
		digits = new(big.Int).Abs(n.big.Int).Append(nil, 10)
	} else {
		digits = strconv.AppendUint(buf[:0], checked.Magnitude(n.small), 10)
	}
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	whole := len(digits) - n.scale
	switch {
	case n.scale == 0:
		return append(dst, digits...)
	case whole > 0:
		return append(append(append(dst, digits[:whole]...), '.'), digits[whole:]...)
	}
	dst = append(dst, "0."...)
	for range -whole {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}
