package rdfio

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

func BenchmarkReadKeys(b *testing.B) {
	var quads []rdf.Quad
	xml := []string{rdfElement}
	for i := range 100_000 {
		q := rdf.Quad{
			Subject:   rdf.NewIRI(fmt.Sprint("http://example.org/people/person", i/5)),
			Predicate: rdf.NewIRI(fmt.Sprint("http://example.org/vocabulary#property", i%5)),
			Object:    rdf.NewIRI(fmt.Sprint("http://example.org/people/person", i*7919%100_000)),
		}
		if i%5 == 0 {
			q.Object = rdf.NewLiteral(fmt.Sprint(i), rdf.XSDInteger)
		}
		quads = append(quads, q)
		xml = append(xml, fmt.Sprintf(`<r:Description r:about=%q><p r:resource=%q/></r:Description>`, q.Subject.Value, q.Predicate.Value))
	}
	texts := map[Format]string{NTriples: write(NTriples, quads), Turtle: write(Turtle, quads), RDFXML: strings.Join(xml, "\n") + "</r:RDF>"}
	for _, format := range []Format{NTriples, Turtle, RDFXML} {
		b.Run(format.String(), func(b *testing.B) {
			b.SetBytes(int64(len(texts[format])))
			b.ReportAllocs()
			for b.Loop() {
				sources := []Source{{Reader: strings.NewReader(texts[format])}}
				must(ReadKeys(b.Context(), sources, Options{Format: format}, 1, func(int, []KeyQuad) error { return nil }))
			}
		})
	}
}
