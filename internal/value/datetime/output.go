package datetime

import (
	"strconv"

	"github.com/tpgwire/tpgwire/internal/checked"
)

var (
	monthNames = [...]string{"January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"}
	dayNames   = [...]string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}
)

func appendInfinity(dst []byte, t int64) []byte {
	if t < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

// eraYear returns the year as it is written beside BC or AD.
func eraYear(year int) int64 {
	if year <= 0 {
		return int64(1 - year)
	}
	return int64(year)
}

func appendEra(dst []byte, year int) []byte {
	if year <= 0 {
		return append(dst, " BC"...)
	}
	return dst
}

func (d DateStyle) appendDay(dst []byte, year, month, day int) []byte {
	first, second := int64(month), int64(day)
	if d.layout == layoutISO {
		dst = appendPadded(append(appendPadded(dst, eraYear(year), 4), '-'), first, 2)
		return appendPadded(append(dst, '-'), second, 2)
	}
	if d.order == orderDMY || d.layout == layoutGerman {
		first, second = second, first
	}
	separator := [...]byte{layoutSQL: '/', layoutPostgres: '-', layoutGerman: '.'}[d.layout]
	dst = appendPadded(append(appendPadded(dst, first, 2), separator), second, 2)
	return appendPadded(append(dst, separator), eraYear(year), 4)
}

// AppendDate appends a date.
func (s *Settings) AppendDate(dst []byte, date int64) []byte {
	if !IsFinite(date) {
		return appendInfinity(dst, date)
	}
	year, month, day := Civil(date)
	return appendEra(s.DateStyle.appendDay(dst, year, month, day), year)
}

// AppendTime appends a time of day.
func AppendTime(dst []byte, clock int64) []byte { return appendClock(dst, uint64(clock), 2) }

// AppendTimeTZ appends a time of day and its offset.
func AppendTimeTZ(dst []byte, clock int64, offset int) []byte {
	return appendOffset(AppendTime(dst, clock), offset)
}

func appendClock(dst []byte, micros uint64, hourWidth int) []byte {
	dst = append(appendPadded(dst, int64(micros/Hour), hourWidth), ':')
	dst = append(appendPadded(dst, int64(micros/Minute%60), 2), ':')
	return appendSeconds(dst, int64(micros%Minute), 2)
}

// appendSeconds appends microseconds as seconds, without trailing zeros.
func appendSeconds(dst []byte, micros int64, width int) []byte {
	if micros < 0 {
		dst, micros = append(dst, '-'), -micros
	}
	dst = appendPadded(dst, micros/Second, width)
	if micros%Second == 0 {
		return dst
	}
	dst = appendPadded(append(dst, '.'), micros%Second, 6)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// AppendTimestamp appends a timestamp; if zoned, an instant in the session's zone.
func (s *Settings) AppendTimestamp(dst []byte, t int64, zoned bool) []byte {
	if !IsFinite(t) {
		return appendInfinity(dst, t)
	}
	abbreviation, offset := "", 0
	if zoned {
		abbreviation, offset = s.Zone.At(t)
	}
	date, clock := Split(t + int64(offset)*Second)
	year, month, day := Civil(date)
	if style := s.DateStyle; style.layout == layoutPostgres {
		dst = append(append(dst, dayNames[weekday(date)][:3]...), ' ')
		if style.order == orderDMY {
			dst = append(append(appendPadded(dst, int64(day), 2), ' '), monthNames[month-1][:3]...)
		} else {
			dst = appendPadded(append(append(dst, monthNames[month-1][:3]...), ' '), int64(day), 2)
		}
		dst = appendPadded(append(AppendTime(append(dst, ' '), clock), ' '), eraYear(year), 4)
	} else {
		dst = AppendTime(append(style.appendDay(dst, year, month, day), ' '), clock)
	}
	if zoned && s.DateStyle.layout == layoutISO {
		dst = appendOffset(dst, offset)
	} else if zoned {
		dst = append(append(dst, ' '), abbreviation...)
	}
	return appendEra(dst, year)
}

// AppendISO8601 appends a timestamp in the form that JSON uses.
func (s *Settings) AppendISO8601(dst []byte, t int64, zoned bool) []byte {
	if !IsFinite(t) {
		return appendInfinity(dst, t)
	}
	offset := 0
	if zoned {
		_, offset = s.Zone.At(t)
	}
	date, clock := Split(t + int64(offset)*Second)
	year, month, day := Civil(date)
	dst = AppendTime(append(DateStyle{}.appendDay(dst, year, month, day), 'T'), clock)
	if zoned {
		if dst = appendOffset(dst, offset); offset%3600 == 0 {
			dst = append(dst, ":00"...)
		}
	}
	return appendEra(dst, year)
}

// AppendInterval appends an interval.
func (s *Settings) AppendInterval(dst []byte, i Interval) []byte {
	switch s.IntervalStyle {
	case styleVerbose:
		return i.appendVerbose(dst)
	case styleSQL:
		return i.appendSQL(dst)
	case styleISO:
		return i.appendISO(dst)
	}
	start, afterNegative := len(dst), false
	for k, n := range i.parts() {
		if n == 0 || k >= 3 {
			continue
		}
		if afterNegative && n > 0 {
			dst = append(dst, '+')
		}
		dst, afterNegative = append(appendCount(dst, n, partNames[k]), ' '), n < 0
	}
	if i.Micros == 0 && len(dst) > start {
		return dst[:len(dst)-1]
	}
	if i.Micros < 0 {
		dst = append(dst, '-')
	} else if afterNegative {
		dst = append(dst, '+')
	}
	return appendClock(dst, checked.Magnitude(i.Micros), 2)
}

var partNames = [...]string{"year", "mon", "day", "hour", "min"}

// parts returns the years, months, days, hours and minutes.
func (i Interval) parts() [5]int64 {
	return [...]int64{int64(i.Months / 12), int64(i.Months % 12), int64(i.Days), i.Micros / Hour, i.Micros / Minute % 60}
}

func appendCount(dst []byte, n int64, unit string) []byte {
	dst = append(append(strconv.AppendInt(dst, n, 10), ' '), unit...)
	if n != 1 {
		dst = append(dst, 's')
	}
	return dst
}

func (i Interval) appendVerbose(dst []byte) []byte {
	if i == (Interval{}) {
		return append(dst, "@ 0"...)
	}
	dst = append(dst, '@')
	sign := int64(1) // that of the first part; "ago" negates them all
	if i.Months < 0 || i.Months == 0 && (i.Days < 0 || i.Days == 0 && i.Micros < 0) {
		sign = -1
	}
	for k, n := range i.parts() {
		if n != 0 {
			dst = appendCount(append(dst, ' '), sign*n, partNames[k])
		}
	}
	if micros := i.Micros % Minute; micros != 0 {
		dst = append(appendSeconds(append(dst, ' '), sign*micros, 1), " sec"...)
		if checked.Magnitude(micros) != Second {
			dst = append(dst, 's')
		}
	}
	if sign < 0 {
		dst = append(dst, " ago"...)
	}
	return dst
}

func (i Interval) appendSQL(dst []byte) []byte {
	negative := i.Months < 0 || i.Days < 0 || i.Micros < 0
	positive := i.Months > 0 || i.Days > 0 || i.Micros > 0
	mixed := negative && positive || i.Months != 0 && (i.Days != 0 || i.Micros != 0)
	sign := func(n int64) {
		if mixed && n < 0 {
			dst = append(dst, '-')
		} else if mixed {
			dst = append(dst, '+')
		}
	}
	if !negative && !positive {
		return append(dst, '0')
	}
	if negative && !mixed {
		dst = append(dst, '-')
	}
	if months := checked.Magnitude(int64(i.Months)); mixed || months != 0 {
		sign(int64(i.Months))
		if dst = strconv.AppendUint(append(strconv.AppendUint(dst, months/12, 10), '-'), months%12, 10); !mixed {
			return dst
		}
		dst = append(dst, ' ')
	}
	if mixed || i.Days != 0 {
		sign(int64(i.Days))
		dst = append(strconv.AppendUint(dst, checked.Magnitude(int64(i.Days)), 10), ' ')
	}
	sign(i.Micros)
	return appendClock(dst, checked.Magnitude(i.Micros), 1)
}

func (i Interval) appendISO(dst []byte) []byte {
	if i == (Interval{}) {
		return append(dst, "PT0S"...)
	}
	dst = append(dst, 'P')
	for k, n := range i.parts() {
		if k == 3 && i.Micros != 0 {
			dst = append(dst, 'T')
		}
		if n != 0 {
			dst = append(strconv.AppendInt(dst, n, 10), "YMDHM"[k])
		}
	}
	if micros := i.Micros % Minute; micros != 0 {
		dst = append(appendSeconds(dst, micros, 1), 'S')
	}
	return dst
}
