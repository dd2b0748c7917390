package tables

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// client runs one of PostgreSQL's programs.
func client(t *testing.T, input io.Reader, name string, args ...string) []byte {
	t.Helper()
	path, err := pgserver.Program(name)
	check(t, err)
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), path, args...)
	cmd.Stdin, cmd.Stderr = input, &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%.2000s", name, err, &stderr)
	}
	return output
}

func restore(t *testing.T, url string, dump io.Reader) {
	t.Helper()
	client(t, dump, "psql", "-X", "-q", "-v", "ON_ERROR_STOP=1", url)
}

func chinook(t *testing.T, server *pgserver.Server) {
	file, err := os.Open(testenv.Data(t, "sql/chinook.sql.gz"))
	check(t, err)
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	check(t, err)
	dump, err := io.ReadAll(unpacked)
	check(t, err)
	first, second, original := serve(t).url, serve(t).url, emptyDatabase(t, server)
	restore(t, first, bytes.NewReader(dump))
	restore(t, original, bytes.NewReader(dump))

	queries := []string{
		"SELECT g.name, count(*), sum(l.unit_price * quantity) FROM invoice_line l JOIN track USING (track_id) JOIN genre g USING (genre_id) GROUP BY 1",
		"SELECT e.last_name, boss.last_name FROM employee e LEFT JOIN employee boss ON boss.employee_id = e.reports_to",
		"SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace",
		"SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
		"SELECT sequencename, last_value FROM pg_sequences",
	}
	for table := range strings.FieldsSeq("album artist customer employee genre invoice invoice_line media_type playlist playlist_track track") {
		queries = append(queries, "TABLE "+table)
	}
	oracle := connect(t, original)
	compare := func(t *testing.T, url string) {
		t.Helper()
		conn := connect(t, url)
		for _, q := range queries {
			if got, want := ask(t, conn, q), ask(t, oracle, q); got != want || want.message != "" {
				t.Errorf("%s\n got %.1000v\nwant %.1000v", q, got, want)
			}
		}
	}
	compare(t, first)

	walked := ask(t, connect(t, first), `SELECT * FROM sparql($$ SELECT ?name (COUNT(*) AS ?count) {
		?line <urn:db:invoice_line#ref-track_id>/<urn:db:track#ref-album_id>/<urn:db:album#ref-artist_id>/<urn:db:artist#name> ?name } GROUP BY ?name $$)`)
	joined := ask(t, oracle, `SELECT artist.name::text, count(*) FROM invoice_line JOIN track USING (track_id) JOIN album USING (album_id) JOIN artist USING (artist_id) GROUP BY 1`)
	if walked != joined {
		t.Errorf("SPARQL gives %.500v\nwant %.500v", walked, joined)
	}

	ours := client(t, nil, "pg_dump", "--no-owner", "--no-privileges", "--exclude-schema=classes", "--exclude-table=quads", "--exclude-table=prefixes", first)
	t.Run("into_postgresql", func(t *testing.T) {
		url := emptyDatabase(t, server)
		restore(t, url, bytes.NewReader(ours))
		compare(t, url)
	})
	restore(t, second, bytes.NewReader(ours))
	compare(t, second)
	const graph = "SELECT count(*), md5(string_agg(quads::text, ' ' ORDER BY quads::text)) FROM quads"
	if got, want := ask(t, connect(t, second), graph), ask(t, connect(t, first), graph); got != want || got.message != "" {
		t.Errorf("the second store has the graph %v, want %v", got, want)
	}
}
