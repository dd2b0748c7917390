package w3c

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/manifest"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

const (
	onlyVersion10 = "it holds for JSON-LD 1.0, and 1.1 changed the rule"
	onlyMode10    = "it needs the option processingMode json-ld-1.0, and documents are always read as 1.1"
	generalized   = "it needs the option produceGeneralizedRdf, and a store has no blank nodes as properties"
	direction     = "it is not normative, and needs the option rdfDirection"
	badIRI        = "it drops the statements of an IRI with a forbidden character, which is an error in every syntax, or repaired if lenient"
)

var jsonLDExempt = map[string]string{
	"e014": onlyVersion10, "e026": onlyVersion10, "e038": onlyVersion10, "e071": onlyVersion10,
	"e115": onlyVersion10, "e116": onlyVersion10, "er24": onlyVersion10, "er32": onlyVersion10,
	"c029": onlyMode10, "ep02": onlyMode10, "er21": onlyMode10, "er42": onlyMode10, "pi01": onlyMode10, "tn01": onlyMode10,
	"0118": generalized, "e075": generalized,
	"di09": direction, "di10": direction, "di11": direction, "di12": direction,
	"e077": "it needs the option expandContext, a context that the document does not name",
	"li12": badIRI, "wf01": badIRI, "wf02": badIRI, "wf03": badIRI, "wf04": badIRI, "wf07": badIRI,
}

// jsonLDDrops lists the tests in which JSON-LD drops statements in silence. A
// strict reading must refuse these, and a lenient one give the expected result.
var jsonLDDrops = []string{"e060", "e068", "e122", "li14", "wf05"}

type jsonLDTest struct {
	ID                             string `json:"@id"`
	Input, Expect, ExpectErrorCode string
	Option                         struct{ Base string }
}

type jsonLDSuite struct {
	BaseIRI  string
	Sequence []jsonLDTest
	root     string
	contexts rdfio.Contexts
	// refused says why each other file cannot be a context.
	refused map[string]error
}

func TestJSONLDToRDF(t *testing.T) {
	s := jsonLDSuite{root: testenv.Data(t, "w3c/json-ld"), refused: map[string]error{}}
	text, err := os.ReadFile(filepath.Join(s.root, "toRdf-manifest.jsonld"))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &s); err != nil || len(s.Sequence) == 0 {
		t.Fatalf("the manifest lists %d tests: %v", len(s.Sequence), err)
	}
	s.supplyContexts(t)
	var suite manifest.Suite
	tests := map[string]jsonLDTest{}
	for _, test := range s.Sequence {
		id := strings.TrimPrefix(test.ID, "#t")
		suite.Entries, tests[id] = append(suite.Entries, manifest.Entry{ID: id}), test
	}
	suite.Run(t, jsonLDExempt, func(t *testing.T, e manifest.Entry) error {
		return s.check(t, tests[e.ID], slices.Contains(jsonLDDrops, e.ID))
	})
}

// supplyContexts supplies every file that can be a context, under its published IRI.
func (s *jsonLDSuite) supplyContexts(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(s.root, "*", "*.jsonld"))
	nested, _ := filepath.Glob(filepath.Join(s.root, "*", "*", "*.jsonld"))
	files := map[string]string{}
	for _, path := range append(paths, nested...) {
		iri := s.BaseIRI + filepath.ToSlash(path[len(s.root)+1:])
		if _, err := rdfio.ReadContexts(map[string]string{iri: path}); err == nil {
			files[iri] = path
		} else {
			s.refused[iri] = err
		}
	}
	var err error
	if s.contexts, err = rdfio.ReadContexts(files); err != nil {
		t.Fatal(err)
	}
}

func (s *jsonLDSuite) check(t *testing.T, test jsonLDTest, drops bool) error {
	options := rdfio.Options{Base: s.BaseIRI + test.Input, Contexts: s.contexts}
	if test.Option.Base != "" {
		options.Base = test.Option.Base
	}
	read := func(name string, options rdfio.Options) ([]rdf.Quad, error) {
		return rdfio.ReadAll(t.Context(), rdfio.Source{Name: filepath.Join(s.root, name)}, options)
	}
	got, err := read(test.Input, options)
	for iri, refusal := range s.refused {
		if err != nil && strings.Contains(err.Error(), iri+"=FILE") {
			err = refusal
		}
	}
	if test.ExpectErrorCode != "" || drops {
		if fault, ok := errors.AsType[*rdfio.Error](err); !ok || fault.Line == 0 || !strings.HasPrefix(fault.Cause, test.ExpectErrorCode) {
			return fmt.Errorf("want the error %q with a position, got %d statements and %w", test.ExpectErrorCode, len(got), err)
		}
		if !drops {
			return nil
		}
		options.Lenient = true
		got, err = read(test.Input, options)
	}
	if err != nil || test.Expect == "" {
		return err
	}
	want, err := read(test.Expect, rdfio.Options{})
	if err != nil {
		return err
	}
	return isomorphism.Quads(got, want)
}
