package syntax

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

const (
	// maxNameLength is where PostgreSQL cuts names.
	maxNameLength = 63
	// maxTokens bounds the memory that parsing one text can take.
	maxTokens = 4_000_000
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	badToken              // the lexer's error is raised only if the parser gets this far
	wordToken             // a keyword or unquoted name, in lower case
	quotedToken           // a name in double quotes
	stringToken
	bitsToken
	integerToken
	decimalToken
	paramToken
	symbolToken   // punctuation, and the operators with a precedence of their own
	operatorToken // every other operator
)

type token struct {
	text       string
	start, end int
	// link is, for a string, the offset of its content, and for "(" the index of
	// the token that closes it.
	link  int
	kind  tokenKind
	class wordClass
	// opensQuery marks a "(" that encloses a query rather than an expression or a join.
	opensQuery bool
}

type lexer struct {
	src    string
	pos    int
	limit  int
	tokens []token
}

// tokenize returns up to limit tokens of src, and then an endToken, or a
// badToken with its error.
func tokenize(src string, limit int) (tokens []token, err error) {
	l := lexer{src: src, limit: limit, tokens: make([]token, 0, min(len(src)/8+8, 256))}
	last := token{kind: endToken, start: len(src), end: len(src)}
	if err = l.run(); err != nil {
		last.kind = badToken
	}
	if err != nil && len(l.tokens) >= limit { // there is no point in parsing up to there
		l.tokens = nil
	}
	l.tokens = append(l.tokens, last)
	markQueries(l.tokens)
	return l.tokens, err
}

func (l *lexer) run() (err error) {
	defer sqlerr.Catch(&err)
	for l.skipSpace(); l.pos < len(l.src); l.skipSpace() {
		start := l.pos
		t := l.scan()
		t.start, t.end = start, l.pos
		if len(l.tokens) >= l.limit {
			fail(sqlerr.ProgramLimitExceeded, start, "SQL text has more than %d tokens", l.limit)
		}
		if len(l.tokens) == cap(l.tokens) { // append would copy a long list many times over
			l.tokens = slices.Grow(l.tokens, len(l.tokens))
		}
		l.tokens = append(l.tokens, t)
	}
	return nil
}

// markQueries decides, without backtracking, what each parenthesis encloses:
// "((SELECT 1) + 1)" is an expression, but "((SELECT 1) UNION …)" a query.
func markQueries(tokens []token) {
	var open []int
	for i := range tokens {
		switch t := &tokens[i]; {
		case t.is("("):
			t.link = len(tokens) - 1
			open = append(open, i)
		case t.is(")") && len(open) > 0:
			tokens[open[len(open)-1]].link = i
			open = open[:len(open)-1]
		}
	}
	for i := len(tokens) - 3; i >= 0; i-- {
		if !tokens[i].is("(") {
			continue
		}
		if next := &tokens[i+1]; next.opensQuery {
			after := &tokens[min(next.link+1, len(tokens)-1)]
			tokens[i].opensQuery = after.isAny(")", "union", "intersect", "except", "order", "limit", "offset", "fetch", "for")
		} else {
			tokens[i].opensQuery = next.isAny("select", "with", "table") || next.is("values") && tokens[i+2].is("(")
		}
	}
}

// is reports whether t is the keyword or symbol s.
func (t *token) is(s string) bool {
	return (t.kind == wordToken || t.kind == symbolToken) && t.text == s
}

func (t *token) isAny(list ...string) bool {
	for _, s := range list {
		if t.is(s) {
			return true
		}
	}
	return false
}

func (l *lexer) at(offset int) byte {
	if l.pos+offset < len(l.src) {
		return l.src[l.pos+offset]
	}
	return 0
}

func (l *lexer) hasPrefix(s string) bool { return strings.HasPrefix(l.src[l.pos:], s) }

func (l *lexer) skipWhile(in func(byte) bool) {
	for l.pos < len(l.src) && in(l.src[l.pos]) {
		l.pos++
	}
}

