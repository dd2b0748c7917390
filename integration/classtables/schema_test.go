package classtables

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

const base = "http://example.org/"

// kind is a column's SQL type.
type kind string

const (
	integer   kind = "bigint"
	numeric   kind = "numeric"
	float     kind = "double precision"
	text      kind = "text"
	date      kind = "date"
	timestamp kind = "timestamp"
	boolean   kind = "boolean"
	// The generator keeps the rest apart from their SQL types: arithmetic would
	// overflow, and a join with another sort of text would find nothing.
	wide      kind = "int8"
	personIRI kind = "IRI of a person"
	teamIRI   kind = "IRI of a team"
	taskIRI   kind = "IRI of a task"
)

func (k kind) sqlType() string {
	if strings.HasPrefix(string(k), "IRI") {
		return string(text)
	}
	return string(k)
}

// cell is a value as a term in N-Triples and as PostgreSQL's input. The zero cell is NULL.
type cell struct{ term, value string }

func typed(lexical, datatype string) cell {
	return cell{fmt.Sprintf("%q^^<http://www.w3.org/2001/XMLSchema#%s>", lexical, datatype), lexical}
}

func plain(value string) cell { return cell{fmt.Sprintf("%q", value), value} }

func iri(class string, n int) cell {
	value := fmt.Sprintf("%s%s/%d", base, class, n)
	return cell{"<" + value + ">", value}
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// property is a column. Its nth value has one term, or if varied is set, one of several.
type property struct {
	name     string
	kind     kind
	distinct int
	missing  float64
	// alwaysVaried columns have such terms in main. The others may get them in the delta.
	alwaysVaried bool
	cell         func(r *rand.Rand, n int, varied bool) cell
}

func integerCell(offset int) func(*rand.Rand, int, bool) cell {
	return func(r *rand.Rand, n int, varied bool) cell {
		if varied {
			return typed(fmt.Sprintf(oneOf(r, "%d", "%03d", "%+d"), n+offset), oneOf(r, "integer", "integer", "int"))
		}
		return typed(fmt.Sprint(n+offset), "integer")
	}
}

// wideCell is so near the ends of bigint that two of them overflow a sum.
func wideCell(_ *rand.Rand, n int, _ bool) cell {
	return typed(fmt.Sprint((1<<63-1-int64(n))*int64(1-n%3/2*2)), "integer")
}

func priceCell(_ *rand.Rand, n int, _ bool) cell {
	return typed(fmt.Sprintf("%.2f", float64(n*7-100)/100), "decimal")
}

func mixedCell(r *rand.Rand, n int, _ bool) cell {
	if n%2 == 0 && r.IntN(3) == 0 {
		return typed(fmt.Sprint(n/2-2), "integer")
	}
	return typed(fmt.Sprintf("%.*f", 1+r.IntN(3), float64(n)/2-2), "decimal")
}

// largeCell fits 64 bits when scaled, but its sums and products do not.
func largeCell(_ *rand.Rand, n int, _ bool) cell {
	return typed(fmt.Sprintf("%d.%04d", 900_000_000_000_000/(1+n%5*n), n*37), "decimal")
}

func hugeCell(_ *rand.Rand, n int, _ bool) cell {
	return typed(fmt.Sprintf("%s%s.%04d", []string{"", "-"}[n%2], strings.Repeat("97", 1+n%21), n), "decimal")
}

// floatCell is a multiple of a quarter, so that a sum is the same in any order.
func floatCell(r *rand.Rand, n int, varied bool) cell {
	if varied {
		return typed(fmt.Sprintf(oneOf(r, "%g", "%E", "%.3f"), float64(n)/4-2), "double")
	}
	return typed(fmt.Sprint(float64(n)/4-2), "double")
}

func wordCell(r *rand.Rand, n int, varied bool) cell {
	words := []string{"a", "b", "ab", "B", "", "a b", "abc", "é", "b%", "zebra crossing by night", "A", "ba"}
	c := plain(words[n%len(words)] + strings.Repeat("a", n/len(words)))
	if varied {
		c.term += oneOf(r, "", "@en", "@de", "^^<"+base+"word>")
	}
	return c
}

func numeralCell(_ *rand.Rand, n int, _ bool) cell {
	if n%4 == 3 {
		return plain(fmt.Sprint("n/a ", n))
	}
	return plain(fmt.Sprint(n))
}

func dateCell(r *rand.Rand, n int, varied bool) cell {
	c := typed(fmt.Sprintf("%d-%02d-%02d", 2019+n%3, 1+n*5%12, 1+n%28), "date")
	if varied && r.IntN(2) == 0 {
		c.term = typed(c.value+"Z", "date").term
	}
	return c
}

func timestampCell(r *rand.Rand, n int, varied bool) cell {
	lexical := fmt.Sprintf("%sT%02d:30:00", dateCell(r, n/2, false).value, n%24)
	if varied {
		lexical += oneOf(r, "", ".0", ".000")
	}
	return typed(lexical, "dateTime")
}

func booleanCell(r *rand.Rand, n int, varied bool) cell {
	if varied && r.IntN(2) == 0 {
		return typed(fmt.Sprint(n%2), "boolean")
	}
	return typed(fmt.Sprint(n%2 == 1), "boolean")
}

func linkCell(class string) func(*rand.Rand, int, bool) cell {
	return func(r *rand.Rand, n int, varied bool) cell {
		if varied && r.IntN(3) == 0 {
			return plain(iri(class, n).value)
		}
		return iri(class, n)
	}
}

const teams, people, tasks = 12, 120, 2200

// properties are the columns of every class table. Some links lead to no instance.
var properties = []property{
	{"k", integer, 100, 0, false, integerCell(0)},
	{"g", integer, 5, 0.1, false, integerCell(0)},
	{"n", integer, 12, 0.2, true, integerCell(-3)},
	{"w", wide, 20, 0.2, false, wideCell},
	{"price", numeric, 200, 0, false, priceCell},
	{"mixed", numeric, 14, 0.2, true, mixedCell},
	{"large", numeric, 30, 0.1, false, largeCell},
	{"huge", numeric, 40, 0.3, false, hugeCell},
	{"f", float, 30, 0.2, true, floatCell},
	{"code", text, 6, 0, false, wordCell},
	{"word", text, 24, 0.2, true, wordCell},
	{"numeral", text, 16, 0.1, false, numeralCell},
	{"born", date, 40, 0.15, false, dateCell},
	{"seen", timestamp, 60, 0.15, true, timestampCell},
	{"flag", boolean, 2, 0.2, true, booleanCell},
	{"team", teamIRI, teams + 2, 0.1, false, linkCell("team")},
	{"author", personIRI, people, 0, false, linkCell("person")},
	{"helper", personIRI, people + 10, 0.3, true, linkCell("person")},
}

// links are the properties of a person that have several values.
var links = []property{
	{"knows", personIRI, people + 5, 0, false, linkCell("person")},
	{"tag", text, 8, 0, true, wordCell},
	{"score", integer, 6, 0, true, integerCell(0)},
}

// class is a class table. Every fourth person is also a chief.
type class struct {
	name string
	id   kind
	rows int
}

var (
	classes = []class{{"team", teamIRI, teams}, {"person", personIRI, people}, {"task", taskIRI, tasks}}
	chief   = class{"chief", personIRI, people / 4}
)
