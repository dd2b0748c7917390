package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// root is the top of the query, of a subquery or of a common table.
type root struct {
	at *plan.Node
	// of is the expression of a subquery.
	of *plan.Expr
	// exprs are computed on its rows.
	exprs []*plan.Expr
}

// eachRoot visits the query's, and then those that it still refers to, each once.
func (p *planner) eachRoot(visit func(root)) {
	visit(root{at: &p.query.Root, exprs: p.query.Outputs})
	if p.has&(subqueries|commonTables) == 0 {
		return
	}
	seen := map[*plan.Node]bool{}
	enter := func(r root) {
		if !seen[r.at] {
			seen[r.at] = true
			visit(r)
		}
	}
	w := plan.Walker{
		Node: func(n plan.Node, _ plan.Parts) {
			if scan, ok := n.(*plan.CommonScan); ok {
				enter(root{at: &scan.Table.Input, exprs: scan.Table.Exprs})
			}
		},
		Expr: func(e *plan.Expr) {
			if e.Query != nil {
				enter(root{&e.Query.Root, e, e.Args})
			}
		},
	}
	w.Walk(p.query.Root)
}

// rewrite replaces every node, inputs first, by what change makes of it.
func (p *planner) rewrite(change func(plan.Node) plan.Node) {
	var visit func(at *plan.Node)
	visit = func(at *plan.Node) {
		for _, input := range (*at).Parts().Inputs {
			visit(input)
		}
		*at = change(*at)
	}
	p.eachRoot(func(r root) { visit(r.at) })
}

// eachExpr visits every part of every expression of the query.
func (p *planner) eachExpr(visit func(*plan.Expr)) {
	w := plan.Walker{Expr: visit}
	w.Walk(p.query.Root)
	for _, e := range p.query.Outputs {
		w.WalkExpr(e)
	}
}

// references counts how often each slot is read.
func (p *planner) references() []int {
	counts := make([]int, len(p.query.SlotNames))
	p.eachExpr(func(e *plan.Expr) { counts[e.Slot]++ })
	return counts
}

func outputs(n plan.Node) plan.SlotSet { return plan.SetOf(plan.Outputs(n)) }

func split[T any](list []T, test func(T) bool) (passed, failed []T) {
	for _, item := range list {
		if test(item) {
			passed = append(passed, item)
		} else {
			failed = append(failed, item)
		}
	}
	return passed, failed
}

// reads reports whether an expression reads one of the slots.
func reads(e *plan.Expr, slots plan.SlotSet) bool { return plan.FreeInExprs(e).Overlaps(slots) }

func filtered(n plan.Node, conditions []*plan.Expr) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	return &plan.Filter{Input: n, Conditions: conditions}
}

func (p *planner) newColumn(name string, typ *value.Type) *plan.Expr {
	return plan.NewColumn(p.query.NewSlot(name), typ)
}

func integer(n int64) *plan.Expr { return plan.NewConst(value.NewInt(n), value.Int8) }

// sides returns the operands of a comparison, first the one that reads only slots of left and
// then the one that reads only slots of right, apart from outer ones. It returns nil if there are none such.
func sides(e *plan.Expr, left, right plan.SlotSet) (l, r *plan.Expr) {
	if len(e.Args) != 2 || plan.Volatile(e) {
		return nil, nil
	}
	a, b := plan.FreeInExprs(e.Args[0]), plan.FreeInExprs(e.Args[1])
	only := func(free, own, other plan.SlotSet) bool { return free.Overlaps(own) && !free.Overlaps(other) }
	switch {
	case only(a, left, right) && only(b, right, left):
		return e.Args[0], e.Args[1]
	case only(b, left, right) && only(a, right, left):
		return e.Args[1], e.Args[0]
	}
	return nil, nil
}

// joinKeys splits conditions into the equalities between two sides, and the rest.
func joinKeys(conditions []*plan.Expr, left, right plan.SlotSet) (keys []plan.JoinKey, rest []*plan.Expr) {
	for _, c := range conditions {
		if c.IsEquality() {
			if l, r := sides(c, left, right); l != nil {
				keys = append(keys, plan.JoinKey{Left: l, Right: r, NullsMatch: c.Op == plan.NotDistinct})
				continue
			}
		}
		rest = append(rest, c)
	}
	return keys, rest
}

// substitute returns e with the slots of defs replaced by their expressions.
func substitute(e *plan.Expr, defs []plan.Def) *plan.Expr {
	return e.Replace(func(e *plan.Expr) *plan.Expr {
		if i := slices.IndexFunc(defs, func(def plan.Def) bool { return def.Slot == e.Slot }); i >= 0 && e.Op == plan.Column {
			return defs[i].Expr
		}
		return nil
	})
}

func defsOf(slots []plan.Slot, exprs []*plan.Expr) []plan.Def {
	defs := make([]plan.Def, len(slots))
	for i, slot := range slots {
		defs[i] = plan.Def{Slot: slot, Expr: exprs[i]}
	}
	return defs
}
