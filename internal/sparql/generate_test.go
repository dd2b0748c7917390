package sparql

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// The terms of random data. Queries also use some that no data has.
var (
	resources  = []string{":a", ":b", ":c", ":d", ":g"}
	predicates = []string{":p", ":q", ":r"}
	literals   = []string{
		"1", "2", "3", `"01"^^xsd:integer`, "2.5", "2e0", `"4"^^xsd:int`, "99999999999999999999", "true",
		`"a"`, `"ab"`, `"b"`, `"a"@en`, `"b"@en-GB`, `"x"^^xsd:integer`, `"a"^^:type`,
		`"2020-01-01"^^xsd:date`, `"2020-01-03Z"^^xsd:date`,
		`"2020-01-01T00:00:00"^^xsd:dateTime`, `"2020-01-02T00:00:00Z"^^xsd:dateTime`,
	}
	absent    = []string{":nowhere", "7", `"aa"`}
	variables = []string{"?a", "?b", "?c", "?d", "?e"}
)

// generator writes random data and queries.
type generator struct {
	*rand.Rand
	aliases int
	// spellings, if set, are most of the literals.
	spellings []string
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) quads(t testing.TB, count int) []rdf.Quad {
	var quads []rdf.Quad
	for range count {
		object := g.pick(resources...)
		if g.chance(35) {
			object = g.literal()
		}
		terms := parseTerms(t, strings.Join([]string{g.pick(resources...), g.pick(predicates...), object, g.pick("UNDEF", "UNDEF", "UNDEF", ":g", ":a")}, " "))
		quads = append(quads, rdf.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2], Graph: terms[3]})
	}
	return unique(quads)
}

func (g *generator) variable() string { return variables[min(g.IntN(5), g.IntN(6))] }

func (g *generator) constant() string {
	switch {
	case g.chance(10):
		return g.pick(absent...)
	case g.chance(50):
		return g.pick(resources...)
	}
	return g.literal()
}

func (g *generator) literal() string {
	if g.spellings != nil && g.chance(80) {
		return g.pick(g.spellings...)
	}
	return g.pick(literals...)
}

func (g *generator) node() string {
	if g.chance(88) {
		return g.variable()
	}
	return g.constant()
}

func (g *generator) triple() string {
	switch {
	case g.chance(12):
		end := func() string {
			return g.pick(g.variable(), g.variable(), g.variable(), g.pick(":a", ":b", ":nowhere", g.literal()))
		}
		return end() + " " + g.path(2) + " " + end() + " ."
	case g.chance(10):
		return g.variable() + " " + g.variable() + " " + g.node() + " ."
	}
	return g.pick(g.variable(), g.node()) + " " + g.pick(predicates...) + " " + g.node() + " ."
}

func (g *generator) path(depth int) string {
	if depth == 0 {
		return g.pick(":p", ":q", ":r", "(^:p)", "(!:p)", "(!(:q|^:r))")
	}
	part := g.path(g.IntN(depth))
	return "(" + g.pick(part+"*", part+"+", part+"?", "^"+part, part+"/"+g.path(depth-1), part+"|"+g.path(depth-1)) + ")"
}

func (g *generator) condition(depth int) string {
	v := g.variable()
	switch n := g.IntN(14); {
	case n < 3:
		return v + " " + g.pick("=", "!=", "!=", "<", "<=", ">", ">=") + " " + g.constant()
	case n == 3 && g.chance(40):
		return fmt.Sprintf(g.pick("sameTerm(%s, %s)", "STR(%s) < STR(%s)", "STR(%s) = STR(%s)", "%s = %s", "%s = %s"), v, g.variable())
	case n == 3 && g.chance(60):
		return fmt.Sprintf(g.pick("LCASE(%s) = LCASE(%s)", "STR(%s) = %s", "%s = :a || %s = :b", "%s = 1 || %s IN (:a, 2) || %[1]s = :c"), v, g.variable())
	case n < 5:
		return g.node() + " " + g.pick("=", "!=", "!=", "<", ">=") + " " + v
	case n == 5:
		return g.pick("BOUND", "!BOUND", "isIRI", "isLiteral", "isNumeric", "!isBlank") + "(" + v + ")"
	case n == 6:
		return fmt.Sprintf("%s %s (%s, %s)", v, g.pick("IN", "NOT IN"), g.constant(), g.node())
	case n == 7:
		return fmt.Sprintf(g.pick(
			`STRSTARTS(%s, "a")`, `STRSTARTS(STR(%s), "http://e/a")`, `STRSTARTS(STR(%s), "2")`, `LANG(%s) = "en"`, `LANG(%s) != "EN"`,
			`LANGMATCHES(LANG(%s), "en")`, `LANGMATCHES(LANG(%s), "*")`, `DATATYPE(%s) = xsd:integer`, `STR(%s) = "a"`,
			`CONTAINS(STR(%s), "b")`, `sameTerm(%s, 1)`, `%s + 1 > 2`), v)
	case depth == 0:
		return "isIRI(" + v + ")"
	case n < 11:
		return g.pick("EXISTS ", "NOT EXISTS ") + g.group(depth-1)
	case n == 11:
		return "!(" + g.condition(depth-1) + ")"
	}
	return "(" + g.condition(depth-1) + g.pick(" || ", " && ") + g.condition(depth-1) + ")"
}

