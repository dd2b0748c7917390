// Package rdf defines terms and statements, and the byte keys under which the
// dictionary sorts them.
package rdf

// Kind tells the sorts of term apart. The order is that of SPARQL's ORDER BY.
type Kind uint8

const (
	// None is the kind of the zero Term: an unbound variable or the default graph.
	None Kind = iota
	Blank
	IRI
	Literal
)

// Term is an RDF term, kept exactly as written. Terms are comparable with ==.
type Term struct {
	Kind Kind
	// Value is the IRI, the blank node's label without "_:", or the lexical form.
	Value string
	// Datatype is set on every literal, xsd:string and rdf:langString included.
	Datatype string
	Language string
}

// Quad is a statement. Its Graph is the zero Term in the default graph.
type Quad struct {
	Subject, Predicate, Object, Graph Term
}

// NewIRI returns the term for an absolute IRI.
func NewIRI(iri string) Term { return Term{Kind: IRI, Value: iri} }

// NewBlank returns the blank node with the given label.
func NewBlank(label string) Term { return Term{Kind: Blank, Value: label} }

// NewString returns an xsd:string literal.
func NewString(text string) Term { return NewLiteral(text, XSDString) }

// NewLiteral returns a typed literal. The lexical form need not be valid.
func NewLiteral(lexical, datatype string) Term {
	return Term{Kind: Literal, Value: lexical, Datatype: datatype}
}

// NewLangString returns a literal with a language tag.
func NewLangString(text, language string) Term {
	return Term{Kind: Literal, Value: text, Datatype: RDFLangString, Language: language}
}

// IsZero reports whether t is no term at all.
func (t Term) IsZero() bool { return t.Kind == None }
