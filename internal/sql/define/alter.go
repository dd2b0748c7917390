package define

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Alter changes a declared table, index or sequence in any way but its owner.
func (d *Definer) Alter(o schema.Object, tree *syntax.Alter) {
	renames := tree.NewName != "" && tree.Column == ""
	switch moves := renames || tree.NewSchema != "" || tree.NewOwner != ""; {
	case tree.Kind != o.Kind() && (tree.Kind != "table" || !moves) && (tree.Kind != "index" || !renames):
		fail(sqlerr.WrongObjectType, `"%s" is not a %s`, tree.Name.Name, tree.Kind)
	case renames || tree.NewSchema != "":
		d.move(o, tree.NewSchema, tree.NewName)
	case tree.Column != "" && o.Kind() == "table":
		d.renameColumn(o.Table, tree.Column, tree.NewName)
	case tree.Column != "":
		check(sqlerr.Unsupported("renaming a column of a %s", o.Kind()))
	case tree.Options != nil:
		d.alterSequence(o.Sequence, tree.Options)
	}
	for _, action := range tree.Actions {
		d.act(d.table(o.Table.OID), action)
	}
}

func columnNamed(t *schema.Table, name string) *schema.Column {
	at := t.Position(name)
	if at < 0 {
		fail(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, t.Name)
	}
	return t.Columns[at]
}

func (d *Definer) act(t *schema.Table, a syntax.Action) {
	switch a.Kind {
	case "add column":
		d.addColumn(t, a)
	case "add constraint":
		d.addConstraints(t.OID, a.Constraints, false)
	case "drop column":
		if t.Position(a.Name) < 0 && a.Optional {
			d.skip(sqlerr.SuccessfulCompletion, `column "%s" of relation "%s" does not exist`, a.Name, t.Name)
		} else {
			d.dropColumn(t, columnNamed(t, a.Name), a.Cascade)
		}
	case "drop constraint":
		if !hasConstraint(t, a.Name) && a.Optional {
			d.skip(sqlerr.SuccessfulCompletion, "%s", errNoConstraint(t, a.Name))
		} else {
			d.dropConstraint(t, a.Name, a.Cascade)
		}
	case "rename constraint":
		d.renameConstraint(t, a.Name, a.NewName)
	case "validate constraint":
		d.validateConstraint(t, a.Name)
	case "type":
		d.alterType(t, columnNamed(t, a.Name), a)
	case "add identity", "drop identity", "set generated", "restart":
		d.alterIdentity(t, columnNamed(t, a.Name), a)
	default:
		d.alterColumn(t, columnNamed(t, a.Name), a)
	}
}

func (d *Definer) addColumn(old *schema.Table, a syntax.Action) {
	spec := a.Column
	if old.Position(spec.Name) >= 0 && a.Optional {
		d.skip(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, spec.Name, old.Name)
		return
	}
	d.edit(old.OID, func(t *schema.Table) { d.appendSpec(t, spec) })
	d.completeColumn(old.OID, spec)
	if c := columnNamed(d.table(old.OID), spec.Name); c.NotNull || c.Default != nil || c.Generated != nil || c.Sequence != 0 {
		d.write(func(w *table.Writer) error { return w.Fill(d.table(old.OID), spec.Name) })
	}
	d.addConstraints(old.OID, a.Constraints, false)
}

func (d *Definer) alterColumn(t *schema.Table, c *schema.Column, a syntax.Action) {
	refuse := func(code sqlerr.Code, what string) {
		fail(code, `column "%s" of relation "%s" is %s`, c.Name, t.Name, what)
	}
	setsDefault := a.Kind == "set default" || a.Kind == "drop default"
	switch key := t.PrimaryKey(); {
	case c.Identity != "" && (setsDefault || a.Kind == "drop not null"):
		refuse(sqlerr.SyntaxError, "an identity column")
	case c.Generated != nil && setsDefault:
		refuse(sqlerr.SyntaxError, "a generated column")
	case a.Kind == "drop not null" && key != nil && slices.Contains(key.Columns(), c.Name):
		fail(sqlerr.InvalidTableDefinition, `column "%s" is in a primary key`, c.Name)
	case a.Kind == "drop expression" && c.Generated == nil && !a.Optional:
		refuse(sqlerr.ObjectNotInPrerequisiteState, "not a stored generated column")
	case a.Kind == "set default":
		d.setDefault(t.OID, c.Name, a.Value)
	case a.Kind == "drop default":
		d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.Default, c.Sequence = nil, 0 })
	case a.Kind == "drop expression":
		d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.Generated = nil })
	case a.Kind == "drop not null":
		d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.NotNull = false })
	default:
		d.verify(d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.NotNull = true }), nil, nil)
	}
}

