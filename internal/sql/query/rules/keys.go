package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// passKeys has each join tell the side that it reads second which keys the first has. A table
// that has an index then looks only those up, and from any other they are sieved out early.
func passKeys(p *planner) {
	p.rewrite(func(n plan.Node) plan.Node {
		if join, ok := n.(*plan.Join); ok {
			p.passFrom(join)
		}
		return n
	})
}

// These are the largest shares of a key's values for which it pays to pass them to a scan, and to sieve.
const (
	maxPassedShare = 0.7
	maxSievedShare = 0.4
)

func (p *planner) passFrom(n *plan.Join) {
	toRight := n.BuildLeft || n.LookUps > 0
	first, second := n.Right, &n.Left
	if toRight {
		first, second = n.Left, &n.Right
	}
	// The second side's rows without a match must be of no use.
	if n.Kind == plan.Full || n.NotIn || !toRight && n.Kind != plan.Inner && n.Kind != plan.Semi {
		return
	}
	for i := range n.Keys {
		key := &n.Keys[i]
		from, to := key.Right, key.Left
		if toRight {
			from, to = to, from
		}
		given, asked := p.domain(from), p.domain(to)
		share := min(p.rows(first), given.size) / asked.size
		if !given.guessed && !asked.guessed { // the first side may have lost values that the second lacks anyway
			share = min(p.rows(first), given.size) / max(asked.size, given.size)
		}
		if to = to.Bare(); key.NullsMatch || to.Op != plan.Column || share > maxPassedShare && n.LookUps == 0 {
			continue
		}
		pass := passing{planner: p, share: min(share, 1), name: p.query.SlotNames[to.Slot], slot: &key.Passed}
		pass.into(second, to, false)
	}
}

// passing takes the keys of one join down to where their column comes from.
type passing struct {
	*planner
	share float64
	name  string
	// slot is made when it is first used. If it is nil, the plan is only asked whether some table would look the keys up.
	slot *plan.Slot
}

func (s passing) passed() *plan.Expr {
	if *s.slot == plan.NoSlot {
		*s.slot = s.query.NewSlot("keys of " + s.name)
	}
	return plan.NewColumn(*s.slot, value.AnyArray)
}

// canSeek reports whether a table below one side of a join could look one of its keys up.
func (p *planner) canSeek(side plan.Node, keys []plan.JoinKey, left bool) bool {
	return !p.NoPushdown && slices.ContainsFunc(keys, func(key plan.JoinKey) bool {
		column := key.Right.Bare()
		if left {
			column = key.Left.Bare()
		}
		return !key.NullsMatch && column.Op == plan.Column && passing{planner: p}.into(&side, column, false)
	})
}

func canLookUp(n *plan.Scan, column int) bool {
	return supportOf(n, source.Condition{Column: column, Op: source.In, Passed: true}) != source.Unsupported
}

// into narrows a node to the rows whose column is among the keys, and reports whether that
// spares its tables some rows. Far tells that there is work between the node and the join.
func (s passing) into(at *plan.Node, column *plan.Expr, far bool) (narrowed bool) {
	n := *at
	before := s.rows(n)
	below := func(input *plan.Node, e *plan.Expr, far bool) {
		if e = e.Bare(); e.Op == plan.Column && slices.Contains(plan.Outputs(*input), e.Slot) {
			narrowed = s.into(input, e, far) || narrowed
		}
	}
	switch n := n.(type) {
	case *plan.Scan:
		return s.intoScan(at, n, column, far)
	case *plan.Filter:
		if !plan.Volatile(n.Conditions...) {
			below(&n.Input, column, true)
		}
	case *plan.Sieve:
		below(&n.Input, column, true)
	case *plan.Project:
		if !plan.UsageOf(n).Volatile {
			below(&n.Input, substitute(column, n.Defs), true)
		}
	case *plan.Sort:
		below(&n.Input, column, true)
	case *plan.Aggregate:
		if len(n.Sets) == 1 && slices.ContainsFunc(n.Keys, func(key plan.Def) bool { return key.Slot == column.Slot }) {
			below(&n.Input, substitute(column, n.Keys), true)
		}
	case *plan.Distinct:
		if hasColumn(n.Keys, column) {
			below(&n.Input, column, true)
		}
	case *plan.Window:
		if hasColumn(n.Partition, column) {
			below(&n.Input, column, true)
		}
	case *plan.Append:
		for i := range n.Branches {
			below(&n.Branches[i].Input, substitute(column, defsOf(n.Slots, n.Branches[i].Exprs)), far)
		}
	case *plan.Join:
		s.intoJoin(n, column, below)
	}
	if narrowed && s.slot != nil {
		s.setRows(n, before*s.share)
	}
	return narrowed
}

func hasColumn(exprs []*plan.Expr, column *plan.Expr) bool {
	return slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Bare().Slot == column.Slot })
}

func (s passing) intoJoin(n *plan.Join, column *plan.Expr, below func(*plan.Node, *plan.Expr, bool)) {
	if n.Kind == plan.Full {
		return
	}
	below(&n.Left, column, true)
	if n.Kind == plan.Inner {
		below(&n.Right, column, true)
	}
	// What equals the column on the other side can be narrowed too.
	for _, key := range n.Keys {
		if key.Left.Bare().Slot == column.Slot && !n.NotIn && !key.NullsMatch {
			below(&n.Right, key.Right, true)
		} else if key.Right.Bare().Slot == column.Slot && n.Kind == plan.Inner && !key.NullsMatch {
			below(&n.Left, key.Left, true)
		}
	}
}

func (s passing) intoScan(at *plan.Node, n *plan.Scan, column *plan.Expr, far bool) bool {
	number := slices.Index(n.Slots, column.Slot)
	seeks := canLookUp(n, number)
	if s.slot == nil {
		return seeks
	}
	rows := s.rows(n) * s.share
	if seeks {
		n.Request.Conditions = append(n.Request.Conditions, source.Condition{Column: number, Op: source.In, Passed: true})
		n.Operands = append(n.Operands, s.passed())
		// A table may ignore many keys.
		if s.share < maxPassedShare/32 {
			s.setRows(n, rows)
		}
	}
	if far && s.share <= maxSievedShare {
		*at = &plan.Sieve{Input: n, Key: column, Passed: s.passed()}
		s.setRows(*at, rows)
		return true
	}
	return seeks
}
