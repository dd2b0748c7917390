package limits

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
)

// These statements once ran on past their timeout, or took many times their budget.
func TestCostlyCallsEnd(t *testing.T) {
	const ok, cancelled, outOfMemory, outOfRange = "", "57014", "53200", "22003"
	w := withLargeTerms(t)
	sparql := func(expression string) string {
		return "SELECT * FROM sparql($$SELECT (" + expression + " AS ?v) { <t:0> <t:is> ?text . <t:4> <t:is> ?number }$$) t(v text)"
	}
	arrays := func(element string) string {
		return fmt.Sprintf("(SELECT jsonb_agg(%s) FROM generate_series(1, 50000) n) @> (SELECT jsonb_agg(%[1]s) FROM generate_series(50000, 1, -1) n)", element)
	}
	// Each may also reach the timeout first, which some always do.
	for sql, want := range map[string]string{
		`SELECT repeat('ab', 5000000) ~ '(?:[ab]{250}|.{249}){250}[cd]'`:               cancelled,
		`SELECT repeat('a', 10000000) LIKE '%' || repeat('a', 1000000) || '_b%'`:       cancelled,
		`SELECT ` + arrays("ARRAY[n]"):                                                 cancelled,
		`SELECT ` + arrays("n"):                                                        ok,
		`SELECT repeat('9', 5000000)::numeric`:                                         outOfRange,
		`SELECT ('[' || repeat('1e131000,', 100000) || '1]')::jsonb`:                   outOfMemory,
		sparql(`REGEX(?text, "(?:a{1000}|.{999}){200}[bc]")`):                          cancelled,
		sparql(`REPLACE(?text, "a.*b|a", "")`):                                         cancelled,
		sparql(`STRLEN(STR(ROUND(?number + 0.5)))`):                                    ok,
		`SELECT sparql_update('INSERT DATA { [] a 0' || repeat(',1', 3000000) || '}')`: outOfMemory,
		sparql(`?number * ?number`):                                                    "54000",
	} {
		if got := w.try(sql); got != want && got != cancelled {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
	if got := w.try("SELECT $1::jsonb", []byte("["+strings.Repeat("1e131000,", 100_000)+"1]")); got != outOfMemory && got != cancelled {
		t.Errorf("a parameter gave %q", got)
	}
}

func TestLargeInputFitsTheBudgets(t *testing.T) {
	w := watch(t, "")
	succeeds := func(what string, work func() error) {
		w.during(what, func() {
			if err := work(); err != nil {
				t.Errorf("%s: %.300v", what, err)
			}
		})
	}
	succeeds("jsonb of 20 MB", func() error {
		return run(t, w.conn, `SELECT 1 / (jsonb_array_length(('[' || repeat('1,', 10000000) || '1]')::jsonb) = 10000001)::int`)
	})
	succeeds("a sort of large values", func() error {
		return run(t, w.conn, `SELECT 1 / (count(*) = 999)::int FROM (SELECT repeat('x', 1000000 + n) FROM generate_series(1, 1000) n ORDER BY 1 OFFSET 1) t`)
	})
	insert := func(from, to int) string {
		return fmt.Sprintf(`SELECT sparql_update('INSERT { [] <t:is> ?text } WHERE {}', text => n || repeat('x', 4000000)) FROM generate_series(%d, %d) n`, from, to)
	}
	succeeds("rollbacks", func() (err error) {
		for i := 0; i < 40 && err == nil; i++ {
			err = run(t, w.conn, "BEGIN; "+insert(4*i, 4*i+3)+"; ROLLBACK")
		}
		return err
	})
	succeeds("large literals in one transaction", func() error {
		script := "BEGIN; "
		for i := range 15 {
			script += insert(4*i, 4*i+3) + "; "
		}
		return run(t, w.conn, script+"SELECT 1 / (count(*) = 60)::int FROM quads; ROLLBACK")
	})
	var loads []func()
	for i := range 12 {
		conn := connect(t, w.Server)
		r, feed := io.Pipe()
		loads = append(loads, func() {
			defer feed.Close()
			filler := strings.Repeat("x", 4000)
			for j := range 10_000 {
				fmt.Fprintf(feed, "<t:%d> <t:is> \"%d%s\" .\n", i, j, filler)
			}
		}, func() {
			defer r.Close()
			if _, err := conn.CopyFrom(t.Context(), r, "COPY quads FROM STDIN (FORMAT ntriples)"); err != nil {
				t.Error(err)
			}
		})
	}
	succeeds("several loads at once", func() error {
		var running sync.WaitGroup
		for _, part := range loads {
			running.Go(part)
		}
		running.Wait()
		return run(t, w.conn, "SELECT 1 / (count(*) = 120000)::int FROM quads")
	})
}
