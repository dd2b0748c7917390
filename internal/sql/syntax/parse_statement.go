package syntax

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (p *parser) statement() Statement {
	if p.seesChange() {
		return p.change()
	}
	if p.seesQuery() {
		return p.query()
	}
	if t := p.tok(); t.kind == wordToken {
		start := p.index
		p.next()
		if statement := p.command(t.text); statement != nil {
			return statement
		}
		p.index = start
	}
	return p.unsupported()
}

func (p *parser) seesQuery() bool { return p.tok().isAny("select", "with", "values", "table", "(") }

// command parses the statement that starts with word, or returns nil if it is
// not a supported one.
func (p *parser) command(word string) Statement {
	switch word {
	case "explain":
		return p.explain()
	case "create":
		return p.create()
	case "vacuum":
		return p.vacuum("VACUUM")
	case "analyze", "analyse":
		return p.vacuum("ANALYZE")
	case "truncate":
		return p.truncate()
	case "drop":
		return p.drop()
	case "alter":
		return p.alter()
	case "comment":
		return p.comment()
	case "grant":
		return p.grant()
	case "begin", "start", "commit", "end", "rollback", "abort":
		return p.transaction(word)
	case "savepoint":
		return &Savepoint{p.ident().Name}
	case "release":
		return &Release{p.nameAfter("savepoint")}
	case "set":
		if p.sees("constraints") && !p.peek(1).isAny("to", "=", ".") {
			p.next()
			return p.setConstraints()
		}
		return p.set()
	case "show":
		name, all := p.settingOrAll()
		return &Show{name, all}
	case "reset":
		name, all := p.settingOrAll()
		return &Reset{name, all}
	case "discard":
		what := p.expectAny("all", "plans", "sequences", "temp", "temporary")
		return &Discard{strings.ToUpper(strings.TrimSuffix(what, "orary"))}
	case "declare":
		return p.declare()
	case "fetch", "move":
		return p.fetch(word == "move")
	case "close":
		if p.accept("all") {
			return &Close{All: true}
		}
		return &Close{Cursor: p.ident().Name}
	case "prepare":
		return p.prepare()
	case "execute":
		execute := &Execute{Name: p.ident().Name}
		if p.sees("(") {
			execute.Args = parenthesized(p, p.expr)
		}
		return execute
	case "deallocate":
		if p.accept("all") || p.accept("prepare", "all") {
			return &Deallocate{All: true}
		}
		return &Deallocate{Name: p.nameAfter("prepare")}
	case "copy":
		return p.copy()
	case "lock":
		return p.lock()
	case "listen":
		return &Listen{p.ident().Name}
	case "unlisten":
		if p.accept("*") {
			return &Unlisten{"*"}
		}
		return &Unlisten{p.ident().Name}
	}
	return nil
}

// nameAfter parses a name after an optional keyword, which may itself be the name.
func (p *parser) nameAfter(keyword string) string {
	if p.peek(1).isColumnName() {
		p.accept(keyword)
	}
	return p.ident().Name
}

var (
	otherCommands = wordSet(`alter call checkpoint cluster comment commit create do
		drop grant import load merge notify prepare reassign refresh reindex revoke rollback
		security set`)
	// objectWords end the name of a CREATE, ALTER or DROP command, and
	// objectPrefixes continue it.
	objectWords = wordSet(`aggregate cast class collation configuration constraints conversion database
		dictionary domain extension family function group index label language mapping method object
		operator owned parser policy prepared privileges procedure publication role routine rule schema
		sequence server statistics subscription system table tablespace template transaction transform
		trigger type user view wrapper`)
	objectPrefixes = wordSet(`access data default event foreign large materialized search text`)
	objectNoise    = wordSet(`constraint global local or procedural recursive replace temp temporary trusted unique unlogged`)
)

// unsupported names a statement by its first words, and skips the rest.
func (p *parser) unsupported() Statement {
	if t := p.tok(); t.kind != wordToken || !otherCommands[t.text] {
		p.unexpected()
	}
	at, first := p.at(), p.next()
	name := first.text
	if first.isAny("create", "alter", "drop", "commit", "rollback", "prepare", "set", "refresh", "import", "security", "reassign") {
		name += p.objectKind()
	}
	for depth := 0; p.tok().kind != endToken && (depth > 0 || !p.sees(";")); {
		if t := p.next(); t.is("(") {
			depth++
		} else if t.is(")") {
			depth--
		}
	}
	return &Unsupported{at, strings.ToUpper(name)}
}

