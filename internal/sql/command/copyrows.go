package command

import (
	"errors"
	"io"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/copyformat"
	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// declaredTable returns nil unless a name is that of a table that CREATE TABLE has made.
func (r *Runner) declaredTable(name syntax.Name) (*schema.Table, error) {
	snap, err := r.tx.Preview()
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	set, err := schema.Of(snap)
	if err != nil {
		return nil, err
	}
	if found := graph.FindDeclared(snap, set, r.tx.Settings().SearchPath, name); found.Kind() == "table" {
		return found.Table, nil
	}
	return nil, nil
}

// copiedColumns returns the places of the columns that the data has, and of the others.
func copiedColumns(t *schema.Table, named []syntax.Ident) (given, missing []int, err error) {
	for _, id := range named {
		at := t.Position(id.Name)
		switch {
		case at < 0:
			return nil, nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, id.Name, t.Name)
		case t.Columns[at].Generated != nil:
			return nil, nil, sqlerr.New(sqlerr.InvalidColumnReference, `column "%s" is a generated column`, id.Name)
		case slices.Contains(given, at):
			return nil, nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, id.Name)
		}
		given = append(given, at)
	}
	for at, c := range t.Columns {
		if named == nil && c.Generated == nil {
			given = append(given, at)
		} else if !slices.Contains(given, at) {
			missing = append(missing, at)
		}
	}
	return given, missing, nil
}

// copyRows is COPY FROM for a declared table.
func (r *Runner) copyRows(out *stream.Output, tree *syntax.Copy) error {
	switch {
	case !tree.Client:
		return errServerFile
	case tree.Where != nil:
		return sqlerr.Unsupported("COPY FROM with WHERE")
	case r.options.CopyIn == nil:
		return sqlerr.Unsupported("COPY FROM STDIN without a server").WithHint("Use INSERT.")
	}
	if _, _, err := out.Write(); err != nil {
		return err
	}
	t, err := r.declaredTable(tree.Table)
	if t == nil {
		return errors.Join(err, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, tree.Table))
	}
	given, missing, err := copiedColumns(t, tree.Columns)
	if err != nil {
		return err
	}
	var names []string
	for _, at := range given {
		names = append(names, t.Columns[at].Name)
	}
	format, err := copyformat.NewInput(tree.Options, names)
	if err != nil {
		return err
	}
	data, err := r.options.CopyIn(CopyShape{Binary: format.Binary, Columns: len(given)})
	if err != nil {
		return err
	}
	in := &copying{Reader: format.NewReader(waiting{data, r}, r.tx.Settings().Encoding), table: t, given: given, binary: format.Binary, format: &r.tx.Env.Format}
	return r.tx.WriteRows(out.Context(), func(w *table.Writer) error {
		for {
			rows, err := in.batch()
			if err == nil {
				err = w.Insert(t, rows, missing)
			}
			if out.Count += int64(len(rows)); err != nil || len(rows) == 0 {
				return err
			}
		}
	})
}

// waiting counts a transaction as idle while it waits for data, so that a stalled client cannot keep the turn.
type waiting struct {
	data   io.Reader
	runner *Runner
}

func (w waiting) Read(p []byte) (int, error) {
	w.runner.tx.SetWorking(false)
	defer w.runner.tx.SetWorking(true)
	return w.data.Read(p)
}

// copying makes rows of the data.
type copying struct {
	*copyformat.Reader
	table  *schema.Table
	given  []int
	binary bool
	format *value.Format
}

// batch returns no rows at the end.
func (in *copying) batch() (rows []table.Row, err error) {
	const maxBytes = 16 << 20
	for size := 0; len(rows) < table.BatchRows && size < maxBytes; {
		fields, err := in.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, in.locate(err, "")
		}
		row := make(table.Row, len(in.table.Columns))
		for i, field := range fields {
			c := in.table.Columns[in.given[i]]
			if row[in.given[i]], err = in.parse(field, c); err != nil {
				return nil, in.locate(err, ", column "+c.Name)
			}
			size += len(field)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (in *copying) parse(field []byte, c *schema.Column) (v value.Value, err error) {
	switch text := string(field); {
	case field == nil:
		return value.Null, nil
	case in.binary:
		v, err = value.ParseBinary(field, c.Type())
	default:
		if err = value.CheckEncoding(text); err == nil && c.Type() == value.Interval {
			v, err = value.ParseConstrained(text, c.Type(), c.Typmod, in.format)
		} else if err == nil {
			v, err = value.ParseText(text, c.Type(), in.format)
		}
	}
	if err != nil {
		return v, err
	}
	return value.Constrain(v, c.Type(), c.Typmod, false)
}

func (in *copying) locate(err error, column string) error {
	if fault.IsInterruption(err) {
		return err
	}
	return fault.Classify(err).Within("COPY %s, line %d%s", in.table.Name, in.Line, column)
}
