package binder

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// fromItem is a bound item of FROM.
type fromItem struct {
	node plan.Node
	// top has the item's columns. names also has the tables inside a join.
	top   *item
	names []visibleItem
}

// from binds a FROM clause, and makes its items visible in s.
func (b *binder) from(list []syntax.TableExpr, s *scope) plan.Node {
	var node plan.Node = plan.OneRow()
	var visible []visibleItem
	for i, written := range list {
		f := b.fromItem(written, s.seeing(visible))
		checkNames(visible, f.names)
		b.spend(len(visible))
		visible = append(visible, f.names...)
		if i == 0 {
			node = f.node
		} else {
			node = &plan.Join{Left: node, Right: f.node}
		}
	}
	s.items = visible
	return node
}

// fromItem binds one item. The items of s are those that a lateral one can see.
func (b *binder) fromItem(written syntax.TableExpr, s *scope) fromItem {
	b.descend()
	defer b.ascend()
	switch t := written.(type) {
	case *syntax.Join:
		return b.join(t, s)
	case *syntax.FunctionTable:
		return b.functionTable(t, s.in(inFromFunction))
	case *syntax.DerivedTable:
		outer := s.in(inFromQuery)
		if !t.Lateral {
			outer.items = nil
		}
		return b.addItem(b.bindQuery(t.Query, outer, false), &item{}, t.Alias, s)
	}
	return b.tableRef(written.(*syntax.TableRef), s)
}

