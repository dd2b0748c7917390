package function

import (
	"math"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// valueSize is the size of a value.Value without what it points to.
const valueSize = 24

func dimension(a value.Array, n int) (value.Dim, bool) {
	if n < 1 || n > len(a.Dims) {
		return value.Dim{}, false
	}
	return a.Dims[n-1], true
}

func init() {
	defineArrayShapes()
	defineArraySearches()
	const element, array = "anycompatible", "anycompatiblearray"
	define := func(name, left, right string, eval EvalFunc) {
		Define(each("T("+left+", "+right+") "+array+" lax", "|| "+name), eval)
	}
	define("array_append", array, element, try2(func(a value.Array, v value.Value) (value.Value, error) {
		return reshaped(a, append(slices.Clip(a.Elems), v))
	}))
	define("array_prepend", element, array, try2(func(v value.Value, a value.Array) (value.Value, error) {
		return reshaped(a, append([]value.Value{v}, a.Elems...))
	}))
	define("array_cat", array, array, concatenateArrays)
	defineMetered("array_remove("+array+", "+element+") "+array+" lax", func(env *Env, args []value.Value) (value.Value, error) {
		a := args[0]
		if a.IsNull() {
			return a, nil
		}
		if len(a.Array().Dims) > 1 {
			return value.Null, sqlerr.Unsupported("removing elements from multidimensional arrays")
		}
		return reshaped(a.Array(), slices.DeleteFunc(slices.Clone(a.Array().Elems), func(e value.Value) bool { return env.compare(e, args[1]) == 0 }))
	})
	defineMetered("array_replace("+array+", "+element+", "+element+") "+array+" lax", func(env *Env, args []value.Value) (value.Value, error) {
		a, from, to := args[0], args[1], args[2]
		if a.IsNull() {
			return a, nil
		}
		elems, added, size := slices.Clone(a.Array().Elems), 0, to.Size()
		for i, e := range elems {
			if env.compare(e, from) == 0 {
				elems[i], added = to, added+size
			}
		}
		return value.NewArrayDims(elems, a.Array().Dims), env.admit(added)
	})
	Define("trim_array(anyarray, int4) anyarray", try2(func(a value.Array, n int) (value.Value, error) {
		d, _ := dimension(a, 1)
		if n < 0 || n > d.Len {
			return value.Null, sqlerr.New(sqlerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", d.Len)
		}
		return a.Slice([]int{d.Lower}, []int{d.Lower + d.Len - 1 - n}), nil
	}))
	Define(prefixes("array_fill", "anyelement int4[] int4[]", 2, "anyarray lax"), fillArray)
	defineTyped(prefixes("array_to_string", "anyarray text text", 2, "text stable lax"), arrayToString)
	Define(prefixes("string_to_array", "text text text", 2, "text[] lax"), func(env *Env, a []value.Value) (value.Value, error) {
		parts, err := splitString(env, a)
		if a[0].IsNull() {
			return value.Null, err
		}
		return value.NewArray(parts), err
	})
	DefineSet(prefixes("string_to_table", "text text text", 2, "text lax"), func(env *Env, a []value.Value) (Rows, error) {
		parts, err := splitString(env, a)
		return valuesOf(parts), err
	})
}

func defineArrayShapes() {
	measure := func(name string, of func(value.Dim) int) {
		Define(name+"(anyarray, int4) int4", fn2(func(a value.Array, n int) value.Value {
			if d, ok := dimension(a, n); ok {
				return box(of(d))
			}
			return value.Null
		}))
	}
	measure("array_length", func(d value.Dim) int { return d.Len })
	measure("array_lower", func(d value.Dim) int { return d.Lower })
	measure("array_upper", func(d value.Dim) int { return d.Lower + d.Len - 1 })
	Define("cardinality(anyarray) int4", fn1(func(a value.Array) int { return len(a.Elems) }))
	Define("array_ndims(anyarray) int4", fn1(func(a value.Array) value.Value {
		if a.Dims == nil {
			return value.Null
		}
		return box(len(a.Dims))
	}))
	Define("array_dims(anyarray) text", fn1(func(a value.Array) value.Value {
		if a.Dims == nil {
			return value.Null
		}
		return box(string(value.AppendDims(nil, a.Dims)))
	}))
}

// compare is value.Compare for the loops of a metered function.
func (env *Env) compare(a, b value.Value) int {
	env.meter.Spend(a.Size() + b.Size())
	return value.Compare(a, b)
}

// countShared returns how many elements of b are also in a. NULL is in nothing.
func (env *Env) countShared(a, b value.Array) (shared int) {
	sorted := slices.Clone(a.Elems)
	slices.SortFunc(sorted, env.compare)
	for _, e := range b.Elems {
		if _, found := slices.BinarySearchFunc(sorted, e, env.compare); found && !e.IsNull() {
			shared++
		}
	}
	return shared
}

func (env *Env) positions(a value.Array, wanted value.Value, from int) ([]value.Value, error) {
	if len(a.Dims) > 1 {
		return nil, sqlerr.Unsupported("searching for elements in multidimensional arrays")
	}
	var found []value.Value
	for i, e := range a.Elems {
		if at := a.Dims[0].Lower + i; at >= from && env.compare(e, wanted) == 0 {
			found = append(found, box(at))
		}
	}
	return found, nil
}

func defineArraySearches() {
	contains := metered(func(env *Env, a []value.Value) (value.Value, error) {
		return box(env.countShared(a[0].Array(), a[1].Array()) == len(a[1].Array().Elems)), nil
	})
	Define("@>(anyarray, anyarray) bool", contains)
	Define("<@(anyarray, anyarray) bool", swapped(contains))
	defineMetered("&&(anyarray, anyarray) bool", func(env *Env, a []value.Value) (value.Value, error) {
		return box(env.countShared(a[0].Array(), a[1].Array()) > 0), nil
	})
	defineMetered(prefixes("array_position", "anycompatiblearray anycompatible int4", 2, "int4 lax"), func(env *Env, a []value.Value) (value.Value, error) {
		if len(a) > 2 && a[2].IsNull() && len(a[0].Array().Elems) > 0 {
			return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "initial position must not be null")
		}
		found, err := env.positions(a[0].Array(), a[1], optional(a, 2, math.MinInt))
		return optional(found, 0, value.Null), err
	})
	defineMetered("array_positions(anycompatiblearray, anycompatible) int4[] lax", func(env *Env, a []value.Value) (value.Value, error) {
		if a[0].IsNull() {
			return a[0], nil
		}
		found, err := env.positions(a[0].Array(), a[1], math.MinInt)
		return value.NewArray(found), err
	})
}

// reshaped returns elems with the lower bound of a, which has one dimension or none.
func reshaped(a value.Array, elems []value.Value) (value.Value, error) {
	switch len(a.Dims) {
	case 0:
		return value.NewArray(elems), nil
	case 1:
		return value.NewArrayDims(elems, []value.Dim{{Lower: a.Dims[0].Lower, Len: len(elems)}}), nil
	}
	return value.Null, sqlerr.New(sqlerr.DataException, "argument must be empty or one-dimensional array")
}

func concatenateArrays(env *Env, args []value.Value) (value.Value, error) {
	a, b := args[0].Array(), args[1].Array()
	if args[1].IsNull() || b.Dims == nil && !args[0].IsNull() {
		return args[0], nil
	}
	if a.Dims == nil {
		return args[1], nil
	}
	outer, inner := a.Dims, b.Dims
	if len(inner) > len(outer) {
		outer, inner = inner, outer
	}
	added := 1
	if len(inner) == len(outer) {
		added, inner = inner[0].Len, inner[1:]
	}
	if !slices.Equal(outer[1:], inner) {
		return value.Null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot concatenate incompatible arrays")
	}
	if err := env.admit(valueSize * (len(a.Elems) + len(b.Elems))); err != nil {
		return value.Null, err
	}
	dims := slices.Clone(outer)
	dims[0].Len += added
	return value.NewArrayDims(slices.Concat(a.Elems, b.Elems), dims), nil
}

func fillArray(env *Env, a []value.Value) (value.Value, error) {
	lengths, lowers := a[1].Array().Elems, optional(a, 2, value.Array{}).Elems
	switch {
	case countNulls(a[1:])+countNulls(lengths)+countNulls(lowers) > 0:
		return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimensions and lower bounds cannot be null")
	case len(a) > 2 && len(lowers) != len(lengths):
		return value.Null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
	}
	dims, count := make([]value.Dim, len(lengths)), min(len(lengths), 1)
	for i, length := range lengths {
		dims[i] = value.Dim{Lower: optional(lowers, i, 1), Len: int(length.Int())}
		if count *= dims[i].Len; count < 0 || count > quota.MaxBytes || i == value.MaxDims {
			return value.Null, sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed")
		}
	}
	if err := env.admit(count * a[0].Size()); err != nil {
		return value.Null, err
	}
	return value.NewArrayDims(slices.Repeat(a[:1], count), dims), nil
}

func arrayToString(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
	if a[0].IsNull() || a[1].IsNull() {
		return value.Null, nil
	}
	elems := slices.Clone(a[0].Array().Elems)
	elemTypes := slices.Repeat([]*value.Type{types[0].Elem}, len(elems))
	for i, e := range elems {
		if e.IsNull() {
			elems[i], elemTypes[i] = optional(a, 2, value.Null), value.Text
		}
	}
	return env.join(a[1].Text(), elems, elemTypes)
}

func splitString(env *Env, a []value.Value) ([]value.Value, error) {
	s, separator := a[0].Text(), a[1].Text()
	if s == "" {
		return nil, nil
	}
	texts := []string{s}
	if a[1].IsNull() || separator != "" {
		if err := env.admit(valueSize * strings.Count(s, separator)); err != nil {
			return nil, err
		}
		texts = strings.Split(s, separator)
	}
	parts := make([]value.Value, len(texts))
	for i, text := range texts {
		if part := value.NewText(text); !value.Equal(part, optional(a, 2, value.Null)) {
			parts[i] = part
		}
	}
	return parts, nil
}
