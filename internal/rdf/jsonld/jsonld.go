// Package jsonld reads JSON-LD 1.1. It holds the document's text in memory and
// never fetches a context.
//
// json-gold expands the document. The step from there to statements is ours,
// since the library's takes quadratic time and drops invalid ones in silence.
package jsonld

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

type parser struct {
	source
	options *ld.JsonLdOptions
	out     *parse.Output
	// start is where the top-level object in hand begins. Expansion keeps no
	// positions, so its faults are reported there.
	start int
	// base, if set, resolves the references that expansion has left.
	base    string
	escapes map[string]bool
	// added and dropped tell whether there was a statement, and whether an
	// object with no context came to nothing.
	added, dropped bool
	// err is the first error in adding statements.
	err error
}

// Parse reads a JSON-LD document.
func Parse(r io.Reader, config *parse.Config, out *parse.Output) error {
	text, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	p := parser{source: source{config: config, text: text}, options: ld.NewJsonLdOptions(config.Base), out: out}
	p.options.DocumentLoader = noLoader{}
	if err := p.check(); err != nil {
		return err
	}
	p.findEscapes()
	if err := p.document(); err != nil {
		return err
	}
	if p.dropped && !p.added {
		return p.errorAt(0, `this is JSON but not JSON-LD: with no "@context", its keys name no IRIs`)
	}
	return nil
}

// document expands the objects of a top-level array or graph one by one, which
// saves memory and narrows down the position of a fault.
func (p *parser) document() error {
	context := ld.NewContext(nil, p.options)
	switch p.peek() {
	case '[':
		return p.each(func() error { return p.topLevel(context) })
	case '{':
	default:
		return p.errorAt(p.pos, parse.Expected("a JSON object or array", p.text[p.pos:]))
	}
	start, keys, members := p.pos, 0, map[string]int{}
	_ = p.each(func() error {
		key := p.token()
		p.peek()
		members[string(key)] = p.pos
		keys++
		p.skip()
		return nil
	})
	contextAt, graphAt := members[`"@context"`], members[`"@graph"`]
	if graphAt == 0 || p.text[graphAt] != '[' || keys != 1+min(contextAt, 1) {
		p.pos = start
		return p.topLevel(context)
	}
	if contextAt > 0 {
		p.pos = contextAt
		local, err := p.value()
		if err != nil {
			return err
		}
		if context, err = p.enter(context, local); err != nil {
			return p.errorAt(contextAt, explain(err))
		}
		p.reportPrefixes(local)
	}
	p.pos = graphAt
	return p.each(func() error { return p.topLevel(context) })
}

func (p *parser) topLevel(context *ld.Context) error {
	p.start = p.pos
	defer func(outer int) { p.innerBases = outer }(p.innerBases)
	element, err := p.value()
	if err != nil {
		return err
	}
	if object, ok := element.(map[string]any); ok {
		p.reportPrefixes(object["@context"])
		for key := range object {
			p.dropped = p.dropped || !strings.HasPrefix(key, "@") && object["@context"] == nil && len(context.TermDefinitions) == 0
		}
	}
	expanded, err := p.expand(context, element)
	if _, remote := errors.AsType[remoteContextError](err); remote {
		return p.errorAt(p.start, explain(err))
	} else if err != nil {
		return p.config.Skip(p.errorAt(p.start, explain(err)))
	}
	if object, ok := expanded.(map[string]any); ok && len(object) == 1 && object["@graph"] != nil && p.isWhole() {
		expanded = object["@graph"]
	}
	p.nodes(expanded, p.config.Graph)
	return p.err
}

// isWhole reports whether the object in hand is the document itself, whose
// nameless graph is the default graph.
func (p *parser) isWhole() bool { return len(bytes.TrimLeft(p.text[:p.start], " \t\r\n")) == 0 }

// guarded catches the library's panics on documents of unexpected shape.
func guarded[T any](call func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a keyword has a value of the wrong type (%v)", cause)
		}
	}()
	return call()
}

func explain(err error) string {
	if remote, ok := errors.AsType[remoteContextError](err); ok {
		return remote.Error()
	}
	return fmt.Sprintf("invalid JSON-LD in the object that starts here: %.300s", err)
}

type remoteContextError struct{ url string }

func (e remoteContextError) Error() string {
	return fmt.Sprintf("the context %.200q is remote, and remote contexts are not fetched; put its content in the file", e.url)
}

type noLoader struct{}

func (noLoader) LoadDocument(url string) (*ld.RemoteDocument, error) {
	return nil, remoteContextError{url}
}

// reportPrefixes takes the terms that JSON-LD itself would use as prefixes.
func (p *parser) reportPrefixes(context any) {
	for _, item := range ld.Arrayify(context) {
		terms, _ := item.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(terms)) {
			iri, _ := terms[name].(string)
			if lex.Prefix(name) == len(name) && rdf.CheckIRI(iri) == nil && strings.ContainsAny(iri[len(iri)-1:], ":/?#[]@") {
				p.config.Prefix(name, iri)
			}
		}
	}
}
