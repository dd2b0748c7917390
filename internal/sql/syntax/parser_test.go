package syntax

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func parseOne(t *testing.T, text string) Statement {
	t.Helper()
	statements, err := Parse(text)
	if err != nil || len(statements) != 1 {
		t.Fatalf("%s: %d statements, %v", text, len(statements), err)
	}
	return statements[0].Statement
}

func TestEquivalentQueries(t *testing.T) {
	for written, plain := range map[string]string{
		`1 + 2 * 3 ^ 4 - 5`:                  `(1 + (2 * (3 ^ 4))) - 5`,
		`-a::int ^ 2`:                        `(-(a::int)) ^ 2`,
		`a || b + c < d IS NULL`:             `((a || (b + c)) < d) IS NULL`,
		`NOT a = b AND c OR d`:               `((NOT (a = b)) AND c) OR d`,
		`a BETWEEN b AND c AND d`:            `(a BETWEEN b AND c) AND d`,
		`a = b NOT LIKE c || d`:              `a = (b !~~ (c || d))`,
		`a AT TIME ZONE b + c`:               `pg_catalog.timezone(b, a) + c`,
		`a OPERATOR(pg_catalog.*) b + c`:     `a * (b + c)`,
		`a<-1 AND a!=b`:                      `a < (-1) AND a <> b`,
		`extract(Year FROM d)`:               `pg_catalog.extract('year', d)`,
		`trim(LEADING a FROM b)`:             `pg_catalog.ltrim(b, a)`,
		`position(a IN b)`:                   `pg_catalog.position(b, a)`,
		`a NOT IN (SELECT 1)`:                `NOT a = ANY (SELECT 1)`,
		`double precision '1'`:               `CAST('1' AS pg_catalog.float8)`,
		`a::national character varying(3)`:   `a::pg_catalog.varchar(3)`,
		`$x$it's$x$ a, E'\x41\u00e9' b`:      `'it''s' AS A, U&'A\00e9' AS "b"`,
		"'a' -- note\n 'b' /* /* */ */":      `'ab'`,
		`1 UNION SELECT 2 INTERSECT TABLE t`: `1 UNION (SELECT 2 INTERSECT SELECT * FROM t)`,
		`1 FETCH FIRST ROW ONLY OFFSET 2`:    `1 LIMIT 1 OFFSET 2`,
		`FROM a JOIN b JOIN c ON x ON y`:     `FROM a INNER JOIN (b JOIN c ON x) ON y`,
	} {
		got := parseOne(t, "SELECT "+written).(*Select)
		if !SameQuery(got, parseOne(t, "SELECT "+plain).(*Select)) {
			t.Errorf("%s is not read as %s", written, plain)
		}
		if SameQuery(got, parseOne(t, "SELECT 0, 0, "+strings.Replace(plain, "FROM a", "0 FROM a", 1)).(*Select)) {
			t.Errorf("%s equals a different query", written)
		}
	}
}

func TestCommands(t *testing.T) {
	word := func(name, value string) Option { return wordOption(0, name, value) }
	for text, want := range map[string]Statement{
		`BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY NOT DEFERRABLE`: &Begin{Modes: TransactionModes{"repeatable read", "on", "off"}},
		`START TRANSACTION READ WRITE`:                                    &Begin{Start: true, Modes: TransactionModes{ReadOnly: "off"}},
		`END WORK AND CHAIN`:                                              &Commit{Chain: true},
		`ABORT AND NO CHAIN`:                                              &Rollback{},
		`ROLLBACK TO SAVEPOINT "A"`:                                       &RollbackTo{"A"},
		`RELEASE savepoint`:                                               &Release{"savepoint"},
		`SET LOCAL search_path TO "$user", Public`:                        &Set{Name: "search_path", Local: true, Values: []SetValue{{Text: "$user"}, {Text: "public"}}},
		`SET my.x = -010`:                                                 &Set{Name: "my.x", Values: []SetValue{{"-10", true}}},
		`SET TIME ZONE LOCAL`:                                             &Set{Name: "timezone"},
		`SET SESSION AUTHORIZATION DEFAULT`:                               &Set{Name: "session_authorization"},
		`SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY`:            &SetTransaction{true, TransactionModes{ReadOnly: "on"}},
		`SHOW TRANSACTION ISOLATION LEVEL`:                                &Show{Name: "transaction_isolation"},
		`RESET ALL`:                                                       &Reset{All: true},
		`DISCARD TEMPORARY`:                                               &Discard{"TEMP"},
		`FETCH BACKWARD ALL IN c`:                                         &Fetch{Cursor: "c", Direction: Backward, Count: 1, All: true},
		`MOVE LAST c`:                                                     &Fetch{Cursor: "c", Move: true, Direction: Absolute, Count: -1},
		`FETCH next`:                                                      &Fetch{Cursor: "next", Count: 1},
		`DEALLOCATE PREPARE ALL`:                                          &Deallocate{All: true},
		`DROP VIEW IF EXISTS s.v CASCADE`:                                 &DropView{[]Name{{Schema: "s", Name: "v"}}, true, true},
		`COPY t (a) TO STDOUT CSV HEADER NULL AS '-' FORCE QUOTE *`: &Copy{
			Table: Name{Name: "t"}, Columns: []Ident{{Name: "a"}}, Client: true,
			Options: []Option{word("format", "csv"), {Name: "header"}, word("null", "-"), word("force_quote", "*")},
		},
		`COPY t FROM 'f' (FORMAT turtle, force_null (a))`: &Copy{
			Table: Name{Name: "t"}, From: true, File: "f", Options: []Option{word("format", "turtle"), {Name: "force_null", List: []string{"a"}}},
		},
		`CREATE CONSTRAINT TRIGGER t`:              &Unsupported{Name: "CREATE TRIGGER"},
		`CREATE MATERIALIZED VIEW v AS SELECT 1`:   &Unsupported{Name: "CREATE MATERIALIZED VIEW"},
		`CREATE RULE r AS ON SELECT TO t DO (a;b)`: &Unsupported{Name: "CREATE RULE"},
		`MERGE INTO t USING (VALUES (';')) v`:      &Unsupported{Name: "MERGE"},
		`COMMIT PREPARED 'x'`:                      &Unsupported{Name: "COMMIT PREPARED"},
	} {
		if got := parseOne(t, text); !sameTree(reflect.ValueOf(got), reflect.ValueOf(want)) {
			t.Errorf("%s\n got %+v\nwant %+v", text, got, want)
		}
	}
}

