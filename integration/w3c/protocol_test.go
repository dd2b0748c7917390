package w3c

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tpgwire/tpgwire/integration/internal/manifest"
	"github.com/tpgwire/tpgwire/internal/endpoint"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql/remote"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql"
)

const (
	ht  = "http://www.w3.org/2011/http#"
	cnt = "http://www.w3.org/2011/content#"
	sd  = "http://www.w3.org/ns/sparql-service-description#"
)

// serve starts an endpoint on loopback.
func (s sparqlSuite) serve(t *testing.T, files []graphFile, options sql.Options) *httptest.Server {
	t.Helper()
	st := s.newStore(t, files)
	engine, err := sql.NewEngine(st, options)
	if err != nil {
		t.Fatal(err)
	}
	handler, err := endpoint.New(endpoint.Config{Store: st, Engine: engine})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server
}

type answer struct {
	*http.Response
	body      []byte
	mediaType string
}

func send(ctx context.Context, method, target string, header http.Header, body string) (answer, error) {
	request, err := http.NewRequestWithContext(ctx, method, target, strings.NewReader(body))
	if err != nil {
		return answer{}, err
	}
	request.Header = header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	a := answer{Response: response}
	a.mediaType, _, _ = mime.ParseMediaType(response.Header.Get("Content-Type"))
	a.body, err = io.ReadAll(response.Body)
	return a, err
}

func (a answer) table() (*results.Table, error) {
	format, ok := results.FormatOf(a.mediaType)
	if !ok {
		return nil, fmt.Errorf("%s: %s is no result format: %s", a.Status, a.mediaType, a.body)
	}
	return results.Read(bytes.NewReader(a.body), format)
}

func (a answer) graph() ([]rdf.Quad, error) {
	format := rdfio.FormatOfMediaType(a.mediaType)
	if format == 0 {
		return nil, fmt.Errorf("%s is no RDF syntax: %s", a.mediaType, a.body)
	}
	return rdfio.ReadAll(context.Background(), rdfio.Source{Name: "the answer", Reader: bytes.NewReader(a.body)}, rdfio.Options{Format: format})
}

func TestSPARQLProtocol(t *testing.T) { runRequests(t, "protocol") }

func TestGraphStoreProtocol(t *testing.T) { runRequests(t, "graph-store-protocol") }

// runRequests runs a suite whose tests are sequences of requests.
func runRequests(t *testing.T, folder string) {
	suite := sparqlSuite{manifest.Load(t, "sparql/sparql11/"+folder+"/manifest.ttl")}
	suite.Run(t, nil, func(t *testing.T, e manifest.Entry) error {
		server := suite.serve(t, graphFiles(e.Node, ut), sql.Options{})
		requests := e.Action.Get(ht + "requests").List()
		if len(requests) == 0 {
			return errors.New("the test has no requests")
		}
		var location string
		for i, r := range requests {
			target := strings.ReplaceAll(r.Get(ht+"absolutePath").Value, "$LOCATION$", url.QueryEscape(location))
			if rest, ok := strings.CutPrefix(target, "/gsp"); ok {
				target = "/store" + rest
			}
			body := r.Get(ht + "body").Get(cnt + "chars").Value
			if r.Get(ht+"body").Get(cnt+"characterEncoding").Value == "UTF-16" {
				body, _ = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(body)
			}
			got, err := send(t.Context(), r.Get(ht+"methodName").Value, server.URL+target, headersOf(r), body)
			if err == nil {
				location, err = got.Header.Get("Location"), checkAnswer(got, r.Get(ht+"resp"))
			}
			if err != nil {
				return fmt.Errorf("request %d: %w", i+1, err)
			}
		}
		return nil
	})
}

func headersOf(message manifest.Node) http.Header {
	header := http.Header{}
	for _, field := range message.Get(ht + "headers").List() {
		header.Add(field.Get(ht+"fieldName").Value, field.Get(ht+"fieldValue").Value)
	}
	return header
}

func checkAnswer(got answer, want manifest.Node) error {
	names := []string{fmt.Sprintf("StatusCode%dxx", got.StatusCode/100), strings.ReplaceAll(http.StatusText(got.StatusCode), " ", "")}
	if !slices.ContainsFunc(want.All(manifest.MF+"expectedStatus"), func(status manifest.Node) bool {
		return slices.Contains(names, strings.TrimPrefix(status.Value, "http://www.w3.org/2011/http-statusCodes#"))
	}) {
		return fmt.Errorf("unexpected %s: %s", got.Status, got.body)
	}
	for name, values := range headersOf(want) {
		if got.Header.Get(name) != values[0] {
			return fmt.Errorf("%s is %q, want %q", name, got.Header.Get(name), values[0])
		}
	}
	if !want.Get(manifest.MF+"expectedLocation").IsZero() && got.Header.Get("Location") == "" {
		return errors.New("there is no Location")
	}
	if body := want.Get(ht + "body"); !body.IsZero() {
		gotGraph, gotErr := got.graph()
		wantGraph, wantErr := answer{body: []byte(body.Get(cnt + "chars").Value), mediaType: got.mediaType}.graph()
		return errors.Join(gotErr, wantErr, isomorphism.Quads(gotGraph, wantGraph))
	}
	switch format := want.Get(manifest.MF + "expectedFormat").Value; format {
	case "RDF":
		_, err := got.graph()
		return err
	case "boolean", "tabular":
		table, err := got.table()
		if err != nil {
			return err
		}
		boolean := want.Get(manifest.MF + "expectedBoolean").Value
		if table.IsBoolean != (format == "boolean") || boolean != "" && table.Boolean != (boolean == "true") {
			return fmt.Errorf("want %s %s, got %s", format, boolean, got.body)
		}
	}
	return nil
}

