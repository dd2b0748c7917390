package bulk

import (
	"context"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// Dataset is what a store holds already.
type Dataset interface {
	// Graphs returns the named graphs.
	Graphs() []ID
	Graph(id ID) hypertrie.Node
	AppendKey(dst []byte, id ID) []byte
	// SortedEnd returns the id before which ids are dense and in key order.
	SortedEnd() ID
}

// old renumbers a Dataset's terms, and drops those that no statement has.
type old struct {
	Dataset
	graphs []ID
	// The new ids of the sorted terms and of the others. Until the dictionary is
	// written they only mark the live terms.
	sorted   []ID
	unsorted map[ID]ID
}

func newOld(ctx context.Context, dataset Dataset) (*old, error) {
	o := &old{
		Dataset: dataset, graphs: append([]ID{0}, dataset.Graphs()...),
		sorted: make([]ID, dataset.SortedEnd()), unsorted: map[ID]ID{},
	}
	for _, graph := range o.graphs {
		if graph != 0 {
			o.set(graph, 1)
		}
		node := dataset.Graph(graph)
		for dim := range 3 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for id := range node.Keys(dim) {
				o.set(id, 1)
			}
		}
	}
	return o, nil
}

func (o *old) set(id, to ID) {
	if id < ID(len(o.sorted)) {
		o.sorted[id] = to
	} else {
		o.unsorted[id] = to
	}
}

func (o *old) id(id ID) ID {
	if id < ID(len(o.sorted)) {
		return o.sorted[id]
	}
	return o.unsorted[id]
}

func (o *old) sortedCursor() *cursor {
	var at ID
	var key []byte
	return &cursor{
		next: func() ([]byte, bool) {
			for at++; at < ID(len(o.sorted)); at++ {
				if o.sorted[at] != 0 {
					key = o.AppendKey(key[:0], at)
					return key, true
				}
			}
			return nil, false
		},
		assign: func(id ID) { o.sorted[at] = id },
	}
}

func (o *old) unsortedCursor() *cursor {
	type term struct {
		key string
		id  ID
	}
	terms := make([]term, 0, len(o.unsorted))
	var key []byte
	for id := range o.unsorted {
		key = o.AppendKey(key[:0], id)
		terms = append(terms, term{string(key), id})
	}
	slices.SortFunc(terms, func(a, b term) int { return strings.Compare(a.key, b.key) })
	return &cursor{
		next: func() ([]byte, bool) {
			if len(terms) == 0 {
				return nil, false
			}
			key = append(key[:0], terms[0].key...)
			return key, true
		},
		assign: func(id ID) { o.unsorted[terms[0].id], terms = id, terms[1:] },
	}
}

func (o *old) parts() []part {
	parts := make([]part, len(o.graphs))
	for i, graph := range o.graphs {
		parts[i] = part{o.id(graph), func(out *feed) {
			for t := range o.Graph(graph).All() {
				if !out.add(hypertrie.Tuple{o.id(t[0]), o.id(t[1]), o.id(t[2])}) {
					return
				}
			}
		}}
	}
	return parts
}
