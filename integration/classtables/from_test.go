package classtables

import (
	"fmt"
	"slices"
	"strings"
)

const (
	// maxRows bounds the guessed size of a join, and subqueryRows that of what
	// PostgreSQL reads again for each outer row.
	maxRows      = 4000
	subqueryRows = 300
)

// relation is a FROM clause, or a query whose columns are c0, c1 and so on.
type relation struct {
	sql     string
	columns scope
	rows    int
	// where has the conditions of a FROM clause's cross joins.
	where []string
}

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("t", g.aliases)
}

func (g *generator) table(most int) relation {
	all := []class{classes[0], classes[1], classes[1], classes[2], classes[2], chief}
	c, columns := oneOf(g.Rand, slices.DeleteFunc(all, func(c class) bool { return c.rows > most })...), properties
	if g.percent(20) {
		columns = []property{oneOf(g.Rand, links...)}
		c = class{"person_" + columns[0].name, personIRI, 2 * people}
	}
	alias := g.alias()
	r := relation{sql: c.name + " " + alias, rows: c.rows, columns: scope{{alias + ".id", c.id, min(c.rows, people), true}}}
	for _, p := range columns {
		r.columns = append(r.columns, term{alias + "." + p.name, p.kind, p.distinct, true})
	}
	return r
}

// named makes a query's result an item of FROM.
func (g *generator) named(sql string, q relation) relation {
	alias := g.alias()
	r := relation{sql: sql + " " + alias, rows: q.rows}
	for i, c := range q.columns {
		r.columns = append(r.columns, term{sql: fmt.Sprintf("%s.c%d", alias, i), kind: c.kind, distinct: c.distinct})
	}
	return r
}

func (g *generator) item(depth, most int) relation {
	if len(g.shared) > 0 && g.percent(50) {
		if cte := oneOf(g.Rand, g.shared...); cte.rows <= most {
			return g.named(cte.sql, cte)
		}
	}
	if depth > 0 && g.percent(25) {
		q := g.query(depth-1, most)
		return g.named("("+q.sql+")", q)
	}
	return g.table(most)
}

func (g *generator) from(depth, most int) relation {
	r := g.item(depth, most)
	for range oneOf(g.Rand, 0, 0, 1, 1, 1, 2, 3) {
		r = g.join(r, g.item(depth, most), most)
	}
	return r
}

// key returns a pair of columns to match, by IRI as often as by value.
func (g *generator) key(left, right scope) (l, r term, found bool) {
	for range 20 {
		if l = oneOf(g.Rand, left...); g.percent(40) && len(left.of(personIRI, teamIRI)) > 0 {
			l = oneOf(g.Rand, left.of(personIRI, teamIRI)...)
		}
		if matches := right.of(g.comparable(l.kind)); len(matches) > 0 {
			return l, oneOf(g.Rand, matches...), true
		}
	}
	return l, r, false
}

// join returns left alone if it finds no condition that keeps the result small.
func (g *generator) join(left, right relation, most int) relation {
	joined := relation{columns: slices.Concat(left.columns, right.columns), rows: left.rows * right.rows, where: left.where}
	how := g.choose("JOIN", "JOIN", "JOIN", "CROSS JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN")
	var on []string
	for len(on) == 0 || joined.rows > most || len(on) == 1 && g.percent(10) {
		l, r, found := g.key(left.columns, right.columns)
		if !found || len(on) == 3 {
			return left
		}
		// PostgreSQL has a full join only by equality.
		if how != "FULL JOIN" && joined.rows <= 2*most && g.percent(40) {
			on, joined.rows = append(on, l.sql+g.choose(" < ", " >= ", " IS NOT DISTINCT FROM ")+r.sql), joined.rows/2
		} else {
			on, joined.rows = append(on, l.sql+" = "+r.sql), joined.rows/max(l.distinct, r.distinct)
		}
	}
	if g.percent(25) {
		on = append(on, g.condition(joined.columns, 1))
	}
	joined.sql, joined.rows = left.sql+" "+how+" "+right.sql, max(joined.rows, left.rows, right.rows)
	if how == "CROSS JOIN" {
		joined.where = slices.Concat(joined.where, on)
	} else {
		joined.sql += " ON " + strings.Join(on, " AND ")
	}
	return joined
}

// clauses writes FROM and WHERE, with the given conditions among random ones.
func (g *generator) clauses(r relation, depth int, conditions ...string) string {
	conditions = slices.Concat(r.where, conditions)
	if g.percent(50) {
		conditions = append(conditions, g.condition(r.columns, 2))
	}
	if depth > 0 && g.percent(30) {
		condition := g.subqueryCondition(r.columns, depth-1)
		if g.percent(20) {
			condition = "(" + condition + " OR " + g.condition(r.columns, 0) + ")"
		}
		conditions = append(conditions, condition)
	}
	if len(conditions) == 0 {
		return " FROM " + r.sql
	}
	return " FROM " + r.sql + " WHERE " + strings.Join(conditions, " AND ")
}

// subquery returns the columns and the clauses of a subquery, correlated by the given chance.
func (g *generator) subquery(outer scope, depth, chance int) (scope, string) {
	inner := g.table(subqueryRows)
	if g.percent(25) {
		inner = g.join(inner, g.item(0, subqueryRows), subqueryRows)
	}
	var conditions []string
	for ; g.percent(chance); chance = 20 {
		if l, r, found := g.key(outer, inner.columns); found {
			conditions = append(conditions, r.sql+g.choose(" = ", " = ", " = ", " = ", " < ", " <> ")+l.sql)
		}
	}
	if len(conditions) > 0 {
		depth = 0
	}
	return inner.columns, g.clauses(inner, depth, conditions...)
}

func (g *generator) subqueryCondition(outer scope, depth int) string {
	switch g.IntN(5) {
	case 0, 1:
		_, clauses := g.subquery(outer, depth, 95)
		return g.choose("", "NOT ") + "EXISTS (SELECT 1" + clauses + ")"
	case 2:
		scalar := g.scalar(outer, depth)
		return g.column(outer, scalar.kind) + " " + g.comparison() + " " + scalar.sql
	}
	inner, clauses := g.subquery(outer, depth, 30)
	l, r, found := g.key(outer, inner)
	if !found {
		return "EXISTS (SELECT 1" + clauses + ")"
	}
	return l.sql + g.choose(" IN ", " IN ", " NOT IN ", " NOT IN ", " > ANY ", " <= ALL ") + "(SELECT " + r.sql + clauses + ")"
}

func (g *generator) scalar(outer scope, depth int) term {
	inner, clauses := g.subquery(outer, depth, 80)
	if g.percent(20) {
		t := oneOf(g.Rand, inner...)
		t.sql, t.stored = "(SELECT "+t.sql+clauses+" ORDER BY 1"+g.direction()+" LIMIT 1)", false
		return t
	}
	t := g.aggregate(inner, false)
	t.sql = "(SELECT " + t.sql + clauses + ")"
	return t
}