func (g *generator) expression(depth int) string {
	v := g.variable()
	return g.pick(v, v+" + 1", "STR("+v+")", g.constant(), "COALESCE("+v+", "+g.node()+")", "IF("+g.condition(depth)+", "+v+", :a)")
}

func (g *generator) group(depth int) string {
	parts := []string{g.triple()}
	if g.chance(8) {
		parts = nil
	}
	for range g.IntN(2 + depth) {
		parts = append(parts, g.element(depth))
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

func (g *generator) element(depth int) string {
	switch n := g.IntN(17); {
	case n < 3:
		return g.triple()
	case n < 6:
		return "FILTER(" + g.condition(depth) + ")"
	case n == 6:
		cell := func() string { return g.pick("UNDEF", g.constant(), g.pick(resources...), g.pick(resources...)) }
		rows := ""
		for range []int{0, 1, 2, 3, 3, 12}[g.IntN(6)] {
			rows += "(" + cell() + " " + cell() + ")"
		}
		return "VALUES (" + g.pick("?a ?b", "?c ?a", "?b ?d") + ") { " + rows + " }"
	case n == 7 && g.chance(30):
		// Two patterns that only a computed value links.
		link := g.pick("FILTER(STR(?b) = STR(?d))", "FILTER(?d = LCASE(?b))", "FILTER(UCASE(?d) = UCASE(?b) && ?a != ?c)")
		return "?a :p ?b " + fmt.Sprintf(g.pick(". ?c :q ?d %s", "OPTIONAL { ?c :q ?d %s }", "{ ?c :q ?d } UNION { ?c :r ?d } %s"), link)
	case n == 7 && g.chance(30):
		return "{ SELECT (" + g.pick(g.variable(), g.expression(0)) + " AS " + g.variable() + ") " + g.group(max(depth-1, 0)) + " }"
	case n == 7:
		return "BIND(" + g.expression(depth) + " AS " + g.pick("?c", "?d", "?e") + ")"
	case depth == 0:
		return g.triple()
	case n < 11:
		return "OPTIONAL " + g.group(depth-1)
	case n == 11 && g.chance(25):
		return "OPTIONAL { " + g.triple() + " } FILTER(!BOUND(" + g.variable() + "))"
	case n == 11:
		return "MINUS " + g.group(depth-1)
	case n < 14:
		return g.group(depth-1) + " UNION " + g.group(depth-1)
	case n == 14:
		return g.pick("", "GRAPH :g ", "GRAPH :b ", "GRAPH ?g ", "GRAPH "+g.variable()+" ") + g.group(depth-1)
	}
	return "{ " + g.selection(depth-1) + " }"
}

// selection returns a SELECT whose order, if it has one, leaves no ties.
func (g *generator) selection(depth int) string {
	columns := unique([]string{g.variable(), g.variable(), g.variable()})
	head, tail := strings.Join(columns, " "), ""
	if g.chance(35) {
		columns = columns[:g.IntN(len(columns))]
		if head = strings.Join(columns, " "); head != "" {
			tail = " GROUP BY " + head
		}
		for range 1 + g.IntN(4)/3 {
			g.aliases++
			alias, v := g.pick("?e", fmt.Sprint("?n", g.aliases)), g.variable()
			head += fmt.Sprintf(" (%s AS %s)", g.pick("COUNT(*)", "COUNT(*)", "COUNT(DISTINCT *)", "COUNT("+v+")", "COUNT(DISTINCT "+v+")",
				"MIN("+v+")", "MAX("+v+")", "SUM(STRLEN(STR("+v+")))", "SUM(DISTINCT STRLEN(STR("+v+")))", "AVG(STRLEN("+v+"))", "SUM(xsd:int("+v+"))"), alias)
			columns = append(columns, alias)
		}
	}
	if g.chance(30) {
		tail += " ORDER BY"
		for _, column := range columns {
			tail += " " + g.pick("ASC", "DESC") + "(" + column + ")"
		}
		if g.chance(70) {
			for _, column := range columns {
				tail += fmt.Sprintf(" STR(%s) LANG(%[1]s)", column)
			}
			tail += g.pick(" LIMIT 1", " LIMIT 3", " LIMIT 2 OFFSET 1", " OFFSET 2")
		}
	}
	return "SELECT " + g.pick("", "", "DISTINCT ") + head + " " + g.group(depth) + tail
}
