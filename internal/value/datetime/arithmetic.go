package datetime

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// AddInterval adds to an instant the months and the days on the zone's
// calendar, and then the time. With a nil zone, t may be a local timestamp.
func AddInterval(t int64, i Interval, z *Zone) (int64, error) {
	if !IsFinite(t) {
		return t, nil
	}
	if i.Months != 0 {
		date, clock := Split(z.Local(t))
		year, month, day := Civil(date)
		years, months := floorDiv(int64(month-1)+int64(i.Months), 12)
		year, month = year+int(years), int(months)+1
		local, err := Join(DateOf(year, month, min(day, DaysIn(year, month))), clock)
		if err != nil {
			return 0, err
		}
		t = z.Instant(local)
	}
	if i.Days != 0 {
		date, clock := Split(z.Local(t))
		local, err := Join(date+int64(i.Days), clock)
		if err != nil {
			return 0, err
		}
		t = z.Instant(local)
	}
	t, ok := addExact(t, i.Micros)
	if !ok {
		return 0, errTimestampRange()
	}
	return CheckTimestamp(t)
}

// AddToClock adds to a time of day, wrapping around midnight.
func AddToClock(clock, micros int64) int64 {
	_, clock = Split(clock + micros%Day)
	return clock
}

// Between returns a - b in days and less than a day.
func Between(a, b int64) (Interval, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return Interval{}, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite timestamps")
	}
	micros, ok := addExact(a, -b)
	if !ok {
		return Interval{}, errIntervalRange()
	}
	return Interval{Micros: micros}.Justify(true, false)
}

// Age returns a - b for local timestamps, subtracting field by field.
func Age(a, b int64) (Interval, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return Interval{}, errTimestampRange()
	}
	if a < b {
		i, _ := Age(b, a)
		return i.Neg()
	}
	dateA, clockA := Split(a)
	dateB, clockB := Split(b)
	yearA, monthA, dayA := Civil(dateA)
	yearB, monthB, dayB := Civil(dateB)
	months, days, clock := (yearA-yearB)*12+monthA-monthB, dayA-dayB, clockA-clockB
	if clock < 0 {
		days, clock = days-1, clock+Day
	}
	if days < 0 {
		months, days = months-1, days+DaysIn(yearB, monthB)
	}
	return NewInterval(int64(months), int64(days), clock)
}

// Bin returns the start of the stride, counted from origin, in which t falls.
func Bin(stride Interval, t, origin int64) (int64, error) {
	overflow := func(message string) (int64, error) { return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "%s", message) }
	days, length := stride.Span()
	distance, ok := addExact(t, -origin)
	switch {
	case !IsFinite(t):
		return t, nil
	case !IsFinite(origin):
		return overflow("origin out of range")
	case stride.Months != 0:
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case days < 0 || days == 0 && length == 0:
		return overflow("stride must be greater than zero")
	case days >= endStampDate || !ok:
		return 0, errIntervalRange()
	}
	_, into := floorDiv(distance, days*Day+length)
	return CheckTimestamp(t - into)
}

func errUnit(u unit, name, typeName string) error {
	if u == unitNone {
		return sqlerr.New(sqlerr.InvalidParameterValue, `unit "%s" not recognized for type %s`, name, typeName)
	}
	return sqlerr.New(sqlerr.FeatureNotSupported, `unit "%s" not supported for type %s`, name, typeName)
}

// truncationUnit knows only lengths of time and zones, not fields such as dow.
func truncationUnit(name string) unit {
	if u := unitOf(name); u <= unitZoneMinute {
		return u
	}
	return unitNone
}

// Truncate is date_trunc for an instant in a zone, or with a nil zone for a
// local timestamp.
func Truncate(unitName string, t int64, z *Zone) (int64, error) {
	u := truncationUnit(unitName)
	if !IsFinite(t) {
		return t, nil
	}
	if u == unitNone || u > unitMillennium {
		return 0, errUnit(u, unitName, "timestamp")
	}
	date, clock := Split(z.Local(t))
	switch year, month, _ := Civil(date); {
	case u < unitDay:
		return t - clock%u.micros(), nil
	case u == unitWeek:
		date -= int64(isoWeekday(date) - 1)
	case u > unitWeek:
		first := int64(0) // centuries and millennia start with year 1
		if u > unitDecade {
			first = 12
		}
		months := int64(year*12 + month - 1)
		_, into := floorDiv(months-first, u.months())
		years, months := floorDiv(months-into, 12)
		date = DateOf(int(years), int(months)+1, 1)
	}
	return CheckTimestamp(z.Instant(date * Day))
}

// Truncate is date_trunc for an interval.
func (i Interval) Truncate(unitName string) (Interval, error) {
	switch u := truncationUnit(unitName); {
	case u == unitNone || u == unitWeek || u > unitMillennium:
		return i, errUnit(u, unitName, "interval")
	case u < unitDay:
		i.Micros -= i.Micros % u.micros()
	case u == unitDay:
		i.Micros = 0
	default:
		i = Interval{Months: i.Months - i.Months%int32(u.months())}
	}
	return i, nil
}
