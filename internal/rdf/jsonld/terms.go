package jsonld

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

// badTerm reports a term that RDF does not have. JSON-LD would drop its statements in silence.
func (p *parser) badTerm(at value, cause string) []byte {
	if !p.rehearsing {
		p.check(p.config.Skip(p.errorAt(at, cause)))
	}
	return nil
}

func (p *parser) anonymous() []byte { return p.config.AppendAnonymous(nil) }

func (p *parser) reference(c *active, v value, relative relativeTo) []byte {
	return p.expanded(c, v, v.string(), relative)
}

func (p *parser) expanded(c *active, at value, written string, relative relativeTo) []byte {
	iri, ok := c.expand(written, relative)
	if !ok && !isReserved(written) {
		return nil // the context maps it to null
	}
	return p.resource(at, iri)
}

func (p *parser) resource(at value, iri string) []byte {
	switch {
	case len(iri) > p.config.MaxTermBytes:
		p.stop(at, p.config.TooLong("the IRI"))
	case isBlank(iri):
		return p.config.AppendAnyLabel(nil, []byte(iri[2:]))
	case isKeyword(iri) || isReserved(iri):
		return p.badTerm(at, fmt.Sprintf("%.100q has the form of a keyword, and names no IRI", iri))
	}
	key, fault := parse.AppendIRIKey(make([]byte, 0, len(iri)+1), "", iri)
	if fault != nil && !fault.Repaired {
		return p.badTerm(at, fault.Cause)
	} else if fault != nil && !p.rehearsing {
		p.check(p.config.Repair(p.errorAt(at, fault.Cause)))
	}
	return key
}

func (p *parser) predicate(at value, iri string) []byte {
	if isBlank(iri) {
		return p.badTerm(at, "a blank node cannot be a property")
	}
	return p.resource(at, iri)
}

// coercion returns the datatype or language that a term gives to bare values.
func (c *active) coercion(key string) (datatype, language string) {
	switch t := c.term(key); {
	case t.datatype != "" && !isKeyword(t.datatype):
		return t.datatype, ""
	case t.hasLanguage:
		return "", t.language
	}
	return "", c.language
}

func (p *parser) coerced(c *active, key string, v value) []byte {
	datatype, language := c.coercion(key)
	if v.kind() != text {
		language = ""
	}
	return p.literal(v, datatype, language)
}

func (p *parser) valueObject(e *element) []byte {
	datatype, language := e.datatype(), ""
	if datatype == "@json" {
		return p.jsonLiteral(e.value.value)
	}
	if e.language.present() {
		language = e.language.string()
	}
	return p.literal(e.value.value, datatype, language)
}

func (p *parser) jsonLiteral(v value) []byte {
	if len(v.written()) > p.config.MaxTermBytes {
		p.stop(v, p.config.TooLong("the JSON literal"))
	}
	return rdf.AppendKey(nil, rdf.NewLiteral(parse.View(p.appendCanonical(nil, v)), rdf.RDFJSON))
}

func (p *parser) literal(v value, datatype, language string) []byte {
	var term rdf.Term
	switch v.kind() {
	case text:
		term = rdf.NewString(v.string())
	case boolean:
		term = rdf.NewLiteral(v.written(), rdf.XSDBoolean)
	default:
		if f := p.float(v); datatype == rdf.XSDDouble || f != math.Trunc(f) || math.Abs(f) >= 1e21 {
			term = rdf.NewLiteral(string(xsd.AppendFloat(nil, f, 64)), rdf.XSDDouble)
		} else {
			term = rdf.NewLiteral(string(p.appendCanonical(nil, v)), rdf.XSDInteger)
		}
	}
	return p.annotated(v, term, datatype, language)
}

func (p *parser) annotated(at value, term rdf.Term, datatype, language string) []byte {
	switch {
	case datatype != "":
		key := p.resource(at, datatype)
		if key == nil {
			return nil
		}
		term.Datatype = parse.View(key[1:])
	case lex.Language(language) < len(language):
		return p.badTerm(at, fmt.Sprintf("@language %.100q is not a language tag", language))
	case language != "":
		term = rdf.NewLangString(term.Value, strings.ToLower(language))
	}
	return rdf.AppendKey(nil, term)
}

func (g *guard) float(v value) float64 {
	f, err := strconv.ParseFloat(v.written(), 64)
	if err != nil {
		g.stop(v, "the number is too large for a double")
	}
	return f
}
