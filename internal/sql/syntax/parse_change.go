package syntax

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

var changeWords = []string{"insert", "update", "delete"}

// seesChange looks past a WITH clause.
func (p *parser) seesChange() bool {
	if !p.sees("with") {
		return p.tok().isAny(changeWords...)
	}
	depth := 0
	for i := p.index; i < len(p.tokens)-1; i++ {
		switch t := &p.tokens[i]; {
		case t.is("("):
			depth++
		case t.is(")"):
			if depth--; depth < 0 {
				return false
			} else if depth == 0 && p.tokens[i+1].isAny(changeWords...) {
				return true
			}
		case depth == 0 && t.isAny("select", ";"):
			return false
		}
	}
	return false
}

func (p *parser) change() *Change {
	c := &Change{At: p.at(), With: p.with()}
	switch c.Command = strings.ToUpper(p.expectAny(changeWords...)); c.Command {
	case "INSERT":
		p.insert(c)
	case "UPDATE":
		c.Table, c.Set = p.changedTable(), p.assignments()
		p.changedRows(c, "from")
	default:
		p.expect("from")
		c.Table = p.changedTable()
		p.changedRows(c, "using")
	}
	if p.accept("returning") {
		c.Returning = list(p, p.target)
	}
	return c
}

func (p *parser) nestedChange() *Change {
	defer p.leave(p.enter())
	return p.change()
}

func (p *parser) changedTable() *TableRef {
	table := p.relation()
	if p.accept("as") || p.tok().isColumnName() && !p.sees("set") {
		table.Alias.Name = p.ident().Name
	}
	return table
}

func (p *parser) changedRows(c *Change, from string) {
	if p.accept(from) {
		c.From = list(p, p.tableExpr)
	}
	if p.refuse("where", "current", "of"); p.accept("where") {
		c.Where = p.expr()
	}
}

// refuse fails if these words come next, and names them.
func (p *parser) refuse(words ...string) {
	if p.sees(words...) {
		p.lacks(strings.ToUpper(strings.Join(words, " ")))
	}
}

func (p *parser) lacks(what string) { sqlerr.Throw(sqlerr.Unsupported("%s", what).At(p.at().Pos())) }

func (p *parser) insert(c *Change) {
	p.expect("into")
	name := p.qualifiedName()
	if c.Table = (&TableRef{At: name.At, Name: name}); p.accept("as") {
		c.Table.Alias.Name = p.ident().Name
	}
	if p.sees("(") && !p.tok().opensQuery {
		c.Columns = parenthesized(p, p.assignedColumn)
	}
	if p.accept("overriding") {
		c.Overriding = p.expectAny("system", "user")
		p.expect("value")
	}
	if c.Columns != nil || !p.accept("default", "values") {
		c.Source = p.query()
	}
	if at := p.at(); p.accept("on", "conflict") {
		c.Conflict = p.onConflict(at)
	}
}

func (p *parser) onConflict(at At) *OnConflict {
	conflict := &OnConflict{At: at}
	if p.accept("on", "constraint") {
		conflict.Constraint = p.ident().Name
	} else if p.sees("(") {
		if conflict.Keys = parenthesized(p, p.indexKey); p.accept("where") {
			conflict.Predicate = p.written(p.expr)
		}
	}
	if p.expect("do"); p.expectAny("nothing", "update") == "nothing" {
		return conflict
	}
	if conflict.Keys == nil && conflict.Constraint == "" {
		failSyntax(at.Pos(), "ON CONFLICT DO UPDATE requires inference specification or constraint name")
	}
	if conflict.Set = p.assignments(); p.accept("where") {
		conflict.Where = p.expr()
	}
	return conflict
}

func (p *parser) assignedColumn() Ident {
	column := p.ident()
	if p.sees("[") {
		p.lacks("assigning to a part of an array")
	}
	if p.sees(".") {
		fail(sqlerr.UndefinedColumn, column.Pos(), `column "%s" does not exist, or is of no composite type`, column.Name)
	}
	return column
}

func (p *parser) assignments() (all []Assignment) {
	p.expect("set")
	for more := true; more; more = p.accept(",") {
		if !p.sees("(") {
			column := p.assignedColumn()
			p.expect("=")
			all = append(all, Assignment{column, p.expr()})
			continue
		}
		columns := parenthesized(p, p.assignedColumn)
		p.expect("=")
		value := p.expr()
		row, ok := value.(*RowExpr)
		if !ok {
			fail(sqlerr.FeatureNotSupported, value.Pos(), "assigning to several columns from anything but a row of expressions is not supported")
		}
		if len(row.Fields) != len(columns) {
			failSyntax(row.Pos(), "number of columns does not match number of values")
		}
		for i, column := range columns {
			all = append(all, Assignment{column, row.Fields[i]})
		}
	}
	return all
}

func (p *parser) truncate() Statement {
	p.accept("table")
	truncate := &Truncate{Tables: list(p, func() Name { return p.relation().Name })}
	truncate.Restart = p.phrase("restart identity, continue identity") == "restart identity"
	truncate.Cascade = p.cascade()
	return truncate
}

func (p *parser) cascade() bool { return p.acceptAny("cascade", "restrict") == "cascade" }

func (p *parser) setConstraints() Statement {
	set := &SetConstraints{}
	if !p.accept("all") {
		set.Names = list(p, p.qualifiedName)
	}
	set.Deferred = p.expectAny("deferred", "immediate") == "deferred"
	return set
}

// vacuum passes over the options, which tune work that tpgwire does in one way.
func (p *parser) vacuum(command string) Statement {
	vacuum := &Vacuum{Command: command}
	if p.sees("(") {
		parenthesized(p, p.option)
	}
	for p.acceptAny("full", "freeze", "verbose", "analyze", "analyse") != "" {
	}
	if !p.atStatementEnd() {
		vacuum.Tables = list(p, func() Name {
			name := p.qualifiedName()
			p.optionalIdents()
			return name
		})
	}
	return vacuum
}
