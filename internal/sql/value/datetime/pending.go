package datetime

import "github.com/tpgwire/tpgwire/internal/sql/sqlerr"

// ParseInterval reads an interval.
func ParseInterval(string, Fields, IntervalStyle) (Interval, error) {
	return Interval{}, sqlerr.Unsupported("interval input")
}
func zoneSpellings() map[string]string   { return map[string]string{"utc": "UTC"} }
func abbreviatedZones() map[string]*Zone { return nil }
