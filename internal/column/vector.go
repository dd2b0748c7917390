// Package column holds the vectors and batches in which rows pass between the
// operators of SQL and SPARQL.
//
// A vector does not know its type, and one column may come in different forms from
// batch to batch: a numeric as scaled integers until one of them overflows, a text
// as dictionary codes until it is computed. Code that has a fast way for some forms
// falls back on [Vector.Value] for the rest.
package column

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// Form is how a vector holds its values.
type Form uint8

// The forms. All but Boxed use Words. A vector of only NULLs may have any form.
const (
	Int     Form = iota // integers, booleans, dates and times, which have no other form
	Float               // the bits of floats, which have no other form
	Decimal             // numerics times 10^Scale
	Coded               // codes of Dict; a NULL has the code 0
	Boxed               // Values
)

// Vector is some values of one type. The zero Vector is empty.
type Vector struct {
	Form  Form
	Scale uint8
	Words []int64
	// Nulls is empty, or marks the Words that are NULL.
	Nulls []bool
	// Shown is empty, or has each decimal's own scale where some are below Scale.
	Shown  []uint8
	Dict   Dictionary
	Values []value.Value
}

// Dictionary gives codes their meaning. It is safe for concurrent use.
type Dictionary interface {
	// Decode gives the value of each code, and NULL for 0.
	Decode(dst []value.Value, codes []int64)
	// Ascending reports whether the codes from low to high have strictly ascending values.
	Ascending(low, high int64) bool
	// Comparer returns the order of the values of codes[i] and codes[j], none of which is 0.
	Comparer(codes []int64) func(i, j int32) int
}

// Exact is a Dictionary in which no two codes have equal values.
type Exact interface {
	Dictionary
	// Code is the inverse of Decode.
	Code(v value.Value) (code int64, ok bool)
}

// Parser is a Dictionary of texts that remembers what they are as numbers.
type Parser interface {
	// Parse casts the texts of codes to a numeric type. It reports false if that would
	// fail for one, or if it cannot tell.
	Parse(dst *Vector, codes []int64, typ *value.Type) bool
}

// Lender is a Dictionary of texts that can decode them without making garbage.
type Lender interface {
	// Lend is Decode for values that are valid only until the buffer, which it returns, is used again.
	Lend(dst []value.Value, codes []int64, buffer []byte) []byte
}

// Batch is some rows, as a vector for each column. Whoever is given one must not
// change it, and may use it until asking for the next.
type Batch struct {
	Len     int
	Columns []*Vector
}

// NewVectors returns n empty vectors.
func NewVectors(n int) []*Vector {
	vectors, pointers := make([]Vector, n), make([]*Vector, n)
	for i := range vectors {
		pointers[i] = &vectors[i]
	}
	return pointers
}

// Resize returns a slice of n elements with any content, reusing s if it can.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, max(n, 2*cap(s)))
}

// Len returns the number of values.
func (v *Vector) Len() int {
	if v.Form == Boxed {
		return len(v.Values)
	}
	return len(v.Words)
}

// Reset makes v hold n words of a form, none of them NULL, and returns them to be filled.
func (v *Vector) Reset(form Form, n int) []int64 {
	v.Form, v.Scale, v.Dict = form, 0, nil
	v.Words, v.Nulls, v.Shown, v.Values = Resize(v.Words, n), v.Nulls[:0], v.Shown[:0], v.Values[:0]
	return v.Words
}

// ResetBoxed makes v hold n values, and returns them to be filled.
func (v *Vector) ResetBoxed(n int) []value.Value {
	v.Reset(Boxed, 0)
	v.Values = Resize(v.Values, n)
	return v.Values
}

// Clear empties v, and keeps its memory.
func (v *Vector) Clear() { v.Reset(Int, 0) }

// IsNull reports whether value i is NULL.
func (v *Vector) IsNull(i int) bool {
	if v.Form == Boxed {
		return v.Values[i].IsNull()
	}
	return len(v.Nulls) > 0 && v.Nulls[i]
}

// MayHaveNulls is false only if no value is NULL.
func (v *Vector) MayHaveNulls() bool { return v.Form == Boxed || len(v.Nulls) > 0 }

// SetNull makes word i NULL.
func (v *Vector) SetNull(i int) {
	if len(v.Nulls) == 0 {
		v.Nulls = Resize(v.Nulls, len(v.Words))
		clear(v.Nulls)
	}
	v.Nulls[i], v.Words[i] = true, 0
}

// NullWhereZero makes each word that is 0 NULL.
func (v *Vector) NullWhereZero() {
	if v.Nulls = v.Nulls[:0]; slices.Contains(v.Words, 0) {
		v.Nulls = Resize(v.Nulls, len(v.Words))
		for i, w := range v.Words {
			v.Nulls[i] = w == 0
		}
	}
}

