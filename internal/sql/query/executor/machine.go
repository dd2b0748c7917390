// Package executor runs plans.
//
// A [Machine] is a plan compiled to closures and operators, together with all
// the state of one run. It can run the plan any number of times, one after
// another, and then allocates nothing that the query itself does not need.
//
// Inside the package an error is a panic with a failure, which the Machine's
// methods catch.
package executor

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

const (
	// ticksPerCheck is how many rows may pass between looks at the context.
	ticksPerCheck = 256
	// budgetChunk is how much memory is taken from the shared budget at a time.
	budgetChunk = 32 << 10
	// retainedValues is the most that a buffer keeps between runs.
	retainedValues = 1 << 10
)

// operator yields rows by filling slots.
type operator interface {
	// open starts the rows anew. It may be called before the last run has ended.
	open()
	next() bool
}

// Machine runs one plan.
type Machine struct {
	ctx     context.Context
	session source.Session
	env     *function.Env
	slots   []value.Value
	params  []value.Value
	// run numbers the runs, so that what is cached for one goes stale.
	run   uint64
	ticks uint

	budget *budget.Budget
	// used is what operators have charged, and taken what the budget has been.
	used, taken int64

	root     operator
	opened   bool
	outputs  []*value.Value
	row      []value.Value
	cleanups []func()

	// These serve compilation.
	subqueries map[*plan.Subquery]operator
	spools     map[*plan.CommonTable]*spool
	recursions map[plan.Slot]*recursiveOp
	operand    *value.Value
	stats      map[plan.Node]*Stats
}

// New compiles a planned query. With stats, the machine records there what each node does.
func New(q *plan.Query, stats map[plan.Node]*Stats) *Machine {
	m := &Machine{
		slots:      make([]value.Value, len(q.SlotNames)),
		params:     make([]value.Value, len(q.Params)),
		row:        make([]value.Value, len(q.Outputs)),
		subqueries: map[*plan.Subquery]operator{},
		spools:     map[*plan.CommonTable]*spool{},
		recursions: map[plan.Slot]*recursiveOp{},
		stats:      stats,
	}
	m.root = m.operator(q.Root)
	for _, e := range q.Outputs {
		m.outputs = append(m.outputs, &m.slots[e.Slot])
	}
	return m
}

// Start begins a run, which Stop must end.
func (m *Machine) Start(ctx context.Context, session source.Session, params []value.Value) {
	m.ctx, m.session, m.env, m.budget = ctx, session, session.Env(), budget.From(ctx)
	m.run++
	m.opened = false
	copy(m.params, params)
}

// Next returns the next row, which is valid until the next call. It must not be
// called after the last row or an error.
func (m *Machine) Next(ctx context.Context) (row []value.Value, ok bool, err error) {
	defer sqlerr.Catch(&err)
	m.ctx = ctx
	if !m.opened {
		check(ctx.Err())
		m.opened = true
		m.root.open()
	}
	if !m.root.next() {
		return nil, false, nil
	}
	for i, v := range m.outputs {
		m.row[i] = *v
	}
	return m.row, true, nil
}

// Stop closes the run's cursors, and gives back its memory.
func (m *Machine) Stop() {
	for _, cleanup := range m.cleanups {
		cleanup()
	}
	if m.taken > 0 {
		m.budget.Give(m.taken)
	}
	m.ctx, m.session, m.env, m.budget, m.used, m.taken = nil, nil, nil, nil, 0, 0
	clear(m.slots)
	clear(m.params)
	clear(m.row)
}

// onStop registers what Stop must do for an operator.
func (m *Machine) onStop(cleanup func()) { m.cleanups = append(m.cleanups, cleanup) }

// tick is called in every loop, to notice cancellation.
func (m *Machine) tick() {
	if m.ticks++; m.ticks%ticksPerCheck == 0 {
		m.checkContext()
	}
}

func (m *Machine) checkContext() { check(m.ctx.Err()) }

