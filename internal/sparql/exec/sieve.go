package exec

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// A join that will meet most values of a filtered variable does better to test
// them all beforehand: the dictionary is read in order, on two cores, and the
// einsum gets the survivors as ranges and can start from them.

const (
	// leastSieved is the number of terms below which sieving gains nothing.
	leastSieved = 2048
	// sieveSlack is how many more terms may be tested than the smallest operand
	// has entries.
	sieveSlack = 4
	// mostSieveRanges bounds the ranges that are handed to an einsum.
	mostSieveRanges = 1 << 14
	sieveWorkers    = 2
)

// sieve tests the terms of the variables that are worth it, and reports whether
// there were any. The variant's nodes are set.
func (op *match) sieve(v *variant) bool {
	m := op.m
	if !op.exhaustive() {
		return false
	}
	smallest := uint64(unlimited)
	for i := range v.nodes {
		smallest = min(smallest, v.nodes[i].Size())
	}
	if smallest*sieveSlack < leastSieved {
		return false
	}
	for i, label := range v.domainLabels {
		if d := &op.domains[i]; label >= 0 && d.narrowed {
			smallest = min(smallest, uint64(fewestKeys(v, i, d.ids).count))
		}
	}
	for i, label := range v.domainLabels {
		d := &op.domains[i]
		for _, c := range d.conditions {
			if label < 0 || c.exact || !c.sievable {
				continue
			}
			if keys := fewestKeys(v, i, d.ids); keys.count >= leastSieved && uint64(keys.count) <= smallest*sieveSlack {
				c.sieve(&keys.edges, d.ids)
				d.prepare(m)
				op.sieved = true
			}
		}
	}
	return op.sieved
}

func (op *match) forgetSieved() {
	op.sieved = false
	for i := range op.domains {
		op.domains[i].run = 0
		for _, c := range op.domains[i].conditions {
			c.preparedRun = 0
		}
	}
}

type countedEdges struct {
	edges hypertrie.Edges
	count int
}

// fewestKeys returns the dimension of a domain's label with the fewest keys in ids.
func fewestKeys(v *variant, domain int, ids idrange.Set) (fewest countedEdges) {
	fewest.count = -1
	for operand, labels := range v.spec.Operands {
		for dim, label := range labels {
			if label != v.domainLabels[domain] {
				continue
			}
			keys := countedEdges{edges: v.nodes[operand].Edges(dim)}
			for _, r := range ids {
				keys.count += keys.edges.MaxLenBetween(r.Low, r.High)
			}
			if fewest.count < 0 || keys.count < fewest.count {
				fewest = keys
			}
		}
	}
	return fewest
}

// isSievable reports whether a condition can be tested apart from the machine.
func isSievable(e *plan.Expr) bool {
	sievable := e.Source != nil && e.Patterns == nil
	if sievable {
		algebra.WalkExpr(e.Source, func(part algebra.Expr) {
			if call, ok := part.(*algebra.Call); ok && call.Func == algebra.Now {
				sievable = false
			}
		})
	}
	return sievable
}

// sieve tests the keys that are among the ids. Every solution of the match has
// one of them, so if few pass they become the condition's exact ranges.
func (c *condition) sieve(edges *hypertrie.Edges, ids idrange.Set) {
	m := c.m
	keys := c.sieveKeys[:0]
	for _, r := range ids {
		for from, more := r.Low, true; more; {
			m.poll()
			start := len(keys)
			keys = edges.AppendKeys(keys, from, min(batchRows, int(min(r.High-from, batchRows))+1))
			more = len(keys) > start && keys[len(keys)-1] < r.High
			for len(keys) > start && keys[len(keys)-1] > r.High {
				keys = keys[:len(keys)-1]
			}
			if more {
				from = keys[len(keys)-1] + 1
			}
			m.hold(&c.sieveSeen, 9*cap(keys))
		}
	}
	c.sieveKeys = keys
	passes := c.testAll(keys)

	// A range may span ids that are no keys.
	var ranges idrange.Set
	for i := 0; i < len(keys) && len(ranges) <= mostSieveRanges; i++ {
		if passes[i] && i > 0 && passes[i-1] {
			ranges[len(ranges)-1].High = keys[i]
		} else if passes[i] {
			ranges = append(ranges, idrange.Point(keys[i]))
		}
	}
	if len(ranges) <= mostSieveRanges {
		c.sure, c.candidates, c.exact, c.judgedEpoch = ranges, ranges, true, 0
		return
	}
	for i, key := range keys {
		if c.tested.Add(key); passes[i] {
			c.passed.Add(key)
		}
	}
	m.hold(&c.seen, 2*c.tested.Bytes())
}

// testAll returns the outcome of the condition for each key.
func (c *condition) testAll(keys []store.ID) []bool {
	m := c.m
	job := &sieveJob{ctx: m.ctx, condition: c, keys: keys, passes: make([]bool, len(keys))}
	var outcomes [sieveWorkers]struct {
		err   error
		cause any
	}
	var workers sync.WaitGroup
	for i := range min(sieveWorkers, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			defer func() { outcomes[i].cause = recover() }()
			outcomes[i].err = job.work()
		})
	}
	workers.Wait()
	for _, outcome := range outcomes {
		if outcome.cause != nil {
			panic(outcome.cause)
		}
		m.check(outcome.err)
	}
	return job.passes
}

type sieveJob struct {
	ctx       context.Context
	condition *condition
	keys      []store.ID
	passes    []bool
	taken     atomic.Int64
}

// work tests stretches of keys until none is left. It changes nothing of the machine.
func (j *sieveJob) work() (err error) {
	defer blockfile.Recover(&err)
	const stretch = 256
	c := j.condition
	env := &sieveEnv{m: c.m, slot: int(c.only)}
	eval := &expr.Context{Env: env, Query: j.ctx}
	var key []byte
	for eval.Err() == nil {
		end := int(j.taken.Add(stretch))
		if err := j.ctx.Err(); err != nil || end-stretch >= len(j.keys) {
			return err
		}
		for i := end - stretch; i < min(end, len(j.keys)); i++ {
			key = c.m.snap.AppendKey(key[:0], j.keys[i])
			env.value = expr.FromKey(view(key))
			j.passes[i] = c.program.Test(eval)
		}
	}
	return eval.Err()
}

// sieveEnv binds one variable, and the arguments.
type sieveEnv struct {
	m     *Machine
	slot  int
	value expr.Value
	// The padding keeps two workers' values out of one cache line.
	_ [64]byte
}

func (e *sieveEnv) Value(slot int) expr.Value {
	if slot == e.slot {
		return e.value
	}
	if i := slices.Index(e.m.Plan.Args, plan.Slot(slot)); i >= 0 {
		return expr.FromTerm(e.m.input.Args[i])
	}
	return expr.Value{}
}

func (e *sieveEnv) Bound(slot int) bool { return !e.Value(slot).IsZero() }

func (e *sieveEnv) Exists(int) bool { panic("exec: EXISTS cannot be sieved") }
