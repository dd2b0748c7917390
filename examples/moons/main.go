// Moons loads a graph into memory and lists the large moons of a planet.
// From the top of the checkout:
//
//	go run ./examples/moons examples/planets.ttl Jupiter
package main

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/tpgwire/tpgwire/driver"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: moons FILE PLANET")
	}
	if err := run(context.Background(), os.Stdout, os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer, path, planet string) error {
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		return err
	}
	defer db.Close()

	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := driver.Load(ctx, db, file, driver.LoadOptions{}); err != nil {
		return err
	}

	// The prefix sol: comes from the file, and ?planet is bound to the parameter.
	rows, err := db.QueryContext(ctx, `
		SELECT moon, radius FROM sparql($$
			SELECT ?moon ?radius WHERE {
				[] sol:name ?moon ; sol:radiusKm ?radius ; sol:orbits [ sol:name ?planet ]
			}
		$$, planet => $1)
		WHERE radius > 500 ORDER BY radius DESC`, planet)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var moon string
		var radius float64
		if err := rows.Scan(&moon, &radius); err != nil {
			return err
		}
		fmt.Fprintf(out, "%-10s %6.1f km\n", moon, radius)
	}
	return rows.Err()
}