func TestSpansAndParameters(t *testing.T) {
	const text = "; SELECT $2 -- note\n;; PREPARE p AS SELECT $3; CREATE VIEW v AS (SELECT $$a$$, 'b''') "
	statements, err := Parse(text)
	if err != nil || len(statements) != 3 {
		t.Fatal(statements, err)
	}
	if first := statements[0]; text[first.Start:first.End] != "SELECT $2" || first.Params != 2 {
		t.Errorf("first statement: %+v", first)
	}
	if second := statements[1]; second.Params != 0 || second.Statement.(*Prepare).Params != 3 {
		t.Errorf("PREPARE: %+v", second)
	}
	view := statements[2].Statement.(*CreateView)
	if got := text[view.QuerySpan.Start:view.QuerySpan.End]; got != "(SELECT $$a$$, 'b''')" {
		t.Errorf("the view's query is %s", got)
	}
	if l := view.Query.Body.(*SimpleSelect).Targets[0].Expr.(*Literal); !l.Verbatim || text[l.ContentAt] != 'a' {
		t.Errorf("literal: %+v", l)
	}
}

// TestErrors marks the expected position with §.
func TestErrors(t *testing.T) {
	for marked, want := range map[string]string{
		`§SELEC 1`:                            `42601 syntax error at or near "SELEC"`,
		`SELECT 1 +§`:                         `42601 syntax error at end of input`,
		`SELECT 1 < 2 §< 3`:                   `42601 syntax error at or near "<"`,
		`SELECT * FROM §select 'unended`:      `42601 syntax error at or near "select"`,
		`SELECT §'unended`:                    `42601 unterminated quoted string at or near "'unended"`,
		`SELECT §$a$x$b$`:                     `42601 unterminated dollar-quoted string at or near "$a$x$b$"`,
		`SELECT §/* /* */`:                    `42601 unterminated /* comment at or near "/* /* */"`,
		`SELECT §12ab`:                        `42601 trailing junk after numeric literal at or near "12ab"`,
		`SELECT E'§\u12'`:                     `22025 invalid Unicode escape`,
		`SELECT §$0`:                          `42P02 there is no parameter $0`,
		`SELECT * FROM §(SELECT 1)`:           `42601 subquery in FROM must have an alias`,
		`SELECT f() OVER (ROWS §1 FOLLOWING)`: `42P20 frame starting from following row cannot end with current row`,
		`SELECT 1 §INTO t`:                    `0A000 SELECT INTO is not supported`,
		`SELECT 1 UNION §DELETE FROM t`:       `0A000 DELETE inside another statement is not supported`,
		`CREATE §TABEL t`:                     `42601 syntax error at or near "TABEL"`,
		"SELECT '\xe9'":                       `22021 invalid byte sequence for encoding "UTF8": 0xe9`,
	} {
		_, err := Parse(strings.Replace(marked, "§", "", 1))
		e, ok := errors.AsType[*sqlerr.Error](err)
		if !ok || string(e.Code)+" "+e.Message != want || e.Position != strings.Index(marked, "§")+1 {
			t.Errorf("%s\n got %+v\nwant %s", marked, e, want)
		}
	}
}

