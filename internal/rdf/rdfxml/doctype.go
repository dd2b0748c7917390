package rdfxml

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// doctype reads the document type declaration, for its entities and its
// defaults. Nothing is validated, and no external part is read.
func (t *tokenizer) doctype() error {
	const what = "the DOCTYPE"
	end := t.findUnquoted('[', '>')
	if end < 0 {
		return t.unfinished(what)
	}
	head, err := t.take(end + 1)
	if err != nil || head[end] == '>' {
		return err
	}
	for err == nil {
		switch {
		case !t.has(1) && t.entity != "":
			err = t.leaveEntity()
		case !t.has(1):
			return t.unfinished(what)
		case t.startsWith("]") && t.entity == "":
			_, err = t.between("]", ">", what)
			return err
		case t.startsWith("<!--"):
			_, err = t.between("<!--", "-->", what)
		case t.startsWith("<?"):
			_, err = t.between("<?", "?>", what)
		case t.startsWith("%"):
			err = t.parameterReference()
		case t.startsWith("<!"):
			err = t.declaration()
		case isSpace(t.rest[0]):
			_, err = t.take(1)
		default:
			return t.errorAt(t.at, parse.Expected("a declaration or ']'", t.rest))
		}
	}
	return err
}

func (t *tokenizer) parameterReference() error {
	at := t.at
	name, err := t.between("%", ";", "the DOCTYPE")
	if e, declared := t.parameters[string(name)]; err == nil && declared && !e.external {
		return t.enterEntity("%"+string(name)+";", e, at)
	}
	return err
}

func (t *tokenizer) declaration() error {
	at, end := t.at, t.findUnquoted('>', '>')
	if end < 0 {
		return t.unfinished("a declaration")
	}
	text, err := t.take(end + 1)
	var cause string
	switch {
	case bytes.HasPrefix(text, []byte("<!ATTLIST")):
		cause = t.declareAttributes(string(text))
	case bytes.HasPrefix(text, []byte("<!ENTITY")):
		cause = t.declareEntity(text)
	}
	if cause != "" {
		return t.errorAt(at, cause)
	}
	return err
}

var entityDeclaration = regexp.MustCompile(`^<!ENTITY\s+(%\s+)?([^\s"']+)\s+(?:"([^"]*)"\s*>|'([^']*)'\s*>|(SYSTEM|PUBLIC)\s)`)

func (t *tokenizer) declareEntity(text []byte) (cause string) {
	m := entityDeclaration.FindSubmatch(text)
	if m == nil {
		return "bad entity declaration"
	}
	table := t.entities
	if m[1] != nil {
		table = t.parameters
	}
	if _, declared := table[string(m[2])]; !declared {
		e := entity{expandCharacters(append(bytes.Clone(m[3]), m[4]...)), m[5] != nil}
		table[string(m[2])] = e
		t.markupEntities = t.markupEntities || m[1] == nil && bytes.IndexByte(e.text, '<') >= 0
	}
	return ""
}

// attributeList is what the DOCTYPE says of one element's attributes.
type attributeList struct {
	// tokenized has each declared attribute, and is true for the types other than CDATA.
	tokenized map[string]bool
	defaults  []attribute
}

var (
	attributeListStart   = regexp.MustCompile(`^<!ATTLIST\s+([^\s>]+)`)
	attributeDeclaration = regexp.MustCompile(`^\s+([^\s>]+)\s+((?:NOTATION\s+)?\([^)]*\)|[A-Z]+)\s*(?:#REQUIRED|#IMPLIED|(?:#FIXED\s+)?("[^"]*"|'[^']*'))`)
)

func (t *tokenizer) declareAttributes(text string) (cause string) {
	start := attributeListStart.FindStringSubmatch(text)
	if start == nil {
		return "the ATTLIST names no element"
	}
	list := t.attributeLists[start[1]]
	if list == nil {
		list = &attributeList{tokenized: map[string]bool{}}
		t.attributeLists[start[1]] = list
	}
	for rest := text[len(start[0]):]; ; {
		m := attributeDeclaration.FindStringSubmatch(rest)
		if m == nil && !strings.ContainsAny(rest, `"'`) {
			return "" // without a default, what is left changes no statement
		} else if m == nil {
			return parse.Expected("an attribute's name, type and default in the ATTLIST", []byte(strings.TrimLeft(rest, spaces)))
		}
		rest = rest[len(m[0]):]
		if _, declared := list.tokenized[m[1]]; declared {
			continue
		}
		if list.tokenized[m[1]] = m[2] != "CDATA"; m[3] == "" {
			continue
		}
		name, after, ok := cutName(m[1])
		if !ok || after != "" {
			return parse.Expected("the name of an attribute", []byte(m[1]))
		}
		value, _, cause := t.expand(nil, []byte(m[3][1:len(m[3])-1]), true, 0)
		if cause != "" {
			return cause
		}
		list.defaults = append(list.defaults, attribute{name, string(value)})
	}
}

// applyAttributeList adds the defaults that e lacks, and trims what is not CDATA.
func (t *tokenizer) applyAttributeList(e *element) (cause string) {
	list := t.attributeLists[e.written]
	if list == nil {
		return ""
	}
	given := map[string]bool{}
	for _, a := range e.attributes {
		given[a.written] = true
	}
	for _, a := range list.defaults {
		if !given[a.written] {
			e.attributes = append(e.attributes, a)
			t.expanded += int64(len(a.written) + len(a.value))
		}
	}
	for i, a := range e.attributes {
		if list.tokenized[a.written] {
			e.attributes[i].value = strings.Join(strings.FieldsFunc(a.value, func(r rune) bool { return r == ' ' }), " ")
		}
	}
	return t.checkExpansion(0)
}
