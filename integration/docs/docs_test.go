// Package docs runs the examples in the README and in docs/.
//
// A page's blocks run from top to bottom, in a folder of their own that holds a
// copy of examples/. The word after the opening fence says how:
//
//   - sh runs in bash, with tpgwire on the PATH. A line that starts with
//     "tpgwire serve" starts a server in the background, on free loopback ports
//     that then stand in for 5433 and 7878.
//   - sql runs in psql. Comment lines right after a statement are its rows, as
//     in "-- Earth | 6371.0".
//   - sparql runs as a query or an update.
//   - go is a program. A comment after a call of fmt.Print is a line of its output.
//
// A page that needs a server and starts none gets one with examples/planets.ttl.
// Other blocks do not run, and neither do those marked like "sh norun".
package docs

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// block is a fenced example.
type block struct {
	line           int
	language, text string
}

func blocksOf(markdown string) []block {
	var blocks []block
	var open *block
	var indent string
	for i, line := range strings.Split(markdown, "\n") {
		before, language, isFence := strings.Cut(line, "```")
		switch isFence = isFence && strings.TrimSpace(before) == ""; {
		case isFence && open == nil:
			open, indent = &block{line: i + 1, language: language}, before
		case isFence:
			blocks, open = append(blocks, *open), nil
		case open != nil:
			open.text += strings.TrimPrefix(line, indent) + "\n"
		}
	}
	return blocks
}

// eachPage runs check as a subtest of each page.
func eachPage(t *testing.T, check func(t *testing.T, root, path, markdown string)) {
	root, err := testenv.Root()
	if err != nil {
		t.Fatal(err)
	}
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	for _, path := range append(pages, filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			markdown, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			check(t, root, path, string(markdown))
		})
	}
}

func TestExamples(t *testing.T) {
	eachPage(t, func(t *testing.T, root, _, markdown string) {
		r := newReader(t, root)
		runners := map[string]func(*testing.T, string){"sh": r.shell, "sql": r.sql, "sparql": r.sparql, "go": r.program}
		for _, b := range blocksOf(markdown) {
			if run := runners[b.language]; run != nil {
				t.Run(fmt.Sprint("line ", b.line), func(t *testing.T) { run(t, b.text) })
			}
		}
	})
}

var localLink = regexp.MustCompile(`\]\(([^):#\s]+)(?:#[^)]*)?\)`)

func TestLinks(t *testing.T) {
	eachPage(t, func(t *testing.T, _, path, markdown string) {
		for _, b := range blocksOf(markdown) {
			markdown = strings.Replace(markdown, b.text, "", 1)
		}
		for _, link := range localLink.FindAllStringSubmatch(markdown, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("the link to %s leads nowhere", link[1])
			}
		}
	})
}
