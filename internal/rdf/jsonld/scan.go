package jsonld

import (
	"fmt"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// What an array or object, and a key of an open object, cost in memory.
const (
	boxBytes = 32
	keyBytes = 160
)

// scanner checks and indexes a document. encoding/json cannot be interrupted,
// and passes over repeated keys and broken escapes in silence.
type scanner struct {
	*guard
	doc      *document
	pos      int
	openKeys int
	// charged is what the budget has been asked for so far.
	charged int64
}

// scan returns the document's top value.
func (g *guard) scan(text []byte) value {
	s := scanner{guard: g, doc: g.main}
	s.doc.text = parse.View(text)
	if bad := parse.FirstInvalid(text); bad >= 0 {
		s.fail(bad, g.config.NotUTF8(text[bad:]))
	}
	s.peek()
	top := value{doc: s.doc, at: s.pos}
	s.value(0)
	if s.peek(); s.pos < len(text) {
		s.expected("the end of the file")
	}
	return top
}

func (s *scanner) fail(at int, cause string) { s.stop(value{doc: s.doc, at: at}, cause) }

func (s *scanner) expected(what string) {
	rest := s.doc.text[s.pos:]
	s.fail(s.pos, parse.Expected(what, []byte(rest[:min(len(rest), 40)])))
}

// peek skips white space and returns the byte after it, or 0 at the end.
func (s *scanner) peek() byte {
	for text := s.doc.text; s.pos < len(text); s.pos++ {
		if c := text[s.pos]; c != ' ' && c != '\t' && !parse.IsLineEnd(c) {
			return c
		}
	}
	return 0
}

func (s *scanner) accept(c byte) bool {
	found := s.peek() == c
	if found {
		s.pos++
	}
	return found
}

func isNumber(word string) bool {
	rest := strings.TrimPrefix(word, "-")
	digits := func() bool {
		before := len(rest)
		rest = strings.TrimLeft(rest, "0123456789")
		return len(rest) < before
	}
	accept := func(choices string) bool {
		found := rest != "" && strings.IndexByte(choices, rest[0]) >= 0
		if found {
			rest = rest[1:]
		}
		return found
	}
	if !accept("0") && !digits() || accept(".") && !digits() {
		return false
	}
	if accept("eE") {
		accept("+-")
		return digits() && rest == ""
	}
	return rest == ""
}

func (s *scanner) value(depth int) {
	s.checkContext()
	switch s.peek() {
	case '"':
		s.string()
	case '[':
		s.box(depth, ']', func() { s.value(depth + 1) })
	case '{':
		s.object(depth)
	default:
		word := bareWord(s.doc.text[s.pos:])
		if word != "null" && word != "true" && word != "false" && !isNumber(word) {
			s.expected("a JSON value")
		}
		s.pos += len(word)
	}
}

func (s *scanner) box(depth int, closing byte, item func()) {
	if depth == parse.MaxDepth {
		s.fail(s.pos, parse.TooDeep())
	}
	index := len(s.doc.boxes)
	s.doc.boxes = append(s.doc.boxes, box{})
	s.charge()
	if s.pos++; !s.accept(closing) {
		for more := true; more; more = s.accept(',') {
			item()
		}
		if !s.accept(closing) {
			s.expected(fmt.Sprintf("',' or '%c'", closing))
		}
	}
	s.doc.boxes[index] = box{end: s.pos, nextBox: len(s.doc.boxes)}
}

// charge also pays for expansion, which holds the same keys at a time.
func (s *scanner) charge() {
	s.holdUpTo(&s.charged, int64(len(s.doc.boxes))*boxBytes+int64(s.openKeys)*keyBytes)
}

func (s *scanner) object(depth int) {
	offsets, outer := map[string]int{}, s.openKeys
	s.box(depth, '}', func() {
		if s.peek() != '"' {
			s.expected("a key in double quotes")
		}
		key := value{doc: s.doc, at: s.pos}
		s.string()
		name := key.string()
		if earlier, repeated := offsets[name]; repeated {
			s.check(s.config.Skip(s.errorAt(key, fmt.Sprintf("the key %.100q is given twice in one object, so a value would be lost", name))))
			if s.doc.replaced == nil {
				s.doc.replaced = map[int]bool{}
			}
			s.doc.replaced[earlier] = true
		}
		offsets[name] = key.at
		s.openKeys++
		if s.charge(); !s.accept(':') {
			s.expected("':'")
		}
		s.value(depth + 1)
	})
	s.openKeys = outer
}

func (s *scanner) string() {
	text, start := s.doc.text, s.pos
	for s.pos++; s.pos < len(text) && text[s.pos] != '"'; s.pos++ {
		switch c := text[s.pos]; {
		case c < ' ':
			s.fail(s.pos, fmt.Sprintf("a string cannot hold %q; close it, or write the character as an escape", c))
		case c == '\\' && s.pos+1 < len(text):
			if !strings.ContainsRune(`"\/bfnrtu`, rune(text[s.pos+1])) {
				s.expected("one of JSON's escapes")
			}
			_, size, err := escape(text[s.pos:])
			if err != nil {
				s.fail(s.pos, err.Error())
			}
			s.pos += size - 1
		}
	}
	if s.pos == len(text) {
		s.fail(start, "the file ends inside this string")
	}
	if s.pos++; s.pos-start-2 > s.config.MaxTermBytes {
		s.fail(start, s.config.TooLong("the string"))
	}
}

func escape(text string) (r rune, size int, err error) {
	if text[1] == '/' {
		return '/', 2, nil
	}
	return lex.Escape(text)
}
