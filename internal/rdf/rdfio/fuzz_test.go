package rdfio

import (
	"bytes"
	"errors"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
)

// fuzzSyntax checks that any input gives an error with a position, or else
// statements that lenient reading agrees with. Whatever lenient reading keeps
// must survive being written and read strictly.
func fuzzSyntax(f *testing.F, format Format, seeds string, also func(t *testing.T, data []byte, quads []rdf.Quad)) {
	for i, file := range must(txtar.ParseFile("testdata/" + seeds + ".txtar")).Files {
		if i%2 == 0 && file.Name != "laughs.rdf" {
			f.Add(file.Data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if compressionOf(data) != "" || foreignBinary(data) != "" || bytes.Contains(data, []byte("$HDT")) {
			return
		}
		options := Options{Format: format, Base: "x:/base/"}
		strict, err := ReadAll(t.Context(), Source{Reader: bytes.NewReader(data)}, options)
		if fault, ok := errors.AsType[*Error](err); err != nil && (!ok || fault.Line < 1 || fault.Column < 1) {
			t.Fatalf("no position in %v", err)
		}
		problems := 0
		options.Lenient, options.OnProblem = true, func(Problem) { problems++ }
		kept, lenientErr := ReadAll(t.Context(), Source{Reader: bytes.NewReader(data)}, options)
		if (err == nil) != (lenientErr == nil && problems == 0) {
			t.Fatalf("strict: %v; lenient: %d problems and %v", err, problems, lenientErr)
		}
		expectSame(t, []byte(write(NQuads, kept)), NQuads, kept)
		expectSame(t, []byte(write(TriG, kept)), TriG, kept)
		if err == nil && also != nil {
			also(t, data, strict)
		}
	})
}

func expectSame(t *testing.T, data []byte, format Format, want []rdf.Quad) {
	got, err := ReadAll(t.Context(), Source{Reader: bytes.NewReader(data)}, Options{Format: format})
	if err != nil || len(got) != len(want) {
		t.Fatalf("as %s: %d statements for %d, %v", format, len(got), len(want), err)
	}
	// Numbering the rows spares the comparison any search.
	rows := func(quads []rdf.Quad) (rows [][]rdf.Term) {
		for i, q := range quads {
			rows = append(rows, []rdf.Term{rdf.NewString(strconv.Itoa(i)), q.Subject, q.Predicate, q.Object, q.Graph})
		}
		return rows
	}
	if err := isomorphism.Rows(rows(got), rows(want)); err != nil {
		t.Fatalf("as %s: %v", format, err)
	}
}

func FuzzNTriples(f *testing.F) {
	fuzzSyntax(f, NTriples, "lines", func(t *testing.T, data []byte, quads []rdf.Quad) { expectSame(t, data, Turtle, quads) })
}

func FuzzNQuads(f *testing.F) { fuzzSyntax(f, NQuads, "lines", nil) }
func FuzzTurtle(f *testing.F) { fuzzSyntax(f, TriG, "turtle", nil) }
func FuzzRDFXML(f *testing.F) { fuzzSyntax(f, RDFXML, "rdfxml", nil) }
func FuzzJSONLD(f *testing.F) { fuzzSyntax(f, JSONLD, "jsonld", nil) }
