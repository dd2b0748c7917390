package function

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The results of functions are compared with PostgreSQL's in
// integration/postgres. These tests are about what it cannot tell.

func TestResolution(t *testing.T) {
	for written, want := range map[string]string{
		"round int4":            "[double precision] double precision",
		"round int4 int4":       "[numeric integer] numeric",
		"round float8 int4":     "42883",
		"length unknown":        "[text] integer",
		"sum unknown":           "42725",
		"array_agg varchar":     "[character varying] character varying[]",
		"unnest unknown":        "42804",
		"lag int4 int4 numeric": "[numeric integer numeric] numeric",
		"concat unknown date":   "[text date] text",
		"date_trunc text date":  "[text timestamp with time zone] timestamp with time zone",
		"make_interval int2":    "[integer] interval",
		"int8 numeric":          "[numeric] bigint",
		"= regclass unknown":    "[oid oid] boolean",
		"= varchar unknown":     "[text text] boolean",
		"= text int4":           "42883",
		"+ int8 float4":         "[double precision real] double precision",
		"+ date unknown":        "42725",
		"|| _int4 numeric":      "[numeric[] numeric] numeric[]",
		"< date timestamptz":    "[timestamp with time zone timestamp with time zone] boolean",
		"- timestamp timestamp": "[timestamp without time zone timestamp without time zone] interval",
	} {
		words := strings.Fields(written)
		site := Site{Name: words[0]}
		for _, name := range words[1:] {
			site.Args = append(site.Args, value.ByName(name))
		}
		call, err := Resolve(site)
		if operators[site.Name] != nil {
			call, err = ResolveOperator(site.Name, site.Args[0], site.Args[1])
		}
		got := string(sqlerr.CodeOf(err))
		if err == nil {
			got = fmt.Sprint(call.Args, " ", call.Result)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", written, got, want)
		}
	}
}

