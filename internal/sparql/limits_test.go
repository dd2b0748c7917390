package sparql

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
)

func repeat(n int, separator string, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, separator)
}

// chain has n steps along :next, and each node's number under :n. The nodes also
// lead to each other by :hop, so that a search meets a wide frontier.
func chain(t *testing.T, n int) *store.Snapshot { return newStore(t).chain(n) }

func (s testStore) chain(n int) *store.Snapshot {
	t := s.t
	text := repeat(n, "\n", func(i int) string {
		return fmt.Sprintf(":x%d :next :x%d ; :n %[1]d ; :hop :x%[3]d, :x%d .", i, i+1, 2*i%n, (2*i+1)%(n/2))
	})
	must(s.Load(t.Context(), trigSource(text), store.LoadOptions{}))(t)
	s.compact()
	return s.snapshot()
}

func drain(ctx context.Context, q *Query, snap *store.Snapshot, input Input) error {
	rows, err := q.Run(ctx, snap, input)
	if err != nil {
		return err
	}
	defer rows.Close()
	for {
		if batch, err := rows.Next(); batch.Len() == 0 {
			return err
		}
	}
}

func TestLargeInput(t *testing.T) {
	const n = 20_000
	snap := chain(t, n)
	node := func(i int) string { return fmt.Sprint(":x", 2*i) }
	for pattern, want := range map[string]int{
		":x0 :next+ ?x":                                                      n,
		"?x (:next/:next)* :x20000":                                          n/2 + 1,
		"?x :n ?n . ?y :n ?m FILTER(?n = ?m)":                                n,
		"?x :n ?n FILTER NOT EXISTS { ?y :hop ?z FILTER(?z = ?x) }":          n / 4,
		"?x :n ?n FILTER(CONTAINS(STR(?x), '1999'))":                         12,
		"?x :n ?n FILTER(REGEX(STR(?n), '[05]$') && ?n < 10000) ?x :next ?y": 2000,
		":x1 (:hop|^:hop)+ ?x":                                               n,
		"?x :n ?n FILTER(" + repeat(n, "&&", func(i int) string { return "?x != " + node(i) }) + ")":                          n / 2,
		"?x :n ?n FILTER(" + repeat(n, "||", func(i int) string { return "?x = " + node(i) }) + ")":                           n / 2,
		"?x :n 1 " + strings.Repeat("FILTER EXISTS { { ?x :next [] } UNION { ?x :none [] } ", 60) + strings.Repeat("}", 60):   1,
		strings.Repeat("?x :n 1 { SELECT ?x (COUNT(*) AS ?k) { ", 60) + "?x :hop []" + strings.Repeat(" } GROUP BY ?x }", 60): 1,
		"?x :n 1 " + repeat(5000, " ", func(i int) string { return fmt.Sprintf("BIND(%d + 1 AS ?v%[1]d)", i) }):               1,
		"?x :n ?n { SELECT ?x (COUNT(*) AS ?k) { ?x :hop [] } GROUP BY ?x } FILTER(?k > 0)":                                   n,
		":x1 :hop* ?x":                                          n/2 + n/4,
		"?x :n ?n . ?x :next* :x100":                            101,
		"?x :n ?n . ?y :n ?m . ?z :n 1":                         n * n,
		"VALUES ?x { " + repeat(n, " ", node) + " } ?x :n ?n":   n / 2,
		"?x :n ?n FILTER(?x IN (" + repeat(n, ",", node) + "))": n / 2,
		"?x :n ?n FILTER(?n NOT IN (" + repeat(n, ",", func(i int) string { return fmt.Sprint(i + 5) }) + "))": 5,
		repeat(2000, " UNION ", func(i int) string { return "{ " + node(i) + " :n [] }" }):                     2000,
		"?v0 :n 7 . " + repeat(200, ".", func(i int) string { return fmt.Sprintf("?v%d :next ?v%d", i, i+1) }): 1,
		"?x :n 7 " + repeat(300, " ", func(i int) string { return fmt.Sprintf("OPTIONAL { ?x :n ?v%d }", i) }): 1,
		"?x :n ?n OPTIONAL { ?x :hop ?y FILTER(?n < 9) } MINUS { { ?y :n ?k } UNION { ?x :none ?k } }":         n - 9,
		"{ SELECT ?x { ?x :n ?n } ORDER BY DESC(?n) LIMIT 5000 } ?x :n ?m FILTER(?m >= 15000)":                 5000,
		"{ SELECT ?x { ?x :n ?n } ORDER BY (0 - ?n) LIMIT 100 OFFSET 4950 } ?x :n ?m FILTER(?m >= 15000)":      50,
	} {
		checkCount(t, snap, pattern, want)
	}
}

