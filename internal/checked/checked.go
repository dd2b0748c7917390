// Package checked is 64-bit integer arithmetic that does not wrap around.
package checked

import (
	"math"
	"math/bits"
)

// Magnitude returns the absolute value, which for math.MinInt64 needs 64 bits.
func Magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

// Mul returns a × b, and whether that fits.
func Mul(a, b int64) (int64, bool) {
	high, low := bits.Mul64(Magnitude(a), Magnitude(b))
	return a * b, high == 0 && (low <= math.MaxInt64 || low == -math.MinInt64 && (a < 0) != (b < 0))
}

// Saturated stands for every count that is too large. Counts saturate instead
// of failing, since a later factor of zero or a limit makes an overflow harmless.
const Saturated = math.MaxUint64

// Times returns the product of two counts, or Saturated.
func Times(a, b uint64) uint64 {
	if high, low := bits.Mul64(a, b); high == 0 {
		return low
	}
	return Saturated
}

// Plus returns the sum of two counts, or Saturated.
func Plus(a, b uint64) uint64 {
	if sum, carry := bits.Add64(a, b, 0); carry == 0 {
		return sum
	}
	return Saturated
}
