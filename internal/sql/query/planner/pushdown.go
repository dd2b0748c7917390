package planner

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// placeInScan hands the table the conditions that it supports.
func (p *planner) placeInScan(n *plan.Scan, conditions []condition) plan.Node {
	if len(conditions) == 0 {
		return n
	}
	own := plan.SetOf(n.Slots)
	correlated, local := split(conditions, func(c condition) bool { return readsBeyond(c.Free, own) })
	// Equalities with an outer row are left to a Hash, which may still ask the table.
	if keys, _ := hashKeys(correlated, own, nil); len(keys) == 0 || len(plan.FreeInExprs(n.Args...)) > 0 {
		local, correlated = conditions, nil
	}
	var rest []condition
	for _, c := range local {
		if p.push(n, c.Expr, own) != source.Exact {
			rest = append(rest, c)
		}
	}
	return p.filter(n, append(rest, correlated...))
}

// push offers a condition to the table.
func (p *planner) push(n *plan.Scan, e *plan.Expr, own plan.SlotSet) source.Support {
	t, ok := recognise(e, own)
	if !ok {
		return source.Unsupported
	}
	support := p.offer(n, t)
	if t.loose {
		return min(support, source.Inexact)
	}
	return support
}

func (p *planner) offer(n *plan.Scan, t test) source.Support {
	table, ok := n.Table.(source.Filterer)
	if !ok || p.NoPushdown {
		return source.Unsupported
	}
	c := source.Condition{Column: slices.Index(n.Slots, t.slot), Op: t.op, Repeated: len(plan.FreeInExprs(t.operand)) > 0}
	support := table.Supports(c)
	if support != source.Unsupported {
		n.Request.Conditions = append(slices.Clip(n.Request.Conditions), c)
		n.Operands = append(slices.Clip(n.Operands), t.operand)
	}
	return support
}

// test is a condition in the form that tables take.
type test struct {
	slot    plan.Slot
	op      source.Op
	operand *plan.Expr
	// loose tells that the test passes more rows than the condition it stands for.
	loose bool
}

// comparisons has each operator's meaning with the column on the left, and on the right.
var comparisons = map[string][2]source.Op{
	"=":  {source.Equal, source.Equal},
	"<":  {source.Less, source.Greater},
	"<=": {source.LessOrEqual, source.GreaterOrEqual},
	">":  {source.Greater, source.Less},
	">=": {source.GreaterOrEqual, source.LessOrEqual},
}

// recognise finds the test on one of the own slots that e amounts to.
func recognise(e *plan.Expr, own plan.SlotSet) (t test, ok bool) {
	// match fills in t if column is a bare one of ours and operand reads none.
	match := func(column *plan.Expr, op source.Op, operand *plan.Expr) bool {
		column = column.Bare()
		t = test{slot: column.Slot, op: op, operand: operand}
		return column.Op == plan.Column && own[column.Slot] && !plan.FreeInExprs(operand).Overlaps(own)
	}
	switch e.Op {
	case plan.Column:
		ok = match(e, source.Equal, plan.NewConst(value.NewBool(true), value.Bool))
	case plan.Not:
		if arg := e.Args[0]; arg.Op == plan.IsNull {
			ok = match(arg.Args[0], source.NotNull, nil)
		} else {
			ok = match(arg, source.Equal, plan.NewConst(value.NewBool(false), value.Bool))
		}
	case plan.Call:
		if ops, known := comparisons[e.Call.Name]; known && e.Call.Comparison {
			ok = match(e.Args[0], ops[0], e.Args[1]) || match(e.Args[1], ops[1], e.Args[0])
		} else if prefix, exact := requiredPrefix(e); prefix != "" {
			ok = match(e.Args[0], source.Prefix, plan.NewConst(value.NewText(prefix), value.Text))
			t.loose = !exact
		}
	case plan.AnyArray:
		ok = e.IsComparison("=") && match(e.Args[0], source.In, e.Args[1])
	case plan.AnyQuery:
		if equal := e.Args[0]; equal.Op == plan.Call && equal.IsComparison("=") {
			list := plan.New(plan.ArrayQuery, value.AnyArray, equal.Args[1])
			list.Query = e.Query
			ok = match(equal.Args[0], source.In, list)
		}
	case plan.Or:
		return recogniseAlternatives(e.Args, own)
	}
	return t, ok
}

// recogniseAlternatives reads x = a OR x = b as x IN (a, b).
func recogniseAlternatives(alternatives []*plan.Expr, own plan.SlotSet) (test, bool) {
	list, slot := plan.NewCall(listOf), plan.NoSlot
	for _, e := range alternatives {
		t, ok := recognise(e, own)
		if !ok || t.op != source.Equal || slot != plan.NoSlot && t.slot != slot {
			return test{}, false
		}
		slot, list.Args = t.slot, append(list.Args, t.operand)
	}
	return test{slot: slot, op: source.In, operand: list}, true
}

var listOf = &function.Call{Func: function.Func{
	Name: "ARRAY", Result: value.AnyArray,
	Eval: func(_ *function.Env, args []value.Value) (value.Value, error) {
		return value.NewArray(slices.Clone(args)), nil
	},
}}

// requiredPrefix returns the text that the first argument of LIKE or starts_with
// must begin with, and whether that is also enough.
func requiredPrefix(e *plan.Expr) (prefix string, exact bool) {
	if len(e.Args) != 2 || e.Args[0].Type != value.Text || e.Args[1].Op != plan.Const {
		return "", false
	}
	pattern := e.Args[1].Value.Text()
	switch e.Call.Name {
	case "starts_with", "^@":
		return pattern, true
	case "~~":
		if i := strings.IndexAny(pattern, `%_\`); i >= 0 {
			return pattern[:i], pattern[i:] == "%"
		}
		return pattern, false
	}
	return "", false
}

// seek returns a copy of n that asks its table for the rows with the probed
// keys, and perhaps more. It returns nil if the table cannot look those up.
func (p *planner) seek(n plan.Node, keys []plan.HashKey) plan.Node {
	switch n := n.(type) {
	case *plan.Scan:
		scan, asked := *n, false
		for _, key := range keys {
			if column := key.Key.Bare(); column.Op == plan.Column && !key.NullsMatch && slices.Contains(n.Slots, column.Slot) {
				asked = p.offer(&scan, test{slot: column.Slot, op: source.Equal, operand: key.Probe}) != source.Unsupported || asked
			}
		}
		if asked {
			return &scan
		}
	case *plan.Filter:
		if input := p.seek(n.Input, keys); input != nil && !plan.Volatile(n.Conditions...) {
			return &plan.Filter{Input: input, Conditions: n.Conditions, Once: n.Once}
		}
	case *plan.Project:
		keys = slices.Clone(keys)
		for _, def := range n.Defs {
			if plan.Volatile(def.Expr) {
				return nil
			}
			for i := range keys {
				if keys[i].Key.Bare().Slot == def.Slot {
					keys[i].Key = def.Expr
				}
			}
		}
		if input := p.seek(n.Input, keys); input != nil {
			return &plan.Project{Input: input, Defs: slices.Clone(n.Defs)}
		}
	}
	return nil
}
