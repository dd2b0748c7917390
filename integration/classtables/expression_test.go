package classtables

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// generator writes queries that have one right answer, whatever the plan.
type generator struct {
	*rand.Rand
	aliases int
	// shared are the CTEs in scope.
	shared []relation
}

// term is a column or an expression.
type term struct {
	sql  string
	kind kind
	// distinct is a guess at its number of values, which keeps joins small.
	distinct int
	// stored means that it is a table's column, so that even its scale is certain.
	stored bool
}

// scope is the columns that an expression may use.
type scope []term

func (s scope) of(kinds ...kind) scope {
	return slices.DeleteFunc(slices.Clone(s), func(t term) bool { return !slices.Contains(kinds, t.kind) })
}

func (s scope) list() string {
	var texts []string
	for _, t := range s {
		texts = append(texts, t.sql)
	}
	return strings.Join(texts, ", ")
}

func (g *generator) percent(chance int) bool { return g.IntN(100) < chance }

func (g *generator) choose(choices ...string) string { return oneOf(g.Rand, choices...) }

func (g *generator) constant(k kind) string {
	p := property{distinct: tasks, cell: linkCell("task")}
	if k != taskIRI {
		p = oneOf(g.Rand, slices.DeleteFunc(slices.Clone(properties), func(p property) bool { return p.kind != k })...)
	}
	value := p.cell(g.Rand, g.IntN(p.distinct+2), false).value
	if k == integer && g.percent(70) {
		return "(" + value + ")"
	}
	return fmt.Sprintf("'%s'::%s", value, k.sqlType())
}

// column is a constant if the scope has no column of the kind.
func (g *generator) column(s scope, k kind) string {
	if s = s.of(k); len(s) > 0 {
		return oneOf(g.Rand, s...).sql
	}
	return g.constant(k)
}

// forms are the expressions of each kind. None can fail or overflow. $x is an operand
// of the kind that x stands for, and $0 is one integer column throughout.
var forms = map[kind][]string{
	integer: {
		"($i + $i)", "($i - $i)", "($i % 7 * $i)", "($i / 3)", "abs($i)", "length($t)::bigint", "($d - $d)::bigint",
		"extract(month FROM $d)::bigint", "CASE WHEN $0 <> 0 THEN 100 / $0 END", "CASE WHEN $0 = 0 THEN -1 ELSE $i % $0 END",
		"($i / nullif($0, 0))", "CASE $0 WHEN 0 THEN 0 WHEN 1 THEN $i ELSE 60 / ($0 * ($0 - 1)) END",
	},
	numeric: {
		"($n + $n)", "($n - $i)", "($n * $n)", "($n * (1 - $n))", "round($n, 1)", "(-$n)", "($w::numeric * $i)", "$i::numeric",
		"CASE WHEN $0 > 0 THEN round($n, 4) / $0 END", "floor($n)",
	},
	float:     {"($f + $f)", "($f * 2)", "($f - $i)", "abs($f)"},
	text:      {"($t || $t)", "substring($t, 1, 1)", "replace($t, 'a', 'b')", "$i::text", "concat($t, '-', $i)", "right($p, 1)", "$d::text"},
	date:      {"($d + 30)", "$s::date", "date_trunc('month', $s)::date"},
	timestamp: {"($s + interval '1 day')", "date_trunc('year', $s)", "$d::timestamp"},
}

var operands = map[byte]kind{'i': integer, 'n': numeric, 'w': wide, 'f': float, 't': text, 'd': date, 's': timestamp, 'p': personIRI}

func (g *generator) expression(s scope, k kind, depth int) string {
	if depth <= 0 || g.percent(55) {
		return g.column(s, k)
	}
	operand := func() string {
		if g.percent(25) {
			return g.constant(k)
		}
		return g.expression(s, k, depth-1)
	}
	switch roll := g.IntN(10); {
	case k == boolean:
		return "(" + g.condition(s, depth-1) + ")"
	case roll == 0 && k == integer:
		return fmt.Sprintf("CASE WHEN %[1]s ~ '^[0-9]{1,2}$' THEN %[1]s::bigint END", g.stored(s, text, "NULL::text"))
	case roll == 0 && k == text:
		return g.stored(s, numeric, "1.50") + "::text"
	case roll == 1:
		return fmt.Sprintf("CASE WHEN %s THEN %s ELSE %s END", g.condition(s, depth-1), operand(), operand())
	case roll == 2 || forms[k] == nil:
		return fmt.Sprintf("%s(%s, %s)", g.choose("coalesce", "coalesce", "nullif", "least", "greatest"), g.column(s, k), operand())
	}
	return g.fill(g.choose(forms[k]...), s, depth-1)
}

