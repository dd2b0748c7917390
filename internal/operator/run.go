package operator

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/tuning"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// Disk is where operators spill.
type Disk interface {
	// CreateScratch returns an empty file that is gone once it is closed, or the process ends.
	CreateScratch() (vfs.File, error)
}

// Run is what the operators of one tree share. It serves one execution at a time.
type Run struct {
	*tuning.Tuning
	// Context may be replaced between two calls of Next.
	Context context.Context
	// Retain is the most bytes that a buffer keeps, uncharged, from one pass to the next.
	Retain   int
	budget   *budget.Budget
	scratch  scratchFile
	workers  []*Worker
	cleanups []func()
	// failed tells the other workers to give up.
	failed atomic.Bool
}

// Worker is one of a run's threads of work. The first is the caller's goroutine,
// on which every Open and Close happens, while no other worker runs.
type Worker struct {
	*Run
	Index int
	// retrying is set while a failure would only make the rows be tried one by one.
	retrying bool
}

// NewRun returns a run for a tree that is about to be built.
func NewRun() *Run {
	r := &Run{Tuning: tuning.Current(), Retain: retainedBytes}
	r.workers = []*Worker{{Run: r}}
	return r
}

// First returns the first worker.
func (r *Run) First() *Worker { return r.workers[0] }

// Start begins an execution, which Stop must end. Memory is charged to the budget in ctx.
func (r *Run) Start(ctx context.Context, disk Disk) {
	r.Context, r.budget, r.scratch.disk = ctx, budget.From(ctx), disk
}

// OnStop registers what Stop must do for an operator. Only the first worker may call it.
func (r *Run) OnStop(cleanup func()) { r.cleanups = append(r.cleanups, cleanup) }

// Stop gives back the execution's memory and disk space.
func (r *Run) Stop() {
	for _, cleanup := range r.cleanups {
		cleanup()
	}
	r.scratch.close()
	r.Context, r.budget = nil, nil
}

// Spilled returns how many bytes the execution has written to disk.
func (r *Run) Spilled() int64 { return r.scratch.written }

type abandoned struct{}

// Check unwinds if the run is cancelled. Every loop calls it for each batch.
func (r *Run) Check() {
	if err := r.Context.Err(); err != nil {
		sqlerr.Throw(err)
	}
	if r.failed.Load() {
		panic(abandoned{})
	}
}

// WorkersFor returns how many workers should share some work.
func (r *Run) WorkersFor(work float64) int {
	if work < float64(r.ParallelWork) || work == 0 {
		return 1
	}
	n := int(min(float64(runtime.GOMAXPROCS(0)), 2*work/float64(max(r.ParallelWork, 1))))
	for len(r.workers) < n {
		r.workers = append(r.workers, &Worker{Run: r, Index: len(r.workers)})
	}
	return n
}

// Share runs a task on each of the first n workers, a number that WorkersFor gave,
// and waits for all. A panic in one ends the others, and goes on in the caller.
func (r *Run) Share(n int, task func(w *Worker)) {
	if n == 1 {
		task(r.workers[0])
		return
	}
	panics := make([]any, n)
	guarded := func(w *Worker) {
		defer func() {
			if panics[w.Index] = recover(); panics[w.Index] != nil {
				r.failed.Store(true)
			}
		}()
		task(w)
	}
	var helpers sync.WaitGroup
	for _, w := range r.workers[1:n] {
		helpers.Go(func() { guarded(w) })
	}
	guarded(r.workers[0])
	helpers.Wait()
	r.failed.Store(false)
	for _, cause := range panics {
		if _, secondary := cause.(abandoned); cause != nil && !secondary {
			panic(cause)
		}
	}
}

// share returns the i-th of n even stretches of some rows.
func share(rows, i, n int) (from, to int) {
	return int(int64(rows) * int64(i) / int64(n)), int(int64(rows) * int64(i+1) / int64(n))
}