func (d *Definer) alterIdentity(t *schema.Table, c *schema.Column, a syntax.Action) {
	refuse := func(what string) {
		fail(sqlerr.ObjectNotInPrerequisiteState, `column "%s" of relation "%s" %s`, c.Name, t.Name, what)
	}
	switch adds := a.Kind == "add identity"; {
	case adds && !c.NotNull:
		refuse("must be declared NOT NULL before identity can be added")
	case adds && (c.Default != nil || c.Generated != nil || c.Sequence != 0):
		refuse("already has a default value, or is an identity column")
	case adds:
		d.addIdentity(t.OID, c.Name, a.Identity)
	case c.Identity == "" && a.Optional:
		d.skip(sqlerr.SuccessfulCompletion, `column "%s" of relation "%s" is not an identity column`, c.Name, t.Name)
	case c.Identity == "":
		refuse("is not an identity column")
	case a.Kind == "restart":
		d.alterSequence(d.set.Object(c.Sequence).Sequence, a.Identity.Options)
	case a.Kind == "set generated":
		d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.Identity = identityOf(a.Identity) })
	default:
		d.editColumn(t.OID, c.Name, func(c *schema.Column) { c.Identity, c.Sequence = "", 0 })
		d.dropSequence(d.set.Object(c.Sequence).Sequence, false)
	}
}

func (d *Definer) alterType(old *schema.Table, c *schema.Column, a syntax.Action) {
	typ, typmod := resolveType(a.Type)
	checkType(c.Name, typ)
	if views := d.viewsUsing(old, c.Name); views != nil {
		check(sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
			WithDetail(`rule _RETURN on view %s depends on column "%s"`, views[0], c.Name))
	}
	if generated := generatedFrom(old, c.Name); generated != nil {
		fail(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a generated column")
	}
	formulas := map[string]syntax.Expr{}
	if a.Value != nil {
		formulas[c.Name] = a.Value.Expr
	} else if !function.CanCast(c.Type(), typ, function.Assignment) {
		check(sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, c.Name, typ).
			WithHint(`You might need to specify "USING %s::%s".`, syntax.QuoteIdent(c.Name), typ))
	}
	if c.Identity != "" {
		as := syntax.TypeName{Name: syntax.Name{Name: typ.Name}}
		d.alterSequence(d.set.Object(c.Sequence).Sequence, []syntax.SequenceOption{{Name: "as", Given: true, Type: as}})
	}
	now := d.edit(old.OID, func(t *schema.Table) {
		changed := columnNamed(t, c.Name)
		changed.TypeOID, changed.Typmod = typ.OID, typmod
		d.rebind(t, changed)
	})
	for _, f := range now.ForeignKeys {
		checkForeignKey(now, d.table(f.Parent), f)
	}
	for _, r := range d.set.References(now.OID) {
		checkForeignKey(r.Child, now, r.ForeignKey)
	}
	if a.Value != nil || !widens(c, typ, typmod) {
		d.restate(old, formulas)
	}
}

// widens reports whether every term of a column stays as it is under another type.
func widens(c *schema.Column, typ *value.Type, typmod value.Typmod) bool {
	switch from := c.Type(); {
	case family(from) != family(typ):
		return false
	case family(from) == value.Text:
		return typmod == value.NoTypmod || c.Typmod != value.NoTypmod && typmod >= c.Typmod
	default:
		return typ.Size >= from.Size && typmod == c.Typmod
	}
}

// rebind fails unless a table's expressions suit the new type of a column.
func (d *Definer) rebind(t *schema.Table, changed *schema.Column) {
	bind := func(e *schema.Expression, to binder.Output) *value.Type {
		_, typ := d.expression(t, &syntax.Written{Expr: must(syntax.ParseExpr(e.SQL)), Text: e.SQL}, to)
		return typ
	}
	for _, e := range []*schema.Expression{changed.Default, changed.Generated} {
		if e != nil {
			bind(e, binder.Output{Column: table.ColumnOf(changed)})
		}
	}
	if changed.Sequence != 0 && !function.CanCast(value.Int8, changed.Type(), function.Assignment) {
		fail(sqlerr.DatatypeMismatch, `default for column "%s" cannot be cast automatically to type %s`, changed.Name, changed.Type())
	}
	for _, c := range t.Checks {
		bind(c.Condition, binder.Output{Place: "check constraint", Column: table.Condition})
	}
	for _, x := range t.Indexes {
		for i, key := range x.Keys {
			if key.Expression != nil {
				x.Keys[i].Type = bind(key.Expression, binder.Output{Place: "index expression", Immutable: true}).OID
			} else if key.Column == changed.Name && x.Method == "btree" {
				checkOrdered(changed.Type())
			}
		}
		if x.Where != nil {
			bind(x.Where, binder.Output{Place: "index predicate", Column: table.Condition, Immutable: true})
		}
	}
}

