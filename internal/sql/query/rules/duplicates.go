package rules

import (
	"github.com/tpgwire/tpgwire/internal/sql/query/aggregate"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// mergeDuplicates tells a table if rows that agree in the wanted columns are only counted, or do not matter.
func mergeDuplicates(p *planner) {
	p.eachRoot(func(r root) {
		need := source.Listed
		if r.of != nil && (r.of.Op == plan.ExistsQuery || r.of.Op == plan.AnyQuery) {
			need = source.Ignored
		}
		p.merge(r.at, need, nil)
	})
}

// merge is given the aggregate that counts, if one does.
func (p *planner) merge(at *plan.Node, need source.Duplicates, counter *plan.Aggregate) {
	parts := (*at).Parts()
	if need != source.Listed && isVolatile(parts) {
		need = source.Listed
	}
	switch n := (*at).(type) {
	case *plan.Scan:
		p.mergeInScan(n, need, counter)
	case *plan.Sort:
		if need == source.Counted {
			*at = n.Input
			p.merge(at, need, counter)
			return
		}
		need = source.Listed
	case *plan.Append:
		if need == source.Counted {
			need = source.Listed
		}
	case *plan.Distinct:
		need = source.Ignored
	case *plan.Aggregate:
		need, counter = duplicatesOf(n), n
	case *plan.Join:
		if need = source.Listed; n.Kind >= plan.Semi && !isVolatile(parts) {
			p.merge(&n.Left, need, nil)
			p.merge(&n.Right, source.Ignored, nil)
			return
		}
	case *plan.Project, *plan.Filter, *plan.Sieve:
	default:
		need = source.Listed
	}
	for _, input := range parts.Inputs {
		p.merge(input, need, counter)
	}
}

func (p *planner) mergeInScan(n *plan.Scan, need source.Duplicates, counter *plan.Aggregate) {
	// A table with exact counts has no rows to merge, but knows how many it has.
	if _, exact := n.Table.(source.Counter); exact && need == source.Counted && (counter.Input != plan.Node(n) || len(counter.Parts().Exprs)+len(n.Operands) > 0) {
		return
	}
	if n.Request.Duplicates = need; need == source.Counted {
		n.Weight = p.query.NewSlot("weight")
		counter.Weight = n.Weight
	}
}

// duplicatesOf tells what matters to an aggregate about equal rows.
func duplicatesOf(n *plan.Aggregate) source.Duplicates {
	need := source.Ignored
	for _, call := range n.Calls {
		switch kind := aggregate.KindOf(call.Call); {
		case call.Distinct, kind == aggregate.Least, kind == aggregate.Greatest:
		case call.Order == nil && (kind == aggregate.Count || kind == aggregate.Sum || kind == aggregate.Average):
			need = source.Counted
		default:
			return source.Listed
		}
	}
	if isVolatile(n.Parts()) {
		return source.Listed
	}
	return need
}
