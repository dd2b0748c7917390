package datetime

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// Template is a compiled format of to_char, to_date and to_timestamp, such
// as YYYY-MM-DD, in the C locale.
type Template []templateItem

type templateItem struct {
	keyword string // in upper case; empty for literal text
	text    string // as written
	fill    bool   // FM: no padding
	ordinal string // TH or th
	quoted  bool
}

// templateKeywords lists longer keywords before their prefixes.
var templateKeywords = strings.Fields(`A.D. A.M. AD AM B.C. BC CC DAY DDD DD DY D FF1 FF2 FF3 FF4 FF5 FF6 FX
	HH24 HH12 HH IDDD ID IW IYYY IYY IY I J MI MM MONTH MON MS OF P.M. PM Q RM SSSSS SSSS SS TZH TZM TZ US WW W
	Y,YYY YYYY YYY YY Y`)

var capitalised = map[string]string{"DAY": "Day", "DY": "Dy", "MONTH": "Month", "MON": "Mon"}

// MaxTemplate limits the length of a format, which takes far more room once it is compiled.
const MaxTemplate = 1 << 16

// ErrLongTemplate is for a format past MaxTemplate.
var ErrLongTemplate = sqlerr.New(sqlerr.ProgramLimitExceeded, "a format is limited to %d bytes", MaxTemplate)

// ParseTemplate compiles a format. What is not a keyword is literal text.
func ParseTemplate(s string) Template {
	var t Template
	for s != "" {
		var item templateItem
		for _, prefix := range [...]string{"FM", "fm", "TM", "tm"} {
			if rest, ok := strings.CutPrefix(s, prefix); ok {
				item.fill, s = true, rest
				break
			}
		}
		i := slices.IndexFunc(templateKeywords, func(k string) bool {
			return s != "" && s[0]&^0x20 == k[0] &&
				(strings.HasPrefix(s, k) || strings.HasPrefix(s, strings.ToLower(k)) || s[:min(len(s), len(k))] == capitalised[k])
		})
		if i >= 0 {
			item.keyword = templateKeywords[i]
			item.text, s = s[:len(item.keyword)], s[len(item.keyword):]
			if strings.HasPrefix(s, "TH") || strings.HasPrefix(s, "th") {
				item.ordinal, s = s[:2], s[2:]
			}
		} else if s != "" {
			item.quoted = s[0] == '"'
			item.text, s = numeric.CutLiteral(s)
		}
		t = append(t, item)
	}
	return t
}

// moment is what a template shows: a timestamp's fields, or an interval's.
type moment struct {
	year, month, day int
	date, clock      int64
	interval         bool
	zone             string
	offset           int
}

// FormatTimestamp writes a finite local timestamp, or if zoned an instant in a zone.
func (t Template) FormatTimestamp(stamp int64, z *Zone, zoned bool) (string, error) {
	var m moment
	if zoned {
		m.zone, m.offset = z.At(stamp)
	}
	m.date, m.clock = Split(stamp + int64(m.offset)*Second)
	m.year, m.month, m.day = Civil(m.date)
	return t.format(m)
}

// FormatInterval writes an interval.
func (t Template) FormatInterval(i Interval) (string, error) {
	m := moment{year: int(i.Months / 12), month: int(i.Months % 12), day: int(i.Days), clock: i.Micros, interval: true}
	m.date = DateOf(m.year, m.month, m.day)
	return t.format(m)
}

func (t Template) format(m moment) (string, error) {
	var buf [64]byte
	out := buf[:0]
	for _, item := range t {
		start := len(out)
		if item.keyword == "" {
			out = append(out, item.text...)
		} else if m.interval && strings.Contains(" A.D. AD B.C. BC DAY DY D ID MONTH MON OF TZ TZH TZM ", " "+item.keyword+" ") {
			return "", sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid format specification for an interval value: %s", item.text)
		} else if n, width, ok := m.number(item.keyword); ok {
			if fraction := item.keyword == "MS" || item.keyword == "US" || item.keyword[0] == 'F'; item.fill && !fraction {
				width = 0
			} else if n < 0 && item.keyword[0] == 'D' { // the sign of days counts toward their width
				width--
			}
			if out = appendPadded(out, n, width); item.ordinal != "" {
				out = append(out, numeric.Ordinal(string(out[start:]), item.ordinal == "TH")...)
			}
		} else {
			out = m.appendWord(out, item)
		}
	}
	return string(out), nil
}

