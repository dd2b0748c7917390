package classtables

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// statement is a whole query.
type statement struct {
	sql     string
	ordered bool
	// mayFail means that it fails if a certain value passes its filters.
	mayFail bool
}

func newStatement(seed, attempt uint64) statement {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, attempt))}
	if g.percent(8) {
		return statement{sql: g.unguarded(), mayFail: true}
	}
	var with string
	if g.percent(15) {
		cte := g.query(1, subqueryRows)
		with = "WITH shared AS " + g.choose("", "", "MATERIALIZED ") + "(" + cte.sql + ") "
		cte.sql = "shared"
		g.shared = append(g.shared, cte)
	}
	q := g.shape(2, maxRows)
	if g.percent(40) {
		return statement{sql: with + q.sql + g.orderBy(q) + g.choose("", g.limit()), ordered: true}
	}
	return statement{sql: with + q.sql}
}

// unguarded divides or casts in the select list, which sees only the rows that are left.
func (g *generator) unguarded() string {
	r := g.table(maxRows)
	for len(r.columns.of(text)) < 2 {
		r = g.table(maxRows)
	}
	alias, _, _ := strings.Cut(r.columns[0].sql, ".")
	risk := oneOf(g.Rand, [2]string{"100 / @n", "@n <> 0"}, [2]string{"@price / @mixed", "@mixed > 0"},
		[2]string{"@numeral::bigint", "@numeral NOT LIKE 'n%'"}, [2]string{"@w + @g", "@w < 0"}, [2]string{"@price::int % @g", "@g IN (1, 2)"})
	value, guard := strings.ReplaceAll(risk[0], "@", alias+"."), strings.ReplaceAll(risk[1], "@", alias+".")
	if g.percent(40) {
		r = g.join(r, g.table(maxRows), maxRows)
	}
	switch g.IntN(5) {
	case 0:
		return "SELECT " + value + g.clauses(r, 1, g.condition(r.columns, 1))
	case 1:
		return "SELECT sum(" + value + ") FILTER (WHERE " + guard + ")" + g.clauses(r, 1)
	case 2:
		return "SELECT " + value + ", count(*)" + g.clauses(r, 1, guard) + " GROUP BY 1"
	}
	return "SELECT " + value + g.clauses(r, 1, guard)
}

// query is a shape that may keep only its first rows.
func (g *generator) query(depth, most int) relation {
	q := g.shape(depth, most)
	if g.percent(15) {
		q.sql += g.orderBy(q) + g.limit()
	}
	return q
}

func (g *generator) shape(depth, most int) relation {
	switch roll := g.IntN(20); {
	case roll < 7:
		return g.projection(depth, most)
	case roll < 14:
		return g.grouping(depth, most)
	case roll < 17:
		return g.windows(depth, most)
	}
	return g.setOperation(depth, most)
}

func selectList(columns scope) string {
	var items []string
	for i, c := range columns {
		items = append(items, fmt.Sprintf("%s AS c%d", c.sql, i))
	}
	return strings.Join(items, ", ")
}

func (g *generator) projection(depth, most int) relation {
	r := g.from(depth, most)
	columns := g.terms(r.columns, 5)
	if depth > 0 && g.percent(25) {
		columns = append(columns, g.scalar(r.columns, 0))
	}
	if depth > 0 && g.percent(10) {
		columns = append(columns, term{sql: g.subqueryCondition(r.columns, 0), kind: boolean, distinct: 2})
	}
	return relation{sql: "SELECT " + g.choose("", "", "DISTINCT ") + selectList(columns) + g.clauses(r, depth), columns: columns, rows: r.rows}
}

func (g *generator) grouping(depth, most int) relation {
	r := g.from(depth, most)
	var columns scope
	var groupBy string
	if g.percent(80) {
		columns = g.terms(r.columns, 3)
		keys := columns.list()
		if groupBy = " GROUP BY " + keys; g.percent(30) {
			sets := fmt.Sprintf("GROUPING SETS ((%s), (%s), (%s))", keys, columns[len(columns)-1].sql, g.choose("", columns[0].sql))
			groupBy = " GROUP BY " + g.choose("ROLLUP ("+keys+")", "CUBE ("+keys+")", sets)
			columns = append(columns, term{sql: "grouping(" + keys + ")", kind: integer, distinct: 2})
		}
	}
	for range 1 + g.IntN(3) {
		columns = append(columns, g.aggregate(r.columns, false))
	}
	if g.percent(20) {
		having := g.aggregate(r.columns, false)
		groupBy += " HAVING " + having.sql + " " + g.comparison() + " " + g.constant(having.kind)
	}
	return relation{sql: "SELECT " + selectList(columns) + g.clauses(r, depth) + groupBy, columns: columns, rows: r.rows}
}

