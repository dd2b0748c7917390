package executor

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxMemoRows bounds the results that are remembered of one correlated subquery.
const maxMemoRows = 1 << 14

// subqueryRows returns the operator of a subquery. An expression that occurs
// twice shares it, as two operators would overwrite each other's slots.
func (m *Machine) subqueryRows(q *plan.Subquery) operator {
	if m.subqueries[q] == nil {
		m.subqueries[q] = m.operator(q.Root)
	}
	return m.subqueries[q]
}

func (m *Machine) compileSubquery(e *plan.Expr) eval {
	rows := m.subqueryRows(e.Query)
	if e.Op == plan.ExistsQuery {
		return m.remembered(e, func() value.Value {
			rows.open()
			return value.NewBool(rows.next())
		})
	}
	if e.Op == plan.AnyQuery {
		return m.anyQuery(e, rows)
	}
	result := m.compile(e.Args[0])
	if e.Op == plan.ScalarQuery {
		return m.remembered(e, func() value.Value {
			if rows.open(); !rows.next() {
				return value.Null
			}
			v := result()
			if rows.next() {
				fail(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")
			}
			return v
		})
	}
	memory := &account{m: m}
	m.onStop(memory.release)
	return m.remembered(e, func() value.Value {
		memory.release()
		var elements []value.Value
		for rows.open(); rows.next(); {
			v := result()
			memory.add(v.Size())
			elements = append(elements, v)
		}
		return value.NewArray(elements)
	})
}

// remembered runs a subquery only for outer values that it has not seen.
func (m *Machine) remembered(e *plan.Expr, code eval) eval {
	usage := plan.UsageOf(nil, e)
	if usage.Volatile && len(usage.Free) > 0 {
		return code
	}
	stale := m.newWatch(usage.Free)
	if len(usage.Free) > 0 && e.Op != plan.ArrayQuery && equalMeansSame(e, usage.Free) {
		code = m.memoized(stale.seen, code)
	}
	var last value.Value
	m.onStop(func() { last = value.Null })
	return func() value.Value {
		if stale.changed() {
			last = code()
		}
		return last
	}
}

// memoized caches code by the values in key. It gives up if they seldom recur.
func (m *Machine) memoized(key []value.Value, code eval) eval {
	table := m.newHashTable(len(key), len(key)+1)
	row := make([]value.Value, len(key)+1)
	hits := 0
	m.onStop(func() { hits = 0; clear(row) })
	return func() value.Value {
		full := table.len() == maxMemoRows
		if full && hits < maxMemoRows/4 {
			return code()
		}
		if i := table.find(key); i >= 0 {
			hits++
			return table.row(i)[len(key)]
		}
		v := code()
		if !full {
			row[copy(row, key)] = v
			table.insert(row)
		}
		return v
	}
}

// equalMeansSame reports whether the slots' types have no values that are equal
// yet can be told apart, as 1.0 and 1.00 can.
func equalMeansSame(e *plan.Expr, slots plan.SlotSet) bool {
	same := true
	w := plan.Walker{Expr: func(e *plan.Expr) {
		if e.Op == plan.Column && slots[e.Slot] {
			switch e.Type {
			case value.Numeric, value.Float4, value.Float8, value.Interval, value.Bpchar, value.JSONB:
				same = false
			}
			same = same && !e.Type.IsArray() && !e.Type.IsRecord()
		}
	}}
	w.WalkExpr(e)
	return same
}

// anyQuery is IN, or another comparison with ANY row.
func (m *Machine) anyQuery(e *plan.Expr, rows operator) eval {
	usage := plan.UsageOf(e.Query.Root)
	pairs := plan.Conjuncts(e.Args[0])
	hashable := len(pairs) > 0 && !slices.ContainsFunc(pairs, func(e *plan.Expr) bool { return e.Op != plan.Call || !e.IsComparison("=") })
	if hashable && len(usage.Free) == 0 {
		return m.inQuery(pairs, rows)
	}
	if _, stored := rows.(*spoolScanOp); !stored && len(usage.Free) == 0 {
		kept := plan.FreeInExprs(e.Args[0])
		slots := slices.DeleteFunc(plan.Outputs(e.Query.Root), func(slot plan.Slot) bool { return !kept[slot] })
		rows = &spoolScanOp{spool: m.newSpool(rows, m.readers(slots), nil), slots: slots}
		m.subqueries[e.Query] = rows
	}
	test := m.compile(e.Args[0])
	return m.remembered(e, func() value.Value {
		result := sqlFalse
		for rows.open(); rows.next(); {
			if v := test(); v.Bool() {
				return v
			} else if v.IsNull() {
				result = v
			}
		}
		return result
	})
}

// inQuery looks the left sides of equalities up in a hash table of the right sides.
func (m *Machine) inQuery(pairs []*plan.Expr, rows operator) eval {
	var left, right []eval
	for _, pair := range pairs {
		left, right = append(left, m.compile(pair.Args[0])), append(right, m.compile(pair.Args[1]))
	}
	n := len(pairs)
	complete, withNulls := m.newHashTable(n, n), m.newHashTable(n, n)
	key, stale := make([]value.Value, n), m.newWatch(nil)
	return func() value.Value {
		if stale.changed() {
			for rows.open(); rows.next(); {
				if evalAll(key, right); hasNull(key) {
					withNulls.insert(key)
				} else {
					complete.insert(key)
				}
			}
		}
		if complete.len()+withNulls.len() == 0 {
			return sqlFalse
		}
		evalAll(key, left)
		switch {
		case complete.find(key) >= 0:
			return sqlTrue
		case withNulls.mayEqual(key), hasNull(key) && complete.mayEqual(key):
			return value.Null
		}
		return sqlFalse
	}
}

func hasNull(row []value.Value) bool {
	for _, v := range row {
		if v.IsNull() {
			return true
		}
	}
	return false
}

// mayEqual reports whether some row differs from key only where one of them is NULL.
func (t *hashTable) mayEqual(key []value.Value) bool {
	for i := range t.len() {
		t.memory.m.tick()
		if slices.EqualFunc(t.row(i), key, func(a, b value.Value) bool { return a.IsNull() || b.IsNull() || value.Equal(a, b) }) {
			return true
		}
	}
	return false
}