// addItem makes a FROM item of r, under the name in it or its alias.
func (b *binder) addItem(r result, it *item, alias syntax.Alias, s *scope) fromItem {
	if alias.Name != "" {
		it.schema, it.name, it.hiddenName = "", alias.Name, it.name
	}
	r = b.separated(r)
	it.columns = r.columns
	if available := len(it.visibleColumns()); len(alias.Columns) > available {
		failAt(nowhere, sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`, it.name, available, len(alias.Columns))
	}
	renames := alias.Columns
	it.renamed = len(renames) > 0
	for i := range it.columns {
		c := &it.columns[i]
		if len(renames) > 0 && !c.hidden {
			c.name, renames = renames[0].Name, renames[1:]
		}
		b.slots[c.expr.Slot] = slotInfo{s.block, inputRole}
		if it.name != "" {
			b.query.SlotNames[c.expr.Slot] = it.name + "." + c.name
		}
	}
	it.project, it.block = &plan.Project{Input: r.node}, s.block
	s.block.items = append(s.block.items, it)
	return fromItem{it.project, it, []visibleItem{{item: it, byName: it.name != "", byColumn: true}}}
}

// separated returns a copy of r in which no two columns share a slot, as a
// grouping set may take in one of them and leave out the other.
func (b *binder) separated(r result) result {
	copies, seen := &plan.Project{Input: r.node}, plan.SlotSet{}
	r.columns = mapSlice(r.columns, func(c column) column {
		if seen[c.expr.Slot] {
			original := c.expr
			c.expr = b.newColumn(nil, inputRole, c.name, original.Type, original.Typmod)
			copies.Defs, r.node = append(copies.Defs, plan.Def{Slot: c.expr.Slot, Expr: original}), copies
		}
		seen[c.expr.Slot] = true
		return c
	})
	return r
}

func (b *binder) tableRef(t *syntax.TableRef, s *scope) fromItem {
	if t.Name.Schema == "" {
		if r, ok := b.commonTableRef(t, s); ok {
			return b.addItem(b.sample(r, t.Sample, s), &item{name: t.Name.Name}, t.Alias, s)
		}
	}
	relation, err := b.catalog.Relation(t.Name)
	check(err, t.Pos())
	if relation.View == nil && relation.Table == nil {
		missing := sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, t.Name).At(t.Pos())
		if relation.Elsewhere != "" {
			missing = missing.WithDetail("Schema %s has a table of this name, but is not on the search path.", relation.Elsewhere).
				WithHint("Write %s.%s.", relation.Elsewhere, t.Name)
		}
		fail(missing)
	}
	relation.Name = cmp.Or(relation.Name, t.Name.Name)
	r := b.relation(relation, t.Alias.Name)
	b.noteRead(relation, t.Name, t, r.columns)
	if target, ok := relation.Table.(source.Target); ok && t.Copied {
		rules, err := target.Rules()
		check(err, t.Pos())
		for i, rule := range rules {
			r.columns[1+i].hidden = rule.Generated
		}
	}
	it := &item{schema: relation.Schema, name: relation.Name, relation: relation}
	if relation.Table != nil {
		if key := slices.IndexFunc(relation.Table.Columns(), func(c source.Column) bool { return c.Key }); key >= 0 {
			it.key = r.columns[key].expr
		}
	}
	return b.addItem(b.sample(r, t.Sample, s), it, t.Alias, s)
}

// relation binds a table or a view.
func (b *binder) relation(relation source.Relation, alias string) result {
	if relation.View != nil {
		return b.view(relation)
	}
	return b.scan(&plan.Scan{Name: relation.Name, Alias: alias, Table: relation.Table})
}

func (b *binder) scan(scan *plan.Scan) result {
	r := result{node: scan}
	for _, c := range scan.Table.Columns() {
		e := b.newColumn(nil, inputRole, c.Name, c.Type, c.Typmod)
		scan.Slots = append(scan.Slots, e.Slot)
		r.columns = append(r.columns, column{name: c.Name, expr: e, hidden: c.Hidden})
	}
	return r
}

func (b *binder) view(relation source.Relation) result {
	for _, open := range b.views {
		if open.Schema == relation.Schema && open.Name == relation.Name {
			failAt(nowhere, sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, relation.Name)
		}
	}
	outer := b.catalog
	if relation.View.Catalog != nil {
		b.catalog = relation.View.Catalog
	}
	b.views = append(b.views, relation)
	var r result
	var err error
	func() {
		defer sqlerr.Catch(&err)
		r = b.bindQuery(relation.View.Query, nil, false)
	}()
	if positioned, ok := errors.AsType[*sqlerr.Error](err); ok {
		err = positioned.At(nowhere) // the position is in the view's text, not the statement's
	}
	check(err, nowhere)
	if b.inspecting() {
		b.usage.Columns = mapSlice(r.columns, func(c column) string { return c.name })
	}
	b.catalog, b.views = outer, b.views[:len(b.views)-1]
	for i, name := range relation.View.Columns[:min(len(relation.View.Columns), len(r.columns))] {
		r.columns[i].name = name
	}
	return r
}

// sample applies TABLESAMPLE. With no pages to pick, SYSTEM is BERNOULLI. A
// repeatable sample goes by a hash of the row, so equal rows fare alike.
func (b *binder) sample(r result, sample *syntax.Sample, s *scope) result {
	if sample == nil {
		return r
	}
	method := sample.Method
	if method.Name != "bernoulli" && method.Name != "system" {
		failAt(method.Pos(), sqlerr.UndefinedObject, "tablesample method %s does not exist", method)
	}
	if len(sample.Args) != 1 {
		failAt(method.Pos(), sqlerr.InvalidTablesampleArgument, "tablesample method %s requires 1 argument, not %d", method, len(sample.Args))
	}
	s = s.seeing(nil).in(inFromFunction)
	args := []*plan.Expr{b.require(b.expr(sample.Args[0], s), value.Float4, "TABLESAMPLE")}
	if sample.Seed != nil {
		args = append(args, b.require(b.expr(sample.Seed, s), value.Float8, "REPEATABLE"))
		args = append(args, r.exprs()...)
	}
	call := builtin("sample", value.Bool, keepInSample)
	call.Volatility = function.Volatile
	r.node = &plan.Filter{Input: r.node, Conditions: []*plan.Expr{plan.NewCall(call, args...)}}
	return r
}

// keepInSample takes the percentage and, if there is one, the seed and the row.
func keepInSample(_ *function.Env, args []value.Value) (value.Value, error) {
	percent := args[0].Float()
	if args[0].IsNull() || !(percent >= 0 && percent <= 100) {
		return value.Null, sqlerr.New(sqlerr.InvalidTablesampleArgument, "sample percentage must be between 0 and 100")
	}
	var draw uint64
	if len(args) == 1 {
		draw = rand.Uint64()
	} else if args[1].IsNull() {
		return value.Null, sqlerr.New(sqlerr.InvalidTablesampleRepeat, "TABLESAMPLE REPEATABLE parameter cannot be null")
	}
	for _, v := range args[1:] {
		draw = value.Hash(draw, v)
	}
	return value.NewBool(float64(draw>>11)/(1<<53) < percent/100), nil
}
