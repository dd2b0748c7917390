package syntax

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// parser descends recursively, with a method for each rule of the grammar that
// needs one. It reports an error by panicking with an *Error.
type parser struct {
	lexer

	base       string
	prefixes   map[string]string
	undeclared func(prefix string) (string, bool)
	bound      func(variable string) bool
	inUpdate   bool

	// depth is how deeply the present construct is nested, and deepest how far
	// down the tree that is being built for it reaches.
	depth, deepest int

	// madeUp numbers hidden variables, blank nodes and the scopes of labels.
	madeUp int
	labels map[string]label
	// mentions lists variables in the order of the text, for SELECT *.
	mentions []algebra.Var
	// aggregation is nil where aggregates are not allowed.
	aggregation *aggregation
	// servicePrefixes collects the prefixes used inside a SERVICE.
	servicePrefixes map[string]string
}

// enter and leave surround a nested construct.
func (p *parser) enter() (outer int) {
	p.depth++
	outer = p.beginChain()
	p.checkDepth()
	return outer
}

func (p *parser) leave(outer int) {
	p.depth--
	p.endChain(outer)
}

// beginChain and endChain surround operators that associate to the left. These
// need no recursion to parse, but each sinks the tree so far by a level.
func (p *parser) beginChain() (outer int) {
	outer, p.deepest = p.deepest, p.depth
	return outer
}

func (p *parser) endChain(outer int) { p.deepest = max(p.deepest, outer) }

func (p *parser) sink() {
	p.deepest++
	p.checkDepth()
}

func (p *parser) checkDepth() {
	if p.deepest > algebra.MaxDepth {
		err := newError(p.text, p.token.start,
			"nesting and chains of operators exceed the limit of "+strconv.Itoa(algebra.MaxDepth)+" levels")
		err.TooDeep = true
		panic(err)
	}
}

func (p *parser) nextNumber() int {
	p.madeUp++
	return p.madeUp
}

func (p *parser) hiddenVar() algebra.Var {
	return algebra.Var(algebra.HiddenPrefix + strconv.Itoa(p.nextNumber()))
}

func (p *parser) prologue() {
	for {
		switch {
		case p.acceptKeyword("BASE"):
			start := p.token.start
			if p.base = p.declaredIRI(); !rdf.IsAbsoluteIRI(p.base) {
				p.failAt(start, "BASE needs an absolute IRI")
			}
		case p.acceptKeyword("PREFIX"):
			if p.token.kind != tokenPrefixedName || strings.IndexByte(p.token.value, ':') != len(p.token.value)-1 {
				p.expected(`a prefix that ends in ":"`)
			}
			if p.prefixes == nil {
				p.prefixes = map[string]string{}
			}
			name := strings.TrimSuffix(p.next().value, ":")
			p.prefixes[name] = p.declaredIRI()
		default:
			return
		}
	}
}

func (p *parser) declaredIRI() string {
	iri := rdf.ResolveIRI(p.base, p.expectKind(tokenIRI, "an IRI in angle brackets").value)
	p.grow(len(iri))
	return iri
}

func (p *parser) atIRI() bool { return p.token.kind == tokenIRI || p.token.kind == tokenPrefixedName }

func (p *parser) iri() string {
	var iri string
	switch p.token.kind {
	case tokenIRI:
		iri = rdf.ResolveIRI(p.base, p.token.value)
	case tokenPrefixedName:
		prefix, local, _ := strings.Cut(p.token.value, ":")
		iri = p.namespace(prefix) + local
	default:
		p.expected("an IRI")
	}
	p.grow(len(iri))
	if p.inUpdate && !rdf.IsAbsoluteIRI(iri) {
		p.failAt(p.token.start, "<%.80s> is a relative IRI; write it in full or declare a BASE", iri)
	}
	p.next()
	return iri
}

func (p *parser) namespace(prefix string) string {
	namespace, ok := p.prefixes[prefix]
	if !ok && p.undeclared != nil {
		namespace, ok = p.undeclared(prefix)
	}
	if !ok {
		p.failAt(p.token.start, `the prefix "%.40s:" is not declared`, prefix)
	}
	if p.servicePrefixes != nil {
		p.servicePrefixes[prefix] = namespace
	}
	return namespace
}

func (p *parser) variable() algebra.Var {
	v := algebra.Var(p.expectKind(tokenVar, "a variable").value)
	p.mentions = append(p.mentions, v)
	return v
}

// placedVariable also returns the variable's offset, for a later error.
func (p *parser) placedVariable() (int, algebra.Var) {
	start := p.token.start
	return start, p.variable()
}

func (p *parser) varOrIRI() algebra.Node {
	if p.token.kind == tokenVar {
		return algebra.Node{Var: p.variable()}
	}
	if !p.atIRI() {
		p.expected("a variable or an IRI")
	}
	return iriNode(p.iri())
}

func iriNode(iri string) algebra.Node { return algebra.Node{Term: rdf.NewIRI(iri)} }

// literal returns the zero Term, and stays put, if there is none.
func (p *parser) literal() rdf.Term {
	switch p.token.kind {
	case tokenInteger:
		return rdf.NewLiteral(p.next().value, rdf.XSDInteger)
	case tokenDecimal:
		return rdf.NewLiteral(p.next().value, rdf.XSDDecimal)
	case tokenDouble:
		return rdf.NewLiteral(p.next().value, rdf.XSDDouble)
	case tokenWord:
		if p.atKeyword("true") || p.atKeyword("false") {
			return rdf.NewLiteral(strings.ToLower(p.next().value), rdf.XSDBoolean)
		}
	case tokenString:
		text := p.next().value
		switch {
		case p.token.kind == tokenLanguage:
			return rdf.NewLangString(text, p.next().value)
		case p.accept("^^"):
			return rdf.NewLiteral(text, p.iri())
		}
		return rdf.NewString(text)
	}
	return rdf.Term{}
}

// constant reads an IRI or a literal.
func (p *parser) constant(what string) rdf.Term {
	if p.atIRI() {
		return rdf.NewIRI(p.iri())
	}
	term := p.literal()
	if term.IsZero() {
		p.expected(what)
	}
	return term
}

// dataset reads the clauses that start with FROM or USING.
func (p *parser) dataset(keyword string) *algebra.Dataset {
	if !p.atKeyword(keyword) {
		return nil
	}
	type clause struct {
		named bool
		iri   string
	}
	dataset, seen := &algebra.Dataset{}, map[clause]bool{}
	for p.acceptKeyword(keyword) {
		c := clause{named: p.acceptKeyword("NAMED"), iri: p.iri()}
		switch {
		case seen[c]:
		case c.named:
			dataset.Named = append(dataset.Named, c.iri)
		default:
			dataset.Default = append(dataset.Default, c.iri)
		}
		seen[c] = true
	}
	return dataset
}
