package binder

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The limits are PostgreSQL's.
const (
	maxGroupingSets = 4096
	maxCubeElements = 12
	maxGroupingArgs = 31
)

// groupingCall is a call of GROUPING, whose result is put in a slot.
type groupingCall struct {
	slot plan.Slot
	args []*plan.Expr
}

func (sel *selection) bindGroupBy(body *syntax.SimpleSelect) {
	if body.GroupBy == nil {
		return
	}
	sel.sets = [][]int{nil}
	for _, written := range body.GroupBy {
		sets := sel.groupingSets(written)
		checkSetCount(len(sets)*len(sel.sets), written)
		var product [][]int
		for _, left := range sel.sets {
			for _, right := range sets {
				product = append(product, slices.Concat(left, right))
				sel.spend(len(left) + len(right))
			}
		}
		sel.sets = product
	}
	for i, set := range sel.sets {
		slices.Sort(set)
		sel.sets[i] = slices.Compact(set)
	}
	if body.GroupDistinct {
		slices.SortStableFunc(sel.sets, slices.Compare)
		sel.sets = slices.CompactFunc(sel.sets, slices.Equal)
	}
}

func checkSetCount(n int, written syntax.Expr) {
	if n > maxGroupingSets {
		failAt(written.Pos(), sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets)
	}
}

// groupingSets returns the sets of keys that an item of GROUP BY stands for.
func (sel *selection) groupingSets(written syntax.Expr) [][]int {
	g, ok := written.(*syntax.GroupingSet)
	if !ok {
		return [][]int{sel.groupKeys(written)}
	}
	var sets [][]int
	switch g.Kind {
	case syntax.EmptySet:
		return [][]int{nil}
	case syntax.Sets:
		for _, item := range g.Items {
			sets = append(sets, sel.groupingSets(item)...)
			checkSetCount(len(sets), g)
		}
	case syntax.Rollup:
		checkSetCount(len(g.Items)+1, g)
		elements := mapSlice(g.Items, sel.groupKeys)
		for n := len(elements); n >= 0; n-- {
			sets = append(sets, slices.Concat(elements[:n]...))
		}
	case syntax.Cube:
		if len(g.Items) > maxCubeElements {
			failAt(g.Pos(), sqlerr.TooManyColumns, "CUBE is limited to %d elements", maxCubeElements)
		}
		sets = [][]int{nil}
		for _, element := range mapSlice(g.Items, sel.groupKeys) {
			with := mapSlice(sets, func(set []int) []int { return slices.Concat(set, element) })
			sets = append(with, sets...)
		}
	}
	return sets
}

// groupKeys binds an expression, or a list of them in parentheses, as keys.
func (sel *selection) groupKeys(written syntax.Expr) []int {
	if row, ok := written.(*syntax.RowExpr); ok && !row.Explicit {
		return slices.Concat(mapSlice(row.Fields, sel.groupKeys)...)
	}
	target, e := sel.targetOrExpr(written, "GROUP BY", inGroupBy)
	if target >= 0 {
		e = sel.resolve(target)
		if call := sel.findRole(e, sel.scope.block, aggregateRole); call != nil {
			failAt(call.Pos, sqlerr.GroupingError, "aggregate functions are not allowed in GROUP BY")
		}
		if call := sel.findRole(e, sel.scope.block, windowRole); call != nil {
			failAt(call.Pos, sqlerr.WindowingError, "window functions are not allowed in GROUP BY")
		}
	}
	e = sel.resolved(e)
	requireEquality(positioned(e, startOf(written)))
	return []int{sel.keyIndex(e)}
}

func (sel *selection) keyIndex(e *plan.Expr) int {
	sel.spend(len(sel.keys))
	if i := slices.IndexFunc(sel.keys, func(key *plan.Expr) bool { return plan.Equal(key, e) }); i >= 0 {
		return i
	}
	sel.keys = append(sel.keys, e)
	return len(sel.keys) - 1
}

// findRole returns a reference in e to a slot of the block with that role, or nil.
func (b *binder) findRole(e *plan.Expr, owner *block, role role) (found *plan.Expr) {
	w := plan.Walker{Expr: func(e *plan.Expr) {
		if found == nil && e.Op == plan.Column && b.slots[e.Slot] == (slotInfo{owner, role}) {
			found = e
		}
	}}
	w.WalkExpr(e)
	return found
}

// group adds the grouping to input, if there is any, and makes all that is
// computed later refer to the groups.
func (sel *selection) group(input plan.Node) plan.Node {
	block := sel.scope.block
	if sel.sets == nil && sel.having == nil && block.aggregates == nil && block.groupings == nil {
		return input
	}
	if sel.sets == nil {
		sel.sets = [][]int{nil}
	}
	sel.addDependentKeys()
	node := &plan.Aggregate{Input: sel.expandSets(input, sel.keys), Sets: sel.sets, Calls: block.aggregates}
	g := grouper{selection: sel}
	for _, key := range sel.keys {
		name := "key" + strconv.Itoa(len(node.Keys)+1)
		if key.Op == plan.Column {
			name = sel.query.SlotNames[key.Slot]
		}
		c := sel.inherit(sel.newColumn(block, groupKeyRole, name, key.Type, key.Typmod), key)
		node.Keys, g.columns = append(node.Keys, plan.Def{Slot: c.Slot, Expr: key}), append(g.columns, c)
	}
	for i := range sel.targets {
		g.rewrite(&sel.targets[i].expr)
	}
	for i := range block.perGroup {
		g.rewrite(&block.perGroup[i])
	}
	for _, w := range block.windows {
		for _, e := range w.Parts().Exprs {
			g.rewrite(e)
		}
	}
	for _, set := range block.sets {
		if !set.placed {
			set.call.Expr = plan.NewCall(set.call.Expr.Call, slices.Clone(set.call.Expr.Args)...)
			for i := range set.call.Expr.Args {
				g.rewrite(&set.call.Expr.Args[i])
			}
		}
	}
	output := sel.computeGroupings(node)
	if sel.having != nil {
		g.rewrite(&sel.having)
		output = &plan.Filter{Input: output, Conditions: plan.Conjuncts(sel.having)}
	}
	return output
}

