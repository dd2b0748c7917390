package query

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/physical"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// findDirect returns the scan whose rows are the result, if there is one, and
// the place in its request of each result column.
func findDirect(q *plan.Query) (*plan.Scan, []int) {
	slots := make([]plan.Slot, len(q.Outputs))
	for i, e := range q.Outputs {
		slots[i] = e.Slot
	}
	limits := 0
	for node := q.Root; ; {
		switch n := node.(type) {
		case *plan.Project:
			for _, def := range n.Defs {
				copied := def.Expr.Bare()
				if copied.Op != plan.Column || copied.Type != def.Expr.Type {
					return nil, nil
				}
				for i := range slots {
					if slots[i] == def.Slot {
						slots[i] = copied.Slot
					}
				}
			}
			node = n.Input
		case *plan.Limit:
			if limits++; n.Offset != nil || limits > 1 {
				return nil, nil
			}
			node = n.Input
		case *plan.Scan:
			if limits > 0 && n.Bound == nil {
				return nil, nil
			}
			columns := make([]int, len(slots))
			for i, slot := range slots {
				columns[i] = slices.Index(n.Request.Columns, slices.Index(n.Slots, slot))
			}
			return n, columns
		default:
			return nil, nil
		}
	}
}

// Direct reports whether the result is just the rows of one scan, cut at
// Input.Limit. The caller may then read the scan in its own way, without ever
// making values. Result column i is the scan's Request.Columns[columns[i]].
func (p *Plan) Direct() (scan source.Scan, columns []int, ok bool) {
	if p.direct == nil {
		return nil, nil, false
	}
	return p.direct.Access, p.directColumns, true
}

// DirectInput computes the input of a Direct scan, reusing the slices in input.
// If it returns false, the result is empty and the scan must not be opened.
func (p *Plan) DirectInput(ctx context.Context, session source.Session, params []value.Value, input *source.Input) (bool, error) {
	if scan := p.direct; len(scan.Args)+len(scan.Operands) == 0 && scan.Bound == nil {
		input.Args, input.Operands, input.Limit = input.Args[:0], input.Operands[:0], -1
		return true, nil
	}
	m, ok := p.inputs.Get().(*physical.InputMachine)
	if !ok {
		m = physical.NewInput(p.query, p.direct)
	}
	ok, err := m.Compute(ctx, session, params, input)
	p.inputs.Put(m)
	return ok, err
}
