package turtle

import (
	"bytes"
	"errors"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// skipStatement moves to the end of a broken statement: past its final dot, or
// if it has none, to the next line that starts like a statement. It steps over
// strings and IRIs, whose dots end nothing, and follows braces, so that what
// comes after lands in the right graph.
func (p *parser) skipStatement() error {
	p.skipping = true
	defer func() {
		if p.skipping = false; p.badByte >= 0 && p.badByte < p.pos {
			p.findBadByte()
		}
	}()
	if line := p.line; !p.started && p.peek() != atEnd && p.line > line {
		return nil // the fault was in a comment
	}
	braces, brackets := 0, p.depth
	// complete tells whether the statement could end here but for its dot.
	complete := p.afterObject
	for {
		c := p.peek()
		switch {
		case c == atEnd:
			p.closeGraph()
			return p.failure
		case complete && braces <= 0 && brackets <= 0 && p.pos == p.lineStart && startsStatement(byte(c)):
			return nil
		}
		complete = c != ',' && c != ';'
		rest := p.rest()
		switch c {
		case '"', '\'':
			var err error
			p.lexical, err = p.appendString(p.lexical[:0])
			if _, skippable := errors.AsType[syntaxError](err); err != nil && !skippable {
				return err
			}
			continue
		case '<':
			if end := 1 + bytes.IndexAny(rest[1:], "<>\"\r\n"); rest[end] == '>' {
				p.pos += end
			}
		case '\\':
			if !parse.IsLineEnd(rest[1]) {
				p.pos++
			}
		case '[', '(':
			brackets++
		case ']', ')':
			brackets--
		case '{':
			braces++
		case '}':
			if braces--; braces < 0 && p.inGraph {
				p.closeGraph()
			}
		}
		p.pos++
		if braces <= 0 && (c == '}' || c == '.' && endsLine(rest[1:])) {
			return nil
		}
	}
}

func startsStatement(c byte) bool {
	return c == '<' || c == '_' || c == '@' || c == ':' || lex.IsLetter(c)
}

// endsLine tells a final dot from one in a number, a name or the text of an
// unclosed string.
func endsLine(rest []byte) bool {
	c := bytes.TrimLeft(rest, " \t")[0]
	return parse.IsLineEnd(c) || c == '#'
}
