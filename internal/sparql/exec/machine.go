// Package exec runs plans over snapshots.
//
// Operators share one row of ids and pull solutions from each other. An
// operator that is opened while the row holds some bindings gives the join of
// those with its own solutions, so bindings flow into patterns, unions and
// paths. Where seeing an outer binding would change an operator's bottom-up
// meaning, a shield hides it and checks it afterwards.
//
// What must gather solutions (a sort, a group, DISTINCT, the stored side of a join)
// hands them in batches to package operator, which spills past the budget.
//
// A Machine is a plan's operators with all their state. It is built once and
// run many times, keeping what depends only on the snapshot: the constants' ids
// and the slices by them.
package exec

import (
	"context"
	"errors"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// iterator is an operator: a source of solutions. An error unwinds through Machine.fail.
type iterator interface {
	// open starts anew, under the bindings now in the row.
	open()
	// next puts a solution in the row and returns its multiplicity. At the end it
	// returns 0, leaves the row as open found it, and must not be called again.
	// Whoever stops earlier restores the row.
	next() uint64
}

// Config is what all machines of a query share.
type Config struct {
	Plan    *plan.Plan
	Dataset Dataset
	// Service answers SERVICE.
	Service ServiceFunc
}

// Input is what differs between runs.
type Input struct {
	// Args has a term for each argument.
	Args []rdf.Term
	// Restrictions has an entry for each restricted column.
	Restrictions []Restriction
	// Limit, if HasLimit is set, is the most solutions wanted.
	Limit    uint64
	HasLimit bool
	// Analyze makes the run count and time its operators, for Explain.
	Analyze bool
}

// Batch is some rows of a result.
type Batch struct {
	// IDs holds the rows one after the other. Unbound is 0.
	IDs []store.ID
	// Counts says how many solutions each row stands for.
	Counts []uint64
}

// Len returns the number of rows.
func (b Batch) Len() int { return len(b.Counts) }

// Machine runs one plan, one run at a time.
type Machine struct {
	Config
	root iterator
	// steps describes the operators, if the machine was built to be explained.
	steps *step

	row []store.ID
	// pinned counts the reasons why a slot is a parameter with a value.
	pinned    []int32
	constants []store.ID
	terms
	decoders []*decoder
	probes   []*probe
	spelled  []store.ID
	eval     expr.Context

	snap   *store.Snapshot
	layout idrange.Layout
	// iris and strings are the sorted dictionary's. Before the strings come only
	// blank nodes and IRIs.
	iris, strings idrange.Range
	graphs        graphs
	// epoch changes with the snapshot, and run with each run. Cached state
	// carries the number for which it is valid.
	epoch, run uint64
	version    uint64

	ctx       context.Context
	input     Input
	state     state
	err       error
	remaining uint64
	ticks     uint
	batch     Batch

	shared *operator.Run
	// gatherers counts its operators, which divide the memory that is kept between runs.
	gatherers int
	// held is the memory that has grown and cannot spill, such as a path's visited nodes.
	held   int64
	memory operator.Account
}

type state uint8

const (
	finished state = iota
	started
	running
)

// New builds a machine. One that is traced can be explained, and runs slower.
func New(config Config, traced bool) (_ *Machine, err error) {
	slots := len(config.Plan.Names)
	m := &Machine{
		Config:    config,
		row:       make([]store.ID, slots),
		pinned:    make([]int32, slots),
		decoders:  make([]*decoder, slots),
		constants: make([]store.ID, len(config.Plan.Constants)),
	}
	m.eval.Env, m.shared = (*environment)(m), operator.NewRun()
	m.memory, m.termMemory = m.shared.NewAccount(), m.shared.NewAccount()
	if traced {
		m.steps = &step{}
	}
	defer sqlerr.Catch(&err)
	m.root = m.buildRoot()
	m.shared.Retain = max(m.shared.Retain, maxIdleBytes/max(2*m.gatherers, 1))
	return m, nil
}

// Start begins a run, which Stop must end.
func (m *Machine) Start(ctx context.Context, snap *store.Snapshot, input Input) (err error) {
	defer m.settle(&err)
	defer sqlerr.Catch(&err)
	defer blockfile.Recover(&err)
	// A panic must leave the machine unfit for another run.
	m.ctx, m.input, m.err = ctx, input, errInterrupted
	m.shared.Start(ctx, snap)
	m.check(ctx.Err())
	m.run++
	m.forgetComputed()
	if version := snap.Version(); snap != m.snap || version != m.version {
		m.adopt(snap, version)
	}
	m.memory.Hold(m.held)
	m.eval.Reset()
	m.eval.Query = ctx
	clear(m.row)
	for i, slot := range m.Plan.Args {
		m.row[slot], m.pinned[slot] = m.intern(input.Args[i]), 1
	}
	m.remaining, m.state, m.err = unlimited, started, nil
	if input.HasLimit {
		m.remaining = input.Limit
	}
	return nil
}

// adopt moves to another snapshot.
func (m *Machine) adopt(snap *store.Snapshot, version uint64) {
	m.snap, m.version = snap, version
	m.epoch++
	m.layout.Reset(snap)
	m.iris, m.strings = m.layout.Sorted(rdf.GroupIRI), m.layout.Sorted(rdf.GroupString)
	m.graphs = graphs{}
	m.forgetConstants()
	for i, term := range m.Plan.Constants {
		m.tick()
		m.constants[i] = m.internConstant(term)
	}
}

const (
	batchRows = 1024
	// maxIdleBytes is the most memory that a machine keeps between runs.
	maxIdleBytes = 16 << 20
)

// Next returns some rows, and none at the end. The batch, and the ids of the
// computed terms in it, are valid until the next call.
func (m *Machine) Next() (_ Batch, err error) {
	if m.state == finished {
		return Batch{}, m.err
	}
	defer m.settle(&err)
	defer sqlerr.Catch(&err)
	defer blockfile.Recover(&err)
	m.forgetPassing()
	// A panic must leave the machine finished, and unfit for another run.
	opens := m.state == started && m.remaining > 0
	m.state, m.err = finished, errInterrupted
	if opens {
		m.root.open()
	} else {
		m.check(m.ctx.Err())
	}
	ids, counts, more := m.batch.IDs[:0], m.batch.Counts[:0], m.remaining > 0
	for more && len(counts) < m.shared.BatchRows && !m.passingIsFull() {
		n := min(m.root.next(), m.remaining)
		if n == 0 {
			more = false
			break
		}
		for _, slot := range m.Plan.Output {
			ids = append(ids, m.row[slot])
		}
		if m.spilled != nil {
			m.fetch(ids[len(ids)-len(m.Plan.Output):])
		}
		counts = append(counts, n)
		if m.input.HasLimit {
			m.remaining -= n
			more = m.remaining > 0
		} else if n == unlimited {
			m.fail(ErrTooManySolutions)
		}
	}
	m.check(m.eval.Err())
	m.batch, m.err = Batch{ids, counts}, nil
	if more {
		m.state = running
	}
	return m.batch, nil
}

// Stop ends a run and reports whether the machine is worth keeping for another.
func (m *Machine) Stop() bool {
	m.memory.Release()
	m.termMemory.Release()
	m.shared.Stop()
	m.ctx, m.eval.Query, m.input, m.state = nil, nil, Input{}, finished
	return m.err == nil && m.held+m.lastingBytes() <= maxIdleBytes && m.steps == nil
}

// ErrTooManySolutions reports a count that does not fit in 64 bits.
var ErrTooManySolutions = errors.New("the number of solutions exceeds the limit of 2^64")

var errInterrupted = errors.New("the query was interrupted")

// fail unwinds to the exported method.
func (m *Machine) fail(err error) { sqlerr.Throw(err) }

func (m *Machine) check(err error) {
	if err != nil {
		m.fail(err)
	}
}

// settle makes an error the end of the run.
func (m *Machine) settle(err *error) {
	if *err != nil {
		m.state, m.err = finished, *err
	}
}

// tick is called in every loop, to notice cancellation.
func (m *Machine) tick() {
	if m.ticks++; m.ticks%64 == 0 {
		m.poll()
	}
}

func (m *Machine) poll() {
	m.check(m.ctx.Err())
	m.check(m.eval.Err())
}

// hold notes that a structure which was last seen at *seen bytes has size now.
func (m *Machine) hold(seen *int, now int) {
	if now != *seen {
		m.held += int64(now - *seen)
		*seen = now
		m.memory.Hold(m.held)
	}
}

// id returns the value of a variable or a constant.
func (m *Machine) id(slot plan.Slot) store.ID {
	if slot.IsVariable() {
		return m.row[slot]
	}
	return m.constants[slot.Constant()]
}

func (m *Machine) unbind(slots []plan.Slot) {
	for _, slot := range slots {
		m.row[slot] = 0
	}
}

// save appends the values of slots to dst, and restore puts them back.
func (m *Machine) save(dst []store.ID, slots []plan.Slot) []store.ID {
	for _, slot := range slots {
		dst = append(dst, m.row[slot])
	}
	return dst
}

func (m *Machine) restore(saved []store.ID, slots []plan.Slot) {
	for i, slot := range slots {
		m.row[slot] = saved[i]
	}
}

// unlimited is no limit, and also the value at which multiplicities saturate:
// an overflow is harmless if LIMIT or DISTINCT follows.
const unlimited = checked.Saturated

// Err returns the error of the run's context.
func (m *Machine) Err() error { return m.ctx.Err() }
