package turtle

import (
	"fmt"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// The methods here each read one term and push its key.

// push takes p.stack with a key appended, and returns that key.
func (p *parser) push(stack []byte) []byte {
	key := stack[len(p.stack):]
	p.stack = stack
	return key
}

func (p *parser) anonymous() []byte {
	return p.push(p.config.AppendAnonymous(p.stack))
}

// named reads an IRI or a labelled blank node.
func (p *parser) named(what string) ([]byte, error) {
	if p.peek() != '_' || p.rest()[1] != ':' {
		return p.iri(what)
	}
	p.pos += 2
	label := p.rest()[:lex.BlankLabel(p.rest())]
	if len(label) == 0 {
		return nil, p.expected("a blank node label")
	}
	p.pos += len(label)
	return p.push(p.config.AppendLabel(p.stack, label)), nil
}

func (p *parser) iri(what string) ([]byte, error) {
	switch c := p.peek(); {
	case c == '<':
		return p.iriRef()
	case c < 0:
		return nil, p.expected(what)
	}
	rest := p.rest()
	colon := lex.Prefix(rest)
	if rest[colon] != ':' {
		return nil, p.expected(what)
	}
	namespace, ok := p.namespaces[string(rest[:colon])]
	if !ok {
		return nil, p.fail(p.pos, fmt.Sprintf("the prefix %.100q is not declared", rest[:colon+1]))
	}
	local := rest[colon+1:]
	local = local[:lex.LocalName(local)]
	p.pos += colon + 1 + len(local)
	return p.push(lex.AppendLocalName(append(p.stack, namespace...), local)), nil
}

func (p *parser) iriRef() ([]byte, error) {
	start := p.pos
	stack, size, fault := parse.AppendIRIRef(append(p.stack, byte(rdf.GroupIRI)), p.rest())
	if fault != nil && !fault.Repaired {
		return nil, p.fail(start+fault.Offset, fault.Cause)
	} else if fault != nil {
		if err := p.config.Repair(p.errorAt(start+fault.Offset, fault.Cause)); err != nil {
			return nil, err
		}
	}
	p.pos += size
	if iri := stack[len(p.stack)+1:]; lex.Scheme(iri) == 0 {
		if p.base == "" {
			return nil, p.fail(start, parse.NoBase(string(iri)))
		}
		stack = rdf.AppendKey(p.stack, rdf.NewIRI(rdf.ResolveIRI(p.base, string(iri))))
	}
	return p.push(stack), nil
}

func (p *parser) stringLiteral() ([]byte, error) {
	var err error
	if p.lexical, err = p.appendString(p.lexical[:0]); err != nil {
		return nil, err
	}
	term := rdf.NewString(parse.View(p.lexical))
	switch c := p.peek(); {
	case c == '@':
		p.pos++
		tag := p.rest()[:lex.Language(p.rest())]
		if len(tag) == 0 {
			return nil, p.expected("a language tag")
		}
		p.pos += len(tag)
		term = rdf.NewLangString(term.Value, parse.View(tag))
	case c == '^' && p.rest()[1] == '^':
		p.pos += 2
		datatype, err := p.iri("a datatype IRI")
		if err != nil {
			return nil, err
		}
		term.Datatype = parse.View(datatype[1:])
	}
	return p.push(rdf.AppendKey(p.stack, term)), nil
}

// bareLiteral reads a number or a boolean, or returns nil.
func (p *parser) bareLiteral() []byte {
	rest := p.rest()
	n, kind := lex.Number(rest)
	datatype := numberTypes[kind]
	if n == 0 {
		// A name can hold dots, but here one ends the statement.
		word := p.word()
		for _, truth := range [...]string{"true", "false"} {
			if size := len(truth); len(word) >= size && string(word[:size]) == truth && (len(word) == size || word[size] == '.') {
				n, datatype = size, rdf.XSDBoolean
			}
		}
	}
	if n == 0 {
		return nil
	}
	p.pos += n
	return p.push(rdf.AppendKey(p.stack, rdf.NewLiteral(parse.View(rest[:n]), datatype)))
}
