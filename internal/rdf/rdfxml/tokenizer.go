package rdfxml

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	startTag
	endTag
	characters
	comment
	instruction
)

// name is the name of an element or an attribute.
type name struct{ written, prefix, local, namespace string }

func (n name) iri() string { return n.namespace + n.local }

type attribute struct {
	name
	value string
}

// element is a start tag. Its attributes leave out the namespace declarations.
type element struct {
	name
	attributes []attribute
	at         position
	// declared holds the prefixes that it binds.
	declared []string
}

type token struct {
	kind    tokenKind
	element *element // of a start or end tag
	text    []byte   // valid until the next token
	at      position
}

// tokenizer reads well-formed XML with namespaces. encoding/xml would not do: it
// neither bounds the expansion of entities nor normalises attribute values.
type tokenizer struct {
	input
	entities, parameters map[string]entity
	attributeLists       map[string]*attributeList
	// markupEntities is set if some entity holds markup, so that not all expand to mere text.
	markupEntities bool
	suspended      []suspended
	expanded       int64
	// namespaces holds each prefix's bindings, the innermost last.
	namespaces map[string][]string
	open       []*element
	selfClosed bool
	text       []byte
}

func newTokenizer(r io.Reader, config *parse.Config) *tokenizer {
	return &tokenizer{
		input:          input{config: config, r: r, at: position{1, 1}},
		entities:       map[string]entity{},
		parameters:     map[string]entity{},
		attributeLists: map[string]*attributeList{},
		namespaces:     map[string][]string{"xml": {xmlNamespace}, "": {""}},
	}
}

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

const spaces = " \t\r\n"

func (t *tokenizer) next() (tok token, err error) {
	tok.at = t.at
	switch {
	case t.selfClosed:
		t.selfClosed = false
		tok.kind, tok.element = endTag, t.pop()
	case !t.has(1) && t.entity != "":
		tok.kind, err = characters, t.leaveEntity()
	case !t.has(1):
		if len(t.open) > 0 {
			err = t.unfinished(fmt.Sprintf("the element <%s> of line %d", t.top().written, t.top().at.line))
		} else if t.err != io.EOF { //nolint:errorlint // readers return it bare
			err = t.err
		}
	case t.rest[0] != '<':
		tok.kind = characters
		tok.text, err = t.characters()
	case t.startsWith("</"):
		tok.kind = endTag
		tok.element, err = t.endTag()
	case t.startsWith("<?"):
		tok.kind = instruction
		tok.text, err = t.between("<?", "?>", "a processing instruction")
	case !t.startsWith("<!"):
		tok.kind = startTag
		tok.element, err = t.startTag()
	case t.startsWith("<!--"):
		tok.kind = comment
		tok.text, err = t.between("<!--", "-->", "a comment")
	case t.startsWith("<![CDATA["):
		tok.kind = characters
		tok.text, err = t.between("<![CDATA[", "]]>", "a CDATA section")
	case t.startsWith("<!DOCTYPE") && len(t.open) == 0:
		tok.kind, err = comment, t.doctype()
	default:
		err = t.errorAt(t.at, parse.Expected("a tag", t.rest))
	}
	return tok, err
}

// textEnd returns where the text at the start ends, or -1. Where entities hold
// markup, each reference is a text of its own.
func (t *tokenizer) textEnd() int {
	if !t.markupEntities {
		return t.find(0, "<")
	}
	for i := 1; t.has(i + 1); i++ {
		if c := t.rest[i]; c == '<' || c == '&' {
			return i
		} else if c == ';' && t.rest[0] == '&' {
			return i + 1
		}
	}
	return -1
}

func (t *tokenizer) characters() ([]byte, error) {
	at, end := t.at, t.textEnd()
	if end < 0 && t.err != io.EOF { //nolint:errorlint // readers return it bare
		return nil, t.err
	} else if end < 0 {
		end = len(t.rest)
	}
	if t.markupEntities && t.rest[0] == '&' {
		if entered, err := t.enterReference(t.rest[:end]); entered || err != nil {
			return nil, err
		}
	}
	text, err := t.take(end)
	if err != nil || bytes.IndexByte(text, '&') < 0 {
		return text, err
	}
	var offset int
	var cause string
	if t.text, offset, cause = t.expand(t.text[:0], text, false, 0); cause != "" {
		return nil, t.errorAt(at.after(text[:offset]), cause)
	}
	return t.text, nil
}

func (t *tokenizer) top() *element { return t.open[len(t.open)-1] }

func (t *tokenizer) pop() *element {
	e := t.top()
	t.open = t.open[:len(t.open)-1]
	for _, prefix := range e.declared {
		t.namespaces[prefix] = t.namespaces[prefix][:len(t.namespaces[prefix])-1]
	}
	return e
}

