package datetime

import "strings"

// unit is a unit of an interval, or a field of extract and date_trunc.
type unit uint8

const (
	unitNone unit = iota
	unitMicrosecond
	unitMillisecond
	unitSecond
	unitMinute
	unitHour
	unitDay
	unitWeek
	unitMonth
	unitQuarter
	unitYear
	unitDecade
	unitCentury
	unitMillennium
	unitZone
	unitZoneHour
	unitZoneMinute
	unitDOW
	unitISODOW
	unitDOY
	unitISOYear
	unitJulian
	unitEpoch
)

// significant is the number of leading letters that identify a unit.
const significant = 10

var units = func() map[string]unit {
	byName := map[string]unit{}
	for u, names := range map[unit]string{
		unitMicrosecond: "microsecon us usec usecs usecond useconds",
		unitMillisecond: "millisecon ms msec msecs msecond mseconds",
		unitSecond:      "second seconds s sec secs",
		unitMinute:      "minute minutes m min mins",
		unitHour:        "hour hours h hr hrs",
		unitDay:         "day days d",
		unitWeek:        "week weeks w",
		unitMonth:       "month months mon mons",
		unitQuarter:     "quarter qtr",
		unitYear:        "year years y yr yrs",
		unitDecade:      "decade decades dec decs",
		unitCentury:     "century centuries c cent",
		unitMillennium:  "millennium millennia mil mils",
		unitZone:        "timezone",
		unitZoneHour:    "timezone_h",
		unitZoneMinute:  "timezone_m",
		unitDOW:         "dow",
		unitISODOW:      "isodow",
		unitDOY:         "doy",
		unitISOYear:     "isoyear",
		unitJulian:      "julian j jd",
		unitEpoch:       "epoch",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = u
		}
	}
	return byName
}()

func unitOf(name string) unit {
	name = name[:min(len(name), significant)]
	if u, ok := units[name]; ok {
		return u
	}
	return units[strings.ToLower(name)]
}

// micros returns the length of a unit up to a week.
func (u unit) micros() int64 { return [...]int64{0, 1, 1000, Second, Minute, Hour, Day, 7 * Day}[u] }

// months returns the length of a unit from a month to a millennium.
func (u unit) months() int64 { return [...]int64{1, 3, 12, 120, 1200, 12000}[u-unitMonth] }
