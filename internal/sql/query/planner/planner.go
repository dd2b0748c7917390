// Package planner rewrites a bound query into one that is quick to run.
//
// It makes two passes from the top down. The first, [planner.place], moves each
// condition as near to its table as it can go, or into it, and orders the joins.
// The second, [planner.prune], drops what nothing reads, and tells each table
// which columns and how many rows are wanted.
package planner

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// Options turn parts of the planner on or off. The result is the same either way.
type Options struct {
	// NoPushdown makes every scan read its whole table.
	NoPushdown bool
	// NoOptimize leaves conditions and joins as they were written.
	NoOptimize bool
	// Estimate asks for the query's Estimate.
	Estimate bool
}

type planner struct {
	Options
	ctx   context.Context
	query *plan.Query
	// needed holds the slots that are read by what prune has passed so far.
	needed plan.SlotSet
	// planned holds the roots of the subqueries and common tables that are done.
	planned   map[*plan.Node]bool
	estimates map[plan.Node]float64
	// err is the first error of a table, or of the context. The passes run on
	// after it, but do no more than they must.
	err error
}

// Plan rewrites q in place.
func Plan(ctx context.Context, q *plan.Query, opts Options) error {
	p := &planner{
		Options: opts, ctx: ctx, query: q,
		needed: plan.SlotSet{}, planned: map[*plan.Node]bool{}, estimates: map[plan.Node]float64{},
	}
	p.need(q.Outputs...)
	p.planRoot(&q.Root, demand{})
	if p.Estimate && !p.failed() {
		q.Estimate = &plan.Estimate{Rows: p.rows(q.Root), Work: p.work(q.Root)}
	}
	return p.err
}

func (p *planner) planRoot(root *plan.Node, d demand) {
	if !p.planned[root] {
		p.planned[root] = true
		*root = p.prune(p.place(*root, nil), d)
	}
}

func (p *planner) failed() bool {
	if p.err == nil {
		p.err = p.ctx.Err()
	}
	return p.err != nil
}

// condition is one conjunct of a WHERE, ON or HAVING clause.
type condition struct {
	*plan.Expr
	plan.Usage
}

func analyse(exprs ...*plan.Expr) []condition {
	var conditions []condition
	for _, e := range exprs {
		for _, conjunct := range plan.Conjuncts(e) {
			conditions = append(conditions, condition{conjunct, plan.UsageOf(nil, conjunct)})
		}
	}
	return conditions
}

// inOrder returns the conditions' expressions, with those that run subqueries last.
func inOrder(conditions []condition) []*plan.Expr {
	slow, fast := split(conditions, condition.HasSubquery)
	var exprs []*plan.Expr
	for _, c := range append(fast, slow...) {
		exprs = append(exprs, c.Expr)
	}
	return exprs
}

func split[T any](list []T, test func(T) bool) (passed, failed []T) {
	for _, item := range list {
		if test(item) {
			passed = append(passed, item)
		} else {
			failed = append(failed, item)
		}
	}
	return passed, failed
}

// reading splits conditions by whether they read one of the slots.
func reading(conditions []condition, slots plan.SlotSet) (readers, others []condition) {
	return split(conditions, func(c condition) bool { return c.Free.Overlaps(slots) })
}

func outputs(n plan.Node) plan.SlotSet { return plan.SetOf(plan.Outputs(n)) }
