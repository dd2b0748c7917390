// Package turtle parses and writes Turtle and TriG, as streams.
package turtle

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// parser descends the grammar recursively.
type parser struct {
	scanner
	trig       bool
	out        *parse.Output
	base       string
	namespaces map[string][]byte // the key of each prefix's IRI
	graph      []byte
	inGraph    bool // between braces

	// stack holds the keys of the terms in scope. Whoever pushes in a loop cuts
	// it back, so it grows with the nesting and not with the document.
	stack   []byte
	lexical []byte
	depth   int

	// For skipStatement: whether the statement has a token at all, and whether it
	// broke off after an object.
	started, afterObject bool
}

// Parse reads Turtle, or TriG if trig is set.
func Parse(r io.Reader, config *parse.Config, trig bool, out *parse.Output) error {
	p := parser{
		scanner: scanner{config: config, lines: parse.NewLines(r, config)},
		trig:    trig, out: out,
		base: config.Base, namespaces: map[string][]byte{}, graph: config.Graph,
	}
	p.refill()
	p.enterLine()
	for p.peek() != atEnd || p.inGraph {
		p.stack, p.depth = p.stack[:0], 0
		p.started, p.afterObject = p.peek() != atBadLine, false
		err := p.statement()
		if syntax, ok := errors.AsType[syntaxError](err); ok {
			if err = config.Skip(syntax.fault); err == nil {
				err = p.skipStatement()
			}
		}
		if err != nil {
			return err
		}
	}
	return p.failure
}

func (p *parser) statement() error {
	if p.inGraph {
		return p.statementInGraph()
	}
	switch c := p.peek(); {
	case c == '@':
		return p.atDirective()
	case p.keyword("prefix"):
		return p.prefix()
	case p.keyword("base"):
		return p.setBase()
	case c > 0 && bytes.HasPrefix(p.rest(), []byte(parse.BOM)):
		p.pos += len(parse.BOM)
		return nil
	case c == '{':
		return p.openGraph(p.config.Graph)
	case p.trig && p.keyword("graph"):
		name, err := p.graphName()
		if err != nil {
			return err
		}
		return p.openGraph(name)
	}
	if err := p.triples(); err != nil || p.inGraph || p.accept('.') {
		return err
	}
	return p.expected("'.'")
}

func (p *parser) statementInGraph() error {
	if p.accept('}') {
		p.closeGraph()
		return nil
	}
	if p.eof {
		return p.expected("'}'")
	}
	if err := p.triples(); err != nil || p.accept('.') || p.peek() == '}' {
		return err
	}
	return p.expected("'.' or '}'")
}

func (p *parser) atDirective() error {
	var err error
	switch name := p.rest()[1:]; string(name[:lex.Language(name)]) {
	case "prefix":
		p.pos += len("@prefix")
		err = p.prefix()
	case "base":
		p.pos += len("@base")
		err = p.setBase()
	default:
		return p.expected("@prefix or @base")
	}
	if err != nil || p.accept('.') {
		return err
	}
	p.afterObject = p.peek() != atBadLine
	return p.expected("'.' after the directive")
}

func (p *parser) prefix() error {
	if p.peek() < 0 || p.rest()[lex.Prefix(p.rest())] != ':' {
		return p.expected("a prefix and ':'")
	}
	name := string(p.rest()[:lex.Prefix(p.rest())])
	p.pos += len(name) + 1
	key, err := p.directiveIRI()
	if err == nil {
		p.namespaces[name] = bytes.Clone(key)
		p.config.Prefix(name, string(key[1:]))
	}
	return err
}

func (p *parser) setBase() error {
	key, err := p.directiveIRI()
	if err == nil {
		p.base = string(key[1:])
	}
	return err
}

func (p *parser) directiveIRI() ([]byte, error) {
	if p.peek() != '<' {
		return nil, p.expected("an IRI in <>")
	}
	return p.iriRef()
}

func (p *parser) graphName() ([]byte, error) {
	if !p.accept('[') {
		return p.named("the name of a graph")
	}
	if !p.accept(']') {
		return nil, p.expected("']'")
	}
	return p.anonymous(), nil
}

func (p *parser) openGraph(name []byte) error {
	if p.peek() != '{' {
		return p.expected("'{'")
	}
	if !p.trig {
		// No lenient reading either: it would mix the graphs up.
		return p.errorAt(p.pos, "Turtle has no graphs in {}; if this is TriG, use --format trig")
	}
	p.pos++
	p.graph, p.inGraph = bytes.Clone(name), true
	return nil
}

