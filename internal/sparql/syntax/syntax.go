// Package syntax parses SPARQL 1.1 queries and updates straight into the
// algebra, in one pass and linear time. It enforces the rules that the grammar
// leaves to prose: those on variable scope, grouping and blank node labels.
package syntax

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Options are what a text may rely on without declaring it.
type Options struct {
	// Base resolves relative IRIs. Without any base, a query keeps them as they
	// are, and an update, which could store them, is refused.
	Base string
	// Prefixes, if set, is asked for each prefix that the text does not declare.
	Prefixes func(prefix string) (iri string, ok bool)
	// Bound, if set, tells the variables that the caller will give a value. They
	// may stand in INSERT DATA and DELETE DATA, which then become a Modify.
	Bound func(variable string) bool
	// Context, if set, ends the parsing of a long text. A large tree is charged to
	// its budget, and stays so until the statement ends.
	Context context.Context
}

// Error is the type of every error of this package but those of Options.Context.
type Error struct {
	// Offset counts bytes from 0. Line and Column count from 1, in characters.
	Offset, Line, Column int
	Message              string
	// TooDeep is set if the text nests deeper than algebra.MaxDepth, and
	// TooLarge if its tree would take too much memory.
	TooDeep, TooLarge bool
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func newError(text string, offset int, message string) *Error {
	before := text[:offset]
	return &Error{
		Offset:  offset,
		Line:    1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n"),
		Column:  1 + utf8.RuneCountInString(before[strings.LastIndexAny(before, "\r\n")+1:]),
		Message: message,
	}
}

// ParseQuery parses a query. The result shares memory with text.
func ParseQuery(text string, options Options) (*algebra.Query, error) {
	return parse(text, options, (*parser).query)
}

// ParseUpdate parses an update request. The result shares memory with text.
func ParseUpdate(text string, options Options) (*algebra.Update, error) {
	return parse(text, options, (*parser).update)
}

// IsUpdate reports whether text begins, after its prologue, as an update does.
func IsUpdate(text string) bool {
	is, _ := run(text, Options{}, func(p *parser) bool {
		p.prologue()
		return p.atOperation()
	})
	return is
}

func parse[T any](text string, options Options, start func(*parser) T) (T, error) {
	result, err := run(text, options, start)
	if err == nil {
		return result, nil
	} else if fault, ok := errors.AsType[*Error](err); !ok || fault.TooLarge {
		return result, err
	}
	// The specification decodes \u escapes before parsing. That breaks "\u0022",
	// which users expect to work, so it is only the second reading.
	if decoded, changed := decodeCodePoints(text); changed {
		if result, secondErr := run(decoded, options, start); secondErr == nil {
			return result, nil
		}
	}
	return result, err
}

// run turns the parser's panic back into the error that it carries.
func run[T any](text string, options Options, start func(*parser) T) (result T, err error) {
	p := &parser{lexer: lexer{text: text, ctx: options.Context}, base: options.Base, undeclared: options.Prefixes, bound: options.Bound}
	defer func() {
		switch r := recover().(type) {
		case nil:
			return
		case *Error:
			err = r
		case interruption:
			err = r.error
		default:
			panic(r)
		}
		if p.charged > 0 {
			budget.From(p.ctx).Give(int64(p.charged))
		}
	}()
	p.start()
	return start(p), nil
}

func decodeCodePoints(text string) (decoded string, changed bool) {
	var out []byte
	for {
		i := strings.IndexByte(text, '\\')
		if i < 0 || i == len(text)-1 {
			return string(out) + text, changed
		}
		if r, size, err := lex.UnicodeEscape(text[i:]); err == nil {
			out, text, changed = utf8.AppendRune(append(out, text[:i]...), r), text[i+size:], true
		} else {
			out, text = append(out, text[:i+2]...), text[i+2:]
		}
	}
}
