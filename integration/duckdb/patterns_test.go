package duckdb

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/duck"
)

// shapes give the ends of pattern i of n as numbers of variables.
var shapes = map[string]func(w *world, i, n int) (subject, object int){
	"star":         func(_ *world, i, _ int) (int, int) { return 0, i + 1 },
	"chain":        func(_ *world, i, _ int) (int, int) { return i, i + 1 },
	"cycle":        func(_ *world, i, n int) (int, int) { return i, (i + 1) % n },
	"disconnected": func(_ *world, i, _ int) (int, int) { return i%2*10 + i/2, i%2*10 + i/2 + 1 },
	"tangle":       func(w *world, _, _ int) (int, int) { return w.IntN(3), w.IntN(3) },
}

// pattern returns a SELECT over triple patterns of a shape, some of them
// reversed, with variable predicates, constants or terms that no graph has.
func (w *world) pattern(shape string) string {
	var patterns, used []string
	term := func(variable int, constant string, percent int) string {
		switch {
		case len(used) > 0 && w.chance(1):
			return "<http://e/unknown>"
		case len(used) > 0 && w.chance(percent):
			return constant
		}
		used = append(used, fmt.Sprint("?v", variable))
		return used[len(used)-1]
	}
	for i, n := 0, 1+w.IntN(4); i < n; i++ {
		subject, object := shapes[shape](w, i, n)
		if w.chance(20) {
			subject, object = object, subject
		}
		patterns = append(patterns, term(subject, w.node(), 8), term([]int{20, 20 + i, 0}[w.IntN(3)], w.predicate(), 85), term(object, w.node(), 12), ".")
	}
	slices.Sort(used)
	used = slices.Compact(used)
	w.Shuffle(len(used), func(i, j int) { used[i], used[j] = used[j], used[i] })
	return fmt.Sprintf("SELECT %s%s WHERE { %s }", w.pick("", "", "DISTINCT "), strings.Join(used[:1+w.IntN(len(used))], " "), strings.Join(patterns, " "))
}

// maxRows keeps the comparison quick.
const maxRows = 5000

// oracleAnswer returns DuckDB's rows, and false if they are too many.
func oracleAnswer(t *testing.T, oracle client, statement string) ([]string, bool) {
	t.Helper()
	rows, err := oracle(fmt.Sprintf("%s LIMIT %d", statement, maxRows))
	if err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
	return rows, len(rows) < maxRows
}

func TestPatterns(t *testing.T) {
	compared, answered := 0, 0
	for seed := range seeds(6) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			w := newWorld(seed, func(n int) string { return fmt.Sprintf(`"text %d"`, n) })
			triples := w.graph(20 + w.IntN(200))
			path := filepath.Join(t.TempDir(), "graph.nt")
			check(t, os.WriteFile(path, []byte(document(triples)), 0o644))
			oracle, err := duck.Load(path)
			check(t, err)
			defer oracle.Close()

			clients := map[string]client{}
			for _, l := range layouts {
				db := l.open(t, triples, w.graph(40))
				clients[string(l)+", driver"], clients[string(l)+", wire"] = through(db), overTheWire(t, db)
			}
			for i := range 60 {
				sparql := w.pattern([]string{"star", "chain", "cycle", "disconnected", "tangle"}[i%len(shapes)])
				statement, err := duck.Translate(sparql)
				check(t, err)
				statement, err = oracle.Resolve(statement)
				check(t, err)
				if want, ok := oracleAnswer(t, through(oracle.DB), statement); ok {
					compare(t, clients, sparql, want)
					compared, answered = compared+1, answered+min(len(want), 1)
				}
			}
		})
	}
	t.Logf("%d patterns compared, %d with rows", compared, answered)
	if answered < compared/2 {
		t.Error("too few patterns have rows for the comparison to mean much")
	}
}
