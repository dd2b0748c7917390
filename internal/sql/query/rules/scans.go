package rules

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// pushIntoScans hands each table the conditions that it supports.
func pushIntoScans(p *planner) {
	p.rewrite(func(n plan.Node) plan.Node {
		filter, ok := n.(*plan.Filter)
		if !ok || filter.Once {
			return n
		}
		scan, ok := filter.Input.(*plan.Scan)
		if !ok {
			return n
		}
		rows, estimated := p.known[filter]
		own := plan.SetOf(scan.Slots)
		filter.Conditions = slices.DeleteFunc(filter.Conditions, func(c *plan.Expr) bool { return !plan.Volatile(c) && push(scan, c, own) })
		if delete(p.known, scan); len(filter.Conditions) > 0 {
			return filter
		}
		if estimated {
			p.setRows(scan, rows)
		}
		return scan
	})
}

// push offers a condition to the table, and reports whether that takes care of it.
func push(n *plan.Scan, e *plan.Expr, own plan.SlotSet) bool {
	t, ok := recognise(e, own)
	if !ok {
		return false
	}
	c := source.Condition{Column: slices.Index(n.Slots, t.slot), Op: t.op, Repeated: len(plan.FreeInExprs(t.operand)) > 0}
	support := supportOf(n, c)
	exact := support == source.Exact && !t.loose
	// The plan of a subquery cannot stand in two places.
	if support == source.Unsupported || !exact && e.HasSubquery() {
		return false
	}
	if n.Request.Conditions, n.Operands = append(n.Request.Conditions, c), append(n.Operands, t.operand); exact {
		n.Pushed = append(n.Pushed, e)
	}
	return exact
}

func supportOf(n *plan.Scan, c source.Condition) source.Support {
	if table, ok := n.Table.(source.Filterer); ok {
		return table.Supports(c)
	}
	return source.Unsupported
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
		column, operand = uncast(column.Bare(), op, operand)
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

// uncast turns the comparison of a date with a constant timestamp into one with the nearest date that decides the same.
func uncast(column *plan.Expr, op source.Op, operand *plan.Expr) (_, _ *plan.Expr) {
	if op < source.Less || op > source.GreaterOrEqual || operand.Op != plan.Const || operand.Value.IsNull() || !datetime.IsFinite(operand.Value.Int()) ||
		column.Op != plan.Call || column.Call.Name != value.Timestamp.Name || len(column.Args) != 1 || column.Args[0].Type != value.Date {
		return column, operand
	}
	micros := operand.Value.Int()
	if op == source.Less || op == source.GreaterOrEqual {
		micros += datetime.Day - 1
	}
	day := micros / datetime.Day
	if day*datetime.Day > micros {
		day--
	}
	return column.Args[0].Bare(), plan.NewConst(value.NewInt(day), value.Date)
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
