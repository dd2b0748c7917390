package syntax

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// call parses the arguments of a function and the clauses after them.
func (p *parser) call(name Name) *FuncCall {
	call := &FuncCall{At: name.At, Name: name}
	p.expect("(")
	switch {
	case p.accept("*"):
		call.Star = true
	case !p.sees(")"):
		call.Distinct = p.acceptAny("all", "distinct") == "distinct"
		for more := true; more; more = !call.Variadic && p.accept(",") {
			call.Variadic = p.accept("variadic")
			call.Args = append(call.Args, p.argument())
		}
		call.OrderBy = p.orderBy()
	}
	p.expect(")")
	if p.sees("within") {
		p.withinGroup(call)
	}
	if p.accept("filter") {
		p.expect("(", "where")
		call.Filter = p.expr()
		p.expect(")")
	}
	if p.accept("over") {
		if p.sees("(") {
			call.Over = p.windowSpec()
		} else {
			base := p.ident()
			call.Over = &WindowSpec{At: base.At, Base: base.Name, Reference: true}
		}
	}
	return call
}

func (p *parser) argument() Argument {
	var arg Argument
	if p.tok().isFunctionName() && p.peek(1).isAny("=>", ":=") {
		arg.Name = p.label()
		p.next()
	}
	arg.Value = p.expr()
	return arg
}

func (p *parser) withinGroup(call *FuncCall) {
	pos := p.at().Pos()
	p.expect("within", "group", "(", "order", "by")
	keys := list(p, p.sortKey)
	p.expect(")")
	switch {
	case call.OrderBy != nil:
		failSyntax(pos, "cannot use multiple ORDER BY clauses with WITHIN GROUP")
	case call.Distinct:
		failSyntax(pos, "cannot use DISTINCT with WITHIN GROUP")
	case call.Variadic:
		failSyntax(pos, "cannot use VARIADIC with WITHIN GROUP")
	}
	call.OrderBy, call.WithinGroup = keys, true
}

// specialCall parses word(…) if the standard gives it a syntax of its own.
func (p *parser) specialCall(at At, word string) Expr {
	var inside func(At) Expr
	switch word {
	case "exists":
		p.next()
		return &SubqueryExpr{At: at, Kind: ExistsSubquery, Query: p.parenthesizedQuery()}
	case "row":
		p.next()
		row := &RowExpr{At: at, Explicit: true}
		if !p.accept("(", ")") {
			row.Fields = parenthesized(p, p.expr)
		}
		return p.overlaps(row)
	case "coalesce", "greatest", "least", "grouping":
		p.next()
		return &FormExpr{at, Form(word), parenthesized(p, p.expr)}
	case "nullif":
		inside = p.nullIf
	case "cast", "treat":
		inside = p.cast
	case "extract":
		inside = p.extract
	case "position":
		inside = p.position
	case "substring":
		inside = p.substring
	case "overlay":
		inside = p.overlay
	case "trim":
		inside = p.trim
	case "normalize":
		inside = p.normalize
	default:
		if strings.HasPrefix(word, "xml") {
			fail(sqlerr.FeatureNotSupported, at.Pos(), "XML is not supported")
		}
		return nil
	}
	p.expect(word, "(")
	e := inside(at)
	p.expect(")")
	return e
}

func (p *parser) nullIf(at At) Expr {
	first := p.expr()
	p.expect(",")
	return &FormExpr{at, NullIf, []Expr{first, p.expr()}}
}

func (p *parser) cast(at At) Expr {
	arg := p.expr()
	p.expect("as")
	return &CastExpr{at, arg, p.typeName()}
}

func (p *parser) extract(at At) Expr {
	if t := p.tok(); t.kind != stringToken && (!t.isLabel() || t.class != anyName) {
		p.unexpected()
	}
	field := stringLiteral(p.at(), p.tok().text)
	p.next()
	p.expect("from")
	return systemCall(at, "extract", field, p.expr())
}

func (p *parser) position(at At) Expr {
	needle := p.restrictedExpr()
	p.expect("in")
	return systemCall(at, "position", p.restrictedExpr(), needle)
}

