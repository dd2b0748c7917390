package parse

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// BOM is the byte-order mark. Joined files have it at the start of a line.
const BOM = "\uFEFF"

// Column returns the column that follows the start of a line.
func Column(before []byte) int { return utf8.RuneCount(before) + 1 }

// Expected is the cause to give when rest does not start with what it should.
func Expected(what string, rest []byte) string {
	if len(rest) == 0 {
		return "expected " + what + ", found the end of the file"
	}
	if IsLineEnd(rest[0]) {
		return "expected " + what + ", found the end of the line"
	}
	word := rest[:min(len(rest), 40)]
	if i := bytes.IndexAny(word[1:], " \t\r\n"); i >= 0 {
		word = word[:i+1]
	}
	return fmt.Sprintf("expected %s, found %#q", what, bytes.ToValidUTF8(word, nil))
}

// FirstInvalid returns the offset of the first byte that is not UTF-8, or -1.
func FirstInvalid(text []byte) int {
	if utf8.Valid(text) {
		return -1
	}
	for i := 0; ; {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
}

// NotUTF8 is the cause to give when rest starts with a byte that is not UTF-8.
func (c *Config) NotUTF8(rest []byte) string {
	if c.Encoding != "" {
		return "the text is not valid " + c.Encoding + "; name its encoding with --encoding"
	}
	likely := likelyEncoding(rest[:min(len(rest), 4096)])
	return fmt.Sprintf("byte 0x%02X is not UTF-8; the encoding is likely %s: if so, use --encoding %[2]s", rest[0], likely)
}

// likelyEncoding guesses from how the bytes above ASCII cluster. In Western
// text they stand alone among ASCII letters; other scripts have runs of them.
func likelyEncoding(text []byte) string {
	var high, runs, low, cyrillicLower, oddRuns, run int
	for _, c := range text {
		if c < 0x80 {
			oddRuns += run & 1
			run = 0
			continue
		}
		if run++; run == 1 {
			runs++
		}
		high++
		if c < 0xA0 {
			low++
		} else if c >= 0xE0 {
			cyrillicLower++
		}
	}
	switch {
	case high < 2*runs || high < 4:
		return "windows-1252"
	case 3*low > high:
		return "shift_jis"
	case 3*cyrillicLower > 2*high || oddRuns > 0:
		return "windows-1251"
	}
	return "gb18030"
}

// Forbidden is the cause to give for a character that an IRI cannot hold.
func Forbidden(r rune) string {
	if r == ' ' {
		return "an IRI cannot hold a space; --lenient writes it as %20"
	}
	return fmt.Sprintf("an IRI cannot hold %q; --lenient writes it as %s", r, lex.AppendPercent(nil, byte(r)))
}

// NoBase is the cause to give for a relative IRI when there is no base.
func NoBase(iri string) string {
	return fmt.Sprintf("the IRI <%.200s> is relative and there is no base to resolve it against; declare one, or give one with --base", iri)
}

// IRIFault is what is wrong with an IRI.
type IRIFault struct {
	Offset int
	Cause  string
	// Repaired is true when the IRI was made valid by percent-encoding.
	Repaired bool
}

// AppendIRIRef appends the IRI of the IRIREF that starts text, and returns the
// length of the token. Its line must end within text.
func AppendIRIRef(dst, text []byte) (out []byte, size int, fault *IRIFault) {
	for i := 1; ; {
		n := lex.IRIChars(text[i:])
		dst = append(dst, text[i:i+n]...)
		i += n
		r, width := rune(text[i]), 1
		switch r {
		case '>':
			return dst, i + 1, fault
		case '\n', '\r', '<':
			// A '<' most likely starts the next term, so repairing would merge two.
			if i == 1 && r == '<' {
				return dst, 0, &IRIFault{Cause: "triple terms in << >> are not supported"}
			}
			return dst, 0, &IRIFault{Cause: "the IRI has no closing '>'"}
		case '\\':
			if decoded, n, err := lex.UnicodeEscape(text[i:]); err == nil {
				r, width = decoded, n
			} else if text[i+1]|0x20 == 'u' {
				return dst, 0, &IRIFault{Offset: i, Cause: err.Error()}
			}
		}
		if lex.IsIRIChar(r) {
			dst = utf8.AppendRune(dst, r)
		} else if dst = lex.AppendPercent(dst, byte(r)); fault == nil {
			fault = &IRIFault{Offset: i, Cause: Forbidden(r), Repaired: true}
		}
		i += width
	}
}

// AppendIRIKey resolves an IRI that is bare text, without brackets or escapes,
// and appends its key.
func AppendIRIKey(dst []byte, base, iri string) ([]byte, *IRIFault) {
	iri = rdf.ResolveIRI(base, iri)
	if !rdf.IsAbsoluteIRI(iri) {
		return dst, &IRIFault{Cause: NoBase(iri)}
	}
	var fault *IRIFault
	for dst = append(dst, byte(rdf.GroupIRI)); ; {
		n := lex.IRIChars(iri)
		if dst = append(dst, iri[:n]...); n == len(iri) {
			return dst, fault
		}
		if fault == nil {
			fault = &IRIFault{Cause: fmt.Sprintf("in %.200q: %s", iri, Forbidden(rune(iri[n]))), Repaired: true}
		}
		dst, iri = lex.AppendPercent(dst, iri[n]), iri[n+1:]
	}
}
