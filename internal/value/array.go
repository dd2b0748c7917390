package value

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// MaxDims is the most dimensions that an array can have.
const MaxDims = 6

func errTooManyDims() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions exceeds the maximum allowed (%d)", MaxDims)
}

// MapArray returns an array of v's shape, with f applied to each element
// that is not NULL.
func MapArray(v Value, f func(Value) (Value, error)) (Value, error) {
	a := v.Array()
	elems := make([]Value, len(a.Elems))
	for i, e := range a.Elems {
		if e.IsNull() {
			continue
		}
		var err error
		if elems[i], err = f(e); err != nil {
			return Null, err
		}
	}
	return NewArrayDims(elems, a.Dims), nil
}

// Stack returns the array with one more dimension whose slices are the given
// arrays, as in ARRAY[ARRAY[1,2], ARRAY[3,4]].
func Stack(arrays []Value) (Value, error) {
	if len(arrays) == 0 {
		return NewArray(nil), nil
	}
	inner := arrays[0].Array().Dims
	if len(inner) == MaxDims {
		return Null, errTooManyDims()
	}
	var elems []Value
	for _, v := range arrays {
		a := v.Array()
		if !slices.Equal(a.Dims, inner) {
			return Null, sqlerr.New(sqlerr.ArraySubscriptError, "multidimensional arrays must have array expressions with matching dimensions")
		}
		elems = append(elems, a.Elems...)
	}
	return NewArrayDims(elems, append([]Dim{{Lower: 1, Len: len(arrays)}}, inner...)), nil
}

// At returns the element with the given subscripts, or NULL if there is none.
func (a Array) At(subscripts ...int) Value {
	if len(subscripts) != len(a.Dims) || len(a.Dims) == 0 {
		return Null
	}
	at := 0
	for i, d := range a.Dims {
		s := subscripts[i]
		if s < d.Lower || s >= d.Lower+d.Len {
			return Null
		}
		at = at*d.Len + s - d.Lower
	}
	return a.Elems[at]
}

// Slice returns a[lower[0]:upper[0]][lower[1]:upper[1]]…. Bounds are
// inclusive and are clipped to the array, so an omitted one can be given as
// math.MinInt or math.MaxInt.
func (a Array) Slice(lower, upper []int) Value {
	if len(lower) > len(a.Dims) || len(a.Dims) == 0 {
		return NewArray(nil)
	}
	dims, skip := make([]Dim, len(a.Dims)), make([]int, len(a.Dims))
	for i, d := range a.Dims {
		from, to := d.Lower, d.Lower+d.Len-1
		if i < len(lower) {
			from, to = max(from, lower[i]), min(to, upper[i])
		}
		if from > to {
			return NewArray(nil)
		}
		dims[i], skip[i] = Dim{Lower: 1, Len: to - from + 1}, from-d.Lower
	}
	var elems []Value
	var walk func(dim, at int)
	walk = func(dim, at int) {
		if dim == len(dims) {
			elems = append(elems, a.Elems[at])
			return
		}
		for i := range dims[dim].Len {
			walk(dim+1, at*a.Dims[dim].Len+skip[dim]+i)
		}
	}
	walk(0, 0)
	return NewArrayDims(elems, dims)
}
