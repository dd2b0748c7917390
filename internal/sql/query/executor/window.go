package executor

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// windowOp stores and sorts its input, then computes each row's results as it is read.
type windowOp struct {
	m     *Machine
	input operator
	slots []plan.Slot
	codes []eval
	// sortKeys are partitionKeys followed by orderKeys.
	sortKeys, partitionKeys, orderKeys []rowKey
	calls                              []*windowCall

	rows  *rowStore
	row   []value.Value
	order []int
	// partition is the current part of order, and rest what follows it.
	partition, rest []int
	// peerStarts has the position in the partition of each group of peers, and then its end.
	peerStarts []int
	// position and peerGroup are those of the current row.
	position, peerGroup int
}

func (m *Machine) newWindow(n *plan.Window) operator {
	if numbering := m.newNumbering(n); numbering != nil {
		return numbering
	}
	l := m.newLayout(n.Keep)
	op := &windowOp{m: m, input: m.operator(n.Input), slots: n.Keep}
	for _, e := range n.Partition {
		op.partitionKeys = append(op.partitionKeys, rowKey{at: l.place(e)})
	}
	op.orderKeys = l.keys(n.Order)
	op.sortKeys = slices.Concat(op.partitionKeys, op.orderKeys)
	for _, call := range n.Calls {
		op.calls = append(op.calls, op.newCall(call, l))
	}
	op.codes, op.rows, op.row = l.codes, m.newRowStore(len(l.codes)), make([]value.Value, len(l.codes))
	m.onStop(func() {
		op.order, op.peerStarts, op.partition, op.rest = recycle(op.order), recycle(op.peerStarts), nil, nil
	})
	return op
}

func (op *windowOp) open() {
	for _, call := range op.calls {
		call.evalOffsets()
	}
	op.rows.reset()
	for op.input.open(); op.input.next(); {
		evalAll(op.row, op.codes)
		op.rows.add(op.row)
	}
	op.order = op.rows.indexes(op.order)
	op.rows.sortRows(op.order, op.sortKeys)
	op.partition, op.rest, op.position = nil, op.order, 0
}

// at returns the row at a position in the partition.
func (op *windowOp) at(position int) []value.Value { return op.rows.row(op.partition[position]) }

func (op *windowOp) startPartition() {
	op.partition, op.peerStarts = op.rest, append(op.peerStarts[:0], 0)
	size := 1
	for ; size < len(op.rest) && compareRows(op.partitionKeys, op.at(size-1), op.at(size)) == 0; size++ {
		op.m.tick()
		if compareRows(op.orderKeys, op.at(size-1), op.at(size)) != 0 {
			op.peerStarts = append(op.peerStarts, size)
		}
	}
	op.partition, op.rest, op.peerStarts = op.rest[:size], op.rest[size:], append(op.peerStarts, size)
	op.position, op.peerGroup = 0, 0
	for _, call := range op.calls {
		call.startPartition()
	}
}

func (op *windowOp) next() bool {
	op.m.tick()
	if op.position++; op.position >= len(op.partition) {
		if len(op.rest) == 0 {
			return false
		}
		op.startPartition()
	}
	if op.position == op.peerStarts[op.peerGroup+1] {
		op.peerGroup++
	}
	op.m.load(op.slots, op.at(op.position))
	for _, call := range op.calls {
		op.m.slots[call.Slot] = call.compute()
	}
	return true
}

// peers returns the positions of the current row's peers.
func (op *windowOp) peers() span {
	return span{op.peerStarts[op.peerGroup], op.peerStarts[op.peerGroup+1]}
}

// numberingOp is row_number() OVER (), which need not store anything.
type numberingOp struct {
	input  operator
	slot   *value.Value
	number int64
}

func (m *Machine) newNumbering(n *plan.Window) operator {
	if len(n.Partition)+len(n.Order) > 0 || len(n.Calls) > 1 || n.Calls[0].Call.Name != "row_number" {
		return nil
	}
	return &numberingOp{input: m.operator(n.Input), slot: &m.slots[n.Calls[0].Slot]}
}

func (op *numberingOp) open() {
	op.number = 0
	op.input.open()
}

func (op *numberingOp) next() bool {
	op.number++
	*op.slot = value.NewInt(op.number)
	return op.input.next()
}

// windowCall computes one function over a window.
type windowCall struct {
	*plan.WindowCall
	window *windowOp
	// argsAt and filterAt are places in the stored rows; the latter is -1 without FILTER.
	argsAt     []int
	filterAt   int
	start, end frameBound
	compute    eval
	// buckets is the argument of ntile, once a row of the partition has given it.
	buckets, firstBucketed int
	aggregate              frameAggregate
}

