package expr

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
)

// solution is an Env whose slots are its indexes.
type solution []Value

func (s solution) Value(slot int) Value { return s[slot] }
func (s solution) Bound(slot int) bool  { return !s[slot].IsZero() }
func (s solution) Exists(int) bool      { return true }

func parseExpr(text string) algebra.Expr {
	q, err := syntax.ParseQuery("BASE <http://base/> PREFIX xsd: <"+rdf.XSDNamespace+"> ASK { BIND("+text+" AS ?result) }", syntax.Options{})
	if err != nil {
		panic(text + ": " + err.Error())
	}
	return q.Pattern.(*algebra.Extend).Bindings[0].Expr
}

// bound is a program with its variables. ?u is unbound and ?b a blank node.
type bound struct {
	*Program
	context *Context
	values  map[algebra.Var]Value
}

// bind compiles e, after turning its constants into variables if lift is set,
// so that nothing is folded.
func bind(e algebra.Expr, lift bool) bound {
	b := bound{values: map[algebra.Var]Value{"b": FromTerm(rdf.NewBlank("b"))}}
	if lift {
		algebra.WalkExpr(e, func(e algebra.Expr) {
			if call, ok := e.(*algebra.Call); ok {
				for i, arg := range call.Args {
					if c, ok := arg.(*algebra.Constant); ok {
						name := algebra.Var(c.Term.String())
						call.Args[i], b.values[name] = name, FromKey(c.Term.Key())
					}
				}
			}
		})
	}
	var env solution
	program, err := Compile(e, Scope{Slot: func(v algebra.Var) int {
		env = append(env, b.values[v])
		return len(env) - 1
	}})
	if err != nil {
		panic(err)
	}
	b.Program, b.context = program, &Context{Env: env}
	return b
}

func valueOf(text string) Value {
	b := bind(parseExpr(text), false)
	return b.Eval(b.context)
}

func TestExpressions(t *testing.T) {
	script, err := os.ReadFile("testdata/expressions.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(script)) {
		text, expected, ok := strings.Cut(strings.TrimSpace(line), " => ")
		if !ok {
			continue
		}
		var want rdf.Term
		if expected != "error" {
			want = parseExpr(expected).(*algebra.Constant).Term
		}
		for _, lift := range []bool{false, true} {
			e := parseExpr(text)
			b := bind(e, lift)
			got := b.Eval(b.context)
			if got.Term() != want || b.Test(b.context) != (got.truth() == yes) || b.context.Err() != nil {
				t.Errorf("%s = %s, %v; want %s", text, got.Term(), b.context.Err(), expected)
			}
			if types := TypesOf(e, func(v algebra.Var) Types { return b.values[v].Type() }); got.Type()&^types != 0 {
				t.Errorf("%s has type %b, outside the inferred %b", text, got.Type(), types)
			}
		}
	}
}

var samples = strings.Fields(`?u ?b <e:a> <e:b> 0 01 1 1.0 1e0 0.1 0.1e0 "0.1"^^xsd:float -0e0 "1"^^xsd:byte
	9007199254740992 9007199254740993 9007199254740992e0 -9223372036854775808 9223372036854775808 16777217 "16777216"^^xsd:float
	"NaN"^^xsd:double "INF"^^xsd:float true false "" "a" "1" "b"@en "a"@en "a"@EN "a"@fr "a"^^<e:t> "b"^^<e:t> "a"^^xsd:integer
	"2020-01-01"^^xsd:date "2020-01-01Z"^^xsd:date "2020-01-03Z"^^xsd:date "2020-01-01T00:00:00"^^xsd:dateTime
	"2020-01-01T00:00:00Z"^^xsd:dateTimeStamp "2020-01-01T00:00:00" "2020"^^xsd:gYear "01:00:00"^^xsd:time
	"P1M"^^xsd:duration "P1D"^^xsd:dayTimeDuration "PT24H"^^xsd:duration`)

func sampleValues() (values []Value) {
	for _, text := range samples {
		values = append(values, valueOf(text))
	}
	return values
}

