package catalog

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

// systemColumns have the attribute numbers -1, -2 and so on.
var systemColumns = []value.Field{
	{Name: "ctid", Type: value.Tid}, {Name: "xmin", Type: value.Xid}, {Name: "cmin", Type: value.Cid},
	{Name: "xmax", Type: value.Xid}, {Name: "cmax", Type: value.Cid}, {Name: "tableoid", Type: value.Oid},
}

func systemColumnIndex(name string) int {
	return slices.IndexFunc(systemColumns, func(f value.Field) bool { return f.Name == name })
}

// IsSystemColumn reports whether PostgreSQL gives every table a column of this name.
func IsSystemColumn(name string) bool { return systemColumnIndex(name) >= 0 }

// SystemColumn returns the function that gives a system column its value, which is the
// same in all rows of a table. For ctid there is none.
//
// Any commit counts as a change of every row, so that a tool that reads only what is
// newer than its last visit misses nothing.
func SystemColumn(name, schema, table string) *function.Func {
	f := &function.Func{Name: name, Volatility: function.Stable, Result: systemColumns[systemColumnIndex(name)].Type}
	switch name {
	case "ctid":
		return nil
	case "xmin":
		f.Eval = catalogFunc(func(c *Catalog, _ []value.Value) (value.Value, error) { return c.lastChange(), nil }).eval
	case "tableoid":
		f.Name += " of " + qualify(schema, table, false)
		f.Eval = catalogFunc(func(c *Catalog, _ []value.Value) (value.Value, error) {
			r, err := c.Find(schema, table)
			if err != nil {
				return value.Null, err
			}
			return number(r.OID), nil
		}).eval
	default:
		f.Eval = function.Constant(number(0))
	}
	return f
}

// lastChange returns an xid.
func (c *Catalog) lastChange() value.Value { return number(uint32(c.source.ChangeID())) }

// rowID returns the ctid of a catalog's row by its position.
func rowID(position int) value.Value {
	const perPage = 256
	return number(int64(position/perPage)<<16 | int64(position%perPage+1))
}
