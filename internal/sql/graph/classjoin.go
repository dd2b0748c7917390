package graph

import (
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// Joins implements source.Joiner. A text stands for one term only among IRIs and blank nodes.
// The pattern is over all graphs, which a declared table is not.
func (t *classView) Joins(number int) bool {
	return !t.declared && t.columns[number].types&^resourceTypes == 0 && t.columns[number].verbatim() &&
		!slices.ContainsFunc(t.Properties, func(p property) bool { return p.Languages != "" })
}

func (t *classView) view() *classView { return t }

// classJoin is a join of class and link tables by IRI, which is a graph pattern.
type classJoin struct {
	views []*classView
	// vars has one for each column of each table. Equal columns share one.
	vars [][]algebra.Var
	// names are the different ones, of which joined are shared.
	names, joined []algebra.Var
}

// Join implements source.Joiner.
func (t *classView) Join(tables []source.Table, equal [][]int, rows float64) source.Table {
	j, result := &classJoin{}, &table{graph: t.graph, options: t.resolver.sparqlOptions()}
	for _, member := range tables {
		view := member.(interface{ view() *classView }).view()
		var vars []algebra.Var
		for _, c := range view.columns {
			at := len(result.columns)
			name := algebra.Var(c.column + strconv.Itoa(len(j.views)+1))
			if slices.Contains(j.names, name) {
				name += algebra.Var("_" + strconv.Itoa(at))
			}
			set := slices.IndexFunc(equal, func(set []int) bool { return slices.Contains(set, at) })
			if set >= 0 && slices.Min(equal[set]) < at {
				c.variable = result.columns[slices.Min(equal[set])].variable
				j.joined = append(j.joined, j.names[c.variable])
			} else {
				c.variable, j.names = len(j.names), append(j.names, name)
			}
			vars, result.columns = append(vars, j.names[c.variable]), append(result.columns, c)
		}
		j.views, j.vars = append(j.views, view), append(j.vars, vars)
	}
	result.options.UnionDefaultGraph, result.narrow, result.estimate = true, j.query, func() float64 { return rows }
	return result
}

// query returns the rows with only the wanted and required variables filled in. A
// property with one value neither adds nor drops a row, so it can be left out.
func (j *classJoin) query(wanted, required []int) (*algebra.Query, error) {
	core := &algebra.BGP{}
	var pattern algebra.Pattern = core
	for i, view := range j.views {
		subject := algebra.Node{Var: j.vars[i][0]}
		core.Triples = append(core.Triples, tripleOf(subject, rdf.RDFType, algebra.Node{Term: rdf.NewIRI(view.Class)}))
		for k, p := range view.Properties {
			name := j.vars[i][k+1]
			triple, variable := tripleOf(subject, p.IRI, algebra.Node{Var: name}), slices.Index(j.names, name)
			switch {
			case view.Link || slices.Contains(required, variable) || slices.Contains(j.joined, name):
				core.Triples = append(core.Triples, triple)
			case slices.Contains(wanted, variable):
				pattern = &algebra.LeftJoin{Left: pattern, Right: &algebra.BGP{Triples: []algebra.Triple{triple}}}
			default:
				continue
			}
			if err := view.checkSingle(k + 1); err != nil {
				return nil, err
			}
		}
	}
	return selectFrom(pattern, j.names...), nil
}

func tripleOf(subject algebra.Node, property string, object algebra.Node) algebra.Triple {
	return algebra.Triple{Subject: subject, Predicate: algebra.Node{Term: rdf.NewIRI(property)}, Object: object}
}
