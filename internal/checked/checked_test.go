package checked

import (
	"math"
	"math/big"
	"testing"
)

func TestAgreesWithBigIntegers(t *testing.T) {
	edges := []int64{0, 1, -1, 2, -2, 1 << 31, -1 << 32, 1 << 32, 1 << 62, math.MaxInt64, math.MinInt64}
	saturate := func(n *big.Int) uint64 {
		if n.IsUint64() {
			return n.Uint64()
		}
		return Saturated
	}
	for _, a := range edges {
		for _, b := range edges {
			want := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
			if got, fits := Mul(a, b); fits != want.IsInt64() || fits && got != want.Int64() {
				t.Errorf("Mul(%d, %d) = %d, %t", a, b, got, fits)
			}
			x, y := Magnitude(a), Magnitude(b)
			sum := new(big.Int).Add(new(big.Int).Abs(big.NewInt(a)), new(big.Int).Abs(big.NewInt(b)))
			if Times(x, y) != saturate(want.Abs(want)) || Plus(x, y) != saturate(sum) {
				t.Errorf("the counts %d and %d give %d and %d", x, y, Times(x, y), Plus(x, y))
			}
		}
	}
}
