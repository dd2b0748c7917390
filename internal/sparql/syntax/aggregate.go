package syntax

import "github.com/tpgwire/tpgwire/internal/sparql/algebra"

// aggregation collects from the SELECT, HAVING and ORDER BY of one query level.
type aggregation struct {
	aggregates []algebra.Aggregate
	// byText lets an aggregate that is written twice be computed once.
	byText map[string]algebra.Var
	// uses lists the variables outside aggregates.
	uses []use
}

type use struct {
	v      algebra.Var
	offset int
}

// allowAggregates returns the setting that it replaces.
func (p *parser) allowAggregates(a *aggregation) (outer *aggregation) {
	outer, p.aggregation = p.aggregation, a
	return outer
}

func (p *parser) atAggregate() (algebra.AggregateFunc, bool) {
	for f := algebra.Count; f <= algebra.GroupConcat; f++ {
		if p.atKeyword(f.String()) {
			return f, true
		}
	}
	return 0, false
}

// aggregate returns the hidden variable that will hold the value.
func (p *parser) aggregate(f algebra.AggregateFunc) algebra.Var {
	start := p.next().start
	level := p.allowAggregates(nil)
	if level == nil {
		p.failAt(start, "%s belongs in SELECT, HAVING or ORDER BY, outside other aggregates", f)
	}
	p.expect("(")
	a := algebra.Aggregate{Func: f, Distinct: p.acceptKeyword("DISTINCT")}
	if f != algebra.Count || !p.accept("*") {
		a.Expr = p.expression()
	}
	if f == algebra.GroupConcat {
		if a.Separator = " "; p.accept(";") {
			p.expectKeyword("SEPARATOR")
			p.expect("=")
			a.Separator = p.expectKind(tokenString, "a string").value
		}
	}
	p.expect(")")
	p.allowAggregates(level)

	text := p.text[start:p.consumed]
	if mayVary(a.Expr) {
		return p.addAggregate(level, "", a)
	}
	return p.addAggregate(level, text, a)
}

func mayVary(e algebra.Expr) (varies bool) {
	algebra.WalkExpr(e, func(e algebra.Expr) {
		if c, ok := e.(*algebra.Call); ok && c.Func.Volatile() {
			varies = true
		}
	})
	return varies
}

// addAggregate shares a with an earlier one of the same text, unless that is empty.
func (p *parser) addAggregate(level *aggregation, text string, a algebra.Aggregate) algebra.Var {
	if v, ok := level.byText[text]; ok && text != "" {
		return v
	}
	if level.byText == nil {
		level.byText = map[string]algebra.Var{}
	}
	a.Var = p.hiddenVar()
	level.aggregates, level.byText[text] = append(level.aggregates, a), a.Var
	return a.Var
}

// sample replaces each variable of e for which lost holds by its SAMPLE, as the
// specification does in the HAVING and ORDER BY of a grouped query.
func (p *parser) sample(level *aggregation, e algebra.Expr, lost func(algebra.Var) bool) algebra.Expr {
	switch e := e.(type) {
	case algebra.Var:
		if lost(e) {
			return p.addAggregate(level, "SAMPLE(?"+string(e)+")", algebra.Aggregate{Func: algebra.Sample, Expr: e})
		}
	case *algebra.Call:
		for i, arg := range e.Args {
			e.Args[i] = p.sample(level, arg, lost)
		}
	}
	return e
}
