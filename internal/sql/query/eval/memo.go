package eval

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// memo computes an expression once for each distinct value of its keys, for one worker.
// It stands aside for a while when those seldom recur.
type memo struct {
	keys []node
	// compute takes the keys as its columns.
	compute node
	// minRows is the least batch that is worth starting on.
	minRows int

	watch   *Watch
	memory  operator.Account
	table   operator.Table
	results column.Vector
	// forms has the form of each key so far, in which equal words are the same value.
	forms []column.Vector
	bytes int64
	// unfinished is left set by an error, after which the table has keys without results.
	unfinished bool
	// rows counts those since the table was emptied, and skipped those that are still to bypass it.
	rows, skipped int

	vectors, words []*column.Vector
	out            column.Vector
}

const (
	maxMemoKeys  = 1 << 16
	maxMemoBytes = 4 << 20
	// memoTrial is the rows after which the memo is judged.
	memoTrial = 1 << 13
)

func (c *compiler) newMemo(keys []node, outer plan.SlotSet, compute node) *memo {
	m := &memo{
		keys: keys, compute: compute, watch: c.Watch(outer), memory: c.NewAccount(),
		forms: make([]column.Vector, len(keys)), vectors: make([]*column.Vector, len(keys)), words: column.NewVectors(len(keys)),
	}
	c.OnStop(m.reset)
	return m
}

// over returns a compiler for the same worker, whose rows are distinct values of some slots.
func (c *compiler) over(slots []plan.Slot) *compiler {
	inner := c.compiler(c.w, &input{layout: slots}, c.needs)
	inner.memoized = true
	return inner
}

// memoize compiles a function of one column.
func (c *compiler) memoize(e *plan.Expr) node {
	own, outer := c.slotsOf(e)
	m := c.newMemo([]node{columnNode(c.columnOf(own[0]))}, outer, c.over(own).node(e))
	m.minRows = 16
	return m.eval
}

var unitsOfDays = map[string]bool{
	"day": true, "week": true, "month": true, "quarter": true, "year": true, "decade": true, "century": true,
	"dow": true, "isodow": true, "doy": true, "isoyear": true,
}

// isByDay reports whether e is a function of a timestamp that the time of day does not change.
func isByDay(e *plan.Expr) bool {
	return e.Op == plan.Call && len(e.Args) == 2 && e.Args[1].Type == value.Timestamp && e.Args[0].Op == plan.Const &&
		(e.Call.Name == "date_trunc" || e.Call.Name == "extract" || e.Call.Name == "date_part") &&
		unitsOfDays[strings.ToLower(e.Args[0].Value.Text())]
}

// byDay computes such a function once for each day.
func (c *compiler) byDay(e *plan.Expr) node {
	timestamps, s := c.node(e.Args[1]), &scratch{}
	direct := c.over([]plan.Slot{plan.NoSlot}).node(plan.NewCall(e.Call, e.Args[0], plan.NewColumn(plan.NoSlot, value.Timestamp)))
	var starts column.Vector
	one, days := make([]*column.Vector, 1), columnNode(0)
	m := c.newMemo([]node{func(frame) *column.Vector { return &s.out }}, nil, func(f frame) *column.Vector {
		one[0] = days(f)
		for i := range starts.Reset(column.Int, f.n) {
			starts.Words[i] = one[0].Words[i] * datetime.Day
		}
		starts.Nulls, one[0] = append(starts.Nulls, one[0].Nulls...), &starts
		return direct(frame{columns: one, n: f.n})
	})
	return func(f frame) *column.Vector {
		v := timestamps(f)
		if !timestampToDate(s, v, v) {
			one[0] = v
			return direct(frame{columns: one, n: f.n})
		}
		s.takeNulls(v, v)
		return m.eval(f)
	}
}

func (m *memo) reset() {
	m.table.Reset()
	if m.bytes > 1<<16 {
		m.results = column.Vector{}
	}
	m.results.Clear()
	m.memory.Release()
	m.bytes, m.rows, m.unfinished = 0, 0, false
}

func (m *memo) eval(f frame) *column.Vector {
	evalAll(m.vectors, m.keys, f)
	keys := frame{columns: m.vectors, n: f.n}
	if m.watch.Changed() || m.unfinished {
		m.reset()
		m.skipped = 0
	}
	if m.skipped > 0 || f.n < m.minRows && m.rows == 0 || !m.spell() {
		m.skipped -= f.n
		return m.compute(keys)
	}
	m.unfinished = true
	numbers, fresh := m.table.Add(m.words, f.n)
	if len(fresh) > 0 {
		v := m.compute(keys.narrow(fresh, nil))
		m.results.Append(v)
		m.bytes += v.Bytes()
	}
	m.unfinished, m.rows = false, m.rows+f.n
	m.out.Gather(&m.results, numbers)
	if useless := m.rows >= memoTrial && m.table.Len() > m.rows-m.rows/16; useless {
		m.reset()
		m.skipped = 16 * memoTrial
	} else if bytes := m.bytes + m.table.Bytes(); m.table.Len() > maxMemoKeys || bytes > maxMemoBytes || !m.memory.Fits(bytes) {
		m.reset()
	}
	return &m.out
}

// spell sets the words of the keys. It fails where equal values can be told apart, as 1.0 and 1.00 can.
func (m *memo) spell() bool {
	for i, v := range m.vectors {
		if len(v.Shown) > 0 {
			return false
		}
		for _, x := range v.Values {
			if !x.IsText() && !x.IsNull() {
				return false
			}
		}
		if form := &m.forms[i]; form.Form != v.Form || form.Scale != v.Scale || form.Dict != v.Dict {
			form.Form, form.Scale, form.Dict = v.Form, v.Scale, v.Dict
			m.reset()
		}
		if *m.words[i] = *v; v.Form != column.Boxed {
			m.words[i].Form, m.words[i].Dict = column.Int, nil
		}
	}
	return true
}
