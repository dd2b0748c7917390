package endpoint

import (
	"crypto/rand"
	"errors"
	"net/http"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/store"
)

const (
	graphStorePath    = "/store"
	graphStoreMethods = "GET, HEAD, PUT, POST, DELETE"
)

// directGraphPath reports whether the URL itself is the name of a graph.
func directGraphPath(path string) bool { return strings.HasPrefix(path, graphStorePath+"/") }

// target is what a request to /store is about: the whole dataset, the default
// graph (the zero Term) or a named one.
type target struct {
	dataset bool
	graph   rdf.Term
}

func (x *exchange) target() (target, error) {
	parameters, err := parseForm(x.r.URL.RawQuery)
	if err != nil {
		return target{}, err
	}
	names, isDefault := parameters["graph"], parameters.Has("default")
	if path := x.r.URL.EscapedPath(); len(path) > len(graphStorePath+"/") {
		names = append(names, x.root()+path)
	}
	switch {
	case len(names) == 1 && !isDefault:
		return target{graph: rdf.NewIRI(names[0])}, checkGraphIRI(names[0])
	// A misspelt parameter must not come to mean the whole dataset.
	case len(names) > 0 || !isDefault && len(parameters) > 0:
		return target{}, refuse(http.StatusBadRequest, "name one graph, with ?default, ?graph=IRI or a path below /store/")
	}
	return target{dataset: !isDefault}, nil
}

// graphStore serves the Graph Store Protocol.
func (x *exchange) graphStore() error {
	target, err := x.target()
	if err != nil {
		return err
	}
	x.command, x.text = "GRAPH STORE", x.r.Method+" "+x.r.URL.RequestURI()
	switch method := x.r.Method; {
	case method == http.MethodGet || method == http.MethodHead:
		return x.sendGraphs(target)
	case method == http.MethodPost:
		return x.receive(target, false)
	case target.dataset:
		return x.refuseMethod("GET, HEAD, POST")
	case method == http.MethodPut:
		return x.receive(target, true)
	case method == http.MethodDelete:
		return x.deleteGraph(target.graph)
	}
	return x.refuseMethod(graphStoreMethods)
}

func hasGraph(tx *store.Tx, name rdf.Term) (bool, error) {
	snap, err := tx.Snapshot()
	if err != nil {
		return false, err
	}
	defer snap.Release()
	_, exists := snap.FindGraph(name)
	return exists, nil
}

func noSuchGraph(name rdf.Term) error {
	return refuse(http.StatusNotFound, "there is no graph %s", name)
}

func (x *exchange) sendGraphs(target target) error {
	defer x.limitTime()()
	snap, err := x.Store.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	id, exists := snap.FindGraph(target.graph)
	if !exists {
		return noSuchGraph(target.graph)
	}
	graphs, offers, width := []store.ID{id}, graphOffers, 3
	if target.dataset {
		graphs, offers, width = append(graphs, snap.Graphs()...), datasetOffers, 4
	}
	return x.sendStatements(offers, snap.Prefixes(), func(visit func([]rdf.Term) error) error {
		decoder := newRowDecoder(snap, nil, width)
		for _, graph := range graphs {
			for t := range snap.Graph(graph).All() {
				ids := [...]store.ID{t[0], t[1], t[2], graph}
				if err := errors.Join(x.countRow(), visit(decoder.decode(ids[:width]))); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (x *exchange) deleteGraph(graph rdf.Term) error {
	if err := x.checkWriter(); err != nil {
		return err
	}
	err := x.write(func(tx *store.Tx) error {
		exists, err := hasGraph(tx, graph)
		switch {
		case err != nil:
		case !exists:
			err = noSuchGraph(graph)
		case graph.IsZero():
			x.rows, err = tx.ClearGraph(x.ctx, graph)
		default:
			x.rows, err = tx.DropGraph(x.ctx, graph)
		}
		return err
	})
	if err == nil {
		x.w.WriteHeader(http.StatusNoContent)
	}
	return err
}

// receive adds the request's documents to the target, or puts them in its place.
func (x *exchange) receive(target target, replace bool) error {
	if err := x.checkWriter(); err != nil {
		return err
	}
	upload, err := x.readUpload()
	if err != nil {
		return err
	}
	defer upload.close()
	if target.dataset && !upload.mayHaveGraphs() {
		target.dataset, target.graph = false, rdf.NewIRI(x.root()+graphStorePath+"/"+strings.ToLower(rand.Text()))
	}
	options := rdfio.Options{Graph: target.graph, Base: target.graph.Value, Contexts: x.Store.Contexts()}
	if target.graph.IsZero() {
		options.Base = x.root() + graphStorePath
	}
	if !target.dataset {
		if err := upload.checkSingleGraph(x.ctx, options); err != nil {
			return err
		}
	}

	var existed bool
	err = x.write(func(tx *store.Tx) (err error) {
		switch existed, err = hasGraph(tx, target.graph); {
		case err != nil:
		case !existed:
			err = tx.CreateGraph(x.ctx, target.graph)
		case replace:
			x.rows, err = tx.ClearGraph(x.ctx, target.graph)
		}
		if err != nil {
			return err
		}
		added, err := upload.load(x.ctx, tx, options)
		x.rows += added
		return err
	})
	switch {
	case err != nil:
		return err
	case existed:
		x.w.WriteHeader(http.StatusNoContent)
	default:
		x.w.Header().Set("Location", target.graph.Value)
		x.w.WriteHeader(http.StatusCreated)
	}
	return nil
}
