package table

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Guard calls write, which changes statements, and fails if a table's rows no longer fit its
// definition. It mends the links of foreign keys, and takes none of their actions. After an
// error the transaction must be rolled back.
func Guard(ctx context.Context, tx *store.Tx, env *function.Env, deferral *Deferral, write func() error) error {
	before, err := tx.Watch(write)
	if before == nil {
		return err
	}
	defer before.Release()
	if set, err := schema.Of(before); err != nil || len(set.Tables) == 0 {
		return err
	}
	return Write(ctx, tx, env, deferral, func(w *Writer) error {
		w.guard(before)
		return nil
	})
}

func (w *Writer) guard(before *store.Snapshot) {
	after := w.snap.Retain()
	defer after.Release()
	touched, known := w.touched(before)
	// The types come first, since everything else reads values.
	for _, t := range w.set.Tables {
		if known {
			w.checkTerms(rowsOf(t, after), slices.Chunk(touched[t], BatchRows))
		} else {
			w.checkAllTerms(rowsOf(t, after))
		}
	}
	for _, t := range w.set.Tables {
		r := rowsOf(t, after)
		if !known {
			w.checkRows(r, validChecks(t), chunks(r.members()))
			for _, f := range t.ForeignKeys {
				w.linkAll(t, f)
			}
			continue
		}
		present := slices.DeleteFunc(slices.Clone(touched[t]), func(id store.ID) bool { return !r.has(id) })
		w.checkRows(r, t.Checks, slices.Chunk(present, BatchRows))
		w.doubtAround(r, rowsOf(t, before), touched[t])
	}
	w.doubts = w.link(w.doubts)
	for _, d := range w.doubts {
		if !w.deferral.defers(d.reference.ForeignKey) {
			check(about(d.subject, w.errForeign(d)))
		}
	}
}

// touched returns the subjects whose statements may have changed, by table.
func (w *Writer) touched(before *store.Snapshot) (_ map[*schema.Table][]store.ID, known bool) {
	terms := rowsOf(nil, w.snap)
	byClass, byProperty, typeID := map[store.ID]*schema.Table{}, map[store.ID]*schema.Table{}, terms.id(rdfType)
	for _, t := range w.set.Tables {
		byClass[terms.id(rdf.NewIRI(t.Class))] = t
		for _, property := range t.Properties() {
			byProperty[terms.id(rdf.NewIRI(property))] = t
		}
	}
	touched := map[*schema.Table][]store.ID{}
	known = w.snap.ChangesSince(before, func(triple hypertrie.Tuple) {
		t := byProperty[triple[1]]
		if triple[1] == typeID {
			t = byClass[triple[2]]
		}
		if t != nil {
			touched[t] = append(touched[t], triple[0])
		}
	})
	for t, subjects := range touched {
		slices.Sort(subjects)
		touched[t] = slices.Compact(subjects)
	}
	return touched, known
}

// doubtAround doubts the foreign keys of some subjects, and of the rows that referred to them.
func (w *Writer) doubtAround(r, old *rows, subjects []store.ID) {
	for _, f := range r.ForeignKeys {
		for _, id := range subjects {
			w.doubts = append(w.doubts, doubt{table: r.OID, key: f.OID, subject: r.snap.Term(id)})
		}
	}
	for _, reference := range w.set.References(r.OID) {
		children := rowsOf(reference.Child, old.snap).pairsOf(reference.Link)
		for _, id := range subjects {
			for linked := range chunks(children.Slice(objectDim, id)) {
				for _, child := range linked {
					w.doubts = append(w.doubts, doubt{table: reference.Child.OID, key: reference.OID, subject: old.snap.Term(child), orphaned: true})
				}
			}
		}
	}
}

// about adds a row's subject to an error.
func about(subject rdf.Term, err error) error {
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	named := *e
	named.Message += " (subject " + subject.String() + ")"
	return &named
}

func (w *Writer) checkRows(r *rows, checks []*schema.Check, subjects iter.Seq[[]store.ID]) {
	indexes := w.uniqueness(r)
	for chunk := range subjects {
		if id, err := w.verify(r, checks, indexes, chunk); err != nil {
			check(about(r.snap.Term(id), err))
		}
		w.checkDerived(r, chunk)
	}
}

