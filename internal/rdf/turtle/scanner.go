package turtle

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// scanner moves through a document one chunk of whole lines at a time. Only
// white space and long strings cross lines, so every other token lies within
// the chunk, and a line end follows it.
type scanner struct {
	config *parse.Config
	lines  *parse.Lines
	chunk  []byte
	pos    int
	// eof is set at the end of the input, and then failure is why it came early.
	eof     bool
	failure error

	line      int
	lineStart int
	// tokenLine is the last line before this one that had a token.
	tokenLine int
	// validUTF8 holds for the chunk; without it each line is checked on entry,
	// and badByte is where the current one stops being UTF-8, or -1.
	validUTF8 bool
	badByte   int
	// skipping lets peek into such a line.
	skipping bool
	// lineEnd is how the last line outside a string ended.
	lineEnd string
	// counted and countedColumn spare a long line from being counted again and again.
	counted, countedColumn int
	// endColumn is the column after the line before, for errors at the very end.
	endColumn int
}

// The values of peek that are no character of the document.
const (
	atEnd     = -1
	atBadLine = -2
)

// peek skips white space and comments, and returns the byte after them.
func (s *scanner) peek() int {
	for line := s.line; ; {
		switch {
		case s.eof:
			return atEnd
		case s.badByte >= 0 && !s.skipping:
			return atBadLine
		}
		switch c := s.chunk[s.pos]; c {
		case ' ', '\t':
			s.pos++
		case '\n', '\r', '#':
			s.tokenLine, s.lineEnd = line, s.nextLine()
		default:
			return int(c)
		}
	}
}

// rest is the chunk from the current position on.
func (s *scanner) rest() []byte { return s.chunk[s.pos:] }

// startsLine reports whether only blanks precede the current position in its line.
func (s *scanner) startsLine() bool {
	return len(bytes.TrimLeft(s.chunk[s.lineStart:s.pos], " \t")) == 0
}

// nextLine moves to the next line, and returns how the current one ended.
func (s *scanner) nextLine() string {
	next := parse.NextLine(s.chunk, s.pos)
	ending := endingAt(s.chunk, next)
	if s.pos = next; next == len(s.chunk) {
		s.endColumn = s.column(next - len(ending))
		s.refill()
	}
	s.enterLine()
	return ending
}

// endingAt returns the line end that stands before chunk[next].
func endingAt(chunk []byte, next int) string {
	switch {
	case chunk[next-1] == '\r':
		return "\r"
	case next > 1 && chunk[next-2] == '\r':
		return "\r\n"
	}
	return "\n"
}

func (s *scanner) refill() {
	var err error
	s.chunk, err = s.lines.Next(s.chunk)
	s.pos, s.eof, s.validUTF8 = 0, err != nil, parse.FirstInvalid(s.chunk) < 0
	if errors.Is(err, parse.ErrLongLine) {
		s.failure = &parse.Error{File: s.config.Name, Line: s.line + 1, Column: 1, Cause: s.config.TooLong("the line")}
	} else if err != io.EOF { //nolint:errorlint // Lines returns it bare
		s.failure = err
	}
}

func (s *scanner) enterLine() {
	s.badByte = -1
	if s.eof {
		return
	}
	s.line++
	s.lineStart, s.counted, s.countedColumn = s.pos, s.pos, 1
	if !s.validUTF8 {
		s.findBadByte()
	}
}

// findBadByte checks the rest of the line.
func (s *scanner) findBadByte() {
	s.badByte = -1
	for i := s.pos; !parse.IsLineEnd(s.chunk[i]); {
		r, size := utf8.DecodeRune(s.chunk[i:])
		if r == utf8.RuneError && size == 1 {
			s.badByte = i
			return
		}
		i += size
	}
}

func (s *scanner) column(at int) int {
	if at < s.counted {
		s.counted, s.countedColumn = s.lineStart, 1
	}
	s.countedColumn += parse.Column(s.chunk[s.counted:at]) - 1
	s.counted = at
	return s.countedColumn
}

// errorAt takes a position in the current line.
func (s *scanner) errorAt(at int, cause string) *parse.Error {
	column := s.endColumn
	if !s.eof {
		column = s.column(at)
	}
	return &parse.Error{File: s.config.Name, Line: s.line, Column: column, Cause: cause}
}

// syntaxError is an error after which a lenient parser can go on.
type syntaxError struct{ fault *parse.Error }