// addDependentKeys also groups by the used columns of a table whose primary key
// is in every set, which changes no group.
func (sel *selection) addDependentKeys() {
	for _, it := range sel.scope.block.items {
		key := slices.IndexFunc(sel.keys, func(e *plan.Expr) bool { return plan.Equal(e, it.key) })
		if key < 0 || slices.ContainsFunc(sel.sets, func(set []int) bool { return !slices.Contains(set, key) }) {
			continue
		}
		used := sel.usedSlots()
		for _, c := range it.columns {
			if !used[c.expr.Slot] {
				continue
			}
			dependent := sel.keyIndex(c.expr)
			for i, set := range sel.sets {
				if !slices.Contains(set, dependent) {
					sel.sets[i] = append(slices.Clip(set), dependent)
				}
			}
		}
	}
}

// usedSlots returns the slots that are read after grouping.
func (sel *selection) usedSlots() plan.SlotSet {
	exprs := append(mapSlice(sel.targets, func(c column) *plan.Expr { return c.expr }), sel.having)
	for _, w := range sel.scope.block.windows {
		for _, e := range w.Parts().Exprs {
			exprs = append(exprs, *e)
		}
	}
	for _, set := range sel.scope.block.sets {
		exprs = append(exprs, set.call.Expr)
	}
	return plan.FreeInExprs(exprs...)
}

// grouper rewrites expressions over input rows as expressions over groups.
type grouper struct {
	*selection
	// columns holds the result column of each key.
	columns []*plan.Expr
}

func (g grouper) rewrite(e **plan.Expr) {
	*e = (*e).Replace(func(e *plan.Expr) *plan.Expr {
		if e.Op == plan.Const && len(g.sets) == 1 {
			return e
		}
		if key := g.key(e); key != nil {
			return key
		}
		if e.Query != nil {
			g.rewriteSubquery(e.Query)
		}
		g.refuseUngrouped(e, `column "%s" must appear in the GROUP BY clause or be used in an aggregate function`)
		return nil
	})
}

func (g grouper) key(e *plan.Expr) *plan.Expr {
	for i, key := range g.keys {
		if plan.Equal(key, e) {
			return positioned(g.columns[i], e.Pos)
		}
	}
	return nil
}

// rewriteSubquery redirects a subquery's references to grouped columns, in place.
func (g grouper) rewriteSubquery(q *plan.Subquery) {
	redirect := func(e *plan.Expr) *plan.Expr {
		if e.Op != plan.Column {
			return nil
		}
		key := g.key(e)
		if key == nil {
			g.refuseUngrouped(e, `subquery uses ungrouped column "%s" from outer query`)
		}
		return key
	}
	w := plan.Walker{Node: func(_ plan.Node, parts plan.Parts) {
		for _, e := range parts.Exprs {
			*e = (*e).Replace(redirect)
		}
	}}
	w.Walk(q.Root)
}

func (g grouper) refuseUngrouped(e *plan.Expr, message string) {
	if e.Op == plan.Column && g.slots[e.Slot] == (slotInfo{g.scope.block, inputRole}) {
		failAt(e.Pos, sqlerr.GroupingError, message, g.query.SlotNames[e.Slot])
	}
}

func (b *binder) grouping(form *syntax.FormExpr, s *scope) *plan.Expr {
	if len(form.Args) > maxGroupingArgs {
		failAt(form.Pos(), sqlerr.TooManyArguments, "GROUPING must have fewer than %d arguments", maxGroupingArgs+1)
	}
	args := b.exprs(form.Args, s)
	owner := b.aggregateOwner(args, s, "grouping operations", form.Pos())
	for _, call := range owner.groupings {
		if slices.EqualFunc(call.args, args, plan.Equal) {
			return plan.NewColumn(call.slot, value.Int4)
		}
	}
	e := b.newColumn(owner, aggregateRole, "grouping", value.Int4, value.NoTypmod)
	owner.groupings = append(owner.groupings, &groupingCall{e.Slot, args})
	return e
}

// computeGroupings computes each GROUPING from the index of the row's set.
func (sel *selection) computeGroupings(node *plan.Aggregate) plan.Node {
	project := &plan.Project{Input: node}
	for _, call := range sel.scope.block.groupings {
		masks := make([]int64, len(sel.sets))
		for _, arg := range call.args {
			key := slices.IndexFunc(sel.keys, func(e *plan.Expr) bool { return plan.Equal(e, arg) })
			if key < 0 {
				failAt(arg.Pos, sqlerr.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level")
			}
			for i, set := range sel.sets {
				if masks[i] <<= 1; !slices.Contains(set, key) {
					masks[i] |= 1
				}
			}
		}
		if node.SetSlot == plan.NoSlot {
			node.SetSlot = sel.newSlot(sel.scope.block, aggregateRole, "set")
		}
		mask := builtin(fmt.Sprint("grouping", masks), value.Int4, func(_ *function.Env, args []value.Value) (value.Value, error) {
			return value.NewInt(masks[args[0].Int()]), nil
		})
		project.Defs = append(project.Defs, plan.Def{Slot: call.slot, Expr: plan.NewCall(mask, plan.NewColumn(node.SetSlot, value.Int4))})
	}
	return project
}
