package duckdb

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"
)

func integer(n int) string { return fmt.Sprintf(`"%d"^^<http://www.w3.org/2001/XMLSchema#integer>`, n) }

func oracleOf(t *testing.T, triples []triple) client {
	db, err := sql.Open("duckdb", "?autoinstall_known_extensions=false&threads=1")
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	rows := make([]string, len(triples))
	for i, triple := range triples {
		rows[i] = fmt.Sprintf("('%s', '%s', '%s')", cell(triple[0]), cell(triple[1]), cell(triple[2]))
	}
	_, err = db.Exec("CREATE TABLE t AS SELECT * FROM (VALUES " + strings.Join(rows, ", ") + ") v(s, p, o)")
	check(t, err)
	return through(db)
}

// withoutOptimiser runs statements on one connection that has the optimiser off.
func withoutOptimiser(t *testing.T, db *sql.DB) client {
	ask := overTheWire(t, db)
	_, err := ask("SET enable_optimizer = off")
	check(t, err)
	return ask
}

func TestAlgebra(t *testing.T) {
	compared, answered := 0, 0
	for seed := range seeds(5) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			w := newWorld(seed, integer)
			w.nodes = min(w.nodes, 14)
			triples := w.graph(20 + w.IntN(70))
			oracle := oracleOf(t, triples)
			clients := map[string]client{}
			for _, l := range layouts {
				db := l.open(t, triples, w.graph(30))
				clients[string(l)], clients[string(l)+", optimiser off"] = through(db), withoutOptimiser(t, db)
			}
			for range 100 {
				sparql, statement := w.query()
				if want, ok := oracleAnswer(t, oracle, statement); ok {
					compare(t, clients, sparql, want)
					compared, answered = compared+1, answered+min(len(want), 1)
				}
			}
		})
	}
	t.Logf("%d queries compared, %d with rows", compared, answered)
	if answered < compared/2 {
		t.Error("too few queries have rows for the comparison to mean much")
	}
}
