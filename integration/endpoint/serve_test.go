package endpoint

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

const people = `<http://example.org/alice> <http://example.org/name> "Alice" .`

// submit posts a form with one field, and returns the status and the answer in CSV.
func submit(ctx context.Context, server *product.Server, field, text string) string {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, server.HTTP+"/sparql", strings.NewReader(field+"="+url.QueryEscape(text)))
	if err != nil {
		return err.Error()
	}
	request.Header = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Accept": {"text/csv"}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return err.Error()
	}
	return response.Status + " " + string(body)
}

func TestServiceAndLoadBetweenServers(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "people.ttl"), []byte(people), 0o600); err != nil {
		t.Fatal(err)
	}
	source := product.StartTest(t, "--http", "127.0.0.1:0", dir)
	host := strings.TrimPrefix(source.HTTP, "http://")
	allowing := product.StartTest(t, "--http", "127.0.0.1:0", "--allow-service", host, "--allow-load-host", host, "--allow-load-folder", dir)
	for _, step := range []struct{ field, text, want string }{
		{"query", "SELECT ?o { SERVICE <" + source.HTTP + "/sparql> { ?s ?p ?o } }", "200 OK o\r\nAlice\r\n"},
		{"update", "LOAD <" + source.HTTP + "/store?default> INTO GRAPH <e:fetched>", "204"},
		{"update", "LOAD <" + rdfio.FileURL(filepath.Join(dir, "people.ttl")) + "> INTO GRAPH <e:read>", "204"},
		{"update", "LOAD <" + source.HTTP + "/store?graph=e:none>", "502"},
	} {
		if got := submit(t.Context(), allowing, step.field, step.text); !strings.HasPrefix(got, step.want) {
			t.Errorf("%s: %s", step.text, got)
		}
		if got := submit(t.Context(), source, step.field, step.text); !strings.HasPrefix(got, "403") {
			t.Errorf("%s, without the flags: %s", step.text, got)
		}
	}
	if got := submit(t.Context(), allowing, "query", "SELECT ?g { GRAPH ?g { ?s ?p 'Alice' } } ORDER BY ?g"); got != "200 OK g\r\ne:fetched\r\ne:read\r\n" {
		t.Errorf("after loading: %s", got)
	}
}

// An update holds the writer's turn, so the next one shows that it has stopped.
func TestWorkStopsWhenTheClientLeaves(t *testing.T) {
	server := product.StartTest(t, "--http", "127.0.0.1:0")
	endless := "INSERT { <e:s> <e:p> 1 } WHERE {"
	for _, name := range "abcdef" {
		endless += " VALUES ?" + string(name) + " {" + strings.Repeat(" 1 2 3 4 5", 20) + " }"
	}
	impatient, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if got := submit(impatient, server, "update", endless+" FILTER(?a + ?b + ?c + ?d + ?e + ?f + RAND() < 0) }"); !strings.Contains(got, "deadline") {
		t.Fatalf("the endless update ended: %s", got)
	}
	patient, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if got := submit(patient, server, "update", "INSERT DATA { "+people+" }"); !strings.HasPrefix(got, "204") {
		t.Error(got)
	}
}
