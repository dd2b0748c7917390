package sql_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// cellMakers give a column's term and an operand for it, from a number. Several terms make one cell.
var cellMakers = map[string]func(r *rand.Rand, n int) (term, operand string){
	"whole": func(r *rand.Rand, n int) (string, string) {
		return fmt.Sprintf(choose(r, `%d`, `%d`, `"%03d"^^xsd:integer`, `"%d"^^xsd:long`), n*n-50), fmt.Sprint(n*n - 50 + r.IntN(2))
	},
	"exact": func(r *rand.Rand, n int) (string, string) {
		return fmt.Sprintf(choose(r, `%d`, `%d.0`, `%d.50`, `%d.5`, `%d.00000000000000000001`), n-20), fmt.Sprintf(choose(r, "%d", "%d.5"), n-20)
	},
	"real": func(r *rand.Rand, n int) (string, string) {
		return fmt.Sprintf(choose(r, `%de0`, `"%d.1"^^xsd:float`, `%d`, `"NaN"^^xsd:double #%d`+"\n"), n), fmt.Sprintf(choose(r, "%d::float8", "%d.1::float8"), n)
	},
	"day": func(r *rand.Rand, n int) (string, string) {
		day := fmt.Sprintf("20%02d-01-%02d", 10+n/28, 1+n%28)
		return `"` + day + choose(r, "", "", "", "Z", "+14:00", "-12:00") + `"^^xsd:date`, choose(r, "date '"+day+"'", "timestamp '"+day+" 12:00'", "timestamp '"+day+"'")
	},
	"word": func(_ *rand.Rand, n int) (string, string) { return fmt.Sprintf(`"w%d"`, n), fmt.Sprintf("'w%d'", n) },
	"label": func(r *rand.Rand, n int) (string, string) {
		return fmt.Sprintf(choose(r, `"%d"`, `"%d"@en`, `"%d"@de`, `"%d"^^:unit`), n), fmt.Sprintf("'%d'", n)
	},
	"mixed": func(r *rand.Rand, n int) (string, string) {
		return fmt.Sprintf(choose(r, `"%d"`, `%d`, `:i%d`, `"http://example.org/i%d"`), n), fmt.Sprintf(choose(r, "'%d'", "'http://example.org/i%d'"), n)
	},
	"friend": func(_ *rand.Rand, n int) (string, string) {
		return fmt.Sprintf(`:i%d`, n), fmt.Sprintf("'http://example.org/i%d'", n)
	},
}

func choose[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

var cellColumns = slices.Sorted(maps.Keys(cellMakers))

const cellValues = 300

func items(r *rand.Rand, from, to, values int) string {
	var text strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&text, ":i%d a :%s", i, choose(r, "Item", "Item", "Item", "Other"))
		for _, name := range cellColumns {
			if term, _ := cellMakers[name](r, r.IntN(values)); r.IntN(10) > 0 {
				fmt.Fprintf(&text, " ; :%s %s", name, term)
			}
		}
		for range r.IntN(4) {
			fmt.Fprintf(&text, " ; :tag %d", r.IntN(values))
		}
		text.WriteString(" .\n")
	}
	return text.String()
}

func cellCondition(r *rand.Rand) string {
	name := choose(r, cellColumns...)
	maker := cellMakers[name]
	if name == "friend" && r.IntN(2) == 0 {
		name = "id"
	}
	operand := func() string {
		_, operand := maker(r, r.IntN(cellValues+20))
		return operand
	}
	switch text := operand(); r.IntN(7) {
	case 0:
		return fmt.Sprintf("i.%s IN (%s, %s, %s)", name, text, operand(), operand())
	case 1:
		return fmt.Sprintf("i.%[1]s >= %[2]s AND i.%[1]s < %[3]s", name, text, operand())
	case 2:
		if strings.HasPrefix(text, "'") {
			return fmt.Sprintf("i.%s LIKE %s%%'", name, text[:len(text)-2])
		}
		return "i." + name + " IS NOT NULL"
	default:
		return "i." + name + choose(r, " = ", " = ", " < ", " <= ", " > ", " >= ") + text
	}
}

