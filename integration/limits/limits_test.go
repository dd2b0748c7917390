package limits

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/product"
)

func connect(t *testing.T, server *product.Server) *pgconn.PgConn {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), server.URL())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

func run(t *testing.T, conn *pgconn.PgConn, sql string) error {
	return conn.Exec(t.Context(), sql).Close()
}

func mustRun(t *testing.T, conn *pgconn.PgConn, sql string) {
	t.Helper()
	if err := run(t, conn, sql); err != nil {
		t.Fatalf("%.100s: %v", sql, err)
	}
}

// expectLimit checks an error's code, and that its message names the limit.
func expectLimit(t *testing.T, err error, code, limit string) {
	t.Helper()
	e, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || e.Code != code || !strings.Contains(e.Message, limit) {
		t.Errorf("got %.300v, want error %s that mentions %q", err, code, limit)
	}
}

func nested(open, middle, closing string) string {
	const depth = 100_000
	return strings.Repeat(open, depth) + middle + strings.Repeat(closing, depth)
}

func TestQueriesPastALimit(t *testing.T) {
	conn := connect(t, product.StartTest(t, "--query-memory", "4MiB"))
	sparql := func(query string) string { return "SELECT * FROM sparql($$" + query + "$$)" }
	digits := "{ 0 1 2 3 4 5 6 7 8 9 }"
	for name, c := range map[string]struct{ sql, code, limit string }{
		"SQL parentheses": {"SELECT " + nested("(", "1", ")"), "54001", "5000 levels"},
		"SQL subqueries":  {nested("SELECT * FROM (", "SELECT 1", ") t"), "54001", "5000 levels"},
		"SQL sum":         {"SELECT " + nested("", "1", "+1"), "54001", "5000 levels"},
		"SQL casts":       {"SELECT " + nested("", "1", "::int"), "54001", "5000 levels"},
		"SQL joins":       {"SELECT FROM " + nested("", "quads", " CROSS JOIN quads"), "54001", "5000 levels"},
		"SQL columns":     {"SELECT 1" + strings.Repeat(", 1", 1664), "54011", "1664"},
		"SQL value":       {"SELECT repeat('xx', 1000000000)", "54000", "1 GiB"},
		"SQL memory":      {"SELECT array_agg(n) FROM generate_series(1, 10000000) n", "53200", "4194304 bytes"},
		"time":            {"SET statement_timeout = 10; SELECT pg_sleep(600)", "57014", "statement timeout"},

		"SPARQL groups":      {sparql("SELECT * " + nested("{", "", "}")), "54001", "1000"},
		"SPARQL parentheses": {sparql("ASK { FILTER" + nested("(", "1", ")") + " }"), "54001", "1000"},
		"SPARQL sum":         {sparql("ASK { FILTER(" + nested("", "1", " + 1") + ") }"), "54001", "1000"},
		"SPARQL optionals":   {sparql("ASK { " + nested("", "", "OPTIONAL { ?s ?p ?o } ") + " }"), "54001", "1000"},
		"SPARQL path":        {sparql("ASK { ?s " + nested("(", "a", ")") + " ?o }"), "54001", "1000"},
		"SPARQL blank nodes": {"SELECT sparql_update($$INSERT DATA { [] a " + nested("[ a ", "1", "]") + " }$$)", "54001", "1000"},
		"SPARQL memory": {sparql("SELECT (GROUP_CONCAT(?f; SEPARATOR='-----') AS ?all) { VALUES ?a " + digits + " VALUES ?b " + digits + " VALUES ?c " + digits +
			" VALUES ?d " + digits + " VALUES ?e " + digits + " VALUES ?f " + digits + " }"), "53200", "4194304 bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			expectLimit(t, run(t, conn, c.sql), c.code, c.limit)
			mustRun(t, conn, "SELECT 1")
		})
	}
}

// A chain of a connective is a list, and so has no depth.
func TestLongConnectivesPass(t *testing.T) {
	conn := connect(t, product.StartTest(t))
	const n = 20_000
	for _, sql := range []string{
		"SELECT FROM prefixes WHERE false" + strings.Repeat(" OR prefix = 'x'", n),
		"SELECT 1" + strings.Repeat(" UNION ALL SELECT 1", n),
		"SELECT FROM sparql($$ASK { ?s ?p ?o FILTER(true" + strings.Repeat(" && ?o > 1", n) + ") }$$)",
		"SELECT FROM sparql($$ASK { {}" + strings.Repeat(" UNION { ?s ?p 1 }", n) + " }$$)",
	} {
		mustRun(t, conn, sql)
	}
}

