package postgres

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/ways"
)

var (
	update = flag.Bool("update", false, "record PostgreSQL's answers")
	seed   = flag.Uint64("seed", 0, "the seed of TestFreshStatements; 0 takes the time")
)

type suite struct {
	name       string
	statements []string
}

func suites(t *testing.T) []suite {
	t.Helper()
	all := randomSuites(1, 400)
	paths, err := filepath.Glob("testdata/*.*")
	check(t, err)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		check(t, err)
		name, kind, _ := strings.Cut(filepath.Base(path), ".")
		s, statement := suite{name: name}, ""
		for line := range strings.Lines(string(data)) {
			switch text := strings.TrimSpace(line); {
			case text == "" || strings.HasPrefix(text, "--"):
			case kind == "expr" && !strings.HasPrefix(text, "SET "):
				s.statements = append(s.statements, expand("SELECT "+text)...)
			case kind == "expr" || strings.HasSuffix(text, ";"):
				s.statements, statement = append(s.statements, expand(statement+strings.TrimSuffix(text, ";"))...), ""
			default:
				statement += line
			}
		}
		if statement != "" {
			t.Fatalf("%s does not end with a semicolon", path)
		}
		all = append(all, s)
	}
	return all
}

// expand returns the statement with each combination of its alternatives.
func expand(statement string) []string {
	before, rest, found := strings.Cut(statement, "«")
	if !found {
		return []string{statement}
	}
	alternatives, after, _ := strings.Cut(rest, "»")
	var all []string
	for alternative := range strings.SplitSeq(alternatives, "; ") {
		all = append(all, expand(before+alternative+after)...)
	}
	return all
}

func (s suite) path() string { return filepath.Join("testdata", "answers", s.name+".txt") }

// compare checks a server against the recorded answers: a line for each
// statement, which starts with the statement's digest.
func (s suite) compare(t *testing.T, url string) {
	data, err := os.ReadFile(s.path())
	check(t, err)
	lines := strings.Split(string(data), "\n")
	conn := connect(t, url)
	for i, statement := range s.statements {
		want, ok := strings.CutPrefix(lines[min(i, len(lines)-1)], digest(statement, 2)+" ")
		if !ok {
			t.Fatalf("no answer is recorded for %s; run TestPostgreSQL with -update", statement)
		}
		if got := ask(t, conn, statement); got.String() != want {
			t.Errorf("%s\n got %s %s\nwant %s", statement, got, got.message, want)
		}
	}
	t.Logf("%d statements", len(s.statements))
}

func TestEngine(t *testing.T) {
	url := startEngine(t)
	for _, s := range suites(t) {
		t.Run(s.name, func(t *testing.T) {
			if s.compare(t, url); !t.Failed() && s.readsTables() {
				t.Run("without pushdown", func(t *testing.T) { s.compare(t, url+"&enable_pushdown=off") })
			}
		})
	}
}

func TestEngineInOtherWays(t *testing.T) {
	some := ways.Cramped
	if testenv.Size(0, 1) == 1 {
		some = ways.All()
	}
	ways.Each(t, some, func(t *testing.T) {
		url := startEngine(t)
		for _, s := range suites(t) {
			if s.readsTables() {
				t.Run(s.name, func(t *testing.T) { s.compare(t, url) })
			}
		}
	})
}

func (s suite) readsTables() bool {
	return strings.Contains(strings.ToUpper(strings.Join(s.statements, " ")), "FROM ")
}

func TestPostgreSQL(t *testing.T) {
	url := startPostgreSQL(t)
	for _, s := range suites(t) {
		t.Run(s.name, func(t *testing.T) {
			if !*update {
				s.compare(t, url)
				return
			}
			var recorded []byte
			conn := connect(t, url)
			for _, statement := range s.statements {
				recorded = fmt.Appendf(recorded, "%s %s\n", digest(statement, 2), ask(t, conn, statement))
			}
			check(t, os.WriteFile(s.path(), recorded, 0o644))
		})
	}
}

// TestFreshStatements compares the two servers on new random statements.
func TestFreshStatements(t *testing.T) {
	testenv.Long(t)
	if *seed == 0 {
		*seed = uint64(time.Now().Unix())
	}
	t.Logf("-seed %d", *seed)
	ours, theirs := startEngine(t), startPostgreSQL(t)
	for _, s := range randomSuites(*seed, 5000) {
		t.Run(s.name, func(t *testing.T) {
			on, off, oracle := connect(t, ours), connect(t, ours+"&enable_pushdown=off"), connect(t, theirs)
			for _, statement := range s.statements {
				got, unpushed, want := ask(t, on, statement), ask(t, off, statement), ask(t, oracle, statement)
				if got.String() != want.String() {
					t.Errorf("%s\n got %.400s %s\nwant %.400s %s", statement, got.text, got.message, want.text, want.message)
				} else if unpushed.String() != want.String() {
					t.Errorf("without pushdown: %s\n got %s\nwant %s", statement, unpushed, want)
				}
			}
		})
	}
}
