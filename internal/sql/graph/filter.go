package graph

import (
	"context"
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// method is how a SQL condition on a cell becomes a restriction on terms. One
// cell may stand for many terms: the text 'a' for "a" and "a"@en, the number 1
// for "01"^^xsd:integer and "1"^^xsd:byte.
type method uint8

const (
	cannotTest  method = iota
	byBinding          // every term passes
	byTerms            // the terms with these texts, which can be listed
	byText             // the same, where the evaluator must search for them
	byValue            // a range of values, which SQL and SPARQL compare alike
	byNearValue        // a range a little too wide, and then each term in it
	byKey              // each distinct term is decoded and compared
)

func (f *filter) choose() method {
	c, op := f.column, f.op
	equality := op == source.Equal || op == source.In
	native := c.native()
	switch {
	case c.verbatim() && equality && (f.stored || c.types&^resourceTypes == 0):
		return byTerms
	case c.verbatim() && equality:
		return byText
	case op == source.NotNull && (c.verbatim() || native):
		return byBinding
	case c.verbatim(), c.facet != facetValue && c.typ == value.Text:
		return byKey
	case !native:
		// Some terms may not fit the column, and reading them must say so.
		return cannotTest
	case c.typ == value.Bool:
		return byKey
	case c.typ.Category == value.CategoryNumeric && c.typ != value.Float8 && op != source.In:
		return byValue
	}
	return byNearValue
}

// filter is a condition that a scan applies.
type filter struct {
	origin
	column *tableColumn
	op     source.Op
	method method
	// passed tells that the operands are the keys of a join.
	passed bool
}

// test is a filter with the operands of one run.
type test struct {
	*filter
	operands []value.Value // ascending
	terms    []rdf.Term
	texts    []string
	match    func(key string) bool // passes, made a function only once
	err      error

	// forms are those of the column's literals in the snapshot of that version,
	// and listable tells that they are all of them.
	forms    []rdf.Term
	listable bool
	version  uint64
}

// refresh learns the forms that the column's literals have in a snapshot.
func (t *test) refresh(ctx context.Context, snap *store.Snapshot) (err error) {
	if t.method != byTerms || t.version == snap.Version() {
		return nil
	}
	if t.listable = true; t.column.types&^resourceTypes != 0 {
		defer sqlerr.Catch(&err)
		t.forms, t.listable = formsUnder(ctx, snap, t.predicates)
	}
	t.version = snap.Version()
	return nil
}

// listTerms returns every term of the column whose text is an operand.
func (t *test) listTerms(operands []value.Value) []rdf.Term {
	t.terms = slices.Grow(t.terms[:0], 1) // nil would mean any term
	for _, operand := range operands {
		if t.column.types&resourceTypes != 0 {
			t.terms = append(t.terms, ResourceOf(operand.Text()))
		}
		for _, form := range t.forms {
			form.Value = operand.Text()
			t.terms = append(t.terms, form)
		}
	}
	return t.terms
}

// restrictionTo narrows the column to the keys of a join, if they are few enough to look up.
func (t *test) restrictionTo(keys *operator.KeyFilter) sparql.Restriction {
	if n, known := keys.Len(); !known || n > maxGuesses {
		return sparql.Restriction{}
	}
	if operands := sortedValues(keys.Values()); len(operands) > 0 {
		return t.restriction(operands)
	}
	return sparql.Restriction{Terms: []rdf.Term{}}
}

// restriction returns what the evaluator is to check.
func (t *test) restriction(operands []value.Value) (r sparql.Restriction) {
	switch t.method {
	case byBinding:
		return r
	case byTerms, byText:
		if t.listable && len(operands)*(len(t.forms)-1) <= maxGuesses {
			return sparql.Restriction{Terms: t.listTerms(operands)}
		}
		t.texts = t.texts[:0]
		for _, operand := range operands {
			t.texts = append(t.texts, operand.Text())
		}
		return sparql.Restriction{Text: t.texts}
	}
	t.operands, t.err = append(t.operands[:0], operands...), nil
	exact := t.method == byValue
	if t.method != byKey {
		if t.op != source.Less && t.op != source.LessOrEqual {
			r.Min = t.bound(t.operands[0], -1, t.op == source.Greater)
			exact = exact && !r.Min.Term.IsZero()
		}
		if t.op != source.Greater && t.op != source.GreaterOrEqual {
			r.Max = t.bound(t.operands[len(t.operands)-1], +1, t.op == source.Less)
			exact = exact && !r.Max.Term.IsZero()
		}
		if t.column.typ == value.Float8 && r.Max.Term.IsZero() {
			r.Min = sparql.Bound{} // SQL's NaN is above every number, and SPARQL's is in no range
		}
	}
	if !exact {
		r.Match = t.match
	}
	return r
}

// bound returns the end of a range that holds every passing term, on the side of
// v that direction gives. It is open if v has no term.
func (t *test) bound(v value.Value, direction int64, exclusive bool) sparql.Bound {
	c := t.column
	switch {
	case t.method == byValue:
	case c.typ == value.Float8:
		// An xsd:float is compared by its 32 bits, but shown by its digits.
		f := v.Float()
		if !(math.Abs(f) < math.MaxFloat32/2) {
			return sparql.Bound{}
		}
		v = value.NewFloat(f + float64(direction)*(math.Abs(f)*1e-6+2*math.SmallestNonzeroFloat32))
	case c.typ.Category == value.CategoryDateTime:
		if !datetime.IsFinite(v.Int()) {
			return sparql.Bound{}
		}
		// A cell drops nanoseconds and a date's zone, and SPARQL does not order a
		// time without a zone against those near it that have one.
		margin := int64(2)
		if c.typ == value.TimestampTZ && c.types&expr.LocalDateTimeType != 0 {
			margin = datetime.Day
		}
		v = value.NewInt(v.Int() + direction*margin)
	}
	term, _ := termOf(v, c.typ)
	return sparql.Bound{Term: term, Exclusive: exclusive && t.method == byValue}
}

// passes applies the condition to a term's cell.
func (t *test) passes(key string) bool {
	v, err := t.column.decode(key, nil)
	if err != nil {
		t.err = err
	}
	return comparison{t.op, t.operands}.holds(v)
}
