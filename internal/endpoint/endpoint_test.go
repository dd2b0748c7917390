package endpoint

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

type site struct {
	*httptest.Server
	t     *testing.T
	store *store.Store
}

func start(t *testing.T, config Config, options sql.Options) site {
	t.Helper()
	var err error
	if config.Store, err = store.OpenMemory(store.Options{}); err != nil {
		t.Fatal(err)
	}
	if config.Engine, err = sql.NewEngine(config.Store, options); err != nil {
		t.Fatal(err)
	}
	handler, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	s := site{httptest.NewServer(handler), t, config.Store}
	t.Cleanup(func() {
		s.Close()
		s.store.Close()
	})
	return s
}

// send takes a request as text: the method and path, lines of headers, and a
// body after an empty line. The error is that of reading the answer.
func (s site) send(request string) (*http.Response, string, error) {
	s.t.Helper()
	head, body, _ := strings.Cut(request, "\n\n")
	lines := strings.Split(head, "\n")
	method, path, _ := strings.Cut(lines[0], " ")
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	for _, line := range lines[1:] {
		name, value, _ := strings.Cut(line, ": ")
		switch name {
		case "Host":
			r.Host = value
		case "User":
			user, password, _ := strings.Cut(value, " ")
			r.SetBasicAuth(user, password)
		case "Transfer-Encoding":
			r.ContentLength = -1
		default:
			r.Header.Add(name, value)
		}
	}
	response, err := s.Client().Do(r)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return response, string(answer), err
}

// expect checks the status, and that each part occurs in the headers or the body.
func (s site) expect(request string, status int, parts ...string) {
	s.t.Helper()
	response, body, err := s.send(request)
	var answer strings.Builder
	err = errors.Join(err, response.Header.Write(&answer))
	answer.WriteString("\n" + body)
	for _, part := range parts {
		if !strings.Contains(answer.String(), part) {
			err = errors.Join(err, fmt.Errorf("it lacks %q", part))
		}
	}
	if response.StatusCode != status || err != nil {
		s.t.Errorf("%.300s\nwant %d, got %s, %v\n%.600s", request, status, response.Status, err, &answer)
	}
}

func get(query string) string { return "GET /sparql?query=" + url.QueryEscape(query) }

func post(update string, headers ...string) string {
	return strings.Join(append([]string{"POST /sparql", "Content-Type: " + updateType}, headers...), "\n") + "\n\n" + update
}

const (
	insert = `INSERT DATA { <e:s> <e:p> "a,b"@en }`
	askAny = "GET /sparql?query=ASK{{?s%20?p%20?o;}UNION{GRAPH?g{?s?p?o}}}"
)

func TestNegotiation(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	s.expect(post(insert), 204)
	table, graph := get("SELECT ?o ?none { ?s ?p ?o }"), get("CONSTRUCT WHERE { ?s ?p ?o }")
	s.expect(table, 200, "Content-Type: application/sparql-results+json\r", "Content-Length", `{"o":{"type":"literal","xml:lang":"en","value":"a,b"}}`)
	s.expect(table+"\nAccept: Text/CSV", 200, "text/csv; charset=utf-8", "\no,none\r\n\"a,b\",\r\n")
	s.expect(table+"\nAccept: text/*;q=0.5, application/xml;q=0.4", 200, "?o\t?none\n\"a,b\"@en\t\n")
	s.expect(table+"\nAccept: */*, text/csv", 200, "text/csv")
	s.expect(table+"\nAccept: application/sparql-results+json;q=0, */*", 200, "sparql-results+xml")
	s.expect(table+"\nAccept: image/png\nAccept: application/json", 200, "Content-Type: application/json\r")
	s.expect(table+"\nAccept: text/turtle", 406, "text/csv")
	s.expect(graph, 200, "text/turtle", `<e:s> <e:p> "a,b"@en`)
	s.expect(graph+"\nAccept: application/rdf+xml", 200, `rdf:about="e:s"`)
	s.expect(graph+"\nAccept: application/ld+json", 200, `{"@id":"e:s","e:p":[{"@value":"a,b","@language":"en"}]}`)
	s.expect(get(`CONSTRUCT { <e:s> <e:p> 1, "\"", [] } {}`)+"\nAccept: application/json", 200,
		`[{"@value":"1","@type":"http://www.w3.org/2001/XMLSchema#integer"}]},`, `[{"@value":"\""}]},`, `[{"@id":"_:`, "}]}\n]\n")
	s.expect("POST /sparql\nContent-Type: application/sparql-query\nContent-Encoding: gzip\n\nASK {}", 415, "Content-Encoding")
	s.expect(get("DESCRIBE <e:none>")+"\nAccept: application/n-triples", 200, "application/n-triples")
	s.expect(askAny+"\nAccept: text/csv", 200, "ask\r\ntrue")
}