func (e syntaxError) Error() string { return e.fault.Error() }

func (s *scanner) fail(at int, cause string) error { return syntaxError{s.errorAt(at, cause)} }

func (s *scanner) expected(what string) error {
	switch {
	case s.failure != nil:
		return s.failure
	case s.badByte >= 0:
		return s.fail(s.badByte, s.config.NotUTF8(s.chunk[s.badByte:]))
	}
	return s.fail(s.pos, parse.Expected(what, s.rest()))
}

// accept skips c if it comes next.
func (s *scanner) accept(c byte) bool {
	if s.peek() != int(c) {
		return false
	}
	s.pos++
	return true
}

// word returns the bare word that comes next, if it is not a prefix.
func (s *scanner) word() []byte {
	rest := s.rest()
	if n := lex.Prefix(rest); n > 0 && rest[n] != ':' {
		return rest[:n]
	}
	return nil
}

// keyword skips word if it comes next, in any letter case.
func (s *scanner) keyword(word string) bool {
	if s.peek()|0x20 != int(word[0]) || !bytes.EqualFold(s.word(), []byte(word)) {
		return false
	}
	s.pos += len(word)
	return true
}

// appendString reads a string in any of its four quotings, and appends its text.
func (s *scanner) appendString(dst []byte) ([]byte, error) {
	rest := s.rest()
	quote := rest[0]
	if rest[1] == quote && rest[2] == quote {
		return s.appendLongString(dst, quote)
	}
	start, n := s.pos, parse.StringEnd(rest[1:], quote)
	if rest[1+n] != quote {
		s.pos++
		return dst, s.fail(start, "the string has no closing quote on its line")
	}
	s.pos += n + 2
	dst, offset, err := lex.AppendUnescaped(dst, rest[1:1+n])
	if err != nil {
		return dst, s.fail(start+1+offset, err.Error())
	}
	return dst, nil
}

// appendLongString reads on to the string's end after a fault in it, so that a
// lenient parser never takes its text for statements.
func (s *scanner) appendLongString(dst []byte, quote byte) ([]byte, error) {
	opening := parse.Error{File: s.config.Name, Line: s.line, Column: s.column(s.pos)}
	var fault error
	var breaks []int // where dst has a CR that ended a line
	start := len(dst)
	for s.pos += 3; !s.eof; {
		if len(dst)-start > s.config.MaxTermBytes {
			opening.Cause = s.config.TooLong("the string")
			return dst, new(opening)
		}
		if err := s.config.Grow(len(dst) - start); err != nil {
			return dst, err
		}
		if s.badByte >= 0 && fault == nil {
			fault = s.expected("")
		}
		rest := s.rest()
		n := parse.StringEnd(rest, quote)
		var offset int
		var err error
		if dst, offset, err = lex.AppendUnescaped(dst, rest[:n]); err != nil && fault == nil {
			fault = s.fail(s.pos+offset, err.Error())
		}
		switch s.pos += n; {
		case rest[n] != quote:
			if rest[n] == '\r' {
				breaks = append(breaks, len(dst))
			}
			dst = append(dst, s.nextLine()...)
		case rest[n+1] == quote && rest[n+2] == quote:
			s.pos += 3
			return s.restoreLineFeeds(dst, breaks), fault
		default:
			dst = append(dst, quote)
			s.pos++
		}
	}
	if s.failure != nil {
		return dst, s.failure
	}
	// The string has swallowed the rest of the file, which is too much to skip.
	opening.Cause = "the long string has no closing quotes"
	return dst, new(opening)
}

// restoreLineFeeds undoes the saving of a file with CRLF or CR line ends, which
// changes the line ends in its long strings too. In a file with LF line ends, a
// CR in a string is meant and stays.
func (s *scanner) restoreLineFeeds(text []byte, breaks []int) []byte {
	if len(breaks) == 0 {
		return text
	}
	if s.lineEnd == "" {
		s.lineEnd = endingAt(s.chunk, parse.NextLine(s.chunk, s.pos))
	}
	if s.lineEnd == "\n" {
		return text
	}
	out, from := text[:0], 0
	for _, at := range breaks {
		if bytes.HasPrefix(text[at:], []byte(s.lineEnd)) {
			out = append(append(out, text[from:at]...), '\n')
			from = at + len(s.lineEnd)
		}
	}
	return append(out, text[from:]...)
}
