package define

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// addConstraints adds foreign keys last, as they may refer to the others. Those of a new table are valid.
func (d *Definer) addConstraints(oid value.OID, constraints []*syntax.Constraint, fresh bool) {
	for _, kind := range []syntax.ConstraintKind{syntax.Check, syntax.PrimaryKey, syntax.Unique, syntax.ForeignKey} {
		for _, c := range constraints {
			if c.Kind != kind {
				continue
			}
			if c.Name != "" && hasConstraint(d.table(oid), c.Name) && (kind == syntax.Check || kind == syntax.ForeignKey || !d.taken(d.table(oid).Schema, c.Name)) {
				fail(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, c.Name, d.table(oid).Name)
			}
			switch notValid := c.NotValid && !fresh; kind {
			case syntax.Check:
				d.addCheck(d.table(oid), c, notValid)
			case syntax.ForeignKey:
				d.addForeignKey(d.table(oid), c, notValid)
			default:
				d.addKey(d.table(oid), c, fresh)
			}
		}
	}
}

func hasConstraint(t *schema.Table, name string) bool {
	return slices.ContainsFunc(t.Constraints(), func(c schema.Constraint) bool { return *c.Name == name })
}

func (d *Definer) constraintName(t *schema.Table, columns []string, label string) string {
	return chooseName(t.Name, columns, label, func(name string) bool {
		return d.taken(t.Schema, name) ||
			slices.ContainsFunc(d.set.Tables, func(other *schema.Table) bool { return other.Schema == t.Schema && hasConstraint(other, name) })
	})
}

// verify holds a table's rows to NOT NULL and to the given constraints alone.
func (d *Definer) verify(t *schema.Table, checks []*schema.Check, indexes []*schema.Index) {
	part := &schema.Table{Relation: t.Relation, Class: t.Class, Columns: t.Columns, Checks: checks, Indexes: indexes}
	d.write(func(w *table.Writer) error { return w.Verify(part) })
}

func (d *Definer) addCheck(t *schema.Table, c *syntax.Constraint, notValid bool) {
	if c.Deferrable {
		fail(sqlerr.FeatureNotSupported, "CHECK constraints cannot be marked DEFERRABLE")
	}
	added := &schema.Check{OID: d.newOID(), Name: c.Name, NotValid: notValid}
	added.Condition, _ = d.expression(t, c.Check, binder.Output{Place: "check constraint", Column: table.Condition})
	if columns := added.Condition.Columns(); c.Name == "" && len(columns) == 1 {
		added.Name = d.constraintName(t, columns, "check")
	} else if c.Name == "" {
		added.Name = d.constraintName(t, nil, "check")
	}
	t = d.edit(t.OID, func(t *schema.Table) {
		t.Checks = append(t.Checks, added)
		slices.SortFunc(t.Checks, func(a, b *schema.Check) int { return cmp.Compare(a.Name, b.Name) })
	})
	d.verify(t, []*schema.Check{added}, nil)
}

func keyColumns(t *schema.Table, idents []syntax.Ident, format string) []string {
	for _, id := range idents {
		if t.Position(id.Name) < 0 {
			fail(sqlerr.UndefinedColumn, format, id.Name)
		}
	}
	return names(idents)
}

func checkOrdered(typ *value.Type) {
	if !typ.Comparable() {
		fail(sqlerr.UndefinedObject, `data type %s has no default operator class for access method "btree"`, typ)
	}
}