// A class table decides conditions on ids, by a scan or through the index. Read whole, it must give the same.
func TestConditionsOnIDsAgreeWithValues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	f := fixtureOn(t, must(store.Open(t.TempDir(), store.Options{})), sql.Options{})
	c, plain := f.session(), f.session()
	plain.rows("SET enable_pushdown = off")
	c.load(items(r, 0, 4000, cellValues))
	if err := f.store.Compact(background); err != nil {
		t.Fatal(err)
	}
	compare := func() {
		found := 0
		for range 250 {
			where, key := cellCondition(r), choose(r, cellColumns...)
			if r.IntN(2) == 0 {
				where += " AND " + cellCondition(r)
			}
			text := choose(r,
				"SELECT i.* FROM classes.item i WHERE "+where,
				"SELECT id, j.word FROM classes.item i JOIN classes.item j USING (id) WHERE "+where,
				fmt.Sprintf("SELECT count(*), min(j.id), max(j.label) FROM classes.item i JOIN classes.item j USING (%s) WHERE %s", key, where),
				fmt.Sprintf("SELECT id, tag FROM classes.item i JOIN classes.item_tag USING (id) WHERE tag %s %d AND %s", choose(r, "=", "<"), r.IntN(cellValues), where))
			got, want := slices.Sorted(slices.Values(c.rows(text))), slices.Sorted(slices.Values(plain.rows(text)))
			if found += len(want); !slices.Equal(got, want) {
				t.Fatalf("%s\ngives %d rows, want %d\n%.300q\n%.300q", text, len(got), len(want), got, want)
			}
		}
		if found < 10_000 {
			t.Errorf("only %d rows were found", found)
		}
	}
	compare()
	c.rows("SELECT sparql_update($1)", "INSERT DATA { "+items(r, 4000, 4200, cellValues+20)+" }")
	c.rows(`SELECT sparql_update('DELETE { ?s :whole ?n ; :word ?w } INSERT { ?s :whole 7777777 ; :word "w1x" } WHERE { ?s :whole ?n ; :word ?w ; :tag 5 }')`)
	c.rows(`SELECT sparql_update('DELETE WHERE { ?s a :Item ; :tag 7 }')`)
	compare()
}

// Work that is done once for each distinct value, or for all groups at once, must not fail on a row that the query leaves out.
func TestErrorsStayWhereTheyWereWritten(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	var data strings.Builder
	for i := range 6000 {
		text := fmt.Sprint(i % 50)
		if i%3 == 0 {
			text = "n/a"
		}
		fmt.Fprintf(&data, ":r%d a :Row ; :kind %d ; :n %d ; :text %q .\n", i, i%3, i%50, text)
	}
	c.load(data.String() + ":k1 a :Kind ; :kind 1 . :k2 a :Kind ; :kind 2 .")
	c.rows("SET search_path = classes")
	for text, want := range map[string]string{
		`SELECT sum(text::int) FROM "row" WHERE kind > 0`:                                                                 "98000",
		`SELECT sum(CASE WHEN text <> 'n/a' THEN text::numeric END) FROM "row"`:                                           "98000",
		`SELECT sum(text::int) FILTER (WHERE kind > 0) FROM "row"`:                                                        "98000",
		`SELECT count(*) FROM "row" WHERE n = 0 OR 100 / n > 49`:                                                          "360",
		`SELECT sum(coalesce(nullif(kind, 0), 1 / (n + 1))) FROM "row"`:                                                   "6040",
		`SELECT sum(r.text::int) FROM kind k JOIN "row" r USING (kind)`:                                                   "98000",
		`SELECT (SELECT sum(text::int) FROM "row" r WHERE r.kind = k.kind) FROM kind k ORDER BY 1`:                        "49000; 49000",
		`SELECT (SELECT 10 / max(kind) FROM "row" r WHERE r.kind = k.kind) FROM kind k ORDER BY 1`:                        "5; 10",
		`SELECT sum(CASE WHEN kind > 0 THEN (SELECT max(text::int) FROM "row" r WHERE r.kind = o.kind) END) FROM "row" o`: "196000",
		`SELECT count(*) FROM "row" WHERE n < 0 AND kind + 0 = (SELECT kind FROM kind)`:                                   "0",
		`SELECT 1 / (3 - g) FROM generate_series(1, 5) g LIMIT 2`:                                                         "0; 1",
	} {
		c.expect(want, text)
	}
	c.expectError(sqlerr.InvalidTextRepresentation, `SELECT sum(text::int) FROM "row"`)
	c.expectError(sqlerr.InvalidTextRepresentation, `SELECT (SELECT sum(text::int) FROM "row" r WHERE r.kind = k.kind - 1) FROM kind k`)
	c.expectError(sqlerr.DivisionByZero, `SELECT (SELECT 10 / max(kind) FROM "row" r WHERE r.kind = k.kind - 1) FROM kind k`)
	c.expectError(sqlerr.CardinalityViolation, `SELECT (SELECT n FROM "row" r WHERE r.kind = k.kind) FROM kind k`)
}

