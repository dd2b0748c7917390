package jsonld

import (
	"bytes"
	"maps"
	"slices"

	"github.com/piprate/json-gold/ld"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// The methods here walk an expanded document. A nil key stands for a term that
// has been reported as invalid, or that JSON-LD says to ignore.

func (p *parser) add(subject, predicate, object, graph []byte) {
	if p.err == nil && subject != nil && predicate != nil && object != nil {
		p.added = true
		p.err = p.out.Add(subject, predicate, object, graph)
	}
}

func (p *parser) nodes(expanded any, graph []byte) {
	for _, item := range ld.Arrayify(expanded) {
		if node, ok := item.(map[string]any); ok && !ld.IsValue(node) && !ld.IsList(node) {
			p.node(node, graph)
		}
	}
}

func (p *parser) node(node map[string]any, graph []byte) (subject []byte) {
	if id, named := node["@id"]; named {
		subject = p.resource(id)
	} else {
		subject = p.anonymous()
	}
	for _, key := range slices.Sorted(maps.Keys(node)) {
		switch value := node[key]; {
		case key == "@type":
			for _, class := range ld.Arrayify(value) {
				p.add(subject, parse.TypeKey, p.resource(class), graph)
			}
		case key == "@graph" && subject != nil:
			p.nodes(value, subject)
		case key == "@included":
			p.nodes(value, graph)
		case key == "@reverse":
			properties, _ := value.(map[string]any)
			for _, property := range slices.Sorted(maps.Keys(properties)) {
				predicate := p.predicate(property)
				for _, item := range ld.Arrayify(properties[property]) {
					p.add(p.item(item, graph), predicate, subject, graph)
				}
			}
		case !ld.IsKeyword(key):
			predicate := p.predicate(key)
			for _, item := range ld.Arrayify(value) {
				p.add(subject, predicate, p.item(item, graph), graph)
			}
		}
	}
	return subject
}

func (p *parser) predicate(property string) []byte {
	key := p.resource(property)
	if key != nil && !bytes.HasPrefix(key, []byte{byte(rdf.GroupIRI)}) {
		return p.invalid("a blank node cannot be a property")
	}
	return key
}

func (p *parser) item(item any, graph []byte) []byte {
	switch object, ok := item.(map[string]any); {
	case !ok:
		return nil
	case ld.IsValue(object):
		return p.literal(object)
	case ld.IsList(object):
		return p.list(ld.Arrayify(object["@list"]), graph)
	default:
		return p.node(object, graph)
	}
}

func (p *parser) list(items []any, graph []byte) []byte {
	rest := parse.NilKey
	for _, item := range slices.Backward(items) {
		cell := p.anonymous()
		p.add(cell, parse.FirstKey, p.item(item, graph), graph)
		p.add(cell, parse.RestKey, rest, graph)
		rest = cell
	}
	return rest
}