func checkCount(t *testing.T, snap *store.Snapshot, pattern string, want int) {
	t.Helper()
	q := must(Prepare(parse(t, "SELECT (COUNT(*) AS ?count) { "+pattern+" }"), Options{}))(t)
	if got := must(answer(t, q, snap, Input{}, false))(t); got[0] != fmt.Sprint(want) {
		t.Errorf("%.80s has %s solutions, want %d", pattern, got[0], want)
	}
}

func TestManyPatternsStayWithinTheBudget(t *testing.T) {
	const n = 4000
	s := newStore(t)
	must(s.update("INSERT DATA { :a :p :a }", UpdateOptions{}))(t)
	for name, link := range map[string]func(i int) string{
		"chain":    func(i int) string { return fmt.Sprintf("?v%d :p ?v%d", i, i+1) },
		"shuffled": func(i int) string { return fmt.Sprintf("?v%d :p ?v%d", i*1237%n, i*1237%n+1) },
		"wheel":    func(i int) string { return fmt.Sprintf("?v%d ?hub ?v%d", i, (i+1)%n) },
	} {
		q := must(Prepare(parse(t, "SELECT * { "+repeat(n, ".", link)+" }"), Options{}))(t)
		for _, limit := range []int64{1 << 20, 96 << 20} {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.GC() // the second empties the pools
			runtime.ReadMemStats(&before)
			memory := budget.New("the query", limit, nil)
			rows := must(q.Run(budget.With(t.Context(), memory), s.snapshot(), Input{}))(t)
			batch, err := rows.Next()
			runtime.GC()
			runtime.ReadMemStats(&after)
			grown := int64(after.HeapAlloc - before.HeapAlloc)
			rows.Close()
			_, exceeded := errors.AsType[*budget.ExceededError](err)
			if exceeded != (limit == 1<<20) || !exceeded && batch.Len() != 1 || grown > limit+16<<20 || memory.Used() != 0 {
				t.Errorf("%s within %d bytes: %d rows and %v, took %d bytes and kept %d", name, limit, batch.Len(), err, grown, memory.Used())
			}
		}
	}
}

// No order of summing makes the cliques of a dense graph quick to count in full.
func TestCountingStopsAtTheLimit(t *testing.T) {
	const nodes, corners = 60, 8
	s := newStore(t)
	edges := repeat(nodes*nodes, "\n", func(i int) string { return fmt.Sprintf(":x%d :p :x%d .", i/nodes, i%nodes) })
	must(s.Load(t.Context(), trigSource(edges), store.LoadOptions{}))(t)
	clique := repeat(corners*corners, " ", func(i int) string { return fmt.Sprintf("?v%d :p ?v%d .", i/corners, i%corners) })
	checkCount(t, s.snapshot(), "SELECT * { "+clique+" } LIMIT 1000", 1000)
	checkCount(t, s.snapshot(), "{ SELECT ?v0 { "+clique+" } OFFSET 7 LIMIT 1000 } FILTER(isIRI(?v0))", 1000)
}

func TestManyGraphs(t *testing.T) {
	const n = 4000
	s := newStore(t)
	text := repeat(n, "\n", func(i int) string { return fmt.Sprintf(":g%d { :x%[1]d :next :x%d ; :in :x%d }", i, i+1, i/2) })
	must(s.Load(t.Context(), trigSource(text), store.LoadOptions{}))(t)
	for pattern, want := range map[string]int{
		"GRAPH ?g { ?a :next ?b } GRAPH ?h { ?b :next ?c }":                        n - 1,
		"GRAPH ?g { ?a :next ?b } GRAPH ?h { ?c :in ?a OPTIONAL { ?c :next ?d } }": n,
		"GRAPH ?g { ?a :next ?b } FILTER NOT EXISTS { GRAPH ?h { [] :in ?a } }":    n / 2,
	} {
		checkCount(t, s.snapshot(), pattern, want)
	}
}

