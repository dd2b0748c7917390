package rdfxml

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// syntax is a set of the names that RDF/XML keeps for itself.
type syntax uint16

const (
	rdfID syntax = 1 << iota
	rdfAbout
	rdfNodeID
	rdfResource
	rdfDatatype
	rdfParseType
	rdfRDF
	rdfDescription
	rdfLi
	withdrawn
)

var syntaxNames = map[string]syntax{
	"ID": rdfID, "about": rdfAbout, "nodeID": rdfNodeID, "resource": rdfResource,
	"datatype": rdfDatatype, "parseType": rdfParseType,
	"RDF": rdfRDF, "Description": rdfDescription, "li": rdfLi,
	"aboutEach": withdrawn, "aboutEachPrefix": withdrawn, "bagID": withdrawn,
}

func (n name) syntax() syntax {
	if n.namespace != rdf.RDFNamespace {
		return 0
	}
	return syntaxNames[n.local]
}

// unqualified attributes come from the first edition of RDF/XML, and are still read.
var unqualified = []string{"ID", "about", "resource", "parseType", "type"}

// scope is what an element inherits.
type scope struct{ base, language string }

// attributes is a start tag, sorted out by the RDF/XML grammar.
type attributes struct {
	scope
	at                                               position
	present                                          syntax
	id, about, nodeID, resource, datatype, parseType string
	properties                                       []attribute
}

func (a *attributes) has(s syntax) bool { return a.present&s != 0 }

// attributesOf refuses the syntax attributes that are not among allowed.
func (p *parser) attributesOf(e *element, outer scope, allowed syntax) (attributes, error) {
	a := attributes{scope: outer, at: e.at}
	for _, attr := range e.attributes {
		switch {
		case attr.written == "xml:base":
			a.base = rdf.ResolveIRI(outer.base, attr.value)
			continue
		case attr.written == "xml:lang":
			a.language = attr.value
			continue
		case len(attr.written) >= 3 && strings.EqualFold(attr.written[:3], "xml"):
			continue
		case attr.prefix == "" && !slices.Contains(unqualified, attr.local):
			return a, p.fail(e.at, fmt.Sprintf("the attribute %s has no namespace", attr.written))
		case attr.prefix == "":
			attr.namespace = rdf.RDFNamespace
		}
		s := attr.syntax()
		if s&^allowed != 0 || a.has(s) {
			return a, p.fail(e.at, fmt.Sprintf("<%s> cannot have the attribute %s", e.written, attr.written))
		}
		if s&(rdfID|rdfNodeID) != 0 && (attr.value == "" || nameLength(attr.value) < len(attr.value)) {
			cause := fmt.Sprintf("the value %.100q of %s is not an XML name", attr.value, attr.written)
			if err := p.config.Repair(p.errorAt(e.at, cause)); err != nil {
				return a, err
			}
		}
		a.set(s, attr)
	}
	p.reportPrefixes(e, a.base)
	return a, nil
}

func (a *attributes) set(s syntax, attr attribute) {
	switch a.present |= s; s {
	case rdfID:
		a.id = attr.value
	case rdfAbout:
		a.about = attr.value
	case rdfNodeID:
		a.nodeID = attr.value
	case rdfResource:
		a.resource = attr.value
	case rdfDatatype:
		a.datatype = attr.value
	case rdfParseType:
		a.parseType = attr.value
	default:
		a.properties = append(a.properties, attr)
	}
}

func (p *parser) reportPrefixes(e *element, base string) {
	for _, prefix := range e.declared {
		iri := rdf.ResolveIRI(base, p.namespace(prefix))
		if p.namespace(prefix) != "" && prefix != "xml" && lex.Prefix(prefix) == len(prefix) && rdf.CheckIRI(iri) == nil {
			p.config.Prefix(prefix, iri)
		}
	}
}
