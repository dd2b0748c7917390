package w3c

import (
	"bytes"
	"hash/maphash"
	"maps"
	"os"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

func readDataFile(t *testing.T, name string) []rdf.Quad {
	t.Helper()
	quads, err := rdfio.ReadAll(t.Context(), rdfio.Source{Name: testenv.Data(t, name)}, rdfio.Options{})
	if err != nil || len(quads) == 0 {
		t.Fatalf("got %d statements and error %v", len(quads), err)
	}
	return quads
}

func TestHDTEqualsItsNTriples(t *testing.T) {
	if err := isomorphism.Quads(readDataFile(t, "hdt/snikmeta.hdt"), readDataFile(t, "hdt/snikmeta.nt")); err != nil {
		t.Error(err)
	}
}

// WatDiv has no blank nodes, so its statements can be compared by hash.
func TestWatDivHDTEqualsItsNTriples(t *testing.T) {
	seed := maphash.MakeSeed()
	hashes := func(name string) map[uint64]bool {
		set := map[uint64]bool{}
		_, err := rdfio.Read(t.Context(), []rdfio.Source{{Name: testenv.Data(t, name)}}, rdfio.Options{}, func(q rdf.Quad) error {
			set[maphash.Comparable(seed, q)] = true
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		return set
	}
	got, want := hashes("hdt/watdiv-10.hdt.zst"), hashes("watdiv/watdiv-10.nt.zst")
	if len(want) != 1_080_461 || !maps.Equal(got, want) {
		t.Errorf("the graphs differ: HDT has %d triples, N-Triples %d", len(got), len(want))
	}
}

func TestDamagedHDTIsNeverMisread(t *testing.T) {
	intact, err := os.ReadFile(testenv.Data(t, "hdt/snikmeta.hdt"))
	if err != nil {
		t.Fatal(err)
	}
	want := readDataFile(t, "hdt/snikmeta.hdt")
	read := func(data []byte) ([]rdf.Quad, error) {
		return rdfio.ReadAll(t.Context(), rdfio.Source{Name: "damaged.hdt", Reader: bytes.NewReader(data)}, rdfio.Options{})
	}
	// Only the header's description has no checksum, and it is no part of the graph.
	dictionary := bytes.Index(intact, []byte("$HDT\x03"))
	for at := 0; at < len(intact); at += 7 {
		if _, err := read(intact[:at]); err == nil {
			t.Fatalf("the first %d bytes read as a whole file", at)
		}
		damaged := bytes.Clone(intact)
		damaged[at] ^= 1 << (at % 8)
		if got, err := read(damaged); err == nil && (at >= dictionary || len(got) != len(want)) {
			t.Fatalf("a changed bit in byte %d went unnoticed", at)
		}
	}
}

func TestVocabulariesSurviveWriting(t *testing.T) {
	want := readDataFile(t, "real/dbo.nq.gz")
	for _, format := range []rdfio.Format{rdfio.NQuads, rdfio.TriG} {
		var text bytes.Buffer
		w, err := rdfio.NewWriter(&text, format, []rdfio.Prefix{{Name: "dbo", IRI: "http://dbpedia.org/ontology/"}})
		if err != nil {
			t.Fatal(err)
		}
		for _, q := range want {
			if err := w.Write(q); err != nil {
				t.Fatal(err)
			}
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		got, err := rdfio.ReadAll(t.Context(), rdfio.Source{Reader: &text}, rdfio.Options{})
		if err == nil {
			err = isomorphism.Quads(got, want)
		}
		if err != nil {
			t.Errorf("%s: %v", format, err)
		}
	}
}
