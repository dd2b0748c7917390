package binder

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxFolded is the size in bytes by which folding a call may grow a plan.
const maxFolded = 1 << 12

// builtin returns an immutable, non-strict call for a construct of the grammar.
// Calls with one name must do the same on arguments of the same types.
func builtin(name string, result *value.Type, eval function.EvalFunc) *function.Call {
	return &function.Call{Func: function.Func{Name: name, Result: result, Eval: eval}}
}

// apply calls a scalar function on converted arguments, and folds it to a
// constant if it can. An error is left for the run, which may never get there.
func (b *binder) apply(call *function.Call, args ...*plan.Expr) *plan.Expr {
	call, args = b.collated(call, args)
	e := plan.NewCall(call, args...)
	if call.Volatility != function.Immutable || slices.ContainsFunc(args, func(arg *plan.Expr) bool { return arg.Op != plan.Const }) {
		return e
	}
	values, size := make([]value.Value, len(args)), maxFolded
	for i, arg := range args {
		if call.Strict && arg.Value.IsNull() {
			return plan.NewConst(value.Null, call.Result)
		}
		values[i] = arg.Value
		size += arg.Value.Size()
	}
	if v, err := call.Eval(b.env, values); err == nil && v.Size() <= size {
		return plan.NewConst(v, call.Result)
	}
	return e
}

func (b *binder) resolveBuiltin(name string, args ...*value.Type) *function.Call {
	call, err := function.Resolve(function.Site{Schema: "pg_catalog", Name: name, Args: args})
	check(err, nowhere)
	return call
}

// arguments binds those of a call, with the ones in WITHIN GROUP last.
func (b *binder) arguments(call *syntax.FuncCall, s *scope) []*plan.Expr {
	args := make([]*plan.Expr, len(call.Args))
	names := map[string]bool{}
	for i, arg := range call.Args {
		args[i] = b.expr(arg.Value, s)
		switch name := arg.Name.Name; {
		case names[name]:
			failAt(arg.Name.Pos(), sqlerr.SyntaxError, `argument name "%s" used more than once`, name)
		case name != "":
			names[name] = true
		case len(names) > 0:
			failAt(args[i].Pos, sqlerr.SyntaxError, "positional argument cannot follow named argument")
		}
	}
	if call.WithinGroup {
		for _, key := range call.OrderBy {
			args = append(args, b.expr(key.Expr, s))
		}
	}
	return mapSlice(args, b.refreshed)
}

func describeCall(call *syntax.FuncCall, args []*plan.Expr) *source.Call {
	site := &source.Call{Name: call.Name, Args: make([]source.Argument, len(call.Args))}
	for i, written := range call.Args {
		arg := args[i]
		site.Args[i] = source.Argument{Name: written.Name, Type: arg.Type, Expr: written.Value, Constant: arg.Op == plan.Const, Value: arg.Value}
		if bare := arg.Bare(); bare.Op == plan.Param {
			site.Args[i].Param = bare.Number
		}
	}
	return site
}

func (b *binder) resolveCall(call *syntax.FuncCall, args []*plan.Expr) *function.Call {
	resolved, err := b.catalog.Function(describeCall(call, args))
	check(err, call.Pos())
	if resolved != nil {
		return resolved
	}
	if isHypothetical(call) {
		return b.resolveBuiltin(call.Name.Name)
	}
	site := function.Site{Schema: call.Name.Schema, Name: call.Name.Name, Args: b.typesOf(args), Variadic: call.Variadic}
	if n := len(call.Args); n > 0 && call.Args[n-1].Name.Name != "" {
		site.ArgNames = mapSlice(call.Args, func(arg syntax.Argument) string { return arg.Name.Name })
	}
	resolved, err = function.Resolve(site)
	check(err, call.Pos())
	if resolved.Kind != function.Window && resolved.Eval == nil && resolved.Open == nil && resolved.NewAccumulator == nil {
		failAt(call.Pos(), sqlerr.FeatureNotSupported, "%s() is not supported in this place", call.Name)
	}
	return resolved
}

func (b *binder) convertArguments(call *function.Call, args []*plan.Expr) []*plan.Expr {
	converted := make([]*plan.Expr, len(args))
	for i, arg := range args {
		converted[i] = b.convert(arg, call.Args[i], function.Implicit)
	}
	return converted
}