// The manifest only names its three tests, so each gets all three checks.
func TestServiceDescription(t *testing.T) {
	terms := strings.Fields(`Service endpoint feature supportedLanguage resultFormat inputFormat defaultEntailmentRegime
		SPARQL10Query SPARQL11Query SPARQL11Update EmptyGraphs BasicFederatedQuery UnionDefaultGraph`)
	suite := sparqlSuite{manifest.Load(t, "sparql/sparql11/service-description/manifest.ttl")}
	suite.Run(t, nil, func(t *testing.T, _ manifest.Entry) error {
		address := suite.serve(t, nil, sql.Options{}).URL + "/sparql"
		got, err := send(t.Context(), http.MethodGet, address, nil, "")
		if err != nil {
			return err
		}
		quads, err := got.graph()
		if err != nil {
			return err
		}
		services := manifest.NewGraph(quads).Subjects(sd+"endpoint", rdf.NewIRI(address))
		if len(services) != 1 || services[0].Get(rdf.RDFType).Value != sd+"Service" || services[0].Get(sd+"supportedLanguage").IsZero() {
			return fmt.Errorf("no service is described at %s: %s", address, got.body)
		}
		for _, q := range quads {
			for _, term := range []rdf.Term{q.Predicate, q.Object} {
				if name, ok := strings.CutPrefix(term.Value, sd); term.Kind != rdf.IRI || ok && !slices.Contains(terms, name) {
					return fmt.Errorf("%s is outside the vocabulary", q)
				}
			}
		}
		return nil
	})
}

func TestResultFormats(t *testing.T) {
	suite := sparqlSuite{manifest.Load(t, "sparql/sparql11/manifest-sparql11-results.ttl")}
	suite.Run(t, map[string]string{
		"csv-tsv-res/tsv03": "it wants the stored 1.0E6 back as 1.0e6, where csv-tsv-res/csv03 wants it back as 1.0E6 from the same data",
	}, func(t *testing.T, e manifest.Entry) error {
		return suite.checkOverHTTP(t, e, sql.Options{})
	})
}

// Every endpoint that a test names is played by a server on loopback, and one
// without data by a server that only fails.
func TestService(t *testing.T) {
	suite := sparqlSuite{manifest.Load(t, "sparql/sparql11/service/manifest.ttl")}
	suite.Run(t, nil, func(t *testing.T, e manifest.Entry) error {
		broken := httptest.NewServer(http.NotFoundHandler())
		defer broken.Close()
		servers := map[string]*httptest.Server{}
		options := sql.Options{Service: func(ctx context.Context, iri, query string, row func([]string, []rdf.Term) error) error {
			server, ok := servers[iri]
			if !ok {
				server = broken
			}
			client, err := remote.New(remote.Config{ServiceHosts: []string{server.Listener.Addr().String()}})
			if err != nil {
				return err
			}
			return client.Service(ctx, server.URL+"/sparql", query, row)
		}}
		for _, service := range e.Action.All(qt + "serviceData") {
			servers[service.Get(qt+"endpoint").Value] = suite.serve(t, graphFiles(service, qt), options)
		}
		return suite.checkOverHTTP(t, e, options)
	})
}

// checkOverHTTP asks for the result in the format of the expected one.
func (s sparqlSuite) checkOverHTTP(t *testing.T, e manifest.Entry, options sql.Options) error {
	text, err := os.ReadFile(s.Path(e.Action.Get(qt + "query").Value))
	if err != nil {
		return err
	}
	query, err := syntax.ParseQuery(string(text), syntax.Options{})
	if err != nil {
		return err
	}
	format := resultFormats[path.Ext(e.Result.Value)]
	got, err := send(t.Context(), http.MethodPost, s.serve(t, graphFiles(e.Action, qt), options).URL+"/sparql",
		http.Header{"Content-Type": {"application/sparql-query"}, "Accept": {format.MediaType()}}, string(text))
	switch {
	case err != nil:
		return err
	case got.mediaType != format.MediaType():
		return fmt.Errorf("%s: %s", got.Status, got.body)
	case format == results.CSV:
		want, err := os.ReadFile(s.Path(e.Result.Value))
		gotCells, gotErr := csvCells(got.body)
		wantCells, wantErr := csvCells(want)
		return errors.Join(err, gotErr, wantErr, isomorphism.Rows(gotCells, wantCells))
	}
	table, err := got.table()
	if err != nil {
		return err
	}
	return s.compareResult(e, query, table)
}

// csvCells numbers the records, the header included, and takes _: for a blank node.
func csvCells(document []byte) (rows [][]rdf.Term, err error) {
	records, err := csv.NewReader(bytes.NewReader(document)).ReadAll()
	for i, record := range records {
		row := []rdf.Term{rdf.NewString(fmt.Sprint("line ", i))}
		for _, cell := range record {
			if label, ok := strings.CutPrefix(cell, "_:"); ok {
				row = append(row, rdf.NewBlank(label))
			} else {
				row = append(row, rdf.NewString(cell))
			}
		}
		rows = append(rows, row)
	}
	return rows, err
}
