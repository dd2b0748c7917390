package syntax

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// quotedString scans a string from its opening quote on; the token began at start.
func (l *lexer) quotedString(start int, backslashes bool) token {
	l.pos++
	content, stops := l.pos, "'"
	if backslashes {
		stops = `'\`
	}
	var text []byte
	for {
		n := strings.IndexAny(l.src[l.pos:], stops)
		if n < 0 || l.pos+n == len(l.src)-1 && l.src[l.pos+n] == '\\' {
			l.pos = len(l.src)
			l.failNear(start, "unterminated quoted string")
		}
		run := l.src[l.pos : l.pos+n]
		whole := l.pos == content
		l.pos += n + 1
		switch {
		case l.src[l.pos-1] == '\\':
			text = l.escape(append(text, run...))
		case l.at(0) == '\'':
			text = append(append(text, run...), '\'')
			l.pos++
		case l.continuesString():
			text = append(text, run...)
		case whole:
			return token{kind: stringToken, text: run, link: content}
		default:
			result := string(text) + run
			checkEncoding(result)
			return token{kind: stringToken, text: result, link: content}
		}
	}
}

// continuesString moves into the next string if a line break, and nothing else
// but space and line comments, stands before it.
func (l *lexer) continuesString() bool {
	start := l.pos
	for l.skipWhile(isSpace); l.hasPrefix("--"); l.skipWhile(isSpace) {
		l.skipLine()
	}
	if l.at(0) == '\'' && strings.ContainsAny(l.src[start:l.pos], "\r\n") {
		l.pos++
		return true
	}
	l.pos = start
	return false
}

func checkEncoding(s string) {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return
	}
	for i, r := range s {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(s[i:], string(utf8.RuneError)) {
			fail(sqlerr.CharacterNotInRepertoire, -1, "invalid byte sequence for encoding \"UTF8\": 0x%02x", s[i])
		}
	}
}

// digits reads up to limit digits of a number.
func (l *lexer) digits(in func(byte) bool, base, limit int) (n uint64, count int) {
	for count < limit && in(l.at(count)) {
		count++
	}
	n, _ = strconv.ParseUint(l.src[l.pos:l.pos+count], base, 64)
	l.pos += count
	return n, count
}

// escape appends what the text after a backslash stands for.
func (l *lexer) escape(text []byte) []byte {
	start, c := l.pos-1, l.at(0)
	switch {
	case isOctal(c):
		n, _ := l.digits(isOctal, 8, 3)
		return append(text, byte(n))
	case c == 'x' && isHex(l.at(1)):
		l.pos++
		n, _ := l.digits(isHex, 16, 2)
		return append(text, byte(n))
	case c == 'u' || c == 'U':
		r, second := l.codePoint(start), rune(0)
		if utf16.IsSurrogate(r) && (l.hasPrefix(`\u`) || l.hasPrefix(`\U`)) {
			l.pos++
			second = l.codePoint(start)
		}
		return appendCodePoint(text, r, second, start)
	}
	l.pos++
	if i := strings.IndexByte("bfnrt", c); i >= 0 {
		c = "\b\f\n\r\t"[i]
	}
	return append(text, c)
}

func (l *lexer) codePoint(start int) rune {
	want := 4
	if l.at(0) == 'U' {
		want = 8
	}
	l.pos++
	n, count := l.digits(isHex, 16, want)
	if count < want {
		fail(sqlerr.InvalidEscapeSequence, start, "invalid Unicode escape")
	}
	return rune(min(n, utf8.MaxRune+1))
}

// appendCodePoint appends r, which with second may form a surrogate pair.
func appendCodePoint(text []byte, r, second rune, pos int) []byte {
	if utf16.IsSurrogate(r) {
		if r = utf16.DecodeRune(r, second); r == utf8.RuneError {
			failSyntax(pos, "invalid Unicode surrogate pair")
		}
	}
	if r == 0 || r > utf8.MaxRune {
		failSyntax(pos, "invalid Unicode escape value")
	}
	return utf8.AppendRune(text, r)
}

func (l *lexer) quotedName(start int) string {
	content := l.pos + 1
	for l.at(0) == '"' {
		n := strings.IndexByte(l.src[l.pos+1:], '"')
		if n < 0 {
			l.pos = len(l.src)
			l.failNear(start, "unterminated quoted identifier")
		}
		l.pos += n + 2
	}
	if l.pos-1 == content {
		l.failNear(start, "zero-length delimited identifier")
	}
	return strings.ReplaceAll(l.src[content:l.pos-1], `""`, `"`)
}

// unicodeQuoted scans U&'…' or U&"…", with its UESCAPE clause.
func (l *lexer) unicodeQuoted() token {
	start := l.pos
	l.pos += 2
	t := token{kind: quotedToken}
	if l.at(0) == '\'' {
		t = l.quotedString(start, false)
	} else {
		t.text = l.quotedName(start)
	}
	t.text = unescapeUnicode(t.text, l.escapeClause(), start)
	if t.kind == quotedToken {
		t.text = cutAtRune(t.text, maxNameLength)
	}
	return t
}

func (l *lexer) escapeClause() byte {
	end := l.pos
	l.skipSpace()
	word := l.pos
	if l.skipWhile(isNamePart); !strings.EqualFold(l.src[word:l.pos], "uescape") {
		l.pos = end
		return '\\'
	}
	l.skipSpace()
	start := l.pos
	if l.at(0) != '\'' {
		failSyntax(start, "UESCAPE must be followed by a simple string literal")
	}
	s := l.quotedString(start, false).text
	if len(s) != 1 || isHex(s[0]) || isSpace(s[0]) || strings.Contains(`+'"`, s) {
		l.failNear(start, "invalid Unicode escape character")
	}
	return s[0]
}

func unescapeUnicode(s string, escape byte, pos int) string {
	l := lexer{src: s}
	codePoint := func() rune {
		want := 4
		if l.pos++; l.at(0) == '+' {
			want = 6
			l.pos++
		}
		n, count := l.digits(isHex, 16, want)
		if count < want {
			failSyntax(pos, "invalid Unicode escape")
		}
		return rune(n)
	}
	var text []byte
	for l.pos < len(s) {
		switch {
		case l.at(0) != escape:
			text = append(text, l.at(0))
			l.pos++
		case l.at(1) == escape:
			text = append(text, escape)
			l.pos += 2
		default:
			r, second := codePoint(), rune(0)
			if utf16.IsSurrogate(r) && l.at(0) == escape {
				second = codePoint()
			}
			text = appendCodePoint(text, r, second, pos)
		}
	}
	return string(text)
}
