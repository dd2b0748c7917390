// Package expr evaluates SPARQL's expressions and aggregates.
//
// Compile turns an expression into closures. A Program is immutable; all that
// changes while it runs is in a Context, whose Env supplies the variables and
// answers EXISTS.
package expr

import (
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Scope links an expression to its evaluator.
type Scope struct {
	// Slot returns the number under which Env knows a variable. A negative one
	// means that the variable is never bound.
	Slot func(algebra.Var) int
	// Exists returns the number under which Env knows the pattern. The Program
	// applies NOT itself.
	Exists func(*algebra.Exists) (int, error)
}

// Program is a compiled expression, safe for concurrent use.
type Program struct {
	value valueFunc
	test  testFunc
}

type (
	valueFunc func(*Context) Value
	testFunc  func(*Context) truth
)

// UnknownFunctionError reports a call that no function answers.
type UnknownFunctionError struct {
	IRI  string
	Args int
}

func (e *UnknownFunctionError) Error() string {
	return fmt.Sprintf("there is no function <%s> that takes %d argument(s)", e.IRI, e.Args)
}

// Compile prepares an expression. It fails for an unknown function, and with
// the errors of scope.Exists.
func Compile(e algebra.Expr, scope Scope) (*Program, error) {
	c := compiler{scope: scope}
	n := c.compile(e)
	if c.err != nil {
		return nil, c.err
	}
	return &Program{value: n.value, test: n.test}, nil
}

// Eval returns the expression's value, which may share strings with the values
// of its variables.
func (p *Program) Eval(c *Context) Value {
	mark := len(c.scratch)
	v := p.value(c)
	if len(c.scratch) > mark {
		v, c.scratch = v.Clone(), c.scratch[:mark]
	}
	return v
}

// Test reports whether the effective boolean value is true, as FILTER asks.
func (p *Program) Test(c *Context) bool {
	mark := len(c.scratch)
	t := p.test(c)
	c.scratch = c.scratch[:mark]
	return t == yes
}

// Volatile reports whether e can give different values for the same solution
// in one query, so that it must run once for each. It looks inside EXISTS.
func Volatile(e algebra.Expr) bool {
	switch e := e.(type) {
	case *algebra.Call:
		return e.Func.Volatile() || slices.ContainsFunc(e.Args, Volatile)
	case *algebra.Exists:
		return volatilePattern(e.Pattern)
	}
	return false
}

func volatilePattern(p algebra.Pattern) bool {
	return slices.ContainsFunc(algebra.Exprs(p), Volatile) || slices.ContainsFunc(algebra.Inputs(p), volatilePattern)
}

// Constant returns the value of an expression that is the same in every
// execution, such as xsd:date("2020-01-01") or 6 * 7. The value is zero if the
// expression always fails.
func Constant(e algebra.Expr) (Value, bool) {
	c := compiler{scope: Scope{
		Slot:   func(algebra.Var) int { return 0 },
		Exists: func(*algebra.Exists) (int, error) { return 0, nil },
	}}
	if n := c.compile(e); c.err == nil && n.constant {
		return n.value(nil), true
	}
	return Value{}, false
}

// node is a compiled expression in both its uses. The functions of a constant
// one ignore their Context.
type node struct {
	value    valueFunc
	test     testFunc
	constant bool
}

func valueNode(value valueFunc) node {
	return node{value: value, test: func(c *Context) truth {
		v := value(c)
		return v.truth()
	}}
}

func testNode(test testFunc) node {
	return node{test: test, value: func(c *Context) Value {
		if t := test(c); t != failed {
			return Bool(t == yes)
		}
		return Value{}
	}}
}

func constantNode(v Value) node {
	t := v.truth()
	return node{value: func(*Context) Value { return v }, test: func(*Context) truth { return t }, constant: true}
}

type compiler struct {
	scope Scope
	err   error
}

func (c *compiler) fail(err error) node {
	if c.err == nil {
		c.err = err
	}
	return constantNode(Value{})
}

func (c *compiler) compile(e algebra.Expr) node {
	switch e := e.(type) {
	case algebra.Var:
		slot := c.scope.Slot(e)
		if slot < 0 {
			return constantNode(Value{})
		}
		return valueNode(func(c *Context) Value {
			v := c.Env.Value(slot)
			if len(v.text) > longText && c.stopped() {
				return Value{}
			}
			return v
		})
	case *algebra.Constant:
		return constantNode(FromTerm(e.Term))
	case *algebra.Exists:
		index, err := c.scope.Exists(e)
		if err != nil {
			return c.fail(err)
		}
		return testNode(func(c *Context) truth {
			env := c.Env
			found := env.Exists(index)
			c.Env = env // the pattern's own expressions may have replaced it
			return truthOf(found != e.Negated)
		})
	case *algebra.Call:
		return c.call(e)
	}
	panic(fmt.Sprintf("expr: unknown expression %T", e))
}

func (c *compiler) call(call *algebra.Call) node {
	if call.Func == algebra.Bound {
		if v, ok := call.Args[0].(algebra.Var); ok {
			slot := c.scope.Slot(v)
			return testNode(func(c *Context) truth { return truthOf(slot >= 0 && c.Env.Bound(slot)) })
		}
	}
	constant := !call.Func.Volatile() && call.Func != algebra.Now
	args := make([]node, len(call.Args))
	for i, arg := range call.Args {
		args[i] = c.compile(arg)
		constant = constant && args[i].constant
	}
	n := c.apply(call, args)
	if constant {
		// A call that hits a limit or warns is left to do so when, and if, it is reached.
		ctx := Context{folding: true}
		if v := n.value(&ctx); ctx.err == nil && ctx.warned == 0 {
			return constantNode(v)
		}
	}
	return n
}

func (c *compiler) apply(call *algebra.Call, args []node) node {
	switch f := call.Func; f {
	case algebra.Or:
		return connective(args, yes)
	case algebra.And:
		return connective(args, no)
	case algebra.Not:
		return negation(args[0])
	case algebra.In:
		return membership(args[0], args[1:])
	case algebra.NotIn:
		return negation(membership(args[0], args[1:]))
	case algebra.If:
		return conditional(args[0].test, args[1].value, args[2].value)
	case algebra.Coalesce:
		return coalesce(args)
	case algebra.Bound:
		return testNode(func(c *Context) truth { return truthOf(!args[0].value(c).IsZero()) })
	case algebra.Equal, algebra.NotEqual, algebra.Less, algebra.LessOrEqual, algebra.Greater, algebra.GreaterOrEqual:
		return comparison(f, args[0], args[1])
	case algebra.Add, algebra.Subtract, algebra.Multiply, algebra.Divide:
		return binary(args, func(c *Context, a, b Value) Value { return c.arithmetic(f, &a, &b) })
	case algebra.IRI:
		return unary(args, func(_ *Context, v Value) Value { return resolveIRI(call.IRI, v) })
	case algebra.BNode:
		if len(args) == 0 {
			return valueNode((*Context).NewBlank)
		}
		return unary(args, (*Context).namedBlank)
	case algebra.Concat:
		return concat(args)
	case algebra.Substr:
		return substr(args)
	case algebra.Regex:
		return regex(args)
	case algebra.Replace:
		return replace(args)
	case algebra.Named:
		if target, ok := castTarget(call); ok {
			return unary(args, func(c *Context, v Value) Value { return c.cast(v, target) })
		}
		return c.fail(&UnknownFunctionError{IRI: call.IRI, Args: len(args)})
	}
	switch b := builtins[call.Func]; {
	case b.nullary != nil:
		return valueNode(b.nullary)
	case b.unary != nil:
		return unary(args, b.unary)
	case b.binary != nil:
		return binary(args, b.binary)
	default:
		left, right := args[0].value, args[1].value
		return testNode(func(c *Context) truth { return b.relation(left(c), right(c)) })
	}
}

// unary and binary apply a function that fails when an argument does.
func unary(args []node, f func(*Context, Value) Value) node {
	arg := args[0].value
	return valueNode(func(c *Context) Value {
		v := arg(c)
		if v.IsZero() {
			return v
		}
		return f(c, v)
	})
}

func binary(args []node, f func(*Context, Value, Value) Value) node {
	left, right := args[0].value, args[1].value
	return valueNode(func(c *Context) Value {
		a, b := left(c), right(c)
		if a.IsZero() || b.IsZero() {
			return Value{}
		}
		return f(c, a, b)
	})
}
