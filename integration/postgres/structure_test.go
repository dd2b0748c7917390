package postgres

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// structureSuite returns random queries that nest joins, subqueries, groups,
// windows and set operations. Each has one right answer: whatever depends on
// the order of rows sorts by all that could tell them apart.
func structureSuite(seed uint64, n int) suite {
	s := suite{name: "query_random"}
	g := &queryGenerator{Rand: rand.New(rand.NewPCG(seed, 3))}
	for range n {
		g.names = 0
		s.statements = append(s.statements, g.query(g.kinds(), nil, 2+g.IntN(2)))
	}
	return s
}

// kind is what a column holds, so that comparisons often find matches.
type kind byte

const (
	number kind = iota // a small bigint
	word
	personID
	kindCount
)

type generatedColumn struct {
	sql  string
	kind kind
}

type queryGenerator struct {
	*rand.Rand
	names int
	// common are the WITH queries in scope. Their columns are called c1, c2 and so on.
	common []commonQuery
}

type commonQuery struct {
	name  string
	kinds []kind
}

func (g *queryGenerator) pick(options ...string) string { return pick(g.Rand, options...) }
func (g *queryGenerator) oneIn(n int) bool              { return g.IntN(n) == 0 }
func (g *queryGenerator) kind() kind                    { return kind(g.IntN(int(kindCount)+1)) % kindCount }

func (g *queryGenerator) name() string {
	g.names++
	return fmt.Sprint("t", g.names)
}

func (g *queryGenerator) kinds() []kind {
	kinds := make([]kind, 1+g.IntN(3))
	for i := range kinds {
		kinds[i] = g.kind()
	}
	return kinds
}

func (g *queryGenerator) constant(k kind) string {
	switch {
	case g.oneIn(8):
		return []string{number: "NULL::int8", word: "NULL::text", personID: "NULL::text"}[k]
	case k == number:
		return fmt.Sprintf("%d::int8", g.IntN(7)+g.IntN(4)/3*25)
	case k == word:
		return g.pick("'Ada'", "'Bo'", "'tea'", "'ink'", "'NO'", "'Oslo'") + "::text"
	}
	return fmt.Sprintf("'%sperson/%d'::text", base, g.IntN(12))
}

func (g *queryGenerator) column(k kind, scope []generatedColumn) string {
	matching := slices.DeleteFunc(slices.Clone(scope), func(c generatedColumn) bool { return c.kind != k })
	if len(matching) == 0 {
		return g.constant(k)
	}
	return matching[g.IntN(len(matching))].sql
}

func (g *queryGenerator) expr(k kind, scope []generatedColumn, depth int) string {
	switch choice := g.IntN(16); {
	case choice == 0:
		return g.constant(k)
	case choice == 1:
		return fmt.Sprintf("coalesce(%s, %s)", g.column(k, scope), g.expr(k, scope, depth))
	case choice == 2:
		return fmt.Sprintf("nullif(%s, %s)", g.column(k, scope), g.column(k, scope))
	case choice == 3 && depth > 0:
		return fmt.Sprintf("CASE WHEN %s THEN %s END", g.condition(scope, depth-1), g.expr(k, scope, depth-1))
	case choice == 4 && depth > 0:
		return fmt.Sprintf("(SELECT %s(c1) FROM (%s) %s)", g.pick("min", "max"), g.query([]kind{k}, scope, depth-1), g.name())
	case choice == 5 && k == number:
		return fmt.Sprintf("(%s %s)", g.column(k, scope), g.pick("% 3", "/ 8", "+ 1", "- "+g.column(k, scope)))
	}
	return g.column(k, scope)
}

