package rdfio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
)

func TestSuppliedContexts(t *testing.T) {
	dir := t.TempDir()
	file := func(name, text string) string {
		must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return filepath.Join(dir, name)
	}
	contexts := must(ReadContexts(must(ContextFiles([]string{
		"https://example.org=" + file("a=b", "\uFEFF"+`{"@context": ["sub/c?v=1", {"@vocab": "a:"}]}`),
		"https://example.org/sub/c?v=1=" + file("c.gz", compressors["gzip"](`{"@context": {"id": "@id"}}`)),
		"urn:bad=" + file("bad", "{\"@context\":\n {\"t\": 1}}"),
		"urn:loop=" + file("loop", `{"@context": "urn:loop"}`),
	}))))
	for iri, want := range map[string]string{
		"https://example.org":   "<a:s> <a:p> \"x\" .\n",
		"https://example.org/#": "<a:s> <a:p> \"x\" .\n",
		"http://example.org":    "--context 'http://example.org=FILE'",
		"urn:bad":               "bad: line 2, column 8: invalid term definition",
		"urn:loop":              "recursive context inclusion",
	} {
		if got := describe(t, "a.jsonld", `{"@context": "`+iri+`", "id": "a:s", "p": "x"}`, Options{Contexts: contexts}); !strings.Contains(got, want) {
			t.Errorf("%s: %s", iri, got)
		}
	}
	for pair, want := range map[string]string{
		"urn:c":                                    "IRI=FILE",
		"urn:c=" + filepath.Join(dir, "missing"):   "missing",
		"relative=" + file("c", `{}`):              "not absolute",
		"urn:c=" + file("bare", `{"t": "a:t"}`):    `the key "@context"`,
		"urn:c=" + file("page", "<!doctype html>"): "HTML page",
	} {
		files, err := ContextFiles([]string{pair})
		if err == nil {
			_, err = ReadContexts(files)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", pair, err)
		}
	}
}

// numbered joins n copies of a format, each with its number.
func numbered(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ",")
}

func countStatements(ctx context.Context, file io.Reader) (int64, error) {
	report, err := ReadKeys(ctx, []Source{{"a.jsonld", file}}, Options{}, 1, func(int, []KeyQuad) error { return nil })
	return report.Statements, err
}

// At these sizes, quadratic time would pass the deadline many times over.
func TestHugeObjectsTakeLinearTime(t *testing.T) {
	n := scale(500_000)
	terms := numbered(n, `"t%d": "a:t"`)
	for name, file := range map[string]string{
		"keys":           `{` + numbered(n, `"a:p%d": 1`) + `}`,
		"values":         `{"a:p": [` + numbered(n, `%d`) + `]}`,
		"types":          `{"@type": [` + numbered(n, `"a:t%d"`) + `]}`,
		"id map":         `{"@context": {"m": {"@id": "a:m", "@container": "@id"}}, "m": {` + numbered(n, `"a:o%d": {}`) + `}}`,
		"nests":          `{"@nest": [` + numbered(n, `{"a:p": %d}`) + `]}`,
		"contexts":       `{"@context": [` + numbered(n, `{"t%d": "a:t"}`) + `], ` + numbered(n, `"t%d": 1`) + `}`,
		"inner contexts": `{"@context": {` + terms + `}, "a:p": [` + numbered(n, `{"@context": {"u%d": "a:u"}}`) + `]}`,
		"scoped context": `{"@context": {"p": {"@id": "a:p", "@context": {` + terms + `}}}, "p": [` + numbered(n, `{"@id": "a:o%d"}`) + `]}`,
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		if got, err := countStatements(ctx, strings.NewReader(file)); got != int64(n) || err != nil {
			t.Errorf("%s: %d statements, %v", name, got, err)
		}
		cancel()
	}
}

// cancelAtEnd cancels once the whole text has been read.
type cancelAtEnd struct {
	io.Reader
	cancel func()
}

func (r cancelAtEnd) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil {
		r.cancel()
	}
	return n, err
}

func TestHugeObjectEndsWithItsContext(t *testing.T) {
	// It has no statements, so no sink gets to notice.
	file := `{"@context": {}, ` + numbered(50_000, `"unmapped%d": 1`) + `}`
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := countStatements(ctx, cancelAtEnd{strings.NewReader(file), cancel}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestContextLimits(t *testing.T) {
	long := strings.Repeat("x", 1<<20)
	for want, file := range map[string]string{
		"larger than the limit of 256 MiB": `{"@context": {"p": "a:` + long + `/", ` + numbered(300, `"t%d": "p:t"`) + `}}`,
		"limit of 1 GiB plus 4000 times": `{"@context": {"p": "a:` + long[:1<<17] + `/", "s": {"@id": "a:s", "@context": {` + numbered(100, `"t%d": "p:t"`) + `}}},
			"a:p": [` + numbered(200, `{"@context": {"u%d": "a:u"}, "s": 1}`) + `]}`,
	} {
		if _, err := countStatements(t.Context(), strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for name, file := range map[string]string{
		"arrays": `{"a:p": [` + strings.Repeat("[],", 100_000) + `1]}`,
		"terms":  `{"@context": {"p": "a:` + long[:10_000] + `/", ` + numbered(300, `"t%d": "p:t"`) + `}}`,
	} {
		b := budget.New("memory", 1<<20, nil)
		_, err := countStatements(budget.With(t.Context(), b), strings.NewReader(file))
		if _, exceeded := errors.AsType[*budget.ExceededError](err); !exceeded || b.Used() != 0 {
			t.Errorf("%s: %v, with %d bytes still charged", name, err, b.Used())
		}
	}
}
