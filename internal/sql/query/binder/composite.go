package binder

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// row builds a record. Fields without a name are called f1, f2 and so on.
func (b *binder) row(columns []column) *plan.Expr {
	fields, args := make([]value.Field, len(columns)), make([]*plan.Expr, len(columns))
	for i, c := range columns {
		args[i] = b.resolved(c.expr)
		fields[i] = value.Field{Name: cmp.Or(c.name, "f"+strconv.Itoa(i+1)), Type: args[i].Type}
	}
	return b.record(value.RecordOf(fields), args)
}

// rowNullTest is IS [NOT] NULL on a record, which must hold for every field.
func rowNullTest(not bool) *function.Call {
	name := "all_null"
	if not {
		name = "none_null"
	}
	return builtin(name, value.Bool, func(_ *function.Env, args []value.Value) (value.Value, error) {
		if args[0].IsNull() {
			return value.NewBool(!not), nil
		}
		_, fields := args[0].Record()
		return value.NewBool(!slices.ContainsFunc(fields, func(v value.Value) bool { return v.IsNull() == not })), nil
	})
}

func (b *binder) fieldSelect(e *syntax.FieldSelect, s *scope) *plan.Expr {
	if e.Star {
		failAt(e.Pos(), sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`)
	}
	record := b.expr(e.Arg, s)
	if !record.Type.IsRecord() {
		failAt(record.Pos, sqlerr.WrongObjectType, "column notation .%s applied to type %s, which is not a composite type", e.Field.Name, record.Type)
	}
	for _, loose := range []bool{false, true} {
		matches := nameMatcher(e.Field, loose)
		if i := slices.IndexFunc(record.Type.Fields, func(f value.Field) bool { return matches(f.Name) }); i >= 0 {
			return b.field(record, i)
		}
	}
	failAt(record.Pos, sqlerr.UndefinedColumn, `could not identify column "%s" in record data type`, e.Field.Name)
	return nil
}

// field selects a field. It checks the value, since a record that came through
// a set operation or a function may be of another shape than its type says.
func (b *binder) field(record *plan.Expr, i int) *plan.Expr {
	want := record.Type.Fields[i]
	call := builtin("field"+strconv.Itoa(i+1), want.Type, func(_ *function.Env, args []value.Value) (value.Value, error) {
		typ, fields := args[0].Record()
		if i >= len(typ.Fields) || typ.Fields[i].Type.OID != want.Type.OID {
			return value.Null, sqlerr.New(sqlerr.DatatypeMismatch, "attribute %d has wrong type", i+1)
		}
		return fields[i], nil
	})
	call.Strict = true
	return b.apply(call, record)
}

// array builds a one-dimensional array of elements of the given type.
func (b *binder) array(elem *value.Type, elements ...*plan.Expr) *plan.Expr {
	typ, err := function.ArrayOf(elem)
	check(err, nowhere)
	return b.apply(builtin("ARRAY", typ, func(_ *function.Env, args []value.Value) (value.Value, error) {
		return value.NewArray(slices.Clone(args)), nil
	}), elements...)
}

// arrayExpr binds ARRAY[…]. Under a cast, elem is the element type to convert to.
func (b *binder) arrayExpr(e *syntax.ArrayExpr, elem *value.Type, s *scope) *plan.Expr {
	b.descend()
	defer b.ascend()
	elements := mapSlice(e.Elements, func(element syntax.Expr) *plan.Expr {
		if inner, ok := element.(*syntax.ArrayExpr); ok {
			return positioned(b.arrayExpr(inner, elem, s), inner.Pos())
		}
		return b.expr(element, s)
	})
	nested := slices.ContainsFunc(elements, func(e *plan.Expr) bool { return e.Type.IsArray() })
	switch {
	case elem != nil:
		if nested {
			elem = elem.Array
		}
		elements = mapSlice(elements, func(e *plan.Expr) *plan.Expr { return b.convert(e, elem, function.Explicit) })
	case len(elements) == 0:
		fail(sqlerr.New(sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[].").At(e.Pos()))
	default:
		elements = b.unify("ARRAY", elements)
		elem = elements[0].Type
	}
	if len(elements) == 0 {
		return b.array(elem)
	}
	if !nested {
		return withTypmod(b.array(elem, elements...), commonTypmod(elements))
	}
	return b.apply(builtin("ARRAY", elem, func(_ *function.Env, args []value.Value) (value.Value, error) {
		return value.Stack(args)
	}), elements...)
}

func (b *binder) subscript(e *syntax.Subscript, s *scope) *plan.Expr {
	array := b.expr(e.Arg, s)
	isSlice := slices.ContainsFunc(e.Indexes, func(i syntax.Index) bool { return i.Slice })
	switch {
	case array.Type == value.JSONB && !isSlice:
		for _, index := range e.Indexes {
			array = b.operator("->", array, b.expr(index.Upper, s), e.Pos())
		}
		return array
	case array.Type == value.Name && !isSlice && len(e.Indexes) == 1:
		return b.apply(byteOfName, array, b.index(e.Indexes[0].Upper, 0, s))
	case !array.Type.IsArray():
		failAt(array.Pos, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", array.Type)
	case len(e.Indexes) > value.MaxDims:
		failAt(nowhere, sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", len(e.Indexes), value.MaxDims)
	}
	args := []*plan.Expr{array}
	for _, index := range e.Indexes {
		if index.Slice {
			args = append(args, b.index(index.Lower, math.MinInt32, s))
		} else if isSlice {
			args = append(args, integer(1, value.Int4))
		}
		args = append(args, b.index(index.Upper, math.MaxInt32, s))
	}
	call := builtin("element", array.Type.Elem, arrayElement)
	if isSlice {
		call = builtin("slice", array.Type.Elem.Array, arraySlice)
	}
	call.Strict = true
	return withTypmod(b.apply(call, args...), array.Typmod)
}

func (b *binder) index(written syntax.Expr, omitted int64, s *scope) *plan.Expr {
	if written == nil {
		return integer(omitted, value.Int4)
	}
	e := b.expr(written, s)
	if !function.CanCast(e.Type, value.Int4, function.Assignment) {
		failAt(e.Pos, sqlerr.DatatypeMismatch, "array subscript must have type integer")
	}
	return b.convert(e, value.Int4, function.Assignment)
}

func arrayElement(_ *function.Env, args []value.Value) (value.Value, error) {
	var subscripts [value.MaxDims]int
	for i, arg := range args[1:] {
		subscripts[i] = int(arg.Int())
	}
	return args[0].Array().At(subscripts[:len(args)-1]...), nil
}

func arraySlice(_ *function.Env, args []value.Value) (value.Value, error) {
	var lower, upper []int
	for i := 1; i < len(args); i += 2 {
		lower, upper = append(lower, int(args[i].Int())), append(upper, int(args[i+1].Int()))
	}
	return args[0].Array().Slice(lower, upper), nil
}

// byteOfName subscripts a name, which is 64 bytes padded with zeros, from 0.
var byteOfName = builtin("element", value.Char, func(_ *function.Env, args []value.Value) (value.Value, error) {
	name, i := args[0].Text(), args[1].Int()
	switch {
	case args[0].IsNull() || args[1].IsNull() || i < 0 || i >= int64(value.Name.Size):
		return value.Null, nil
	case i >= int64(len(name)):
		return value.NewText(""), nil
	}
	return value.NewText(name[i : i+1]), nil
})
