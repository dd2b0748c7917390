// Package function holds SQL's operators, casts, and scalar, aggregate and
// set-returning functions, and chooses among overloads as PostgreSQL does.
//
// The binder calls Resolve, ResolveOperator or Cast with the types of the
// arguments and gets a Call. It converts argument i to Call.Args[i], with an
// implicit Cast, and the executor then runs the Call on their values.
package function

import (
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// Kind tells how a function is run.
type Kind uint8

// The kinds of function.
const (
	Scalar       Kind = iota // through Eval
	SetReturning             // through Open
	Aggregate                // through NewAccumulator
	OrderedSet               // an Aggregate that is called WITHIN GROUP
	Window                   // by the executor, which knows it by name
)

// Volatility tells when equal arguments give equal results.
type Volatility uint8

// The volatilities.
const (
	Immutable Volatility = iota // always: the call can be folded into a cached plan
	Stable                      // within one statement
	Volatile                    // never
)

// EvalFunc computes a scalar. It neither changes nor keeps the slice.
type EvalFunc func(env *Env, args []value.Value) (value.Value, error)

// OpenFunc starts a set-returning function. It neither changes nor keeps the slice.
type OpenFunc func(env *Env, args []value.Value) (Rows, error)

// Rows fills in the next row of a set, a value for each of Result.Fields or
// else one value, and reports whether there was one.
type Rows func(row []value.Value) (bool, error)

// Accumulator computes an aggregate over one group.
type Accumulator interface {
	// Add takes one row's arguments, and does not keep the slice. An
	// OrderedSet gets the direct arguments followed by the ordered one and how
	// many rows have it, with the rows already sorted.
	Add(env *Env, args []value.Value) error
	// Result may be called at any time, also between calls of Add.
	Result(env *Env) (value.Value, error)
}

// Func is one overload of a function or an operator.
type Func struct {
	Schema     string // pg_catalog if empty
	Name       string
	Kind       Kind
	Volatility Volatility
	// Strict tells the executor not to run the function if an argument is
	// NULL: a Scalar is then NULL, a set is empty, an aggregate skips the row.
	Strict bool

	Args     []*value.Type
	ArgNames []string      // for name => value; optional
	Defaults []value.Value // of the last arguments
	// Variadic lets the last argument repeat, at least once. Its type is that
	// of one repetition, and the function gets them one by one.
	Variadic bool
	// Result is the type of the value, or of one row of a set. With several
	// output columns it is a record with Fields.
	Result *value.Type
	// Column, if set, names the only output column of a set.
	Column string

	Eval           EvalFunc
	Open           OpenFunc
	NewAccumulator func() Accumulator
	// Bind, if set, completes a Call once its types are known.
	Bind func(c *Call) error
	// bindColumns, if set, completes a Call again once a column list has set its Result.
	bindColumns func(c *Call, typmods []value.Typmod)
}

// Call is a function made ready for one place in a query. Its Args are the
// actual types, one for each argument as it was written: names, defaults and
// polymorphism have been dealt with. It is immutable and can be shared by
// sessions.
type Call struct {
	Func
	// Comparison is set on = <> < <= > >= when they agree with value.Compare
	// on the converted arguments. Such an = can be run by hashing.
	Comparison bool
	// Relabel is set on a cast that leaves the Value as it is.
	Relabel bool
}

// WithColumns returns the call for a column definition list, which some functions take their row type from.
func (c *Call) WithColumns(fields []value.Field, typmods []value.Typmod) *Call {
	if c.bindColumns == nil || c.Result != value.Record {
		return c
	}
	with := *c
	with.Result = value.RecordOf(fields)
	with.bindColumns(&with, typmods)
	return &with
}

// InLocale returns the call with a collation's rules for case and classes.
func (c *Call) InLocale(locale ctype.Locale) *Call {
	in := *c
	in.Eval, in.Open = inLocale(c.Eval, locale), inLocale(c.Open, locale)
	return &in
}

func inLocale[R any](run func(*Env, []value.Value) (R, error), locale ctype.Locale) func(*Env, []value.Value) (R, error) {
	if run == nil {
		return nil
	}
	return func(env *Env, args []value.Value) (R, error) {
		defer func(outer ctype.Locale) { env.locale = outer }(env.locale)
		env.locale = locale
		return run(env, args)
	}
}

var (
	functions = map[string][]*Func{}
	operators = map[string][]*Func{}
	declared  []*Func
)

// Register adds a function. It must be called during initialisation. A
// function with no way to run it only appears in the catalog.
func Register(f Func) {
	if f.Schema == "" {
		f.Schema = "pg_catalog"
	}
	functions[f.Name] = append(functions[f.Name], &f)
	declared = append(declared, &f)
}

// All returns every function, in the order of registration.
func All() []*Func { return declared }
