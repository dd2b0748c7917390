package physical

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (m *Machine) filter(n *plan.Filter, need plan.SlotSet, how reading) rows {
	if n.Once {
		r, holds := m.build(n.Input, need, how), m.Scalar(plan.Conjunction(n.Conditions))
		return rows{&gate{Operator: r, test: func() bool { return holds().Bool() }}, r.slots}
	}
	// Each of the first conditions drops its rows before the next is asked.
	const maxSteps = 8
	r := m.build(n.Input, with(need, n.Conditions...), how)
	for step, rest := 1, n.Conditions; len(rest) > 0; step++ {
		now := rest[:1]
		if step == maxSteps {
			now = rest
		}
		rest = rest[len(now):]
		keep, slots := r.keep(with(need, rest...))
		r = rows{operator.Filter(r, keep, m.code(n.Input, r.slots, plan.Conjunction(now))), slots}
	}
	return r
}

func (m *Machine) project(n *plan.Project, need plan.SlotSet, how reading) rows {
	var exprs []*plan.Expr
	for _, def := range n.Defs {
		exprs = append(exprs, def.Expr)
	}
	input := m.build(n.Input, with(need, exprs...), how)
	keep, slots := input.keep(need)
	return rows{operator.Project(input, keep, m.code(n.Input, input.slots, exprs...)), append(slots, n.Parts().Slots...)}
}

func keyExprs(keys []plan.SortKey) []*plan.Expr {
	exprs := make([]*plan.Expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.Expr
	}
	return exprs
}

func sortKeys(keys []plan.SortKey, columns []int) (result []operator.SortKey) {
	for i, key := range keys {
		result = append(result, operator.SortKey{Column: columns[i], Desc: key.Desc, NullsFirst: key.NullsFirst})
	}
	return result
}

func (m *Machine) sort(n *plan.Sort, need plan.SlotSet, how reading) rows {
	input, columns := m.compute(n.Input, need, keyExprs(n.Keys), how.wholly())
	var bound func() int64
	if n.Bound != nil {
		bound = m.newBound(n.Bound).rows
	}
	return rows{m.Sort(input, sortKeys(n.Keys, columns), bound), input.slots}
}

func (m *Machine) distinct(n *plan.Distinct, need plan.SlotSet, how reading) rows {
	input, keys := m.compute(n.Input, need, n.Keys, how)
	// Grouping is shared among workers, but gives nothing before the end, and may lose the order.
	if all := operator.Columns(len(input.slots)); how.whole && len(keys) > 0 && !isOrdered(n.Input) && slices.Equal(all, slices.Compact(slices.Sorted(slices.Values(keys)))) {
		return rows{m.Aggregate(input, operator.Aggregation{Keys: all}), input.slots}
	}
	return rows{m.Distinct(input, keys), input.slots}
}

// isOrdered reports whether a node may pass on the order of a Sort.
func isOrdered(n plan.Node) bool {
	if _, sorts := n.(*plan.Sort); sorts {
		return true
	}
	parts := n.Parts()
	return len(parts.Inputs) == 1 && !parts.Opaque && isOrdered(*parts.Inputs[0])
}

func (m *Machine) limit(n *plan.Limit, need plan.SlotSet, how reading) rows {
	input, ties := m.compute(n.Input, need, n.Ties, reading{how.whole && n.Count == nil, how.repeated})
	if n.Ties == nil {
		ties = nil
	}
	return rows{m.Limit(input, m.newBound(&plan.Bound{Count: n.Count, Offset: n.Offset}).values, ties), input.slots}
}

// rowBound is the code of LIMIT and OFFSET, either of which may be nil.
type rowBound struct{ count, offset func() value.Value }

func (m *Machine) newBound(b *plan.Bound) rowBound {
	if b == nil {
		return rowBound{}
	}
	return rowBound{m.Scalar(b.Count), m.Scalar(b.Offset)}
}

// values returns the limit, which is -1 if there is none, and the offset.
func (b rowBound) values() (count, offset int64) {
	if b.offset != nil {
		if offset = b.offset().Int(); offset < 0 {
			fail(sqlerr.InvalidRowCountInResultOffsetClause, "OFFSET must not be negative")
		}
	}
	if b.count == nil {
		return -1, offset
	}
	v := b.count()
	if v.IsNull() {
		return -1, offset
	}
	if v.Int() < 0 {
		fail(sqlerr.InvalidRowCountInLimitClause, "LIMIT must not be negative")
	}
	return v.Int(), offset
}

// rows returns how many rows are read, or -1 for all.
func (b rowBound) rows() int64 {
	count, offset := b.values()
	if count < 0 || offset > math.MaxInt64-count {
		return -1
	}
	return count + offset
}
