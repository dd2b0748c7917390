package pgserver

import (
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

func TestServesWithTheGivenSettings(t *testing.T) {
	conn, err := pgconn.Connect(t.Context(), StartTest(t, "work_mem=5MB").URL())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	const query = `SELECT concat_ws(' ', current_setting('work_mem'), current_setting('lc_collate'), current_setting('server_version_num')::int / 10000)`
	results, err := conn.Exec(t.Context(), query).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if got := string(results[0].Rows[0][0]); got != "5MB C 15" {
		t.Errorf("got %q", got)
	}
}
