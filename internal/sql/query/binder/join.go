package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (b *binder) join(j *syntax.Join, s *scope) fromItem {
	leftScope := s
	if j.Kind == syntax.RightJoin || j.Kind == syntax.FullJoin {
		leftScope = s.behind("an outer join")
	}
	left := b.fromItem(j.Left, leftScope)

	rightScope := s.seeing(slices.Concat(s.items, left.names))
	for i := len(s.items); i < len(rightScope.items); i++ {
		rightScope.items[i].forbidden = j.Kind == syntax.RightJoin || j.Kind == syntax.FullJoin
	}
	if j.Kind == syntax.LeftJoin || j.Kind == syntax.FullJoin {
		rightScope = rightScope.behind("an outer join")
	}
	right := b.fromItem(j.Right, rightScope)
	checkNames(left.names, right.names)
	inner := slices.Concat(left.names, right.names)
	b.spend(len(inner) + len(left.top.columns))

	node := &plan.Join{Left: left.node, Right: right.node}
	switch j.Kind {
	case syntax.LeftJoin:
		node.Kind = plan.Left
	case syntax.RightJoin:
		node.Kind, node.Left, node.Right = plan.Left, right.node, left.node
	case syntax.FullJoin:
		node.Kind = plan.Full
	}
	if j.On != nil {
		node.Conditions = plan.Conjuncts(b.condition(j.On, s.seeing(inner).in(inJoin), "JOIN/ON"))
	}
	r, merged := b.using(j, node, left.top.visibleColumns(), right.top.visibleColumns(), s)

	f := b.addItem(r, &item{}, j.Alias, s)
	if j.Alias.Name != "" {
		return f
	}
	for i := range inner {
		inner[i].byColumn = false
	}
	inner = slices.DeleteFunc(inner, func(it visibleItem) bool { return !it.byName })
	if j.UsingAlias != "" {
		using := &item{name: j.UsingAlias, columns: r.columns[:merged], project: f.top.project, block: s.block}
		alias := []visibleItem{{item: using, byName: true}}
		checkNames(inner, alias)
		inner = append(inner, alias...)
	}
	f.names = append(inner, f.names...)
	return f
}

// behind returns the scope of a place where no recursive reference may stand.
func (s *scope) behind(barrier string) *scope {
	inner := *s
	inner.barrier = barrier
	return &inner
}

// using adds the conditions of USING or NATURAL to the join, and returns its
// columns: first those that both sides share, and their number.
func (b *binder) using(j *syntax.Join, node *plan.Join, left, right []column, s *scope) (r result, merged int) {
	names := j.Using
	if j.Natural {
		for _, l := range left {
			if slices.ContainsFunc(right, func(r column) bool { return r.name == l.name }) {
				names = append(names, syntax.Ident{Name: l.name, Quoted: true})
			}
		}
	}
	project := &plan.Project{Input: node}
	r.node = project
	for i, id := range names {
		if !j.Natural && slices.ContainsFunc(names[:i], func(earlier syntax.Ident) bool { return earlier.Name == id.Name }) {
			failAt(nowhere, sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, id.Name)
		}
		var l, rt column
		l, left = takeColumn(left, id, "left")
		rt, right = takeColumn(right, id, "right")
		both := b.unify("JOIN/USING", []*plan.Expr{l.expr, rt.expr})
		node.Conditions = append(node.Conditions, b.operator("=", l.expr, rt.expr, nowhere))
		e := both[0]
		switch {
		case j.Kind == syntax.FullJoin:
			e = plan.New(plan.Coalesce, e.Type, both...)
		case j.Kind == syntax.RightJoin, j.Kind == syntax.InnerJoin && e != l.expr && both[1] == rt.expr:
			e = both[1]
		}
		e = withTypmod(e, commonTypmod(both))
		r.columns = append(r.columns, column{name: l.name, expr: b.define(project, s.block, e, l.name)})
	}
	r.columns = slices.Concat(r.columns, left, right)
	return r, len(names)
}

// takeColumn removes the column that id names.
func takeColumn(columns []column, id syntax.Ident, side string) (taken column, rest []column) {
	for _, loose := range []bool{false, true} {
		matches := nameMatcher(id, loose)
		named := func(c column) bool { return matches(c.name) }
		i := slices.IndexFunc(columns, named)
		if i < 0 {
			continue
		}
		if slices.ContainsFunc(columns[i+1:], named) {
			failAt(nowhere, sqlerr.AmbiguousColumn, `common column name "%s" appears more than once in %s table`, id.Name, side)
		}
		taken = columns[i].use()
		return taken, slices.Delete(columns, i, i+1)
	}
	failAt(nowhere, sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, id.Name, side)
	return column{}, nil
}
