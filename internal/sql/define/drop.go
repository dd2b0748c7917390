package define

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func errDependent(object, dependent string) error {
	return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because other objects depend on it", object).
		WithDetail("%s depends on %s", dependent, object).WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
}

// cascadeTo fails unless an object may take a dependent one along.
func (d *Definer) cascadeTo(object, dependent string, cascade bool) {
	if !cascade {
		check(errDependent(object, dependent))
	}
	d.Notice(sqlerr.SuccessfulCompletion, "drop cascades to "+dependent)
}

// Drop removes tables, indexes, sequences or schemas. It returns the names of those that have not been declared.
func (d *Definer) Drop(tree *syntax.Drop) (others []syntax.Name) {
	var tables []value.OID
	cascade := tree.Cascade
	for _, name := range tree.Names {
		switch o := d.Find(name); {
		case tree.Kind == "schema" && d.set.Namespace(name.Name) != nil:
			d.dropSchema(d.set.Namespace(name.Name), cascade)
		case tree.Kind == "schema" || o.Kind() == "":
			others = append(others, name)
		case o.Kind() != tree.Kind:
			fail(sqlerr.WrongObjectType, `"%s" is not a %s`, name.Name, tree.Kind)
		case o.Sequence != nil && d.isIdentity(o.Sequence):
			fail(sqlerr.DependentObjectsStillExist, "cannot drop sequence %s because column %s of table %s requires it",
				o.Sequence.Name, o.Sequence.Column, d.table(o.Sequence.Table).Name)
		case o.Sequence != nil:
			d.dropSequence(o.Sequence, cascade)
		case o.Index != nil && o.Index.Constraint != "":
			fail(sqlerr.DependentObjectsStillExist, "cannot drop index %s because constraint %[1]s on table %s requires it", o.Index.Name, o.Table.Name)
		case o.Index != nil:
			d.dropIndex(d.table(o.Table.OID), o.Index, cascade)
		case !slices.Contains(tables, o.Table.OID):
			tables = append(tables, o.Table.OID)
		}
	}
	d.dropTables(tables, cascade)
	return others
}

func (d *Definer) dropTables(doomed []value.OID, cascade bool) {
	var sequences []*schema.Sequence
	for _, oid := range doomed {
		t := d.table(oid)
		d.dropViews("table "+t.Name, d.viewsUsing(t, ""), cascade)
		d.dropReferences(t, "table "+t.Name, cascade, func(r schema.Reference) bool { return !slices.Contains(doomed, r.Child.OID) })
		sequences = append(sequences, d.owned(oid, "")...)
	}
	for _, oid := range doomed {
		t := d.table(oid)
		d.write(func(w *table.Writer) error { return w.Clear(t) })
		d.remove(t)
		d.moveComments(catalog.Subject{t.Schema, t.Name}, catalog.Subject{})
		for _, x := range t.Indexes {
			d.moveComments(catalog.Subject{t.Schema, x.Name}, catalog.Subject{})
		}
	}
	for _, q := range sequences {
		d.dropSequence(q, cascade)
	}
}

// dropReferences removes the foreign keys to a table that depend on an object.
func (d *Definer) dropReferences(t *schema.Table, object string, cascade bool, depends func(schema.Reference) bool) {
	for _, r := range d.set.References(t.OID) {
		if depends(r) {
			d.cascadeTo(object, "constraint "+r.Name+" on table "+r.Child.Name, cascade)
			d.dropForeignKey(r.Child.OID, r.ForeignKey)
		}
	}
}

func (d *Definer) dropForeignKey(oid value.OID, f *schema.ForeignKey) {
	t := d.edit(oid, func(t *schema.Table) {
		t.ForeignKeys = slices.DeleteFunc(t.ForeignKeys, func(other *schema.ForeignKey) bool { return other.OID == f.OID })
	})
	d.write(func(w *table.Writer) error { return w.Strip(t, f.Link) })
}

func (d *Definer) dropIndex(t *schema.Table, x *schema.Index, cascade bool) {
	d.dropReferences(t, "index "+x.Name, cascade, func(r schema.Reference) bool { return r.Index == x.OID })
	old := d.table(t.OID)
	d.edit(t.OID, func(t *schema.Table) {
		t.Indexes = slices.DeleteFunc(t.Indexes, func(other *schema.Index) bool { return other.OID == x.OID })
	})
	if x.Constraint == syntax.PrimaryKey {
		d.restate(old, nil)
	}
	d.moveComments(catalog.Subject{t.Schema, x.Name}, catalog.Subject{})
}

func (d *Definer) dropConstraint(t *schema.Table, name string, cascade bool) {
	if !hasConstraint(t, name) {
		check(errNoConstraint(t, name))
	}
	if at := slices.IndexFunc(t.ForeignKeys, func(f *schema.ForeignKey) bool { return f.Name == name }); at >= 0 {
		d.dropForeignKey(t.OID, t.ForeignKeys[at])
	} else if at := slices.IndexFunc(t.Checks, func(c *schema.Check) bool { return c.Name == name }); at >= 0 {
		d.edit(t.OID, func(t *schema.Table) { t.Checks = slices.Delete(t.Checks, at, at+1) })
	} else {
		d.dropIndex(t, d.set.Named(t.Schema, name).Index, cascade)
	}
}

func (d *Definer) dropColumn(t *schema.Table, c *schema.Column, cascade bool) {
	object := "column " + c.Name + " of table " + t.Name
	reads := func(e *schema.Expression) bool { return slices.Contains(e.Columns(), c.Name) }
	d.dropViews(object, d.viewsUsing(t, c.Name), cascade)
	for _, name := range generatedFrom(t, c.Name) {
		d.cascadeTo(object, "column "+name+" of table "+t.Name, cascade)
		d.dropColumn(d.table(t.OID), columnNamed(t, name), cascade)
	}
	for _, f := range d.table(t.OID).ForeignKeys {
		if slices.Contains(f.Columns, c.Name) {
			d.dropForeignKey(t.OID, f)
		}
	}
	for _, x := range d.table(t.OID).Indexes {
		if slices.Contains(slices.Concat(x.Columns(), x.Include), c.Name) || slices.ContainsFunc(x.Expressions(), reads) {
			d.dropIndex(t, x, cascade)
		}
	}
	now := d.edit(t.OID, func(t *schema.Table) {
		t.Checks = slices.DeleteFunc(t.Checks, func(each *schema.Check) bool { return reads(each.Condition) })
		t.Columns = slices.DeleteFunc(t.Columns, func(other *schema.Column) bool { return other.Name == c.Name })
	})
	d.write(func(w *table.Writer) error { return w.Strip(now, c.Property) })
	d.moveComments(catalog.Subject{t.Schema, t.Name, c.Name}, catalog.Subject{})
	for _, q := range d.owned(t.OID, c.Name) {
		d.dropSequence(q, cascade)
	}
}

func (d *Definer) dropSequence(q *schema.Sequence, cascade bool) {
	for _, t := range d.set.Tables {
		for _, c := range t.Columns {
			if c.Sequence == q.OID {
				d.cascadeTo("sequence "+q.Name, "default value for column "+c.Name+" of table "+t.Name, cascade)
				d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.Sequence = 0 })
			}
		}
	}
	check(d.Tx.DropCounter(d.Context, q.Counter))
	d.remove(q)
	d.moveComments(catalog.Subject{q.Schema, q.Name}, catalog.Subject{})
}
