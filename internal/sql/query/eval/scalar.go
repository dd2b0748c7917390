package eval

import (
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Scalar returns the code of an expression that reads no rows but outer ones, for the
// first worker. It returns nil for nil.
func (c *Context) Scalar(e *plan.Expr) func() value.Value {
	if e == nil {
		return nil
	}
	switch e = e.Bare(); e.Op {
	case plan.Const:
		return func() value.Value { return e.Value }
	case plan.Param:
		return func() value.Value { return c.params[e.Number-1] }
	case plan.Column:
		return func() value.Value { return c.Outer[e.Slot] }
	case plan.Call:
		return c.scalarCall(e)
	}
	in := &input{}
	if e.Query != nil && in.hashablePairs(e) == nil {
		return c.remembered(e)
	}
	compute := c.compiler(c.First(), in, new([]*once)).combine(e)
	return func() value.Value { return compute(frame{n: 1}).Value(0) }
}

func (c *Context) scalarCall(e *plan.Expr) func() value.Value {
	args, values := make([]func() value.Value, len(e.Args)), make([]value.Value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.Scalar(arg)
	}
	return func() value.Value {
		null := false
		for i, arg := range args {
			values[i] = arg()
			null = null || values[i].IsNull()
		}
		if null && e.Call.Strict {
			return value.Null
		}
		v, err := e.Call.Eval(c.env, values)
		check(err)
		return v
	}
}

// constant is the value of an expression that is the same for all rows of a pass.
type constant struct {
	once
	value value.Value
}

func (c *Context) constant(e *plan.Expr, compile func(*plan.Expr) func() value.Value) *constant {
	k := &constant{once: once{watch: c.Watch(plan.FreeInExprs(e)), costly: e.HasSubquery()}}
	compute := compile(e)
	k.compute = func() { k.value = compute() }
	c.OnStop(func() { k.value, k.err = value.Null, nil })
	return k
}

// invariant returns the code of such an expression, for the compiler's worker.
func (c *compiler) invariant(e *plan.Expr) func() value.Value {
	if e = e.Bare(); e.Op == plan.Const || e.Op == plan.Param || e.Op == plan.Column {
		return c.Scalar(e)
	}
	k := cached(&c.constants, e, func() *constant { return c.constant(e, c.Scalar) })
	*c.needs = append(*c.needs, &k.once)
	return func() value.Value {
		k.need(c.w)
		return k.value
	}
}
