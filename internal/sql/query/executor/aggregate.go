package executor

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// accumulatorSize stands for the memory of an accumulator, apart from what it charges itself.
const accumulatorSize = 64

// aggregateOp numbers the groups of all grouping sets in one hash table. With
// several sets, a key starts with the index of its set.
type aggregateOp struct {
	m      *Machine
	node   *plan.Aggregate
	input  operator
	codes  []eval
	calls  []*aggregateCall
	groups *hashTable
	values []value.Value
	key    []value.Value
	// rowGroups has the current row's group in each set.
	rowGroups []int
	// order lists the groups set by set, if there are several sets.
	order   []int
	current int
}

func (m *Machine) newAggregate(n *plan.Aggregate) operator {
	op := &aggregateOp{m: m, node: n, input: m.operator(n.Input), values: make([]value.Value, len(n.Keys)), rowGroups: make([]int, len(n.Sets))}
	for _, key := range n.Keys {
		op.codes = append(op.codes, m.compile(key.Expr))
	}
	if op.key = op.values; len(n.Sets) > 1 {
		op.key = make([]value.Value, 1+len(n.Keys))
	}
	op.groups = m.newHashTable(len(op.key), len(op.key))
	for _, call := range n.Calls {
		op.calls = append(op.calls, m.newAggregateCall(call))
	}
	m.onStop(func() { op.order = recycle(op.order) })
	return op
}

// group returns the group of the current values in a set.
func (op *aggregateOp) group(set int) int {
	if len(op.node.Sets) > 1 {
		clear(op.key)
		op.key[0] = value.NewInt(int64(set))
		for _, i := range op.node.Sets[set] {
			op.key[1+i] = op.values[i]
		}
	}
	group, added := op.groups.insert(op.key)
	if added {
		for _, call := range op.calls {
			call.addGroup()
		}
	}
	return group
}

func (op *aggregateOp) open() {
	op.groups.reset()
	for _, call := range op.calls {
		call.reset()
	}
	op.current = 0
	for set, keys := range op.node.Sets {
		if len(keys) == 0 { // its group exists even without rows
			op.rowGroups[set] = op.group(set)
		}
	}
	for op.input.open(); op.input.next(); {
		evalAll(op.values, op.codes)
		for set, keys := range op.node.Sets {
			if len(keys) > 0 {
				op.rowGroups[set] = op.group(set)
			}
		}
		weight := int64(1)
		if op.node.Weight != plan.NoSlot {
			weight = op.m.slots[op.node.Weight].Int()
		}
		for _, call := range op.calls {
			call.addRow(op.rowGroups, weight)
		}
	}
	for _, call := range op.calls {
		call.addSorted()
	}
	if len(op.node.Sets) > 1 {
		op.order = op.groups.indexes(op.order)
		op.groups.sortRows(op.order, []rowKey{{at: 0}})
	}
}

func (op *aggregateOp) next() bool {
	if op.current == op.groups.len() {
		return false
	}
	op.m.tick()
	group, set := op.current, value.NewInt(0)
	op.current++
	key := op.groups.row(group)
	if len(op.node.Sets) > 1 {
		group = op.order[group]
		key = op.groups.row(group)
		set, key = key[0], key[1:]
	}
	op.m.slots[op.node.SetSlot] = set
	for i, def := range op.node.Keys {
		op.m.slots[def.Slot] = key[i]
	}
	for _, call := range op.calls {
		op.m.slots[call.Slot] = call.result(group)
	}
	return true
}

// aggregateCall computes one aggregate for all groups.
type aggregateCall struct {
	*plan.AggregateCall
	m      *Machine
	memory account
	filter eval
	// row holds the group, the arguments and the sort keys, which codes compute.
	row   []value.Value
	args  []value.Value
	codes []eval
	keys  []rowKey
	// seen serves DISTINCT, and waiting holds the rows until they can be sorted.
	seen    *hashTable
	waiting *rowStore
	order   []int

	// count() is computed here, since a row may stand for many.
	counting     bool
	counts       []int64
	accumulators []function.Accumulator
}

func (m *Machine) newAggregateCall(planned *plan.AggregateCall) *aggregateCall {
	c := &aggregateCall{AggregateCall: planned, m: m, memory: account{m: m}, filter: m.compile(planned.Filter)}
	c.codes, c.counting = m.compileAll(c.Args), c.Call.Name == "count"
	if c.Order != nil && !c.counting {
		c.keys = []rowKey{{at: 0}}
		for _, key := range c.Order {
			i := slices.IndexFunc(c.Args, func(arg *plan.Expr) bool { return plan.Equal(arg, key.Expr) })
			if i < 0 {
				i, c.codes = len(c.codes), append(c.codes, m.compile(key.Expr))
			}
			c.keys = append(c.keys, rowKey{key, 1 + i})
		}
		c.waiting = m.newRowStore(1 + len(c.codes))
	}
	c.row = make([]value.Value, 1+len(c.codes))
	c.args = c.row[1 : 1+len(c.Args)]
	if c.Distinct {
		c.seen = m.newHashTable(1+len(c.Args), 1+len(c.Args))
	}
	m.onStop(c.reset)
	return c
}

func (c *aggregateCall) reset() {
	c.memory.release()
	c.counts, c.accumulators, c.order = recycle(c.counts), recycle(c.accumulators), recycle(c.order)
	if c.seen != nil {
		c.seen.reset()
	}
	if c.waiting != nil {
		c.waiting.reset()
	}
}

func (c *aggregateCall) addGroup() {
	if c.counting {
		c.memory.add(8)
		c.counts = append(c.counts, 0)
	} else {
		c.memory.add(accumulatorSize)
		c.accumulators = append(c.accumulators, c.Call.NewAccumulator())
	}
}

func (c *aggregateCall) addRow(groups []int, weight int64) {
	if c.filter != nil && !c.filter().Bool() {
		return
	}
	evalAll(c.row[1:], c.codes)
	if (c.Call.Strict || c.counting) && hasNull(c.args) {
		return
	}
	for _, group := range groups {
		c.row[0] = value.NewInt(int64(group))
		if c.seen != nil {
			if _, added := c.seen.insert(c.row[:1+len(c.args)]); !added {
				continue
			}
			weight = 1
		}
		switch {
		case c.counting:
			if c.counts[group] += weight; c.counts[group] < 0 {
				failCountOverflow()
			}
		case c.waiting != nil:
			c.waiting.add(c.row)
		default:
			c.memory.accumulate(c.accumulators[group], c.args)
		}
	}
}

func failCountOverflow() { fail(sqlerr.NumericValueOutOfRange, "bigint out of range") }

// addSorted hands the waiting rows to the accumulators.
func (c *aggregateCall) addSorted() {
	if c.waiting == nil {
		return
	}
	c.order = c.waiting.indexes(c.order)
	c.waiting.sortRows(c.order, c.keys)
	for _, i := range c.order {
		c.m.tick()
		row := c.waiting.row(i)
		c.memory.accumulate(c.accumulators[row[0].Int()], row[1:1+len(c.args)])
	}
	c.waiting.reset()
}

func (c *aggregateCall) result(group int) value.Value {
	if c.counting {
		return value.NewInt(c.counts[group])
	}
	v, err := c.accumulators[group].Result(c.m.env)
	check(err)
	return v
}
