// Package large builds input that is ordinary but for its size, which no limit
// may refuse, and checks a server's answers to it.
package large

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// Input is one kind of large input. It can be built at any size up to Size.
type Input struct {
	Name  string
	Size  int
	build func(n int) (trig string, checks []check)
}

// check is a statement and the cells of its one row, between spaces.
type check struct{ sql, want string }

// Work is an input at one size.
type Work struct {
	trig   string
	checks []check
}

// At builds the input at size n.
func (in Input) At(n int) Work {
	trig, checks := in.build(n)
	return Work{trig, checks}
}

// Run loads the data into an empty store, and queries it.
func (w Work) Run(ctx context.Context, conn *pgconn.PgConn) error {
	data := strings.NewReader("@prefix : <http://example.org/> .\n" + w.trig)
	if _, err := conn.CopyFrom(ctx, data, "COPY quads FROM STDIN (FORMAT trig)"); err != nil {
		return fmt.Errorf("loading: %w", err)
	}
	for _, c := range w.checks {
		result := conn.ExecParams(ctx, c.sql, nil, nil, nil, nil).Read()
		var cells []string
		for _, row := range result.Rows {
			for _, cell := range row {
				cells = append(cells, string(cell))
			}
		}
		if result.Err != nil {
			return fmt.Errorf("%.200s: %w", c.sql, result.Err)
		}
		if got := strings.Join(cells, " "); got != c.want {
			return fmt.Errorf("%.200s: got %.200q, want %.200q", c.sql, got, c.want)
		}
	}
	return nil
}

// each joins a text for each number below n. In it # stands for the number, and
// @ for the next.
func each(n int, format, separator string) string {
	format = strings.NewReplacer("#", "%[1]d", "@", "%[2]d").Replace(format)
	var out strings.Builder
	for i := range n {
		if i > 0 {
			out.WriteString(separator)
		}
		fmt.Fprintf(&out, format, i, i+1)
	}
	return out.String()
}

func sparql(query string) string { return "sparql($$" + query + "$$)" }

func counts(from string, want int) check {
	return check{"SELECT count(*) FROM " + from, fmt.Sprint(want)}
}

// Inputs lists every kind.
var Inputs = []Input{
	{"SQL IN list", 50_000, func(n int) (string, []check) {
		table := sparql("SELECT * { ?s :n ?n ; :name ?name }")
		return each(n+5, `:s# :n # ; :name "name #" .`, "\n"), []check{
			counts(table+" WHERE n IN ("+each(n, "#", ",")+")", n),
			counts(table+" WHERE s IN ("+each(n, "'http://example.org/s#'", ",")+")", n),
			counts(table+" WHERE name NOT IN ("+each(n, "'name #'", ",")+")", 5),
		}
	}},
	{"SQL VALUES list", 50_000, func(n int) (string, []check) {
		values := "(VALUES " + each(n, "(#, 'http://example.org/s#')", ",") + ") v(n, s)"
		return each(n+5, ":s# :n # .", "\n"), []check{
			counts(values+" JOIN "+sparql("SELECT * { ?s :n ?n }")+" USING (s, n)", n),
			counts(values+", sparql('SELECT ?n { ?s :n ?n }', s => iri(v.s)) t WHERE t.n = v.n", n),
		}
	}},
	{"SPARQL IN list", 50_000, func(n int) (string, []check) {
		return each(n+5, ":s# :n # .", "\n"), []check{
			counts(sparql("SELECT * { ?s :n ?n FILTER(?n IN ("+each(n, "#", ",")+")) }"), n),
			counts(sparql("SELECT * { ?s :n ?n FILTER(?s NOT IN ("+each(n, ":s#", ",")+")) }"), 5),
		}
	}},
	{"SPARQL VALUES list", 50_000, func(n int) (string, []check) {
		return each(n+5, ":s# :n # .", "\n"), []check{
			counts(sparql("SELECT * { VALUES (?s ?n) { "+each(n, "(:s# #)", " ")+" } ?s :n ?n }"), n),
			{"SELECT sparql_update($$ DELETE DATA { " + each(n, ":s# :n # .", " ") + " } $$)", fmt.Sprint(n)},
		}
	}},
	{"patterns", 200, func(n int) (string, []check) {
		const subjects = 100
		star := each(subjects, ":s# "+each(n, ":p# #", " ; ")+" .", "\n")
		return star + each(n+subjects-1, ":s# :next :s@ .", "\n"), []check{
			counts(sparql("SELECT * { "+each(n, "?s :p# ?o# .", " ")+" }"), subjects),
			counts(sparql("SELECT * { "+each(n, "?x# :next ?x@ .", " ")+" }"), subjects),
			{"SELECT count(t.*) FROM " + sparql("SELECT * { ?s :p0 0 "+each(n, "OPTIONAL { ?s :p# ?o# }", " ")+" }") + " t", fmt.Sprint(subjects)},
		}
	}},
	{"bytes of a literal", 16 << 20, func(n int) (string, []check) {
		text := strings.Repeat("x", n)
		return `:loaded :text "` + text + `" .`, []check{
			{`SELECT sparql_update($$ INSERT DATA { :inserted :text "` + text + `" } $$)`, "1"},
			counts("quads WHERE object = '"+text+"'", 2),
			{"SELECT * FROM " + sparql("SELECT (STRLEN(?text) AS ?n) ?text { :loaded :text ?text }"), fmt.Sprint(n, " ", text)},
		}
	}},
	{"steps of a path", 1_000_000, func(n int) (string, []check) {
		return each(n, ":s# :next :s@ .", "\n"), []check{
			counts(sparql("SELECT * { :s0 :next+ ?to }"), n),
			{"SELECT * FROM " + sparql(fmt.Sprintf("ASK { :s%d ^:next* :s0 }", n)), "t"},
		}
	}},
	{"items of an RDF list", 100_000, func(n int) (string, []check) {
		return ":s :items (" + each(n, "#", " ") + ") .", []check{
			{"SELECT count(*), max(item) FROM " + sparql("SELECT ?item { :s :items/rdf:rest*/rdf:first ?item }"), fmt.Sprint(n, n-1)},
			{"SELECT sparql_update($$ INSERT DATA { :t :items (" + each(n, "#", " ") + ") } $$)", fmt.Sprint(2*n + 1)},
		}
	}},
	{"named graphs", 100_000, func(n int) (string, []check) {
		return each(n, ":g# { :s# a :Thing ; :n # }", "\n"), []check{
			counts(sparql("SELECT * { GRAPH ?g { ?s :n ?n } }"), n),
			{"SELECT count(DISTINCT graph) FROM quads", fmt.Sprint(n)},
			counts("quads WHERE graph = 'http://example.org/g7'", 2),
			{"SELECT max(n) FROM classes.thing", fmt.Sprint(n - 1)},
			{"SET union_default_graph = on", ""},
			counts(sparql("SELECT * { ?s a :Thing ; :n ?n }"), n),
		}
	}},
}
