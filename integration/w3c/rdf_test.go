package w3c

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/manifest"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

func TestRDFSyntaxSuites(t *testing.T) {
	for _, name := range []string{"rdf-n-triples", "rdf-n-quads", "rdf-turtle", "rdf-trig", "rdf-xml"} {
		t.Run(name, func(t *testing.T) {
			suite := manifest.Load(t, "rdf/rdf11/"+name+"/manifest.ttl")
			suite.Run(t, nil, func(_ *testing.T, e manifest.Entry) error { return checkRDFSyntax(suite, e) })
		})
	}
}

func checkRDFSyntax(suite *manifest.Suite, e manifest.Entry) error {
	got, err := suite.Read(e.Action.Value)
	switch {
	case strings.HasSuffix(e.Type, "NegativeSyntax"):
		if fault, ok := errors.AsType[*rdfio.Error](err); !ok || fault.Line == 0 || fault.Column == 0 {
			return fmt.Errorf("want an error with a position, got %d statements and %w", len(got), err)
		}
		return nil
	case err != nil, strings.HasSuffix(e.Type, "PositiveSyntax"):
		return err
	case !strings.HasSuffix(e.Type, "Eval"):
		return fmt.Errorf("unknown type of test %q", e.Type)
	}
	want, err := suite.Read(e.Result.Value)
	if err != nil {
		return err
	}
	return isomorphism.Quads(got, want)
}
