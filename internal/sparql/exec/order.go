package exec

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// ranking is an input whose best solutions are wanted.
type ranking struct {
	m         *Machine
	input     iterator
	keys      []plan.SortKey
	collation *collation
	limit     func() uint64
	// sources lead the input in turn, and can give their rows by the first key's id.
	sources []*match
	inOrder bool
}

func (b *builder) order(n *plan.Order, d demand) iterator {
	m := b.m
	var slots []plan.Slot
	for _, key := range n.Keys {
		slots = append(slots, key.Slot)
	}
	sortedBy := plan.SetOf(slots...)
	at := d.alone(d.need.Union(sortedBy))
	at.anyCount = d.anyCount
	r := ranking{m: m, input: b.build(n.Input, at), keys: n.Keys, collation: m.newCollation()}
	if !m.Plan.BottomUp {
		r.limit = d.limit
		r.findSources(r.input)
	}
	if n.Firsts {
		r.limit = func() uint64 { return 1 }
		return &firsts{ranking: r}
	}
	return newOrder(r, append(slots, d.need.Without(sortedBy)...))
}

func (r *ranking) findSources(op iterator) {
	switch op := lead(op).(type) {
	case *match:
		if key := r.keys[0].Slot; op.node.WorthOrdering(key) && op.need.Has(key) {
			r.sources = append(r.sources, op)
		}
	case *union:
		for _, input := range op.inputs {
			r.findSources(input)
		}
	}
}

// source returns the match that led to the current row, if it goes in order.
func (r *ranking) source() *match {
	for op := r.input; ; {
		switch at := lead(op).(type) {
		case *match:
			if at.order == nil {
				return nil
			}
			return at
		case *union:
			op = at.inputs[at.current]
		default:
			return nil
		}
	}
}

// lead returns the operator whose solutions op extends or drops, in their order.
func lead(op iterator) iterator {
	switch op := untraced(op).(type) {
	case *optional:
		return lead(op.left)
	case *minus:
		return lead(op.left)
	case *shield:
		return lead(op.input)
	case *extend:
		return lead(op.input)
	case *filter:
		return lead(op.input)
	case *join:
		return lead(op.inputs[0])
	default:
		return op
	}
}

// maxOrderedLimit is the greatest limit for which an einsum is made to go in order.
const maxOrderedLimit = 100_000

// prepare returns this run's limit, and tells the sources whether to go in order.
func (r *ranking) prepare() uint64 {
	limit := uint64(unlimited)
	if r.limit != nil {
		limit = r.limit()
	}
	r.inOrder = len(r.sources) > 0 && limit <= maxOrderedLimit
	for _, source := range r.sources {
		if source.order = nil; r.inOrder {
			source.order = &r.keys[0]
		}
	}
	return limit
}

// relate returns the order of the row and a solution, given by its keys. If the first
// key puts the row later, so it does the rest of its run of ids, which is skipped.
func (r *ranking) relate(other []store.ID) int {
	r.m.tick()
	for i, key := range r.keys {
		id := r.m.row[key.Slot]
		relation := r.collation.compare(id, other[i])
		if key.Descending {
			relation = -relation
		}
		if relation > 0 && i == 0 && r.inOrder {
			r.skipRun(id)
		}
		if relation != 0 {
			return relation
		}
	}
	return 0
}

func (r *ranking) skipRun(id store.ID) {
	if source := r.source(); source != nil {
		if run, ok := r.m.layout.Ordered(id); ok {
			source.skip(run)
		}
	}
}

// firsts drops the solutions that sort after an earlier one.
type firsts struct {
	ranking
	best []store.ID
}

func (f *firsts) open() {
	f.prepare()
	f.best = f.best[:0]
	f.input.open()
}

func (f *firsts) next() uint64 {
	for {
		count := f.input.next()
		if count == 0 || len(f.best) == 0 || f.relate(f.best) <= 0 {
			f.best = f.best[:0]
			for _, key := range f.keys {
				f.best = append(f.best, f.m.row[key.Slot])
			}
			return count
		}
	}
}

// order sorts its input, stably. Under a limit it turns away the solutions that do
// not beat the sort's cutoff.
type order struct {
	ranking
	outlet
	emitter
	// The first columns of the feed are the keys.
	feed *feed
	sort *operator.Sort
	// top is this pass's limit, and gathered the rows given to the sort.
	top, gathered uint64
	cutoff        []store.ID
}

func newOrder(r ranking, slots []plan.Slot) *order {
	o := &order{ranking: r, feed: newFeed(r.input, slots, 0)}
	keys := make([]operator.SortKey, len(r.keys))
	for i, key := range r.keys {
		keys[i] = operator.SortKey{Column: i, Desc: key.Descending, NullsFirst: !key.Descending}
	}
	o.feed.Read = o.read
	o.sort = r.m.shared.Sort(o.feed, keys, func() int64 {
		if o.top > math.MaxInt64 {
			return -1
		}
		return int64(o.top) // each row is at least one solution
	})
	o.outlet = r.m.newOutlet(o.sort)
	return o
}

func (o *order) open() {
	o.top, o.gathered = o.prepare(), 0
	if o.start(o.m, o.feed.slots); o.top > 0 {
		o.begin()
	}
}

func (o *order) read() *column.Batch {
	f, rows := o.feed, o.m.shared.BatchRows
	f.Clear()
	cutoff := o.sort.Cutoff()
	if o.top < uint64(rows) || cutoff == nil && o.gathered <= o.top && o.top-o.gathered < uint64(rows) {
		// The sort can tighten its cutoff only between batches.
		rows = min(rows, max(int(o.top-min(o.gathered, o.top))+1, leastBetweenCuts*column.Bit(cutoff != nil)))
	}
	switch {
	case f.ended:
	case cutoff == nil:
		f.ended = !f.pull(o.m, o.input, rows)
	default:
		o.cutoff = o.cutoff[:0]
		for _, v := range cutoff.Columns[:len(o.keys)] {
			o.cutoff = append(o.cutoff, store.ID(v.Words[0]))
		}
		o.pullContenders(rows)
	}
	o.gathered = checked.Plus(o.gathered, uint64(f.Len))
	for _, v := range f.Columns[:len(o.keys)] {
		v.Form, v.Dict = column.Coded, o.collation
		v.NullWhereZero()
	}
	return f.result()
}

// leastBetweenCuts keeps a small limit from sorting after every row.
const leastBetweenCuts = 32

func (o *order) pullContenders(rows int) {
	for f := o.feed; f.Len < rows; {
		count := o.input.next()
		if f.ended = count == 0; f.ended {
			return
		}
		if o.relate(o.cutoff) < 0 {
			f.add(o.m, count)
		}
	}
}

func (o *order) next() uint64 {
	if o.top == 0 || !o.advance() {
		o.collation.release()
		return o.finish(o.m, o.feed.slots)
	}
	o.emit(o.m, o.feed.slots, o.batch, o.at)
	return o.word(o.feed.countColumn())
}
