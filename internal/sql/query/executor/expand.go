package executor

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

type expandOp struct {
	m          *Machine
	input      operator
	calls      []*setCall
	ordinality plan.Slot
	// number counts the rows for the current input row, and is negative if there is none.
	number int64
}

// setCall runs one function of an Expand.
type setCall struct {
	*plan.SetCall
	// scalar is set if the expression returns no set.
	scalar eval
	args   []eval
	values []value.Value
	rows   function.Rows
	row    []value.Value
	ended  bool
}

func (m *Machine) newExpand(n *plan.Expand) operator {
	op := &expandOp{m: m, input: m.operator(n.Input), ordinality: n.Ordinality}
	for _, planned := range n.Calls {
		call := &setCall{SetCall: planned}
		if e := call.Expr; e.Op == plan.Call && e.Call.Kind == function.SetReturning {
			call.args, call.values = m.compileAll(e.Args), make([]value.Value, len(e.Args))
			call.row = make([]value.Value, max(1, len(e.Call.Result.Fields)))
		} else {
			call.scalar = m.compile(e)
		}
		op.calls = append(op.calls, call)
		m.onStop(func() { call.rows = nil })
	}
	return op
}

func (op *expandOp) open() {
	op.number = -1
	op.input.open()
}

func (op *expandOp) next() bool {
	for {
		op.m.tick()
		if op.number < 0 {
			if !op.input.next() {
				return false
			}
			for _, call := range op.calls {
				call.start(op.m)
			}
			op.number = 0
		}
		more := false
		for _, call := range op.calls {
			if call.ended = call.ended || !call.advance(op.m); call.ended {
				op.m.setNull(call.Slots)
			} else {
				more = true
			}
		}
		if op.number++; more {
			op.m.slots[op.ordinality] = value.NewInt(op.number)
			return true
		}
		op.number = -1
	}
}

func (c *setCall) start(m *Machine) {
	if c.scalar != nil {
		c.ended, c.row = false, c.row[:0]
		return
	}
	evalAll(c.values, c.args)
	if c.ended = c.Expr.Call.Strict && hasNull(c.values); !c.ended {
		var err error
		c.rows, err = c.Expr.Call.Open(m.env, c.values)
		check(err)
	}
}

// advance fills the call's slots with its next row, if there is one.
func (c *setCall) advance(m *Machine) bool {
	if c.scalar != nil {
		if len(c.row) > 0 {
			return false
		}
		c.row = append(c.row, c.scalar())
		c.yield(m, c.row[0])
		return true
	}
	more, err := c.rows(c.row)
	check(err)
	switch result := c.Expr.Call.Result; {
	case !more:
	case result.Fields == nil, len(c.args) > 0 && c.Expr.Call.Args[0].Elem == result: // unnest gives whole records
		c.yield(m, c.row[0])
	case c.Fields != nil:
		c.spread(m, result, c.row)
	default:
		c.yield(m, value.NewRecord(result, slices.Clone(c.row)))
	}
	return more
}

func (c *setCall) yield(m *Machine, v value.Value) {
	switch {
	case c.Fields == nil:
		m.slots[c.Slots[0]] = v
	case v.IsNull():
		m.setNull(c.Slots)
	default:
		typ, fields := v.Record()
		c.spread(m, typ, fields)
	}
}

func (c *setCall) spread(m *Machine, typ *value.Type, fields []value.Value) {
	if !slices.EqualFunc(typ.Fields, c.Fields, func(a, b value.Field) bool { return a.Type.OID == b.Type.OID }) {
		fail(sqlerr.DatatypeMismatch, "function return row and query-specified return row do not match")
	}
	m.load(c.Slots, fields)
}
