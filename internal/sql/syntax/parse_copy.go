package syntax

func (p *parser) copy() Statement {
	c := &Copy{}
	if p.sees("(") {
		c.Query = p.parenthesizedQuery()
		p.expect("to")
	} else {
		if at := p.at(); p.accept("binary") {
			c.Options = append(c.Options, wordOption(at, "format", "binary"))
		}
		c.Table = p.qualifiedName()
		c.Columns = p.optionalIdents()
		c.From = p.expectAny("from", "to") == "from"
	}
	c.Program = p.accept("program")
	if c.Client = !c.Program && p.acceptAny("stdin", "stdout") != ""; !c.Client {
		c.File = p.expectKind(stringToken).text
	}
	if at := p.at(); p.accept("delimiters") || p.accept("using", "delimiters") {
		c.Options = append(c.Options, wordOption(at, "delimiter", p.expectKind(stringToken).text))
	}
	p.accept("with")
	if p.sees("(") {
		c.Options = append(c.Options, parenthesized(p, p.option)...)
	} else {
		for !p.atStatementEnd() && !p.sees("where") {
			c.Options = append(c.Options, p.oldCopyOption())
		}
	}
	if at := p.at(); p.accept("where") {
		if !c.From {
			failSyntax(at.Pos(), "WHERE clause not allowed with COPY TO")
		}
		c.Where = p.expr()
	}
	return c
}

func wordOption(at At, name, value string) Option {
	return Option{At: at, Name: name, Value: value, HasValue: true}
}

// option parses a name and its optional value.
func (p *parser) option() Option {
	name := p.label()
	option := Option{At: name.At, Name: name.Name}
	if option.Name == "analyse" {
		option.Name = "analyze"
	}
	p.accept("=")
	switch {
	case p.tok().isAny(",", ")"):
	case p.sees("("):
		option.List = parenthesized(p, func() string { return p.setValue().Text })
	case p.accept("*"):
		option.Value, option.HasValue = "*", true
	default:
		option.Value, option.HasValue = p.setValue().Text, true
	}
	return option
}

// oldCopyOption parses an option in the syntax without parentheses.
func (p *parser) oldCopyOption() Option {
	at := p.at()
	word := p.expectAny("binary", "csv", "header", "freeze", "force", "delimiter", "null", "quote", "escape", "encoding")
	switch word {
	case "binary", "csv":
		return wordOption(at, "format", word)
	case "header", "freeze":
		return Option{At: at, Name: word}
	case "force":
		name := "force_" + p.expectAny("quote", "null", "not")
		if name == "force_not" {
			p.expect("null")
			name += "_null"
		}
		if name == "force_quote" && p.accept("*") {
			return wordOption(at, name, "*")
		}
		return Option{At: at, Name: name, List: list(p, func() string { return p.ident().Name })}
	}
	p.accept("as")
	return wordOption(at, word, p.expectKind(stringToken).text)
}
