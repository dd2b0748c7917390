package binder

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (b *binder) functionTable(t *syntax.FunctionTable, s *scope) fromItem {
	calls, alias := splitUnnest(t.Functions), t.Alias
	if len(alias.Columns) > 0 && alias.Columns[0].Type != nil {
		checkColumnList(t, calls)
		calls = []syntax.TableFunction{{Call: calls[0].Call, Columns: alias.Columns}}
		alias.Columns = nil
	}
	expand := &plan.Expand{Input: plan.OneRow()}
	r := result{node: expand}
	it := &item{}
	for _, call := range calls {
		columns := b.columnList(call.Columns)
		e, scan := b.fromCall(call.Call, columns, alias.Name, s)
		name, _ := resultName(call.Call, b.names)
		it.name = cmp.Or(it.name, name)
		if scan != nil {
			if len(calls) > 1 {
				failAt(call.Call.Pos(), sqlerr.FeatureNotSupported, "%s() beside another function in ROWS FROM is not supported", name)
			}
			r = b.scan(scan)
			if t.Ordinality {
				r = b.numbered(r)
			}
			return b.addItem(r, it, alias, s)
		}
		if len(calls) == 1 {
			name = cmp.Or(alias.Name, name)
		}
		r.columns = append(r.columns, b.setColumns(expand, e, columns, name, call.Call.Pos())...)
	}
	if len(r.columns) == 1 && expand.Calls[0].Fields == nil && !t.Ordinality {
		it.row = r.columns[0].expr // the whole row of a scalar function is the scalar
	}
	if t.Ordinality {
		r.columns = append(r.columns, b.ordinality())
		expand.Ordinality = r.columns[len(r.columns)-1].expr.Slot
	}
	return b.addItem(r, it, alias, s)
}

func checkColumnList(t *syntax.FunctionTable, calls []syntax.TableFunction) {
	switch pos := t.Alias.Columns[0].Pos(); {
	case len(calls) > 1:
		failAt(pos, sqlerr.SyntaxError, "ROWS FROM() with multiple functions cannot have a column definition list")
	case calls[0].Columns != nil:
		failAt(pos, sqlerr.SyntaxError, "multiple column definition lists are not allowed for the same function")
	case t.Ordinality:
		failAt(pos, sqlerr.SyntaxError, "WITH ORDINALITY cannot be used with a column definition list")
	}
}

// splitUnnest rewrites unnest(a, b) as ROWS FROM (unnest(a), unnest(b)).
func splitUnnest(calls []syntax.TableFunction) []syntax.TableFunction {
	var split []syntax.TableFunction
	for _, f := range calls {
		call, ok := f.Call.(*syntax.FuncCall)
		if !ok || call.Name.String() != "unnest" || len(call.Args) < 2 || f.Columns != nil {
			split = append(split, f)
			continue
		}
		for i := range call.Args {
			split = append(split, syntax.TableFunction{Call: &syntax.FuncCall{At: call.At, Name: call.Name, Args: call.Args[i : i+1]}})
		}
	}
	return split
}

func (b *binder) columnList(defs []syntax.ColumnDef) []source.Column {
	if len(defs) > maxColumns {
		failAt(defs[0].Pos(), sqlerr.TooManyColumns, "column definition lists can have at most %d entries", maxColumns)
	}
	var columns []source.Column
	for _, def := range defs {
		if slices.ContainsFunc(columns, func(c source.Column) bool { return c.Name == def.Name }) {
			failAt(nowhere, sqlerr.DuplicateColumn, `column name "%s" specified more than once`, def.Name)
		}
		typ, typmod := b.resolveType(*def.Type)
		if typ.Category == value.CategoryPseudo && !typ.IsRowType() || typ == value.Unknown {
			failAt(nowhere, sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, def.Name, typ)
		}
		columns = append(columns, source.Column{Name: def.Name, Type: typ, Typmod: typmod})
	}
	return columns
}

// fromCall binds a call in FROM, to a scan if the catalog has a table for it.
func (b *binder) fromCall(written syntax.Expr, columns []source.Column, alias string, s *scope) (*plan.Expr, *plan.Scan) {
	call, ok := written.(*syntax.FuncCall)
	if !ok {
		return b.resolved(b.expr(written, s)), nil
	}
	args := b.arguments(call, s)
	site := describeCall(call, args)
	site.Columns = columns
	table, err := b.catalog.TableFunction(site)
	check(err, call.Pos())
	if table == nil {
		resolved := b.resolveCall(call, args)
		if columns != nil {
			resolved = resolved.WithColumns(fieldsOf(columns), mapSlice(columns, func(c source.Column) value.Typmod { return c.Typmod }))
		}
		if resolved.Kind != function.SetReturning {
			return b.applyCall(call, resolved, args, s), nil
		}
		checkPlainCall(call)
		return plan.NewCall(resolved, b.convertArguments(resolved, args)...), nil
	}
	checkPlainCall(call)
	for i, arg := range site.Args {
		args[i] = b.resolved(b.convert(args[i], arg.Type, function.Implicit))
	}
	return nil, &plan.Scan{Name: call.Name.Name, Alias: alias, IsFunction: true, Table: table, Args: args}
}

func fieldsOf(columns []source.Column) []value.Field {
	return mapSlice(columns, func(c source.Column) value.Field { return value.Field{Name: c.Name, Type: c.Type} })
}

// setColumns adds a call to expand, and returns its columns.
func (b *binder) setColumns(expand *plan.Expand, e *plan.Expr, listed []source.Column, name string, pos int) []column {
	call := &plan.SetCall{Expr: e, Fields: e.Type.Fields}
	switch {
	case listed != nil && !e.Type.IsRecord():
		failAt(pos, sqlerr.SyntaxError, `a column definition list is only allowed for functions returning "record"`)
	case listed != nil:
		call.Fields = fieldsOf(listed)
	case e.Type == value.Record:
		failAt(pos, sqlerr.SyntaxError, `a column definition list is required for functions returning "record"`)
	case e.Call != nil:
		name = cmp.Or(e.Call.Column, name)
	}
	fields := call.Fields
	if fields == nil {
		fields = []value.Field{{Name: name, Type: e.Type}}
	}
	expand.Calls = append(expand.Calls, call)
	return mapSlice(fields, func(f value.Field) column {
		c := b.newColumn(nil, inputRole, f.Name, f.Type, value.NoTypmod)
		if listed != nil {
			c.Typmod = listed[len(call.Slots)].Typmod
		}
		call.Slots = append(call.Slots, c.Slot)
		return column{name: f.Name, expr: c}
	})
}

func (b *binder) ordinality() column {
	return column{name: "ordinality", expr: b.newColumn(nil, inputRole, "ordinality", value.Int8, value.NoTypmod)}
}

// numbered adds WITH ORDINALITY to a scan.
func (b *binder) numbered(r result) result {
	number := b.ordinality()
	call := &plan.WindowCall{Slot: number.expr.Slot, Call: b.resolveBuiltin("row_number")}
	return result{&plan.Window{Input: r.node, Calls: []*plan.WindowCall{call}}, append(r.columns, number)}
}
