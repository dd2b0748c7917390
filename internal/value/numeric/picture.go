package numeric

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Picture is a compiled number format of to_char and to_number, such as
// FM9,999.00, in the C locale.
type Picture struct {
	items         []pictureItem
	before, after int  // digits on each side of the point
	shift         int  // digits after V
	zeroFrom      int  // the first digit that shows a leading zero
	zeroEnd       int  // the end of the digits that show a trailing zero
	point, fill   bool // fill is FM
	sign          string
	signLast      bool // S follows the digits
	roman, sci    bool
}

// pictureItem is a keyword, or else literal text.
type pictureItem struct{ keyword, text string }

var pictureKeywords = strings.Fields("9 0 . , D G EEEE FM L MI PL PR RN SG S TH V B C SP")

// ParsePicture compiles a number format.
func ParsePicture(format string) (*Picture, error) {
	p := &Picture{zeroFrom: len(format)}
	shifting := false
	for s := format; s != ""; {
		i := slices.IndexFunc(pictureKeywords, func(k string) bool {
			return strings.HasPrefix(s, k) || strings.HasPrefix(s, strings.ToLower(k))
		})
		if i < 0 {
			var text string
			text, s = CutLiteral(s)
			p.items = append(p.items, pictureItem{text: text})
			continue
		}
		item := pictureItem{pictureKeywords[i], s[:len(pictureKeywords[i])]}
		s = s[len(item.text):]
		conflict := p.sci
		switch item.keyword {
		case "9", "0":
			conflict = conflict || p.sign == "PR"
			p.addDigit(item.keyword == "0", shifting)
		case ".", "D":
			conflict = conflict || p.point || shifting
			item.keyword, p.point = ".", true
		case "G":
			item.keyword = ","
		case "V":
			conflict, shifting = conflict || p.point, true
		case "S", "MI", "SG", "PR", "PL":
			conflict = conflict || p.sign == "S" || p.sign != "" && (item.keyword == "S" || item.keyword == "PR")
			if item.keyword != "PL" {
				p.sign, p.signLast = item.keyword, p.point || p.before > 0 && !strings.ContainsAny(s, "90")
			}
		case "FM":
			p.fill = true
		case "RN":
			p.roman = true
		case "EEEE":
			conflict, p.sci = conflict || p.fill || p.sign != "" || shifting, true
		}
		if conflict {
			return nil, sqlerr.New(sqlerr.SyntaxError, `"%s" conflicts with what precedes it in the format "%s"`, item.text, format)
		}
		p.items = append(p.items, item)
	}
	return p, nil
}

// CutLiteral returns the literal text at the start of a format: a string in
// double quotes, an escaped quote, or one character.
func CutLiteral(s string) (text, rest string) {
	if rest, ok := strings.CutPrefix(s, `\"`); ok {
		return `"`, rest
	}
	if s[0] != '"' {
		end := 1
		for end < len(s) && s[end]&0xc0 == 0x80 {
			end++
		}
		return s[:end], s[end:]
	}
	var b []byte
	for s = s[1:]; s != "" && s[0] != '"'; s = s[1:] {
		if s[0] == '\\' && len(s) > 1 {
			s = s[1:]
		}
		b = append(b, s[0])
	}
	return string(b), strings.TrimPrefix(s, `"`)
}

func (p *Picture) addDigit(zero, shifting bool) {
	if zero && !shifting {
		p.zeroEnd = p.before + p.after + 1
		if !p.point {
			p.zeroFrom = min(p.zeroFrom, p.before)
		}
	}
	if shifting {
		p.shift++
	}
	if p.point {
		p.after++
	} else {
		p.before++
	}
}

// FormatFloat is Format for a float that is good for so many digits.
func (p *Picture) FormatFloat(f float64, digits int) string {
	x := FromFloat(f, 17)
	switch {
	case !x.IsFinite():
		return p.Format(x)
	case p.sci:
		return fmt.Sprintf("% .*e", p.after, f)
	case p.roman:
		x, _ = Parse(fmt.Sprintf("%.0f", f))
		return p.Format(x)
	}
	narrow := *p
	narrow.after = min(p.after, max(digits-len(strings.TrimPrefix(fmt.Sprintf("%.0f", f), "-")), 0))
	text := fmt.Sprintf("%.*f", narrow.after+p.shift, f)
	x, _ = Parse(text)
	return narrow.layOut(x, text[0] == '-')
}

// Format writes x as the picture says.
func (p *Picture) Format(x Number) string {
	switch {
	case p.roman:
		n, _ := x.Int64()
		text := Roman(int(n))
		if slices.Contains(p.items, pictureItem{"RN", "rn"}) {
			text = strings.ToLower(text)
		}
		if p.fill {
			return text
		}
		return fmt.Sprintf("%15s", text)
	case p.sci && !x.IsFinite():
		return " " + strings.Repeat("#", p.before) + "." + strings.Repeat("#", p.after+4)
	case p.sci:
		exponent := 0
		if !x.IsZero() {
			exponent = x.digits() - x.Scale() - 1
		}
		text := fmt.Sprintf("%se%+03d", FromBig(x.coefficient(), x.Scale()+exponent).Round(p.after), exponent)
		if x.Sign() < 0 {
			return text
		}
		return " " + text
	}
	x = x.Round(p.after + p.shift)
	return p.layOut(x, x.Sign() < 0)
}

