package catalog

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

func init() {
	// Relations have no storage of their own, like PostgreSQL's views.
	define(`pg_relation_size(regclass) int8 stable; pg_relation_size(regclass, text) int8 stable; pg_table_size(regclass) int8 stable;
		pg_indexes_size(regclass) int8 stable; pg_total_relation_size(regclass) int8 stable`,
		ofRelation(func(*Relation, bool, []value.Value) value.Value { return number(0) }))
	define("pg_database_size(oid) int8 stable; pg_database_size(name) int8 stable; pg_tablespace_size(oid) int8 stable; pg_tablespace_size(name) int8 stable",
		func(c *Catalog, _ []value.Value) (value.Value, error) {
			bytes, err := c.source.StoreSize()
			return number(bytes), err
		})
	function.Define("pg_size_pretty(int8) text", func(_ *function.Env, a []value.Value) (value.Value, error) {
		return prettySize(numeric.FromInt(a[0].Int()))
	})
	function.Define("pg_size_pretty(numeric) text", func(_ *function.Env, a []value.Value) (value.Value, error) {
		return prettySize(a[0].Numeric())
	})
	function.Define("pg_size_bytes(text) int8", parseSize)
	function.Define("pg_column_compression(any) text stable", function.Constant(value.Null))
	size := function.Declare("pg_column_size(any) int4 stable")
	size.Bind = func(c *function.Call) error {
		t := c.Args[0]
		c.Eval = func(_ *function.Env, a []value.Value) (value.Value, error) { return number(storedSize(a[0], t)), nil }
		return nil
	}
	function.Register(size)
}

// prettySize uses the smallest unit in which the size is below 10240.
func prettySize(bytes numeric.Number) (value.Value, error) {
	size, units := bytes, sizeUnits
	for shift := 10; len(units) > 1 && size.Abs().Cmp(numeric.FromInt(10240)) >= 0; shift += 10 {
		halves, err := bytes.DivTrunc(numeric.FromInt(1 << (shift - 1)))
		if err == nil {
			size, err = halves.Mul(numeric.New(5, 1))
		}
		if err != nil {
			return value.Null, err
		}
		size, units = size.Round(0), units[1:]
	}
	return text(size.String() + " " + units[0]), nil
}

func parseSize(_ *function.Env, a []value.Value) (value.Value, error) {
	written := a[0].Text()
	end := strings.LastIndexAny(written, "0123456789.") + 1
	unit := strings.TrimSpace(written[end:])
	power := slices.IndexFunc(sizeUnits, func(u string) bool { return unit == "" || strings.EqualFold(u, unit) })
	size, err := numeric.Parse(written[:end])
	if err != nil || power < 0 {
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, `invalid size: "%s"`, written)
	}
	size, err = size.Mul(numeric.FromInt(1 << (10 * power)))
	bytes, ok := size.Int64()
	if err != nil || !ok {
		return value.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "bigint out of range")
	}
	return number(bytes), nil
}

// storedSize returns the bytes that PostgreSQL takes for a value outside a table. For
// the types that it lays out in ways of their own, that of the binary format stands in.
func storedSize(v value.Value, t *value.Type) int {
	const header = 4
	switch {
	case t.Size > 0:
		return int(t.Size)
	case t == value.Unknown:
		return len(v.Text()) + 1
	case t == value.Numeric:
		return len(value.AppendBinary(nil, v, t)) - 2
	case !t.IsArray():
		return header + len(value.AppendBinary(nil, v, t))
	}
	align := func(size, to int) int { return (size + to - 1) / to * to }
	array := v.Array()
	size := 16 + 8*len(array.Dims)
	if slices.ContainsFunc(array.Elems, value.Value.IsNull) {
		size = align(size+(len(array.Elems)+7)/8, 8)
	}
	for _, e := range array.Elems {
		if !e.IsNull() {
			size = align(size+storedSize(e, t.Elem), 1<<strings.Index("csid", alignmentOf(t.Elem)))
		}
	}
	return size
}
