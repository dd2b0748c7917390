package algebra

import "github.com/tpgwire/tpgwire/internal/rdf"

// Pattern is an operator that gives solutions: a pointer to one of the struct
// types of this file.
type Pattern interface{ pattern() }

// BGP is a basic graph pattern. Without triples it has one, empty, solution.
type BGP struct{ Triples []Triple }

// PathPattern matches a property path that does not reduce to triples.
type PathPattern struct {
	Subject Node
	Path    Path
	Object  Node
}

// Join joins two or more operands, none of them a Join or an empty BGP.
type Join struct{ Operands []Pattern }

// LeftJoin is OPTIONAL. The conditions, if any, see both sides and must all hold.
type LeftJoin struct {
	Left, Right Pattern
	Conditions  []Expr
}

// Union concatenates two or more operands.
type Union struct{ Operands []Pattern }

// Minus keeps the solutions of Left that no solution of Right both agrees and
// shares a variable with.
type Minus struct{ Left, Right Pattern }

// Filter keeps the solutions for which every condition is true. A condition
// written with && is split, so that each part can be placed by itself.
type Filter struct {
	Input      Pattern
	Conditions []Expr
}

// Extend adds variables, in order: each binding sees those before it. One
// whose expression fails stays unbound.
type Extend struct {
	Input    Pattern
	Bindings []Binding
}

// Binding names the value of an expression.
type Binding struct {
	Var  Var
	Expr Expr
}

// Graph matches Input in the named graph, or in each one if Name is a variable.
type Graph struct {
	Name  Node
	Input Pattern
}

// Values is inline data. The zero Term is UNDEF.
type Values struct {
	Vars []Var
	Rows [][]rdf.Term
}

// Group gives one solution for each group, binding the keys and the
// aggregates' variables and nothing else. Keys that are expressions are
// computed by an Extend below it. Without keys there is exactly one group,
// even for no input; with keys, no input gives no groups.
type Group struct {
	Input      Pattern
	Keys       []Var
	Aggregates []Aggregate
}

// OrderBy sorts solutions.
type OrderBy struct {
	Input Pattern
	Keys  []OrderKey
}

// OrderKey is one criterion of ORDER BY.
type OrderKey struct {
	Expr       Expr
	Descending bool
}

// Project keeps Vars. Other variables of Input are unrelated to those of the
// same name outside.
type Project struct {
	Input Pattern
	Vars  []Var
}

// Distinct removes duplicates.
type Distinct struct{ Input Pattern }

// Reduced may remove duplicates.
type Reduced struct{ Input Pattern }

// NoLimit is the Limit of a Slice that has only an offset.
const NoLimit = -1

// Slice is OFFSET and LIMIT. Larger numbers in the text become math.MaxInt64.
type Slice struct {
	Input         Pattern
	Offset, Limit int64
}

// Service asks another endpoint. Input only tells which variables it binds.
type Service struct {
	Endpoint Node
	Silent   bool
	Input    Pattern
	// Query is the text to send: a whole SELECT query that declares the
	// prefixes it uses. It is empty inside another Service.
	Query string
}

func (*BGP) pattern()         {}
func (*PathPattern) pattern() {}
func (*Join) pattern()        {}
func (*LeftJoin) pattern()    {}
func (*Union) pattern()       {}
func (*Minus) pattern()       {}
func (*Filter) pattern()      {}
func (*Extend) pattern()      {}
func (*Graph) pattern()       {}
func (*Values) pattern()      {}
func (*Group) pattern()       {}
func (*OrderBy) pattern()     {}
func (*Project) pattern()     {}
func (*Distinct) pattern()    {}
func (*Reduced) pattern()     {}
func (*Slice) pattern()       {}
func (*Service) pattern()     {}
