package postgres

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/wire"
)

const base = "http://example.org/"

// table is a table in PostgreSQL, and in tpgwire a view over the instances
// of a class. The first column is the subject; an empty cell is NULL.
type table struct {
	name    string
	columns []column
	rows    [][]string
}

type column struct{ name, sqlType, xsdType string } // no xsdType for an IRI

func pick(r *rand.Rand, options ...string) string { return options[r.IntN(len(options))] }

// fixture returns the data. Its floats are short binary fractions, so that
// sums do not depend on the order of rows.
func fixture() []table {
	r := rand.New(rand.NewPCG(1, 2))
	id := func(kind string, i int) string { return fmt.Sprintf("%s%s/%d", base, kind, i) }
	sometimes := func(format string, args ...any) string {
		if r.IntN(7) == 0 {
			return ""
		}
		return fmt.Sprintf(format, args...)
	}
	moment := func() string {
		return fmt.Sprintf("202%d-%02d-%02dT%02d:%02d:00", 3+r.IntN(2), 1+r.IntN(12), 1+r.IntN(28), r.IntN(24), 15*r.IntN(4))
	}
	const people, cities, purchases = 40, 6, 90
	person := table{name: "person", columns: []column{
		{"id", "text", ""}, {"name", "text", "string"}, {"age", "bigint", "integer"}, {"score", "numeric", "decimal"},
		{"height", "float8", "double"}, {"active", "bool", "boolean"}, {"born", "date", "date"}, {"seen", "timestamptz", "dateTime"},
		{"city", "text", ""}, {"boss", "text", ""},
	}}
	for i := range people {
		boss := ""
		if i > 2 {
			boss = id("person", r.IntN(i))
		}
		person.rows = append(person.rows, []string{
			id("person", i), pick(r, "Ada", "Bo", "bo", "Chen", "Dara", "Émile", "Fay", "O'Neil", "Zoë", "50% off", "a_b", "Ada Mae", "42"),
			sometimes("%d", 18+r.IntN(30)), sometimes("%d.%02d", r.IntN(30)-8, 25*r.IntN(4)), sometimes("%g", 1.5+float64(r.IntN(32))/64),
			sometimes("%t", r.IntN(3) > 0), sometimes("%d-%02d-%02d", 1975+r.IntN(30), 1+r.IntN(12), 1+r.IntN(28)),
			sometimes("%s%s", moment(), pick(r, "Z", "+02:00", "-05:00")), sometimes("%s", id("city", r.IntN(cities-1))), boss,
		})
	}
	city := table{name: "city", columns: []column{{"id", "text", ""}, {"name", "text", "string"}, {"country", "text", "string"}, {"population", "bigint", "integer"}}}
	for i, row := range [cities][]string{
		{"Oslo", "NO", "700000"}, {"Bergen", "NO", "290000"}, {"Lyon", "FR", "520000"}, {"Nice", "FR", ""}, {"Kyoto", "JP", "1460000"}, {"Atlantis", "", "0"},
	} {
		city.rows = append(city.rows, append([]string{id("city", i)}, row...))
	}
	purchase := table{name: "purchase", columns: []column{
		{"id", "text", ""}, {"buyer", "text", ""}, {"item", "text", "string"}, {"quantity", "bigint", "integer"},
		{"price", "numeric", "decimal"}, {"placed", "timestamp", "dateTime"},
	}}
	for i := range purchases {
		purchase.rows = append(purchase.rows, []string{
			id("purchase", i), id("person", r.IntN(people-8)), pick(r, "tea", "rice", "soap", "ink", "lamp"),
			sometimes("%d", 1+r.IntN(6)), sometimes("%d.%02d", r.IntN(40), r.IntN(100)), moment(),
		})
	}
	knows := table{name: "knows", columns: []column{{"a", "text", ""}, {"b", "text", ""}}}
	for i := range 70 {
		knows.rows = append(knows.rows, []string{id("person", i%25), id("person", (i*7+i/25+1)%people)})
	}
	return []table{person, city, purchase, knows}
}

func (t table) declaration() string {
	var list []string
	for _, c := range t.columns {
		list = append(list, c.name+" "+c.sqlType)
	}
	return "(" + strings.Join(list, ", ") + ")"
}

// triple is a statement of the default graph, with its object's datatype if
// that is a literal.
type triple struct{ subject, predicate, object, datatype string }

const (
	rdfType = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
	xsd     = "http://www.w3.org/2001/XMLSchema#"
)

