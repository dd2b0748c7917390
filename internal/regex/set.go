package regex

import (
	"cmp"
	"slices"
	"unicode"
)

// Set is a union of inclusive ranges of characters. Except while it is gathered
// for Normalized, they are ascending and do not touch.
type Set [][2]rune

// Normalized sorts s in place and merges the ranges that touch.
func (s Set) Normalized() Set {
	slices.SortFunc(s, func(a, b [2]rune) int { return cmp.Compare(a[0], b[0]) })
	merged := s[:0]
	for _, r := range s {
		if last := len(merged) - 1; last >= 0 && r[0] <= merged[last][1]+1 {
			merged[last][1] = max(merged[last][1], r[1])
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

// Complement returns the characters that s lacks.
func (s Set) Complement() Set {
	gaps, from := Set{}, rune(0)
	for _, r := range s {
		if r[0] > from {
			gaps = append(gaps, [2]rune{from, r[0] - 1})
		}
		from = r[1] + 1
	}
	if from <= unicode.MaxRune {
		gaps = append(gaps, [2]rune{from, unicode.MaxRune})
	}
	return gaps
}

// Without returns the characters of s that other lacks.
func (s Set) Without(other Set) Set {
	return append(s.Complement(), other...).Normalized().Complement()
}

// Contains reports whether c is in s.
func (s Set) Contains(c rune) bool {
	low, high := 0, len(s)
	for low < high {
		if middle := (low + high) / 2; s[middle][1] < c {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low < len(s) && s[low][0] <= c
}

// SetOf returns the union of the tables.
func SetOf(tables ...*unicode.RangeTable) Set {
	var set Set
	add := func(low, high, stride rune) {
		if stride == 1 {
			set = append(set, [2]rune{low, high})
			return
		}
		for r := low; r <= high; r += stride {
			set = append(set, [2]rune{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return set.Normalized()
}

// SetWhere asks about every character, which takes some milliseconds.
func SetWhere(member func(rune) bool) Set {
	var set Set
	for r := rune(0); r <= unicode.MaxRune; r++ {
		if !member(r) {
			continue
		}
		if last := len(set) - 1; last >= 0 && set[last][1] == r-1 {
			set[last][1] = r
		} else {
			set = append(set, [2]rune{r, r})
		}
	}
	return set
}

// WithCases returns a range, and what others adds for each character of it that has case.
func WithCases(low, high rune, others func(Set, rune) Set) Set {
	set := Set{{low, high}}
	if low == high {
		return others(set, low).Normalized()
	}
	for _, cased := range unicode.CaseRanges {
		for r := max(low, rune(cased.Lo)); r <= min(high, rune(cased.Hi)); r++ {
			set = others(set, r)
		}
	}
	return set.Normalized()
}
