package syntax

import (
	"strconv"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// block is a run of triples: what it may hold, and where they go.
type block struct {
	// clause names the place in errors.
	clause           string
	noVars, noBlanks bool
	// scope is the number of the one block in which its labels may occur, and
	// 0 for a template, whose labels are its own affair.
	scope          int
	templateLabels map[string]algebra.Node

	add func(algebra.Triple)
	// addPath is set only in a graph pattern, where blank nodes act as variables.
	addPath func(*algebra.PathPattern)
}

type label struct {
	scope int
	node  algebra.Node
}

// verb is a predicate, or else a path.
type verb struct {
	node algebra.Node
	path algebra.Path
}

func (p *parser) add(b *block, t algebra.Triple) {
	p.grow(tripleBytes)
	b.add(t)
}

func (p *parser) atTriples() bool {
	switch p.token.kind {
	case tokenEnd, tokenLanguage:
		return false
	case tokenWord:
		return p.atKeyword("true") || p.atKeyword("false")
	case tokenSymbol:
		// A stray "<" is a broken IRI, which gets the best message as a subject.
		return p.at("[") || p.at("(") || p.at("<")
	}
	return true
}

// triples reads as many as there are, with the dots between and after them.
func (p *parser) triples(b *block) {
	for p.atTriples() {
		start := p.token.start
		subject, complete := p.graphNode(b, "a subject")
		if b.noVars && subject.Term.Kind == rdf.Literal {
			p.failAt(start, "a literal cannot be the subject of a statement")
		}
		if !complete || p.atVerb(b) {
			p.propertyList(b, subject)
		}
		if !p.accept(".") {
			if p.atTriples() {
				p.expected(`".", ";" or "," after the object`)
			}
			return
		}
	}
}

func (p *parser) atA() bool { return p.token.kind == tokenWord && p.token.value == "a" }

func (p *parser) atVerb(b *block) bool {
	return p.token.kind == tokenVar || p.atIRI() || p.atA() || p.at("<") ||
		b.addPath != nil && (p.at("^") || p.at("!") || p.at("("))
}

func (p *parser) propertyList(b *block, subject algebra.Node) {
	for more := true; more; {
		v := p.verb(b)
		for ok := true; ok; ok = p.accept(",") {
			object, _ := p.graphNode(b, "an object")
			if v.path != nil {
				p.addPath(b, subject, v.path, object)
			} else {
				p.add(b, algebra.Triple{Subject: subject, Predicate: v.node, Object: object})
			}
		}
		for more = false; p.accept(";"); {
			more = p.atVerb(b)
		}
	}
}

func (p *parser) verb(b *block) verb {
	switch {
	case p.token.kind == tokenVar:
		return verb{node: p.blockVar(b)}
	case b.addPath != nil:
		return verb{path: p.path()}
	}
	return verb{node: iriNode(p.predicateIRI())}
}

func (p *parser) predicateIRI() string {
	if p.skipIf(p.atA()) {
		return rdf.RDFType
	}
	if !p.atIRI() {
		p.expected("a predicate")
	}
	return p.iri()
}

func (p *parser) blockVar(b *block) algebra.Node {
	if b.noVars && (p.bound == nil || !p.bound(p.token.value)) {
		p.failAt(p.token.start, "%s cannot have variables", b.clause)
	}
	return algebra.Node{Var: p.variable()}
}

// graphNode also reports whether the node came with triples of its own.
func (p *parser) graphNode(b *block, what string) (node algebra.Node, complete bool) {
	switch {
	case p.token.kind == tokenVar:
		return p.blockVar(b), false
	case p.token.kind == tokenBlank:
		return p.labelledBlank(b), false
	case p.at("["):
		node = p.newBlank(b)
		if p.next(); p.accept("]") {
			return node, false
		}
		outer := p.enter()
		p.propertyList(b, node)
		p.expect("]")
		p.leave(outer)
		return node, true
	case p.accept("("):
		if p.accept(")") {
			return iriNode(rdf.RDFNil), false
		}
		return p.collection(b), true
	}
	return algebra.Node{Term: p.constant(what)}, false
}

func (p *parser) collection(b *block) algebra.Node {
	defer p.leave(p.enter())
	head := p.newBlank(b)
	for cell := head; ; {
		item, _ := p.graphNode(b, `a list item or ")"`)
		p.add(b, algebra.Triple{Subject: cell, Predicate: iriNode(rdf.RDFFirst), Object: item})
		if p.accept(")") {
			p.add(b, algebra.Triple{Subject: cell, Predicate: iriNode(rdf.RDFRest), Object: iriNode(rdf.RDFNil)})
			return head
		}
		rest := p.newBlank(b)
		p.add(b, algebra.Triple{Subject: cell, Predicate: iriNode(rdf.RDFRest), Object: rest})
		cell = rest
	}
}

func (p *parser) newBlank(b *block) algebra.Node {
	switch {
	case b.noBlanks:
		p.failAt(p.token.start, "%s cannot have blank nodes", b.clause)
	case b.addPath != nil:
		return algebra.Node{Var: p.hiddenVar()}
	}
	return algebra.Node{Term: rdf.NewBlank("b" + strconv.Itoa(p.nextNumber()))}
}

func (p *parser) labelledBlank(b *block) algebra.Node {
	name := p.token.value
	known, ok := p.labels[name]
	if b.scope == 0 {
		known.node, ok = b.templateLabels[name]
	}
	switch {
	case !ok && b.scope == 0:
		if b.templateLabels == nil {
			b.templateLabels = map[string]algebra.Node{}
		}
		known.node = p.newBlank(b)
		b.templateLabels[name] = known.node
	case !ok:
		if p.labels == nil {
			p.labels = map[string]label{}
		}
		known = label{scope: b.scope, node: p.newBlank(b)}
		p.labels[name] = known
	case b.scope != 0 && known.scope != b.scope:
		p.failAt(p.token.start, "the blank node _:%.40s is already used in another pattern or operation", name)
	}
	p.next()
	return known.node
}
