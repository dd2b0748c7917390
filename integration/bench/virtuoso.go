package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

const (
	// Larger results would mostly compare the two ways of writing JSON.
	maxHTTPRows   = 5000
	httpClients   = 32
	throughputFor = 5 * time.Second
)

func benchVirtuoso(s *setting) error {
	triples, err := s.triples()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp(s.dir, "loaded")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if _, err := product.Binary(); err != nil {
		return err
	}
	peer, err := startVirtuoso(s.dir)
	if err != nil {
		return err
	}
	defer peer.stop()

	theirTime, err := peer.load(triples)
	if err != nil {
		return err
	}
	start := time.Now()
	if err := product.Load(dir, triples); err != nil {
		return err
	}
	ourTime := time.Since(start)
	fmt.Printf("load: tpgwire %.1f s, Virtuoso %.1f s, ratio %.2f\n\n", ourTime.Seconds(), theirTime.Seconds(), float64(theirTime)/float64(ourTime))

	server, err := product.Start("--db", dir, "--http", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer server.Kill()
	return compareEndpoints(s, newEndpoint(strings.TrimSuffix(server.HTTP, "/")+"/sparql?"),
		newEndpoint("http://"+peer.httpAddr+"/sparql?default-graph-uri="+url.QueryEscape(virtuosoGraph)+"&"))
}

func compareEndpoints(s *setting, ours, theirs endpoint) error {
	queries, err := s.queries(workload.Standard)
	if err != nil {
		return err
	}
	queries = slices.DeleteFunc(queries, func(q workload.Query) bool { return q.Rows > maxHTTPRows })
	printComparisonHeader("Virtuoso")
	var times comparison
	for _, q := range queries {
		ourTime, err := ours.time(q)
		if err != nil {
			return err
		}
		theirTime, err := theirs.time(q)
		if err != nil {
			return fmt.Errorf("virtuoso: %w", err)
		}
		times.add(q, ourTime, theirTime)
	}
	times.printMean("HTTP")
	one, err := ours.throughput(queries, 1)
	if err != nil {
		return err
	}
	many, err := ours.throughput(queries, httpClients)
	fmt.Printf("queries a second: %.0f with one client, %.0f with %d, ratio %.2f\n", one, many, httpClients, many/one)
	return err
}

// endpoint is a SPARQL service, asked for JSON over connections that stay open.
type endpoint struct {
	prefix string
	client *http.Client
}

func newEndpoint(prefix string) endpoint {
	return endpoint{prefix, &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: httpClients, DisableCompression: true}}}
}

func (e endpoint) request(q workload.Query) (*http.Request, error) {
	request, err := http.NewRequest(http.MethodGet, e.prefix+"query="+url.QueryEscape(q.SPARQL), nil)
	if err == nil {
		request.Header.Set("Accept", "application/sparql-results+json")
	}
	return request, err
}

func (e endpoint) fetch(request *http.Request, read func(io.Reader) error) error {
	response, err := e.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		text, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s: %s", response.Status, text)
	}
	return read(response.Body)
}

func drain(body io.Reader) error {
	_, err := io.Copy(io.Discard, body)
	return err
}

// time verifies a query's answer, and measures receiving it whole.
func (e endpoint) time(q workload.Query) (time.Duration, error) {
	request, err := e.request(q)
	if err != nil {
		return 0, err
	}
	var answer struct {
		Head    struct{ Vars []string }
		Results struct {
			Bindings []map[string]struct{ Value string }
		}
	}
	if err := e.fetch(request, func(body io.Reader) error { return json.NewDecoder(body).Decode(&answer) }); err != nil {
		return 0, fmt.Errorf("%s: %w", q.Name, err)
	}
	var bag workload.Bag
	for _, binding := range answer.Results.Bindings {
		var cells []string
		for _, name := range answer.Head.Vars {
			cells = append(cells, binding[name].Value)
		}
		bag.Add(cells)
	}
	if err := q.Verify(bag); err != nil {
		return 0, err
	}
	return measure(func() error { return e.fetch(request, drain) })
}

// throughput has each client go round the queries, and returns the queries a second.
func (e endpoint) throughput(queries []workload.Query, clients int) (float64, error) {
	var requests []*http.Request
	for _, q := range queries {
		request, err := e.request(q)
		if err != nil {
			return 0, err
		}
		requests = append(requests, request)
	}
	ctx, cancel := context.WithTimeout(context.Background(), throughputFor)
	defer cancel()
	var running errgroup.Group
	var done atomic.Int64
	start := time.Now()
	for client := 0; client < clients && len(requests) > 0; client++ {
		running.Go(func() error {
			for i := client; ctx.Err() == nil; i++ {
				if err := e.fetch(requests[i%len(requests)], drain); err != nil {
					return err
				}
				done.Add(1)
			}
			return nil
		})
	}
	err := running.Wait()
	return float64(done.Load()) / time.Since(start).Seconds(), err
}
