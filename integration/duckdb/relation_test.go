package duckdb

import (
	"fmt"
	"slices"
	"strings"
)

// relation is a graph pattern together with its meaning in SQL, over a table
// t(s, p, o) of cell texts. The SQL has a column for each of the variables, which
// is NULL where that is unbound.
type relation struct {
	sparql, sql string
}

var variables = []string{"a", "b", "c", "d"}

func columns(expression func(variable string) string) string {
	list := make([]string, len(variables))
	for i, v := range variables {
		list[i] = expression(v) + " AS " + v
	}
	return strings.Join(list, ", ")
}

func forAll(separator, format string) string {
	list := make([]string, len(variables))
	for i, v := range variables {
		list[i] = strings.ReplaceAll(format, "#", v)
	}
	return "(" + strings.Join(list, separator) + ")"
}

var (
	compatible = forAll(" AND ", "(l.# IS NULL OR r.# IS NULL OR l.# = r.#)")
	merged     = columns(mergedColumn)
)

func mergedColumn(v string) string { return "coalesce(l." + v + ", r." + v + ")" }

// cell returns the text of an IRI or an integer.
func cell(term string) string {
	if term[0] == '<' {
		return term[1 : len(term)-1]
	}
	return strings.Split(term, `"`)[1]
}

func (w *world) variable() string { return variables[min(w.IntN(4), w.IntN(5))] }

// match returns a triple pattern, the conditions on a row of t, and the column
// of t that each variable takes.
func (w *world) match() (sparql, conditions string, columnOf map[string]string) {
	conditions, columnOf = "true", map[string]string{}
	for i, constant := range []string{w.node(), w.predicate(), w.object()} {
		column, v := "t."+"spo"[i:i+1], w.variable()
		if first := columnOf[v]; first != "" && w.chance(85) {
			v = variables[(slices.Index(variables, v)+1)%len(variables)]
		}
		if w.chance([]int{5, 95, 10}[i]) {
			sparql, conditions = sparql+constant+" ", conditions+" AND "+column+" = '"+cell(constant)+"'"
			continue
		}
		if first := columnOf[v]; first != "" {
			conditions += " AND " + column + " = " + first
		}
		sparql, columnOf[v] = sparql+"?"+v+" ", column
	}
	return sparql + ".", conditions, columnOf
}

// condition returns a filter in both languages. SQL's NULL plays SPARQL's error.
func (w *world) condition(column func(string) string, depth int) (sparql, sql string) {
	a, b := w.variable(), w.variable()
	switch n := w.IntN(9); {
	case n < 2:
		operator, limit := w.pick("<", "<=", ">", ">="), w.IntN(12)
		return fmt.Sprintf("?%s %s %d", a, operator, limit), fmt.Sprintf("TRY_CAST(%s AS INTEGER) %s %d", column(a), operator, limit)
	case n == 2:
		operator, term := w.pick("=", "!=", "!="), w.object()
		return fmt.Sprintf("?%s %s %s", a, operator, term), fmt.Sprintf("%s %s '%s'", column(a), operator, cell(term))
	case n == 3:
		operator := w.pick("=", "!=", "!=")
		return fmt.Sprintf("?%s %s ?%s", a, operator, b), column(a) + operator + column(b)
	case n == 4:
		return "isIRI(?" + a + ")", column(a) + " LIKE 'http:%'"
	case n == 5 || depth == 0:
		return "BOUND(?" + a + ")", column(a) + " IS NOT NULL"
	case n == 6:
		sparql, sql = w.condition(column, depth-1)
		return "!(" + sparql + ")", "NOT (" + sql + ")"
	}
	sparql, sql = w.condition(column, depth-1)
	otherSPARQL, otherSQL := w.condition(column, depth-1)
	if w.chance(70) {
		return "(" + sparql + " || " + otherSPARQL + ")", "(" + sql + " OR " + otherSQL + ")"
	}
	return "(" + sparql + " && " + otherSPARQL + ")", "(" + sql + " AND " + otherSQL + ")"
}

func leftColumn(v string) string { return "l." + v }