func (p *parser) substring(at At) Expr {
	if p.sees(")") {
		return systemCall(at, "substring")
	}
	args := []Expr{p.expr()}
	switch p.acceptAny("from", "for", "similar", ",") {
	case "from":
		args = append(args, p.expr())
		if p.accept("for") {
			args = append(args, p.expr())
		}
	case "for":
		length := p.expr()
		if p.accept("from") {
			args = append(args, p.expr(), length)
		} else {
			one := &Literal{At: at, Kind: IntegerLiteral, Text: "1"}
			args = append(args, one, &CastExpr{at, length, TypeName{Name: systemName(at, "int4")}})
		}
	case "similar":
		args = append(args, p.expr())
		p.expect("escape")
		args = append(args, p.expr())
	case ",":
		args = append(args, list(p, p.expr)...)
	}
	return systemCall(at, "substring", args...)
}

func (p *parser) overlay(at At) Expr {
	args := list(p, p.expr)
	if len(args) == 1 && p.accept("placing") {
		args = append(args, p.expr())
		p.expect("from")
		args = append(args, p.expr())
		if p.accept("for") {
			args = append(args, p.expr())
		}
	}
	return systemCall(at, "overlay", args...)
}

func (p *parser) trim(at At) Expr {
	name := "btrim"
	switch p.acceptAny("both", "leading", "trailing") {
	case "leading":
		name = "ltrim"
	case "trailing":
		name = "rtrim"
	}
	plain := p.accept("from")
	args := list(p, p.expr)
	if !plain && len(args) == 1 && p.accept("from") {
		args = append(list(p, p.expr), args[0])
	}
	return systemCall(at, name, args...)
}

func (p *parser) normalize(at At) Expr {
	args := []Expr{p.expr()}
	if p.accept(",") {
		args = append(args, p.normalForm())
	}
	return systemCall(at, "normalize", args...)
}

func (p *parser) windowSpec() *WindowSpec {
	spec := &WindowSpec{At: p.at()}
	p.expect("(")
	if t := p.tok(); t.isColumnName() && !t.isAny("partition", "range", "rows", "groups") {
		spec.Base = p.ident().Name
	}
	if p.accept("partition") {
		p.expect("by")
		spec.PartitionBy = list(p, p.expr)
	}
	spec.OrderBy = p.orderBy()
	for mode, word := range []string{RangeFrame: "range", RowsFrame: "rows", GroupsFrame: "groups"} {
		if p.accept(word) {
			spec.Frame = p.frame(FrameMode(mode))
			break
		}
	}
	p.expect(")")
	return spec
}

func (p *parser) frame(mode FrameMode) *Frame {
	frame := &Frame{Mode: mode, End: Bound{Kind: CurrentRow}}
	between := p.accept("between")
	startAt, endAt := p.at(), p.at()
	frame.Start = p.bound()
	if between {
		p.expect("and")
		endAt = p.at()
		frame.End = p.bound()
	}
	switch start, end := frame.Start.Kind, frame.End.Kind; {
	case start == UnboundedFollowing:
		fail(sqlerr.WindowingError, startAt.Pos(), "frame start cannot be UNBOUNDED FOLLOWING")
	case end == UnboundedPreceding:
		fail(sqlerr.WindowingError, endAt.Pos(), "frame end cannot be UNBOUNDED PRECEDING")
	case start == OffsetFollowing && !between:
		fail(sqlerr.WindowingError, endAt.Pos(), "frame starting from following row cannot end with current row")
	case start == CurrentRow && end < start:
		fail(sqlerr.WindowingError, endAt.Pos(), "frame starting from current row cannot have preceding rows")
	case end < start:
		fail(sqlerr.WindowingError, endAt.Pos(), "frame starting from following row cannot have preceding rows")
	}
	if p.accept("exclude") {
		switch p.expectAny("current", "group", "ties", "no") {
		case "current":
			p.expect("row")
			frame.Exclude = ExcludeCurrentRow
		case "group":
			frame.Exclude = ExcludeGroup
		case "ties":
			frame.Exclude = ExcludeTies
		default:
			p.expect("others")
		}
	}
	return frame
}

func (p *parser) bound() Bound {
	switch {
	case p.accept("unbounded", "preceding"):
		return Bound{Kind: UnboundedPreceding}
	case p.accept("unbounded", "following"):
		return Bound{Kind: UnboundedFollowing}
	case p.accept("current", "row"):
		return Bound{Kind: CurrentRow}
	}
	offset := p.expr()
	if p.expectAny("preceding", "following") == "preceding" {
		return Bound{OffsetPreceding, offset}
	}
	return Bound{OffsetFollowing, offset}
}