func generatedFrom(t *schema.Table, column string) (generated []string) {
	for _, c := range t.Columns {
		if c.Generated != nil && slices.Contains(c.Generated.Columns(), column) {
			generated = append(generated, c.Name)
		}
	}
	return generated
}

// move gives an object another schema or another name. Its IRIs stay.
func (d *Definer) move(o schema.Object, schemaName, name string) {
	var from schema.Relation
	switch o.Kind() {
	case "sequence":
		from = o.Sequence.Relation
	case "index":
		from = schema.Relation{OID: o.Index.OID, Schema: o.Table.Schema, Name: o.Index.Name}
	default:
		from = o.Table.Relation
	}
	to := from
	if name != "" {
		to.Name = name
	} else if to.Schema = d.home(syntax.Name{At: -1, Schema: schemaName}); to == from {
		return
	} else if o.Index != nil || o.Sequence != nil && o.Sequence.Table != 0 {
		fail(sqlerr.FeatureNotSupported, `cannot move "%s" into another schema than its table's`, from.Name)
	}
	d.claim(to.Schema, to.Name, false)
	switch o.Kind() {
	case "sequence":
		d.editSequence(o.Sequence, func(q *schema.Sequence) { q.Relation = to })
	case "index":
		if o.Index.Constraint != "" && hasConstraint(o.Table, name) {
			fail(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, name, o.Table.Name)
		}
		d.edit(o.Table.OID, func(t *schema.Table) { t.Indexes[slices.Index(o.Table.Indexes, o.Index)].Name = name })
	default:
		d.redirectViews(o.Table, to)
		d.moveParts(o.Table, to.Schema)
		d.edit(from.OID, func(t *schema.Table) { t.Relation = to })
	}
	d.moveComments(catalog.Subject{from.Schema, from.Name}, catalog.Subject{to.Schema, to.Name})
}

// moveParts takes a table's indexes and sequences along to a schema.
func (d *Definer) moveParts(t *schema.Table, to string) {
	if to == t.Schema {
		return
	}
	follow := func(name string) {
		d.claim(to, name, false)
		d.moveComments(catalog.Subject{t.Schema, name}, catalog.Subject{to, name})
	}
	for _, x := range t.Indexes {
		follow(x.Name)
	}
	for _, q := range d.owned(t.OID, "") {
		follow(q.Name)
		d.editSequence(q, func(q *schema.Sequence) { q.Schema = to })
	}
}

func (d *Definer) renameConstraint(t *schema.Table, from, to string) {
	switch o := d.set.Named(t.Schema, from); {
	case !hasConstraint(t, from):
		check(errNoConstraint(t, from))
	case o.Index != nil && o.Table == t && o.Index.Constraint != "":
		d.move(o, "", to)
	case hasConstraint(t, to):
		fail(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, to, t.Name)
	default:
		d.edit(t.OID, func(t *schema.Table) {
			for _, c := range t.Constraints() {
				*c.Name = replaced(*c.Name, from, to)
			}
		})
	}
}

func replaced(name, from, to string) string {
	if name == from {
		return to
	}
	return name
}

func (d *Definer) renameColumn(old *schema.Table, from, to string) {
	columnNamed(old, from)
	checkColumnName(old, to)
	if views := d.viewsUsing(old, ""); views != nil {
		check(sqlerr.Unsupported(`renaming a column of a table that a view reads`).WithDetail(`View %s reads "%s".`, views[0], old.Name))
	}
	rename := func(name string) string { return replaced(name, from, to) }
	renameAll := func(list []string) {
		for i := range list {
			list[i] = rename(list[i])
		}
	}
	d.edit(old.OID, func(t *schema.Table) {
		columnNamed(t, from).Name = to
		for _, e := range t.Expressions() {
			e.SQL = must(syntax.RenameColumns(e.SQL, rename))
		}
		for _, x := range t.Indexes {
			renameAll(x.Include)
			for i := range x.Keys {
				x.Keys[i].Column = rename(x.Keys[i].Column)
			}
		}
		for _, f := range t.ForeignKeys {
			renameAll(f.Columns)
		}
	})
	for _, r := range d.set.References(old.OID) {
		d.edit(r.Child.OID, func(t *schema.Table) {
			renameAll(t.ForeignKeys[slices.Index(r.Child.ForeignKeys, r.ForeignKey)].Referenced)
		})
	}
	for _, q := range d.owned(old.OID, from) {
		d.editSequence(q, func(q *schema.Sequence) { q.Column = to })
	}
	d.moveComments(catalog.Subject{old.Schema, old.Name, from}, catalog.Subject{old.Schema, old.Name, to})
}
