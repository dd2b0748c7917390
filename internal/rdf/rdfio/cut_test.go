package rdfio

import (
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio/cuttest"
)

func TestEveryCutFails(t *testing.T) {
	check := func(name string, archive cuttest.Archive, want string, step int) {
		if got := describe(t, name, string(archive.Data), Options{}); !strings.HasPrefix(got, want) {
			t.Errorf("%s in %s, whole: %.200s", name, archive.Name, got)
		}
		for cut := range archive.Cuts(step) {
			if got := describe(t, name, string(cut), Options{Lenient: true}); !strings.HasSuffix(got, "the file is cut short\n") {
				t.Errorf("%s in %s, cut at %d of %d: %.200s", name, archive.Name, len(cut), len(archive.Data), got)
			}
		}
	}
	// Beyond the head that detection reads, it is each parser that must read on to the end.
	padding := strings.Repeat(" ", headBytes)
	for name, text := range samples {
		for _, archive := range cuttest.Archives(text) {
			check(name, archive, sampleOutcome, 1)
		}
		check(name, cuttest.Archives(text + padding)[0], sampleOutcome, 64)
	}
	// The parts of an xz file start at multiples of four, and bzip2's blocks at any bit.
	for _, archive := range cuttest.Stored() {
		check("a.nt", archive, cuttest.Statements, map[string]int{"sized.xz": 4, "blocks.bz2": 16}[archive.Name])
	}
}

func TestEmptyFiles(t *testing.T) {
	for _, c := range [][3]string{
		{"a.nt", "", ""},
		{"a.nt.gz", compressors["gzip"](""), ""},
		{"a.nt.xz", compressors["xz"](""), ""},
		{"a.nt.XZ", "", "error: a.nt.XZ: the compressed data ends early; the file is cut short\n"},
	} {
		if got := describe(t, c[0], c[1], Options{}); got != c[2] {
			t.Errorf("%s of %d bytes: %s", c[0], len(c[1]), got)
		}
	}
}
