package operator

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// SortKey is one column of an order.
type SortKey struct {
	Column           int
	Desc, NullsFirst bool
}

// order returns the numbers of a batch's rows, sorted stably. With shared set, it
// runs on the first worker and may use the others.
//
// It compares no rows. Each key becomes a rank of as few bits as it needs; as many
// of those as fit go into one word with the row's number, and the words are sorted by
// radix. Only rows that still tie go on to the remaining bits.
func (r *Run) order(b *column.Batch, keys []SortKey, shared bool) []int32 {
	return new(ordering).sort(r, b, keys, shared)
}

// ordering is the memory of Run.order, for whoever sorts again and again.
type ordering struct {
	order, tied, rows []int32
	items, spare      []uint64
	some              column.Vector
	// These serve the keys whose words are not in order.
	table            Table
	distinct, ranked column.Vector
	sorted           []int32
	places           []int64
}

// sort is Run.order. The result is valid until the next call.
func (o *ordering) sort(r *Run, b *column.Batch, keys []SortKey, shared bool) []int32 {
	o.order, o.tied, o.rows = column.Sequence(o.order, b.Len), column.Sequence(o.tied, b.Len), column.Resize(o.rows, b.Len)
	o.items, o.spare = column.Extend(o.items[:0], b.Len), column.Resize(o.spare, b.Len)
	// tied has the places in order that are not settled, and items the number of each one's tie.
	order, tied, items, rows, spare := o.order, o.tied, o.items, o.rows, o.spare
	// rest has, by row, the bits of a rank that did not fit the last word.
	var rest []uint64
	var restBits int
	for first := true; len(tied) > 1 && (len(keys) > 0 || restBits > 0); first = false {
		r.Check()
		rows = rows[:len(tied)]
		for i, place := range tied {
			rows[i] = order[place]
		}
		indexBits, used := bits.Len(uint(len(rows)-1)), bits.Len64(items[len(items)-1])
		for start := used; used+indexBits < 64 && (len(keys) > 0 || restBits > 0); {
			ranks, width := spare[:len(rows)], restBits
			if restBits > 0 {
				for i, row := range rows {
					ranks[i] = rest[row]
				}
			} else {
				v := b.Columns[keys[0].Column]
				if !first {
					o.some.Gather(v, rows)
					v = &o.some
				}
				if used > start && !ranksAreCheap(v) {
					break
				}
				width, keys = o.rank(r, ranks, v, keys[0]), keys[1:]
			}
			taken := min(width, 64-indexBits-used)
			if restBits, used = width-taken, used+taken; restBits > 0 {
				rest = column.Resize(rest, b.Len)
				for i, row := range rows {
					rest[row] = ranks[i] & (1<<restBits - 1)
				}
			}
			for i, rank := range ranks {
				items[i] = items[i]<<(taken&63) | rank>>(restBits&63)
			}
		}
		for i := range items {
			items[i] = items[i]<<(indexBits&63) | uint64(i)
		}
		r.sortWords(items, spare[:len(items)], indexBits, indexBits+used, shared)
		for i, item := range items {
			order[tied[i]] = rows[item&(1<<indexBits-1)]
		}
		if len(keys) > 0 || restBits > 0 {
			tied, items = keepTies(tied, items, indexBits)
		}
	}
	return order
}

// keepTies keeps the places whose sorted item equals a neighbour's, and numbers their ties.
func keepTies(places []int32, items []uint64, indexBits int) ([]int32, []uint64) {
	kept, tie := 0, uint64(0)
	for start := 0; start < len(items); {
		end := start + 1
		for end < len(items) && items[end]>>indexBits == items[start]>>indexBits {
			end++
		}
		if end-start > 1 {
			for _, place := range places[start:end] {
				places[kept], items[kept] = place, tie
				kept++
			}
			tie++
		}
		start = end
	}
	return places[:kept], items[:kept]
}

func ranksAreCheap(v *column.Vector) bool {
	if v.Form == column.Coded {
		low, high := v.Bounds()
		return low >= high || v.Dict.Ascending(low, high)
	}
	return v.Form != column.Boxed
}

// rank gives each value a number that sorts as the key wants, and returns the bits that these need.
func (o *ordering) rank(r *Run, ranks []uint64, v *column.Vector, key SortKey) (width int) {
	words := column.Vector{Words: v.Words, Nulls: v.Nulls}
	if v.Form == column.Float {
		words.Words = make([]int64, len(v.Words))
		for i, w := range v.Words {
			words.Words[i] = column.OrderedFloat(w)
		}
	}
	low, high := words.Bounds()
	if !ranksAreCheap(v) || low <= high && uint64(high-low) == math.MaxUint64 {
		words = o.rankByComparing(r, v)
		low, high = words.Bounds()
	}
	if low > high {
		clear(ranks)
		return 0
	}
	// NULL takes the rank before the first, or after the last.
	last, nullRank, offset := uint64(high-low), uint64(0), uint64(0)
	if len(words.Nulls) > 0 {
		if last++; key.NullsFirst {
			offset = 1
		} else {
			nullRank = last
		}
	}
	if key.Desc {
		for i, w := range words.Words {
			ranks[i] = uint64(high-w) + offset
		}
	} else {
		for i, w := range words.Words {
			ranks[i] = uint64(w-low) + offset
		}
	}
	for i, null := range words.Nulls {
		if null {
			ranks[i] = nullRank
		}
	}
	return bits.Len64(last)
}

// rankByComparing sorts the distinct values, and returns each one's place among them.
func (o *ordering) rankByComparing(r *Run, v *column.Vector) column.Vector {
	table, distinct, result := &o.table, &o.distinct, &o.ranked
	defer table.reset(r.Retain)
	keys := *v
	if v.Form == column.Coded {
		keys = column.Vector{Words: v.Words}
	}
	numbers, fresh := table.Add([]*column.Vector{&keys}, v.Len())
	fresh = slices.DeleteFunc(fresh, func(row int32) bool { return v.IsNull(int(row)) })
	if v.Form == column.Coded { // codes are mostly in order, which makes comparing quick
		slices.SortFunc(fresh, func(a, b int32) int { return column.Bit(v.Words[a] > v.Words[b]) - column.Bit(v.Words[a] < v.Words[b]) })
	}
	distinct.Gather(v, fresh)
	compare := func(i, j int32) int { return value.Compare(distinct.Value(int(i)), distinct.Value(int(j))) }
	if v.Form == column.Coded {
		compare = v.Dict.Comparer(distinct.Words)
	}
	o.sorted, o.places = column.Sequence(o.sorted, len(fresh)), column.Extend(o.places[:0], table.Len())
	sorted, comparisons := o.sorted, 0
	slices.SortFunc(sorted, func(i, j int32) int {
		if comparisons++; comparisons%1024 == 0 {
			r.Check()
		}
		return compare(i, j)
	})
	places, place := o.places, int64(0)
	for i, at := range sorted {
		if i > 0 && compare(sorted[i-1], at) != 0 {
			place++
		}
		places[numbers[fresh[at]]] = place
	}
	result.Reset(column.Int, len(numbers))
	for i, number := range numbers {
		if result.Words[i] = places[number]; v.IsNull(i) {
			result.SetNull(i)
		}
	}
	clear(distinct.Values)
	return *result
}
