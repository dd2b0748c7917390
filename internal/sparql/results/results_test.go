package results

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

func write(f Format, table *Table) (string, error) {
	var out bytes.Buffer
	w := NewWriter(&out, f, table.Vars)
	for _, row := range table.Rows {
		if err := w.Write(row); err != nil {
			return "", err
		}
	}
	err := w.Close()
	return out.String(), err
}

func TestRoundTrip(t *testing.T) {
	text := rapid.StringMatching(`[a1.e<>&"'\\\t\r\n ,\]é\x{FF01}\x{1F46A}]{0,12}`)
	term := rapid.Custom(func(t *rapid.T) rdf.Term {
		s := text.Draw(t, "text")
		return rapid.SampledFrom([]rdf.Term{
			{}, rdf.NewIRI("http://e/?a&b'"), rdf.NewBlank("b1"), rdf.NewString(s), rdf.NewLangString(s, "en-GB"),
			rdf.NewLiteral(s, rdf.XSDInteger), rdf.NewLiteral("01", rdf.XSDInteger), rdf.NewLiteral("1", rdf.XSDDecimal),
			rdf.NewLiteral("1e3", rdf.XSDDouble), rdf.NewLiteral("true", rdf.XSDBoolean), rdf.NewLiteral(s, "http://e/t?a&b"),
		}).Draw(t, "term")
	})
	rapid.Check(t, func(t *rapid.T) {
		want := &Table{}
		want.Vars = append(want.Vars, []string{"a", "A", "é"}[:rapid.IntRange(0, 3).Draw(t, "width")]...)
		for range rapid.IntRange(0, 4).Draw(t, "rows") {
			want.Rows = append(want.Rows, rapid.SliceOfN(term, len(want.Vars), len(want.Vars)).Draw(t, "row"))
		}
		for _, f := range []Format{JSON, XML, TSV} {
			document, err := write(f, want)
			if err != nil {
				t.Fatal(err)
			}
			got, err := Read(strings.NewReader(document), f)
			if err != nil || len(got.Vars) != len(want.Vars) || !reflect.DeepEqual(got.Rows, want.Rows) {
				t.Fatalf("%s reads as %v, %v", document, got, err)
			}
			if _, err := Read(strings.NewReader(document[:len(document)-2*min(len(document)/2, 2)]), f); err == nil && f != TSV {
				t.Fatalf("%s is accepted without its end", document)
			}
		}
	})
}

func TestCSV(t *testing.T) {
	got, _ := write(CSV, &Table{Vars: []string{"a", "b"}, Rows: [][]rdf.Term{
		{rdf.NewIRI("http://e/a,b"), rdf.NewBlank("b")},
		{rdf.NewLangString("say \"hi\"\n", "en"), rdf.NewLiteral("01", rdf.XSDInteger)},
		{{}, rdf.NewString("")},
	}})
	if want := "a,b\r\n\"http://e/a,b\",_:b\r\n\"say \"\"hi\"\"\n\",01\r\n,\"\"\r\n"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestBoolean(t *testing.T) {
	for _, f := range []Format{JSON, XML} {
		for _, want := range []bool{false, true} {
			var out bytes.Buffer
			if err := WriteBoolean(&out, f, want); err != nil {
				t.Fatal(err)
			}
			if got, err := Read(&out, f); err != nil || !got.IsBoolean || got.Boolean != want {
				t.Errorf("%s: %v, %v", f, got, err)
			}
		}
	}
}

func TestControlCharacters(t *testing.T) {
	table := &Table{Vars: []string{"a"}, Rows: [][]rdf.Term{{rdf.NewString("\x00\x1f")}}}
	var refused *InexpressibleError
	if _, err := write(XML, table); !errors.As(err, &refused) {
		t.Errorf("XML: %v", err)
	}
	document, _ := write(JSON, table)
	if got, err := Read(strings.NewReader(document), JSON); err != nil || !reflect.DeepEqual(got, table) {
		t.Errorf("JSON: %v, %v", got, err)
	}
}

func TestRDFXML(t *testing.T) {
	s, p := rdf.NewIRI("http://e/s?a&b"), rdf.NewIRI("http://e/1p.é-2")
	want := []rdf.Quad{
		{Subject: s, Predicate: rdf.NewIRI(rdf.RDFType), Object: rdf.NewBlank("1")},
		{Subject: rdf.NewBlank("1"), Predicate: p, Object: s},
		{Subject: s, Predicate: p, Object: rdf.NewLangString(" <a>\r\n", "en")},
		{Subject: s, Predicate: p, Object: rdf.NewLiteral("", rdf.XSDInteger)},
		{Subject: s, Predicate: p, Object: rdf.NewString("")},
	}
	var out bytes.Buffer
	w := NewRDFXMLWriter(&out)
	for _, q := range want {
		if err := w.Write([]rdf.Term{q.Subject, q.Predicate, q.Object}); err != nil {
			t.Fatal(err)
		}
	}
	for _, predicate := range []string{"http://e/1", rdf.RDFNamespace + "li"} {
		if err := w.Write([]rdf.Term{s, rdf.NewIRI(predicate), s}); err == nil {
			t.Errorf("<%s> was written", predicate)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	got, err := rdfio.ReadAll(t.Context(), rdfio.Source{Name: "out.rdf", Reader: &out}, rdfio.Options{})
	if err := errors.Join(err, isomorphism.Quads(got, want)); err != nil {
		t.Error(err)
	}
}

func TestOtherDocumentsAreRefused(t *testing.T) {
	for document, f := range map[string]Format{
		`{"error":"busy"}`: JSON, `<html>busy</html>`: XML, "busy\n": TSV, "": TSV, "?a\n1\t2\n": TSV,
		`{"head":{"vars":[]},"results":{"bindings":[{"a":{"type":"uri","value":"x:y"}}]}}`: JSON,
	} {
		if _, err := Read(strings.NewReader(document), f); err == nil {
			t.Errorf("%q was read as %s", document, f)
		}
	}
}

func TestRowsAllocateNothing(t *testing.T) {
	row := []rdf.Term{rdf.NewIRI("http://example.org/a"), rdf.NewLangString(`a "b" <c>`, "en"), rdf.NewLiteral("1", rdf.XSDInteger)}
	for f := JSON; f <= TSV; f++ {
		w := NewWriter(io.Discard, f, []string{"a", "b", "c"})
		if n := testing.AllocsPerRun(5000, func() { _ = w.Write(row) }); n != 0 {
			t.Errorf("%s: %v allocations", f, n)
		}
	}
}
