// Package physical turns a plan into a tree of operators, and runs it.
//
// A [Machine] is such a tree with all the state of one run. It can run the plan any
// number of times, one after another. Inside the package an error is thrown with
// sqlerr.Throw, and the Machine's methods catch it.
package physical

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/eval"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Machine runs one plan.
type Machine struct {
	*eval.Context
	query *plan.Query
	// sites has one for each scan, which its fetches share.
	sites      map[*plan.Scan]*source.Site
	filters    map[plan.Slot]*operator.KeyFilter
	tables     map[*plan.CommonTable]*commonTable
	recursions map[plan.Slot]*operator.Spool
	stats      map[plan.Node]*Stats
	session    source.Session

	root    *operator.Input
	outputs []int
	result  operator.Reader
	// batch is the one being handed out, from at on. The rows of flat come before that.
	batch   *column.Batch
	at      int
	flat    []*column.Vector
	decoded []*column.Vector
	part    column.Batch
	flatAt  int
	row     []value.Value
}

func newMachine(q *plan.Query) *Machine {
	m := &Machine{query: q, sites: map[*plan.Scan]*source.Site{}}
	m.Context = eval.NewContext(operator.NewRun(), q, func(root plan.Node, exprs []*plan.Expr, whole bool) operator.Operator {
		return m.exactly(root, exprs, reading{whole: whole, repeated: true})
	})
	return m
}

// New builds the operators of a planned query. With stats, it records there what each node does.
func New(q *plan.Query, stats map[plan.Node]*Stats) *Machine {
	m, width := newMachine(q), len(q.Outputs)
	m.stats, m.row, m.flat, m.decoded = stats, make([]value.Value, width), make([]*column.Vector, width), column.NewVectors(width)
	root, outputs := m.compute(q.Root, nil, q.Outputs, reading{})
	m.root, m.outputs = m.NewInput(root), outputs
	return m
}

// Start begins a run, which Stop must end.
func (m *Machine) Start(ctx context.Context, session source.Session, params []value.Value) {
	m.Run.Start(ctx, session)
	m.Begin(session.Env(), params)
	m.session = session
}

// Next returns the next row, which is valid until the next call. It must not be
// called after the last row or an error.
func (m *Machine) Next(ctx context.Context) (row []value.Value, ok bool, err error) {
	if m.flatAt == m.part.Len {
		if ok, err := m.refill(ctx); !ok {
			return nil, false, err
		}
	}
	for i, v := range m.flat {
		m.row[i] = v.Value(m.flatAt)
	}
	m.flatAt++
	return m.row, true, nil
}

// decodedRows bounds the texts that are decoded ahead, as each may be large.
const decodedRows = 128

func (m *Machine) refill(ctx context.Context) (ok bool, err error) {
	defer sqlerr.Catch(&err)
	m.Run.Context = ctx
	if m.Check(); m.result == nil {
		m.result = m.root.Stream()
	}
	if m.batch == nil || m.at == m.batch.Len {
		if m.batch, m.at = m.result.Next(), 0; m.batch == nil {
			return false, nil
		}
	}
	m.part.View(m.batch, m.at, min(m.batch.Len, m.at+decodedRows))
	for i, c := range m.outputs {
		m.flat[i] = m.part.Columns[c].Flat(m.decoded[i])
	}
	m.at, m.flatAt = m.at+m.part.Len, 0
	return true, nil
}

// Stop closes the run's scans, and gives back its memory and disk space.
func (m *Machine) Stop() {
	m.Run.Stop()
	m.End()
	m.session, m.result, m.batch, m.part.Len, m.flatAt = nil, nil, nil, 0, 0
	clear(m.row)
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}

func fail(code sqlerr.Code, format string, args ...any) {
	sqlerr.Throw(sqlerr.New(code, format, args...))
}
