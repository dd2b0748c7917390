package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func (b *binder) cast(cast *syntax.CastExpr, s *scope) *plan.Expr {
	typ, typmod := b.resolveType(cast.Type)
	var e *plan.Expr
	if array, ok := cast.Arg.(*syntax.ArrayExpr); ok && typ.IsArray() {
		e = b.arrayExpr(array, typ.Elem, s)
	} else {
		e = b.expr(cast.Arg, s)
	}
	if typ == value.Bit && typmod != value.NoTypmod && (e.Type == value.Int4 || e.Type == value.Int8) {
		return withTypmod(b.apply(function.CastToBits(e.Type, int(typmod)), e), typmod)
	}
	if e.Op == plan.Const && e.Type == value.Unknown && typ == value.Interval && typmod != value.NoTypmod && !e.Value.IsNull() {
		// The fields decide how the text is read: INTERVAL '1' DAY.
		v, err := b.asWritten(func(env *function.Env, args []value.Value) (value.Value, error) {
			return value.ParseConstrained(args[0].Text(), typ, typmod, &env.Format)
		})(b.env, []value.Value{e.Value})
		check(err, e.Pos)
		return withTypmod(plan.NewConst(v, typ), typmod)
	}
	if !function.CanCast(b.refreshed(e).Type, typ, function.Explicit) {
		failAt(cast.Pos(), sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Type, typ)
	}
	e = b.convert(e, typ, function.Explicit)
	if typmod != value.NoTypmod && typmod != e.Typmod {
		e = b.apply(builtin(typ.Format(typmod), typ, func(_ *function.Env, args []value.Value) (value.Value, error) {
			return value.Constrain(args[0], typ, typmod, true)
		}), e)
	}
	return withTypmod(e, typmod)
}

func withTypmod(e *plan.Expr, typmod value.Typmod) *plan.Expr {
	if e.Typmod != typmod {
		e = new(*e)
		e.Typmod = typmod
	}
	return e
}

// refreshed gives a parameter the type that has been inferred since it was bound.
func (b *binder) refreshed(e *plan.Expr) *plan.Expr {
	if e.Op == plan.Param && e.Type == value.Unknown {
		e = new(*e)
		e.Type = b.query.Params[e.Number-1]
	}
	return e
}

// convert casts e to a type. A parameter of unknown type takes that type.
func (b *binder) convert(e *plan.Expr, to *value.Type, context function.Context) *plan.Expr {
	if context == function.Explicit && to.IsRowType() && e.Type.IsRecord() && e.Type.SQLName != to.SQLName {
		return b.castRow(e, to)
	}
	if e.Type.OID == to.OID || to == value.Any {
		return e
	}
	if e.Op == plan.Param && e.Type == value.Unknown {
		known := &b.query.Params[e.Number-1]
		if *known == value.Unknown {
			*known = to
		} else if !function.CanCast(*known, to, function.Assignment) {
			fail(sqlerr.New(sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", e.Number).
				WithDetail("%s versus %s", *known, to).At(e.Pos))
		}
		return b.convert(b.refreshed(e), to, max(context, function.Assignment))
	}
	call, err := function.Cast(e.Type, to, context)
	check(err, e.Pos)
	if e.Op == plan.Const && e.Value.IsNull() {
		return positioned(plan.NewConst(value.Null, to), e.Pos)
	}
	if e.Op == plan.Const && e.Type == value.Unknown {
		if call.Volatility != function.Immutable {
			call = new(*call)
			call.Eval = b.asWritten(call.Eval)
		}
		// Bad input is refused now, even if the value depends on the session and must be read again.
		v, err := call.Eval(b.env, []value.Value{e.Value})
		check(err, e.Pos)
		if call.Volatility == function.Immutable {
			return positioned(plan.NewConst(v, to), e.Pos)
		}
	}
	return positioned(b.apply(call, e), e.Pos)
}

// asWritten makes read take a constant as its author meant it: in a view, under the
// settings that the view was created with, whatever those of its reader are.
func (b *binder) asWritten(read function.EvalFunc) function.EvalFunc {
	if len(b.views) == 0 {
		return read
	}
	dates := b.views[len(b.views)-1].View.Dates
	return func(env *function.Env, args []value.Value) (value.Value, error) {
		own := env.Settings
		defer func() { env.Zone, env.DateStyle, env.IntervalStyle = own.Zone, own.DateStyle, own.IntervalStyle }()
		env.Zone, env.DateStyle, env.IntervalStyle = dates.Zone, dates.DateStyle, dates.IntervalStyle
		return read(env, args)
	}
}

// resolved makes text of an expression whose type is still unknown.
func (b *binder) resolved(e *plan.Expr) *plan.Expr {
	if e = b.refreshed(e); e.Type == value.Unknown {
		return b.convert(e, value.Text, function.Implicit)
	}
	return e
}

// require converts the argument of a construct that takes only one type.
func (b *binder) require(e *plan.Expr, typ *value.Type, construct string) *plan.Expr {
	if !function.CanCast(e.Type, typ, function.Assignment) {
		failAt(e.Pos, sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", construct, typ, e.Type)
	}
	return b.convert(e, typ, function.Assignment)
}

func (b *binder) typesOf(exprs []*plan.Expr) []*value.Type {
	return mapSlice(exprs, func(e *plan.Expr) *value.Type { return b.refreshed(e).Type })
}

func (b *binder) commonType(construct string, exprs []*plan.Expr) *value.Type {
	types := b.typesOf(exprs)
	typ, err := function.CommonType(construct, types)
	if err != nil {
		first := types[slices.IndexFunc(types, func(t *value.Type) bool { return t != value.Unknown })]
		odd := slices.IndexFunc(types, func(t *value.Type) bool { return t != value.Unknown && t.Category != first.Category })
		if odd < 0 {
			odd = len(exprs) - 1
		}
		check(err, exprs[odd].Pos)
	}
	return typ
}

// unify converts expressions to their common type.
func (b *binder) unify(construct string, exprs []*plan.Expr) []*plan.Expr {
	typ := b.commonType(construct, exprs)
	// Records share one OID. Their fields are known only if they all have the same.
	mixed := slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Type.OID == typ.OID && !sameFields(e.Type, typ) })
	return mapSlice(exprs, func(e *plan.Expr) *plan.Expr {
		if e = b.convert(e, typ, function.Implicit); mixed {
			e = new(*e)
			e.Type = value.ByOID(typ.OID)
		}
		return e
	})
}

func sameFields(a, b *value.Type) bool {
	if a.IsArray() && b.IsArray() {
		a, b = a.Elem, b.Elem
	}
	return a == b || slices.EqualFunc(a.Fields, b.Fields, func(x, y value.Field) bool {
		return x.Type.OID == y.Type.OID && sameFields(x.Type, y.Type)
	})
}

func commonTypmod(exprs []*plan.Expr) value.Typmod {
	if slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Typmod != exprs[0].Typmod }) {
		return value.NoTypmod
	}
	return exprs[0].Typmod
}
