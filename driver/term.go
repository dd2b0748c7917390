package driver

import (
	"cmp"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// Kind tells the sorts of [Term] apart.
type Kind uint8

// The kinds of term.
const (
	// Unbound is the kind of the zero Term, which stands for NULL.
	Unbound Kind = iota
	Blank
	IRI
	Literal
)

// Term is an RDF term, exactly as it is stored. It scans from the cells of
// sparql_terms, and as a named argument of sparql, sparql_terms or
// sparql_update it binds the variable to that very term. Compared with a column,
// it stands for the cell that sparql would show of it.
type Term struct {
	Kind Kind
	// Value is the IRI, the blank node's label without "_:", or the lexical form.
	Value string
	// Datatype is the IRI of a literal's type. Scan always sets it. If left empty,
	// it is xsd:string, or rdf:langString for a literal with a Language.
	Datatype string
	Language string
}

// String returns t in N-Triples syntax, or "" if it is unbound.
func (t Term) String() string { return t.internal().String() }

// Scan implements sql.Scanner for text in N-Triples syntax, and for NULL.
func (t *Term) Scan(src any) error {
	var text string
	switch src := src.(type) {
	case nil:
		*t = Term{}
		return nil
	case string:
		text = src
	case []byte:
		text = string(src)
	default:
		return fmt.Errorf("a Term scans from the columns of sparql_terms, not from %T", src)
	}
	term, err := rdf.ParseTerm(text)
	if err != nil {
		return fmt.Errorf("a Term scans from the columns of sparql_terms: %w", err)
	}
	*t = Term{Kind: Kind(term.Kind), Value: term.Value, Datatype: term.Datatype, Language: term.Language}
	return nil
}

func (t Term) internal() rdf.Term {
	term := rdf.Term{Kind: rdf.Kind(t.Kind), Value: t.Value, Datatype: t.Datatype, Language: t.Language}
	switch {
	case t.Kind == Literal && t.Language != "":
		term.Datatype = cmp.Or(t.Datatype, rdf.RDFLangString)
	case t.Kind == Literal:
		term.Datatype = cmp.Or(t.Datatype, rdf.XSDString)
	}
	return term
}

// argument returns t for the engine. Whoever built t may have filled it wrongly,
// and only a term that survives being written and read can be stored.
func (t Term) argument() (driver.Value, error) {
	if t == (Term{}) {
		return nil, nil
	}
	if t.Kind == Unbound || t.Kind > Literal {
		return nil, errors.New("the Term's Kind is not Blank, IRI or Literal")
	}
	term := t.internal()
	read, err := rdf.ParseTerm(term.String())
	switch {
	case err != nil:
	case read != term:
		err = errors.New("its fields do not fit together")
	case t.Kind == IRI:
		err = rdf.CheckIRI(term.Value)
	case t.Kind == Literal:
		err = rdf.CheckIRI(term.Datatype)
	}
	if err != nil {
		return nil, fmt.Errorf("invalid Term: %w", err)
	}
	return term, nil
}
