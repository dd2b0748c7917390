package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// checkLocking refuses FOR UPDATE and its kin where a row of the result is no row of a
// table. The lock itself is the statement's business, so the plan does not show it.
func (b *binder) checkLocking(q *syntax.Select, s *scope) {
	if len(q.Locking) == 0 {
		return
	}
	if b.env.Objects == nil { // there is no session to take it
		failAt(nowhere, sqlerr.FeatureNotSupported, "SELECT %s is not supported", q.Locking[0].Strength)
	}
	obstacle := ""
	switch body := q.Body.(type) {
	case *syntax.Values:
		obstacle = "VALUES"
	case *syntax.SetOp:
		obstacle = "UNION/INTERSECT/EXCEPT"
	case *syntax.SimpleSelect:
		switch {
		case body.Distinct || body.DistinctOn != nil:
			obstacle = "DISTINCT clause"
		case body.GroupBy != nil:
			obstacle = "GROUP BY clause"
		case body.Having != nil:
			obstacle = "HAVING clause"
		case len(s.block.aggregates) > 0:
			obstacle = "aggregate functions"
		case len(s.block.windows) > 0:
			obstacle = "window functions"
		case len(s.block.sets) > 0:
			obstacle = "set-returning functions in the target list"
		}
	}
	for _, clause := range q.Locking {
		if obstacle != "" {
			failAt(nowhere, sqlerr.FeatureNotSupported, "%s is not allowed with %s", clause.Strength, obstacle)
		}
		for _, name := range clause.Of {
			if name.Schema != "" {
				failAt(name.Pos(), sqlerr.SyntaxError, "%s must specify unqualified relation names", clause.Strength)
			}
			if !slices.ContainsFunc(s.block.items, func(it *item) bool { return it.name == name.Name }) {
				failAt(name.Pos(), sqlerr.UndefinedTable, `relation "%s" in %s clause not found in FROM clause`, name.Name, clause.Strength)
			}
		}
	}
}
