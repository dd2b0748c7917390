// Package rules rewrites a bound query into one that is quick to run.
//
// Each rule has a file, and [list] gives their order. Any but the required ones can be
// left out without changing an answer. What they need to know of sizes comes from
// estimate.go.
package rules

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/tuning"
)

// Options turn parts of the planner on or off. The result is the same either way.
type Options struct {
	// Env is the planning session's, with which conditions are tried on samples.
	Env *function.Env
	// NoPushdown makes every scan read its whole table.
	NoPushdown bool
	// NoOptimize leaves conditions and joins as they were written.
	NoOptimize bool
	// Estimate asks for the query's Rows.
	Estimate bool
}

type rule struct {
	name  string
	apply func(*planner)
	// about tells what a query must have, one or another, for the rule to matter.
	about   features
	purpose purpose
}

type purpose uint8

const (
	optimizes purpose = 1 << iota
	pushesDown
)

var list = []rule{
	{"inline common tables", inlineCommonTables, commonTables, optimizes},
	{"remove copies", removeCopies, projections, optimizes},
	{"", dropUnusedColumns, everything, 0},
	{"factor alternatives", factorAlternatives, alternatives, optimizes},
	{"semi joins", semiJoins, subqueries, optimizes},
	{"group joins", groupJoins, subqueries, optimizes},
	{"push conditions", pushConditions, conditions | joins, optimizes},
	{"drop unused joins", dropUnusedJoins, joins, optimizes},
	{"graph joins", graphJoins, joins, optimizes | pushesDown},
	{"order joins", orderJoins, joins, optimizes},
	{"aggregate early", aggregateEarly, aggregates, optimizes},
	{"join methods", chooseJoinMethods, joins, optimizes},
	{"push into scans", pushIntoScans, conditions | joins, optimizes | pushesDown},
	{"store correlated", storeCorrelated, subqueries | joins, optimizes},
	{"pass keys", passKeys, joins, optimizes | pushesDown},
	{"push limits", pushLimits, limits | subqueries, pushesDown},
	{"merge duplicates", mergeDuplicates, aggregates | distincts | subqueries, pushesDown},
	{"fetch late", fetchLate, fetchers, optimizes | pushesDown},
	{"", requestColumns, everything, 0},
}

// Names lists the rules that tuning.Without can turn off.
func Names() (names []string) {
	for _, r := range list {
		if r.name != "" {
			names = append(names, r.name)
		}
	}
	return names
}

// features are the sorts of thing that a query has. They spare a small query most rules.
type features uint16

const (
	everything features = 1 << iota
	projections
	conditions
	alternatives
	joins
	subqueries
	commonTables
	aggregates
	distincts
	limits
	fetchers
)

type planner struct {
	Options
	estimates
	ctx   context.Context
	query *plan.Query
	has   features
	// fetched are the slots that a Fetch gives in place of their scan.
	fetched plan.SlotSet
}

// Apply rewrites q in place.
func Apply(ctx context.Context, q *plan.Query, opts Options) (err error) {
	defer sqlerr.Catch(&err)
	p, without := &planner{Options: opts, ctx: ctx, query: q}, tuning.Current().Without
	p.survey()
	var off purpose
	if opts.NoOptimize {
		off |= optimizes
	}
	if opts.NoPushdown {
		off |= pushesDown
	}
	for _, r := range list {
		if r.about&p.has != 0 && r.purpose&off == 0 && (without == "" || r.name != without) {
			p.check()
			r.apply(p)
		}
	}
	if opts.Estimate || p.has&subqueries != 0 {
		p.estimateAll()
	}
	return nil
}

func (p *planner) check() {
	if err := p.ctx.Err(); err != nil {
		sqlerr.Throw(err)
	}
}

func (p *planner) survey() {
	p.has = everything
	w := plan.Walker{
		Node: func(n plan.Node, _ plan.Parts) { p.has |= featureOf(n) },
		Expr: func(e *plan.Expr) {
			if e.Query != nil {
				p.has |= subqueries
			} else if e.Op == plan.Or {
				p.has |= alternatives
			}
		},
	}
	w.Walk(p.query.Root)
}

func featureOf(n plan.Node) features {
	switch n := n.(type) {
	case *plan.Project:
		if len(n.Defs) > 0 {
			return projections
		}
	case *plan.Filter:
		return conditions
	case *plan.Join:
		return joins
	case *plan.CommonScan:
		return commonTables
	case *plan.Aggregate:
		return aggregates
	case *plan.Distinct:
		return distincts
	case *plan.Limit:
		return limits
	case *plan.Scan:
		if _, ok := n.Table.(source.Fetcher); ok {
			return fetchers
		}
	}
	return 0
}
