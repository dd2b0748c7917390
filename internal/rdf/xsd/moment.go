package xsd

import (
	"cmp"
	"strconv"
	"strings"
	"time"
)

// Moment is a value of xsd:dateTime, or the start of an xsd:date, xsd:gYear or
// xsd:gYearMonth, or an xsd:time on 1970-01-01. Years have at most nine
// digits, year 0 is 1 BCE, and digits beyond nanoseconds are ignored.
type Moment struct {
	// Seconds counts from 1970-01-01T00:00:00Z. A value without a zone is taken as UTC.
	Seconds int64
	Nanos   int32
	// Offset is the zone, in minutes east of UTC.
	Offset int16
	Zoned  bool
}

const (
	secondsPerDay = 24 * 60 * 60
	maxOffset     = 14 * 60
)

// MomentOf returns t as a Moment in UTC.
func MomentOf(t time.Time) Moment {
	return Moment{Seconds: t.Unix(), Nanos: int32(t.Nanosecond()), Zoned: true}
}

// UTC returns the instant.
func (m Moment) UTC() time.Time { return time.Unix(m.Seconds, int64(m.Nanos)).UTC() }

// Wall returns the date and clock reading as written, labelled UTC.
func (m Moment) Wall() time.Time {
	return time.Unix(m.Seconds+int64(m.Offset)*60, int64(m.Nanos)).UTC()
}

// Distant reports whether m is outside the years 4713 BC to 294276, which SQL's
// dates and timestamps can hold.
func (m Moment) Distant() bool {
	const firstDay, endDay = -2440550, 106762939 // from 1970, with a margin for zones
	return m.Seconds < firstDay*24*60*60 || m.Seconds >= endDay*24*60*60
}

// Compare orders instants, taking a missing zone as UTC.
func (m Moment) Compare(other Moment) int {
	return cmp.Or(cmp.Compare(m.Seconds, other.Seconds), cmp.Compare(m.Nanos, other.Nanos))
}

// Comparable reports whether the order of the two is the same whatever a
// missing zone may be.
func (m Moment) Comparable(other Moment) bool {
	if m.Zoned == other.Zoned {
		return true
	}
	earliest, latest := other, other
	earliest.Seconds -= maxOffset * 60
	latest.Seconds += maxOffset * 60
	return m.Compare(earliest) < 0 || m.Compare(latest) > 0
}

// ParseMoment parses a form of t, which is one of DateTime to GYearMonth.
func (t Type) ParseMoment(lexical string) (Moment, bool) {
	r := fieldReader{rest: lexical}
	var m Moment
	if t != Time {
		m.Seconds = r.date(t) * secondsPerDay
	}
	switch t {
	case DateTime, DateTimeStamp:
		r.expect('T')
		m.Seconds += r.clock(&m.Nanos)
	case Time:
		m.Seconds = r.clock(&m.Nanos) % secondsPerDay
	}
	if m.Zoned = r.rest != ""; m.Zoned {
		m.Offset = r.zone()
		m.Seconds -= int64(m.Offset) * 60
	}
	return m, !r.failed && r.rest == "" && (m.Zoned || t != DateTimeStamp)
}

// fieldReader reads the fields of a date or time, and remembers any mismatch.
type fieldReader struct {
	rest   string
	failed bool
}

func (r *fieldReader) require(ok bool) { r.failed = r.failed || !ok }

func (r *fieldReader) accept(c byte) bool {
	if r.rest == "" || r.rest[0] != c {
		return false
	}
	r.rest = r.rest[1:]
	return true
}

func (r *fieldReader) expect(c byte) { r.require(r.accept(c)) }

// twoDigits reads a number in the given range.
func (r *fieldReader) twoDigits(least, most int64) int64 {
	if len(r.rest) < 2 || r.rest[0]-'0' > 9 || r.rest[1]-'0' > 9 {
		r.failed = true
		return least
	}
	n := int64(accumulate(0, r.rest[:2]))
	r.rest = r.rest[2:]
	r.require(n >= least && n <= most)
	return n
}

