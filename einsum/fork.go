package einsum

import (
	"runtime"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/checked"
)

// A heavy run shares out the keys of its first label between two goroutines, a
// round of keys at a time. A round ends before Next returns, so no goroutine
// outlives a call, and its rows come in the order that one goroutine would give.

// forkLimits say when a run is shared out. Tests lower them.
type forkLimits struct {
	// work is how much a run does alone first: about half a millisecond, as
	// waking a thread takes a tenth of that.
	work uint64
	// workPerRow leaves alone the runs whose time goes into reading their rows.
	workPerRow uint64
	// taskCells bounds a task's rows. A task with more is left to the cursor.
	taskCells int
}

var defaultForkLimits = forkLimits{work: 1 << 17, workPerRow: bindWork, taskCells: 1 << 15}

const (
	// A round is meant to take as long as all before it, up to maxRoundWork.
	maxRoundWork = 1 << 22
	roundTasks   = 64
	workers      = 2
)

// fork is the state of sharing out a cursor's first label.
type fork struct {
	limits forkLimits
	// step binds the label, and is nil while the run is not to be shared out.
	step    *step
	workers [workers]*Cursor
	// keys and work are what has been done in this run, to size the next round.
	keys, work uint64

	round []hypertrie.Key
	tasks []task
	// claimed counts the tasks that workers have taken.
	claimed atomic.Int32
	// pending is the tasks whose rows are not all out yet.
	pending []task
}

type task struct {
	keys []hypertrie.Key
	// rows holds, for each row, the keys of the result and a count.
	rows, buffer []hypertrie.Key
	sum          uint64
	complete     bool
}

func (f *fork) begin(s *step) { f.step, f.keys, f.work, f.pending = s, 0, 0, nil }

// mayFork reports whether a component is all that a run iterates over. Filters
// are the caller's code, which need not be safe for concurrent use.
func (c *Cursor) mayFork(top *component) bool {
	return top == c.main && !c.isWorker && len(c.plan.spec.Filters) == 0
}

// wantsFork is asked between two keys of the first label.
func (c *Cursor) wantsFork() bool {
	f := &c.fork
	if done := c.work + f.work; done < f.limits.work || done < c.rows*f.limits.workPerRow {
		f.keys++
		return false
	}
	if runtime.GOMAXPROCS(0) < workers {
		f.step = nil
	}
	return f.step != nil
}

// runRound solves the step's next keys on both workers, and reports whether
// there were any. If summing it counts solutions; otherwise it lists them.
func (c *Cursor) runRound(summing bool) bool {
	f := &c.fork
	s, done := f.step, c.work+f.work
	want := max(2*workers, int(min(done, maxRoundWork)*max(1, f.keys)/done))
	for f.round = f.round[:0]; len(f.round) < want && (s.position < len(s.keys) || s.refill(c)); {
		n := min(want-len(f.round), len(s.keys)-s.position)
		f.round, s.position = append(f.round, s.keys[s.position:][:n]...), s.position+n
	}
	if f.tasks == nil {
		f.tasks = make([]task, roundTasks)
	}
	tasks := f.tasks[:min(roundTasks, len(f.round))]
	for i := range tasks {
		keys := f.round[i*len(f.round)/len(tasks) : (i+1)*len(f.round)/len(tasks)]
		tasks[i] = task{keys: keys, buffer: tasks[i].buffer}
	}
	c.runTasks(tasks, summing)
	f.keys += uint64(len(f.round))

	// From the first task that was too large on, the keys go back to the step.
	for i, taken := 0, 0; i < len(tasks); i, taken = i+1, taken+len(tasks[i].keys) {
		if !tasks[i].complete {
			f.round = append(f.round, s.keys[s.position:]...)
			s.keys, s.position = append(s.keys[:0], f.round[taken:]...), 0
			tasks, f.step = tasks[:i], nil
			break
		}
	}
	f.pending = tasks
	return len(f.round) > 0 && c.poll()
}

func (c *Cursor) runTasks(tasks []task, summing bool) {
	f := &c.fork
	for i, w := range f.workers {
		if w == nil {
			w = c.plan.Cursor()
			w.isWorker, f.workers[i] = true, w
		}
		if w.servedRun != c.run {
			w.follow(c)
		}
	}
	f.claimed.Store(0)
	// On a busy machine the goroutine may not start until the round is over. It
	// then finds the turn taken, and touches nothing.
	var turn atomic.Bool
	done := make(chan struct{})
	go func(w *Cursor) {
		if turn.CompareAndSwap(false, true) {
			defer close(done)
			w.serve(f, tasks, summing)
		}
	}(f.workers[1])
	f.workers[0].serve(f, tasks, summing)
	if !turn.CompareAndSwap(false, true) {
		<-done
	}
	f.work = 0
	for _, w := range f.workers {
		if w.panicked != nil {
			panic(w.panicked)
		}
		if w.err != nil {
			c.fail(w.err)
		}
		f.work, c.repeats = f.work+w.work, c.repeats || w.repeats
	}
}

// follow starts a run on the input of another cursor.
func (w *Cursor) follow(c *Cursor) {
	nodes := make([]hypertrie.Node, len(c.slots))
	for i := range nodes {
		nodes[i] = c.slots[i][0].node
	}
	w.Reset(c.ctx, Input{Nodes: nodes, Ranges: c.ranges, Enough: c.enough})
	w.servedRun, w.boolean, w.panicked = c.run, c.boolean, nil
}

// serve does tasks until none is left. A panic is kept for the calling goroutine.
func (w *Cursor) serve(f *fork, tasks []task, summing bool) {
	defer func() { w.panicked = recover() }()
	s := w.step(w.main, w.main.candidateFor(f.step.label))
	s.start(w, false)
	s.exhausted = true
	for {
		i := int(f.claimed.Add(1)) - 1
		if i >= len(tasks) {
			return
		}
		t := &tasks[i]
		if s.keys, s.position = append(s.keys[:0], t.keys...), 0; summing {
			t.sum, t.complete = s.sumKeys(w, false), true
		} else if t.complete = w.list(s, t, f.limits.taskCells); !t.complete {
			f.claimed.Store(roundTasks)
			return
		}
	}
}

func (w *Cursor) list(s *step, t *task, maxCells int) (complete bool) {
	rows := t.buffer[:0]
	for found := s.advance(w); found && len(rows) <= maxCells; found = s.next(w) {
		rows = w.main.appendRow(rows, s.rest.count)
	}
	t.rows, t.buffer = rows, rows
	return len(rows) <= maxCells
}

// nextShared binds the next row that the workers have found, starting a round if
// one is due. If it finds none, the step goes on alone.
func (c *Cursor) nextShared(s *step) bool {
	f := &c.fork
	for {
		for ; len(f.pending) > 0; f.pending = f.pending[1:] {
			if t := &f.pending[0]; len(t.rows) > 0 {
				s.rest.count, t.rows = c.main.bindRow(t.rows)
				return true
			}
		}
		if f.step == nil || !c.wantsFork() || !c.runRound(false) {
			return false
		}
	}
}

// sumRound counts the solutions of a round of keys.
func (c *Cursor) sumRound() (total uint64) {
	c.runRound(true)
	for _, t := range c.fork.pending {
		total = checked.Plus(total, t.sum)
	}
	return total
}
