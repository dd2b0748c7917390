package sql_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sql"
)

// domain is a property's values, chosen so that different terms share a cell or
// lie at the edge of a comparison, and the SQL constants to compare them with.
type domain struct {
	property        string
	terms, operands []string
}

var domains = []domain{
	{"text",
		[]string{`"a"`, `"a"@en`, `"a"@EN`, `"a"^^:unit`, `"b"`, `""`, `"1"`, `1`, `01`, `1.0`, `true`, `:s1`, `"http://example.org/s1"`, `"é"`, `"x"^^xsd:integer`},
		[]string{`'a'`, `'b'`, `''`, `'1'`, `'01'`, `'1.0'`, `'true'`, `'http://example.org/s1'`, `'é'`, `'x'`, `'absent'`}},
	{"link",
		[]string{`:s0`, `:s1`, `:s2`, `:s3`, `:other`},
		[]string{`'http://example.org/s0'`, `'http://example.org/s1'`, `'http://example.org/other'`, `'_:b'`, `''`, `'"a"'`}},
	{"whole",
		[]string{`1`, `01`, `+1`, `"1"^^xsd:byte`, `-1`, `0`, `-0`, `2`, `9223372036854775807`, `"-9223372036854775808"^^xsd:long`},
		[]string{`1`, `0`, `-1`, `2`, `1.5`, `1.0`, `9223372036854775807`, `1e30`, `1::float8`}},
	{"exact",
		[]string{`1`, `1.0`, `1.50`, `1.5`, `-0.0`, `.1`, `100000000000000000000`, `0.10000000000000000001`},
		[]string{`1`, `1.5`, `0`, `0.1`, `1e20`, `'NaN'`, `'Infinity'`, `'-Infinity'`, `0.1::float8`}},
	{"approximate",
		[]string{`1`, `0.1`, `1e-1`, `"0.1"^^xsd:float`, `"16777217"^^xsd:float`, `9007199254740993`, `"-0"^^xsd:double`, `"NaN"^^xsd:double`,
			`"INF"^^xsd:float`, `"-INF"^^xsd:double`, `"1e39"^^xsd:float`, `"1e-50"^^xsd:float`},
		[]string{`0.1`, `0`, `1`, `16777217`, `9007199254740992`, `1e39`, `1e-50`, `'NaN'`, `'Infinity'`, `'-Infinity'`}},
	{"flag",
		[]string{`true`, `false`, `"1"^^xsd:boolean`, `"0"^^xsd:boolean`},
		[]string{`true`, `false`}},
	{"day",
		[]string{`"2020-01-01"^^xsd:date`, `"2020-01-01+14:00"^^xsd:date`, `"2020-01-01-14:00"^^xsd:date`, `"2020-01-02Z"^^xsd:date`, `"-0001-01-01"^^xsd:date`, `"12020-01-01"^^xsd:date`},
		[]string{`'2020-01-01'`, `'2020-01-02'`, `'2019-12-31'`, `'0002-01-01 BC'`, `'12020-01-01'`, `'infinity'`, `timestamp '2020-01-01 12:00'`}},
	{"clock",
		[]string{`"2020-01-01T00:00:00"^^xsd:dateTime`, `"2019-12-31T24:00:00"^^xsd:dateTime`, `"2020-01-01T00:00:00.0000009"^^xsd:dateTime`, `"2020-01-01T00:00:00.000001"^^xsd:dateTime`},
		[]string{`'2020-01-01'`, `'2020-01-01 00:00:00.000001'`, `'2019-12-31'`, `'-infinity'`, `date '2020-01-01'`}},
	{"instant",
		[]string{`"2020-01-01T00:00:00Z"^^xsd:dateTime`, `"2020-01-01T01:00:00+01:00"^^xsd:dateTimeStamp`, `"2020-01-01T00:00:00"^^xsd:dateTime`, `"2020-01-01T05:00:00"^^xsd:dateTime`},
		[]string{`'2020-01-01'`, `'2020-01-01 03:00Z'`, `'2020-01-01 06:00+01'`, `'infinity'`}},
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// randomData gives each of some subjects one value in most domains.
func randomData(r *rand.Rand, from, to int) string {
	var data strings.Builder
	for s := from; s < to; s++ {
		fmt.Fprintf(&data, "%s { :s%d a :Thing . ", pick(r, "", "", ":g"), s)
		for _, d := range domains {
			if s == 0 || r.IntN(4) > 0 {
				fmt.Fprintf(&data, ":s%d :%s %s . ", s, d.property, pick(r, d.terms...))
			}
		}
		data.WriteString("}\n")
	}
	return data.String()
}

func randomCondition(r *rand.Rand, column string, operands []string) string {
	if isText := slices.Contains(operands, `''`); isText && r.IntN(6) == 0 {
		return column + " LIKE " + pick(r, `'a%'`, `'1%'`, `'_%'`, `'http://example.org/s1%'`)
	}
	switch r.IntN(8) {
	case 0:
		return column + pick(r, " IS NOT NULL", " IS NULL")
	case 1:
		return fmt.Sprintf("%s IN (%s, %s, NULL)", column, pick(r, operands...), pick(r, operands...))
	case 2:
		return fmt.Sprintf("%s BETWEEN %s AND %s", column, pick(r, operands...), pick(r, operands...))
	}
	return column + pick(r, " = ", " = ", " < ", " <= ", " > ", " >= ") + pick(r, operands...)
}

// randomRelation returns a relation with a column s of subjects, a column v of
// the domain's values, and perhaps a third on which to put a condition.
func randomRelation(r *rand.Rand, d domain) (relation, extra string) {
	switch r.IntN(6) {
	case 0:
		return fmt.Sprintf("(SELECT id AS s, %s AS v, whole AS w FROM classes.thing)", d.property), randomCondition(r, "w", domains[2].operands)
	case 1:
		if d.property == "text" {
			column := pick(r, "kind", "language", "datatype", "graph", "predicate")
			return "(SELECT subject AS s, object AS v, * FROM quads)", randomCondition(r, column,
				[]string{`'iri'`, `'literal'`, `'en'`, `'EN'`, `'http://example.org/unit'`, `'http://example.org/g'`, `'http://example.org/text'`})
		}
	}
	return "sparql($$" + strings.ReplaceAll(pick(r,
		`SELECT ?s ?v { ?s P ?v }`,
		`SELECT ?s ?v { ?s P ?v ; ?p ?o }`,
		`SELECT DISTINCT ?s ?v { ?x P ?v ; :link ?s }`,
		`SELECT ?s ?v { ?s a :Thing OPTIONAL { ?s P ?v } }`,
		`SELECT ?s ?v { ?s a :Thing OPTIONAL { ?s P ?v } FILTER(!BOUND(?v)) }`,
		`SELECT ?s ?v { { ?s P ?v } UNION { ?s :link ?x } UNION { GRAPH ?g { ?s P ?v } } }`,
		`SELECT ?s ?v { ?s P ?v MINUS { ?s :link ?x . ?x P ?v } }`,
		`SELECT ?s ?v { ?s P ?v } ORDER BY ?s LIMIT 7 OFFSET 1`,
		`SELECT ?s ?v { ?s P ?x BIND(?x AS ?v) }`,
		`SELECT (MIN(?x) AS ?s) ?v { ?x P ?v } GROUP BY ?v`,
		`SELECT ?s ?v { ?s :link*/ P ?v }`,
	), " P ", " :"+d.property+" ") + "$$)", ""
}

func randomQuery(r *rand.Rand) string {
	d := pick(r, domains...)
	relation, extra := randomRelation(r, d)
	conditions := []string{"true"}
	if extra != "" && r.IntN(2) == 0 {
		conditions = append(conditions, extra)
	}
	for range r.IntN(3) {
		conditions = append(conditions, pick(r, randomCondition(r, "v", d.operands), randomCondition(r, "v", d.operands), randomCondition(r, "s", domains[1].operands)))
	}
	// Equal cells can differ in their text, as 1.5 and 1.50 do, so groups show only counts.
	return strings.ReplaceAll(pick(r,
		"SELECT s, v FROM R",
		"SELECT v FROM R",
		"SELECT count(*) FROM R",
		"SELECT count(v), count(DISTINCT v) FROM R",
		"SELECT count(*) FROM R GROUP BY v",
		"SELECT count(*) FROM (SELECT DISTINCT v FROM R) d",
		"SELECT count(*) FROM (SELECT * FROM R LIMIT 3 OFFSET 1) d",
		"SELECT a.s, b.s FROM (SELECT s, v FROM R) a JOIN "+relation+" b USING (v)",
		"SELECT a.s, (SELECT count(*) FROM "+relation+" b WHERE b.s = a.s) FROM (SELECT s FROM R) a",
	), "FROM R", "FROM "+relation+" t WHERE "+strings.Join(conditions, " AND "))
}

func TestPushdownKeepsTheAnswer(t *testing.T) {
	seeds, queries := 6, 250
	if os.Getenv("TPGWIRE_LONG") != "" {
		seeds = 200
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 0))
			f := newFixture(t, sql.Options{})
			pushed := f.session()
			plain := f.connect(sql.SessionOptions{Settings: map[string]string{"enable_pushdown": "off"}})
			pushed.load(randomData(r, 0, 20))
			if err := f.store.Compact(background); err != nil {
				t.Fatal(err)
			}
			pushed.load(randomData(r, 20, 20+10*(seed%3)))
			answered := 0
			for range queries {
				text := randomQuery(r)
				want, wantErr := plain.try(text)
				got, err := pushed.try(text)
				slices.Sort(want)
				slices.Sort(got)
				if !slices.Equal(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
					t.Errorf("%s\n got %q, %v\nwant %q, %v", text, got, err, want, wantErr)
				}
				if len(want) > 0 && want[0] != "0" {
					answered++
				}
			}
			if answered < queries/3 {
				t.Errorf("only %d of %d queries found anything", answered, queries)
			}
		})
	}
}