func (p *Picture) layOut(x Number, negative bool) string {
	x = x.mul(FromBig(bigPow10(p.shift), 0)).Round(p.after)
	whole, fraction, _ := strings.Cut(x.Abs().String(), ".")
	overflow := len(whole) > p.before
	if overflow {
		whole, fraction = strings.Repeat("#", p.before), strings.Repeat("#", p.after)
	}
	digits := strings.Repeat("0", p.before-len(whole)) + whole + fraction
	first, end := p.before-len(whole), len(digits) // the digits that are shown
	if p.fill {
		end = min(max(p.before+len(strings.TrimRight(fraction, "0")), p.zeroEnd), end)
	}
	if whole == "0" && p.after > 0 && (end > p.before || !p.fill) {
		first++
	}
	first = min(first, p.zeroFrom)

	pick := func(minus, plus string) string {
		if negative {
			return minus
		}
		return plus
	}
	blank := " "
	if p.fill {
		blank = ""
	}
	lead, trail := "", ""
	switch {
	case p.sign == "":
		lead = pick("-", blank)
	case p.sign == "PR":
		lead, trail = pick("<", blank), pick(">", blank)
	case p.sign == "S" && p.signLast:
		trail = pick("-", "+")
	case p.sign == "S":
		lead = pick("-", "+")
	}
	var out strings.Builder
	at, started := 0, false
	show := func(text string, last bool) {
		out.WriteString(lead + text)
		if lead, started = "", true; last {
			out.WriteString(trail)
			trail = ""
		}
	}
	for _, item := range p.items {
		switch item.keyword {
		case "9", "0":
			if at < first {
				out.WriteString(blank)
			} else if at < end {
				show(digits[at:at+1], at == end-1 && (at >= p.before || !p.point))
			}
			at++
		case ".":
			if overflow || fraction != "" {
				show(".", end == p.before)
			} else {
				show("", true)
			}
		case ",":
			if started {
				out.WriteByte(',')
			} else {
				out.WriteString(blank)
			}
		case "L":
			out.WriteByte(' ')
		case "MI":
			out.WriteString(pick("-", blank))
		case "PL":
			out.WriteString(pick(blank, "+"))
		case "SG":
			out.WriteString(pick("-", "+"))
		case "TH":
			if !negative && !p.point && !overflow && x.IsFinite() {
				out.WriteString(Ordinal(whole, item.text == "TH"))
			}
		case "":
			out.WriteString(item.text)
		}
	}
	return out.String()
}

// Ordinal returns the English suffix of a number, such as "nd".
func Ordinal(number string, upper bool) string {
	suffix, n := "th", len(number)
	if n > 0 && (n == 1 || number[n-2] != '1') && number[n-1] >= '1' && number[n-1] <= '3' {
		suffix = [...]string{"st", "nd", "rd"}[number[n-1]-'1']
	}
	if upper {
		return strings.ToUpper(suffix)
	}
	return suffix
}

// Roman returns a number from 1 to 3999 in Roman numerals, and hashes otherwise.
func Roman(n int) string {
	if n < 1 || n > 3999 {
		return strings.Repeat("#", 15)
	}
	var out strings.Builder
	symbols := strings.Fields("M CM D CD C XC L XL X IX V IV I")
	for i, worth := range [...]int{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		out.WriteString(strings.Repeat(symbols[i], n/worth))
		n %= worth
	}
	return out.String()
}

// Parse reads a number that is laid out as the picture says. Each item takes
// at most one position, and whatever is not a digit or a sign is passed over.
func (p *Picture) Parse(s string) (Number, error) {
	if p.roman || p.sci {
		return Number{}, sqlerr.Unsupported("RN or EEEE on input")
	}
	var number []byte
	negative, point, decimals := false, false, 0
	next := func(set string) bool { return s != "" && strings.IndexByte(set, s[0]) >= 0 }
	sign := func(set string) {
		if next(set) {
			negative, s = s[0] != '+', s[1:]
		}
	}
	for _, item := range p.items {
		switch item.keyword {
		case "9", "0", ".":
			if s = strings.TrimPrefix(s, " "); len(number) == 0 {
				sign("+-<")
			}
			if next("0123456789") && (!point || decimals < p.after) {
				if number = append(number, s[0]); point {
					decimals++
				}
			} else if next(".") && p.point && !point {
				number, point = append(number, '.'), true
			} else if len(number) > 0 && next("+-") && p.sign != "" {
				negative = s[0] == '-'
			}
			if s = s[min(len(s), 1):]; p.sign == "S" && len(number) > 0 {
				sign("+-")
			}
		case ",":
			s = strings.TrimPrefix(s, ",")
		case "MI", "PL", "SG":
			sign("+-")
		case "L", "":
			for range item.text {
				if s != "" && (item.keyword == "" || !next("0123456789.,+-")) {
					_, s = CutLiteral(strings.Replace(s, `"`, " ", 1))
				}
			}
		}
	}
	x, err := Parse(string(number))
	if negative {
		x = x.Neg()
	}
	if err != nil || p.shift == 0 {
		return x, err
	}
	factor, _ := FromInt(10).Pow(FromInt(int64(-p.shift)))
	return x.Mul(factor)
}
