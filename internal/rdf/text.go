package rdf

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// String returns t in N-Triples syntax, and "" for the zero Term.
func (t Term) String() string {
	var buf [128]byte
	return string(AppendTerm(buf[:0], t))
}

// AppendTerm appends t in N-Triples syntax.
func AppendTerm(dst []byte, t Term) []byte {
	switch t.Kind {
	case Blank:
		return append(append(dst, "_:"...), t.Value...)
	case IRI:
		return lex.AppendIRI(dst, t.Value)
	case Literal:
		dst = lex.AppendQuoted(dst, t.Value)
		if t.Language != "" {
			return append(append(dst, '@'), t.Language...)
		}
		if t.Datatype != XSDString {
			return lex.AppendIRI(append(dst, "^^"...), t.Datatype)
		}
	}
	return dst
}

// String returns q as a line of N-Quads, without the line end.
func (q Quad) String() string { return string(AppendQuad(nil, q)) }

// AppendQuad appends q as a line of N-Quads, without the line end.
func AppendQuad(dst []byte, q Quad) []byte {
	dst = append(AppendTerm(dst, q.Subject), ' ')
	dst = append(AppendTerm(dst, q.Predicate), ' ')
	dst = append(AppendTerm(dst, q.Object), ' ')
	if !q.Graph.IsZero() {
		dst = append(AppendTerm(dst, q.Graph), ' ')
	}
	return append(dst, '.')
}

// ParseTerm reads one term in N-Triples syntax. It undoes Term.String, so it
// leaves judging IRIs to CheckIRI.
func ParseTerm(text string) (Term, error) {
	t, err := parseTerm(text)
	if err != nil {
		return Term{}, fmt.Errorf("%.200q is not a term in N-Triples syntax: %w", text, err)
	}
	return t, nil
}

func parseTerm(text string) (Term, error) {
	if label, ok := strings.CutPrefix(text, "_:"); ok {
		if label == "" || lex.BlankLabel(label) < len(label) {
			return Term{}, errors.New("bad blank node label")
		}
		return NewBlank(label), nil
	}
	if !strings.HasPrefix(text, `"`) {
		iri, err := parseIRI(text)
		return NewIRI(iri), err
	}
	end := 1
	for ; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	if end >= len(text) {
		return Term{}, errors.New("the string is not closed")
	}
	lexical, err := unescape(text[1:end])
	switch suffix := text[end+1:]; {
	case err != nil:
		return Term{}, err
	case suffix == "":
		return NewString(lexical), nil
	case len(suffix) > 1 && suffix[0] == '@' && lex.Language(suffix[1:]) == len(suffix)-1:
		return NewLangString(lexical, suffix[1:]), nil
	case strings.HasPrefix(suffix, "^^"):
		datatype, err := parseIRI(suffix[2:])
		return NewLiteral(lexical, datatype), err
	}
	return Term{}, errors.New("expected a language tag or a datatype after the string")
}

func parseIRI(text string) (string, error) {
	if len(text) < 2 || text[0] != '<' || strings.IndexByte(text, '>') != len(text)-1 {
		return "", errors.New("expected an IRI in angle brackets")
	}
	return unescape(text[1 : len(text)-1])
}

func unescape(text string) (string, error) {
	if !strings.Contains(text, `\`) {
		return text, nil
	}
	out, _, err := lex.AppendUnescaped(nil, text)
	return string(out), err
}
