package numeric

import (
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Parse reads a decimal number with an optional exponent, NaN or an infinity.
func Parse(text string) (Number, error) {
	s := strings.Trim(text, " \t\n\r\v\f")
	if strings.EqualFold(s, "nan") {
		return NaN(), nil
	}
	sign := 1
	if s != "" && (s[0] == '-' || s[0] == '+') {
		if s[0] == '-' {
			sign = -1
		}
		s = s[1:]
	}
	if strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity") {
		return Inf(sign), nil
	}
	whole, s := cutDigits(s)
	fraction, exponent := "", 0
	if s != "" && s[0] == '.' {
		fraction, s = cutDigits(s[1:])
	}
	if s != "" && s[0]|0x20 == 'e' {
		// On overflow ParseInt returns the nearest value, which is refused below.
		if n, err := strconv.ParseInt(s[1:], 10, 31); err == nil || n != 0 {
			exponent, s = int(n), ""
		}
	}
	if s != "" || whole == "" && fraction == "" {
		return Number{}, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type numeric: "%s"`, text)
	}
	whole = strings.TrimLeft(whole, "0")
	scale := len(fraction) - exponent
	if scale > maxScale || len(whole)+exponent > maxIntegerDigits {
		return Number{}, errOverflow()
	}
	if len(whole)+len(fraction) < len(pow10) && scale >= 0 {
		n := int64(0)
		for _, part := range [2]string{whole, fraction} {
			for i := range len(part) {
				n = n*10 + int64(part[i]-'0')
			}
		}
		return New(n*int64(sign), scale), nil
	}
	n, _ := new(big.Int).SetString("0"+whole+fraction, 10)
	if sign < 0 {
		n.Neg(n)
	}
	return FromBig(n, scale), nil
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && s[i]-'0' <= 9 {
		i++
	}
	return s[:i], s[i:]
}

// appendDigits appends the coefficient without its sign.
func (x Number) appendDigits(dst []byte) []byte {
	if x.large != nil {
		return new(big.Int).Abs(x.large).Append(dst, 10)
	}
	return strconv.AppendUint(dst, checked.Magnitude(x.small), 10)
}

// Append appends x in decimal, with all the digits of its scale.
func (x Number) Append(dst []byte) []byte {
	if x.Sign() < 0 {
		dst = append(dst, '-')
	}
	if x.IsNaN() {
		return append(dst, "NaN"...)
	}
	if !x.IsFinite() {
		return append(dst, "Infinity"...)
	}
	if x.scale == 0 {
		return x.appendDigits(dst)
	}
	var buf [20]byte
	digits := x.appendDigits(buf[:0])
	point := len(digits) - int(x.scale)
	if point > 0 {
		return append(append(append(dst, digits[:point]...), '.'), digits[point:]...)
	}
	dst = append(dst, "0."...)
	for range -point {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

func (x Number) String() string { return string(x.Append(nil)) }

// Float returns the nearest float64, which is infinite if x is too large.
func (x Number) Float() float64 {
	if x.large == nil && x.IsFinite() && checked.Magnitude(x.small) < 1<<53 && int(x.scale) < len(pow10) {
		return float64(x.small) / float64(pow10[x.scale])
	}
	f, _ := strconv.ParseFloat(x.String(), 64)
	return f
}

// FromFloat returns f rounded to so many significant digits.
func FromFloat(f float64, digits int) Number {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return fromSketch(f)
	}
	x, _ := Parse(strconv.FormatFloat(f, 'e', digits-1, 64))
	return x.Trim()
}

// The sign word of the binary format.
const (
	signPlus     = 0x0000
	signMinus    = 0x4000
	signNaN      = 0xc000
	signPlusInf  = 0xd000
	signMinusInf = 0xf000
)

// AppendBinary appends the wire format: the count of base-10000 digits, the
// power of the first, the sign, the scale, and the digits.
func (x Number) AppendBinary(dst []byte) []byte {
	switch {
	case x.IsNaN():
		return append(dst, 0, 0, 0, 0, signNaN>>8, 0, 0, 0)
	case !x.IsFinite() && x.small > 0:
		return append(dst, 0, 0, 0, 0, signPlusInf>>8, 0, 0, 32)
	case !x.IsFinite():
		return append(dst, 0, 0, 0, 0, signMinusInf>>8, 0, 0, 32)
	}
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0, signPlus>>8, 0, byte(x.scale>>8), byte(x.scale))
	if x.Sign() == 0 {
		return dst
	}
	if x.Sign() < 0 {
		dst[start+4] = signMinus >> 8
	}
	var buf [20]byte
	digits := x.appendDigits(buf[:0])
	power := len(digits) - int(x.scale) - 1
	binary.BigEndian.PutUint16(dst[start+2:], uint16(power>>2))
	for digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	group := int64(0)
	for i, d := range digits {
		group += int64(d-'0') * pow10[power&3]
		if power&3 == 0 || i == len(digits)-1 {
			dst, group = binary.BigEndian.AppendUint16(dst, uint16(group)), 0
		}
		power--
	}
	binary.BigEndian.PutUint16(dst[start:], uint16((len(dst)-start-8)/2))
	return dst
}

// ParseBinary is the inverse of AppendBinary.
func ParseBinary(b []byte) (x Number, ok bool) {
	word := func(i int) int { return int(binary.BigEndian.Uint16(b[2*i:])) }
	if len(b) < 8 || len(b) != 8+2*word(0) {
		return x, false
	}
	count, weight, sign, scale := word(0), int(int16(word(1))), word(2), word(3)
	switch sign {
	case signNaN:
		return NaN(), true
	case signPlusInf:
		return Inf(1), true
	case signMinusInf:
		return Inf(-1), true
	}
	if sign != signPlus && sign != signMinus || scale > maxScale {
		return x, false
	}
	digits := append(make([]byte, 0, 4*count+1), '0')
	for i := range count {
		g := word(4 + i)
		if g > 9999 {
			return x, false
		}
		digits = append(digits, byte('0'+g/1000), byte('0'+g/100%10), byte('0'+g/10%10), byte('0'+g%10))
	}
	n, _ := new(big.Int).SetString(string(digits), 10)
	if sign == signMinus {
		n.Neg(n)
	}
	return FromBig(n, 4*(count-1-weight)).Trunc(scale), true
}
