package hypertrie

import (
	"math/bits"
	"slices"
)

// sortOrders returns one order of dims for each of them to lead, starting with
// dims itself. Each follows from the one before by a stable sort on its lead.
func sortOrders(dims []int) [][]int {
	orders := [][]int{dims}
	for _, lead := range dims[1:] {
		rest := slices.DeleteFunc(slices.Clone(orders[len(orders)-1]), func(dim int) bool { return dim == lead })
		orders = append(orders, append([]int{lead}, rest...))
	}
	return orders
}

// sorter gives back a set of tuples in several orders, one after the other.
// Beyond its limit it spills a run for each order.
type sorter struct {
	job    *job
	orders [][]int
	// presorted tuples arrive without repeats, a stable sort away from orders[0].
	presorted bool
	limit     int

	tuples, scratch []Tuple
	bits            Tuple // the OR of all tuples, unless presorted
	spill           *spill
}

// yieldTuples is how many tuples pass between checks for cancellation.
const yieldTuples = 1 << 14

func (s *sorter) empty() bool { return len(s.tuples) == 0 && s.spill == nil }

func (s *sorter) add(tuples []Tuple) {
	if !s.presorted {
		for _, t := range tuples {
			s.bits = Tuple{s.bits[0] | t[0], s.bits[1] | t[1], s.bits[2] | t[2]}
		}
	}
	for len(tuples) > 0 && s.job.err == nil {
		if len(s.tuples) == s.limit {
			s.spillRuns()
		}
		n := min(len(tuples), s.limit-len(s.tuples))
		if need := len(s.tuples) + n; need > cap(s.tuples) {
			s.tuples = append(make([]Tuple, 0, min(s.limit, max(need, 2*cap(s.tuples)))), s.tuples...)
		}
		s.tuples, tuples = append(s.tuples, tuples[:n]...), tuples[n:]
	}
}

// each yields the tuples in one order, in non-empty stretches. Orders must be
// asked for in turn, from the first.
func (s *sorter) each(order int, yield func([]Tuple)) {
	if s.spill != nil {
		if len(s.tuples) > 0 {
			s.spillRuns()
		}
		s.spill.merge(order, yield)
		return
	}
	s.arrange(order)
	for start := 0; start < len(s.tuples); start += yieldTuples {
		if start > 0 && s.job.failed() {
			return
		}
		yield(s.tuples[start:min(start+yieldTuples, len(s.tuples))])
	}
}

func (s *sorter) reset() {
	s.tuples, s.bits = s.tuples[:0], Tuple{}
	if s.spill != nil {
		s.spill.close()
		s.spill = nil
	}
}

func (s *sorter) spillRuns() {
	if s.spill == nil {
		s.spill = newSpill(s.job, s.orders)
	}
	for order := 0; order < len(s.orders) && s.job.err == nil; order++ {
		s.arrange(order)
		s.spill.write(order, s.tuples)
	}
	s.tuples = s.tuples[:0]
}

// arrange takes the tuples from the previous order to the given one.
func (s *sorter) arrange(order int) {
	if order > 0 || s.presorted {
		s.sortBy(s.orders[order][0])
		return
	}
	for _, dim := range slices.Backward(s.orders[0]) {
		s.sortBy(dim)
	}
	s.tuples = slices.Compact(s.tuples)
}

const (
	maxInsertionSort = 24
	maxRadixBits     = 11
)

// sortBy is a stable radix sort on one dimension.
func (s *sorter) sortBy(dim int) {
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
