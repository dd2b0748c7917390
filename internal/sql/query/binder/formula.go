package binder

import (
	"context"
	"errors"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Output is a formula with what is asked of it.
type Output struct {
	source.Formula
	// Place names it in messages, as in "check constraints".
	Place string
	// Column, if it has a type, is what the value is assigned to.
	Column    source.Column
	Immutable bool
}

// BindFormulas binds a query that computes the outputs for each supplied row of a table.
func BindFormulas(ctx context.Context, table string, columns []source.Column, outputs []Output, opts Options) (*plan.Query, error) {
	opts.Catalog = noCatalog{}
	return run(ctx, opts, func(b *binder) result {
		s := newScope(nil)
		f := b.addItem(b.scan(&plan.Scan{Name: table, Table: source.Supplied(columns)}), &item{name: table}, syntax.Alias{}, s)
		project := &plan.Project{Input: f.node}
		r := result{node: project}
		for _, o := range outputs {
			if found := syntax.Find[*syntax.SubqueryExpr](o.Expr); found != nil {
				failAt(nowhere, sqlerr.FeatureNotSupported, "cannot use subquery in %s", o.Place)
			}
			if found := syntax.Find[*syntax.Param](o.Expr); found != nil {
				failAt(nowhere, sqlerr.UndefinedParameter, "there is no parameter $%d", found[0].Number)
			}
			e := b.formula(o.Formula, o.Column, s.seeing(f.names).in(clause{name: o.Place}))
			if o.Immutable && !isImmutable(e) {
				failAt(nowhere, sqlerr.InvalidObjectDefinition, "functions in %s must be marked IMMUTABLE", o.Place)
			}
			r.columns = append(r.columns, column{name: anonymous, expr: b.define(project, s.block, e, anonymous)})
		}
		return r
	})
}

// isImmutable counts a constant as such, since a formula reads it under fixed settings.
func isImmutable(e *plan.Expr) bool {
	if e.Op == plan.Call && len(e.Args) == 1 && e.Args[0].Type == value.Unknown {
		return true
	}
	for _, arg := range e.Args {
		if !isImmutable(arg) {
			return false
		}
	}
	return e.Op != plan.Call || e.Call.Volatility == function.Immutable
}

// formula binds an expression from a definition, and assigns it to a column if that has a type.
func (b *binder) formula(f source.Formula, to source.Column, s *scope) (e *plan.Expr) {
	if f.Expr == nil {
		return withTypmod(plan.NewConst(value.Null, to.Type), to.Typmod)
	}
	b.views = append(b.views, source.Relation{View: &source.View{Dates: f.Dates}})
	var err error
	func() {
		defer sqlerr.Catch(&err)
		if e = b.expr(f.Expr, s); to.Type == nil {
			e = b.resolved(e)
		} else if to.Name == "" {
			e = b.require(e, to.Type, s.clause.name)
		} else {
			e = b.assign(e, to)
		}
	}()
	if positioned, ok := errors.AsType[*sqlerr.Error](err); ok {
		err = positioned.At(nowhere) // the position is in the definition's text, not the statement's
	}
	check(err, nowhere)
	b.views = b.views[:len(b.views)-1]
	return e
}

// assign converts a value for a column, and fits it to the column's length or precision.
func (b *binder) assign(e *plan.Expr, to source.Column) *plan.Expr {
	if from := b.refreshed(e).Type; !function.CanCast(from, to.Type, function.Assignment) {
		fail(sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" is of type %s but expression is of type %s`, to.Name, to.Type, from).
			WithHint("You will need to rewrite or cast the expression.").At(e.Pos))
	}
	fits := e.Type == to.Type && e.Typmod == to.Typmod
	if e = b.convert(e, to.Type, function.Assignment); !fits && to.Typmod != value.NoTypmod {
		e = b.apply(builtin("assign "+to.Type.Format(to.Typmod), to.Type, func(_ *function.Env, args []value.Value) (value.Value, error) {
			return value.Constrain(args[0], to.Type, to.Typmod, false)
		}), e)
	}
	return withTypmod(e, to.Typmod)
}

// noCatalog leaves a formula only the built-in functions.
type noCatalog struct{}

func (noCatalog) Relation(syntax.Name) (source.Relation, error)    { return source.Relation{}, nil }
func (noCatalog) TableFunction(*source.Call) (source.Table, error) { return nil, nil }
func (noCatalog) Function(*source.Call) (*function.Call, error)    { return nil, nil }
