package physical

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/aggregate"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/window"
	"github.com/tpgwire/tpgwire/internal/value"
)

// exprList gathers the expressions that an operator needs computed, each with where it wants the column.
type exprList struct {
	exprs  []*plan.Expr
	places []*int
}

func (l *exprList) add(e *plan.Expr, place *int) {
	if *place = operator.None; e != nil {
		l.exprs, l.places = append(l.exprs, e), append(l.places, place)
	}
}

// addFiltered adds an expression that must not be computed for the rows that a filter, which may be nil, leaves out.
func (l *exprList) addFiltered(e, filter *plan.Expr, place *int) {
	if op := e.Bare().Op; filter != nil && op != plan.Column && op != plan.Const && op != plan.Attempt {
		e = plan.When(filter, e)
	}
	l.add(e, place)
}

func (l *exprList) addAll(exprs []*plan.Expr, filter *plan.Expr) []int {
	columns := make([]int, len(exprs))
	for i, e := range exprs {
		l.addFiltered(e, filter, &columns[i])
	}
	return columns
}

func (l *exprList) addOrder(keys []plan.SortKey, filter *plan.Expr) []operator.SortKey {
	order := sortKeys(keys, make([]int, len(keys)))
	for i, key := range keys {
		l.addFiltered(key.Expr, filter, &order[i].Column)
	}
	return order
}

func (m *Machine) computeList(n plan.Node, need plan.SlotSet, l *exprList, how reading) rows {
	r, columns := m.compute(n, need, l.exprs, how)
	for i, c := range columns {
		*l.places[i] = c
	}
	return r
}

func (m *Machine) aggregate(n *plan.Aggregate, how reading) rows {
	var list exprList
	var slots []plan.Slot
	spec := operator.Aggregation{Keys: make([]int, len(n.Keys)), Calls: make([]operator.Call, len(n.Calls))}
	for i, key := range n.Keys {
		list.add(key.Expr, &spec.Keys[i])
		slots = append(slots, key.Slot)
	}
	for i, planned := range n.Calls {
		m.planCall(&spec.Calls[i], planned, n.Weight, &list)
		slots = append(slots, planned.Slot)
	}
	input := m.computeList(n.Input, nil, &list, how.wholly())
	if len(n.Sets) == 1 && n.SetSlot == plan.NoSlot {
		return rows{m.Aggregate(input, spec), slots}
	}
	sets := &groupingSets{Operator: input, sets: n.Sets, keys: spec.Keys}
	spec.Keys, spec.Seeds = operator.Columns(len(input.slots) + 1 + len(n.Keys))[len(input.slots):], seedsOf(n)
	return rows{m.Sort(m.Aggregate(sets, spec), []operator.SortKey{{Column: 0}}, nil), append([]plan.Slot{n.SetSlot}, slots...)}
}

func (m *Machine) planCall(call *operator.Call, planned *plan.AggregateCall, weight plan.Slot, list *exprList) {
	kind, args := aggregate.KindOf(planned.Call), planned.Args
	picks := kind == aggregate.Least || kind == aggregate.Greatest
	weighted := weight != plan.NoSlot && !planned.Distinct && !picks
	if weighted {
		args = append(slices.Clip(args), plan.NewColumn(weight, value.Int8))
	}
	list.add(planned.Filter, &call.Filter)
	call.Args, call.Distinct = list.addAll(args, planned.Filter), planned.Distinct && !picks
	if kind != aggregate.Count {
		call.Order = list.addOrder(planned.Order, planned.Filter)
	}
	call.Tallied = planned.Call.Kind == function.OrderedSet
	call.New = func(*operator.Worker) operator.Accumulator { return aggregate.New(planned.Call, weighted, m.Env) }
}

// seedsOf returns the keys of the groups of the empty sets, which exist even without rows.
func seedsOf(n *plan.Aggregate) *column.Batch {
	seeds := &column.Batch{Columns: column.NewVectors(1 + len(n.Keys))}
	for i, set := range n.Sets {
		if len(set) == 0 {
			seeds.Columns[0].Words = append(seeds.Columns[0].Words, int64(i))
		}
	}
	if seeds.Len = seeds.Columns[0].Len(); seeds.Len == 0 {
		return nil
	}
	for _, v := range seeds.Columns[1:] {
		v.Fill(value.Null, seeds.Len)
	}
	return seeds
}

// groupingSets gives each batch once for each set, followed by the set's number and its keys.
type groupingSets struct {
	operator.Operator
	sets [][]int
	keys []int
}

func (g *groupingSets) Open() operator.Extent {
	extent := g.Operator.Open()
	extent.Work *= float64(len(g.sets))
	return extent
}

func (g *groupingSets) Reader(w *operator.Worker) operator.Reader {
	return &setReader{groupingSets: g, input: g.Operator.Reader(w), w: w}
}

type setReader struct {
	*groupingSets
	input         operator.Reader
	w             *operator.Worker
	batch         *column.Batch
	set           int
	number, nulls column.Vector
	out           column.Batch
}

func (r *setReader) Seek(from, to int) {
	r.input.Seek(from, to)
	r.batch = nil
}

func (r *setReader) Next() *column.Batch {
	if r.set++; r.batch == nil || r.set == len(r.sets) {
		if r.batch, r.set = r.input.Next(), 0; r.batch == nil {
			return nil
		}
		r.nulls.Fill(value.Null, r.batch.Len)
	}
	r.w.Check()
	r.number.Fill(value.NewInt(int64(r.set)), r.batch.Len)
	r.out.Len, r.out.Columns = r.batch.Len, append(append(r.out.Columns[:0], r.batch.Columns...), &r.number)
	for i, c := range r.keys {
		if r.out.Columns = append(r.out.Columns, &r.nulls); slices.Contains(r.sets[r.set], i) {
			r.out.Columns[len(r.out.Columns)-1] = r.batch.Columns[c]
		}
	}
	return &r.out
}

func (m *Machine) window(n *plan.Window, need plan.SlotSet, how reading) rows {
	var list exprList
	spec := window.Spec{Partition: list.addAll(n.Partition, nil), Order: list.addOrder(n.Order, nil), Calls: make([]window.Call, len(n.Calls)), Env: m.Env}
	for i, planned := range n.Calls {
		call := &spec.Calls[i]
		call.WindowCall, call.ArgsAt = planned, list.addAll(planned.Args, planned.Filter)
		list.add(planned.Filter, &call.FilterAt)
		for k, bound := range []plan.FrameBound{planned.Start, planned.End} {
			if call.Bounds[k].Offset = m.Scalar(bound.Offset); bound.Edge != nil {
				list.add(bound.Key, &call.Bounds[k].KeyAt)
				list.add(plan.New(plan.Attempt, bound.Edge.Type, bound.Edge), &call.Bounds[k].EdgeAt)
			}
		}
	}
	if len(n.Partition)+len(n.Order) > 0 {
		how = how.wholly()
	}
	input := m.computeList(n.Input, need, &list, how)
	keep, slots := input.keep(need)
	spec.Keep = keep
	return rows{window.New(m.Run, input, spec), append(slots, n.Parts().Slots...)}
}
