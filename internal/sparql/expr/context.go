package expr

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

// Limits on what an expression may build. Without them a short query could
// double a value again and again.
const (
	maxTextBytes     = 256 << 20
	maxProductDigits = 100_000
)

// longText is the length from which work on a string is worth watching.
const longText = 16 << 10

// LimitError ends a query that asks for too large a value or too much work.
type LimitError struct{ message string }

func (e *LimitError) Error() string { return e.message }

var (
	errTextTooLong    = &LimitError{fmt.Sprintf("a computed string exceeds the limit of %d MiB", maxTextBytes>>20)}
	errProductTooLong = &LimitError{fmt.Sprintf("a product or quotient exceeds the limit of %d digits", maxProductDigits)}
)

// Env gives expressions the current solution.
type Env interface {
	// Value returns a variable's value. Its strings need only stay unchanged
	// until the caller of Eval or Test is done with the result.
	Value(slot int) Value
	// Bound is !Value(slot).IsZero(), without the cost of decoding.
	Bound(slot int) bool
	// Exists reports whether a pattern matches. It may use the Context itself.
	Exists(index int) bool
}

// Context is the state of one execution of a query, for one goroutine. The
// zero Context is ready once Env is set. Env may be changed between calls.
type Context struct {
	Env Env
	// Query, if set, carries the budget that long strings are charged to, and
	// interrupts an expression that works on them. Warnings go to it.
	Query context.Context

	// folding is set while a constant is computed for the compiler.
	folding bool
	// charged is how much of the scratch space the budget has paid for.
	charged int
	err     error
	// warned has a bit for each warning.Cause.
	warned uint8
	now    Value
	// scratch holds the strings that functions build. It is a stack: Eval and
	// Test pop what they pushed.
	scratch  []byte
	operands []Value

	blankPrefix string
	blankCount  uint64
	namedBlanks map[string]Value

	patterns     map[patternKey]compiledPattern
	patternBytes int
}

// Reset prepares c for another execution, keeping Env and its buffers.
func (c *Context) Reset() {
	if cap(c.scratch) > longText {
		c.scratch = nil
	}
	c.err, c.now, c.charged, c.warned = nil, Value{}, 0, 0
	c.scratch, c.operands = c.scratch[:0], c.operands[:0]
	c.NextSolution()
}

// Err returns the first error since Reset that must end the query. The errors
// of SPARQL's own semantics are zero Values and do not show here.
func (c *Context) Err() error { return c.err }

// NextSolution makes BNODE(text) give new nodes from here on. Call it once for
// each solution that an Extend computes its bindings for.
func (c *Context) NextSolution() {
	if len(c.namedBlanks) > 0 {
		clear(c.namedBlanks)
	}
}

func (c *Context) fail(err error) Value {
	if c.err == nil {
		c.err = err
	}
	return Value{}
}

// stopped reports whether the query must end, so that costly work is skipped.
func (c *Context) stopped() bool {
	if c.err == nil && c.Query != nil {
		c.err = c.Query.Err()
	}
	return c.err != nil
}

// scratchLimit is low for the compiler, which nothing can interrupt.
func (c *Context) scratchLimit() int {
	if c.folding {
		return longText
	}
	return maxTextBytes
}

// reserve reports whether n more bytes may be built.
func (c *Context) reserve(n int) bool {
	switch size := len(c.scratch) + n; {
	case size <= longText:
		return true
	case size > c.scratchLimit():
		c.fail(errTextTooLong)
	case size > c.charged && c.Query != nil:
		c.fail(budget.From(c.Query).Take(int64(size - c.charged)))
		c.charged = size
	}
	return !c.stopped()
}

// keep turns what was appended to the scratch space into a string that lasts
// until the running Eval or Test returns.
func (c *Context) keep(grown []byte) string {
	added := grown[len(c.scratch):]
	c.scratch = grown
	return unsafe.String(unsafe.SliceData(added), len(added))
}

// lexical is v.lexical without an allocation.
func (c *Context) lexical(v *Value) string {
	if v.hasText() {
		return v.text
	}
	return c.keep(v.AppendText(c.scratch))
}

func (c *Context) currentTime() Value {
	if c.now.IsZero() {
		// Microseconds, so that SQL's timestamptz holds the value exactly.
		c.now = momentValue(xsd.DateTime, xsd.MomentOf(time.Now().Truncate(time.Microsecond)))
	}
	return c.now
}

// NewBlank returns a blank node that no store and no other query has.
func (c *Context) NewBlank() Value {
	if c.blankPrefix == "" {
		c.blankPrefix = "q" + strings.ToLower(rand.Text()[:20]) + "n"
	}
	c.blankCount++
	return Value{kind: kindBlank, text: c.blankPrefix + strconv.FormatUint(c.blankCount, 10)}
}

func (c *Context) namedBlank(name Value) Value {
	if name.kind != kindString {
		return Value{}
	}
	blank, ok := c.namedBlanks[name.text]
	if !ok {
		if c.namedBlanks == nil {
			c.namedBlanks = map[string]Value{}
		}
		blank = c.NewBlank()
		c.namedBlanks[strings.Clone(name.text)] = blank
	}
	return blank
}
