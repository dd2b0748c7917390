package query

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/query/physical"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Explain describes the plan. With analyze it runs it, and adds rows and times.
func (p *Plan) Explain(ctx context.Context, session source.Session, params []value.Value, analyze bool) (_ []string, err error) {
	var spilled int64
	x := &explainer{query: p.query, costs: p.costs, session: session, numbers: map[*plan.Subquery]int{}, shown: map[*plan.CommonTable]bool{}}
	if analyze {
		x.stats = map[plan.Node]*physical.Stats{}
		m := physical.New(p.query, x.stats)
		if spilled, err = drain(ctx, m, session, params); err != nil {
			return nil, err
		}
	}
	if x.node(p.query.Root, 0); spilled > 0 {
		x.line(0, fmt.Sprintf("Spilled: %d kB", (spilled+1023)/1024))
	}
	return x.lines, nil
}

func drain(ctx context.Context, m *physical.Machine, session source.Session, params []value.Value) (spilled int64, _ error) {
	m.Start(ctx, session, params)
	defer m.Stop()
	for {
		if _, ok, err := m.Next(ctx); !ok {
			return m.Spilled(), err
		}
	}
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// totalCosts gives an estimate in the form and the units that postgres_fdw reads.
func (x *explainer) totalCosts() string {
	const rowCost, variableWidth = 0.01, 32
	width := 0
	for _, c := range x.query.Columns {
		if c.Type.Size < 0 {
			width += variableWidth
		} else {
			width += int(c.Type.Size)
		}
	}
	return fmt.Sprintf("  (cost=0.00..%.2f rows=%.0f width=%d)", x.work(x.query.Root)*rowCost, x.query.Rows[x.query.Root], width)
}

// work adds up the rows of a node and of all below it.
func (x *explainer) work(n plan.Node) float64 {
	work := x.query.Rows[n]
	for _, input := range n.Parts().Inputs {
		work += x.work(*input)
	}
	return work
}

// explainer writes a plan in the layout of PostgreSQL's EXPLAIN.
type explainer struct {
	query   *plan.Query
	costs   bool
	session source.Session
	stats   map[plan.Node]*physical.Stats
	lines   []string
	// numbers has the subqueries met so far; those in pending are not yet shown.
	numbers map[*plan.Subquery]int
	pending []*plan.Subquery
	shown   map[*plan.CommonTable]bool
	// details are those of the node being described.
	details []string
}

func (x *explainer) line(indent int, text string) {
	// Past this, indenting a deep plan would take space in line with the square of its depth.
	const maxIndent = 240
	x.lines = append(x.lines, strings.Repeat(" ", min(indent, maxIndent))+text)
}

func (x *explainer) node(n plan.Node, indent int) {
	x.details, x.pending = nil, nil
	title := x.describe(n)
	details, subqueries := x.details, x.pending
	if x.costs && len(x.lines) == 0 {
		title += x.totalCosts()
	} else if x.costs {
		title += fmt.Sprintf("  (rows=%.0f)", x.query.Rows[n])
	}
	if stats := x.stats[n]; stats != nil && stats.Loops == 0 {
		title += " (never executed)"
	} else if stats != nil {
		title += fmt.Sprintf(" (actual time=%.3f ms rows=%d loops=%d)", milliseconds(stats.Time), stats.Rows.Load(), stats.Loops)
	}
	if len(x.lines) > 0 {
		x.line(indent, "->  "+title)
		indent += 4
	} else {
		x.line(indent, title)
	}
	indent += 2
	for _, detail := range details {
		x.line(indent, detail)
	}
	if scan, ok := n.(*plan.CommonScan); ok && !x.shown[scan.Table] {
		x.shown[scan.Table] = true
		x.node(scan.Table.Input, indent)
	}
	for _, input := range n.Parts().Inputs {
		x.node(*input, indent)
	}
	for _, q := range subqueries {
		x.line(indent, fmt.Sprintf("SubPlan %d", x.numbers[q]))
		x.node(q.Root, indent+2)
	}
}

func (x *explainer) detail(label string, items ...string) {
	if len(items) > 0 {
		x.details = append(x.details, label+": "+strings.Join(items, ", "))
	}
}

func (x *explainer) condition(label string, conditions []string) {
	if len(conditions) > 0 {
		x.detail(label, strings.Join(conditions, " AND "))
	}
}

func (x *explainer) optional(label string, e *plan.Expr) {
	if e != nil {
		x.detail(label, x.expr(e))
	}
}

func (x *explainer) bound(label string, b *plan.Bound) {
	if b != nil && b.Offset != nil {
		x.detail(label, x.expr(b.Count)+" + "+x.expr(b.Offset))
	} else if b != nil {
		x.detail(label, x.expr(b.Count))
	}
}

// describe returns a node's title, and adds its details.
func (x *explainer) describe(n plan.Node) string {
	switch n := n.(type) {
	case *plan.Scan:
		return x.describeScan(n)
	case *plan.Values:
		for _, e := range n.Parts().Exprs {
			if (*e).HasSubquery() {
				x.expr(*e)
			}
		}
		if len(n.Slots) == 0 {
			return "Result"
		}
		x.detail("Rows", strconv.Itoa(len(n.Rows)))
		return "Values Scan"
	case *plan.Filter:
		x.condition("Condition", x.exprs(n.Conditions))
		return either(n.Once, "One-Time Filter", "Filter")
	case *plan.Project:
		for _, def := range n.Defs {
			x.detail(x.query.SlotNames[def.Slot], x.expr(def.Expr))
		}
		return "Project"
	case *plan.Expand:
		for _, call := range n.Calls {
			x.detail("Function Call", x.expr(call.Expr))
		}
		return "ProjectSet"
	case *plan.Fetch:
		var names []string
		for _, slot := range n.Slots {
			names = append(names, x.query.SlotNames[slot])
		}
		x.detail("Columns", names...)
		return strings.TrimSpace("Fetch from " + n.Scan.Name + " " + n.Scan.Alias)
	case *plan.Sieve:
		x.detail("Condition", "("+x.expr(n.Key)+" = ANY "+x.expr(n.Passed)+")")
		return "Sieve"
	case *plan.Join:
		return x.describeJoin(n)
	case *plan.Aggregate:
		return x.describeAggregate(n)
	case *plan.Window:
		x.detail("Partition Key", x.exprs(n.Partition)...)
		x.detail("Sort Key", x.sortKeys(n.Order)...)
		for _, call := range n.Calls {
			x.detail("Function Call", x.aggregateCall(call.Call, call.Args, false, call.Filter))
		}
		return "WindowAgg"
	case *plan.Sort:
		x.detail("Sort Key", x.sortKeys(n.Keys)...)
		x.bound("Keeps", n.Bound)
		return "Sort"
	case *plan.Distinct:
		x.detail("Key", x.exprs(n.Keys)...)
		return "Distinct"
	case *plan.Limit:
		x.optional(either(n.Ties == nil, "Count", "Count With Ties"), n.Count)
		x.optional("Offset", n.Offset)
		return "Limit"
	case *plan.Append:
		return "Append"
	case *plan.SetOp:
		return "HashSetOp " + either(n.Intersect, "Intersect", "Except") + either(n.All, " All", "")
	case *plan.CommonScan:
		return "CTE Scan on " + n.Table.Name
	case *plan.Recursive:
		return "Recursive Union"
	}
	return "WorkTable Scan"
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

var sourceOps = []string{
	source.Equal: "=", source.Less: "<", source.LessOrEqual: "<=", source.Greater: ">", source.GreaterOrEqual: ">=",
	source.In: "= ANY", source.NotNull: "IS NOT NULL", source.Prefix: "^@",
}

func (x *explainer) describeScan(n *plan.Scan) string {
	columns := n.Table.Columns()
	var wanted, conditions []string
	for _, i := range n.Request.Columns {
		wanted = append(wanted, columns[i].Name)
	}
	for i, c := range n.Request.Conditions {
		text := columns[c.Column].Name + " " + sourceOps[c.Op]
		if operand := n.Operands[i]; operand != nil {
			text += " " + x.expr(operand)
		}
		conditions = append(conditions, "("+text+")")
	}
	if slices.ContainsFunc(n.Args, func(e *plan.Expr) bool { return e.Op != plan.Const }) {
		x.detail("Arguments", x.exprs(n.Args)...)
	}
	x.detail("Columns", either(wanted == nil, "none", strings.Join(wanted, ", ")))
	x.condition("Pushed Conditions", conditions)
	x.bound("Pushed Limit", n.Bound)
	if n.Request.Duplicates != source.Listed {
		x.detail("Duplicates", either(n.Request.Duplicates == source.Counted, "counted", "ignored"))
	}
	if stats := x.stats[n]; stats != nil && stats.Site.Analysis != nil {
		x.details = append(x.details, stats.Site.Analysis...)
	} else {
		x.details = append(x.details, n.Access.Explain(x.session)...)
	}
	return strings.TrimSpace(either(n.IsFunction, "Function Scan on ", "Scan on ") + n.Name + " " + n.Alias)
}

func (x *explainer) describeJoin(n *plan.Join) string {
	var keys []string
	for _, key := range n.Keys {
		keys = append(keys, "("+x.expr(key.Left)+either(key.NullsMatch, " IS NOT DISTINCT FROM ", " = ")+x.expr(key.Right)+")")
	}
	x.condition(either(n.NotIn, "Not In", "Hash Cond"), keys)
	x.condition("Join Filter", x.exprs(n.Conditions))
	method := "Nested Loop "
	switch {
	case n.LookUps > 0:
		x.detail("Look-ups", fmt.Sprintf("for the first %d rows", n.LookUps))
		method = "Index "
	case len(keys) > 0:
		method = "Hash "
	case n.Range != nil:
		method = "Range "
	}
	if n.BuildLeft {
		x.detail("Stores", "the first input")
	}
	return method + [...]string{plan.Left: "Left ", plan.Full: "Full ", plan.Semi: "Semi ", plan.Anti: "Anti ", plan.Mark: "Mark "}[n.Kind] + "Join"
}

func (x *explainer) describeAggregate(n *plan.Aggregate) string {
	for _, set := range n.Sets {
		var keys []string
		for _, i := range set {
			keys = append(keys, x.expr(n.Keys[i].Expr))
		}
		if keys == nil && len(n.Sets) > 1 {
			keys = []string{"()"}
		}
		x.detail("Group Key", keys...)
	}
	var calls []string
	for _, call := range n.Calls {
		calls = append(calls, x.aggregateCall(call.Call, call.Args, call.Distinct, call.Filter))
	}
	x.detail("Aggregates", calls...)
	return either(len(n.Keys) > 0, "HashAggregate", "Aggregate")
}
