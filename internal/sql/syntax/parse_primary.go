package syntax

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// maxParams is the most parameters that the wire protocol can carry.
const maxParams = 65535

func (p *parser) primary() Expr {
	at := p.at()
	switch t := p.tok(); t.kind {
	case integerToken:
		return &Literal{At: at, Kind: IntegerLiteral, Text: p.next().text}
	case decimalToken:
		return &Literal{At: at, Kind: DecimalLiteral, Text: p.next().text}
	case bitsToken:
		return &Literal{At: at, Kind: BitLiteral, Text: p.next().text}
	case stringToken:
		return p.stringConstant()
	case paramToken:
		n, err := strconv.Atoi(p.next().text)
		if err != nil || n < 1 || n > maxParams {
			fail(sqlerr.UndefinedParameter, at.Pos(), "there is no parameter $%s", excerpt(t.text))
		}
		p.params = max(p.params, n)
		return p.indirection(&Param{at, n})
	case wordToken:
		if t.class != anyName || t.text == "double" {
			if e := p.keywordForm(); e != nil {
				return e
			}
		}
		return p.named()
	case quotedToken:
		return p.named()
	}
	if p.tok().opensQuery {
		return p.indirection(&SubqueryExpr{At: at, Query: p.parenthesizedQuery()})
	}
	fields := parenthesized(p, p.expr)
	if len(fields) == 1 {
		return p.indirection(fields[0])
	}
	return p.overlaps(&RowExpr{At: at, Fields: fields})
}

func (p *parser) stringConstant() *Literal {
	t := p.expectKind(stringToken)
	verbatim := strings.HasPrefix(p.src[t.link:], t.text)
	return &Literal{At(t.start), StringLiteral, t.text, t.link, verbatim}
}

// overlaps parses the OVERLAPS that may follow a row.
func (p *parser) overlaps(left *RowExpr) Expr {
	at := p.at()
	if !p.accept("overlaps") {
		return left
	}
	rightAt := p.at()
	p.accept("row")
	right := parenthesized(p, p.expr)
	if len(left.Fields) != 2 {
		failSyntax(left.Pos(), "wrong number of parameters on left side of OVERLAPS expression")
	}
	if len(right) != 2 {
		failSyntax(rightAt.Pos(), "wrong number of parameters on right side of OVERLAPS expression")
	}
	return systemCall(at, "overlaps", left.Fields[0], left.Fields[1], right[0], right[1])
}

// indirection parses the subscripts and field selections after e.
func (p *parser) indirection(e Expr) Expr {
	for {
		at := At(e.Pos())
		switch {
		case p.accept(".", "*"):
			return &FieldSelect{At: at, Arg: e, Star: true}
		case p.accept("."):
			e = &FieldSelect{At: at, Arg: e, Field: p.label()}
		case p.sees("["):
			subscript := &Subscript{At: at, Arg: e}
			for p.accept("[") {
				subscript.Indexes = append(subscript.Indexes, p.subscriptIndex())
			}
			e = subscript
		default:
			return e
		}
		p.wrap()
	}
}

func (p *parser) subscriptIndex() Index {
	var index Index
	if !p.sees(":") {
		index.Upper = p.expr()
	}
	if p.accept(":") {
		index = Index{Lower: index.Upper, Slice: true}
		if !p.sees("]") {
			index.Upper = p.expr()
		}
	}
	p.expect("]")
	return index
}

// named parses what starts with a name: a column, a call or a typed constant.
func (p *parser) named() Expr {
	first := p.tok()
	parts := []Ident{p.identIf(first.isUnreserved())}
	if first.isColumnName() {
		parts = p.dotted(parts[0])
	}
	at, callable := parts[0].At, len(parts) > 1 || first.isFunctionName()
	switch t := p.tok(); {
	case callable && t.kind == stringToken:
		return &CastExpr{at, p.stringConstant(), TypeName{Name: nameOf(parts)}}
	case callable && t.is("(") && p.tokens[min(t.link+1, len(p.tokens)-1)].kind == stringToken && p.peek(1).kind == integerToken:
		typ := TypeName{Name: nameOf(parts), Modifiers: p.modifiers()}
		return &CastExpr{at, p.stringConstant(), typ}
	case callable && t.is("("):
		return p.call(nameOf(parts))
	case !first.isColumnName():
		p.unexpected()
	case p.accept(".", "*"):
		return &ColumnRef{at, parts, true}
	}
	return p.indirection(&ColumnRef{At: at, Parts: parts})
}

// keywordForm parses an expression that starts with a keyword, or returns nil if
// the keyword serves as a name here.
func (p *parser) keywordForm() Expr {
	at, word := p.at(), p.tok().text
	switch word {
	case "null":
		p.next()
		return &Literal{At: at, Kind: NullLiteral}
	case "true", "false":
		return &Literal{At: at, Kind: BoolLiteral, Text: p.next().text}
	case "case":
		return p.caseExpr()
	case "array":
		p.next()
		if p.sees("(") {
			return &SubqueryExpr{At: at, Kind: ArraySubquery, Query: p.parenthesizedQuery()}
		}
		return p.arrayElements(at)
	case "default":
		p.next()
		return &DefaultExpr{at}
	case "current_schema", "current_date", "current_user", "current_role", "current_catalog", "session_user", "user":
		if word == "current_schema" && p.peek(1).is("(") {
			return nil
		}
		return &KeywordExpr{at, p.next().text, -1}
	case "current_time", "current_timestamp", "localtime", "localtimestamp":
		e := &KeywordExpr{at, p.next().text, -1}
		if precision := p.length(); precision != nil {
			e.Precision = precision[0]
		}
		return e
	case "collation":
		if p.accept("collation", "for") {
			return systemCall(at, "pg_collation_for", p.parenthesizedExpr())
		}
	}
	if p.peek(1).is("(") {
		if e := p.specialCall(at, word); e != nil {
			return e
		}
	}
	return p.typedConstant()
}

// typedConstant parses a constant after one of the standard's type names.
func (p *parser) typedConstant() Expr {
	at, next := p.at(), p.peek(1)
	if next.kind != stringToken && !next.isAny("(", "precision", "varying", "character", "char") &&
		(!next.isAny("with", "without") || !p.peek(2).is("time")) {
		return nil
	}
	if p.sees("interval") && next.kind == stringToken {
		p.next()
		text := p.stringConstant()
		return &CastExpr{at, text, TypeName{Name: systemName(at, "interval"), Modifiers: p.intervalFields()}}
	}
	typ, ok := p.standardType(false)
	if !ok {
		return nil
	}
	return &CastExpr{at, p.stringConstant(), typ}
}

func (p *parser) caseExpr() Expr {
	e := &CaseExpr{At: p.at()}
	p.next()
	if !p.sees("when") {
		e.Arg = p.expr()
	}
	for len(e.Whens) == 0 || p.sees("when") {
		when := When{At: p.at()}
		p.expect("when")
		when.Condition = p.expr()
		p.expect("then")
		when.Result = p.expr()
		e.Whens = append(e.Whens, when)
	}
	if p.accept("else") {
		e.Else = p.expr()
	}
	p.expect("end")
	return e
}

func (p *parser) arrayElements(at At) Expr {
	defer p.leave(p.enter())
	e := &ArrayExpr{At: at}
	p.expect("[")
	switch {
	case p.sees("["):
		e.Elements = list(p, func() Expr { return p.arrayElements(p.at()) })
	case !p.sees("]"):
		e.Elements = list(p, p.expr)
	}
	p.expect("]")
	return e
}
