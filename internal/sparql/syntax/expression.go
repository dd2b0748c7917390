package syntax

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

var functions = func() map[string]algebra.Func {
	byName := map[string]algebra.Func{"URI": algebra.IRI, "ISURI": algebra.IsIRI}
	for f := algebra.FirstKeyword; f < algebra.FuncCount; f++ {
		byName[strings.ToUpper(f.String())] = f
	}
	return byName
}()

func call(f algebra.Func, args ...algebra.Expr) algebra.Expr {
	return &algebra.Call{Func: f, Args: args}
}

func (p *parser) expression() algebra.Expr {
	defer p.leave(p.enter())
	return p.connective(algebra.Or, (*parser).conjunction)
}

func (p *parser) conjunction() algebra.Expr { return p.connective(algebra.And, (*parser).relation) }

func (p *parser) connective(f algebra.Func, operand func(*parser) algebra.Expr) algebra.Expr {
	first := operand(p)
	if !p.at(f.String()) {
		return first
	}
	args := []algebra.Expr{first}
	for p.accept(f.String()) {
		args = append(args, operand(p))
	}
	return call(f, args...)
}

func (p *parser) relation() algebra.Expr {
	left := p.sum()
	for f := algebra.Equal; f <= algebra.GreaterOrEqual; f++ {
		if p.accept(f.String()) {
			return call(f, left, p.sum())
		}
	}
	switch {
	case p.acceptKeyword("IN"):
		return call(algebra.In, p.arguments(left)...)
	case p.acceptKeyword("NOT"):
		p.expectKeyword("IN")
		return call(algebra.NotIn, p.arguments(left)...)
	}
	return left
}

func (p *parser) sum() algebra.Expr {
	defer p.endChain(p.beginChain())
	for left := p.product(); ; p.sink() {
		switch {
		case p.accept("-"):
			left = call(algebra.Subtract, left, p.product())
		case p.accept("+") || p.atSignedNumber(): // "?x -1" has no operator token
			left = call(algebra.Add, left, p.product())
		default:
			return left
		}
	}
}

func (p *parser) atSignedNumber() bool {
	return p.token.kind >= tokenInteger && (p.token.value[0] == '+' || p.token.value[0] == '-')
}

func (p *parser) product() algebra.Expr {
	defer p.endChain(p.beginChain())
	for left := p.unary(); ; p.sink() {
		switch {
		case p.accept("*"):
			left = call(algebra.Multiply, left, p.unary())
		case p.accept("/"):
			left = call(algebra.Divide, left, p.unary())
		default:
			return left
		}
	}
}

func (p *parser) unary() algebra.Expr {
	for _, f := range [...]algebra.Func{algebra.Not, algebra.UnaryPlus, algebra.UnaryMinus} {
		if p.accept(f.String()) {
			return call(f, p.primary())
		}
	}
	return p.primary()
}

func (p *parser) primary() algebra.Expr {
	switch {
	case p.token.kind == tokenVar:
		return p.expressionVar()
	case p.at("("):
		return p.bracketed()
	case p.atIRI():
		iri := p.iri()
		if p.at("(") {
			return namedCall(iri, p.arguments())
		}
		return &algebra.Constant{Term: rdf.NewIRI(iri)}
	case p.token.kind == tokenWord && !p.atKeyword("true") && !p.atKeyword("false"):
		return p.builtin()
	}
	return &algebra.Constant{Term: p.constant("an expression")}
}

func (p *parser) expressionVar() algebra.Var {
	start, v := p.placedVariable()
	if p.aggregation != nil {
		p.aggregation.uses = append(p.aggregation.uses, use{v, start})
	}
	return v
}

func (p *parser) bracketed() algebra.Expr {
	p.expect("(")
	e := p.expression()
	p.expect(")")
	return e
}

// arguments appends a list in parentheses to args.
func (p *parser) arguments(args ...algebra.Expr) []algebra.Expr {
	if p.expect("("); p.accept(")") {
		return args
	}
	if p.atKeyword("DISTINCT") {
		p.failAt(p.token.start, "only the built-in aggregates take DISTINCT")
	}
	for args = append(args, p.expression()); !p.accept(")"); args = append(args, p.expression()) {
		if !p.accept(",") {
			p.expected(`"," or ")"`)
		}
	}
	return args
}

func (p *parser) atConstraint() bool {
	if p.token.kind != tokenWord {
		return p.at("(") || p.atIRI()
	}
	_, isFunction := functions[strings.ToUpper(p.token.value)]
	_, isAggregate := p.atAggregate()
	return isFunction || isAggregate || p.atKeyword("EXISTS") || p.atKeyword("NOT")
}

// constraint is an expression in parentheses, or a call.
func (p *parser) constraint() algebra.Expr {
	if !p.atConstraint() {
		p.expected(`"(" or a function`)
	}
	named := p.atIRI()
	e := p.primary()
	if _, bare := e.(*algebra.Constant); named && bare {
		p.expected(`"("`)
	}
	return e
}

func (p *parser) builtin() algebra.Expr {
	if p.atKeyword("NOT") || p.atKeyword("EXISTS") {
		negated := p.acceptKeyword("NOT")
		p.expectKeyword("EXISTS")
		return &algebra.Exists{Pattern: p.groupPattern(), Negated: negated}
	}
	if f, ok := p.atAggregate(); ok {
		return p.aggregate(f)
	}
	f, ok := functions[strings.ToUpper(p.token.value)]
	if !ok {
		if strings.HasPrefix(p.text[p.skipSpace(p.token.end):], "(") {
			p.failAt(p.token.start, "there is no function %.40s", p.token.value)
		}
		p.expected("an expression")
	}
	name := p.next()
	if f == algebra.Bound {
		p.expect("(")
		v := p.expressionVar()
		p.expect(")")
		return call(f, v)
	}
	c := &algebra.Call{Func: f, Args: p.arguments()}
	if least, most := f.Arity(); len(c.Args) < least || len(c.Args) > most {
		count := strconv.Itoa(least)
		if most > least {
			count += " or " + strconv.Itoa(most)
		}
		p.failAt(name.start, "%s takes %s argument(s), not %d", name.value, count, len(c.Args))
	}
	if f == algebra.IRI {
		c.IRI = p.base
	}
	return c
}
