package jsonld

import (
	"maps"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// active is an active context. It does not change once it is built.
type active struct {
	terms                      *layer
	base, vocabulary, language string
	protectedTerms             int
	// previous is the context to return to in the next node, if this one does not propagate.
	previous *active
	// bytes is the size of all that was built on the way to it.
	bytes int64
}

// layer holds the terms that a context adds, so that a small context inside a
// large one costs only its own size. A nil term hides an outer one.
type layer struct {
	terms map[string]*term
	outer *layer
}

// settle merges outer layers of a like size into l, which keeps look-ups short
// however deeply contexts nest. It returns how many terms it copied.
func (l *layer) settle() (copied int) {
	for l.outer != nil && len(l.outer.terms) <= 2*len(l.terms) {
		merged := maps.Clone(l.outer.terms)
		maps.Copy(merged, l.terms)
		l.terms, l.outer = merged, l.outer.outer
		copied += len(merged)
	}
	return copied
}

// undefined is the definition of a key that no context defines.
var undefined = &term{}

func (c *active) term(name string) *term {
	for l := c.terms; l != nil; l = l.outer {
		if t, ok := l.terms[name]; ok && t != nil {
			return t
		} else if ok {
			break
		}
	}
	return undefined
}

func isKeyword(s string) bool {
	switch s {
	case "@base", "@container", "@context", "@direction", "@graph", "@id", "@import", "@included", "@index", "@json", "@language",
		"@list", "@nest", "@none", "@prefix", "@propagate", "@protected", "@reverse", "@set", "@type", "@value", "@version", "@vocab":
		return true
	}
	return false
}

// isReserved reports whether s could be a keyword of a later JSON-LD.
func isReserved(s string) bool {
	if len(s) < 2 || s[0] != '@' {
		return false
	}
	for i := 1; i < len(s); i++ {
		if !lex.IsLetter(s[i]) {
			return false
		}
	}
	return !isKeyword(s)
}

func isBlank(s string) bool { return strings.HasPrefix(s, "_:") }

func isResource(s string) bool { return isBlank(s) || rdf.IsAbsoluteIRI(s) }

// keyword returns the keyword that a key is or stands for, or "".
func (c *active) keyword(key string) string {
	if isKeyword(key) {
		return key
	}
	if iri := c.term(key).iri; isKeyword(iri) {
		return iri
	}
	return ""
}

// compactPrefix splits what may be a compact IRI.
func compactPrefix(s string) (prefix, suffix string, ok bool) {
	prefix, suffix, ok = strings.Cut(s, ":")
	return prefix, suffix, ok && prefix != "" && prefix != "_" && !strings.HasPrefix(suffix, "//")
}

// relativeTo says what an IRI that is not absolute is expanded against.
type relativeTo uint8

const (
	toBase relativeTo = 1 << iota
	toVocabulary
)

// expand is the specification's IRI Expansion. It returns false for null.
func (c *active) expand(s string, relative relativeTo) (iri string, ok bool) {
	if isKeyword(s) || isReserved(s) {
		return s, isKeyword(s)
	}
	if relative&toVocabulary != 0 {
		if t := c.term(s); t != undefined {
			return t.iri, t.iri != ""
		}
	}
	if prefix, suffix, compact := compactPrefix(s); compact {
		if t := c.term(prefix); t.prefix && t.iri != "" {
			return t.iri + suffix, true
		}
	}
	switch {
	case isResource(s):
		return s, true
	case relative&toVocabulary != 0 && c.vocabulary != "":
		return c.vocabulary + s, true
	case relative&toBase != 0:
		return rdf.ResolveIRI(c.base, s), true
	}
	return s, true
}

// property returns the IRI of a key that is no keyword, or "" if the key is to be ignored.
func (c *active) property(key string) string {
	if iri, ok := c.expand(key, toVocabulary); ok && strings.Contains(iri, ":") && strings.Count(iri, "#") < 2 {
		return iri
	}
	return ""
}
