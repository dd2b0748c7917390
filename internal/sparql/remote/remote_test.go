package remote

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
)

func newClient(t *testing.T, config Config) *Client {
	t.Helper()
	c, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// echo answers with the query that it got.
func echo(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", results.XML.MediaType())
	out := results.NewWriter(w, results.XML, []string{"q"})
	_ = out.Write([]rdf.Term{rdf.NewString(r.FormValue("query"))})
	_ = out.Close()
}

func TestHosts(t *testing.T) {
	var strayed atomic.Int32
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strayed.Add(1) }))
	defer other.Close()
	mux := http.NewServeMux()
	mux.HandleFunc("/echo", echo)
	mux.HandleFunc("/moved", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/echo?"+r.URL.RawQuery, http.StatusFound)
	})
	mux.Handle("/away", http.RedirectHandler(other.URL, http.StatusFound))
	mux.HandleFunc("/page", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") })
	mux.HandleFunc("/stall", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", results.JSON.MediaType())
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	server := httptest.NewServer(mux)
	defer server.Close()
	host := server.Listener.Addr().String()
	c := newClient(t, Config{ServiceHosts: []string{host}})

	ask := func(ctx context.Context, c *Client, endpoint, query string) (got string, err error) {
		err = c.Service(ctx, endpoint, query, func(_ []string, terms []rdf.Term) error {
			got = terms[0].Value
			return nil
		})
		return got, err
	}
	for endpoint, query := range map[string]string{"/echo?a=b": "a & b", "/moved": "#", "/echo": strings.Repeat("long ", 1000)} {
		if got, err := ask(t.Context(), c, server.URL+endpoint, query); got != query || err != nil {
			t.Errorf("%s: %.20q, %v", endpoint, got, err)
		}
	}
	for _, endpoint := range []string{other.URL, server.URL + "/away", "http://" + host + "@" + other.Listener.Addr().String(), "ftp://" + host} {
		if _, err := ask(t.Context(), c, endpoint, ""); !errors.Is(err, sparql.ErrNotAllowed) {
			t.Errorf("SERVICE <%s>: %v", endpoint, err)
		}
		if _, _, err := newClient(t, Config{LoadHosts: []string{host}}).Load(t.Context(), endpoint); !errors.Is(err, sparql.ErrNotAllowed) {
			t.Errorf("LOAD <%s>: %v", endpoint, err)
		}
	}
	if _, _, err := c.Load(t.Context(), server.URL+"/echo"); !errors.Is(err, sparql.ErrNotAllowed) {
		t.Errorf("LOAD from a host for SERVICE: %v", err)
	}
	if strayed.Load() != 0 {
		t.Error("a request reached the host that is not allowed")
	}

	hasty := newClient(t, Config{ServiceHosts: []string{host}, Timeout: 50 * time.Millisecond})
	if _, err := ask(t.Context(), hasty, server.URL+"/stall", ""); err == nil || !strings.Contains(err.Error(), "time limit of 50ms") {
		t.Errorf("a stalled answer: %v", err)
	}
	for path, want := range map[string]string{"/missing": "404", "/page": "not SPARQL results"} {
		var failure *Error
		if _, err := ask(t.Context(), c, server.URL+path, ""); !errors.As(err, &failure) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", path, err)
		}
	}
	var exceeded *budget.ExceededError
	small := budget.New("test", 100, nil)
	if _, err := ask(budget.With(t.Context(), small), c, server.URL+"/echo", ""); !errors.As(err, &exceeded) || small.Used() != 0 {
		t.Errorf("an answer beyond the budget: %v", err)
	}
}

func TestFolders(t *testing.T) {
	top := t.TempDir()
	for _, name := range []string{"data/sub/a b.nt", "data-private/secret.nt"} {
		path := filepath.Join(top, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(name), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Symlink("../data-private/secret.nt", filepath.Join(top, "data", "link.nt")); err != nil {
		t.Skip(err)
	}
	c := newClient(t, Config{LoadFolders: []string{filepath.Join(top, "data")}})
	body, _, err := c.Load(t.Context(), rdfio.FileURL(top)+"/data/sub/a%20b.nt")
	if err != nil {
		t.Fatal(err)
	}
	defer body.Close()
	if content, _ := io.ReadAll(body); string(content) != "data/sub/a b.nt" {
		t.Errorf("read %q", content)
	}
	for _, path := range []string{"data-private/secret.nt", "data/../data-private/secret.nt", "data/%2E%2E/data-private/secret.nt", "data/link.nt", "data/sub"} {
		if _, _, err := c.Load(t.Context(), rdfio.FileURL(top)+"/"+path); err == nil {
			t.Errorf("%s was opened", path)
		}
	}
}

func TestMalformedConfig(t *testing.T) {
	for _, host := range []string{"", "*", "http://localhost", "localhost/sparql", "localhost:port", ":80"} {
		if _, err := New(Config{ServiceHosts: []string{host}}); err == nil {
			t.Errorf("%q passes as a host", host)
		}
	}
	if _, err := New(Config{LoadFolders: []string{filepath.Join(t.TempDir(), "missing")}}); err == nil {
		t.Error("a missing folder passes")
	}
}
