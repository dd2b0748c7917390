package syntax

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

var options = Options{Prefixes: func(prefix string) (string, bool) { return "e:", prefix == "" }}

var translations = [][2]string{
	{`SELECT * { ?s :p ?o ; a [ :q 1 , -2.0 ] }`,
		`Project[?s ?o](BGP[?s <e:p> ?o . ?.2 <e:q> 1 . ?.2 <e:q> "-2.0"^^<xsd:decimal> . ?s <rdf:type> ?.2])`},
	{`select distinct $a {?a :p _:x FILTER(?a && ?b) _:x :p TRUE.} offset 2 limit 99999999999999999999`,
		`Slice[2 9223372036854775807](Distinct(Project[?a](Filter[?a, ?b](BGP[?a <e:p> ?.2 . ?.2 <e:p> "true"^^<xsd:boolean>]))))`},
	{`ASK { ?a :p ?b OPTIONAL { ?b :p ?c FILTER(?a) } ?c :p ?d }`,
		`Join(LeftJoin[?a](BGP[?a <e:p> ?b], BGP[?b <e:p> ?c]), BGP[?c <e:p> ?d])`},
	{`ASK { OPTIONAL { { ?b :p ?c FILTER(?a) } } }`, `LeftJoin(BGP, Filter[?a](BGP[?b <e:p> ?c]))`},
	{`ASK { {} UNION {} UNION { BIND(1 AS ?a) BIND(?a AS ?b) } MINUS { GRAPH ?g {} } }`,
		`Minus(Union(BGP, BGP, Extend[?a=1, ?b=?a](BGP)), Graph[?g](BGP))`},
	{`SELECT * { ?a ^(:p/:q*) ?b . ?b !(:p|^:q)|:r? ?c }`,
		`Project[?a ?b ?c](Join(BGP[?b <e:p> ?.2], Path[?.2 (<e:q>)* ?a], Path[?b ((!(<e:p>)|^(!(<e:q>)))|(<e:r>)?) ?c]))`},
	{`ASK { (1) :p () }`, `BGP[?.2 <rdf:first> 1 . ?.2 <rdf:rest> <rdf:nil> . ?.2 <e:p> <rdf:nil>]`},
	{`ASK { FILTER(?a -1*2 - 3 < -?b || !?c || ?d NOT IN (1, :f(2))) }`,
		`Filter[((((?a + (-1 * 2)) - 3) < -?b) || !?c || (?d NOT IN (1, <e:f>(2))))](BGP)`},
	{`SELECT ?k (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY (STR(?s) AS ?k) HAVING (COUNT(*) > ?o) ORDER BY DESC(?n) ?o VALUES ?k { UNDEF }`,
		`Project[?k ?n](OrderBy[DESC ?n, ?.3](Extend[?n=?.1](Join(Filter[(?.1 > ?.3)](Group[?k: ?.1=COUNT(*), ?.3=SAMPLE(?o)](Extend[?k=STR(?s)](BGP[?s <e:p> ?o]))), Values[?k: UNDEF]))))`},
	{`SELECT (SUM(RAND()) - SUM(RAND()) AS ?x) (GROUP_CONCAT(DISTINCT ?x) AS ?y) {}`,
		`Project[?x ?y](Extend[?x=(?.1 - ?.2), ?y=?.3](Group[: ?.1=SUM(RAND()), ?.2=SUM(RAND()), ?.3=GROUP_CONCAT(DISTINCT ?x; SEPARATOR=" ")](BGP)))`},
	{`SELECT * { { SELECT ?a { ?a :p ?b } } MINUS { ?c :p ?a } FILTER EXISTS { ?d :p ?a } }`,
		`Project[?a](Filter[EXISTS BGP[?d <e:p> ?a]](Minus(Project[?a](BGP[?a <e:p> ?b]), BGP[?c <e:p> ?a])))`},
	{"\uFEFFBASE <http://e/a/b> PREFIX : <c#> ASK { <../d> :e\\~f '''x\n'\\u0022'''@en } # end",
		`BGP[<http://e/d> <http://e/a/c#e~f> "x\n'\""@en]`},
	{`ASK { ?\u0061 \u003Ap "\\u0041" }`, `BGP[?a <e:p> "\\u0041"]`},
	{`CONSTRUCT WHERE { [] :p ?o } LIMIT 0`, `Slice[0 0](BGP[?.b1 <e:p> ?o])`},
}

