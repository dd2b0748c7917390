package turtle

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// Encoder writes TriG, which is Turtle as long as no statement has a graph. It
// groups each statement with the one before.
type Encoder struct {
	names    map[string]string // by namespace
	declared map[string]bool
	last     rdf.Quad // zero before the first statement
}

// NewEncoder returns an Encoder without prefixes.
func NewEncoder() *Encoder {
	return &Encoder{names: map[string]string{}, declared: map[string]bool{}}
}

// AppendPrefix declares a prefix, before any statement. It leaves out one that
// Turtle cannot spell, or whose name is taken.
func (e *Encoder) AppendPrefix(dst []byte, name, namespace string) []byte {
	if e.declared[name] || lex.Prefix(name) != len(name) || rdf.CheckIRI(namespace) != nil {
		return dst
	}
	e.declared[name] = true
	if _, taken := e.names[namespace]; !taken {
		e.names[namespace] = name
	}
	dst = append(append(append(dst, "@prefix "...), name...), ": "...)
	return append(lex.AppendIRI(dst, namespace), " .\n"...)
}

// AppendQuad appends a statement, and leaves it open for the next.
func (e *Encoder) AppendQuad(dst []byte, q rdf.Quad) []byte {
	indent := ""
	if !q.Graph.IsZero() {
		indent = "    "
	}
	switch sameGraph := q.Graph == e.last.Graph; {
	case sameGraph && q.Subject == e.last.Subject && q.Predicate == e.last.Predicate:
		dst = append(append(append(dst, ",\n"...), indent...), "        "...)
	case sameGraph && q.Subject == e.last.Subject:
		dst = append(append(append(dst, " ;\n"...), indent...), "    "...)
		dst = e.appendPredicate(dst, q.Predicate)
	default:
		dst = e.appendSubject(dst, q, indent)
		dst = e.appendPredicate(dst, q.Predicate)
	}
	e.last = q
	return e.appendTerm(dst, q.Object)
}

func (e *Encoder) appendSubject(dst []byte, q rdf.Quad, indent string) []byte {
	started := !e.last.Subject.IsZero()
	if started && q.Graph == e.last.Graph {
		dst = append(dst, " .\n\n"...)
	} else {
		if dst = e.AppendEnd(dst); started || len(e.declared) > 0 {
			dst = append(dst, '\n')
		}
		if !q.Graph.IsZero() {
			dst = append(e.appendTerm(dst, q.Graph), " {\n"...)
		}
	}
	return append(e.appendTerm(append(dst, indent...), q.Subject), ' ')
}

// AppendEnd closes the open statement and graph.
func (e *Encoder) AppendEnd(dst []byte) []byte {
	if !e.last.Subject.IsZero() {
		dst = append(dst, " .\n"...)
	}
	if !e.last.Graph.IsZero() {
		dst = append(dst, "}\n"...)
	}
	e.last = rdf.Quad{}
	return dst
}

func (e *Encoder) appendPredicate(dst []byte, t rdf.Term) []byte {
	if t.Value == rdf.RDFType {
		return append(dst, "a "...)
	}
	return append(e.appendTerm(dst, t), ' ')
}

func (e *Encoder) appendTerm(dst []byte, t rdf.Term) []byte {
	switch {
	case t.Kind == rdf.IRI:
		return e.appendIRI(dst, t.Value)
	case t.Kind != rdf.Literal || t.Language != "" || t.Datatype == rdf.XSDString:
		return rdf.AppendTerm(dst, t)
	case isBare(t):
		return append(dst, t.Value...)
	}
	return e.appendIRI(append(lex.AppendQuoted(dst, t.Value), "^^"...), t.Datatype)
}

var numberTypes = [...]string{lex.Integer: rdf.XSDInteger, lex.Decimal: rdf.XSDDecimal, lex.Double: rdf.XSDDouble}

// isBare reports whether the lexical form alone reads back as the same literal.
func isBare(t rdf.Term) bool {
	if t.Datatype == rdf.XSDBoolean {
		return t.Value == "true" || t.Value == "false"
	}
	n, kind := lex.Number(t.Value)
	return n > 0 && n == len(t.Value) && numberTypes[kind] == t.Datatype
}

// appendIRI tries the namespaces that end at the IRI's last separators, the
// longest first.
func (e *Encoder) appendIRI(dst []byte, iri string) []byte {
	for _, separators := range [...]string{"/#:_", "/#:", "/#"} {
		split := strings.LastIndexAny(iri, separators) + 1
		if name, ok := e.names[iri[:split]]; ok {
			if local := iri[split:]; lex.LocalName(local) == len(local) && !strings.Contains(local, `\`) {
				return append(append(append(dst, name...), ':'), local...)
			}
		}
	}
	return lex.AppendIRI(dst, iri)
}
