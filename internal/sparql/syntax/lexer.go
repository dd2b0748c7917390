package syntax

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenSymbol
	tokenWord
	tokenIRI
	tokenPrefixedName
	tokenVar
	tokenBlank
	tokenString
	tokenLanguage
	tokenInteger
	tokenDecimal
	tokenDouble
)

type token struct {
	kind tokenKind
	// value has no delimiters and no escapes.
	value      string
	start, end int
}

// lexer holds the one token that the parser looks ahead.
type lexer struct {
	text  string
	token token
	// consumed is where the token before this one ends.
	consumed int
	// treeBytes estimates the memory that the result takes so far.
	treeBytes int
	// ctx may be nil. charged is what its budget has paid for.
	ctx     context.Context
	charged int
}

// interruption carries an error of the context or its budget out of the parser.
type interruption struct{ error }

// A tree can be a hundred times larger than its text, and with a long prefix
// larger without bound.
const (
	maxTreeBytes = 1 << 30
	tokenBytes   = 32
	tripleBytes  = 224
	chargeStep   = 256 << 10
)

func (l *lexer) grow(bytes int) {
	if l.treeBytes += bytes; l.treeBytes > maxTreeBytes {
		err := newError(l.text, l.token.start, fmt.Sprintf("the text exceeds the limit of %d MiB of memory when parsed", maxTreeBytes>>20))
		err.TooLarge = true
		panic(err)
	}
	if owed := l.treeBytes - l.charged; owed >= chargeStep && l.ctx != nil {
		if err := budget.From(l.ctx).Take(int64(owed)); err != nil {
			panic(interruption{err})
		}
		if l.charged += owed; l.ctx.Err() != nil {
			panic(interruption{l.ctx.Err()})
		}
	}
}

func (l *lexer) failAt(offset int, format string, args ...any) {
	panic(newError(l.text, offset, fmt.Sprintf(format, args...)))
}

func (l *lexer) start() {
	if !utf8.ValidString(l.text) {
		for i, r := range l.text {
			if r == utf8.RuneError && !strings.HasPrefix(l.text[i:], "\uFFFD") {
				l.failAt(i, "byte 0x%02X is not UTF-8", l.text[i])
			}
		}
	}
	l.token.end = len(l.text) - len(strings.TrimPrefix(l.text, "\uFEFF"))
	l.next()
}

// next moves on, and returns the token that it leaves behind.
func (l *lexer) next() token {
	l.grow(tokenBytes)
	previous := l.token
	l.consumed = previous.end
	start := l.skipSpace(previous.end)
	kind, value, size := l.scan(start)
	l.token = token{kind: kind, value: value, start: start, end: start + size}
	return previous
}

func (l *lexer) skipSpace(i int) int {
	for ; i < len(l.text); i++ {
		switch l.text[i] {
		case ' ', '\t', '\r', '\n':
		case '#':
			end := strings.IndexAny(l.text[i:], "\r\n")
			if end < 0 {
				return len(l.text)
			}
			i += end
		default:
			return i
		}
	}
	return i
}

var numberTokens = [...]tokenKind{lex.Integer: tokenInteger, lex.Decimal: tokenDecimal, lex.Double: tokenDouble}

func (l *lexer) scan(at int) (kind tokenKind, value string, size int) {
	s := l.text[at:]
	if s == "" {
		return tokenEnd, "", 0
	}
	switch s[0] {
	case '?', '$':
		if n := varName(s[1:]); n > 0 {
			return tokenVar, s[1 : 1+n], 1 + n
		}
	case '<':
		if iri, size := l.scanIRI(at); size > 0 {
			return tokenIRI, iri, size
		}
	case '"', '\'':
		value, size = l.scanString(at)
		return tokenString, value, size
	case '@':
		if n := lex.Language(s[1:]); n > 0 {
			return tokenLanguage, s[1 : 1+n], 1 + n
		}
	case '_':
		if label, ok := strings.CutPrefix(s, "_:"); ok {
			if n := lex.BlankLabel(label); n > 0 {
				return tokenBlank, label[:n], 2 + n
			}
		}
	case '+', '-', '.', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		if n, kind := lex.Number(s); n > 0 {
			return numberTokens[kind], s[:n], n
		}
	default:
		if n := lex.Prefix(s); n < len(s) && s[n] == ':' {
			n += 1 + lex.LocalName(s[n+1:])
			if strings.IndexByte(s[:n], '\\') >= 0 {
				return tokenPrefixedName, string(lex.AppendLocalName(nil, s[:n])), n
			}
			return tokenPrefixedName, s[:n], n
		} else if n > 0 {
			n = varName(s)
			return tokenWord, s[:n], n
		}
	}
	_, size = utf8.DecodeRuneInString(s)
	if len(s) > 1 {
		switch s[:2] {
		case "&&", "||", "!=", "<=", ">=", "^^":
			size = 2
		}
	}
	return tokenSymbol, s[:size], size
}

