package manifest

import "github.com/tpgwire/tpgwire/internal/rdf"

// Graph is a small set of triples to walk through.
type Graph struct {
	quads   []rdf.Quad
	objects map[property][]Node
}

type property struct {
	subject   rdf.Term
	predicate string
}

// Node is a term in a Graph. The zero Node has no properties.
type Node struct {
	rdf.Term
	graph *Graph
}

// NewGraph indexes the statements, whatever graph they are in.
func NewGraph(quads []rdf.Quad) *Graph {
	g := &Graph{quads: quads, objects: map[property][]Node{}}
	for _, q := range quads {
		key := property{q.Subject, q.Predicate.Value}
		g.objects[key] = append(g.objects[key], Node{q.Object, g})
	}
	return g
}

// Subjects returns the nodes that have the given property value.
func (g *Graph) Subjects(predicate string, object rdf.Term) []Node {
	var nodes []Node
	for _, q := range g.quads {
		if q.Predicate.Value == predicate && q.Object == object {
			nodes = append(nodes, Node{q.Subject, g})
		}
	}
	return nodes
}

// All returns the values of a property, in the document's order.
func (n Node) All(predicate string) []Node {
	if n.graph == nil {
		return nil
	}
	return n.graph.objects[property{n.Term, predicate}]
}

// Get returns the first value of a property, or the zero Node.
func (n Node) Get(predicate string) Node {
	if all := n.All(predicate); len(all) > 0 {
		return all[0]
	}
	return Node{}
}

// List returns the items of the collection that starts at n.
func (n Node) List() []Node {
	var items []Node
	for ; !n.Get(rdf.RDFFirst).IsZero(); n = n.Get(rdf.RDFRest) {
		items = append(items, n.Get(rdf.RDFFirst))
	}
	return items
}
