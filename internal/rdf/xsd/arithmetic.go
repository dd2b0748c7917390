package xsd

import (
	"cmp"
	"math"
	"math/big"

	"github.com/tpgwire/tpgwire/internal/checked"
)

// smallAt returns the coefficient at a scale no less than n's, if it fits.
func (n Number) smallAt(scale int) (int64, bool) {
	switch shift := scale - n.scale; {
	case n.big != nil || shift > maxSmallDigits:
		return 0, false
	case shift == 0:
		return n.small, true
	default:
		return checked.Mul(n.small, powersOfTen[shift])
	}
}

// bigAt returns a new copy of the coefficient at a scale no less than n's.
func (n Number) bigAt(scale int) *big.Int {
	coefficient := big.NewInt(n.small)
	if n.isLong() {
		coefficient = n.big.digits.coefficient()
	} else if n.big != nil {
		coefficient = n.big.Int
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
	if n.isLong() || m.isLong() {
		return cmp.Or(cmp.Compare(n.Sign(), m.Sign()), n.Sign()*n.digits().compareMagnitude(m.digits()))
	}
	return n.bigAt(scale).Cmp(m.bigAt(scale))
}

// Neg returns -n.
func (n Number) Neg() Number {
	if n.big == nil && n.small != math.MinInt64 {
		return Number{small: -n.small, scale: n.scale}
	}
	if n.isLong() {
		d := n.big.digits
		d.Negative = !d.Negative
		return Number{big: &large{digits: d}, scale: n.scale}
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
	if n.isLong() || m.isLong() {
		return n.digits().add(m.digits()).Number()
	}
	sum := n.bigAt(scale)
	return newBig(sum.Add(sum, m.bigAt(scale)), scale)
}

// Sub returns n - m.
func (n Number) Sub(m Number) Number { return n.Add(m.Neg()) }

// Mul returns n × m.
func (n Number) Mul(m Number) Number {
	if n.big == nil && m.big == nil {
		if product, ok := checked.Mul(n.small, m.small); ok {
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
	if a, ok := n.smallAt(scale); ok {
		if b, ok := m.smallAt(scale); ok {
			for places := 0; ok; places++ {
				if a%b == 0 && a != math.MinInt64 {
					return NewDecimal(a/b, places), true
				}
				a, ok = checked.Mul(a, 10)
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
	case n.isLong():
		d := n.big.digits
		return Digits{Negative: d.Negative && d.Whole != "", Whole: d.Whole}.Number()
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
