package main

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/hypertrie"
)

// byPairs is the classic plan on the same index: a left-deep pipeline of index
// joins, which starts at the smallest operand and always adds the smallest one
// that shares a label with those before. No operand may have a label twice.
func byPairs(j join) (func(context.Context) (uint64, error), error) {
	p := &pairwise{join: j}
	left := make([]int, len(j.spec.Operands))
	for i := range left {
		left[i] = i
	}
	slices.SortStableFunc(left, func(a, b int) int { return int(j.input.Nodes[a].Size()) - int(j.input.Nodes[b].Size()) })
	var bound []einsum.Label
	isBound := func(label einsum.Label) bool { return slices.Contains(bound, label) }
	for len(left) > 0 {
		at := max(0, slices.IndexFunc(left, func(operand int) bool { return slices.ContainsFunc(j.spec.Operands[operand], isBound) }))
		next := pairwiseStage{node: j.input.Nodes[left[at]], labels: j.spec.Operands[left[at]]}
		for dim, label := range next.labels {
			if isBound(label) {
				next.bound = slices.Insert(next.bound, 0, dim)
			} else {
				next.free = append(next.free, label)
			}
		}
		if len(next.bound) > 0 {
			next.edges = next.node.Edges(next.bound[0])
		}
		p.stages, bound, left = append(p.stages, next), append(bound, next.free...), slices.Delete(left, at, at+1)
	}
	p.binding = make([]hypertrie.Key, len(bound))
	return func(ctx context.Context) (uint64, error) {
		p.ctx, p.rows, p.seen = ctx, 0, map[pairwiseRow]bool{}
		p.extend(p.stages)
		return p.rows, ctx.Err()
	}, nil
}

type pairwise struct {
	join
	stages  []pairwiseStage
	binding []hypertrie.Key

	ctx         context.Context
	rows, steps uint64
	seen        map[pairwiseRow]bool
}

type pairwiseRow [16]hypertrie.Key

type pairwiseStage struct {
	node         hypertrie.Node
	labels, free []einsum.Label
	bound        []int           // dimensions, descending
	edges        hypertrie.Edges // of the first of those
}

// extend reports false once the context is done.
func (p *pairwise) extend(stages []pairwiseStage) bool {
	if p.steps++; p.steps%4096 == 0 && p.ctx.Err() != nil {
		return false
	}
	if len(stages) == 0 {
		p.emit()
		return true
	}
	stage := &stages[0]
	node := stage.node
	for i, dim := range stage.bound {
		if key := p.binding[stage.labels[dim]]; i == 0 {
			node = stage.edges.Child(key)
		} else {
			node = node.Slice(dim, key)
		}
	}
	if node.Empty() {
		return true
	}
	for tuple := range node.All() {
		for dim, label := range stage.free {
			p.binding[label] = tuple[dim]
		}
		if !p.extend(stages[1:]) {
			return false
		}
	}
	return true
}

func (p *pairwise) emit() {
	if p.spec.Distinct {
		var row pairwiseRow
		for i, label := range p.spec.Result {
			row[i] = p.binding[label]
		}
		if p.seen[row] {
			return
		}
		p.seen[row] = true
	}
	p.rows++
}