func TestErrorsHaveStatusAndCause(t *testing.T) {
	s := start(t, Config{MaxRequestBytes: 100, MaxUploadBytes: 200}, sql.Options{})
	s.expect(get("SELECT * {\n <script> }"), 400, "text/plain", "nosniff", "line 2, column 11: expected a predicate")
	s.expect(get("ASK { FILTER <e:f>(1) }"), 400, "no function <e:f>")
	s.expect(get(insert), 400, "starts an update")
	s.expect(get("ASK {}")+"&default-graph-uri=a+b", 400, "cannot name a graph")
	s.expect(get("ASK {}")+"&default-graph-uri=", 200)
	s.expect("GET /sparql?query=%zz", 400, "not URL-encoded")
	s.expect("GET /sparql?qeury=ASK{}", 400, `no parameter "query"`)
	s.expect(get(`SELECT ("\u0001" AS ?x) {}`)+"\nAccept: application/xml", 406, "U+0001")
	s.expect(get("ASK { SERVICE <"+s.URL+"/sparql> {} }"), 403, "not allowed")
	s.expect(post("LOAD <"+s.URL+"/sparql>"), 403, "not allowed")
	s.expect(post(insert+"; DROP GRAPH <e:none>"), 400, "does not exist")
	s.expect(post(insert+strings.Repeat(" ", 100)), 413, "100 bytes", "--max-message-size")
	s.expect(post(insert+strings.Repeat(" ", 100), "Transfer-Encoding: chunked"), 413)
	s.expect("PUT /store?default\nTransfer-Encoding: chunked\n\n"+strings.Repeat("<e:s> <e:p> <e:o> .\n", 11), 413, "--max-upload")
	s.expect(askAny, 200, "false")
	s.expect("GET /other", 404)
}

// cross has n^width solutions.
func cross(n, width int) (pattern string) {
	for column := range width {
		pattern += fmt.Sprintf("VALUES ?v%d {", column)
		for i := range n {
			pattern += fmt.Sprint(" ", i)
		}
		pattern += " } "
	}
	return pattern
}

