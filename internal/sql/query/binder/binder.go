// Package binder turns the syntax of a query into a plan. It resolves names and
// types and checks the query as PostgreSQL does, but leaves the choice of
// algorithms to the planner.
package binder

import (
	"cmp"
	"context"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

const (
	// maxWork bounds the size of a query once views, and forms such as BETWEEN
	// that repeat an operand, are written out.
	maxWork = 5_000_000
	// partSize is about the memory that one part of a query takes while it is bound.
	partSize = 256
	// maxDepth bounds nesting through views and common tables; the parser bounds it within a statement.
	maxDepth = 2 * syntax.MaxDepth
	// maxColumns is PostgreSQL's limit on a select list.
	maxColumns = 1664
)

// Options are what binding needs to know.
type Options struct {
	Catalog source.Catalog
	Env     *function.Env
	// ParamTypes may have gaps, which are inferred.
	ParamTypes []*value.Type
	// TextParams makes text of the parameters that cannot be inferred.
	TextParams bool
	// OpenParams leaves those to a later query of the statement.
	OpenParams bool
	// Steps stand for the common tables that have run before. One is nil if it returns nothing.
	Steps map[*syntax.CommonTable]source.Table
	// Outer is a WITH clause around a change's own.
	Outer *syntax.With
}

// binder reports an error by a panic with a failure, which the entry points catch.
type binder struct {
	ctx     context.Context
	catalog source.Catalog
	env     *function.Env
	query   *plan.Query
	slots   []slotInfo
	// views are those being bound, outermost first.
	views []source.Relation
	// tables lists the common tables, each after those that it reads.
	tables []*plan.CommonTable
	steps  map[*syntax.CommonTable]source.Table
	// work counts the parts of the query, of which so many are charged to the budget.
	work, charged int
	// deepest is the greatest depth reached, in the common table being bound if there is one.
	depth, deepest int
	// names holds the result names of the column references and scalar subqueries bound so far.
	names map[syntax.Expr]string
	// signatures numbers the ways in which calls have named their arguments.
	signatures map[string]int
	collations collations
	// usage is set while a view is inspected.
	usage *catalog.Usage
}

// slotInfo tells where a slot comes from.
type slotInfo struct {
	// block is the query block in whose expressions the slot is local.
	block *block
	role  role
}

type role uint8

const (
	inputRole     role = iota // a column of a FROM item
	groupKeyRole              // a value of GROUP BY
	aggregateRole             // the result of an aggregate
	windowRole                // the result of a window function
	setRole                   // the result of a set-returning function
)

// Bind binds a query.
func Bind(ctx context.Context, q *syntax.Select, opts Options) (*plan.Query, error) {
	return run(ctx, opts, func(b *binder) result { return b.bindQuery(q, nil, false) })
}

// BindRow binds a query of one row, whose expressions are assigned to the given types.
func BindRow(ctx context.Context, exprs []syntax.Expr, types []*value.Type, opts Options) (*plan.Query, error) {
	return run(ctx, opts, func(b *binder) result {
		s := newScope(nil)
		project := &plan.Project{Input: plan.OneRow()}
		r := result{node: project}
		for i, written := range exprs {
			e := b.expr(written, s.in(inExecute))
			if !function.CanCast(e.Type, types[i], function.Assignment) {
				failAt(e.Pos, sqlerr.DatatypeMismatch, "parameter $%d of type %s cannot be coerced to the expected type %s", i+1, e.Type, types[i])
			}
			e = b.define(project, s.block, b.convert(e, types[i], function.Assignment), anonymous)
			r.columns = append(r.columns, column{name: anonymous, expr: e})
		}
		return r
	})
}

func run(ctx context.Context, opts Options, bind func(*binder) result) (q *plan.Query, err error) {
	defer sqlerr.Catch(&err)
	b := &binder{ctx: ctx, catalog: opts.Catalog, env: opts.Env, steps: opts.Steps, query: &plan.Query{}, names: map[syntax.Expr]string{}, signatures: map[string]int{}}
	defer func() { budget.From(ctx).Give(int64(b.charged) * partSize) }()
	if b.env == nil {
		b.env = &function.Env{Context: ctx}
	}
	b.newSlot(nil, inputRole, "") // plan.NoSlot
	for _, typ := range opts.ParamTypes {
		b.query.Params = append(b.query.Params, cmp.Or(typ, value.Unknown))
	}
	r := bind(b)
	for _, t := range b.tables {
		t.Usage = new(plan.UsageOf(t.Input))
	}
	b.query.Root, b.query.Columns = r.node, make([]source.Column, len(r.columns))
	for i, c := range r.columns {
		b.query.Outputs = append(b.query.Outputs, c.expr)
		b.query.Columns[i] = source.Column{Name: c.name, Type: c.expr.Type, Typmod: c.expr.Typmod}
	}
	for i, typ := range b.query.Params {
		if typ != value.Unknown || opts.OpenParams {
			continue
		}
		if !opts.TextParams {
			failAt(nowhere, sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
		}
		b.query.Params[i] = value.Text
	}
	return b.query, nil
}

func (b *binder) newSlot(owner *block, role role, name string) plan.Slot {
	b.spend(1)
	b.slots = append(b.slots, slotInfo{owner, role})
	return b.query.NewSlot(name)
}

// newColumn makes a slot and returns the reference to it.
func (b *binder) newColumn(owner *block, role role, name string, typ *value.Type, typmod value.Typmod) *plan.Expr {
	e := plan.NewColumn(b.newSlot(owner, role, name), typ)
	e.Typmod = typmod
	return e
}

// define returns a column of the block with the value of e, adding it to project
// unless e is one already.
func (b *binder) define(project *plan.Project, owner *block, e *plan.Expr, name string) *plan.Expr {
	if e.Op == plan.Column && b.slots[e.Slot].block == owner {
		return e
	}
	c := b.inherit(b.newColumn(owner, inputRole, name, e.Type, e.Typmod), e)
	c.Pos = e.Pos
	project.Defs = append(project.Defs, plan.Def{Slot: c.Slot, Expr: e})
	return c
}

func (b *binder) spend(work int) {
	if b.work += work; b.work > maxWork {
		failAt(nowhere, sqlerr.StatementTooComplex, "statement has more than %d parts once its views and repeated operands are written out", maxWork)
	}
	const checkEvery = 1 << 10
	if b.work >= b.charged+checkEvery {
		check(b.ctx.Err(), nowhere)
		check(budget.From(b.ctx).Take(int64(b.work-b.charged)*partSize), nowhere)
		b.charged = b.work
	}
}

// descend guards one level of recursion, which ascend ends.
func (b *binder) descend() {
	b.spend(1)
	b.depth++
	b.reach(b.depth)
}

func (b *binder) reach(depth int) {
	if b.deepest = max(b.deepest, depth); depth > maxDepth {
		failAt(nowhere, sqlerr.StatementTooComplex, "statement, with its views and WITH queries, is nested more than %d levels deep", maxDepth)
	}
}

func (b *binder) ascend() { b.depth-- }

// nowhere is the position of an error that has none.
const nowhere = -1

func fail(err error) { sqlerr.Throw(err) }

func failAt(pos int, code sqlerr.Code, format string, args ...any) {
	fail(sqlerr.New(code, format, args...).At(pos))
}

// check raises err, at pos unless it has a position.
func check(err error, pos int) {
	if err != nil {
		fail(sqlerr.At(err, pos))
	}
}

// startOf returns where an expression begins, which is where PostgreSQL points
// an error about all of it.
func startOf(e syntax.Expr) int {
	var first syntax.Expr
	switch e := e.(type) {
	case *syntax.OpExpr:
		first = e.Left
	case *syntax.BoolExpr:
		first = e.Args[0]
	case *syntax.IsExpr:
		first = e.Arg
	case *syntax.DistinctExpr:
		first = e.Left
	case *syntax.BetweenExpr:
		first = e.Arg
	case *syntax.InExpr:
		first = e.Arg
	case *syntax.QuantifiedExpr:
		first = e.Left
	case *syntax.SubqueryExpr:
		first = e.Left
	case *syntax.CastExpr:
		first = e.Arg
	case *syntax.CollateExpr:
		first = e.Arg
	}
	if first == nil {
		return e.Pos()
	}
	return min(e.Pos(), startOf(first))
}

func mapSlice[A, B any](list []A, f func(A) B) []B {
	mapped := make([]B, len(list))
	for i, item := range list {
		mapped[i] = f(item)
	}
	return mapped
}