// extremes are awkward values of each type.
var extremes = map[*value.Type][]string{
	value.Bool:        {"t", "f"},
	value.Int2:        {"0", "-1", "-32768", "32767"},
	value.Int4:        {"0", "1", "-1", "3", "-2147483648", "2147483647"},
	value.Int8:        {"0", "-1", "2", "-9223372036854775808", "9223372036854775807"},
	value.Float4:      {"0", "-1.5", "3e38", "NaN"},
	value.Float8:      {"0", "0.5", "-1", "1e308", "5e-324", "NaN", "-Infinity"},
	value.Numeric:     {"0", "1", "-2.5", "1e-40", "1e40", "NaN", "Infinity"},
	value.Text:        {"", "é", "a b", "%", `\`, "(", "g", "day", "epoch", "UTC", "%*s", "FM9.9S", "9V9EEEE", "RN", "YYYY-MM-DD RM TZH", "-1", `"`},
	value.Bytea:       {"", `\xff00`},
	value.Date:        {"2024-02-29", "4714-11-24 BC", "5874897-12-31", "infinity"},
	value.Time:        {"00:00", "24:00"},
	value.TimeTZ:      {"24:00-15:59"},
	value.Timestamp:   {"2024-02-29", "4714-11-24 BC", "294276-12-31 23:59:59", "-infinity"},
	value.TimestampTZ: {"2024-02-29", "4714-11-24 BC", "294276-12-31 23:59:59", "infinity"},
	value.Interval:    {"0", "1 us", "-178000000 years", "2147483647 days 2562047788 hours"},
	value.JSON:        {"null", ` { "a" : [ ] } `, `[[],"\u0000"]`},
	value.JSONB:       {"null", "{}", `[1, {"a": "b"}]`},
	value.JSONPath:    {"$", "strict $.**.a[last].keyvalue()", `$[*] ? (@ like_regex "a" || $x > 1 / 0)`, "-$.datetime()"},
	value.Int4.Array:  {"{}", "{NULL,1}", "[-2:-1][1:1]={{1},{2}}", "{2147483647}"},
	value.Text.Array:  {"{}", "{a,NULL}", "{0,-1}"},
}

// TestExtremeArguments checks that no function panics, and that each failure
// has a SQLSTATE or is the memory limit's.
func TestExtremeArguments(t *testing.T) {
	all := slices.Clone(All())
	for _, overloads := range operators {
		all = append(all, overloads...)
	}
	standIns := map[*value.Type]*value.Type{
		value.Any: value.Text, value.AnyElement: value.Int4, value.AnyNonArray: value.Int4, value.AnyCompatible: value.Int4,
		value.AnyArray: value.Int4.Array, value.AnyCompatibleArray: value.Int4.Array,
	}
	for _, f := range all {
		types := slices.Clone(f.Args)
		for i, typ := range types {
			if standIns[typ] != nil {
				types[i] = standIns[typ]
			}
		}
		if f.Kind == Window || strings.HasPrefix(f.Name, "pg_sleep") || slices.ContainsFunc(types, func(t *value.Type) bool { return extremes[t] == nil }) {
			continue
		}
		call, err := instantiate(candidate{f: f, params: f.Args}, Site{Args: types})
		if strings.Contains(f.Name, "_populate_") {
			continue // it takes only a row type
		} else if err != nil {
			t.Fatal(err)
		}
		r := rand.New(rand.NewPCG(1, 1))
		for range min(1<<(4*len(types)), 200) {
			var args []value.Value
			var texts []string
			for _, typ := range types {
				s := extremes[typ][r.IntN(len(extremes[typ]))]
				v, err := value.ParseText(s, typ, nil)
				if err != nil {
					t.Fatal(err)
				}
				if !f.Strict && r.IntN(4) == 0 {
					v, s = value.Null, "NULL"
				}
				args, texts = append(args, v), append(texts, s)
			}
			if err := exercise(call, args); err != nil && sqlerr.CodeOf(err) == "" && !errors.As(err, new(*budget.ExceededError)) {
				t.Errorf("%s%v of %q: %v", f.Name, types, texts, err)
				break
			}
		}
	}
}

func exercise(call *Call, args []value.Value) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
	}()
	env := &Env{Context: budget.With(context.Background(), budget.New("test", 1<<20, nil))}
	var result value.Value
	switch call.Kind {
	case Scalar:
		result, err = call.Eval(env, args)
	case SetReturning:
		var rows Rows
		if rows, err = call.Open(env, args); err == nil {
			_, err = rows(make([]value.Value, 2))
		}
	default:
		accumulator := call.NewAccumulator()
		if call.Kind == OrderedSet {
			args = append(slices.Clip(args), value.NewInt(2))
		}
		if err = errors.Join(accumulator.Add(env, args), accumulator.Add(env, args)); err == nil {
			result, err = accumulator.Result(env)
		}
	}
	if err == nil && !result.IsNull() {
		value.AppendBinary(value.AppendText(nil, result, call.Result, nil), result, call.Result)
	}
	return err
}

func TestLargeResultsMeetTheMemoryLimit(t *testing.T) {
	text, n := value.NewText(strings.Repeat("x", 100_000)), value.NewInt(100_000_000)
	for name, args := range map[string][]value.Value{
		"repeat":                {box("x"), n},
		"lpad":                  {text, n},
		"replace":               {text, box("x"), box(strings.Repeat("y", 100))},
		"format":                {box("%*s"), n, text},
		"string_to_array":       {text, value.Null},
		"regexp_replace":        {text, box(".*"), box(strings.Repeat(`\&`, 100))},
		"regexp_split_to_array": {text, box("")},
		"regexp_matches":        {text, box("x"), box("g")},
	} {
		site := Site{Name: name}
		for _, v := range args {
			if site.Args = append(site.Args, value.Text); v == n {
				site.Args[len(site.Args)-1] = value.Int4
			}
		}
		call, err := Resolve(site)
		if err == nil {
			err = exercise(call, args)
		}
		if !errors.As(err, new(*budget.ExceededError)) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
