package rdfio

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

var shortNames = strings.NewReplacer(rdf.RDFNamespace, "rdf:", rdf.XSDNamespace, "xsd:")

// describe reads a document, and prints all that came of it.
func describe(t *testing.T, name, text string, options Options) string {
	var out strings.Builder
	labels := map[string]string{}
	report, err := Read(t.Context(), []Source{{name, strings.NewReader(text)}}, options, func(q rdf.Quad) error {
		for _, term := range []*rdf.Term{&q.Subject, &q.Object, &q.Graph} {
			if term.Kind == rdf.Blank {
				if labels[term.Value] == "" {
					labels[term.Value] = fmt.Sprint("b", len(labels))
				}
				term.Value = labels[term.Value]
			}
		}
		fmt.Fprintln(&out, shortNames.Replace(q.String()))
		return nil
	})
	if err != nil {
		return fmt.Sprintln("error:", err)
	}
	for _, prefix := range report.Prefixes {
		fmt.Fprintf(&out, "prefix %s: %s\n", prefix.Name, shortNames.Replace(prefix.IRI))
	}
	for _, problem := range report.Problems {
		fmt.Fprintln(&out, problem)
	}
	return out.String()
}

// Each archive holds pairs of a document and its outcome. A document is read
// leniently if its name says so, and in it \xNN stands for a byte.
func TestSyntaxes(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no archives")
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for i := 0; i < len(archive.Files); i += 2 {
			input, want := archive.Files[i], &archive.Files[i+1]
			text := strings.NewReplacer(`\xE9`, "\xE9", `\x0D`, "\r").Replace(string(input.Data))
			got := describe(t, input.Name, text, Options{Base: "http://base/", Lenient: strings.HasPrefix(input.Name, "lenient")})
			if got != string(want.Data) && !*update {
				t.Errorf("%s: got\n%swant\n%s", input.Name, got, want.Data)
			}
			want.Data = []byte(got)
		}
		if *update {
			if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}
