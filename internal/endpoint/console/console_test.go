package console

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/sql"
)

// serve starts a console on an empty store. A query string makes the user read-only.
func serve(t *testing.T) *httptest.Server {
	db, err := database.Open(database.Memory, database.Options{})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(New(db.Engine, func(r *http.Request) sql.SessionOptions {
		return sql.SessionOptions{User: "user", Database: "tpgwire", ReadOnly: r.URL.RawQuery != ""}
	}))
	t.Cleanup(func() {
		server.Close()
		if err := db.Release(); err != nil {
			t.Error(err)
		}
	})
	return server
}

func post(t *testing.T, server *httptest.Server, call string, r request) (string, error) {
	body, _ := json.Marshal(r)
	response, err := http.Post(server.URL+"/console/"+call, "application/json", strings.NewReader(string(body)))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	return string(reply), err
}

func TestCalls(t *testing.T) {
	server := serve(t)
	const update = "SELECT sparql_update('INSERT DATA { <a:s> <a:p> 2 }')"
	for _, c := range []struct {
		call    string
		request request
		want    string // a regular expression
	}{
		{"run", request{SPARQL: true, Text: `INSERT DATA { <a:s> <a:p> "http://a/" }`}, `"rows":\[\[{"text":"1"}\]\].*"wrote":true`},
		{"run", request{SPARQL: true, Text: `SELECT ?s ?o ?none { ?s ?p ?o } # $`}, `\[{"text":"a:s","iri":true},{"text":"http://a/"},null\].*"wrote":false`},
		{"run", request{Text: "SELECT 1; SELECT 'http://a/' AS a, 'note: x' AS b"}, `\[{"text":"http://a/","iri":true},{"text":"note: x"}\]`},
		{"run", request{Text: "SELECT 'x' || repeat('é', 3000)"}, `éé","bytes":6001}`},
		{"run", request{Text: "SELECT generate_series(1, 1000)"}, `"more":false`},
		{"run", request{Text: "SELECT generate_series(1, 1001)"}, `"more":true`},
		{"run", request{Text: ""}, `"rows":\[\]`},
		{"run", request{Text: "SELECT '😀', x"}, `"code":"42703".*"offset":13`},
		{"run", request{SPARQL: true, Text: "ASK { ?s }"}, `"code":"42601".*"offset":9`},
		{"run", request{Text: "COPY (SELECT 1) TO STDOUT"}, `"code":"0A000"`},
		{"run", request{Text: "BEGIN; " + update}, `rolled back`},
		{"run?reader", request{Text: update}, `"code":"42501"`},
		{"plan", request{Text: update, Analyze: true}, `"code":"42501"`},
		{"plan", request{Text: "SELECT 1; " + update}, `exactly one statement`},
		{"plan", request{Text: "/* é */ SELECT x;"}, `"offset":15`},
		{"csv", request{Text: update}, `"code":"42501"`},
		{"csv", request{SPARQL: true, Text: "SELECT ?o { ?s ?p ?o }"}, `^o\nhttp://a/\n$`},
		{"view?reader", request{Text: "SELECT 1", Name: "v"}, `"code":"42501"`},
		{"view", request{Text: "SELECT 1 AS a", Name: `a" b`}, `"tag":"CREATE VIEW".*"wrote":true`},
		{"view", request{Text: "SELECT 2 AS a", Name: `a" b`, Replace: true}, `"tag":"CREATE VIEW"`},
		{"run", request{Text: `SELECT a FROM "a"" b"`}, `\[\[{"text":"2"}\]\]`},
	} {
		if got, err := post(t, server, c.call, c.request); err != nil || !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s %+v: got %.400s, %v; want %s", c.call, c.request, got, err, c.want)
		}
	}
}

func TestFailedDownloadIsNotComplete(t *testing.T) {
	if _, err := post(t, serve(t), "csv", request{Text: "SELECT n, 1 / (100000 - n) FROM generate_series(1, 100000) AS n"}); err == nil {
		t.Error("the body ended as if it were whole")
	}
}

func TestOnlyJSONIsAccepted(t *testing.T) {
	response, err := http.Post(serve(t).URL+"/console/run", "text/plain", strings.NewReader(`{"text": "SELECT 1"}`))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusUnsupportedMediaType {
		t.Error(response.Status)
	}
}
