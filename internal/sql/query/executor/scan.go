package executor

import (
	"context"
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// scanInput computes what a scan is opened with.
type scanInput struct {
	m          *Machine
	conditions []source.Condition
	args       []eval
	operands   []eval
	bound      rowBound
}

func (m *Machine) newScanInput(n *plan.Scan) *scanInput {
	return &scanInput{m, n.Request.Conditions, m.compileAll(n.Args), m.compileAll(n.Operands), m.newBound(n.Bound)}
}

// compute fills in the input, and reports whether there can be any rows.
func (s *scanInput) compute(input *source.Input) bool {
	if input.Limit = s.bound.rows(); input.Limit == 0 {
		return false
	}
	input.Args = slices.Grow(input.Args[:0], len(s.args))[:len(s.args)]
	evalAll(input.Args, s.args)
	input.Operands = slices.Grow(input.Operands[:0], len(s.operands))[:len(s.operands)]
	for i, code := range s.operands {
		operands := input.Operands[i][:0]
		if code != nil {
			if v := code(); s.conditions[i].Op == source.In {
				operands = appendDistinct(operands, v.Array().Elems)
			} else if !v.IsNull() {
				operands = append(operands, v)
			}
			if len(operands) == 0 {
				return false
			}
		}
		input.Operands[i] = operands
	}
	return true
}

// appendDistinct appends to an empty list the different values that are not NULL.
func appendDistinct(list, values []value.Value) []value.Value {
	list = slices.DeleteFunc(append(list, values...), value.Value.IsNull)
	slices.SortFunc(list, value.Compare)
	return slices.CompactFunc(list, value.Equal)
}

// InputMachine computes the input of a scan that the caller runs.
type InputMachine struct {
	*Machine
	input *scanInput
}

// NewInput compiles the input of one of q's scans.
func NewInput(q *plan.Query, scan *plan.Scan) *InputMachine {
	m := New(&plan.Query{Root: plan.OneRow(), Params: q.Params, SlotNames: q.SlotNames}, nil)
	return &InputMachine{m, m.newScanInput(scan)}
}

// Compute fills in the input, and reports whether there can be any rows.
func (m *InputMachine) Compute(ctx context.Context, session source.Session, params []value.Value, input *source.Input) (ok bool, err error) {
	m.Start(ctx, session, params)
	defer m.Stop()
	defer sqlerr.Catch(&err)
	return m.input.compute(input), nil
}

type scanOp struct {
	m     *Machine
	node  *plan.Scan
	slots []plan.Slot
	setup *scanInput
	input source.Input
	// cursor is nil before the first row, and after the last.
	cursor  source.Cursor
	pending bool
	batch   source.Batch
	row     int
	// repeats is how many more times the current row occurs.
	repeats uint64
}

func (m *Machine) newScan(n *plan.Scan) operator {
	op := &scanOp{m: m, node: n, setup: m.newScanInput(n)}
	for _, column := range n.Request.Columns {
		op.slots = append(op.slots, n.Slots[column])
	}
	m.onStop(func() {
		op.close()
		clear(op.input.Args)
		for i, operands := range op.input.Operands {
			op.input.Operands[i] = recycle(operands)
		}
	})
	return op
}

func (op *scanOp) open() {
	op.close()
	op.pending = true
}

func (op *scanOp) close() {
	if cursor := op.cursor; cursor != nil {
		op.cursor = nil
		if op.m.stats != nil {
			if analyzer, ok := cursor.(source.Analyzer); ok {
				op.m.stats[op.node].Analysis = analyzer.Analysis()
			}
		}
		cursor.Close()
	}
	op.batch, op.row, op.repeats = source.Batch{}, 0, 0
}

func (op *scanOp) next() bool {
	op.m.tick()
	if op.repeats > 0 {
		op.repeats--
		return true
	}
	if op.row == op.batch.Rows && !op.fetch() {
		return false
	}
	op.m.load(op.slots, op.batch.Values[op.row*len(op.slots):])
	count := uint64(1)
	if op.batch.Counts != nil {
		count = op.batch.Counts[op.row]
	}
	op.row++
	switch op.node.Request.Duplicates {
	case source.Listed:
		op.repeats = count - 1
	case source.Counted:
		if count > math.MaxInt64 {
			failCountOverflow()
		}
		op.m.slots[op.node.Weight] = value.NewInt(int64(count))
	}
	return true
}

func (op *scanOp) fetch() bool {
	if op.pending {
		if op.pending = false; op.setup.compute(&op.input) {
			cursor, err := op.node.Access.Open(op.m.ctx, op.m.session, &op.input)
			check(err)
			op.cursor = cursor
		}
	}
	if op.cursor == nil {
		return false
	}
	batch, err := op.cursor.Next(op.m.ctx)
	check(err)
	if op.batch, op.row = batch, 0; batch.Rows == 0 {
		op.close()
	}
	return batch.Rows > 0
}

type valuesOp struct {
	m     *Machine
	slots []plan.Slot
	rows  [][]eval
	row   int
}

func (m *Machine) newValues(n *plan.Values) operator {
	op := &valuesOp{m: m, slots: n.Slots, rows: make([][]eval, len(n.Rows))}
	for i, row := range n.Rows {
		op.rows[i] = m.compileAll(row)
	}
	return op
}

func (op *valuesOp) open() { op.row = 0 }

func (op *valuesOp) next() bool {
	if op.row == len(op.rows) {
		return false
	}
	op.m.tick()
	for i, code := range op.rows[op.row] {
		op.m.slots[op.slots[i]] = code()
	}
	op.row++
	return true
}
