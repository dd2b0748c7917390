package schema

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// Expression is a default, a condition or the like. Its columns have no table before them.
type Expression struct {
	SQL   string `json:"sql"`
	Dates Dates  `json:"dates"`
}

// Columns lists those that the expression reads, each once.
func (e *Expression) Columns() (names []string) {
	tree, _ := syntax.ParseExpr(e.SQL) // whoever evaluates it reports the error
	for _, ref := range syntax.Find[*syntax.ColumnRef](tree) {
		if name := syntax.ColumnName(ref); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Dates are the settings under which the constants of a definition were written. One that
// is missing has its default.
type Dates struct {
	TimeZone      string `json:"timezone,omitempty"`
	DateStyle     string `json:"datestyle,omitempty"`
	IntervalStyle string `json:"intervalstyle,omitempty"`
}

// DatesOf is the inverse of Settings.
func DatesOf(s datetime.Settings) Dates {
	return Dates{s.Zone.String(), s.DateStyle.String(), s.IntervalStyle.String()}
}

// Settings parses the texts.
func (d Dates) Settings() (s datetime.Settings, err error) {
	if d.TimeZone != "" && d.TimeZone != s.Zone.String() {
		if s.Zone, err = datetime.ParseZoneSetting(d.TimeZone); err != nil {
			return s, err
		}
	}
	if s.DateStyle, err = s.DateStyle.With(cmp.Or(d.DateStyle, s.DateStyle.String())); err != nil {
		return s, err
	}
	s.IntervalStyle, err = datetime.ParseIntervalStyle(cmp.Or(d.IntervalStyle, s.IntervalStyle.String()))
	return s, err
}
