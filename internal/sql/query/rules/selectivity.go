package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/eval"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The shares of rows that are taken to pass a condition about which nothing is known.
const (
	equalityShare  = 0.005
	conditionShare = 0.3
	rareShare      = 0.1
)

const (
	sampleRows = 200
	// With fewer hits in the sample, the index knows better.
	minHits = 8
)

func (p *planner) shareOfAll(conditions []*plan.Expr) float64 {
	share := 1.0
	for _, c := range conditions {
		share *= p.share(c)
	}
	return share
}

// share guesses what part of the rows pass a condition.
func (p *planner) share(e *plan.Expr) float64 {
	switch {
	case e.Op == plan.And:
		return p.shareOfAll(e.Args)
	case e.Op == plan.Or:
		failing := 1.0
		for _, arg := range e.Args[:min(len(e.Args), 100)] {
			failing *= 1 - p.share(arg)
		}
		return 1 - failing
	case e.Op == plan.Not:
		return max(1-p.share(e.Args[0]), rareShare)
	case e.Op == plan.IsNull, e.Op == plan.Call && (e.Call.Name == "~~" || e.Call.Name == "~~*" || e.Call.Name == "~"):
		return rareShare
	case e.IsEquality():
		return p.equalShare(e.Args...)
	case e.Op == plan.Call && e.IsComparison("<>"):
		return max(1-p.equalShare(e.Args...), 0.5)
	case e.Op == plan.AnyArray && e.IsComparison("="):
		elements := 10
		if e.Args[1].Op == plan.Const {
			elements = len(e.Args[1].Value.Array().Elems)
		}
		return min(1, float64(elements)*p.equalShare(e.Args[0]))
	}
	return conditionShare
}

func (p *planner) equalShare(operands ...*plan.Expr) float64 {
	size := 1.0
	for _, e := range operands {
		if d := p.domain(e); d.guessed {
			size = max(size, min(d.size, 1/equalityShare))
		} else {
			size = max(size, d.size)
		}
	}
	return 1 / size
}

// scanRows estimates the rows of a scan that pass its own conditions and some more.
func (p *planner) scanRows(n *plan.Scan, more []*plan.Expr) float64 {
	conditions, rows := slices.Concat(n.Pushed, more), tableRows(n)
	if table, ok := n.Table.(source.Counter); ok && (p.has&joins != 0 || p.careful) {
		own := plan.SetOf(n.Slots)
		var fixed []*plan.Expr
		fixed, conditions = split(conditions, func(c *plan.Expr) bool {
			return plan.FreeInExprs(c).Within(own) && !plan.Volatile(c) && !c.Contains(func(e *plan.Expr) bool { return e.Op == plan.Param || e.Query != nil })
		})
		if len(fixed) > 0 {
			rows = p.count(n, table, fixed)
		}
	}
	if rows *= p.shareOfAll(conditions); more != nil || n.Pushed != nil {
		if p.passing == nil {
			p.passing = map[*plan.Scan]float64{}
		}
		p.passing[n] = rows
	}
	return rows
}

// count estimates the rows that pass conditions on a table alone. It takes the index's word if they are
// one test of one column, and otherwise tries them on a sample, which also shows how they go together.
func (p *planner) count(n *plan.Scan, table source.Counter, conditions []*plan.Expr) float64 {
	rows := tableRows(n)
	share, columns, rest := p.countByIndex(n, table, conditions)
	if columns == 1 && len(rest) == 0 {
		return rows * share
	}
	hits, tried, err := p.trySample(n, table, conditions)
	switch guess := rows * share * p.shareOfAll(rest); {
	case err != nil || tried == 0: // the run may never get to the row that failed
		p.check()
		return guess
	case hits >= minHits || float64(tried) >= rows:
		return rows * float64(hits) / float64(tried)
	default:
		return min(max(guess, rows*float64(hits)/2/float64(tried)), rows*float64(hits+1)/float64(tried))
	}
}

// countByIndex returns the share of rows that pass those conditions that the index can count, taking
// their columns to be independent.
func (p *planner) countByIndex(n *plan.Scan, table source.Counter, conditions []*plan.Expr) (share float64, columns int, rest []*plan.Expr) {
	type tests struct {
		conditions []source.Condition
		operands   [][]value.Value
	}
	byColumn, own := make([]tests, len(n.Slots)), plan.SetOf(n.Slots)
	for _, c := range conditions {
		t, ok := recognise(c, own)
		condition := source.Condition{Column: slices.Index(n.Slots, t.slot), Op: t.op}
		if !ok || t.loose || t.operand != nil && t.operand.Op != plan.Const || supportOf(n, condition) != source.Exact {
			rest = append(rest, c)
			continue
		}
		var operands []value.Value
		if t.operand != nil {
			if operands = source.AppendOperands(nil, t.op, t.operand.Value); len(operands) == 0 {
				return 0, 1, nil
			}
		}
		of := &byColumn[condition.Column]
		of.conditions, of.operands = append(of.conditions, condition), append(of.operands, operands)
	}
	share = 1
	for _, of := range byColumn {
		if of.conditions != nil {
			share, columns = share*min(1, table.Count(of.conditions, of.operands)/tableRows(n)), columns+1
		}
	}
	return share, columns, rest
}

// sampler computes conditions while planning.
type sampler struct{ *eval.Context }

func (p *planner) trySample(n *plan.Scan, table source.Counter, conditions []*plan.Expr) (hits, tried int, err error) {
	defer sqlerr.Catch(&err)
	if p.sampler == nil {
		p.sampler = &sampler{eval.NewContext(operator.NewRun(), p.query, nil)}
	}
	var columns []int
	var layout []plan.Slot
	free := plan.FreeInExprs(conditions...)
	for i, slot := range n.Slots {
		if free[slot] {
			columns, layout = append(columns, i), append(layout, slot)
		}
	}
	sample, s, env := table.Sample(columns, sampleRows), p.sampler, p.Env
	if sample.Len == 0 {
		return 0, 0, nil
	}
	if env == nil {
		env = &function.Env{Context: p.ctx}
	}
	s.Start(p.ctx, nil)
	s.Begin(env, nil)
	defer s.Stop()
	passes := s.Code(layout, []*plan.Expr{plan.Conjunction(conditions)}, false).Compile(s.First())(sample)[0]
	return len(passes.True(nil)), sample.Len, nil
}
