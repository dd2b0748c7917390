package jsonld

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// source is the text of a document. Once check has passed, the other methods
// rely on its being JSON. They decode it themselves because encoding/json gives
// no positions, and passes over repeated keys and broken escapes in silence.
type source struct {
	config *parse.Config
	text   []byte
	pos    int
	// Lines and columns are counted on from the last error's position.
	counted, line, column int
	// innerBases counts the contexts decoded that use the base, but for those entered.
	innerBases int
}

func (s *source) errorAt(offset int, cause string) *parse.Error {
	if offset < s.counted || s.line == 0 {
		s.counted, s.line, s.column = 0, 1, 1
	}
	if line, column := parse.Position(s.text[s.counted:offset]); line > 1 {
		s.line, s.column = s.line+line-1, column
	} else {
		s.column += column - 1
	}
	s.counted = offset
	return &parse.Error{File: s.config.Name, Line: s.line, Column: s.column, Cause: cause}
}

func (s *source) check() error {
	if bad := parse.FirstInvalid(s.text); bad >= 0 {
		return s.errorAt(bad, s.config.NotUTF8(s.text[bad:]))
	}
	if json.Valid(s.text) {
		return nil
	}
	err := json.Unmarshal(s.text, new(struct{}))
	offset, cause := len(s.text), err.Error()
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok && !strings.Contains(cause, "unexpected end") {
		offset = max(int(syntax.Offset)-1, 0)
	}
	if strings.Contains(cause, "exceeded max depth") {
		cause = parse.TooDeep()
	}
	return s.errorAt(offset, cause)
}

// peek skips white space and separators, and returns the byte after them.
func (s *source) peek() byte {
	for ; ; s.pos++ {
		if c := s.text[s.pos]; c > ' ' && c != ',' && c != ':' {
			return c
		}
	}
}

// each calls visit at each element of an array, or at each key of an object.
func (s *source) each(visit func() error) error {
	for s.pos++; s.peek() != ']' && s.peek() != '}'; {
		if err := visit(); err != nil {
			return err
		}
	}
	s.pos++
	return nil
}

// token returns the next string, number or word as it is written.
func (s *source) token() []byte {
	quoted, rest := s.peek() == '"', s.text[s.pos:]
	n := len(rest)
	if quoted {
		n = parse.StringEnd(rest[1:], '"') + 2
	} else if end := bytes.IndexAny(rest, ",]} \t\r\n"); end >= 0 {
		n = end
	}
	s.pos += n
	return rest[:n]
}

func (s *source) skip() {
	if c := s.peek(); c != '{' && c != '[' {
		s.token()
		return
	}
	_ = s.each(func() error {
		s.skip()
		return nil
	})
}

func (s *source) string() (string, error) {
	token := s.token()
	body := token[1 : len(token)-1]
	if len(body) > s.config.MaxTermBytes {
		return "", s.errorAt(s.pos-len(token), s.config.TooLong("the string"))
	}
	var out []byte
	for {
		i := bytes.IndexByte(body, '\\')
		if i < 0 {
			return string(out) + string(body), nil
		}
		r, size, err := lex.Escape(body[i:])
		if body[i+1] == '/' {
			r, size = '/', 2
		} else if err != nil {
			return "", s.errorAt(s.pos-1-len(body)+i, err.Error())
		}
		out, body = utf8.AppendRune(append(out, body[:i]...), r), body[i+size:]
	}
}

// value decodes into the types that the JSON-LD processor takes.
func (s *source) value() (any, error) {
	switch s.peek() {
	case '"':
		return s.string()
	case '{':
		return s.object()
	case '[':
		items := []any{}
		err := s.each(func() error {
			item, err := s.value()
			items = append(items, item)
			return err
		})
		return items, err
	}
	token := string(s.token())
	switch {
	case token == "null":
		return nil, nil
	case token == "true" || token == "false":
		return token == "true", nil
	case len(token) > 15 && !strings.ContainsAny(token, ".eE"):
		return json.Number(token), nil // a float would lose digits
	}
	number, err := strconv.ParseFloat(token, 64)
	if err != nil {
		return nil, s.errorAt(s.pos-len(token), "the number is too large for a double")
	}
	return number, nil
}

func (s *source) object() (map[string]any, error) {
	start, members := s.pos, map[string]any{}
	err := s.each(func() error {
		at := s.pos
		key, err := s.string()
		if err != nil {
			return err
		}
		if _, repeated := members[key]; repeated {
			cause := fmt.Sprintf("the key %.100q is given twice in one object, so a value would be lost", key)
			if err := s.config.Skip(s.errorAt(at, cause)); err != nil {
				return err
			}
		}
		members[key], err = s.value()
		return err
	})
	if usesBase(members) {
		s.innerBases++
	}
	if err == nil && members["@id"] == "@nest" && members["@context"] != nil {
		return nil, s.errorAt(start, "a context that is scoped to @nest is not supported; move its terms out of it")
	}
	return members, err
}
