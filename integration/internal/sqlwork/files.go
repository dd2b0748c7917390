package sqlwork

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/tables"
)

// Files is a folder with the same data as a store and as a DuckDB file.
type Files string

// Store is the store's folder.
func (f Files) Store() string { return filepath.Join(string(f), "store") }

// Tables is DuckDB's file.
func (f Files) Tables() string { return filepath.Join(string(f), "tables.duckdb") }

// Open opens the store with the class tables on the search path. It is read-only,
// so that nothing is merged. A queryMemory of 0 is the default.
func (f Files) Open(queryMemory int64) (*sql.DB, error) {
	connector, err := driver.NewConnector(driver.Config{
		Dir: f.Store(), ReadOnly: true, QueryMemory: queryMemory, Settings: map[string]string{"search_path": "classes"},
	})
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(connector)
	if err := db.Ping(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Prepare returns the workload's data in dir, and makes it if it is missing.
func (w Workload) Prepare(dir string) (Files, error) { return prepare(dir, w.Name, w.create) }

// prepare renames the folder last, so that an interrupted run leaves nothing to mistake for it.
func prepare(dir, name string, create func(Files) error) (Files, error) {
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err == nil {
		return Files(path), nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp(dir, name+".tmp")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(scratch)
	if err := create(Files(scratch)); err != nil {
		return "", fmt.Errorf("making %s: %w", name, err)
	}
	return Files(path), os.Rename(scratch, path)
}

// generated is a workload whose tables come from a script for DuckDB.
func generated(vocabulary string, scale float64, script string) Workload {
	create := func(f Files) (err error) {
		db, err := tables.Open(f.Tables())
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, db.Close()) }()
		if _, err := db.Exec(script + "; ANALYZE; CHECKPOINT"); err != nil {
			return err
		}
		triples, err := os.MkdirTemp(string(f), "triples")
		if err != nil {
			return err
		}
		defer os.RemoveAll(triples)
		if err := db.WriteRDF(vocabulary, triples); err != nil {
			return err
		}
		return product.Load(f.Store(), triples)
	}
	return Workload{Name: fmt.Sprintf("%s-%g", vocabulary, scale), vocabulary: vocabulary, create: create}
}