func (g *queryGenerator) condition(scope []generatedColumn, depth int) string {
	k := g.kind()
	if len(scope) > 0 {
		k = scope[g.IntN(len(scope))].kind
	}
	left := g.expr(k, scope, 0)
	switch choice := g.IntN(14); {
	case choice < 2:
		return fmt.Sprintf("(%s %s %s)", g.condition(scope, depth), g.pick("AND", "OR"), g.condition(scope, 0))
	case choice == 2:
		return left + g.pick(" IS NULL", " IS NOT NULL", " IS NOT NULL")
	case choice == 3:
		return fmt.Sprintf("%s %s (%s, %s, %s)", left, g.pick("IN", "NOT IN"), g.constant(k), g.constant(k), g.expr(k, scope, 0))
	case choice == 4:
		return fmt.Sprintf("(%s) %s", g.condition(scope, depth), g.pick("IS NOT TRUE", "IS FALSE", "IS NOT FALSE"))
	case choice < 7 && depth > 0:
		return fmt.Sprintf("%s (%s)", g.pick("EXISTS", "NOT EXISTS"), g.query(g.kinds(), scope, depth-1))
	case choice < 9 && depth > 0:
		return fmt.Sprintf("%s %s (%s)", left, g.pick("IN", "IN", "NOT IN", "< ANY", ">= ALL"), g.query([]kind{k}, scope, depth-1))
	case choice == 9 && depth > 0:
		return fmt.Sprintf("(%s, %s) %s (%s)", left, g.column(number, scope), g.pick("IN", "NOT IN"), g.query([]kind{k, number}, scope, depth-1))
	case choice < 11:
		return fmt.Sprintf("%s %s %s", left, g.pick("=", "<", ">=", ">", "<>"), g.constant(k))
	}
	return fmt.Sprintf("%s %s %s", left, g.pick("=", "<>", "<=", ">", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"), g.expr(k, scope, depth))
}

// equality ties two sets of columns together, in a way that keeps joins small.
func (g *queryGenerator) equality(left, right []generatedColumn) string {
	for _, k := range []kind{personID, g.kind(), number, word} {
		has := func(c generatedColumn) bool { return c.kind == k }
		if slices.ContainsFunc(left, has) && slices.ContainsFunc(right, has) {
			format := "%s = %s"
			if k != personID && !g.oneIn(3) { // as the columns' own values seldom meet
				format = []string{number: "%s %% 5 = %s %% 5", word: "length(%s) = length(%s)"}[k]
			}
			return fmt.Sprintf(format, g.column(k, left), g.column(k, right))
		}
	}
	return fmt.Sprintf("length(%s::text) = length(%s::text)", left[0].sql, right[0].sql)
}

var generatedTables = []struct {
	name    string
	columns []generatedColumn
}{
	{"person", []generatedColumn{{"id", personID}, {"boss", personID}, {"name", word}, {"age", number}}},
	{"purchase", []generatedColumn{{"buyer", personID}, {"item", word}, {"quantity", number}}},
	{"knows", []generatedColumn{{"a", personID}, {"b", personID}}},
	{"city", []generatedColumn{{"name", word}, {"country", word}, {"population", number}}},
}

// item returns a FROM item and its columns. A subquery may refer to the outer columns.
func (g *queryGenerator) item(outer []generatedColumn, depth int) (string, []generatedColumn) {
	alias, kinds := g.name(), g.kinds()
	var sql string
	switch choice := g.IntN(8); {
	case choice < 3 && depth > 0:
		sql = "LATERAL (" + g.query(kinds, outer, depth-1) + ") " + alias
	case choice < 6 && len(g.common) > 0:
		c := g.common[g.IntN(len(g.common))]
		sql, kinds = c.name+" "+alias, c.kinds
	case choice == 7:
		var rows []string
		for range 1 + g.IntN(4) {
			rows = append(rows, "("+listOf(kinds, func(_ int, k kind) string { return g.constant(k) })+")")
		}
		sql = fmt.Sprintf("(VALUES %s) %s(%s)", strings.Join(rows, ", "), alias, listOf(kinds, columnName))
	default:
		table := generatedTables[g.IntN(len(generatedTables))]
		columns := slices.Clone(table.columns)
		for i := range columns {
			columns[i].sql = alias + "." + columns[i].sql
		}
		return table.name + " " + alias, columns
	}
	var columns []generatedColumn
	for i, k := range kinds {
		columns = append(columns, generatedColumn{alias + "." + columnName(i, k), k})
	}
	return sql, columns
}

var derivedColumn = regexp.MustCompile(`\.c\d$`)

func columnName(i int, _ kind) string { return fmt.Sprint("c", i+1) }

func listOf(kinds []kind, item func(int, kind) string) string {
	var items []string
	for i, k := range kinds {
		items = append(items, item(i, k))
	}
	return strings.Join(items, ", ")
}

func (g *queryGenerator) from(outer []generatedColumn, depth int) (string, []generatedColumn) {
	sql, columns := g.item(outer, depth)
	for joins := 0; joins < min(depth+1, 2) && g.oneIn(2+joins); joins++ {
		join, visible := g.pick("JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"), outer
		if (join == "JOIN" || join == "LEFT JOIN") && g.oneIn(3) {
			visible = columns
		}
		right, rightColumns := g.item(visible, depth-1)
		on := g.equality(columns, rightColumns)
		columns = append(columns, rightColumns...)
		if g.oneIn(3) {
			on += " AND " + g.condition(slices.Concat(columns, outer), 0)
		}
		sql += fmt.Sprintf(" %s %s ON %s", join, right, on)
	}
	return sql, columns
}

// query returns a query with columns c1, c2… of the given kinds.
func (g *queryGenerator) query(kinds []kind, outer []generatedColumn, depth int) string {
	order := " ORDER BY " + listOf(kinds, func(i int, _ kind) string { return fmt.Sprint(i+1, g.pick("", " DESC", " NULLS FIRST")) })
	switch choice := g.IntN(12); {
	case choice == 0 && depth > 0:
		op := g.pick("UNION", "UNION ALL", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL")
		return fmt.Sprintf("(%s) %s (%s)", g.query(kinds, outer, depth-1), op, g.query(kinds, outer, depth-1))
	case choice == 1 && depth > 0:
		c := commonQuery{g.name(), g.kinds()}
		with := fmt.Sprintf("WITH %s AS %s(%s) ", c.name, g.pick("", "MATERIALIZED "), g.query(c.kinds, outer, depth-1))
		g.common = append(g.common, c)
		defer func() { g.common = g.common[:len(g.common)-1] }()
		return with + g.selection(kinds, outer, depth)
	case choice < 4:
		return fmt.Sprintf("%s%s LIMIT %d%s", g.selection(kinds, outer, depth), order, 1+g.IntN(12), g.pick("", "", " OFFSET 2"))
	}
	return g.selection(kinds, outer, depth)
}

func (g *queryGenerator) selection(kinds []kind, outer []generatedColumn, depth int) string {
	from, own := g.from(outer, depth)
	scope := slices.Concat(own, own, outer)
	var conditions []string
	if len(outer) > 0 && !g.oneIn(3) {
		conditions = append(conditions, g.equality(own, outer))
	}
	for len(conditions) < 2 && g.oneIn(2+len(conditions)) {
		condition := g.condition(scope, depth)
		if g.oneIn(2) { // or half of all results would be empty
			condition = fmt.Sprintf("(%s OR %s)", condition, g.condition(own, 0))
		}
		conditions = append(conditions, condition)
	}
	if len(conditions) > 0 {
		from += " WHERE " + strings.Join(conditions, " AND ")
	}
	target := func(k kind) string { return g.expr(k, scope, depth) }
	switch g.IntN(6) {
	case 0, 1:
		var clauses string
		clauses, target = g.grouping(own, outer)
		from += clauses
	case 2:
		target = func(k kind) string {
			if g.oneIn(3) {
				return g.column(k, own)
			}
			return g.window(k, own)
		}
	}
	targets := listOf(kinds, func(i int, k kind) string { return target(k) + " AS " + columnName(i, k) })
	return "SELECT " + g.pick("", "", "", "DISTINCT ") + targets + " FROM " + from
}

// aggregate returns a call over the own columns, and the cast that its result needs.
func (g *queryGenerator) aggregate(k kind, own []generatedColumn, distinct string) (call, cast string) {
	switch {
	case k != number || g.oneIn(4):
		call = fmt.Sprintf("%s(%s)", g.pick("min", "max"), g.column(k, own))
	case g.oneIn(3):
		call = "count(*)"
	case g.oneIn(2):
		call = fmt.Sprintf("count(%s%s)", distinct, g.column(g.kind(), own))
	default:
		call, cast = fmt.Sprintf("sum(%s%s)", distinct, g.expr(number, own, 0)), "::int8"
	}
	if g.oneIn(5) {
		call += " FILTER (WHERE " + g.condition(own, 0) + ")"
	}
	return call, cast
}

// grouping returns GROUP BY and HAVING, and a maker of the targets that they allow.
func (g *queryGenerator) grouping(own, outer []generatedColumn) (string, func(kind) string) {
	var keys []generatedColumn
	var names []string
	for range g.IntN(3) {
		keys = append(keys, own[g.IntN(len(own))])
		names = append(names, keys[len(keys)-1].sql)
	}
	clauses := " GROUP BY ()"
	if len(keys) == 2 && derivedColumn.MatchString(names[0]) {
		// The two may copy one column, which PostgreSQL 15 mixes up in grouping sets.
		clauses = " GROUP BY " + strings.Join(names, ", ")
	} else if len(keys) > 0 {
		clauses = fmt.Sprintf(g.pick(" GROUP BY %s", " GROUP BY %s", " GROUP BY %s", " GROUP BY ROLLUP (%s)", " GROUP BY CUBE (%s)"), strings.Join(names, ", "))
	}
	target := func(k kind) string {
		if slices.ContainsFunc(keys, func(c generatedColumn) bool { return c.kind == k }) && g.oneIn(2) {
			// PostgreSQL 15 may skip a sort by the bare key of a grouping set, if that
			// is known to equal another column.
			return "coalesce(" + g.expr(k, keys, 1) + ")"
		}
		call, cast := g.aggregate(k, own, g.pick("", "DISTINCT "))
		return call + cast
	}
	if g.oneIn(4) {
		clauses += " HAVING " + g.condition(slices.Concat(keys, outer, []generatedColumn{{"count(*)", number}}), 0)
	}
	return clauses, target
}

// window returns a window function whose result does not depend on the order of peers.
func (g *queryGenerator) window(k kind, own []generatedColumn) string {
	spec := ""
	if g.oneIn(2) {
		spec = "PARTITION BY " + own[g.IntN(len(own))].sql
	}
	spec += " ORDER BY " + g.column(number, own) + g.pick("", " DESC", " NULLS FIRST")
	if k == number && g.oneIn(3) {
		return g.pick("rank", "dense_rank") + "() OVER (" + spec + ")"
	}
	if g.oneIn(2) {
		spec += fmt.Sprintf(" %s BETWEEN %s AND %s%s", g.pick("RANGE", "GROUPS"),
			g.pick("UNBOUNDED PRECEDING", "2 PRECEDING", "CURRENT ROW"), g.pick("CURRENT ROW", "1 FOLLOWING", "UNBOUNDED FOLLOWING"),
			g.pick("", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"))
	}
	call, cast := g.aggregate(k, own, "")
	return "(" + call + " OVER (" + spec + "))" + cast
}