func TestWritesKeepToTables(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	engine, err := sql.NewEngine(s.store, sql.Options{})
	if err != nil {
		t.Fatal(err)
	}
	session, err := engine.NewSession(sql.SessionOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	if _, err := session.Query(t.Context(), "CREATE TABLE t (n int NOT NULL)", nil); err != nil {
		t.Fatal(err)
	}
	s.expect(post("INSERT DATA { <e:row> a <urn:db:t> }"), 409, `column "n" of relation "t"`, "<e:row>")
	s.expect("POST /store?default\nContent-Type: text/turtle\n\n<e:row> a <urn:db:t> .", 409, "<e:row>")
	s.expect(askAny, 200, "false")
	s.expect(post("INSERT DATA { <e:row> a <urn:db:t> ; <urn:db:t#n> 1 }"), 204)
}

func TestWarnings(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	s.expect(post(insert), 204)
	const filter = `{ ?s ?p ?o FILTER REGEX(?o, "é\r\n(") }`
	const header = `Warning: 199 tpgwire "the regular expression \"\u00e9\\r\\n(\" is malformed`
	s.expect(get("SELECT * "+filter), 200, header)
	s.expect(get("ASK "+filter), 200, header)
	s.expect(get("CONSTRUCT { ?s ?p ?o } "+filter)+"\nAccept: application/n-triples", 200, header)
	s.expect(post("DELETE { ?s ?p ?o } WHERE "+filter), 204, header)

	for query, trailers := range map[string]int{
		"SELECT * { { " + cross(30, 3) + " } UNION " + filter + " }": 1,
		"SELECT * { " + cross(30, 3) + " }":                          0,
	} {
		response, _, err := s.send(get(query))
		if err != nil || response.Header["Warning"] != nil || len(response.Trailer["Warning"]) != trailers {
			t.Errorf("%v, with the header %v and the trailer %v", err, response.Header, response.Trailer)
		}
	}
}

func TestEngineLimitsApply(t *testing.T) {
	events := make(chan sql.Event, 1)
	s := start(t, Config{}, sql.Options{Settings: map[string]string{"statement_timeout": "50ms"}, Observe: func(e sql.Event) { events <- e }})
	slow := "SELECT (SUM(?v0 * ?v1 * ?v2 * ?v3 * ?v4) AS ?n) {" + cross(100, 5) + "}"
	s.expect(get(slow), 503, "statement timeout of 50ms")
	if e := <-events; e.Text != slow || e.Err == nil || e.Command != "SPARQL QUERY" {
		t.Errorf("observed %+v", e)
	}
	s = start(t, Config{}, sql.Options{QueryMemory: 1 << 20, Settings: map[string]string{"union_default_graph": "on"}})
	s.expect(get("SELECT (GROUP_CONCAT(?v0 + ?v1 + ?v2) AS ?all) {"+cross(100, 3)+"}"), 503, "memory")
	s.expect(post("INSERT DATA { GRAPH <e:g> { <e:s> <e:p> 1 } }"), 204)
	s.expect(get("ASK { ?s ?p 1 }"), 200, "true")
}

func TestErrorInMidStreamCannotLookComplete(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	where := "{ {" + cross(40, 3) + "} UNION { FILTER REGEX(STRUUID(), 'a{9999}') } }"
	construct := "CONSTRUCT { [] <e:p> ?v0 } " + where
	for accept, query := range map[string]string{
		"application/json": "", "application/xml": "", "text/csv": "", "text/tab-separated-values": "",
		"text/turtle": construct, "application/n-triples": construct, "application/rdf+xml": construct, "application/ld+json": construct,
	} {
		response, body, err := s.send(get(cmp.Or(query, "SELECT * "+where)) + "\nAccept: " + accept)
		lastLine := body[strings.LastIndexByte(strings.TrimSpace(body), '\n')+1:]
		if response.StatusCode != 200 || !errors.Is(err, io.ErrUnexpectedEOF) ||
			!strings.HasPrefix(lastLine, `"ERROR`) || !strings.Contains(lastLine, "repetitions") || strings.Count(lastLine, `"`) != 1 {
			t.Errorf("%s: %s, %v, ending in %q", accept, response.Status, err, lastLine)
		}
	}
}

func TestPlansAreCachedAndResultsAreNot(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	ask := get("ASK { x:s ?p ?o }")
	s.expect(ask, 400, "not declared")
	s.expect("PUT /store?graph=e:g\nContent-Type: text/turtle\n\n@prefix x: <e:> . x:s x:p 1 .", 201)
	s.expect(ask, 200, "false")
	s.expect(ask+"&default-graph-uri=e:g", 200, "true")
	s.expect(ask+"&named-graph-uri=e:g", 200, "false")
	s.expect(post("INSERT DATA { x:s x:p 2 }"), 204)
	s.expect(ask, 200, "true")
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	s := start(t, Config{Hosts: []string{"Data.Example"}, Metrics: http.NotFoundHandler()}, sql.Options{})
	for _, header := range []string{
		"Host: rebound.example", "Host: localhost.rebound.example", "Origin: https://other.example", "Origin: null",
		"Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site",
		"Origin: https://other.example\nSec-Fetch-Site: same-origin",
	} {
		s.expect(post(insert, header), 403)
		for _, request := range []string{askAny, "GET /store", "OPTIONS /sparql", "GET /metrics", "GET /", "POST /console/query"} {
			s.expect(request+"\n"+header, 403)
		}
	}
	for _, header := range []string{"Host: localhost:1", "Host: [::1]:1", "Host: data.example.", "Origin: " + s.URL, "Sec-Fetch-Site: none"} {
		s.expect(askAny+"\n"+header, 200, "false")
	}
	s.expect("GET /\nSec-Fetch-Site: cross-site\nSec-Fetch-Dest: document", 200, "text/html")
	s.expect("GET /healthz\nHost: balancer.example", 200, "ok")
}

func TestCORS(t *testing.T) {
	s := start(t, Config{Origins: []string{"https://App.example:443/", "*"}}, sql.Options{})
	const named, other = "Origin: https://app.example", "Origin: https://other.example"
	s.expect("OPTIONS /store\n"+named, 204, "Access-Control-Allow-Origin: https://app.example\r", "PUT", "Authorization")
	s.expect(post(insert, other), 403, "only read")
	s.expect("DELETE /store?default\n"+other, 403)
	s.expect(askAny+"\n"+other, 200, "Access-Control-Allow-Origin: *\r", "false")
	s.expect(post(insert, named), 204, "Vary: Accept, Origin")
	s.expect("POST /console/query\n"+named, 403)
	for _, origin := range []string{"app.example", "https://app.example/page", "https://*.example", "null", "%"} {
		if _, err := newGuard(Config{Origins: []string{origin}}); err == nil {
			t.Errorf("%q passes as an origin", origin)
		}
	}
}

func TestUsers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users")
	err := errors.Join(auth.Set(path, auth.User{Name: "reader", ReadOnly: true}, "r"), auth.Set(path, auth.User{Name: "writer"}, "w"))
	users, openErr := auth.Open(path)
	if err := errors.Join(err, openErr); err != nil {
		t.Fatal(err)
	}
	s := start(t, Config{Users: users, Metrics: http.NotFoundHandler()}, sql.Options{})
	for _, request := range []string{askAny, "GET /sparql", "GET /store", "GET /", "GET /metrics"} {
		s.expect(request, 401, "Basic")
		s.expect(request+"\nUser: writer r", 401, "failed")
	}
	s.expect(post(insert, "User: reader r"), 403, "may only read")
	for _, method := range []string{"PUT", "POST", "DELETE"} {
		s.expect(method+" /store?default\nUser: reader r\n\n<e:s> <e:p> <e:o> .", 403)
	}
	s.expect(askAny+"\nUser: reader r", 200, "false")
	s.expect(post(insert, "User: writer w"), 204)
	s.expect("GET /healthz", 200)
	s.store.Close()
	s.expect("GET /healthz", 503)
}

