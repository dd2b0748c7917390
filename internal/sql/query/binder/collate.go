package binder

import (
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/collation"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// collations tells where those other than the default stand. A text has that of its COLLATE
// clause, or else of the texts that it is computed from. The plan knows nothing of them:
// whatever orders by language does so by a key.
type collations struct {
	// written is by the call that marks a COLLATE clause.
	written map[*function.Call]*collation.Collation
	ofSlots map[plan.Slot]*collation.Collation
}

func (b *binder) collate(e *syntax.CollateExpr, s *scope) *plan.Expr {
	arg := b.expr(e.Arg, s)
	if arg.Type != value.Unknown && !arg.Type.Collatable() {
		failAt(e.Pos(), sqlerr.DatatypeMismatch, "collations are not supported by type %s", arg.Type)
	}
	c := collation.ByName(e.Collation.Name)
	if c == nil {
		failAt(e.Pos(), sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, e.Collation)
	}
	if c.Name == "default" && b.collationOf(arg) == nil {
		return arg
	}
	if arg = b.resolved(arg); c.ByLanguage() && arg.Type.IsArray() {
		failAt(e.Pos(), sqlerr.FeatureNotSupported, "an array cannot be ordered by language")
	}
	mark := builtin("collate "+c.Name, arg.Type, func(_ *function.Env, args []value.Value) (value.Value, error) { return args[0], nil })
	if mark.Relabel = true; b.collations.written == nil {
		b.collations = collations{map[*function.Call]*collation.Collation{}, map[plan.Slot]*collation.Collation{}}
	}
	b.collations.written[mark] = c
	marked := withTypmod(plan.NewCall(mark, arg), arg.Typmod)
	marked.Pos = arg.Pos
	return marked
}

// collationOf returns the one that some expressions have together, or nil.
func (b *binder) collationOf(exprs ...*plan.Expr) *collation.Collation {
	c, _ := b.deriveCollation(exprs)
	return c
}

func (b *binder) deriveCollation(exprs []*plan.Expr) (result *collation.Collation, explicit bool) {
	for i := 0; b.collations.written != nil && i < len(exprs); i++ {
		e := exprs[i]
		b.spend(1)
		c, written := b.collations.written[e.Call]
		switch {
		case written || !e.Type.Collatable():
		case e.Op == plan.Column:
			c = b.collations.ofSlots[e.Slot]
		default:
			c, written = b.deriveCollation(e.Args)
		}
		switch {
		case c == nil:
		case explicit && written && c.Name != result.Name:
			failAt(e.Pos, sqlerr.CollationMismatch, `collation mismatch between explicit collations "%s" and "%s"`, result.Name, c.Name)
		case result == nil || written:
			result, explicit = c, written
		}
	}
	return result, explicit
}

// inherit gives a new column the collation of what it is made of.
func (b *binder) inherit(column *plan.Expr, from ...*plan.Expr) *plan.Expr {
	if c := b.collationOf(from...); c != nil && column.Type.Collatable() {
		b.collations.ofSlots[column.Slot] = c
	}
	return column
}

func keyBy(c *collation.Collation, e *plan.Expr) *plan.Expr {
	call := builtin("collation key "+c.Name, value.Bytea, func(env *function.Env, args []value.Value) (value.Value, error) {
		key, err := env.CollationKey(c, args[0].Text())
		return value.NewText(key), err
	})
	call.Strict = true
	return plan.NewCall(call, e)
}

// ordered returns what to sort by, for the order of e.
func (b *binder) ordered(e *plan.Expr) *plan.Expr {
	if c := b.collationOf(e); c.ByLanguage() && !e.Type.IsArray() {
		return keyBy(c, e)
	}
	return e
}

// collated returns a call that follows the collation of its arguments, and those to make it on.
func (b *binder) collated(call *function.Call, args []*plan.Expr) (*function.Call, []*plan.Expr) {
	switch c := b.collationOf(args...); {
	case c == nil || call.Relabel:
	case !call.Comparison && c.Locale != ctype.Unicode:
		return call.InLocale(c.Locale), args
	case !c.ByLanguage() || args[0].Type.IsArray():
	case call.Comparison && call.Name != "=" && call.Name != "<>":
		keys := []*plan.Expr{keyBy(c, args[0]), keyBy(c, args[1])}
		return b.resolveOperator(call.Name, keys[0], keys[1], nowhere), keys
	case call.Kind == function.Aggregate && (call.Name == "min" || call.Name == "max"), call.Name == "GREATEST", call.Name == "LEAST":
		return call.InOrderOf(c, call.Name == "max" || call.Name == "GREATEST"), args
	}
	return call, args
}
