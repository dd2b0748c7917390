// Package settings defines the run-time parameters of SET and SHOW.
//
// A set of [Values] is immutable, so a transaction or a savepoint restores its
// settings by keeping a pointer.
package settings

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unique"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/charset"
)

// A session may invent parameters with a dot in their name, within these bounds.
const (
	maxCustom      = 1000
	maxValueLength = 1 << 20
)

// Values holds a value for every parameter, and those that the engine acts on
// in parsed form too.
type Values struct {
	Format value.Format
	// SearchPath lists schema names, without $user: no user has a schema.
	SearchPath []string
	// Languages lists language ranges in lower case, with commas between them.
	Languages       string
	ApplicationName string
	// BaseIRI starts the IRIs of new tables.
	BaseIRI string
	// Encoding is that of a client on the wire.
	Encoding *charset.Charset
	// Quiet is the lowest severity that the client hears, of Notice and Warning.
	Quiet Severity

	UnionDefaultGraph, Optimizer, Pushdown bool
	// Transaction holds the modes that a new transaction starts with.
	Transaction Modes

	StatementTimeout, LockTimeout, IdleInTransactionTimeout, IdleSessionTimeout time.Duration

	// PlanKey is equal for two Values under which a statement has the same plan.
	PlanKey unique.Handle[string]

	text map[string]string // by lower-case name; what differs from the built-in default
}

// Severity orders the messages that are not errors.
type Severity uint8

// The severities.
const (
	Notice Severity = iota
	Warning
	Error
)

// Modes are the properties of a transaction.
type Modes struct {
	Isolation            string
	ReadOnly, Deferrable bool
}

// Defaults returns the built-in values.
func Defaults() *Values { return defaults }

var defaults = func() *Values {
	v := &Values{text: map[string]string{}}
	for _, p := range parameters {
		if p.apply != nil {
			if _, err := p.apply(v, p.Default); err != nil {
				panic(err)
			}
		}
	}
	v.PlanKey = v.planKey()
	return v
}()

func (v *Values) planKey() unique.Handle[string] {
	var key strings.Builder
	for _, p := range parameters {
		if p.planned {
			key.WriteString(v.Of(p))
			key.WriteByte(0)
		}
	}
	return unique.Make(key.String())
}

// Of returns the value of p as SHOW gives it.
func (v *Values) Of(p *Parameter) string {
	if text, ok := v.text[p.key]; ok {
		return text
	}
	return p.Default
}

// Get returns the value of a parameter as SHOW gives it.
func (v *Values) Get(name string) (string, error) {
	if p := Lookup(name); p != nil {
		return v.Of(p), nil
	}
	if text, ok := v.text[strings.ToLower(name)]; ok {
		return text, nil
	}
	return "", errUnknown(name)
}

// With returns the values after SET name = text.
func (v *Values) With(name, text string) (*Values, error) {
	p := Lookup(name)
	switch {
	case len(name)+len(text) > maxValueLength:
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "a parameter's value is limited to %d bytes", maxValueLength)
	case p == nil:
		return v.withCustom(strings.ToLower(name), text)
	case p.Fixed:
		return nil, sqlerr.New(sqlerr.CantChangeRuntimeParam, `parameter "%s" cannot be changed`, p.Name)
	}
	next := *v
	text, err := p.Normalize(text)
	if err == nil && p.apply != nil {
		text, err = p.apply(&next, text)
	}
	if err != nil {
		return nil, err
	}
	if text == v.Of(p) {
		return v, nil
	}
	next.put(p.key, text)
	if p.planned {
		next.PlanKey = next.planKey()
	}
	return &next, nil
}

// Fix returns the values with the parameters that describe the session, and that
// SET cannot change, filled in.
func (v *Values) Fix(facts map[string]string) *Values {
	next := *v
	next.text = maps.Clone(v.text)
	maps.Copy(next.text, facts)
	return &next
}

func (v *Values) withCustom(name, text string) (*Values, error) {
	if !strings.Contains(name, ".") {
		return nil, errUnknown(name)
	}
	if _, known := v.text[name]; !known && len(v.text) >= len(parameters)+maxCustom {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "a session is limited to %d parameters of its own", maxCustom)
	}
	next := *v
	next.put(name, text)
	return &next, nil
}

func (v *Values) put(key, text string) {
	v.text = maps.Clone(v.text)
	v.text[key] = text
}

// WithStartup applies a client's startup parameters. The one called options
// holds more of them, as the command-line switches -c name=value and --name=value.
func (v *Values) WithStartup(startup map[string]string) (*Values, error) {
	pairs, err := splitOptions(startup["options"])
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(startup)) {
		if name != "options" {
			pairs = append(pairs, [2]string{name, startup[name]})
		}
	}
	for _, pair := range pairs {
		if v, err = v.With(pair[0], pair[1]); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func splitOptions(options string) ([][2]string, error) {
	// A backslash protects a space or another backslash.
	protect := strings.NewReplacer(`\\`, `\`, `\ `, "\x00")
	var pairs [][2]string
	for word := range strings.FieldsSeq(protect.Replace(options)) {
		if word == "-c" {
			continue
		}
		word = strings.ReplaceAll(word, "\x00", " ")
		name, text, ok := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(word, "--"), "-c"), "=")
		if !ok {
			return nil, sqlerr.New(sqlerr.SyntaxError, "invalid command-line argument for server process: %s", word)
		}
		pairs = append(pairs, [2]string{strings.ReplaceAll(name, "-", "_"), text})
	}
	return pairs, nil
}

func errUnknown(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `unrecognized configuration parameter "%s"`, name)
}

func errInvalid(name, text string, hint ...any) error {
	err := sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, name, text)
	err.Hint = fmt.Sprint(hint...)
	return err
}
