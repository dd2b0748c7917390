package binder

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// block is one SELECT, VALUES or set operation, with what its expressions have
// asked to be computed for them.
type block struct {
	level      int
	aggregates []*plan.AggregateCall
	// perGroup are expressions that must be constant in a group, besides the
	// select list and HAVING.
	perGroup  []*plan.Expr
	groupings []*groupingCall
	windows   []*plan.Window
	named     []*window
	sets      []*setCall
	// recursive tells that a recursive query refers to itself in FROM.
	recursive bool
	// items are all the FROM items so far, visible or not, for the sake of errors.
	items []*item
}

// scope tells what names mean at one place in a query.
type scope struct {
	outer *scope
	// block is nil in a scope that only holds common tables.
	block  *block
	items  []visibleItem
	tables map[string]*commonTable
	// binding lists those of the tables whose queries are being bound, outermost first.
	binding []*commonTable
	clause  clause
	// barrier says what a recursive reference would be inside of, if it passed this scope.
	barrier string
}

func newScope(outer *scope) *scope {
	s := &scope{outer: outer, block: &block{}}
	for ; outer != nil; outer = outer.outer {
		if outer.block != nil {
			s.block.level = outer.block.level + 1
			break
		}
	}
	return s
}

// in returns the scope for another clause of the same block.
func (s *scope) in(c clause) *scope {
	inner := *s
	inner.clause = c
	return &inner
}

// seeing returns the scope with other FROM items.
func (s *scope) seeing(items []visibleItem) *scope {
	inner := *s
	inner.items = items
	return &inner
}

// clause is a place for expressions, with the kinds of calls that it allows.
type clause struct {
	name                      string
	aggregates, windows, sets bool
}

var (
	inSelect       = clause{name: "SELECT", aggregates: true, windows: true, sets: true}
	inHaving       = clause{name: "HAVING", aggregates: true}
	inWindow       = clause{name: "window definitions", aggregates: true, sets: true}
	inGroupBy      = clause{name: "GROUP BY", sets: true}
	inWhere        = clause{name: "WHERE"}
	inJoin         = clause{name: "JOIN conditions"}
	inFilter       = clause{name: "FILTER"}
	inValues       = clause{name: "VALUES"}
	inFromFunction = clause{name: "functions in FROM"}
	inFromQuery    = clause{name: "FROM clause of their own query level"}
	inExecute      = clause{name: "EXECUTE parameters"}
)

// item is a FROM item, or a join of them.
type item struct {
	// schema is set for a relation without an alias. hiddenName is the name that an alias hides.
	schema, name, hiddenName string
	columns                  []column
	// project is where a reference to the whole row is computed, so that an outer
	// join makes it NULL as a whole.
	project *plan.Project
	block   *block
	row     *plan.Expr
	// key is the primary key, if there is one.
	key *plan.Expr
	// relation is set for a table or a view. renamed tells that an alias names its columns.
	relation source.Relation
	renamed  bool
}

// column is a column of a FROM item or of a query's result.
type column struct {
	name   string
	expr   *plan.Expr
	hidden bool
	// used is set for a relation's column in a view that is inspected.
	used *bool
}

// visibleItem tells how an item can be referred to. The tables in a join, for
// one, keep their names, while their columns are found through the join.
type visibleItem struct {
	*item
	byName, byColumn bool
	// forbidden marks the other side of a RIGHT or FULL join.
	forbidden bool
}

func (it *item) visibleColumns() []column {
	return slices.DeleteFunc(slices.Clone(it.columns), func(c column) bool { return c.hidden })
}

// nameMatcher returns the test for the columns that an identifier names. Only
// when no column has exactly its name is an unquoted one matched loosely.
func nameMatcher(id syntax.Ident, loose bool) func(string) bool {
	if loose {
		return func(name string) bool { return !id.Quoted && strings.EqualFold(name, id.Name) }
	}
	return func(name string) bool { return name == id.Name }
}

// findColumn returns the column that id names, or nil.
func findColumn(columns []column, id syntax.Ident, loose bool, pos int) *column {
	var found *column
	matches := nameMatcher(id, loose)
	for i := range columns {
		if matches(columns[i].name) {
			if found != nil {
				failAmbiguous(id.Name, pos)
			}
			found = &columns[i]
		}
	}
	return found
}

func failAmbiguous(name string, pos int) {
	failAt(pos, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
}

// localColumn finds an unqualified name among the scope's own items.
func (s *scope) localColumn(id syntax.Ident, loose bool) *column {
	var found *column
	for _, it := range s.items {
		if !it.byColumn {
			continue
		}
		if c := findColumn(it.columns, id, loose, id.Pos()); c != nil {
			if found != nil {
				failAmbiguous(id.Name, id.Pos())
			}
			it.checkAllowed(id.Pos())
			found = c
		}
	}
	return found
}

func (s *scope) column(id syntax.Ident, loose bool) *column {
	for ; s != nil; s = s.outer {
		if c := s.localColumn(id, loose); c != nil {
			return c
		}
	}
	return nil
}

func (it visibleItem) checkAllowed(pos int) {
	if it.forbidden {
		fail(sqlerr.New(sqlerr.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, it.name).
			WithDetail("The combining JOIN type must be INNER or LEFT for a LATERAL reference.").At(pos))
	}
}

// item finds a FROM item by name. The schema may be empty.
func (s *scope) item(schema string, id syntax.Ident, loose bool, pos int) *item {
	matches := nameMatcher(id, loose)
	for ; s != nil; s = s.outer {
		var found *item
		for _, it := range s.items {
			if it.byName && matches(it.name) && (schema == "" || schema == it.schema) {
				if found != nil {
					failAt(pos, sqlerr.AmbiguousAlias, `table reference "%s" is ambiguous`, id.Name)
				}
				it.checkAllowed(pos)
				found = it.item
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// qualifier finds the item that [[catalog.]schema.]table names.
func (s *scope) qualifier(parts []syntax.Ident, whole *syntax.ColumnRef) *item {
	if len(parts) > 3 {
		failAt(whole.Pos(), sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", syntax.JoinNames(whole.Parts))
	}
	schema, id := "", parts[len(parts)-1]
	if len(parts) > 1 {
		schema = parts[len(parts)-2].Name
	}
	for _, loose := range []bool{false, true} {
		if it := s.item(schema, id, loose, whole.Pos()); it != nil {
			return it
		}
	}
	fail(s.missingItem(id.Name).At(whole.Pos()))
	return nil
}

func (s *scope) missingItem(name string) *sqlerr.Error {
	for ; s != nil; s = s.outer {
		if s.block == nil {
			continue
		}
		for _, it := range s.block.items {
			err := sqlerr.New(sqlerr.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, name)
			if it.name == name {
				return err.WithHint(`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, name)
			}
			if it.hiddenName == name {
				return err.WithHint(`Perhaps you meant to reference the table alias "%s".`, it.name)
			}
		}
	}
	return sqlerr.New(sqlerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, name)
}

// checkNames refuses two FROM items of one name, unless they are different relations.
func checkNames(left, right []visibleItem) {
	for _, r := range right {
		for _, l := range left {
			if l.byName && r.byName && l.name == r.name && (l.schema == "" || r.schema == "" || l.schema == r.schema) {
				failAt(nowhere, sqlerr.DuplicateAlias, `table name "%s" specified more than once`, l.name)
			}
		}
	}
}
