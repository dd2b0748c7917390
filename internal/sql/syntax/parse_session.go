package syntax

import "strconv"

// transaction parses the statements that begin and end a transaction.
func (p *parser) transaction(word string) Statement {
	if word == "start" {
		p.expect("transaction")
		return &Begin{Start: true, Modes: p.transactionModes()}
	}
	if p.sees("prepared") && (word == "commit" || word == "rollback") {
		return nil
	}
	p.acceptAny("work", "transaction")
	if word == "begin" {
		return &Begin{Modes: p.transactionModes()}
	}
	if word == "rollback" && p.accept("to") {
		return &RollbackTo{p.nameAfter("savepoint")}
	}
	chain := false
	if p.accept("and") {
		chain = !p.accept("no")
		p.expect("chain")
	}
	if word == "commit" || word == "end" {
		return &Commit{chain}
	}
	return &Rollback{chain}
}

func (p *parser) transactionModes() TransactionModes {
	var modes TransactionModes
	for more := !p.atStatementEnd(); more; more = p.accept(",") || !p.atStatementEnd() {
		switch p.expectAny("isolation", "read", "deferrable", "not") {
		case "isolation":
			p.expect("level")
			modes.Isolation = p.isolationLevel()
		case "read":
			modes.ReadOnly = "off"
			if p.expectAny("only", "write") == "only" {
				modes.ReadOnly = "on"
			}
		case "deferrable":
			modes.Deferrable = "on"
		case "not":
			p.expect("deferrable")
			modes.Deferrable = "off"
		}
	}
	return modes
}

func (p *parser) isolationLevel() string {
	switch p.expectAny("serializable", "repeatable", "read") {
	case "repeatable":
		p.expect("read")
		return "repeatable read"
	case "read":
		return "read " + p.expectAny("committed", "uncommitted")
	}
	return "serializable"
}

func (p *parser) set() Statement {
	set := &Set{}
	if !p.peek(1).isAny("to", "=", ".", "authorization", "characteristics") {
		set.Local = p.acceptAny("session", "local") == "local"
	}
	if p.peek(1).isAny("to", "=", ".", "from") {
		return p.assignment(set)
	}
	switch {
	case p.sees("constraints"), p.sees("transaction", "snapshot"):
		return nil
	case p.accept("transaction"):
		return p.setTransaction(false)
	case p.accept("session", "characteristics"):
		p.expect("as", "transaction")
		return p.setTransaction(true)
	case p.accept("time", "zone"):
		set.Name = "timezone"
		if p.accept("local") {
			return set
		}
		if p.accept("interval") {
			p.length()
			set.Values = []SetValue{{Text: "INTERVAL '" + p.expectKind(stringToken).text + "'"}}
			p.intervalFields()
			return set
		}
	case p.accept("names"):
		if set.Name = "client_encoding"; p.atStatementEnd() {
			return set
		}
	case p.accept("schema"):
		set.Name = "search_path"
	case p.accept("role"):
		set.Name = "role"
	case p.accept("session", "authorization"):
		set.Name = "session_authorization"
	case p.accept("xml", "option"):
		set.Name = "xmloption"
	default:
		return p.assignment(set)
	}
	if !p.accept("default") {
		set.Values = []SetValue{p.setValue()}
	}
	return set
}

func (p *parser) setTransaction(session bool) Statement {
	if p.atStatementEnd() {
		p.unexpected()
	}
	return &SetTransaction{session, p.transactionModes()}
}

func (p *parser) assignment(set *Set) *Set {
	set.Name = JoinNames(p.dotted(p.ident()))
	if p.expectAny("to", "=", "from") == "from" {
		p.expect("current")
		set.FromCurrent = true
	} else if !p.accept("default") {
		set.Values = list(p, p.setValue)
	}
	return set
}

func (p *parser) setValue() SetValue {
	if t := p.tok(); t.kind == stringToken || t.isUnreserved() || t.isAny("true", "false", "on") {
		return SetValue{Text: p.next().text}
	}
	sign := ""
	if p.acceptAny("+", "-") == "-" {
		sign = "-"
	}
	if p.tok().kind == decimalToken {
		return SetValue{sign + p.next().text, true}
	}
	digits := sign + p.expectKind(integerToken).text
	// Left in, a leading zero would make the setting read the number as octal.
	if n, err := strconv.Atoi(digits); err == nil {
		digits = strconv.Itoa(n)
	}
	return SetValue{digits, true}
}

// settingOrAll parses what SHOW and RESET apply to.
func (p *parser) settingOrAll() (name string, all bool) {
	switch {
	case p.accept("all"):
		return "", true
	case p.accept("time", "zone"):
		return "timezone", false
	case p.accept("transaction", "isolation", "level"):
		return "transaction_isolation", false
	case p.accept("session", "authorization"):
		return "session_authorization", false
	}
	return JoinNames(p.dotted(p.ident())), false
}
