package syntax

import (
	"cmp"
	"strings"
)

// phrase consumes one of the choices, which are words separated by commas, and returns it or "".
func (p *parser) phrase(choices string) string {
	for choice := range strings.SplitSeq(choices, ", ") {
		if p.accept(strings.Fields(choice)...) {
			return choice
		}
	}
	return ""
}

// role parses a role's name. The keywords for the session's user give the same name.
func (p *parser) role() string {
	if p.acceptAny("current_user", "current_role", "session_user") != "" {
		return "current_user"
	}
	return p.identIf(p.tok().isUnreserved()).Name
}

func (p *parser) alter() Statement {
	alter := &Alter{Object: Object{Kind: p.phrase("view, table, schema, sequence, index")}}
	if alter.Kind == "" || p.sees("all") {
		return nil
	}
	alter.IfExists = p.accept("if", "exists")
	alter.Name = p.relation().Name
	switch {
	case p.accept("rename", "to"):
		alter.NewName = p.ident().Name
	case !p.sees("rename", "constraint") && alter.Kind != "schema" && p.accept("rename"):
		p.accept("column")
		alter.Column = p.ident().Name
		p.expect("to")
		alter.NewName = p.ident().Name
	case p.accept("set", "schema"):
		alter.NewSchema = p.ident().Name
	case p.accept("owner", "to"):
		alter.NewOwner = p.role()
	case alter.Kind == "table":
		alter.Actions = list(p, p.action)
	case alter.Kind == "sequence" && !p.atStatementEnd() && !p.sees("set"):
		alter.Options = p.sequenceOptions()
	default:
		return nil
	}
	return alter
}

func (p *parser) comment() Statement {
	p.expect("on")
	comment := &Comment{Object: Object{Kind: p.phrase("view, table, column, schema, sequence, index")}}
	if comment.Kind == "" {
		return nil
	}
	parts := p.dotted(p.ident())
	if last := len(parts) - 1; comment.Kind == "column" {
		if last == 0 {
			failSyntax(parts[0].Pos(), "column name must be qualified")
		}
		parts, comment.Column = parts[:last], parts[last].Name
	}
	comment.Name = nameOf(parts)
	if p.expect("is"); !p.accept("null") {
		comment.Text = p.expectKind(stringToken).text
	}
	return comment
}

func (p *parser) createSchema() Statement {
	create := &CreateSchema{IfNotExists: p.accept("if", "not", "exists")}
	if !p.sees("authorization") {
		create.Name = p.ident().Name
	}
	if p.accept("authorization") {
		create.Name = cmp.Or(create.Name, p.role())
	}
	if !p.atStatementEnd() {
		return nil
	}
	return create
}

func (p *parser) drop() Statement {
	if p.sees("view") {
		return p.dropView()
	}
	if p.sees("user", "mapping") {
		return nil
	}
	drop := &Drop{Kind: p.phrase("table, index, sequence, materialized view, foreign table, type, domain, schema, extension, function, " +
		"procedure, routine, aggregate, trigger, policy, rule, statistics, server, publication, subscription, event trigger, foreign data wrapper")}
	if drop.Kind == "" {
		return nil
	}
	p.accept("concurrently")
	drop.IfExists = p.accept("if", "exists")
	drop.Names = list(p, p.nameWithSignature)
	if drop.Kind == "trigger" || drop.Kind == "policy" || drop.Kind == "rule" {
		p.expect("on")
		drop.On = p.qualifiedName()
	}
	drop.Cascade = p.cascade()
	return drop
}

// nameWithSignature parses a name, and passes over the argument types of a function.
func (p *parser) nameWithSignature() Name {
	name := nameOf(p.dotted(p.identIf(p.tok().isUnreserved())))
	for depth := 0; depth > 0 || p.sees("("); {
		if t := p.next(); t.is("(") {
			depth++
		} else if t.is(")") {
			depth--
		}
	}
	return name
}

func (p *parser) grant() Statement {
	grant := &Grant{}
	if p.accept("all") {
		p.accept("privileges")
		p.optionalIdents()
	} else {
		grant.Privileges = list(p, func() Privilege { return Privilege{strings.ToUpper(p.label().Name), p.optionalIdents()} })
	}
	if !p.accept("on") || p.phrase("foreign data, foreign server, large object") != "" {
		return nil
	}
	if grant.InSchemas = p.accept("all"); grant.InSchemas {
		grant.Kind = strings.TrimSuffix(p.expectAny("tables", "sequences", "functions", "procedures", "routines"), "s")
		p.expect("in", "schema")
	} else if grant.Kind = "table"; !p.peek(1).isAny("to", ",", ".") {
		if grant.Kind = p.phrase("table, schema, database, sequence, function, procedure, routine"); grant.Kind == "" {
			return nil
		}
	}
	grant.Names = list(p, p.nameWithSignature)
	p.expect("to")
	list(p, func() string { p.accept("group"); return p.role() })
	grant.GrantOption = p.accept("with", "grant", "option")
	if p.accept("granted", "by") {
		p.role()
	}
	return grant
}
