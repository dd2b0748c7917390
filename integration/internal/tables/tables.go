// Package tables keeps relational data in DuckDB, and gives the same rows to
// tpgwire as RDF and to PostgreSQL as tables.
package tables

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"

	_ "github.com/duckdb/duckdb-go/v2" // the "duckdb" driver
)

// DB is a DuckDB that divides integers and sorts NULLs as PostgreSQL does.
type DB struct{ *sql.DB }

const settings = "?autoinstall_known_extensions=false&integer_division=true&default_null_order=nulls_last_on_asc_first_on_desc"

// Open opens a file, which it creates if missing, or an empty database in memory for "".
func Open(path string) (DB, error) {
	db, err := sql.Open("duckdb", path+settings)
	return DB{db}, err
}

// OpenReadOnly opens a file that other processes may be reading.
func OpenReadOnly(path string) (DB, error) {
	db, err := sql.Open("duckdb", path+settings+"&access_mode=read_only")
	return DB{db}, err
}

// OpenCopy copies a file's tables into memory, where they are not compressed.
func OpenCopy(path string) (DB, error) {
	db, err := Open("")
	if err != nil {
		return db, err
	}
	_, err = db.Exec("ATTACH " + quote(path) + " AS original (READ_ONLY); COPY FROM DATABASE original TO memory; DETACH original; ANALYZE")
	if err != nil {
		return db, errors.Join(err, db.Close())
	}
	return db, nil
}

type table struct {
	name    string
	columns []column
}

type column struct{ name, kind string }

// list reads the tables from a catalog, DuckDB's or tpgwire's.
func list(db *sql.DB, schema string) (tables []table, err error) {
	rows, err := db.Query(`SELECT table_name, column_name, upper(data_type) FROM information_schema.columns
		WHERE table_schema = ` + quote(schema) + ` ORDER BY table_name, ordinal_position`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var name string
		var c column
		if err := rows.Scan(&name, &c.name, &c.kind); err != nil {
			return nil, err
		}
		if len(tables) == 0 || tables[len(tables)-1].name != name {
			tables = append(tables, table{name: name})
		}
		last := &tables[len(tables)-1]
		last.columns = append(last.columns, c)
	}
	return tables, rows.Err()
}

// definition is a CREATE TABLE that both DuckDB and PostgreSQL take.
func (t table) definition() string {
	var columns []string
	for _, c := range t.columns {
		if c.kind == "DOUBLE" {
			c.kind = "DOUBLE PRECISION"
		}
		columns = append(columns, fmt.Sprintf("%q %s", c.name, c.kind))
	}
	return fmt.Sprintf("CREATE TABLE %q (%s)", t.name, strings.Join(columns, ", "))
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