// number returns the value and the width of a numeric keyword.
func (m moment) number(keyword string) (n int64, width int, ok bool) {
	year, dayOfYear := int64(m.year), int64(m.year*360+m.month*monthDays+m.day)
	isoYear, week := isoWeek(m.date)
	if !m.interval {
		year, dayOfYear = eraYear(m.year), unitDOY.fromDate(m.date)
	}
	switch keyword {
	case "HH24":
		return m.clock / Hour, 2, true
	case "HH", "HH12":
		if hour := m.clock / Hour % 12; hour != 0 {
			return hour, 2, true
		}
		return 12, 2, true
	case "MI":
		return m.clock / Minute % 60, 2, true
	case "SS":
		return m.clock / Second % 60, 2, true
	case "SSSS", "SSSSS":
		return m.clock / Second, 0, true
	case "MS":
		return m.number("FF3")
	case "US":
		return m.number("FF6")
	case "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		width = int(keyword[2] - '0')
		return m.clock % Second / tenTo(6-width), width, true
	case "TZM":
		return int64(checked.Magnitude(int64(m.offset))) / 60 % 60, 2, true
	case "MM":
		return int64(m.month), 2, true
	case "DD":
		return int64(m.day), 2, true
	case "DDD":
		return dayOfYear, 3, true
	case "IDDD":
		return m.date - isoYearStart(isoYear) + 1, 3, true
	case "D":
		return int64(weekday(m.date) + 1), 0, true
	case "ID":
		return int64(isoWeekday(m.date)), 0, true
	case "WW":
		return (dayOfYear-1)/7 + 1, 2, true
	case "IW":
		return int64(week), 2, true
	case "W":
		return int64(m.day-1)/7 + 1, 0, true
	case "Q":
		return int64(m.month-1)/3 + 1, 0, m.month != 0
	case "CC":
		if m.interval {
			return year / 100, 2, true
		}
		return eraCount(m.year, 100), 2, true
	case "J":
		return m.date + julianDays, 0, true
	case "IYYY", "IYY", "IY", "I":
		year = eraYear(isoYear)
		fallthrough
	case "YYYY", "YYY", "YY", "Y":
		if len(keyword) < 4 {
			year %= tenTo(len(keyword))
		}
		return year, len(keyword), true
	}
	return 0, 0, false
}

func tenTo(n int) int64 { return [...]int64{1, 10, 100, 1e3, 1e4, 1e5, 1e6}[n] }

// choice returns the first or second of two two-letter words, with the
// keyword's full stops.
func choice(keyword, pair string, second bool) string {
	if second {
		pair = pair[2:]
	}
	if len(keyword) > 2 {
		return pair[:1] + "." + pair[1:2] + "."
	}
	return pair[:2]
}

func (m moment) appendWord(out []byte, item templateItem) []byte {
	word, width := "", 0
	switch item.keyword {
	case "AM", "PM", "A.M.", "P.M.":
		word = choice(item.keyword, "AMPM", m.clock%Day >= 12*Hour)
	case "AD", "BC", "A.D.", "B.C.":
		word = choice(item.keyword, "ADBC", m.year <= 0)
	case "MONTH":
		word, width = monthNames[m.month-1], 9
	case "MON":
		word = monthNames[m.month-1][:3]
	case "DAY":
		word, width = dayNames[weekday(m.date)], 9
	case "DY":
		word = dayNames[weekday(m.date)][:3]
	case "RM":
		if m.month != 0 || m.year != 0 {
			word, width = numeric.Roman((m.month+23)%12+1), 4
		}
	case "TZ":
		word = m.zone
	case "TZH":
		return appendOffset(out, m.offset)[:len(out)+3]
	case "OF":
		if word = string(appendOffset(nil, m.offset/60*60)); item.fill && word[1] == '0' {
			word = word[:1] + word[2:]
		}
	case "Y,YYY":
		year, _, _ := m.number("YYYY")
		return appendPadded(append(appendPadded(out, year/1000, 0), ','), year%1000, 3)
	}
	if item.text == item.keyword {
		word = strings.ToUpper(word)
	} else if item.text[0] != item.keyword[0] {
		word = strings.ToLower(word)
	}
	out = append(out, word...)
	for n := len(word); n < width && !item.fill; n++ {
		out = append(out, ' ')
	}
	return out
}
