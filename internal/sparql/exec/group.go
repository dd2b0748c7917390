package exec

import (
	"slices"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// group aggregates rows with their multiplicities. Its input is asked only for
// the variables that keys and aggregates read, so an einsum sums out the rest.
type group struct {
	emitter
	m          *Machine
	input      operator
	keys       plan.Set
	aggregates []*aggregate
	groups     idset.Table
	key        []store.ID
	at, seen   int
}

// aggregate is a set function with its state in each group.
type aggregate struct {
	plan.Aggregate
	of  algebra.Aggregate
	tag store.ID
	// argument is nil for COUNT(*).
	argument *computation
	// counts serves COUNT, and states the others.
	counts []uint64
	states []expr.Accumulator
	// distinct holds the pairs of group and value met so far.
	distinct idset.Table
	key      []store.ID
	extra    int
}

func (b *builder) group(n *plan.Group, d demand) operator {
	g := &group{m: b.m, keys: n.Keys}
	at := d.alone(n.Keys)
	at.anyCount = true
	for _, source := range n.Aggregates {
		if !d.need.Has(source.Slot) && !b.m.Plan.BottomUp && len(n.Keys) > 0 {
			continue
		}
		a := &aggregate{Aggregate: source, tag: b.tagFor(source.Slot, d)}
		a.of = algebra.Aggregate{Func: source.Func, Separator: source.Separator}
		if at.need = at.need.Union(source.Over); source.Expr != nil {
			a.argument, at.need = b.computation(source.Expr, internedTag), at.need.Union(source.Expr.Reads)
		}
		idempotent := a.Distinct || a.Func == algebra.Min || a.Func == algebra.Max || a.Func == algebra.Sample
		at.anyCount = at.anyCount && idempotent && !b.m.Plan.BottomUp
		g.aggregates = append(g.aggregates, a)
	}
	volatile := slices.ContainsFunc(g.aggregates, func(a *aggregate) bool { return a.Expr != nil && a.Expr.Volatile })
	g.input = b.each(volatile, at, func(d demand) operator { return b.build(n.Input, d) })
	return g
}

func (g *group) open() {
	m := g.m
	g.groups.Reset(len(g.keys))
	for _, a := range g.aggregates {
		a.reset()
	}
	g.key, g.at = g.key[:0], 0
	current := -1
	if len(g.keys) == 0 {
		current = g.find()
	}
	g.input.open()
	for n := g.input.next(); n > 0; n = g.input.next() {
		if current < 0 || !g.sameKey() {
			g.key = m.save(g.key[:0], g.keys)
			current = g.find()
		}
		for _, a := range g.aggregates {
			if a.add(m, current, n) {
				g.account()
			}
		}
	}
	g.start(m, g.keys)
}

// sameKey reports whether the row is in the same group as the one before.
func (g *group) sameKey() bool {
	for i, slot := range g.keys {
		if g.m.row[slot] != g.key[i] {
			return false
		}
	}
	return true
}

// find returns the number of the group of g.key.
func (g *group) find() int {
	number, fresh := g.groups.Add(g.key)
	if !fresh {
		return number
	}
	for _, a := range g.aggregates {
		if a.Func == algebra.Count {
			a.counts = append(a.counts, 0)
		} else {
			a.states = append(a.states, expr.Accumulator{})
		}
	}
	if number%256 == 0 {
		g.account()
	}
	return number
}

func (g *group) account() {
	size := g.groups.Bytes()
	for _, a := range g.aggregates {
		size += 8*cap(a.counts) + int(unsafe.Sizeof(expr.Accumulator{}))*cap(a.states) + a.distinct.Bytes() + a.extra
	}
	g.m.hold(&g.seen, size)
}

func (g *group) next() uint64 {
	m := g.m
	if g.at == g.groups.Len() {
		for _, a := range g.aggregates {
			m.row[a.Slot] = 0
		}
		return g.finish(m, g.keys)
	}
	g.emit(m, g.keys, g.groups.Row(g.at))
	for _, a := range g.aggregates {
		if a.Func == algebra.Count {
			m.row[a.Slot] = m.placeCount(a.counts[g.at], a.tag)
		} else {
			m.row[a.Slot] = m.place(a.states[g.at].Result(&m.eval, &a.of), a.tag)
		}
	}
	g.at++
	return 1
}

func (a *aggregate) reset() {
	clear(a.states)
	a.counts, a.states, a.extra = a.counts[:0], a.states[:0], 0
	if a.Distinct && a.argument == nil {
		a.distinct.Reset(1 + len(a.Over))
	} else if a.Distinct {
		a.distinct.Reset(2)
	}
}

// add takes in the row, n times, and reports whether that took more memory.
func (a *aggregate) add(m *Machine, group int, n uint64) (grown bool) {
	if a.Distinct {
		return a.addDistinct(m, group)
	}
	if a.Func != algebra.Count {
		if n == unlimited && a.Func != algebra.Min && a.Func != algebra.Max && a.Func != algebra.Sample {
			m.fail(ErrTooManySolutions)
		}
		return a.accumulate(m, group, a.argument.value(), n)
	}
	if a.argument == nil || a.argument.isBound() {
		a.counts[group] = plus(a.counts[group], n)
	}
	return false
}

func (a *aggregate) addDistinct(m *Machine, group int) (grown bool) {
	a.key = m.save(append(a.key[:0], store.ID(group)), a.Over)
	if a.argument != nil {
		a.key = append(a.key, a.argument.id())
	}
	if _, fresh := a.distinct.Add(a.key); !fresh {
		return false
	}
	switch {
	case a.Func != algebra.Count:
		a.accumulate(m, group, a.argument.decoder.value(m, a.key[1]), 1)
	case a.argument == nil || a.key[1] != 0:
		a.counts[group]++
	}
	return a.distinct.Len()%256 == 0
}

func (a *aggregate) accumulate(m *Machine, group int, v expr.Value, n uint64) (grown bool) {
	m.tick()
	bytes := a.states[group].Add(&m.eval, &a.of, v, n)
	a.extra += bytes
	return bytes > 0
}
