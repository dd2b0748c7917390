package operator

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
)

// grouper holds the groups of one worker.
type grouper struct {
	*Aggregation
	w       *Worker
	started bool
	memory  Account
	table   Table
	keys    pile
	groups  int
	states  []Accumulator
	// waiting is set for the calls that take their rows only once all are known.
	waiting []*waiting
	// full tells that no more groups fit. Their rows go to divided if dividing is set, and
	// otherwise to aside.
	full, dividing bool
	aside          *Spool
	divided        *partitions

	finder               Finder
	vectors              []*column.Vector
	zeros, rows, numbers []int32
	fresh, some, counted column.Batch
}

func (g *grouper) start(parts int) {
	g.memory, g.started = g.w.account(parts), true
	for i, call := range g.Calls {
		if i == len(g.waiting) {
			g.waiting = append(g.waiting, g.newWaiting(call))
		}
		if g.states = append(g.states, call.New(g.w)); g.waiting[i] != nil {
			g.waiting[i].start(2 * parts)
		}
	}
	if len(g.Keys) == 0 {
		g.grow(1)
	}
}

func (g *grouper) setAside(b *column.Batch) {
	if g.dividing {
		if g.divided == nil {
			g.divided = g.w.newPartitions(0)
		}
		g.divided.add(b, g.Keys)
		return
	}
	if g.aside == nil {
		g.aside = g.w.diskSpool()
	}
	g.aside.Add(b)
}

func (g *grouper) isShareable() bool {
	for i, state := range g.states {
		if !merges(state) && g.waiting[i] == nil {
			return false
		}
	}
	return true
}

func (g *grouper) grow(groups int) {
	g.groups = groups
	for i, state := range g.states {
		if g.waiting[i] == nil {
			state.Grow(groups)
		}
	}
}

// number returns the group of each key, and adds those that are new.
func (g *grouper) number(keys []*column.Vector, n int) []int32 {
	if len(keys) == 0 {
		g.zeros = column.Extend(g.zeros, n)
		return g.zeros[:n]
	}
	numbers, fresh := g.table.Add(keys, n)
	if len(fresh) > 0 {
		g.keys.Append(g.fresh.Gather(&column.Batch{Len: n, Columns: keys}, fresh))
		g.grow(g.table.Len())
	}
	return numbers
}

func (g *grouper) add(b *column.Batch) {
	g.vectors = Pick(g.vectors[:0], b, g.Keys)
	var groups []int32
	if !g.full {
		groups = g.number(g.vectors, b.Len)
	} else if b, groups = g.ofKnownGroups(b); b.Len == 0 {
		return
	}
	for i, call := range g.Calls {
		rows, numbers := b, groups
		if call.Filter != None {
			if g.rows = b.Columns[call.Filter].True(g.rows); len(g.rows) == 0 {
				continue
			}
			rows, numbers = g.gatherFor(call, b), gatherNumbers(&g.numbers, groups, g.rows)
		}
		if w := g.waiting[i]; w != nil {
			w.add(numbers, rows)
		} else {
			g.vectors = Pick(g.vectors[:0], rows, call.Args)
			g.states[i].Add(numbers, g.vectors)
		}
	}
	if bytes := g.bytes(); g.full || len(g.Keys) == 0 {
		g.memory.Hold(bytes)
	} else if g.full = !g.memory.Fits(bytes) || g.groups > 1<<29; g.full {
		g.memory.overdraw(bytes, g.table.Bytes())
	}
}

// gatherFor returns g.rows of the columns that a call reads.
func (g *grouper) gatherFor(call Call, b *column.Batch) *column.Batch {
	if g.counted.Len = len(g.rows); g.counted.Columns == nil {
		g.counted.Columns = column.NewVectors(len(b.Columns))
	}
	for _, c := range call.Args {
		g.counted.Columns[c].Gather(b.Columns[c], g.rows)
	}
	for _, key := range call.Order {
		g.counted.Columns[key.Column].Gather(b.Columns[key.Column], g.rows)
	}
	return &g.counted
}

func gatherNumbers(buffer *[]int32, numbers, rows []int32) []int32 {
	*buffer = column.Resize(*buffer, len(rows))
	for i, row := range rows {
		(*buffer)[i] = numbers[row]
	}
	return *buffer
}

// ofKnownGroups sets aside the rows that have no group, and returns the others.
func (g *grouper) ofKnownGroups(b *column.Batch) (*column.Batch, []int32) {
	numbers := g.finder.Find(&g.table, g.vectors, b.Len)
	if g.rows = unknown(g.rows, numbers); len(g.rows) == 0 {
		return b, numbers
	}
	g.setAside(g.some.Gather(b, g.rows))
	g.rows = Known(g.rows, numbers)
	return g.some.Gather(b, g.rows), slices.DeleteFunc(numbers, func(number int32) bool { return number == Absent })
}

func (g *grouper) bytes() int64 {
	size := g.table.Bytes() + g.keys.bytes()
	for _, state := range g.states {
		size += state.Bytes()
	}
	return size
}

// mergeKeys takes in the keys of a later worker, and returns the groups that they have here.
func (g *grouper) mergeKeys(other *grouper) []int32 {
	if other.groups == 0 {
		return nil
	}
	groups := slices.Clone(g.number(other.keys.Columns, other.groups))
	other.table.Reset()
	other.keys.release(g.w.Retain)
	other.memory.Hold(other.bytes())
	g.memory.overdraw(g.bytes(), g.table.Bytes())
	return groups
}

// mergeStates takes in the states of a later worker, and releases all but what that set aside.
func (g *grouper) mergeStates(other *grouper, groups []int32) {
	for i, state := range g.states {
		if w := g.waiting[i]; w != nil {
			w.merge(other.waiting[i], groups)
		} else if len(groups) > 0 {
			state.(Merger).Merge(other.states[i], groups)
		}
	}
	aside := other.aside
	other.release()
	other.aside = aside
	g.memory.Hold(g.bytes())
}

// addAside adds the rows that a worker has set aside.
func (g *grouper) addAside(of *grouper) {
	of.aside.each(g.add)
	of.aside.Release()
	of.aside = nil
}

func (g *grouper) feedWaiting() {
	for i, w := range g.waiting {
		if w != nil {
			g.states[i].Grow(g.groups)
			w.feed(g.states[i], func() { g.memory.Hold(g.bytes()) })
		}
	}
}

func (g *grouper) release() {
	if g.aside = nil; !g.started {
		return
	}
	g.started = false
	for _, w := range g.waiting {
		if w != nil {
			w.release()
		}
	}
	clear(g.states)
	g.table.reset(g.w.Retain)
	g.keys.release(g.w.Retain)
	g.memory.Release()
	if g.fresh.Len > g.w.BatchRows {
		g.fresh = column.Batch{}
	}
	g.states, g.groups, g.full, g.dividing, g.divided = g.states[:0], 0, false, false, nil
}
