package numeric

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/checked"
)

// wide is a magnitude of 128 bits. A quotient has at least 16 decimals, so most
// averages outgrow an int64, and few outgrow this.
type wide struct{ high, low uint64 }

// wideAt returns the coefficient's magnitude at a scale of at least x's, if it fits.
func (x Number) wideAt(scale int32) (wide, bool) {
	w := wide{low: checked.Magnitude(x.small)}
	if x.large != nil {
		words := x.large.Bits()
		if bits.UintSize < 64 || len(words) > 2 {
			return w, false
		}
		if w.low = uint64(words[0]); len(words) == 2 {
			w.high = uint64(words[1])
		}
	}
	for shift := int(scale - x.scale); shift > 0; shift -= len(pow10) - 1 {
		factor := uint64(pow10[min(shift, len(pow10)-1)])
		lost, high := bits.Mul64(w.high, factor)
		carry, low := bits.Mul64(w.low, factor)
		if high, carry = bits.Add64(high, carry, 0); lost|carry != 0 {
			return w, false
		}
		w = wide{high, low}
	}
	return w, true
}

// quotient divides by a number below 2^63, and rounds half up or else truncates.
func (w wide) quotient(divisor uint64, round bool) wide {
	high := w.high / divisor
	low, rest := bits.Div64(w.high%divisor, w.low, divisor)
	if round && 2*rest >= divisor {
		var carry uint64
		low, carry = bits.Add64(low, 1, 0)
		high += carry
	}
	return wide{high, low}
}

func (w wide) number(negative bool, scale int) Number {
	if w.high == 0 && w.low <= math.MaxInt64 {
		if negative {
			return New(-int64(w.low), scale)
		}
		return New(int64(w.low), scale)
	}
	// One allocation keeps the digits beside their header.
	large := &struct {
		big.Int
		words [128 / bits.UintSize]big.Word
	}{}
	for i := range large.words {
		half := [2]uint64{w.low, w.high}[i*bits.UintSize/64]
		large.words[i] = big.Word(half >> (i * bits.UintSize % 64))
	}
	if large.SetBits(large.words[:]); negative {
		large.Neg(&large.Int)
	}
	return FromBig(&large.Int, scale)
}