// relation returns a group graph pattern, with its braces.
func (w *world) relation(depth int) relation {
	if depth == 0 {
		sparql, conditions, columnOf := w.match()
		r := relation{sparql: "{ " + sparql + " }"}
		r.sql = "SELECT " + columns(func(v string) string {
			if columnOf[v] == "" {
				return "NULL::VARCHAR"
			}
			return columnOf[v]
		}) + " FROM t WHERE " + conditions
		return r
	}
	l, r := w.relation(depth-1), w.relation(w.IntN(depth))
	combine := func(sparql, sql string) relation {
		texts := strings.NewReplacer("$L", l.sparql, "$R", r.sparql)
		return relation{texts.Replace(sparql), strings.NewReplacer("$L", "("+l.sql+") l", "$R", "("+r.sql+") r").Replace(sql)}
	}
	switch w.IntN(9) {
	case 0, 1:
		return combine("{ $L $R }", "SELECT "+merged+" FROM $L JOIN $R ON "+compatible)
	case 2:
		// The extra braces keep a filter of the right side from seeing the left.
		return combine("{ $L OPTIONAL { $R } }", "SELECT "+merged+" FROM $L LEFT JOIN $R ON "+compatible)
	case 3:
		sparql, sql := w.condition(mergedColumn, 1)
		return combine("{ $L OPTIONAL { $R FILTER("+sparql+") } }", "SELECT "+merged+" FROM $L LEFT JOIN $R ON "+compatible+" AND "+sql)
	case 4:
		return combine("{ $L UNION $R }", "SELECT * FROM $L UNION ALL SELECT * FROM $R")
	case 5:
		return combine("{ $L MINUS $R }", "SELECT * FROM $L ANTI JOIN $R ON "+compatible+" AND "+forAll(" OR ", "l.# = r.#"))
	case 6:
		r = w.relation(0)
		if w.chance(50) {
			return combine("{ $L FILTER NOT EXISTS $R }", "SELECT * FROM $L ANTI JOIN $R ON "+compatible)
		}
		return combine("{ $L FILTER EXISTS $R }", "SELECT * FROM $L SEMI JOIN $R ON "+compatible)
	}
	sparql, sql := w.condition(leftColumn, 2)
	return combine("{ $L FILTER("+sparql+") }", "SELECT * FROM $L WHERE "+sql)
}

// query returns a SELECT, grouped or not, in both languages.
func (w *world) query() (sparql, sql string) {
	r := w.relation(1 + w.IntN(3))
	picked := slices.Compact(slices.Sorted(slices.Values([]string{w.variable(), w.variable()})))
	if w.chance(55) {
		distinct := w.pick("", "", "DISTINCT ")
		return "SELECT " + distinct + "?" + strings.Join(picked, " ?") + " " + r.sparql,
			"SELECT " + distinct + strings.Join(picked, ", ") + " FROM (" + r.sql + ")"
	}
	aggregate := aggregates[w.IntN(len(aggregates))]
	v := w.variable()
	head, list := "("+strings.ReplaceAll(aggregate.sparql, "#", "?"+v)+" AS ?n)", strings.ReplaceAll(aggregate.sql, "#", v)
	if w.chance(30) {
		return "SELECT " + head + " " + r.sparql, "SELECT " + list + " FROM (" + r.sql + ")"
	}
	keys := "?" + strings.Join(picked, " ?")
	sparql = "SELECT " + keys + " " + head + " " + r.sparql + " GROUP BY " + keys
	sql = "SELECT " + strings.Join(picked, ", ") + ", " + list + " FROM (" + r.sql + ") GROUP BY " + strings.Join(picked, ", ")
	if w.chance(25) {
		return sparql + " HAVING (COUNT(*) > 1)", sql + " HAVING count(*) > 1"
	}
	return sparql, sql
}

var aggregates = []struct{ sparql, sql string }{
	{"COUNT(*)", "count(*)"},
	{"COUNT(*)", "count(*)"},
	{"COUNT(#)", "count(#)"},
	{"COUNT(DISTINCT #)", "count(DISTINCT #)"},
	// Anything but a number leaves a sum unbound.
	{"SUM(#)", "CASE WHEN count(*) = count(TRY_CAST(# AS INTEGER)) THEN coalesce(sum(TRY_CAST(# AS INTEGER)), 0)::BIGINT END"},
	{"SUM(COALESCE(# * 2, 1))", "coalesce(sum(coalesce(TRY_CAST(# AS INTEGER) * 2, 1)), 0)::BIGINT"},
	// Numbers sort after IRIs.
	{"MAX(#)", "coalesce(max(TRY_CAST(# AS INTEGER))::VARCHAR, max(#))"},
}
