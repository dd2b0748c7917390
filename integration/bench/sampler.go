package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

// sampler makes patterns that have answers: it grows a connected piece of the
// graph at random, and turns its nodes into variables.
type sampler struct {
	db     *sql.DB
	random *rand.Rand
	err    error
}

type triple [3]string

const (
	maxPatternTriples = 8
	// A pattern with more rows would time the fetching of rows and little else.
	maxPatternRows = 200_000
	countFor       = 20 * time.Second
)

func (s *sampler) rows(format string, args ...any) (rows [][]string) {
	result, err := s.db.Query("SELECT * FROM sparql_terms($q$" + fmt.Sprintf(format, args...) + "$q$)")
	if err == nil {
		err = workload.Scan(result, func(cells []string) { rows = append(rows, slices.Clone(cells)) })
	}
	s.err = errors.Join(s.err, err)
	return rows
}

// pick returns the value of ?x in a random solution, among the first thousands.
func (s *sampler) pick(pattern string) (term string, ok bool) {
	rows := s.rows("SELECT DISTINCT ?x { %s } LIMIT 5000", pattern)
	if len(rows) == 0 {
		return "", false
	}
	return rows[s.random.IntN(len(rows))][0], true
}

// edge returns a random triple at a node, with each predicate equally likely.
func (s *sampler) edge(node string) (triple, bool) {
	at, other := 0, 2
	if s.random.IntN(2) == 0 {
		at, other = 2, 0
	}
	t := triple{"[]", "?x", "[]"}
	t[at] = node
	var ok bool
	if t[1], ok = s.pick(strings.Join(t[:], " ")); ok {
		t[other] = "?x"
		t[other], ok = s.pick(strings.Join(t[:], " "))
	}
	return t, ok
}

func (s *sampler) piece() (triples []triple, nodes []string) {
	predicate, _ := s.pick("[] ?x []")
	first, _ := s.pick("?x " + predicate + " []")
	nodes = []string{first}
	size, chain := 2+s.random.IntN(maxPatternTriples-1), s.random.IntN(2) == 0
	for try := 0; try < 4*size && len(triples) < size && s.err == nil; try++ {
		from := nodes[len(nodes)-1]
		if !chain {
			from = nodes[s.random.IntN(len(nodes))]
		}
		t, ok := s.edge(from)
		if !ok || slices.Contains(triples, t) {
			continue
		}
		triples = append(triples, t)
		for _, node := range []string{t[0], t[2]} {
			if node[0] == '<' && !slices.Contains(nodes, node) {
				nodes = append(nodes, node)
			}
		}
	}
	// One more edge between the nodes, if there is any, closes a cycle.
	list := strings.Join(nodes, " ")
	for _, row := range s.rows("SELECT ?s ?p ?o { VALUES ?s { %s } VALUES ?o { %s } ?s ?p ?o }", list, list) {
		if !slices.Contains(triples, triple(row)) {
			return append(triples, triple(row)), nodes
		}
	}
	return triples, nodes
}

// pattern returns a query and reports whether it is fit to be timed.
func (s *sampler) pattern() (sparql string, ok bool) {
	triples, nodes := s.piece()
	constants := map[string]bool{}
	for range s.random.IntN(3) {
		constants[nodes[s.random.IntN(len(nodes))]] = true
	}
	variables := map[string]string{}
	var body string
	for _, t := range triples {
		for _, at := range []int{0, 2} {
			if constants[t[at]] {
				continue
			}
			if variables[t[at]] == "" {
				variables[t[at]] = fmt.Sprint("?v", len(variables))
			}
			t[at] = variables[t[at]]
		}
		body += strings.Join(t[:], " ") + " . "
	}
	if len(triples) < 2 || len(variables) == 0 || s.err != nil {
		return "", false
	}
	selected := slices.Sorted(maps.Values(variables))
	if s.random.IntN(4) == 0 {
		selected = []string{"DISTINCT", selected[s.random.IntN(len(selected))]}
	}
	// A count that takes too long is a failure, so that slow joins are not hidden.
	ctx, cancel := context.WithTimeout(context.Background(), countFor)
	defer cancel()
	var rows float64
	err := s.db.QueryRowContext(ctx, "SELECT count(*) FROM sparql($q$ SELECT * { "+body+"} LIMIT "+fmt.Sprint(maxPatternRows+1)+" $q$)").Scan(&rows)
	if err != nil {
		s.err = fmt.Errorf("counting %s: %w", body, err)
	}
	return "SELECT " + strings.Join(selected, " ") + " WHERE { " + body + "}", err == nil && rows <= maxPatternRows
}
