package endpoint

import (
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

const (
	formType   = "application/x-www-form-urlencoded"
	queryType  = "application/sparql-query"
	updateType = "application/sparql-update"
)

// protocol serves /sparql.
func (x *exchange) protocol() error {
	post := x.r.Method == http.MethodPost
	if !post && x.r.Method != http.MethodGet && x.r.Method != http.MethodHead {
		return x.refuseMethod("GET, HEAD, POST")
	}
	parameters, err := parseForm(x.r.URL.RawQuery)
	if err == nil && post {
		err = x.addPosted(parameters)
	}
	if err != nil {
		return err
	}
	switch queries, updates := parameters["query"], parameters["update"]; {
	case len(queries)+len(updates) > 1:
		return refuse(http.StatusBadRequest, "a request takes one query or one update")
	case len(queries) == 1:
		return x.query(queries[0], parameters)
	case len(updates) == 1 && post:
		return x.update(updates[0], parameters)
	case len(updates) == 1:
		return x.refuseMethod("POST")
	case post || len(parameters) > 0:
		return refuse(http.StatusBadRequest, `the request has no parameter "query" or "update"`)
	}
	return x.describeService()
}

func parseForm(form string) (url.Values, error) {
	// Package url refuses a bare semicolon, which many clients leave in a query.
	values, err := url.ParseQuery(strings.ReplaceAll(form, ";", "%3B"))
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the parameters are not URL-encoded: %v", err)
	}
	return values, nil
}

// addPosted adds the parameters that the body holds, or is.
func (x *exchange) addPosted(parameters url.Values) error {
	mediaType, options, _ := mime.ParseMediaType(x.r.Header.Get("Content-Type"))
	if mediaType != formType && mediaType != queryType && mediaType != updateType {
		return refuse(http.StatusUnsupportedMediaType, "the Content-Type must be %s, %s or %s", queryType, updateType, formType)
	}
	if charset := options["charset"]; charset != "" && !strings.EqualFold(charset, "utf-8") {
		return refuse(http.StatusUnsupportedMediaType, "the charset must be UTF-8")
	}
	if coding := x.r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return refuse(http.StatusUnsupportedMediaType, "a query or update cannot be sent with a Content-Encoding")
	}
	content, err := x.readBody()
	if err != nil {
		return err
	}
	switch mediaType {
	case queryType:
		parameters.Add("query", string(content))
	case updateType:
		parameters.Add("update", string(content))
	default:
		posted, err := parseForm(string(content))
		if err != nil {
			return err
		}
		for name, values := range posted {
			parameters[name] = append(parameters[name], values...)
		}
	}
	return nil
}

// datasetOf returns nil if the parameters name no graph.
func datasetOf(defaults, named []string) (*algebra.Dataset, error) {
	var dataset algebra.Dataset
	var err error
	if dataset.Default, err = graphIRIs(defaults); err != nil {
		return nil, err
	}
	if dataset.Named, err = graphIRIs(named); err != nil || len(dataset.Default)+len(dataset.Named) == 0 {
		return nil, err
	}
	return &dataset, nil
}

func graphIRIs(values []string) (iris []string, err error) {
	for _, iri := range values {
		if iri == "" { // the blank field of a form
			continue
		}
		if err := checkGraphIRI(iri); err != nil {
			return nil, err
		}
		iris = append(iris, iri)
	}
	slices.Sort(iris)
	return slices.Compact(iris), nil
}

func checkGraphIRI(iri string) error {
	if err := rdf.CheckIRI(iri); err != nil {
		return refuse(http.StatusBadRequest, "%.200q cannot name a graph: %v", iri, err)
	}
	return nil
}

// parseOptions resolve relative IRIs against the endpoint's own.
func (x *exchange) parseOptions(snap *store.Snapshot) syntax.Options {
	return syntax.Options{Base: x.root() + "/sparql", Prefixes: snap.Namespace, Context: x.ctx}
}

func (s *server) queryOptions() sparql.Options {
	return sparql.Options{UnionDefaultGraph: s.Engine.Defaults().UnionDefaultGraph, Service: s.options.Service}
}

func (x *exchange) parseUpdate(text string) (*algebra.Update, error) {
	snap, err := x.Store.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	return syntax.ParseUpdate(text, x.parseOptions(snap))
}

func (x *exchange) update(text string, parameters url.Values) error {
	x.command, x.text = "SPARQL UPDATE", text
	if err := x.checkWriter(); err != nil {
		return err
	}
	using, err := datasetOf(parameters["using-graph-uri"], parameters["using-named-graph-uri"])
	if err != nil {
		return err
	}
	defer x.limitTime()()
	update, err := x.parseUpdate(text)
	if err != nil {
		return err
	}
	for _, operation := range update.Operations {
		if modify, ok := operation.(*algebra.Modify); ok && using != nil {
			if modify.Using != nil || modify.With != "" {
				return refuse(http.StatusBadRequest, "an update with USING or WITH cannot also take using-graph-uri or using-named-graph-uri")
			}
			modify.Using = using
		}
	}
	err = x.write(func(tx *store.Tx) (err error) {
		x.rows, err = sparql.Update(x.ctx, tx, update, sparql.UpdateOptions{Options: x.queryOptions(), Load: x.options.Load})
		return err
	})
	if err == nil {
		x.sendWarnings()
		x.w.WriteHeader(http.StatusNoContent)
	}
	return err
}
