// Package algebra holds SPARQL queries and updates as the trees of section 18
// of SPARQL 1.1 Query. Trees are immutable once built and may be shared.
//
// Associative operators take any number of operands, so a long list makes a
// wide tree and not a deep one. The parser refuses nesting beyond MaxDepth,
// and a level of it is a few nodes at most, so code may walk a tree recursively.
package algebra

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// MaxDepth bounds the nesting of patterns, paths and expressions.
const MaxDepth = 1000

// Var is a variable's name, without "?".
type Var string

// HiddenPrefix starts the name of each variable that the translation makes up:
// for a blank node in a pattern, the inside of a path, an aggregate's value or
// an unnamed grouping key. No variable in a query's text can start with it.
const HiddenPrefix = "."

// Hidden reports whether v is made up, and so no part of a solution:
// SELECT * and COUNT(DISTINCT *) do not see it.
func (v Var) Hidden() bool { return strings.HasPrefix(string(v), HiddenPrefix) }

// Node is a variable or a term. The zero Node stands for the default graph.
type Node struct {
	Var  Var
	Term rdf.Term
}

// IsVar reports whether n is a variable.
func (n Node) IsVar() bool { return n.Var != "" }

// IsZero reports whether n is neither a variable nor a term.
func (n Node) IsZero() bool { return n.Var == "" && n.Term.IsZero() }

// Triple is a triple pattern. Blank nodes occur only in templates, where each
// solution gets fresh ones; in a Pattern they have become hidden variables.
type Triple struct {
	Subject, Predicate, Object Node
}

// Form is the kind of result that a query gives.
type Form uint8

// The query forms.
const (
	Select Form = iota
	Ask
	Construct
	Describe
)

// Query is a parsed query.
type Query struct {
	Form Form
	// Pattern includes the solution modifiers. For SELECT it is
	// [Slice] [Distinct|Reduced] Project [OrderBy] …, and for the other forms
	// [Slice] [OrderBy] ….
	Pattern Pattern
	// Vars are the columns of a SELECT, in order.
	Vars []Var
	// Template is what CONSTRUCT builds from each solution.
	Template []Triple
	// Resources are what DESCRIBE describes, with "*" expanded.
	Resources []Node
	// Dataset is nil without FROM and FROM NAMED.
	Dataset *Dataset
}

// Dataset lists the IRIs of FROM and FROM NAMED, or USING and USING NAMED,
// each once.
type Dataset struct {
	Default, Named []string
}