func TestOrderIsTotalAndExtendsLess(t *testing.T) {
	values := sampleValues()
	for i, a := range values {
		for j, b := range values {
			if Compare(a, b) != -Compare(b, a) || Holds(algebra.Less, a, b) && Compare(a, b) >= 0 {
				t.Errorf("%s and %s", samples[i], samples[j])
			}
			for k, c := range values {
				if Compare(a, b) <= 0 && Compare(b, c) <= 0 && Compare(a, c) > 0 {
					t.Errorf("%s, %s and %s form a cycle", samples[i], samples[j], samples[k])
				}
			}
		}
	}
}

func TestLongListsAgreeWithDisjunction(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		list := rapid.SliceOfN(rapid.SampledFrom(samples), 5, 20).Draw(t, "list")
		for _, needle := range samples {
			in := valueOf(needle + " IN (" + strings.Join(list, ", ") + ")")
			or := valueOf(needle + " = " + strings.Join(list, " || "+needle+" = "))
			if in != or {
				t.Fatalf("for %s, IN gives %s and || gives %s", needle, in.Term(), or.Term())
			}
		}
	})
}

// Every function meets every pair of samples: none may panic, give an
// ill-typed term or leave its inferred types.
func TestInferredTypesHold(t *testing.T) {
	var calls []algebra.Call
	for f := algebra.Or; f < algebra.FuncCount; f++ {
		calls = append(calls, algebra.Call{Func: f})
	}
	for _, name := range strings.Fields("string boolean double float decimal integer long unsignedLong date dateTime dateTimeStamp time gYear duration") {
		calls = append(calls, algebra.Call{Func: algebra.Named, IRI: rdf.XSDNamespace + name})
	}
	values := sampleValues()
	for _, call := range calls {
		least, most := call.Func.Arity()
		if call.Args = []algebra.Expr{algebra.Var("0"), algebra.Var("1"), algebra.Var("0")}[:min(max(least, 2), most)]; call.IRI != "" {
			call.Args = call.Args[:1]
		}
		program, err := Compile(&call, Scope{Slot: func(v algebra.Var) int { return int(v[0] - '0') }})
		if err != nil {
			t.Fatal(err)
		}
		for _, a := range values {
			for _, b := range values {
				env := solution{a, b}
				got := program.Eval(&Context{Env: env})
				types := TypesOf(&call, func(v algebra.Var) Types { return env[v[0]-'0'].Type() })
				if reread := FromTerm(got.Term()); got.Type()&^types != 0 || reread.Type() != got.Type() || Compare(reread, got) != 0 {
					t.Fatalf("%s of %s, %s gives %s, inferred %b", algebra.FormatExpr(&call), a.Term(), b.Term(), got.Term(), types)
				}
			}
		}
	}
}

func TestAggregates(t *testing.T) {
	for _, c := range []struct {
		f           algebra.AggregateFunc
		input, want string
	}{
		{algebra.Count, "1 ?u ?b", "4"},
		{algebra.Sum, "", "0"},
		{algebra.Sum, "9223372036854775807 0.25", "18446744073709551614.5"},
		{algebra.Sum, "1 ?u", "?u"},
		{algebra.Sum, `1 "1"`, "?u"},
		{algebra.Avg, "", "0"},
		{algebra.Avg, "1 2", "1.5"},
		{algebra.Avg, "1 2e0", "1.5E0"},
		{algebra.Min, "", "?u"},
		{algebra.Min, "2 1 01 1.5", "01"},
		{algebra.Min, "1 ?u", "?u"},
		{algebra.Max, "?u <e:a> 2e0 10", "10"},
		{algebra.Sample, "?u 01", "01"},
		{algebra.GroupConcat, "", `""`},
		{algebra.GroupConcat, `"" "a"@en <e:a>`, `"--a-a-e:a-e:a"`},
		{algebra.GroupConcat, "1 ?b", "?u"},
	} {
		var a Accumulator
		var ctx Context
		of := &algebra.Aggregate{Func: c.f, Expr: algebra.Var("x"), Separator: "-"}
		var types Types
		for _, text := range strings.Fields(c.input) {
			a.Add(&ctx, of, valueOf(text), 2)
			types |= valueOf(text).Type()
		}
		got := a.Result(&ctx, of)
		if got.Term() != valueOf(c.want).Term() || got.Type()&^AggregateTypes(of, func(algebra.Var) Types { return types }) != 0 {
			t.Errorf("%s of twice %s = %s", c.f, c.input, got.Term())
		}
	}
}

