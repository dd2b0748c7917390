package operator

import (
	"sort"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Range tells that a stored row can match only if its Low is at most the probing row's
// Upper, and its High at least the probing row's Lower. Low and High are columns of
// Build, and may be the same. One of the two pairs may be None.
type Range struct{ Low, Upper, High, Lower int }

// index finds the stored rows that a probing row may match, as a stretch of order.
//
// With keys, equal ones are put together, and found by hashing or, where the stored
// keys ascend as they come, by merging. With a range, the rows are sorted and searched.
type index struct {
	join *join
	rows column.Batch
	// order lists rows. It is nil if they stand as they are.
	order []int32

	table  Table
	firsts []int32
	// starts has where each key's rows begin in order. It is empty if keys are unique.
	starts  []int32
	merging bool

	// lows has each row's Low, in order, and highs the greatest High up to that row.
	lows, highs column.Vector

	marks []atomic.Bool
}

func (x *index) build(rows column.Batch) {
	x.release()
	switch x.rows = rows; {
	case rows.Len == 0:
	case len(x.join.Build.Keys) > 0:
		if x.merging = x.suitsMerging(); !x.merging {
			x.hash()
		}
	case x.join.Range != nil:
		x.sort(x.join.Range)
	}
}

// suitsMerging reports whether there is one key that ascends, too sparsely for an array,
// in too many rows for a hash table to stay in the processor's cache.
func (x *index) suitsMerging() bool {
	j := x.join
	v := x.rows.Columns[j.Build.Keys[0]]
	if len(j.Build.Keys) > 1 || v.Form != column.Int || len(v.Nulls) > 0 || x.rows.Len < 64*j.run.BatchRows {
		return false
	}
	for i := 1; i < len(v.Words); i++ {
		if v.Words[i] < v.Words[i-1] {
			return false
		}
	}
	return uint64(v.Words[len(v.Words)-1]-v.Words[0])/16 > uint64(len(v.Words))
}

func (x *index) hash() {
	j := x.join
	numbers, firsts := x.table.Add(Pick(nil, &x.rows, j.Build.Keys), x.rows.Len)
	x.table.Seal()
	if x.firsts = firsts; x.table.Len() == x.rows.Len || !j.Pairs && j.Residual == nil && j.Build.Alone == NoRows {
		return
	}
	x.starts, x.order = column.Extend(x.starts[:0], x.table.Len()+2), make([]int32, x.rows.Len)
	for _, number := range numbers {
		x.starts[number+2]++
	}
	for i := 2; i < len(x.starts); i++ {
		x.starts[i] += x.starts[i-1]
	}
	for row, number := range numbers {
		x.order[x.starts[number+1]] = int32(row)
		x.starts[number+1]++
	}
}

func (x *index) sort(r *Range) {
	by := r.Low
	if by == None {
		by = r.High
	}
	order := x.join.run.order(&x.rows, []SortKey{{Column: by}}, false)
	x.order = order[:0]
	for _, row := range order {
		if !x.rows.Columns[by].IsNull(int(row)) && (r.High == None || !x.rows.Columns[r.High].IsNull(int(row))) {
			x.order = append(x.order, row)
		}
	}
	var some column.Vector
	some.Gather(x.rows.Columns[by], x.order)
	x.lows = *some.Flat(new(column.Vector))
	if r.High != None {
		var highs column.Vector
		highs.Gather(x.rows.Columns[r.High], x.order)
		flat, greatest := highs.Flat(new(column.Vector)), make([]int32, len(x.order))
		for i := 1; i < len(greatest); i++ {
			if greatest[i] = int32(i); compareAt(flat, i, flat, int(greatest[i-1])) < 0 {
				greatest[i] = greatest[i-1]
			}
		}
		x.highs.Gather(flat, greatest)
	}
}

func compareAt(a *column.Vector, i int, b *column.Vector, j int) int {
	if a.Form == b.Form && (a.Form == column.Int || a.Form == column.Decimal && a.Scale == b.Scale) {
		return column.Bit(a.Words[i] > b.Words[j]) - column.Bit(a.Words[i] < b.Words[j])
	}
	return value.Compare(a.Value(i), b.Value(j))
}

// searchRange narrows the stretches of a batch's rows, which span all of order.
func (x *index) searchRange(b *column.Batch, begins, ends []int32, flat *column.Vector) {
	r, n := x.join.Range, len(x.order)
	if r.Low != None {
		v := b.Columns[r.Upper].Flat(flat)
		for i := range ends {
			if ends[i] = 0; !v.IsNull(i) {
				ends[i] = int32(sort.Search(n, func(at int) bool { return compareAt(&x.lows, at, v, i) > 0 }))
			}
		}
	}
	if r.High != None {
		v := b.Columns[r.Lower].Flat(flat)
		for i, end := range ends {
			if begins[i] = end; !v.IsNull(i) {
				begins[i] = int32(sort.Search(int(end), func(at int) bool { return compareAt(&x.highs, at, v, i) >= 0 }))
			}
		}
	}
}

// merge finds the stretches of some keys. It gallops on from the last one, so that keys
// which ascend too cost one pass over the stored ones.
func (x *index) merge(v *column.Vector, begins, ends []int32) {
	keys, at := x.rows.Columns[x.join.Build.Keys[0]].Words, 0
	for i := range begins {
		if begins[i], ends[i] = 0, 0; v.IsNull(i) {
			continue
		}
		key := v.Words[i]
		if at > 0 && keys[at-1] >= key {
			at = 0
		}
		at = gallop(keys, at, func(k int64) bool { return k >= key })
		begins[i], ends[i] = int32(at), int32(gallop(keys, at, func(k int64) bool { return k > key }))
	}
}

// gallop returns the first place from one on whose key has passed.
func gallop(keys []int64, from int, passed func(int64) bool) int {
	step := 1
	for ; from+step <= len(keys) && !passed(keys[from+step-1]); step *= 2 {
		from += step
	}
	return from + sort.Search(min(step-1, len(keys)-from), func(i int) bool { return passed(keys[from+i]) })
}

// fanOut guesses how many stored rows a probing row meets.
func (x *index) fanOut() float64 {
	switch j := x.join; {
	case x.merging || len(j.Build.Keys) > 0 && len(x.starts) == 0:
		return 1
	case len(j.Build.Keys) > 0:
		return float64(x.rows.Len) / float64(x.table.Len())
	case j.Range != nil:
		return 4 + float64(x.rows.Len)/16
	}
	return float64(x.rows.Len)
}

func (x *index) clearMarks() {
	if x.join.Build.Alone != NoRows {
		x.marks = column.Extend(x.marks[:0], x.rows.Len)
	}
}

func (x *index) release() {
	x.table.Reset()
	x.rows, x.order, x.firsts, x.starts, x.merging = column.Batch{}, nil, nil, recycle(x.starts, retainedBytes), false
	x.lows, x.highs, x.marks = column.Vector{}, column.Vector{}, nil
}
