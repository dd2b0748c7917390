package query_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func mustPrepare(t *testing.T, w *world, text string) *query.Plan {
	t.Helper()
	p, err := w.prepare(t.Context(), text, query.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Nothing that one run caches may show in the next, on any goroutine.
func TestPlanIsShared(t *testing.T) {
	p := mustPrepare(t, &world{support: source.Exact}, `
		WITH w AS MATERIALIZED (SELECT n FROM generate_series(1, $1::int) n)
		SELECT count(*), (SELECT max(n) FROM w), $1 + 1 FROM w a JOIN w b USING (n) WHERE n IN (TABLE w) AND n = ANY(ARRAY(TABLE w))`)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for n := int64(30); n > 0; n-- {
				got, err := (&world{}).run(t.Context(), p, value.NewInt(n))
				if want := fmt.Sprintf("%d | %d | %d", n, n, n+1); err != nil || got[0] != want {
					t.Errorf("got %q, %v; want %s", got, err, want)
				}
			}
		})
	}
	group.Wait()
}

func TestDirect(t *testing.T) {
	w := &world{support: source.Exact}
	p := mustPrepare(t, w, `SELECT city, name, city FROM adult WHERE id = ANY($1) LIMIT $2`)
	if _, columns, ok := p.Direct(); !ok || !slices.Equal(columns, []int{1, 0, 1}) {
		t.Fatalf("Direct() = %v, %t", columns, ok)
	}
	one, two := value.NewInt(1), value.NewInt(2)
	ids := value.NewArray([]value.Value{two, value.Null, one, two})
	var input source.Input
	ok, err := p.DirectInput(t.Context(), w, []value.Value{ids, two}, &input)
	if !ok || err != nil || input.Limit != 2 || !slices.Equal(input.Operands[1], []value.Value{one, two}) {
		t.Errorf("got %+v, %t, %v", input, ok, err)
	}
	for _, params := range [][]value.Value{{value.Null, two}, {ids, value.NewInt(0)}} {
		if ok, err := p.DirectInput(t.Context(), w, params, &input); ok || err != nil {
			t.Errorf("an empty result gives %t, %v", ok, err)
		}
	}
	if _, err := p.DirectInput(t.Context(), w, []value.Value{ids, value.NewInt(-1)}, &input); sqlerr.CodeOf(err) != sqlerr.InvalidRowCountInLimitClause {
		t.Errorf("a negative limit gives %v", err)
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	w := &world{}
	p := mustPrepare(t, w, `SELECT n % 7, count(*) FROM generate_series(1, $1::int) n JOIN (VALUES (0), (1)) v(m) ON n % 3 = m
		WHERE n + 1 NOT IN (SELECT 5) GROUP BY 1 ORDER BY 2 LIMIT 3`)
	allocations := func(n int64) float64 {
		return testing.AllocsPerRun(5, func() {
			if rows, err := w.run(t.Context(), p, value.NewInt(n)); len(rows) != 3 {
				t.Fatal(rows, err)
			}
		})
	}
	// The slack allows for a pool that drops its machine, as it does under the race detector.
	if few, many := allocations(100), allocations(20_000); many > few+500 {
		t.Errorf("%v allocations for 100 rows, but %v for 20,000", few, many)
	}
}

const endless = `(SELECT generate_series(1, 1000000000000) AS n) s`

func TestRowsStream(t *testing.T) {
	for _, text := range []string{
		`SELECT DISTINCT n FROM ` + endless,
		`SELECT * FROM city, ` + endless,
		`SELECT * FROM ` + endless + ` LEFT JOIN big USING (n)`,
		`SELECT row_number() OVER () FROM ` + endless,
		`SELECT 0 UNION SELECT n FROM ` + endless,
		`WITH w AS (SELECT n FROM ` + endless + `) SELECT * FROM w a, w b`,
		`WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r) TABLE r`,
	} {
		ctx := budget.With(t.Context(), budget.New("memory", 1<<20, nil))
		if rows, err := (&world{}).query(ctx, text+" LIMIT 3", query.Options{}); len(rows) != 3 || err != nil {
			t.Errorf("%s: %q, %v", text, rows, err)
		}
	}
}

// countdown is a context that is cancelled once it has been asked often enough.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellation(t *testing.T) {
	for _, text := range []string{
		`SELECT count(*) FROM ` + endless,
		`SELECT n FROM ` + endless + ` OFFSET 999999999999`,
		`SELECT count(*) FROM big a, big b, big c, big d`,
		`SELECT count(*) FROM big a JOIN big b USING (parity) JOIN big c USING (parity) JOIN big d USING (parity)`,
		`WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL TABLE r) SELECT count(*) FROM r`,
		`SELECT avg(n) OVER (ORDER BY n ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING EXCLUDE TIES) FROM big`,
		`SELECT count(*) FROM big WHERE n > ANY(ARRAY(SELECT n + 5000 FROM big))`,
	} {
		w := &world{}
		p := mustPrepare(t, w, text)
		if _, err := w.run(&countdown{t.Context(), 400}, p); !errors.Is(err, context.Canceled) || w.cursors != 0 {
			t.Errorf("%s: %v, with %d cursors open", text, err, w.cursors)
		}
	}
}

