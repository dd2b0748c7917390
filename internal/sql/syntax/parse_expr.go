package syntax

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// precedence is how tightly an operator binds.
type precedence uint8

const (
	notOperator precedence = iota
	precOr
	precAnd
	precNot
	precIs
	precCompare
	precLike // and BETWEEN, IN
	precOther
	precAdd
	precMultiply
	precPower
	precTimeZone
	precCollate
	precSign
	precCast
)

func (p *parser) expr() Expr { return p.exprAbove(notOperator, false) }

// restrictedExpr parses an expression without AND, NOT, IN, LIKE and the other
// operators whose keywords may also end it, as in BETWEEN and POSITION.
func (p *parser) restrictedExpr() Expr { return p.exprAbove(notOperator, true) }

// exprAbove parses an expression whose operators bind more tightly than floor.
func (p *parser) exprAbove(floor precedence, restricted bool) Expr {
	defer p.leave(p.enter())
	left := p.prefixed(restricted)
	for {
		prec := p.infix(restricted)
		if prec <= floor {
			return left
		}
		p.wrap()
		left = p.applyInfix(left, prec, restricted)
	}
}

// operand parses the right operand of an operator, and refuses a second operator
// of the same level where those do not associate.
func (p *parser) operand(prec precedence, restricted bool) Expr {
	right := p.exprAbove(prec, restricted)
	if precIs <= prec && prec <= precLike && p.infix(restricted) == prec {
		p.unexpected()
	}
	return right
}

// infix returns the precedence of the operator that comes next.
func (p *parser) infix(restricted bool) precedence {
	switch t := p.tok(); t.kind {
	case operatorToken:
		return precOther
	case symbolToken:
		return symbolPrecedence(t.text)
	case wordToken:
		switch {
		case p.sees("operator", "("):
			return precOther
		case p.sees("is", "distinct"), p.sees("is", "not", "distinct"):
			return precIs
		case !restricted:
			return p.keywordPrecedence()
		}
	}
	return notOperator
}

func symbolPrecedence(symbol string) precedence {
	switch symbol {
	case "<", ">", "=", "<=", ">=", "<>":
		return precCompare
	case "+", "-":
		return precAdd
	case "*", "/", "%":
		return precMultiply
	case "^":
		return precPower
	case "::":
		return precCast
	}
	return notOperator
}

func (p *parser) keywordPrecedence() precedence {
	word, next := p.tok().text, p.peek(1)
	// Before these, a keyword can only be a column's label.
	if !needsAS[word] && next.isAny(",", "from") {
		return notOperator
	}
	switch word {
	case "or":
		return precOr
	case "and":
		return precAnd
	case "is", "isnull", "notnull":
		return precIs
	case "between", "in", "like", "ilike":
		return precLike
	case "similar":
		if next.is("to") {
			return precLike
		}
	case "not":
		if next.isAny("between", "in", "like", "ilike", "similar") {
			return precLike
		}
	case "at":
		if next.is("time") {
			return precTimeZone
		}
	case "collate":
		return precCollate
	}
	return notOperator
}

func (p *parser) prefixed(restricted bool) Expr {
	at := p.at()
	switch t := p.tok(); {
	case t.is("not") && !restricted:
		p.next()
		return &BoolExpr{at, Not, []Expr{p.exprAbove(precNot, false)}}
	case t.is("-"), t.is("+"):
		p.next()
		arg := p.exprAbove(precSign, restricted)
		if n, ok := arg.(*Literal); ok && t.text == "-" && (n.Kind == IntegerLiteral || n.Kind == DecimalLiteral) {
			digits, negative := strings.CutPrefix(n.Text, "-")
			if !negative {
				digits = "-" + digits
			}
			return &Literal{At: at, Kind: n.Kind, Text: digits}
		}
		return &OpExpr{At: at, Op: t.text, Right: arg}
	case t.kind == operatorToken, p.sees("operator", "("):
		op := p.operatorName()
		return &OpExpr{At: at, Op: op, Right: p.exprAbove(precOther, restricted)}
	}
	return p.primary()
}

// operatorName parses an operator, perhaps written OPERATOR(schema.op).
func (p *parser) operatorName() string {
	if !p.accept("operator", "(") {
		return p.operatorSymbol()
	}
	var path []Ident
	for p.tok().isColumnName() {
		path = append(path, p.ident())
		p.expect(".")
	}
	op := p.operatorSymbol()
	p.expect(")")
	if n := len(path); n > 0 && path[n-1].Name != "pg_catalog" {
		fail(sqlerr.UndefinedFunction, path[0].Pos(), "operator does not exist: %s.%s", JoinNames(path), op)
	}
	return op
}

func (p *parser) operatorSymbol() string {
	t := p.tok()
	if t.kind != operatorToken && (t.kind != symbolToken || t.text == "::" || symbolPrecedence(t.text) == notOperator) {
		p.unexpected()
	}
	return p.next().text
}

