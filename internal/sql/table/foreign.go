package table

import (
	"context"
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// doubt is a row that may lack its parent, or its link to it. One that no longer applies is harmless.
type doubt struct {
	table, key value.OID
	subject    rdf.Term
	// orphaned tells that the parent has gone, rather than the row come.
	orphaned bool
	// lost is the key as the parent had it, if that is known.
	lost Row
	// tolerated makes the check only mend the link.
	tolerated bool
	// values and reference are those of a row that was found without a parent.
	values    Row
	reference schema.Reference
}

// link gives each row the link that its values call for, and returns those that have no parent.
func (w *Writer) link(doubts []doubt) (open []doubt) {
	var removed, added []rdf.Quad
	tables := map[value.OID]*rows{}
	rowsAt := func(oid value.OID) *rows {
		if t := w.set.Object(oid).Table; tables[oid] == nil && t != nil {
			tables[oid] = rowsOf(t, w.snap)
		}
		return tables[oid]
	}
	for _, d := range doubts {
		check(w.ctx.Err())
		child := rowsAt(d.table)
		if child == nil {
			continue
		}
		at, id := slices.IndexFunc(child.ForeignKeys, func(f *schema.ForeignKey) bool { return f.OID == d.key }), child.id(d.subject)
		if at < 0 || !child.has(id) {
			continue
		}
		f := child.ForeignKeys[at]
		d.values, d.reference = child.cells(id, child.Positions(f.Columns)), schema.Reference{Child: child.Table, ForeignKey: f}
		var target store.ID
		parent, nulls := rowsAt(f.Parent), countNulls(d.values)
		if nulls == 0 {
			target = parent.first(parent.Positions(f.Referenced), d.values)
		}
		if target == 0 && !d.tolerated && (nulls == 0 || f.MatchFull && nulls < len(d.values)) {
			w.charge(d.values)
			open = append(open, d)
		}
		if links := child.objects(id, f.Link); links.Size() > 1 || child.object(id, f.Link) != target {
			if removed = child.statements(removed, id, []string{f.Link}); target != 0 {
				added = append(added, rdf.Quad{Subject: d.subject, Predicate: rdf.NewIRI(f.Link), Object: w.snap.Term(target)})
			}
		}
	}
	w.write(removed, added)
	return open
}

func countNulls(row Row) (n int) {
	for _, v := range row {
		if v.IsNull() {
			n++
		}
	}
	return n
}

// conclude ends a statement.
func (w *Writer) conclude() {
	for ; len(w.lost) > 0; w.lost = w.lost[1:] {
		check(w.ctx.Err())
		w.lost = append(w.lost, w.act(w.lost[0])...)
	}
	for _, d := range w.link(w.doubts) {
		if !w.deferral.defers(d.reference.ForeignKey) {
			check(w.errForeign(d))
		}
		w.deferral.doubts = append(w.deferral.doubts, d)
	}
	w.doubts = nil
}

// loss is the keys that a foreign key's parent has lost, or has moved to another subject.
type loss struct {
	schema.Reference
	keys []lostKey
}

type lostKey struct {
	// now is nil if the row was deleted.
	old, now Row
}

func (w *Writer) losses(parent *rows, ids []store.ID, changes []Change, moved []bool) (all []loss) {
	for _, reference := range w.set.References(parent.OID) {
		l, columns := loss{Reference: reference}, parent.Positions(reference.Referenced)
		for i, c := range changes {
			if ids[i] == 0 {
				continue
			}
			k := lostKey{old: parent.cells(ids[i], columns)}
			if c.New != nil {
				k.now = pick(c.New, columns)
			}
			if countNulls(k.old) == 0 && (moved[i] || !slices.EqualFunc(k.old, k.now, value.Equal)) {
				l.keys = append(l.keys, k)
			}
		}
		if len(l.keys) > 0 {
			all = append(all, l)
		}
	}
	return all
}

// act takes a foreign key's actions, and returns the losses that come of them.
func (w *Writer) act(l loss) []loss {
	child, parent := rowsOf(l.Child, w.snap), w.set.Object(l.Parent).Table
	columns := child.Positions(l.Columns)
	var changes []Change
	var updated, defaulted []Row
	for _, k := range l.keys {
		action := l.OnDelete
		if slices.EqualFunc(k.old, k.now, value.Equal) {
			action = schema.NoAction
		} else if k.now != nil {
			action = l.OnUpdate
		}
		for id := range child.find(columns, k.old) {
			c := Change{Subject: w.snap.Term(id)}
			w.charge(k.old)
			w.doubts = append(w.doubts, doubt{table: child.OID, key: l.OID, subject: c.Subject, orphaned: true, lost: k.old})
			switch {
			case action == schema.Restrict:
				check(w.errForeign(doubt{orphaned: true, values: k.old, reference: l.Reference}))
			case action == schema.NoAction:
				continue
			case action == schema.SetDefault:
				c.New = child.row(id)
				defaulted = append(defaulted, c.New)
			case action == schema.SetNull || k.now != nil:
				c.New = child.row(id)
				for i, at := range columns {
					if c.New[at] = value.Null; action == schema.Cascade {
						c.New[at] = w.fitted(k.now[i], parent.Columns[parent.Position(l.Referenced[i])], child.Columns[at])
					}
				}
				updated = append(updated, c.New)
			}
			changes = append(changes, c)
		}
	}
	if len(changes) == 0 {
		return nil
	}
	w.fill(l.Child, defaulted, columns)
	w.fill(l.Child, updated, nil)
	return w.applyOnly(l.Child, changes)
}

func (w *Writer) fitted(v value.Value, from, to *schema.Column) value.Value {
	if v.IsNull() {
		return v
	}
	v = must(function.Convert(w.env, v, from.Type(), to.Type(), function.Assignment))
	return must(value.Constrain(v, to.Type(), to.Typmod, false))
}

// Deferral is the checks that a transaction has put off. A copy is a savepoint of it.
type Deferral struct {
	doubts []doubt
	// modes has what SET CONSTRAINTS has said of each foreign key, and under 0 of all.
	modes map[value.OID]bool
}

func (d *Deferral) defers(f *schema.ForeignKey) bool {
	if d == nil || !f.Deferrable {
		return false
	}
	for _, oid := range [...]value.OID{f.OID, 0} {
		if deferred, ok := d.modes[oid]; ok {
			return deferred
		}
	}
	return f.Deferred
}

// Set is SET CONSTRAINTS for some foreign keys, or for all. Check must follow.
func (d *Deferral) Set(keys []value.OID, deferred bool) {
	modes := map[value.OID]bool{}
	if len(keys) == 0 {
		modes[0] = deferred
	} else {
		maps.Copy(modes, d.modes)
	}
	for _, oid := range keys {
		modes[oid] = deferred
	}
	d.modes = modes
}

// Check makes the checks that are no longer deferred or, before a commit, all.
func (d *Deferral) Check(ctx context.Context, tx *store.Tx, env *function.Env, commits bool) error {
	doubts := d.doubts
	if len(doubts) == 0 {
		return nil
	}
	if d.doubts = nil; commits {
		d = nil
	}
	return Write(ctx, tx, env, d, func(w *Writer) error {
		w.doubts = doubts
		return nil
	})
}
