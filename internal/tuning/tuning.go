// Package tuning holds the thresholds of the query engine. Tests change them, so
// that small inputs meet every boundary: of a batch, of a core's share, of memory.
package tuning

import "sync/atomic"

// Tuning changes how queries run, and never their answers.
type Tuning struct {
	// BatchRows is how many rows an operator aims to put in a batch. An outer join or a
	// spool may give a small multiple.
	BatchRows int
	// ParallelWork is the least work, in rows times steps, that is shared among cores.
	ParallelWork int
	// SpillBytes, if positive, is the most that an operator holds before it spills.
	SpillBytes int64
	// Without names a planner rule that is turned off.
	Without string
}

// Default is what the product runs with. The vectors of a batch of 1,024 rows fit
// the first-level cache, and the least shared work outlasts waking a thread.
var Default = Tuning{BatchRows: 1024, ParallelWork: 100_000}

var current atomic.Pointer[Tuning]

// Current returns the tuning in force.
func Current() *Tuning {
	if t := current.Load(); t != nil {
		return t
	}
	return &Default
}

// Set puts t in force for the queries that are planned from now on, until restore is called.
func Set(t Tuning) (restore func()) {
	before := current.Swap(&t)
	return func() { current.Store(before) }
}
