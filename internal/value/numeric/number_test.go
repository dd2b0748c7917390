package numeric

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

// numbers lie on both sides of the limit of the small representation.
var numbers = rapid.Custom(func(t *rapid.T) Number {
	n := big.NewInt(rapid.Int64().Draw(t, "coefficient"))
	return FromBig(n.Lsh(n, rapid.SampledFrom([]uint{0, 0, 1, 40}).Draw(t, "shift")), rapid.IntRange(0, 22).Draw(t, "scale"))
})

func rational(x Number) *big.Rat {
	r, _ := new(big.Rat).SetString(x.String())
	return r
}

func TestArithmeticAgreesWithRationals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := numbers.Draw(t, "x"), numbers.Draw(t, "y")
		a, b := rational(x), rational(y)
		// FloatString rounds half away from zero, as numeric does.
		check := func(name string, got Number, want *big.Rat, scale int) {
			if rounded, _ := new(big.Rat).SetString(want.FloatString(scale)); got.Scale() != scale || rational(got).Cmp(rounded) != 0 {
				t.Fatalf("%s of %s and %s is %s, want %s", name, x, y, got, want.FloatString(scale))
			}
		}
		difference, _ := x.Sub(y)
		check("difference", difference, new(big.Rat).Sub(a, b), max(x.Scale(), y.Scale()))
		product, _ := x.Mul(y)
		check("product", product, new(big.Rat).Mul(a, b), x.Scale()+y.Scale())
		check("rounding", x.Round(y.Scale()), a, y.Scale())
		if ratio, err := x.Div(y); err == nil {
			check("ratio", ratio, new(big.Rat).Quo(a, b), ratio.Scale())
		}
		read, _ := ParseBinary(x.AppendBinary(nil))
		check("binary", read, a, x.Scale())
		if f, _ := a.Float64(); x.Cmp(y) != a.Cmp(b) || x.Float() != f {
			t.Fatalf("%s compares with %s as %d, and is the float %g", x, y, x.Cmp(y), x.Float())
		}
	})
}