// TestGraphsAreIndexed counts the graphs that a join tries.
func TestGraphsAreIndexed(t *testing.T) {
	s := newStore(t)
	text := repeat(1000, "\n", func(i int) string { return fmt.Sprintf(":g%d { :x%[1]d :next :x%d }", i, i+1) })
	must(s.Load(t.Context(), trigSource(text), store.LoadOptions{}))(t)
	q := must(Prepare(parse(t, "SELECT * { GRAPH ?g { ?a :next ?b } GRAPH ?h { ?b :next ?c } }"), Options{}))(t)
	if plan := analyze(t, q, s.snapshot(), Input{}); !strings.Contains(plan, "rows=999 loops=2997") {
		t.Error(plan)
	}
}

// TestSieving filters more terms than the random graphs have, so that they are
// tested ahead of the join.
func TestSieving(t *testing.T) {
	s := newStore(t)
	facts := func(from, to, step int) string {
		return repeat(to-from, "\n", func(i int) string { return fmt.Sprintf(`:x%d :text "t%d" .`, from+i, (from+i)*step) })
	}
	must(s.Load(t.Context(), trigSource(facts(0, 36_000, 1)+":g {"+facts(0, 3000, 1)+"} :h {"+facts(0, 3000, 3)+"}"), store.LoadOptions{}))(t)
	s.compact()
	must(s.update("INSERT DATA {"+facts(36_000, 36_200, 1)+"}", UpdateOptions{}))(t)
	snap := s.snapshot()
	for _, text := range []string{
		`SELECT ?x { ?x :text ?t FILTER(CONTAINS(?t, ?part)) }`,
		`SELECT (COUNT(*) AS ?n) { ?x :text ?t FILTER(REGEX(?t, "[02468]$") && CONTAINS(STR(?x), ?part)) }`,
		`SELECT ?x { ?x :text ?t FILTER(?t > "t2" && STRENDS(?t, "777") && !CONTAINS(?t, ?part)) }`,
		`SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?x :text ?t FILTER(CONTAINS(?t, ?part)) } } }`,
	} {
		opts := Options{Args: []string{"part"}}
		q := must(Prepare(parse(t, text), opts))(t)
		opts.NoOptimize = true
		plain := must(Prepare(parse(t, text), opts))(t)
		for _, part := range parseTerms(t, `"361" "12"`) {
			input := Input{Args: []rdf.Term{part}}
			got, want := must(answer(t, q, snap, input, false))(t), must(answer(t, plain, snap, input, false))(t)
			if !slices.Equal(got, want) || len(want) == 0 {
				t.Errorf("%s with %s has %d rows, want %d", text, part, len(got), len(want))
			}
		}
	}
}

// endless are patterns that would run for hours, each in another kind of loop.
var endless = []string{
	"?a :n ?x . ?b :n ?y . ?c :n ?z FILTER(?x + ?y + ?z < 0)",
	"?a :n ?x . ?b :n ?y . ?c :n ?z FILTER(RAND() < 0)",
	"?a :next* ?b . ?b :next* ?c . ?c :next* ?d FILTER(STR(?a) = CONCAT(STR(?d), 'x'))",
	"?a :n ?x OPTIONAL { ?b :n ?y } OPTIONAL { ?c :n ?z } FILTER(?x + ?y + ?z < 0)",
	"{ SELECT ?x ?y ?z { ?a :n ?x . ?b :n ?y . ?c :n ?z } ORDER BY (?x * ?y * ?z) LIMIT 1 }",
	"{ SELECT ?x ?y ?z { ?a :n ?x . ?b :n ?y . ?c :n ?z } OFFSET 1000000000000 }",
	"{ SELECT (SUM(?x * ?y * ?z) AS ?sum) { ?a :n ?x . ?b :n ?y . ?c :n ?z } }",
}

