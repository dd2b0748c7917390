package define

import (
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxColumns is PostgreSQL's limit.
const maxColumns = 1600

// CreateTable is given the columns of the query, if there is one. It returns nil if IF NOT EXISTS applies.
func (d *Definer) CreateTable(tree *syntax.CreateTable, selected []source.Column) *schema.Table {
	home := d.home(tree.Name)
	if !d.claim(home, tree.Name.Name, tree.IfNotExists) {
		return nil
	}
	t := &schema.Table{Relation: schema.Relation{OID: d.newOID(), Schema: home, Name: tree.Name.Name}, Options: storageOptions(tree.Options)}
	t.Class = d.unusedIRI(schema.ClassIRI(d.Settings.BaseIRI, home, t.Name), nil)
	if len(tree.Names) > len(selected) {
		fail(sqlerr.SyntaxError, "too many column names were specified")
	}
	for i, c := range selected {
		if i < len(tree.Names) {
			c.Name = tree.Names[i].Name
		}
		d.appendColumn(t, c.Name, c.Type, c.Typmod)
	}
	for _, spec := range tree.Columns {
		if spec.Like == nil {
			d.appendSpec(t, spec)
			continue
		}
		for _, c := range must(d.catalog().Find(spec.Like.Schema, spec.Like.Name)).Columns {
			d.appendColumn(t, c.Name, c.Type, c.Typmod).NotNull = c.NotNull
		}
	}
	d.save(t)
	for _, spec := range tree.Columns {
		if spec.Like == nil {
			d.completeColumn(t.OID, spec)
		}
	}
	d.addConstraints(t.OID, tree.Constraints, true)
	return d.table(t.OID)
}

// storageOptions takes the one that tools set as a matter of course, and that has no effect on any answer.
func storageOptions(options []syntax.Option) (kept []string) {
	for _, o := range options {
		if o.Name != "fillfactor" {
			check(sqlerr.Unsupported(`the table option "%s"`, o.Name).At(o.Pos()))
		}
		if n, err := strconv.Atoi(o.Value); err != nil || n < 10 || n > 100 {
			fail(sqlerr.InvalidParameterValue, `value %s out of bounds for option "fillfactor"`, o.Value)
		}
		kept = append(kept, o.Name+"="+o.Value)
	}
	return kept
}

func checkColumnName(t *schema.Table, name string) {
	if catalog.IsSystemColumn(name) {
		fail(sqlerr.DuplicateColumn, `column name "%s" conflicts with a system column name`, name)
	}
	if t.Position(name) >= 0 {
		fail(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, name, t.Name)
	}
}

func checkType(column string, typ *value.Type) {
	element := typ
	if typ.Elem != nil {
		element = typ.Elem
	}
	if element.Category == value.CategoryPseudo || element == value.Unknown {
		fail(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, column, typ)
	}
	if element.IsObjectName() {
		check(sqlerr.Unsupported("a column of type %s", typ))
	}
}

func (d *Definer) appendColumn(t *schema.Table, name string, typ *value.Type, typmod value.Typmod) *schema.Column {
	checkColumnName(t, name)
	if checkType(name, typ); len(t.Columns) == maxColumns {
		fail(sqlerr.TooManyColumns, "tables can have at most %d columns", maxColumns)
	}
	c := &schema.Column{Name: name, TypeOID: typ.OID, Typmod: typmod, Property: d.unusedIRI(t.PropertyIRI(name), t)}
	t.Columns = append(t.Columns, c)
	return c
}

var serialTypes = map[string]*value.Type{
	"smallserial": value.Int2, "serial2": value.Int2, "serial": value.Int4, "serial4": value.Int4, "bigserial": value.Int8, "serial8": value.Int8,
}

func serialType(name syntax.TypeName) *value.Type {
	typ := serialTypes[name.Name.Name]
	if typ != nil && name.Array {
		fail(sqlerr.FeatureNotSupported, "array of serial is not implemented")
	}
	return typ
}

func resolveType(name syntax.TypeName) (*value.Type, value.Typmod) {
	typ, typmod, err := catalog.ResolveType(name)
	check(sqlerr.At(err, name.Pos()))
	return typ, typmod
}

// appendSpec adds a column without its default, which completeColumn adds once the table is saved.
func (d *Definer) appendSpec(t *schema.Table, spec *syntax.ColumnSpec) {
	typ, typmod := serialType(spec.Type), value.NoTypmod
	if typ == nil {
		typ, typmod = resolveType(spec.Type)
	} else if spec.Default != nil || spec.Generated != nil || spec.Identity != nil {
		fail(sqlerr.SyntaxError, `multiple default values specified for column "%s" of table "%s"`, spec.Name, t.Name)
	}
	d.appendColumn(t, spec.Name, typ, typmod).NotNull = spec.NotNull || spec.Identity != nil || serialType(spec.Type) != nil
}

func (d *Definer) editColumn(oid value.OID, name string, change func(*schema.Column)) *schema.Table {
	return d.edit(oid, func(t *schema.Table) { change(t.Columns[t.Position(name)]) })
}

func (d *Definer) completeColumn(oid value.OID, spec *syntax.ColumnSpec) {
	switch {
	case spec.Identity != nil:
		d.addIdentity(oid, spec.Name, spec.Identity)
	case serialType(spec.Type) != nil:
		sequence := d.ownedSequence(d.table(oid), spec.Name, nil)
		d.editColumn(oid, spec.Name, func(c *schema.Column) { c.Sequence = sequence })
	case spec.Default != nil:
		d.setDefault(oid, spec.Name, spec.Default)
	case spec.Generated != nil:
		t := d.editColumn(oid, spec.Name, func(c *schema.Column) {
			c.Generated, _ = d.expression(d.table(oid), spec.Generated, binder.Output{Place: "column generation expression", Column: table.ColumnOf(c), Immutable: true})
		})
		checkGenerated(t)
	}
}

func checkGenerated(t *schema.Table) {
	for _, c := range t.Columns {
		if c.Generated == nil {
			continue
		}
		for _, name := range c.Generated.Columns() {
			if t.Columns[t.Position(name)].Generated != nil {
				fail(sqlerr.InvalidObjectDefinition, `cannot use generated column "%s" in column generation expression`, name)
			}
		}
	}
}

func (d *Definer) addIdentity(oid value.OID, column string, identity *syntax.Identity) {
	t := d.table(oid)
	if _, ok := integerRanges[t.Columns[t.Position(column)].Type()]; !ok {
		fail(sqlerr.InvalidParameterValue, "identity column type must be smallint, integer, or bigint")
	}
	sequence := d.ownedSequence(t, column, identity.Options)
	d.editColumn(oid, column, func(c *schema.Column) { c.Sequence, c.Identity = sequence, identityOf(identity) })
}

func identityOf(identity *syntax.Identity) schema.Identity {
	if identity.Always {
		return schema.Always
	}
	return schema.ByDefault
}

// expression checks one over a table's columns, and returns it as it is stored, with its type.
func (d *Definer) expression(t *schema.Table, written *syntax.Written, output binder.Output) (*schema.Expression, *value.Type) {
	output.Formula = source.Formula{Expr: written.Expr, Dates: d.Env.Settings}
	p := must(table.Plan(d.Context, d.Env, t, output))
	e := &schema.Expression{Dates: schema.DatesOf(d.Env.Settings)}
	e.SQL = must(syntax.RenameColumns(written.Text, func(name string) string { return name }))
	for _, name := range e.Columns() {
		if t.Position(name) < 0 { // a whole row, or a match that ignores case
			fail(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
		}
	}
	return e, p.Columns()[0].Type
}

func (d *Definer) setDefault(oid value.OID, column string, written *syntax.Written) {
	if refs := syntax.Find[*syntax.ColumnRef](written.Expr); refs != nil && syntax.Find[*syntax.SubqueryExpr](written.Expr) == nil {
		check(sqlerr.New(sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression").At(refs[0].Pos()))
	}
	d.editColumn(oid, column, func(c *schema.Column) {
		c.Default, c.Sequence = nil, 0
		if q := d.sequenceCalled(written.Expr); q != nil && function.CanCast(value.Int8, c.Type(), function.Assignment) {
			c.Sequence = q.OID
		} else if null, ok := written.Expr.(*syntax.Literal); !ok || null.Kind != syntax.NullLiteral {
			c.Default, _ = d.expression(d.table(oid), written, binder.Output{Place: "DEFAULT expression", Column: table.ColumnOf(c)})
		}
	})
}

// sequenceCalled returns the sequence of which an expression just takes the next value, or nil.
func (d *Definer) sequenceCalled(e syntax.Expr) *schema.Sequence {
	call, ok := e.(*syntax.FuncCall)
	if !ok || call.Name.Name != "nextval" || len(call.Args) != 1 {
		return nil
	}
	arg := call.Args[0].Value
	for cast, ok := arg.(*syntax.CastExpr); ok; cast, ok = arg.(*syntax.CastExpr) {
		arg = cast.Arg
	}
	if name, ok := arg.(*syntax.Literal); ok && name.Kind == syntax.StringLiteral {
		return must(graph.FindSequence(d.snap, d.Settings.SearchPath, name.Text))
	}
	return nil
}

// restate writes a table's rows anew. Each column of the new definition is computed from the
// old row by its formula, or else is the column of that name, or else gets its default.
func (d *Definer) restate(old *schema.Table, formulas map[string]syntax.Expr) {
	now := d.table(old.OID)
	var outputs []binder.Output
	var missing []int
	for at, c := range now.Columns {
		output := binder.Output{Place: "transform expression", Column: table.ColumnOf(c)}
		if output.Dates, output.Expr = d.Env.Settings, formulas[c.Name]; old.Position(c.Name) < 0 {
			missing = append(missing, at)
		} else if output.Expr == nil {
			output.Expr = &syntax.ColumnRef{Parts: []syntax.Ident{{Name: c.Name, Quoted: true}}}
		}
		outputs = append(outputs, output)
	}
	convert := must(table.Plan(d.Context, d.Env, old, outputs...))
	d.write(func(w *table.Writer) error { return w.Restate(old, now, convert, missing) })
}

// Truncate empties tables.
func (d *Definer) Truncate(tree *syntax.Truncate) {
	var emptied []value.OID
	for _, name := range tree.Tables {
		emptied = append(emptied, d.tableNamed(name).OID)
	}
	for i := 0; i < len(emptied); i++ {
		for _, r := range d.set.References(emptied[i]) {
			if slices.Contains(emptied, r.Child.OID) {
				continue
			}
			if !tree.Cascade {
				check(sqlerr.New(sqlerr.FeatureNotSupported, "cannot truncate a table referenced in a foreign key constraint").
					WithDetail(`Table "%s" references "%s".`, r.Child.Name, d.table(emptied[i]).Name).
					WithHint(`Truncate table "%s" at the same time, or use TRUNCATE ... CASCADE.`, r.Child.Name))
			}
			d.Notice(sqlerr.SuccessfulCompletion, `truncate cascades to table "`+r.Child.Name+`"`)
			emptied = append(emptied, r.Child.OID)
		}
	}
	for _, oid := range emptied {
		d.write(func(w *table.Writer) error { return w.Clear(d.table(oid)) })
		for _, q := range d.owned(oid, "") {
			if tree.Restart {
				d.alterSequence(q, []syntax.SequenceOption{{Name: "restart"}})
			}
		}
	}
}