func (p *parser) applyInfix(left Expr, prec precedence, restricted bool) Expr {
	at := p.at()
	switch prec {
	case precOr, precAnd:
		chain, word := &BoolExpr{at, And, []Expr{left}}, p.tok().text
		if prec == precOr {
			chain.Op = Or
		}
		for p.accept(word) {
			chain.Args = append(chain.Args, p.exprAbove(prec, false))
		}
		return chain
	case precIs:
		return p.isTest(left, restricted)
	case precLike:
		return p.predicate(left)
	case precTimeZone:
		p.expect("at", "time", "zone")
		return systemCall(at, "timezone", p.exprAbove(prec, false), left)
	case precCollate:
		p.next()
		return &CollateExpr{at, left, p.qualifiedName()}
	case precCast:
		p.next()
		return &CastExpr{at, left, p.typeName()}
	}
	op := p.operatorName()
	if !restricted && p.seesQuantifier() {
		return p.quantified(at, op, left)
	}
	return &OpExpr{at, op, left, p.operand(prec, restricted)}
}

func (p *parser) seesQuantifier() bool { return p.tok().isAny("any", "some", "all") }

func (p *parser) quantified(at At, op string, left Expr) Expr {
	all := p.next().text == "all"
	if p.tok().opensQuery {
		kind := AnySubquery
		if all {
			kind = AllSubquery
		}
		return &SubqueryExpr{at, kind, left, op, p.parenthesizedQuery()}
	}
	return &QuantifiedExpr{at, op, left, p.parenthesizedExpr(), all}
}

func (p *parser) parenthesizedExpr() Expr {
	p.expect("(")
	e := p.expr()
	p.expect(")")
	return e
}

func (p *parser) isTest(arg Expr, restricted bool) Expr {
	at := p.at()
	if word := p.next().text; word != "is" {
		return &IsExpr{at, arg, IsNull, word == "notnull"}
	}
	not := p.accept("not")
	for test, word := range []string{IsNull: "null", IsTrue: "true", IsFalse: "false", IsUnknown: "unknown"} {
		if p.accept(word) {
			return &IsExpr{at, arg, Test(test), not}
		}
	}
	switch {
	case p.accept("distinct"):
		p.expect("from")
		return &DistinctExpr{at, arg, p.operand(precIs, restricted), not}
	case p.sees("document"):
		fail(sqlerr.FeatureNotSupported, at.Pos(), "XML is not supported")
	}
	args := []Expr{arg}
	if !p.sees("normalized") {
		args = append(args, p.normalForm())
	}
	p.expect("normalized")
	return negateIf(not, systemCall(at, "is_normalized", args...))
}

func (p *parser) normalForm() Expr {
	at := p.at()
	return stringLiteral(at, strings.ToUpper(p.expectAny("nfc", "nfd", "nfkc", "nfkd")))
}

func negateIf(not bool, e Expr) Expr {
	if not {
		return &BoolExpr{At(e.Pos()), Not, []Expr{e}}
	}
	return e
}

// predicate parses [NOT] BETWEEN, IN, LIKE, ILIKE or SIMILAR TO.
func (p *parser) predicate(arg Expr) Expr {
	at := p.at()
	not := p.accept("not")
	word := p.next().text
	switch word {
	case "between":
		between := &BetweenExpr{At: at, Arg: arg, Not: not}
		between.Symmetric = p.acceptAny("symmetric", "asymmetric") == "symmetric"
		between.Low = p.restrictedExpr()
		p.expect("and")
		between.High = p.operand(precLike, false)
		return between
	case "in":
		if p.tok().opensQuery {
			return negateIf(not, &SubqueryExpr{at, AnySubquery, arg, "=", p.parenthesizedQuery()})
		}
		return &InExpr{at, arg, parenthesized(p, p.expr), not}
	}
	op, escaper := "~~", "like_escape"
	switch word {
	case "ilike":
		op = "~~*"
	case "similar":
		p.expect("to")
		op, escaper = "~", "similar_to_escape"
	}
	if not {
		op = "!" + op
	}
	if word != "similar" && p.seesQuantifier() {
		return p.quantified(at, op, arg)
	}
	pattern := p.operand(precLike, false)
	if p.accept("escape") {
		pattern = systemCall(at, escaper, pattern, p.operand(precLike, false))
	} else if word == "similar" {
		pattern = systemCall(at, escaper, pattern)
	}
	return &OpExpr{at, op, arg, pattern}
}

func systemCall(at At, name string, args ...Expr) *FuncCall {
	call := &FuncCall{At: at, Name: systemName(at, name), Args: make([]Argument, len(args))}
	for i, arg := range args {
		call.Args[i].Value = arg
	}
	return call
}

func stringLiteral(at At, text string) *Literal {
	return &Literal{At: at, Kind: StringLiteral, Text: text, ContentAt: at.Pos()}
}
