package classtables

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// instance is a row of a class table, with its rows of the link tables.
type instance struct {
	class  string
	number int
	cells  []cell
	links  [][]cell
}

// world is the same data for both systems.
type world []instance

func newWorld(r *rand.Rand) (w world) {
	for _, c := range classes {
		for number := range c.rows {
			w = append(w, newInstance(r, c.name, number, 0, false))
		}
	}
	return w
}

// newInstance draws from ranges that are longer by extra, to bring terms that main lacks.
// The first of each class has every property, so that each table has every column.
func newInstance(r *rand.Rand, class string, number, extra int, varied bool) instance {
	in := instance{class: class, number: number}
	draw := func(p property) cell { return p.cell(r, r.IntN(p.distinct+extra), p.alwaysVaried || varied) }
	for _, p := range properties {
		var c cell
		if number == 0 || r.Float64() >= p.missing {
			c = draw(p)
		}
		if number == 0 && p.name == "mixed" {
			c = typed("0.5", "decimal")
		}
		in.cells = append(in.cells, c)
	}
	if class != "person" {
		return in
	}
	for _, p := range links {
		var cells []cell
		for range r.IntN(5) {
			if c := draw(p); !slices.Contains(cells, c) {
				cells = append(cells, c)
			}
		}
		in.links = append(in.links, cells)
	}
	return in
}

// changed deletes, rewrites and adds some instances.
func (w world) changed(r *rand.Rand, varied bool) (after world) {
	for _, in := range w {
		switch r.IntN(40) {
		case 0:
			if in.number != 0 {
				continue
			}
		case 1, 2, 3:
			in = newInstance(r, in.class, in.number, 4, varied)
		}
		after = append(after, in)
	}
	for _, c := range classes {
		for i := range 1 + c.rows/20 {
			after = append(after, newInstance(r, c.name, c.rows+i, 4, varied))
		}
	}
	return after
}

func (in instance) tables() []string {
	if in.class == "person" && in.number%4 == 0 {
		return []string{in.class, chief.name}
	}
	return []string{in.class}
}

// statements returns the set of the world's triples, each without its final dot.
func (w world) statements() map[string]bool {
	all := map[string]bool{}
	for _, in := range w {
		state := func(predicate, object string) {
			all[iri(in.class, in.number).term+" <"+predicate+"> "+object] = true
		}
		for _, table := range in.tables() {
			state("http://www.w3.org/1999/02/22-rdf-syntax-ns#type", "<"+base+table+">")
		}
		for i, c := range in.cells {
			// The classes share two properties of three, and have the third to themselves.
			namespace := base
			if i%3 == 0 {
				namespace += in.class + "#"
			}
			if c.term != "" {
				state(namespace+properties[i].name, c.term)
			}
		}
		for i, cells := range in.links {
			for _, c := range cells {
				state(base+links[i].name, c.term)
			}
		}
	}
	return all
}

// difference returns the statements of a that b lacks, as lines of N-Triples.
func difference(a, b map[string]bool) (lines []string) {
	for _, statement := range slices.Sorted(maps.Keys(a)) {
		if !b[statement] {
			lines = append(lines, statement+" .")
		}
	}
	return lines
}

// document writes the statements as N-Quads. Some of the movable ones go to a named
// graph, or to both, which a class table must not show.
func document(r *rand.Rand, statements, movable map[string]bool) string {
	var out strings.Builder
	for _, statement := range slices.Sorted(maps.Keys(statements)) {
		graphs := []string{""}
		if movable[statement] && r.IntN(10) == 0 {
			graphs = []string{"<" + base + "graph>", ""}[:1+r.IntN(2)]
		}
		for _, graph := range graphs {
			fmt.Fprintln(&out, statement, graph, ".")
		}
	}
	return out.String()
}

// script makes the world PostgreSQL's only tables.
func (w world) script() string {
	rows := map[string][]string{}
	for _, in := range w {
		add := func(table string, cells ...cell) {
			values := []string{"'" + iri(in.class, in.number).value + "'"}
			for _, c := range cells {
				if c.term == "" {
					values = append(values, "NULL")
				} else {
					values = append(values, "'"+c.value+"'")
				}
			}
			rows[table] = append(rows[table], "("+strings.Join(values, ", ")+")")
		}
		for _, table := range in.tables() {
			add(table, in.cells...)
		}
		for i, cells := range in.links {
			for _, c := range cells {
				add("person_"+links[i].name, c)
			}
		}
	}
	script := "DROP SCHEMA public CASCADE; CREATE SCHEMA public;"
	create := func(table string, columns ...property) {
		script += "CREATE TABLE " + table + " (id text"
		for _, p := range columns {
			script += ", " + p.name + " " + p.kind.sqlType()
		}
		script += "); INSERT INTO " + table + " VALUES " + strings.Join(rows[table], ", ") + ";"
	}
	for _, c := range append([]class{chief}, classes...) {
		create(c.name, properties...)
	}
	for _, p := range links {
		create("person_"+p.name, p)
	}
	return script + "ANALYZE " + strings.Join(slices.Sorted(maps.Keys(rows)), ", ")
}
