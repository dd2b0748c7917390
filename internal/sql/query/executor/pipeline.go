package executor

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

type filterOp struct {
	input     operator
	condition eval
}

// gateOp runs its input only if a condition holds.
type gateOp struct {
	filterOp
	passed bool
}

func (m *Machine) newFilter(n *plan.Filter) operator {
	op := filterOp{m.operator(n.Input), m.compileCondition(n.Conditions)}
	if n.Once {
		return &gateOp{filterOp: op}
	}
	return &op
}

func (op *filterOp) open() { op.input.open() }

func (op *filterOp) next() bool {
	for op.input.next() {
		if op.condition().Bool() {
			return true
		}
	}
	return false
}

func (op *gateOp) open() {
	if op.passed = op.condition().Bool(); op.passed {
		op.input.open()
	}
}

func (op *gateOp) next() bool { return op.passed && op.input.next() }

type assignment struct {
	to   *value.Value
	code eval
}

func (m *Machine) assignments(defs []plan.Def) []assignment {
	list := make([]assignment, len(defs))
	for i, def := range defs {
		list[i] = assignment{&m.slots[def.Slot], m.compile(def.Expr)}
	}
	return list
}

type projectOp struct {
	input       operator
	assignments []assignment
}

func (op *projectOp) open() { op.input.open() }

func (op *projectOp) next() bool {
	if !op.input.next() {
		return false
	}
	for _, a := range op.assignments {
		*a.to = a.code()
	}
	return true
}

type distinctOp struct {
	input operator
	codes []eval
	key   []value.Value
	seen  *hashTable
}

func (m *Machine) newDistinct(n *plan.Distinct) operator {
	width := len(n.Keys)
	return &distinctOp{m.operator(n.Input), m.compileAll(n.Keys), make([]value.Value, width), m.newHashTable(width, width)}
}

func (op *distinctOp) open() {
	op.seen.reset()
	op.input.open()
}

func (op *distinctOp) next() bool {
	for op.input.next() {
		evalAll(op.key, op.codes)
		if _, added := op.seen.insert(op.key); added {
			return true
		}
	}
	return false
}

// rowBound is the code of LIMIT and OFFSET, either of which may be nil.
type rowBound struct{ count, offset eval }

func (m *Machine) newBound(b *plan.Bound) rowBound {
	if b == nil {
		return rowBound{}
	}
	return rowBound{m.compile(b.Count), m.compile(b.Offset)}
}

// values returns the limit, which is -1 if there is none, and the offset.
func (b rowBound) values() (count, offset int64) {
	if b.offset != nil {
		if offset = b.offset().Int(); offset < 0 {
			fail(sqlerr.InvalidRowCountInResultOffsetClause, "OFFSET must not be negative")
		}
	}
	if b.count == nil {
		return -1, offset
	}
	v := b.count()
	if v.IsNull() {
		return -1, offset
	}
	if v.Int() < 0 {
		fail(sqlerr.InvalidRowCountInLimitClause, "LIMIT must not be negative")
	}
	return v.Int(), offset
}

// rows returns how many rows are read, or -1 for all.
func (b rowBound) rows() int64 {
	count, offset := b.values()
	if count < 0 || offset > math.MaxInt64-count {
		return -1
	}
	return count + offset
}

type limitOp struct {
	input operator
	bound rowBound
	// left is negative without a limit.
	left, skip int64
	ties       []eval
	last, key  []value.Value
	inTies     bool
}

func (m *Machine) newLimit(n *plan.Limit) operator {
	return &limitOp{
		input: m.operator(n.Input),
		bound: m.newBound(&plan.Bound{Count: n.Count, Offset: n.Offset}),
		ties:  m.compileAll(n.Ties),
		last:  make([]value.Value, len(n.Ties)),
		key:   make([]value.Value, len(n.Ties)),
	}
}

func (op *limitOp) open() {
	op.inTies = false
	if op.left, op.skip = op.bound.values(); op.left != 0 {
		op.input.open()
	}
}

func (op *limitOp) next() bool {
	if op.left == 0 {
		if op.inTies = op.inTies && op.input.next(); op.inTies {
			evalAll(op.key, op.ties)
			op.inTies = equalRows(op.key, op.last)
		}
		return op.inTies
	}
	for ; op.skip > 0; op.skip-- {
		if !op.input.next() {
			return false
		}
	}
	if !op.input.next() {
		return false
	}
	if op.left--; op.left == 0 && len(op.ties) > 0 {
		evalAll(op.last, op.ties)
		op.inTies = true
	}
	return true
}
