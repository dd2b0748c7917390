package sql_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// friendsSession has a link table, person_knows.
func friendsSession(t *testing.T) client {
	c := peopleSession(t)
	c.rows(`SELECT sparql_update('INSERT { ?a :knows ?b } WHERE { ?a a :Person . ?b a :Person }')`)
	return c
}

func TestExplainShowsPushdown(t *testing.T) {
	c := friendsSession(t)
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
		{`EXPLAIN SELECT count(*) FROM classes.person_knows k JOIN classes.person p USING (id)`, "Scan on person_knows", "Join"},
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

func TestExplainAsJSON(t *testing.T) {
	type node struct {
		Type     string `json:"Node Type"`
		Join     string `json:"Join Type"`
		Relation string `json:"Relation Name"`
		Plans    []node
	}
	text := friendsSession(t).rows(`EXPLAIN (FORMAT JSON) SELECT p.name, count(k.knows)
		FROM classes.person p LEFT JOIN classes.person_knows k USING (id) GROUP BY 1`)
	var got []struct{ Plan node }
	if err := json.Unmarshal([]byte(text[0]), &got); err != nil {
		t.Fatal(err)
	}
	scans := []node{{Type: "Seq Scan", Relation: "person"}, {Type: "Seq Scan", Relation: "person_knows"}}
	want := node{Type: "Aggregate", Plans: []node{{Type: "Hash Join", Join: "Left", Plans: scans}}}
	if len(got) != 1 || !reflect.DeepEqual(got[0].Plan, want) {
		t.Errorf("got %s", text[0])
	}
}
