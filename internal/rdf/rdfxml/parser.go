// Package rdfxml parses RDF/XML as a stream. It reads nothing but the document:
// no external entity and no external DTD.
package rdfxml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

var (
	statementKey = parse.IRIKey(rdf.RDFNamespace + "Statement")
	subjectKey   = parse.IRIKey(rdf.RDFNamespace + "subject")
	predicateKey = parse.IRIKey(rdf.RDFNamespace + "predicate")
	objectKey    = parse.IRIKey(rdf.RDFNamespace + "object")
)

// otherFormats are XML formats for graphs that share RDF/XML's file extensions.
var otherFormats = map[string]string{
	rdf.OWLNamespace + "Ontology":                  "OWL/XML",
	"http://www.w3.org/2004/03/trix/trix-1/TriX":   "TriX",
	"http://www.w3.org/2004/03/trix/trix-1/trix":   "TriX",
	"http://www.w3.org/2005/sparql-results#sparql": "a SPARQL result",
}

type parser struct {
	*tokenizer
	out     *parse.Output
	ids     map[string]bool
	content []byte
	// sinkErr is the first error of out.
	sinkErr error
}

// grammarError is a fault in well-formed XML. A lenient parser skips its element.
type grammarError struct{ fault *parse.Error }

func (e grammarError) Error() string { return e.fault.Error() }

func (p *parser) fail(at position, cause string) error { return grammarError{p.errorAt(at, cause)} }

// Parse reads an RDF/XML document.
func Parse(r io.Reader, config *parse.Config, out *parse.Output) error {
	p := parser{tokenizer: newTokenizer(r, config), out: out, ids: map[string]bool{}}
	rooted := false
	err := p.children(func(e *element) error {
		if rooted {
			return p.errorAt(e.at, "an XML document has only one root element")
		}
		rooted = true
		return p.root(e)
	})
	if err != nil {
		return err
	}
	if !rooted {
		return p.errorAt(p.at, "the file has no XML element")
	}
	return nil
}

func (p *parser) add(subject, predicate, object []byte) {
	if p.sinkErr == nil {
		p.sinkErr = p.out.Add(subject, predicate, object, p.config.Graph)
	}
}

// children visits the elements in the open one, and consumes its end tag.
func (p *parser) children(visit func(*element) error) error {
	for depth := len(p.open); p.sinkErr == nil; {
		tok, err := p.next()
		switch {
		case err != nil || tok.kind == endTag || tok.kind == endOfFile:
			return err
		case tok.kind == startTag:
			err = visit(tok.element)
		case tok.kind == characters:
			if text := bytes.TrimLeft(tok.text, spaces); len(text) > 0 {
				err = p.fail(tok.at.after(tok.text[:len(tok.text)-len(text)]), parse.Expected("an element", text))
			}
		}
		if grammar, ok := errors.AsType[grammarError](err); ok {
			if depth == 0 {
				return grammar.fault // nothing would be left to keep
			}
			for err = p.config.Skip(grammar.fault); err == nil && len(p.open) > depth; {
				_, err = p.next()
			}
		}
		if err != nil {
			return err
		}
	}
	return p.sinkErr
}

func (p *parser) root(e *element) error {
	outer := scope{base: p.config.Base}
	if format := otherFormats[e.iri()]; format != "" && !namesNode(e) {
		return p.fail(e.at, "this is "+format+", not RDF/XML; save it as RDF/XML or Turtle")
	}
	if e.syntax() != rdfRDF {
		_, err := p.node(e, outer)
		return err
	}
	// Attributes such as xsi:schemaLocation are common here, and say nothing.
	a, err := p.attributesOf(e, outer, 0)
	if err != nil {
		return err
	}
	return p.children(func(child *element) error {
		_, err := p.node(child, a.scope)
		return err
	})
}

func namesNode(e *element) bool {
	for _, a := range e.attributes {
		if a.syntax() != 0 {
			return true
		}
	}
	return false
}

// node reads a node element, and returns its subject.
func (p *parser) node(e *element, outer scope) ([]byte, error) {
	if e.syntax()&^rdfDescription != 0 {
		return nil, p.fail(e.at, fmt.Sprintf("<%s> cannot describe a node", e.written))
	}
	const naming = rdfID | rdfAbout | rdfNodeID
	a, err := p.attributesOf(e, outer, naming)
	if err != nil {
		return nil, err
	}
	subject, err := p.resource(&a, naming)
	if err != nil {
		return nil, err
	}
	if e.syntax() != rdfDescription {
		class, err := p.nameIRI(&a, e.name)
		if err != nil {
			return nil, err
		}
		p.add(subject, parse.TypeKey, class)
	}
	if err := p.propertyAttributes(subject, &a); err != nil {
		return nil, err
	}
	return subject, p.properties(subject, a.scope)
}

