package physical

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// joinSide is one input of a join while that is built.
type joinSide struct {
	operator.Side
	node plan.Node
	// exprs are its keys, and then its part of a range.
	exprs        []*plan.Expr
	kept, tested []plan.Slot
}

func (m *Machine) join(n *plan.Join, need plan.SlotSet, how reading) rows {
	if n.Rerun || n.IsLateral() {
		return m.nestedLoop(n, need, how)
	}
	spec := operator.Join{Pairs: n.Kind < plan.Semi, NotIn: n.NotIn, LookUps: n.LookUps}
	probe, build := &joinSide{node: n.Left}, &joinSide{node: n.Right}
	probe.Alone = [...]operator.Alone{
		plan.Left: operator.Unmatched, plan.Full: operator.Unmatched, plan.Anti: operator.Unmatched,
		plan.Semi: operator.Matched, plan.Mark: operator.Marked,
	}[n.Kind]
	if n.Kind == plan.Full {
		build.Alone = operator.Unmatched
	}
	for _, key := range n.Keys {
		probe.exprs, build.exprs, spec.NullsMatch = append(probe.exprs, key.Left), append(build.exprs, key.Right), append(spec.NullsMatch, key.NullsMatch)
	}
	if n.BuildLeft {
		probe, build = build, probe
	}
	if n.LookUps > 0 {
		probe.Passed = m.passedFilters(n.Keys)
	} else {
		build.Passed = m.passedFilters(n.Keys)
	}
	if r := n.Range; r != nil {
		probe.exprs, build.exprs = present(r.Upper, r.Lower), present(r.Low, r.High)
	}
	tested := plan.FreeInExprs(n.Conditions...)
	m.buildSide(probe, need, tested, reading{how.whole || !spec.Pairs && n.BuildLeft, how.repeated})
	m.buildSide(build, need, tested, reading{true, how.repeated || n.LookUps > 0})
	build.Input = m.announcing(build.Input, n.Keys)
	if n.Range != nil {
		spec.Range = rangeOf(n.Range, probe.Keys, build.Keys)
		probe.Keys, build.Keys = nil, nil
	}
	if len(n.Conditions) > 0 {
		spec.Residual = new(m.code(probe.node, slices.Concat(probe.tested, build.tested), plan.Conjunction(n.Conditions)))
	}
	if usage := plan.UsageOf(build.node, build.exprs...); how.repeated && !usage.Volatile {
		spec.Stale = m.Watch(usage.Free).Changed
	}
	spec.Probe, spec.Build = probe.Side, build.Side
	slots := slices.Concat(probe.kept, build.kept)
	if n.Kind == plan.Mark {
		slots = append(slots, n.Mark)
	}
	return rows{m.Join(spec), slots}
}

func present(exprs ...*plan.Expr) []*plan.Expr {
	return slices.DeleteFunc(exprs, func(e *plan.Expr) bool { return e == nil })
}

func rangeOf(planned *plan.JoinRange, probe, build []int) *operator.Range {
	r := &operator.Range{Low: operator.None, Upper: operator.None, High: operator.None, Lower: operator.None}
	if planned.Low != nil {
		r.Low, r.Upper = build[0], probe[0]
	}
	if planned.High != nil {
		r.High, r.Lower = build[len(build)-1], probe[len(probe)-1]
	}
	return r
}

func (m *Machine) buildSide(side *joinSide, need, tested plan.SlotSet, how reading) {
	all := with(need)
	for slot := range tested {
		all[slot] = true
	}
	var r rows
	r, side.Keys = m.compute(side.node, all, side.exprs, how)
	side.Input = r.Operator
	side.Keep, side.kept = r.keep(need)
	side.Test, side.tested = r.keep(tested)
}

func (m *Machine) passedFilters(keys []plan.JoinKey) []*operator.KeyFilter {
	filters := make([]*operator.KeyFilter, len(keys))
	for i, key := range keys {
		if key.Passed == plan.NoSlot {
			continue
		}
		if filters[i] = new(operator.KeyFilter); m.filters == nil {
			m.filters = map[plan.Slot]*operator.KeyFilter{}
		}
		m.filters[key.Passed] = filters[i]
	}
	return filters
}

