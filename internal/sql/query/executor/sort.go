package executor

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxTopRows is the largest bound for which a heap beats sorting everything.
const maxTopRows = 1 << 20

type sortOp struct {
	m     *Machine
	input operator
	slots []plan.Slot
	codes []eval
	keys  []rowKey
	bound rowBound

	rows  *rowStore
	row   []value.Value
	order []int
	// arrivals numbers the stored rows once some have been replaced, to keep the sort stable.
	arrivals []int
	current  int
}

func (m *Machine) newSort(n *plan.Sort) operator {
	l := m.newLayout(n.Keep)
	op := &sortOp{m: m, input: m.operator(n.Input), slots: n.Keep, keys: l.keys(n.Keys), bound: m.newBound(n.Bound)}
	op.codes, op.rows, op.row = l.codes, m.newRowStore(len(l.codes)), make([]value.Value, len(l.codes))
	m.onStop(func() { op.order, op.arrivals = recycle(op.order), recycle(op.arrivals) })
	return op
}

func (op *sortOp) open() {
	op.rows.reset()
	op.current = 0
	bound := op.bound.rows()
	for op.input.open(); op.input.next(); {
		evalAll(op.row, op.codes)
		op.rows.add(op.row)
		if int64(op.rows.len()) == bound && bound <= maxTopRows {
			op.keepTop()
			return
		}
	}
	op.order = op.rows.indexes(op.order)
	op.rows.sortRows(op.order, op.keys)
}

// keepTop reads the rest of the input, storing a row only in place of one that
// sorts after it. The order is a heap with the last row on top.
func (op *sortOp) keepTop() {
	op.order, op.arrivals = op.rows.indexes(op.order), op.rows.indexes(op.arrivals)
	for i := len(op.order) / 2; i >= 0; i-- {
		op.siftDown(i)
	}
	for arrival := len(op.order); op.input.next(); arrival++ {
		evalAll(op.row, op.codes)
		if last := op.order[0]; compareRows(op.keys, op.row, op.rows.row(last)) < 0 {
			op.rows.replace(last, op.row)
			op.arrivals[last] = arrival
			op.siftDown(0)
		}
	}
	slices.SortFunc(op.order, op.compare)
}

func (op *sortOp) compare(a, b int) int {
	op.m.tick()
	return cmp.Or(compareRows(op.keys, op.rows.row(a), op.rows.row(b)), op.arrivals[a]-op.arrivals[b])
}

func (op *sortOp) siftDown(i int) {
	for heap := op.order; ; {
		last := i
		for child := 2*i + 1; child < min(2*i+3, len(heap)); child++ {
			if op.compare(heap[child], heap[last]) > 0 {
				last = child
			}
		}
		if last == i {
			return
		}
		heap[i], heap[last], i = heap[last], heap[i], last
	}
}

func (op *sortOp) next() bool {
	if op.current == len(op.order) {
		return false
	}
	op.m.tick()
	op.m.load(op.slots, op.rows.row(op.order[op.current]))
	op.current++
	return true
}
