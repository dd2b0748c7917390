package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
	"github.com/tpgwire/tpgwire/internal/labelrule"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
)

// orderPatience is when a join is given up on, and counted as having taken that long.
const orderPatience = 3 * time.Second

// join is a pattern query with its constants sliced away.
type join struct {
	spec  einsum.Spec
	input einsum.Input
}

// A method returns a function that counts a join's rows by producing them.
type method func(join) (func(context.Context) (uint64, error), error)

// benchOrders repeats the comparison of the Tentris paper, on ids alone.
func benchOrders(s *setting) error {
	queries, err := s.queries(workload.Standard, workload.Cyclic)
	if err != nil {
		return err
	}
	dir, err := s.store()
	if err != nil {
		return err
	}
	graphs, err := store.Open(dir, store.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer graphs.Close()
	snapshot, err := graphs.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	defer func() { labelrule.Override = nil }()

	fmt.Printf("%-22s %12s %12s %9s\n", "geometric mean, ms", "standard", "cyclic", "given up")
	for _, way := range []struct {
		name   string
		rule   func([][]int) int
		method method
	}{
		{"tpgwire's rule", nil, byEinsum},
		{"the paper's rule", lowest(paperScore), byEinsum},
		{"fewest keys", lowest(func(counts []int) float64 { return float64(slices.Min(counts)) }), byEinsum},
		{"random label", func(labels [][]int) int { return rand.IntN(len(labels)) }, byEinsum},
		{"pairwise joins", nil, byPairs},
	} {
		labelrule.Override = way.rule
		times, givenUp := map[workload.Group][]float64{}, 0
		for _, q := range queries {
			took, err := timeJoin(snapshot, q, way.method)
			if errors.Is(err, context.DeadlineExceeded) {
				took, givenUp = orderPatience, givenUp+1
			} else if err != nil {
				return fmt.Errorf("%s, %s: %w", way.name, q.Name, err)
			}
			times[q.Group()] = append(times[q.Group()], milliseconds(took))
		}
		fmt.Printf("%-22s %12.4f %12.4f %9d\n", way.name, geometricMean(times[workload.Standard]), geometricMean(times[workload.Cyclic]), givenUp)
	}
	return nil
}

func lowest(score func(keyCounts []int) float64) func([][]int) int {
	return func(labels [][]int) (best int) {
		least := math.Inf(1)
		for i, counts := range labels {
			if value := score(counts); value < least {
				best, least = i, value
			}
		}
		return best
	}
}

func paperScore(counts []int) float64 {
	smallest, product, different := float64(slices.Min(counts)), 1.0, 0.0
	for i, count := range counts {
		product *= smallest / float64(count)
		if !slices.Contains(counts[:i], count) {
			different++
		}
	}
	return product / different
}

func timeJoin(snapshot *store.Snapshot, q workload.Query, m method) (time.Duration, error) {
	j, err := newJoin(snapshot, q.SPARQL)
	if err != nil {
		return 0, err
	}
	run, err := m(j)
	if err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), orderPatience)
	defer cancel()
	return measureFrom(1, measureFor, func() error {
		rows, err := run(ctx)
		if err == nil && rows != uint64(q.Rows) {
			return fmt.Errorf("%d rows, want %d", rows, q.Rows)
		}
		return err
	})
}

func newJoin(snapshot *store.Snapshot, sparql string) (j join, _ error) {
	pattern, err := workload.ParsePattern(sparql)
	if err != nil {
		return j, err
	}
	var variables []string
	label := func(variable string) einsum.Label {
		if !slices.Contains(variables, variable) {
			variables = append(variables, variable)
		}
		return einsum.Label(slices.Index(variables, variable))
	}
	for _, triple := range pattern.Triples {
		node := snapshot.Graph(0)
		var labels []einsum.Label
		for _, term := range triple {
			if term[0] == '?' {
				labels = append(labels, label(term))
				continue
			}
			id, _ := snapshot.Lookup(rdf.NewIRI(term[1 : len(term)-1]))
			node = node.Slice(len(labels), id)
		}
		j.spec.Operands, j.input.Nodes = append(j.spec.Operands, labels), append(j.input.Nodes, node)
	}
	for _, variable := range pattern.Selected {
		j.spec.Result = append(j.spec.Result, label(variable))
	}
	j.spec.Distinct = pattern.Distinct
	return j, nil
}

func byEinsum(j join) (func(context.Context) (uint64, error), error) {
	plan, err := einsum.Compile(j.spec)
	if err != nil {
		return nil, err
	}
	cursor := plan.Cursor()
	return func(ctx context.Context) (rows uint64, _ error) {
		cursor.Reset(ctx, j.input)
		for {
			batch, err := cursor.Next(256)
			if batch.Len() == 0 {
				return rows, err
			}
			for _, count := range batch.Counts {
				rows += count
			}
		}
	}, nil
}
