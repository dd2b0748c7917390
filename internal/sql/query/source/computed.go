package source

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/value"
)

// batchRows is the most rows in a batch of a computed table.
const batchRows = 128

// Computed returns a table that computes all its rows each time it is opened,
// and accepts no conditions. It does not change the rows.
func Computed(columns []Column, rows func(Session) ([][]value.Value, error)) Table {
	return &computed{columns: columns, rows: rows}
}

// computed is the table and, with wanted set, a scan of it.
type computed struct {
	columns []Column
	rows    func(Session) ([][]value.Value, error)
	wanted  []int
}

func (t *computed) Columns() []Column        { return t.columns }
func (t *computed) Explain(Session) []string { return nil }

func (t *computed) Scan(request Request) (Scan, error) {
	return &computed{t.columns, t.rows, request.Columns}, nil
}

func (t *computed) Open(_ context.Context, session Session, _ *Input) (Cursor, error) {
	rows, err := t.rows(session)
	if err != nil {
		return nil, err
	}
	return &computedCursor{rows: rows, wanted: t.wanted}, nil
}

type computedCursor struct {
	rows   [][]value.Value
	wanted []int
	values []value.Value
}

func (c *computedCursor) Next(context.Context) (Batch, error) {
	n := min(len(c.rows), batchRows)
	c.values = slices.Grow(c.values[:0], n*len(c.wanted))
	for _, row := range c.rows[:n] {
		for _, column := range c.wanted {
			c.values = append(c.values, row[column])
		}
	}
	c.rows = c.rows[n:]
	return Batch{Rows: n, Values: c.values}, nil
}

func (c *computedCursor) Close() {}
