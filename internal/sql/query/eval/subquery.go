package eval

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ErrManyRows is that of a scalar subquery with more than one row.
var ErrManyRows = sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")

// hashablePairs returns the equalities of an IN whose subquery does not depend on the row, or nil.
func (in *input) hashablePairs(e *plan.Expr) []*plan.Expr {
	if e.Op != plan.AnyQuery {
		return nil
	}
	pairs, inner := plan.Conjuncts(e.Args[0]), plan.SetOf(plan.Outputs(e.Query.Root))
	var rights []*plan.Expr
	for _, pair := range pairs {
		if pair.Op != plan.Call || !pair.IsComparison("=") || plan.FreeInExprs(pair.Args[0]).Overlaps(inner) {
			return nil
		}
		rights = append(rights, pair.Args[1])
	}
	if len(plan.UsageOf(e.Query.Root, rights...).Free) > 0 {
		return nil
	}
	return pairs
}

// rowSet is the rows of such a subquery.
type rowSet struct {
	once
	valueSet
}

func (c *Context) rowSet(e *plan.Expr, pairs []*plan.Expr) *rowSet {
	var rights []*plan.Expr
	for _, pair := range pairs {
		rights = append(rights, pair.Args[1])
	}
	s, rows, memory := &rowSet{}, c.NewInput(c.rowsOf(e.Query.Root, rights, true)), c.NewAccount()
	s.once = once{watch: c.Watch(nil), costly: true, compute: func() {
		each(rows, func(b *column.Batch) bool {
			s.add(b)
			memory.Hold(s.table.Bytes() + s.bytes)
			return true
		})
		s.table.Seal()
	}}
	c.OnStop(func() {
		s.reset()
		memory.Release()
	})
	return s
}

// each gives visit the batches of one pass, for as long as it wants more.
func each(rows *operator.Input, visit func(*column.Batch) bool) {
	stream := rows.Stream()
	for b := stream.Next(); b != nil && visit(b); {
		b = stream.Next()
	}
	rows.Close()
}

// subquery compiles one whose result differs from row to row.
func (c *compiler) subquery(e *plan.Expr) node {
	if pairs := c.hashablePairs(e); pairs != nil {
		set := cached(&c.sets, e, func() *rowSet { return c.rowSet(e, pairs) })
		*c.needs = append(*c.needs, &set.once)
		var lefts []node
		for _, pair := range pairs {
			lefts = append(lefts, c.node(pair.Args[0]))
		}
		keys, s := make([]*column.Vector, len(pairs)), &searcher{}
		return func(f frame) *column.Vector {
			set.need(c.w)
			evalAll(keys, lefts, f)
			return s.search(&set.valueSet, keys, f.n, c.w)
		}
	}
	own, outer := c.slotsOf(e)
	if c.facts(e).volatile || len(own) == 0 || e.Op == plan.ArrayQuery {
		return c.forEachRow(e, own)
	}
	var keys []node
	for _, slot := range own {
		keys = append(keys, columnNode(c.columnOf(slot)))
	}
	return c.newMemo(keys, outer, c.over(own).forEachRow(e, own)).eval
}

// forEachRow runs a subquery with each row as the outer one.
func (c *compiler) forEachRow(e *plan.Expr, own []plan.Slot) node {
	run := c.remembered(e)
	var results []value.Value
	var out column.Vector
	return func(f frame) *column.Vector {
		results = column.Resize(results, f.n)
		for i := range results {
			row := i
			if f.rows != nil {
				row = int(f.rows[i])
			}
			for _, slot := range own {
				c.Outer[slot] = f.columns[c.columnOf(slot)].Value(row)
			}
			results[i] = run()
		}
		out.Pack(results)
		return &out
	}
}

// remembered returns the code of a subquery, which runs it only if an outer value has changed.
func (c *Context) remembered(e *plan.Expr) func() value.Value {
	return cached(&c.subqueries, e, func() func() value.Value {
		if usage := plan.UsageOf(nil, e); usage.Volatile && len(usage.Free) > 0 {
			return c.runSubquery(e)
		}
		k := c.constant(e, c.runSubquery)
		return func() value.Value {
			k.need(c.First())
			return k.value
		}
	})
}

func (c *Context) runSubquery(e *plan.Expr) func() value.Value {
	rows, memory := c.NewInput(c.rowsOf(e.Query.Root, e.Args, e.Op == plan.ArrayQuery)), c.NewAccount()
	c.OnStop(memory.Release)
	var flat column.Vector
	return func() (result value.Value) {
		var elements []value.Value
		count, bytes := 0, int64(0)
		if e.Op == plan.ExistsQuery || e.Op == plan.AnyQuery {
			result = value.NewBool(false)
		}
		each(rows, func(b *column.Batch) bool {
			switch count += b.Len; e.Op {
			case plan.ExistsQuery:
				result = value.NewBool(true)
			case plan.AnyQuery:
				if v := booleans(b.Columns[0]); len(v.True(nil)) > 0 {
					result = value.NewBool(true)
				} else if slices.Contains(v.Nulls, true) {
					result = value.Null
				}
			case plan.ScalarQuery:
				if result = b.Columns[0].Value(0); count > 1 {
					sqlerr.Throw(ErrManyRows)
				}
				return true
			default:
				for i, v := 0, b.Columns[0].Flat(&flat); i < b.Len; i++ {
					elements = append(elements, v.Value(i))
					bytes += int64(v.Value(i).Size())
				}
				memory.Hold(bytes)
			}
			return !result.Bool()
		})
		if e.Op == plan.ArrayQuery {
			return value.NewArray(elements)
		}
		return result
	}
}
