// Package plan holds the trees that the binder builds, the rules rewrite and package
// physical turns into operators.
//
// Each column of each node has a [Slot] of its own, by which any expression names it. So
// a condition can move through the tree unchanged. A slot that a node's input does not
// give is that of an outer row, and has one value for a whole pass over the node.
package plan

import (
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Slot names a column.
type Slot int32

// NoSlot marks an optional Slot as absent. No column has it.
const NoSlot Slot = 0

// Op is the kind of an expression.
type Op uint8

// The kinds of expressions.
const (
	Const  Op = iota // Value
	Column           // Slot
	Param            // $Number
	Call             // Call(Args); Number tells apart ways to name the same arguments
	And
	Or
	Not
	IsNull
	NotDistinct // Args[0] IS NOT DISTINCT FROM Args[1], where Call is their =
	Case        // condition, result, condition, result, …, else
	Coalesce
	With     // Args[1], in which Operand stands for the value of Args[0]
	Operand  // of the nearest With
	AnyArray // Call(Args[0], element) for any element of Args[1]
	AllArray // and for all

	// Attempt is Args[0], or NULL where the data makes that fail. Failure, of an Attempt,
	// is the SQLSTATE and message of that error, or NULL.
	Attempt
	Failure
	// The remaining kinds evaluate Args[0] on the rows of Query.

	ScalarQuery // on its only row
	ArrayQuery  // on every row
	AnyQuery    // until it is true
	ExistsQuery // has no Args
)

// Expr is an expression. It is not changed once built, and may occur in several places.
type Expr struct {
	Op     Op
	Slot   Slot
	Typmod value.Typmod
	Number int
	Type   *value.Type
	Value  value.Value
	Args   []*Expr
	Call   *function.Call
	Query  *Subquery
	// Pos is the offset in the statement for errors, or -1.
	Pos int
}

// Subquery is a plan inside an expression.
type Subquery struct {
	Root Node
	// Text is the subquery as written, by which two of them count as equal. It is
	// nil for one that the binder made.
	Text *syntax.Select
}

// New returns an expression with no type modifier or position.
func New(op Op, typ *value.Type, args ...*Expr) *Expr {
	return &Expr{Op: op, Type: typ, Args: args, Typmod: value.NoTypmod, Pos: -1}
}

// NewConst returns a constant.
func NewConst(v value.Value, typ *value.Type) *Expr {
	e := New(Const, typ)
	e.Value = v
	return e
}

// NewColumn returns a reference to a slot.
func NewColumn(slot Slot, typ *value.Type) *Expr {
	e := New(Column, typ)
	e.Slot = slot
	return e
}

// NewCall returns a call whose arguments have the types that it wants.
func NewCall(call *function.Call, args ...*Expr) *Expr {
	e := New(Call, call.Result, args...)
	e.Call = call
	return e
}

// Bare returns e without the casts around it that leave its value unchanged.
func (e *Expr) Bare() *Expr {
	for e.Op == Call && e.Call.Relabel {
		e = e.Args[0]
	}
	return e
}

// IsComparison reports whether e applies the named operator, and that operator
// agrees with value.Compare.
func (e *Expr) IsComparison(name string) bool {
	return e.Call != nil && e.Call.Comparison && e.Call.Name == name
}

// Contains reports whether match holds for e or a part of it, not counting the
// plans of subqueries.
func (e *Expr) Contains(match func(*Expr) bool) bool {
	if match(e) {
		return true
	}
	for _, arg := range e.Args {
		if arg.Contains(match) {
			return true
		}
	}
	return false
}

// HasSubquery reports whether e contains a subquery.
func (e *Expr) HasSubquery() bool { return e.Contains(func(e *Expr) bool { return e.Query != nil }) }

// Replace returns e with each part for which replacement returns an expression
// replaced by that. It does not enter the plans of subqueries.
func (e *Expr) Replace(replacement func(*Expr) *Expr) *Expr {
	if r := replacement(e); r != nil {
		return r
	}
	result := e
	for i, arg := range e.Args {
		if r := arg.Replace(replacement); r != arg {
			if result == e {
				result = new(*e)
				result.Args = slices.Clone(e.Args)
			}
			result.Args[i] = r
		}
	}
	return result
}

// Equal reports whether a and b, which may be nil, are the same expression.
func Equal(a, b *Expr) bool {
	switch {
	case a == b:
		return true
	case a == nil || b == nil || a.Op != b.Op || a.Type.OID != b.Type.OID || a.Slot != b.Slot || a.Number != b.Number:
		return false
	case a.Op == Const:
		return sameConstant(a, b)
	case a.Query != nil:
		return a.Query == b.Query || sameSubquery(a, b)
	}
	return SameCall(a.Call, b.Call) && slices.EqualFunc(a.Args, b.Args, Equal)
}

// SameCall reports whether calls on equal arguments do the same.
func SameCall(a, b *function.Call) bool {
	return a == b || a != nil && b != nil && a.Name == b.Name && a.Schema == b.Schema
}

// sameConstant tells apart even values that compare as equal, such as 1.0 and 1.00.
func sameConstant(a, b *Expr) bool {
	if a.Value == b.Value {
		return true
	}
	return value.Equal(a.Value, b.Value) && value.String(a.Value, a.Type, nil) == value.String(b.Value, b.Type, nil)
}

func sameSubquery(a, b *Expr) bool {
	return a.Query.Text != nil && syntax.SameQuery(a.Query.Text, b.Query.Text) && maps.Equal(FreeInExprs(a), FreeInExprs(b)) &&
		(len(a.Args) == 0 || sameShape(a.Args[0], b.Args[0], FreeInExprs(a)))
}

// sameShape compares the tests of two subqueries, whose own slots differ.
func sameShape(a, b *Expr, outer SlotSet) bool {
	blank := func(e *Expr) *Expr {
		if e.Op == Column && !outer[e.Slot] {
			return NewColumn(NoSlot, e.Type)
		}
		return nil
	}
	return Equal(a.Replace(blank), b.Replace(blank))
}

// Conjuncts returns the conditions that must all be true for e, which may be nil, to be.
func Conjuncts(e *Expr) []*Expr { return appendConjuncts(nil, e) }

func appendConjuncts(list []*Expr, e *Expr) []*Expr {
	switch {
	case e == nil || e.Op == Const && e.Value.Bool():
		return list
	case e.Op != And:
		return append(list, e)
	}
	for _, arg := range e.Args {
		list = appendConjuncts(list, arg)
	}
	return list
}

// Conjunction returns the AND of some conditions.
func Conjunction(conditions []*Expr) *Expr {
	if len(conditions) == 1 {
		return conditions[0]
	}
	return New(And, value.Bool, conditions...)
}

// When returns CASE WHEN condition THEN e END.
func When(condition, e *Expr) *Expr {
	return New(Case, e.Type, condition, e, NewConst(value.Null, e.Type))
}

// IsEquality reports whether e is an = or IS NOT DISTINCT FROM that hashing can decide.
func (e *Expr) IsEquality() bool {
	return (e.Op == Call || e.Op == NotDistinct) && e.IsComparison("=")
}
