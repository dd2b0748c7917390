package rdfio

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// scale divides the sizes of large inputs, except in a long run.
func scale(n int) int {
	if os.Getenv("TPGWIRE_LONG") == "" {
		return n / 10
	}
	return n
}

func withLiteral(text string) map[string]string {
	return map[string]string{
		"a.nt":     `<a:s> <a:p> "` + text + `" .`,
		"a.ttl":    `<a:s> <a:p> """` + text + `""" .`,
		"a.rdf":    rdfElement + `<r:Description><p>` + text + `</p></r:Description></r:RDF>`,
		"a.jsonld": `{"a:p": "` + text + `"}`,
	}
}

func TestLongLiterals(t *testing.T) {
	text := strings.Repeat("é.", scale(16<<20)/3)
	for name, file := range withLiteral(text) {
		quads, err := ReadAll(t.Context(), Source{name, strings.NewReader(file)}, Options{})
		if err != nil || len(quads) != 1 || quads[0].Object != rdf.NewString(text) {
			t.Errorf("%s: %d statements, %v", name, len(quads), err)
		}
		got := describe(t, name, file, Options{MaxTermBytes: 100_000, Lenient: true})
		if !strings.HasPrefix(got, "error: "+name+": line 1") || !strings.Contains(got, "limit of 100000 bytes") {
			t.Errorf("%s: %.200s", name, got)
		}
	}
}

func TestLongLists(t *testing.T) {
	n := scale(100_000)
	for name, file := range map[string]string{
		"a.ttl":    "<a:s> <a:p> (" + strings.Repeat(" '''x'''", n) + ") .",
		"a.rdf":    rdfElement + `<r:Description><p r:parseType="Collection">` + strings.Repeat("<r:Description/>", n) + `</p></r:Description></r:RDF>`,
		"a.jsonld": `{"a:p": {"@list": [1` + strings.Repeat(",1", n-1) + `]}}`,
	} {
		if quads, err := ReadAll(t.Context(), Source{name, strings.NewReader(file)}, Options{}); err != nil || len(quads) != 2*n+1 {
			t.Errorf("%s: %d statements, %v", name, len(quads), err)
		}
	}
}

func TestNesting(t *testing.T) {
	nested := func(depth int) map[string]string {
		nest := func(open, core, closing string) string {
			return strings.Repeat(open, depth) + core + strings.Repeat(closing, depth)
		}
		return map[string]string{
			"brackets.ttl": "<a:s> <a:p> " + nest("[<a:p> ", "1", "]") + ".",
			"lists.ttl":    "<a:s> <a:p> " + nest("(", "1", ")") + ".",
			"a.rdf":        rdfElement + "<C>" + nest(`<p r:parseType="Resource">`, "", "</p>") + "</C></r:RDF>",
			"literal.rdf":  rdfElement + `<C><p r:parseType="Literal">` + nest("<b>", "", "</b>") + "</p></C></r:RDF>",
			"a.jsonld":     nest(`{"a:p":`, "1", "}"),
		}
	}
	for name, file := range nested(parse.MaxDepth - 3) {
		if _, err := ReadAll(t.Context(), Source{name, strings.NewReader(file)}, Options{}); err != nil {
			t.Error(err)
		}
	}
	for name, file := range nested(parse.MaxDepth + 1) {
		if got := describe(t, name, file, Options{Lenient: true}); !strings.Contains(got, parse.TooDeep()) {
			t.Errorf("%s: %.200s", name, got)
		}
	}
}

func TestHeldDocumentsAreCharged(t *testing.T) {
	files := withLiteral(strings.Repeat("x", 100_000))
	b := budget.New("memory", 50_000, nil)
	for name, file := range files {
		_, err := ReadAll(budget.With(t.Context(), b), Source{name, strings.NewReader(file)}, Options{})
		if _, exceeded := errors.AsType[*budget.ExceededError](err); exceeded != (name == "a.jsonld") || b.Used() != 0 {
			t.Errorf("%s: %v, with %d bytes still charged", name, err, b.Used())
		}
	}
}
