package sql_test

import (
	"database/sql/driver"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

const people = `
:alice a :Person ; :name "Alice" ; :age 34 ; :born "1990-05-01"^^xsd:date ; :height 1.70 .
:bob a :Person ; :name "Bob" ; :age 27 .
:carol a :Person ; :name "Carol"@en ; :age 41 .`

func peopleSession(t *testing.T) client {
	c := newFixture(t, sql.Options{}).session()
	c.load(people)
	return c
}

func TestGoValuesBindAsTerms(t *testing.T) {
	c := peopleSession(t)
	const xsd = "^^<http://www.w3.org/2001/XMLSchema#"
	for arg, want := range map[driver.Value]string{
		"7":      `"7"`,
		int64(7): `"7"` + xsd + "integer>",
		7.5:      `"7.5E0"` + xsd + "double>",
		true:     `"true"` + xsd + "boolean>",
		time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC): `"2020-01-02T03:04:05Z"` + xsd + "dateTime>",
		rdf.NewLangString("a\"", "en"):              `"a\""@en`,
		rdf.NewIRI("urn:x"):                         "<urn:x>",
		rdf.NewBlank("b"):                           "_:b",
		nil:                                         "",
	} {
		c.expect(want, `SELECT * FROM sparql_terms('SELECT ?x {}', x => $1)`, arg)
	}
}

func TestGoValuesTakeTheTypeOfTheirPlace(t *testing.T) {
	c := peopleSession(t)
	c.expect("Carol", `SELECT name FROM classes.person WHERE age > $1`, "40")
	c.expect("Carol", `SELECT name FROM classes.person WHERE age > $1`, 34.5)
	c.expect("Bob", `SELECT name FROM classes.person WHERE name = $1`, []byte("Bob"))
	c.expect("ob", `SELECT substr(name, $1) FROM sparql('SELECT ?name { [] :name ?name ; :age ?age }', age => $2)`, int64(2), int64(27))
	c.expectError(sqlerr.InvalidTextRepresentation, `SELECT name FROM classes.person WHERE age > $1`, "old")
	c.expectError(sqlerr.ProtocolViolation, `SELECT $1, $2`, "one")
}

func TestCellsAsGoValues(t *testing.T) {
	c := peopleSession(t)
	want := []driver.Value{"Alice", int64(34), time.Date(1990, 5, 1, 0, 0, 0, 0, time.UTC), "1.70", nil}
	const direct = `SELECT * FROM sparql('SELECT ?n ?a ?b ?h ?none { :alice :name ?n ; :age ?a ; :born ?b ; :height ?h }')`
	for _, text := range []string{direct, direct + " ORDER BY 1"} {
		r := must(c.Query(background, text, nil))
		got := make([]driver.Value, len(want))
		if !r.Next() || r.Values(got) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", text, got, r.Err())
		}
		r.Close()
	}
}

func TestQueryTextAsParameter(t *testing.T) {
	c := peopleSession(t)
	for range 2 {
		for i := range 20 {
			c.expect(fmt.Sprint(i), `SELECT * FROM sparql($1)`, fmt.Sprintf("SELECT (%d AS ?n) {}", i))
		}
		c.expect("t | Bob", `SELECT * FROM sparql($1) a, sparql($2, age => $3) b`, "ASK {}", "SELECT ?n { [] :name ?n ; :age ?age }", int64(27))
	}
	err := c.Prepare("", `SELECT * FROM sparql($1)`, nil)
	if expectCode(t, err, sqlerr.SyntaxError); !strings.Contains(err.Error(), "column list") {
		t.Errorf("the error does not ask for a column list: %v", err)
	}
}

func TestStatementsThatShareTheirSPARQL(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	c.load(`<x:a> <x:p> "1", "2" . <x:b> <x:p> "2" . <x:g> { <x:c> <x:p> "2" }`)
	const call = "SELECT count(*) FROM sparql($$ SELECT ?S ?o { ?S <x:p> ?o } $$"
	c.expect("3", call+")")
	c.expect("2", call+", s => iri('x:a'))")
	c.expect("1", call+", s => iri('x:b'))")
	c.expect("1", call+", o => '1')")
	c.expectError(sqlerr.UndefinedColumn, call+`, "s" => iri('x:a'))`)
	c.rows("SET union_default_graph = on")
	c.expect("4", call+")")
}

