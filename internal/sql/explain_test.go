package sql_test

import (
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func TestExplainShowsPushdown(t *testing.T) {
	c := peopleSession(t)
	c.rows(`CREATE VIEW people AS SELECT * FROM sparql('SELECT * { ?who :name ?name ; :age ?age }')`)
	for _, e := range []struct{ text, has, lacks string }{
		{`EXPLAIN SELECT name FROM people WHERE age > 20 LIMIT 5`, "Columns: name\n|Pushed Conditions: (age > 20)|Pushed Limit: 5|ab,ac->b|Label Order", "Time"},
		{`EXPLAIN SELECT count(*) FROM quads WHERE predicate IN ('urn:a', 'urn:b')`, "Columns: none|Pushed Conditions|counted", ""},
		{`EXPLAIN SELECT born FROM classes.person WHERE name = 'Alice'`, "Pushed Conditions|Columns: born", "age"},
		{`EXPLAIN SELECT * FROM sparql('SELECT ?name { [] :name ?name }') AS t(n int) WHERE n = 1`, "Filter", "Pushed"},
		{`SET LOCAL enable_pushdown = off; EXPLAIN SELECT name FROM people WHERE age > 20`, "Filter", "Pushed"},
		{`EXPLAIN ANALYZE SELECT * FROM people WHERE age > 30`, "rows=2|Label Order|Execution Time", ""},
		{`EXPLAIN (ANALYZE, SUMMARY off, COSTS off) SELECT * FROM people`, "actual", "Time"},
		{`EXPLAIN SELECT name, age FROM people LIMIT 2`, "Limit  (cost=0.00..| rows=2 width=40)\n", ""},
		{`EXPLAIN (COSTS off) SELECT * FROM people`, "Scan", "cost"},
	} {
		plan := strings.Join(c.rows(e.text), "\n")
		for part := range strings.SplitSeq(e.has, "|") {
			if !strings.Contains(plan, part) {
				t.Errorf("%s lacks %q:\n%s", e.text, part, plan)
			}
		}
		if e.lacks != "" && strings.Contains(plan, e.lacks) {
			t.Errorf("%s has %q:\n%s", e.text, e.lacks, plan)
		}
	}
}

func TestExplainRunsOnlyWithAnalyze(t *testing.T) {
	c := peopleSession(t)
	c.expect("3", `EXPLAIN SELECT sparql_update('CLEAR ALL'); SELECT count(*) FROM classes.person`)
	c.expect("0", `EXPLAIN ANALYZE SELECT sparql_update('CLEAR ALL'); SELECT count(*) FROM quads`)
	c.expectError(sqlerr.FeatureNotSupported, `EXPLAIN (FORMAT yaml) SELECT 1`)
	c.expectError(sqlerr.SyntaxError, `EXPLAIN (NOPE) SELECT 1`)
}
