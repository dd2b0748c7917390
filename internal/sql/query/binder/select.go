package binder

import (
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// selection is a SELECT being bound.
type selection struct {
	*binder
	scope *scope
	// targets are the select list, and after its visible entries what else is sorted by.
	targets []column
	visible int
	order   []targetKey
	// distinct lists the targets of DISTINCT [ON].
	distinct []int
	having   *plan.Expr
	keys     []*plan.Expr
	// sets lists the grouping sets, and is nil without GROUP BY.
	sets [][]int
}

// targetKey sorts by one of the targets.
type targetKey struct {
	target           int
	desc, nullsFirst bool
}

// selectFrom binds the clauses other than FROM in PostgreSQL's order, which
// decides what a parameter's type is inferred from and which error comes first.
func (b *binder) selectFrom(body *syntax.SimpleSelect, q *syntax.Select, input plan.Node, s *scope, keepUnknown bool) result {
	sel := &selection{binder: b, scope: s}
	b.declareWindows(body.Windows, s)
	sel.bindTargets(body.Targets, inSelect)
	if body.Where != nil {
		input = &plan.Filter{Input: input, Conditions: plan.Conjuncts(b.condition(body.Where, s.in(inWhere), "WHERE"))}
	}
	if body.Having != nil {
		sel.having = b.condition(body.Having, s.in(inHaving), "HAVING")
	}
	for _, key := range q.OrderBy {
		target := sel.findTarget(key.Expr, "ORDER BY")
		requireOrder(positioned(sel.targets[target].expr, startOf(key.Expr)))
		sel.sortBy(targetKey{target, key.Desc, key.NullsFirst})
	}
	sel.bindGroupBy(body)
	sel.bindDistinct(body)
	limit := &plan.Limit{Offset: b.rowCount(q.Offset, "OFFSET", s), Count: b.rowCount(q.Limit, "LIMIT", s)}
	if q.WithTies && limit.Count.Op == plan.Const && limit.Count.Value.IsNull() {
		failAt(nowhere, sqlerr.InvalidRowCountInLimitClause, "row count cannot be null in FETCH FIRST ... WITH TIES clause")
	}
	for _, w := range s.block.named {
		b.defineWindow(w, s)
	}
	if !keepUnknown {
		for i := range sel.targets {
			sel.resolve(i)
		}
	}

	input = sel.group(input)
	input = sel.expandSets(input, sel.windowKeys())
	for _, w := range s.block.windows {
		w.Input, input = input, w
	}
	input = sel.expandSets(input, mapSlice(sel.targets, func(c column) *plan.Expr { return c.expr }))
	return sel.finish(input, limit, body.Distinct, q.WithTies)
}

func (sel *selection) bindTargets(targets []syntax.Target, place clause) {
	s := sel.scope.in(place)
	for _, target := range targets {
		if columns, ok := sel.expandStar(target.Expr, s); ok {
			sel.targets = append(sel.targets, columns...)
		} else {
			c := column{name: target.Alias, expr: sel.expr(target.Expr, s)}
			if c.name == "" {
				c.name, _ = resultName(target.Expr, sel.names)
			}
			sel.targets = append(sel.targets, c)
		}
		sel.checkWidth()
	}
	sel.visible = len(sel.targets)
}

func (sel *selection) checkWidth() {
	if len(sel.targets) > maxColumns {
		failAt(nowhere, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxColumns)
	}
}

// resolve makes text of a target of unknown type.
func (sel *selection) resolve(target int) *plan.Expr {
	sel.targets[target].expr = sel.resolved(sel.targets[target].expr)
	return sel.targets[target].expr
}

// findTarget returns the target that a sort key stands for, adding it if need be.
func (sel *selection) findTarget(key syntax.Expr, clause string) int {
	target, e := sel.targetOrExpr(key, clause, inSelect)
	if target < 0 {
		target = slices.IndexFunc(sel.targets, func(c column) bool { return plan.Equal(c.expr, e) })
	}
	if target < 0 {
		target = len(sel.targets)
		sel.targets = append(sel.targets, column{name: anonymous, expr: e})
		sel.checkWidth()
	}
	sel.resolve(target)
	return target
}

// targetOrExpr returns the target that key gives by name or position, or else
// -1 and key as an expression. In GROUP BY, input columns come before targets.
func (sel *selection) targetOrExpr(key syntax.Expr, clauseName string, place clause) (int, *plan.Expr) {
	switch key := key.(type) {
	case *syntax.Literal:
		position, err := strconv.ParseInt(key.Text, 10, 32)
		if key.Kind != syntax.IntegerLiteral || err != nil {
			failAt(key.Pos(), sqlerr.SyntaxError, "non-integer constant in %s", clauseName)
		}
		if position < 1 || int(position) > sel.visible {
			failAt(key.Pos(), sqlerr.InvalidColumnReference, "%s position %d is not in select list", clauseName, position)
		}
		return int(position) - 1, nil
	case *syntax.ColumnRef:
		if len(key.Parts) != 1 || key.Star {
			break
		}
		id := key.Parts[0]
		for _, loose := range []bool{false, true} {
			isInput := func() bool { return sel.scope.localColumn(id, loose) != nil }
			if place == inGroupBy && isInput() {
				break
			}
			if target := sel.targetNamed(id, loose, clauseName); target >= 0 {
				return target, nil
			}
			if sel.scope.column(id, loose) != nil {
				break
			}
		}
	}
	return -1, sel.expr(key, sel.scope.in(place))
}

func (sel *selection) targetNamed(id syntax.Ident, loose bool, clause string) int {
	found, matches := -1, nameMatcher(id, loose)
	for i, c := range sel.targets[:sel.visible] {
		switch {
		case !matches(c.name):
		case found < 0:
			found = i
		case !plan.Equal(c.expr, sel.targets[found].expr):
			failAt(id.Pos(), sqlerr.AmbiguousColumn, `%s "%s" is ambiguous`, clause, id.Name)
		}
	}
	return found
}

func (sel *selection) sortBy(key targetKey) {
	if !slices.ContainsFunc(sel.order, func(k targetKey) bool { return k.target == key.target }) {
		sel.order = append(sel.order, key)
	}
}

func (sel *selection) bindDistinct(body *syntax.SimpleSelect) {
	if body.Distinct {
		if len(sel.targets) > sel.visible {
			failAt(sel.targets[sel.visible].expr.Pos, sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
		}
		for i := range sel.targets {
			requireEquality(sel.resolve(i))
			sel.distinct = append(sel.distinct, i)
		}
		return
	}
	for _, written := range body.DistinctOn {
		target := sel.findTarget(written, "DISTINCT ON")
		requireEquality(sel.targets[target].expr)
		sel.distinct = append(sel.distinct, target)
	}
	firstOther := slices.IndexFunc(sel.order, func(k targetKey) bool { return !slices.Contains(sel.distinct, k.target) })
	for i, target := range sel.distinct {
		sel.sortBy(targetKey{target: target})
		if firstOther >= 0 && slices.IndexFunc(sel.order, func(k targetKey) bool { return k.target == target }) > firstOther {
			failAt(startOf(body.DistinctOn[i]), sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
	}
}

// rowCount binds the argument of LIMIT, OFFSET or a frame bound, which may be nil.
func (b *binder) rowCount(written syntax.Expr, name string, s *scope) *plan.Expr {
	if written == nil {
		return nil
	}
	e := b.require(b.expr(written, s.in(clause{name: name})), value.Int8, name)
	b.requireNoVariables(e, name, s)
	return e
}

func (b *binder) requireNoVariables(e *plan.Expr, name string, s *scope) {
	for slot := range plan.FreeInExprs(e) {
		if b.slots[slot].block == s.block {
			failAt(e.Pos, sqlerr.InvalidColumnReference, "argument of %s must not contain variables", name)
		}
	}
}

// finish adds DISTINCT, ORDER BY and LIMIT. The targets that these do not need
// are computed after them, for the rows that are left.
func (sel *selection) finish(node plan.Node, limit *plan.Limit, distinctRows, withTies bool) result {
	early := &plan.Project{Input: node}
	compute := func(project *plan.Project, target int) *plan.Expr {
		c := &sel.targets[target]
		if c.expr.Type != value.Unknown {
			c.expr = sel.define(project, sel.scope.block, c.expr, c.name)
		}
		return c.expr
	}
	distinctKeys := mapSlice(sel.distinct, func(target int) *plan.Expr { return compute(early, target) })
	sortKeys := mapSlice(sel.order, func(k targetKey) plan.SortKey {
		return plan.SortKey{Expr: sel.ordered(compute(early, k.target)), Desc: k.desc, NullsFirst: k.nullsFirst}
	})
	node = early
	if distinctRows {
		node = &plan.Distinct{Input: node, Keys: distinctKeys}
	}
	if len(sortKeys) > 0 {
		node = &plan.Sort{Input: node, Keys: sortKeys}
	}
	if !distinctRows && len(distinctKeys) > 0 {
		node = &plan.Distinct{Input: node, Keys: distinctKeys}
	}
	if limit.Count != nil || limit.Offset != nil {
		if withTies {
			limit.Ties = mapSlice(sortKeys, func(k plan.SortKey) *plan.Expr { return k.Expr })
		}
		limit.Input, node = node, limit
	}
	late := &plan.Project{Input: node}
	for target := range sel.visible {
		compute(late, target)
		sel.targets[target].hidden = false
	}
	return result{late, sel.targets[:sel.visible]}
}