func (t *tokenizer) endTag() (*element, error) {
	at := t.at
	written, err := t.between("</", ">", "an end tag")
	switch written = bytes.TrimRight(written, spaces); {
	case err != nil:
		return nil, err
	case len(t.open) == 0, t.entity != "" && len(t.open) == t.suspended[len(t.suspended)-1].openElements:
		return nil, t.errorAt(at, fmt.Sprintf("</%.100s> closes nothing", written))
	case string(written) != t.top().written:
		return nil, t.errorAt(at, fmt.Sprintf("expected </%s> for the element of line %d, found </%.100s>", t.top().written, t.top().at.line, written))
	}
	return t.pop(), nil
}

func (t *tokenizer) startTag() (*element, error) {
	e := &element{at: t.at}
	end := t.findUnquoted('>', '>')
	if end < 0 {
		return nil, t.unfinished("a tag")
	}
	if len(t.open) == parse.MaxDepth {
		return nil, t.errorAt(e.at, parse.TooDeep())
	}
	raw, err := t.take(end + 1)
	if err != nil {
		return nil, err
	}
	tag := string(raw)
	rest, cause := t.readTag(e, tag[1:])
	if cause != "" {
		return nil, t.errorAt(e.at.after(raw[:len(tag)-len(rest)]), cause)
	}
	if cause = t.applyAttributeList(e); cause == "" {
		t.declareNamespaces(e)
		cause = t.resolveNames(e)
	}
	if cause != "" {
		return nil, t.errorAt(e.at, cause)
	}
	t.open, t.selfClosed = append(t.open, e), rest == "/>"
	return e, nil
}

// readTag returns the closing bracket, or the rest of the tag from its fault on.
func (t *tokenizer) readTag(e *element, tag string) (rest, cause string) {
	var ok bool
	if e.name, rest, ok = cutName(tag); !ok {
		return tag, parse.Expected("the name of an element", []byte(tag))
	}
	for {
		start := strings.TrimLeft(rest, spaces)
		if start == ">" || start == "/>" {
			return start, ""
		}
		separated := len(start) < len(rest)
		var a attribute
		if a.name, rest, ok = cutName(start); !ok || !separated {
			return start, parse.Expected("a space and an attribute, or '>'", []byte(start))
		}
		rest, ok = strings.CutPrefix(strings.TrimLeft(rest, spaces), "=")
		if rest = strings.TrimLeft(rest, spaces); !ok || rest[0] != '"' && rest[0] != '\'' {
			return rest, parse.Expected("'=' and a value in quotes", []byte(rest))
		}
		quoted := rest[1:]
		a.value, rest, _ = strings.Cut(quoted, rest[:1])
		if strings.ContainsAny(a.value, "&<\t\n") {
			var offset int
			if t.text, offset, cause = t.expand(t.text[:0], []byte(a.value), true, 0); cause != "" {
				return quoted[offset:], cause
			}
			a.value = string(t.text)
		}
		e.attributes = append(e.attributes, a)
	}
}

// declareNamespaces takes the declarations out of e's attributes.
func (t *tokenizer) declareNamespaces(e *element) {
	others := e.attributes[:0]
	for _, a := range e.attributes {
		switch {
		case a.written == "xmlns":
			t.declare(e, "", a.value)
		case a.prefix == "xmlns":
			t.declare(e, a.local, a.value)
		default:
			others = append(others, a)
		}
	}
	e.attributes = others
}

func (t *tokenizer) declare(e *element, prefix, namespace string) {
	e.declared = append(e.declared, prefix)
	t.namespaces[prefix] = append(t.namespaces[prefix], namespace)
}

func (t *tokenizer) namespace(prefix string) string {
	if bindings := t.namespaces[prefix]; len(bindings) > 0 {
		return bindings[len(bindings)-1]
	}
	return ""
}

func (t *tokenizer) resolveNames(e *element) (cause string) {
	const undeclared = "the namespace prefix %q is not declared"
	if e.namespace = t.namespace(e.prefix); e.namespace == "" && e.prefix != "" {
		return fmt.Sprintf(undeclared, e.prefix)
	}
	seen := map[[2]string]bool{}
	for i := range e.attributes {
		a := &e.attributes[i]
		if a.prefix != "" {
			if a.namespace = t.namespace(a.prefix); a.namespace == "" {
				return fmt.Sprintf(undeclared, a.prefix)
			}
		}
		if len(e.attributes) > 1 {
			key := [2]string{a.namespace, a.local}
			if seen[key] {
				return fmt.Sprintf("the attribute %s is given twice", a.written)
			}
			seen[key] = true
		}
	}
	return ""
}

// cutName takes a qualified name off the start of s.
func cutName(s string) (n name, rest string, ok bool) {
	end := nameLength(s)
	n.local = s[:end]
	if end > 0 && strings.HasPrefix(s[end:], ":") {
		n.prefix, n.local = n.local, s[end+1:end+1+nameLength(s[end+1:])]
		end += 1 + len(n.local)
	}
	n.written = s[:end]
	return n, s[end:], n.local != ""
}

// nameLength measures the NCName at the start of s.
func nameLength(s string) int {
	if s == "" || lex.IsDigit(s[0]) {
		return 0
	}
	n := lex.BlankLabel(s)
	for n > 0 && n < len(s) && s[n] == '.' {
		n++
	}
	return n
}