// stored is a table's column. PostgreSQL folds constants even in a CASE, so no other is safe to guard.
func (g *generator) stored(s scope, k kind, otherwise string) string {
	if s = slices.DeleteFunc(s.of(k), func(t term) bool { return !t.stored }); len(s) > 0 {
		return oneOf(g.Rand, s...).sql
	}
	return otherwise
}

func (g *generator) fill(form string, s scope, depth int) string {
	parts := strings.Split(strings.ReplaceAll(form, "$0", g.stored(s, integer, "2")), "$")
	for i, part := range parts[1:] {
		parts[i+1] = g.expression(s, operands[part[0]], depth) + part[1:]
	}
	return strings.Join(parts, "")
}

// term is mostly a column, and otherwise an expression of some column's kind.
func (g *generator) term(s scope) term {
	t := oneOf(g.Rand, s...)
	if g.percent(35) {
		// A bare constant would be a position in GROUP BY.
		t.sql, t.stored = fmt.Sprintf("(%s)::%s", g.expression(s, t.kind, 2), t.kind.sqlType()), false
	}
	return t
}

func (g *generator) terms(s scope, most int) (terms scope) {
	for range 1 + g.IntN(most) {
		if t := g.term(s); !slices.ContainsFunc(terms, func(u term) bool { return u.sql == t.sql }) {
			terms = append(terms, t)
		}
	}
	return terms
}

func (g *generator) comparison() string { return g.choose("=", "<>", "<", "<=", ">", ">=") }

func (g *generator) condition(s scope, depth int) string {
	if depth > 0 {
		operand := func() string { return g.condition(s, depth-1) }
		switch g.IntN(12) {
		case 0, 1:
			return "(" + operand() + " AND " + operand() + ")"
		case 2, 3:
			return "(" + operand() + " OR " + operand() + ")"
		case 4:
			return fmt.Sprintf("((%[1]s AND %[2]s) OR (%[3]s AND %[1]s))", operand(), operand(), operand())
		case 5:
			return "((" + operand() + ") IS " + g.choose("NOT TRUE", "FALSE", "NOT FALSE") + ")"
		case 6:
			return "(NOT " + operand() + ")"
		}
	}
	k := oneOf(g.Rand, s...).kind
	left := g.expression(s, k, depth)
	switch roll := g.IntN(12); {
	case roll == 0:
		return left + g.choose(" IS NULL", " IS NOT NULL", " IS NOT NULL")
	case roll == 1:
		return fmt.Sprintf("%s %sBETWEEN %s AND %s", left, g.choose("", "NOT ", "NOT "), g.constant(k), g.constant(k))
	case roll == 2:
		return fmt.Sprintf("%s %sIN (%s, %s, %s)", left, g.choose("", "NOT "), g.constant(k), g.constant(k), g.choose(g.constant(k), g.constant(k), "NULL"))
	case roll == 3:
		return fmt.Sprintf("(%s IS %sDISTINCT FROM %s)", left, g.choose("", "", "NOT "), g.column(s, k))
	case roll < 6:
		return left + " " + g.comparison() + " " + g.expression(s, g.comparable(k), depth)
	case roll < 9 && k == text:
		return left + g.choose(" LIKE ", " NOT LIKE ", " ILIKE ") + g.choose("'a%'", "'%a'", "'%b%'", "'_'", `'b\%'`, "'%1%'")
	}
	return left + " " + g.comparison() + " " + g.constant(g.comparable(k))
}

// comparable is mostly k, and otherwise another kind that SQL compares with it.
func (g *generator) comparable(k kind) kind {
	others := map[kind]kind{integer: numeric, numeric: integer, float: integer, date: timestamp, timestamp: date, wide: numeric}
	if other, ok := others[k]; ok && g.percent(15) {
		return other
	}
	return k
}

func (g *generator) aggregate(s scope, windowed bool) term {
	t := g.term(s)
	call := func(function string, result kind) term {
		if !windowed && g.percent(20) {
			t.sql = "DISTINCT " + t.sql
		}
		sql := function + "(" + t.sql + ")"
		if g.percent(15) {
			sql += " FILTER (WHERE " + g.condition(s, 1) + ")"
		}
		return term{sql: sql, kind: result, distinct: 5}
	}
	switch roll := g.IntN(10); {
	case roll < 2:
		return term{sql: "count(*)", kind: integer, distinct: 5}
	case roll < 4:
		return call("count", integer)
	case t.kind == boolean:
		return call(g.choose("bool_and", "bool_or"), boolean)
	case roll < 8 && t.kind == float:
		return call("sum", float)
	case roll < 8 && (t.kind == integer || t.kind == numeric || t.kind == wide):
		t.sql = "(" + t.sql + ")::" + t.kind.sqlType()
		return call(g.choose("sum", "sum", "avg"), numeric)
	}
	return call(g.choose("min", "max"), t.kind)
}
