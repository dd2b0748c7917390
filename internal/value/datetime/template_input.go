package datetime

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// templateReader matches a text against a template.
type templateReader struct {
	text, rest string
	// standard demands every character of the template, and no other.
	standard bool
	exact    bool // FX: spaces and separators are not skipped freely
	// skipped counts what was passed over since the last field, beyond what the template has there.
	skipped int
	fields  map[string]int // by the keyword that stands for its synonyms
}

// fieldWidths holds the numeric keywords, with the digits each takes when
// another number follows at once.
var fieldWidths = map[string]int{
	"CC": 2, "DDD": 3, "DD": 2, "D": 1, "FF1": 1, "FF2": 2, "FF3": 3, "FF4": 4, "FF5": 5, "FF6": 6, "HH24": 2, "HH12": 2, "HH": 2,
	"IDDD": 3, "ID": 1, "IW": 2, "IYYY": 4, "IYY": 3, "IY": 2, "I": 1, "J": 1, "MI": 2, "MM": 2, "MS": 3, "Q": 1, "SSSSS": 5, "SSSS": 4,
	"SS": 2, "TZH": 2, "TZM": 2, "US": 6, "WW": 2, "W": 1, "Y,YYY": 3, "YYYY": 4, "YYY": 3, "YY": 2, "Y": 1,
}

func errTemplate(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidDatetimeFormat, format, args...)
}

// Reading is what a template has read.
type Reading struct {
	Date, Clock int64
	// Offset counts seconds east of UTC.
	Offset              int
	Dated, Timed, Zoned bool
}

// Parse reads a text. It returns the date, and the instant in the text's own
// offset or else in z.
func (t Template) Parse(text string, z *Zone) (date, instant int64, err error) {
	reading, err := t.read(&templateReader{text: text})
	if err != nil {
		return 0, 0, err
	}
	if reading.Zoned {
		z = FixedZone(reading.Offset)
	}
	instant, err = Join(reading.Date, reading.Clock)
	return reading.Date, z.Instant(instant), err
}

var clockKeywords = strings.Fields("A.M. AM P.M. PM HH HH12 HH24 MI SS SSSS SSSSS MS US FF1 FF2 FF3 FF4 FF5 FF6")

// ReadExactly reads a text as the SQL standard has it. The template decides which parts there are.
func (t Template) ReadExactly(text string) (Reading, error) {
	reading, err := t.read(&templateReader{text: text, standard: true, exact: true})
	for _, item := range t {
		timed := slices.Contains(clockKeywords, item.keyword)
		reading.Timed = reading.Timed || timed
		reading.Dated = reading.Dated || !timed && item.keyword != "" && item.keyword != "FX" && item.keyword[0] != 'T'
	}
	if !reading.Dated {
		reading.Date = 0
	}
	if err == nil && !reading.Timed && (reading.Zoned || !reading.Dated) {
		err = errTemplate("a datetime format needs a time, or a date without a zone")
	}
	return reading, err
}

// AppendISO8601 appends the parts that there are, as JSON has them.
func (r Reading) AppendISO8601(dst []byte) []byte {
	var iso Settings
	stamp, era := strings.CutSuffix(string(iso.AppendISO8601(nil, r.Date*Day+r.Clock, false)), " BC")
	switch date, clock, _ := strings.Cut(stamp, "T"); {
	case !r.Timed:
		stamp = date
	case !r.Dated:
		stamp = clock
	}
	if dst = append(dst, stamp...); r.Zoned {
		if dst = appendOffset(dst, r.Offset); r.Offset%3600 == 0 {
			dst = append(dst, ":00"...)
		}
	}
	if era {
		dst = append(dst, " BC"...)
	}
	return dst
}

func (t Template) read(r *templateReader) (reading Reading, err error) {
	r.rest, r.fields = r.text, map[string]int{}
	for i, item := range t {
		if r.rest == "" && r.standard {
			return reading, errTemplate("input string is too short for datetime format")
		} else if r.rest == "" {
			break
		}
		if r.exact = r.exact || item.keyword == "FX"; item.keyword != "" || i == 0 {
			r.skipSpace()
		}
		if item.keyword == "" {
			err = r.skipLiteral(item)
		} else {
			crowded := i+1 < len(t) && (fieldWidths[t[i+1].keyword] > 0 && t[i+1].keyword != "TZH" || t[i+1].keyword == "" && isDigit(byteAt(t[i+1].text, 0)))
			err = r.take(item, crowded && !item.fill && item.ordinal == "")
			r.rest, r.skipped = r.rest[min(len(item.ordinal), len(r.rest)):], 0
			r.skipSpace()
		}
		if err != nil {
			return reading, err
		}
	}
	if r.standard && strings.Trim(r.rest, whiteSpace) != "" {
		return reading, errTemplate("trailing characters remain in input string after datetime format")
	}
	if reading.Clock, err = r.clock(); err == nil {
		reading.Date, err = r.date()
	}
	sign, zoned := r.fields["TZ"]
	if err == nil && (uint(r.fields["TZH"]) > 15 || uint(r.fields["TZM"]) > 59) {
		err = errOffset
	}
	reading.Zoned, reading.Offset = zoned, sign*(r.fields["TZH"]*3600+r.fields["TZM"]*60)
	return reading, describe(err, "", r.text)
}

