package syntax

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (p *parser) parenthesizedQuery() *Select {
	p.expect("(")
	q := p.query()
	p.expect(")")
	return q
}

func (p *parser) query() *Select {
	defer p.leave(p.enter())
	at, outerLock := p.at(), p.rowLock
	p.rowLock = RowLock{}
	with := p.with()
	q := p.setOperation(false)
	if with != nil {
		if q.With != nil {
			failSyntax(at.Pos(), "multiple WITH clauses not allowed")
		}
		q.With = with
	}
	if keys := p.orderBy(); keys != nil {
		if q.OrderBy != nil {
			failSyntax(keys[0].Expr.Pos(), "multiple ORDER BY clauses not allowed")
		}
		q.OrderBy = keys
	}
	p.locking(q)
	p.limits(q)
	p.locking(q)
	q.RowLock, p.rowLock = p.rowLock, outerLock.with(p.rowLock)
	return q
}

// setOperation parses a chain of INTERSECT or, around those, of UNION and EXCEPT.
func (p *parser) setOperation(intersect bool) *Select {
	defer p.leave(p.enter())
	words, operand := []string{"union", "except"}, func() *Select { return p.setOperation(true) }
	if intersect {
		words, operand = []string{"intersect"}, p.queryOperand
	}
	left := operand()
	var chain *SetOp
	for p.tok().isAny(words...) {
		kind := SetOpKind(strings.ToUpper(p.next().text))
		all := p.acceptAny("all", "distinct") == "all"
		if chain == nil || chain.Kind != kind || chain.All != all {
			p.wrap()
			chain = &SetOp{kind, all, []*Select{left}}
			left = &Select{At: left.At, Body: chain}
		}
		chain.Args = append(chain.Args, operand())
	}
	return left
}

func (p *parser) queryOperand() *Select {
	at := p.at()
	switch {
	case p.sees("("):
		return p.parenthesizedQuery()
	case p.accept("values"):
		return &Select{At: at, Body: &Values{list(p, func() []Expr { return parenthesized(p, p.expr) })}}
	case p.accept("table"):
		star := Target{Expr: &ColumnRef{At: at, Star: true}}
		return &Select{At: at, Body: &SimpleSelect{Targets: []Target{star}, From: []TableExpr{p.relation()}}}
	case p.tok().isAny("insert", "update", "delete", "merge"):
		fail(sqlerr.FeatureNotSupported, at.Pos(), "%s inside another statement is not supported", strings.ToUpper(p.tok().text))
	}
	p.expect("select")
	return &Select{At: at, Body: p.simpleSelect()}
}

func (p *parser) simpleSelect() *SimpleSelect {
	s := &SimpleSelect{}
	if p.acceptAny("all", "distinct") == "distinct" {
		if s.Distinct = !p.accept("on"); !s.Distinct {
			s.DistinctOn = parenthesized(p, p.expr)
		}
	}
	empty := p.atStatementEnd() || p.tok().isAny(")", "from", "into", "where", "group", "having", "window",
		"union", "intersect", "except", "order", "limit", "offset", "fetch", "for")
	if !empty || s.Distinct || s.DistinctOn != nil {
		s.Targets = list(p, p.target)
	}
	if p.sees("into") {
		fail(sqlerr.FeatureNotSupported, p.at().Pos(), "SELECT INTO is not supported")
	}
	if p.accept("from") {
		s.From = list(p, p.tableExpr)
	}
	if p.accept("where") {
		s.Where = p.expr()
	}
	if p.accept("group") {
		p.expect("by")
		s.GroupDistinct = p.acceptAny("all", "distinct") == "distinct"
		s.GroupBy = list(p, p.groupItem)
	}
	if p.accept("having") {
		s.Having = p.expr()
	}
	if p.accept("window") {
		s.Windows = list(p, p.windowDefinition)
	}
	return s
}

func (p *parser) target() Target {
	if at := p.at(); p.accept("*") {
		return Target{Expr: &ColumnRef{At: at, Star: true}}
	}
	target := Target{Expr: p.expr()}
	if t := p.tok(); t.kind == quotedToken || t.kind == wordToken && !needsAS[t.text] || p.accept("as") {
		target.Alias = p.label().Name
	}
	return target
}

func (p *parser) windowDefinition() *WindowSpec {
	name := p.ident().Name
	p.expect("as")
	spec := p.windowSpec()
	spec.Name = name
	return spec
}