func TestDistantDatesMakeAColumnText(t *testing.T) {
	for literal, want := range map[string]string{
		`"-4712-01-01"^^xsd:date`:                        "date",
		`"-4713-01-01"^^xsd:date`:                        "text",
		`"294276-12-30T00:00:00-14:00"^^xsd:dateTime`:    "timestamp with time zone",
		`"294277-01-01T00:00:00"^^xsd:dateTime`:          "text",
		`"-13798000000-01-01T00:00:00Z"^^xsd:dateTime`:   "text",
		`"-13798000-01-01T00:00:00Z"^^xsd:dateTimeStamp`: "text",
	} {
		for _, where := range []string{"main", "delta"} {
			c := newFixture(t, sql.Options{}).session()
			if where == "main" {
				c.load("PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> <x:s> <x:p> " + literal + " .")
			} else {
				c.rows("SELECT sparql_update($1)", "INSERT DATA { <x:s> <x:p> "+literal+" }")
			}
			for _, query := range []string{"SELECT ?o { ?s <x:p> ?o }", "SELECT (MAX(?v) AS ?o) { ?s <x:p> ?v }", "SELECT (" + literal + " AS ?o) {}"} {
				c.expect(want, "SELECT pg_typeof(o)::text FROM sparql($1) WHERE o IS NOT NULL", query)
			}
		}
	}
}

func TestStatementFollowsTheData(t *testing.T) {
	c := peopleSession(t)
	const text = `SELECT * FROM sparql('SELECT ?age { :bob :age ?age }')`
	statement := must(c.Parse(text))
	expectCode(t, c.Prepare("p", text, nil), "")
	check := func(typeName string, wire sqlerr.Code) {
		t.Helper()
		r := must(statement.Query(background, nil))
		if got := r.Columns()[0].TypeName; got != typeName {
			t.Errorf("the column is %s, want %s", got, typeName)
		}
		r.Close()
		err := c.Bind("", "p", nil, nil, nil)
		if expectCode(t, err, wire); err == nil {
			must(readRows(c.Execute(background, "", 0)))
		}
		expectCode(t, c.Sync(), "")
	}
	check("int8", "")
	c.load(`:dave :age 58 .`)
	check("int8", "")
	c.load(`:erin :age "unknown" .`)
	check("text", sqlerr.FeatureNotSupported)
}

func TestParseReportsWhatNoArgumentCouldCure(t *testing.T) {
	c := peopleSession(t)
	for text, code := range map[string]sqlerr.Code{
		`SELECT * FROM nope WHERE a = $1`:           sqlerr.UndefinedTable,
		`SELECT * FROM sparql('SELECT', who => $1)`: sqlerr.SyntaxError,
		`SELECT $1 + $2`:                            "",
		`SELECT name FROM sparql($1)`:               "",
	} {
		_, err := c.Parse(text)
		expectCode(t, err, code)
	}
}

func TestOpenResultsKeepTheirSnapshots(t *testing.T) {
	c := peopleSession(t)
	const ages = `SELECT * FROM sparql('SELECT ?age { [] :age ?age } ORDER BY ?age')`
	first := must(c.Query(background, ages, nil))
	expectCode(t, c.Begin(false), "")
	c.rows(`SELECT sparql_update('DELETE WHERE { :bob ?p ?o }')`)
	second := must(c.Query(background, ages, nil))
	c.rows(`SELECT sparql_update('CLEAR ALL')`)
	expectCode(t, c.Commit(), "")
	if got := fmt.Sprint(must(readRows(first, nil)), must(readRows(second, nil))); got != "[27 34 41] [34 41]" {
		t.Errorf("got %s", got)
	}
}

