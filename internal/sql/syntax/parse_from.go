package syntax

// tableExpr parses a FROM item with the joins that follow it.
func (p *parser) tableExpr() TableExpr {
	defer p.leave(p.enter())
	left := p.tablePrimary()
	for p.tok().isAny("join", "inner", "left", "right", "full", "cross", "natural") {
		p.wrap()
		left = p.join(left)
	}
	return left
}

func (p *parser) join(left TableExpr) *Join {
	join := &Join{At: p.at(), Left: left}
	if p.accept("cross") {
		p.expect("join")
		join.Right = p.tablePrimary()
		return join
	}
	join.Natural = p.accept("natural")
	switch p.acceptAny("inner", "left", "right", "full") {
	case "left":
		join.Kind = LeftJoin
	case "right":
		join.Kind = RightJoin
	case "full":
		join.Kind = FullJoin
	}
	if join.Kind != InnerJoin {
		p.accept("outer")
	}
	p.expect("join")
	if join.Natural {
		join.Right = p.tablePrimary()
		return join
	}
	// Joins before this one's condition nest to the right.
	join.Right = p.tableExpr()
	if p.expectAny("on", "using") == "on" {
		join.On = p.expr()
		return join
	}
	join.Using = parenthesized(p, p.ident)
	if p.accept("as") {
		join.UsingAlias = p.ident().Name
	}
	return join
}

func (p *parser) tablePrimary() TableExpr {
	lateral := p.accept("lateral")
	switch at := p.at(); {
	case p.tok().opensQuery:
		derived := &DerivedTable{At: at, Lateral: lateral, Query: p.parenthesizedQuery()}
		if derived.Alias = p.alias(false); derived.Alias.Name == "" {
			if _, ok := derived.Query.Body.(*Values); ok {
				failSyntax(at.Pos(), "VALUES in FROM must have an alias")
			}
			failSyntax(at.Pos(), "subquery in FROM must have an alias")
		}
		return derived
	case lateral || p.seesFunction():
		return p.functionTable()
	case p.accept("("):
		join, ok := p.tableExpr().(*Join)
		if !ok || join.Alias.Name != "" {
			p.unexpected()
		}
		p.expect(")")
		join.Alias = p.alias(false)
		return join
	}
	table := p.relation()
	table.Alias = p.alias(false)
	if p.accept("tablesample") {
		table.Sample = &Sample{Method: p.qualifiedName()}
		table.Sample.Args = parenthesized(p, p.expr)
		if p.accept("repeatable") {
			table.Sample.Seed = p.parenthesizedExpr()
		}
	}
	return table
}

func (p *parser) relation() *TableRef {
	only := p.accept("only")
	enclosed := only && p.accept("(")
	name := p.qualifiedName()
	if enclosed {
		p.expect(")")
	} else if !only {
		p.accept("*")
	}
	return &TableRef{At: name.At, Name: name}
}

var keywordFunctions = wordSet(`current_date current_time current_timestamp localtime localtimestamp
	current_user current_role current_catalog current_schema session_user user`)

func (p *parser) seesFunction() bool {
	t := p.tok()
	if t.kind == wordToken && keywordFunctions[t.text] || p.sees("rows", "from") {
		return true
	}
	after := 1
	for p.peek(after).is(".") {
		after += 2
	}
	return (t.isUnreserved() || t.is("cast")) && p.peek(after).is("(")
}

func (p *parser) functionTable() *FunctionTable {
	table := &FunctionTable{At: p.at()}
	if p.accept("rows", "from") {
		table.Functions = parenthesized(p, func() TableFunction {
			item := TableFunction{Call: p.tableFunction()}
			if p.accept("as") {
				item.Columns = p.columnDefs(true)
			}
			return item
		})
	} else {
		table.Functions = []TableFunction{{Call: p.tableFunction()}}
	}
	table.Ordinality = p.accept("with", "ordinality")
	if p.sees("as", "(") {
		p.next()
		table.Alias.Columns = p.columnDefs(true)
	} else {
		table.Alias = p.alias(true)
	}
	return table
}

func (p *parser) tableFunction() Expr {
	if !p.seesFunction() {
		p.qualifiedName()
		p.unexpected()
	}
	e := p.primary()
	if call, ok := e.(*FuncCall); ok && (call.Over != nil || call.Filter != nil || call.WithinGroup) {
		failSyntax(call.Pos(), "a function in FROM takes no OVER, FILTER or WITHIN GROUP clause")
	}
	return e
}

// alias parses an optional alias. Only a function's columns may have types.
func (p *parser) alias(allowTypes bool) Alias {
	if !p.accept("as") && !p.tok().isColumnName() {
		return Alias{}
	}
	alias := Alias{Name: p.ident().Name}
	if p.sees("(") {
		alias.Columns = p.columnDefs(allowTypes && !p.peek(2).isAny(",", ")"))
	}
	return alias
}

func (p *parser) columnDefs(typed bool) []ColumnDef {
	return parenthesized(p, func() ColumnDef {
		column := ColumnDef{Ident: p.ident()}
		if typed {
			column.Type = new(p.typeName())
			if p.accept("collate") {
				p.qualifiedName()
			}
		}
		return column
	})
}
