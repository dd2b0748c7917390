package einsum

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/checked"
)

// ErrOverflow reports that the total of [Cursor.Count] does not fit in 64 bits.
var ErrOverflow = errors.New("einsum: a count exceeds 64 bits")

// Range is the keys from Low to High, both included.
type Range struct{ Low, High hypertrie.Key }

// Input is what one run works on. Ranges must not change during the run.
type Input struct {
	// Nodes has a node for each operand, as deep as that has labels.
	Nodes []hypertrie.Node
	// Ranges, indexed by label, restricts labels to sorted, disjoint ranges. A
	// missing or nil list allows every key, and an empty one none.
	Ranges [][]Range
	// Filter reports whether a filter of the Spec accepts the keys in binding,
	// which is indexed by label. It is called as soon as the filter's labels are
	// bound, and its answer must depend on those alone.
	Filter func(filter int, binding []hypertrie.Key) bool
	// Enough, unless 0, lets counting stop there: a count that reaches it may be
	// too low. It spares a caller who wants only so many solutions the rest.
	Enough uint64
	// Room, unless 0, is the most bytes that Distinct may take to remember rows. When
	// it needs more, the cursor is [Cursor.Crowded].
	Room int64
}

// Batch is some rows of a result. Without Distinct the same keys may come in
// several rows, whose counts add up.
type Batch struct {
	// Keys holds the rows one after another, a key for each result label.
	Keys []hypertrie.Key
	// Counts has each row's multiplicity; math.MaxUint64 means at least that.
	Counts []uint64
}

// Len returns the number of rows.
func (b Batch) Len() int { return len(b.Counts) }

// Cursor runs a Plan, any number of times. It builds its working state on first
// use and keeps it, so later runs allocate next to nothing. It is not safe for
// concurrent use.
type Cursor struct {
	plan *Plan
	graph
	root product

	ctx     context.Context
	ranges  [][]Range
	filter  func(int, []hypertrie.Key) bool
	enough  uint64
	binding []hypertrie.Key
	// run numbers the runs; what is cached for one carries its number.
	run   uint64
	state runState
	err   error
	// boolean is set when only the existence of solutions matters.
	boolean bool
	// repeats is set once a label outside the result is bound above one inside.
	// Only from then on can a row come twice.
	repeats bool
	// work counts effort, in keys looked at.
	work, nextPoll uint64
	cacheBytes     int
	// cacheLimit is the memos' share of the run's budget, or 0 until they ask.
	cacheLimit int64

	// rows counts the rows given out.
	rows uint64

	// main is the root's only part, if it has just one.
	main *component
	fork fork
	// A worker serves another cursor's fork, in its run with the number servedRun.
	isWorker  bool
	servedRun uint64
	panicked  any

	seen  rowSet
	batch Batch
}

type runState uint8

const (
	finished runState = iota
	ready
	running
)

// Cursor returns a cursor that has no rows until it is Reset.
func (p *Plan) Cursor() *Cursor {
	c := &Cursor{plan: p, binding: make([]hypertrie.Key, len(p.labels))}
	c.graph = newGraph(c)
	c.fork.limits = defaultForkLimits
	var all []Label
	for label := range Label(len(p.labels)) {
		if p.has(label) {
			all = append(all, label)
		}
	}
	c.root = c.split(all, nil)
	if parts := c.root.all(); len(parts) == 1 {
		c.main = parts[0].component
	}
	return c
}

// Reset starts a run, to be read by Next, or by one call of Count or Exists. The
// run ends with the context's error when that is done.
func (c *Cursor) Reset(ctx context.Context, in Input) {
	c.ctx, c.ranges, c.filter = ctx, in.Ranges, in.Filter
	c.enough = cmp.Or(in.Enough, checked.Saturated)
	c.run++
	c.work, c.nextPoll, c.cacheBytes, c.cacheLimit, c.rows = 0, pollWork, 0, 0, 0
	c.boolean, c.repeats = c.plan.spec.Distinct, false
	c.seen.reset(in.Room)
	c.state, c.err = finished, nil
	spec := &c.plan.spec
	if len(in.Nodes) != len(spec.Operands) || len(spec.Filters) > 0 && in.Filter == nil {
		c.err = fmt.Errorf("einsum: %s needs %d nodes, and a function if it has filters", c.plan, len(spec.Operands))
		return
	}
	for i := range in.Nodes {
		node := &in.Nodes[i]
		if node.Empty() {
			return
		}
		if node.Depth() != len(spec.Operands[i]) {
			c.err = fmt.Errorf("einsum: operand %d has depth %d and %d labels", i, node.Depth(), len(spec.Operands[i]))
			return
		}
		c.slots[i][0].set(node)
	}
	if c.grow(0); c.err == nil {
		c.state = ready
	}
}

// start reports whether a run that is ready can have rows.
func (c *Cursor) start() bool {
	c.state = finished
	for filter, labels := range c.plan.spec.Filters {
		if len(labels) == 0 && !c.filter(filter, c.binding) {
			return false
		}
	}
	return true
}

