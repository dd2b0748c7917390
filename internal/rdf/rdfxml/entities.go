package rdfxml

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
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

// suspended is the input that goes on after an entity.
type suspended struct {
	input
	openElements int
}

// enterEntity reads on in an entity's text, which may hold markup.
func (t *tokenizer) enterEntity(reference string, e entity, at position) error {
	t.expanded += int64(len(e.text))
	if cause := t.checkExpansion(len(t.suspended) + 1); cause != "" {
		return t.errorAt(at, cause)
	}
	t.suspended = append(t.suspended, suspended{t.input, len(t.open)})
	t.input = input{config: t.config, rest: e.text, at: at, size: t.size, err: io.EOF, entity: reference}
	return nil
}

func (t *tokenizer) leaveEntity() error {
	outer := t.suspended[len(t.suspended)-1]
	if len(t.open) > outer.openElements {
		return t.unfinished(fmt.Sprintf("the element <%s>", t.top().written))
	}
	t.input, t.suspended = outer.input, t.suspended[:len(t.suspended)-1]
	return nil
}

// enterReference enters the entity that the input starts with, if it is one that the file declares.
func (t *tokenizer) enterReference(reference []byte) (entered bool, err error) {
	name := strings.TrimSuffix(string(reference[1:]), ";")
	e, declared := t.entities[name]
	if _, builtIn := predefined[name]; !declared || builtIn || e.external || len(name)+2 != len(reference) {
		return false, nil
	}
	at := t.at
	if _, err := t.take(len(reference)); err != nil {
		return false, err
	}
	return true, t.enterEntity("&"+name+";", e, at)
}

func (t *tokenizer) checkExpansion(depth int) (cause string) {
	switch {
	case depth > maxEntityDepth:
		return fmt.Sprintf("entities nest deeper than the limit of %d levels", maxEntityDepth)
	case t.expanded > freeExpansion+expansionRatio*t.size:
		return fmt.Sprintf("entities expand past the limit of %d MiB plus %d times the file's size", freeExpansion>>20, expansionRatio)
	}
	return ""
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
		if i := bytes.IndexByte(plain, '<'); i >= 0 {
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
	case len(dst) > t.config.MaxTermBytes:
		return dst, t.config.TooLong("the text")
	}
	if cause = t.checkExpansion(depth + 1); cause == "" {
		dst, _, cause = t.expand(dst, e.text, inAttribute, depth+1)
	}
	return dst, cause
}
