package physical

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// scanInput computes what a scan is opened with.
type scanInput struct {
	conditions     []source.Condition
	args, operands []func() value.Value
	bound          rowBound
}

func (m *Machine) newScanInput(n *plan.Scan) *scanInput {
	s := &scanInput{conditions: n.Request.Conditions, bound: m.newBound(n.Bound)}
	for _, arg := range n.Args {
		s.args = append(s.args, m.Scalar(arg))
	}
	for _, operand := range n.Operands {
		s.operands = append(s.operands, m.Scalar(operand))
	}
	return s
}

// compute fills in the input, and reports whether there can be any rows.
func (s *scanInput) compute(input *source.Input) bool {
	if input.Limit = s.bound.rows(); input.Limit == 0 {
		return false
	}
	input.Args = column.Resize(input.Args, len(s.args))
	for i, arg := range s.args {
		input.Args[i] = arg()
	}
	input.Operands = column.Resize(input.Operands, len(s.operands))
	for i, operand := range s.operands {
		if input.Operands[i] = input.Operands[i][:0]; operand == nil || s.conditions[i].Passed {
			continue
		}
		if input.Operands[i] = source.AppendOperands(input.Operands[i], s.conditions[i].Op, operand()); len(input.Operands[i]) == 0 {
			return false
		}
	}
	return true
}

// InputMachine computes the input of a scan that the caller runs.
type InputMachine struct {
	*Machine
	input *scanInput
}

// NewInput compiles the input of one of q's scans.
func NewInput(q *plan.Query, scan *plan.Scan) *InputMachine {
	m := newMachine(q)
	return &InputMachine{m, m.newScanInput(scan)}
}

// Compute fills in the input, and reports whether there can be any rows.
func (m *InputMachine) Compute(ctx context.Context, session source.Session, params []value.Value, input *source.Input) (ok bool, err error) {
	m.Start(ctx, session, params)
	defer m.Stop()
	defer sqlerr.Catch(&err)
	return m.input.compute(input), nil
}

func (m *Machine) site(n *plan.Scan) *source.Site {
	site := m.sites[n]
	if site == nil {
		site = &source.Site{Run: m.Run}
		m.sites[n] = site
	}
	return site
}

func (m *Machine) scan(n *plan.Scan) rows {
	site, input := m.site(n), m.newScanInput(n)
	site.Input.Keys = make([]*operator.KeyFilter, len(n.Operands))
	for i, c := range n.Request.Conditions {
		if c.Passed {
			site.Input.Keys[i] = m.filters[n.Operands[i].Slot]
		}
	}
	r := rows{Operator: &gate{Operator: n.Access.Operator(site), test: func() bool {
		site.Session = m.session
		return input.compute(&site.Input)
	}}}
	m.OnStop(func() {
		site.Session = nil
		clear(site.Input.Args)
		for i, operands := range site.Input.Operands {
			if clear(operands); cap(operands) > 1<<10 {
				site.Input.Operands[i] = nil
			}
		}
	})
	for _, c := range n.Request.Columns {
		r.slots = append(r.slots, n.Slots[c])
	}
	if n.Weight != plan.NoSlot {
		r.slots = append(r.slots, n.Weight)
	}
	return r
}

func (m *Machine) fetch(n *plan.Fetch, need plan.SlotSet, how reading) rows {
	input, site := m.build(n.Input, with(need, n.ID), how), m.site(n.Scan)
	keep, slots := input.keep(need)
	id := slices.Index(input.slots, n.ID.Slot)
	compile := func() operator.Program {
		var fetchers []func(*column.Vector) *column.Vector
		for _, slot := range n.Slots {
			fetchers = append(fetchers, n.Scan.Table.(source.Fetcher).Fetch(site, slices.Index(n.Scan.Slots, slot)))
		}
		results := make([]*column.Vector, len(fetchers))
		return func(b *column.Batch) []*column.Vector {
			for i, fetch := range fetchers {
				results[i] = fetch(b.Columns[id])
			}
			return results
		}
	}
	// An outer join may give rows though the scan was never opened.
	bound := &gate{Operator: input, test: func() bool {
		site.Session = m.session
		return true
	}}
	return rows{extended{bound, keep, compile, 2 * float64(len(n.Slots))}, append(slots, n.Slots...)}
}

func (m *Machine) values(n *plan.Values) rows {
	codes := map[*plan.Expr]func() value.Value{}
	for _, row := range n.Rows {
		for _, e := range row {
			if e.Op != plan.Const {
				codes[e] = m.Scalar(e)
			}
		}
	}
	isComputed := func(e *plan.Expr) bool { return e.Op != plan.Const }
	var left [][]*plan.Expr
	var cells []value.Value
	out := column.Batch{Columns: column.NewVectors(len(n.Slots))}
	return rows{&operator.Pull{Start: func() { left = n.Rows }, Read: func() *column.Batch {
		if m.Check(); len(left) == 0 {
			return nil
		}
		// A row that is computed may fail, so it comes first in a batch, and the next such row waits.
		for out.Len = 1; out.Len < min(len(left), m.BatchRows) && !slices.ContainsFunc(left[out.Len], isComputed); {
			out.Len++
		}
		cells = column.Resize(cells, out.Len)
		for c, v := range out.Columns {
			for i, row := range left[:out.Len] {
				if cells[i] = row[c].Value; isComputed(row[c]) {
					cells[i] = codes[row[c]]()
				}
			}
			v.Pack(cells)
		}
		left = left[out.Len:]
		return &out
	}}, n.Slots}
}
