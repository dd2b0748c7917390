package column

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Missing is a row number that stands for a row of NULLs.
const Missing = -1

// Gather makes v the given rows of src, which is another vector.
func (v *Vector) Gather(src *Vector, rows []int32) {
	v.Form, v.Scale, v.Dict = src.Form, src.Scale, src.Dict
	v.Words, v.Nulls, v.Shown = gather(v.Words, src.Words, rows), gather(v.Nulls, src.Nulls, rows), gather(v.Shown, src.Shown, rows)
	v.Values = gather(v.Values, src.Values, rows)
}

func gather[T any](dst, src []T, rows []int32) []T {
	if len(src) == 0 {
		return dst[:0]
	}
	dst = Resize(dst, len(rows))
	for i, row := range rows {
		dst[i] = src[row]
	}
	return dst
}

// GatherOrNull is Gather for rows of which some may be Missing.
func (v *Vector) GatherOrNull(src *Vector, rows []int32) {
	switch {
	case src.Len() == 0:
		v.Fill(value.Null, len(rows))
	case !slices.Contains(rows, Missing):
		v.Gather(src, rows)
	default:
		v.Form, v.Scale, v.Dict = src.Form, src.Scale, src.Dict
		v.Words, v.Nulls = gatherOr(v.Words, src.Words, rows, 0), gatherOr(v.Nulls, src.Nulls, rows, true)
		v.Shown, v.Values = gatherOr(v.Shown, src.Shown, rows, 0), gatherOr(v.Values, src.Values, rows, value.Null)
		if v.Form != Boxed && len(v.Nulls) == 0 {
			v.Nulls = Resize(v.Nulls, len(rows))
			for i, row := range rows {
				v.Nulls[i] = row == Missing
			}
		}
	}
}

func gatherOr[T any](dst, src []T, rows []int32, missing T) []T {
	if len(src) == 0 {
		return dst[:0]
	}
	dst = Resize(dst, len(rows))
	for i, row := range rows {
		if dst[i] = missing; row != Missing {
			dst[i] = src[row]
		}
	}
	return dst
}

// Gather makes b the given rows of src. The vectors of b must be its own.
func (b *Batch) Gather(src *Batch, rows []int32) *Batch {
	if len(b.Columns) != len(src.Columns) {
		b.Columns = NewVectors(len(src.Columns))
	}
	for i, v := range src.Columns {
		b.Columns[i].Gather(v, rows)
	}
	b.Len = len(rows)
	return b
}

// Append adds the rows of src. The vectors of b must be its own.
func (b *Batch) Append(src *Batch) {
	if src.Len == 0 && b.Len > 0 {
		return // it may have no vectors either
	}
	if len(b.Columns) != len(src.Columns) {
		b.Columns = NewVectors(len(src.Columns))
	}
	for i, v := range src.Columns {
		b.Columns[i].Append(v)
	}
	b.Len += src.Len
}

// Clear empties b, and keeps its memory.
func (b *Batch) Clear() {
	for _, v := range b.Columns {
		v.Clear()
	}
	b.Len = 0
}

// Fill makes v hold one value n times.
func (v *Vector) Fill(x value.Value, n int) {
	v.Pack([]value.Value{x})
	if v.Form == Boxed {
		v.Values = appendRepeated(v.Values[:0], x, n)
		return
	}
	v.Words = appendRepeated(v.Words[:0], v.Words[0], n)
	if x.IsNull() {
		v.Nulls = appendRepeated(v.Nulls[:0], true, n)
	}
}

// Pack makes v hold the values, in the tightest form that they allow.
func (v *Vector) Pack(values []value.Value) {
	form := Int
	for _, x := range values {
		if !x.IsNull() {
			form = formOf(x)
			break
		}
	}
	if form == Boxed || form == Decimal && slices.ContainsFunc(values, isOutsized) {
		copy(v.ResetBoxed(len(values)), values)
		return
	}
	words := v.Reset(form, len(values))
	if form == Decimal {
		v.Shown = Resize(v.Shown, len(values))
	}
	for i, x := range values {
		switch form {
		case Int:
			words[i] = x.Int()
		case Float:
			words[i] = int64(math.Float64bits(x.Float()))
		default:
			words[i], v.Shown[i], _ = DecimalParts(x)
		}
		if x.IsNull() {
			v.SetNull(i)
		}
	}
	if form == Decimal {
		v.Align()
	}
}

func formOf(x value.Value) Form {
	switch {
	case x.IsInt():
		return Int
	case x.IsFloat():
		return Float
	case x.IsNumeric():
		return Decimal
	}
	return Boxed
}