// graph returns a table's statements and the query that gives the table back.
func (t table) graph() (triples []triple, query string) {
	if t.name == "knows" {
		for _, row := range t.rows {
			triples = append(triples, triple{row[0], base + "knows", row[1], ""})
		}
		return triples, "SELECT ?a ?b { ?a <" + base + "knows> ?b }"
	}
	for _, row := range t.rows {
		triples = append(triples, triple{row[0], rdfType, base + t.name, ""})
	}
	variables, pattern := "?id", "?id a <"+base+t.name+"> ."
	for i, c := range t.columns[1:] {
		before, datatype := len(triples), ""
		if c.xsdType != "" {
			datatype = xsd + c.xsdType
		}
		for _, row := range t.rows {
			if row[i+1] != "" {
				triples = append(triples, triple{row[0], base + c.name, row[i+1], datatype})
			}
		}
		property := fmt.Sprintf("?id <%s%s> ?%[2]s .", base, c.name)
		if len(triples)-before < len(t.rows) {
			property = "OPTIONAL { " + property + " }"
		}
		variables, pattern = variables+" ?"+c.name, pattern+" "+property
	}
	return triples, "SELECT " + variables + " { " + pattern + " }"
}

// startEngine serves the fixture from tpgwire and returns the URL.
func startEngine(t *testing.T) string {
	t.Helper()
	db, err := sql.Open("tpgwire", ":memory:")
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	for _, table := range fixture() {
		triples, query := table.graph()
		var text strings.Builder
		for _, s := range triples {
			object := "<" + s.object + ">"
			if s.datatype != "" {
				object = strconv.Quote(s.object) + "^^<" + s.datatype + ">"
			}
			fmt.Fprintf(&text, "<%s> <%s> %s .\n", s.subject, s.predicate, object)
		}
		_, err := driver.Load(t.Context(), db, strings.NewReader(text.String()), driver.LoadOptions{})
		check(t, err)
		_, err = db.Exec(fmt.Sprintf("CREATE VIEW %s AS SELECT * FROM sparql($$%s$$) AS t%s", table.name, query, table.declaration()))
		check(t, err)
	}
	return serve(t, db)
}

func serve(t *testing.T, db *sql.DB) string {
	t.Helper()
	server, err := wire.NewServer(db, wire.Config{})
	check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	go func() { _ = server.Serve(listener) }() // it ends with ErrServerClosed
	t.Cleanup(func() { check(t, server.Shutdown(context.Background())) })
	return fmt.Sprintf("postgres://postgres@%s/postgres?sslmode=disable", listener.Addr())
}

func insert(into string, cells []string) string {
	var list []string
	for _, cell := range cells {
		if cell == "" {
			list = append(list, "NULL")
		} else {
			list = append(list, "'"+strings.ReplaceAll(cell, "'", "''")+"'")
		}
	}
	return "INSERT INTO " + into + " VALUES (" + strings.Join(list, ", ") + ");\n"
}

// startPostgreSQL serves the fixture from PostgreSQL, under the same names
// as tpgwire gives it, and returns the URL.
func startPostgreSQL(t *testing.T) string {
	t.Helper()
	var script strings.Builder
	script.WriteString(`CREATE SCHEMA stored; CREATE SCHEMA classes;
		CREATE TABLE quads (graph text, subject text, predicate text, object text, kind text, datatype text, language text);`)
	for _, table := range fixture() {
		fmt.Fprintf(&script, "CREATE TABLE stored.%s %s; CREATE VIEW %[1]s AS TABLE stored.%[1]s;\n",
			table.name, table.declaration())
		for _, row := range table.rows {
			script.WriteString(insert(table.name, row))
		}
		fmt.Fprintf(&script, "CREATE TABLE classes.%[1]s AS TABLE %[1]s;\n", table.name)
		triples, _ := table.graph()
		for _, s := range triples {
			kind := "literal"
			if s.datatype == "" {
				kind = "iri"
			}
			script.WriteString(insert("quads", []string{"", s.subject, s.predicate, s.object, kind, s.datatype, ""}))
		}
	}
	script.WriteString(`ALTER TABLE classes.city ADD PRIMARY KEY (id);
		ALTER TABLE classes.person ADD PRIMARY KEY (id), ADD FOREIGN KEY (boss) REFERENCES classes.person, ADD FOREIGN KEY (city) REFERENCES classes.city;
		ALTER TABLE classes.purchase ADD PRIMARY KEY (id), ADD FOREIGN KEY (buyer) REFERENCES classes.person;`)
	url := pgserver.StartTest(t, "jit=off").URL()
	_, err := connect(t, url).Exec(t.Context(), script.String()+"ANALYZE").ReadAll()
	check(t, err)
	return url
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
