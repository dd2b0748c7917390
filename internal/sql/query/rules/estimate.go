package rules

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Where a table has no counts, these guesses only have to tell small from large.
const (
	unknownTableRows = 1000
	functionRows     = 100
	groupShare       = 0.1
)

// estimates is what the planner has worked out about sizes. A rule that changes how many
// rows a node gives must say so here.
type estimates struct {
	known map[plan.Node]float64
	// passing has the rows of a scan that pass the conditions on it alone.
	passing  map[*plan.Scan]float64
	definers map[plan.Slot]definer
	sampler  *sampler
	// careful asks for samples even where no join depends on them.
	careful bool
}

// rows estimates how many rows a node gives in a pass.
func (p *planner) rows(n plan.Node) float64 {
	rows, ok := p.known[n]
	if !ok {
		rows = p.setRows(n, p.estimate(n))
	}
	return rows
}

func (p *planner) setRows(n plan.Node, rows float64) float64 {
	if p.known == nil {
		p.known = map[plan.Node]float64{}
	}
	p.known[n] = min(max(rows, 1), math.MaxInt64)
	return p.known[n]
}

func (p *planner) estimateAll() {
	if p.has&joins == 0 { // they were rough, as nothing much depended on them
		p.known, p.careful = nil, p.Estimate
	}
	w := plan.Walker{Node: func(n plan.Node, _ plan.Parts) { p.rows(n) }}
	w.Walk(p.query.Root)
	p.query.Rows = p.known
}

func tableRows(n *plan.Scan) float64 {
	if table, ok := n.Table.(source.Estimator); ok {
		return max(table.EstimateRows(), 1)
	}
	return unknownTableRows
}

func (p *planner) estimate(n plan.Node) float64 {
	switch n := n.(type) {
	case *plan.Scan:
		return p.scanRows(n, nil)
	case *plan.Values:
		return float64(len(n.Rows))
	case *plan.Filter:
		if scan, ok := n.Input.(*plan.Scan); ok && !n.Once {
			return p.scanRows(scan, n.Conditions)
		} else if !n.Once {
			return p.rows(n.Input) * p.shareOfAll(n.Conditions)
		}
	case *plan.Expand:
		return p.rows(n.Input) * expansion(n)
	case *plan.Join:
		keys, rest := joinKeys(n.Conditions, outputs(n.Left), outputs(n.Right))
		return p.joining(n.Kind, append(keys, n.Keys...), rest).rows(p.rows(n.Left), p.rows(n.Right))
	case *plan.Aggregate:
		var groups float64
		for _, set := range n.Sets {
			var keys []*plan.Expr
			for _, i := range set {
				keys = append(keys, n.Keys[i].Expr)
			}
			groups += p.groups(n.Input, keys)
		}
		return groups
	case *plan.Distinct:
		return p.groups(n.Input, n.Keys)
	case *plan.Sort:
		if n.Bound != nil {
			return min(p.rows(n.Input), constantRows(n.Bound.Count, math.Inf(1))+constantRows(n.Bound.Offset, 0))
		}
	case *plan.Limit:
		return min(p.rows(n.Input), constantRows(n.Count, math.Inf(1)))
	case *plan.SetOp:
		return p.rows(n.Branches[0].Input) / 2
	case *plan.CommonScan:
		return p.rows(n.Table.Input)
	case *plan.Recursive:
		return max(unknownTableRows, 10*p.rows(n.Base.Input))
	case *plan.WorkScan:
		return 10
	}
	var rows float64
	for _, input := range n.Parts().Inputs {
		rows += p.rows(*input)
	}
	return rows
}

// constantRows returns the value of LIMIT or OFFSET, which may be nil.
func constantRows(e *plan.Expr, absent float64) float64 {
	switch {
	case e == nil || e.Op == plan.Const && e.Value.IsNull():
		return absent
	case e.Op == plan.Const:
		return float64(e.Value.Int())
	}
	return functionRows
}

func expansion(n *plan.Expand) float64 {
	switch e := n.Calls[0].Expr; {
	case len(n.Calls) > 1:
	case e.Op != plan.Call || e.Call.Kind != function.SetReturning:
		return 1
	case e.Call.Name == "generate_series" && len(e.Args) == 2 && e.Args[0].Op == plan.Const && e.Args[1].Op == plan.Const &&
		(e.Type == value.Int4 || e.Type == value.Int8):
		return float64(e.Args[1].Value.Int()) - float64(e.Args[0].Value.Int()) + 1
	}
	return functionRows
}

// groups estimates how many different values some keys have together. Those of one table have no more than it has rows.
func (p *planner) groups(input plan.Node, keys []*plan.Expr) float64 {
	rows, groups := p.rows(input), 1.0
	byTable := map[*plan.Scan]float64{}
	var tables []*plan.Scan
	for _, key := range keys {
		switch d := p.domain(key); {
		case d.guessed:
			groups *= max(2, rows*groupShare)
		case d.scan == nil:
			groups *= d.size
		default:
			if byTable[d.scan] == 0 {
				tables = append(tables, d.scan)
			}
			byTable[d.scan] = max(byTable[d.scan], 1) * d.size
		}
	}
	for _, scan := range tables {
		passing, ok := p.passing[scan]
		if !ok {
			passing = tableRows(scan)
		}
		groups *= min(byTable[scan], max(passing, 1))
	}
	if len(keys) == 1 {
		return min(rows, groups)
	}
	// So many of the possible groups are hit, if rows fall into them by chance.
	return max(1, min(rows, -groups*math.Expm1(-rows/groups)))
}

// joining is how the size of a join follows from those of its sides.
type joining struct {
	kind plan.JoinKind
	// keyShare is the part of all pairs that agree in the keys, and restShare the part of those that pass the rest.
	keyShare, restShare float64
}

func (p *planner) joining(kind plan.JoinKind, keys []plan.JoinKey, rest []*plan.Expr) joining {
	var values keyValues
	var first [2]domain
	together := true
	for i, key := range keys {
		left, right := p.domain(key.Left), p.domain(key.Right)
		if values.add(left, right); i == 0 {
			first = [2]domain{left, right}
		}
		together = together && left.scan != nil && right.scan != nil && left.scan == first[0].scan && right.scan == first[1].scan
	}
	if together && len(keys) > 1 {
		values.limit(min(tableRows(first[0].scan), tableRows(first[1].scan)))
	}
	return joining{kind, values.share(), p.shareOfAll(rest)}
}

// keyValues estimates how many values the keys of a join can have together.
type keyValues struct{ product, most float64 }

func (k *keyValues) add(left, right domain) {
	size := max(left.size, right.size)
	switch {
	case left.guessed && right.guessed: // the smaller table is taken to have the key
		size = min(left.size, right.size)
	case left.guessed:
		size = right.size
	case right.guessed:
		size = left.size
	}
	k.product, k.most = max(k.product, 1)*size, max(k.most, size)
}

// limit tells that the keys are columns of one table on each side, the smaller with so many rows.
func (k *keyValues) limit(rows float64) { k.product = min(k.product, max(rows, k.most)) }

func (k *keyValues) share() float64 { return 1 / max(k.product, 1) }

func (j joining) rows(left, right float64) float64 {
	matches := right * j.keyShare * j.restShare
	switch j.kind {
	case plan.Left:
		return left * max(1, matches)
	case plan.Full:
		return max(left*matches, left+right/2, right)
	case plan.Semi:
		return left * -math.Expm1(-matches)
	case plan.Anti:
		return left * max(0.2, math.Exp(-matches))
	case plan.Mark:
		return left
	}
	return left * matches
}
