package datetime

import (
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Settings are the parts of a session that dates and times depend on. The
// zero value is UTC, "ISO, MDY" and the postgres interval style.
type Settings struct {
	Zone          *Zone
	DateStyle     DateStyle
	IntervalStyle IntervalStyle
	// Now is the start of the transaction: now(), and what 'now' and 'today'
	// read as. If it is zero, the clock is read on first use, so a session
	// may simply clear it between transactions.
	Now time.Time
}

// Location returns the session's zone for package time.
func (s *Settings) Location() *time.Location { return s.Zone.location() }

// DateStyle is the setting of that name.
type DateStyle struct {
	layout layout
	order  fieldOrder
}

type layout uint8

const (
	layoutISO layout = iota
	layoutSQL
	layoutPostgres
	layoutGerman
)

type fieldOrder uint8

const (
	orderMDY fieldOrder = iota
	orderDMY
	orderYMD
)

// With returns the style after SET DateStyle, which may give either half alone.
func (d DateStyle) With(setting string) (DateStyle, error) {
	ordered := false
	for word := range strings.SplitSeq(strings.ToLower(setting), ",") {
		switch strings.TrimSpace(word) {
		case "iso":
			d.layout = layoutISO
		case "sql":
			d.layout = layoutSQL
		case "postgres":
			d.layout = layoutPostgres
		case "german":
			d.layout = layoutGerman
			if !ordered {
				d.order = orderDMY
			}
		case "mdy", "us", "noneuro", "noneuropean":
			d.order, ordered = orderMDY, true
		case "dmy", "euro", "european":
			d.order, ordered = orderDMY, true
		case "ymd":
			d.order, ordered = orderYMD, true
		case "default":
			d = DateStyle{}
		default:
			return d, errSetting("DateStyle", setting)
		}
	}
	return d, nil
}

func (d DateStyle) String() string {
	return [...]string{"ISO", "SQL", "Postgres", "German"}[d.layout] + ", " + [...]string{"MDY", "DMY", "YMD"}[d.order]
}

// IntervalStyle is the setting of that name.
type IntervalStyle uint8

const (
	stylePostgres IntervalStyle = iota
	styleVerbose
	styleSQL
	styleISO
)

var intervalStyles = [...]string{"postgres", "postgres_verbose", "sql_standard", "iso_8601"}

// ParseIntervalStyle reads the setting.
func ParseIntervalStyle(setting string) (IntervalStyle, error) {
	for i, name := range intervalStyles {
		if strings.EqualFold(name, setting) {
			return IntervalStyle(i), nil
		}
	}
	return 0, errSetting("IntervalStyle", setting)
}

func (s IntervalStyle) String() string { return intervalStyles[s] }

func errSetting(name, setting string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, name, setting)
}

// CurrentTimestamp returns Now as an instant.
func (s *Settings) CurrentTimestamp() int64 {
	if s.Now.IsZero() {
		s.Now = time.Now()
	}
	return FromTime(s.Now)
}
