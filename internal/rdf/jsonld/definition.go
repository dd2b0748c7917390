package jsonld

import (
	"bytes"
	"math/bits"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// term is a term definition.
type term struct {
	meaning
	context   value
	protected bool
}

// meaning is the part of a definition that can be compared with ==.
type meaning struct {
	// iri is "" for a term that maps to null.
	iri, datatype, index, nest string
	language, direction        string
	container                  container
	reverse, prefix            bool
	hasLanguage, hasDirection  bool
}

type container uint8

const (
	inSet container = 1 << iota
	inList
	inGraph
	byLanguage
	byIndex
	byID
	byType
)

var containers = map[string]container{
	"@set": inSet, "@list": inList, "@graph": inGraph, "@language": byLanguage, "@index": byIndex, "@id": byID, "@type": byType,
}

func (c container) has(some container) bool { return c&some != 0 }

// definer defines the terms of one local context, each after those that it uses.
type definer struct {
	*processor
	context   *active
	under     conditions
	entries   map[string]value
	names     []string
	protected bool
	// done is false for a term that is being defined.
	done map[string]bool
}

// expand first defines the terms that s depends on.
func (d *definer) expand(s string) string {
	if !isKeyword(s) && d.entries[s].present() {
		d.define(s)
	}
	d.definePrefix(s)
	iri, ok := d.context.expand(s, toVocabulary)
	if !ok {
		return ""
	}
	return iri
}

func (d *definer) definePrefix(s string) {
	if prefix, _, ok := compactPrefix(s); ok && !isKeyword(prefix) && d.entries[prefix].present() {
		d.define(prefix)
	}
}

// define is the specification's Create Term Definition.
func (d *definer) define(name string) {
	entry := d.entries[name]
	if done, begun := d.done[name]; done || isReserved(name) {
		return
	} else if begun {
		d.invalid(entry, "cyclic IRI mapping", "the term %.100q is defined by itself", name)
	}
	defer d.descend(entry)()
	d.done[name] = false
	d.checkName(name, entry)
	c := d.context
	previous := c.term(name)
	c.terms.terms[name] = nil
	t := d.definition(name, entry)
	if previous.protected && d.under.scope != ofProperty {
		if t == nil || t.meaning != previous.meaning || !d.sameContext(t.context, previous.context) {
			d.invalid(entry, "protected term redefinition", "an earlier context protects the term %.100q", name)
		}
		t = previous
	}
	if previous.protected {
		c.protectedTerms--
	}
	if t != nil && t.protected {
		c.protectedTerms++
	}
	c.terms.terms[name], d.done[name] = t, true
}

func (d *definer) sameContext(a, b value) bool {
	if a == b || !a.present() || !b.present() {
		return a == b
	}
	d.spend(&active{}, a, len(a.written())+len(b.written()))
	return bytes.Equal(d.appendCanonical(nil, a), d.appendCanonical(nil, b))
}

func (d *definer) checkName(name string, entry value) {
	d.require(name != "", entry, "invalid term definition", "a term cannot be empty")
	if !isKeyword(name) {
		return
	}
	allowed := false
	if name == "@type" && entry.kind() == object {
		for key, v := range entry.entries() {
			if allowed = key == "@protected" || key == "@container" && v.is("@set"); !allowed {
				break
			}
		}
	}
	if !allowed {
		d.invalid(entry, "keyword redefinition", "%s cannot be a term", name)
	}
}

// parts are the entries of a term's definition.
type parts struct {
	id, reverse, datatype, container, index, context, language, direction, nest, prefix, protected value
}

func (d *definer) partsOf(entry value) (p parts) {
	if entry.kind() == null || entry.kind() == text {
		return parts{id: entry}
	}
	d.require(entry.kind() == object, entry, "invalid term definition", "it must be a string, an object or null")
	for key, v := range entry.entries() {
		switch key {
		case "@id":
			p.id = v
		case "@reverse":
			p.reverse = v
		case "@type":
			p.datatype = v
		case "@container":
			p.container = v
		case "@index":
			p.index = v
		case "@context":
			p.context = v
		case "@language":
			p.language = v
		case "@direction":
			p.direction = v
		case "@nest":
			p.nest = v
		case "@prefix":
			p.prefix = v
		case "@protected":
			p.protected = v
		default:
			d.invalid(v, "invalid term definition", "it cannot have the key %.100q", key)
		}
	}
	return p
}

// definition returns nil for a term that is to be ignored.
func (d *definer) definition(name string, entry value) *term {
	p := d.partsOf(entry)
	t := &term{context: p.context, protected: d.flag(p.protected, "invalid @protected value", d.protected)}
	if v := p.datatype; v.present() {
		d.require(v.kind() == text, v, "invalid type mapping", "it must be a string")
		switch t.datatype = d.expand(v.string()); t.datatype {
		case "@id", "@json", "@none", "@vocab":
		default:
			d.require(rdf.IsAbsoluteIRI(t.datatype), v, "invalid type mapping", "it must be an absolute IRI, @id, @vocab, @json or @none")
		}
	}
	switch {
	case p.reverse.kind() == text && isReserved(p.reverse.string()), p.id.kind() == text && isReserved(p.id.string()):
		return nil
	case p.reverse.present():
		d.mapReverse(t, p)
	case p.id.present() && !p.id.is(name):
		d.mapGiven(t, name, p.id, entry.kind() == text)
	default:
		t.iri = d.impliedIRI(name, entry)
	}
	d.setContainer(t, p)
	d.setOptions(t, name, p)
	d.spend(d.context, entry, len(t.iri)+len(t.datatype))
	if t.context.present() {
		d.try(t.context)
	}
	return t
}

func (d *definer) mapReverse(t *term, p parts) {
	d.require(!p.id.present() && !p.nest.present(), p.reverse, "invalid reverse property", "@reverse cannot stand beside @id or @nest")
	d.require(p.reverse.kind() == text, p.reverse, "invalid IRI mapping", "@reverse must be a string")
	t.iri, t.reverse = d.expand(p.reverse.string()), true
	d.require(isResource(t.iri), p.reverse, "invalid IRI mapping", "@reverse must expand to an absolute IRI")
	d.require(p.container.kind() <= null || p.container.is("@set") || p.container.is("@index"),
		p.container, "invalid reverse property", "its container can only be @set or @index")
}

func (d *definer) mapGiven(t *term, name string, id value, simple bool) {
	written, given := d.textOrNull(id, "invalid IRI mapping")
	if !given {
		return
	}
	t.iri = d.expand(written)
	d.require(isKeyword(t.iri) || isResource(t.iri), id, "invalid IRI mapping", "it must expand to an absolute IRI or a keyword")
	d.require(t.iri != "@context", id, "invalid keyword alias", "@context cannot have another name")
	if strings.Contains(name, "/") || len(name) > 2 && strings.Contains(name[1:len(name)-1], ":") {
		d.done[name] = true
		d.require(d.expand(name) == t.iri, id, "invalid IRI mapping", "a term that looks like an IRI must map to that IRI")
	}
	t.prefix = simple && !strings.ContainsAny(name, ":/") && (isBlank(t.iri) || endsInDelimiter(t.iri))
}

func endsInDelimiter(iri string) bool { return strings.IndexByte(":/?#[]@", iri[len(iri)-1]) >= 0 }

// impliedIRI maps a term whose definition gives no IRI.
func (d *definer) impliedIRI(name string, entry value) string {
	c := d.context
	d.definePrefix(name)
	prefix, suffix, compact := compactPrefix(name)
	switch {
	case compact && c.term(prefix).iri != "":
		return c.term(prefix).iri + suffix
	case name == "@type" || strings.Contains(name[1:], ":"):
		return name
	case c.vocabulary == "":
		d.invalid(entry, "invalid IRI mapping", "the term %.100q has no @id, and the context no @vocab", name)
	}
	return c.vocabulary + name
}

func (d *definer) setContainer(t *term, p parts) {
	const code = "invalid container mapping"
	if p.container.kind() > null {
		for item := range p.container.items() {
			d.require(item.kind() == text && containers[item.string()] != 0, item, code, "it must be @set, @list, @graph, @language, @index, @id or @type")
			t.container |= containers[item.string()]
		}
		rest := t.container &^ inSet
		d.require(t.container != inList|inSet && bits.OnesCount8(uint8(rest)) <= 1 || rest == inGraph|byID || rest == inGraph|byIndex,
			p.container, code, "these containers cannot be combined")
	}
	if t.container.has(byType) {
		if t.datatype == "" {
			t.datatype = "@id"
		}
		d.require(t.datatype == "@id" || t.datatype == "@vocab", p.container, "invalid type mapping", "a map of types needs @id or @vocab as its @type")
	}
	if v := p.index; v.present() {
		d.require(t.container.has(byIndex) && v.kind() == text && rdf.IsAbsoluteIRI(d.expand(v.string())),
			v, "invalid term definition", "@index must name a property, and needs the container @index")
		t.index = v.string()
	}
}

func (d *definer) setOptions(t *term, name string, p parts) {
	if !p.datatype.present() {
		if t.hasLanguage = p.language.present(); t.hasLanguage {
			t.language, _ = d.textOrNull(p.language, "invalid language mapping")
		}
		t.direction, t.hasDirection = d.direction(p.direction), p.direction.present()
	}
	if v := p.nest; v.present() {
		d.require(v.kind() == text && (v.is("@nest") || !isKeyword(v.string())), v, "invalid @nest value", "it must be @nest or a term")
		t.nest = v.string()
	}
	if v := p.prefix; v.present() {
		d.require(!strings.ContainsAny(name, ":/"), v, "invalid term definition", "a term with ':' or '/' cannot be a prefix")
		t.prefix = d.flag(v, "invalid @prefix value", false)
		d.require(!t.prefix || !isKeyword(t.iri), v, "invalid term definition", "a keyword cannot be a prefix")
	}
}

// try finds the faults of a term's context, also if the term is never used.
// But only a term that is used needs its remote contexts.
func (d *definer) try(local value) {
	f := catch(func() {
		d.process(d.context, local, conditions{scope: ofProperty, remotes: d.under.remotes, trial: true})
	})
	if f.invalid != nil && !d.under.trial {
		f.invalid.Cause = "invalid scoped context: " + f.invalid.Cause
	}
	if f.err != nil && !f.missing {
		panic(f)
	}
}
