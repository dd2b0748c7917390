package datetime

import (
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// ExtractTimestamp returns a field of a local timestamp, or if zoned of an
// instant in a zone. The fields of an infinity that do not grow with time
// are NaN, which stands for NULL.
func ExtractTimestamp(field string, t int64, z *Zone, zoned bool) (numeric.Number, error) {
	u := unitOf(field)
	if u == unitNone || !zoned && u.ofZone() && IsFinite(t) {
		return numeric.Number{}, errUnit(u, field, "timestamp")
	}
	if !IsFinite(t) {
		return u.ofInfinity(t), nil
	}
	local := z.Local(t)
	date, clock := Split(local)
	switch {
	case u <= unitHour:
		return u.fromClock(clock), nil
	case u.ofZone():
		return u.fromOffset((local - t) / Second), nil
	case u == unitEpoch:
		return numeric.New(t, 6).Add(numeric.FromInt(unixSeconds))
	case u == unitJulian:
		fraction, _ := numeric.FromInt(clock).Div(numeric.FromInt(Day))
		return fraction.Add(numeric.FromInt(date + julianDays))
	}
	return numeric.FromInt(u.fromDate(date)), nil
}

// ExtractDate is ExtractTimestamp for a date.
func ExtractDate(field string, date int64) (numeric.Number, error) {
	u := unitOf(field)
	if u <= unitHour || u.ofZone() {
		return numeric.Number{}, errUnit(u, field, "date")
	}
	if !IsFinite(date) {
		return u.ofInfinity(date), nil
	}
	return numeric.FromInt(u.fromDate(date)), nil
}

// ExtractTime returns a field of a time of day, with an offset if zoned.
func ExtractTime(field string, clock int64, offset int, zoned bool) (numeric.Number, error) {
	u := unitOf(field)
	switch {
	case u == unitEpoch:
		return numeric.New(clock-int64(offset)*Second, 6), nil
	case u.ofZone() && zoned:
		return u.fromOffset(int64(offset)), nil
	case u == unitNone || u > unitHour:
		return numeric.Number{}, errUnit(u, field, "time")
	}
	return u.fromClock(clock), nil
}

// Extract returns a field of an interval.
func (i Interval) Extract(field string) (numeric.Number, error) {
	years, months := int64(i.Months/12), int64(i.Months%12)
	switch u := unitOf(field); {
	case u == unitEpoch:
		const yearSeconds = 365.25 * 86400
		return numeric.New(i.Micros, 6).Add(numeric.FromInt(years*yearSeconds + (months*monthDays+int64(i.Days))*86400))
	case u == unitNone || u == unitWeek || u > unitMillennium:
		return numeric.Number{}, errUnit(u, field, "interval")
	case u <= unitHour:
		return u.fromClock(i.Micros), nil
	case u == unitDay:
		return numeric.FromInt(int64(i.Days)), nil
	case u == unitMonth:
		return numeric.FromInt(months), nil
	case u == unitQuarter:
		return numeric.FromInt(months/3 + 1), nil
	default:
		return numeric.FromInt(int64(i.Months) / u.months()), nil
	}
}

func (u unit) ofZone() bool { return u >= unitZone && u <= unitZoneMinute }

func (u unit) ofInfinity(t int64) numeric.Number {
	if u >= unitYear && u <= unitMillennium || u >= unitISOYear {
		return numeric.Inf(int(t >> 62))
	}
	return numeric.NaN()
}

func (u unit) fromClock(clock int64) numeric.Number {
	switch u {
	case unitHour:
		return numeric.FromInt(clock / Hour)
	case unitMinute:
		return numeric.FromInt(clock / Minute % 60)
	}
	return numeric.New(clock%Minute, 3*int(u-unitMicrosecond))
}

func (u unit) fromOffset(offset int64) numeric.Number {
	return numeric.FromInt([...]int64{offset, offset / 3600, offset / 60 % 60}[u-unitZone])
}

// eraCount numbers spans of so many years from 1 upward in AD and from -1
// downward in BC.
func eraCount(year int, span int64) int64 {
	n := (eraYear(year) + span - 1) / span
	if year <= 0 {
		return -n
	}
	return n
}

func (u unit) fromDate(date int64) int64 {
	year, month, day := Civil(date)
	switch u {
	case unitDay:
		return int64(day)
	case unitMonth:
		return int64(month)
	case unitQuarter:
		return int64(month+2) / 3
	case unitWeek:
		_, week := isoWeek(date)
		return int64(week)
	case unitISOYear:
		year, _ = isoWeek(date)
		return eraCount(year, 1)
	case unitDecade:
		decade, _ := floorDiv(int64(year), 10)
		return decade
	case unitDOW:
		return int64(weekday(date))
	case unitISODOW:
		return int64(isoWeekday(date))
	case unitDOY:
		return date - DateOf(year, 1, 0)
	case unitJulian:
		return date + julianDays
	case unitEpoch:
		return (date + UnixDays) * 86400
	}
	return eraCount(year, u.months()/12)
}
