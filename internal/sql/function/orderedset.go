package function

import (
	"math"
	"sort"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// runs is a sorted list that holds equal values once.
type runs []equalValues

type equalValues struct {
	value value.Value
	// end is how many values there are up to the last of these.
	end int
}

func (r runs) count() int { return r[len(r)-1].end }

func (r runs) at(place int) value.Value {
	return r[sort.Search(len(r), func(i int) bool { return r[i].end > place })].value
}

// orderedSet computes its result from all the values, which come sorted.
type orderedSet struct {
	sorted runs
	direct value.Value
	finish func(direct value.Value, sorted runs) (value.Value, error)
}

func (o *orderedSet) Add(env *Env, a []value.Value) error {
	v, rows, before := a[len(a)-2], int(a[len(a)-1].Int()), 0
	if n := len(o.sorted); n > 0 {
		last := &o.sorted[n-1]
		if before = last.end; value.Equal(last.value, v) {
			last.end += rows
			return nil
		}
	}
	o.direct, o.sorted = a[0], append(o.sorted, equalValues{v, before + rows})
	return env.charge(v.Size() + 8)
}

func (o *orderedSet) Result(*Env) (value.Value, error) {
	if o.sorted == nil {
		return value.Null, nil
	}
	return o.finish(o.direct, o.sorted)
}

func init() {
	define := func(signature string, finish func(value.Value, runs) (value.Value, error)) {
		add(signature, func(f *Func) {
			f.Kind, f.NewAccumulator = OrderedSet, func() Accumulator { return &orderedSet{finish: finish} }
		})
	}
	percentile := func(name, t, array string, at func(fraction float64, sorted runs) (value.Value, error)) {
		one := func(fraction value.Value, sorted runs) (value.Value, error) {
			if f := fraction.Float(); f >= 0 && f <= 1 {
				return at(f, sorted)
			}
			return value.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", fraction.Float())
		}
		define(name+"(float8, "+t+") "+t, one)
		define(name+"(float8[], "+t+") "+array, func(fractions value.Value, sorted runs) (value.Value, error) {
			return value.MapArray(fractions, func(fraction value.Value) (value.Value, error) { return one(fraction, sorted) })
		})
	}
	continuous := func(t string, between func(low, high value.Value, part float64) (value.Value, error)) {
		percentile("percentile_cont", t, t+"[]", func(fraction float64, sorted runs) (value.Value, error) {
			i, part := math.Modf(fraction * float64(sorted.count()-1))
			if part == 0 {
				return sorted.at(int(i)), nil
			}
			return between(sorted.at(int(i)), sorted.at(int(i)+1), part)
		})
	}
	continuous("float8", func(low, high value.Value, part float64) (value.Value, error) {
		return value.NewFloat(low.Float() + float64(part*(high.Float()-low.Float()))), nil
	})
	continuous("interval", func(low, high value.Value, part float64) (value.Value, error) {
		gap, err := subtractIntervals(high.Interval(), low.Interval())
		if err == nil {
			gap, err = gap.Mul(part)
		}
		if err != nil {
			return value.Null, err
		}
		return boxed(gap.Add(low.Interval()))
	})
	percentile("percentile_disc", "anyelement", "anyarray", func(fraction float64, sorted runs) (value.Value, error) {
		return sorted.at(max(int(math.Ceil(fraction*float64(sorted.count())))-1, 0)), nil
	})
	define("mode(anyelement) anyelement", func(_ value.Value, sorted runs) (value.Value, error) {
		best, most, start := value.Null, 0, 0
		for _, r := range sorted {
			if r.end-start > most {
				best, most = r.value, r.end-start
			}
			start = r.end
		}
		return best, nil
	})
}
