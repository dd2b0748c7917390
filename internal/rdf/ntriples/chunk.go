package ntriples

import (
	"bytes"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// chunkParser parses chunks of whole lines, one after another. As a chunk ends
// in a line end, scanning needs no other check for its end.
//
// Most keys are not built but found: an IRI's key is its token without the '>',
// and a plain string becomes its key when its opening quote is overwritten.
type chunkParser struct {
	config *parse.Config
	quads  bool

	text      []byte
	hasCR     bool
	pos       int
	lineStart int
	line      int
	fault     *parse.Error
	repair    *parse.Error // the current line's first repaired fault

	batch   []parse.Quad
	keys    []byte // those that had to be built
	lexical []byte
	// previous holds the last plain IRI token in each position. Dumps repeat
	// them from line to line, and comparing is faster than checking.
	previous parse.Quad
}

// outcome is what a chunk came to. Its lines count from the chunk's start.
type outcome struct {
	lines    int
	problems []parse.Problem
	fault    *parse.Error
	err      error
}

func (p *chunkParser) parse(text []byte, sink parse.Sink) outcome {
	p.text, p.pos, p.line = text, 0, 0
	p.batch, p.keys, p.previous = p.batch[:0], p.keys[:0], parse.Quad{}
	p.hasCR = bytes.IndexByte(text, '\r') >= 0
	valid := utf8.Valid(text)
	var out outcome
	for p.pos < len(text) {
		p.line++
		p.lineStart = p.pos
		if (valid || p.checkEncoding()) && p.statement() {
			if p.repair != nil {
				out.problems = append(out.problems, parse.Problem{Err: p.repair, Repaired: true})
				p.repair = nil
			}
		} else if p.config.Lenient {
			out.problems = append(out.problems, parse.Problem{Err: p.fault})
			p.repair = nil
		} else {
			return outcome{fault: p.fault}
		}
		p.pos = parse.NextLine(text, p.pos)
	}
	out.lines = p.line
	if len(p.batch) > 0 {
		out.err = sink(p.batch)
	}
	return out
}

func (p *chunkParser) checkEncoding() bool {
	bad := parse.FirstInvalid(p.text[p.pos:parse.NextLine(p.text, p.pos)])
	if bad >= 0 {
		p.fail(p.pos+bad, p.config.NotUTF8(p.text[p.pos+bad:]))
	}
	return bad < 0
}

// statement parses one line and stops before its comment or its end.
func (p *chunkParser) statement() bool {
	c := p.peek()
	if c == parse.BOM[0] && bytes.HasPrefix(p.text[p.pos:], []byte(parse.BOM)) {
		p.pos += len(parse.BOM)
		c = p.peek()
	}
	if endsLine(c) {
		return true
	}
	subject := p.node(0, "a subject: an IRI in <> or a blank node")
	if subject == nil {
		return false
	}
	if p.peek() != '<' {
		p.expected("a predicate: an IRI in <>")
		return false
	}
	predicate := p.iri(1)
	if predicate == nil {
		return false
	}
	var object []byte
	if p.peek() == '"' {
		object = p.literal()
	} else {
		object = p.node(2, "an object: an IRI in <>, a blank node or a string in double quotes")
	}
	if object == nil {
		return false
	}
	graph := p.config.Graph
	if c = p.peek(); c == '<' || c == '_' {
		if !p.quads {
			p.fail(p.pos, "expected '.', found a fourth term; if this is N-Quads, use --format nquads")
			return false
		}
		if graph = p.node(3, "a graph"); graph == nil {
			return false
		}
		c = p.peek()
	}
	if c != '.' {
		p.expected("'.'")
		return false
	}
	if p.pos++; !endsLine(p.peek()) {
		p.expected("the end of the line")
		return false
	}
	p.batch = append(p.batch, parse.Quad{subject, predicate, object, graph})
	return true
}

func endsLine(c byte) bool { return c == '\n' || c == '\r' || c == '#' }

// peek skips blanks and returns the byte after them.
func (p *chunkParser) peek() byte {
	for {
		if c := p.text[p.pos]; c != ' ' && c != '\t' {
			return c
		}
		p.pos++
	}
}

// node returns the key of an IRI or a blank node. Like the other term parsers,
// it returns nil after setting p.fault.
func (p *chunkParser) node(position int, what string) []byte {
	rest := p.text[p.pos:]
	if rest[0] == '<' {
		return p.iri(position)
	}
	if rest[0] != '_' || rest[1] != ':' {
		return p.expected(what)
	}
	p.pos += 2
	n := lex.BlankLabel(rest[2:])
	if n == 0 {
		return p.expected("a blank node label")
	}
	p.pos += n
	return p.built(p.config.AppendLabel(p.keys, rest[2:2+n]))
}

// built takes p.keys with a key appended, and returns that key.
func (p *chunkParser) built(keys []byte) []byte {
	key := keys[len(p.keys):len(keys):len(keys)]
	p.keys = keys
	return key
}

func (p *chunkParser) iri(position int) []byte {
	rest := p.text[p.pos:]
	if last := p.previous[position]; len(last) > 0 && len(last) < len(rest) &&
		rest[len(last)] == '>' && string(rest[:len(last)]) == string(last) {
		p.pos += len(last) + 1
		return last
	}
	end := 1 + lex.IRIChars(rest[1:])
	if rest[end] != '>' || !isAbsolute(rest[1:end]) {
		return p.unusualIRI()
	}
	p.pos += end + 1
	p.previous[position] = rest[:end:end]
	return rest[:end:end]
}

func isAbsolute(iri []byte) bool {
	return len(iri) >= 5 && string(iri[:5]) == "http:" || lex.Scheme(iri) > 0
}

// unusualIRI deals with escapes and faults.
func (p *chunkParser) unusualIRI() []byte {
	keys, size, fault := parse.AppendIRIRef(append(p.keys, byte(rdf.GroupIRI)), p.text[p.pos:])
	if fault != nil && !p.tolerate(p.pos+fault.Offset, fault.Cause, fault.Repaired) {
		return nil
	}
	if iri := keys[len(p.keys)+1:]; lex.Scheme(iri) == 0 {
		const cause = "N-Triples and N-Quads allow no relative IRI; --lenient resolves it against the base"
		if !p.tolerate(p.pos, cause, p.config.Base != "") {
			return nil
		}
		keys = rdf.AppendKey(p.keys, rdf.NewIRI(rdf.ResolveIRI(p.config.Base, string(iri))))
	}
	p.pos += size
	return p.built(keys)
}

func (p *chunkParser) literal() []byte {
	start := p.pos
	body := p.text[start+1:]
	n := bytes.IndexByte(body, '"')
	plain := n >= 0 && bytes.IndexByte(body[:n], '\n') < 0 && bytes.IndexByte(body[:n], '\\') < 0 &&
		(!p.hasCR || bytes.IndexByte(body[:n], '\r') < 0)
	var lexical []byte
	if plain {
		lexical = body[:n]
	} else {
		if n = parse.StringEnd(body, '"'); body[n] != '"' {
			return p.fail(start, "the string has no closing quote on its line")
		}
		var offset int
		var err error
		if p.lexical, offset, err = lex.AppendUnescaped(p.lexical[:0], body[:n]); err != nil {
			return p.fail(start+1+offset, err.Error())
		}
		lexical = p.lexical
	}
	p.pos += n + 2
	term := rdf.NewString(parse.View(lexical))
	switch c := p.peek(); {
	case c == '@':
		p.pos++
		size := lex.Language(p.text[p.pos:])
		if size == 0 {
			return p.expected("a language tag")
		}
		term = rdf.NewLangString(term.Value, parse.View(p.text[p.pos:p.pos+size]))
		p.pos += size
	case c == '^' && p.text[p.pos+1] == '^':
		if p.pos += 2; p.peek() != '<' {
			return p.expected("a datatype: an IRI in <>")
		}
		key := p.iri(2)
		if key == nil {
			return nil
		}
		term.Datatype = parse.View(key[1:])
	case plain:
		p.text[start] = byte(rdf.GroupString)
		return p.text[start : start+1+n : start+1+n]
	}
	return p.built(rdf.AppendKey(p.keys, term))
}

// tolerate reports whether parsing goes on after a fault.
func (p *chunkParser) tolerate(at int, cause string, repairable bool) bool {
	if !repairable || !p.config.Lenient {
		p.fail(at, cause)
		return false
	}
	if p.repair == nil {
		p.repair = p.errorAt(at, cause)
	}
	return true
}

func (p *chunkParser) expected(what string) []byte {
	return p.fail(p.pos, parse.Expected(what, p.text[p.pos:]))
}

// fail returns nil, for its caller to return.
func (p *chunkParser) fail(at int, cause string) []byte {
	p.fault = p.errorAt(at, cause)
	return nil
}

func (p *chunkParser) errorAt(at int, cause string) *parse.Error {
	return &parse.Error{File: p.config.Name, Line: p.line, Column: parse.Column(p.text[p.lineStart:at]), Cause: cause}
}
