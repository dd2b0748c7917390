package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// violation returns an error with the fields that ORMs read.
func violation(code sqlerr.Code, t *schema.Table, constraint, format string, args ...any) *sqlerr.Error {
	err := sqlerr.New(code, format, args...)
	err.Schema, err.Table, err.Constraint = t.Schema, t.Name, constraint
	return err
}

func (w *Writer) show(v value.Value, t *value.Type) string {
	if v.IsNull() {
		return "null"
	}
	return value.String(v, t, &w.env.Format)
}

func (w *Writer) failingRow(t *schema.Table, row Row) string {
	const longest = 64
	cells := make([]string, len(row))
	for i, v := range row {
		if cells[i] = w.show(v, t.Columns[i].Type()); len(cells[i]) > longest {
			cells[i] = strings.ToValidUTF8(cells[i][:longest], "") + "..."
		}
	}
	return "Failing row contains (" + strings.Join(cells, ", ") + ")."
}

func (w *Writer) errNull(t *schema.Table, c *schema.Column, row Row) *sqlerr.Error {
	err := violation(sqlerr.NotNullViolation, t, "", `null value in column "%s" of relation "%s" violates not-null constraint`, c.Name, t.Name)
	err.Column, err.Detail = c.Name, w.failingRow(t, row)
	return err
}

func (w *Writer) errCheck(t *schema.Table, c *schema.Check, row Row) *sqlerr.Error {
	return violation(sqlerr.CheckViolation, t, c.Name, `new row for relation "%s" violates check constraint "%s"`, t.Name, c.Name).
		WithDetail("%s", w.failingRow(t, row))
}

func describeKey(names, cells []string) string {
	return fmt.Sprintf("Key (%s)=(%s)", strings.Join(names, ", "), strings.Join(cells, ", "))
}

func (w *Writer) indexKey(t *schema.Table, x *schema.Index, key Row) string {
	var names, cells []string
	for i, k := range x.Keys {
		if k.Expression == nil {
			k.Type = t.Columns[t.Position(k.Column)].TypeOID
		}
		names, cells = append(names, k.SQL()), append(cells, w.show(key[i], value.ByOID(k.Type)))
	}
	return describeKey(names, cells)
}

func (w *Writer) errDuplicate(t *schema.Table, x *schema.Index, key Row) *sqlerr.Error {
	return violation(sqlerr.UniqueViolation, t, x.Name, `duplicate key value violates unique constraint "%s"`, x.Name).
		WithDetail("%s already exists.", w.indexKey(t, x, key))
}

func (w *Writer) errForeign(d doubt) *sqlerr.Error {
	f, child := d.reference.ForeignKey, d.reference.Child
	parent := w.set.Object(f.Parent).Table
	if slices.EqualFunc(d.lost, d.values, value.Equal) {
		d.values = d.lost
	}
	var cells []string
	for i, at := range child.Positions(f.Columns) {
		cells = append(cells, w.show(d.values[i], child.Columns[at].Type()))
	}
	err := violation(sqlerr.ForeignKeyViolation, child, f.Name, `insert or update on table "%s" violates foreign key constraint "%s"`, child.Name, f.Name)
	switch {
	case countNulls(d.values) > 0:
		return err.WithDetail("MATCH FULL does not allow mixing of null and nonnull key values.")
	case d.orphaned:
		err.Message = fmt.Sprintf(`update or delete on table "%s" violates foreign key constraint "%s" on table "%s"`, parent.Name, f.Name, child.Name)
		return err.WithDetail(`%s is still referenced from table "%s".`, describeKey(f.Referenced, cells), child.Name)
	}
	return err.WithDetail(`%s is not present in table "%s".`, describeKey(f.Columns, cells), parent.Name)
}
