package plan

import (
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Template gives the triples that each solution fills in, as values of Columns.
type Template struct {
	Variables
	Input   Node
	Triples [][3]Slot
	// Blanks are variables that stand for a new blank node in each solution.
	Blanks  Set
	Columns [3]Slot
}

// Describe gives the triples of the default graph about each resource, and
// about the blank nodes that those lead to, as values of Columns.
type Describe struct {
	Variables
	Input     Node
	Resources []Slot
	Columns   [3]Slot
}

// The names of the columns that are no variables of the query.
const (
	AskColumn       algebra.Var = algebra.HiddenPrefix + "ask"
	SubjectColumn   algebra.Var = algebra.HiddenPrefix + "subject"
	PredicateColumn algebra.Var = algebra.HiddenPrefix + "predicate"
	ObjectColumn    algebra.Var = algebra.HiddenPrefix + "object"
)

// Columns returns the names of a query's columns.
func Columns(q *algebra.Query) []algebra.Var {
	switch q.Form {
	case algebra.Select:
		return q.Vars
	case algebra.Ask:
		return []algebra.Var{AskColumn}
	}
	return []algebra.Var{SubjectColumn, PredicateColumn, ObjectColumn}
}

// query returns an operator that binds the query's columns.
func (t *translator) query(q *algebra.Query, s scope) Node {
	switch q.Form {
	case algebra.Select:
		return t.pattern(q.Pattern, s)
	case algebra.Ask:
		answer := algebra.Binding{Var: AskColumn, Expr: &algebra.Exists{Pattern: q.Pattern}}
		return t.extend(newMatch(nil, nil, nil), []algebra.Binding{answer}, s)
	}
	input := t.pattern(q.Pattern, s)
	columns := [3]Slot{s.slot(SubjectColumn), s.slot(PredicateColumn), s.slot(ObjectColumn)}
	bound := SetOf(columns[:]...)
	vars := Variables{bound, bound, bound.Union(input.Vars().Mentioned)}
	if q.Form == algebra.Describe {
		describe := &Describe{Variables: vars, Input: input, Columns: columns}
		for _, resource := range q.Resources {
			describe.Resources = append(describe.Resources, t.term(resource, s))
		}
		return describe
	}
	template := &Template{Variables: vars, Input: input, Columns: columns}
	blanks := map[string]Slot{}
	var fresh []Slot
	term := func(n algebra.Node) Slot {
		if n.Term.Kind != rdf.Blank {
			return t.term(n, s)
		}
		if _, ok := blanks[n.Term.Value]; !ok {
			blanks[n.Term.Value] = t.hidden()
			fresh = append(fresh, blanks[n.Term.Value])
		}
		return blanks[n.Term.Value]
	}
	for _, triple := range q.Template {
		template.Triples = append(template.Triples, [3]Slot{term(triple.Subject), term(triple.Predicate), term(triple.Object)})
	}
	template.Blanks = SetOf(fresh...)
	if len(template.Triples) == 1 && len(fresh) == 0 && t.optimise {
		// Different values make different triples, and often need no table to tell.
		template.Input = t.distinct(newProject(input, SetOf(template.Triples[0][:]...)))
		return template
	}
	return t.distinct(template)
}
