package datetime

import (
	"math"
	"slices"
	"strings"
)

// tally adds up the parts of an interval.
type tally struct {
	months, days, micros int64
	units                uint32 // those seen, as bits
}

const clockUnits = 1<<unitMicrosecond | 1<<unitMillisecond | 1<<unitSecond | 1<<unitMinute | 1<<unitHour

// ParseInterval reads an interval. The fields of its type decide what a bare
// number counts.
func ParseInterval(text string, fields Fields, style IntervalStyle) (Interval, error) {
	var sum tally
	var err error
	if rest, ok := strings.CutPrefix(text, "P"); ok {
		err = sum.readISO(rest)
	} else {
		err = sum.read(text, fields, style)
	}
	if err != nil {
		return Interval{}, describe(err, "interval", text)
	}
	return NewInterval(sum.months, sum.days, sum.micros)
}

func (fields Fields) last() unit {
	switch {
	case fields&FieldSecond != 0:
		return unitSecond
	case fields&FieldMinute != 0:
		return unitMinute
	case fields&FieldHour != 0:
		return unitHour
	case fields&FieldDay != 0:
		return unitDay
	case fields&FieldMonth != 0:
		return unitMonth
	}
	return unitYear
}

// read goes backwards, so that it meets each unit before its number.
func (sum *tally) read(text string, fields Fields, style IntervalStyle) error {
	var buf [8]token
	tokens, err := tokenize(buf[:0], text)
	if err != nil {
		return err
	}
	// In the SQL standard, a single leading minus applies to every part.
	ago := style == styleSQL && len(tokens) > 0 && tokens[0].text[0] == '-' &&
		!slices.ContainsFunc(tokens[1:], func(t token) bool { return t.kind == tokenSigned })
	if ago {
		tokens[0].text = tokens[0].text[1:]
	}
	current := fields.last()
	for _, t := range slices.Backward(tokens) {
		s, sign := cutSign(t.text)
		switch {
		case s == "ago":
			ago = true
		case t.kind == tokenWord:
			if current = unitOf(t.text); current == unitNone || current == unitQuarter || current > unitMillennium {
				return errFormat
			}
		case strings.Contains(s, ":"):
			err = sum.addClock(s, sign, fields == FieldMinute|FieldSecond)
			current = unitDay
		case strings.Contains(s, "-"):
			err = sum.addYearsMonths(s, sign)
		default:
			if err = sum.add(s, sign, current); current == unitHour {
				current = unitDay
			}
		}
		if err != nil {
			return err
		}
	}
	if sum.units == 0 {
		return errFormat
	}
	if ago {
		sum.months, sum.days, sum.micros = -sum.months, -sum.days, -sum.micros
	}
	return nil
}

func cutSign(s string) (string, int64) {
	if rest, ok := strings.CutPrefix(s, "-"); ok {
		return rest, -1
	}
	return strings.TrimPrefix(s, "+"), 1
}

func (sum *tally) mark(units uint32) error {
	if sum.units&units != 0 {
		return errFormat
	}
	sum.units |= units
	return nil
}

func (sum *tally) addClock(s string, sign int64, short bool) error {
	micros, err := parseClock(s, short)
	if err != nil {
		return err
	}
	sum.micros = sign * micros
	return sum.mark(clockUnits)
}

func (sum *tally) addYearsMonths(s string, sign int64) error {
	y, m, _ := strings.Cut(s, "-")
	years, err := parseInt(y, 32)
	if err != nil {
		return err
	}
	months, err := parseInt(m, 32)
	if err != nil {
		return err
	}
	if months < 0 || months > 11 {
		return errField
	}
	sum.months += sign * (years*12 + months)
	return sum.mark(1 << unitMonth)
}

// add counts a number of units. A fraction passes down to smaller units,
// except that one of a year becomes whole months.
func (sum *tally) add(number string, sign int64, u unit) error {
	whole, fraction, err := cutFraction(number)
	if err != nil {
		return err
	}
	n := int64(0)
	if whole != "" || number == "" {
		if n, err = parseInt(whole, 64); err != nil {
			return err
		}
	}
	if u >= unitDay && n > 1<<31 || u < unitDay && n > math.MaxInt64/u.micros() {
		return errField
	}
	n, fraction = sign*n, float64(sign)*fraction
	var micros int64
	switch {
	case u > unitMonth:
		sum.months += n*u.months() + int64(math.RoundToEven(fraction*float64(u.months())))
	case u == unitMonth:
		sum.months += n
		micros = sum.addDays(fraction * monthDays)
	case u >= unitDay:
		sum.days += n * (u.micros() / Day)
		micros = sum.addDays(fraction * float64(u.micros()/Day))
	default:
		micros = n*u.micros() + roundHalfDown(fraction*float64(u.micros()))
	}
	var ok bool
	if sum.micros, ok = addExact(sum.micros, micros); !ok || int64(int32(sum.days)) != sum.days || int64(int32(n)) != n && u >= unitDay {
		return errField
	}
	if u == unitSecond && fraction != 0 {
		return sum.mark(1<<unitSecond | 1<<unitMillisecond | 1<<unitMicrosecond)
	}
	return sum.mark(1 << u)
}

// addDays adds the whole days and returns the rest.
func (sum *tally) addDays(days float64) (micros int64) {
	whole, fraction := math.Modf(days)
	sum.days += int64(whole)
	return roundHalfDown(fraction * Day)
}

func roundHalfDown(f float64) int64 { return int64(math.Copysign(math.Ceil(math.Abs(f)-0.5), f)) }

// readISO reads what follows the P of 1Y2M3DT4H5M6S or 0001-02-03T04:05:06.
func (sum *tally) readISO(s string) error {
	if s == "" {
		return errFormat
	}
	date, clock, _ := strings.Cut(s, "T")
	if err := sum.readISOHalf(date, "-", "YMDW", []unit{unitYear, unitMonth, unitDay, unitWeek}, 8); err != nil {
		return err
	}
	return sum.readISOHalf(clock, ":", "HMS", []unit{unitHour, unitMinute, unitSecond}, 6)
}

func (sum *tally) readISOHalf(s, separator, designators string, order []unit, compactLength int) error {
	if s != "" && !strings.ContainsAny(s, designators) {
		parts := strings.Split(s, separator)
		if len(parts) == 1 && skip(s, 0, digits) == compactLength {
			parts = []string{s[:compactLength-4], s[compactLength-4 : compactLength-2], s[compactLength-2:]}
		}
		if len(parts) > 3 {
			return errFormat
		}
		for i, part := range parts {
			if err := sum.add(part, 1, order[i]); err != nil {
				return err
			}
		}
		return nil
	}
	for s != "" {
		end := strings.IndexAny(s, designators)
		if end < 0 {
			return errFormat
		}
		number, sign := cutSign(s[:end])
		sum.units = 0
		if err := sum.add(number, sign, order[strings.IndexByte(designators, s[end])]); err != nil {
			return err
		}
		s = s[end+1:]
	}
	return nil
}
