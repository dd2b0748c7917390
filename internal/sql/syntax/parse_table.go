package syntax

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (p *parser) create() Statement {
	switch {
	case p.accept("schema"):
		return p.createSchema()
	case p.accept("table"):
		return p.createTable()
	case p.accept("sequence"):
		return &CreateSequence{IfNotExists: p.accept("if", "not", "exists"), Name: p.qualifiedName(), Options: p.sequenceOptions()}
	case p.sees("index"), p.sees("unique", "index"):
		return p.createIndex()
	}
	for _, at := range []int{0, 1} { // perhaps after LOCAL or GLOBAL
		if kind := p.peek(at + 1); p.peek(at).isAny("temp", "temporary", "unlogged") && kind.isAny("table", "sequence") {
			p.lacks(strings.ToUpper("create " + p.peek(at).text + " " + kind.text))
		}
	}
	return p.createView()
}

// written parses an expression and keeps its text.
func (p *parser) written(parse func() Expr) *Written {
	start := p.at().Pos()
	e := parse()
	return &Written{e, p.src[start:p.lastEnd()]}
}

func (p *parser) writtenInParentheses() *Written {
	p.expect("(")
	w := p.written(p.expr)
	p.expect(")")
	return w
}

func (p *parser) createTable() Statement {
	t := &CreateTable{IfNotExists: p.accept("if", "not", "exists"), Name: p.qualifiedName()}
	p.refuse("partition", "of")
	p.refuse("of")
	named := p.sees("(") && p.peek(2).isAny(",", ")") && !p.peek(1).is(")")
	listed := p.sees("(") && !named
	if named {
		t.Names = parenthesized(p, p.ident)
	} else if listed && !p.accept("(", ")") {
		parenthesized(p, func() bool { p.tableElement(t); return true })
	}
	if p.accept("with") {
		t.Options = parenthesized(p, p.option)
	}
	p.accept("without", "oids")
	for _, clause := range []string{"inherits", "partition by", "using", "on commit", "tablespace"} {
		p.refuse(strings.Fields(clause)...)
	}
	if !listed {
		p.expect("as")
		p.refuse("execute")
		t.Query = p.query()
		t.NoData = p.phrase("with data, with no data") == "with no data"
	}
	return t
}

func (p *parser) seesTableConstraint() bool {
	return p.tok().isAny("constraint", "primary", "unique", "check", "foreign") || p.sees("exclude", "(") || p.sees("exclude", "using")
}

func (p *parser) tableElement(t *CreateTable) {
	switch {
	case p.accept("like"):
		t.Columns = append(t.Columns, &ColumnSpec{Like: new(p.qualifiedName())})
		p.refuse("including")
		p.refuse("excluding")
	case p.seesTableConstraint():
		t.Constraints = append(t.Constraints, p.tableConstraint())
	default:
		column, constraints := p.columnSpec()
		t.Columns, t.Constraints = append(t.Columns, column), append(t.Constraints, constraints...)
	}
}

func (p *parser) constraintName() string {
	if p.accept("constraint") {
		return p.ident().Name
	}
	return ""
}

func (p *parser) columnSpec() (c *ColumnSpec, constraints []*Constraint) {
	c = &ColumnSpec{Ident: p.ident(), Type: p.typeName()}
	nullable, sources := false, 0
	for !p.atStatementEnd() && !p.tok().isAny(",", ")") {
		at, name := p.at(), p.constraintName()
		p.refuse("compression")
		switch {
		case p.accept("not", "null"):
			c.NotNull = true
		case p.accept("null"):
			nullable = true
		case p.accept("default"):
			c.Default = p.written(p.restrictedExpr)
			sources++
		case p.sees("generated", "always", "as", "("):
			p.expect("generated", "always", "as")
			c.Generated = p.writtenInParentheses()
			p.expect("stored")
			sources++
		case p.sees("generated"):
			c.Identity = p.identity()
			sources++
		case p.sees("collate"):
			p.columnCollation()
		case p.sees("with"):
			p.lacks("WITH on a column, which would map it to a property,")
		default:
			constraints = append(constraints, p.constraint(at, name, []Ident{c.Ident}))
		}
		if nullable && (c.NotNull || c.Identity != nil) {
			failSyntax(at.Pos(), `conflicting NULL/NOT NULL declarations for column "%s"`, c.Name)
		}
		if sources > 1 {
			failSyntax(at.Pos(), `more than one default, identity or generation expression specified for column "%s"`, c.Name)
		}
	}
	return c, constraints
}

