package binder

import (
	"cmp"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// commonTable is a query of a WITH clause. In WITH RECURSIVE it is bound when it
// is first referred to, as the queries may come in any order.
type commonTable struct {
	syntax *syntax.CommonTable
	// scope is where its query is bound.
	scope     *scope
	recursive bool
	stage     stage
	columns   []column
	table     *plan.CommonTable
	// height is how deep its query is nested.
	height int
	// node and work are set while the recursive term is bound.
	node *plan.Recursive
	work *plan.WorkScan
	// carried are the columns that SEARCH and CYCLE add to the work table.
	carried []*plan.Expr
}

type stage uint8

const (
	unbound stage = iota
	inOtherForm
	inBaseTerm
	inRecursiveTerm
	bound
)

// with binds a WITH clause, which may be nil, and returns the scope that has its tables.
func (b *binder) with(with *syntax.With, outer *scope) *scope {
	if with == nil {
		return outer
	}
	s := &scope{outer: outer, tables: map[string]*commonTable{}}
	tables := make([]*commonTable, len(with.Tables))
	seen := map[string]bool{}
	for i, written := range with.Tables {
		name := written.Name.Name
		if seen[name] {
			failAt(written.Name.Pos(), sqlerr.DuplicateAlias, `WITH query name "%s" specified more than once`, name)
		}
		seen[name] = true
		tables[i] = &commonTable{syntax: written, scope: s, recursive: with.Recursive}
		if with.Recursive {
			s.tables[name] = tables[i]
		}
	}
	for _, t := range tables {
		if t.stage == unbound {
			b.bindCommonTable(t)
		}
		s.tables[t.syntax.Name.Name] = t
	}
	return s
}

func (b *binder) bindCommonTable(t *commonTable) {
	t.scope.binding = append(t.scope.binding, t)
	deepest := b.deepest
	b.deepest = b.depth
	var r result
	step, ran := b.steps[t.syntax]
	if ran && step == nil {
		r.node = plan.OneRow()
	} else if ran {
		r = b.scan(&plan.Scan{Name: t.syntax.Name.Name, Table: step})
		t.rename(r.columns)
	} else if union, ok := t.syntax.Query.Body.(*syntax.SetOp); ok && union.Kind == syntax.Union && t.recursive && syntax.RefersTo(t.syntax.Query, t.syntax.Name.Name) {
		r = b.recursiveUnion(t, union)
	} else {
		t.stage = inOtherForm
		r = b.bindQuery(t.syntax.Query, t.scope, false)
		t.rename(r.columns)
	}
	if t.work == nil && !ran && (t.syntax.Search != nil || t.syntax.Cycle != nil) {
		failAt(t.syntax.Name.Pos(), sqlerr.SyntaxError, "WITH query is not recursive")
	}
	t.scope.binding = t.scope.binding[:len(t.scope.binding)-1]
	t.stage, t.columns = bound, r.columns
	t.table = &plan.CommonTable{
		Name:        t.syntax.Name.Name,
		Branch:      plan.Branch{Input: r.node, Exprs: r.exprs()},
		Materialize: t.syntax.Materialized == syntax.MaterializeAlways,
	}
	t.height, b.deepest = b.deepest-b.depth, deepest
	b.tables = append(b.tables, t.table)
}

func (t *commonTable) rename(columns []column) {
	names := t.syntax.Columns
	if len(names) > len(columns) {
		failAt(t.syntax.Name.Pos(), sqlerr.InvalidColumnReference, `WITH query "%s" has %d columns available but %d columns specified`, t.syntax.Name.Name, len(columns), len(names))
	}
	for i, name := range names {
		columns[i].name = name.Name
	}
}

// commonTableRef binds a reference to a common table, if one has that name.
func (b *binder) commonTableRef(ref *syntax.TableRef, s *scope) (result, bool) {
	barrier, from := "", s.block
	for ; s != nil; s = s.outer {
		t := s.tables[ref.Name.Name]
		if t == nil {
			barrier = cmp.Or(barrier, s.barrier)
			continue
		}
		if t.stage == unbound {
			b.bindCommonTable(t)
		}
		if t.stage != bound {
			from.recursive = true
			return b.recursiveRef(t, ref, barrier), true
		}
		if step, ran := b.steps[t.syntax]; ran && step == nil {
			failAt(ref.Pos(), sqlerr.FeatureNotSupported, `WITH query "%s" does not have a RETURNING clause`, ref.Name.Name)
		}
		t.table.References++
		b.reach(b.depth + t.height)
		r := b.copyColumns(t.columns)
		r.node = &plan.CommonScan{Table: t.table, Slots: r.slots()}
		return r, true
	}
	return result{}, false
}

// copyColumns returns a result without a node, with new slots for the same columns.
func (b *binder) copyColumns(columns []column) result {
	return result{columns: mapSlice(columns, func(c column) column {
		return column{name: c.name, expr: b.inherit(b.newColumn(nil, inputRole, c.name, c.expr.Type, c.expr.Typmod), c.expr)}
	})}
}