func (op *windowOp) newCall(planned *plan.WindowCall, l *layout) *windowCall {
	m := op.m
	c := &windowCall{WindowCall: planned, window: op, filterAt: -1}
	c.start, c.end = op.newBound(planned.Start, l), op.newBound(planned.End, l)
	if c.Filter != nil {
		c.filterAt = l.add(m.compile(c.Filter))
	}
	for _, arg := range c.Args {
		if c.Filter == nil {
			c.argsAt = append(c.argsAt, l.place(arg))
			continue
		}
		code := m.compile(arg)
		c.argsAt = append(c.argsAt, l.add(func() value.Value {
			if !op.row[c.filterAt].Bool() {
				return value.Null
			}
			return code()
		}))
	}
	if c.Call.Kind == function.Window {
		c.compute = c.windowFunction()
	} else {
		c.aggregate = newFrameAggregate(c)
		c.compute = func() value.Value { return c.aggregate.over(c.frame()) }
		m.onStop(c.aggregate.reset)
	}
	return c
}

func (c *windowCall) startPartition() {
	c.buckets = 0
	if c.aggregate != nil {
		c.aggregate.reset()
	}
}

// arg returns an argument on the row at a position.
func (c *windowCall) arg(i, position int) value.Value { return c.window.at(position)[c.argsAt[i]] }

func (c *windowCall) windowFunction() eval {
	w := c.window
	switch c.Call.Name {
	case "row_number":
		return func() value.Value { return value.NewInt(int64(w.position + 1)) }
	case "rank":
		return func() value.Value { return value.NewInt(int64(w.peers().from + 1)) }
	case "dense_rank":
		return func() value.Value { return value.NewInt(int64(w.peerGroup + 1)) }
	case "percent_rank":
		return func() value.Value {
			return value.NewFloat(float64(w.peers().from) / float64(max(len(w.partition)-1, 1)))
		}
	case "cume_dist":
		return func() value.Value { return value.NewFloat(float64(w.peers().to) / float64(len(w.partition))) }
	case "ntile":
		return c.ntile
	case "lag":
		return func() value.Value { return c.shifted(-1) }
	case "lead":
		return func() value.Value { return c.shifted(1) }
	case "first_value":
		return func() value.Value { return c.nth(c.frame(), 0) }
	case "last_value":
		return func() value.Value {
			frame := c.frame()
			return c.nth(frame, frame.len()-1)
		}
	case "nth_value":
		return func() value.Value {
			n := c.arg(1, w.position)
			if !n.IsNull() && n.Int() <= 0 {
				fail(sqlerr.InvalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero")
			}
			return c.nth(c.frame(), int(n.Int())-1)
		}
	}
	panic("executor: unknown window function " + c.Call.Name)
}

func (c *windowCall) ntile() value.Value {
	w := c.window
	if c.buckets == 0 {
		n := c.arg(0, w.position)
		if n.IsNull() {
			return n
		}
		if n.Int() <= 0 {
			fail(sqlerr.InvalidArgumentForNtileFunction, "argument of ntile must be greater than zero")
		}
		c.buckets, c.firstBucketed = int(n.Int()), w.position
	}
	// The first buckets take one row more than the others.
	row, size, larger := w.position-c.firstBucketed, len(w.partition)/c.buckets, len(w.partition)%c.buckets
	if row < larger*(size+1) {
		return value.NewInt(int64(row/(size+1) + 1))
	}
	return value.NewInt(int64((row-larger)/size + 1))
}

// shifted is lead, or with a direction of -1 lag.
func (c *windowCall) shifted(direction int64) value.Value {
	w, distance := c.window, value.NewInt(1)
	if len(c.argsAt) > 1 {
		if distance = c.arg(1, w.position); distance.IsNull() {
			return distance
		}
	}
	if target := int64(w.position) + direction*distance.Int(); target >= 0 && target < int64(len(w.partition)) {
		return c.arg(0, int(target))
	}
	if len(c.argsAt) > 2 {
		return c.arg(2, w.position)
	}
	return value.Null
}

// nth returns the first argument on row n of a frame, counting from 0.
func (c *windowCall) nth(f frame, n int) value.Value {
	for _, s := range f {
		if 0 <= n && n < s.len() {
			return c.arg(0, s.from+n)
		}
		n -= s.len()
	}
	return value.Null
}
