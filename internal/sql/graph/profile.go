package graph

import (
	"context"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/store"
)

// The dimensions of a graph.
const (
	subjectDim = iota
	predicateDim
)

// profile maps each property that some of the instances have to whether one of
// them has several values for it.
//
// Asking each property takes a few steps if instances of a class are named alike
// and so have neighbouring ids. If that does not end soon, it asks each instance.
func profile(ctx context.Context, graph, instances hypertrie.Node) (map[store.ID]bool, error) {
	const stepsPerInstance = 8
	if several, ok := profileByProperty(ctx, graph, instances, stepsPerInstance*int(instances.Size())); ok {
		return several, nil
	}
	several := map[store.ID]bool{}
	subjects := graph.Edges(subjectDim)
	for instance := range instances.Keys(0) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for property, values := range subjects.Child(instance).Children(0) {
			several[property] = several[property] || values.Size() > 1
		}
	}
	return several, nil
}

// profileByProperty gives up after the given number of steps.
func profileByProperty(ctx context.Context, graph, instances hypertrie.Node, steps int) (map[store.ID]bool, bool) {
	several := map[store.ID]bool{}
	members := instances.Edges(0)
	var buffer [256]store.ID
	for property, pairs := range graph.Children(predicateDim) {
		subjects := pairs.Edges(0)
		var column *hypertrie.Column
		for member, ok := members.Next(0); ok && !several[property]; member, ok = members.Next(member) {
			if steps--; steps < 0 || ctx.Err() != nil {
				return nil, false
			}
			subject, ok := subjects.Next(member)
			if !ok {
				break
			}
			if subject > member {
				member = subject
				continue
			}
			if column == nil {
				if several[property] = false; uint64(pairs.KeyCount(0)) == pairs.Size() {
					break
				}
				column = pairs.Column()
			}
			chunk := members.AppendKeys(buffer[:0], member, len(buffer))
			member = chunk[len(chunk)-1] + 1
			several[property] = column.Branches(subjects.Intersect(chunk))
		}
	}
	return several, true
}