func TestGraphStore(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	const turtle, quads = "\nContent-Type: text/turtle\n\n", "\nContent-Type: application/n-quads\n\n"
	s.expect("PUT /store?graph=http://e/g"+turtle+"<a> <p> 1 . <b> <p> 2 .", 201)
	s.expect("PUT /store?graph=http://e/g"+turtle+"<a> <p> 3 .\n<a> <p> .", 400, "2", "object")
	s.expect("PUT /store?graph=http://e/g"+quads+"<e:s> <e:p> <e:o> <e:other> .", 400, "<e:other>")
	s.expect("PUT /store?graph=http://e/g\nContent-Type: image/png\n\n", 415)
	s.expect("PUT /store?graph=http://e/g\nContent-Type: multipart/form-data; boundary=b\n\n--b\r\n\r\n<e:s> <e:p> <e:o> .", 400)
	s.expect("PUT /store?graph=http://e/g\nContent-Type: multipart/form-data; boundary=b\n\n", 400)
	if err := s.store.Compact(t.Context()); err != nil {
		t.Fatal(err)
	}
	s.expect("GET /store?graph=http://e/g", 200, "<http://e/a> <http://e/p> 1 .", "<http://e/b> <http://e/p> 2 .")

	s.expect("POST /store"+quads+"<e:s> <e:p> <e:o> <e:other> .\n<e:s> <e:p> <e:default> .", 204)
	s.expect("GET /store", 200, "application/n-quads", "<e:o> <e:other> .", "<e:default> .")
	s.expect("DELETE /store", 405)
	s.expect("POST /store?grahp=e:g"+turtle, 400)
	s.expect("PUT /store/empty"+turtle, 201, "Location: "+s.URL+"/store/empty")
	s.expect("GET /store?graph="+s.URL+"/store/empty", 200)
	s.expect("POST /store?default\nContent-Type: text/turtle; charset=ISO-8859-1\n\n<e:s> <e:p> '\xe9' .", 204)
	s.expect(get("ASK { ?s ?p 'é' }"), 200, "true")

	var large strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&large, "<e:s> <e:p> \"%01000d\" .\n", i)
	}
	s.expect("PUT /store?default\n\n"+large.String(), 204)
	s.expect(get("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"), 200, `"3000"`)
}