func TestDepthLimit(t *testing.T) {
	// Each shape is what comes before, in the middle and after, repeated around the middle.
	for _, shape := range [][4]string{
		{"SELECT ", "(", "1", ")"},
		{"SELECT ", "", "1", "+1"},
		{"SELECT ", "NOT ", "true", ""},
		{"SELECT ", "- ", "a", ""},
		{"SELECT ", "", "1", "::int"},
		{"SELECT ", "", "(a)", ".b"},
		{"SELECT ", "f(", "1", ")"},
		{"SELECT ARRAY", "[", "1", "]"},
		{"SELECT ", "(SELECT ", "1", ")"},
		{"SELECT ", "(", "1", strings.Repeat("+1", 9) + ")"},
		{"", "(", "SELECT", ")"},
		{"", "", "SELECT", " UNION SELECT EXCEPT SELECT"},
		{"", "WITH a AS (", "SELECT", ") SELECT"},
		{"SELECT FROM ", "", "t", " CROSS JOIN t"},
		{"SELECT FROM ", "t JOIN ", "t", " ON true"},
		{"SELECT GROUP BY ", "GROUPING SETS (", "1", ")"},
		{"", "EXPLAIN ", "SELECT", ""},
	} {
		nest := func(n int) string {
			return shape[0] + strings.Repeat(shape[1], n) + shape[2] + strings.Repeat(shape[3], n)
		}
		want := sqlerr.StatementTooComplex
		if shape[1] == "EXPLAIN " {
			want = sqlerr.SyntaxError
		} else if _, err := Parse(nest(MaxDepth / 12)); err != nil {
			t.Errorf("%s: %v", nest(2), err)
		}
		if _, err := Parse(nest(MaxDepth + 1)); sqlerr.CodeOf(err) != want {
			t.Errorf("%s: got %v, want %s", nest(2), err, want)
		}
	}
	for _, link := range []string{" AND true", " OR true", " UNION SELECT true", ", true"} {
		parseOne(t, "SELECT true"+strings.Repeat(link, 2*MaxDepth))
	}
}

func TestTokenLimit(t *testing.T) {
	if _, err := tokenize("SELECT 1, 2", 4); err != nil {
		t.Error(err)
	}
	if _, err := tokenize("SELECT 1, 2 x", 4); sqlerr.CodeOf(err) != sqlerr.ProgramLimitExceeded {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`SELECT DISTINCT ON (a) t.*, -1.5e3::numeric(5,2)[], E'\n' || $x$y$x$, U&"\0041" FROM s.t x(a) NATURAL LEFT JOIN LATERAL f(a => $1) g(b int)`,
		`WITH RECURSIVE r(n) AS (VALUES (1) UNION ALL TABLE r) SEARCH DEPTH FIRST BY n SET s CYCLE n SET c USING p SELECT FROM r ORDER BY 1 FETCH FIRST 1 ROW WITH TIES`,
		`SELECT sum(DISTINCT a ORDER BY b) FILTER (WHERE a NOT BETWEEN 1 AND 2) OVER (w ROWS 1 PRECEDING EXCLUDE TIES) GROUP BY CUBE (a), () WINDOW w AS ()`,
		`SELECT CASE a WHEN interval '1' day to second(2) THEN a[1:2] END, trim(both from a), (a, b) OVERLAPS (c, d), a SIMILAR TO b ESCAPE c /* c */`,
		`BEGIN READ ONLY; SET TIME ZONE 'UTC'; DECLARE c SCROLL CURSOR WITH HOLD FOR SELECT; FETCH -1 c; COPY (TABLE t) TO STDOUT (HEADER); EXPLAIN ANALYZE EXECUTE p(1)`,
		`CREATE OR REPLACE VIEW v (a) AS ((SELECT 1) EXCEPT SELECT 2); PREPARE p (int) AS SELECT $1; DROP TABLE t`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		statements, err := Parse(text)
		if e, ok := errors.AsType[*sqlerr.Error](err); err != nil && (!ok || e.Position < 0 || e.Position > len(text)+1) {
			t.Fatalf("bad error %#v", err)
		}
		// A statement's span is stored and parsed again, as a view's is.
		for _, s := range statements {
			again, err := Parse(text[s.Start:s.End])
			if err != nil || len(again) != 1 || again[0].Params != s.Params {
				t.Fatalf("%q alone gives %v, %v", text[s.Start:s.End], again, err)
			}
			if q, ok := s.Statement.(*Select); ok && !SameQuery(q, again[0].Statement.(*Select)) {
				t.Fatalf("%q alone is another query", text[s.Start:s.End])
			}
		}
	})
}
