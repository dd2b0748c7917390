package binder

import (
	"cmp"
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Change is INSERT, UPDATE or DELETE as queries that change nothing. Each of their rows has
// the identifier of a row of the target, or NULL for a new one; then, but for DELETE, the
// new value of each column; then what RETURNING asks for.
type Change struct {
	Target source.Target
	Rows   *plan.Query
	// Conflicts is ON CONFLICT DO UPDATE. It is supplied with rows that hold an existing
	// row, its identifier first, and then the excluded one.
	Conflicts *plan.Query
	// Returned counts the columns of RETURNING.
	Returned int
}

// BindChange binds a statement that changes a table.
func BindChange(ctx context.Context, tree *syntax.Change, opts Options) (_ *Change, err error) {
	c := &Change{}
	bind := func(opts Options, rows func(*changing, *scope) result) (*plan.Query, error) {
		return run(ctx, opts, func(b *binder) result {
			s := newScope(b.with(tree.With, b.with(opts.Outer, nil)))
			ch := b.changing(tree)
			r := rows(ch, s)
			c.Target, c.Returned = ch.table, ch.returned
			return r
		})
	}
	if tree.Conflict == nil || tree.Conflict.Set == nil {
		c.Rows, err = bind(opts, (*changing).rows)
		return c, err
	}
	// The two queries share their parameters, so the second is bound inside the first.
	c.Rows, err = bind(opts, func(ch *changing, s *scope) result {
		r := ch.rows(s)
		opts.ParamTypes = ch.query.Params
		var err error
		c.Conflicts, err = bind(opts, (*changing).conflicts)
		check(err, nowhere)
		ch.query.Params = c.Conflicts.Params
		return r
	})
	return c, err
}

// changing is a Change being bound.
type changing struct {
	*binder
	tree     *syntax.Change
	relation source.Relation
	table    source.Target
	// columns leaves out the identifier.
	columns  []source.Column
	rules    []source.Rule
	returned int
}

func (b *binder) changing(tree *syntax.Change) *changing {
	name := tree.Table.Name
	relation, err := b.catalog.Relation(name)
	check(err, name.Pos())
	table, ok := relation.Table.(source.Target)
	switch {
	case relation.View != nil:
		fail(sqlerr.Unsupported("%s on a view", tree.Command).At(name.Pos()))
	case relation.Table == nil:
		failAt(name.Pos(), sqlerr.UndefinedTable, `relation "%s" does not exist`, name)
	case !ok:
		fail(sqlerr.Unsupported(`%s on "%s", which is built in or derived from the data,`, tree.Command, name.Name).
			WithHint("Change the data with sparql_update(), or load RDF with COPY quads FROM STDIN.").At(name.Pos()))
	}
	rules, err := table.Rules()
	check(err, name.Pos())
	return &changing{binder: b, tree: tree, relation: relation, table: table, columns: table.Columns()[1:], rules: rules}
}

// item makes the target's columns visible under its name.
func (c *changing) item(r result, s *scope) fromItem {
	return c.addItem(r, &item{schema: c.relation.Schema, name: c.relation.Name, relation: c.relation}, c.tree.Table.Alias, s)
}

func (c *changing) position(name syntax.Ident) int {
	at := slices.IndexFunc(c.columns, func(column source.Column) bool { return column.Name == name.Name })
	if at < 0 {
		failAt(name.Pos(), sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name.Name, c.relation.Name)
	}
	return at
}

func (c *changing) rows(s *scope) result {
	if c.tree.Command == "INSERT" {
		node, values := c.inserted(s)
		return c.finish(node, plan.NewConst(value.Null, value.Text), values, nil, s)
	}
	target := c.item(c.relationOf(), s)
	node, visible := target.node, target.names
	for _, written := range c.tree.From {
		f := c.fromItem(written, s.seeing(visible[1:]))
		checkNames(visible, f.names)
		node, visible = &plan.Join{Left: node, Right: f.node}, append(visible, f.names...)
	}
	s.items = visible
	node = c.filtered(node, c.tree.Where, s)
	old := target.top.columns
	if c.tree.Command == "DELETE" {
		return c.returning(node, []column{old[0]}, s)
	}
	return c.finish(node, old[0].expr, c.updated(old[1:], c.tree.Set, s), visible[1:], s)
}

func (c *changing) relationOf() result {
	return c.scan(&plan.Scan{Name: c.relation.Name, Alias: c.tree.Table.Alias.Name, Table: c.table})
}

func (c *changing) conflicts(s *scope) result {
	columns := slices.Concat(c.table.Columns(), c.columns)
	for i := range columns {
		columns[i].Key = false
	}
	pairs, width := c.scan(&plan.Scan{Name: "excluded", Table: source.Supplied(columns)}), 1+len(c.columns)
	target := c.item(result{pairs.node, pairs.columns[:width]}, s)
	excluded := c.addItem(result{target.node, pairs.columns[width:]}, &item{name: "excluded"}, syntax.Alias{}, s)
	s.items = slices.Concat(target.names, excluded.names)
	old, conflict := target.top.columns, c.tree.Conflict
	values := c.updated(old[1:], conflict.Set, s)
	return c.finish(c.filtered(excluded.node, conflict.Where, s), old[0].expr, values, nil, s)
}

func (c *changing) filtered(node plan.Node, where syntax.Expr, s *scope) plan.Node {
	if where == nil {
		return node
	}
	return &plan.Filter{Input: node, Conditions: plan.Conjuncts(c.condition(where, s.in(inWhere), "WHERE"))}
}

// fallback returns the value of a column that is given DEFAULT.
func (c *changing) fallback(at int, s *scope) *plan.Expr {
	formula := c.rules[at].Default
	if c.rules[at].Generated {
		formula = source.Formula{} // until finish
	}
	return c.formula(formula, c.columns[at], s.seeing(nil).in(clause{name: "DEFAULT expressions"}))
}

func (c *changing) updated(old []column, set []syntax.Assignment, s *scope) []*plan.Expr {
	values, assigned := result{columns: old[:len(c.columns)]}.exprs(), map[int]bool{}
	for _, a := range set {
		at := c.position(a.Column)
		if assigned[at] {
			failAt(nowhere, sqlerr.SyntaxError, `multiple assignments to same column "%s"`, a.Column.Name)
		}
		assigned[at] = true
		switch _, isDefault := a.Value.(*syntax.DefaultExpr); {
		case isDefault:
			values[at] = c.fallback(at, s)
		case c.rules[at].Generated || c.rules[at].Always:
			fail(c.errGenerated(at, `column "%s" can only be updated to DEFAULT`))
		default:
			values[at] = c.assign(c.expr(a.Value, s.in(clause{name: "UPDATE"})), c.columns[at])
		}
	}
	return values
}

func (c *changing) errGenerated(at int, format string) *sqlerr.Error {
	name := c.columns[at].Name
	err := sqlerr.New(sqlerr.GeneratedAlways, format, name)
	if c.rules[at].Generated {
		return err.WithDetail(`Column "%s" is a generated column.`, name)
	}
	return err.WithDetail(`Column "%s" is an identity column defined as GENERATED ALWAYS.`, name)
}

// inserted returns the rows of INSERT, and the value of each column in one.
func (c *changing) inserted(s *scope) (node plan.Node, values []*plan.Expr) {
	places := make([]int, len(c.columns))
	for i := range places {
		places[i] = i
	}
	if c.tree.Columns != nil {
		places = mapSlice(c.tree.Columns, c.position)
	}
	for i, at := range places {
		if slices.Index(places, at) < i {
			failAt(c.tree.Columns[i].Pos(), sqlerr.DuplicateColumn, `column "%s" specified more than once`, c.columns[at].Name)
		}
	}
	node, values = plan.OneRow(), make([]*plan.Expr, len(c.columns))
	if q := c.tree.Source; q != nil {
		var given []*plan.Expr
		if list, ok := q.Body.(*syntax.Values); ok && q.With == nil && q.OrderBy == nil && cmp.Or(q.Limit, q.Offset) == nil {
			node, given = c.listed(list, places, s)
		} else {
			r := c.bindQuery(q, s, true)
			node, given = r.node, r.exprs()
			c.checkWidth(len(given), places)
			for i, e := range given {
				given[i] = c.given(e, places[i], s)
			}
		}
		for i, e := range given {
			values[places[i]] = e
		}
	}
	for at, e := range values {
		if e == nil {
			values[at] = c.fallback(at, s)
		}
	}
	return node, values
}

func (c *changing) checkWidth(width int, places []int) {
	if width > len(places) {
		failAt(c.tree.Source.Pos(), sqlerr.SyntaxError, "INSERT has more expressions than target columns")
	}
	if width < len(c.tree.Columns) {
		failAt(c.tree.Columns[width].Pos(), sqlerr.SyntaxError, "INSERT has more target columns than expressions")
	}
}

// given returns what a column gets of a value that INSERT has for it, or of nil for DEFAULT.
func (c *changing) given(e *plan.Expr, at int, s *scope) *plan.Expr {
	switch rule := c.rules[at]; {
	case e == nil:
		return c.fallback(at, s)
	case rule.Identity && c.tree.Overriding == "user":
		c.assign(e, c.columns[at]) // for a parameter's type
		return c.fallback(at, s)
	case rule.Generated || rule.Always && c.tree.Overriding == "":
		err := c.errGenerated(at, `cannot insert a non-DEFAULT value into column "%s"`)
		if rule.Always {
			err = err.WithHint("Use OVERRIDING SYSTEM VALUE to override.")
		}
		fail(err)
	}
	return c.assign(e, c.columns[at])
}

// listed binds VALUES, each of which takes the type of its column.
func (c *changing) listed(list *syntax.Values, places []int, s *scope) (*plan.Values, []*plan.Expr) {
	node, s := &plan.Values{}, s.in(inValues)
	for _, written := range list.Rows {
		var row []*plan.Expr
		for i, e := range written {
			if _, isDefault := e.(*syntax.DefaultExpr); isDefault {
				row = append(row, nil)
			} else {
				row = append(row, result{columns: c.exprList(written[i:i+1], s)}.exprs()...)
			}
		}
		if len(node.Rows) > 0 && len(row) != len(node.Rows[0]) {
			failAt(startOf(written[0]), sqlerr.SyntaxError, "VALUES lists must all be the same length")
		}
		c.checkWidth(len(row), places)
		for i, e := range row {
			row[i] = c.given(e, places[i], s)
		}
		node.Rows = append(node.Rows, row)
	}
	var given []*plan.Expr
	for _, at := range places[:len(node.Rows[0])] {
		e := c.newColumn(s.block, inputRole, c.columns[at].Name, c.columns[at].Type, c.columns[at].Typmod)
		node.Slots, given = append(node.Slots, e.Slot), append(given, e)
	}
	return node, given
}

// finish computes the new row, and then RETURNING, which sees that row and the other items.
func (c *changing) finish(node plan.Node, id *plan.Expr, values []*plan.Expr, others []visibleItem, s *scope) result {
	row := result{columns: []column{{name: c.table.Columns()[0].Name, expr: id, hidden: true}}}
	for at, e := range values {
		row.columns = append(row.columns, column{name: c.columns[at].Name, expr: e})
	}
	compute := func() fromItem {
		project := &plan.Project{Input: node}
		for i, each := range row.columns {
			row.columns[i].expr = c.define(project, s.block, each.expr, each.name)
		}
		row.node = project
		return c.item(row, s)
	}
	f := compute()
	if slices.ContainsFunc(c.rules, func(r source.Rule) bool { return r.Generated }) {
		for at, rule := range c.rules {
			if rule.Generated {
				row.columns[1+at].expr = c.formula(rule.Default, c.columns[at], s.seeing(f.names).in(clause{name: "column generation expressions"}))
			}
		}
		node = f.node
		f = compute()
	}
	s.items = slices.Concat(f.names, others)
	return c.returning(f.node, slices.Clone(f.top.columns), s)
}

func (c *changing) returning(node plan.Node, row []column, s *scope) result {
	project := &plan.Project{Input: node}
	sel := &selection{binder: c.binder, scope: s}
	sel.bindTargets(c.tree.Returning, clause{name: "RETURNING"})
	for i, target := range sel.targets {
		row = append(row, column{name: target.name, expr: c.define(project, s.block, sel.resolve(i), target.name)})
	}
	c.returned = len(sel.targets)
	return result{project, row}
}
