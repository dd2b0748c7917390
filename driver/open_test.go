package driver_test

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/store"
)

func TestMemoryIsSharedWithinOneDB(t *testing.T) {
	db := open(t, ":memory:")
	db.SetMaxIdleConns(0)
	exec(t, db, addCeres)
	wantValue(t, db, 1, countCeres)
	wantValue(t, open(t, ":memory:"), 0, countCeres)
}

func TestDataSourceNames(t *testing.T) {
	t.Chdir(t.TempDir())
	db := open(t, "new/my graph")
	exec(t, db, addCeres)
	must(t, db.Close())
	absolute, err := filepath.Abs("new/my%20graph")
	must(t, err)
	for _, dsn := range []string{"./new/my graph", "file:new/my%20graph?mode=rw", "file:///" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")} {
		wantValue(t, open(t, dsn), 1, countCeres)
	}
	wantValue(t, open(t, "file::memory:?union_default_graph=on"), "on", "SHOW union_default_graph")

	readOnly := open(t, "file:./new/my graph?mode=ro")
	wantValue(t, readOnly, 1, countCeres)
	_, err = readOnly.Exec(addCeres)
	wantCode(t, err, "25006")

	for dsn, want := range map[string]string{
		"":                       "name a folder",
		"file:x?mode=fast":       "mode must be ro or rw",
		"file:x?mode=ro&mode=rw": "given twice",
		"file://host/x":          "cannot name a host",
		"file::memory:?mode=ro":  "cannot be read-only",
		"file::memory:?comet=on": `"comet"`,
		"postgres://localhost/x": "PostgreSQL driver",
		"file:missing?mode=ro":   "missing",
	} {
		db, err := sql.Open("tpgwire", dsn)
		if err == nil {
			err = db.Ping()
			db.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", dsn, err, want)
		}
	}
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("bad names left folders behind: %v", entries)
	}
}

func wantUnlocked(t *testing.T, dir string) {
	t.Helper()
	st, err := store.Open(dir, store.Options{})
	must(t, err)
	must(t, st.Close())
}

func TestFolderOpenedTwice(t *testing.T) {
	dir := t.TempDir()
	first, second := open(t, dir), open(t, dir+"/../"+filepath.Base(dir))
	must(t, second.Ping())
	exec(t, first, addCeres)
	wantValue(t, second, 1, countCeres)
	must(t, first.Close())
	exec(t, second, `SELECT sparql_update('CLEAR ALL')`)
	must(t, second.Close())
	wantUnlocked(t, dir)
}

func TestRowsOutliveClose(t *testing.T) {
	dir := t.TempDir()
	db := planets(t, dir)
	rows, err := db.Query(`SELECT a.subject FROM quads a, generate_series(1, 100) WHERE a.object LIKE '%/Moon'`)
	must(t, err)
	must(t, db.Close())
	n := 0
	for rows.Next() {
		n++
	}
	if n != 1300 || rows.Err() != nil {
		t.Errorf("%d rows, %v", n, rows.Err())
	}
	wantUnlocked(t, dir)
}