func isOutsized(x value.Value) bool {
	_, _, fits := DecimalParts(x)
	return !fits
}

// Append adds the values of src, and changes form if it must.
func (v *Vector) Append(src *Vector) {
	switch n := v.Len(); {
	case src.Len() == 0:
		return
	case n == 0:
		v.Reset(src.Form, 0)
		v.Scale, v.Dict = src.Scale, src.Dict
	case v.Form == src.Form && v.Dict == src.Dict:
	case src.onlyNulls():
		v.appendNulls(src.Len())
		return
	case v.onlyNulls():
		v.Reset(src.Form, 0)
		v.Scale, v.Dict = src.Scale, src.Dict
		v.appendNulls(n)
	default:
		v.box()
	}
	if v.Form == Decimal && !v.appendDecimals(src) {
		v.box()
	}
	switch v.Form {
	case Decimal:
	case Boxed:
		v.Values = src.appendValues(v.Values)
	default:
		v.appendWords(src)
	}
}

func (v *Vector) onlyNulls() bool {
	if v.Form == Boxed {
		return !slices.ContainsFunc(v.Values, func(x value.Value) bool { return !x.IsNull() })
	}
	return len(v.Nulls) > 0 && !slices.Contains(v.Nulls, false)
}

func (v *Vector) appendNulls(n int) {
	if v.Form == Boxed {
		v.Values = appendRepeated(v.Values, value.Null, n)
		return
	}
	v.Nulls = appendRepeated(appendRepeated(v.Nulls, false, len(v.Words)-len(v.Nulls)), true, n)
	v.Words = appendRepeated(v.Words, 0, n)
	if len(v.Shown) > 0 {
		v.Shown = appendRepeated(v.Shown, 0, n)
	}
}

func (v *Vector) appendWords(src *Vector) {
	if len(src.Nulls) > 0 {
		v.Nulls = append(appendRepeated(v.Nulls, false, len(v.Words)-len(v.Nulls)), src.Nulls...)
	} else if len(v.Nulls) > 0 {
		v.Nulls = appendRepeated(v.Nulls, false, len(src.Words))
	}
	v.Words = append(Grow(v.Words, len(src.Words)), src.Words...)
}

// appendValues appends the values of v to dst.
func (v *Vector) appendValues(dst []value.Value) []value.Value {
	at := len(dst)
	dst = Grow(dst, v.Len())[:at+v.Len()]
	switch v.Form {
	case Boxed:
		copy(dst[at:], v.Values)
	case Coded:
		v.Dict.Decode(dst[at:], v.Words)
	default:
		for i := range v.Words {
			dst[at+i] = v.Value(i)
		}
	}
	return dst
}

func (v *Vector) box() {
	if v.Form != Boxed {
		v.Values = v.appendValues(v.Values[:0])
		v.becomeBoxed()
	}
}

func (v *Vector) becomeBoxed() {
	v.Form, v.Dict, v.Words, v.Nulls, v.Shown = Boxed, nil, v.Words[:0], v.Nulls[:0], v.Shown[:0]
}

// Grow makes room for n more elements. Unlike append, it doubles a large slice too.
func Grow[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, max(len(s)+n, 2*cap(s))), s...)
}

// Extend returns s with zeros added, up to a length of n.
func Extend[T any](s []T, n int) []T {
	at := len(s)
	if n <= at {
		return s
	}
	s = Grow(s, n-at)[:n]
	clear(s[at:])
	return s
}

func appendRepeated[T any](s []T, x T, n int) []T {
	at := len(s)
	s = Grow(s, n)[:at+n]
	for i := range s[at:] {
		s[at+i] = x
	}
	return s
}

// MarkChanges sets changed[i] where value i is not equal to the one before it, with
// NULL equal to NULL. It leaves changed[0] alone.
func (v *Vector) MarkChanges(changed []bool) {
	if _, exact := v.Dict.(Exact); v.Form == Int || v.Form == Decimal || exact {
		for i := 1; i < len(v.Words); i++ {
			if len(v.Nulls) > 0 && (v.Nulls[i] || v.Nulls[i-1]) {
				changed[i] = changed[i] || v.Nulls[i] != v.Nulls[i-1]
			} else if v.Words[i] != v.Words[i-1] {
				changed[i] = true
			}
		}
		return
	}
	flat := v.Flat(new(Vector))
	for i := 1; i < flat.Len(); i++ {
		changed[i] = changed[i] || !value.Equal(flat.Value(i), flat.Value(i-1))
	}
}
