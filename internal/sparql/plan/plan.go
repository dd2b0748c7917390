// Package plan turns SPARQL algebra into a tree of operators over numbered
// slots, and optimises it. A plan depends on no data: einsums choose their own
// label order as they run, and the other choices go by the query's shape.
//
// Scoping is settled here. Two occurrences of a name share a slot only if they
// are the same variable, so a subquery's own variables, and those that an
// expression reads but cannot see, have slots to themselves.
//
// A parameter is a variable that may be given from outside and is then visible
// everywhere, like a constant: a named argument, the active graph, or, inside
// EXISTS, a variable of the solution under test.
package plan

import (
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Slot is a variable's place in a row or, if negative, a constant.
type Slot int32

// DefaultGraph is the constant that stands for the default graph.
const DefaultGraph Slot = -1

// IsVariable reports whether s is a variable.
func (s Slot) IsVariable() bool { return s >= 0 }

// Constant returns the index of a constant in Plan.Constants.
func (s Slot) Constant() int { return int(^s) }

// Plan is an immutable operator tree with its variables and constants.
type Plan struct {
	Root Node
	// Output has a slot for each column, and Args one for each argument.
	Output, Args []Slot
	// Names has the name of each variable slot.
	Names []algebra.Var
	// Constants starts with the zero Term, for DefaultGraph.
	Constants []rdf.Term
	// Compared holds the variables whose terms are compared by id. Only for
	// these must a computed term be looked up in the dictionary.
	Compared Set
	// BottomUp says that no bindings may flow from one operand to the next.
	BottomUp bool
	// Twins is as in Options.
	Twins bool
}

// Options are what a plan depends on besides its query.
type Options struct {
	// Args name the variables that each run binds.
	Args []string
	// Output names the columns.
	Output []algebra.Var
	// Restricted names variables that must pass a test that each run supplies.
	Restricted []algebra.Var
	// Distinct asks for each output row once.
	Distinct bool
	// BottomUp turns the optimiser off.
	BottomUp bool
	// Twins says that the data may have strings that differ only in the letter case of
	// their language tags. Those match, which an einsum's join by id would miss.
	Twins bool
}

// New plans a query.
func New(q *algebra.Query, opts Options) *Plan {
	t := newTranslator(opts)
	if opts.Twins {
		trial := newTranslator(opts)
		trial.query(q, trial.topScope())
		t.apart = trial.objectUses
	}
	top := t.topScope()
	root := t.query(q, top)

	var restrictions []*Expr
	for i, name := range opts.Restricted {
		restrictions = append(restrictions, &Expr{Restriction: i, Reads: Set{t.term(algebra.Node{Var: name}, top)}})
	}
	root = t.filter(t.requiring(required(restrictions).Without(top.params), root), restrictions)
	for _, name := range opts.Output {
		t.plan.Output = append(t.plan.Output, top.slot(name))
	}
	if opts.Distinct {
		root = t.distinct(newProject(root, SetOf(t.plan.Output...)))
	}
	if !opts.BottomUp {
		t.arrange(root, top.params)
	}
	t.plan.Root = root
	t.plan.Compared = SetOf(t.compared...)
	return t.plan
}

// Expr is an expression with its variables resolved.
type Expr struct {
	// Source is nil for a test that the run supplies: number Restriction, on
	// the one variable in Reads.
	Source      algebra.Expr
	Restriction int
	// Slots has the slot of each variable outside EXISTS.
	Slots map[algebra.Var]Slot
	// Patterns has the plan of each EXISTS.
	Patterns map[*algebra.Exists]Node
	// Reads holds the variables that the value can depend on.
	Reads Set
	// Volatile says that equal solutions can give different values.
	Volatile bool
}

// Variable returns the slot of an expression that is just a variable.
func (e *Expr) Variable() (Slot, bool) {
	name, ok := e.Source.(algebra.Var)
	return e.Slots[name], ok
}

// Pair is a comparison of two variables, or with OfText of their STR.
type Pair struct {
	Func        algebra.Func
	Left, Right Slot
	OfText      bool
}

// IsEquality reports whether the pair holds only for equal values.
func (p Pair) IsEquality() bool {
	return !p.OfText && (p.Func == algebra.Equal || p.Func == algebra.SameTerm)
}

// Pair returns an expression that compares two different variables.
func (e *Expr) Pair() (Pair, bool) {
	call, ok := e.Source.(*algebra.Call)
	if !ok || call.Func != algebra.SameTerm && (call.Func < algebra.Equal || call.Func > algebra.GreaterOrEqual) {
		return Pair{}, false
	}
	var slots [2]Slot
	var ofText [2]bool
	for i, arg := range call.Args {
		if inner, ok := arg.(*algebra.Call); ok && inner.Func == algebra.Str {
			arg, ofText[i] = inner.Args[0], true
		}
		name, ok := arg.(algebra.Var)
		if !ok {
			return Pair{}, false
		}
		slots[i] = e.Slots[name]
	}
	return Pair{call.Func, slots[0], slots[1], ofText[0]}, ofText[0] == ofText[1] && slots[0] != slots[1]
}

// existence returns the pattern of an expression that is just a test for one.
func (e *Expr) existence() (pattern Node, negated bool) {
	source := e.Source
	if call, ok := source.(*algebra.Call); ok && call.Func == algebra.Not {
		source, negated = call.Args[0], true
	}
	if exists, ok := source.(*algebra.Exists); ok {
		return e.Patterns[exists], exists.Negated != negated
	}
	return nil, false
}

// Reads returns the variables that any of the expressions reads.
func Reads(exprs []*Expr) Set {
	sets := make([]Set, len(exprs))
	for i, e := range exprs {
		sets[i] = e.Reads
	}
	return Set(nil).Union(sets...)
}
