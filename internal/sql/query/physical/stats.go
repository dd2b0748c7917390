package physical

import (
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// Stats is what one node did in a run.
type Stats struct {
	Loops int64
	Rows  atomic.Int64
	// Time is the first worker's, and includes that of the node's inputs.
	Time time.Duration
	// Site is set for a scan.
	Site *source.Site
}

type measured struct {
	operator.Operator
	stats *Stats
}

func (m *Machine) measured(n plan.Node, op operator.Operator) operator.Operator {
	if m.stats[n] == nil {
		m.stats[n] = &Stats{}
	}
	if scan, ok := n.(*plan.Scan); ok {
		m.stats[n].Site = m.sites[scan]
	}
	return measured{op, m.stats[n]}
}

func (op measured) Open() operator.Extent {
	start := time.Now()
	op.stats.Loops++
	extent := op.Operator.Open()
	op.stats.Time += time.Since(start)
	return extent
}

func (op measured) Reader(w *operator.Worker) operator.Reader {
	return measuredReader{op.Operator.Reader(w), op.stats, w.Index == 0}
}

type measuredReader struct {
	operator.Reader
	stats *Stats
	timed bool
}

func (r measuredReader) Next() *column.Batch {
	start := time.Now()
	b := r.Reader.Next()
	if b != nil {
		r.stats.Rows.Add(int64(b.Len))
	}
	if r.timed {
		r.stats.Time += time.Since(start)
	}
	return b
}
