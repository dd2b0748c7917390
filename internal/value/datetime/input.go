package datetime

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// found is a set of the things that a text has given, each at most once.
type found uint16

const (
	foundYear found = 1 << iota
	foundMonth
	foundDay
	foundClock
	foundZone
	foundMeridiem
	foundEra
	foundWeekday
	foundDate = foundYear | foundMonth | foundDay
)

// reading collects a date and a time from the tokens of a text.
type reading struct {
	settings *Settings
	timeOnly bool

	found            found
	year, month, day int
	clock            int64
	zone             *Zone // if named; else offset, if foundZone
	offset           int
	infinite         int64

	shortYear, namedMonth, dayOfYear, pm, bc bool
	prefix                                   string // "t" or "j", before a number
}

// ParseDate reads a date.
func (s *Settings) ParseDate(text string) (int64, error) {
	r := reading{settings: s}
	date, err := r.read(text)
	if err != nil || !IsFinite(date) {
		return date, describe(err, "date", text)
	}
	return CheckDate(date)
}

// ParseTimestamp reads a timestamp, ignoring any zone, or if zoned an instant.
func (s *Settings) ParseTimestamp(text string, zoned bool) (int64, error) {
	r := reading{settings: s}
	date, err := r.read(text)
	if err != nil && zoned {
		return 0, describe(err, "timestamp with time zone", text)
	} else if err != nil {
		return 0, describe(err, "timestamp", text)
	}
	t, err := Join(date, r.clock)
	if err != nil || !zoned || !IsFinite(t) {
		return t, err
	}
	return CheckTimestamp(r.instant(t))
}

// ParseTime reads a time of day and its offset, which is the session's if
// the text has none.
func (s *Settings) ParseTime(text string) (clock int64, offset int, err error) {
	r := reading{settings: s, timeOnly: true}
	date, err := r.read(text)
	if err != nil {
		return 0, 0, describe(err, "time", text)
	}
	local := date*Day + r.clock
	return r.clock, int((local - r.instant(local)) / Second), nil
}

func (r *reading) instant(local int64) int64 {
	if r.found&foundZone == 0 {
		return r.settings.Zone.Instant(local)
	}
	return r.zone.Instant(local) - int64(r.offset)*Second
}

func (r *reading) mark(f found) error {
	if r.found&f != 0 {
		return errFormat
	}
	r.found |= f
	return nil
}

func (r *reading) hasDate() bool { return r.found&foundDate == foundDate }

func (r *reading) setDate(date int64) error {
	r.year, r.month, r.day = Civil(date)
	if r.year <= 0 {
		r.year, r.bc = 1-r.year, true
	}
	return r.mark(foundDate)
}

func (r *reading) now() (date, clock int64) {
	return Split(r.settings.Zone.Local(r.settings.CurrentTimestamp()))
}

// read returns the date and leaves the rest in r.
func (r *reading) read(text string) (int64, error) {
	var buf [8]token
	tokens, err := tokenize(buf[:0], text)
	if err != nil {
		return 0, err
	}
	for _, t := range tokens {
		if err := r.take(t); err != nil {
			return 0, err
		}
	}
	if r.found&foundMeridiem != 0 {
		if r.clock >= 13*Hour {
			return 0, errField
		}
		if r.clock %= 12 * Hour; r.pm {
			r.clock += 12 * Hour
		}
	}
	switch {
	case r.clock > Day:
		return 0, errField
	case r.prefix != "", r.timeOnly && r.found&foundClock == 0:
		return 0, errFormat
	case r.infinite != 0:
		return r.infinite, nil
	case r.timeOnly && r.found&foundDate == 0:
		today, _ := r.now()
		return today, nil
	}
	return r.date()
}

func (r *reading) date() (int64, error) {
	switch {
	case r.shortYear && !r.bc:
		r.year = 1970 + (r.year+30)%100
	case r.year == 0 && r.found&foundYear != 0:
		return 0, errField
	case r.bc:
		r.year = 1 - r.year
	}
	switch {
	case r.dayOfYear:
		return DateOf(r.year, 1, r.day), nil
	case r.found&foundMonth != 0 && (r.month < 1 || r.month > 12), r.found&foundDay != 0 && (r.day < 1 || r.day > 31):
		return 0, errField
	case !r.hasDate():
		return 0, errFormat
	case r.day > DaysIn(r.year, r.month):
		return 0, errField
	}
	return DateOf(r.year, r.month, r.day), nil
}

func (r *reading) take(t token) (err error) {
	prefix := r.prefix
	r.prefix = ""
	switch t.kind {
	case tokenClock:
		if r.clock, err = parseClock(t.text, false); err != nil {
			return err
		}
		return r.mark(foundClock)
	case tokenSigned:
		return r.takeOffset(t.text)
	case tokenWord:
		return r.takeWord(t.text)
	case tokenCompound:
		return r.takeCompound(t.text)
	}
	whole, fraction, err := cutFraction(t.text)
	switch {
	case err != nil:
		return err
	case prefix == "j":
		day, err := parseInt(whole, 32)
		if err != nil {
			return err
		}
		r.clock = microsOf(fraction * 86400)
		return r.setDate(day - julianDays)
	case r.hasDate() || r.timeOnly:
		return r.takeCompactClock(whole, fraction)
	case whole != t.text:
		return r.takeCompound(t.text)
	case len(whole) >= 6 && r.found&foundDate == 0:
		n, err := parseInt(whole, 64)
		if err != nil || n/10000 > 1<<31 {
			return errField
		}
		r.year, r.month, r.day, r.shortYear = int(n/10000), int(n/100%100), int(n%100), len(whole) == 6
		return r.mark(foundDate)
	}
	return r.takeDatePart(whole)
}

