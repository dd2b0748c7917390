package eval

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// operation computes a function for n rows of arguments.
type operation func(args []*column.Vector, n int) *column.Vector

func (c *compiler) call(e *plan.Expr) node {
	nodes, args := c.nodes(e.Args), make([]*column.Vector, len(e.Args))
	apply := c.operation(e)
	return func(f frame) *column.Vector {
		evalAll(args, nodes, f)
		return apply(args, f.n)
	}
}

// operation returns the quickest way to apply the Call of e.
func (c *compiler) operation(e *plan.Expr) operation {
	if e.Call.Comparison {
		return comparison(e.Call.Name)
	}
	general := c.adapter(e.Call, len(e.Args))
	if like := c.like(e); like != nil {
		return like
	}
	fast := kernelOf(e)
	if fast == nil {
		return general
	}
	s := &scratch{}
	return func(args []*column.Vector, n int) *column.Vector {
		if !fast(s, args[0], args[len(args)-1]) {
			return general(args, n)
		}
		s.takeNulls(args[0], args[len(args)-1])
		return &s.out
	}
}

// adapter runs the scalar form of a function on each row.
func (c *compiler) adapter(call *function.Call, arity int) operation {
	flat, decoded, row := make([]*column.Vector, arity), column.NewVectors(arity), make([]value.Value, arity)
	var results []value.Value
	var out column.Vector
	return func(args []*column.Vector, n int) *column.Vector {
		for i, v := range args {
			flat[i] = v.Flat(decoded[i])
		}
		env, bytes := c.env(), 0
		results = column.Resize(results, n)
		for i := range results {
			null := false
			for k, v := range flat {
				row[k] = v.Value(i)
				null = null || row[k].IsNull()
			}
			if results[i] = value.Null; null && call.Strict {
				continue
			}
			v, err := call.Eval(env, row)
			check(err)
			if results[i], bytes = v, bytes+v.Size(); n > 1 {
				c.w.Computed(bytes)
			}
			if i%16 == 15 { // a call may be slow
				c.Check()
			}
		}
		out.Pack(results)
		return &out
	}
}
