package main

import (
	"database/sql"
	"fmt"
	"os"

	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

func benchViews(s *setting) error {
	original, err := s.store()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp(s.dir, "views")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := os.CopyFS(dir, os.DirFS(original)); err != nil {
		return err
	}
	db, err := sql.Open("tpgwire", dir)
	if err != nil {
		return err
	}
	defer db.Close()

	const (
		country = wsdbm + "Country20"
		pattern = "?buyer <" + wsdbm + "makesPurchase> ?purchase ; <http://schema.org/nationality> ?country . " +
			"?purchase <" + wsdbm + "purchaseFor> ?product"
		selection = "SELECT ?buyer ?country ?product { "
	)
	if _, err := db.Exec("CREATE VIEW purchases AS SELECT * FROM sparql($$" + selection + pattern + "}$$)"); err != nil {
		return err
	}
	fmt.Printf("%-14s %8s %12s %12s %9s\n", "question", "rows", "view ms", "SPARQL ms", "cost")
	for _, c := range []struct{ name, view, sparql string }{
		{"limit", "SELECT * FROM purchases LIMIT 100", selection + pattern + "} LIMIT 100"},
		{"equality", "SELECT * FROM purchases WHERE country = '" + country + "'", selection + "VALUES ?country { <" + country + "> } " + pattern + "}"},
	} {
		q := workload.Query{Name: c.name, SPARQL: c.sparql}
		if err := q.Expect(db.Query(q.Statement())); err != nil {
			return err
		}
		view, err := timeQuery(db, c.view, q)
		if err != nil {
			return err
		}
		direct, err := timeQuery(db, q.Statement(), q)
		if err != nil {
			return err
		}
		fmt.Printf("%-14s %8d %12.4f %12.4f %9.2f\n", c.name, q.Rows, milliseconds(view), milliseconds(direct), float64(view)/float64(direct))
	}
	return nil
}