// announcing changes the slots of passed keys with each pass over the side that is stored, so
// that whatever was stored under the last keys goes stale.
func (m *Machine) announcing(stored operator.Operator, keys []plan.JoinKey) operator.Operator {
	if !slices.ContainsFunc(keys, func(key plan.JoinKey) bool { return key.Passed != plan.NoSlot }) {
		return stored
	}
	return &gate{Operator: stored, test: func() bool {
		for _, key := range keys {
			m.Outer[key.Passed] = value.NewInt(m.Outer[key.Passed].Int() + 1)
		}
		return true
	}}
}

// loop runs the right side of an inner or left join for each row of the left.
type loop struct {
	operator.Serial
	m           *Machine
	left, right *operator.Input
	outer       bool
	// passed are the left's columns that the right reads, as slots.
	passed, keepLeft, keepRight []int
	slots                       []plan.Slot

	lefts, rights operator.Reader
	batch         *column.Batch
	row           int
	matched       bool

	repeats   []int32
	kept, own column.Batch
	null      column.Vector
	out       column.Batch
}

func (m *Machine) nestedLoop(n *plan.Join, need plan.SlotSet, how reading) rows {
	inner := n.Right
	if len(n.Conditions) > 0 {
		inner = &plan.Filter{Input: inner, Conditions: n.Conditions}
	}
	free, all := plan.UsageOf(inner).Free, with(need)
	for slot := range free {
		all[slot] = true
	}
	left, right := m.build(n.Left, all, how), m.build(inner, need, reading{how.whole, true})
	l := &loop{m: m, left: m.NewInput(left), right: m.NewInput(right), outer: n.Kind == plan.Left}
	var leftSlots, rightSlots []plan.Slot
	l.passed, l.slots = left.keep(free)
	l.keepLeft, leftSlots = left.keep(need)
	l.keepRight, rightSlots = right.keep(need)
	return rows{l, append(leftSlots, rightSlots...)}
}

func (l *loop) Open() operator.Extent {
	l.lefts, l.rights, l.batch = l.left.Stream(), nil, nil
	return operator.Extent{}
}

func (l *loop) Reader(*operator.Worker) operator.Reader { return l }

func (l *loop) Close() {
	l.left.Close()
	l.right.Close()
}

func (l *loop) Next() *column.Batch {
	for {
		if l.rights == nil && !l.nextLeft() {
			return nil
		}
		if b := l.rights.Next(); b != nil {
			l.matched = true
			l.repeatLeft(b.Len)
			l.out.Columns = operator.Pick(l.out.Columns, b, l.keepRight)
			return &l.out
		}
		if l.rights = nil; l.outer && !l.matched {
			l.repeatLeft(1)
			l.null.Fill(value.Null, 1)
			for range l.keepRight {
				l.out.Columns = append(l.out.Columns, &l.null)
			}
			return &l.out
		}
	}
}

func (l *loop) nextLeft() bool {
	if l.row++; l.batch == nil || l.row == l.batch.Len {
		if l.batch, l.row = l.lefts.Next(), 0; l.batch == nil {
			return false
		}
	}
	l.m.Check()
	for i, c := range l.passed {
		l.m.Outer[l.slots[i]] = l.batch.Columns[c].Value(l.row)
	}
	l.rights, l.matched = l.right.Stream(), false
	return true
}

func (l *loop) repeatLeft(n int) {
	l.repeats = column.Resize(l.repeats, n)
	for i := range l.repeats {
		l.repeats[i] = int32(l.row)
	}
	l.kept.Columns = operator.Pick(l.kept.Columns[:0], l.batch, l.keepLeft)
	l.out.Len, l.out.Columns = n, append(l.out.Columns[:0], l.own.Gather(&l.kept, l.repeats).Columns...)
}
