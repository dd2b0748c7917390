package jsonpath

import (
	"cmp"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
)

// moment is what .datetime() has read.
type moment struct{ datetime.Reading }

func (m *moment) typeName() string {
	name, zone := "time", " without time zone"
	switch {
	case !m.Timed:
		return "date"
	case m.Dated:
		name = "timestamp"
	}
	if m.Zoned {
		zone = " with time zone"
	}
	return name + zone
}

var isoTemplates = sync.OnceValue(func() (all []datetime.Template) {
	all = append(all, datetime.ParseTemplate("YYYY-MM-DD"))
	for _, date := range []string{"", "YYYY-MM-DD ", `YYYY-MM-DD"T"`} {
		for _, rest := range []string{".USTZH:TZM", ".USTZH", "TZH:TZM", "TZH", ".US", ""} {
			all = append(all, datetime.ParseTemplate(date+"HH24:MI:SS"+rest))
		}
	}
	return all
})

func (r *run) datetime(n *node, text string, emit sink) error {
	templates := isoTemplates()
	if n.operands != nil {
		format := jsontext.Unquote(n.operands[0].text)
		if len(format) > datetime.MaxTemplate {
			panic(datetime.ErrLongTemplate)
		}
		r.meter.Spend(64 * len(format))
		templates = []datetime.Template{datetime.ParseTemplate(format)}
	}
	for _, template := range templates {
		reading, fault := template.ReadExactly(text)
		if fault == nil {
			return emit(item{`"` + string(reading.AppendISO8601(nil)) + `"`, &moment{reading}})
		} else if n.operands != nil {
			return fault
		}
	}
	return sqlerr.New(sqlerr.InvalidArgumentForSQLJSONDatetime, `datetime format is not recognized: "%s"`, text).
		WithHint("Use a datetime template argument to specify the input data format.")
}

func (r *run) compareMoments(a, b *moment) (order int, comparable bool) {
	if a.Dated != b.Dated {
		return 0, false
	}
	if a.Zoned != b.Zoned && !r.UseZone {
		panic(sqlerr.New(sqlerr.FeatureNotSupported, "cannot compare %s with %s without time zone usage", a.typeName(), b.typeName()).
			WithHint("Use *_tz() function for time zone support."))
	}
	offset := func(m *moment) int64 {
		switch local := m.Date*datetime.Day + m.Clock; {
		case m.Zoned || a.Zoned == b.Zoned:
			return int64(m.Offset) * datetime.Second
		case m.Dated:
			return local - r.Zone.Instant(local)
		}
		return r.Zone.Local(r.Now) - r.Now
	}
	order = cmp.Compare(a.Date*datetime.Day+a.Clock-offset(a), b.Date*datetime.Day+b.Clock-offset(b))
	if !a.Dated {
		order = cmp.Or(order, cmp.Compare(offset(b), offset(a)))
	}
	return order, true
}
