package duckdb

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	_ "github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/wire"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// seeds returns how many graphs to try.
func seeds(usual uint64) uint64 {
	if os.Getenv("TPGWIRE_LONG") != "" {
		return 20 * usual
	}
	return usual
}

// triple has three terms as N-Triples and SPARQL write them.
type triple [3]string

func document(triples []triple) string {
	var text strings.Builder
	for _, t := range triples {
		fmt.Fprintf(&text, "%s\t%s\t%s .\n", t[0], t[1], t[2])
	}
	return text.String()
}

// world is a vocabulary, from which graphs and queries are drawn.
type world struct {
	*rand.Rand
	nodes, predicates int
	literal           func(n int) string
}

func newWorld(seed uint64, literal func(int) string) *world {
	rng := rand.New(rand.NewPCG(seed, 2))
	return &world{rng, 6 + rng.IntN(40), 2 + rng.IntN(3), literal}
}

func (w *world) chance(percent int) bool { return w.IntN(100) < percent }

func (w *world) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

// node favours low numbers, which makes hubs. Predicates are nodes too.
func (w *world) node() string {
	return fmt.Sprintf("<http://e/n%d>", min(w.IntN(w.nodes), w.IntN(2*w.nodes)))
}

func (w *world) predicate() string { return fmt.Sprintf("<http://e/n%d>", w.IntN(w.predicates)) }

func (w *world) object() string {
	if w.chance(25) {
		return w.literal(w.IntN(12))
	}
	return w.node()
}

// graph returns distinct triples.
func (w *world) graph(size int) []triple {
	var triples []triple
	for range size {
		if t := (triple{w.node(), w.predicate(), w.object()}); !slices.Contains(triples, t) {
			triples = append(triples, t)
		}
	}
	return triples
}

// layout says where a store keeps its statements.
type layout string

const (
	inMain  layout = "main"
	inDelta layout = "delta"
	// inBoth has half in each, and further ones in main that the delta removes.
	inBoth layout = "both"
)

var layouts = []layout{inMain, inDelta, inBoth}

// open returns a database that has the triples.
func (l layout) open(t *testing.T, triples, others []triple) *sql.DB {
	others = slices.DeleteFunc(slices.Clone(others), func(other triple) bool { return slices.Contains(triples, other) })
	merged := map[layout][]triple{inMain: triples, inBoth: slices.Concat(triples[:len(triples)/2], others)}[l]
	dir := filepath.Join(t.TempDir(), "store")
	s, err := store.Open(dir, store.Options{})
	check(t, err)
	_, err = s.Load(t.Context(), []rdfio.Source{{Name: "data.nt", Reader: strings.NewReader(document(merged))}}, store.LoadOptions{})
	check(t, err)
	check(t, s.Compact(t.Context()))
	check(t, s.Close())

	db, err := sql.Open("tpgwire", dir)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	if l != inMain {
		_, err = db.Exec("SELECT sparql_update($$INSERT DATA {" + document(triples) + "}; DELETE DATA {" + document(others) + "}$$)")
		check(t, err)
	}
	return db
}

// client answers a statement with its rows as sorted lines of text.
type client func(statement string) ([]string, error)

func through(db *sql.DB) client {
	return func(statement string) (lines []string, err error) {
		rows, err := db.Query(statement)
		if err == nil {
			err = workload.Scan(rows, func(cells []string) { lines = append(lines, strings.Join(cells, "\t")) })
		}
		slices.Sort(lines)
		return lines, err
	}
}

// overTheWire serves a database on loopback and connects to it with pgx.
func overTheWire(t *testing.T, db *sql.DB) client {
	server, err := wire.NewServer(db, wire.Config{})
	check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	go server.Serve(listener) //nolint:errcheck // it ends with the shutdown
	conn, err := pgx.Connect(t.Context(), "postgres://test@"+listener.Addr().String()+"/test?sslmode=disable")
	check(t, err)
	t.Cleanup(func() {
		check(t, conn.Close(context.Background()))
		check(t, server.Shutdown(context.Background()))
	})
	return func(statement string) (lines []string, err error) {
		rows, err := conn.Query(t.Context(), statement, pgx.QueryResultFormats{pgx.TextFormatCode})
		if err != nil {
			return nil, err
		}
		for rows.Next() {
			lines = append(lines, string(bytes.Join(rows.RawValues(), []byte("\t"))))
		}
		slices.Sort(lines)
		return lines, rows.Err()
	}
}

func statementOf(sparql string) string { return "SELECT * FROM sparql($$" + sparql + "$$)" }

// compare checks every client's answer to a query.
func compare(t *testing.T, clients map[string]client, sparql string, want []string) {
	t.Helper()
	for name, ask := range clients {
		got, err := ask(statementOf(sparql))
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s\n%s: error %v, %d rows %q\nDuckDB: %d rows %q", sparql, name, err, len(got), got[:min(len(got), 20)], len(want), want[:min(len(want), 20)])
		}
	}
}