func TestWriteCommitsBeforeItsRowsAreRead(t *testing.T) {
	f := newFixture(t, sql.Options{})
	r := must(f.session().Query(background, `SELECT sparql_update('INSERT { <urn:s> <urn:p> ?n } WHERE {}', n => n) FROM generate_series(1, 3) n`, nil))
	f.session().expect("3", `SELECT count(*) FROM quads`)
	if r.Close() != nil || r.RowsAffected() != 3 {
		t.Errorf("%d rows affected, %v", r.RowsAffected(), r.Err())
	}
}

func TestPortalResumes(t *testing.T) {
	c := peopleSession(t)
	step := func(portal string, limit int, want string) {
		t.Helper()
		r := must(c.Execute(background, portal, limit))
		got := fmt.Sprint(must(readRows(r, nil)), " ", string(r.AppendTag(nil)), " ", r.Suspended())
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	expectCode(t, c.Begin(false), "")
	expectCode(t, c.Prepare("", `SELECT * FROM generate_series(1, $1::int)`, nil), "")
	expectCode(t, c.Bind("p", "", nil, [][]byte{[]byte("8")}, nil), "")
	c.expect("1", "FETCH p")
	step("p", 2, "[2 3] SELECT 2 true")
	expectCode(t, c.Prepare("", `FETCH 3 FROM p`, nil), "")
	expectCode(t, c.Bind("f", "", nil, nil, nil), "")
	step("f", 2, "[4 5] FETCH 2 true")
	step("p", 0, "[7 8] SELECT 2 false")
	step("f", 2, "[6] FETCH 1 false")
	step("p", 0, "[] SELECT 0 false")
	expectCode(t, c.Commit(), "")
	_, err := c.Execute(background, "p", 0)
	expectCode(t, err, sqlerr.InvalidCursorName)
}

func TestPipelineIsOneTransaction(t *testing.T) {
	c := peopleSession(t)
	for _, text := range []string{`SELECT sparql_update('CLEAR ALL')`, `SELECT 1 / (SELECT count(*) FROM quads)`} {
		expectCode(t, c.Prepare("", text, nil), "")
		expectCode(t, c.Bind("", "", nil, nil, nil), "")
		if _, err := readRows(c.Execute(background, "", 0)); err != nil {
			expectCode(t, err, sqlerr.DivisionByZero)
		}
	}
	expectCode(t, c.Sync(), "")
	c.expect("3", `SELECT count(*) FROM classes.person`)
}

func TestChangedSettings(t *testing.T) {
	c := newFixture(t, sql.Options{}).connect(sql.SessionOptions{Settings: map[string]string{
		"options": `-c application_name=a\ b --statement-timeout=5s`, "datestyle": "ISO, DMY",
	}})
	all := fmt.Sprint(c.ChangedSettings())
	if !strings.Contains(all, "{application_name a b}") || !strings.Contains(all, "{DateStyle ISO, DMY}") {
		t.Errorf("at the start: %s", all)
	}
	c.expect("5s", "RESET ALL; SHOW statement_timeout")
	for _, step := range [][2]string{
		{"BEGIN; SET timezone = 'Europe/Oslo'; SET work_mem = '1GB'", "[{TimeZone Europe/Oslo}]"},
		{"SELECT 1", "[]"},
		{"ROLLBACK", "[{TimeZone UTC}]"},
	} {
		c.rows(step[0])
		if got := fmt.Sprint(c.ChangedSettings()); got != step[1] {
			t.Errorf("after %s: %s", step[0], got)
		}
	}
}

func TestOrderedSetsCountEqualValues(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	for expression, want := range map[string]string{
		"n % 8":                            "1 3 7 0",
		"n":                                "24999 49999 99999 0",
		"CASE WHEN n < 60000 THEN n END":   "14999 29999 59999 0",
		"least(n, 40000)":                  "24999 40000 40000 40000",
		"greatest(n, 40000)":               "40000 49999 99999 40000",
		"chr(ascii('a') + n % 10 / 3 % 3)": "a b c a",
	} {
		c.expect(want, `SELECT concat_ws(' ', array_to_string(percentile_disc('{0.25,0.5,1}'::float8[]) WITHIN GROUP (ORDER BY v), ' '),
			mode() WITHIN GROUP (ORDER BY v)) FROM (SELECT `+expression+` v FROM generate_series(0, 99999) n) t`)
	}
}