func (m *Machine) charge(bytes int64) {
	if m.used += bytes; m.used > m.taken {
		more := m.used - m.taken + budgetChunk
		if m.budget.Take(more) != nil {
			more -= budgetChunk
			check(m.budget.Take(more))
		}
		m.taken += more
	}
}

// account is the memory that one operator holds.
type account struct {
	m     *Machine
	bytes int64
}

func (a *account) add(bytes int) {
	a.bytes += int64(bytes)
	a.m.charge(int64(bytes))
}

// accumulate adds a row to an aggregate. What that charges to the budget becomes
// the account's, so that it is released along with the accumulator.
func (a *account) accumulate(accumulator function.Accumulator, args []value.Value) {
	m := a.m
	before := m.budget.Used()
	err := accumulator.Add(m.env, args)
	if charged := m.budget.Used() - before; charged > 0 {
		a.bytes, m.used, m.taken = a.bytes+charged, m.used+charged, m.taken+charged
	}
	check(err)
}

func (a *account) release() {
	m := a.m
	m.used -= a.bytes
	a.bytes = 0
	if spare := m.taken - m.used; spare > 2*budgetChunk {
		m.budget.Give(spare)
		m.taken = m.used
	}
}

func (m *Machine) operator(n plan.Node) operator {
	op := m.plainOperator(n)
	if m.stats != nil {
		return m.measured(n, op)
	}
	return op
}

func (m *Machine) plainOperator(n plan.Node) operator {
	switch n := n.(type) {
	case *plan.Scan:
		return m.newScan(n)
	case *plan.Values:
		return m.newValues(n)
	case *plan.Filter:
		return m.newFilter(n)
	case *plan.Project:
		return &projectOp{m.operator(n.Input), m.assignments(n.Defs)}
	case *plan.Expand:
		return m.newExpand(n)
	case *plan.Join:
		return m.newJoin(n)
	case *plan.Hash:
		return m.newHash(n)
	case *plan.Materialize:
		return m.newMaterialize(n)
	case *plan.Aggregate:
		return m.newAggregate(n)
	case *plan.Window:
		return m.newWindow(n)
	case *plan.Sort:
		return m.newSort(n)
	case *plan.Distinct:
		return m.newDistinct(n)
	case *plan.Limit:
		return m.newLimit(n)
	case *plan.Append:
		return m.newAppend(n)
	case *plan.SetOp:
		return m.newSetOp(n)
	case *plan.CommonScan:
		return m.newCommonScan(n)
	case *plan.Recursive:
		return m.newRecursive(n)
	case *plan.WorkScan:
		return &workScanOp{m: m, recursion: m.recursions[n.Round.Slot], slots: n.Slots}
	}
	panic(fmt.Sprintf("executor: unknown node %T", n))
}

// load fills slots with the first values of a row.
func (m *Machine) load(slots []plan.Slot, row []value.Value) {
	for i, slot := range slots {
		m.slots[slot] = row[i]
	}
}

func (m *Machine) setNull(slots []plan.Slot) {
	for _, slot := range slots {
		m.slots[slot] = value.Null
	}
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}

func fail(code sqlerr.Code, format string, args ...any) {
	sqlerr.Throw(sqlerr.New(code, format, args...))
}

// watch tells when something that was computed from outer slots has gone stale.
type watch struct {
	m     *Machine
	slots []plan.Slot
	seen  []value.Value
	run   uint64
}

func (m *Machine) newWatch(free plan.SlotSet) *watch {
	w := &watch{m: m, slots: slices.Sorted(maps.Keys(free)), seen: make([]value.Value, len(free))}
	if len(free) > 0 {
		m.onStop(func() { clear(w.seen) })
	}
	return w
}

// changed reports whether the run or one of the slots differs from the last call.
func (w *watch) changed() bool {
	changed := w.run != w.m.run
	w.run = w.m.run
	for i, slot := range w.slots {
		// Values are immutable, so the same bits are the same value.
		if v := w.m.slots[slot]; v != w.seen[i] {
			w.seen[i], changed = v, true
		}
	}
	return changed
}
