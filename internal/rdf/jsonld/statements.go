package jsonld

import (
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// The methods here turn elements into statements. A nil key stands for a term
// that has been reported as invalid, or that JSON-LD says to ignore.

func (p *parser) add(subject, predicate, object, graph []byte) {
	if !p.rehearsing && subject != nil && predicate != nil && object != nil {
		p.added = true
		p.check(p.out.Add(subject, predicate, object, graph))
	}
}

// free adds an element that is no property's value. A literal, a list or a bare
// reference says nothing there.
func (p *parser) free(e *element, graph []byte) {
	if !e.scalar && e.isNode() && !e.hasOnly(count(e.id, e.index)) {
		p.node(e, graph)
	}
}

// item adds what an element says, and returns its key.
func (p *parser) item(e *element, graph []byte) []byte {
	switch {
	case e.scalar && e.isNode() && e.context.term(e.key).datatype == "@id":
		return p.reference(e.context, e.at, toBase)
	case e.scalar && e.isNode():
		return p.reference(e.context, e.at, toVocabulary|toBase)
	case e.scalar:
		return p.coerced(e.context, e.key, e.at)
	case e.value.present():
		return p.valueObject(e)
	case e.list.present():
		return p.list(e.list.context, e.key, e.list.value, graph)
	}
	return p.node(e, graph)
}

func (p *parser) node(e *element, graph []byte) (subject []byte) {
	switch {
	case e.id.present():
		subject = p.reference(e.id.context, e.id.value, toBase)
	case e.mapID != nil:
		subject = p.resource(e.at, *e.mapID)
	default:
		subject = p.anonymous()
	}
	for _, types := range e.types {
		c := types.context
		if c == e.context {
			c = e.typeContext
		}
		for class := range types.items() {
			p.checkContext()
			p.add(subject, parse.TypeKey, p.reference(c, class, toVocabulary|toBase), graph)
		}
	}
	for _, property := range e.properties {
		p.property(subject, property, false, graph)
	}
	if e.reverse.present() {
		for _, property := range p.read(e.reverse.context, "@reverse", e.reverse.value, false).properties {
			p.property(subject, property, true, graph)
		}
	}
	for _, included := range e.included {
		p.each(included.context, "@included", included.value, false, func(e *element) {
			p.require(e.isNode(), e.at, "invalid @included value", "it must hold nodes")
			p.free(e, graph)
		})
	}
	if subject != nil {
		p.each(e.graph.context, "@graph", e.graph.value, false, func(e *element) { p.free(e, subject) })
	}
	return subject
}

func (p *parser) property(subject []byte, property entry, reversed bool, graph []byte) {
	p.checkContext()
	iri := property.context.property(property.key)
	if iri == "" || property.kind() == null && property.context.term(property.key).datatype != "@json" {
		return
	}
	reversed = reversed != property.context.term(property.key).reverse
	predicate := p.predicate(property.value, iri)
	p.values(property, graph, func(at value, key []byte, isNode bool) {
		if reversed {
			p.require(isNode, at, "invalid reverse property value", "a value or a list cannot be a subject")
			p.add(key, predicate, subject, graph)
		} else {
			p.add(subject, predicate, key, graph)
		}
	})
}

// cells writes an RDF list from its front.
type cells struct {
	p                  *parser
	graph, first, last []byte
}

func (l *cells) append(item []byte) {
	cell := l.p.anonymous()
	if l.p.add(l.last, parse.RestKey, cell, l.graph); l.first == nil {
		l.first = cell
	}
	l.p.add(cell, parse.FirstKey, item, l.graph)
	l.last = cell
}

func (l *cells) end() []byte {
	if l.first == nil {
		return parse.NilKey
	}
	l.p.add(l.last, parse.RestKey, parse.NilKey, l.graph)
	return l.first
}

// list makes a list of the items of v. Under a term whose container is @list,
// an array or a set among them is a list too.
func (p *parser) list(c *active, key string, v value, graph []byte) []byte {
	l := cells{p: p, graph: graph}
	nests := v.kind() == array && c.term(key).container.has(inList)
	add := func(e *element) { l.append(p.item(e, graph)) }
	for item := range v.items() {
		switch {
		case nests && item.kind() == array:
			l.append(p.list(c, key, item, graph))
		case nests && item.kind() == object:
			if e := p.read(c, key, item, false); e.set.kind() == array {
				l.append(p.list(e.set.context, key, e.set.value, graph))
			} else {
				p.visit(e, add)
			}
		default:
			p.each(c, key, item, false, add)
		}
	}
	return l.end()
}
