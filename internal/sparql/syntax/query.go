package syntax

import (
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

func (p *parser) query() *algebra.Query {
	p.prologue()
	q := &algebra.Query{}
	switch {
	case p.atKeyword("SELECT"):
		p.selectQuery(q, true)
	case p.acceptKeyword("ASK"):
		q.Form, q.Dataset = algebra.Ask, p.dataset("FROM")
		q.Pattern = p.unprojected(p.where())
	case p.acceptKeyword("CONSTRUCT"):
		p.construct(q)
	case p.acceptKeyword("DESCRIBE"):
		p.describe(q)
	case p.atOperation():
		p.failAt(p.token.start, "%s starts an update, and a query is needed here", p.token.value)
	default:
		p.expected("SELECT, ASK, CONSTRUCT or DESCRIBE")
	}
	if p.token.kind != tokenEnd {
		p.expected("the end of the query")
	}
	return q
}

func (p *parser) where() algebra.Pattern {
	p.acceptKeyword("WHERE")
	return p.groupPattern()
}

func (p *parser) construct(q *algebra.Query) {
	q.Form = algebra.Construct
	template := func() {
		p.expect("{")
		p.triples(&block{add: func(t algebra.Triple) { q.Template = append(q.Template, t) }})
		p.expect("}")
	}
	if p.at("{") {
		template()
		q.Dataset = p.dataset("FROM")
		q.Pattern = p.unprojected(p.where())
		return
	}
	q.Dataset = p.dataset("FROM")
	p.expectKeyword("WHERE")
	template()
	bgp := &algebra.BGP{}
	for _, t := range q.Template {
		bgp.Triples = append(bgp.Triples, algebra.Triple{Subject: blankAsVar(t.Subject), Predicate: t.Predicate, Object: blankAsVar(t.Object)})
	}
	q.Pattern = p.unprojected(bgp)
}

func blankAsVar(n algebra.Node) algebra.Node {
	if n.Term.Kind == rdf.Blank {
		return algebra.Node{Var: algebra.Var(algebra.HiddenPrefix + n.Term.Value)}
	}
	return n
}

func (p *parser) describe(q *algebra.Query) {
	q.Form = algebra.Describe
	star := p.accept("*")
	for more := !star; more; more = p.token.kind == tokenVar || p.atIRI() {
		q.Resources = append(q.Resources, p.varOrIRI())
	}
	q.Dataset, q.Pattern = p.dataset("FROM"), &algebra.BGP{}
	if p.atKeyword("WHERE") || p.at("{") {
		q.Pattern = p.where()
	}
	if q.Pattern = p.unprojected(q.Pattern); star {
		for _, v := range visibleVars(q.Pattern, p.mentions) {
			q.Resources = append(q.Resources, algebra.Node{Var: v})
		}
	}
}

// unprojected reads and applies the modifiers of a form other than SELECT.
func (p *parser) unprojected(where algebra.Pattern) algebra.Pattern {
	var m modifiers
	p.modifiers(&m)
	return m.slice(m.sort(p.groupAndJoinValues(&m, where, nil)))
}

// column is an item of a SELECT clause.
type column struct {
	use
	// expr is nil for a plain variable.
	expr algebra.Expr
	// reads lists the variables that it needs outside aggregates.
	reads []use
}

func (p *parser) selectQuery(q *algebra.Query, top bool) {
	p.expectKeyword("SELECT")
	distinct := p.acceptKeyword("DISTINCT")
	reduced := !distinct && p.acceptKeyword("REDUCED")
	var m modifiers
	var columns []column
	starOffset, firstMention := p.token.start, len(p.mentions)
	if !p.accept("*") {
		columns = p.columns(&m.aggregation)
	}
	if top {
		q.Dataset = p.dataset("FROM")
	}
	if !p.atKeyword("WHERE") && !p.at("{") {
		p.expectedColumn("WHERE")
	}
	where := p.where()
	p.modifiers(&m)

	pattern := p.groupAndJoinValues(&m, where, columns)
	switch {
	case columns != nil:
		pattern, q.Vars = p.project(pattern, columns, m.grouped())
		pattern = filtered(pattern, m.havingLater)
	case m.grouped():
		p.failAt(starOffset, "SELECT * cannot be used with grouping; list the columns")
	default:
		q.Vars = visibleVars(pattern, p.mentions[firstMention:])
	}
	pattern = &algebra.Project{Input: m.sort(pattern), Vars: q.Vars}
	switch {
	case distinct:
		pattern = &algebra.Distinct{Input: pattern}
	case reduced:
		pattern = &algebra.Reduced{Input: pattern}
	}
	q.Pattern = m.slice(pattern)
}

func (p *parser) expectedColumn(what string) {
	switch {
	case p.at(","):
		p.failAt(p.token.start, "SPARQL puts no commas between columns")
	case p.atConstraint():
		p.failAt(p.token.start, "an expression in SELECT is written (expression AS ?name)")
	}
	p.expected(what)
}

func (p *parser) columns(level *aggregation) []column {
	defer p.allowAggregates(p.allowAggregates(level))
	var columns []column
	for p.token.kind == tokenVar || p.at("(") {
		var c column
		first := len(level.uses)
		if p.accept("(") {
			c.expr = p.expression()
			p.expectKeyword("AS")
			c.offset, c.v = p.placedVariable()
			p.expect(")")
		} else {
			c.v = p.expressionVar()
		}
		c.reads = level.uses[first:]
		columns = append(columns, c)
	}
	if columns == nil {
		p.expectedColumn(`a variable, "(" or "*"`)
	}
	return columns
}

func scopeOf(pattern algebra.Pattern) map[algebra.Var]bool {
	scope := map[algebra.Var]bool{}
	algebra.WalkScope(pattern, func(v algebra.Var) { scope[v] = true })
	return scope
}

// visibleVars returns the variables in scope, in the order of their mention.
func visibleVars(pattern algebra.Pattern, mentions []algebra.Var) []algebra.Var {
	var vars []algebra.Var
	scope := scopeOf(pattern)
	for _, v := range mentions {
		if scope[v] {
			vars, scope[v] = append(vars, v), false
		}
	}
	return vars
}

// project checks the columns, and computes those that are expressions.
func (p *parser) project(pattern algebra.Pattern, columns []column, grouped bool) (algebra.Pattern, []algebra.Var) {
	var scope map[algebra.Var]bool
	var bindings []algebra.Binding
	vars, listed := make([]algebra.Var, 0, len(columns)), map[algebra.Var]bool{}
	for _, c := range columns {
		if scope == nil && (grouped || c.expr != nil) {
			scope = scopeOf(pattern)
		}
		for _, read := range c.reads {
			if grouped && !scope[read.v] {
				p.failAt(read.offset, "?%s must be in GROUP BY or inside an aggregate", read.v)
			}
		}
		if c.expr != nil {
			if scope[c.v] || listed[c.v] {
				p.failAt(c.offset, "AS cannot set ?%s, which is already in use", c.v)
			}
			scope[c.v], bindings = true, append(bindings, algebra.Binding{Var: c.v, Expr: c.expr})
		}
		if !listed[c.v] {
			vars, listed[c.v] = append(vars, c.v), true
		}
	}
	if bindings != nil {
		pattern = &algebra.Extend{Input: pattern, Bindings: bindings}
	}
	return pattern, vars
}
