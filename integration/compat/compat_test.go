package compat

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/internal/store"
)

var create = flag.Bool("create", false, "write the store of the present format version, if testdata lacks it")

func run(t *testing.T, args ...string) string {
	t.Helper()
	out, err := product.Run(args...)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(out, "\r\n", "\n")
}

func query(t *testing.T, dir, text string) string {
	t.Helper()
	return run(t, "query", "--db", dir, "--format", "csv", text)
}

// write makes a store that has every kind of term, node and logged operation.
func write(t *testing.T, dir string) {
	// Dense and sparse sets of keys are stored in different forms.
	var numbers strings.Builder
	for i := range 7500 {
		fmt.Fprintf(&numbers, ":numbers :all %d .\n", i)
		if i%29 == 0 {
			fmt.Fprintf(&numbers, ":numbers :some %d .\n", i)
		}
	}
	if _, err := product.RunWithInput("@prefix : <http://example.org/> .\n"+numbers.String(), "load", "--db", dir, "testdata/terms.trig", "-"); err != nil {
		t.Fatal(err)
	}
	query(t, dir, `CREATE VIEW people AS SELECT name, born FROM sparql($$ SELECT * { ?who :name ?name ; :born ?born } $$)`)
	query(t, dir, `CREATE VIEW gone AS SELECT 1 AS one`)
	run(t, "compact", "--db", dir)
	query(t, dir, `DROP VIEW gone`)
	query(t, dir, `CREATE VIEW eldest AS SELECT name FROM people ORDER BY born LIMIT 1`)
	query(t, dir, `SELECT sparql_update($$ INSERT DATA { :grace :name "Grace" ; :born 1906 . GRAPH :logged { :a :b "c"@en } } $$)`)
	query(t, dir, `SELECT sparql_update($$ DELETE WHERE { :mary ?p ?o } ; CREATE GRAPH :empty ; CLEAR GRAPH :cleared ; DROP GRAPH :dropped $$)`)
	query(t, dir, `CREATE SCHEMA shop;
		CREATE TABLE shop.maker (id serial PRIMARY KEY, name text NOT NULL CHECK (name <> ''), since date DEFAULT 'infinity');
		CREATE UNIQUE INDEX ON shop.maker (lower(name));
		CREATE TABLE item (maker int REFERENCES shop.maker ON DELETE CASCADE, price numeric(5, 2), twice numeric GENERATED ALWAYS AS (2 * price) STORED);
		CREATE VIEW cheap AS SELECT * FROM item WHERE price < 5`)
	query(t, dir, `INSERT INTO shop.maker (name) VALUES ('Acme'), ('Bolt'); INSERT INTO item VALUES (1, 1.5), (2, 7)`)
}

// useTables tries each part of the definitions, and leaves the rows as they were.
func useTables(t *testing.T, dir string) {
	for text, want := range map[string]string{
		`SELECT * FROM cheap JOIN shop.maker ON id = maker`:                                       "maker,price,twice,id,name,since\n1,1.50,3.00,1,Acme,infinity\n",
		`SELECT (nextval('shop.maker_id_seq') > 2)::text AS goes_on`:                              "goes_on\ntrue\n",
		`SELECT * FROM sparql('SELECT ?m { ?i <urn:db:item#ref-maker> ?m } ORDER BY ?m') LIMIT 1`: "m\nurn:db:shop/maker/id=1\n",
	} {
		if got := query(t, dir, text); got != want {
			t.Errorf("%s\ngot:\n%swant:\n%s", text, got, want)
		}
	}
	for _, text := range []string{`INSERT INTO shop.maker (name) VALUES ('ACME')`, `INSERT INTO shop.maker (name) VALUES ('')`, `INSERT INTO item VALUES (99)`} {
		if _, err := product.Run("query", "--db", dir, text); err == nil || !strings.Contains(err.Error(), "violates") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

var answers = map[string]string{
	`SELECT * FROM people ORDER BY born`: "name,born\nCharles,1791\nAda,1815\nGrace,1906\n",
	`SELECT * FROM eldest`:               "name\nCharles\n",
	`SELECT table_name FROM information_schema.views WHERE table_schema = 'public' AND table_name > 'd' ORDER BY 1`: "table_name\neldest\npeople\n",
	`SELECT * FROM sparql($$ SELECT ?name { :ada :knows/:name ?name } ORDER BY ?name $$)`:                           "name\nCharles\nsomeone\n",
	`SELECT count(*), sum(n) FROM sparql($$ SELECT ?n { :numbers :some ?n ; :all ?n FILTER (?n >= 7000) } $$)`:      "count,sum\n17,123250\n",
	`SELECT substr(g, 20) AS g, n FROM sparql($$
		SELECT ?g (COUNT(?o) AS ?n) { GRAPH ?g {} OPTIONAL { GRAPH ?g { ?s ?p ?o } } } GROUP BY ?g
	$$) ORDER BY 1`: "g,n\ncleared,0\nempty,0\nlogged,1\nterms,39\n",
}

func TestStoreOfEachVersionOpens(t *testing.T) {
	newest := fmt.Sprintf("testdata/v%d", store.FormatVersion)
	if _, err := os.Stat(newest); *create && err != nil {
		write(t, newest)
	}
	fresh := t.TempDir()
	write(t, fresh)
	const terms = `SELECT * FROM sparql_terms($$ SELECT ?o { GRAPH :terms { ?s ?p ?o } } $$) ORDER BY 1`

	for version := 1; version <= store.FormatVersion; version++ {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(fmt.Sprintf("testdata/v%d", version))); err != nil {
			t.Fatal(err)
		}
		if logs, _ := filepath.Glob(filepath.Join(dir, "*.log")); len(logs) != 1 {
			t.Fatalf("version %d has the logs %q", version, logs)
		}
		// First with its log, then merged by today's code.
		for range 2 {
			run(t, "check", "--db", dir)
			for text, want := range answers {
				if got := query(t, dir, text); got != want {
					t.Errorf("version %d: %s\ngot:\n%swant:\n%s", version, text, got, want)
				}
			}
			if got, want := query(t, dir, terms), query(t, fresh, terms); got != want {
				t.Errorf("version %d has the terms\n%swant\n%s", version, got, want)
			}
			if version >= store.TablesFormat {
				useTables(t, dir)
			}
			run(t, "compact", "--db", dir)
		}
	}
}
