package planner

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Without statistics, these guesses only have to tell small from large.
const (
	unknownTableRows = 1000
	functionRows     = 100
	equalityShare    = 0.005
	conditionShare   = 0.3
	groupShare       = 0.1
)

// rows estimates how many rows a planned node yields each time it is run.
func (p *planner) rows(n plan.Node) float64 {
	rows, ok := p.estimates[n]
	if !ok {
		rows = min(max(p.estimate(n), 1), math.MaxInt64)
		p.estimates[n] = rows
	}
	return rows
}

// work adds up the rows of a node and of all below it.
func (p *planner) work(n plan.Node) float64 {
	work := p.rows(n)
	for _, input := range n.Parts().Inputs {
		work += p.work(*input)
	}
	return work
}

func (p *planner) estimate(n plan.Node) float64 {
	switch n := n.(type) {
	case *plan.Scan:
		rows := p.tableRows(n)
		for _, c := range n.Request.Conditions {
			rows *= share(c.Op == source.Equal || c.Op == source.In)
		}
		return rows
	case *plan.Values:
		return float64(len(n.Rows))
	case *plan.Filter:
		rows := p.rows(n.Input)
		for _, c := range n.Conditions {
			if !n.Once {
				rows *= share(c.IsComparison("="))
			}
		}
		return rows
	case *plan.Expand:
		return p.rows(n.Input) * expansion(n)
	case *plan.Hash:
		return p.rows(n.Input) * equalityShare
	case *plan.Join:
		return p.estimateJoin(n)
	case *plan.Aggregate:
		if len(n.Keys) == 0 {
			return 1
		}
		return p.rows(n.Input) * groupShare
	case *plan.Limit:
		if n.Count != nil && n.Count.Op == plan.Const && !n.Count.Value.IsNull() {
			return min(p.rows(n.Input), float64(n.Count.Value.Int()))
		}
	case *plan.CommonScan, *plan.Recursive:
		return unknownTableRows
	case *plan.WorkScan:
		return 1 // so that it comes first, and what it is joined with is stored once
	}
	var rows float64
	for _, input := range n.Parts().Inputs {
		rows += p.rows(*input)
	}
	return rows
}

func share(equality bool) float64 {
	if equality {
		return equalityShare
	}
	return conditionShare
}

// estimateJoin takes a hash join to follow a foreign key.
func (p *planner) estimateJoin(n *plan.Join) float64 {
	left := p.rows(n.Left)
	if hash, ok := n.Right.(*plan.Hash); ok {
		return max(left, min(p.rows(hash.Input), left*p.rows(n.Right)))
	}
	rows := left * p.rows(n.Right)
	if len(n.Conditions) > 0 {
		rows *= conditionShare
	}
	return rows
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

// tableRows estimates the size of the table that a chain of single-input nodes scans.
func (p *planner) tableRows(n plan.Node) float64 {
	scan, ok := n.(*plan.Scan)
	if !ok {
		return p.tableRows(*n.Parts().Inputs[0])
	}
	if table, ok := scan.Table.(source.Estimator); ok {
		return table.EstimateRows()
	}
	return unknownTableRows
}