func (g *generator) setOperation(depth, most int) relation {
	r := g.from(depth, most)
	q := relation{columns: g.terms(r.columns, 2), rows: r.rows}
	q.sql = "SELECT " + selectList(q.columns) + g.clauses(r, depth)
	for range 1 + g.IntN(2) {
		other := g.from(0, most)
		var columns scope
		for _, c := range q.columns {
			columns = append(columns, term{sql: g.expression(other.columns, c.kind, 1)})
		}
		q.sql += g.choose(" UNION ", " INTERSECT ", " EXCEPT ") + g.choose("", "ALL ") + "SELECT " + columns.list() + g.clauses(other, 0)
		q.rows = min(q.rows+other.rows, most)
	}
	return q
}

func (g *generator) direction() string {
	return g.choose("", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}

// orderBy names every column, so that only equal rows tie.
func (g *generator) orderBy(q relation) string {
	var keys []string
	for _, i := range g.Perm(len(q.columns)) {
		keys = append(keys, fmt.Sprint(i+1, g.direction()))
	}
	return " ORDER BY " + strings.Join(keys, ", ")
}

func (g *generator) limit() string {
	return g.choose(" LIMIT 1", " LIMIT 7", " LIMIT 40", " LIMIT 10 OFFSET 3", " OFFSET 2", " FETCH FIRST 5 ROWS WITH TIES")
}

// windows gives its functions one order. If one of them tells peers apart, that order
// has every column, so that it does not matter which of two equal rows comes first.
func (g *generator) windows(depth, most int) relation {
	// PostgreSQL may add up each frame anew.
	r := g.from(depth, min(most, subqueryRows))
	if most >= tasks && g.percent(10) {
		r = g.table(tasks)
	}
	var inputs scope
	for range 2 + g.IntN(3) {
		inputs = append(inputs, oneOf(g.Rand, r.columns...))
	}
	var partition string
	if r.rows > subqueryRows || g.percent(70) {
		partition = "PARTITION BY " + g.terms(inputs, 2).list()
	}
	total, order := g.percent(50), inputs[:1]
	if total {
		order = inputs
	}
	var keys []string
	for _, t := range order {
		keys = append(keys, t.sql+g.direction())
	}
	columns := slices.Clone(inputs)
	for range 1 + g.IntN(3) {
		columns = append(columns, g.windowCall(inputs, total))
	}
	window := fmt.Sprintf(" WINDOW p AS (%s), w AS (p ORDER BY %s)", partition, strings.Join(keys, ", "))
	return relation{sql: "SELECT " + selectList(columns) + g.clauses(r, depth) + window, columns: columns, rows: r.rows}
}

func (g *generator) windowCall(inputs scope, total bool) term {
	t := oneOf(g.Rand, inputs...)
	t.stored = false
	switch roll := g.IntN(10); {
	case roll < 2:
		return term{sql: g.choose("rank()", "dense_rank()") + " OVER w", kind: integer, distinct: 5}
	case roll == 2 && total:
		return term{sql: g.choose("row_number()", "row_number()", "ntile(4)") + " OVER w", kind: integer, distinct: 4}
	case roll == 3 && total:
		t.sql = g.choose("lag(", "lead(") + t.sql + g.choose("", ", 2", ", 1, "+g.column(inputs, t.kind)) + ") OVER w"
	case roll == 4 && total:
		t.sql = fmt.Sprintf(g.choose("first_value(%s)", "last_value(%s)", "nth_value(%s, 2)"), t.sql) + " OVER (w " + g.frame("ROWS") + ")"
	default:
		units := []string{"GROUPS"}
		if total {
			units = append(units, "ROWS", "ROWS")
		} else if k := inputs[0].kind; k == integer || k == numeric || k == float {
			units = append(units, "RANGE", "RANGE")
		}
		t = g.aggregate(inputs, true)
		t.sql += " OVER " + g.choose("p", "w", "(w "+g.frame(g.choose(units...))+")", "(w "+g.frame(g.choose(units...))+")")
	}
	return t
}

func (g *generator) frame(unit string) string {
	bounds := []string{"UNBOUNDED PRECEDING", "3 PRECEDING", "1 PRECEDING", "CURRENT ROW", "1 FOLLOWING", "2 FOLLOWING", "UNBOUNDED FOLLOWING"}
	start := g.IntN(len(bounds) - 1)
	return fmt.Sprintf("%s BETWEEN %s AND %s%s", unit, bounds[start], g.choose(bounds[max(start, 1):]...),
		g.choose("", "", "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"))
}
