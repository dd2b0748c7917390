// Package precise has elementary functions whose results are correctly
// rounded in all but the rarest cases, as the C library's are. Package math
// is often off in the last place, which shows when all digits are printed:
// its Log10(1000) is not 3.
//
// The functions work with twice the precision of a float64, and leave
// special and extreme arguments to package math.
package precise

import "math"

// wide is the sum of a float and a much smaller correction.
type wide struct{ hi, lo float64 }

var (
	ln2    = wide{math.Ln2, 2.3190468138462996e-17}
	log10e = wide{math.Log10E, 1.098319650216765e-17}
	halfPi = wide{math.Pi / 2, 6.123233995736766e-17}
	one    = wide{hi: 1}
)

// halfPiRest continues halfPi.
const halfPiRest = -1.4973849048591698e-33

func sum(a, b float64) wide {
	s := a + b
	part := s - a
	return wide{s, (a - (s - part)) + (b - part)}
}

func (x wide) add(y wide) wide {
	s := sum(x.hi, y.hi)
	return sum(s.hi, s.lo+(x.lo+y.lo))
}

func (x wide) neg() wide { return wide{-x.hi, -x.lo} }

func (x wide) mul(y wide) wide {
	p := float64(x.hi * y.hi)
	return sum(p, math.FMA(x.hi, y.hi, -p)+(x.hi*y.lo+x.lo*y.hi))
}

func (x wide) times(f float64) wide { return x.mul(wide{hi: f}) }

func (x wide) div(y wide) wide {
	q := x.hi / y.hi
	return sum(q, x.add(y.times(-q)).hi/y.hi)
}

// inverseFactorials are the coefficients of the Taylor series.
var inverseFactorials = func() (c [24]wide) {
	c[0] = one
	for n := 1; n < len(c); n++ {
		c[n] = c[n-1].div(wide{hi: float64(n)})
	}
	return c
}()

// series sums x^i/(first + i×step)! up to the factorial of last.
func series(x wide, first, step, last int) wide {
	s := inverseFactorials[last]
	for n := last - step; n >= first; n -= step {
		s = s.mul(x).add(inverseFactorials[n])
	}
	return s
}

// exp returns e^x as a fraction near 1 and a power of two.
func exp(x wide) (wide, int) {
	k := math.Round(x.hi / math.Ln2)
	return series(x.add(ln2.times(-k)), 0, 1, 18), int(k)
}

// log takes one Newton step from package math's estimate.
func log(x float64) wide {
	guess := math.Log(x)
	e, k := exp(wide{hi: -guess})
	return wide{hi: guess}.add(e.times(math.Ldexp(x, k)).add(one.neg()))
}

func ordinary(x float64) bool { return math.Abs(x) > 1e-300 && math.Abs(x) < 1e300 }

// Exp returns e^x.
func Exp(x float64) float64 {
	if inRange := math.Abs(x) < 750; !inRange {
		return math.Exp(x)
	}
	e, k := exp(wide{hi: x})
	return math.Ldexp(e.hi, k)
}

// Log returns the natural logarithm of a positive number.
func Log(x float64) float64 {
	if !ordinary(x) {
		return math.Log(x)
	}
	return log(x).hi
}

// Log10 returns the decimal logarithm of a positive number.
func Log10(x float64) float64 {
	if !ordinary(x) {
		return math.Log10(x)
	}
	return log(x).mul(log10e).hi
}

// Pow returns x^y.
func Pow(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	rough := math.Pow(x, y)
	if !ordinary(rough) || !ordinary(x) || !ordinary(y) {
		return rough
	}
	e, k := exp(log(math.Abs(x)).times(y))
	return math.Copysign(math.Ldexp(e.hi, k), rough)
}

// sinCosOf takes an angle as whole quarter turns and the rest.
func sinCosOf(quarters float64, rest wide) (sin, cos wide) {
	square := rest.mul(rest).neg()
	sin, cos = series(square, 1, 2, 23).mul(rest), series(square, 0, 2, 22)
	for range int64(quarters) & 3 {
		sin, cos = cos, sin.neg()
	}
	return sin, cos
}

func sinCos(x float64) (sin, cos wide) {
	if !ordinary(x) || math.Abs(x) > 1e14 {
		sin.hi, cos.hi = math.Sincos(x)
		return sin, cos
	}
	k := math.Round(x / halfPi.hi)
	rest := wide{hi: x}
	for _, part := range [...]float64{halfPi.hi, halfPi.lo, halfPiRest} {
		rest = rest.add(wide{hi: part}.times(-k))
	}
	return sinCosOf(k, rest)
}

func sinCosDegrees(x float64) (sin, cos wide) {
	x = math.Mod(x, 360)
	k := math.Round(x / 90)
	return sinCosOf(k, halfPi.times(x-90*k).div(wide{hi: 90}))
}

// Sin returns the sine.
func Sin(x float64) float64 {
	sin, _ := sinCos(x)
	return sin.hi
}

// Cos returns the cosine.
func Cos(x float64) float64 {
	_, cos := sinCos(x)
	return cos.hi
}

// Tan returns the tangent.
func Tan(x float64) float64 {
	sin, cos := sinCos(x)
	return sin.div(cos).hi
}

// SinDegrees returns the sine of an angle in degrees, never -0.
func SinDegrees(x float64) float64 {
	sin, _ := sinCosDegrees(x)
	return sin.hi + 0
}

// CosDegrees returns the cosine of an angle in degrees, never -0.
func CosDegrees(x float64) float64 {
	_, cos := sinCosDegrees(x)
	return cos.hi + 0
}

// angle corrects an estimate of the angle of a point by its small tangent.
func angle(y, x wide) float64 {
	guess := math.Atan2(y.hi, x.hi)
	if !ordinary(y.hi) || !ordinary(x.hi) {
		return guess
	}
	sin, cos := sinCos(guess)
	return guess + y.mul(cos).add(x.mul(sin).neg()).hi/(x.hi*cos.hi+y.hi*sin.hi)
}

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x float64) float64 { return angle(wide{hi: y}, wide{hi: x}) }

// otherSide returns the square root of 1 - x².
func otherSide(x float64) wide {
	square := sum(1, -x).mul(sum(1, x))
	root := math.Sqrt(square.hi)
	if root == 0 {
		return wide{}
	}
	return sum(root, square.add(wide{hi: root}.times(-root)).hi/(2*root))
}

// Asin returns the arcsine.
func Asin(x float64) float64 { return angle(wide{hi: x}, otherSide(x)) }

// Acos returns the arccosine.
func Acos(x float64) float64 { return angle(otherSide(x), wide{hi: x}) }
