package settings

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Kind is a parameter's vartype in pg_settings.
type Kind string

// The kinds.
const (
	Bool    Kind = "bool"
	Integer Kind = "integer"
	Real    Kind = "real"
	String  Kind = "string"
	Enum    Kind = "enum"
)

// Parameter describes a run-time parameter.
type Parameter struct {
	Name, Default, Description string
	Kind                       Kind
	// Unit is one of time or of memory, such as "ms" or "8kB", or empty.
	Unit string
	// Fixed parameters cannot be set. Reported ones are sent to the client when they change.
	Fixed, Reported bool
	// List tells that SET takes several values, and Names that these are identifiers.
	List, Names bool

	key      string // Name in lower case
	choices  []string
	min, max float64
	planned  bool // plans depend on it
	// apply parses a normalized value into v and returns its canonical text.
	apply func(v *Values, text string) (string, error)
}

var byKey = func() map[string]*Parameter {
	m := map[string]*Parameter{}
	for _, p := range parameters {
		m[p.key] = p
	}
	return m
}()

// All returns the parameters in order of name.
func All() []*Parameter { return parameters }

// Lookup finds a parameter whatever the letter case, or returns nil.
func Lookup(name string) *Parameter { return byKey[strings.ToLower(name)] }

// Normalize checks text against the parameter's kind and returns its usual spelling.
func (p *Parameter) Normalize(text string) (string, error) {
	switch p.Kind {
	case Bool:
		b, ok := ParseBool(text)
		if !ok {
			return "", sqlerr.New(sqlerr.InvalidParameterValue, `parameter "%s" requires a Boolean value`, p.Name)
		}
		return OnOff(b), nil
	case Enum:
		choice := strings.ToLower(text)
		if b, ok := ParseBool(text); ok && slices.Contains(p.choices, "on") {
			choice = OnOff(b)
		}
		if !slices.Contains(p.choices, choice) {
			return "", errInvalid(p.Name, text, "Available values: ", strings.Join(p.choices, ", "), ".")
		}
		return choice, nil
	case Integer:
		n, ok := parseQuantity(text, p.Unit)
		if !ok {
			return "", errInvalid(p.Name, text)
		}
		return formatQuantity(n, p.Unit), p.checkRange(float64(n))
	case Real:
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return "", errInvalid(p.Name, text)
		}
		return strconv.FormatFloat(f, 'g', 6, 64), p.checkRange(f)
	}
	return text, nil
}

func (p *Parameter) checkRange(x float64) error {
	if p.min <= x && x <= p.max {
		return nil
	}
	least, most := p.Range()
	return sqlerr.New(sqlerr.InvalidParameterValue, `%s is outside the valid range for parameter "%s" (%s .. %s)`,
		strings.TrimSpace(strconv.FormatFloat(x, 'f', -1, 64)+" "+p.Unit), p.Name, least, most)
}

// Range returns the bounds of a number that can be set, and otherwise empty texts.
func (p *Parameter) Range() (least, most string) {
	switch {
	case p.Fixed:
	case p.Kind == Integer:
		return strconv.Itoa(int(p.min)), strconv.Itoa(int(p.max))
	case p.Kind == Real:
		return strconv.FormatFloat(p.min, 'g', 6, 64), strconv.FormatFloat(p.max, 'g', 6, 64)
	}
	return "", ""
}

// Choices lists the values of an Enum that can be set.
func (p *Parameter) Choices() []string { return p.choices }

// InUnit turns a value as SHOW gives it into pg_settings' form, which has no unit.
func (p *Parameter) InUnit(text string) string {
	if p.Unit == "" {
		return text
	}
	n, _ := parseQuantity(text, p.Unit)
	return strconv.FormatInt(n, 10)
}

// ParseBool reads the spellings of a Boolean that settings and options allow.
func ParseBool(text string) (b, ok bool) {
	text = strings.ToLower(text)
	switch {
	case text == "":
		return false, false
	case text == "on", text == "1", strings.HasPrefix("true", text), strings.HasPrefix("yes", text):
		return true, true
	case text == "off", text == "of", text == "0", strings.HasPrefix("false", text), strings.HasPrefix("no", text):
		return false, true
	}
	return false, false
}

// OnOff spells a Boolean setting.
func OnOff(b bool) string {
	if b {
		return "on"
	}
	return "off"
}

type multiple struct {
	suffix string
	factor float64
}

// multiples lists the suffixes of each unit, largest first.
var multiples = func() map[string][]multiple {
	times := []multiple{{"d", 86_400e6}, {"h", 3600e6}, {"min", 60e6}, {"s", 1e6}, {"ms", 1e3}, {"us", 1}}
	sizes := []multiple{{"TB", 1 << 40}, {"GB", 1 << 30}, {"MB", 1 << 20}, {"kB", 1 << 10}, {"B", 1}}
	all := map[string][]multiple{}
	add := func(unit multiple, family []multiple) {
		for _, m := range family {
			all[unit.suffix] = append(all[unit.suffix], multiple{m.suffix, m.factor / unit.factor})
		}
	}
	for _, family := range [][]multiple{times, sizes} {
		for _, unit := range family {
			add(unit, family)
		}
	}
	add(multiple{"8kB", 8 << 10}, sizes)
	return all
}()

func parseQuantity(text, unit string) (int64, bool) {
	text = strings.TrimSpace(text)
	end := strings.LastIndexAny(text, "0123456789.") + 1
	f, err := strconv.ParseFloat(text[:end], 64)
	if suffix := strings.TrimSpace(text[end:]); suffix != "" {
		i := slices.IndexFunc(multiples[unit], func(m multiple) bool { return m.suffix == suffix })
		if i < 0 {
			return 0, false
		}
		f *= multiples[unit][i].factor
	}
	return int64(math.RoundToEven(f)), err == nil && math.Abs(f) <= math.MaxInt32
}

func formatQuantity(n int64, unit string) string {
	for _, m := range multiples[unit] {
		if count := float64(n) / m.factor; n > 0 && count == math.Trunc(count) {
			return strconv.FormatInt(int64(count), 10) + m.suffix
		}
	}
	return strconv.FormatInt(n, 10)
}

// splitNames reads a list of identifiers separated by commas.
func splitNames(text string) (names []string, ok bool) {
	for text = strings.TrimSpace(text); text != ""; {
		var name string
		if text[0] == '"' {
			for text != "" && text[0] == '"' {
				part, rest, closed := strings.Cut(text[1:], `"`)
				if !closed {
					return nil, false
				}
				name, text = name+`"`+part, rest
			}
			name = name[1:]
		} else {
			end := strings.IndexAny(text+",", ", \t\n")
			if end == 0 {
				return nil, false
			}
			name, text = strings.ToLower(text[:end]), text[end:]
		}
		names = append(names, name)
		text = strings.TrimSpace(text)
		rest, comma := strings.CutPrefix(text, ",")
		if text = strings.TrimSpace(rest); comma == (text == "") {
			return nil, false
		}
	}
	return names, true
}
