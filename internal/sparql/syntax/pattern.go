package syntax

import (
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// group is a group graph pattern as far as it has been read.
type group struct {
	// operands are to be joined.
	operands []algebra.Pattern
	filters  []algebra.Expr

	// bgp and labelScope belong to the present run of triples, which only a
	// FILTER may interrupt. extend belongs to the present run of BINDs.
	bgp        *algebra.BGP
	labelScope int
	extend     *algebra.Extend

	// inScope has the variables of operands[:scanned]. Only BIND needs it.
	inScope map[algebra.Var]bool
	scanned int
}

func (g *group) addTriple(t algebra.Triple) {
	if g.bgp == nil {
		g.bgp = &algebra.BGP{Triples: make([]algebra.Triple, 0, 4)}
		g.operands = append(g.operands, g.bgp)
	}
	g.bgp.Triples = append(g.bgp.Triples, t)
}

func (g *group) join(pattern algebra.Pattern) {
	switch pattern := pattern.(type) {
	case *algebra.Join:
		g.operands = append(g.operands, pattern.Operands...)
		return
	case *algebra.BGP:
		if len(pattern.Triples) == 0 {
			return
		}
	}
	g.operands = append(g.operands, pattern)
}

func (g *group) joined() algebra.Pattern {
	switch len(g.operands) {
	case 0:
		return &algebra.BGP{}
	case 1:
		return g.operands[0]
	}
	return &algebra.Join{Operands: g.operands}
}

func (g *group) replace(pattern algebra.Pattern) {
	g.operands, g.scanned = []algebra.Pattern{pattern}, 0
}

func (g *group) binds(v algebra.Var) bool {
	if g.inScope == nil {
		g.inScope = map[algebra.Var]bool{}
	}
	for _, operand := range g.operands[g.scanned:] {
		algebra.WalkScope(operand, func(v algebra.Var) { g.inScope[v] = true })
	}
	g.scanned = len(g.operands)
	return g.inScope[v]
}

func join(patterns ...algebra.Pattern) algebra.Pattern {
	var g group
	for _, pattern := range patterns {
		g.join(pattern)
	}
	return g.joined()
}

func filtered(pattern algebra.Pattern, conditions []algebra.Expr) algebra.Pattern {
	if len(conditions) == 0 {
		return pattern
	}
	return &algebra.Filter{Input: pattern, Conditions: conditions}
}

func appendConjuncts(conditions []algebra.Expr, e algebra.Expr) []algebra.Expr {
	call, ok := e.(*algebra.Call)
	if !ok || call.Func != algebra.And {
		return append(conditions, e)
	}
	for _, arg := range call.Args {
		conditions = appendConjuncts(conditions, arg)
	}
	return conditions
}

func (p *parser) groupPattern() algebra.Pattern { return filtered(p.groupAndFilters()) }

// groupAndFilters keeps the group's own filters apart, since OPTIONAL takes
// those, and not the ones of a group inside it, as its condition.
func (p *parser) groupAndFilters() (algebra.Pattern, []algebra.Expr) {
	defer p.leave(p.enter())
	defer p.allowAggregates(p.allowAggregates(nil))
	p.expect("{")
	if p.atKeyword("SELECT") {
		var subquery algebra.Query
		p.selectQuery(&subquery, false)
		p.expect("}")
		return subquery.Pattern, nil
	}
	var g group
	for {
		if p.atTriples() {
			if g.labelScope == 0 {
				g.labelScope = p.nextNumber()
			}
			g.extend = nil
			p.triples(&block{scope: g.labelScope, add: g.addTriple, addPath: func(path *algebra.PathPattern) { g.join(path) }})
		}
		if p.accept("}") {
			return g.joined(), g.filters
		}
		p.groupElement(&g)
		p.accept(".")
	}
}

func (p *parser) groupElement(g *group) {
	if p.acceptKeyword("FILTER") {
		g.filters = appendConjuncts(g.filters, p.constraint())
		return
	}
	g.bgp, g.labelScope = nil, 0
	if p.acceptKeyword("BIND") {
		p.bind(g)
		return
	}
	g.extend = nil
	switch {
	case p.acceptKeyword("OPTIONAL"):
		p.sink()
		right, conditions := p.groupAndFilters()
		g.replace(&algebra.LeftJoin{Left: g.joined(), Right: right, Conditions: conditions})
	case p.acceptKeyword("MINUS"):
		p.sink()
		g.replace(&algebra.Minus{Left: g.joined(), Right: p.groupPattern()})
	case p.acceptKeyword("GRAPH"):
		g.join(&algebra.Graph{Name: p.varOrIRI(), Input: p.groupPattern()})
	case p.acceptKeyword("SERVICE"):
		g.join(p.service())
	case p.acceptKeyword("VALUES"):
		g.join(p.values())
	case p.at("{"):
		g.join(p.union())
	case p.atKeyword("SELECT"):
		p.failAt(p.token.start, "a subquery needs braces of its own")
	default:
		p.expected(`a pattern or "}"`)
	}
}

func (p *parser) union() algebra.Pattern {
	first := p.groupPattern()
	if !p.atKeyword("UNION") {
		return first
	}
	operands := []algebra.Pattern{first}
	for p.acceptKeyword("UNION") {
		operands = append(operands, p.groupPattern())
	}
	return &algebra.Union{Operands: operands}
}

func (p *parser) bind(g *group) {
	p.expect("(")
	e := p.expression()
	p.expectKeyword("AS")
	start, v := p.placedVariable()
	if g.binds(v) {
		p.failAt(start, "BIND cannot set ?%s, which the group already uses", v)
	}
	p.expect(")")
	if g.extend == nil {
		p.sink()
		g.extend = &algebra.Extend{Input: g.joined()}
		g.replace(g.extend)
	}
	g.extend.Bindings = append(g.extend.Bindings, algebra.Binding{Var: v, Expr: e})
	g.inScope[v], g.scanned = true, 1
}

func (p *parser) service() algebra.Pattern {
	service := &algebra.Service{Silent: p.acceptKeyword("SILENT"), Endpoint: p.varOrIRI()}
	if p.servicePrefixes != nil {
		// The endpoint of the enclosing SERVICE runs this one.
		service.Input = p.groupPattern()
		return service
	}
	p.servicePrefixes = map[string]string{}
	start := p.token.start
	service.Input = p.groupPattern()
	var query []byte
	if p.base != "" {
		query = append(lex.AppendIRI(append(query, "BASE "...), p.base), '\n')
	}
	for _, prefix := range slices.Sorted(maps.Keys(p.servicePrefixes)) {
		query = append(lex.AppendIRI(append(query, "PREFIX "+prefix+": "...), p.servicePrefixes[prefix]), '\n')
	}
	p.grow(len(query))
	service.Query, p.servicePrefixes = string(query)+"SELECT * WHERE "+p.text[start:p.consumed], nil
	return service
}

func (p *parser) values() *algebra.Values {
	values := &algebra.Values{}
	single := p.token.kind == tokenVar
	if single {
		values.Vars = []algebra.Var{p.variable()}
	} else {
		seen := map[algebra.Var]bool{}
		for p.expect("("); !p.accept(")"); {
			start, v := p.placedVariable()
			if seen[v] {
				p.failAt(start, "VALUES lists ?%s twice", v)
			}
			seen[v], values.Vars = true, append(values.Vars, v)
		}
	}
	for p.expect("{"); !p.accept("}"); {
		if single {
			values.Rows = append(values.Rows, []rdf.Term{p.dataValue(`a value or "}"`)})
			continue
		}
		start, row := p.token.start, make([]rdf.Term, 0, len(values.Vars))
		for p.expect("("); !p.accept(")"); {
			row = append(row, p.dataValue(`a value or ")"`))
		}
		if len(row) != len(values.Vars) {
			p.failAt(start, "the row has %d value(s) for %d variable(s)", len(row), len(values.Vars))
		}
		values.Rows = append(values.Rows, row)
	}
	return values
}

func (p *parser) dataValue(what string) rdf.Term {
	if p.acceptKeyword("UNDEF") {
		return rdf.Term{}
	}
	return p.constant(what)
}