func (p *parser) groupItem() Expr {
	defer p.leave(p.enter())
	switch at := p.at(); {
	case p.accept("(", ")"):
		return &GroupingSet{At: at, Kind: EmptySet}
	case p.sees("rollup", "("):
		p.next()
		return &GroupingSet{at, Rollup, parenthesized(p, p.expr)}
	case p.sees("cube", "("):
		p.next()
		return &GroupingSet{at, Cube, parenthesized(p, p.expr)}
	case p.accept("grouping", "sets"):
		return &GroupingSet{at, Sets, parenthesized(p, p.groupItem)}
	}
	return p.expr()
}

func (p *parser) orderBy() []SortKey {
	if !p.accept("order") {
		return nil
	}
	p.expect("by")
	return list(p, p.sortKey)
}

func (p *parser) sortKey() SortKey {
	key := SortKey{Expr: p.expr()}
	switch p.acceptAny("asc", "desc", "using") {
	case "desc":
		key.Desc = true
	case "using":
		pos := p.at().Pos()
		op := p.operatorName()
		if op != "<" && op != ">" && op != "~<~" && op != "~>~" {
			fail(sqlerr.WrongObjectType, pos, "operator %s is not a valid ordering operator", op)
		}
		key.Desc = strings.Contains(op, ">")
	}
	key.NullsFirst = key.Desc
	if p.accept("nulls", "first") {
		key.NullsFirst = true
	} else if p.accept("nulls", "last") {
		key.NullsFirst = false
	}
	return key
}

func (p *parser) limits(q *Select) {
	set := func(field *Expr, clause string, e Expr) {
		if *field != nil {
			failSyntax(e.Pos(), "multiple %s clauses not allowed", clause)
		}
		*field = e
	}
	var hasLimit, hasOffset bool
	for {
		switch at := p.at(); {
		case !hasLimit && p.accept("limit"):
			hasLimit = true
			set(&q.Limit, "LIMIT", p.limitCount(at))
		case !hasLimit && p.accept("fetch"):
			hasLimit = true
			set(&q.Limit, "LIMIT", p.fetchFirst(q))
		case !hasOffset && p.accept("offset"):
			hasOffset = true
			set(&q.Offset, "OFFSET", p.expr())
			p.acceptAny("row", "rows")
		default:
			return
		}
	}
}

func (p *parser) limitCount(limitAt At) Expr {
	if at := p.at(); p.accept("all") {
		return &Literal{At: at, Kind: NullLiteral}
	}
	count := p.expr()
	if p.sees(",") {
		failSyntax(limitAt.Pos(), "LIMIT #,# syntax is not supported")
	}
	return count
}

func (p *parser) fetchFirst(q *Select) Expr {
	p.expectAny("first", "next")
	var count Expr = &Literal{At: p.at(), Kind: IntegerLiteral, Text: "1"}
	if !p.tok().isAny("row", "rows") {
		count = p.prefixed(true)
	}
	p.expectAny("row", "rows")
	if p.expectAny("only", "with") == "with" {
		p.expect("ties")
		if q.OrderBy == nil {
			failSyntax(-1, "WITH TIES cannot be specified without ORDER BY clause")
		}
		q.WithTies = true
	}
	return count
}

func (p *parser) with() *With {
	if !p.accept("with") {
		return nil
	}
	recursive := !p.peek(1).isAny("as", "(") && p.accept("recursive")
	return &With{recursive, list(p, p.commonTable)}
}

func (p *parser) commonTable() *CommonTable {
	table := &CommonTable{Name: p.ident()}
	table.Columns = p.optionalIdents()
	p.expect("as")
	if p.accept("materialized") {
		table.Materialized = MaterializeAlways
	} else if p.accept("not") {
		p.expect("materialized")
		table.Materialized = MaterializeNever
	}
	if p.expect("("); p.seesChange() {
		table.Query = &Select{At: p.at(), Body: p.nestedChange()}
	} else {
		table.Query = p.query()
	}
	p.expect(")")
	if at := p.at(); p.accept("search") {
		search := &Search{At: at, BreadthFirst: p.expectAny("depth", "breadth") == "breadth"}
		p.expect("first", "by")
		search.Columns = list(p, p.ident)
		p.expect("set")
		search.Sequence = p.ident()
		table.Search = search
	}
	if at := p.at(); p.accept("cycle") {
		table.Cycle = p.cycle(at)
	}
	return table
}

func (p *parser) cycle(at At) *Cycle {
	cycle := &Cycle{
		At:      at,
		Columns: list(p, p.ident),
		Value:   &Literal{At: at, Kind: BoolLiteral, Text: "true"},
		Default: &Literal{At: at, Kind: BoolLiteral, Text: "false"},
	}
	p.expect("set")
	cycle.Mark = p.ident()
	if p.accept("to") {
		cycle.Value = p.primary()
		p.expect("default")
		cycle.Default = p.primary()
	}
	p.expect("using")
	cycle.Path = p.ident()
	return cycle
}
