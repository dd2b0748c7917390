// Package manifest reads the manifests of the W3C's RDF and SPARQL test suites,
// and runs their entries under one rule for exemptions.
package manifest

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// Base is where the suites are published. Every file is read as if from there.
const Base = "https://w3c.github.io/rdf-tests/"

// MF is the namespace of the manifest vocabulary.
const MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"

// Suite is a manifest together with those that it includes.
type Suite struct {
	Entries []Entry
	root    string
}

// Entry is one test.
type Entry struct {
	Node
	// ID is the manifest's folder and the test's fragment, as in "bind/bind01".
	ID string
	// Type is the local name of the test's class, as in "QueryEvaluationTest".
	Type           string
	Action, Result Node
}

// Load reads a manifest, given by its path below the data's w3c folder.
func Load(t testing.TB, path string) *Suite {
	t.Helper()
	s := &Suite{root: testenv.Data(t, "w3c")}
	if err := s.include(Base + path); err != nil {
		t.Fatal(err)
	}
	if len(s.Entries) == 0 {
		t.Fatalf("%s lists no tests", path)
	}
	return s
}

func (s *Suite) include(iri string) error {
	quads, err := s.Read(iri)
	if err != nil {
		return err
	}
	for _, manifest := range NewGraph(quads).Subjects(rdf.RDFType, rdf.NewIRI(MF+"Manifest")) {
		for _, list := range manifest.All(MF + "include") {
			for _, included := range list.List() {
				if err := s.include(included.Value); err != nil {
					return err
				}
			}
		}
		for _, test := range manifest.Get(MF + "entries").List() {
			s.Entries = append(s.Entries, Entry{
				Node:   test,
				ID:     filepath.Base(filepath.Dir(s.Path(iri))) + "/" + localName(test.Value),
				Type:   localName(test.Get(rdf.RDFType).Value),
				Action: test.Get(MF + "action"),
				Result: test.Get(MF + "result"),
			})
		}
	}
	return nil
}

func localName(iri string) string { return iri[strings.LastIndexAny(iri, "#/")+1:] }

// Path returns the file behind an IRI below Base.
func (s *Suite) Path(iri string) string {
	return filepath.Join(s.root, filepath.FromSlash(strings.TrimPrefix(iri, Base)))
}

// Read parses the RDF file behind an IRI, with that IRI as its base.
func (s *Suite) Read(iri string) ([]rdf.Quad, error) {
	return rdfio.ReadAll(context.Background(), rdfio.Source{Name: s.Path(iri)}, rdfio.Options{Base: iri})
}

// Run runs check on each entry as a subtest, and logs the counts. exempt maps an
// entry's ID to the later specification or other test that it contradicts. An
// exempt entry must fail, and must exist.
func (s *Suite) Run(t *testing.T, exempt map[string]string, check func(t *testing.T, e Entry) error) {
	t.Helper()
	passed, exempted, listed := 0, 0, map[string]bool{}
	for _, entry := range s.Entries {
		listed[entry.ID] = true
		t.Run(entry.ID, func(t *testing.T) {
			err := check(t, entry)
			switch reason, isExempt := exempt[entry.ID]; {
			case isExempt && err == nil:
				t.Errorf("passes, so its exemption must go: %s", reason)
			case isExempt:
				exempted++
				t.Logf("exempt: %s", reason)
			case err != nil:
				t.Error(err)
			case !t.Failed():
				passed++
			}
		})
	}
	for id := range exempt {
		if !listed[id] {
			t.Errorf("the exemption of %s names no test", id)
		}
	}
	t.Logf("%d tests, %d pass, %d exempt", len(s.Entries), passed, exempted)
}