func (p *parser) columnCollation() {
	if at := p.at(); p.accept("collate") {
		if name := p.qualifiedName(); name.Name != "default" {
			fail(sqlerr.FeatureNotSupported, at.Pos(), `collation "%s" in a definition is not supported`, name.Name)
		}
	}
}

func (p *parser) identity() *Identity {
	p.expect("generated")
	identity := &Identity{Always: p.generatedAlways()}
	if p.expect("as", "identity"); p.accept("(") {
		identity.Options = p.sequenceOptions()
		p.expect(")")
	}
	return identity
}

func (p *parser) generatedAlways() bool {
	if p.accept("always") {
		return true
	}
	p.expect("by", "default")
	return false
}

func (p *parser) tableConstraint() *Constraint {
	c := p.constraint(p.at(), p.constraintName(), nil)
	c.NotValid = p.accept("not", "valid")
	return c
}

// constraint parses one of a table or, if that is given, of a column.
func (p *parser) constraint(at At, name string, column []Ident) *Constraint {
	c := &Constraint{At: at, Name: name, Columns: column}
	columns := func() {
		if p.refuse("using", "index"); column == nil {
			c.Columns = parenthesized(p, p.ident)
		}
	}
	switch p.refuse("exclude"); {
	case p.accept("check"):
		c.Kind, c.Check = Check, p.writtenInParentheses()
		p.refuse("no", "inherit")
	case p.tok().isAny("primary", "unique"):
		if c.Kind = PrimaryKey; p.accept("unique") {
			c.Kind, c.NullsNotDistinct = Unique, p.nullsNotDistinct()
		} else {
			p.expect("primary", "key")
		}
		if columns(); column == nil && p.accept("include") {
			c.Include = parenthesized(p, p.ident)
		}
		p.refuse("with")
		p.refuse("using", "index", "tablespace")
	default:
		if c.Kind = ForeignKey; column == nil {
			p.expect("foreign", "key")
		}
		columns()
		p.references(c)
	}
	for {
		switch p.phrase("deferrable, not deferrable, initially deferred, initially immediate") {
		case "":
			return c
		case "deferrable":
			c.Deferrable = true
		case "initially deferred":
			c.Deferrable, c.Deferred = true, true
		}
	}
}

func (p *parser) nullsNotDistinct() bool {
	return p.phrase("nulls distinct, nulls not distinct") == "nulls not distinct"
}

func (p *parser) references(c *Constraint) {
	p.expect("references")
	c.Parent, c.Referenced = p.qualifiedName(), p.optionalIdents()
	p.refuse("match", "partial")
	c.MatchFull = p.phrase("match full, match simple") == "match full"
	for p.accept("on") {
		event := &c.OnUpdate
		if p.expectAny("update", "delete") == "delete" {
			event = &c.OnDelete
		}
		if *event = strings.ToUpper(p.phrase("restrict, cascade, set null, set default")); *event == "" {
			p.expect("no", "action")
		}
		if p.sees("(") {
			p.lacks("a column list after " + *event)
		}
	}
}

func (p *parser) createIndex() Statement {
	index := &CreateIndex{Unique: p.accept("unique")}
	p.expect("index")
	p.accept("concurrently")
	if index.IfNotExists = p.accept("if", "not", "exists"); index.IfNotExists || !p.sees("on") {
		index.Name = p.ident().Name
	}
	p.expect("on")
	if index.Table = p.relation().Name; p.accept("using") {
		index.Method = p.ident().Name
	}
	if index.Keys = parenthesized(p, p.indexKey); p.accept("include") {
		index.Include = parenthesized(p, p.ident)
	}
	index.NullsNotDistinct = p.nullsNotDistinct()
	p.refuse("with")
	if p.refuse("tablespace"); p.accept("where") {
		index.Where = p.written(p.expr)
	}
	return index
}

func (p *parser) indexKey() IndexKey {
	var key IndexKey
	if p.sees("(") {
		key.Written = *p.writtenInParentheses()
	} else {
		key.Written = *p.written(p.primary)
	}
	p.columnCollation()
	if p.tok().isColumnName() && !p.sees("nulls") {
		key.Suffix = " " + QuoteIdent(p.qualifiedName().Name)
	}
	descending := p.acceptAny("asc", "desc") == "desc"
	if descending {
		key.Suffix += " DESC"
	}
	if nulls := p.phrase("nulls first, nulls last"); nulls != "" && descending != (nulls == "nulls first") {
		key.Suffix += " " + strings.ToUpper(nulls)
	}
	return key
}

