package stream

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Counter implements graph.Counters.
func (st *stream) Counter(q *schema.Sequence) (store.Counter, error) { return st.set.tx.Counter(q) }

// batches runs a plan, and hands its rows to use. With whole set they come all at once.
func (st *stream) batches(p *query.Plan, session source.Session, whole bool, use func([]table.Row) error) error {
	running := p.Open(&st.execution, session, st.params)
	defer running.Close()
	var batch []table.Row
	var size int64
	for {
		row, ok, err := running.Next(&st.execution)
		if ok {
			batch = append(batch, slices.Clone(row))
			size, err = size+rowSize(row), st.execution.budget.Take(rowSize(row))
		}
		if err == nil && len(batch) > 0 && (!ok || !whole && (len(batch) == table.BatchRows || size > batchBytes)) {
			err = use(batch)
			st.execution.budget.Give(size)
			batch, size = nil, 0
		}
		if err != nil || !ok {
			return err
		}
	}
}

// batchBytes bounds a batch of large rows.
const batchBytes = 16 << 20

func rowSize(row table.Row) int64 {
	size := 32
	for _, v := range row {
		size += v.Size()
	}
	return int64(size)
}

// changing is a running INSERT, UPDATE or DELETE. Its query reads the snapshot from before its writes.
type changing struct {
	*stream
	tree   *syntax.Change
	change *query.Change
	table  *schema.Table
	writer *table.Writer
	count  int64
	// changed has the rows that the statement has come to, each of which it changes once.
	changed  map[rdf.Term]bool
	returned []table.Row
}

// StepRows implements source.Stepper.
func (st *stream) StepRows(step int) [][]value.Value { return st.stepRows[step] }

// Change runs a statement that writes tables to its end, and makes what it returns the output.
func (o *Output) Change(st *planning.Statement, c *planning.Call) error {
	if _, _, err := o.Write(); err != nil {
		return err
	}
	p, err := o.Plan(st, c, false)
	if err == nil {
		err = cmp.Or(c.CheckShape(p.Shape), checkOnlyReads(p))
	}
	if err != nil {
		return err
	}
	work, changed := o.stream, map[rdf.Term]bool{}
	defer func() { work.stepRows = nil }()
	var last *changing
	err = o.set.tx.WriteRows(o.Context(), func(w *table.Writer) error {
		for _, step := range append(slices.Clip(p.Query.Steps()), p.Query) {
			last = &changing{stream: work, change: step.Change(), writer: w, changed: changed}
			if err := last.run(step); err != nil {
				return err
			}
			work.stepRows = append(work.stepRows, last.returned)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if o.Wrote, o.Changed = true, last.count; p.Shape != nil {
		o.Give(p.Shape, last.returned)
	} else {
		o.Count = last.count
	}
	return nil
}

func (ch *changing) run(p *query.Plan) error {
	if ch.change == nil {
		return ch.batches(p, ch.stream, false, func(rows []table.Row) (err error) {
			for ch.count += int64(len(rows)); len(rows) > 0 && err == nil; rows = rows[1:] {
				err = ch.keep(rows[0])
			}
			return err
		})
	}
	if ch.tree, ch.table = ch.change.Tree, ch.change.Target.(*graph.Declared).Definition; ch.tree.Conflict != nil {
		return ch.upsert(p)
	}
	return ch.batches(p, ch.stream, ch.tree.Command != "INSERT", ch.apply)
}

func (ch *changing) keep(row table.Row) error {
	ch.returned = append(ch.returned, row)
	return ch.execution.budget.Take(rowSize(row))
}

// checkOnlyReads keeps a query from changing the rows that a table.Writer is checking against.
func checkOnlyReads(p *planning.Plan) error {
	if p.Writes() {
		return sqlerr.Unsupported("%s in a statement that writes a table", updateCommand)
	}
	return nil
}

// apply writes some rows of a plan. Of those that a join has made of one row, the first counts.
func (ch *changing) apply(rows []table.Row) error {
	changes := make([]table.Change, 0, len(rows))
	for _, row := range rows {
		var change table.Change
		if !row[0].IsNull() {
			if change.Subject = graph.ResourceOf(row[0].Text()); ch.changed[change.Subject] {
				continue
			}
			ch.changed[change.Subject] = true
		}
		returned := len(row) - ch.change.Returned
		if ch.tree.Command != "DELETE" {
			change.New = row[1:returned]
		}
		if changes = append(changes, change); ch.tree.Returning != nil {
			if err := ch.keep(slices.Clone(row[returned:])); err != nil {
				return err
			}
		}
	}
	ch.count += int64(len(changes))
	return ch.writer.Apply(ch.table, changes)
}

var errUpdatedTwice = sqlerr.New(sqlerr.CardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time").
	WithHint("Ensure that no rows proposed for insertion within the same command have duplicate constrained values.")

func (ch *changing) upsert(p *query.Plan) error {
	arbiters, err := table.Arbiters(ch.table, ch.tree.Conflict)
	if err != nil {
		return err
	}
	updates := ch.change.Conflicts != nil
	return ch.batches(p, ch.stream, updates, func(rows []table.Row) error {
		proposed := make([]table.Row, len(rows))
		for i, row := range rows {
			proposed[i] = row[1 : 1+len(ch.table.Columns)]
		}
		conflicts, err := ch.writer.Conflicts(ch.table, arbiters, proposed)
		if err != nil {
			return err
		}
		updated := map[rdf.Term]bool{}
		for i, c := range conflicts {
			if updates && (c.Proposed || updated[c.Subject] || ch.changed[c.Subject]) {
				return errUpdatedTwice
			}
			if c.Proposed || c.Existing != nil {
				rows[i] = nil
			}
			if updates && c.Existing != nil {
				pair := slices.Concat(table.Row{graph.ResourceValue(c.Subject)}, c.Existing, proposed[i])
				err := ch.batches(ch.change.Conflicts, supplier{ch.stream, pair}, true, func(outcome []table.Row) error {
					rows[i], updated[c.Subject] = outcome[0], true
					return nil
				})
				if err != nil {
					return err
				}
			}
		}
		return ch.apply(slices.DeleteFunc(rows, func(row table.Row) bool { return row == nil }))
	})
}

// supplier is a stream that has a row for ON CONFLICT DO UPDATE.
type supplier struct {
	*stream
	pair table.Row
}

func (s supplier) Rows() [][]value.Value { return []table.Row{s.pair} }

// Fill inserts the rows of a plan, which Plan has returned, into a table with the same columns.
func (o *Output) Fill(t *schema.Table, p *planning.Plan) error {
	if err := checkOnlyReads(p); err != nil {
		return err
	}
	return o.set.tx.WriteRows(o.Context(), func(w *table.Writer) error {
		return o.stream.batches(p.Query, o.stream, false, func(rows []table.Row) error {
			o.Count += int64(len(rows))
			return w.Insert(t, rows, nil)
		})
	})
}
