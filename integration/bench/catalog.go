package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
)

const catalogClasses, catalogProperties = 1000, 9

// listings are what a tool asks first. Each has the number of its rows.
var listings = []struct {
	name, sql string
	rows      int
}{
	{"pg_class", `SELECT n.nspname, c.relname, pg_get_userbyid(c.relowner), d.description FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
		LEFT JOIN pg_description d ON d.objoid = c.oid AND d.objsubid = 0 WHERE c.relkind IN ('r', 'v') AND n.nspname = 'classes' ORDER BY 1, 2`, catalogClasses},
	{"tables", "SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = 'classes' ORDER BY 1", catalogClasses},
	{"columns of one", "SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = 'classes' AND table_name = 'c7'", 1 + catalogProperties},
	{"columns of all", "SELECT table_name, column_name, data_type FROM information_schema.columns WHERE table_schema = 'classes'", catalogClasses * (1 + catalogProperties)},
}

// benchCatalog times a new connection and one listing. The second column for tpgwire has
// a commit before each, after which it derives its class tables again.
func benchCatalog(s *setting) error {
	theirs, err := pgserver.Start("jit=off", "max_locks_per_transaction=256")
	if errors.Is(err, pgserver.ErrNotInstalled) {
		return fmt.Errorf("%w: %w", errNoPeer, err)
	} else if err != nil {
		return err
	}
	defer func() { _ = theirs.Stop() }()
	triples, tables := manyClasses()
	file := filepath.Join(s.dir, "classes.nt")
	if err := errors.Join(os.WriteFile(file, []byte(triples), 0o644), connectAndRun(theirs.URL(), tables+"ANALYZE", 0)); err != nil {
		return err
	}
	ours, err := product.Start(file)
	if err != nil {
		return err
	}
	defer ours.Kill()

	const format = "%-16s %12v %14v %7v %20v %7v\n"
	fmt.Printf(format, "listing", "tpgwire ms", "PostgreSQL ms", "ratio", "after a commit, ms", "ratio")
	commits := 0
	for _, l := range listings {
		own, other, err := measurePair(
			func() error { return connectAndRun(ours.URL(), l.sql, l.rows) },
			func() error { return connectAndRun(theirs.URL(), l.sql, l.rows) })
		if err != nil {
			return err
		}
		fresh, err := measure(func() error {
			commits++
			return connectAndRun(ours.URL(), fmt.Sprintf("SELECT sparql_update('INSERT DATA { <urn:s> <urn:p> %d }'); COMMIT; %s", commits, l.sql), l.rows)
		})
		if err != nil {
			return err
		}
		fixed := func(x float64) string { return fmt.Sprintf("%.2f", x) }
		fmt.Printf(format, l.name, fixed(milliseconds(own)), fixed(milliseconds(other)), fixed(own.Seconds()/other.Seconds()),
			fixed(milliseconds(fresh)), fixed(fresh.Seconds()/other.Seconds()))
	}
	return nil
}

// manyClasses returns N-Triples with ten instances of each class, and the SQL that makes the same tables.
func manyClasses() (triples, tables string) {
	var data, script strings.Builder
	script.WriteString("CREATE SCHEMA classes;")
	for class := range catalogClasses {
		fmt.Fprintf(&script, "CREATE TABLE classes.c%d (id text NOT NULL", class)
		for p := range catalogProperties {
			fmt.Fprintf(&script, ", p%d text", p)
		}
		fmt.Fprintf(&script, "); COMMENT ON TABLE classes.c%d IS 'http://example.org/c%[1]d';", class)
		for instance := range 10 {
			subject := fmt.Sprintf("<http://example.org/c%d/%d>", class, instance)
			fmt.Fprintf(&data, "%s <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.org/c%d> .\n", subject, class)
			for p := range catalogProperties {
				fmt.Fprintf(&data, "%s <http://example.org/p%d> \"%d\" .\n", subject, p, instance)
			}
		}
	}
	return data.String(), script.String()
}

// connectAndRun checks the number of rows of the last statement.
func connectAndRun(url, text string, rows int) error {
	ctx := context.Background()
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	results, err := conn.Exec(ctx, text).ReadAll()
	if err == nil && len(results[len(results)-1].Rows) != rows {
		err = fmt.Errorf("%d rows, want %d, of %.80s", len(results[len(results)-1].Rows), rows, text)
	}
	return err
}
