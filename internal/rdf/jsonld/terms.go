package jsonld

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

func (p *parser) invalid(cause string) []byte {
	if p.err == nil {
		p.err = p.config.Skip(p.errorAt(p.start, cause))
	}
	return nil
}

func (p *parser) anonymous() []byte {
	return p.config.AppendAnonymous(nil)
}

func (p *parser) resource(id any) []byte {
	iri, isText := id.(string)
	if label, blank := strings.CutPrefix(iri, "_:"); blank {
		return p.config.AppendAnyLabel(nil, []byte(label))
	}
	// The library also leaves "" of what merely looks like a keyword.
	if !isText || iri == "" && (p.base == "" || !bytes.Contains(p.text[p.start:p.pos], []byte(`""`))) {
		return p.invalid("an @id or @type names no IRI")
	}
	if iri = p.restoreLetters(iri); !rdf.IsAbsoluteIRI(iri) {
		iri = rdf.ResolveIRI(p.base, iri)
	}
	key, fault := parse.AppendIRIKey(nil, "", iri)
	if fault != nil && !fault.Repaired {
		return p.invalid(fault.Cause)
	} else if fault != nil && p.err == nil {
		p.err = p.config.Repair(p.errorAt(p.start, fault.Cause))
	}
	return key
}

var escapedLetters = regexp.MustCompile(`(?:%[89A-F][0-9A-F])+`)

// findEscapes notes the percent-encoded letters that the author wrote.
func (p *parser) findEscapes() {
	p.escapes = map[string]bool{}
	for _, text := range [][]byte{p.text, []byte(p.config.Base)} {
		for _, run := range escapedLetters.FindAll(text, -1) {
			p.escapes[string(run)] = true
		}
	}
}

// restoreLetters undoes the percent-encoding that the library gives to letters
// beyond ASCII when it resolves an IRI, which makes it another IRI.
func (p *parser) restoreLetters(iri string) string {
	if !strings.Contains(iri, "%") {
		return iri
	}
	return escapedLetters.ReplaceAllStringFunc(iri, func(run string) string {
		if letters, err := url.PathUnescape(run); err == nil && !p.escapes[run] && parse.FirstInvalid([]byte(letters)) < 0 {
			return letters
		}
		return run
	})
}

func (p *parser) literal(object map[string]any) []byte {
	datatype, typed := object["@type"].(string)
	if datatype == "@json" {
		return rdf.AppendKey(nil, rdf.NewLiteral(string(appendCanonical(nil, object["@value"])), rdf.RDFJSON))
	}
	term := nativeLiteral(object["@value"], datatype == rdf.XSDDouble)
	switch language, _ := object["@language"].(string); {
	case term.IsZero():
		return p.invalid("@value must be a string, a number or a boolean")
	case typed:
		key := p.resource(datatype)
		if key == nil {
			return nil
		}
		term.Datatype = string(key[1:])
	case lex.Language(language) < len(language):
		return p.invalid(fmt.Sprintf("@language %.100q is not a language tag", language))
	case language != "":
		term = rdf.NewLangString(term.Value, language)
	}
	return rdf.AppendKey(nil, term)
}

func nativeLiteral(value any, asDouble bool) rdf.Term {
	switch v := value.(type) {
	case string:
		return rdf.NewString(v)
	case bool:
		return rdf.NewLiteral(strconv.FormatBool(v), rdf.XSDBoolean)
	case json.Number:
		if f, _ := v.Float64(); asDouble || math.Abs(f) >= 1e21 {
			return nativeLiteral(f, true)
		}
		return rdf.NewLiteral(v.String(), rdf.XSDInteger)
	case float64:
		if asDouble || v != math.Trunc(v) || math.Abs(v) >= 1e21 {
			return rdf.NewLiteral(string(xsd.AppendFloat(nil, v, 64)), rdf.XSDDouble)
		}
		return rdf.NewLiteral(string(appendCanonical(nil, v)), rdf.XSDInteger)
	}
	return rdf.Term{}
}

// appendCanonical writes JSON as RFC 8785 has it.
func appendCanonical(dst []byte, value any) []byte {
	switch v := value.(type) {
	case string:
		dst = append(dst, '"')
		for _, c := range []byte(v) {
			if i := strings.IndexByte("\t\b\n\r\f\"\\", c); i >= 0 {
				dst = append(dst, '\\', `tbnrf"\`[i])
			} else if c < ' ' {
				dst = fmt.Appendf(dst, `\u%04x`, c)
			} else {
				dst = append(dst, c)
			}
		}
		return append(dst, '"')
	case []any:
		dst = append(dst, '[')
		for _, item := range v {
			dst = append(appendCanonical(dst, item), ',')
		}
		return append(bytes.TrimSuffix(dst, []byte(",")), ']')
	case map[string]any:
		dst = append(dst, '{')
		for _, key := range slices.SortedFunc(maps.Keys(v), compareUTF16) {
			dst = append(appendCanonical(append(appendCanonical(dst, key), ':'), v[key]), ',')
		}
		return append(bytes.TrimSuffix(dst, []byte(",")), '}')
	case float64:
		if v == 0 {
			return append(dst, '0')
		}
	}
	text, _ := json.Marshal(value) // null, booleans and finite numbers cannot fail
	return append(dst, text...)
}

func compareUTF16(a, b string) int {
	return slices.Compare(utf16.Encode([]rune(a)), utf16.Encode([]rune(b)))
}