var shorten = strings.NewReplacer("http://www.w3.org/2001/XMLSchema#", "xsd:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "rdf:")

func TestTranslation(t *testing.T) {
	for _, c := range translations {
		q, err := ParseQuery(c[0], options)
		if err != nil {
			t.Errorf("%s: %v", c[0], err)
		} else if got := shorten.Replace(algebra.FormatPattern(q.Pattern)); got != c[1] {
			t.Errorf("%s\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}

// A ¦ marks the position of the error.
var mistakes = [][2]string{
	{`SELECT * { ?s ¦foaf:name ?o }`, `the prefix "foaf:" is not declared`},
	{`SELECT * { ?s :p ¦}`, `expected an object, found "}"`},
	{`SELECT * { ?s :p ?o ¦?s :q ?o }`, `expected ".", ";" or ","`},
	{`SELECT * { ?s :p ?o¦`, `but the text ends`},
	{`SELECT * { ?s <http://e/a¦ b> ?o }`, `an IRI cannot contain ' '`},
	{`SELECT * { ?s :p ¦"a` + "\n" + `" }`, `not closed on its line`},
	{`SELECT * { ?s :p "C:¦\dir" }`, `no escape`},
	{"ASK { ?s :p \"é¦\xff\" }", `0xFF is not UTF-8`},
	{`ASK { ¦<< ?s :p ?o >> :q ?x }`, `triple terms`},
	{`ASK { ?s :p¦{1,2} ?o }`, `count in braces`},
	{`SELECT ?a¦, ?b {}`, `no commas`},
	{`SELECT ¦COUNT(*) {}`, `(expression AS ?name)`},
	{`SELECT ¦* {} GROUP BY ?a`, `cannot be used with grouping`},
	{`SELECT (1 + ¦?o AS ?x) { ?s :p ?o } GROUP BY ?s`, `?o must be in GROUP BY`},
	{`SELECT (1 AS ¦?s) { ?s :p ?o }`, `already in use`},
	{`ASK { ?s :p ?o OPTIONAL { ?s :q ?x } BIND(1 AS ¦?x) }`, `BIND cannot set ?x`},
	{`ASK { BIND(1 AS ?a) ?s :p ?o BIND(1 AS ¦?o) }`, `BIND cannot set ?o`},
	{`ASK { FILTER(¦SUM(?a)) }`, `SUM belongs in`},
	{`SELECT (MAX(¦MIN(?a)) AS ?b) {}`, `MIN belongs in`},
	{`ASK { FILTER(¦SUBSTR("a")) }`, `SUBSTR takes 2 or 3 argument(s), not 1`},
	{`ASK { FILTER(¦lower(?a)) }`, `there is no function lower`},
	{`ASK { _:a :p 1 { ¦_:a :p 2 } }`, `already used`},
	{`ASK { VALUES (?a ?b) { ¦(1) } }`, `1 value(s) for 2 variable(s)`},
	{`ASK {} LIMIT ¦-1`, `without a sign`},
	{`INSERT DATA { :a :p ¦?o }`, `INSERT DATA cannot have variables`},
	{`INSERT DATA { ¦<a> :p 1 }`, `relative IRI`},
	{`INSERT DATA { ¦1 :p 1 }`, `cannot be the subject`},
	{`DELETE { ¦[] :p 1 } WHERE {}`, `DELETE cannot have blank nodes`},
	{`CLEAR ALL ¦CLEAR ALL`, `expected ";"`},
}

func parseEither(text string) (err error) {
	if IsUpdate(text) {
		_, err = ParseUpdate(text, options)
	} else {
		_, err = ParseQuery(text, options)
	}
	return err
}

func TestErrors(t *testing.T) {
	for _, c := range mistakes {
		var e *Error
		if err := parseEither(strings.Replace(c[0], "¦", "", 1)); !errors.As(err, &e) ||
			e.Offset != strings.Index(c[0], "¦") || !strings.Contains(e.Message, c[1]) {
			t.Errorf("%s: %v", c[0], err)
		}
	}
	if err := parseEither("ASK\r\n{\r#\n'é' !!"); !strings.HasPrefix(err.Error(), "line 4, column 6: ") {
		t.Error(err)
	}
}

func TestUpdate(t *testing.T) {
	u, err := ParseUpdate(`WITH :g DELETE { ?s :p ?o GRAPH :h { ?s :p ?o } } INSERT { _:a :p _:a } WHERE {} ;
		PREFIX : <f:> DELETE WHERE { :a :p ?o GRAPH ?g { :a :q ?o } } ; MOVE SILENT DEFAULT TO :g ;`, options)
	if err != nil {
		t.Fatal(err)
	}
	with, where, move := u.Operations[0].(*algebra.Modify), u.Operations[1].(*algebra.Modify), u.Operations[2].(*algebra.Transfer)
	got := fmt.Sprint(with.With, with.Delete[0].Graph, with.Delete[1].Graph, with.Insert[0].Triple, algebra.FormatPattern(where.Where), *move)
	if want := `e:g<e:g> <e:h> _:b1 <e:p> _:b1Join(BGP[<f:a> <f:p> ?o], Graph[?g](BGP[<f:a> <f:q> ?o])){true 2  <f:g>}`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestBoundVariablesInData(t *testing.T) {
	options := Options{Prefixes: options.Prefixes, Bound: func(name string) bool { return name == "a" }}
	u, err := ParseUpdate(`INSERT DATA { GRAPH :g { :s :p 1, ?a, 2 } }; DELETE DATA { GRAPH ?a { :s :p 1 } }`, options)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, q := range append(u.Operations[0].(*algebra.Modify).Insert, u.Operations[1].(*algebra.Modify).Delete...) {
		got = append(got, q.Graph.String(), q.Object.String())
	}
	if strings.Join(got, " ") != "<e:g> 1 <e:g> ?a <e:g> 2 ?a 1" {
		t.Errorf("got %s", got)
	}
	if _, err := ParseUpdate(`INSERT DATA { :s :p ?b }`, options); err == nil {
		t.Error("a variable without a value passes")
	}
}

func TestServiceQueryStandsAlone(t *testing.T) {
	q, err := ParseQuery("BASE <http://e/> PREFIX x: <x/> PREFIX y: <y/> ASK { SERVICE <s> { <a> :p x:o # c\n } }", options)
	if err != nil {
		t.Fatal(err)
	}
	service := q.Pattern.(*algebra.Service)
	sent, err := ParseQuery(service.Query, Options{})
	if err != nil || algebra.FormatPattern(sent.Pattern) != "Project("+algebra.FormatPattern(service.Input)+")" {
		t.Errorf("%s: %v", service.Query, err)
	}
}

func TestDepthIsLimited(t *testing.T) {
	const n = 100_000
	chain := strings.Repeat("+?a", 600)
	for _, text := range []string{
		"ASK " + strings.Repeat("{", n),
		"ASK { FILTER" + strings.Repeat("(", n),
		"ASK { FILTER" + strings.Repeat(" EXISTS { FILTER", n),
		"ASK { FILTER(1" + strings.Repeat("+1", n),
		"ASK { FILTER(1" + strings.Repeat("*1", n),
		"ASK { FILTER((1" + chain + ")" + chain + ") }",
		"ASK { ?s " + strings.Repeat("(", n),
		"ASK { ?s :p " + strings.Repeat("(", n),
		"ASK { " + strings.Repeat("[ :p ", n),
		"ASK { " + strings.Repeat("OPTIONAL {} ", n),
	} {
		var e *Error
		if err := parseEither(text); !errors.As(err, &e) || !e.TooDeep {
			t.Errorf("%.30s: %v", text, err)
		}
	}
}

func TestPrefixesCannotMultiplyMemory(t *testing.T) {
	var e *Error
	text := "PREFIX p: <e:" + strings.Repeat("a", 1<<20) + "> ASK { VALUES ?a {" + strings.Repeat(" p:", 1<<20) + "} }"
	if err := parseEither(text); !errors.As(err, &e) || !e.TooLarge {
		t.Errorf("%.100v", err)
	}
}

func numbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

func largeTexts(n int) map[string]string {
	return map[string]string{
		"values":  "ASK { VALUES ?a {" + numbered(" :a%d", n) + "} }",
		"in":      "ASK { FILTER(?a IN (0" + numbered(",%d", n) + ")) }",
		"or":      "ASK { FILTER(false" + numbered("|| ?a + 1 = %d", n) + ") }",
		"union":   "ASK { {}" + numbered("UNION { ?a :p %d OPTIONAL {} }", n) + "}",
		"bind":    "SELECT * {" + numbered("BIND(1 AS ?a%d)", n) + "}",
		"columns": "SELECT " + numbered("(SUM(%[1]d) AS ?a%[1]d)", n) + "{}",
		"list":    "INSERT DATA { :a :p (" + numbered(" %d", n) + ") }",
		"graphs":  "ASK " + numbered("FROM :g%d ", n) + "{}",
		"literal": `INSERT DATA { :a :p "` + strings.Repeat(strings.Repeat("x", 334)+`\n`, n) + `" }`,
	}
}

func TestLargeInput(t *testing.T) {
	for name, text := range largeTexts(50_000) {
		if err := parseEither(text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// BenchmarkLargeInput shows the same throughput at both sizes.
func BenchmarkLargeInput(b *testing.B) {
	for _, n := range []int{5000, 50_000} {
		for name, text := range largeTexts(n) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					_ = parseEither(text)
				}
			})
		}
	}
}

func BenchmarkSmallQuery(b *testing.B) {
	const text = `SELECT ?name ?age WHERE { <http://example.org/alice> <http://xmlns.com/foaf/0.1/knows> ?friend .
		?friend <http://xmlns.com/foaf/0.1/name> ?name ; <http://xmlns.com/foaf/0.1/age> ?age }`
	b.ReportAllocs()
	for b.Loop() {
		_, _ = ParseQuery(text, options)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range append(translations, mistakes...) {
		f.Add(strings.Replace(c[0], "¦", "", 1))
	}
	f.Add(`LOAD SILENT :a INTO GRAPH :g; DROP NAMED; CREATE GRAPH :g; COPY :g TO DEFAULT; WITH :g INSERT { GRAPH ?g { [] a () } } USING NAMED :g WHERE {}`)
	f.Add(`DESCRIBE * FROM :g { SERVICE SILENT ?e { ?s :p+ 1e3 FILTER REGEX(?s, "a"^^:t) } }`)
	f.Fuzz(func(t *testing.T, text string) {
		var e *Error
		if err := parseEither(text); err != nil {
			if !errors.As(err, &e) || e.Offset > len(text) || e.Line < 1 || e.Column < 1 || e.Message == "" {
				t.Fatalf("a malformed error: %#v", err)
			}
		} else if q, err := ParseQuery(text, options); err == nil {
			checkTree(t, q.Pattern)
		}
	})
}

// checkTree holds a pattern to what package algebra promises.
func checkTree(t *testing.T, p algebra.Pattern) {
	algebra.FormatPattern(p)
	switch p := p.(type) {
	case *algebra.Join:
		for _, operand := range p.Operands {
			if _, nested := operand.(*algebra.Join); nested || len(p.Operands) < 2 || algebra.FormatPattern(operand) == "BGP" {
				t.Fatalf("%s is not simplified", algebra.FormatPattern(p))
			}
		}
	case *algebra.Extend:
		scope := scopeOf(p.Input)
		for _, b := range p.Bindings {
			if scope[b.Var] {
				t.Fatalf("?%s is bound twice", b.Var)
			}
			scope[b.Var] = true
		}
	}
	for _, input := range algebra.Inputs(p) {
		checkTree(t, input)
	}
}

func TestLargeTreeIsChargedAndInterrupted(t *testing.T) {
	text := "ASK { ?s ?p 0" + strings.Repeat(", 1", 50_000) + " }"
	memory := budget.New("a query", 1<<20, nil)
	_, err := ParseQuery(text, Options{Context: budget.With(t.Context(), memory)})
	if _, ok := errors.AsType[*budget.ExceededError](err); !ok || memory.Used() != 0 {
		t.Errorf("got %v, with %d bytes still charged", err, memory.Used())
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := ParseQuery(text, Options{Context: ctx}); err != nil {
		t.Error(err)
	}
	cancel()
	if _, err := ParseQuery(text, Options{Context: ctx}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
