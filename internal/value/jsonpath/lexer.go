package jsonpath

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenSymbol
	tokenWord
	tokenString
	tokenVariable
	tokenNumber
)

type token struct {
	kind tokenKind
	text string // without quotes and escapes
}

// lexer holds the one token that the parser looks ahead. It fails by a panic with a *sqlerr.Error.
type lexer struct {
	rest  string
	token token
}

const (
	space   = " \t\n\r\f"
	special = `?%$.[]{}()|&!=<>@#,*:-+/"` + space
	// longestNumber is more than numeric holds.
	longestNumber = 150_000
)

var (
	number   = regexp.MustCompile(`^((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?`)
	longOnes = []string{"&&", "||", "**", "<=", "==", "<>", "!=", ">="}
)

func syntaxError(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.SyntaxError, format, args...)
}

func (l *lexer) unexpected() {
	if l.token.kind == tokenEnd {
		panic(syntaxError("syntax error at end of jsonpath input"))
	}
	panic(syntaxError(`syntax error at or near "%.40s" of jsonpath input`, l.token.text))
}

// next moves on, and returns the text of the token that it leaves behind.
func (l *lexer) next() (text string) {
	for l.rest = strings.TrimLeft(l.rest, space); strings.HasPrefix(l.rest, "/*"); l.rest = strings.TrimLeft(l.rest, space) {
		var closed bool
		if _, l.rest, closed = strings.Cut(l.rest[2:], "*/"); !closed {
			panic(syntaxError("unexpected end of comment in jsonpath input"))
		}
	}
	text, l.token = l.token.text, l.scan()
	return text
}

func (l *lexer) take(n int) (taken string) {
	taken, l.rest = l.rest[:n], l.rest[n:]
	return taken
}

func (l *lexer) atWord() bool { return l.rest != "" && strings.IndexByte(special, l.rest[0]) < 0 }

func (l *lexer) scan() token {
	if l.rest == "" {
		return token{}
	}
	if written := number.FindString(l.rest[:min(len(l.rest), longestNumber)]); written != "" {
		if l.take(len(written)); l.atWord() {
			panic(syntaxError(`trailing junk after numeric literal at or near "%.40s" of jsonpath input`, written))
		}
		return token{tokenNumber, written}
	}
	for _, symbol := range longOnes {
		if strings.HasPrefix(l.rest, symbol) {
			return token{tokenSymbol, l.take(2)}
		}
	}
	if l.atWord() {
		return token{tokenWord, l.until(special)}
	}
	switch symbol := l.take(1); {
	case symbol == `"`:
		return token{tokenString, l.quoted()}
	case symbol == "$" && strings.HasPrefix(l.rest, `"`):
		l.take(1)
		return token{tokenVariable, l.quoted()}
	case symbol == "$" && l.atWord():
		return token{tokenVariable, l.until(special)}
	default:
		return token{tokenSymbol, symbol}
	}
}

func (l *lexer) quoted() string {
	text := l.until(`"`)
	if l.rest == "" {
		panic(syntaxError("unexpected end of quoted string in jsonpath input"))
	}
	l.take(1)
	return text
}

// until reads up to one of the characters, and decodes escapes.
func (l *lexer) until(ends string) string {
	var text []byte
	for l.rest != "" && strings.IndexByte(ends, l.rest[0]) < 0 {
		if c := l.take(1); c != `\` {
			text = append(text, c...)
		} else {
			text = utf8.AppendRune(text, l.escape())
		}
	}
	return string(text)
}

func (l *lexer) escape() rune {
	c, size := utf8.DecodeRuneInString(l.rest)
	switch l.take(size); {
	case size == 0:
		panic(syntaxError("unexpected end after backslash in jsonpath input"))
	case c == 'x':
		c = l.hex(2)
	case c == 'u':
		if c = l.codePoint(); utf16.IsSurrogate(c) && strings.HasPrefix(l.rest, `\u`) {
			l.take(2)
			if joined := utf16.DecodeRune(c, l.codePoint()); joined != utf8.RuneError {
				c = joined
			}
		}
	case strings.ContainsRune("bfnrtv", c):
		return rune("\b\f\n\r\t\v"[strings.IndexRune("bfnrtv", c)])
	}
	if c == 0 {
		panic(sqlerr.New(sqlerr.UntranslatableCharacter, `\u0000 cannot be converted to text`))
	} else if !utf8.ValidRune(c) {
		panic(sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid Unicode escape in jsonpath input"))
	}
	return c
}

func (l *lexer) codePoint() rune {
	if digits := strings.IndexByte(l.rest[:min(len(l.rest), 8)], '}') - 1; strings.HasPrefix(l.rest, "{") && digits > 0 {
		l.take(1)
		c := l.hex(digits)
		l.take(1)
		return c
	}
	return l.hex(4)
}

func (l *lexer) hex(digits int) rune {
	n, err := strconv.ParseUint(l.rest[:min(digits, len(l.rest))], 16, 32)
	if err != nil || len(l.rest) < digits {
		panic(syntaxError("invalid hexadecimal escape in jsonpath input"))
	}
	l.take(digits)
	return rune(n)
}

// at reports whether the token is a symbol, or a keyword in any case.
func (l *lexer) at(text string) bool {
	return (l.token.kind == tokenSymbol || l.token.kind == tokenWord) && strings.EqualFold(l.token.text, text)
}

func (l *lexer) accept(text string) bool {
	found := l.at(text)
	if found {
		l.next()
	}
	return found
}

func (l *lexer) expect(text string) {
	if !l.accept(text) {
		l.unexpected()
	}
}

func (l *lexer) expectKind(kind tokenKind) string {
	if l.token.kind != kind {
		l.unexpected()
	}
	return l.next()
}
