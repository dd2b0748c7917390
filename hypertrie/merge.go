package hypertrie

import (
	"math/bits"
	"slices"
	"sync/atomic"
)

// The merge may be ahead of its consumer, who pauses at the end of each large
// node, by a stretch for every two runs, within these bounds and the memory of one run.
const minMergeAhead, maxMergeAhead = 8, 64

// merge yields the union of one order's runs. It merges on another goroutine.
func (s *runStore) merge(order int, dims []int, yield func([]Tuple)) {
	if s.job.failed() {
		return
	}
	m := merger{store: s}
	for i := range m.dims {
		m.dims[i] = dims[min(i, len(dims)-1)]
	}
	mergeAhead := max(minMergeAhead, min(len(s.byOrder[order])/2, maxMergeAhead, s.job.maxRunTuples/yieldTuples))
	full, empty := make(chan []Tuple, mergeAhead), make(chan []Tuple, mergeAhead)
	for range mergeAhead {
		empty <- nil
	}
	var stop atomic.Bool
	go func() {
		defer close(full)
		for m.start(s.byOrder[order]); len(m.heap) > 0 && m.err == nil && !stop.Load(); {
			full <- m.take((<-empty)[:0])
		}
	}()
	for tuples := range full {
		if s.job.failed() {
			stop.Store(true)
		} else if len(tuples) > 0 {
			yield(tuples)
		}
		empty <- tuples
	}
	s.job.fail(m.err)
}

type merger struct {
	store *runStore
	dims  [MaxDepth]int
	heap  []runHead
	last  sortKey
	err   error
}

// sortKey is a tuple's keys in the order of their weight.
type sortKey struct{ first, second, third Key }

// below is 1 if a is less than b, and else 0. It has no branch to mispredict.
func (a *sortKey) below(b *sortKey) int {
	_, borrow := bits.Sub64(uint64(a.third), uint64(b.third), 0)
	_, borrow = bits.Sub64(uint64(a.second), uint64(b.second), borrow)
	_, borrow = bits.Sub64(uint64(a.first), uint64(b.first), borrow)
	return int(borrow)
}

func (a sortKey) less(b sortKey) bool { return a.below(&b) == 1 }

func (m *merger) keyOf(t *Tuple) sortKey { return sortKey{t[m.dims[0]], t[m.dims[1]], t[m.dims[2]]} }

var beyondAll = sortKey{first: MaxKey + 1}

type runHead struct {
	key    sortKey // of the reader's next tuple
	reader *runReader
}

type runReader struct {
	frames          run
	tuples, decoded []Tuple
}

func (m *merger) start(runs []run) {
	m.last = beyondAll
	for _, frames := range runs {
		if r := (&runReader{frames: frames}); m.refill(r) {
			m.heap = append(m.heap, runHead{m.keyOf(&r.tuples[0]), r})
		}
	}
	for i := len(m.heap)/2 - 1; i >= 0; i-- {
		m.sink(i)
	}
}

// refill decodes a run's next frame, and reports whether there was one.
func (m *merger) refill(r *runReader) bool {
	if len(r.frames) == 0 {
		return false
	}
	f := r.frames[0]
	data, err := m.store.read(f)
	if err != nil {
		m.err = err
		return false
	}
	r.decoded = slices.Grow(r.decoded[:0], f.tuples)[:f.tuples]
	decodeFrame(r.decoded, data)
	r.frames[0].data, r.frames, r.tuples = nil, r.frames[1:], r.decoded
	return true
}

// take appends the next stretch of the merge.
func (m *merger) take(merged []Tuple) []Tuple {
	for len(m.heap) > 0 && len(merged) < yieldTuples {
		head, bound := &m.heap[0], beyondAll
		for _, rival := range m.heap[1:min(3, len(m.heap))] {
			if rival.key.less(bound) {
				bound = rival.key
			}
		}
		r, n := head.reader, 1
		for n < len(r.tuples) && m.keyOf(&r.tuples[n]).less(bound) {
			n++
		}
		if head.key != m.last {
			merged = append(merged, r.tuples[0])
		}
		if n > 1 {
			merged = append(merged, r.tuples[1:n]...)
		}
		m.last = m.keyOf(&r.tuples[n-1])
		if r.tuples = r.tuples[n:]; len(r.tuples) > 0 || m.refill(r) {
			head.key = m.keyOf(&r.tuples[0])
		} else {
			*head, m.heap = m.heap[len(m.heap)-1], m.heap[:len(m.heap)-1]
		}
		m.sink(0)
	}
	return merged
}

func (m *merger) sink(i int) {
	heap := m.heap
	if i >= len(heap) {
		return
	}
	sinking := heap[i]
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) {
			child += heap[child+1].key.below(&heap[child].key)
		}
		if heap[child].key.below(&sinking.key) == 0 {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = sinking
}
