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
