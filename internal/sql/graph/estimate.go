package graph

import (
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/store"
)

// sampledGraphs bounds the work of an estimate on a store of many graphs.
const sampledGraphs = 16

// estimateRows guesses how many solutions p has, taking a join to be as large as
// its smallest operand.
func estimateRows(snap *store.Snapshot, p algebra.Pattern) float64 {
	rows := float64(snap.Size())
	switch p := p.(type) {
	case *algebra.BGP:
		if len(p.Triples) == 0 {
			return 1
		}
		for _, t := range p.Triples {
			rows = min(rows, estimateTriple(snap, t))
		}
		return rows
	case *algebra.Values:
		return float64(len(p.Rows))
	case *algebra.LeftJoin:
		return estimateRows(snap, p.Left)
	case *algebra.Minus:
		return estimateRows(snap, p.Left)
	case *algebra.Union:
		rows = 0
		for _, operand := range p.Operands {
			rows += estimateRows(snap, operand)
		}
		return rows
	case *algebra.Group:
		if len(p.Keys) == 0 {
			return 1
		}
	case *algebra.Slice:
		if p.Limit != algebra.NoLimit {
			rows = float64(p.Limit)
		}
	}
	for _, input := range algebra.Inputs(p) {
		rows = min(rows, estimateRows(snap, input))
	}
	return rows
}

func estimateTriple(snap *store.Snapshot, t algebra.Triple) float64 {
	matches := func(node hypertrie.Node) float64 {
		// Slicing from the last dimension leaves the others' numbers as they are.
		for i, n := range [...]algebra.Node{t.Object, t.Predicate, t.Subject} {
			if !n.IsVar() {
				id, _ := snap.Lookup(n.Term)
				node = node.Slice(2-i, id)
			}
		}
		return float64(node.Size())
	}
	rows, graphs := matches(snap.Graph(store.DefaultGraph)), snap.Graphs()
	sample := graphs[:min(len(graphs), sampledGraphs)]
	for _, id := range sample {
		rows += matches(snap.Graph(id)) * float64(len(graphs)) / float64(len(sample))
	}
	return rows
}