func (r *reading) takeOffset(s string) (err error) {
	if r.offset, err = parseOffset(s); err != nil {
		return err
	}
	return r.mark(foundZone)
}

// takeCompactClock reads HHMM or HHMMSS.
func (r *reading) takeCompactClock(s string, fraction float64) error {
	if len(s) == 4 {
		s += "00"
	}
	n, err := parseInt(s, 32)
	if err != nil || len(s) != 6 {
		return errFormat
	}
	if n/100%100 > 59 || n%100 > 60 {
		return errField
	}
	r.clock = n/10000*Hour + n/100%100*Minute + n%100*Second + microsOf(fraction)
	return r.mark(foundClock)
}

// takeDatePart decides from its length, the parts so far and DateStyle
// whether a number is the year, the month or the day.
func (r *reading) takeDatePart(s string) error {
	n64, err := parseInt(s, 32)
	if err != nil {
		return err
	}
	n, long, order := int(n64), len(s) > 2, r.settings.DateStyle.order
	part := foundYear
	switch r.found & foundDate {
	case 0:
		if !long && order == orderDMY {
			part = foundDay
		} else if !long && order == orderMDY {
			part = foundMonth
		}
	case foundYear:
		if len(s) == 3 && n >= 1 && n <= 366 {
			r.day, r.month, r.dayOfYear = n, 1, true
			return r.mark(foundMonth | foundDay)
		}
		part = foundMonth
	case foundDay:
		part = foundMonth
	case foundMonth:
		if !r.namedMonth || !long && order != orderYMD {
			part = foundDay
		}
	case foundYear | foundMonth:
		if part = foundDay; r.namedMonth && long && r.shortYear {
			r.year, n, r.shortYear = n, r.year, false
		}
	}
	switch part {
	case foundYear:
		r.year, r.shortYear = n, !long
	case foundMonth:
		r.month = n
	default:
		r.day = n
	}
	return r.mark(part)
}

func (r *reading) takeCompound(s string) error {
	if r.found&(foundMonth|foundDay) == foundMonth|foundDay || r.timeOnly && (r.found != 0 || strings.Count(s, "-") == 1) {
		if clock, offset, ok := strings.Cut(s, "-"); ok && isDigit(s[0]) {
			if err := r.takeCompactClock(clock, 0); err != nil {
				return err
			}
			return r.takeOffset("-" + offset)
		}
		zone, ok := namedZone(s)
		if !ok {
			return sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, s)
		}
		r.zone = zone
		return r.mark(foundZone)
	}
	var buf [4]string
	numbers := buf[:0]
	for s != "" {
		end := skip(s, 0, digits)
		if end > 0 {
			numbers = append(numbers, s[:end])
		} else if end = skip(s, 0, letters); end > 0 {
			r.month, r.namedMonth = monthOf(s[:end]), true
			if r.month == 0 || r.mark(foundMonth) != nil {
				return errFormat
			}
		}
		s = s[max(end, 1):]
	}
	for _, number := range numbers {
		if err := r.takeDatePart(number); err != nil {
			return err
		}
	}
	if !r.hasDate() {
		return errFormat
	}
	return nil
}

func (r *reading) takeWord(word string) error {
	switch word {
	case "at", "on":
		return nil
	case "t", "j":
		r.prefix = word
		return nil
	case "z":
		return r.mark(foundZone)
	case "dst":
		r.offset += 3600
		return nil
	case "am", "pm":
		r.pm = word == "pm"
		return r.mark(foundMeridiem)
	case "ad", "bc":
		r.bc = word == "bc"
		return r.mark(foundEra)
	case "allballs":
		return r.mark(foundClock | foundZone)
	case "infinity":
		r.infinite = Infinity
		return r.mark(foundDate)
	case "-infinity":
		r.infinite = NegInfinity
		return r.mark(foundDate)
	case "epoch":
		r.found |= foundZone
		return r.setDate(-UnixDays)
	case "now":
		date, clock := r.now()
		_, r.offset = r.settings.Zone.At(r.settings.CurrentTimestamp())
		if r.clock = clock; r.mark(foundClock|foundZone) != nil {
			return errFormat
		}
		return r.setDate(date)
	case "yesterday", "today", "tomorrow":
		date, _ := r.now()
		return r.setDate(date + map[string]int64{"yesterday": -1, "tomorrow": 1}[word])
	}
	if month := monthOf(word); month != 0 {
		if r.found&(foundMonth|foundDay) == foundMonth && !r.namedMonth { // the number before was the day
			r.day, r.found = r.month, r.found&^foundMonth|foundDay
		}
		r.month, r.namedMonth = month, true
		return r.mark(foundMonth)
	}
	if isWeekday(word) {
		return r.mark(foundWeekday)
	}
	zone, ok := lookupZone(word)
	if !ok {
		return errFormat
	}
	r.zone = zone
	return r.mark(foundZone)
}