// date returns days since 1970-01-01.
func (r *fieldReader) date(t Type) int64 {
	negative := r.accept('-')
	var digits string
	digits, r.rest = cutDigits(r.rest)
	r.require(len(digits) == 4 || len(digits) > 4 && len(digits) <= 9 && digits[0] != '0')
	year, month, day := int64(accumulate(0, digits)), int64(1), int64(1)
	if negative {
		year = -year
	}
	if t != GYear {
		r.expect('-')
		month = r.twoDigits(1, 12)
	}
	if t != GYear && t != GYearMonth {
		r.expect('-')
		day = r.twoDigits(1, daysIn(year, month))
	}
	return daysSinceEpoch(year, month, day)
}

func daysIn(year, month int64) int64 {
	switch {
	case month == 4 || month == 6 || month == 9 || month == 11:
		return 30
	case month != 2:
		return 31
	case year%4 == 0 && (year%100 != 0 || year%400 == 0):
		return 29
	}
	return 28
}

func daysSinceEpoch(year, month, day int64) int64 {
	// Years start in March here, which puts the leap day last, and are shifted
	// by whole 400-year cycles to be positive.
	const cycles, daysPerCycle, epoch = 2_500_001, 146_097, 719_468
	if month < 3 {
		year, month = year-1, month+12
	}
	year += cycles * 400
	return year*365 + year/4 - year/100 + year/400 + (153*(month-3)+2)/5 + day - 1 - cycles*daysPerCycle - epoch
}

// clock returns seconds since midnight.
func (r *fieldReader) clock(nanos *int32) int64 {
	hour := r.twoDigits(0, 24)
	r.expect(':')
	minute := r.twoDigits(0, 59)
	r.expect(':')
	second := r.twoDigits(0, 59)
	var fraction string
	if r.accept('.') {
		fraction, r.rest = cutDigits(r.rest)
		r.require(fraction != "")
		*nanos = nanosOf(fraction)
	}
	r.require(hour < 24 || minute == 0 && second == 0 && strings.Trim(fraction, "0") == "")
	return hour*3600 + minute*60 + second
}

func nanosOf(fraction string) int32 {
	fraction = fraction[:min(len(fraction), 9)]
	return int32(int64(accumulate(0, fraction)) * powersOfTen[9-len(fraction)])
}

// zone returns minutes east of UTC.
func (r *fieldReader) zone() int16 {
	if r.accept('Z') {
		return 0
	}
	west := r.accept('-')
	r.require(west || r.accept('+'))
	minutes := r.twoDigits(0, 14) * 60
	r.expect(':')
	minutes += r.twoDigits(0, 59)
	r.require(minutes <= maxOffset)
	if west {
		minutes = -minutes
	}
	return int16(minutes)
}

// AppendMoment appends the canonical form of m as a value of t, leaving out
// the fields that t lacks.
func (t Type) AppendMoment(dst []byte, m Moment) []byte {
	wall := m.Wall()
	if t != Time {
		year, month, day := wall.Date()
		if year < 0 {
			dst, year = append(dst, '-'), -year
		}
		dst = appendPadded(dst, year, 4)
		if t != GYear {
			dst = appendPadded(append(dst, '-'), int(month), 2)
		}
		if t != GYear && t != GYearMonth {
			dst = appendPadded(append(dst, '-'), day, 2)
		}
	}
	switch t {
	case DateTime, DateTimeStamp:
		dst = wall.AppendFormat(dst, "T15:04:05.999999999")
	case Time:
		dst = wall.AppendFormat(dst, "15:04:05.999999999")
	}
	return m.AppendZone(dst)
}

// AppendZone appends "Z", an offset such as "-05:00", or nothing.
func (m Moment) AppendZone(dst []byte) []byte {
	sign, minutes := byte('+'), int(m.Offset)
	switch {
	case !m.Zoned:
		return dst
	case minutes == 0:
		return append(dst, 'Z')
	case minutes < 0:
		sign, minutes = '-', -minutes
	}
	dst = appendPadded(append(dst, sign), minutes/60, 2)
	return appendPadded(append(dst, ':'), minutes%60, 2)
}

func appendPadded(dst []byte, n, width int) []byte {
	for ; width > 1 && int64(n) < powersOfTen[width-1]; width-- {
		dst = append(dst, '0')
	}
	return strconv.AppendInt(dst, int64(n), 10)
}
