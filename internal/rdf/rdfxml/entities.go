package rdfxml

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// Entities may expand to freeExpansion bytes, plus expansionRatio times the
// bytes read so far. Abbreviated namespaces stay far below that.
const (
	freeExpansion  = 8 << 20
	expansionRatio = 50
	maxEntityDepth = 32
)

var predefined = map[string]byte{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

type entity struct {
	text []byte
	// external ones are never fetched.
	external bool
}

var entityDeclaration = regexp.MustCompile(`^<!ENTITY\s+(%\s+)?([^\s"']+)\s+(?:"([^"]*)"\s*>|'([^']*)'\s*>|(SYSTEM|PUBLIC)\s)`)

// doctype reads the document type declaration, for its entities.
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
		case !t.has(1):
			return t.unfinished(what)
		case t.startsWith("]"):
			_, err = t.between("]", ">", what)
			return err
		case t.startsWith("<!--"):
			_, err = t.between("<!--", "-->", what)
		case t.startsWith("<?"):
			_, err = t.between("<?", "?>", what)
		case t.startsWith("%"):
			_, err = t.between("%", ";", what)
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

func (t *tokenizer) declaration() error {
	at, end := t.at, t.findUnquoted('>', '>')
	if end < 0 {
		return t.unfinished("a declaration")
	}
	text, err := t.take(end + 1)
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(text, []byte("<!ATTLIST")) && bytes.ContainsAny(text, `"'`):
		return t.errorAt(at, "default values of attributes in a DOCTYPE are not supported")
	case !bytes.HasPrefix(text, []byte("<!ENTITY")):
		return nil
	}
	m := entityDeclaration.FindSubmatch(text)
	if m == nil {
		return t.errorAt(at, "bad entity declaration")
	}
	if _, declared := t.entities[string(m[2])]; !declared && m[1] == nil {
		t.entities[string(m[2])] = entity{expandCharacters(append(bytes.Clone(m[3]), m[4]...)), m[5] != nil}
	}
	return nil
}

var characterReference = regexp.MustCompile(`&#x?[0-9A-Fa-f]+;`)

// expandCharacters is what XML does to an entity's value when it is declared.
func expandCharacters(text []byte) []byte {
	return characterReference.ReplaceAllFunc(text, func(reference []byte) []byte {
		if r, ok := character(string(reference[2 : len(reference)-1])); ok {
			return utf8.AppendRune(nil, r)
		}
		return reference
	})
}

func character(number string) (rune, bool) {
	base := 10
	if digits, hex := strings.CutPrefix(number, "x"); hex {
		number, base = digits, 16
	}
	n, err := strconv.ParseUint(number, base, 31)
	return rune(n), err == nil && n != 0 && utf8.ValidRune(rune(n))
}

// expand appends text with its references replaced. For a fault it returns the
// offset in text and the cause.
func (t *tokenizer) expand(dst, text []byte, inAttribute bool, depth int) (out []byte, offset int, cause string) {
	for {
		plain, reference, found := bytes.Cut(text[offset:], []byte("&"))
		if i := bytes.IndexByte(plain, '<'); i >= 0 && depth > 0 {
			return dst, offset + i, "entities that hold markup are not supported"
		} else if i >= 0 {
			return dst, offset + i, "'<' must be written as &lt; in an attribute"
		}
		if dst = append(dst, plain...); inAttribute {
			for i := len(dst) - len(plain); i < len(dst); i++ {
				if isSpace(dst[i]) {
					dst[i] = ' '
				}
			}
		}
		if offset += len(plain); !found {
			return dst, 0, ""
		}
		name, _, closed := bytes.Cut(reference, []byte(";"))
		if !closed || len(name) == 0 || bytes.ContainsAny(name, " \t\n&=") {
			return dst, offset, "'&' must be written as &amp;"
		}
		if dst, cause = t.reference(dst, name, inAttribute, depth); cause != "" {
			return dst, offset, cause
		}
		offset += len(name) + 2
	}
}

func (t *tokenizer) reference(dst, name []byte, inAttribute bool, depth int) (out []byte, cause string) {
	if c, ok := predefined[string(name)]; ok {
		return append(dst, c), ""
	}
	if name[0] == '#' {
		if r, ok := character(string(name[1:])); ok {
			return utf8.AppendRune(dst, r), ""
		}
		return dst, fmt.Sprintf("&%.40s; is not a character", name)
	}
	e, declared := t.entities[string(name)]
	t.expanded += int64(len(e.text))
	switch {
	case !declared:
		return dst, fmt.Sprintf("the entity &%.40s; is not declared in the file", name)
	case e.external:
		return dst, fmt.Sprintf("the entity &%.40s; is external, and external entities are not read", name)
	case depth == maxEntityDepth:
		return dst, fmt.Sprintf("entities nest deeper than the limit of %d levels", maxEntityDepth)
	case t.expanded > freeExpansion+expansionRatio*t.size:
		return dst, fmt.Sprintf("entities expand past the limit of %d MiB plus %d times the file's size", freeExpansion>>20, expansionRatio)
	case len(dst) > t.config.MaxTermBytes:
		return dst, t.config.TooLong("the text")
	}
	dst, _, cause = t.expand(dst, e.text, inAttribute, depth+1)
	return dst, cause
}
