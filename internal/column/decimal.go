package column

import (
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/value"
)

// MaxScale is the greatest scale of a Decimal vector.
const MaxScale = 18

// PowersOfTen has those that fit a word.
var PowersOfTen = [MaxScale + 1]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// DecimalParts returns a numeric as a word and a scale, if it is finite and fits.
func DecimalParts(v value.Value) (word int64, scale uint8, ok bool) {
	small, large, shape := v.Numeric().Parts()
	return small, uint8(shape), large == nil && shape >= 0 && shape <= MaxScale
}

// Width returns a number of bits that holds the magnitude of every word.
func Width(words []int64) int {
	var all int64
	for _, w := range words {
		all |= w ^ w>>63
	}
	return bits.Len64(uint64(all) + 1)
}

// FitsScaled reports whether words of a width can gain so many digits, with a bit to spare.
func FitsScaled(width int, digits uint8) bool {
	return width+bits.Len64(uint64(PowersOfTen[digits]-1)) <= 62
}

// ShownAt returns the scale with which decimal i is written.
func (v *Vector) ShownAt(i int) uint8 {
	if len(v.Shown) > 0 {
		return v.Shown[i]
	}
	return v.Scale
}

// spellOutShown fills Shown, if it is empty.
func (v *Vector) spellOutShown() {
	if len(v.Shown) == 0 {
		v.Shown = appendRepeated(v.Shown, v.Scale, len(v.Words))
	}
}

// Align makes a Decimal vector of words that each have their own scale, in Shown. If
// they do not fit one scale, the vector becomes Boxed.
func (v *Vector) Align() {
	low, high := uint8(MaxScale), uint8(0)
	for i, scale := range v.Shown {
		if len(v.Nulls) == 0 || !v.Nulls[i] {
			low, high = min(low, scale), max(high, scale)
		}
	}
	v.Form, v.Scale = Decimal, high
	switch {
	case low >= high:
		v.Shown = v.Shown[:0]
	case FitsScaled(Width(v.Words), high-low):
		for i, scale := range v.Shown {
			v.Shown[i] = min(scale, high)
			v.Words[i] *= PowersOfTen[high-v.Shown[i]]
		}
	default:
		v.Values = Resize(v.Values, len(v.Words))
		scales := v.Shown
		v.Shown = nil
		for i, scale := range scales {
			v.Scale = scale
			v.Values[i] = v.Value(i)
		}
		v.Shown = scales
		v.becomeBoxed()
	}
}

func scaleUp(words []int64, digits uint8) {
	if factor := PowersOfTen[digits]; digits > 0 {
		for i := range words {
			words[i] *= factor
		}
	}
}

// appendDecimals reports false, and does nothing, if the two do not fit one scale.
func (v *Vector) appendDecimals(src *Vector) bool {
	scale := max(v.Scale, src.Scale)
	if v.Scale < scale && !FitsScaled(Width(v.Words), scale-v.Scale) || src.Scale < scale && !FitsScaled(Width(src.Words), scale-src.Scale) {
		return false
	}
	if v.Scale != src.Scale || len(v.Shown)+len(src.Shown) > 0 {
		v.spellOutShown()
		if v.Shown = append(v.Shown, src.Shown...); len(src.Shown) == 0 {
			v.Shown = appendRepeated(v.Shown, src.Scale, len(src.Words))
		}
	}
	before := len(v.Words)
	v.appendWords(src)
	scaleUp(v.Words[:before], scale-v.Scale)
	scaleUp(v.Words[before:], scale-src.Scale)
	v.Scale = scale
	return true
}
