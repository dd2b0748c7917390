package plan

import (
	"iter"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Node is an operator: a pointer to one of the structs that embed Variables.
type Node interface{ Vars() *Variables }

// Variables tells which variables an operator binds and depends on.
type Variables struct {
	// Certain are bound in every solution, and Possible in some.
	Certain, Possible Set
	// Mentioned are bound or read anywhere in the operator.
	Mentioned Set
}

// Vars returns v.
func (v *Variables) Vars() *Variables { return v }

func (v Variables) mentioning(more Set) Variables {
	v.Mentioned = v.Mentioned.Union(more)
	return v
}

// Triple is a triple pattern in a graph.
type Triple struct {
	Terms [3]Slot
	Graph Slot
}

// Match is a basic graph pattern with its filters: one einsum.
type Match struct {
	Variables
	Triples []Triple
	Filters []*Expr
	// Witnesses are variables that only need to have a value: more values give
	// no more solutions.
	Witnesses Set
}

func newMatch(triples []Triple, filters []*Expr, witnesses Set) *Match {
	var terms, graphs []Slot
	for _, t := range triples {
		terms, graphs = append(terms, t.Terms[:]...), append(graphs, t.Graph)
	}
	all := SetOf(terms...)
	bound := all.Without(witnesses)
	vars := Variables{bound, bound, all.Union(SetOf(graphs...), Reads(filters))}
	return &Match{vars, triples, filters, witnesses.Intersect(all)}
}

// Walk matches a path that ends in *, + or ?, and so gives each pair once.
type Walk struct {
	Variables
	Subject, Object, Graph Slot
	Path                   algebra.Path
	// Predicates has the constant for each IRI in the path.
	Predicates map[string]Slot
}

// Join joins its operands, in the order in which they are to run.
type Join struct {
	Variables
	Operands []Node
}

func newJoin(operands []Node) Node {
	if len(operands) == 1 {
		return operands[0]
	}
	vars := Variables{
		Certain:   gather(operands, func(v *Variables) Set { return v.Certain }),
		Possible:  gather(operands, func(v *Variables) Set { return v.Possible }),
		Mentioned: gather(operands, func(v *Variables) Set { return v.Mentioned }),
	}
	return &Join{vars, operands}
}

// Union concatenates its operands.
type Union struct {
	Variables
	Operands []Node
}

func newUnion(operands []Node) Node {
	if len(operands) == 1 {
		return operands[0]
	}
	vars := Variables{
		Certain:   operands[0].Vars().Certain,
		Possible:  gather(operands, func(v *Variables) Set { return v.Possible }),
		Mentioned: gather(operands, func(v *Variables) Set { return v.Mentioned }),
	}
	for _, operand := range operands[1:] {
		vars.Certain = vars.Certain.Intersect(operand.Vars().Certain)
	}
	return &Union{vars, operands}
}

func gather(nodes []Node, pick func(*Variables) Set) Set {
	sets := make([]Set, len(nodes))
	for i, n := range nodes {
		sets[i] = pick(n.Vars())
	}
	return Set(nil).Union(sets...)
}

// Optional is a left join.
type Optional struct {
	Variables
	Left, Right Node
	Conditions  []*Expr
}

func newOptional(left, right Node, conditions []*Expr) *Optional {
	l, r := left.Vars(), right.Vars()
	vars := Variables{l.Certain, l.Possible.Union(r.Possible), l.Mentioned.Union(r.Mentioned, Reads(conditions))}
	return &Optional{vars, left, right, conditions}
}

// Minus is MINUS.
type Minus struct {
	Variables
	Left, Right Node
}

func newMinus(left, right Node) *Minus {
	return &Minus{left.Vars().mentioning(right.Vars().Mentioned), left, right}
}

// Filter keeps the solutions that meet every condition.
type Filter struct {
	Variables
	Input      Node
	Conditions []*Expr
}

func newFilter(input Node, conditions []*Expr) Node {
	if len(conditions) == 0 {
		return input
	}
	return &Filter{input.Vars().mentioning(Reads(conditions)), input, conditions}
}

// Binding gives a variable the value of an expression, or if Expr is nil that
// of a constant.
type Binding struct {
	Slot     Slot
	Expr     *Expr
	Constant Slot
}

// Extend adds variables, in order.
type Extend struct {
	Variables
	Input    Node
	Bindings []Binding
}

func newExtend(input Node, bindings []Binding) *Extend {
	in := input.Vars()
	var bound, certain, read []Slot
	for _, b := range bindings {
		bound = append(bound, b.Slot)
		if b.Expr == nil {
			certain = append(certain, b.Slot)
			continue
		}
		if source, ok := b.Expr.Variable(); ok && in.Certain.Has(source) {
			certain = append(certain, b.Slot)
		}
		read = append(read, b.Expr.Reads...)
	}
	vars := Variables{
		Certain:   in.Certain.Union(SetOf(certain...)),
		Possible:  in.Possible.Union(SetOf(bound...)),
		Mentioned: in.Mentioned.Union(SetOf(bound...), SetOf(read...)),
	}
	return &Extend{vars, input, bindings}
}

// Volatile reports whether equal solutions can be extended differently.
func (e *Extend) Volatile() bool {
	return slices.ContainsFunc(e.Bindings, func(b Binding) bool { return b.Expr != nil && b.Expr.Volatile })
}

// Assigned returns the variables that e adds.
func (e *Extend) Assigned() Set {
	slots := make([]Slot, len(e.Bindings))
	for i, b := range e.Bindings {
		slots[i] = b.Slot
	}
	return SetOf(slots...)
}

// Computed returns those of them that are neither constants nor copies.
func (e *Extend) Computed() Set {
	var slots []Slot
	for _, b := range e.Bindings {
		if b.Expr == nil {
			continue
		}
		if _, plain := b.Expr.Variable(); !plain {
			slots = append(slots, b.Slot)
		}
	}
	return SetOf(slots...)
}

// Aliases yields each variable that is a copy of one that the input is sure to
// bind, and that original.
func (e *Extend) Aliases() iter.Seq2[Slot, Slot] {
	return func(yield func(copied, original Slot) bool) {
		for _, b := range e.Bindings {
			if b.Expr == nil {
				continue
			}
			if original, ok := b.Expr.Variable(); ok && e.Input.Vars().Certain.Has(original) && !yield(b.Slot, original) {
				return
			}
		}
	}
}

// Graph runs Input in the named graph Name, or in each if Name is unbound.
// The triples of Input have Active as their graph.
type Graph struct {
	Variables
	Name, Active Slot
	Input        Node
}

func newGraph(name, active Slot, input Node) *Graph {
	in, named := input.Vars(), SetOf(name)
	vars := Variables{in.Certain.Union(named), in.Possible.Union(named), in.Mentioned.Union(SetOf(name, active))}
	return &Graph{vars, name, active, input}
}

// Undefined is UNDEF among the cells of Values.
const Undefined = DefaultGraph

// Values is inline data: Rows rows of constants, one after the other in Cells.
type Values struct {
	Variables
	Columns []Slot
	Cells   []Slot
	Rows    int
}

// Aggregate binds Slot to a set function's value.
type Aggregate struct {
	Slot      Slot
	Func      algebra.AggregateFunc
	Distinct  bool
	Separator string
	// Expr is nil for COUNT(*). Over then lists the variables that tell
	// solutions apart, if Distinct is set.
	Expr *Expr
	Over Set
}

// Group gives a solution for each group.
type Group struct {
	Variables
	Input      Node
	Keys       Set
	Aggregates []Aggregate
	// Except, if set, has some of Input's solutions, which are to be left out.
	// The aggregates are then all counts of solutions.
	Except Node
}

func newGroup(input Node, keys Set, aggregates []Aggregate) *Group {
	var bound, certain, read []Slot
	for _, a := range aggregates {
		bound = append(bound, a.Slot)
		if a.Func == algebra.Count {
			certain = append(certain, a.Slot)
		}
		if a.Expr != nil {
			read = append(read, a.Expr.Reads...)
		}
	}
	in := input.Vars()
	vars := Variables{
		Certain:   keys.Intersect(in.Certain).Union(SetOf(certain...)),
		Possible:  keys.Union(SetOf(bound...)),
		Mentioned: in.Mentioned.Union(keys, SetOf(bound...), SetOf(read...)),
	}
	return &Group{vars, input, keys, aggregates, nil}
}

// SortKey is one criterion of an Order.
type SortKey struct {
	Slot       Slot
	Descending bool
}

// Order sorts solutions.
type Order struct {
	Variables
	Input Node
	Keys  []SortKey
	// Firsts asks only for the solutions that tie for first place. Others may come too, in any order.
	Firsts bool
}

func newOrder(input Node, keys []SortKey) *Order {
	slots := make([]Slot, len(keys))
	for i, k := range keys {
		slots[i] = k.Slot
	}
	return &Order{input.Vars().mentioning(SetOf(slots...)), input, keys, false}
}

// Project keeps the variables in Kept.
type Project struct {
	Variables
	Input Node
	Kept  Set
}

func newProject(input Node, kept Set) *Project {
	in := input.Vars()
	return &Project{Variables{in.Certain.Intersect(kept), kept, in.Mentioned.Union(kept)}, input, kept}
}

// Distinct removes duplicates.
type Distinct struct {
	Variables
	Input Node
}

// Slice is OFFSET and LIMIT.
type Slice struct {
	Variables
	Input         Node
	Offset, Limit int64
}

// Service asks another endpoint.
type Service struct {
	Variables
	Endpoint Slot
	Silent   bool
	Query    string
	// Columns has the slot of each variable that the answer may bind.
	Columns map[algebra.Var]Slot
}
