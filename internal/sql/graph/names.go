package graph

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/cespare/xxhash/v2"
)

// maxNameBytes is PostgreSQL's limit on an identifier.
const maxNameBytes = 63

// sqlNames gives each IRI a different name, none of them reserved. The name is
// the IRI's last part in snake case. Where several IRIs would share it, each gets
// a word of its namespace in front, and failing that a hash of itself behind. So
// a name depends on nothing but its IRI and those it clashes with, and never
// passes from one IRI to another while both are there.
func sqlNames(iris []string, reserved ...string) []string {
	spellings := []func(string) string{
		func(iri string) string { return shorten(localName(iri), iri) },
		func(iri string) string { return shorten(snakeCase(namespaceWord(iri)+"_"+localName(iri)), iri) },
		func(iri string) string { return withHash(localName(iri), iri) },
	}
	names, taken := make([]string, len(iris)), map[string]int{"": 1}
	for _, name := range reserved {
		taken[name]++
	}
	for _, spell := range spellings {
		candidates := map[int]string{}
		for i, iri := range iris {
			if names[i] == "" {
				candidates[i] = spell(iri)
				taken[candidates[i]]++
			}
		}
		for i, name := range candidates {
			if taken[name] == 1 {
				names[i] = name
			}
		}
	}
	for i, iri := range iris {
		for salt := iri; names[i] == ""; salt += " " {
			if name := withHash(localName(iri), salt); taken[name] == 0 {
				names[i], taken[name] = name, 1
			}
		}
	}
	return names
}

func splitIRI(iri string) (namespace, local string) {
	iri = strings.TrimRight(iri, "/#")
	end := strings.LastIndexAny(iri, "/#:") + 1
	return iri[:end], iri[end:]
}

func localName(iri string) string {
	_, local := splitIRI(iri)
	if unescaped, err := url.PathUnescape(local); err == nil {
		local = unescaped
	}
	return snakeCase(local)
}

// vagueWords tell one namespace from another no better than a version number does.
var vagueWords = []string{
	"http", "https", "urn", "www", "com", "org", "net", "ns", "ontology", "ontologies", "vocab", "vocabulary",
	"terms", "core", "resource", "property", "elements", "def",
}

// namespaceWord returns the last telling word of a namespace's path, else of its host.
func namespaceWord(iri string) string {
	namespace, _ := splitIRI(iri)
	words := strings.FieldsFunc(strings.ToLower(namespace), func(r rune) bool { return strings.ContainsRune("/#:.", r) })
	for _, word := range slices.Backward(words) {
		if strings.Trim(word, "v0123456789-") != "" && !slices.Contains(vagueWords, word) {
			return word
		}
	}
	return "ns"
}

// snakeCase returns an identifier that needs no quotes, unless it is a keyword.
func snakeCase(text string) string {
	var out []rune
	runes, gap := []rune(text), false
	for i, r := range runes {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) {
			gap = true
			continue
		}
		if i > 0 && unicode.IsUpper(r) {
			endsAcronym := i+1 < len(runes) && unicode.IsLower(runes[i+1])
			gap = gap || !unicode.IsUpper(runes[i-1]) || endsAcronym
		}
		if len(out) > 0 && gap || len(out) == 0 && unicode.IsDigit(r) {
			out = append(out, '_')
		}
		out, gap = append(out, unicode.ToLower(r)), false
	}
	return string(out)
}

func shorten(name, iri string) string {
	if len(name) > maxNameBytes {
		return withHash(name, iri)
	}
	return name
}

func withHash(name, iri string) string {
	hash := fmt.Sprintf("_%08x", uint32(xxhash.Sum64String(iri)))
	return strings.TrimRight(strings.ToValidUTF8(name[:min(len(name), maxNameBytes-len(hash))], ""), "_") + hash
}
