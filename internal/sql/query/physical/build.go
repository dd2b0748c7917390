package physical

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// rows is an operator, and the slot of each of its columns. One that has none has NoSlot.
type rows struct {
	operator.Operator
	slots []plan.Slot
}

// keep returns the columns whose slots are needed, and those slots.
func (r rows) keep(need plan.SlotSet) (columns []int, slots []plan.Slot) {
	for i, slot := range r.slots {
		if need[slot] {
			columns, slots = append(columns, i), append(slots, slot)
		}
	}
	return columns, slots
}

// reading tells how the rows of a node will be read.
type reading struct {
	// whole tells that all are, so that nothing is gained by giving the first early.
	whole bool
	// repeated tells that there may be many passes in a run.
	repeated bool
}

func (r reading) wholly() reading { return reading{true, r.repeated} }

// with returns the needed slots and those that some expressions read.
func with(need plan.SlotSet, exprs ...*plan.Expr) plan.SlotSet {
	all := plan.FreeInExprs(exprs...)
	maps.Copy(all, need)
	return all
}

// build returns the rows of a node. They have at least those of the needed slots that it gives.
func (m *Machine) build(n plan.Node, need plan.SlotSet, how reading) rows {
	r := m.buildPlain(n, need, how)
	if m.stats != nil {
		r.Operator = m.measured(n, r.Operator)
	}
	return r
}

func (m *Machine) buildPlain(n plan.Node, need plan.SlotSet, how reading) rows {
	switch n := n.(type) {
	case *plan.Scan:
		return m.scan(n)
	case *plan.Fetch:
		return m.fetch(n, need, how)
	case *plan.Sieve:
		input := m.build(n.Input, with(need, n.Key), how)
		keep, slots := input.keep(need)
		return rows{operator.Sieve(input, keep, slices.Index(input.slots, n.Key.Slot), m.filters[n.Passed.Slot], false), slots}
	case *plan.Values:
		return m.values(n)
	case *plan.Filter:
		return m.filter(n, need, how)
	case *plan.Project:
		return m.project(n, need, how)
	case *plan.Expand:
		return m.expand(n, need, how)
	case *plan.Join:
		return m.join(n, need, how)
	case *plan.Aggregate:
		return m.aggregate(n, how)
	case *plan.Window:
		return m.window(n, need, how)
	case *plan.Sort:
		return m.sort(n, need, how)
	case *plan.Distinct:
		return m.distinct(n, need, how)
	case *plan.Limit:
		return m.limit(n, need, how)
	case *plan.Append:
		return rows{m.concat(n.Branches, how), n.Slots}
	case *plan.SetOp:
		return m.setOp(n, how)
	case *plan.CommonScan:
		return m.commonScan(n, how)
	case *plan.Recursive:
		return m.recursive(n)
	case *plan.WorkScan:
		return rows{spooled{m.recursions[n.Round.Slot]}, n.Slots}
	}
	panic(fmt.Sprintf("physical: unknown node %T", n))
}

// manyRows is where it pays to run a subquery ahead, so that workers can share the rows that use it.
const manyRows = 4096

func (m *Machine) code(over plan.Node, layout []plan.Slot, exprs ...*plan.Expr) operator.Code {
	return m.Code(layout, exprs, m.query.Rows[over] >= manyRows || m.ParallelWork < manyRows)
}

// compute returns the needed slots of a node and nothing else but the values of some
// expressions, with the column of each of those.
func (m *Machine) compute(n plan.Node, need plan.SlotSet, exprs []*plan.Expr, how reading) (rows, []int) {
	input := m.build(n, with(need, exprs...), how)
	keep, slots := input.keep(need)
	columns := make([]int, len(exprs))
	for i, e := range exprs {
		bare := e.Bare()
		if columns[i] = -1; bare.Op != plan.Column || !slices.Contains(input.slots, bare.Slot) {
			continue
		}
		if columns[i] = slices.Index(slots, bare.Slot); columns[i] < 0 {
			columns[i], keep, slots = len(keep), append(keep, slices.Index(input.slots, bare.Slot)), append(slots, bare.Slot)
		}
	}
	var computed []*plan.Expr
	for i, e := range exprs {
		if columns[i] < 0 {
			columns[i], computed, slots = len(slots), append(computed, e), append(slots, plan.NoSlot)
		}
	}
	if computed == nil {
		return rows{selected(input, keep), slots}, columns
	}
	return rows{operator.Project(input, keep, m.code(n, input.slots, computed...)), slots}, columns
}

// exactly returns an operator whose columns are some expressions on the rows of a node.
func (m *Machine) exactly(n plan.Node, exprs []*plan.Expr, how reading) operator.Operator {
	return selected(m.compute(n, nil, exprs, how))
}

// selected gives some columns of the rows.
func selected(r rows, columns []int) operator.Operator {
	if slices.Equal(columns, operator.Columns(len(r.slots))) {
		return r.Operator
	}
	return extended{r.Operator, columns, nil, 0}
}

// extended gives some columns of its input, followed by those of a program that cannot fail
// for one row rather than another.
type extended struct {
	operator.Operator
	keep    []int
	compile func() operator.Program
	steps   float64
}

func (e extended) Open() operator.Extent {
	extent := e.Operator.Open()
	if extent.Work > 0 {
		extent.Work += e.steps * float64(extent.Rows)
	}
	return extent
}

func (e extended) Reader(w *operator.Worker) operator.Reader {
	r := &extender{Reader: e.Operator.Reader(w), keep: e.keep}
	if e.compile != nil {
		r.program = e.compile()
	}
	return r
}

type extender struct {
	operator.Reader
	keep    []int
	program operator.Program
	out     column.Batch
}

func (e *extender) Next() *column.Batch {
	b := e.Reader.Next()
	if b == nil {
		return nil
	}
	if e.out.Len, e.out.Columns = b.Len, operator.Pick(e.out.Columns[:0], b, e.keep); e.program != nil {
		e.out.Columns = append(e.out.Columns, e.program(b)...)
	}
	return &e.out
}

// gate opens its input only if a test passes, and otherwise has no rows.
type gate struct {
	operator.Operator
	test   func() bool
	passed bool
}

func (g *gate) Open() operator.Extent {
	if g.passed = g.test(); g.passed {
		return g.Operator.Open()
	}
	return operator.Extent{}
}

func (g *gate) Reader(w *operator.Worker) operator.Reader { return gateReader{g.Operator.Reader(w), g} }

type gateReader struct {
	input operator.Reader
	gate  *gate
}

func (r gateReader) Seek(from, to int) {
	if r.gate.passed {
		r.input.Seek(from, to)
	}
}

func (r gateReader) Next() *column.Batch {
	if r.gate.passed {
		return r.input.Next()
	}
	return nil
}