func (p *parser) closeGraph() { p.graph, p.inGraph = p.config.Graph, false }

// triples reads a subject and what is said of it, or else a graph's name and
// its opening brace.
func (p *parser) triples() error {
	var subject []byte
	var err error
	mayNameGraph := !p.inGraph
	switch p.peek() {
	case '[':
		var described bool
		if subject, described, err = p.bracketed(); err == nil && described {
			if c := p.peek(); c == '.' || c == '}' {
				return nil
			}
			mayNameGraph = false
		}
	case '(':
		subject, err = p.collection()
		mayNameGraph = false
	default:
		subject, err = p.named("a subject")
	}
	if err != nil {
		return err
	}
	if mayNameGraph && p.peek() == '{' {
		return p.openGraph(subject)
	}
	return p.predicateObjects(subject)
}

func (p *parser) predicateObjects(subject []byte) error {
	for mark := len(p.stack); ; p.stack = p.stack[:mark] {
		predicate, err := p.predicate()
		if err != nil {
			return err
		}
		if err := p.objects(subject, predicate); err != nil {
			return err
		}
		for p.accept(';') {
		}
		if c := p.peek(); c == '.' || c == ']' || c == '}' {
			return nil
		}
	}
}

func (p *parser) predicate() ([]byte, error) {
	if p.peek() == 'a' && len(p.word()) == 1 {
		p.pos++
		return parse.TypeKey, nil
	}
	return p.iri("a predicate")
}

// objects stops before the punctuation that ends the list. It adds a statement
// only once it has seen what follows: what looks like an object may be the
// start of something broken.
func (p *parser) objects(subject, predicate []byte) error {
	for mark := len(p.stack); ; p.stack = p.stack[:mark] {
		object, err := p.object()
		if err != nil {
			return err
		}
		c := p.peek()
		if c != ',' && c != ';' && !p.atCloser(c) {
			return p.missingPunctuation()
		}
		if err := p.out.Add(subject, predicate, object, p.graph); err != nil || !p.accept(',') {
			return err
		}
	}
}

func (p *parser) missingPunctuation() error {
	p.afterObject = p.peek() != atBadLine
	what := "',', ';' or '.'"
	if p.depth > 0 {
		what = "',', ';' or ']'"
	}
	if !p.eof && p.startsLine() {
		what += fmt.Sprintf(" at the end of line %d", p.tokenLine)
	}
	return p.expected(what)
}

func (p *parser) atCloser(c int) bool {
	if p.depth > 0 {
		return c == ']'
	}
	return c == '.' || c == '}' && p.inGraph
}

func (p *parser) object() ([]byte, error) {
	switch c := p.peek(); c {
	case '[':
		node, _, err := p.bracketed()
		return node, err
	case '(':
		return p.collection()
	case '"', '\'':
		return p.stringLiteral()
	case '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '+', '-', '.', 't', 'f':
		if key := p.bareLiteral(); key != nil {
			return key, nil
		}
	}
	return p.named("an object")
}

// enter skips an opening bracket.
func (p *parser) enter() error {
	if p.depth++; p.depth > parse.MaxDepth {
		return p.errorAt(p.pos, parse.TooDeep())
	}
	p.pos++
	return nil
}

// bracketed reads a blank node in [], and tells whether they held anything.
func (p *parser) bracketed() (node []byte, described bool, err error) {
	if err := p.enter(); err != nil {
		return nil, false, err
	}
	node = p.anonymous()
	if described = p.peek() != ']'; described {
		if err := p.predicateObjects(node); err != nil {
			return nil, false, err
		}
	}
	if !p.accept(']') {
		return nil, false, p.expected("']'")
	}
	p.depth--
	return node, described, nil
}

func (p *parser) collection() ([]byte, error) {
	if err := p.enter(); err != nil {
		return nil, err
	}
	if p.accept(')') {
		p.depth--
		return parse.NilKey, nil
	}
	head := p.anonymous()
	cell := bytes.Clone(head)
	for mark := len(p.stack); ; p.stack = p.stack[:mark] {
		item, err := p.object()
		if err == nil {
			err = p.out.Add(cell, parse.FirstKey, item, p.graph)
		}
		if err != nil {
			return nil, err
		}
		if p.accept(')') {
			p.depth--
			return head, p.out.Add(cell, parse.RestKey, parse.NilKey, p.graph)
		}
		next := p.anonymous()
		if err := p.out.Add(cell, parse.RestKey, next, p.graph); err != nil {
			return nil, err
		}
		cell = append(cell[:0], next...)
	}
}