func TestJoinsByIRIThatMultiplyGoToTheEinsum(t *testing.T) {
	f := newFixture(t, sql.Options{})
	c, plain, r := f.session(), f.session(), rand.New(rand.NewPCG(2, 2))
	plain.rows("SET enable_pushdown = off; SET search_path = classes")
	var data strings.Builder
	for i := range 150 {
		fmt.Fprintf(&data, ":p%d a :%s .\n", i, choose(r, "Person", "Person", "Person", "Robot"))
		if i%7 != 0 {
			fmt.Fprintf(&data, ":p%d :age %d .\n", i, i%40)
		}
		for range 20 {
			fmt.Fprintf(&data, ":p%d :knows :p%d .\n", i, r.IntN(150))
		}
	}
	c.load(data.String())
	c.rows("SET search_path = classes")
	const chain = " FROM person_knows a JOIN person_knows b ON b.id = a.knows JOIN person_knows c ON c.id = b.knows"
	for _, text := range []string{
		"SELECT count(*)" + chain + " WHERE c.knows = a.id",
		"SELECT a.id, b.id, c.id, p.age" + chain + " JOIN person p ON p.id = a.id WHERE c.knows = a.id AND a.id < b.id",
		"SELECT a.id, r.age" + chain + " LEFT JOIN robot r ON r.id = b.knows WHERE c.knows = a.id",
		"SELECT count(*)" + chain,
		"SELECT p.age / 10, count(*), count(p.age), sum(p.age), avg(p.age), max(p.age)" + chain + " JOIN person p ON p.id = a.id GROUP BY 1",
		"SELECT count(*)" + chain + " JOIN person p ON p.id = b.id WHERE p.age > 3",
	} {
		if plan := strings.Join(c.rows("EXPLAIN "+text), "\n"); !strings.Contains(plan, "Scan on graph pattern") {
			t.Errorf("%s\n%s", text, plan)
		}
		got, want := slices.Sorted(slices.Values(c.rows(text))), slices.Sorted(slices.Values(plain.rows(text)))
		if !slices.Equal(got, want) || len(want) == 0 {
			t.Errorf("%s\n got %.200q\nwant %.200q", text, got, want)
		}
	}
}

func TestSpillingFinishesAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	c := fixtureOn(t, must(store.Open(dir, store.Options{})), sql.Options{QueryMemory: 1 << 20}).session()
	before := must(os.ReadDir(dir))
	const numbers = " generate_series(1, 200000) "
	for text, want := range map[string]string{
		`SELECT sum(n) FROM (SELECT n FROM` + numbers + `n ORDER BY n::text DESC OFFSET 199998) t`:              "11",
		`SELECT count(*) FROM (SELECT n / 2, max(n::text) FROM` + numbers + `n GROUP BY 1) t`:                   "100001",
		`SELECT count(*) FROM` + numbers + `a JOIN` + numbers + `b ON a = 2 * b`:                                "100000",
		`SELECT max(s) FROM (SELECT sum(n) OVER (ORDER BY -n ROWS 50000 PRECEDING) s FROM` + numbers + `n) t`:   "8750175000",
		`SELECT count(DISTINCT n / 2) FROM` + numbers + `n`:                                                     "100001",
		`SELECT count(*) FROM (SELECT * FROM` + numbers + `a EXCEPT SELECT 2 * b FROM` + numbers + `b) t`:       "100000",
		`WITH w AS (SELECT n FROM` + numbers + `n) SELECT count(*) FROM w WHERE n NOT IN (SELECT n + 5 FROM w)`: "5",
	} {
		c.expect(want, text)
		if plan := c.rows("EXPLAIN ANALYZE " + text); !slices.ContainsFunc(plan, func(line string) bool { return strings.HasPrefix(line, "Spilled") }) {
			t.Errorf("%s did not spill", text)
		}
	}
	c.expectError(sqlerr.DivisionByZero, `SELECT n FROM`+numbers+`n ORDER BY 1 / (n - 199999)`)
	ctx, cancel := context.WithCancel(background)
	rows := must(c.Query(ctx, `SELECT n FROM`+numbers+`n ORDER BY -n`, nil))
	rows.Next()
	cancel()
	_, err := readRows(rows, nil)
	expectCode(t, err, sqlerr.QueryCanceled)
	if after := must(os.ReadDir(dir)); len(after) != len(before) {
		t.Errorf("the folder had %v, and has %v", before, after)
	}
}
