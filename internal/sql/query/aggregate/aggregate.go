// Package aggregate holds SQL's aggregates as accumulators over vectors. The common ones
// work on words, and can be shared among workers. The rest run through one adapter.
package aggregate

import (
	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Kind is what an aggregate does, as far as anyone but its own accumulator need know.
type Kind uint8

// The kinds.
const (
	Other Kind = iota
	Count
	// Sum and Average are of integers, numerics or doubles.
	Sum
	Average
	Least
	Greatest
	// Any is any of the values that are not NULL.
	Any
)

// AnyValue is the name of the aggregate of that kind, which only the planner calls.
const AnyValue = "any value"

var kinds = map[string]Kind{
	"count": Count, "sum": Sum, "avg": Average, AnyValue: Any,
	"min": Least, "bool_and": Least, "every": Least, "max": Greatest, "bool_or": Greatest,
}

// KindOf returns that of a call.
func KindOf(call *function.Call) Kind {
	kind := kinds[call.Name]
	if kind == Sum || kind == Average {
		switch call.Args[0] {
		case value.Int2, value.Int4, value.Int8, value.Numeric, value.Float8:
		default:
			return Other
		}
	}
	return kind
}

// New returns an accumulator. If weighted is set, the call is a Count, Sum or Average, and
// gets a further argument: how many rows each stands for. Env gives the first worker's.
func New(call *function.Call, weighted bool, env func() *function.Env) operator.Accumulator {
	switch kind := KindOf(call); kind {
	case Count:
		return &counter{weighted: weighted}
	case Sum, Average:
		if call.Args[0] == value.Float8 {
			return &floatSum{average: kind == Average}
		}
		return &exactSum{average: kind == Average, integer: call.Result == value.Int8}
	case Least, Greatest, Any:
		return &extreme{kind: kind}
	}
	return &adapter{call: call, env: env}
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}

var errOutOfRange = sqlerr.New(sqlerr.NumericValueOutOfRange, "bigint out of range")

// counter counts the rows, or the values that are not NULL.
type counter struct {
	weighted bool
	counts   []int64
}

func (c *counter) Grow(n int)   { c.counts = column.Extend(c.counts, n) }
func (c *counter) Bytes() int64 { return 8 * int64(len(c.counts)) }

func (c *counter) Add(groups []int32, args []*column.Vector) {
	counts := c.counts
	switch {
	case c.weighted:
		for i, weight := range args[len(args)-1].Words {
			if !args[0].IsNull(i) {
				c.add(groups[i], weight)
			}
		}
	case len(args) > 0 && len(args[0].Nulls) > 0:
		for i, null := range args[0].Nulls {
			counts[groups[i]] += int64(1 - column.Bit(null))
		}
	case len(args) > 0 && args[0].Form == column.Boxed:
		for i, x := range args[0].Values {
			counts[groups[i]] += int64(1 - column.Bit(x.IsNull()))
		}
	case len(counts) == 1:
		counts[0] += int64(len(groups))
	default:
		for _, group := range groups {
			counts[group]++
		}
	}
}

func (c *counter) add(group int32, n int64) {
	if c.counts[group] += n; c.counts[group] < 0 {
		sqlerr.Throw(errOutOfRange)
	}
}

func (c *counter) Merge(other operator.Accumulator, groups []int32) {
	for i, n := range other.(*counter).counts {
		c.add(groups[i], n)
	}
}

func (c *counter) Result(dst *column.Vector, from, to int) {
	copy(dst.Reset(column.Int, to-from), c.counts[from:to])
}

// adapter keeps a scalar accumulator for each group.
type adapter struct {
	call   *function.Call
	env    func() *function.Env
	states []function.Accumulator
	// charged is what those hold beside themselves.
	charged int64
	flat    []column.Vector
	row     []value.Value
}

// stateBytes stands for the memory of a scalar accumulator, apart from what it charges itself.
const stateBytes = 80

func (a *adapter) Bytes() int64 { return a.charged + stateBytes*int64(len(a.states)) }

func (a *adapter) Grow(n int) {
	for len(a.states) < n {
		a.states = append(a.states, a.call.NewAccumulator())
	}
}

func (a *adapter) Add(groups []int32, args []*column.Vector) {
	env, flat := a.env(), make([]*column.Vector, len(args))
	a.flat, a.row = column.Extend(a.flat, len(args)), column.Resize(a.row, len(args))
	for i, v := range args {
		flat[i] = v.Flat(&a.flat[i])
	}
	a.charged += Charges(env, func() {
		for i, group := range groups {
			null := false
			for k, v := range flat {
				a.row[k] = v.Value(i)
				null = null || a.row[k].IsNull()
			}
			if !null || !a.call.Strict {
				check(a.states[group].Add(env, a.row))
			}
		}
	})
}

// Charges returns what scalar accumulators charge to the budget during some work, and takes
// it off again. They never give anything back, so their owner must account for it.
func Charges(env *function.Env, work func()) (bytes int64) {
	var memory *budget.Budget
	if env.Context != nil {
		memory = budget.From(env.Context)
	}
	before := memory.Used()
	defer func() {
		bytes = memory.Used() - before
		memory.Give(bytes)
	}()
	work()
	return 0
}

func (a *adapter) Result(dst *column.Vector, from, to int) {
	results := make([]value.Value, to-from)
	for i := range results {
		var err error
		results[i], err = a.states[from+i].Result(a.env())
		check(err)
	}
	dst.Pack(results)
}
