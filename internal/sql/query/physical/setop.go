package physical

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/aggregate"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxOpenBranches bounds the branches that are open at once, each with its own hash tables.
const maxOpenBranches = 8

func (m *Machine) concat(branches []plan.Branch, how reading) operator.Operator {
	sources := make([]operator.Operator, len(branches))
	for i, b := range branches {
		sources[i] = m.exactly(b.Input, b.Exprs, how)
	}
	switch {
	case len(sources) == 1:
		return sources[0]
	case how.whole && len(sources) <= maxOpenBranches:
		return operator.ConcatAll(sources)
	}
	return m.Concat(sources)
}

func (m *Machine) setOp(n *plan.SetOp, how reading) rows {
	how = how.wholly()
	result := m.concat(n.Branches[:1], how)
	if !n.Intersect {
		return rows{m.compareCounts(n, result, m.concat(n.Branches[1:], how)), n.Slots}
	}
	for i := 1; i < len(n.Branches); i++ {
		result = m.compareCounts(n, result, m.concat(n.Branches[i:i+1], how))
	}
	return rows{result, n.Slots}
}

var countCall = &function.Call{Func: function.Func{Name: "count", Result: value.Int8}}

// compareCounts counts each row on both sides, and gives it as often as the operation wants.
func (m *Machine) compareCounts(n *plan.SetOp, left, right operator.Operator) operator.Operator {
	width := len(n.Slots)
	all := operator.Columns(width)
	spec := operator.Aggregation{Keys: all}
	var sides []operator.Operator
	for side, input := range []operator.Operator{left, right} {
		sides = append(sides, extended{input, all, func() operator.Program {
			tags := column.NewVectors(2)
			return func(b *column.Batch) []*column.Vector {
				tags[side].Fill(value.NewInt(1), b.Len)
				tags[1-side].Fill(value.Null, b.Len)
				return tags
			}
		}, 1})
		spec.Calls = append(spec.Calls, operator.Call{Args: []int{width + side}, Filter: operator.None,
			New: func(*operator.Worker) operator.Accumulator { return aggregate.New(countCall, false, nil) }})
	}
	counted := extended{m.Aggregate(operator.ConcatAll(sides), spec), all, func() operator.Program {
		times := column.NewVectors(1)
		return func(b *column.Batch) []*column.Vector {
			for i := range times[0].Reset(column.Int, b.Len) {
				times[0].Words[i] = timesOf(n, b.Columns[width].Words[i], b.Columns[width+1].Words[i])
			}
			return times
		}
	}, 1}
	return operator.Repeat(counted, all, width)
}

func timesOf(n *plan.SetOp, left, right int64) int64 {
	if !n.All {
		left = min(left, 1)
	}
	if n.Intersect {
		return min(left, right)
	}
	return max(left-right, 0)
}

// spooled is an operator over whatever rows a spool has when it is opened.
type spooled struct{ *operator.Spool }

func (s spooled) Open() operator.Extent { return s.Extent() }
func (s spooled) Close()                {}

func (m *Machine) recursive(n *plan.Recursive) rows {
	work, fresh, memory := m.NewSpool(), m.NewSpool(), m.NewAccount()
	if m.recursions == nil {
		m.recursions = map[plan.Slot]*operator.Spool{}
	}
	m.recursions[n.Round] = work
	base, step := m.NewInput(m.exactly(n.Base.Input, n.Base.Exprs, reading{repeated: true})), m.NewInput(m.exactly(n.Step.Input, n.Step.Exprs, reading{repeated: true}))
	var seen operator.Table
	var stream operator.Reader
	var some column.Batch
	release := func() {
		work.Release()
		fresh.Release()
		seen.Reset()
		memory.Release()
	}
	m.OnStop(release)
	nextRound := func() bool {
		base.Close()
		step.Close()
		work.Release()
		if work.Adopt(fresh); work.Len() == 0 {
			return false
		}
		m.Outer[n.Round] = value.NewInt(m.Outer[n.Round].Int() + 1)
		stream = step.Stream()
		return true
	}
	read := func() *column.Batch {
		for {
			b := stream.Next()
			if m.Check(); b == nil && nextRound() {
				continue
			}
			if b != nil && n.Distinct {
				_, news := seen.Add(b.Columns, b.Len)
				if memory.Hold(seen.Bytes()); len(news) == 0 {
					continue
				}
				b = some.Gather(b, news)
			}
			if b != nil {
				fresh.Add(b)
			}
			return b
		}
	}
	return rows{&operator.Pull{Read: read, Start: func() {
		release()
		stream = base.Stream()
	}}, slices.Clip(n.Slots)}
}
