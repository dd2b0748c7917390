package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/query/physical"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Explain describes the plan. With analyze it runs it, and adds rows and times.
func (p *Plan) Explain(ctx context.Context, session source.Session, params []value.Value, analyze bool) (_ *Explanation, err error) {
	x := &explainer{query: p.query, session: session, numbers: map[*plan.Subquery]int{}, shown: map[*plan.CommonTable]bool{}}
	result := &Explanation{costs: p.costs, width: widthOf(p.query.Columns)}
	if analyze {
		x.stats = map[plan.Node]*physical.Stats{}
		if result.spilled, err = drain(ctx, physical.New(p.query, x.stats), session, params); err != nil {
			return nil, err
		}
	}
	result.root = x.node(p.query.Root)
	return result, nil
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

func widthOf(columns []source.Column) (width int) {
	const variableWidth = 32
	for _, c := range columns {
		if c.Type.Size < 0 {
			width += variableWidth
		} else {
			width += int(c.Type.Size)
		}
	}
	return width
}

// explainer puts a plan into words.
type explainer struct {
	query   *plan.Query
	session source.Session
	stats   map[plan.Node]*physical.Stats
	// numbers has the subqueries met so far; those in pending are not yet shown.
	numbers map[*plan.Subquery]int
	pending []*plan.Subquery
	shown   map[*plan.CommonTable]bool
	// current is the step being described.
	current *step
}

// rowCost is in the units of PostgreSQL's costs.
const rowCost = 0.01

func (x *explainer) node(n plan.Node) *step {
	s := &step{rows: x.query.Rows[n], cost: rowCost * x.query.Rows[n], stats: x.stats[n]}
	x.current, x.pending = s, nil
	if s.title = x.describe(n); s.facts == nil {
		x.fact("Node Type", s.title)
	}
	subqueries := x.pending
	if scan, ok := n.(*plan.CommonScan); ok && !x.shown[scan.Table] {
		x.shown[scan.Table] = true
		s.inputs = append(s.inputs, x.node(scan.Table.Input))
	}
	for _, input := range n.Parts().Inputs {
		s.inputs = append(s.inputs, x.node(*input))
	}
	for _, q := range subqueries {
		s.inputs = append(s.inputs, x.node(q.Root))
		s.inputs[len(s.inputs)-1].subplan = fmt.Sprintf("SubPlan %d", x.numbers[q])
	}
	for _, input := range s.inputs {
		s.cost += input.cost
	}
	return s
}

func (x *explainer) fact(label, text string) {
	x.current.facts = append(x.current.facts, detail{label, []string{text}})
}

func (x *explainer) detail(label string, items ...string) {
	if len(items) > 0 {
		x.current.details = append(x.current.details, detail{label, items})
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
		x.current.notes = stats.Site.Analysis
	} else {
		x.current.notes = n.Access.Explain(x.session)
	}
	x.fact("Node Type", either(n.IsFunction, "Function Scan", either(conditions == nil, "Seq Scan", "Index Scan")))
	x.fact(either(n.IsFunction, "Function Name", "Relation Name"), n.Name)
	x.fact("Alias", cmp.Or(n.Alias, n.Name))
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
	kind := [...]string{"Inner", "Left", "Full", "Semi", "Anti", "Mark"}[n.Kind]
	x.fact("Node Type", either(len(keys) > 0, "Hash Join", "Nested Loop"))
	x.fact("Join Type", kind)
	return method + either(n.Kind == plan.Inner, "", kind+" ") + "Join"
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
	x.fact("Node Type", "Aggregate")
	x.fact("Strategy", either(len(n.Keys) > 0, "Hashed", "Plain"))
	return either(len(n.Keys) > 0, "HashAggregate", "Aggregate")
}
