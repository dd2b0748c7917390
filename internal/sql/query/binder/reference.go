package binder

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// anonymous names a result column that has no better name.
const anonymous = "?column?"

// reference binds a column reference, and returns the column's own spelling too.
func (b *binder) reference(ref *syntax.ColumnRef, s *scope) column {
	if ref.Star {
		it := s.qualifier(ref.Parts, ref)
		return column{name: it.name, expr: b.wholeRow(it)}
	}
	last := len(ref.Parts) - 1
	id := ref.Parts[last]
	if last == 0 {
		return b.unqualified(id, s)
	}
	it := s.qualifier(ref.Parts[:last], ref)
	b.addSystemColumn(it, id)
	for _, loose := range []bool{false, true} {
		if c := findColumn(it.columns, id, loose, ref.Pos()); c != nil {
			return c.use()
		}
	}
	err := sqlerr.New(sqlerr.UndefinedColumn, "column %s.%s does not exist", it.name, id.Name)
	fail(suggestColumn(err, id.Name, []*item{it}).At(ref.Pos()))
	return column{}
}

func (b *binder) unqualified(id syntax.Ident, s *scope) column {
	if c := s.column(id, false); c != nil {
		return c.use()
	}
	if it := s.item("", id, false, id.Pos()); it != nil {
		return column{name: id.Name, expr: b.wholeRow(it)}
	}
	if c := s.column(id, true); c != nil {
		return c.use()
	}
	var items []*item
	for _, it := range s.items {
		if items = append(items, it.item); it.byColumn {
			b.addSystemColumn(it.item, id)
		}
	}
	if c := s.localColumn(id, false); c != nil {
		return c.use()
	}
	fail(suggestColumn(sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, id.Name), id.Name, items).At(id.Pos()))
	return column{}
}

// suggestColumn hints at the column whose name is nearest, if one is near.
func suggestColumn(err *sqlerr.Error, name string, items []*item) *sqlerr.Error {
	best, suggestion := min(len(name)/2, 3)+1, err
	for _, it := range items {
		for _, c := range it.columns {
			if d := editDistance(strings.ToLower(name), strings.ToLower(c.name)); d < best && it.name != "" {
				best, suggestion = d, err.WithHint(`Perhaps you meant to reference the column "%s.%s".`, it.name, c.name)
			}
		}
	}
	return suggestion
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func (b *binder) wholeRow(it *item) *plan.Expr {
	if it.row != nil {
		return it.row
	}
	var row *plan.Expr
	if columns := it.visibleColumns(); it.relation.Name == "" || it.renamed {
		row = b.row(columns)
	} else {
		row = b.record(rowType(it.relation, columns), result{columns: columns}.exprs())
	}
	it.row = b.define(it.project, it.block, row, it.name+".*")
	return it.row
}

// expandStar returns the columns that e stands for if it ends in *, and else false.
func (b *binder) expandStar(e syntax.Expr, s *scope) ([]column, bool) {
	var columns []column
	switch e := e.(type) {
	case *syntax.ColumnRef:
		switch {
		case !e.Star:
			return nil, false
		case len(e.Parts) > 0:
			columns = s.qualifier(e.Parts, e).visibleColumns()
		case len(s.items) == 0:
			failAt(e.Pos(), sqlerr.SyntaxError, "SELECT * with no tables specified is not valid")
		default:
			for _, it := range s.items {
				if it.byColumn {
					columns = append(columns, it.visibleColumns()...)
				}
			}
		}
	case *syntax.FieldSelect:
		if !e.Star {
			return nil, false
		}
		record := b.expr(e.Arg, s)
		if !record.Type.IsRecord() {
			failAt(nowhere, sqlerr.WrongObjectType, "type %s is not composite", record.Type)
		}
		if record.Type == value.Record {
			failAt(nowhere, sqlerr.WrongObjectType, "record type has not been registered")
		}
		for i, f := range record.Type.Fields {
			columns = append(columns, column{name: f.Name, expr: b.field(record, i)})
		}
	default:
		return nil, false
	}
	b.spend(len(columns))
	for i := range columns {
		columns[i] = columns[i].use()
		columns[i].expr = positioned(columns[i].expr, e.Pos())
	}
	return columns, true
}

func positioned(e *plan.Expr, pos int) *plan.Expr {
	copied := *e
	copied.Pos = pos
	return &copied
}

// resultName names the result column of an expression without an alias. A weak
// name gives way to that of a cast or CASE around it.
func resultName(e syntax.Expr, bound map[syntax.Expr]string) (name string, strong bool) {
	if name, ok := bound[e]; ok {
		return name, true
	}
	switch e := e.(type) {
	case *syntax.FieldSelect:
		return e.Field.Name, true
	case *syntax.Subscript:
		return resultName(e.Arg, bound)
	case *syntax.CollateExpr:
		return resultName(e.Arg, bound)
	case *syntax.FuncCall:
		return e.Name.Name, true
	case *syntax.FormExpr:
		return string(e.Form), true
	case *syntax.KeywordExpr:
		return e.Keyword, true
	case *syntax.ArrayExpr:
		return "array", true
	case *syntax.RowExpr:
		return "row", true
	case *syntax.CastExpr:
		if name, strong := resultName(e.Arg, bound); strong {
			return name, true
		}
		return e.Type.Name.Name, false
	case *syntax.CaseExpr:
		if name, strong := resultName(e.Else, bound); strong {
			return name, true
		}
		return "case", false
	case *syntax.SubqueryExpr:
		switch e.Kind {
		case syntax.ExistsSubquery:
			return "exists", true
		case syntax.ArraySubquery:
			return "array", true
		}
	}
	return anonymous, false
}