// What outgrows the budget either fails or tries to spill.
func TestMemoryIsCharged(t *testing.T) {
	for _, text := range []string{
		`SELECT n FROM ` + endless + ` ORDER BY n`,
		`SELECT count(*) FROM (SELECT DISTINCT n FROM ` + endless + `) t`,
		`SELECT count(*) FROM ` + endless + ` GROUP BY n`,
		`SELECT count(DISTINCT n) FROM ` + endless,
		`SELECT sum(n ORDER BY n) FROM ` + endless,
		`SELECT rank() OVER (ORDER BY n) FROM ` + endless,
		`SELECT FROM (SELECT * FROM ` + endless + `) t FULL JOIN ` + endless + ` USING (n)`,
		`SELECT n FROM ` + endless + ` EXCEPT SELECT 1`,
		`SELECT 0 IN (SELECT n FROM ` + endless + `)`,
		`SELECT array_agg(n) FROM ` + endless,
		`VALUES ` + repeat(5000, "(#)", ","),
		`SELECT ARRAY(SELECT n FROM ` + endless + `)`,
		`WITH w AS MATERIALIZED (SELECT n FROM ` + endless + `) SELECT count(*) FROM w`,
		`WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r) SELECT count(*) FROM r`,
	} {
		memory := budget.New("memory", 1<<18, nil)
		_, err := (&world{}).query(budget.With(t.Context(), memory), text, query.Options{})
		if _, ok := errors.AsType[*budget.ExceededError](err); !ok && !errors.Is(err, errNoDisk) || memory.Used() != 0 {
			t.Errorf("%.200s: %v, with %d bytes still charged", text, err, memory.Used())
		}
	}
}

// What is dropped for the next row must not count against the budget any more.
func TestMemoryIsReleased(t *testing.T) {
	const numbers = ` FROM generate_series(1, 20000) n`
	for _, text := range []string{
		`SELECT n` + numbers + ` ORDER BY -n LIMIT 1`,
		`SELECT count(*)` + numbers + `, LATERAL (SELECT DISTINCT n + m FROM generate_series(1, 3) m ORDER BY 1) l`,
		`SELECT count(l.*)` + numbers + `, LATERAL (SELECT array_agg(n + m), string_agg('text', ',') FROM generate_series(1, 3) m) l`,
		`SELECT count(a) FROM (SELECT array_agg(n) OVER (ROWS 30 PRECEDING) AS a FROM big) t`,
		`WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 20000) SELECT count(*) FROM r`,
	} {
		memory := budget.New("memory", 1<<18, nil)
		if _, err := (&world{}).query(budget.With(t.Context(), memory), text, query.Options{}); err != nil || memory.Used() != 0 {
			t.Errorf("%.200s: %v, with %d bytes still charged", text, err, memory.Used())
		}
	}
}

// repeat joins n copies of a text, in which # stands for the copy's number and @ for the one before.
func repeat(n int, text, separator string) string {
	copies := make([]string, n)
	for i := range copies {
		copies[i] = strings.ReplaceAll(strings.ReplaceAll(text, "#", strconv.Itoa(i+1)), "@", strconv.Itoa(i))
	}
	return strings.Join(copies, separator)
}

func TestLargeQueries(t *testing.T) {
	const long = 50_000
	for want, text := range map[string]string{
		"1999":  `SELECT count(*) FROM big WHERE n + 0 IN (` + repeat(long, "#", ",") + `)`,
		"1000":  `SELECT count(*) FROM big WHERE (n, parity) IN (` + repeat(long, "(#,1)", ",") + `)`,
		"999":   `SELECT count(*) FROM big JOIN (VALUES ` + repeat(long, "(#*2)", ",") + `) v(n) USING (n)`,
		"5":     `SELECT count(*) FROM person WHERE ` + repeat(long/5, "id = #", " OR "),
		"10000": `SELECT count(*) FROM (` + repeat(long/5, "SELECT #", " UNION ") + `) t`,
		"4000":  `SELECT 0` + repeat(4000, "+id", "") + ` FROM person WHERE id = 1`,
		"4":     `SELECT count(*) FROM city t0 ` + repeat(200, "JOIN city t# ON t#.code = t@.code", " "),
		"500":   `WITH t0 AS (SELECT 0 AS n), ` + repeat(500, "t# AS (SELECT n + 1 AS n FROM t@)", ",") + ` SELECT * FROM t500 WHERE n > 0`,
		"1":     `SELECT n FROM ` + repeat(300, "(SELECT n + n - n AS n FROM ", "") + `big` + repeat(300, ") t", "") + ` WHERE n = 1`,
		"2":     `SELECT ` + repeat(300, "(SELECT ", "") + `id` + repeat(300, ")", "") + ` FROM person WHERE id = 2`,
	} {
		t.Run(want, func(t *testing.T) {
			if got, err := (&world{}).query(t.Context(), text, query.Options{}); err != nil || !slices.Equal(got, []string{want}) {
				t.Errorf("%.80s: got %q, %v", text, got, err)
			}
		})
	}
}

func TestLimits(t *testing.T) {
	for text, want := range map[string]sqlerr.Code{
		`SELECT ` + repeat(1665, "#", ","):                                                         sqlerr.TooManyColumns,
		`SELECT ` + repeat(60, "(", "") + `true` + repeat(60, " BETWEEN false AND true)", ""):      sqlerr.StatementTooComplex,
		`SELECT FROM person GROUP BY ` + repeat(13, "CUBE (id + #)", ","):                          sqlerr.StatementTooComplex,
		`SELECT FROM ` + repeat(syntax.MaxDepth+1, "city t#", ","):                                 sqlerr.StatementTooComplex,
		`WITH t0 AS (SELECT), ` + repeat(6000, "t# AS (TABLE t@)", ",") + ` TABLE t6000`:           sqlerr.StatementTooComplex,
		`WITH RECURSIVE ` + repeat(6000, "t@ AS (TABLE t#)", ",") + `, t6000 AS (SELECT) TABLE t0`: sqlerr.StatementTooComplex,
	} {
		if _, err := (&world{}).query(t.Context(), text, query.Options{}); sqlerr.CodeOf(err) != want {
			t.Errorf("%.80s: got %v, want %s", text, err, want)
		}
	}
}
