package xsd

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// Number is an exact integer or decimal of any size. It is immutable, and the
// zero Number is 0. Arithmetic allocates only beyond 64 bits.
type Number struct {
	// The value is the coefficient divided by 10^scale. The coefficient is big
	// if it does not fit small, and is no multiple of ten unless scale is 0.
	small int64
	big   *big.Int
	scale int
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
	return Number{big: coefficient, scale: scale}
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
	n := parseBig(d.Whole + d.Fraction)
	if d.Negative {
		n.Neg(n)
	}
	return newBig(n, len(d.Fraction))
}

// parseBig splits long input in two, since big.Int's own parser is quadratic.
func parseBig(digits string) *big.Int {
	if len(digits) <= 2000 {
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
	return max(n.big.BitLen()*30103/100000+1, n.scale)
}

// Float64 returns the nearest float64.
func (n Number) Float64() float64 {
	if n.big == nil && n.scale == 0 {
		return float64(n.small)
	}
	if n.big == nil && n.scale <= maxSmallDigits && magnitude(n.small) <= 1<<53 {
		// Both operands are exact, so the quotient is rounded once.
		return float64(n.small) / float64(powersOfTen[n.scale])
	}
	f, _ := strconv.ParseFloat(n.String(), 64) // overflow gives ±Inf
	return f
}

// Float32 returns the nearest float32.
func (n Number) Float32() float32 {
	if n.big == nil && n.scale <= 10 && magnitude(n.small) <= 1<<24 {
		return float32(n.small) / float32(powersOfTen[n.scale])
	}
	f, _ := strconv.ParseFloat(n.String(), 32) // overflow gives ±Inf
	return float32(f)
}

// Sign returns -1, 0 or 1.
func (n Number) Sign() int {
	if n.big != nil {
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
	var buf [20]byte
	var digits []byte
	if n.big != nil {
		digits = new(big.Int).Abs(n.big).Append(nil, 10)
	} else {
		digits = strconv.AppendUint(buf[:0], magnitude(n.small), 10)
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

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func multiply(a, b int64) (int64, bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

// smallAt returns the coefficient at a scale no less than n's, if it fits.
func (n Number) smallAt(scale int) (int64, bool) {
	switch shift := scale - n.scale; {
	case n.big != nil || shift > maxSmallDigits:
		return 0, false
	case shift == 0:
		return n.small, true
	default:
		return multiply(n.small, powersOfTen[shift])
	}
}

// bigAt returns a new copy of the coefficient at a scale no less than n's.
func (n Number) bigAt(scale int) *big.Int {
	coefficient := n.big
	if coefficient == nil {
		coefficient = big.NewInt(n.small)
	}
	power := bigPowerOfTen(scale - n.scale)
	return power.Mul(power, coefficient)
}

// Compare returns -1, 0 or 1 as n is less than, equal to or greater than m.
func (n Number) Compare(m Number) int {
	scale := max(n.scale, m.scale)
	if a, ok := n.smallAt(scale); ok {
		if b, ok := m.smallAt(scale); ok {
			return cmp.Compare(a, b)
		}
	}
	return n.bigAt(scale).Cmp(m.bigAt(scale))
}

// Neg returns -n.
func (n Number) Neg() Number {
	if n.big == nil && n.small != math.MinInt64 {
		return Number{small: -n.small, scale: n.scale}
	}
	coefficient := n.bigAt(n.scale)
	return newBig(coefficient.Neg(coefficient), n.scale)
}

// Add returns n + m.
func (n Number) Add(m Number) Number {
	scale := max(n.scale, m.scale)
	if a, ok := n.smallAt(scale); ok {
		if b, ok := m.smallAt(scale); ok && (a+b > a) == (b > 0) {
			return NewDecimal(a+b, scale)
		}
	}
	sum := n.bigAt(scale)
	return newBig(sum.Add(sum, m.bigAt(scale)), scale)
}

// Sub returns n - m.
func (n Number) Sub(m Number) Number { return n.Add(m.Neg()) }

// Mul returns n × m.
func (n Number) Mul(m Number) Number {
	if n.big == nil && m.big == nil {
		if product, ok := multiply(n.small, m.small); ok {
			return NewDecimal(product, n.scale+m.scale)
		}
	}
	product := n.bigAt(n.scale)
	return newBig(product.Mul(product, m.bigAt(m.scale)), n.scale+m.scale)
}

// quotientDigits is the least precision of a quotient that does not end.
const quotientDigits = 18

// Div returns n / m, and false if m is zero. A quotient that ends is exact.
// Any other is rounded to nearest, keeping at least 18 significant digits and
// as many decimal places as either operand has, or 18 if that is more.
func (n Number) Div(m Number) (Number, bool) {
	if m.Sign() == 0 {
		return Number{}, false
	}
	scale := max(n.scale, m.scale)
	if a, ok := n.smallAt(scale); ok && a != math.MinInt64 {
		if b, ok := m.smallAt(scale); ok {
			for places := 0; ok; places++ {
				if a%b == 0 {
					return NewDecimal(a/b, places), true
				}
				a, ok = multiply(a, 10)
			}
		}
	}
	a, b := n.bigAt(scale), m.bigAt(scale)
	// A quotient that ends has no more places than the divisor has bits.
	quotient, remainder := new(big.Int), new(big.Int)
	if quotient.QuoRem(quotient.Mul(a, bigPowerOfTen(b.BitLen())), b, remainder); remainder.Sign() == 0 {
		return newBig(quotient, b.BitLen()), true
	}
	places := max(quotientDigits, scale)
	least := bigPowerOfTen(quotientDigits - 1)
	places = max(places, (b.BitLen()-a.BitLen())*3/10+quotientDigits-2)
	for {
		quotient.QuoRem(quotient.Mul(a, bigPowerOfTen(places)), b, remainder)
		if quotient.CmpAbs(least) >= 0 {
			break
		}
		places++
	}
	if remainder.Lsh(remainder, 1).CmpAbs(b) > 0 {
		quotient.Add(quotient, big.NewInt(int64(quotient.Sign())))
	}
	return newBig(quotient, places), true
}

// Trunc returns n without its fraction.
func (n Number) Trunc() Number {
	switch {
	case n.scale == 0:
		return n
	case n.big == nil && n.scale <= maxSmallDigits:
		return NewInt(n.small / powersOfTen[n.scale])
	}
	whole := n.bigAt(n.scale)
	return newBig(whole.Quo(whole, bigPowerOfTen(n.scale)), 0)
}

// Floor returns the greatest integer that is at most n.
func (n Number) Floor() Number {
	if n.scale > 0 && n.Sign() < 0 {
		return n.Trunc().Add(NewInt(-1))
	}
	return n.Trunc()
}

// Ceil returns the least integer that is at least n.
func (n Number) Ceil() Number { return n.Neg().Floor().Neg() }

// Round returns the nearest integer, and the greater of two that are as near.
func (n Number) Round() Number { return n.Add(NewDecimal(5, 1)).Floor() }
