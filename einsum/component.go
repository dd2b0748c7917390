package einsum

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// component is a connected set of unbound labels. Its solutions depend only on
// the keys of its boundary: the bound labels of its operands and filters.
type component struct {
	cursor *Cursor
	// The step at work, and the multiplicity of the present solution.
	step  *step
	count uint64

	// While replaying, rows come from script. A row is the keys of results and a count.
	replaying        bool
	script, unplayed []hypertrie.Key
	// While recording, rows go to tape, up to tapeLimit cells.
	recording bool
	tape      []hypertrie.Key
	tapeLimit int
	// startWork is the cursor's work when the present pass began.
	startWork uint64
	recurs    bool

	// There are size labels, from least on, and resultCount of them are in the result.
	labels            packedLabels
	size, resultCount int
	least             Label
	// results is filled by resultLabels.
	boundary, results labelSet
	hasAllResults     bool
	// existential says that all labels are in Spec.Exists.
	existential bool
	// alone is the slot of a component that is one operand with lonely labels.
	alone *slot
	// leaf is the port of such a component if it has one label. Most leaves have
	// one key, which then is the script's only row.
	leaf    *port
	onlyRow [2]hypertrie.Key
	choices
	memo memo
}

const (
	// A larger result is mostly output, so remembering it would save little.
	maxMemoRows = 64
	// Nor are wider rows remembered: each link of a long chain would keep all that follow.
	maxMemoWidth = 64
	// A part of a product that is longer than this is computed anew for each turn.
	maxTapeCells = 1 << 18
)

// sum counts the solutions; if boolean, only up to 1.
func (c *component) sum(recurs, boolean bool) uint64 {
	boolean = boolean || c.existential
	if c.alone != nil && !c.restricted() {
		if boolean {
			return 1
		}
		return c.alone.entries()
	}
	if !recurs {
		return c.choose().sum(c.cursor, boolean)
	}
	if total, known := c.recall(); known {
		return total
	}
	start := c.cursor.work
	total := c.choose().sum(c.cursor, boolean)
	if c.memo.worthwhile(c.cursor.work - start) {
		c.remember(total)
	}
	return total
}

// first binds the first solution, if there is one.
func (c *component) first(recurs bool) bool {
	if c.leaf != nil && c.leaf.open() == 1 && c.cursor.rangesOf(c.least) == nil {
		key, _ := c.leaf.edges.Next(0)
		c.onlyRow = [2]hypertrie.Key{key, 1}
		return c.replay(c.onlyRow[:])
	}
	c.recurs = recurs && c.alone == nil
	if !c.recurs {
		return c.begin(0)
	}
	if place, known := c.recall(); known {
		return c.replay(c.memo.rows(place))
	}
	if c.memo.active && c.resultCount <= maxMemoWidth {
		return c.begin(maxMemoRows * (c.resultCount + 1))
	}
	return c.begin(0)
}

func (c *component) begin(tapeLimit int) bool {
	cursor := c.cursor
	c.replaying, c.recording, c.tapeLimit, c.tape = false, tapeLimit > 0, tapeLimit, c.tape[:0]
	c.startWork = cursor.work
	c.step = c.choose()
	if !c.step.projected {
		cursor.repeats = true
	}
	c.step.start(cursor, false)
	return c.conclude(c.step.advance(cursor))
}

// next binds the next solution, if there is one.
func (c *component) next() bool {
	if c.replaying {
		return c.play()
	}
	return c.conclude(c.step.next(c.cursor))
}

// conclude takes note of a solution, or of the end of them.
func (c *component) conclude(found bool) bool {
	if !found {
		if c.recurs {
			c.rememberRows()
		}
		return false
	}
	c.count = c.step.rest.count
	if c.recording {
		c.tape = c.appendRow(c.tape, c.count)
		c.recording = len(c.tape) <= c.tapeLimit
	}
	return true
}

func (c *component) resultLabels() labelSet {
	if len(c.results) != c.resultCount {
		c.listResults()
	}
	return c.results
}

func (c *component) listResults() {
	plan := c.cursor.plan
	c.results = slices.DeleteFunc(c.labels.unpack(), func(label Label) bool { return !plan.labels[label].result })
	c.cursor.grow(8 * c.size)
}

func (c *component) appendRow(rows []hypertrie.Key, count uint64) []hypertrie.Key {
	for _, label := range c.resultLabels() {
		rows = append(rows, c.cursor.binding[label])
	}
	return append(rows, hypertrie.Key(count))
}

// bindRow binds the first of some rows from appendRow.
func (c *component) bindRow(rows []hypertrie.Key) (count uint64, rest []hypertrie.Key) {
	binding := c.cursor.binding
	for i, label := range c.resultLabels() {
		binding[label] = rows[i]
	}
	return uint64(rows[len(c.results)]), rows[len(c.results)+1:]
}

func (c *component) rememberRows() {
	switch cursor := c.cursor; {
	case !c.memo.worthwhile(cursor.work - c.startWork):
	case cursor.boolean && c.hasAllResults:
		// A second visit could only repeat rows that are out already.
		c.remember(0)
	case c.recording:
		if place, ok := c.memo.keep(cursor, c.tape); ok {
			c.remember(place)
		}
	}
}

// rewind binds the first solution again, after the last.
func (c *component) rewind() bool {
	c.recurs = false
	switch {
	case c.replaying:
		return c.replay(c.script)
	case c.recording:
		return c.replay(c.tape)
	case c.step.rewind():
		return c.conclude(c.step.advance(c.cursor))
	case c.tapeLimit == maxTapeCells || c.tapeLimit < 0:
		return c.begin(-1) // it has overrun the tape before
	}
	return c.begin(maxTapeCells)
}

func (c *component) replay(script []hypertrie.Key) bool {
	c.replaying, c.script, c.unplayed = true, script, script
	return c.play()
}

func (c *component) play() bool {
	if len(c.unplayed) == 0 {
		return false
	}
	c.count, c.unplayed = c.bindRow(c.unplayed)
	return true
}
