package table

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ColumnOf describes a column to the binder.
func ColumnOf(c *schema.Column) source.Column {
	return source.Column{Name: c.Name, Type: c.Type(), Typmod: c.Typmod}
}

// Condition is what the value of a CHECK or of an index's predicate is assigned to.
var Condition = source.Column{Type: value.Bool}

// Plan binds expressions over the rows of a table.
func Plan(ctx context.Context, env *function.Env, t *schema.Table, outputs ...binder.Output) (*query.Plan, error) {
	columns := make([]source.Column, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = ColumnOf(c)
	}
	return query.PrepareFormulas(ctx, env, t.Name, columns, outputs)
}

func outputOf(e *schema.Expression, to source.Column) binder.Output {
	return binder.Output{Formula: must(graph.FormulaOf(e)), Column: to}
}

// planned returns a plan that is kept with the table's definition, under a key that points into it.
func planned[Key comparable](w *Writer, t *schema.Table, key Key, outputs func() []binder.Output) *query.Plan {
	if p, ok := t.Derived.Load(key); ok {
		return p.(*query.Plan)
	}
	p := must(Plan(w.ctx, w.env, t, outputs()...))
	t.Derived.Store(key, p)
	return p
}

// supplier is the session of a plan that reads only the rows that it is given.
type supplier struct {
	*store.Snapshot
	env  *function.Env
	rows []Row
}

func (s supplier) Env() *function.Env { return s.env }
func (s supplier) Rows() []Row        { return s.rows }

// compute returns the outputs of a plan for each row.
func (w *Writer) compute(p *query.Plan, input []Row) []Row {
	running := p.Open(w.ctx, supplier{w.snap, w.env, input}, nil)
	defer running.Close()
	outputs := make([]Row, 0, len(input))
	for {
		row, ok, err := running.Next(w.ctx)
		if check(err); !ok {
			return outputs
		}
		outputs = append(outputs, slices.Clone(row))
	}
}

// fill gives some columns of the rows their defaults, and then computes the generated ones.
func (w *Writer) fill(t *schema.Table, input []Row, columns []int) {
	if len(input) == 0 {
		return
	}
	for _, generated := range []bool{false, true} {
		for at, c := range t.Columns {
			if generated != (c.Generated != nil) || !generated && !slices.Contains(columns, at) {
				continue
			}
			p := planned(w, t, c, func() []binder.Output {
				return []binder.Output{{Formula: must(graph.DefaultOf(w.set, c)), Column: ColumnOf(c)}}
			})
			for i, output := range w.compute(p, input) {
				input[i][at] = output[0]
			}
		}
	}
}

// verdicts returns the value of each CHECK for each row.
func (w *Writer) verdicts(t *schema.Table, checks []*schema.Check, input []Row) [][]Row {
	all := make([][]Row, len(checks))
	for i, c := range checks {
		all[i] = w.compute(planned(w, t, c, func() []binder.Output { return []binder.Output{outputOf(c.Condition, Condition)} }), input)
	}
	return all
}
