package console

import (
	"crypto/rand"
	"strings"
	"unicode/utf16"

	sparqlsyntax "github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// statement is SQL made by putting something around the user's text.
type statement struct{ before, text, after string }

func (s statement) String() string { return s.before + s.text + s.after }

func (s statement) within(before, after string) statement {
	return statement{before + s.before, s.text, s.after + after}
}

// offsetIn turns an error's position in s into an offset in the user's text,
// which s.text starts. It returns nil if the position lies elsewhere.
func (s statement) offsetIn(text string, position int) *int {
	offset := position - 1 - len(s.before)
	if offset < 0 || offset > len(text) {
		return nil
	}
	return new(len(utf16.Encode([]rune(text[:offset]))))
}

// quoted puts text in dollar quotes. A parameter would not do: a view must hold
// the text itself.
func quoted(text string) statement {
	quote := "$$"
	if strings.Contains(text+"$", quote) {
		quote = "$q" + rand.Text() + "$"
	}
	return statement{quote, text, quote}
}

func selectFrom(function, text string) statement {
	return quoted(text).within("SELECT * FROM "+function+"(", ")")
}

// single returns the request as one SQL statement without its semicolon, which
// is safe to put inside another.
func (x *exchange) single() (statement, error) {
	if x.SPARQL && sparqlsyntax.IsUpdate(x.Text) {
		return statement{}, sqlerr.Unsupported("a plan, view or download of an update")
	}
	if x.SPARQL {
		return selectFrom("sparql", x.Text), nil
	}
	parsed, err := syntax.Parse(x.Text)
	if err != nil {
		return statement{}, err
	}
	if len(parsed) != 1 {
		return statement{}, sqlerr.New(sqlerr.SyntaxError, "a plan, view or download needs exactly one statement, and the text has %d", len(parsed))
	}
	if _, ok := parsed[0].Statement.(*syntax.Select); !ok {
		return statement{}, sqlerr.Unsupported("a plan, view or download of a statement other than a query")
	}
	// Blanks stand in for what precedes the statement, and keep its positions.
	start, end := parsed[0].Start, parsed[0].End
	return statement{text: strings.Repeat(" ", start) + x.Text[start:end], after: "\n"}, nil
}
