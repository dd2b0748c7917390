package operator

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
)

// Accumulator is the state of one aggregate in every group.
type Accumulator interface {
	// Grow makes the number of groups n.
	Grow(n int)
	// Add takes in a row for each of groups.
	Add(groups []int32, args []*column.Vector)
	// Result gives the results of the groups from one up to, but without, another.
	Result(dst *column.Vector, from, to int)
	// Bytes returns the memory that the state holds.
	Bytes() int64
}

// Merger is an Accumulator whose rows can be shared among workers.
type Merger interface {
	Accumulator
	// Merge takes in the state of later rows. Group i of other is groups[i].
	Merge(other Accumulator, groups []int32)
}

func merges(a Accumulator) bool {
	_, ok := a.(Merger)
	return ok
}

// Call is one aggregate of an Aggregation.
type Call struct {
	New  func(*Worker) Accumulator
	Args []int
	// Filter is a boolean column that tells which rows count, or None.
	Filter   int
	Distinct bool
	Order    []SortKey
	// Tallied, which needs an Order and excludes Distinct, lets equal rows come as one.
	// A further argument tells how many each stands for.
	Tallied bool
}

// None stands for no column.
const None = -1

// Aggregation groups rows, and gives the keys of each group followed by the results.
type Aggregation struct {
	Keys  []int
	Calls []Call
	// Seeds has the keys of groups that exist even without rows. With no Keys, the one group does.
	Seeds *column.Batch
}

// aggregate gives groups in the order of their first rows, unless it spills.
//
// Each worker groups its rows, and the groups are then merged. A worker that runs out
// of memory goes on with the groups that it has and sets other rows aside. Those that
// belong to none of the merged groups are divided by their keys, and each partition is
// aggregated in the same way. So no accumulator's state is ever written to disk.
type aggregate struct {
	Aggregation
	run    *Run
	input  *Input
	parts  []*grouper
	result *Spool
	// Without spilling, results are computed as they are read from parts[0].
	spilled bool
}

// Aggregate returns the operator of an aggregation.
func (r *Run) Aggregate(input Operator, spec Aggregation) Operator {
	a := &aggregate{Aggregation: spec, run: r, input: r.NewInput(input), result: r.NewSpool()}
	r.OnStop(a.release)
	return a
}

func (a *aggregate) Open() Extent {
	a.release()
	all := a.part(0, 1)
	if a.Seeds != nil {
		all.number(a.Seeds.Columns, a.Seeds.Len)
	}
	var later []*grouper
	if all.isShareable() {
		later = a.gatherShared()
	} else {
		stream := a.input.Stream()
		for b := stream.Next(); b != nil; b = stream.Next() {
			all.add(b)
		}
		a.input.Close()
	}
	rest := a.settle(later)
	if a.spilled = rest != nil; !a.spilled {
		if slices.ContainsFunc(all.states, func(state Accumulator) bool { return !merges(state) }) {
			return Extent{Rows: all.groups} // it may need its worker to give a result
		}
		return Extent{Rows: all.groups, Work: float64(all.groups * (1 + 2*len(a.Calls)))}
	}
	a.finishSpilled(rest)
	a.result.Flush()
	return a.result.Extent()
}

// part starts the grouper of one of n workers.
func (a *aggregate) part(i, n int) *grouper {
	if i == len(a.parts) {
		a.parts = append(a.parts, &grouper{Aggregation: &a.Aggregation, w: a.run.workers[i]})
	}
	a.parts[i].start(n)
	return a.parts[i]
}

// gatherShared returns the groupers of the workers after the first.
func (a *aggregate) gatherShared() []*grouper {
	n := a.input.Open()
	a.parts[0].memory.parts = int64(n)
	for i := 1; i < n; i++ {
		a.part(i, n)
	}
	a.input.Drain(func(w *Worker, b *column.Batch) { a.parts[w.Index].add(b) })
	return a.parts[1:n]
}

// settle completes the groups in memory, and returns the rows of all others, or nil.
// All keys are merged first. Then each worker's states and the rows that it set aside
// follow in turn, so that every group is given its rows in their order.
func (a *aggregate) settle(later []*grouper) *partitions {
	all := a.parts[0]
	groups := make([][]int32, len(later))
	for i, p := range later {
		groups[i] = all.mergeKeys(p)
	}
	all.full, all.dividing = true, true
	all.addAside(all)
	for i, p := range later {
		all.mergeStates(p, groups[i])
		all.addAside(p)
	}
	all.feedWaiting()
	return all.divided
}

func (a *aggregate) finishSpilled(rest *partitions) {
	all := a.parts[0]
	out := groupReader{}
	for from := 0; from < all.groups; from += a.run.BatchRows {
		a.result.Add(out.read(all, from, min(all.groups, from+a.run.BatchRows)))
	}
	all.release()
	rest.each(func(rows *Spool) {
		all.start(1)
		all.dividing = true
		rows.each(all.add)
		rows.Release()
		a.finishSpilled(a.settle(nil))
	})
}

func (a *aggregate) Reader(w *Worker) Reader {
	return &aggregateReader{aggregate: a, w: w, stored: a.result.Reader(w)}
}

type aggregateReader struct {
	groupReader
	aggregate *aggregate
	w         *Worker
	stretch   Stretch
	stored    Reader
}

func (r *aggregateReader) Seek(from, to int) {
	r.stretch.Seek(from, to)
	r.stored.Seek(from, to)
}

func (r *aggregateReader) Next() *column.Batch {
	if r.aggregate.spilled {
		return r.stored.Next()
	}
	from, to := r.stretch.Take(r.w)
	if from == to {
		return nil
	}
	return r.read(r.aggregate.parts[0], from, to)
}

// groupReader makes batches of finished groups.
type groupReader struct {
	keys, out column.Batch
	results   []*column.Vector
}

func (r *groupReader) read(g *grouper, from, to int) *column.Batch {
	if r.results == nil {
		r.results = column.NewVectors(len(g.states))
	}
	for i, state := range g.states {
		state.Result(r.results[i], from, to)
	}
	r.out.Len = to - from
	r.out.Columns = append(append(r.out.Columns[:0], r.keys.View(&g.keys.Batch, from, to).Columns...), r.results...)
	return &r.out
}

func (a *aggregate) Close() {
	a.release()
	a.input.Close()
}

func (a *aggregate) release() {
	for _, p := range a.parts {
		p.release()
	}
	a.result.Release()
}
