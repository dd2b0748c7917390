package aggregate

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/value"
)

// extreme keeps one value of each group. Of equal values, the last stays.
type extreme struct {
	kind Kind
	// best has words for as long as all values come in one form whose words can be compared.
	best    column.Vector
	started bool
	// low and high bound the codes so far.
	low, high int64
	// boxedBytes is the size of the values, once they are boxed.
	boxedBytes int64
	flat       column.Vector
}

func (e *extreme) Bytes() int64 { return 9*int64(e.best.Len()) + e.boxedBytes }

func (e *extreme) Grow(n int) {
	if e.best.Form == column.Boxed {
		e.best.Values = column.Extend(e.best.Values, n)
		return
	}
	for e.best.Words = column.Extend(e.best.Words, n); len(e.best.Nulls) < n; {
		e.best.Nulls = append(e.best.Nulls, true)
	}
}

func (e *extreme) Add(groups []int32, args []*column.Vector) {
	v := args[0]
	switch {
	case len(v.Nulls) > 0 && !slices.Contains(v.Nulls, false):
	case e.takesWords(v):
		e.addWords(groups, v)
	default:
		e.addValues(groups, v)
	}
}

func (e *extreme) takesWords(v *column.Vector) bool {
	best := &e.best
	if !e.started && v.Form != column.Boxed {
		best.Form, best.Scale, best.Dict, e.low, e.high = v.Form, v.Scale, v.Dict, math.MaxInt64, math.MinInt64
	}
	if e.started = true; v.Form == column.Boxed || v.Form != best.Form || v.Scale != best.Scale || v.Dict != best.Dict || len(v.Shown) > 0 {
		return false
	}
	if v.Form != column.Coded || e.kind == Any {
		return true
	}
	low, high := v.Bounds()
	e.low, e.high = min(e.low, low), max(e.high, high)
	return v.Dict.Ascending(e.low, e.high)
}

func (e *extreme) addWords(groups []int32, v *column.Vector) {
	words, unset := e.best.Words, e.best.Nulls
	// Inverting the bits turns the greatest into the least.
	flip, floats := -int64(column.Bit(e.kind == Greatest)), v.Form == column.Float
	for i, w := range v.Words {
		group := groups[i]
		candidate, holder := w, words[group]
		if floats {
			candidate, holder = column.OrderedFloat(candidate), column.OrderedFloat(holder)
		}
		if (candidate^flip <= holder^flip || unset[group]) && (len(v.Nulls) == 0 || !v.Nulls[i]) {
			words[group], unset[group] = w, false
		}
	}
}

func (e *extreme) addValues(groups []int32, v *column.Vector) {
	if e.best.Form != column.Boxed {
		values := make([]value.Value, e.best.Len())
		for i, flat := 0, e.best.Flat(&e.flat); i < len(values); i++ {
			values[i] = flat.Value(i)
			e.boxedBytes += int64(values[i].Size())
		}
		e.best = column.Vector{Form: column.Boxed, Values: values}
	}
	worse := 1 - 2*column.Bit(e.kind == Greatest)
	v = v.Flat(&e.flat)
	for i, group := range groups {
		x, holder := v.Value(i), &e.best.Values[group]
		if !x.IsNull() && (holder.IsNull() || e.kind != Any && value.Compare(x, *holder)*worse <= 0) {
			e.boxedBytes += int64(x.Size() - holder.Size())
			*holder = x
		}
	}
}

func (e *extreme) Merge(other operator.Accumulator, groups []int32) {
	e.Add(groups, []*column.Vector{&other.(*extreme).best})
}

func (e *extreme) Result(dst *column.Vector, from, to int) {
	some := e.best.Slice(from, to)
	if some.Form == column.Boxed {
		dst.Pack(some.Values)
		return
	}
	if !slices.Contains(some.Nulls, true) {
		some.Nulls = nil
	}
	dst.Clear()
	dst.Append(&some)
}
