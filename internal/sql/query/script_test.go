package query_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/rules"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/tuning"
	"github.com/tpgwire/tpgwire/internal/value"
)

var update = flag.Bool("update", false, "rewrite the expected output of the scripts")

// scriptCase is a paragraph of a script: comments, a query, "----" and the output.
type scriptCase struct{ head, query, want string }

func readScript(t testing.TB, path string) []scriptCase {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var cases []scriptCase
	for paragraph := range strings.SplitSeq(strings.TrimSpace(string(data)), "\n\n") {
		head, want, _ := strings.Cut(paragraph, "\n----\n")
		cases = append(cases, scriptCase{head, comments.ReplaceAllString(head, ""), want})
	}
	return cases
}

var (
	comments = regexp.MustCompile(`(?m)^#.*\n`)
	times    = regexp.MustCompile(`[0-9.]+ ms`)
)

func scripts(t testing.TB) []string {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no scripts", err)
	}
	return paths
}

// TestScripts shows each query's columns and rows. A query after EXPLAIN shows its
// plan too, and how many rows it read. Every way of planning must give the same rows.
func TestScripts(t *testing.T) {
	for _, path := range scripts(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			var paragraphs []string
			for _, c := range readScript(t, path) {
				got := runCase(t, c.query)
				if paragraphs = append(paragraphs, c.head+"\n----\n"+got); got != c.want && !*update {
					t.Errorf("%s\ngot:\n%s\nwant:\n%s", c.query, got, c.want)
				}
			}
			if *update {
				if err := os.WriteFile(path, []byte(strings.Join(paragraphs, "\n\n")+"\n"), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func runCase(t *testing.T, text string) string {
	text, explain := strings.CutPrefix(text, "EXPLAIN ")
	text, analyze := strings.CutPrefix(text, "ANALYZE ")
	w := &world{support: source.Exact}
	p, err := w.prepare(t.Context(), text, query.Options{})
	if err != nil {
		return describeError(err, text)
	}
	var header []string
	for _, c := range p.Columns() {
		header = append(header, c.Name+" "+c.Type.Format(c.Typmod))
	}
	lines := []string{strings.Join(header, " | ")}
	if params := p.ParamTypes(); len(params) > 0 {
		return fmt.Sprint(lines[0], "\nparameters: ", params)
	}
	rows, err := w.run(t.Context(), p)
	if err != nil {
		return describeError(err, text)
	}
	if lines = append(lines, rows...); explain {
		_, _, direct := p.Direct()
		lines = append(lines, fmt.Sprintf("(read: %d, direct: %t)", w.read, direct))
		steps, err := p.Explain(t.Context(), w, nil, analyze)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, times.ReplaceAllString(strings.Join(steps.Text(), "\n"), "N ms"))
	}
	if again, err := w.run(t.Context(), p); err != nil || !slices.Equal(rows, again) || w.cursors != 0 {
		t.Errorf("%s\nthe second run gives %q, %v, and leaves %d cursors open", text, again, err, w.cursors)
	}
	compareWays(t, text, rows)
	return strings.Join(lines, "\n")
}

func compareWays(t *testing.T, text string, want []string) {
	for _, way := range []struct {
		support source.Support
		opts    query.Options
	}{
		{source.Inexact, query.Options{}},
		{source.Unsupported, query.Options{}},
		{source.Exact, query.Options{NoPushdown: true}},
		{source.Exact, query.Options{NoOptimize: true}},
	} {
		got, err := (&world{support: way.support}).query(t.Context(), text, way.opts)
		if err != nil || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("%s\nwith %+v gives %q, %v", text, way, got, err)
		}
	}
	tunings := []tuning.Tuning{{BatchRows: 2, ParallelWork: 1}, {BatchRows: 3, ParallelWork: 1, SpillBytes: 64}}
	for _, rule := range rules.Names() {
		tunings = append(tunings, tuning.Tuning{BatchRows: 4, ParallelWork: 100, Without: rule})
	}
	for _, way := range tunings {
		restore := tuning.Set(way)
		got, err := (&world{support: source.Exact, disk: t.TempDir()}).query(t.Context(), text, query.Options{})
		if restore(); err != nil || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("%s\nwith %+v gives %.300q, %v", text, way, got, err)
		}
	}
}

func describeError(err error, text string) string {
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err.Error()
	}
	description := fmt.Sprintf("ERROR %s: %s", e.Code, e.Message)
	if e.Position > 0 {
		description += fmt.Sprintf("\nAT: %.16s", text[e.Position-1:])
	}
	if e.Hint != "" {
		description += "\nHINT: " + e.Hint
	}
	return strings.TrimSpace(description)
}

// FuzzQuery checks that no query panics, leaves a cursor open or gives back more memory than it took.
func FuzzQuery(f *testing.F) {
	for _, path := range scripts(f) {
		for _, c := range readScript(f, path) {
			f.Add(strings.TrimPrefix(strings.TrimPrefix(c.query, "EXPLAIN "), "ANALYZE "))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		memory := budget.New("memory", 1<<22, nil)
		ctx, cancel := context.WithTimeout(budget.With(t.Context(), memory), 200*time.Millisecond)
		defer cancel()
		w := &world{support: source.Support(len(text) % 3)}
		p, err := w.prepare(ctx, text, query.Options{TextParams: true})
		if err != nil {
			return
		}
		// Whether the query fails is of no interest here.
		_, _ = p.Explain(ctx, w, make([]value.Value, len(p.ParamTypes())), true)
		if w.cursors != 0 || memory.Used() < 0 {
			t.Fatalf("%d cursors are open, and %d bytes in use", w.cursors, memory.Used())
		}
	})
}