func (d *Definer) addKey(t *schema.Table, c *syntax.Constraint, fresh bool) {
	const missing = `column "%s" named in key does not exist`
	primary, columns := c.Kind == syntax.PrimaryKey, keyColumns(t, c.Columns, missing)
	switch {
	case c.Deferrable:
		check(sqlerr.Unsupported("a deferrable %s constraint", c.Kind).At(c.Pos()))
	case c.NotValid:
		fail(sqlerr.FeatureNotSupported, "%s constraints cannot be marked NOT VALID", c.Kind)
	case primary && t.PrimaryKey() != nil:
		fail(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, t.Name)
	case fresh && c.Name == "" && slices.ContainsFunc(t.Indexes, func(x *schema.Index) bool {
		return slices.Equal(x.Columns(), columns) && x.NullsNotDistinct == c.NullsNotDistinct
	}):
		return
	}
	x := &schema.Index{
		OID: d.newOID(), Name: c.Name, Constraint: c.Kind, Unique: true, NullsNotDistinct: c.NullsNotDistinct,
		Method: "btree", Include: keyColumns(t, c.Include, missing),
	}
	for i, name := range columns {
		if slices.Index(columns, name) < i {
			fail(sqlerr.DuplicateColumn, `column "%s" appears twice in %s constraint`, name, c.Kind)
		}
		checkOrdered(t.Columns[t.Position(name)].Type())
		x.Keys = append(x.Keys, schema.IndexKey{Column: name})
	}
	if x.Name == "" && primary {
		x.Name = d.constraintName(t, nil, "pkey")
	} else if x.Name == "" {
		x.Name = d.constraintName(t, slices.Concat(columns, x.Include), "key")
	}
	d.claim(t.Schema, x.Name, false)
	now := d.edit(t.OID, func(t *schema.Table) {
		t.Indexes = append(t.Indexes, x)
		for _, at := range t.Positions(columns) {
			t.Columns[at].NotNull = t.Columns[at].NotNull || primary
		}
	})
	if primary {
		d.restate(t, nil)
	} else {
		d.verify(now, nil, []*schema.Index{x})
	}
}

// CreateIndex records an index, and checks the rows if it is unique.
func (d *Definer) CreateIndex(tree *syntax.CreateIndex) {
	t := d.tableNamed(tree.Table)
	x := &schema.Index{
		Name: tree.Name, Unique: tree.Unique, NullsNotDistinct: tree.NullsNotDistinct, Method: cmp.Or(tree.Method, "btree"),
		Include: keyColumns(t, tree.Include, `column "%s" does not exist`),
	}
	if !slices.Contains([]string{"btree", "hash", "gin", "gist", "spgist", "brin"}, x.Method) {
		fail(sqlerr.UndefinedObject, `access method "%s" does not exist`, x.Method)
	} else if x.Unique && x.Method != "btree" {
		fail(sqlerr.FeatureNotSupported, `access method "%s" does not support unique indexes`, x.Method)
	}
	var parts []string
	for _, written := range tree.Keys {
		key := schema.IndexKey{Column: syntax.ColumnName(written.Expr), Suffix: written.Suffix}
		e, typ := d.expression(t, &written.Written, binder.Output{Place: "index expression", Immutable: true})
		part := cmp.Or(key.Column, "expr")
		if call, ok := written.Expr.(*syntax.FuncCall); ok {
			part = call.Name.Name
		}
		if key.Column == "" {
			key.Expression, key.Type = e, typ.OID
		}
		if x.Method == "btree" {
			checkOrdered(typ)
		}
		x.Keys, parts = append(x.Keys, key), append(parts, part)
	}
	if tree.Where != nil {
		x.Where, _ = d.expression(t, tree.Where, binder.Output{Place: "index predicate", Column: table.Condition, Immutable: true})
	}
	if x.Name == "" {
		x.Name = d.constraintName(t, slices.Concat(parts, x.Include), "idx")
	}
	if !d.claim(t.Schema, x.Name, tree.IfNotExists) {
		return
	}
	x.OID = d.newOID()
	if t = d.edit(t.OID, func(t *schema.Table) { t.Indexes = append(t.Indexes, x) }); x.Unique {
		d.verify(t, nil, []*schema.Index{x})
	}
}

