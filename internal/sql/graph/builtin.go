package graph

import (
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The tables that every store has.
const (
	quadsTable    = "quads"
	prefixesTable = "prefixes"
)

func textColumn(name string, f facet, variable int, types expr.Types) tableColumn {
	return tableColumn{decoder: decoder{column: name, facet: f, typ: value.Text, typmod: value.NoTypmod}, variable: variable, types: types}
}

const resourceTypes = expr.IRIType | expr.BlankType

var quadsColumns = []tableColumn{
	textColumn("graph", facetValue, 0, resourceTypes),
	textColumn("subject", facetValue, 1, resourceTypes),
	textColumn("predicate", facetValue, 2, resourceTypes),
	textColumn("object", facetValue, 3, expr.AnyType),
	textColumn("kind", facetKind, 3, expr.AnyType),
	textColumn("datatype", facetDatatype, 3, expr.AnyType),
	textColumn("language", facetLanguage, 3, expr.AnyType),
}

var quadsQuery = func() *algebra.Query {
	triples := &algebra.BGP{Triples: []algebra.Triple{{
		Subject: algebra.Node{Var: "subject"}, Predicate: algebra.Node{Var: "predicate"}, Object: algebra.Node{Var: "object"},
	}}}
	named := &algebra.Graph{Name: algebra.Node{Var: "graph"}, Input: triples}
	return selectFrom(&algebra.Union{Operands: []algebra.Pattern{triples, named}}, "graph", "subject", "predicate", "object")
}()

func selectFrom(p algebra.Pattern, vars ...algebra.Var) *algebra.Query {
	return &algebra.Query{Form: algebra.Select, Vars: vars, Pattern: &algebra.Project{Input: p, Vars: vars}}
}

func (r *Resolver) quads() *table {
	t := &table{graph: r.graph, tree: quadsQuery, options: r.sparqlOptions(), columns: quadsColumns}
	t.options.UnionDefaultGraph = false
	t.estimate = r.estimator(t.tree)
	return t
}

var prefixes = source.Computed(
	[]source.Column{
		{Name: "prefix", Type: value.Text, Typmod: value.NoTypmod, Key: true},
		{Name: "iri", Type: value.Text, Typmod: value.NoTypmod},
	},
	func(session source.Session) (rows [][]value.Value, _ error) {
		for _, p := range session.(Session).Snapshot().Prefixes() {
			rows = append(rows, []value.Value{value.NewText(p.Name), value.NewText(p.IRI)})
		}
		return rows, nil
	})
