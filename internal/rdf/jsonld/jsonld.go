// Package jsonld reads JSON-LD 1.1. It holds the document's text in memory and
// never fetches a context. Expansion and the step to RDF are one walk over that
// text, which takes linear time and ends with its context.
package jsonld

import (
	"context"
	"io"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

type parser struct {
	processor
	out *parse.Output
	// rehearsing is set while a lenient reading tries an object, without output.
	rehearsing bool
	// added and dropped tell whether there was a statement, and whether an
	// object with no context had keys that needed one.
	added, dropped bool
	nestCharged    int64
}

// Parse reads a JSON-LD document. What it holds besides the text is charged to
// the budget of ctx.
func Parse(ctx context.Context, r io.Reader, config *parse.Config, supplied Contexts, out *parse.Output) error {
	text, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	g := &guard{ctx: ctx, config: config, main: &document{name: config.Name, url: config.Base}}
	defer g.release()
	p := parser{out: out, processor: processor{guard: g, supplied: supplied, initial: &active{base: config.Base}, cache: map[application]*active{}}}
	return catch(func() { p.document(g.scan(text)) }).err
}

func (p *parser) document(top value) {
	if top.kind() < array {
		p.stop(top, parse.Expected("a JSON object or array", []byte(top.written())))
	}
	c, items := p.initial, top
	if top.kind() == object {
		// The document's own nameless graph is the default graph.
		var e *element
		if f := catch(func() { e = p.read(c, "", top, false) }); f.err == nil && e.graph.present() && e.hasOnly(1) {
			p.noteContext(e)
			c, items = e.graph.context, e.graph.value
		} else if f.err != nil && (f.invalid == nil || top.get("@graph").present()) {
			panic(f)
		}
	}
	for item := range items.items() {
		p.topLevel(c, item)
	}
	if p.dropped && !p.added {
		p.stop(top, `this is JSON but not JSON-LD: with no "@context", its keys name no IRIs`)
	}
}

// topLevel adds an object at the top, which a lenient reading takes whole or not at all.
func (p *parser) topLevel(c *active, v value) {
	walk := func() {
		p.each(c, "@graph", v, false, func(e *element) {
			p.noteContext(e)
			p.free(e, p.config.Graph)
		})
	}
	if p.config.Lenient {
		p.rehearsing = true
		f := catch(walk)
		if p.rehearsing = false; f.invalid != nil {
			p.check(p.config.Skip(f.invalid))
			return
		}
		p.check(f.err)
	}
	walk()
}

// noteContext reports the terms of a top-level object that JSON-LD itself would use as prefixes.
func (p *parser) noteContext(e *element) {
	p.dropped = p.dropped || e.context == p.initial && len(e.properties) > 0 &&
		!slices.ContainsFunc(e.properties, func(item entry) bool { return item.context.property(item.key) != "" })
	for local := range e.at.get("@context").items() {
		if local.kind() != object {
			continue
		}
		for name := range local.entries() {
			if t := e.typeContext.term(name); t.prefix && lex.Prefix(name) == len(name) && rdf.CheckIRI(t.iri) == nil {
				p.config.Prefix(name, t.iri)
			}
		}
	}
}
