package exec

import (
	"math"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// aggregate is a set function with its state in each group, as an operator.Accumulator.
// Its result is a count, or the key of a term.
//
// With DISTINCT it is given the argument's ids. Otherwise it is given the variables
// that the argument reads, the multiplicities and, if subtracts is set, whether each
// row is to be taken out of the count.
type aggregate struct {
	plan.Aggregate
	m   *Machine
	of  algebra.Aggregate
	tag store.ID
	// argument is nil for COUNT(*).
	argument  *computation
	reads     plan.Set
	subtracts bool
	// counts serves COUNT, and states the others. If ranked is set, for the MIN or MAX of
	// a variable, counts has the best of the ids that are in order, and saves decoding the rest.
	ranked bool
	counts []uint64
	states []expr.Accumulator
	// sums takes the small integers of a SUM or AVG if addsIntegers is set, and
	// integers remembers the argument's value for each term.
	addsIntegers bool
	sums         []integerSum
	integers     memo[int64]
	// extra is what the states have grown by, and unreported the part of it that no
	// aggregation has charged yet.
	extra, unreported int

	saved   []store.ID
	results chunks
}

func (b *builder) aggregate(source plan.Aggregate, tag store.ID) *aggregate {
	a := &aggregate{Aggregate: source, m: b.m, tag: tag, reads: source.Over}
	a.of = algebra.Aggregate{Func: source.Func, Separator: source.Separator}
	if source.Expr != nil {
		a.argument, a.reads = b.computation(source.Expr, internedTag), source.Expr.Reads
	}
	a.addsIntegers = (a.Func == algebra.Sum || a.Func == algebra.Avg) && !a.Distinct && a.argument.hasOnly
	a.ranked = (a.Func == algebra.Min || a.Func == algebra.Max) && a.argument.plain
	b.m.shared.OnStop(a.reset)
	return a
}

// begin returns the accumulator. There is one at a time, since the feed cannot be divided.
func (a *aggregate) begin(*operator.Worker) operator.Accumulator {
	a.reset()
	return a
}

func (a *aggregate) reset() {
	if a.Bytes() > int64(a.m.shared.Retain) {
		a.counts, a.states, a.sums = nil, nil, nil
	}
	clear(a.states)
	a.m.held, a.unreported = a.m.held-int64(a.unreported), 0
	a.counts, a.states, a.sums, a.extra = a.counts[:0], a.states[:0], a.sums[:0], 0
}

func (a *aggregate) Grow(groups int) {
	if a.Func == algebra.Count || a.ranked {
		a.counts = column.Extend(a.counts, groups)
	}
	if a.Func != algebra.Count {
		a.states = column.Extend(a.states, groups)
	}
	if a.addsIntegers {
		a.sums = column.Extend(a.sums, groups)
	}
}

func (a *aggregate) Bytes() int64 {
	return int64(8*len(a.counts) + 16*len(a.sums) + int(unsafe.Sizeof(expr.Accumulator{}))*len(a.states) + a.extra)
}

func (a *aggregate) Add(groups []int32, args []*column.Vector) {
	switch {
	case a.Distinct:
		a.addDistinct(groups, args)
	case a.argument == nil:
		a.addCounts(groups, args)
	default:
		a.addValues(groups, args)
	}
	a.m.hold(&a.unreported, 0)
}

func (a *aggregate) addDistinct(groups []int32, args []*column.Vector) {
	for i, group := range groups {
		switch {
		case a.Func != algebra.Count:
			a.accumulate(group, a.argument.decoder.value(a.m, store.ID(args[0].Words[i])), 1)
		case a.argument == nil || args[0].Words[i] != 0:
			a.counts[group]++
		}
	}
}

func (a *aggregate) addCounts(groups []int32, args []*column.Vector) {
	for i, group := range groups {
		if n := uint64(args[0].Words[i]); a.subtracts && args[1].Words[i] != 0 {
			a.subtract(group, n)
		} else {
			a.counts[group] = checked.Plus(a.counts[group], n)
		}
	}
}

func (a *aggregate) subtract(group int32, n uint64) {
	if a.counts[group] == unlimited {
		a.m.fail(ErrTooManySolutions)
	}
	a.counts[group] -= n
}

// addValues evaluates the argument with each row's variables lent to the machine's row.
func (a *aggregate) addValues(groups []int32, args []*column.Vector) {
	m, counts := a.m, args[len(a.reads)].Words
	a.saved = m.save(a.saved[:0], a.reads)
	for i, group := range groups {
		for c, slot := range a.reads {
			m.row[slot] = store.ID(args[c].Words[i])
		}
		a.addRow(group, uint64(counts[i]))
	}
	m.restore(a.saved, a.reads)
}

// addRow takes in the machine's row, n times.
func (a *aggregate) addRow(group int32, n uint64) {
	switch {
	case a.Func == algebra.Count:
		if a.argument == nil || a.argument.isBound() {
			a.counts[group] = checked.Plus(a.counts[group], n)
		}
	case a.addsIntegers && a.addInteger(group, n):
	case a.ranked && a.isOutranked(group):
	case n == unlimited && a.Func != algebra.Min && a.Func != algebra.Max && a.Func != algebra.Sample:
		a.m.fail(ErrTooManySolutions)
	default:
		a.accumulate(group, a.argument.value(), n)
	}
}

func (a *aggregate) isOutranked(group int32) bool {
	id, best := a.m.row[a.argument.source], store.ID(a.counts[group])
	if id == 0 || id > a.m.strings.High {
		return false
	}
	if best != 0 && (id == best || id > best == (a.Func == algebra.Min)) {
		return true
	}
	a.counts[group] = uint64(id)
	return false
}

func (a *aggregate) accumulate(group int32, v expr.Value, n uint64) {
	m := a.m
	m.tick()
	if grown := a.states[group].Add(&m.eval, &a.of, v, n); grown > 0 {
		a.extra += grown
		m.hold(&a.unreported, a.unreported+grown)
	}
}

// integerSum is the sum of count integers.
type integerSum struct {
	sum   int64
	count uint64
}

const notSmall = math.MinInt64

// addInteger adds the row with machine arithmetic, if nothing can overflow.
func (a *aggregate) addInteger(group int32, n uint64) bool {
	m := a.m
	integer, known := a.integers.find(m, m.row[a.argument.only], m.run)
	if !known {
		*integer = notSmall
		if v := a.argument.value(); v.Type() == expr.IntegerType {
			var text [24]byte
			if small, ok := xsd.ParseInt64(view(v.AppendText(text[:0]))); ok && small > -1<<40 && small < 1<<40 {
				*integer = small
			}
		}
	}
	s := &a.sums[group]
	if *integer == notSmall || n >= 1<<20 || s.sum >= 1<<62 || s.sum <= -1<<62 {
		return false
	}
	s.sum, s.count = s.sum+*integer*int64(n), s.count+n
	return true
}

func (a *aggregate) Result(dst *column.Vector, from, to int) {
	if a.Func == algebra.Count {
		for i := range dst.Reset(column.Int, to-from) {
			dst.Words[i] = int64(a.counts[from+i])
		}
		return
	}
	m := a.m
	for i := range dst.ResetBoxed(to - from) {
		dst.Values[i] = value.Null
		if v := a.result(int32(from + i)); !v.IsZero() {
			m.key = rdf.AppendKey(m.key[:0], v.Term())
			dst.Values[i] = value.NewText(a.results.keep(m.key))
		}
	}
}

func (a *aggregate) result(group int32) expr.Value {
	if a.addsIntegers && a.sums[group].count > 0 {
		s := a.sums[group]
		// The zeros make up the number of values, for AVG.
		if a.accumulate(group, expr.Int(s.sum), 1); s.count > 1 {
			a.accumulate(group, expr.Int(0), s.count-1)
		}
	}
	return a.states[group].Result(&a.m.eval, &a.of)
}
