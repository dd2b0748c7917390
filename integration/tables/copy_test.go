package tables

import (
	"bytes"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
)

// copyBothWays sends PostgreSQL's rows of every type to a store, and the store's back, in each format.
func copyBothWays(t *testing.T, server *pgserver.Server) {
	ours, oracle := connect(t, serve(t).url), connect(t, emptyDatabase(t, server))
	statements := statementsOf(t, "testdata/types.sql")
	ask(t, ours, statements[0])
	for _, statement := range statements {
		if statement == statements[0] || strings.HasPrefix(statement, "INSERT INTO v ") {
			ask(t, oracle, statement)
		}
	}
	want := ask(t, oracle, "TABLE v")
	for _, format := range []string{"text", "csv", "binary"} {
		for _, way := range [][2]*pgconn.PgConn{{oracle, ours}, {ours, oracle}} {
			var data bytes.Buffer
			_, err := way[0].CopyTo(t.Context(), &data, "COPY v TO STDOUT (FORMAT "+format+")")
			check(t, err)
			ask(t, way[1], "TRUNCATE v")
			tag, err := way[1].CopyFrom(t.Context(), &data, "COPY v FROM STDIN (FORMAT "+format+")")
			check(t, err)
			if got := ask(t, way[1], "TABLE v"); got != want || tag.RowsAffected() < 30 {
				t.Fatalf("%s, %s\n got %v\nwant %v", format, tag, got, want)
			}
		}
	}
}
