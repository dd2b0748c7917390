// Package table changes the rows of declared tables, and holds every writer to their constraints.
//
// A row is the statements that the Direct Mapping makes of it. These invariants hold
// between statements, and both reading and checking rely on them:
//
//  1. Only a table's rows have its properties, each at most once.
//  2. Each such object is the graph.StoredTerm of a value that fits its column.
//  3. With a primary key, a row's subject is the IRI of that key.
//  4. A row has a foreign key's link exactly if it has a parent, unless the check is deferred.
//
// A [Writer] keeps them for SQL, and [Guard] for whoever writes statements.
package table

import (
	"context"
	"crypto/rand"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// BatchRows is how many rows are best written at once.
const BatchRows = 1 << 13

// Row has a value for each column.
type Row = []value.Value

// Change inserts a row if it has no Subject, deletes one if it has no New, and else updates one.
type Change struct {
	Subject rdf.Term
	New     Row
}

// Writer does the writes of one statement. It reports an error by a panic, which the
// exported methods catch. After an error the transaction must be rolled back.
type Writer struct {
	ctx context.Context
	// tx is nil in a check, which finds nothing to write if all is well.
	tx  *store.Tx
	env *function.Env
	// snap has the writes so far.
	snap *store.Snapshot
	set  *schema.Set
	// deferral is nil where no check can wait.
	deferral *Deferral
	// lost keys and doubts are settled at the statement's end.
	lost    []loss
	doubts  []doubt
	charged int64
	// restating spares the rows, which are old, the constraints that are NOT VALID.
	restating bool
}

// Write calls work with a Writer on a transaction that has the turn, and then checks
// the foreign keys that are not deferred.
func Write(ctx context.Context, tx *store.Tx, env *function.Env, deferral *Deferral, work func(*Writer) error) (err error) {
	defer sqlerr.Catch(&err)
	w := &Writer{ctx: ctx, tx: tx, env: env, deferral: deferral, snap: must(tx.Snapshot())}
	defer func() {
		w.snap.Release()
		w.refund(0)
	}()
	w.set = must(schema.Of(w.snap))
	check(work(w))
	w.conclude()
	return nil
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// charge counts values that are kept until the statement ends.
func (w *Writer) charge(row Row) {
	size := int64(64)
	for _, v := range row {
		size += int64(v.Size())
	}
	check(budget.From(w.ctx).Take(size))
	w.charged += size
}

// refund gives back what has been charged beyond an earlier amount.
func (w *Writer) refund(earlier int64) {
	budget.From(w.ctx).Give(w.charged - earlier)
	w.charged = earlier
}

// hold returns the table's rows as they are now. They stay readable through writes, until release.
func (w *Writer) hold(t *schema.Table) (_ *rows, release func()) {
	snap := w.snap.Retain()
	return rowsOf(t, snap), snap.Release
}

func (w *Writer) write(removed, added []rdf.Quad) {
	if len(removed)+len(added) == 0 {
		return
	}
	if w.tx == nil {
		q := slices.Concat(removed, added)[0]
		check(about(q.Subject, sqlerr.New(sqlerr.DataCorrupted, "the link %s does not follow its foreign key", q.Predicate)))
	}
	if len(removed) > 0 {
		must(w.tx.Delete(w.ctx, removed))
	}
	if len(added) > 0 {
		must(w.tx.Insert(w.ctx, added))
	}
	snap := must(w.tx.Snapshot())
	w.snap.Release()
	w.snap = snap
}

// Insert adds rows, after it has given the missing columns their defaults.
func (w *Writer) Insert(t *schema.Table, input []Row, missing []int) (err error) {
	defer sqlerr.Catch(&err)
	w.fill(t, input, missing)
	w.apply(t, insertions(input))
	return nil
}

func insertions(input []Row) []Change {
	changes := make([]Change, len(input))
	for i, row := range input {
		changes[i].New = row
	}
	return changes
}

// Apply makes changes, of which no two have the same subject, as if all at once.
func (w *Writer) Apply(t *schema.Table, changes []Change) (err error) {
	defer sqlerr.Catch(&err)
	w.apply(t, changes)
	return nil
}

// apply leaves the actions of foreign keys for the statement's end, since its later changes were computed without them.
func (w *Writer) apply(t *schema.Table, changes []Change) {
	w.lost = append(w.lost, w.applyOnly(t, changes)...)
}

func (w *Writer) applyOnly(t *schema.Table, changes []Change) []loss {
	r, release := w.hold(t)
	defer release()
	ids := make([]store.ID, len(changes))
	for i, c := range changes {
		ids[i] = r.id(c.Subject)
	}
	w.admit(r, ids, changes)
	e := edit{rows: r, properties: t.Properties()}
	if key := t.PrimaryKey(); key != nil {
		e.key = t.Positions(key.Columns())
	}
	moved, doubts := make([]bool, len(changes)), []doubt(nil)
	for i, c := range changes {
		subject, changed := e.add(ids[i], c)
		moved[i] = subject != c.Subject
		for _, f := range t.ForeignKeys {
			if c.New != nil && (moved[i] || slices.ContainsFunc(f.Columns, func(name string) bool { return changed[t.Position(name)] })) {
				doubts = append(doubts, doubt{table: t.OID, key: f.OID, subject: subject, tolerated: w.restating && f.NotValid})
			}
		}
		// Removals come first, which is right only at the end if a row takes the subject of a later one.
		if len(e.added) > 8*BatchRows && !e.moves {
			w.write(e.removed, e.added)
			e.removed, e.added = e.removed[:0], e.added[:0]
		}
	}
	w.write(e.removed, e.added)
	w.doubts = append(w.doubts, w.link(doubts)...)
	return w.losses(r, ids, changes, moved)
}

// admit fails for the first new row that breaks NOT NULL, a CHECK or a unique index.
func (w *Writer) admit(r *rows, ids []store.ID, changes []Change) {
	var input []Row
	var subjects []store.ID
	leaving := map[store.ID]bool{}
	for i, c := range changes {
		if ids[i] != 0 {
			leaving[ids[i]] = true
		}
		if c.New != nil {
			input, subjects = append(input, c.New), append(subjects, ids[i])
		}
	}
	if len(input) == 0 {
		return
	}
	defer w.refund(w.charged)
	checks := r.Checks
	if w.restating {
		checks = validChecks(r.Table)
	}
	judge := w.judge(r.Table, checks, input)
	indexes := w.uniqueness(r)
	keys := make([][]Row, len(indexes))
	for n, u := range indexes {
		keys[n] = u.keys(input)
	}
	stays := func(subject store.ID) bool { return !leaving[subject] }
	for i := range input {
		check(judge(i))
		for n, u := range indexes {
			key := keys[n][i]
			if key == nil {
				continue
			}
			// A row that keeps its key spares an index of expressions the reading of all others.
			kept := subjects[i] != 0 && slices.Max(u.columns) < 0 && slices.EqualFunc(u.keys([]Row{r.row(subjects[i])})[0], key, value.Equal)
			if u.claimed.has(key) || !kept && u.holder(key, stays) != 0 {
				check(w.errDuplicate(r.Table, u.Index, key))
			}
			u.claimed.add(key, 0)
		}
	}
}

// judge returns what tells whether one of the rows breaks NOT NULL or one of the checks.
func (w *Writer) judge(t *schema.Table, checks []*schema.Check, input []Row) func(row int) error {
	verdicts := w.verdicts(t, checks, input)
	return func(i int) error {
		for at, c := range t.Columns {
			if c.NotNull && input[i][at].IsNull() {
				return w.errNull(t, c, input[i])
			}
		}
		for n, c := range checks {
			if verdict := verdicts[n][i][0]; !verdict.IsNull() && !verdict.Bool() {
				return w.errCheck(t, c, input[i])
			}
		}
		return nil
	}
}

// edit gathers the statements that some changes remove and add.
type edit struct {
	*rows
	properties     []string
	key            []int
	removed, added []rdf.Quad
	// moves is set once a row has taken the subject of another.
	moves bool
}

// add returns the row's subject after a change, and which of its columns differ if it stays.
func (e *edit) add(id store.ID, c Change) (subject rdf.Term, changed []bool) {
	terms := make([]rdf.Term, len(c.New))
	for i, v := range c.New {
		if !v.IsNull() {
			terms[i] = must(graph.StoredTerm(v, e.Columns[i].Type()))
		}
	}
	switch {
	case c.New == nil:
	case e.key != nil:
		subject = e.RowIRI(e.key, terms)
	case id == 0:
		subject = newBlank()
	default:
		subject = c.Subject
	}
	stays, class := subject == c.Subject, rdf.NewIRI(e.Class)
	if !stays && id != 0 {
		e.removed = append(e.statements(e.removed, id, e.properties), rdf.Quad{Subject: c.Subject, Predicate: rdfType, Object: class})
	}
	if !stays && c.New != nil {
		e.added = append(e.added, rdf.Quad{Subject: subject, Predicate: rdfType, Object: class})
		e.moves = e.moves || e.key != nil && e.has(e.id(subject))
	}
	changed = make([]bool, len(terms))
	for i, term := range terms {
		var old rdf.Term
		property := rdf.NewIRI(e.Columns[i].Property)
		if stays {
			if object := e.object(id, property.Value); object != 0 {
				old = e.snap.Term(object)
			}
		}
		if changed[i] = old != term; changed[i] && !old.IsZero() {
			e.removed = append(e.removed, rdf.Quad{Subject: subject, Predicate: property, Object: old})
		}
		if changed[i] && !term.IsZero() {
			e.added = append(e.added, rdf.Quad{Subject: subject, Predicate: property, Object: term})
		}
	}
	return subject, changed
}

// The labels of rows without a key ascend, so that those stay in the order of their insertion.
var (
	blankPrefix = "r" + strconv.FormatInt(time.Now().UnixMilli(), 36) + strings.ToLower(rand.Text()[:10])
	lastBlank   atomic.Int64
)

func newBlank() rdf.Term {
	number := strconv.FormatInt(lastBlank.Add(1), 36)
	return rdf.NewBlank(blankPrefix + string(rune('a'+len(number))) + number)
}