func TestCancellation(t *testing.T) {
	snap := chain(t, 4000)
	for _, pattern := range endless {
		q := must(Prepare(parse(t, "SELECT * { "+pattern+" }"), Options{}))(t)
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		if err := drain(ctx, q, snap, Input{}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s ended with %v", pattern, err)
		}
		cancel()
	}
}

func TestLimitStreams(t *testing.T) {
	snap := chain(t, 4000)
	const huge = "?a :n ?u . ?b :n ?v . ?c :n ?w . ?d :n ?x . ?e :n ?y . ?f :n ?z"
	for _, text := range []string{
		"SELECT * { " + huge + " } LIMIT 10",
		"SELECT (1 AS ?one) { " + huge + " } LIMIT 10",
		"SELECT ?a { " + huge + " . ?g :n ?t } LIMIT 10",
		"SELECT DISTINCT ?a ?f { " + huge + " OPTIONAL { ?a :next* ?k } } LIMIT 10",
	} {
		if got := must(answer(t, must(Prepare(parse(t, text), Options{}))(t), snap, Input{}, false))(t); len(got) != 10 {
			t.Errorf("%s has %d rows", text, len(got))
		}
	}
	q := must(Prepare(parse(t, "SELECT (COUNT(*) AS ?n) { "+huge+" }"), Options{}))(t)
	if err := drain(t.Context(), q, snap, Input{}); !errors.Is(err, ErrTooManySolutions) {
		t.Errorf("a count beyond 64 bits ended with %v", err)
	}
}

func TestRunsDoNotAllocate(t *testing.T) {
	snap := chain(t, 400)
	input := Input{Args: parseTerms(t, ":x7")}
	for _, text := range []string{
		"SELECT ?n { ?who :n ?n }",
		"SELECT * { ?who :hop ?a . ?a :hop ?b OPTIONAL { ?b :n ?n FILTER(?n > 29) } }",
		"SELECT ?a (COUNT(*) AS ?n) { ?who :next+ ?a . ?a :hop ?b } GROUP BY ?a ORDER BY DESC(?n) ?a LIMIT 5",
	} {
		// The pool is left out, since the race detector makes it forget.
		rows := must(must(Prepare(parse(t, text), Options{Args: []string{"who"}}))(t).newRows(false))(t)
		allocations := testing.AllocsPerRun(20, func() {
			check(t, rows.machine.Start(t.Context(), snap, input))
			if batch, err := rows.Next(); batch.Len() == 0 {
				t.Fatal("no rows", err)
			}
			rows.machine.Stop()
		})
		if allocations > 0 {
			t.Errorf("%s allocates %v times a run", text, allocations)
		}
	}
}

func TestHooks(t *testing.T) {
	s := newStore(t)
	load := func(_ context.Context, iri string) (io.ReadCloser, string, error) {
		text := map[string]string{exampleNamespace + "good": "<a> <at> <one>, <two> .", exampleNamespace + "bad": "<b> <at> <one> . <b>"}[iri]
		return io.NopCloser(strings.NewReader(text)), "text/turtle", nil
	}
	if n := must(s.update("LOAD :good ; LOAD SILENT :bad ; LOAD :good INTO GRAPH :g", UpdateOptions{Load: load}))(t); n != 4 {
		t.Errorf("LOAD added %d statements", n)
	}
	var asked []string
	service := func(_ context.Context, endpoint, _ string, row func([]string, []rdf.Term) error) error {
		asked = append(asked, endpoint)
		return errors.Join(row([]string{"n", "s"}, parseTerms(t, "1 :a")), row([]string{"s", "n"}, parseTerms(t, ":b 2")))
	}
	q := must(Prepare(parse(t, "SELECT ?at ?n { SERVICE ?at { ?s :n ?n } ?s :at ?at VALUES ?twice { 1 2 } }"), Options{Service: service}))(t)
	got := must(answer(t, q, s.snapshot(), Input{}, false))(t)
	if want := []string{"<one> 1", "<one> 1", "<two> 1", "<two> 1"}; !slices.Equal(got, want) || len(asked) != 2 {
		t.Errorf("got %q after asking %q", got, asked)
	}
}
