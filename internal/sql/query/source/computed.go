package source

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Computed returns a table that computes all its rows each time it is opened,
// and accepts no conditions. It does not change the rows.
func Computed(columns []Column, rows func(Session) ([][]value.Value, error)) Table {
	return &computed{columns: columns, rows: rows}
}

// computed is the table and, with its request set, a scan of it.
type computed struct {
	columns []Column
	rows    func(Session) ([][]value.Value, error)
	request Request
}

func (t *computed) Columns() []Column        { return t.columns }
func (t *computed) Explain(Session) []string { return nil }

func (t *computed) Scan(request Request) (Scan, error) {
	return &computed{t.columns, t.rows, request}, nil
}

func (t *computed) Operator(site *Site) operator.Operator {
	var rows [][]value.Value
	var cells []value.Value
	out := column.Batch{Columns: column.NewVectors(t.request.Width())}
	site.OnStop(func() { rows = nil })
	return &operator.Pull{
		Start: func() {
			var err error
			if rows, err = t.rows(site.Session); err != nil {
				sqlerr.Throw(err)
			}
		},
		Read: func() *column.Batch {
			if site.Check(); len(rows) == 0 {
				return nil
			}
			out.Len = min(len(rows), site.BatchRows)
			cells = column.Resize(cells, out.Len)
			for i, wanted := range t.request.Columns {
				for row := range cells {
					cells[row] = rows[row][wanted]
				}
				out.Columns[i].Pack(cells)
			}
			if rows = rows[out.Len:]; t.request.Duplicates == Counted {
				out.Columns[len(out.Columns)-1].Fill(value.NewInt(1), out.Len)
			}
			return &out
		},
	}
}