// varName measures a VARNAME.
func varName(s string) int {
	for i, r := range s {
		if r < utf8.RuneSelf {
			if c := byte(r); !lex.IsLetter(c) && !lex.IsDigit(c) && c != '_' {
				return i
			}
		} else if !lex.IsNameChar(r) || i == 0 && !lex.IsNameStart(r) {
			return i
		}
	}
	return len(s)
}

// scanIRI returns size 0 if the "<" starts no IRI, and so may be an operator.
func (l *lexer) scanIRI(at int) (iri string, size int) {
	escaped := false
	for i := at + 1; ; {
		switch i += lex.IRIChars(l.text[i:]); {
		case i == len(l.text):
			return "", 0
		case l.text[i] == '>' && escaped:
			return l.unescape(at+1, i), i + 1 - at
		case l.text[i] == '>':
			return l.text[at+1 : i], i + 1 - at
		case l.text[i] != '\\':
			return "", 0
		}
		r, n, err := lex.UnicodeEscape(l.text[i:])
		if err != nil {
			l.failAt(i, "%v", err)
		}
		if !lex.IsIRIChar(r) {
			l.failAt(i, "an IRI cannot contain %q", r)
		}
		i, escaped = i+n, true
	}
}

func (l *lexer) scanString(at int) (value string, size int) {
	quote := l.text[at : at+1]
	if s := l.text[at:]; strings.HasPrefix(s, `"""`) || strings.HasPrefix(s, `'''`) {
		quote = s[:3]
	}
	body := at + len(quote)
	for i := body; i < len(l.text); i++ {
		switch c := l.text[i]; {
		case c == '\\':
			i++
		case c == quote[0] && strings.HasPrefix(l.text[i:], quote):
			return l.unescape(body, i), i + len(quote) - at
		case (c == '\n' || c == '\r') && len(quote) == 1:
			l.failAt(at, "the string is not closed on its line; one that spans lines needs triple quotes")
		}
	}
	l.failAt(at, "the string is not closed")
	return "", 0
}

func (l *lexer) unescape(from, to int) string {
	s := l.text[from:to]
	if strings.IndexByte(s, '\\') < 0 {
		return s
	}
	out, offset, err := lex.AppendUnescaped(make([]byte, 0, len(s)), s)
	if err != nil {
		l.failAt(from+offset, "%v", err)
	}
	return string(out)
}

func (l *lexer) at(symbol string) bool { return l.token.kind == tokenSymbol && l.token.value == symbol }

func (l *lexer) atKeyword(keyword string) bool {
	return l.token.kind == tokenWord && len(l.token.value) == len(keyword) && strings.EqualFold(l.token.value, keyword)
}

func (l *lexer) skipIf(found bool) bool {
	if found {
		l.next()
	}
	return found
}

func (l *lexer) accept(symbol string) bool         { return l.skipIf(l.at(symbol)) }
func (l *lexer) acceptKeyword(keyword string) bool { return l.skipIf(l.atKeyword(keyword)) }

func (l *lexer) expect(symbol string) {
	if !l.accept(symbol) {
		l.expected(`"` + symbol + `"`)
	}
}

func (l *lexer) expectKeyword(keyword string) {
	if !l.acceptKeyword(keyword) {
		l.expected(keyword)
	}
}

func (l *lexer) expectKind(kind tokenKind, what string) token {
	if l.token.kind != kind {
		l.expected(what)
	}
	return l.next()
}

// expected fails at the current token.
func (l *lexer) expected(what string) {
	start := l.token.start
	if l.token.kind == tokenEnd {
		l.failAt(start, "expected %s, but the text ends", what)
	}
	if strings.HasPrefix(l.text[start:], "<<") {
		l.failAt(start, "triple terms in << >> are not supported")
	}
	if l.at("<") && start+1 < len(l.text) && lex.IsLetter(l.text[start+1]) {
		if end := start + 1 + lex.IRIChars(l.text[start+1:]); end < len(l.text) {
			l.failAt(end, `an IRI cannot contain %q; is its ">" missing?`, l.text[end])
		}
	}
	l.failAt(start, "expected %s, found %.40q", what, l.text[start:l.token.end])
}
