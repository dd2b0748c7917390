package hypertrie

import (
	"math/bits"
	"slices"
)

// sortBuffer sorts tuples in memory.
type sortBuffer struct{ tuples, scratch []Tuple }

// arrange takes the tuples from the previous order to the given one.
func (s *sortBuffer) arrange(plan sortPlan, order int) {
	if order > 0 || plan.presorted {
		s.sortBy(plan.orders[order][0])
		return
	}
	for _, dim := range slices.Backward(plan.orders[0]) {
		s.sortBy(dim)
	}
	s.tuples = slices.Compact(s.tuples)
}

const (
	maxInsertionSort = 24
	maxRadixBits     = 11
)

// sortBy is a stable radix sort on one dimension.
func (s *sortBuffer) sortBy(dim int) {
	tuples := s.tuples
	if len(tuples) <= maxInsertionSort {
		insertionSort(tuples, dim)
		return
	}
	low, high, sorted := tuples[0][dim], tuples[0][dim], true
	for i := range tuples {
		key := tuples[i][dim]
		sorted = sorted && key >= high
		low, high = min(low, key), max(high, key)
	}
	if sorted {
		return
	}
	if cap(s.scratch) < len(tuples) {
		s.scratch = make([]Tuple, min(cap(tuples), 2*len(tuples)))
	}
	// A pass has no more counters than is worth it for so many tuples.
	width := bits.Len64(uint64(high - low))
	widest := min(maxRadixBits, bits.Len(uint(len(tuples)))+1)
	passes := (width + widest - 1) / widest
	step := (width + passes - 1) / passes
	var counters [1 << maxRadixBits]int
	for shift := 0; shift < width; shift += step {
		s.scratch = s.scratch[:len(s.tuples)]
		distribute(s.scratch, s.tuples, counters[:1<<step], dim, low, uint(shift))
		s.tuples, s.scratch = s.scratch, s.tuples
	}
}

func distribute(dst, src []Tuple, counters []int, dim int, low Key, shift uint) {
	clear(counters)
	mask := Key(len(counters) - 1)
	shift &= 63
	for i := range src {
		counters[(src[i][dim]-low)>>shift&mask]++
	}
	sum := 0
	for i, n := range counters {
		counters[i] = sum
		sum += n
	}
	for i := range src {
		counter := &counters[(src[i][dim]-low)>>shift&mask]
		dst[*counter] = src[i]
		*counter++
	}
}

func insertionSort(tuples []Tuple, dim int) {
	for i := 1; i < len(tuples); i++ {
		t, j := tuples[i], i
		for key := t[dim]; j > 0 && tuples[j-1][dim] > key; j-- {
			tuples[j] = tuples[j-1]
		}
		tuples[j] = t
	}
}
