package executor

import (
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// spool stores the rows of an operator as far as any reader has got.
type spool struct {
	input operator
	codes []eval
	stale *watch
	rows  *rowStore
	row   []value.Value
	ended bool
}

func (m *Machine) newSpool(input operator, codes []eval, free plan.SlotSet) *spool {
	return &spool{input: input, codes: codes, stale: m.newWatch(free), rows: m.newRowStore(len(codes)), row: make([]value.Value, len(codes))}
}

// has reports whether there is a row i, where row i-1 has been asked for before.
func (s *spool) has(i int) bool {
	if i < s.rows.len() {
		return true
	}
	if s.ended = s.ended || !s.input.next(); s.ended {
		return false
	}
	evalAll(s.row, s.codes)
	s.rows.add(s.row)
	return true
}

// spoolScanOp reads a spool. Its slots may be the input's own: by the time the
// input goes on, they again hold its last row.
type spoolScanOp struct {
	spool *spool
	slots []plan.Slot
	row   int
}

func (m *Machine) newMaterialize(n *plan.Materialize) operator {
	return &spoolScanOp{spool: m.newSpool(m.operator(n.Input), m.readers(n.Keep), plan.UsageOf(n.Input).Free), slots: n.Keep}
}

func (m *Machine) newCommonScan(n *plan.CommonScan) operator {
	t := n.Table
	if m.spools[t] == nil {
		m.spools[t] = m.newSpool(m.operator(t.Input), m.compileAll(t.Exprs), t.Usage.Free)
	}
	return &spoolScanOp{spool: m.spools[t], slots: n.Slots}
}

func (op *spoolScanOp) open() {
	op.row = 0
	if s := op.spool; s.stale.changed() {
		s.rows.reset()
		s.ended = false
		s.input.open()
	}
}

func (op *spoolScanOp) next() bool {
	if !op.spool.has(op.row) {
		return false
	}
	m := op.spool.rows.memory.m
	m.tick()
	m.load(op.slots, op.spool.rows.row(op.row))
	op.row++
	return true
}
