package executor

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

type joinOp struct {
	m           *Machine
	node        *plan.Join
	left, right operator
	condition   eval
	// inRow tells that right is open for the current left row, and matched that it had a match.
	inRow, matched bool
}

// fullJoinOp adds to a left join the rows of the right side that found no match.
type fullJoinOp struct {
	joinOp
	hash *hashOp
	used []bool
	// unmatched is the next stored row to look at, or -1 while the left side lasts.
	unmatched int
}

func (m *Machine) newJoin(n *plan.Join) operator {
	op := joinOp{m: m, node: n, left: m.operator(n.Left), right: m.operator(n.Right), condition: m.compileCondition(n.Conditions)}
	if n.Kind != plan.Full {
		return &op
	}
	full := &fullJoinOp{joinOp: op, hash: unmeasured(op.right).(*hashOp)}
	full.hash.keepAll = true
	m.onStop(func() { full.used = recycle(full.used) })
	return full
}

func (op *joinOp) open() {
	op.inRow = false
	op.left.open()
}

func (op *joinOp) next() bool {
	for {
		if !op.inRow {
			if !op.left.next() {
				return false
			}
			op.right.open()
			op.inRow, op.matched = true, false
		}
		for op.right.next() {
			if op.condition().Bool() {
				op.matched = true
				return true
			}
		}
		op.inRow = false
		if !op.matched && op.node.Kind != plan.Inner {
			op.m.setNull(op.node.KeepRight)
			return true
		}
	}
}

func (op *fullJoinOp) open() {
	op.hash.refresh()
	op.hash.build()
	op.used = slices.Grow(recycle(op.used), op.hash.rows.len())[:op.hash.rows.len()]
	op.unmatched = -1
	op.joinOp.open()
}

func (op *fullJoinOp) next() bool {
	if op.unmatched < 0 {
		if op.joinOp.next() {
			if op.inRow {
				op.used[op.hash.current] = true
			}
			return true
		}
		op.unmatched = 0
	}
	for op.unmatched < len(op.used) {
		op.m.tick()
		i := op.unmatched
		if op.unmatched++; !op.used[i] {
			op.m.setNull(op.node.KeepLeft)
			op.m.load(op.hash.node.Keep, op.hash.rows.row(i))
			return true
		}
	}
	return false
}

const noRow = -1

type hashOp struct {
	m           *Machine
	node        *plan.Hash
	input, seek operator
	keys        []eval
	probes      []eval
	keep        []eval
	stale       *watch
	// keepAll stores even the rows that no probe can find.
	keepAll bool

	// Each distinct key in table has a chain of rows, in the order of arrival.
	table     *hashTable
	chains    []chain
	rows      *rowStore
	following []int32
	built     bool
	// seekCost is what the look-ups have cost so far, in rows.
	seekCost int64

	key, probe, row []value.Value
	seeking         bool
	current, coming int32
}

type chain struct{ first, last int32 }

func (m *Machine) newHash(n *plan.Hash) operator {
	width := len(n.Keys)
	op := &hashOp{
		m: m, node: n, input: m.operator(n.Input), keep: m.readers(n.Keep),
		stale: m.newWatch(plan.UsageOf(n.Input).Free),
		table: m.newHashTable(width, width), rows: m.newRowStore(len(n.Keep)),
		key: make([]value.Value, width), probe: make([]value.Value, width), row: make([]value.Value, len(n.Keep)),
	}
	if n.Seek != nil {
		op.seek = m.operator(n.Seek)
	}
	for _, key := range n.Keys {
		op.keys, op.probes = append(op.keys, m.compile(key.Key)), append(op.probes, m.compile(key.Probe))
	}
	m.onStop(op.forget)
	return op
}

func (op *hashOp) forget() {
	op.table.reset()
	op.rows.reset()
	op.chains, op.following, op.built, op.seekCost = recycle(op.chains), recycle(op.following), false, 0
}

func (op *hashOp) refresh() {
	if op.stale.changed() {
		op.forget()
	}
}

func (op *hashOp) open() {
	op.seeking, op.coming = false, noRow
	op.refresh()
	if evalAll(op.probe, op.probes); !op.matchable(op.probe) {
		return
	}
	if !op.built && op.seekCost < op.node.TableRows {
		op.seekCost += plan.SeekCost
		op.seeking = true
		op.seek.open()
		return
	}
	op.build()
	if i := op.table.find(op.probe); i >= 0 {
		op.coming = op.chains[i].first
	}
}

func (op *hashOp) matchable(key []value.Value) bool {
	for i, v := range key {
		if v.IsNull() && !op.node.Keys[i].NullsMatch {
			return false
		}
	}
	return true
}

func (op *hashOp) build() {
	if op.built {
		return
	}
	for op.input.open(); op.input.next(); {
		evalAll(op.key, op.keys)
		if !op.keepAll && !op.matchable(op.key) {
			continue
		}
		if op.rows.len() == math.MaxInt32 {
			fail(sqlerr.ProgramLimitExceeded, "a hash join is limited to %d stored rows", math.MaxInt32)
		}
		index := int32(op.rows.len())
		evalAll(op.row, op.keep)
		op.rows.add(op.row)
		op.following = append(op.following, noRow)
		if i, added := op.table.insert(op.key); added {
			op.chains = append(op.chains, chain{index, index})
		} else {
			op.following[op.chains[i].last], op.chains[i].last = index, index
		}
	}
	op.built = true
}

func (op *hashOp) next() bool {
	for op.seeking && op.seek.next() {
		op.seekCost++
		if evalAll(op.key, op.keys); equalRows(op.probe, op.key) {
			return true
		}
	}
	if op.coming == noRow {
		return false
	}
	op.m.tick()
	op.current, op.coming = op.coming, op.following[op.coming]
	op.m.load(op.node.Keep, op.rows.row(int(op.current)))
	return true
}
