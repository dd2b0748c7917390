package driver_test

import (
	"database/sql"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/tpgwire/tpgwire/driver"
)

func begin(t *testing.T, db *sql.DB, options *sql.TxOptions) *sql.Tx {
	t.Helper()
	tx, err := db.BeginTx(t.Context(), options)
	must(t, err)
	t.Cleanup(func() { _ = tx.Rollback() }) // most have ended by then
	return tx
}

func TestTransactionsAreIsolated(t *testing.T) {
	db := open(t, ":memory:")
	writer, reader := begin(t, db, nil), begin(t, db, nil)
	result, err := writer.Exec(addCeres)
	must(t, err)
	if n, err := result.RowsAffected(); n != 1 || err != nil {
		t.Errorf("RowsAffected = %d, %v", n, err)
	}
	wantValue(t, writer, 1, countCeres)
	wantValue(t, reader, 0, countCeres)
	must(t, writer.Commit())
	wantValue(t, reader, 0, countCeres)
	wantValue(t, db, 1, countCeres)

	_, err = reader.Exec(`SELECT sparql_update('CLEAR ALL')`)
	wantCode(t, err, "40001")
	wantCode(t, reader.Commit(), "25P02")
}

func TestTxOptions(t *testing.T) {
	db := open(t, ":memory:")
	_, err := begin(t, db, &sql.TxOptions{ReadOnly: true, Isolation: sql.LevelReadCommitted}).Exec(addCeres)
	wantCode(t, err, "25006")
	_, err = db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelLinearizable})
	wantCode(t, err, "0A000")
}

func TestForgottenTransactionDoesNotReachTheNextUser(t *testing.T) {
	db := open(t, ":memory:")
	db.SetMaxOpenConns(1)
	conn, err := db.Conn(t.Context())
	must(t, err)
	exec(t, conn, "BEGIN")
	exec(t, conn, addCeres)
	must(t, conn.Close())
	wantValue(t, db, 0, countCeres)
}

func TestTerminatedConnectionIsReplaced(t *testing.T) {
	db := open(t, ":memory:")
	admin, err := db.Conn(t.Context())
	must(t, err)
	defer admin.Close()
	var pid int
	must(t, db.QueryRow("SELECT pg_backend_pid()").Scan(&pid))
	wantValue(t, admin, true, "SELECT pg_terminate_backend($1)", pid)
	wantValue(t, db, true, "SELECT pg_backend_pid() <> $1", pid)
}

func TestWritingWhileRowsAreOpen(t *testing.T) {
	tx := begin(t, planets(t, ":memory:"), nil)
	const moons = `SELECT * FROM sparql('SELECT ?moon { ?moon a sol:Moon }')`
	rows, err := tx.Query(moons)
	must(t, err)
	defer rows.Close()
	for rows.Next() {
		var moon string
		must(t, rows.Scan(&moon))
		exec(t, tx, `SELECT sparql_update('INSERT { ?twin a sol:Moon } WHERE {}', twin => iri($1))`, moon+"-twin")
	}
	must(t, rows.Err())
	wantValue(t, tx, 26, "SELECT count(*) FROM ("+moons+") m")
}

func TestLoadIsAllOrNothing(t *testing.T) {
	ctx, db := t.Context(), open(t, ":memory:")
	const ceres = "<urn:ceres> <urn:name> \"Ceres\" .\n"

	_, err := driver.Load(ctx, db, strings.NewReader(ceres+"<urn:a> oops .\n"), driver.LoadOptions{Format: "turtle"})
	if err == nil || !strings.Contains(err.Error(), "line 2, column 9") {
		t.Errorf("a syntax error: %v", err)
	}
	broken := errors.New("the reader broke")
	if _, err = driver.Load(ctx, db, io.MultiReader(strings.NewReader(ceres), iotest.ErrReader(broken)), driver.LoadOptions{}); !errors.Is(err, broken) {
		t.Errorf("a failing reader: %v", err)
	}
	tx := begin(t, db, nil)
	_, err = driver.Load(ctx, tx, strings.NewReader(ceres), driver.LoadOptions{})
	must(t, err)
	wantValue(t, tx, 1, countCeres)
	must(t, tx.Rollback())
	wantValue(t, db, 0, countCeres)
}

func TestLoadOptions(t *testing.T) {
	db := open(t, ":memory:")
	added, err := driver.Load(t.Context(), db, strings.NewReader("<ceres> <name> \"C\xe9r\xe8s\" .\n<a> oops .\n"),
		driver.LoadOptions{Format: "turtle", Graph: "urn:g", Base: "http://example.org/", Encoding: "latin1", Lenient: true})
	if added != 1 || err != nil {
		t.Errorf("added %d, %v", added, err)
	}
	wantValue(t, db, "urn:g http://example.org/ceres Cérès", `SELECT concat_ws(' ', graph, subject, object) FROM quads`)
}
