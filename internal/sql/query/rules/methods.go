package rules

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/tuning"
)

// chooseJoinMethods gives each join its keys or its range, and decides which side is stored.
func chooseJoinMethods(p *planner) {
	var visit func(at *plan.Node, limited bool)
	visit = func(at *plan.Node, limited bool) {
		switch n := (*at).(type) {
		case *plan.Join:
			*at = p.chooseMethod(n, limited)
			if *at != plan.Node(n) {
				visit(at, limited)
				return
			}
			visit(&n.Left, limited && !n.BuildLeft)
			visit(&n.Right, limited && n.BuildLeft)
			return
		case *plan.Limit:
			limited = n.Count != nil
		case *plan.Project, *plan.Filter, *plan.Append, *plan.Distinct:
		default:
			limited = false
		}
		for _, input := range (*at).Parts().Inputs {
			visit(input, limited)
		}
	}
	p.eachRoot(func(r root) { visit(r.at, r.of != nil && r.of.Op == plan.ExistsQuery) })
}

// endlessRows is more than a join without keys could store and still finish.
const endlessRows = 1e10

// chooseMethod is told whether only the first rows will be read.
func (p *planner) chooseMethod(n *plan.Join, limited bool) plan.Node {
	if n.IsLateral() {
		return p.lateralMethod(n)
	}
	p.rows(n)
	left, right := outputs(n.Left), outputs(n.Right)
	if !n.NotIn {
		n.Keys, n.Conditions = joinKeys(n.Conditions, left, right)
	}
	leftRows, rightRows, small := p.rows(n.Left), p.rows(n.Right), float64(tuning.Current().BatchRows)/4
	if len(n.Keys) == 0 && min(leftRows, rightRows) > endlessRows && n.Kind <= plan.Left {
		n.Rerun = true
		return n
	}
	leftVaries, rightVaries := len(plan.UsageOf(n.Left).Free) > 0, len(plan.UsageOf(n.Right).Free) > 0
	swappable := n.Kind != plan.Mark && !n.NotIn
	seekLeft, seekRight := p.canSeek(n.Left, n.Keys, true), p.canSeek(n.Right, n.Keys, false)
	switch {
	case limited && min(leftRows, rightRows) > 4*small && n.Kind == plan.Inner && seekLeft && (leftRows > rightRows || !seekRight):
		swapSides(n)
		n.LookUps = lookUpsFor(leftRows)
	case n.Kind != plan.Full && !n.NotIn && seekRight && rightRows > 4*small && (limited && leftRows > 4*small || !swappable && 64*leftRows < rightRows):
		n.LookUps = lookUpsFor(rightRows)
	case !swappable:
	// What is the same in every pass is stored once, unless the other side's keys can be looked up in it.
	case leftVaries && !rightVaries && !seekRight:
	case rightVaries && !leftVaries && !seekLeft:
		n.BuildLeft = true
	case n.Kind == plan.Left || n.Kind == plan.Full:
		n.BuildLeft = 4*leftRows < rightRows && (seekRight || rightRows > 16*small)
	default:
		n.BuildLeft = leftRows < rightRows && (rightRows > small || seekRight && 8*leftRows < rightRows)
	}
	if len(n.Keys) == 0 {
		if n.BuildLeft {
			left, right = right, left
		}
		n.Range = rangeOf(n.Conditions, left, right)
	}
	return n
}

func lookUpsFor(tableRows float64) int { return int(min(tableRows/64+1, math.MaxInt32)) }

func swapSides(n *plan.Join) {
	n.Left, n.Right = n.Right, n.Left
	for i, key := range n.Keys {
		n.Keys[i].Left, n.Keys[i].Right = key.Right, key.Left
	}
}

func (p *planner) lateralMethod(n *plan.Join) plan.Node {
	if expand, ok := n.Right.(*plan.Expand); ok && n.Kind == plan.Inner {
		if one, ok := expand.Input.(*plan.Values); ok && len(one.Slots) == 0 && len(one.Rows) == 1 {
			expand.Input = n.Left
			p.setRows(expand, p.rows(n.Left)*expansion(expand))
			return filtered(expand, n.Conditions)
		}
	}
	// In the right side, a condition may become a look-up.
	if !plan.Volatile(n.Conditions...) {
		n.Right, n.Conditions = p.place(n.Right, analyse(n.Conditions...)), nil
	}
	return n
}

// rangeOf finds conditions that bound an expression of the stored side by one of the other, or returns nil.
func rangeOf(conditions []*plan.Expr, streamed, stored plan.SlotSet) *plan.JoinRange {
	var r plan.JoinRange
	for _, c := range conditions {
		if c.Op != plan.Call || !c.Call.Comparison || !slices.Contains([]string{"<", "<=", ">", ">="}, c.Call.Name) || c != conditions[0] && isGuarded(c) {
			continue
		}
		probe, build := sides(c, streamed, stored)
		switch below := (c.Call.Name[0] == '<') == (build == c.Args[0]); {
		case probe == nil:
		case below && r.Low == nil:
			r.Low, r.Upper = build, probe
		case !below && r.High == nil:
			r.High, r.Lower = build, probe
		}
	}
	if r.Low == nil && r.High == nil {
		return nil
	}
	return &r
}
