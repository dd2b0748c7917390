package hdt

import (
	"bytes"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// maxBlockSize bounds the cost of a look-up. Writers use 8 to 32.
const maxBlockSize = 1 << 12

// section is a front-coded list of strings.
type section struct {
	length, blockSize uint64
	blocks            sequence // the offset of each block in text
	text              []byte
}

func (d *decoder) section() *section {
	kind, length, size, blockSize := d.byte(), d.number(), d.number(), d.number()
	d.endPreamble(kind, 2)
	s := &section{length: length, blockSize: blockSize, blocks: d.sequence()}
	s.text = d.data(size)
	if length > 0 && (blockSize == 0 || blockSize > maxBlockSize || length > size || (length-1)/blockSize >= s.blocks.length) {
		d.fail("%d strings in blocks of %d do not fit the section", length, blockSize)
	}
	return s
}

// decode returns the ith string, reusing buf.
func (s *section) decode(buf []byte, i uint64) ([]byte, bool) {
	start := s.blocks.at(i / s.blockSize)
	if start > uint64(len(s.text)) {
		return buf, false
	}
	rest, shared := s.text[start:], uint64(0)
	for n := i % s.blockSize; ; n-- {
		end := bytes.IndexByte(rest, 0)
		if end < 0 || shared > uint64(len(buf)) {
			return buf, false
		}
		if buf = append(buf[:shared], rest[:end]...); n == 0 {
			return buf, true
		}
		var ok bool
		if shared, rest, ok = cutNumber(rest[end+1:]); !ok {
			return buf, false
		}
	}
}

// role is the terms of one position. Ids count from 1, through the terms that
// subjects and objects share and then the role's own.
type role struct {
	name        string
	shared, own *section
	// allowed has the kinds of term that can stand here, by rdf.Kind.
	allowed [rdf.Literal + 1]bool
	cache   [1 << 12]cachedTerm
	text    []byte
}

// cachedTerm has a fault if its term is invalid, and then a key only if the
// fault was repaired.
type cachedTerm struct {
	id    uint64
	key   []byte
	fault string
}

// term returns nil if the dictionary has no such term.
func (r *role) term(config *parse.Config, id uint64) *cachedTerm {
	if id == 0 || id > r.shared.length+r.own.length {
		return nil
	}
	t := &r.cache[id%uint64(len(r.cache))]
	if t.id == id {
		return t
	}
	s, i := r.shared, id-1
	if i >= s.length {
		s, i = r.own, i-s.length
	}
	var ok bool
	if r.text, ok = s.decode(r.text, i); !ok {
		return nil
	}
	t.id = id
	t.key, t.fault = appendKey(t.key[:0], config, r.text)
	if len(t.key) > 0 && !r.allowed[rdf.Group(t.key[0]).Kind()] {
		t.key, t.fault = nil, fmt.Sprintf("%#.100q cannot be a %s", r.text, r.name)
	}
	return t
}

// appendKey converts HDT's spelling of a term: that of N-Triples, without
// escapes and with bare IRIs.
func appendKey(dst []byte, config *parse.Config, text []byte) (key []byte, fault string) {
	if len(text) > config.MaxTermBytes {
		return nil, config.TooLong("a term")
	}
	if parse.FirstInvalid(text) >= 0 {
		return nil, fmt.Sprintf("the term %.100q is not UTF-8", text)
	}
	if label, ok := bytes.CutPrefix(text, []byte("_:")); ok {
		return config.AppendAnyLabel(dst, label), ""
	}
	if !bytes.HasPrefix(text, []byte(`"`)) {
		return appendIRIKey(dst, config, text)
	}
	end := bytes.LastIndexByte(text, '"')
	switch suffix := text[end+1:]; {
	case end == 0:
	case len(suffix) == 0:
		return rdf.AppendKey(dst, rdf.NewString(parse.View(text[1:end]))), ""
	case len(suffix) > 1 && suffix[0] == '@' && lex.Language(suffix[1:]) == len(suffix)-1:
		return rdf.AppendKey(dst, rdf.NewLangString(parse.View(text[1:end]), parse.View(suffix[1:]))), ""
	case bytes.HasPrefix(suffix, []byte("^^")):
		iri := bytes.TrimSuffix(bytes.TrimPrefix(suffix[2:], []byte("<")), []byte(">"))
		if key, fault = appendIRIKey(nil, config, iri); key != nil {
			key = rdf.AppendKey(dst, rdf.NewLiteral(parse.View(text[1:end]), parse.View(key[1:])))
		}
		return key, fault
	}
	return nil, fmt.Sprintf("%#.100q is not a literal", text)
}

func appendIRIKey(dst []byte, config *parse.Config, iri []byte) ([]byte, string) {
	switch key, fault := parse.AppendIRIKey(dst, config.Base, parse.View(iri)); {
	case fault == nil:
		return key, ""
	case fault.Repaired:
		return key, fault.Cause
	default:
		return nil, fault.Cause
	}
}
