package main

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/duck"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

var (
	patternSeed  = flag.Uint64("seed", 1, "seed of the random patterns")
	patternCount = flag.Int("patterns", 30, "how many random patterns to time on each graph")
	showPatterns = flag.Bool("show", false, "print the random patterns")
)

// peerPatience is when DuckDB is given up on, and the pattern left out.
const peerPatience = 10 * time.Second

// benchPatterns shows whether the gains hold beyond WatDiv's templates and data.
func benchPatterns(s *setting) error {
	graphs := []struct {
		name    string
		triples func() (string, error)
		times   comparison
	}{{name: "watdiv", triples: s.triples}, {name: "vocab", triples: s.vocabularyTriples}, {name: "skewed", triples: s.skewedTriples}}
	printComparisonHeader("DuckDB")
	for i := range graphs {
		g := &graphs[i]
		path, err := g.triples()
		if err != nil {
			return err
		}
		if err := comparePatterns(s, g.name, path, &g.times); err != nil {
			return err
		}
	}
	fmt.Println()
	for _, g := range graphs {
		g.times.printMean(g.name)
	}
	return nil
}

func comparePatterns(s *setting, name, triples string, times *comparison) error {
	dir, err := s.storeOf(triples)
	if err != nil {
		return err
	}
	db, err := sql.Open("tpgwire", dir)
	if err != nil {
		return err
	}
	defer db.Close()
	peer, err := duck.Load(triples)
	if err != nil {
		return err
	}
	defer peer.Close()

	patterns := sampler{db: db, random: rand.New(rand.NewPCG(*patternSeed, 0))}
	for n := 0; n < *patternCount && patterns.err == nil; {
		sparql, ok := patterns.pattern()
		if !ok {
			continue
		}
		n++
		q := workload.Query{Name: fmt.Sprintf("%s-%d", name, n), SPARQL: sparql}
		if !s.only.MatchString(q.Name) {
			continue
		}
		if *showPatterns {
			fmt.Println(sparql)
		}
		if err := comparePattern(db, peer, q, times); err != nil {
			return err
		}
	}
	return patterns.err
}

func comparePattern(db *sql.DB, peer *duck.Graph, q workload.Query, times *comparison) error {
	statement, err := peerStatement(peer, q)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), peerPatience)
	defer cancel()
	if err := q.Expect(peer.QueryContext(ctx, statement)); ctx.Err() != nil {
		fmt.Printf("%-14s left out: DuckDB took over %v\n", q.Name, peerPatience)
		return nil
	} else if err != nil {
		return err
	}
	ours, err := timeQuery(db, q.Statement(), q)
	if err != nil {
		return err
	}
	theirs, err := timeQuery(peer.DB, statement, q)
	if err == nil {
		times.add(q, ours, theirs)
	}
	return err
}
