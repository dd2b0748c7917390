package hypertrie

import "slices"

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

// sortPlan is the orders in which tuples are wanted, one after the other.
type sortPlan struct {
	orders [][]int
	// presorted tuples arrive without repeats, a stable sort away from orders[0].
	presorted bool
}

// sorter gives back a set of tuples in several orders. A large set is cut into
// runs that are sorted within the caches, in the background, and kept compressed.
// That touches far less memory than sorting it whole.
type sorter struct {
	sortPlan
	job *job
	sortBuffer
	bits Tuple // the OR of all tuples, unless presorted

	runs *runStore
	// pending is the runs being sorted, oldest first; spare is idle buffers.
	pending []chan sortedRuns
	spare   []sortBuffer
	started int
}

type sortedRuns struct {
	byOrder []run
	buffer  sortBuffer
}

const (
	// Runs start at firstRunTuples and grow by that much for every runsPerStep,
	// which keeps the merge of a huge set narrow.
	firstRunTuples = 1 << 18
	runsPerStep    = 48
	maxPendingRuns = 2
	// yieldTuples is how many tuples pass between checks for cancellation.
	yieldTuples = 1 << 14
)

func (s *sorter) empty() bool { return len(s.tuples) == 0 && s.runs == nil }

func (s *sorter) limit() int {
	return min(s.job.maxRunTuples, firstRunTuples*(1+s.started/runsPerStep))
}

func (s *sorter) add(tuples []Tuple) {
	if !s.presorted {
		for _, t := range tuples {
			s.bits = Tuple{s.bits[0] | t[0], s.bits[1] | t[1], s.bits[2] | t[2]}
		}
	}
	for len(tuples) > 0 && s.job.err == nil {
		if len(s.tuples) == s.limit() {
			s.startRuns()
		}
		n := min(len(tuples), s.limit()-len(s.tuples))
		if need := len(s.tuples) + n; need > cap(s.tuples) {
			size := min(s.limit(), max(need, 4*cap(s.tuples)))
			if s.runs != nil {
				size = s.limit()
			}
			s.tuples = append(make([]Tuple, 0, size), s.tuples...)
		}
		s.tuples, tuples = append(s.tuples, tuples[:n]...), tuples[n:]
	}
}

// each yields the tuples in one order, in non-empty stretches. Orders must be
// asked for in turn, from the first.
func (s *sorter) each(order int, yield func([]Tuple)) {
	if s.runs != nil {
		if len(s.tuples) > 0 {
			s.startRuns()
		}
		s.awaitRuns(0)
		s.runs.merge(order, s.orders[order], yield)
		return
	}
	s.arrange(s.sortPlan, order)
	for start := 0; start < len(s.tuples); start += yieldTuples {
		if start > 0 && s.job.failed() {
			return
		}
		yield(s.tuples[start:min(start+yieldTuples, len(s.tuples))])
	}
}

func (s *sorter) reset() {
	s.tuples, s.bits = s.tuples[:0], Tuple{}
	if s.runs != nil {
		s.awaitRuns(0)
		s.runs.close()
		s.runs, s.started = nil, 0
	}
}

// startRuns hands the buffer to a goroutine that makes a run for each order.
func (s *sorter) startRuns() {
	if s.runs == nil {
		s.runs = &runStore{job: s.job, byOrder: make([][]run, len(s.orders))}
	}
	s.awaitRuns(maxPendingRuns - 1)
	done := make(chan sortedRuns, 1)
	go func(plan sortPlan, result sortedRuns) {
		for order := range plan.orders {
			result.buffer.arrange(plan, order)
			result.byOrder = append(result.byOrder, encodeRun(result.buffer.tuples))
		}
		done <- result
	}(s.sortPlan, sortedRuns{buffer: s.sortBuffer})
	s.pending, s.started, s.sortBuffer = append(s.pending, done), s.started+1, sortBuffer{}
	if last := len(s.spare) - 1; last >= 0 {
		s.sortBuffer, s.spare = s.spare[last], s.spare[:last]
	}
}

func (s *sorter) awaitRuns(leave int) {
	for ; len(s.pending) > leave; s.pending = s.pending[1:] {
		result := <-s.pending[0]
		for order, r := range result.byOrder {
			s.runs.add(order, r)
		}
		result.buffer.tuples = result.buffer.tuples[:0]
		s.spare = append(s.spare, result.buffer)
	}
}
