package exec

import (
	"math"
	"slices"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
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
	m     *Machine
	input operator
	// except, if set, has solutions to take out of the counts again.
	except     operator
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
	// sums takes the small integers of a SUM or AVG if addsIntegers is set, and
	// integers remembers the argument's value for each term.
	addsIntegers bool
	sums         []integerSum
	integers     memo[int64]
	// distinct holds the pairs of group and value met so far.
	distinct idset.Table
	key      []store.ID
	extra    int
}

func (b *builder) group(n *plan.Group, d demand) operator {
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
		a := &aggregate{Aggregate: source, tag: b.tagFor(source.Slot, d)}
		a.of = algebra.Aggregate{Func: source.Func, Separator: source.Separator}
		if at.need = at.need.Union(source.Over); source.Expr != nil {
			a.argument, at.need = b.computation(source.Expr, internedTag), at.need.Union(source.Expr.Reads)
		}
		a.addsIntegers = (a.Func == algebra.Sum || a.Func == algebra.Avg) && !a.Distinct && a.argument.hasOnly
		idempotent := a.Distinct || a.Func == algebra.Min || a.Func == algebra.Max || a.Func == algebra.Sample
		at.anyCount = at.anyCount && idempotent && !b.m.Plan.BottomUp
		g.aggregates = append(g.aggregates, a)
	}
	volatile := slices.ContainsFunc(g.aggregates, func(a *aggregate) bool { return a.Expr != nil && a.Expr.Volatile })
	g.input = b.each(volatile, at, func(d demand) operator { return b.build(n.Input, d) })
	if n.Except != nil {
		g.except = b.under("Less", n.Except, at)
	}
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
	if g.except != nil {
		g.subtract()
	}
	g.start(m, g.keys)
}

func (g *group) subtract() {
	if slices.Contains(g.aggregates[0].counts, unlimited) {
		g.m.fail(ErrTooManySolutions)
	}
	g.except.open()
	for n := g.except.next(); n > 0; n = g.except.next() {
		g.key = g.m.save(g.key[:0], g.keys)
		number := g.find()
		for _, a := range g.aggregates {
			a.counts[number] -= n
		}
	}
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
		if a.addsIntegers {
			a.sums = append(a.sums, integerSum{})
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
		size += 8*cap(a.counts) + 16*cap(a.sums) + int(unsafe.Sizeof(expr.Accumulator{}))*cap(a.states) + a.distinct.Bytes() + a.extra
	}
	g.m.hold(&g.seen, size)
}

func (g *group) next() uint64 {
	m := g.m
	for g.except != nil && len(g.keys) > 0 && g.at < g.groups.Len() && g.aggregates[0].counts[g.at] == 0 {
		g.at++
	}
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
			m.row[a.Slot] = m.place(a.result(m, g.at), a.tag)
		}
	}
	g.at++
	return 1
}

func (a *aggregate) reset() {
	clear(a.states)
	a.counts, a.states, a.sums, a.extra = a.counts[:0], a.states[:0], a.sums[:0], 0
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
	if a.addsIntegers && a.addInteger(m, group, n) {
		return false
	}
	if a.Func != algebra.Count {
		if n == unlimited && a.Func != algebra.Min && a.Func != algebra.Max && a.Func != algebra.Sample {
			m.fail(ErrTooManySolutions)
		}
		return a.accumulate(m, group, a.argument.value(), n)
	}
	if a.argument == nil || a.argument.isBound() {
		a.counts[group] = checked.Plus(a.counts[group], n)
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

// integerSum is the sum of count integers.
type integerSum struct {
	sum   int64
	count uint64
}

const notSmall = math.MinInt64

// addInteger adds the row with machine arithmetic, if nothing can overflow.
func (a *aggregate) addInteger(m *Machine, group int, n uint64) bool {
	id := m.row[a.argument.only]
	value, known := a.integers.find(m, id, m.run)
	if !known {
		*value = notSmall
		if v := a.argument.value(); v.Type() == expr.IntegerType {
			var text [24]byte
			if small, ok := xsd.ParseInt64(view(v.AppendText(text[:0]))); ok && small > -1<<40 && small < 1<<40 {
				*value = small
			}
		}
	}
	s := &a.sums[group]
	if *value == notSmall || n >= 1<<20 || s.sum >= 1<<62 || s.sum <= -1<<62 {
		return false
	}
	s.sum, s.count = s.sum+*value*int64(n), s.count+n
	return true
}

func (a *aggregate) result(m *Machine, group int) expr.Value {
	if a.addsIntegers && a.sums[group].count > 0 {
		s := a.sums[group]
		// The zeros make up the number of values, for AVG.
		if a.accumulate(m, group, expr.Int(s.sum), 1); s.count > 1 {
			a.accumulate(m, group, expr.Int(0), s.count-1)
		}
	}
	return a.states[group].Result(&m.eval, &a.of)
}
