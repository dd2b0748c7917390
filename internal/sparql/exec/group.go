package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
)

// group aggregates rows with their multiplicities. Its input is asked only for
// the variables that keys and aggregates read, so an einsum sums out the rest.
type group struct {
	outlet
	emitter
	m     *Machine
	input iterator
	// except, if set, has solutions to take out of the counts again. They follow the
	// input's in the feed, once subtracting is set.
	except      iterator
	subtracting bool
	keys        plan.Set
	aggregates  []*aggregate
	// computed are the DISTINCT arguments that the feed works out, in its further columns.
	computed []*computation
	feed     *feed
}

func (b *builder) group(n *plan.Group, d demand) iterator {
	g := &group{m: b.m, keys: n.Keys}
	at := d.alone(n.Keys)
	at.anyCount = true
	if d.repeated {
		at = at.after(d.outer.Intersect(n.Keys))
	}
	for _, source := range n.Aggregates {
		if !d.need.Has(source.Slot) && !b.m.Plan.BottomUp && len(n.Keys) > 0 && n.Except == nil {
			continue
		}
		a := b.aggregate(source, b.tagFor(source.Slot, d))
		if at.need = at.need.Union(source.Over); source.Expr != nil {
			at.need = at.need.Union(source.Expr.Reads)
		}
		idempotent := a.Distinct || a.Func == algebra.Min || a.Func == algebra.Max || a.Func == algebra.Sample
		at.anyCount = at.anyCount && idempotent && !b.m.Plan.BottomUp
		g.aggregates = append(g.aggregates, a)
	}
	volatile := slices.ContainsFunc(g.aggregates, func(a *aggregate) bool { return a.Expr != nil && a.Expr.Volatile })
	g.input = b.each(volatile, at, func(d demand) iterator { return b.build(n.Input, d) })
	if n.Except != nil {
		g.except = b.under("Less", n.Except, at)
	}
	if len(n.Keys) == 0 && !slices.ContainsFunc(g.aggregates, func(a *aggregate) bool { return a.Distinct }) {
		return &total{m: b.m, input: g.input, except: g.except, aggregates: g.aggregates}
	}
	g.connect(slices.Concat(n.Keys, at.need.Without(n.Keys)))
	return g
}

// connect sets up the aggregation over a feed of some variables, the keys first.
func (g *group) connect(slots []plan.Slot) {
	counts := len(slots)
	spec := operator.Aggregation{Keys: operator.Columns(len(g.keys))}
	for _, a := range g.aggregates {
		call := operator.Call{New: a.begin, Filter: operator.None, Distinct: a.Distinct}
		read := a.reads
		if a.Distinct && a.Expr != nil {
			g.computed, read = append(g.computed, a.argument), nil
			call.Args = []int{counts + len(g.computed)}
		}
		for _, slot := range read {
			call.Args = append(call.Args, slices.Index(slots, slot))
		}
		if !a.Distinct {
			call.Args = append(call.Args, counts)
		}
		if a.subtracts = g.except != nil; a.subtracts {
			call.Args = append(call.Args, counts+1)
		}
		spec.Calls = append(spec.Calls, call)
	}
	g.feed = newFeed(g.input, slots, len(g.computed)+column.Bit(g.except != nil))
	g.feed.Read = g.read
	g.outlet = g.m.newOutlet(g.m.shared.Aggregate(g.feed, spec))
}

func (g *group) read() *column.Batch {
	m, f := g.m, g.feed
	f.Clear()
	if len(g.computed) > 0 {
		g.compute()
		return f.result()
	}
	if !f.ended && !g.subtracting {
		f.ended = !f.pull(m, g.input, m.shared.BatchRows)
	}
	if g.except == nil {
		return f.result()
	}
	if f.Len == 0 && !g.subtracting {
		g.subtracting, f.ended = true, false
		g.except.open()
	}
	if !f.ended && g.subtracting {
		f.ended = !f.pull(m, g.except, m.shared.BatchRows)
	}
	for range f.Len {
		f.put(f.countColumn()+1, int64(column.Bit(g.subtracting)))
	}
	return f.result()
}

func (g *group) compute() {
	for f := g.feed; !f.ended && f.Len < g.m.shared.BatchRows; {
		count := g.input.next()
		if f.ended = count == 0; f.ended {
			return
		}
		f.add(g.m, count)
		for i, argument := range g.computed {
			f.put(f.countColumn()+1+i, int64(argument.id()))
		}
	}
}

func (g *group) open() {
	g.subtracting = false
	g.begin()
	g.start(g.m, g.keys)
}

func (g *group) next() uint64 {
	m, first := g.m, len(g.keys)
	for g.advance() {
		if g.except != nil && g.word(first) == 0 {
			continue
		}
		g.emit(m, g.keys, g.batch, g.at)
		for i, a := range g.aggregates {
			if a.Func == algebra.Count {
				m.row[a.Slot] = m.placeCount(g.word(first+i), a.tag)
			} else {
				m.row[a.Slot] = m.placeKey(g.batch.Columns[first+i].Value(g.at).Text(), a.tag)
			}
		}
		return 1
	}
	for _, a := range g.aggregates {
		m.row[a.Slot] = 0
	}
	return g.finish(m, g.keys)
}

// total aggregates all solutions as they come. With one group and no DISTINCT, there
// is nothing to gather.
type total struct {
	m             *Machine
	input, except iterator
	aggregates    []*aggregate
	given         bool
}

func (t *total) open() {
	for _, a := range t.aggregates {
		a.reset()
		a.Grow(1)
	}
	t.input.open()
	for n := t.input.next(); n > 0; n = t.input.next() {
		for _, a := range t.aggregates {
			a.addRow(0, n)
		}
	}
	if t.given = false; t.except == nil {
		return
	}
	t.except.open()
	for n := t.except.next(); n > 0; n = t.except.next() {
		for _, a := range t.aggregates {
			a.subtract(0, n)
		}
	}
}

func (t *total) next() uint64 {
	m := t.m
	for _, a := range t.aggregates {
		switch {
		case t.given:
			m.row[a.Slot] = 0
		case a.Func == algebra.Count:
			m.row[a.Slot] = m.placeCount(a.counts[0], a.tag)
		default:
			m.row[a.Slot] = m.place(a.result(0), a.tag)
		}
	}
	t.given = !t.given
	return uint64(column.Bit(t.given))
}