// Next returns up to maxRows rows, and none at the end. The batch is valid until
// the next call.
func (c *Cursor) Next(maxRows int) (_ Batch, err error) {
	if c.state == finished {
		return Batch{}, c.err
	}
	defer c.settle(&err)
	defer hypertrie.Recover(&err)
	keys, counts := c.batch.Keys[:0], c.batch.Counts[:0]
	for crowded := c.seen.full; len(counts) < max(1, maxRows) && c.seen.full == crowded && c.nextRow(); {
		start := len(keys)
		for _, label := range c.plan.spec.Result {
			keys = append(keys, c.binding[label])
		}
		if c.repeats && c.boolean && !c.firstSight(keys[start:]) {
			keys = keys[:start]
			continue
		}
		counts = append(counts, c.root.count)
	}
	c.batch = Batch{keys, counts}
	if c.err != nil {
		return Batch{}, c.err
	}
	return c.batch, nil
}

// Crowded reports that the run has used up [Input.Room]. The rows still to come differ
// from those given until then, but it is the caller who must tell them from each other.
// Count stops at that point, and leaves those rows to Next.
func (c *Cursor) Crowded() bool { return c.seen.full }

// Close ends a run early, and gives back what the cursor has charged to the memory limit
// of a query. The cursor can be Reset again.
func (c *Cursor) Close() {
	c.state = finished
	c.seen.release()
	c.release()
	for _, w := range c.fork.workers {
		if w != nil {
			w.release()
		}
	}
}

func (c *Cursor) nextRow() (ok bool) {
	if c.state == running {
		ok = c.root.next()
	} else {
		ok = c.state == ready && c.start() && c.root.first(c.boolean)
	}
	c.state = finished
	if ok && c.spend(1) {
		c.state = running
		c.rows++
	}
	return c.state == running
}

// settle makes an error final, and frees what a finished run holds.
func (c *Cursor) settle(err *error) {
	if *err != nil {
		c.state, c.err = finished, *err
	}
	if c.state == finished {
		c.seen.release()
	}
}

// Count returns the sum of all rows' counts. Unless distinct rows have to be
// told apart, it does not enumerate them.
func (c *Cursor) Count() (total uint64, err error) {
	if !c.plan.spec.Distinct || c.plan.projectsAll() {
		return c.sum(false)
	}
	if spec := &c.plan.spec; c.state == ready && len(spec.Operands) == 1 && len(spec.Result) == 1 && len(spec.Filters) == 0 {
		if only := c.root.listed[0].component; len(only.lonely) == len(only.labels) && !only.restricted() {
			return c.countKeys()
		}
	}
	for {
		batch, err := c.Next(chunkKeys)
		if total += uint64(batch.Len()); batch.Len() == 0 || total >= c.enough || c.Crowded() {
			return total, err
		}
	}
}

// countKeys counts the keys of a single operand's one result label.
func (c *Cursor) countKeys() (_ uint64, err error) {
	defer hypertrie.Recover(&err)
	c.state = finished
	return uint64(c.slots[0][0].node.KeyCount(slices.Index(c.plan.spec.Operands[0], c.plan.spec.Result[0]))), nil
}

func (p *Plan) projectsAll() bool {
	for i := range p.labels {
		if p.labels[i].dims > 0 && !p.labels[i].result {
			return false
		}
	}
	return true
}

// Exists reports whether there is a row.
func (c *Cursor) Exists() (bool, error) {
	n, err := c.sum(true)
	return n > 0, err
}

func (c *Cursor) sum(boolean bool) (total uint64, err error) {
	if c.state == running {
		return 0, errors.New("einsum: Count and Exists cannot follow Next")
	}
	defer c.settle(&err)
	defer hypertrie.Recover(&err)
	if c.boolean = boolean; c.state == ready && c.start() {
		if total = c.root.sum(boolean); total == checked.Saturated {
			c.fail(ErrOverflow)
		}
	}
	if c.err != nil {
		return 0, c.err
	}
	return total, nil
}

// LabelOrder returns the labels in the order of their most frequent choice in
// the run so far. Before any row is read it gives the first choices, and for the
// rest what the operands' shapes suggest.
func (c *Cursor) LabelOrder() []Label {
	var order []Label
	var visit func(p *product, top bool)
	visit = func(p *product, top bool) {
		for _, part := range p.all() {
			s := part.component.usualStep(top && c.state == ready)
			order = append(order, s.label)
			visit(&s.rest, false)
		}
	}
	visit(&c.root, true)
	return order
}

// pollWork is how much work passes between looks at the context.
const pollWork = 1 << 14

// spend records work, and reports whether the run may go on.
func (c *Cursor) spend(work int) bool {
	c.work += uint64(work)
	return c.work < c.nextPoll || c.poll()
}

func (c *Cursor) poll() bool {
	if c.err == nil {
		c.err = c.ctx.Err()
	}
	if c.err != nil {
		c.nextPoll = 0
		return false
	}
	c.nextPoll = c.work + pollWork
	return true
}

// fail makes every loop end at its next call of spend.
func (c *Cursor) fail(err error) {
	if c.err == nil {
		c.err, c.nextPoll = err, 0
	}
}
