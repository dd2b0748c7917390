package executor

import (
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// Stats is what one node did in a run.
type Stats struct {
	Loops, Rows int64
	// Time includes that of the node's inputs.
	Time time.Duration
	// Analysis is what a scan's cursor had to say.
	Analysis []string
}

type measuredOp struct {
	operator
	stats *Stats
}

func (m *Machine) measured(n plan.Node, op operator) operator {
	m.stats[n] = &Stats{}
	return measuredOp{op, m.stats[n]}
}

func unmeasured(op operator) operator {
	if measured, ok := op.(measuredOp); ok {
		return measured.operator
	}
	return op
}

func (op measuredOp) open() {
	start := time.Now()
	op.operator.open()
	op.stats.Loops++
	op.stats.Time += time.Since(start)
}

func (op measuredOp) next() bool {
	start := time.Now()
	ok := op.operator.next()
	if ok {
		op.stats.Rows++
	}
	op.stats.Time += time.Since(start)
	return ok
}
