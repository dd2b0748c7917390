// Package columntest makes random values, and vectors of them in every form.
package columntest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// Domain is the values that a column may have, and the dictionaries that code them.
type Domain struct {
	values       []value.Value
	nullShare    float64
	dictionaries []coder
}

// NewDomain returns about size values of a random type.
func NewDomain(rng *rand.Rand, size int) *Domain {
	makers := []func(*rand.Rand, int) value.Value{denseInt, sparseInt, extremeInt, float, decimal, wildDecimal, text, text}
	maker := makers[rng.IntN(len(makers))]
	d := &Domain{nullShare: []float64{0, 0, 0.1, 0.6}[rng.IntN(4)]}
	for range size {
		d.values = append(d.values, maker(rng, size))
	}
	if x := d.values[0]; x.IsInt() || x.IsFloat() {
		return d
	}
	ascending := slices.CompactFunc(slices.SortedFunc(slices.Values(d.values), value.Compare), value.Equal)
	shuffled := slices.Clone(ascending)
	rng.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	d.dictionaries = []coder{&exact{newDictionary(ascending)}, &exact{newDictionary(shuffled)}, newDictionary(slices.Concat(d.values, d.values))}
	return d
}

func denseInt(rng *rand.Rand, size int) value.Value { return value.NewInt(rng.Int64N(int64(size)) - 3) }

func sparseInt(rng *rand.Rand, size int) value.Value {
	return value.NewInt(rng.Int64N(int64(size)) * 1009)
}

func extremeInt(rng *rand.Rand, size int) value.Value {
	n := rng.Int64N(int64(size+3) / 3)
	return value.NewInt([]int64{math.MinInt64 + n, math.MaxInt64 - n, n, int64(rng.Uint64())}[rng.IntN(4)])
}

func float(rng *rand.Rand, size int) value.Value {
	special := []float64{0, math.Copysign(0, -1), math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), -math.SmallestNonzeroFloat64}
	if rng.IntN(4) == 0 {
		return value.NewFloat(special[rng.IntN(len(special))])
	}
	return value.NewFloat(float64(rng.IntN(size)-size/2) / 4)
}

func decimal(rng *rand.Rand, size int) value.Value {
	zeros := rng.IntN(3)
	return value.NewNumeric(numeric.New(int64(rng.IntN(size)-size/2)*column.PowersOfTen[zeros], 1+zeros))
}

func wildDecimal(rng *rand.Rand, size int) value.Value {
	n := rng.IntN(size)
	texts := []string{"%d", "%d.000000000000000000", "%d.00000000000000000000000", "0.00000000000000%d", "-9000000000000000%d", "%d000000000000000000000", "%de3"}
	written := fmt.Sprintf(texts[rng.IntN(len(texts))], n)
	if n == 1 {
		written = "NaN"
	}
	x, err := numeric.Parse(written)
	if err != nil {
		panic(err)
	}
	return value.NewNumeric(x)
}

func text(rng *rand.Rand, size int) value.Value {
	n := rng.IntN(size)
	return value.NewText(strings.Repeat(fmt.Sprint(n), n%4))
}

// Value returns one of the values, or NULL. A nil Domain is that of all integers.
func (d *Domain) Value(rng *rand.Rand) value.Value {
	if d == nil {
		return value.NewInt(rng.Int64())
	}
	if rng.Float64() < d.nullShare {
		return value.Null
	}
	return d.values[rng.IntN(len(d.values))]
}

// Fill makes v hold some of the domain's values, in one of the forms that they may have.
func (d *Domain) Fill(rng *rand.Rand, v *column.Vector, values []value.Value) {
	onlyNulls := !slices.ContainsFunc(values, func(x value.Value) bool { return !x.IsNull() })
	mayCode := d != nil && d.dictionaries != nil
	switch choice := rng.IntN(6); {
	case choice == 0 && (onlyNulls || mayCode):
		copy(v.ResetBoxed(len(values)), values)
	case choice > 3 || !mayCode || !d.dictionaries[choice-1].encode(rng, v, values):
		v.Pack(values)
	}
}

// Show writes values so that only the very same ones look alike.
func Show(values ...value.Value) string {
	var s strings.Builder
	for _, x := range values {
		switch {
		case x.IsNull():
			s.WriteString("NULL ")
		case x.IsInt():
			fmt.Fprint(&s, x.Int(), " ")
		case x.IsFloat():
			fmt.Fprint(&s, x.Float(), "f ")
		case x.IsNumeric():
			fmt.Fprint(&s, string(x.Numeric().Append(nil)), "n ")
		default:
			fmt.Fprintf(&s, "%q ", x.Text())
		}
	}
	return s.String()
}

// Values returns those of a vector.
func Values(v *column.Vector) []value.Value {
	values := make([]value.Value, v.Len())
	for i := range values {
		values[i] = v.Value(i)
	}
	return values
}

type coder interface {
	// encode reports false if some value has no code that gives the very same back.
	encode(rng *rand.Rand, v *column.Vector, values []value.Value) bool
}

// dictionary may have several codes for a value.
type dictionary struct {
	values []value.Value
	codes  map[string][]int64
}

func newDictionary(values []value.Value) *dictionary {
	d := &dictionary{values: append([]value.Value{value.Null}, values...), codes: map[string][]int64{}}
	for code, x := range d.values {
		d.codes[Show(x)] = append(d.codes[Show(x)], int64(code))
	}
	return d
}

func (d *dictionary) encode(rng *rand.Rand, v *column.Vector, values []value.Value) bool {
	words := v.Reset(column.Coded, len(values))
	for i, x := range values {
		codes := d.codes[Show(x)]
		if codes == nil {
			return false
		}
		words[i] = codes[rng.IntN(len(codes))]
	}
	v.Dict = d
	v.NullWhereZero()
	return true
}

func (d *dictionary) Decode(dst []value.Value, codes []int64) {
	for i, code := range codes {
		dst[i] = d.values[code]
	}
}

func (d *dictionary) Ascending(low, high int64) bool {
	for code := low; code < high; code++ {
		if value.Compare(d.values[code], d.values[code+1]) >= 0 {
			return false
		}
	}
	return true
}

func (d *dictionary) Comparer(codes []int64) func(i, j int32) int {
	if slices.Contains(codes, 0) {
		panic("NULL is compared")
	}
	return func(i, j int32) int { return value.Compare(d.values[codes[i]], d.values[codes[j]]) }
}

type exact struct{ *dictionary }

func (e *exact) encode(rng *rand.Rand, v *column.Vector, values []value.Value) bool {
	ok := e.dictionary.encode(rng, v, values)
	v.Dict = e
	return ok
}

func (e *exact) Code(x value.Value) (int64, bool) {
	code := slices.IndexFunc(e.values, func(y value.Value) bool { return value.Equal(x, y) })
	return int64(code), code > 0
}
