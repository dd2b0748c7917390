// Package datetime is PostgreSQL's calendar: dates, times, timestamps,
// intervals and time zones, with their arithmetic and their text formats.
//
// A date is a count of days and a timestamp a count of microseconds, both
// since 2000-01-01 in the proleptic Gregorian calendar. A timestamp is either
// an instant, counted in UTC, or a reading of a local clock. Years are
// astronomical: 0 is 1 BC.
package datetime

import (
	"math"
	"time"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Lengths of time in microseconds.
const (
	Second = 1_000_000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// The infinite dates and timestamps.
const (
	Infinity    = math.MaxInt64
	NegInfinity = math.MinInt64
)

const (
	// UnixDays is the number of days from 1970-01-01 to 2000-01-01.
	UnixDays    = 10957
	unixSeconds = UnixDays * 86400
	julianDays  = 2451545 // the Julian day of 2000-01-01

	minDate      = -julianDays
	endDate      = 2145031949 // 5874898-01-01
	endStampDate = 106751983  // 294277-01-01
)

// IsFinite reports whether a date or a timestamp is finite.
func IsFinite(t int64) bool { return t != Infinity && t != NegInfinity }

func floorDiv(a, b int64) (quotient, remainder int64) {
	quotient, remainder = a/b, a%b
	if remainder < 0 {
		return quotient - 1, remainder + b
	}
	return quotient, remainder
}

// The calendar repeats after 400 years. Counting years from March puts the
// leap day last, which makes the months' starts a linear function.
const (
	cycleDays   = 146097
	marchOrigin = 730425 // days from 0000-03-01 to 2000-01-01
)

// DateOf returns the date of a year, a month from 1 to 12, and a day.
func DateOf(year, month, day int) int64 {
	if month <= 2 {
		year, month = year-1, month+12
	}
	cycle, y := floorDiv(int64(year), 400)
	return cycle*cycleDays + y*365 + y/4 - y/100 + int64((153*(month-3)+2)/5+day-1) - marchOrigin
}

// Civil is the inverse of DateOf.
func Civil(date int64) (year, month, day int) {
	cycle, d := floorDiv(date+marchOrigin, cycleDays)
	y := (d - d/1460 + d/36524 - d/(cycleDays-1)) / 365
	d -= y*365 + y/4 - y/100
	m := (5*d + 2) / 153
	year, month, day = int(cycle*400+y), int(m+3), int(d-(153*m+2)/5+1)
	if month > 12 {
		year, month = year+1, month-12
	}
	return year, month, day
}

// DaysIn returns the length of a month.
func DaysIn(year, month int) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1]
}

// weekday counts from 0 for Sunday.
func weekday(date int64) int {
	_, d := floorDiv(date+6, 7)
	return int(d)
}

// isoWeekday counts from 1 for Monday.
func isoWeekday(date int64) int { return (weekday(date)+6)%7 + 1 }

func isoYearStart(year int) int64 {
	jan4 := DateOf(year, 1, 4)
	return jan4 - int64(isoWeekday(jan4)-1)
}

func isoWeek(date int64) (year, week int) {
	year, _, _ = Civil(date + int64(4-isoWeekday(date)))
	return year, int(date-isoYearStart(year))/7 + 1
}

// Split returns the date and the time of day of a finite timestamp.
func Split(t int64) (date, clock int64) { return floorDiv(t, Day) }

// Join returns the timestamp of a date and a time of day.
func Join(date, clock int64) (int64, error) {
	if !IsFinite(date) {
		return date, nil
	}
	if date < minDate-1 || date > endStampDate {
		return 0, errTimestampRange()
	}
	return CheckTimestamp(date*Day + clock)
}

func errTimestampRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp out of range")
}

// CheckTimestamp fails if t is outside the range of finite timestamps.
func CheckTimestamp(t int64) (int64, error) {
	if t < minDate*Day || t >= endStampDate*Day {
		return 0, errTimestampRange()
	}
	return t, nil
}

// CheckDate fails if date is outside the range of finite dates.
func CheckDate(date int64) (int64, error) {
	if date < minDate || date >= endDate {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date out of range")
	}
	return date, nil
}

// FromTime returns the instant t, without its nanoseconds.
func FromTime(t time.Time) int64 {
	return (t.Unix()-unixSeconds)*Second + int64(t.Nanosecond()/1000)
}

// ToTime returns a finite timestamp as a time in UTC.
func ToTime(t int64) time.Time {
	seconds, micros := floorDiv(t, Second)
	return time.Unix(seconds+unixSeconds, micros*1000).UTC()
}

// RoundMicros rounds half away from zero to so many digits of a second.
func RoundMicros(t int64, digits int) int64 {
	if digits < 0 || digits >= 6 || !IsFinite(t) {
		return t
	}
	unit := [...]int64{1e6, 1e5, 1e4, 1e3, 100, 10}[digits]
	if t < 0 {
		return (t - unit/2) / unit * unit
	}
	return (t + unit/2) / unit * unit
}
