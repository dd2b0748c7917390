package xsd

import (
	"cmp"
	"strconv"
	"strings"
	"time"
)

// Span is a value of xsd:duration or one of its two subtypes. No field's sign
// opposes another's.
type Span struct {
	Months, Seconds int64
	Nanos           int32
}

// maxSpanDigits bounds each field of a duration, so that sums cannot overflow.
const maxSpanDigits = 13

// ParseSpan parses a form of t, which is one of Duration to YearMonthDuration.
func (t Type) ParseSpan(lexical string) (Span, bool) {
	r := fieldReader{rest: lexical}
	negative := r.accept('-')
	r.expect('P')
	r.require(r.rest != "")
	var s Span
	if t != DayTimeDuration {
		s.Months = r.quantity('Y')*12 + r.quantity('M')
	}
	if t != YearMonthDuration {
		s.Seconds = r.quantity('D') * secondsPerDay
		if r.accept('T') {
			r.require(r.rest != "")
			s.Seconds += r.quantity('H')*3600 + r.quantity('M')*60
			if number, ok := strings.CutSuffix(r.rest, "S"); ok {
				d, ok := SplitDecimal(number)
				r.require(ok && number[0] != '+' && number[0] != '-' && len(d.Whole) <= maxSpanDigits)
				s.Seconds += int64(accumulate(0, d.Whole))
				s.Nanos, r.rest = nanosOf(d.Fraction), ""
			}
		}
	}
	if negative {
		s = s.Neg()
	}
	return s, !r.failed && r.rest == ""
}

// quantity reads a number if the given unit follows it.
func (r *fieldReader) quantity(unit byte) int64 {
	digits, rest := cutDigits(r.rest)
	if digits == "" || rest == "" || rest[0] != unit {
		return 0
	}
	r.rest = rest[1:]
	r.require(len(strings.TrimLeft(digits, "0")) <= maxSpanDigits)
	return int64(accumulate(0, digits))
}

// Neg returns the span with the opposite sign.
func (s Span) Neg() Span { return Span{-s.Months, -s.Seconds, -s.Nanos} }

// Compare orders by months, then by seconds. That is the order of time within
// each of the two subtypes.
func (s Span) Compare(other Span) int {
	return cmp.Or(cmp.Compare(s.Months, other.Months), cmp.Compare(s.Seconds, other.Seconds), cmp.Compare(s.Nanos, other.Nanos))
}

// Sub returns the time from other to m.
func (m Moment) Sub(other Moment) Span {
	s := Span{Seconds: m.Seconds - other.Seconds, Nanos: m.Nanos - other.Nanos}
	switch {
	case s.Seconds > 0 && s.Nanos < 0:
		s.Seconds, s.Nanos = s.Seconds-1, s.Nanos+1e9
	case s.Seconds < 0 && s.Nanos > 0:
		s.Seconds, s.Nanos = s.Seconds+1, s.Nanos-1e9
	}
	return s
}

// Add returns m moved by s: first by months, staying within the month that
// this reaches, then by seconds. It fails if the year gets too many digits.
func (m Moment) Add(s Span) (Moment, bool) {
	const maxYear = 999_999_999
	year, month, day := m.Wall().Date()
	months := int64(year)*12 + int64(month) - 1 + s.Months
	newMonth := (months%12 + 12) % 12
	newYear := (months - newMonth) / 12
	if newYear < -maxYear || newYear > maxYear {
		return Moment{}, false
	}
	days := daysSinceEpoch(newYear, newMonth+1, min(int64(day), daysIn(newYear, newMonth+1))) -
		daysSinceEpoch(int64(year), int64(month), int64(day))
	instant := time.Unix(m.Seconds+days*secondsPerDay+s.Seconds, int64(m.Nanos)+int64(s.Nanos))
	m.Seconds, m.Nanos = instant.Unix(), int32(instant.Nanosecond())
	wall := m.Seconds + int64(m.Offset)*60
	return m, wall >= daysSinceEpoch(-maxYear, 1, 1)*secondsPerDay && wall < daysSinceEpoch(maxYear+1, 1, 1)*secondsPerDay
}

// AppendSpan appends the canonical form of s as a value of t.
func (t Type) AppendSpan(dst []byte, s Span) []byte {
	switch {
	case s == Span{} && t == YearMonthDuration:
		return append(dst, "P0M"...)
	case s == Span{}:
		return append(dst, "PT0S"...)
	case s.Compare(Span{}) < 0:
		dst, s = append(dst, '-'), s.Neg()
	}
	dst = append(dst, 'P')
	quantity := func(n int64, unit byte) {
		if n != 0 {
			dst = append(strconv.AppendInt(dst, n, 10), unit)
		}
	}
	quantity(s.Months/12, 'Y')
	quantity(s.Months%12, 'M')
	quantity(s.Seconds/secondsPerDay, 'D')
	if s.Seconds%secondsPerDay != 0 || s.Nanos != 0 {
		dst = append(dst, 'T')
		quantity(s.Seconds/3600%24, 'H')
		quantity(s.Seconds/60%60, 'M')
		if nanos := s.Seconds%60*1e9 + int64(s.Nanos); nanos != 0 {
			dst = append(NewDecimal(nanos, 9).Append(dst), 'S')
		}
	}
	return dst
}