// applyCall binds a resolved call according to its kind.
func (b *binder) applyCall(written *syntax.FuncCall, call *function.Call, args []*plan.Expr, s *scope) *plan.Expr {
	if isHypothetical(written) {
		return b.hypothetical(written, args, s)
	}
	if call.Kind == function.Scalar || call.Kind == function.SetReturning {
		checkPlainCall(written)
	} else {
		checkAggregateCall(written, call)
	}
	if args = b.convertArguments(call, args); call.Kind != function.Scalar {
		call, args = b.collated(call, args)
	}
	switch {
	case call.Kind == function.Scalar:
		return b.signed(b.apply(call, args...), written)
	case call.Kind == function.SetReturning:
		return b.setReturning(b.signed(plan.NewCall(call, args...), written), written, s)
	case written.Over != nil:
		return b.windowCall(written, call, args, s)
	}
	return b.aggregateCall(written, call, args, s)
}

// signed numbers a new call by the names of its arguments, so that f(a => x) does
// not equal f(b => x), or f(VARIADIC x).
func (b *binder) signed(e *plan.Expr, written *syntax.FuncCall) *plan.Expr {
	names := mapSlice(written.Args, func(arg syntax.Argument) string { return arg.Name.Name })
	if e.Op == plan.Call && (written.Variadic || cmp.Or(names...) != "") {
		signature := fmt.Sprintf("%q %t", names, written.Variadic)
		if b.signatures[signature] == 0 {
			b.signatures[signature] = len(b.signatures) + 1
		}
		e.Number = b.signatures[signature]
	}
	return e
}

// checkPlainCall refuses the clauses that only aggregates take.
func checkPlainCall(call *syntax.FuncCall) {
	clause := ""
	switch {
	case call.Star:
		clause = call.Name.String() + "(*)"
	case call.Distinct:
		clause = "DISTINCT"
	case call.WithinGroup:
		clause = "WITHIN GROUP"
	case call.OrderBy != nil:
		clause = "ORDER BY"
	case call.Filter != nil:
		clause = "FILTER"
	case call.Over != nil:
		failAt(call.Pos(), sqlerr.WrongObjectType, "OVER specified, but %s is not a window function nor an aggregate function", call.Name)
	default:
		return
	}
	failAt(call.Pos(), sqlerr.WrongObjectType, "%s specified, but %s is not an aggregate function", clause, call.Name)
}

// setCall is a set-returning call in a select list, whose result is put in a slot.
type setCall struct {
	call   *plan.SetCall
	placed bool
}

func (b *binder) setReturning(e *plan.Expr, written *syntax.FuncCall, s *scope) *plan.Expr {
	switch {
	case s.clause == inFromFunction:
		failAt(written.Pos(), sqlerr.FeatureNotSupported, "set-returning functions must appear at top level of FROM")
	case !s.clause.sets:
		failAt(written.Pos(), sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", s.clause.name)
	}
	for _, set := range s.block.sets {
		if plan.Equal(set.call.Expr, e) && !plan.Volatile(e) {
			return plan.NewColumn(set.call.Slots[0], e.Type)
		}
	}
	c := b.newColumn(s.block, setRole, written.Name.Name, e.Type, value.NoTypmod)
	s.block.sets = append(s.block.sets, &setCall{call: &plan.SetCall{Expr: e, Slots: []plan.Slot{c.Slot}}})
	return c
}

// findSet returns a set-returning call of the block among the expressions, or nil.
func (b *binder) findSet(s *scope, exprs []*plan.Expr) *plan.Expr {
	if len(s.block.sets) > 0 {
		for _, e := range exprs {
			if found := b.findRole(e, s.block, setRole); found != nil {
				return found
			}
		}
	}
	return nil
}

func (b *binder) refuseSets(construct string, s *scope, exprs []*plan.Expr) {
	if set := b.findSet(s, exprs); set != nil {
		failAt(set.Pos, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", construct)
	}
}

// expandSets adds to input the set-returning calls that the expressions need and
// that have no place yet. Calls at one depth of nesting run side by side.
func (sel *selection) expandSets(input plan.Node, exprs []*plan.Expr) plan.Node {
	sets := sel.scope.block.sets
	if len(sets) == 0 {
		return input
	}
	// A call comes after those in its arguments.
	needed := plan.FreeInExprs(exprs...)
	for _, set := range slices.Backward(sets) {
		if needed[set.call.Slots[0]] {
			maps.Copy(needed, plan.FreeInExprs(set.call.Expr))
		}
	}
	var levels []*plan.Expand
	depths := map[plan.Slot]int{}
	for _, set := range sets {
		if set.placed || !needed[set.call.Slots[0]] {
			continue
		}
		depth := 0
		for slot := range plan.FreeInExprs(set.call.Expr) {
			depth = max(depth, depths[slot])
		}
		if depth == len(levels) {
			levels = append(levels, &plan.Expand{Input: input})
			input = levels[depth]
		}
		levels[depth].Calls = append(levels[depth].Calls, set.call)
		set.placed, depths[set.call.Slots[0]] = true, depth+1
	}
	return input
}
