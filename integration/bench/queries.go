package main

import (
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/integration/internal/duck"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

func benchQueries(s *setting) error {
	queries, err := s.queries()
	if err != nil {
		return err
	}
	db, err := s.open()
	if err != nil {
		return err
	}
	defer db.Close()
	triples, err := s.triples()
	if err != nil {
		return err
	}
	peer, err := duck.Load(triples)
	if err != nil {
		return err
	}
	defer peer.Close()

	printComparisonHeader("DuckDB")
	groups := make([]comparison, len(workload.Groups))
	for i, group := range workload.Groups {
		for _, q := range queries {
			if q.Group() != group {
				continue
			}
			ours, err := timeQuery(db, q.Statement(), q)
			if err != nil {
				return err
			}
			statement, err := peerStatement(peer, q)
			if err != nil {
				return err
			}
			theirs, err := timeQuery(peer.DB, statement, q)
			if err != nil {
				return fmt.Errorf("DuckDB: %w", err)
			}
			groups[i].add(q, ours, theirs)
		}
	}
	fmt.Println()
	for i, group := range workload.Groups {
		groups[i].printMean(string(group))
	}
	if *chartPath == "" {
		return nil
	}
	return writeFile(*chartPath, func(out io.Writer) error {
		drawChart(out, s.scale, groups)
		return nil
	})
}

func peerStatement(peer *duck.Graph, q workload.Query) (statement string, err error) {
	if statement = q.SQL; statement == "" {
		if statement, err = duck.Translate(q.SPARQL); err != nil {
			return "", err
		}
	}
	return peer.Resolve(statement)
}