// Value returns value i. To read many of a Coded vector, [Vector.Flat] is quicker.
func (v *Vector) Value(i int) value.Value {
	switch {
	case v.Form == Boxed:
		return v.Values[i]
	case len(v.Nulls) > 0 && v.Nulls[i]:
		return value.Null
	case v.Form == Int:
		return value.NewInt(v.Words[i])
	case v.Form == Float:
		return value.NewFloat(math.Float64frombits(uint64(v.Words[i])))
	case v.Form == Decimal:
		if len(v.Shown) > 0 && v.Shown[i] != v.Scale {
			return value.NewNumeric(numeric.New(v.Words[i]/PowersOfTen[v.Scale-v.Shown[i]], int(v.Shown[i])))
		}
		return value.NewNumeric(numeric.New(v.Words[i], int(v.Scale)))
	}
	var one [1]value.Value
	v.Dict.Decode(one[:], v.Words[i:i+1])
	return one[0]
}

// Flat returns v, or if it is Coded its values, which it puts in scratch.
func (v *Vector) Flat(scratch *Vector) *Vector {
	if v.Form != Coded {
		return v
	}
	v.Dict.Decode(scratch.ResetBoxed(len(v.Words)), v.Words)
	return scratch
}

// Slice returns some of the values, in v's memory. They must not be changed.
func (v *Vector) Slice(from, to int) Vector {
	return Vector{
		Form: v.Form, Scale: v.Scale, Dict: v.Dict,
		Words: part(v.Words, from, to), Nulls: part(v.Nulls, from, to), Shown: part(v.Shown, from, to), Values: part(v.Values, from, to),
	}
}

func part[T any](s []T, from, to int) []T {
	if len(s) == 0 {
		return nil
	}
	return s[from:to:to]
}

// Bytes estimates the memory that the values take.
func (v *Vector) Bytes() int64 {
	size := 8*len(v.Words) + len(v.Nulls) + len(v.Shown)
	for i := range v.Values {
		size += v.Values[i].Size()
	}
	return int64(size)
}

// Bytes estimates the memory that the rows take.
func (b *Batch) Bytes() (size int64) {
	for _, v := range b.Columns {
		size += v.Bytes()
	}
	return size
}

// RowsWithin returns how many rows, from one on, have boxed values of about so many bytes
// together. It is at least one, if there is one, and at most limit.
func (b *Batch) RowsWithin(from, limit, bytes int) int {
	n := min(b.Len-from, limit)
	for _, v := range b.Columns {
		if v.Form != Boxed {
			continue
		}
		left := bytes
		for i := range n {
			if left -= v.Values[from+i].Size(); left < 0 {
				n = max(i, 1)
				break
			}
		}
	}
	return n
}

// View makes b some rows of another batch, in that one's memory. The vectors of b
// must serve no other purpose.
func (b *Batch) View(of *Batch, from, to int) *Batch {
	if len(b.Columns) != len(of.Columns) {
		b.Columns = NewVectors(len(of.Columns))
	}
	for i, v := range of.Columns {
		*b.Columns[i] = v.Slice(from, to)
	}
	b.Len = to - from
	return b
}

// Bounds returns the least and the greatest word that is not NULL. Without one, low > high.
func (v *Vector) Bounds() (low, high int64) {
	low, high = math.MaxInt64, math.MinInt64
	if len(v.Nulls) == 0 {
		for _, w := range v.Words {
			low, high = min(low, w), max(high, w)
		}
		return low, high
	}
	for i, w := range v.Words {
		if !v.Nulls[i] {
			low, high = min(low, w), max(high, w)
		}
	}
	return low, high
}

// OrderedFloat maps a float's bits to a word of the same order, with NaN on top. Equal floats get one word.
func OrderedFloat(w int64) int64 {
	switch magnitude := w & math.MaxInt64; {
	case magnitude > 0x7ff<<52:
		return math.MaxInt64
	case w < 0:
		return -magnitude
	}
	return w
}

// Bit returns 1 for true and 0 for false, without a branch.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// True lists the rows in which a boolean is true, reusing rows.
func (v *Vector) True(rows []int32) []int32 {
	rows = Resize(rows, v.Len())
	n := 0
	switch {
	case v.Form == Boxed:
	case len(v.Nulls) == 0:
		for i, w := range v.Words {
			rows[n] = int32(i)
			n += int(w & 1)
		}
	default:
		for i, w := range v.Words {
			rows[n] = int32(i)
			n += int(w&1) &^ Bit(v.Nulls[i])
		}
	}
	return rows[:n]
}

// Sequence returns the numbers from 0 up to n, reusing rows.
func Sequence(rows []int32, n int) []int32 {
	rows = Resize(rows, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}
