package expr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr/xregexp"
	"github.com/tpgwire/tpgwire/internal/warning"
)

// HasWarned reports whether this execution has warned of a cause.
func (c *Context) HasWarned(cause warning.Cause) bool { return c.warned&(1<<cause) != 0 }

func (c *Context) warn(cause warning.Cause, format string, args ...any) {
	if c.warned |= 1 << cause; c.Query != nil {
		warning.Raise(c.Query, cause, fmt.Sprintf(format, args...))
	}
}

// ordered returns the outcome of an ordering operator, and warns if that fails for the
// types. A resource beside a literal is no mistake: many patterns match both.
func (c *Context) ordered(outcome *[unrelated + 1]truth, a, b *Value) truth {
	r := relate(a, b)
	if r >= undecided && !c.HasWarned(warning.MismatchedComparison) && !a.IsZero() && !b.IsZero() && a.isLiteral() == b.isLiteral() {
		c.warnOfMismatch(a, b)
	}
	return outcome[r]
}

// equal warns of dates that cannot be compared. Other values of different types are
// plainly not equal.
func (c *Context) equal(a, b *Value) truth {
	t := equal(a, b)
	if t != yes && a.kind == kindMoment && b.kind == kindMoment && !c.HasWarned(warning.MismatchedComparison) && relate(a, b) >= undecided {
		c.warnOfMismatch(a, b)
	}
	return t
}

// unequal also warns where != drops a solution that seems to differ.
func (c *Context) unequal(a, b *Value) truth {
	t := c.equal(a, b)
	if t == failed && !c.HasWarned(warning.MismatchedComparison) && !a.IsZero() && !b.IsZero() {
		c.warnOfMismatch(a, b)
	}
	return t.not()
}

func (c *Context) warnOfMismatch(a, b *Value) {
	x, y, fix := a.typeName(), b.typeName(), "cast one side to the type of the other"
	switch {
	case !a.isLiteral() || a.isText() && b.isText():
		fix = "compare their texts, as in STR(?x)"
	case relate(a, b) == undecided:
		x, y, fix = "an xsd:date with a zone", "a nearby one without", "give both a zone, or cast both, as in xsd:dateTime(?x)"
	case a.kind == kindMoment && b.kind == kindMoment && (a.momentType() == xsd.DateTime || b.momentType() == xsd.DateTime):
		fix += ", as in xsd:date(?x) or xsd:dateTime(?x)"
	case a.kind == kindSpan && b.kind == kindSpan:
		fix = "use durations of only months, or of only days and times"
	case a.kind == kindOpaque || b.kind == kindOpaque:
		fix = "cast its text, as in xsd:decimal(STR(?x))"
	case a.isNumeric() || b.isNumeric():
		fix += ", as in xsd:decimal(?x)"
	}
	c.warn(warning.MismatchedComparison, "%s cannot be compared with %s, so the comparison never holds for them; %s", x, y, fix)
}

func (v *Value) typeName() string {
	switch {
	case v.kind == kindBlank:
		return "a blank node"
	case v.kind == kindIRI:
		return "an IRI"
	case v.kind == kindLangString:
		return fmt.Sprintf("a string in the language %.40s", v.tag)
	case !strings.HasPrefix(v.datatype(), rdf.XSDNamespace):
		return fmt.Sprintf("a literal of the type <%.200s>", v.datatype())
	case v.kind == kindOpaque && v.typ.IRI() != "":
		return fmt.Sprintf("the ill-formed xsd:%s %.40q", v.datatype()[len(rdf.XSDNamespace):], v.text)
	}
	return fmt.Sprintf("an xsd:%.40s", v.datatype()[len(rdf.XSDNamespace):])
}

func reason(err error) string {
	return strings.TrimPrefix(err.Error(), xregexp.ErrInvalid.Error()+": ")
}

func (c *Context) warnOfPattern(pattern string, err error) {
	if errors.Is(err, xregexp.ErrInvalid) && !c.HasWarned(warning.MalformedPattern) {
		c.warn(warning.MalformedPattern, `the regular expression %.80q is malformed (%s), so it matches nothing; correct it, or match plain text with the flag "q"`, pattern, reason(err))
	}
}

func (c *Context) warnOfReplacement(err error) {
	if !errors.Is(err, xregexp.ErrInvalid) || c.HasWarned(warning.UnusableReplacement) {
		return
	}
	fix := `write \\ and \$ for these characters themselves`
	if errors.Is(err, xregexp.ErrMatchesEmpty) {
		fix = "make it need at least one character, as with + in place of *"
	}
	c.warn(warning.UnusableReplacement, "REPLACE has no result: %s; %s", reason(err), fix)
}

// warnOfBlanking tells that a value has made an aggregate unbound.
func (c *Context) warnOfBlanking(f algebra.AggregateFunc, v *Value) {
	switch {
	case v.IsZero() && !c.HasWarned(warning.UnboundInAggregate):
		c.warn(warning.UnboundInAggregate, "%s is unbound for a group, because its argument is unbound or an error in one of the group's solutions; "+
			"leave those out with FILTER(BOUND(?x)), or give a default with COALESCE", f)
	case !v.IsZero() && c.err == nil && !c.HasWarned(warning.IllTypedInAggregate):
		c.warn(warning.IllTypedInAggregate, "%s is unbound for a group, because it cannot take %s; cast the values, or leave those out with a FILTER", f, v.typeName())
	}
}
