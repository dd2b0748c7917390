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
	// Unit is "ms", "kB" or empty.
	Unit string
	// Fixed parameters cannot be set. Reported ones are sent to the client when they change.
	Fixed, Reported bool
	// List tells that SET takes several values, and Names that these are identifiers.
	List, Names bool

	key      string // Name in lower case
	choices  []string
	min, max int64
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
		if n < p.min || n > p.max {
			return "", sqlerr.New(sqlerr.InvalidParameterValue, `%s is outside the valid range for parameter "%s" (%d .. %d)`,
				strings.TrimSpace(strconv.FormatInt(n, 10)+" "+p.Unit), p.Name, p.min, p.max)
		}
		return formatQuantity(n, p.Unit), nil
	case Real:
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return "", errInvalid(p.Name, text)
		}
		return strconv.FormatFloat(f, 'g', -1, 64), nil
	}
	return text, nil
}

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
var multiples = map[string][]multiple{
	"ms": {{"d", 86_400_000}, {"h", 3_600_000}, {"min", 60_000}, {"s", 1000}, {"ms", 1}, {"us", 0.001}},
	"kB": {{"TB", 1 << 30}, {"GB", 1 << 20}, {"MB", 1 << 10}, {"kB", 1}, {"B", 1.0 / 1024}},
}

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
		if factor := int64(m.factor); n > 0 && n%factor == 0 {
			return strconv.FormatInt(n/factor, 10) + m.suffix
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
