package datetime

import (
	"cmp"
	"math"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Interval keeps months, days and microseconds apart, since months and days
// vary in length.
type Interval struct {
	Micros       int64
	Days, Months int32
}

const monthDays = 30

func errIntervalRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "interval out of range")
}

// NewInterval fails if the months or the days are out of range.
func NewInterval(months, days, micros int64) (Interval, error) {
	i := Interval{Micros: micros, Days: int32(days), Months: int32(months)}
	if int64(i.Days) != days || int64(i.Months) != months {
		return Interval{}, errIntervalRange()
	}
	return i, nil
}

// Span returns the length, with 30 days a month, as days and less than a day.
func (i Interval) Span() (days, micros int64) {
	days, micros = floorDiv(i.Micros, Day)
	return days + int64(i.Days) + int64(i.Months)*monthDays, micros
}

// Cmp orders intervals by their Span.
func (i Interval) Cmp(j Interval) int {
	daysI, microsI := i.Span()
	daysJ, microsJ := j.Span()
	return cmp.Or(cmp.Compare(daysI, daysJ), cmp.Compare(microsI, microsJ))
}

func addExact(a, b int64) (int64, bool) { return a + b, (a+b > a) == (b > 0) }

// Add returns i + j.
func (i Interval) Add(j Interval) (Interval, error) {
	micros, ok := addExact(i.Micros, j.Micros)
	if !ok {
		return Interval{}, errIntervalRange()
	}
	return NewInterval(int64(i.Months)+int64(j.Months), int64(i.Days)+int64(j.Days), micros)
}

// Neg returns -i.
func (i Interval) Neg() (Interval, error) {
	if i.Micros == math.MinInt64 {
		return Interval{}, errIntervalRange()
	}
	return NewInterval(-int64(i.Months), -int64(i.Days), -i.Micros)
}

// Mul returns i × f.
func (i Interval) Mul(f float64) (Interval, error) {
	return spill(float64(i.Months)*f, float64(i.Days)*f, float64(i.Micros)*f)
}

// Div returns i / f.
func (i Interval) Div(f float64) (Interval, error) {
	if f == 0 {
		return Interval{}, sqlerr.New(sqlerr.DivisionByZero, "division by zero")
	}
	return spill(float64(i.Months)/f, float64(i.Days)/f, float64(i.Micros)/f)
}

// spill passes fractions of months down to days, and of days to microseconds.
func spill(months, days, micros float64) (Interval, error) {
	if fits := math.Abs(months) < 1<<31 && math.Abs(days) < 1<<31; !fits {
		return Interval{}, errIntervalRange()
	}
	settle := func(f float64) float64 { return math.RoundToEven(f*1e6) / 1e6 }
	wholeMonths, monthPart := math.Modf(months)
	wholeDays, dayPart := math.Modf(days)
	extra := settle(monthPart * monthDays)
	seconds := settle((dayPart + extra - math.Trunc(extra)) * 86400)
	carry := math.Trunc(seconds / 86400)
	micros = math.RoundToEven(micros + (seconds-carry*86400)*Second)
	if fits := math.Abs(micros) < 1<<63; !fits {
		return Interval{}, errIntervalRange()
	}
	return NewInterval(int64(wholeMonths), int64(wholeDays+carry+math.Trunc(extra)), int64(micros))
}

// Justify turns 24 hours into a day, 30 days into a month, or both, and
// gives the parts involved one sign.
func (i Interval) Justify(hours, days bool) (Interval, error) {
	m, d, t := int64(i.Months), int64(i.Days), i.Micros
	if hours {
		d, t = d+t/Day, t%Day
	}
	if days {
		m, d = m+d/monthDays, d%monthDays
		rest := d
		if hours && d == 0 {
			rest = t
		}
		if sign := int64(cmp.Compare(m, 0)); sign*rest < 0 {
			m, d = m-sign, d+sign*monthDays
		}
	}
	if sign := int64(cmp.Compare(d, 0)); hours && sign*t < 0 {
		d, t = d-sign, t+sign*Day
	}
	return NewInterval(m, d, t)
}

// Fields is the set of fields in a type such as INTERVAL DAY TO SECOND.
type Fields uint16

// The fields, with their bits in a type modifier.
const (
	FieldMonth  Fields = 1 << 1
	FieldYear   Fields = 1 << 2
	FieldDay    Fields = 1 << 3
	FieldHour   Fields = 1 << 10
	FieldMinute Fields = 1 << 11
	FieldSecond Fields = 1 << 12
	AllFields   Fields = 0x7fff
)

var fieldNames = []struct {
	field Fields
	name  string
}{{FieldYear, "year"}, {FieldMonth, "month"}, {FieldDay, "day"}, {FieldHour, "hour"}, {FieldMinute, "minute"}, {FieldSecond, "second"}}

// String returns "day to second" and the like, or "" for AllFields.
func (fields Fields) String() string {
	first, last := "", ""
	for _, f := range fieldNames {
		if fields&f.field != 0 && fields != AllFields {
			first, last = cmp.Or(first, f.name), f.name
		}
	}
	if first == last {
		return first
	}
	return first + " to " + last
}

// Restrict drops what is finer than the last field, and rounds the seconds
// to precision digits unless that is negative.
func (i Interval) Restrict(fields Fields, precision int) Interval {
	switch {
	case fields&FieldSecond != 0:
		i.Micros = RoundMicros(i.Micros, precision)
	case fields&FieldMinute != 0:
		i.Micros -= i.Micros % Minute
	case fields&FieldHour != 0:
		i.Micros -= i.Micros % Hour
	case fields&FieldDay != 0:
		i.Micros = 0
	case fields&FieldMonth != 0:
		i = Interval{Months: i.Months}
	default:
		i = Interval{Months: i.Months / 12 * 12}
	}
	return i
}
