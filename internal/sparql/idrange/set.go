// Package idrange answers questions about terms from their ids alone. The
// sorted dictionary gives each kind, datatype and language a run of ids, in the
// order of the values, so a comparison with a constant is a few ranges.
package idrange

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Range is the ids from Low to High, both included. It is empty if Low > High.
type Range = einsum.Range

// Set is a list of ranges that are sorted, disjoint and not empty.
type Set []Range

// Everything holds every id.
var Everything = Set{{Low: 0, High: hypertrie.MaxKey}}

// Point returns the range of one id.
func Point(id store.ID) Range { return Range{Low: id, High: id} }

// Normal returns the union of any ranges, reusing their slice.
func Normal(ranges []Range) Set {
	if len(ranges) > 1 {
		slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.Low, b.Low) })
	}
	set := ranges[:0]
	for _, r := range ranges {
		switch last := len(set) - 1; {
		case r.Low > r.High:
		case last >= 0 && r.Low <= set[last].High+1:
			set[last].High = max(set[last].High, r.High)
		default:
			set = append(set, r)
		}
	}
	return set
}

// Has reports whether the set holds an id.
func (s Set) Has(id store.ID) bool {
	low, high := 0, len(s)
	for low < high {
		if middle := (low + high) / 2; s[middle].High < id {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low < len(s) && s[low].Low <= id
}

// Single returns the id of a set that has just one.
func (s Set) Single() (store.ID, bool) {
	if len(s) != 1 || s[0].Low != s[0].High {
		return 0, false
	}
	return s[0].Low, true
}

// AppendIntersection appends the ids that are in all of the sets.
func AppendIntersection(dst Set, sets ...Set) Set {
	a, b := Everything, Everything
	switch half := len(sets) / 2; len(sets) {
	case 0:
	case 1:
		a = sets[0]
	case 2:
		a, b = sets[0], sets[1]
	default:
		a, b = AppendIntersection(nil, sets[:half]...), AppendIntersection(nil, sets[half:]...)
	}
	for len(a) > 0 && len(b) > 0 {
		if both := (Range{Low: max(a[0].Low, b[0].Low), High: min(a[0].High, b[0].High)}); both.Low <= both.High {
			dst = append(dst, both)
		}
		if a[0].High < b[0].High {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return dst
}

func (s Set) complement() Set {
	var gaps Set
	var from store.ID
	for _, r := range s {
		if r.Low > from {
			gaps = append(gaps, Range{Low: from, High: r.Low - 1})
		}
		from = r.High + 1
	}
	if from <= hypertrie.MaxKey {
		gaps = append(gaps, Range{Low: from, High: hypertrie.MaxKey})
	}
	return gaps
}
