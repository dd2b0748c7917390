package jsonld

import (
	"cmp"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// found takes a value of a property.
type found func(at value, key []byte, isNode bool)

// values finds the values of a property, as its term's container arranges them.
func (p *parser) values(property entry, graph []byte, yield found) {
	c, v := property.context, property.value
	t := c.term(property.key)
	switch {
	case t.datatype == "@json" && t.container.has(inList):
		l := cells{p: p, graph: graph}
		l.append(p.jsonLiteral(v))
		yield(v, l.end(), false)
	case t.datatype == "@json":
		yield(v, p.jsonLiteral(v), false)
	case t.container.has(byLanguage) && v.kind() == object:
		p.languageMap(c, v, yield)
	case t.container.has(byIndex|byID|byType) && v.kind() == object:
		for index, items := range v.entries() {
			p.mapEntry(property, index, items, graph, yield)
		}
	case t.container.has(inList):
		p.listContainer(property, graph, yield)
	case t.container&^inSet == inGraph:
		p.each(c, property.key, v, false, func(e *element) { yield(e.at, p.wrap(e, p.anonymous()), true) })
	default:
		p.each(c, property.key, v, false, func(e *element) { yield(e.at, p.item(e, graph), e.isNode()) })
	}
}

// wrap puts an element in a graph of its own.
func (p *parser) wrap(e *element, name []byte) []byte {
	if name != nil {
		p.free(e, name)
	}
	return name
}

func (p *parser) listContainer(property entry, graph []byte, yield found) {
	c, v := property.context, property.value
	if v.kind() == object {
		switch e := p.read(c, property.key, v, false); {
		case e.isNull():
			return
		case e.list.present():
			c, v = e.list.context, e.list.value
		case e.set.present():
			c, v = e.set.context, e.set.value
		}
	}
	yield(v, p.list(c, property.key, v, graph), false)
}

func (p *parser) languageMap(c *active, v value, yield found) {
	for language, items := range v.entries() {
		if c.keyword(language) == "@none" {
			language = ""
		}
		for item := range items.items() {
			if p.checkContext(); item.kind() != null {
				p.require(item.kind() == text, item, "invalid language map value", "it must be a string")
				yield(item, p.literal(item, "", language), false)
			}
		}
	}
}

// mapEntry finds the values under one key of an index, id or type map.
func (p *parser) mapEntry(property entry, index string, items value, graph []byte, yield found) {
	c := property.context
	t, inner := c.term(property.key), c
	if t.container.has(byType) {
		inner = cmp.Or(c.previous, c)
		inner = p.enter(inner, inner.term(index), embedded)
	}
	indexed := c.keyword(index) != "@none"
	p.each(inner, property.key, items, true, func(e *element) {
		if indexed && t.container.has(byID) {
			id, _ := c.expand(index, toBase)
			e.mapID = &id
		}
		var key []byte
		isNode := true
		switch {
		case !t.container.has(inGraph) || e.isGraph():
			key, isNode = p.item(e, graph), e.isNode()
		case e.mapID != nil:
			name := p.resource(items, *e.mapID)
			e.mapID = nil
			key = p.wrap(e, name)
		default:
			key = p.wrap(e, p.anonymous())
		}
		switch {
		case indexed && t.container.has(byType):
			p.require(isNode, e.at, "invalid value object", "a map of types must hold nodes")
			p.add(key, parse.TypeKey, p.expanded(c, items, index, toVocabulary|toBase), graph)
		case indexed && t.index != "":
			p.require(isNode, e.at, "invalid value object", "a map that is indexed by a property must hold nodes")
			if iri := c.property(t.index); iri != "" {
				p.add(key, p.predicate(items, iri), p.indexValue(c, t.index, items, index), graph)
			}
		}
		yield(e.at, key, isNode)
	})
}

// indexValue is the key of a map as a value of the property that it is indexed by.
func (p *parser) indexValue(c *active, property string, at value, index string) []byte {
	switch c.term(property).datatype {
	case "@id":
		return p.expanded(c, at, index, toBase)
	case "@vocab":
		return p.expanded(c, at, index, toVocabulary|toBase)
	}
	datatype, language := c.coercion(property)
	return p.annotated(at, rdf.NewString(index), datatype, language)
}
