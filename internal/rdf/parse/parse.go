// Package parse holds what the parsers of all RDF syntaxes share: their
// settings, their errors, input by whole lines, and output as batches of keys.
package parse

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// MaxDepth limits the nesting of brackets, elements and objects.
const MaxDepth = 10_000

// LongBytes is the length from which a term or line counts against a budget, and
// no other is read while it is in use.
const LongBytes = 1 << 20

// Config is what a parser knows about one document.
type Config struct {
	// Name is the document's name in messages.
	Name string
	// Base resolves relative IRIs. Without it they are errors.
	Base string
	// Graph is the key of the graph that takes the place of the default graph.
	Graph []byte
	// Scope starts each blank node label. It is alphanumeric, and no other
	// document has it.
	Scope string
	// Encoding names the encoding that the text was decoded from, if any.
	// Decoders leave a byte that is not UTF-8 wherever they failed.
	Encoding string
	// MaxTermBytes limits a term, and so a line.
	MaxTermBytes int
	// Hold, if set, is told the length of a long term or line as it grows, and may
	// refuse it. One goroutine calls it.
	Hold func(length int) error
	// Lenient turns the errors that a parser can get past into calls of Problem.
	Lenient bool
	// Problem and Prefix are called in the document's order, one at a time.
	Problem func(Problem)
	Prefix  func(name, iri string)

	anonymous uint64
}

// Error is a fault in a document.
type Error struct {
	File string
	// Line and Column count from 1, columns in characters. They are 0 where the
	// format has no such position.
	Line, Column int
	Cause        string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s: line %d, column %d: %s", e.File, e.Line, e.Column, e.Cause)
}

// Problem is a fault that a lenient parser got past.
type Problem struct {
	Err *Error
	// Repaired is true when the statement was kept, and false when it was skipped.
	Repaired bool
}

func (p Problem) String() string {
	if p.Repaired {
		return p.Err.Error() + " (repaired)"
	}
	return p.Err.Error() + " (skipped)"
}

// Skip returns err, or in lenient mode reports it and returns nil.
func (c *Config) Skip(err *Error) error { return c.tolerate(Problem{Err: err}) }

// Repair is Skip for a fault that does not cost the statement.
func (c *Config) Repair(err *Error) error { return c.tolerate(Problem{Err: err, Repaired: true}) }

func (c *Config) tolerate(p Problem) error {
	if !c.Lenient {
		return p.Err
	}
	c.Problem(p)
	return nil
}

// Grow is for a term or line that has reached a length.
func (c *Config) Grow(length int) error {
	if length < LongBytes || c.Hold == nil {
		return nil
	}
	return c.Hold(length)
}

// TooLong is the cause to give for something longer than MaxTermBytes.
func (c *Config) TooLong(what string) string {
	return fmt.Sprintf("%s is longer than the limit of %d bytes", what, c.MaxTermBytes)
}

// TooDeep is the cause to give for nesting beyond MaxDepth.
func TooDeep() string { return fmt.Sprintf("nesting is deeper than the limit of %d levels", MaxDepth) }

// AppendLabel appends the key of the blank node that the document calls label,
// which must be valid in N-Triples.
func (c *Config) AppendLabel(dst, label []byte) []byte {
	return append(c.appendScope(dst, "_"), label...)
}

// AppendAnyLabel is AppendLabel for syntaxes that allow other labels.
func (c *Config) AppendAnyLabel(dst, label []byte) []byte {
	if lex.BlankLabel(label) == len(label) {
		return c.AppendLabel(dst, label)
	}
	return hex.AppendEncode(c.appendScope(dst, "-x"), label)
}

// AppendAnonymous appends the key of a new blank node. Unlike the other methods
// it is not safe for concurrent use.
func (c *Config) AppendAnonymous(dst []byte) []byte {
	c.anonymous++
	return strconv.AppendUint(c.appendScope(dst, "-"), c.anonymous, 10)
}

// appendScope relies on a blank node's key ending in its label. The separator
// keeps the three sorts of label apart.
func (c *Config) appendScope(dst []byte, separator string) []byte {
	return append(rdf.AppendKey(dst, rdf.NewBlank(c.Scope)), separator...)
}

// View returns b as a string without copying. The string must be dropped
// before b changes.
func View(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// IRIKey returns the key of an IRI.
func IRIKey(iri string) []byte { return rdf.AppendKey(nil, rdf.NewIRI(iri)) }

// The keys of the IRIs that syntaxes abbreviate.
var (
	TypeKey  = IRIKey(rdf.RDFType)
	FirstKey = IRIKey(rdf.RDFFirst)
	RestKey  = IRIKey(rdf.RDFRest)
	NilKey   = IRIKey(rdf.RDFNil)
)
