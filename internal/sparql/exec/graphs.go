package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Dataset says which of the store's graphs a query sees. The zero Dataset is
// the store as it is.
type Dataset struct {
	// Default lists the graphs that make up the default graph, if HasDefault is
	// set, and Named the named graphs, if HasNamed is.
	Default, Named       []string
	HasDefault, HasNamed bool
	// UnionAll makes the default graph the union of all, unless HasDefault is set.
	UnionAll bool
}

// Sources returns the ids of the graphs that make up the default graph.
func (d *Dataset) Sources(snap *store.Snapshot) []store.ID {
	switch {
	case d.HasDefault:
		return graphIDs(snap, d.Default)
	case d.UnionAll:
		return append([]store.ID{store.DefaultGraph}, snap.Graphs()...)
	}
	return []store.ID{store.DefaultGraph}
}

// Graphs returns the ids of the named graphs, ascending.
func (d *Dataset) Graphs(snap *store.Snapshot) []store.ID {
	if d.HasNamed {
		return graphIDs(snap, d.Named)
	}
	return snap.Graphs()
}

func graphIDs(snap *store.Snapshot, iris []string) []store.ID {
	var ids []store.ID
	for _, iri := range iris {
		if id, ok := snap.FindGraph(rdf.NewIRI(iri)); ok {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// graphs holds what has been looked up of the dataset in the current snapshot.
type graphs struct {
	named                []store.ID
	union                store.Union
	hasNamed, hasDefault bool
}

func (m *Machine) namedGraphs() []store.ID {
	if !m.graphs.hasNamed {
		m.graphs.named, m.graphs.hasNamed = m.Dataset.Graphs(m.snap), true
	}
	return m.graphs.named
}

func (m *Machine) isNamedGraph(id store.ID) bool {
	if !m.Dataset.HasNamed {
		return m.snap.HasGraph(id)
	}
	_, found := slices.BinarySearch(m.namedGraphs(), id)
	return found
}

// graph returns the triples of a graph of the dataset.
func (m *Machine) graph(id store.ID) hypertrie.Node {
	if id != store.DefaultGraph {
		if !m.isNamedGraph(id) {
			return hypertrie.Node{}
		}
		return m.snap.Graph(id)
	}
	if g := &m.graphs; !g.hasDefault {
		var err error
		switch {
		case m.Dataset.HasDefault:
			g.union, err = m.snap.Union(m.ctx, m.Dataset.Sources(m.snap))
		case m.Dataset.UnionAll:
			g.union.Node, err = m.snap.UnionAll(m.ctx)
		default:
			g.union.Node = m.snap.Graph(id)
		}
		m.check(err)
		g.hasDefault = true
	}
	return m.graphs.union.Node
}

// eachGraph runs its input in the named graph that the row names, or in each.
type eachGraph struct {
	m     *Machine
	node  *plan.Graph
	input iterator
	index graphIndex
	// left lists the graphs still to come.
	left    []store.ID
	one     [1]store.ID
	free    bool
	running bool
}

func (g *eachGraph) open() {
	m := g.m
	g.one[0], g.left, g.running = m.id(g.node.Name), nil, false
	if g.free = g.one[0] == 0; g.free {
		g.left = g.index.graphs(m)
	} else if m.isNamedGraph(g.one[0]) {
		g.left = g.one[:]
	}
}

func (g *eachGraph) next() uint64 {
	for {
		if g.running {
			if n := g.input.next(); n > 0 {
				return n
			}
		}
		if len(g.left) == 0 {
			g.enter(0)
			return 0
		}
		g.m.tick()
		g.enter(g.left[0])
		g.left, g.running = g.left[1:], true
		g.input.open()
	}
}

func (g *eachGraph) enter(graph store.ID) {
	if g.free {
		g.m.row[g.node.Name] = graph
	}
	if g.node.Active.IsVariable() {
		g.m.row[g.node.Active] = graph
	}
}