func (p *parser) sequenceOptions() (options []SequenceOption) {
	for !p.atStatementEnd() && !p.sees(")") {
		o := SequenceOption{At: p.at(), Given: !p.accept("no")}
		if !o.Given {
			o.Name = p.expectAny("minvalue", "maxvalue", "cycle")
		} else {
			o.Name = p.expectAny("as", "increment", "minvalue", "maxvalue", "start", "restart", "cache", "cycle", "owned", "sequence")
			p.sequenceValue(&o)
		}
		for _, other := range options {
			if other.Name == o.Name {
				failSyntax(o.Pos(), "conflicting or redundant options")
			}
		}
		options = append(options, o)
	}
	return options
}

func (p *parser) sequenceValue(o *SequenceOption) {
	switch o.Name {
	case "cycle":
	case "as":
		o.Type = p.typeName()
	case "owned", "sequence":
		if p.expectAny("by", "name"); !p.accept("none") {
			o.Path = p.dotted(p.ident())
		}
	default:
		if p.acceptAny("by", "with") == "" && o.Name == "restart" && p.tok().kind != integerToken && !p.tok().isAny("+", "-") {
			o.Given = false
			return
		}
		text := p.acceptAny("+", "-") + p.expectKind(integerToken).text
		var err error
		if o.Number, err = strconv.ParseInt(text, 10, 64); err != nil {
			fail(sqlerr.NumericValueOutOfRange, o.Pos(), `value "%s" is out of range for type bigint`, excerpt(text))
		}
	}
}

// action parses one of ALTER TABLE.
func (p *parser) action() Action {
	a := Action{At: p.at()}
	switch {
	case p.accept("rename", "constraint"):
		a.Kind, a.Name = "rename constraint", p.ident().Name
		p.expect("to")
		a.NewName = p.ident().Name
	case p.accept("validate", "constraint"):
		a.Kind, a.Name = "validate constraint", p.ident().Name
	case p.accept("add"):
		if p.seesTableConstraint() {
			a.Kind, a.Constraints = "add constraint", []*Constraint{p.tableConstraint()}
			break
		}
		p.accept("column")
		a.Kind, a.Optional = "add column", p.accept("if", "not", "exists")
		a.Column, a.Constraints = p.columnSpec()
	case p.accept("drop"):
		if a.Kind = "drop column"; p.acceptAny("column", "constraint") == "constraint" {
			a.Kind = "drop constraint"
		}
		a.Optional, a.Name, a.Cascade = p.accept("if", "exists"), p.ident().Name, p.cascade()
	case !p.sees("alter", "constraint") && p.accept("alter"):
		p.accept("column")
		a.Name = p.ident().Name
		p.columnAction(&a)
	default:
		p.lacksAction("ALTER TABLE … ")
	}
	return a
}

func (p *parser) columnAction(a *Action) {
	switch a.Kind = p.phrase("set default, drop default, set not null, drop not null, drop identity, drop expression, set data type, type, add, set generated"); a.Kind {
	case "set default":
		a.Value = p.written(p.expr)
	case "drop identity", "drop expression":
		a.Optional = p.accept("if", "exists")
	case "set data type", "type":
		a.Kind, a.Type = "type", p.typeName()
		if p.columnCollation(); p.accept("using") {
			a.Value = p.written(p.expr)
		}
	case "add":
		a.Kind, a.Identity = "add identity", p.identity()
	case "set generated":
		a.Identity = &Identity{Always: p.generatedAlways()}
	case "":
		if !p.sees("restart") {
			p.lacksAction("ALTER COLUMN … ")
		}
		restart := SequenceOption{At: p.at(), Name: p.next().text, Given: true}
		p.sequenceValue(&restart)
		a.Kind, a.Identity = "restart", &Identity{Options: []SequenceOption{restart}}
	}
}

// lacksAction names an action of PostgreSQL's by its first words.
func (p *parser) lacksAction(context string) {
	if !p.tok().isAny("alter", "set", "reset", "enable", "disable", "force", "no", "not", "cluster", "inherit", "of", "replica", "attach", "detach", "owner", "options") {
		p.unexpected()
	}
	words := p.tok().text
	if next := p.peek(1); next.kind == wordToken {
		words += " " + next.text
	}
	p.lacks(context + strings.ToUpper(words))
}
