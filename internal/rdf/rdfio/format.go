package rdfio

import (
	"fmt"
	"mime"
	"path/filepath"
	"slices"
	"strings"
)

// Format is an RDF syntax. The zero Format stands for one still to be detected.
type Format uint8

// The formats.
const (
	NTriples Format = iota + 1
	NQuads
	Turtle
	TriG
	RDFXML
	JSONLD
	HDT
)

var formats = [...]struct {
	name, title string
	mediaTypes  []string
	// extensions name the format for sure; hints leave the last word to the content.
	extensions, hints []string
}{
	NTriples: {"ntriples", "N-Triples", []string{"application/n-triples"}, []string{"nt", "ntriples"}, nil},
	NQuads:   {"nquads", "N-Quads", []string{"application/n-quads", "text/x-nquads"}, []string{"nq", "nquads"}, nil},
	Turtle:   {"turtle", "Turtle", []string{"text/turtle", "application/x-turtle", "text/n3"}, []string{"ttl", "turtle", "n3"}, nil},
	TriG:     {"trig", "TriG", []string{"application/trig", "application/x-trig"}, []string{"trig"}, nil},
	RDFXML:   {"rdfxml", "RDF/XML", []string{"application/rdf+xml"}, []string{"rdfxml"}, []string{"rdf", "rdfs", "owl", "xml"}},
	JSONLD:   {"jsonld", "JSON-LD", []string{"application/ld+json"}, []string{"jsonld", "json-ld"}, []string{"json"}},
	HDT:      {"hdt", "HDT", []string{"application/vnd.hdt"}, []string{"hdt"}, nil},
}

// String returns the name that ParseFormat takes, and "" for the zero Format.
func (f Format) String() string { return formats[f].name }

// MediaType returns the format's registered media type.
func (f Format) MediaType() string {
	if f == 0 {
		return ""
	}
	return formats[f].mediaTypes[0]
}

// Writable reports whether NewWriter takes the format.
func (f Format) Writable() bool { return f >= NTriples && f <= TriG }

// HasGraphs reports whether the format can hold named graphs.
func (f Format) HasGraphs() bool { return f == NQuads || f == TriG || f == JSONLD }

// ParseFormat takes a format's name, such as turtle or N-Triples, or one of its
// extensions, in any letter case. "" and "auto" give the zero Format.
func ParseFormat(name string) (Format, error) {
	plain := strings.NewReplacer("-", "", "_", "", "/", "", ".", "").Replace(strings.ToLower(name))
	if plain == "" || plain == "auto" {
		return 0, nil
	}
	var names []string
	for f := NTriples; f <= HDT; f++ {
		if slices.Contains(formats[f].extensions, plain) || slices.Contains(formats[f].hints, plain) {
			return f, nil
		}
		names = append(names, f.String())
	}
	return 0, fmt.Errorf("unknown RDF format %q; the formats are %s", name, strings.Join(names, ", "))
}

// FormatOfMediaType returns the format that a Content-Type names, or zero.
func FormatOfMediaType(contentType string) Format {
	mediaType, _, _ := mime.ParseMediaType(contentType)
	for f := NTriples; f <= HDT; f++ {
		if slices.Contains(formats[f].mediaTypes, mediaType) {
			return f
		}
	}
	return 0
}

// FormatOfName returns the format that a file's name suggests, or zero. It looks
// past the extension of a compression.
func FormatOfName(name string) Format {
	f, _ := formatOfName(name)
	return f
}

func formatOfName(name string) (f Format, sure bool) {
	name = strings.ToLower(name)
	for slices.Contains(compressionExtensions, filepath.Ext(name)) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	extension := strings.TrimPrefix(filepath.Ext(name), ".")
	for f := NTriples; f <= HDT; f++ {
		if sure := slices.Contains(formats[f].extensions, extension); sure || slices.Contains(formats[f].hints, extension) {
			return f, sure
		}
	}
	return 0, false
}
