package parse

import (
	"fmt"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// forbidden is the cause to give for a character that an IRI cannot hold.
func forbidden(r rune) string {
	if r == ' ' {
		return "an IRI cannot hold a space; --lenient writes it as %20"
	}
	return fmt.Sprintf("an IRI cannot hold %q; --lenient writes it as %s", r, lex.AppendPercent(nil, byte(r)))
}

// NoBase is the cause to give for a relative IRI when there is no base.
func NoBase(iri string) string {
	return fmt.Sprintf("the IRI <%.200s> is relative and there is no base to resolve it against; declare one, or give one with --base", iri)
}

// IRIFault is what is wrong with an IRI.
type IRIFault struct {
	Offset int
	Cause  string
	// Repaired is true when the IRI was made valid by percent-encoding.
	Repaired bool
}

// AppendIRIRef appends the IRI of the IRIREF that starts text, and returns the
// length of the token. Its line must end within text.
func AppendIRIRef(dst, text []byte) (out []byte, size int, fault *IRIFault) {
	for i := 1; ; {
		n := lex.IRIChars(text[i:])
		dst = append(dst, text[i:i+n]...)
		i += n
		r, width := rune(text[i]), 1
		switch r {
		case '>':
			return dst, i + 1, fault
		case '\n', '\r', '<':
			// A '<' most likely starts the next term, so repairing would merge two.
			if i == 1 && r == '<' {
				return dst, 0, &IRIFault{Cause: "triple terms in << >> are not supported"}
			}
			return dst, 0, &IRIFault{Cause: "the IRI has no closing '>'"}
		case '\\':
			if decoded, n, err := lex.UnicodeEscape(text[i:]); err == nil {
				r, width = decoded, n
			} else if text[i+1]|0x20 == 'u' {
				return dst, 0, &IRIFault{Offset: i, Cause: err.Error()}
			}
		}
		if lex.IsIRIChar(r) {
			dst = utf8.AppendRune(dst, r)
		} else if dst = lex.AppendPercent(dst, byte(r)); fault == nil {
			fault = &IRIFault{Offset: i, Cause: forbidden(r), Repaired: true}
		}
		i += width
	}
}

// AppendIRIKey resolves an IRI that is bare text, without brackets or escapes,
// and appends its key.
func AppendIRIKey(dst []byte, base, iri string) ([]byte, *IRIFault) {
	iri = rdf.ResolveIRI(base, iri)
	if !rdf.IsAbsoluteIRI(iri) {
		return dst, &IRIFault{Cause: NoBase(iri)}
	}
	var fault *IRIFault
	for dst = append(dst, byte(rdf.GroupIRI)); ; {
		n := lex.IRIChars(iri)
		if dst = append(dst, iri[:n]...); n == len(iri) {
			return dst, fault
		}
		if fault == nil {
			fault = &IRIFault{Cause: fmt.Sprintf("in %.200q: %s", iri, forbidden(rune(iri[n]))), Repaired: true}
		}
		dst, iri = lex.AppendPercent(dst, iri[n]), iri[n+1:]
	}
}
