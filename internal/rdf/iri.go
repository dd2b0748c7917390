package rdf

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// IsAbsoluteIRI reports whether iri begins with a scheme.
func IsAbsoluteIRI(iri string) bool { return lex.Scheme(iri) > 0 }

// CheckIRI says why iri cannot be a term: it is relative, or holds a character
// that the RDF syntaxes forbid. It returns nil for an IRI that can.
func CheckIRI(iri string) error {
	switch n := lex.IRIChars(iri); {
	case n < len(iri):
		return fmt.Errorf("the IRI %.200q holds the forbidden character %q", iri, iri[n])
	case !utf8.ValidString(iri):
		return errors.New("the IRI is not valid UTF-8")
	case !IsAbsoluteIRI(iri):
		return fmt.Errorf("the IRI %.200q is not absolute: it has no scheme", iri)
	}
	return nil
}

// ResolveIRI resolves ref against base by section 5.2 of RFC 3986. An absolute
// ref stays exactly as it is, and so does any ref when base is empty.
func ResolveIRI(base, ref string) string {
	if base == "" || IsAbsoluteIRI(ref) {
		return ref
	}
	b, r := splitIRI(base), splitIRI(ref)
	switch {
	case r.authority != "":
		r.path = removeDotSegments(r.path)
		return b.scheme + r.authority + r.path + r.query + r.fragment
	case r.path == "":
		r.path = b.path
		if r.query == "" {
			r.query = b.query
		}
	case r.path[0] == '/':
		r.path = removeDotSegments(r.path)
	case b.authority != "" && b.path == "":
		r.path = removeDotSegments("/" + r.path)
	default:
		r.path = removeDotSegments(b.path[:strings.LastIndexByte(b.path, '/')+1] + r.path)
	}
	return b.scheme + b.authority + r.path + r.query + r.fragment
}

// iriParts keeps each part with its delimiter, which tells an empty part from
// a missing one.
type iriParts struct{ scheme, authority, path, query, fragment string }

func splitIRI(s string) (p iriParts) {
	n := lex.Scheme(s)
	p.scheme, s = s[:n], s[n:]
	if i := strings.IndexByte(s, '#'); i >= 0 {
		s, p.fragment = s[:i], s[i:]
	}
	if i := strings.IndexByte(s, '?'); i >= 0 {
		s, p.query = s[:i], s[i:]
	}
	if strings.HasPrefix(s, "//") {
		end := len(s)
		if i := strings.IndexByte(s[2:], '/'); i >= 0 {
			end = i + 2
		}
		p.authority, s = s[:end], s[end:]
	}
	p.path = s
	return p
}

func removeDotSegments(path string) string {
	if !strings.HasPrefix(path, ".") && !strings.Contains(path, "/.") {
		return path
	}
	rest, rooted := strings.CutPrefix(path, "/")
	segments := strings.Split(rest, "/")
	kept := segments[:0]
	for i, segment := range segments {
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
			continue
		}
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	if rooted {
		return "/" + strings.Join(kept, "/")
	}
	return strings.Join(kept, "/")
}
