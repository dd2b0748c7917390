package driver_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/tpgwire/tpgwire/driver"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	addCeres   = `SELECT sparql_update('INSERT DATA { <urn:ceres> <urn:name> "Ceres" }')`
	countCeres = `SELECT count(*) FROM quads WHERE object = 'Ceres'`
	// endless has more rows than any test has time for.
	endless = `SELECT * FROM sparql('SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r }')`
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dsn string) *sql.DB {
	t.Helper()
	db, err := sql.Open("tpgwire", dsn)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func planets(t testing.TB, dsn string) *sql.DB {
	t.Helper()
	db := open(t, dsn)
	file, err := os.Open("../examples/planets.ttl")
	must(t, err)
	defer file.Close()
	_, err = driver.Load(t.Context(), db, file, driver.LoadOptions{})
	must(t, err)
	return db
}

// querier is a sql.DB, Conn or Tx.
type querier interface {
	driver.Execer
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func exec(t *testing.T, q querier, query string, args ...any) {
	t.Helper()
	_, err := q.ExecContext(t.Context(), query, args...)
	must(t, err)
}

func wantValue[T comparable](t *testing.T, q querier, want T, query string, args ...any) {
	t.Helper()
	var got T
	if err := q.QueryRowContext(t.Context(), query, args...).Scan(&got); err != nil || got != want {
		t.Errorf("%s: got %#v, %v; want %#v", query, got, err, want)
	}
}

func wantCode(t *testing.T, err error, code string) {
	t.Helper()
	if failure, ok := errors.AsType[*driver.Error](err); !ok || failure.SQLState() != code {
		t.Errorf("got %v, want SQLSTATE %s", err, code)
	}
}

func TestCellsAndColumnTypes(t *testing.T) {
	rows, err := planets(t, ":memory:").Query(`
		SELECT *, 1.5::numeric(6,2) AS fixed, 'abc'::varchar(5) AS short FROM sparql($$
			SELECT ?planet ?n ?radius ?mass ?rings ?found ?launched ?none {
				?planet sol:position ?n ; sol:radiusKm ?radius ; sol:massKg ?mass ; sol:hasRings ?rings ; sol:discovered ?found .
				[] sol:visited ?planet ; sol:launched ?launched
			}
		$$, n => 7)`)
	must(t, err)
	defer rows.Close()
	types, err := rows.ColumnTypes()
	must(t, err)
	var described []string
	cells := make([]any, len(types))
	for i, c := range types {
		text := fmt.Sprint(c.Name(), " ", c.DatabaseTypeName(), " ", c.ScanType())
		if precision, scale, ok := c.DecimalSize(); ok {
			text += fmt.Sprintf("(%d,%d)", precision, scale)
		}
		if length, ok := c.Length(); ok && length != math.MaxInt64 {
			text += fmt.Sprintf("(%d)", length)
		}
		described, cells[i] = append(described, text), &cells[i]
	}
	if got, want := strings.Join(described, ", "), "planet TEXT string, n INT8 int64, radius NUMERIC string, mass FLOAT8 float64, "+
		"rings BOOL bool, found DATE time.Time, launched TIMESTAMPTZ time.Time, none TEXT string, fixed NUMERIC string(6,2), short VARCHAR string(5)"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}

	rows.Next()
	must(t, rows.Scan(append([]any(nil), cells...)...))
	want := []any{"http://example.org/solar-system/Uranus", int64(7), "25362.0", 8.681e25, true,
		time.Date(1781, 3, 13, 0, 0, 0, 0, time.UTC), time.Date(1977, 8, 20, 14, 29, 0, 0, time.UTC), nil, "1.50", "abc"}
	if !reflect.DeepEqual(cells, want) {
		t.Errorf("got  %#v\nwant %#v", cells, want)
	}
}

func TestWarningsReachTheCallback(t *testing.T) {
	var warnings []string
	connector, err := driver.NewConnector(driver.Config{Dir: ":memory:", OnWarning: func(message string) { warnings = append(warnings, message) }})
	must(t, err)
	db := sql.OpenDB(connector)
	defer db.Close()
	exec(t, db, `SELECT sparql_update('INSERT DATA { <e:job> <e:due> "2001-04-01"^^xsd:date, "2001-04-02"^^xsd:date }')`)
	exec(t, db, "DROP VIEW IF EXISTS nothing")
	const query = "SELECT count(*) FROM sparql('SELECT ?d { ?j <e:due> ?d FILTER(?d < ?end) }', \"end\" => $1::%s)"
	wantValue(t, db, int64(2), fmt.Sprintf(query, "date"), "2020-01-01")
	for range 2 {
		wantValue(t, db, int64(0), fmt.Sprintf(query, "timestamptz"), "2020-01-01")
	}
	if len(warnings) != 2 || !strings.Contains(warnings[1], "an xsd:date cannot be compared with an xsd:dateTime") {
		t.Errorf("%q", warnings)
	}
}

func TestArguments(t *testing.T) {
	db := planets(t, ":memory:")
	type name string
	for _, c := range []struct {
		arg  any
		want string
	}{
		{`"} DROP ALL`, `"\"} DROP ALL"`},
		{name("Io"), `"Io"`},
		{sql.NullString{String: "Io", Valid: true}, `"Io"`},
		{42, `"42"^^<http://www.w3.org/2001/XMLSchema#integer>`},
		{uint8(42), `"42"^^<http://www.w3.org/2001/XMLSchema#integer>`},
		{true, `"true"^^<http://www.w3.org/2001/XMLSchema#boolean>`},
		{time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC), `"2001-02-03T04:05:06Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>`},
		{driver.Term{Kind: driver.IRI, Value: "urn:io"}, `<urn:io>`},
		{&driver.Term{Kind: driver.Literal, Value: "01", Datatype: "urn:type"}, `"01"^^<urn:type>`},
	} {
		wantValue(t, db, c.want, `SELECT * FROM sparql_terms('SELECT ?y { BIND (?x AS ?y) }', x => $1)`, c.arg)
	}
	wantValue(t, db, 2, `SELECT count(*) FROM quads WHERE object = ANY($1)`, []string{"Io", "Rhea", `a "b", \`, "NULL"})
	wantValue(t, db, "1,*,3", `SELECT array_to_string($1::bigint[], ',', '*')`, []any{1, nil, 3})
	wantValue(t, db, 5, `SELECT * FROM sparql($1)`, `SELECT ?n { sol:Jupiter sol:position ?n }`)

	for _, arg := range []any{
		sql.Named("x", 1), struct{}{}, []struct{}{{}},
		driver.Term{Kind: driver.IRI, Value: "relative"}, driver.Term{Value: "no kind"},
		driver.Term{Kind: driver.Literal, Language: "not a tag"}, driver.Term{Kind: driver.IRI, Value: "urn:io", Language: "en"},
	} {
		if _, err := db.Exec(`SELECT * FROM sparql('SELECT ?x {}', x => $1)`, arg); err == nil {
			t.Errorf("%#v was accepted", arg)
		}
	}
	if _, err := db.Exec("SELECT $1, $2", 1); err == nil {
		t.Error("a missing argument was accepted")
	}
}

func TestParameterThatNeedsAnotherTypeLeavesTheRest(t *testing.T) {
	db := planets(t, ":memory:")
	const earth = ` FROM classes.planet WHERE name = 'Earth'`
	wantValue(t, db, "arth 4.5", `SELECT substr(name, $1) || ' ' || position * $2`+earth, 2, 1.5)
	wantValue(t, db, "6371.0", `SELECT round(radius_km, $1)`+earth+` AND position < $2`, 1, 3.4)
	wantValue(t, db, "2000-01-03 4294967297", `SELECT (date '2000-01-01' + $1) || ' ' || 1 + $2`, 2, 1<<32)
	wantValue(t, db, "0.12345678901234566", `SELECT round($1, $2)`, 0.12345678901234566, 17)
	wantValue(t, db, "arth", `SELECT substr(name, $1)`+earth, 2.0)
	_, err := db.Exec(`SELECT substr(name, $1)`+earth, 1.5)
	wantCode(t, err, "22P02")
}

func TestTermComparesAsItsCell(t *testing.T) {
	db := planets(t, ":memory:")
	wantValue(t, db, 3, `SELECT position FROM classes.planet WHERE name = $1 AND id = $2 AND position = $3`,
		driver.Term{Kind: driver.Literal, Value: "Earth", Language: "en"},
		driver.Term{Kind: driver.IRI, Value: "http://example.org/solar-system/Earth"},
		driver.Term{Kind: driver.Literal, Value: "03", Datatype: "http://www.w3.org/2001/XMLSchema#byte"})
	_, err := db.Exec(`SELECT 1 FROM classes.planet WHERE position = $1`, driver.Term{Kind: driver.IRI, Value: "urn:io"})
	wantCode(t, err, "22P02")
}

func TestTermsComeBackExactly(t *testing.T) {
	db := open(t, ":memory:")
	_, err := driver.Load(t.Context(), db, strings.NewReader(`_:b <urn:p> "82.79e6"^^<http://www.w3.org/2001/XMLSchema#integer> .`), driver.LoadOptions{})
	must(t, err)
	var blank, literal, unbound driver.Term
	must(t, db.QueryRow(`SELECT * FROM sparql_terms('SELECT ?s ?o ?none { ?s ?p ?o }')`).Scan(&blank, &literal, &unbound))
	want := driver.Term{Kind: driver.Literal, Value: "82.79e6", Datatype: "http://www.w3.org/2001/XMLSchema#integer"}
	if blank.Kind != driver.Blank || literal != want || unbound.Kind != driver.Unbound {
		t.Errorf("got %#v, %#v, %#v", blank, literal, unbound)
	}
	wantValue(t, db, want, `SELECT * FROM sparql_terms('SELECT ?o { ?s ?p ?o }', s => $1)`, blank)

	err = db.QueryRow(`SELECT * FROM sparql('SELECT ?p { ?s ?p ?o }')`).Scan(&literal)
	if err == nil || !strings.Contains(err.Error(), "sparql_terms") {
		t.Errorf("scanning a bare IRI: %v", err)
	}
}

func TestPreparedStatementFollowsTheData(t *testing.T) {
	db := open(t, ":memory:")
	exec(t, db, `SELECT sparql_update('INSERT DATA { <urn:a> <urn:size> 1 }')`)
	statement, err := db.Prepare(`SELECT * FROM sparql('SELECT ?size { ?s <urn:size> ?size }', s => iri($1))`)
	must(t, err)
	defer statement.Close()
	var before, after any
	must(t, statement.QueryRow("urn:a").Scan(&before))
	exec(t, db, `SELECT sparql_update('INSERT DATA { <urn:b> <urn:size> "large" }')`)
	must(t, statement.QueryRow("urn:a").Scan(&after))
	if before != int64(1) || after != "1" {
		t.Errorf("got %#v, then %#v", before, after)
	}
}

func TestRowsEndOnlyAtTheirEnd(t *testing.T) {
	db := open(t, ":memory:")
	const failing = `SELECT 1 / (5000 - n) FROM generate_series(1, 6000) n`
	rows, err := db.Query(failing)
	must(t, err)
	defer rows.Close()
	for rows.Next() {
	}
	wantCode(t, rows.Err(), "22012")
	_, err = db.Exec(failing)
	wantCode(t, err, "22012")
	_, err = db.Exec("COPY quads TO STDOUT")
	wantCode(t, err, "0A000")
}

// database/sql runs a statement again if it is told that the connection was bad.
func TestInterruptedStatementIsNotRepeated(t *testing.T) {
	db := open(t, ":memory:")
	_, err := db.Exec(`SELECT sparql_update('INSERT DATA { [] <urn:name> "Ceres" }'); COMMIT;
		SELECT pg_terminate_backend(pg_backend_pid()); SELECT pg_sleep(60)`)
	wantCode(t, err, "57P01")
	wantValue(t, db, 1, countCeres)
}

func TestContextStopsAQuery(t *testing.T) {
	db := planets(t, ":memory:")
	conn, err := db.Conn(t.Context())
	must(t, err)
	defer conn.Close()
	short, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := conn.ExecContext(short, endless); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	wantValue(t, conn, 1, "SELECT 1")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows, err := conn.QueryContext(ctx, endless)
	must(t, err)
	defer rows.Close()
	for rows.Next() {
		cancel()
	}
	if !errors.Is(rows.Err(), context.Canceled) {
		t.Errorf("got %v", rows.Err())
	}
}

func TestCellsOutliveTheirRows(t *testing.T) {
	db := planets(t, ":memory:")
	const query = `SELECT object, convert_to(object, 'UTF8') FROM quads`
	rows, err := db.Query(query)
	must(t, err)
	var kept, copies []string
	var raws []*rawCell
	for rows.Next() {
		text, raw := "", new(rawCell)
		must(t, rows.Scan(&text, raw))
		kept, raws, copies = append(kept, text), append(raws, raw), append(copies, strings.Clone(text))
	}
	must(t, rows.Err())

	again, err := db.Query(query + " ORDER BY 1 DESC")
	must(t, err)
	for again.Next() {
	}
	must(t, db.Close())
	for i, want := range copies {
		if kept[i] != want || string(raws[i].bytes) != want {
			t.Fatalf("row %d became %q and %q, want %q", i, kept[i], raws[i].bytes, want)
		}
	}
	if len(copies) == 0 {
		t.Error("no rows")
	}
}

// rawCell keeps the very bytes that the driver hands out.
type rawCell struct{ bytes []byte }

func (c *rawCell) Scan(src any) error {
	c.bytes = src.([]byte)
	return nil
}
