package precise

import (
	"math/rand/v2"
	"testing"

	"github.com/cockroachdb/apd/v3"
)

func TestResultsAreCorrectlyRounded(t *testing.T) {
	exact, r := apd.BaseContext.WithPrecision(40), rand.New(rand.NewPCG(1, 2))
	for range 100 {
		x := float64(1+r.IntN(5000)) / 64 // exact in decimal too
		d, _ := new(apd.Decimal).SetFloat64(x)
		check := func(name string, got float64, compute func(result, x *apd.Decimal) (apd.Condition, error)) {
			var result apd.Decimal
			if _, err := compute(&result, d); err != nil {
				t.Fatal(err)
			}
			if want, _ := result.Float64(); got != want {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
		check("Exp", Exp(x), exact.Exp)
		check("Log", Log(x), exact.Ln)
		check("Log10", Log10(x), exact.Log10)
		check("Pow", Pow(x, 7.25), func(result, x *apd.Decimal) (apd.Condition, error) { return exact.Pow(result, x, apd.New(725, -2)) })
	}
}
