package driver_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/tpgwire/tpgwire/driver"
)

const moons = `
@prefix : <http://example.org/> .
:Io     :name "Io"     ; :orbits :Jupiter ; :radius 1821.6 .
:Europa :name "Europa" ; :orbits :Jupiter ; :radius 1560.8 .
:Titan  :name "Titan"  ; :orbits :Saturn  ; :radius 2574.7 .
`

func Example() {
	ctx := context.Background()
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	if _, err := driver.Load(ctx, db, strings.NewReader(moons), driver.LoadOptions{}); err != nil {
		log.Fatal(err)
	}

	rows, err := db.QueryContext(ctx, `
		SELECT name, radius FROM sparql($$
			SELECT ?name ?radius { [] :name ?name ; :radius ?radius ; :orbits ?planet }
		$$, planet => iri($1)) ORDER BY radius`, "http://example.org/Jupiter")
	if err != nil {
		log.Fatal(err)
	}
	defer rows.Close()
	for rows.Next() {
		var name string
		var radius float64
		if err := rows.Scan(&name, &radius); err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, radius)
	}
	if err := rows.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Europa 1560.8
	// Io 1821.6
}

func ExampleNewConnector() {
	connector, err := driver.NewConnector(driver.Config{
		Dir:         ":memory:",
		QueryMemory: 256 << 20,
		Settings:    map[string]string{"statement_timeout": "30s"},
	})
	if err != nil {
		log.Fatal(err)
	}
	db := sql.OpenDB(connector)
	defer db.Close()

	var timeout string
	if err := db.QueryRow("SHOW statement_timeout").Scan(&timeout); err != nil {
		log.Fatal(err)
	}
	fmt.Println(timeout)
	// Output: 30s
}

// One transaction replaces a graph, so readers see the old or the new one.
func ExampleLoad() {
	ctx := context.Background()
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := tx.ExecContext(ctx, `SELECT sparql_update('DROP SILENT GRAPH <urn:moons>')`); err != nil {
		log.Fatal(err)
	}
	added, err := driver.Load(ctx, tx, strings.NewReader(moons), driver.LoadOptions{Format: "turtle", Graph: "urn:moons"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(added, tx.Commit())
	// Output: 9 <nil>
}

func ExampleTerm() {
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	label := driver.Term{Kind: driver.Literal, Value: "Erde", Language: "de"}
	if _, err := db.Exec(`SELECT sparql_update('INSERT { <urn:earth> rdfs:label ?label } WHERE {}', label => $1)`, label); err != nil {
		log.Fatal(err)
	}
	var subject, object driver.Term
	if err := db.QueryRow(`SELECT * FROM sparql_terms('SELECT ?s ?o { ?s rdfs:label ?o }')`).Scan(&subject, &object); err != nil {
		log.Fatal(err)
	}
	fmt.Println(subject, object, object.Language)
	// Output: <urn:earth> "Erde"@de de
}

func ExampleError() {
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	_, err = db.Exec("SELECT * FROM comets")
	if failure, ok := errors.AsType[*driver.Error](err); ok {
		fmt.Println(failure.Code, failure.Position, failure.Message)
	}
	// Output: 42P01 15 relation "comets" does not exist
}
