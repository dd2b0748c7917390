package rdfio

import (
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
)

var testPrefixes = []Prefix{{"", "a:/"}, {"xsd", rdf.XSDNamespace}, {"no name", "b:"}, {"", "c:"}}

func write(format Format, quads []rdf.Quad) string {
	var text strings.Builder
	w := must(NewWriter(&text, format, testPrefixes))
	for _, q := range quads {
		must(0, w.Write(q))
	}
	must(0, w.Close())
	return text.String()
}

func TestWrittenStatementsReadBack(t *testing.T) {
	iris := rapid.Map(rapid.OneOf(rapid.StringMatching(`[abc]:/?[a1.é%:_/-]{0,3}`), rapid.Just(rdf.RDFType)), rdf.NewIRI)
	nodes := rapid.OneOf(iris, rapid.Map(rapid.StringMatching(`[a1]`), rdf.NewBlank))
	literals := rapid.Custom(func(t *rapid.T) rdf.Term {
		text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[+-]?[01]?\.?1?(e1)?|true|["'\\\r\n]{1,4}`)).Draw(t, "text")
		return rapid.SampledFrom([]rdf.Term{
			rdf.NewString(text), rdf.NewLangString(text, "en-GB"), rdf.NewLiteral(text, rdf.XSDInteger), rdf.NewLiteral(text, "a:/t"),
			rdf.NewLiteral(text, rdf.XSDDecimal), rdf.NewLiteral(text, rdf.XSDDouble), rdf.NewLiteral(text, rdf.XSDBoolean),
		}).Draw(t, "literal")
	})
	rapid.Check(t, func(t *rapid.T) {
		for format := NTriples; format.Writable(); format++ {
			var want []rdf.Quad
			var q rdf.Quad
			for i := range rapid.IntRange(0, 8).Draw(t, "count") {
				kept := min(i, rapid.IntRange(0, 3).Draw(t, "kept"))
				if kept < 1 && format.HasGraphs() {
					q.Graph = rapid.OneOf(nodes, rapid.Just(rdf.Term{})).Draw(t, "graph")
				}
				if kept < 2 {
					q.Subject = nodes.Draw(t, "subject")
				}
				if kept < 3 {
					q.Predicate = iris.Draw(t, "predicate")
				}
				q.Object = rapid.OneOf(nodes, literals).Draw(t, "object")
				want = append(want, q)
			}
			text := write(format, want)
			got, err := ReadAll(t.Context(), Source{Reader: strings.NewReader(text)}, Options{Format: format})
			if err == nil {
				err = isomorphism.Quads(got, want)
			}
			if err != nil {
				t.Fatalf("%v\n%s", err, text)
			}
		}
	})
}

func TestTriGLayout(t *testing.T) {
	const text = `@prefix : <a:/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .

:s a :C ;
    :p 01,
        "1"^^xsd:decimal .

<a:/x/y> :p "a\nb"@en .

:g {
    :s :p true ;
        :q <b:o> .
}
`
	if got := write(TriG, must(ReadAll(t.Context(), Source{Reader: strings.NewReader(text)}, Options{}))); got != text {
		t.Error(got)
	}
}

func TestTripleFormatsRefuseGraphs(t *testing.T) {
	iri := rdf.NewIRI("a:b")
	for _, format := range []Format{NTriples, Turtle} {
		if must(NewWriter(io.Discard, format, nil)).Write(rdf.Quad{Subject: iri, Predicate: iri, Object: iri, Graph: iri}) == nil {
			t.Errorf("%s took a named graph", format)
		}
	}
}