func (p *parser) objectKind() (words string) {
	for {
		switch t := p.tok(); {
		case t.kind == wordToken && objectWords[t.text]:
			return words + " " + p.next().text
		case t.kind == wordToken && objectPrefixes[t.text]:
			words += " " + p.next().text
		case t.kind == wordToken && objectNoise[t.text]:
			p.next()
		default:
			p.unexpected()
		}
	}
}

func (p *parser) explain() Statement {
	explain := &Explain{}
	if p.sees("(") && !p.tok().opensQuery {
		explain.Options = parenthesized(p, p.option)
	} else {
		if at := p.at(); p.acceptAny("analyze", "analyse") != "" {
			explain.Options = append(explain.Options, Option{At: at, Name: "analyze"})
		}
		if at := p.at(); p.accept("verbose") {
			explain.Options = append(explain.Options, Option{At: at, Name: "verbose"})
		}
	}
	if p.tok().isAny("declare", "execute", "create", "refresh") {
		explain.Statement = p.statement()
	} else {
		explain.Statement = p.preparable()
	}
	return explain
}

func (p *parser) preparable() Statement {
	if !p.seesQuery() && !p.tok().isAny("insert", "update", "delete", "merge") {
		p.unexpected()
	}
	return p.statement()
}

func (p *parser) prepare() Statement {
	if p.sees("transaction") && p.peek(1).kind == stringToken {
		return nil
	}
	prepare := &Prepare{Name: p.ident().Name}
	if p.sees("(") {
		prepare.Types = parenthesized(p, p.typeName)
	}
	p.expect("as")
	prepare.Statement = p.preparable()
	// The parameters belong to the prepared statement, not to PREPARE.
	prepare.Params, p.params = p.params, 0
	return prepare
}

func (p *parser) createView() Statement {
	view := &CreateView{Replace: p.accept("or", "replace")}
	p.acceptAny("local", "global")
	view.Temporary = p.acceptAny("temp", "temporary") != ""
	if at := p.at(); p.sees("recursive", "view") {
		fail(sqlerr.FeatureNotSupported, at.Pos(), "CREATE RECURSIVE VIEW is not supported; use WITH RECURSIVE in the view's query")
	}
	if !p.accept("view") {
		return nil
	}
	view.Name = p.qualifiedName()
	view.Columns = p.optionalIdents()
	if p.accept("with") {
		view.Options = parenthesized(p, p.option)
	}
	p.expect("as")
	start := p.at().Pos()
	view.Query = p.query()
	if strength := view.Query.RowLock.Strength; strength != "" {
		fail(sqlerr.FeatureNotSupported, start, "%s in a view is not supported", strength)
	}
	view.QuerySpan = Span{start, p.lastEnd()}
	if at := p.at(); p.accept("with") {
		p.acceptAny("cascaded", "local")
		p.expect("check", "option")
		fail(sqlerr.FeatureNotSupported, at.Pos(), "WITH CHECK OPTION is supported only on automatically updatable views")
	}
	return view
}

func (p *parser) dropView() Statement {
	p.expect("view")
	drop := &DropView{IfExists: p.accept("if", "exists")}
	drop.Names = list(p, p.qualifiedName)
	drop.Cascade = p.cascade()
	return drop
}

func (p *parser) declare() Statement {
	declare := &Declare{Name: p.ident().Name}
	for !p.accept("cursor") {
		switch p.expectAny("binary", "scroll", "no", "insensitive", "asensitive") {
		case "binary":
			declare.Binary = true
		case "scroll":
			declare.Scroll = true
		case "no":
			p.expect("scroll")
			declare.NoScroll = true
		}
	}
	if word := p.acceptAny("with", "without"); word != "" {
		p.expect("hold")
		declare.Hold = word == "with"
	}
	p.expect("for")
	declare.Query = p.query()
	return declare
}

func (p *parser) fetch(move bool) Statement {
	fetch := &Fetch{Move: move, Count: 1}
	word := ""
	if next := p.peek(1); next.kind != endToken && !next.is(";") { // else the word is the cursor's name
		word = p.acceptAny("next", "prior", "first", "last", "absolute", "relative", "forward", "backward")
	}
	switch word {
	case "prior", "backward":
		fetch.Direction = Backward
	case "first", "absolute":
		fetch.Direction = Absolute
	case "last":
		fetch.Direction, fetch.Count = Absolute, -1
	case "relative":
		fetch.Direction = Relative
	}
	switch word {
	case "absolute", "relative":
		fetch.Count = int64(p.signedInteger())
	case "", "forward", "backward":
		if fetch.All = p.accept("all"); !fetch.All && (p.tok().kind == integerToken || p.tok().isAny("+", "-")) {
			fetch.Count = int64(p.signedInteger())
		}
	}
	p.acceptAny("from", "in")
	fetch.Cursor = p.ident().Name
	return fetch
}
