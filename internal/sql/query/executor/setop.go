package executor

import (
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// branch is an operand of a set operation.
type branch struct {
	operator
	codes []eval
}

func (m *Machine) branches(planned ...plan.Branch) []branch {
	list := make([]branch, len(planned))
	for i, b := range planned {
		list[i] = branch{m.operator(b.Input), m.compileAll(b.Exprs)}
	}
	return list
}

// read fills row with the branch's next one.
func (b branch) read(row []value.Value) bool {
	if !b.next() {
		return false
	}
	evalAll(row, b.codes)
	return true
}

type appendOp struct {
	m        *Machine
	slots    []plan.Slot
	branches []branch
	row      []value.Value
	current  int
}

func (m *Machine) newAppend(n *plan.Append) operator {
	return &appendOp{m: m, slots: n.Slots, branches: m.branches(n.Branches...), row: make([]value.Value, len(n.Slots))}
}

func (op *appendOp) open() {
	op.current = 0
	op.branches[0].open()
}

func (op *appendOp) next() bool {
	for !op.branches[op.current].read(op.row) {
		if op.current++; op.current == len(op.branches) {
			return false
		}
		op.branches[op.current].open()
	}
	op.m.load(op.slots, op.row)
	return true
}

// setOp counts the rows of the first branch, and lets the others lower the counts.
type setOp struct {
	m        *Machine
	node     *plan.SetOp
	branches []branch
	table    *hashTable
	counts   []int64
	matches  []int64
	row      []value.Value
	current  int
}

func (m *Machine) newSetOp(n *plan.SetOp) operator {
	width := len(n.Slots)
	op := &setOp{m: m, node: n, branches: m.branches(n.Branches...), table: m.newHashTable(width, width), row: make([]value.Value, width)}
	m.onStop(op.forget)
	return op
}

func (op *setOp) forget() {
	op.table.reset()
	op.counts, op.matches, op.current = recycle(op.counts), recycle(op.matches), 0
}

func (op *setOp) open() {
	op.forget()
	first := op.branches[0]
	for first.open(); first.read(op.row); {
		if i, added := op.table.insert(op.row); added {
			op.counts = append(op.counts, 1)
		} else if op.node.All {
			op.counts[i]++
		}
	}
	for _, other := range op.branches[1:] {
		if op.node.Intersect {
			op.matches, op.counts = op.counts, append(op.matches[:0], make([]int64, len(op.counts))...)
		}
		for other.open(); other.read(op.row); {
			switch i := op.table.find(op.row); {
			case i < 0:
			case op.node.Intersect:
				op.counts[i] = min(op.counts[i]+1, op.matches[i])
			default:
				op.counts[i]--
			}
		}
	}
}

func (op *setOp) next() bool {
	for ; op.current < len(op.counts); op.current++ {
		op.m.tick()
		if op.counts[op.current] > 0 {
			op.counts[op.current]--
			op.m.load(op.node.Slots, op.table.row(op.current))
			return true
		}
	}
	return false
}

type recursiveOp struct {
	m          *Machine
	node       *plan.Recursive
	base, step branch
	// work holds the rows of the last round, and fresh those of this one.
	work, fresh *rowStore
	seen        *hashTable
	row         []value.Value
	current     *branch
	rounds      int64
}

func (m *Machine) newRecursive(n *plan.Recursive) operator {
	width := len(n.Slots)
	op := &recursiveOp{m: m, node: n, work: m.newRowStore(width), fresh: m.newRowStore(width), seen: m.newHashTable(width, width), row: make([]value.Value, width)}
	m.recursions[n.Round] = op
	terms := m.branches(n.Base, n.Step)
	op.base, op.step = terms[0], terms[1]
	return op
}

func (op *recursiveOp) open() {
	op.fresh.reset()
	op.seen.reset()
	op.current = &op.base
	op.base.open()
}

func (op *recursiveOp) next() bool {
	for {
		op.m.tick()
		if !op.current.read(op.row) {
			if op.fresh.len() == 0 {
				return false
			}
			op.work, op.fresh = op.fresh, op.work
			op.fresh.reset()
			op.rounds++
			op.m.slots[op.node.Round] = value.NewInt(op.rounds)
			op.current = &op.step
			op.step.open()
			continue
		}
		if op.node.Distinct {
			if _, added := op.seen.insert(op.row); !added {
				continue
			}
		}
		op.fresh.add(op.row)
		op.m.load(op.node.Slots, op.row)
		return true
	}
}

type workScanOp struct {
	m         *Machine
	recursion *recursiveOp
	slots     []plan.Slot
	row       int
}

func (op *workScanOp) open() { op.row = 0 }

func (op *workScanOp) next() bool {
	if op.row == op.recursion.work.len() {
		return false
	}
	op.m.tick()
	op.m.load(op.slots, op.recursion.work.row(op.row))
	op.row++
	return true
}
