package function

import (
	"cmp"
	"math"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// spread is one of the four kinds of variance and standard deviation.
type spread struct {
	lost int64 // degrees of freedom: 1 for a sample
	root bool
}

func init() {
	for i, name := range []string{"var_pop", "stddev_pop", "var_samp", "stddev_samp", "variance", "stddev"} {
		s := spread{lost: int64(min(i/2, 1)), root: i%2 == 1}
		defineAggregate(each(name+"(T) float8", "float4 float8"), func() Accumulator { return &moments{finish: s.ofFloats} })
		defineAggregate(each(name+"(T) numeric", "int2 int4 int8"), func() Accumulator { return &exactMoments{spread: s, integers: true} })
		defineAggregate(name+"(numeric) numeric", func() Accumulator { return &exactMoments{spread: s} })
	}
	regression := func(name string, finish func(m *moments) (float64, bool)) {
		defineAggregate(name+"(float8, float8) float8", func() Accumulator { return &moments{finish: finish} })
	}
	regression("regr_sxx", func(m *moments) (float64, bool) { return m.xx, true })
	regression("regr_syy", func(m *moments) (float64, bool) { return m.yy, true })
	regression("regr_sxy", func(m *moments) (float64, bool) { return m.xy, true })
	regression("regr_avgx", func(m *moments) (float64, bool) { return m.x / m.n, true })
	regression("regr_avgy", func(m *moments) (float64, bool) { return m.y / m.n, true })
	regression("covar_pop", func(m *moments) (float64, bool) { return m.xy / m.n, true })
	regression("covar_samp", func(m *moments) (float64, bool) { return m.xy / (m.n - 1), m.n > 1 })
	regression("corr", func(m *moments) (float64, bool) { return m.xy / math.Sqrt(m.xx*m.yy), m.xx != 0 && m.yy != 0 })
	regression("regr_slope", func(m *moments) (float64, bool) { return m.xy / m.xx, m.xx != 0 })
	regression("regr_intercept", func(m *moments) (float64, bool) { return (m.y - m.x*m.xy/m.xx) / m.n, m.xx != 0 })
	regression("regr_r2", func(m *moments) (float64, bool) {
		if m.yy == 0 {
			return 1, m.xx != 0
		}
		return m.xy * m.xy / (m.xx * m.yy), m.xx != 0
	})
	defineOrderedSets()
}

// moments keeps sums, and sums of products of deviations from the mean, by
// the method of Youngs and Cramer (1971), which avoids cancellation. With one
// argument, only x counts.
type moments struct {
	n, x, y, xx, yy, xy float64
	finish              func(*moments) (result float64, defined bool)
}

func (m *moments) Add(_ *Env, a []value.Value) error {
	y, x := a[0].Float(), a[len(a)-1].Float()
	wasFinite := !infinite(m.x, m.y) && !infinite(x, y)
	m.n, m.x, m.y = m.n+1, m.x+x, m.y+y
	// The conversions keep multiplications from being fused with additions.
	dx, dy, scale := float64(x*m.n)-m.x, float64(y*m.n)-m.y, 0.0
	if m.n > 1 {
		scale = 1 / (m.n * (m.n - 1))
	}
	if len(a) == 1 && m.n > 1 { // PostgreSQL divides here, which rounds differently
		m.xx += dx * dx / (m.n * (m.n - 1))
	} else {
		m.xx, m.yy, m.xy = m.xx+float64(dx*dx*scale), m.yy+float64(dy*dy*scale), m.xy+float64(dx*dy*scale)
	}
	if wasFinite && (infinite(m.x, m.y) || infinite(m.xx, m.yy)) {
		return sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	}
	return nil
}

func (m *moments) Result(*Env) (value.Value, error) {
	if f, defined := m.finish(m); defined && m.n > 0 {
		return value.NewFloat(f), nil
	}
	return value.Null, nil
}

func (s spread) ofFloats(m *moments) (float64, bool) {
	variance := m.xx / (m.n - float64(s.lost))
	if s.root {
		variance = math.Sqrt(variance)
	}
	return variance, m.n > float64(s.lost)
}

type exactMoments struct {
	spread
	integers     bool
	count        int64
	sum, squares numeric.Number
}

func (m *exactMoments) Add(env *Env, a []value.Value) error {
	x := a[0].Numeric()
	if m.integers {
		x = numeric.FromInt(a[0].Int())
	}
	var c calculation
	m.count, m.sum, m.squares = m.count+1, c.do(m.sum.Add(x)), c.do(m.squares.Add(c.do(x.Mul(x))))
	return cmp.Or(c.err, env.interruption(value.NewNumeric(m.squares)))
}

func (m *exactMoments) Result(*Env) (value.Value, error) {
	if m.count <= m.lost {
		return value.Null, nil
	}
	var c calculation
	n := numeric.FromInt(m.count)
	variance := c.do(c.do(n.Mul(m.squares)).Sub(c.do(m.sum.Mul(m.sum))))
	if variance.IsZero() {
		return boxed(numeric.Number{}, c.err)
	}
	variance = c.do(variance.Div(c.do(n.Mul(numeric.FromInt(m.count - m.lost)))))
	if m.root {
		variance = variance.SqrtTo(variance.Scale())
	}
	return boxed(variance, c.err)
}

// orderedSet computes its result from all the values, which come sorted.
type orderedSet struct {
	collector
	direct value.Value
	finish func(direct value.Value, sorted []value.Value) (value.Value, error)
}

func (o *orderedSet) Add(env *Env, a []value.Value) error {
	o.direct = a[0]
	return o.collector.Add(env, a)
}

func (o *orderedSet) Result(*Env) (value.Value, error) {
	if o.values == nil {
		return value.Null, nil
	}
	return o.finish(o.direct, o.values)
}

func defineOrderedSets() {
	define := func(signature string, finish func(value.Value, []value.Value) (value.Value, error)) {
		add(signature, func(f *Func) {
			f.Kind, f.NewAccumulator = OrderedSet, func() Accumulator { return &orderedSet{finish: finish} }
		})
	}
	percentile := func(name, t, array string, at func(fraction float64, sorted []value.Value) (value.Value, error)) {
		one := func(fraction value.Value, sorted []value.Value) (value.Value, error) {
			if f := fraction.Float(); f >= 0 && f <= 1 {
				return at(f, sorted)
			}
			return value.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", fraction.Float())
		}
		define(name+"(float8, "+t+") "+t, one)
		define(name+"(float8[], "+t+") "+array, func(fractions value.Value, sorted []value.Value) (value.Value, error) {
			return value.MapArray(fractions, func(fraction value.Value) (value.Value, error) { return one(fraction, sorted) })
		})
	}
	continuous := func(t string, between func(low, high value.Value, part float64) (value.Value, error)) {
		percentile("percentile_cont", t, t+"[]", func(fraction float64, sorted []value.Value) (value.Value, error) {
			i, part := math.Modf(fraction * float64(len(sorted)-1))
			if part == 0 {
				return sorted[int(i)], nil
			}
			return between(sorted[int(i)], sorted[int(i)+1], part)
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
	percentile("percentile_disc", "anyelement", "anyarray", func(fraction float64, sorted []value.Value) (value.Value, error) {
		return sorted[max(int(math.Ceil(fraction*float64(len(sorted))))-1, 0)], nil
	})
	define("mode(anyelement) anyelement", func(_ value.Value, sorted []value.Value) (value.Value, error) {
		best, most, start := sorted[0], 0, 0
		for i, v := range sorted {
			if !value.Equal(v, sorted[start]) {
				start = i
			}
			if i-start > most {
				best, most = sorted[start], i-start
			}
		}
		return best, nil
	})
}
