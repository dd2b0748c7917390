package syntax

import "github.com/tpgwire/tpgwire/internal/sqlerr"

// MaxDepth bounds the depth of a tree. Each operator of a chain such as
// 1 + 2 + 3 is one level, but a chain of AND, of OR or of one set operation is
// one level in all.
const MaxDepth = 5000

// Parse parses statements separated by semicolons, dropping the empty ones.
func Parse(text string) (statements []Parsed, err error) {
	defer sqlerr.Catch(&err)
	p := newParser(text)
	var list []Parsed
	for {
		for p.accept(";") {
		}
		if p.tok().kind == endToken {
			return list, nil
		}
		p.params = 0
		start := p.tok().start
		statement := p.statement()
		list = append(list, Parsed{statement, Span{start, p.lastEnd()}, p.params})
		if p.tok().kind != endToken {
			p.expect(";")
		}
	}
}

// ParseType parses a type name, such as "character varying(10)[]".
func ParseType(text string) (name TypeName, err error) {
	defer sqlerr.Catch(&err)
	p := newParser(text)
	name = p.typeName()
	if p.tok().kind != endToken {
		p.unexpected()
	}
	return name, nil
}

// parser is a recursive descent parser. It reports an error by a panic with a
// failure, which the entry points catch.
type parser struct {
	src      string
	tokens   []token
	lexError error
	index    int
	params   int
	// rowLock sums up the locking clauses so far in the query being parsed.
	rowLock RowLock
	// depth is the level of the node being parsed, and deepest that of its
	// deepest descendant so far.
	depth, deepest int
}

func newParser(text string) *parser {
	checkEncoding(text)
	tokens, err := tokenize(text, maxTokens)
	return &parser{src: text, tokens: tokens, lexError: err}
}

// fail raises an error at an offset, or with -1 at none.
func fail(code sqlerr.Code, pos int, format string, args ...any) {
	sqlerr.Throw(sqlerr.New(code, format, args...).At(pos))
}

func failSyntax(pos int, format string, args ...any) { fail(sqlerr.SyntaxError, pos, format, args...) }

func (p *parser) unexpected() {
	switch t := p.tok(); t.kind {
	case badToken:
		sqlerr.Throw(p.lexError)
	case endToken:
		failSyntax(t.start, "syntax error at end of input")
	default:
		failSyntax(t.start, "syntax error at or near \"%s\"", excerpt(p.src[t.start:t.end]))
	}
}

// enter starts a subtree. Its result goes to leave.
func (p *parser) enter() (outerDeepest int) {
	outerDeepest, p.deepest = p.deepest, p.depth
	p.depth++
	p.wrap()
	return outerDeepest
}

func (p *parser) leave(outerDeepest int) {
	p.depth--
	p.deepest = max(p.deepest, outerDeepest)
}

// wrap notes that the subtree parsed so far becomes an operand of a new root.
func (p *parser) wrap() {
	if p.deepest++; p.deepest > MaxDepth {
		fail(sqlerr.StatementTooComplex, p.tok().start, "statement is nested more than %d levels deep", MaxDepth)
	}
}

func (p *parser) tok() *token       { return &p.tokens[p.index] }
func (p *parser) peek(n int) *token { return &p.tokens[min(p.index+n, len(p.tokens)-1)] }
func (p *parser) at() At            { return At(p.tok().start) }
func (p *parser) lastEnd() int      { return p.tokens[p.index-1].end }

func (p *parser) next() *token {
	t := p.tok()
	if p.index == len(p.tokens)-1 {
		p.unexpected()
	}
	p.index++
	return t
}

// sees reports whether these keywords and symbols come next.
func (p *parser) sees(sequence ...string) bool {
	for i, s := range sequence {
		if !p.peek(i).is(s) {
			return false
		}
	}
	return true
}

// accept consumes the whole sequence, or nothing.
func (p *parser) accept(sequence ...string) bool {
	if !p.sees(sequence...) {
		return false
	}
	p.index += len(sequence)
	return true
}

// acceptAny consumes one of the choices and returns it, or returns "".
func (p *parser) acceptAny(choices ...string) string {
	if p.tok().isAny(choices...) {
		return p.next().text
	}
	return ""
}

func (p *parser) expect(sequence ...string) {
	for _, s := range sequence {
		if !p.accept(s) {
			p.unexpected()
		}
	}
}

func (p *parser) expectAny(choices ...string) string {
	choice := p.acceptAny(choices...)
	if choice == "" {
		p.unexpected()
	}
	return choice
}

func (p *parser) expectKind(kind tokenKind) *token {
	if p.tok().kind != kind {
		p.unexpected()
	}
	return p.next()
}

func (p *parser) atStatementEnd() bool { return p.tok().kind == endToken || p.sees(";") }

// list parses one or more items separated by commas.
func list[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}

// parenthesized parses a list in parentheses.
func parenthesized[T any](p *parser, item func() T) []T {
	p.expect("(")
	items := list(p, item)
	p.expect(")")
	return items
}

func (t *token) isLabel() bool { return t.kind == quotedToken || t.kind == wordToken }

func (t *token) isColumnName() bool { return t.isLabel() && t.class <= columnName }

func (t *token) isFunctionName() bool {
	return t.isLabel() && (t.class == anyName || t.class == typeOrFuncName)
}

func (t *token) isUnreserved() bool { return t.isLabel() && t.class != reserved }

func (p *parser) identIf(allowed bool) Ident {
	if !allowed {
		p.unexpected()
	}
	t := p.next()
	return Ident{At(t.start), t.text, t.kind == quotedToken}
}

// ident parses the name of a column, relation or the like.
func (p *parser) ident() Ident { return p.identIf(p.tok().isColumnName()) }

// label parses a name in a place where any keyword will do.
func (p *parser) label() Ident { return p.identIf(p.tok().isLabel()) }

func (p *parser) optionalIdents() []Ident {
	if p.sees("(") {
		return parenthesized(p, p.ident)
	}
	return nil
}

// dotted parses the labels that follow first, up to a ".*".
func (p *parser) dotted(first Ident) []Ident {
	parts := []Ident{first}
	for p.sees(".") && !p.peek(1).is("*") {
		p.next()
		parts = append(parts, p.label())
	}
	return parts
}

func (p *parser) qualifiedName() Name { return nameOf(p.dotted(p.ident())) }

func nameOf(parts []Ident) Name {
	last := parts[len(parts)-1]
	name := Name{At: parts[0].At, Name: last.Name, Quoted: last.Quoted}
	switch len(parts) {
	case 1:
	case 2:
		name.Schema = parts[0].Name
	case 3:
		name.Catalog, name.Schema = parts[0].Name, parts[1].Name
	default:
		failSyntax(name.Pos(), "improper qualified name (too many dotted names): %s", JoinNames(parts))
	}
	return name
}

// JoinNames returns the parts joined by dots, without quotes.
func JoinNames(parts []Ident) string {
	var text []byte
	for i, part := range parts {
		if i > 0 {
			text = append(text, '.')
		}
		text = append(text, part.Name...)
	}
	return string(text)
}

func systemName(at At, name string) Name { return Name{At: at, Schema: "pg_catalog", Name: name} }
