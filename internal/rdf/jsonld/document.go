package jsonld

import (
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// document is a JSON text that has been checked. Its values are decoded when
// they are needed, so it takes little more memory than the text.
type document struct {
	name string
	// url is what the contexts that it names resolve against.
	url  string
	text string
	// boxes has the arrays and objects, in the order in which they open.
	boxes []box
	// replaced has the offsets of the keys that come again in their object.
	replaced map[int]bool
}

// box lets a reader step over an array or object at once.
type box struct{ end, nextBox int }

type position struct{ line, column int }

const markSpacing = 4096

// locator finds lines and columns. It marks them at intervals, since a lenient
// reading asks for many, in no order.
type locator struct{ marks []position }

func (l *locator) errorAt(d *document, offset int, cause string) *parse.Error {
	if l.marks == nil {
		l.marks = []position{{1, 1}}
	}
	mark := offset / markSpacing
	for n := len(l.marks); n <= mark; n++ {
		l.marks = append(l.marks, l.marks[n-1].moved(d.text, (n-1)*markSpacing, n*markSpacing))
	}
	at := l.marks[mark].moved(d.text, mark*markSpacing, offset)
	return &parse.Error{File: d.name, Line: at.line, Column: at.column, Cause: cause}
}

func (p position) moved(text string, from, to int) position {
	for i := from; i < to; i++ {
		switch c := text[i]; {
		case c == '\n' && i > 0 && text[i-1] == '\r':
		case parse.IsLineEnd(c):
			p = position{p.line + 1, 1}
		case utf8.RuneStart(c):
			p.column++
		}
	}
	return p
}
