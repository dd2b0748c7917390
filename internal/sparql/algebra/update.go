package algebra

import "github.com/tpgwire/tpgwire/internal/rdf"

// Update is a request: operations that run in order, all or none.
type Update struct{ Operations []Operation }

// Operation is a pointer to one of the struct types below.
type Operation interface{ operation() }

// Quad is a template for a statement. The zero Graph is the default graph.
type Quad struct {
	Triple
	Graph Node
}

// InsertData adds statements. Each blank node label stands for a fresh node.
type InsertData struct{ Quads []rdf.Quad }

// DeleteData removes statements, which have no blank nodes.
type DeleteData struct{ Quads []rdf.Quad }

// Modify is DELETE/INSERT … WHERE, and DELETE WHERE.
type Modify struct {
	// Delete and Insert already name the graph of WITH where they named none.
	Delete, Insert []Quad
	Where          Pattern
	// With is the IRI of the graph that Where takes as its default graph, the
	// named graphs staying as they are. It is empty if Using is set.
	With string
	// Using is nil without USING and USING NAMED.
	Using *Dataset
}

// Load reads the document at Source into a graph, the zero Term being the default one.
type Load struct {
	Silent bool
	Source string
	Into   rdf.Term
}

// Scope says which graphs CLEAR or DROP applies to.
type Scope uint8

// The scopes.
const (
	OneGraph Scope = iota
	DefaultGraph
	NamedGraphs
	AllGraphs
)

// Clear is CLEAR, or DROP if Drop is set. Graph is set for the scope OneGraph.
type Clear struct {
	Silent, Drop bool
	Scope        Scope
	Graph        rdf.Term
}

// Create makes an empty graph.
type Create struct {
	Silent bool
	Graph  rdf.Term
}

// TransferMode tells ADD, COPY and MOVE apart.
type TransferMode uint8

// The modes.
const (
	AddGraph TransferMode = iota
	CopyGraph
	MoveGraph
)

// Transfer is ADD, COPY or MOVE. The zero Term is the default graph.
type Transfer struct {
	Silent   bool
	Mode     TransferMode
	From, To rdf.Term
}

func (*InsertData) operation() {}
func (*DeleteData) operation() {}
func (*Modify) operation()     {}
func (*Load) operation()       {}
func (*Clear) operation()      {}
func (*Create) operation()     {}
func (*Transfer) operation()   {}
