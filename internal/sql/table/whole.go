package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// The methods here work on all rows of a table, for statements that define it.

// Clear removes every row, and asks no foreign key.
func (w *Writer) Clear(t *schema.Table) (err error) {
	defer sqlerr.Catch(&err)
	w.strip(t, t.Properties(), true)
	return nil
}

// Strip removes some properties from every row.
func (w *Writer) Strip(t *schema.Table, properties ...string) (err error) {
	defer sqlerr.Catch(&err)
	w.strip(t, properties, false)
	return nil
}

func (w *Writer) strip(t *schema.Table, properties []string, class bool) {
	r, release := w.hold(t)
	defer release()
	for subjects := range chunks(r.members()) {
		var removed []rdf.Quad
		for _, id := range subjects {
			if removed = r.statements(removed, id, properties); class {
				removed = append(removed, rdf.Quad{Subject: r.snap.Term(id), Predicate: rdfType, Object: rdf.NewIRI(t.Class)})
			}
		}
		w.write(removed, nil)
	}
}

// Restate writes every row anew for a changed definition. The plan makes the new row of the
// old, in which the missing columns then get their defaults.
func (w *Writer) Restate(old, now *schema.Table, convert *query.Plan, missing []int) (err error) {
	defer rephrase(&err, now)
	defer sqlerr.Catch(&err)
	r, release := w.hold(old)
	defer release()
	w.restating = true
	w.strip(old, old.Properties(), true)
	for subjects := range chunks(r.members()) {
		converted := w.compute(convert, r.all(subjects))
		w.fill(now, converted, missing)
		w.apply(now, insertions(converted))
	}
	for _, reference := range w.set.References(now.OID) {
		w.linkAll(reference.Child, reference.ForeignKey)
	}
	return nil
}

// Link gives every row the link of a foreign key. Unless that is NOT VALID, each must have its parent.
func (w *Writer) Link(t *schema.Table, f *schema.ForeignKey) (err error) {
	defer sqlerr.Catch(&err)
	w.linkAll(t, f)
	return nil
}

func (w *Writer) linkAll(t *schema.Table, f *schema.ForeignKey) {
	r, release := w.hold(t)
	defer release()
	for subjects := range chunks(r.members()) {
		doubts := make([]doubt, len(subjects))
		for i, id := range subjects {
			doubts[i] = doubt{table: t.OID, key: f.OID, subject: r.snap.Term(id), tolerated: f.NotValid}
		}
		w.doubts = append(w.doubts, w.link(doubts)...)
	}
}

// Verify fails if a row breaks NOT NULL, a valid CHECK or a unique index.
func (w *Writer) Verify(t *schema.Table) (err error) {
	defer rephrase(&err, t)
	defer sqlerr.Catch(&err)
	r := rowsOf(t, w.snap)
	indexes := w.uniqueness(r)
	for subjects := range chunks(r.members()) {
		_, err := w.verify(r, validChecks(t), indexes, subjects)
		check(err)
	}
	return nil
}

func validChecks(t *schema.Table) []*schema.Check {
	return slices.DeleteFunc(slices.Clone(t.Checks), func(c *schema.Check) bool { return c.NotValid })
}

// verify returns the first of some rows that breaks NOT NULL, a check or an index.
func (w *Writer) verify(r *rows, checks []*schema.Check, indexes []*uniqueness, subjects []store.ID) (store.ID, error) {
	check(w.ctx.Err())
	input := r.all(subjects)
	judge := w.judge(r.Table, checks, input)
	for i, id := range subjects {
		if err := judge(i); err != nil {
			return id, err
		}
	}
	for _, u := range indexes {
		for i, key := range u.keys(input) {
			if key != nil && u.holder(key, func(other store.ID) bool { return other != subjects[i] }) != 0 {
				return subjects[i], w.errDuplicate(r.Table, u.Index, key)
			}
		}
	}
	return 0, nil
}

// rephrase turns the error about a new row into that about a row which was there before its constraint.
func rephrase(err *error, t *schema.Table) {
	e, ok := errors.AsType[*sqlerr.Error](*err)
	if !ok {
		return
	}
	switch e.Code {
	case sqlerr.NotNullViolation:
		e.Message, e.Detail = fmt.Sprintf(`column "%s" of relation "%s" contains null values`, e.Column, t.Name), ""
	case sqlerr.CheckViolation:
		e.Message, e.Detail = fmt.Sprintf(`check constraint "%s" of relation "%s" is violated by some row`, e.Constraint, t.Name), ""
	case sqlerr.UniqueViolation:
		e.Message = fmt.Sprintf(`could not create unique index "%s"`, e.Constraint)
		e.Detail = strings.TrimSuffix(e.Detail, "already exists.") + "is duplicated."
	}
}

// InUse reports whether the default graph has an IRI as a class or as a property.
func InUse(snap *store.Snapshot, iri string) bool {
	r := rowsOf(&schema.Table{Class: iri}, snap)
	return !r.members().Empty() || !snap.Graph(store.DefaultGraph).Slice(predicateDim, r.id(rdf.NewIRI(iri))).Empty()
}

// Fill gives every row the default of a new column.
func (w *Writer) Fill(t *schema.Table, column string) (err error) {
	defer rephrase(&err, t)
	defer sqlerr.Catch(&err)
	r, release := w.hold(t)
	defer release()
	w.restating = true
	for subjects := range chunks(r.members()) {
		filled := r.all(subjects)
		w.fill(t, filled, []int{t.Position(column)})
		changes := insertions(filled)
		for i, id := range subjects {
			changes[i].Subject = r.snap.Term(id)
		}
		w.apply(t, changes)
	}
	return nil
}