func (d *Definer) addForeignKey(t *schema.Table, c *syntax.Constraint, notValid bool) {
	const missing = `column "%s" referenced in foreign key constraint does not exist`
	parent := d.tableNamed(c.Parent)
	f := &schema.ForeignKey{
		OID: d.newOID(), Name: c.Name, Columns: keyColumns(t, c.Columns, missing), Parent: parent.OID, Referenced: keyColumns(parent, c.Referenced, missing),
		OnDelete: schema.Action(c.OnDelete), OnUpdate: schema.Action(c.OnUpdate),
		MatchFull: c.MatchFull, Deferrable: c.Deferrable, Deferred: c.Deferred, NotValid: notValid,
	}
	x := referencedIndex(parent, f.Referenced)
	if f.Index = x.OID; f.Referenced == nil {
		f.Referenced = x.Columns()
	}
	if len(f.Columns) != len(f.Referenced) {
		fail(sqlerr.InvalidForeignKey, "number of referencing and referenced columns for foreign key disagree")
	}
	f.Name = cmp.Or(f.Name, d.constraintName(t, f.Columns, "fkey"))
	checkForeignKey(t, parent, f)
	f.Link = d.unusedIRI(t.LinkIRI(f.Columns), t)
	t = d.edit(t.OID, func(t *schema.Table) { t.ForeignKeys = append(t.ForeignKeys, f) })
	d.write(func(w *table.Writer) error { return w.Link(t, f) })
}

func referencedIndex(parent *schema.Table, columns []string) *schema.Index {
	if columns == nil {
		if parent.PrimaryKey() == nil {
			fail(sqlerr.UndefinedObject, `there is no primary key for referenced table "%s"`, parent.Name)
		}
		return parent.PrimaryKey()
	}
	sorted := slices.Sorted(slices.Values(columns))
	for _, x := range parent.Indexes {
		if x.Unique && x.Where == nil && slices.Equal(slices.Sorted(slices.Values(x.Columns())), sorted) {
			return x
		}
	}
	fail(sqlerr.InvalidForeignKey, `there is no unique constraint matching given keys for referenced table "%s"`, parent.Name)
	return nil
}

// family is the same for types whose values compare with each other as they are.
func family(t *value.Type) *value.Type {
	switch t {
	case value.Int2, value.Int4:
		return value.Int8
	case value.Varchar:
		return value.Text
	}
	return t
}

func checkForeignKey(t, parent *schema.Table, f *schema.ForeignKey) {
	for i, at := range t.Positions(f.Columns) {
		own, other := t.Columns[at], parent.Columns[parent.Position(f.Referenced[i])]
		sets := func(a schema.Action) bool { return a == schema.SetNull || a == schema.SetDefault }
		switch {
		case own.Generated != nil && (sets(f.OnDelete) || sets(f.OnUpdate) || f.OnUpdate == schema.Cascade):
			fail(sqlerr.SyntaxError, "invalid action for foreign key constraint containing generated column")
		case family(own.Type()) == family(other.Type()):
		case function.CanCast(own.Type(), other.Type(), function.Implicit):
			check(sqlerr.Unsupported("a foreign key from type %s to type %s", own.Type(), other.Type()))
		default:
			check(sqlerr.New(sqlerr.DatatypeMismatch, `foreign key constraint "%s" cannot be implemented`, f.Name).
				WithDetail(`Key columns "%s" and "%s" are of incompatible types: %s and %s.`, own.Name, other.Name, own.Type(), other.Type()))
		}
	}
}

func errNoConstraint(t *schema.Table, name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, t.Name)
}

func (d *Definer) validateConstraint(t *schema.Table, name string) {
	if !hasConstraint(t, name) {
		check(errNoConstraint(t, name))
	}
	if at := slices.IndexFunc(t.Checks, func(c *schema.Check) bool { return c.Name == name }); at >= 0 {
		t = d.edit(t.OID, func(t *schema.Table) { t.Checks[at].NotValid = false })
		d.verify(t, t.Checks[at:at+1], nil)
	} else if at := slices.IndexFunc(t.ForeignKeys, func(f *schema.ForeignKey) bool { return f.Name == name }); at >= 0 {
		t = d.edit(t.OID, func(t *schema.Table) { t.ForeignKeys[at].NotValid = false })
		d.write(func(w *table.Writer) error { return w.Link(t, t.ForeignKeys[at]) })
	} else {
		fail(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key or check constraint`, name, t.Name)
	}
}
