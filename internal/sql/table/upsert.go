package table

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Arbiters returns the unique indexes that ON CONFLICT means.
func Arbiters(t *schema.Table, conflict *syntax.OnConflict) ([]*schema.Index, error) {
	for _, key := range conflict.Keys {
		if name := syntax.ColumnName(key.Expr); name != "" && t.Position(name) < 0 {
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name).At(key.Expr.Pos())
		}
	}
	arbiters := slices.DeleteFunc(slices.Clone(t.Indexes), func(x *schema.Index) bool { return !x.Unique || !arbitrates(x, conflict) })
	switch {
	case len(arbiters) > 0:
	case conflict.Constraint != "":
		return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, conflict.Constraint, t.Name)
	case conflict.Keys != nil:
		return nil, sqlerr.New(sqlerr.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification")
	}
	return arbiters, nil
}

func arbitrates(x *schema.Index, conflict *syntax.OnConflict) bool {
	if conflict.Keys == nil {
		return conflict.Constraint == "" || x.Constraint != "" && x.Name == conflict.Constraint
	}
	named := func(own schema.IndexKey) bool {
		return slices.ContainsFunc(conflict.Keys, func(key syntax.IndexKey) bool { return syntax.SameExpr(key.Text, own.SQL()) })
	}
	return len(x.Keys) == len(conflict.Keys) && !slices.ContainsFunc(x.Keys, func(own schema.IndexKey) bool { return !named(own) }) &&
		(x.Where == nil || conflict.Predicate != nil && syntax.SameExpr(x.Where.SQL, conflict.Predicate.Text))
}

// Conflict tells what stands in the way of a proposed row. It is zero if nothing does.
type Conflict struct {
	// Subject and Existing are those of a row of the table.
	Subject  rdf.Term
	Existing Row
	// Proposed is set if it is an earlier one of the proposed rows.
	Proposed bool
}

// Conflicts returns that of each proposed row with one of the arbiters.
func (w *Writer) Conflicts(t *schema.Table, arbiters []*schema.Index, proposed []Row) (_ []Conflict, err error) {
	defer sqlerr.Catch(&err)
	r := rowsOf(t, w.snap)
	indexes := slices.DeleteFunc(w.uniqueness(r), func(u *uniqueness) bool { return !slices.Contains(arbiters, u.Index) })
	keys := make([][]Row, len(indexes))
	for n, u := range indexes {
		keys[n] = u.keys(proposed)
	}
	conflicts, judge := make([]Conflict, len(proposed)), w.judge(t, t.Checks, proposed)
	for i := range proposed {
		check(judge(i))
		c := &conflicts[i]
		for n, u := range indexes {
			if key := keys[n][i]; key == nil || c.Existing != nil || c.Proposed {
				continue
			} else if id := u.holder(key, func(store.ID) bool { return true }); id != 0 {
				c.Subject, c.Existing = w.snap.Term(id), r.row(id)
			} else {
				c.Proposed = u.claimed.has(key)
			}
		}
		for n, u := range indexes {
			if keys[n][i] != nil && c.Existing == nil && !c.Proposed {
				u.claimed.add(keys[n][i], 0)
			}
		}
	}
	return conflicts, nil
}