// checkDerived fails unless the subjects and the generated columns are what the other columns make them.
func (w *Writer) checkDerived(r *rows, subjects []store.ID) {
	expected := r.all(subjects)
	w.fill(r.Table, expected, nil)
	for i, id := range subjects {
		subject, terms := r.snap.Term(id), make([]rdf.Term, len(r.Columns))
		for at, c := range r.Columns {
			if v := expected[i][at]; !v.IsNull() {
				terms[at] = must(graph.StoredTerm(v, c.Type()))
			}
			if object := r.object(id, c.Property); c.Generated != nil && (object != r.id(terms[at]) || object == 0 && !terms[at].IsZero()) {
				check(about(subject, misfit(sqlerr.GeneratedAlways, r.Table, c, "is generated, and must be %s", w.show(expected[i][at], c.Type()))))
			}
		}
		if key := r.PrimaryKey(); key != nil {
			if iri := r.RowIRI(r.Positions(key.Columns()), terms); iri != subject {
				check(about(subject, violation(sqlerr.CheckViolation, r.Table, key.Name, `the row of table "%s" with this key must be %s`, r.Name, iri)))
			}
		}
	}
}

func misfit(code sqlerr.Code, t *schema.Table, c *schema.Column, format string, args ...any) *sqlerr.Error {
	err := violation(code, t, "", `column "%s" of table "%s" `+format, append([]any{c.Name, t.Name}, args...)...)
	err.Column = c.Name
	return err
}

func (w *Writer) checkAllTerms(r *rows) {
	w.checkTerms(r, chunks(r.members()))
	for _, property := range r.Properties() {
		for subjects := range chunks(r.pairsOf(property)) {
			w.checkTerms(r, slices.Chunk(slices.DeleteFunc(slices.Clone(subjects), r.has), BatchRows))
		}
	}
}

// checkTerms holds some subjects to the first two invariants.
func (w *Writer) checkTerms(r *rows, subjects iter.Seq[[]store.ID]) {
	properties := r.Properties()
	for chunk := range subjects {
		check(w.ctx.Err())
		for _, id := range chunk {
			if r.has(id) {
				for _, c := range r.Columns {
					if err := checkTerm(r, id, c); err != nil {
						check(about(r.snap.Term(id), err))
					}
				}
			} else if stray := r.statements(nil, id, properties); stray != nil {
				check(about(stray[0].Subject, violation(sqlerr.CheckViolation, r.Table, "", `only a row of table "%s" can have %s`, r.Name, stray[0].Predicate).
					WithHint("A row has the rdf:type <%s>, and is deleted with all its statements.", r.Class)))
			}
		}
	}
}

func checkTerm(r *rows, subject store.ID, c *schema.Column) *sqlerr.Error {
	switch n := r.objects(subject, c.Property).Size(); {
	case n == 0:
		return nil
	case n > 1:
		return misfit(sqlerr.CardinalityViolation, r.Table, c, "would have %d values", n)
	}
	key := r.snap.Key(r.object(subject, c.Property))
	term, typeName := rdf.DecodeKey(key), c.Type().Format(c.Typmod)
	v, ok := graph.StoredCell(key, c.Type())
	if !ok {
		return misfit(sqlerr.InvalidTextRepresentation, r.Table, c, "is of type %s, which %.300s does not fit", typeName, term)
	}
	v, err := value.Constrain(v, c.Type(), c.Typmod, false)
	var stored rdf.Term
	if err == nil {
		stored, err = graph.StoredTerm(v, c.Type())
	}
	if err != nil {
		return misfit(sqlerr.CodeOf(err), r.Table, c, "cannot hold %.300s: %w", term, err)
	} else if stored != term {
		return misfit(sqlerr.DatatypeMismatch, r.Table, c, "is of type %s, and would hold %.300s as %.300s", typeName, term, stored)
	}
	return nil
}

// Check verifies that every table of a snapshot keeps its invariants and constraints.
func Check(ctx context.Context, snap *store.Snapshot, env *function.Env) (err error) {
	defer sqlerr.Catch(&err)
	w := &Writer{ctx: ctx, env: env, snap: snap, set: must(schema.Of(snap))}
	defer w.refund(0)
	for _, t := range w.set.Tables {
		w.checkAllTerms(rowsOf(t, snap))
	}
	for _, t := range w.set.Tables {
		r := rowsOf(t, snap)
		w.checkRows(r, validChecks(t), chunks(r.members()))
		for _, f := range t.ForeignKeys {
			if !f.NotValid {
				w.linkAll(t, f)
			}
		}
	}
	if len(w.doubts) > 0 {
		return about(w.doubts[0].subject, w.errForeign(w.doubts[0]))
	}
	return nil
}