const whiteSpace = " \t\n\r\v\f"

func (r *templateReader) skipSpace() {
	if before := len(r.rest); !r.exact {
		r.rest = strings.TrimLeft(r.rest, whiteSpace)
		r.skipped += before - len(r.rest)
	}
}

func isSeparator(c rune) bool { return c < utf8.RuneSelf && !isDigit(byte(c)) && !isLetter(byte(c)) }

// skipLiteral passes one character for each of the item's. But a separator takes
// only another separator, and other text counts the space that was skipped already.
func (r *templateReader) skipLiteral(item templateItem) error {
	for _, want := range item.text {
		switch c, size := utf8.DecodeRuneInString(r.rest); {
		case r.standard && c != want:
			return errTemplate(`unmatched format character "%c"`, want)
		case r.exact:
			r.rest = r.rest[size:]
		case isSeparator(want) && !item.quoted && isSeparator(c):
			r.rest = r.rest[size:]
		case isSeparator(want) && !item.quoted, r.skipped > 0:
			r.skipped--
		default:
			r.rest = r.rest[size:]
		}
	}
	return nil
}

func (r *templateReader) set(field string, n int) error {
	if old := r.fields[field]; old != 0 && old != n {
		return errTemplate(`conflicting values for "%s" field in formatting string`, field)
	}
	r.fields[field] = n
	return nil
}

// word takes the longest of the words, cut to a length if that is not 0, and
// sets the field to its position from 1.
func (r *templateReader) word(item templateItem, field string, words []string, length int) error {
	best, size := 0, 0
	for i, w := range words {
		w = w[:cmp.Or(length, len(w))]
		if len(w) > size && strings.EqualFold(r.rest[:min(len(w), len(r.rest))], w) {
			best, size = i+1, len(w)
		}
	}
	if best == 0 {
		return errTemplate(`invalid value "%s" for "%s"`, r.rest, item.text)
	}
	r.rest = r.rest[size:]
	return r.set(field, best)
}

func (r *templateReader) take(item templateItem, fixedWidth bool) error {
	switch k := item.keyword; k {
	case "FX":
		return nil
	case "TZ", "OF":
		return sqlerr.New(sqlerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, item.text)
	case "AM", "PM", "A.M.", "P.M.":
		r.fields["HH12"] = 1
		return r.word(item, "AM", []string{choice(k, "AMPM", false), choice(k, "AMPM", true)}, 0)
	case "AD", "BC", "A.D.", "B.C.":
		return r.word(item, "AD", []string{choice(k, "ADBC", false), choice(k, "ADBC", true)}, 0)
	case "MONTH":
		return r.word(item, "MM", monthNames[:], 0)
	case "MON":
		return r.word(item, "MM", monthNames[:], 3)
	case "DAY":
		return r.word(item, "D", dayNames[:], 0)
	case "DY":
		return r.word(item, "D", dayNames[:], 3)
	case "RM":
		var numerals []string
		for month := range 12 {
			numerals = append(numerals, numeric.Roman(month+1))
		}
		return r.word(item, "MM", numerals, 0)
	case "TZH":
		// A separator before the field may have taken the minus.
		sign := byteAt(r.rest, 0)
		if strings.IndexByte("+- ", sign) >= 0 {
			r.rest = r.rest[1:]
		} else if r.skipped > 0 {
			sign = r.text[len(r.text)-len(r.rest)-1]
		}
		if r.fields["TZ"] = 1; sign == '-' {
			r.fields["TZ"] = -1
		}
	case "TZM":
		r.fields["TZ"] = cmp.Or(r.fields["TZ"], 1)
	case "Y,YYY":
		return r.takeThousands(item)
	}
	return r.takeNumber(item, fixedWidth)
}

// takeThousands reads a year with a comma before its last three digits.
func (r *templateReader) takeThousands(item templateItem) error {
	comma := skip(r.rest, 0, digits)
	end := min(skip(r.rest, min(comma+1, len(r.rest)), digits), comma+4)
	thousands, err := parseInt(r.rest[:comma], 20)
	if err != nil || byteAt(r.rest, comma) != ',' || end == comma+1 {
		return errTemplate(`invalid input string for "%s"`, item.text)
	}
	units, _ := parseInt(r.rest[comma+1:end], 16) // three digits fit
	r.rest, r.fields["Gregorian"] = r.rest[end:], 1
	return r.set("YYYY", int(1000*thousands+units))
}