func isDigit(c byte) bool     { return '0' <= c && c <= '9' }
func isOctal(c byte) bool     { return '0' <= c && c <= '7' }
func isHex(c byte) bool       { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
func isSpace(c byte) bool     { return c == ' ' || c == '\t' || c == '\n' || c == '\r' || c == '\f' }
func isNameStart(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= 0x80 }
func isTagPart(c byte) bool   { return isNameStart(c) || isDigit(c) }
func isNamePart(c byte) bool  { return isTagPart(c) || c == '$' }
func isOperator(c byte) bool  { return strings.IndexByte("~!@#^&|`?+-*/%<>=", c) >= 0 }

// failNear reports a fault in the text from start to the lexer's position.
func (l *lexer) failNear(start int, what string) {
	failSyntax(start, "%s at or near \"%s\"", what, excerpt(l.src[start:min(l.pos, len(l.src))]))
}

// excerpt keeps an error about a huge token readable.
func excerpt(s string) string {
	const limit = 1000
	if len(s) > limit {
		return cutAtRune(s, limit) + "..."
	}
	return s
}

func cutAtRune(s string, n int) string {
	if len(s) <= n {
		return s
	}
	for n > 0 && !utf8.RuneStart(s[n]) {
		n--
	}
	return s[:n]
}

func (l *lexer) skipSpace() {
	for {
		l.skipWhile(isSpace)
		switch {
		case l.hasPrefix("--"):
			l.skipLine()
		case l.hasPrefix("/*"):
			l.skipComment()
		default:
			return
		}
	}
}

func (l *lexer) skipLine() { l.skipWhile(func(c byte) bool { return c != '\n' && c != '\r' }) }

func (l *lexer) skipComment() {
	start, depth := l.pos, 0
	for l.pos < len(l.src) {
		switch {
		case l.hasPrefix("/*"):
			depth++
			l.pos += 2
		case l.hasPrefix("*/"):
			l.pos += 2
			if depth--; depth == 0 {
				return
			}
		default:
			l.pos++
		}
	}
	l.failNear(start, "unterminated /* comment")
}

func (l *lexer) scan() token {
	start, c := l.pos, l.at(0)
	switch {
	case isNameStart(c):
		return l.word()
	case isDigit(c), c == '.' && isDigit(l.at(1)):
		return l.number()
	case c == '\'':
		return l.quotedString(start, false)
	case c == '"':
		return token{kind: quotedToken, text: CutName(l.quotedName(start))}
	case c == '$':
		return l.dollar()
	case isOperator(c):
		return l.operator()
	case l.hasPrefix("::"), l.hasPrefix(":="), l.hasPrefix(".."):
		l.pos++
	}
	l.pos++
	return token{kind: symbolToken, text: l.src[start:l.pos]}
}

func (l *lexer) word() token {
	start, prefix := l.pos, l.at(0)|0x20
	switch quote := l.at(1) == '\''; {
	case quote && (prefix == 'e' || prefix == 'n'):
		if prefix == 'n' {
			l.tokens = append(l.tokens, token{kind: wordToken, text: "nchar", class: columnName, start: start, end: start + 1})
		}
		l.pos++
		return l.quotedString(start, prefix == 'e')
	case quote && (prefix == 'b' || prefix == 'x'):
		l.pos++
		return token{kind: bitsToken, text: string(rune(prefix)) + l.quotedString(start, false).text}
	case prefix == 'u' && l.at(1) == '&' && (l.at(2) == '\'' || l.at(2) == '"'):
		return l.unicodeQuoted()
	}
	l.skipWhile(isNamePart)
	text := CutName(foldCase(l.src[start:l.pos]))
	return token{kind: wordToken, text: text, class: wordClasses[text]}
}

// CutName shortens a name to the length that an identifier can have.
func CutName(name string) string { return cutAtRune(name, maxNameLength) }

// foldCase lowers the ASCII letters of s, as is done to an unquoted name.
func foldCase(s string) string {
	var folded []byte
	for i := range len(s) {
		if c := s[i]; 'A' <= c && c <= 'Z' {
			if folded == nil {
				folded = []byte(s)
			}
			folded[i] = c | 0x20
		}
	}
	if folded == nil {
		return s
	}
	return string(folded)
}

func (l *lexer) number() token {
	start, kind := l.pos, integerToken
	l.skipWhile(isDigit)
	if l.at(0) == '.' && l.at(1) != '.' {
		kind = decimalToken
		l.pos++
		l.skipWhile(isDigit)
	}
	if l.at(0)|0x20 == 'e' {
		digits := 1
		if l.at(1) == '+' || l.at(1) == '-' {
			digits++
		}
		if isDigit(l.at(digits)) {
			kind = decimalToken
			l.pos += digits
			l.skipWhile(isDigit)
		} else if digits > 1 {
			l.pos += digits
			l.failNear(start, "trailing junk after numeric literal")
		}
	}
	l.refuseJunk(start, "numeric literal")
	return token{kind: kind, text: l.src[start:l.pos]}
}

func (l *lexer) refuseJunk(start int, after string) {
	if isNameStart(l.at(0)) {
		l.skipWhile(isNamePart)
		l.failNear(start, "trailing junk after "+after)
	}
}

// dollar scans a parameter or a dollar-quoted string.
func (l *lexer) dollar() token {
	start := l.pos
	l.pos++
	if isDigit(l.at(0)) {
		l.skipWhile(isDigit)
		l.refuseJunk(start, "parameter")
		return token{kind: paramToken, text: l.src[start+1 : l.pos]}
	}
	l.skipWhile(isTagPart)
	if l.at(0) != '$' {
		l.pos = start + 1
		return token{kind: symbolToken, text: "$"}
	}
	content := l.pos + 1
	tag := l.src[start:content]
	length := strings.Index(l.src[content:], tag)
	if length < 0 {
		l.pos = len(l.src)
		l.failNear(start, "unterminated dollar-quoted string")
	}
	l.pos = content + length + len(tag)
	return token{kind: stringToken, text: l.src[content : content+length], link: content}
}

func (l *lexer) operator() token {
	start := l.pos
	// Looking one byte past the longest name keeps a long run of signs linear.
	for l.pos++; isOperator(l.at(0)) && !l.hasPrefix("--") && !l.hasPrefix("/*") && l.pos-start <= maxNameLength; {
		l.pos++
	}
	text := l.src[start:l.pos]
	// So that "a=-1" compares, only an operator with a non-standard character may end in a sign.
	if !strings.ContainsAny(text, "~!@#^&|`?%") {
		text = text[:max(1, len(strings.TrimRight(text, "+-")))]
		l.pos = start + len(text)
	}
	if len(text) > maxNameLength {
		l.failNear(start, "operator too long")
	}
	switch text {
	case "!=":
		return token{kind: symbolToken, text: "<>"}
	case "+", "-", "*", "/", "%", "^", "<", ">", "=", "<=", ">=", "<>", "=>":
		return token{kind: symbolToken, text: text}
	}
	return token{kind: operatorToken, text: text}
}