func (p *parser) propertyAttributes(subject []byte, a *attributes) error {
	for _, attr := range a.properties {
		predicate, err := p.nameIRI(a, attr.name)
		if err != nil {
			return err
		}
		value := p.literal
		if bytes.Equal(predicate, parse.TypeKey) {
			value = p.iri
		}
		object, err := value(a, attr.value)
		if err != nil {
			return err
		}
		p.add(subject, predicate, object)
	}
	return nil
}

func (p *parser) properties(subject []byte, outer scope) error {
	members := 0
	return p.children(func(e *element) error {
		n := e.name
		if e.syntax() == rdfLi {
			members++
			n.local = "_" + strconv.Itoa(members)
		} else if e.syntax() != 0 {
			return p.fail(e.at, fmt.Sprintf("<%s> cannot be a property", e.written))
		}
		a, err := p.attributesOf(e, outer, rdfID|rdfResource|rdfNodeID|rdfDatatype|rdfParseType)
		if err != nil {
			return err
		}
		predicate, err := p.nameIRI(&a, n)
		if err != nil {
			return err
		}
		object, err := p.object(&a)
		if err != nil {
			return err
		}
		p.add(subject, predicate, object)
		return p.reify(&a, subject, predicate, object)
	})
}

func (p *parser) reify(a *attributes, subject, predicate, object []byte) error {
	if !a.has(rdfID) {
		return nil
	}
	statement, err := p.identified(a)
	if err == nil {
		p.add(statement, parse.TypeKey, statementKey)
		p.add(statement, subjectKey, subject)
		p.add(statement, predicateKey, predicate)
		p.add(statement, objectKey, object)
	}
	return err
}

// object reads the rest of a property element, and returns its value.
func (p *parser) object(a *attributes) ([]byte, error) {
	const naming = rdfResource | rdfNodeID
	describes := a.has(naming) || len(a.properties) > 0
	switch {
	case a.has(rdfParseType) && (describes || a.has(rdfDatatype)):
		return nil, p.fail(a.at, "rdf:parseType allows no other attribute but rdf:ID")
	case a.has(rdfParseType):
		return p.parseTyped(a)
	case !describes:
		return p.textOrNode(a)
	case a.has(rdfDatatype):
		return nil, p.fail(a.at, "rdf:datatype allows no other attribute but rdf:ID")
	}
	err := p.children(func(e *element) error {
		return p.fail(e.at, "a property with rdf:resource, rdf:nodeID or property attributes must be empty")
	})
	if err != nil {
		return nil, err
	}
	object, err := p.resource(a, naming)
	if err != nil {
		return nil, err
	}
	return object, p.propertyAttributes(object, a)
}

func (p *parser) textOrNode(a *attributes) ([]byte, error) {
	for p.content = p.content[:0]; ; {
		tok, err := p.next()
		switch {
		case err != nil:
			return nil, err
		case tok.kind == characters:
			if p.content = append(p.content, tok.text...); len(p.content) > p.config.MaxTermBytes {
				return nil, p.errorAt(a.at, p.config.TooLong("the text"))
			}
			if err := p.config.Grow(len(p.content)); err != nil {
				return nil, err
			}
		case tok.kind == endTag:
			return p.literal(a, parse.View(p.content))
		case tok.kind == startTag:
			if len(bytes.TrimLeft(p.content, spaces)) > 0 || a.has(rdfDatatype) {
				return nil, p.fail(tok.at, `an element within text needs rdf:parseType="Literal"`)
			}
			object, err := p.node(tok.element, a.scope)
			if err != nil {
				return nil, err
			}
			return object, p.children(func(e *element) error { return p.fail(e.at, "a property holds only one node") })
		}
	}
}

func (p *parser) parseTyped(a *attributes) ([]byte, error) {
	switch a.parseType {
	case "Resource":
		object := p.anonymous()
		return object, p.properties(object, a.scope)
	case "Collection":
		return p.collection(a.scope)
	}
	w := canonicalWriter{rendered: map[string]string{}}
	err := w.content(p.tokenizer)
	return rdf.AppendKey(nil, rdf.NewLiteral(w.String(), rdf.RDFXMLLiteral)), err
}

func (p *parser) collection(outer scope) ([]byte, error) {
	head := parse.NilKey
	var last []byte
	err := p.children(func(e *element) error {
		item, err := p.node(e, outer)
		if err != nil {
			return err
		}
		cell := p.anonymous()
		if last == nil {
			head = cell
		} else {
			p.add(last, parse.RestKey, cell)
		}
		p.add(cell, parse.FirstKey, item)
		last = cell
		return nil
	})
	if last != nil {
		p.add(last, parse.RestKey, parse.NilKey)
	}
	return head, err
}