func (r *templateReader) takeNumber(item templateItem, fixedWidth bool) error {
	r.rest = strings.TrimLeft(r.rest, whiteSpace)
	field, end := item.keyword, skip(r.rest, skip(r.rest, 0, "+-"), digits)
	if width := fieldWidths[field]; fixedWidth {
		if end < width {
			return errTemplate(`"%s" needs %d digits, but the input has "%s"`, item.text, width, r.rest)
		}
		end = width
	}
	n64, err := parseInt(r.rest[:end], 32)
	if end > 10 {
		return errFieldRange(item)
	} else if err != nil {
		return errTemplate(`invalid value "%s" for "%s"`, r.rest, item.text)
	}
	n := int(n64)
	r.rest = r.rest[end:]
	if field[0] == 'I' {
		r.fields["ISO"] = 1
	} else if slices.Contains([]string{"Y", "YY", "YYY", "YYYY", "MM", "DD", "DDD", "D", "WW", "W"}, field) {
		r.fields["Gregorian"] = 1
	}
	switch field {
	case "HH", "HH12":
		field, r.fields["HH12"] = "HH24", 1
	case "MS", "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		scale := 6 - min(end, 6)
		if field == "MS" {
			scale = max(scale, 3)
		}
		field, n = "US", n*int(tenTo(scale))
	case "SSSSS":
		field = "SSSS"
	case "ID":
		field, n = "D", n%7+1
	case "IDDD", "IW":
		field = map[string]string{"IDDD": "DDD", "IW": "WW"}[field]
	case "IYY", "IY", "I", "YYY", "YY", "Y":
		if end < 4 {
			n, r.fields["short"] = yearNear2020(n), 1
		}
		fallthrough
	case "IYYY":
		field = "YYYY"
	}
	return r.set(field, n)
}

func errFieldRange(item templateItem) error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, `value for "%s" in source string is out of range`, item.text)
}

func yearNear2020(n int) int {
	switch {
	case n < 70, n >= 100 && n < 520:
		return n + 2000
	case n < 100:
		return n + 1900
	}
	return n + 1000
}

func (r *templateReader) clock() (int64, error) {
	f := r.fields
	hour := cmp.Or(f["HH24"], f["SSSS"]/3600)
	minute, second := cmp.Or(f["MI"], f["SSSS"]/60%60), cmp.Or(f["SS"], f["SSSS"]%60)
	if f["HH12"] != 0 {
		if hour < 1 || hour > 12 {
			return 0, errTemplate(`hour "%d" is invalid for the 12-hour clock`, hour)
		}
		if hour %= 12; f["AM"] == 2 {
			hour += 12
		}
	}
	if uint(hour) > 23 || uint(minute) > 59 || uint(second) > 59 || uint(f["US"]) >= Second {
		return 0, errField
	}
	return int64(hour)*Hour + int64(minute)*Minute + int64(second)*Second + int64(f["US"]), nil
}

func (r *templateReader) date() (int64, error) {
	f := r.fields
	year, iso := f["YYYY"], f["ISO"] != 0
	if century := f["CC"]; century != 0 && (year == 0 || f["short"] != 0) {
		year = (century-1)*100 + (max(year, 1)+99)%100 + 1
	}
	if f["AD"] == 2 {
		year = -year
	}
	if year < 0 {
		year++
	}
	month, day := cmp.Or(f["MM"], 1), cmp.Or(f["DD"], max(f["W"]*7-6, 1))
	switch {
	case iso && f["Gregorian"] != 0:
		return 0, errTemplate("invalid combination of date conventions")
	case f["J"] != 0:
		return CheckDate(int64(f["J"] - julianDays))
	case iso && f["WW"] != 0:
		return CheckDate(isoYearStart(year) + int64(f["WW"]*7-7+(cmp.Or(f["D"], 2)+5)%7))
	case iso && f["DDD"] != 0:
		return CheckDate(isoYearStart(year) + int64(f["DDD"]-1))
	case month == 1 && day == 1 && (f["DDD"] != 0 || f["WW"] != 0):
		date := DateOf(year, 1, max(f["DDD"], f["WW"]*7-6))
		if date >= DateOf(year+1, 1, 1) {
			return 0, errField
		}
		return CheckDate(date)
	case month < 1 || month > 12 || day < 1 || day > DaysIn(year, month):
		return 0, errField
	}
	return CheckDate(DateOf(year, month, day))
}
