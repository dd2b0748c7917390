package operator

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
)

// mergeWays is the most runs that are merged at once.
const mergeWays = 16

// merge reads sorted runs as one, stably. It sorts the next rows of all runs together,
// and gives them up to the first that is the last one loaded from a run with more.
// So it needs no other way to compare rows than the sort has.
type merge struct {
	run  *Run
	keys []SortKey
	ways []*way
	// left is how many more rows matter, or negative.
	left int64
	// all has the loaded rows of each way in turn, and ready those of them that are next.
	all, out column.Batch
	ready    []int32
}

type way struct {
	Cursor
	// end is where the way's rows end in all, and given how many of them are given.
	end, given int
}

// mergeRuns merges neighbouring runs on disk until few enough are left for one merge.
func (r *Run) mergeRuns(runs []*Spool, keys []SortKey, top int64) *merge {
	for len(runs) > mergeWays {
		var longer []*Spool
		for some := range slices.Chunk(runs, mergeWays) {
			m, run := r.mergeRuns(some, keys, top), r.diskSpool()
			for b := m.next(); b != nil; b = m.next() {
				run.Add(b)
			}
			run.Flush()
			m.release()
			longer = append(longer, run)
		}
		runs = longer
	}
	m := &merge{run: r, keys: keys, left: top}
	for _, run := range runs {
		w := &way{}
		w.Attach(run)
		m.ways = append(m.ways, w)
	}
	return m
}

func (m *merge) next() *column.Batch {
	if m.left == 0 || len(m.ready) == 0 && !m.refill() {
		return nil
	}
	n := min(len(m.ready), m.run.BatchRows)
	if m.left > 0 {
		n = int(min(int64(n), m.left))
		m.left -= int64(n)
	}
	m.out.Gather(&m.all, m.ready[:n])
	m.ready = m.ready[n:]
	return &m.out
}

func (m *merge) refill() bool {
	var loaded, view column.Batch
	start := 0
	for _, w := range m.ways {
		before := loaded.Len
		if start+w.given < w.end {
			loaded.Append(view.View(&m.all, start+w.given, w.end))
		}
		if left := loaded.Len - before; left == 0 || left < m.run.BatchRows/2 && view.Bytes() < maxPageBytes {
			if b := w.Next(); b != nil {
				loaded.Append(b)
			}
		}
		start, w.end, w.given = w.end, loaded.Len, 0
	}
	m.all = loaded
	wayOf := make([]uint8, loaded.Len)
	start = 0
	for i, w := range m.ways {
		for ; start < w.end; start++ {
			wayOf[start] = uint8(i)
		}
	}
	m.ready = m.run.order(&m.all, m.keys, false)
	for i, row := range m.ready {
		w := m.ways[wayOf[row]]
		if w.given++; int(row) == w.end-1 && w.From < w.To {
			m.ready = m.ready[:i+1]
			break
		}
	}
	return len(m.ready) > 0
}

func (m *merge) release() {
	for _, w := range m.ways {
		w.spool.Release()
	}
}
