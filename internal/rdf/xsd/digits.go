package xsd

import (
	"bytes"
	"cmp"
	"math"
	"strings"
)

// Digits is an integer or decimal of any size, as substrings of its lexical
// form. Equal numbers have equal Digits; zero is the zero Digits.
type Digits struct {
	Negative bool
	// Whole has no leading zeros, and Fraction no trailing ones.
	Whole, Fraction string
}

// SplitDecimal takes an xsd:decimal apart, in linear time.
func SplitDecimal(lexical string) (Digits, bool) {
	d, _, rest, ok := cutDecimal(lexical)
	return d, ok && rest == ""
}

// SplitInteger takes a form of the integer type t apart, checking its range.
func (t Type) SplitInteger(lexical string) (Digits, bool) {
	d, point, rest, ok := cutDecimal(lexical)
	return d, ok && !point && rest == "" && t.holds(d)
}

// ParseInt64 parses an xsd:integer. It fails for one beyond 64 bits.
func ParseInt64(lexical string) (int64, bool) {
	d, ok := Integer.SplitInteger(lexical)
	if !ok {
		return 0, false
	}
	return d.Int64()
}

// Int64 returns the number if it is an integer that fits.
func (d Digits) Int64() (int64, bool) {
	if d.Fraction != "" || len(d.Whole) > 19 {
		return 0, false
	}
	n := accumulate(0, d.Whole)
	if d.Negative {
		return -int64(n), n <= -math.MinInt64
	}
	return int64(n), n <= math.MaxInt64
}

func (d Digits) append(dst []byte) []byte {
	if d.Negative {
		dst = append(dst, '-')
	}
	if dst = append(dst, cmp.Or(d.Whole, "0")...); d.Fraction != "" {
		dst = append(append(dst, '.'), d.Fraction...)
	}
	return dst
}

func (d Digits) compareMagnitude(e Digits) int {
	return cmp.Or(cmp.Compare(len(d.Whole), len(e.Whole)), strings.Compare(d.Whole, e.Whole), strings.Compare(d.Fraction, e.Fraction))
}

// add works digit by digit, in linear time.
func (d Digits) add(e Digits) Digits {
	if d.compareMagnitude(e) < 0 {
		d, e = e, d
	}
	// One digit is for the carry.
	point, scale := 1+len(d.Whole), max(len(d.Fraction), len(e.Fraction))
	sum := bytes.Repeat([]byte{'0'}, point+scale)
	copy(sum[1:], d.Whole)
	copy(sum[point:], d.Fraction)
	sign, other, first, carry := 1, e.Whole+e.Fraction, point-len(e.Whole), 0
	if d.Negative != e.Negative {
		sign = -1
	}
	for i := first + len(other) - 1; i >= first || carry != 0; i-- {
		digit := int(sum[i]-'0') + carry
		if i >= first {
			digit += sign * int(other[i-first]-'0')
		}
		carry = (digit+10)/10 - 1
		sum[i] = byte('0' + digit - 10*carry)
	}
	whole, fraction := bytes.TrimLeft(sum[:point], "0"), bytes.TrimRight(sum[point:], "0")
	return Digits{d.Negative && len(whole)+len(fraction) > 0, string(whole), string(fraction)}
}

// accumulate appends decimal digits to n.
func accumulate(n uint64, digits string) uint64 {
	for i := range len(digits) {
		n = n*10 + uint64(digits[i]-'0')
	}
	return n
}

// cutDecimal reads the decimal that s starts with.
func cutDecimal(s string) (d Digits, point bool, rest string, ok bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		d.Negative, s = s[0] == '-', s[1:]
	}
	d.Whole, s = cutDigits(s)
	if s, point = strings.CutPrefix(s, "."); point {
		d.Fraction, s = cutDigits(s)
	}
	ok = d.Whole != "" || d.Fraction != ""
	for d.Whole != "" && d.Whole[0] == '0' {
		d.Whole = d.Whole[1:]
	}
	for d.Fraction != "" && d.Fraction[len(d.Fraction)-1] == '0' {
		d.Fraction = d.Fraction[:len(d.Fraction)-1]
	}
	d.Negative = d.Negative && (d.Whole != "" || d.Fraction != "")
	return d, point, s, ok
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && s[i]-'0' <= 9 {
		i++
	}
	return s[:i], s[i:]
}