func TestLimitsEndTheQuery(t *testing.T) {
	var limit *LimitError
	for _, text := range []string{
		strings.Repeat("9", 60_000) + " * " + strings.Repeat("9", 60_000),
		`REGEX("a", "a{2000}")`,
	} {
		if b := bind(parseExpr(text), false); b.Test(b.context) || !errors.As(b.context.Err(), &limit) {
			t.Errorf("%.20s: %v", text, b.context.Err())
		}
	}
	var ctx Context
	if new(Accumulator).Add(&ctx, &algebra.Aggregate{Func: algebra.GroupConcat}, Int(1), 1<<40); !errors.As(ctx.Err(), &limit) {
		t.Errorf("GROUP_CONCAT: %v", ctx.Err())
	}
	var unknown *UnknownFunctionError
	if _, err := Compile(parseExpr("<e:f>(1)"), Scope{}); !errors.As(err, &unknown) {
		t.Errorf("an unknown function: %v", err)
	}
}

func TestLongStringsAreChargedAndInterruptible(t *testing.T) {
	long := `"` + strings.Repeat("a", 100_000) + `"`
	for _, call := range []string{"UCASE(%s)", `CONCAT(%s, "b")`, `REPLACE(%s, "a", "b")`, "ENCODE_FOR_URI(%s)"} {
		b := bind(parseExpr(fmt.Sprintf(call, long)), false)
		if !b.Test(b.context) {
			t.Errorf("%s fails: %v", call, b.context.Err())
		}
		var exceeded *budget.ExceededError
		b.context.Query = budget.With(t.Context(), budget.New("test", 50_000, nil))
		if b.Test(b.context) || !errors.As(b.context.Err(), &exceeded) {
			t.Errorf("%s beyond the budget: %v", call, b.context.Err())
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	b := bind(parseExpr("MD5("+long+")"), true)
	if b.context.Query = cancelled; b.Test(b.context) || !errors.Is(b.context.Err(), context.Canceled) {
		t.Errorf("after cancelling: %v", b.context.Err())
	}
}

var commonFilters = []string{
	`1.5 * 20 + 3 > 4`,
	`xsd:integer("123") / 2 < 1e3`,
	`CONTAINS(LCASE(STR(<e:Alice>)), "ali") && LANGMATCHES(LANG("a"@en), "en")`,
	`CONCAT("a", STR(1 + 1), SUBSTR("abc", 2)) = "a2bc"`,
	`REGEX("Alice", "^al", "i")`,
	`YEAR("2020-01-01T00:00:00Z"^^xsd:dateTime) IN (2019, 2020)`,
}

func TestCommonFiltersAllocateNothing(t *testing.T) {
	for _, text := range commonFilters {
		b := bind(parseExpr(text), true)
		// The race detector makes pools drop items at random, so the best run counts.
		n := 1.0
		for try := 0; try < 20 && n != 0; try++ {
			n = testing.AllocsPerRun(1, func() { b.Test(b.context) })
		}
		if n != 0 || !b.Test(b.context) {
			t.Errorf("%s: %v allocations", text, n)
		}
	}
}

func BenchmarkFilters(b *testing.B) {
	for _, text := range commonFilters {
		b.Run(text[:8], func(b *testing.B) {
			filter := bind(parseExpr(text), true)
			for b.Loop() {
				filter.Test(filter.context)
			}
		})
	}
}
