package rdfxml

import (
	"fmt"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// The methods here return the keys of terms.

func (p *parser) anonymous() []byte {
	return p.config.AppendAnonymous(nil)
}

func (p *parser) iri(a *attributes, reference string) ([]byte, error) {
	key, fault := parse.AppendIRIKey(make([]byte, 0, len(reference)+1), a.base, reference)
	switch {
	case fault == nil:
		return key, nil
	case fault.Repaired:
		return key, p.config.Repair(p.errorAt(a.at, fault.Cause))
	}
	return nil, p.fail(a.at, fault.Cause)
}

func (p *parser) nameIRI(a *attributes, n name) ([]byte, error) {
	if n.namespace == "" {
		return nil, p.fail(a.at, fmt.Sprintf("the element <%s> has no namespace, which RDF/XML requires", n.written))
	}
	return p.iri(a, n.iri())
}

// identified returns the IRI that rdf:ID stands for.
func (p *parser) identified(a *attributes) ([]byte, error) {
	key, err := p.iri(a, "#"+a.id)
	if err != nil {
		return nil, err
	}
	if p.ids[string(key)] {
		return key, p.config.Repair(p.errorAt(a.at, fmt.Sprintf("rdf:ID %q is used twice", a.id)))
	}
	p.ids[string(key)] = true
	return key, nil
}

// resource returns the node that the attributes among naming name, or a new one.
func (p *parser) resource(a *attributes, naming syntax) ([]byte, error) {
	switch a.present & naming {
	case 0:
		return p.anonymous(), nil
	case rdfID:
		return p.identified(a)
	case rdfAbout:
		return p.iri(a, a.about)
	case rdfResource:
		return p.iri(a, a.resource)
	case rdfNodeID:
		return p.config.AppendAnyLabel(nil, []byte(a.nodeID)), nil
	}
	return nil, p.fail(a.at, "only one of rdf:about, rdf:resource, rdf:ID and rdf:nodeID can name a node")
}

func (p *parser) literal(a *attributes, text string) ([]byte, error) {
	term := rdf.NewString(text)
	switch {
	case a.has(rdfDatatype):
		datatype, err := p.iri(a, a.datatype)
		if err != nil {
			return nil, err
		}
		term.Datatype = parse.View(datatype[1:])
	case lex.Language(a.language) < len(a.language):
		return nil, p.fail(a.at, fmt.Sprintf("xml:lang %.100q is not a language tag", a.language))
	case a.language != "":
		term = rdf.NewLangString(text, a.language)
	}
	return rdf.AppendKey(make([]byte, 0, len(text)+16), term), nil
}