// endless yields a byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestDocumentsPastALimit(t *testing.T) {
	conn := connect(t, product.StartTest(t))
	const rdf = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:x:">`
	entities := `<!DOCTYPE r [<!ENTITY e0 "0123456789">`
	for i := range 12 {
		entities += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	text := strings.NewReader
	for name, c := range map[string]struct {
		format string
		data   io.Reader
		limit  string
	}{
		"Turtle blank nodes": {"turtle", text("[] a " + nested("[ a ", "1", "]") + " ."), "10000"},
		"Turtle lists":       {"turtle", text("[] a " + nested("(", "", ")") + " ."), "10000"},
		"XML elements":       {"rdfxml", text(rdf + nested("<a><p>", "", "</p></a>") + "</rdf:RDF>"), "10000"},
		"XML entities":       {"rdfxml", text(entities + "]>" + rdf + "<a><p>&e12;</p></a></rdf:RDF>"), "entities"},
		"JSON-LD objects":    {"jsonld", text(nested(`{"urn:p":`, "1", "}")), "10000"},
		"term":               {"ntriples", io.MultiReader(text(`<urn:s> <urn:p> "`), io.LimitReader(endless('x'), 300<<20)), "268435456 bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := conn.CopyFrom(t.Context(), c.data, "COPY quads FROM STDIN (FORMAT "+c.format+")")
			expectLimit(t, err, "22P04", c.limit)
			mustRun(t, conn, "SELECT 1 / (1 - sign(count(*))::int) FROM quads") // it fails if anything was loaded
		})
	}
}

func TestSessionsPastALimit(t *testing.T) {
	server := product.StartTest(t, "--max-connections", "2", "--max-statements", "1", "--max-portals", "1",
		"--max-message-size", "1KiB", "--total-memory", "1MiB", "--idle-writer-timeout", "20ms")
	first, second := connect(t, server), connect(t, server)
	_, err := pgconn.Connect(t.Context(), server.URL())
	expectLimit(t, err, "53300", "2")

	expectLimit(t, run(t, first, "SELECT '"+strings.Repeat("x", 2000)+"'"), "54000", "1024")

	mustRun(t, first, "PREPARE a AS SELECT 1")
	_, err = first.Prepare(t.Context(), "b", "SELECT 1", nil)
	expectLimit(t, err, "53400", "1 prepared statements")

	const cursor = " SCROLL CURSOR WITH HOLD FOR SELECT repeat('x', 1000) FROM generate_series(1, 600)"
	mustRun(t, first, "DECLARE a"+cursor)
	expectLimit(t, run(t, first, "DECLARE b"+cursor), "53400", "1 portals and cursors")
	expectLimit(t, run(t, second, "DECLARE a"+cursor), "53200", "all queries")
	mustRun(t, first, "CLOSE a")
	mustRun(t, second, "DECLARE a"+cursor)

	const write = "SELECT sparql_update('INSERT DATA { [] a 1 }')"
	mustRun(t, first, "BEGIN; "+write)
	mustRun(t, second, write)
	expectLimit(t, run(t, first, "COMMIT"), "25P03", "idle")
	mustRun(t, first, write)
}

func TestSlowLoginIsEnded(t *testing.T) {
	server := product.StartTest(t, "--login-timeout", "1s", "--http", "127.0.0.1:0")
	dial := func(address string) net.Conn {
		socket, err := net.Dial("tcp", address)
		if err == nil {
			t.Cleanup(func() { socket.Close() })
			err = socket.SetReadDeadline(time.Now().Add(time.Minute))
		}
		if err != nil {
			t.Fatal(err)
		}
		return socket
	}
	wire, web := dial(server.Addr()), dial(strings.TrimPrefix(server.HTTP, "http://"))
	if reply, err := io.ReadAll(wire); err != nil || !strings.Contains(string(reply), "1s") {
		t.Errorf("a silent client got %q, %v", reply, err)
	}
	if _, err := io.ReadAll(web); err != nil {
		t.Errorf("a silent HTTP client was not dropped: %v", err)
	}
	mustRun(t, connect(t, server), "SELECT 1")
}

func TestRequestsPastALimit(t *testing.T) {
	server := product.StartTest(t, "--http", "127.0.0.1:0", "--max-message-size", "8KiB", "--max-upload", "16KiB")
	padding := func(n int) string { return strings.Repeat(" ", n) }
	for _, c := range []struct {
		path, mediaType, body string
		status                int
		limit                 string
	}{
		{"/sparql", "application/sparql-query", "ASK {}" + padding(9000), http.StatusRequestEntityTooLarge, "--max-message-size"},
		{"/store?default", "text/turtle", "[] a 1 ." + padding(17_000), http.StatusRequestEntityTooLarge, "--max-upload"},
		{"/sparql", "application/sparql-query", "ASK " + strings.Repeat("{", 2000) + strings.Repeat("}", 2000), http.StatusBadRequest, "1000"},
		{"/sparql", "application/sparql-query", "ASK { ?s ?p ?o }" + padding(8000), http.StatusOK, "false"},
	} {
		response, err := http.Post(server.HTTP+c.path, c.mediaType, strings.NewReader(c.body))
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err != nil || response.StatusCode != c.status || !strings.Contains(string(body), c.limit) {
			t.Errorf("%.20s to %s: got %d %q, %v; want %d with %q", c.body, c.path, response.StatusCode, body, err, c.status, c.limit)
		}
	}
}
