package rdfxml

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// position is a line and a column.
type position struct{ line, column int }

// after returns the position that follows text, which starts at p.
func (p position) after(text []byte) position {
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		return position{p.line + bytes.Count(text, []byte("\n")), parse.Column(text[i+1:])}
	}
	return position{p.line, p.column + parse.Column(text) - 1}
}

// input is a window on the document, with its line ends turned into LF as XML
// requires. XML files can be one long line, so it does not read by lines.
type input struct {
	config *parse.Config
	r      io.Reader
	buf    []byte
	// rest is the end of buf that is not consumed yet, and at is where it starts.
	rest    []byte
	at      position
	afterCR bool
	size    int64 // read so far
	// err is why no more can be read, io.EOF included.
	err error
	// entity is set while an entity's text is read. at then stays at the reference to it.
	entity string
}

func (in *input) errorAt(at position, cause string) *parse.Error {
	if in.entity != "" {
		at, cause = in.at, fmt.Sprintf("in the entity %.40s %s", in.entity, cause)
	}
	return &parse.Error{File: in.config.Name, Line: at.line, Column: at.column, Cause: cause}
}

// more extends rest, and reports whether it could.
func (in *input) more() bool {
	if in.err == nil && len(in.rest) > in.config.MaxTermBytes {
		in.err = in.errorAt(in.at, in.config.TooLong("the text or tag"))
	}
	if in.err == nil {
		in.err = in.config.Grow(len(in.rest))
	}
	if in.err != nil {
		return false
	}
	const readBytes = 64 << 10
	if cap(in.rest)-len(in.rest) < readBytes {
		in.buf = slices.Grow(append(in.buf[:0], in.rest...), max(2*readBytes, len(in.rest)))
		in.rest = in.buf
	}
	fresh := in.rest[len(in.rest) : len(in.rest)+readBytes]
	var n int
	n, in.err = in.r.Read(fresh)
	in.size += int64(n)
	in.rest = in.rest[:len(in.rest)+in.normalize(fresh[:n])]
	return true
}

func (in *input) normalize(text []byte) int {
	if !in.afterCR && bytes.IndexByte(text, '\r') < 0 {
		return len(text)
	}
	out := text[:0]
	for _, c := range text {
		if c == '\r' {
			out = append(out, '\n')
		} else if c != '\n' || !in.afterCR {
			out = append(out, c)
		}
		in.afterCR = c == '\r'
	}
	return len(out)
}

// has reports whether rest has, or can get, n bytes.
func (in *input) has(n int) bool {
	for len(in.rest) < n && in.more() {
	}
	return len(in.rest) >= n
}

func (in *input) startsWith(s string) bool { return in.has(len(s)) && string(in.rest[:len(s)]) == s }

// find returns the offset of the first s in rest from the given offset on, or -1.
func (in *input) find(from int, s string) int {
	for {
		if i := bytes.Index(in.rest[from:], []byte(s)); i >= 0 {
			return from + i
		}
		if from = max(from, len(in.rest)-len(s)); !in.more() {
			return -1
		}
	}
}

// findUnquoted returns the offset of the first a or b outside quotes, or -1.
func (in *input) findUnquoted(a, b byte) int {
	for i := 1; in.has(i + 1); i++ {
		switch c := in.rest[i]; c {
		case a, b:
			return i
		case '"', '\'':
			if i = in.find(i+1, string(rune(c))); i < 0 {
				return -1
			}
		}
	}
	return -1
}

// take consumes n bytes, which stay valid until rest is extended.
func (in *input) take(n int) ([]byte, error) {
	text := in.rest[:n]
	if bad := parse.FirstInvalid(text); bad >= 0 {
		return nil, in.errorAt(in.at.after(text[:bad]), in.config.NotUTF8(in.rest[bad:]))
	}
	if in.rest = in.rest[n:]; in.entity == "" {
		in.at = in.at.after(text)
	}
	return text, nil
}

// between consumes a construct, and returns what its delimiters enclose.
func (in *input) between(opening, closing, what string) ([]byte, error) {
	end := in.find(len(opening), closing)
	if end < 0 {
		return nil, in.unfinished(what)
	}
	text, err := in.take(end + len(closing))
	if err != nil {
		return nil, err
	}
	return text[len(opening):end], nil
}

// unfinished is the error for input that ran out.
func (in *input) unfinished(what string) error {
	if in.err != io.EOF { //nolint:errorlint // readers return it bare
		return in.err
	}
	if in.entity != "" {
		return in.errorAt(in.at, "the text ends inside "+what)
	}
	return in.errorAt(in.at, "the file ends inside "+what)
}
