package binder

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// window is a window definition, which is bound when it is first used.
type window struct {
	spec *syntax.WindowSpec
	// visible are the named windows that it may build on.
	visible   []*window
	bound     bool
	partition []*plan.Expr
	order     []plan.SortKey
	// frame has only its frame set.
	frame plan.WindowCall
}

func (b *binder) declareWindows(specs []*syntax.WindowSpec, s *scope) {
	for _, spec := range specs {
		b.spend(len(s.block.named))
		if slices.ContainsFunc(s.block.named, func(w *window) bool { return w.spec.Name == spec.Name }) {
			failAt(spec.Pos(), sqlerr.WindowingError, `window "%s" is already defined`, spec.Name)
		}
		s.block.named = append(s.block.named, &window{spec: spec, visible: s.block.named})
	}
}

func (b *binder) baseWindow(spec *syntax.WindowSpec, visible []*window, s *scope) *window {
	i := slices.IndexFunc(visible, func(w *window) bool { return w.spec.Name == spec.Base })
	if i < 0 {
		failAt(spec.Pos(), sqlerr.UndefinedObject, `window "%s" does not exist`, spec.Base)
	}
	return b.defineWindow(visible[i], s)
}

func (b *binder) defineWindow(w *window, s *scope) *window {
	if w.bound {
		return w
	}
	w.bound = true
	spec, s := w.spec, s.in(inWindow)
	for _, key := range spec.OrderBy {
		e := b.resolved(b.expr(key.Expr, s))
		requireOrder(e)
		w.order = append(w.order, plan.SortKey{Expr: b.ordered(e), Desc: key.Desc, NullsFirst: key.NullsFirst})
	}
	w.partition = mapSlice(b.exprs(spec.PartitionBy, s), b.resolved)
	requireEquality(w.partition...)
	if spec.Base != "" {
		base := b.baseWindow(spec, w.visible, s)
		switch {
		case spec.PartitionBy != nil:
			failAt(spec.Pos(), sqlerr.WindowingError, `cannot override PARTITION BY clause of window "%s"`, spec.Base)
		case spec.OrderBy != nil && base.order != nil:
			failAt(spec.Pos(), sqlerr.WindowingError, `cannot override ORDER BY clause of window "%s"`, spec.Base)
		case base.spec.Frame != nil:
			failAt(spec.Pos(), sqlerr.WindowingError, `cannot copy window "%s" because it has a frame clause`, spec.Base)
		}
		w.partition, w.order = base.partition, append(w.order, base.order...)
	}
	w.frame.End.Kind = syntax.CurrentRow
	if frame := spec.Frame; frame != nil {
		if frame.Mode == syntax.GroupsFrame && w.order == nil {
			failAt(spec.Pos(), sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause")
		}
		w.frame = plan.WindowCall{Mode: frame.Mode, Exclude: frame.Exclude, Start: b.frameBound(w, frame.Start, s), End: b.frameBound(w, frame.End, s)}
	}
	return w
}

func (b *binder) frameBound(w *window, written syntax.Bound, s *scope) plan.FrameBound {
	bound := plan.FrameBound{Kind: written.Kind}
	switch mode := w.spec.Frame.Mode; {
	case written.Offset == nil:
	case mode == syntax.RowsFrame:
		bound.Offset = b.rowCount(written.Offset, "ROWS", s)
	case mode == syntax.GroupsFrame:
		bound.Offset = b.rowCount(written.Offset, "GROUPS", s)
	case len(w.order) != 1:
		failAt(w.spec.Pos(), sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column")
	default:
		key, offset := w.order[0], b.expr(written.Offset, s.in(clause{name: "window RANGE"}))
		keyType, offsetType := rangeTypes(key.Expr.Type)
		const unsupported = "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s"
		if keyType == nil {
			failAt(offset.Pos, sqlerr.FeatureNotSupported, unsupported, key.Expr.Type)
		}
		if !function.CanCast(offset.Type, offsetType, function.Implicit) {
			failAt(offset.Pos, sqlerr.FeatureNotSupported, unsupported+" and offset type %s", key.Expr.Type, offset.Type)
		}
		b.requireNoVariables(offset, "RANGE", s)
		op := "+"
		if (written.Kind == syntax.OffsetPreceding) != key.Desc {
			op = "-"
		}
		bound.Offset, bound.Key = b.convert(offset, offsetType, function.Implicit), b.convert(key.Expr, keyType, function.Explicit)
		bound.Edge = b.operator(op, bound.Key, bound.Offset, offset.Pos)
	}
	return bound
}

// rangeTypes returns the types in which a sort key and an offset are added, or nil.
func rangeTypes(key *value.Type) (keyType, offsetType *value.Type) {
	switch key {
	case value.Int2, value.Int4, value.Int8:
		return value.Int8, value.Int8
	case value.Float4, value.Float8:
		return value.Float8, value.Float8
	case value.Numeric, value.Interval:
		return key, key
	case value.Time: // which would wrap around at midnight
		return value.Interval, value.Interval
	case value.Date, value.Timestamp:
		return value.Timestamp, value.Interval
	case value.TimestampTZ:
		return key, value.Interval
	}
	return nil, nil
}

func (b *binder) windowCall(written *syntax.FuncCall, resolved *function.Call, args []*plan.Expr, s *scope) *plan.Expr {
	filter := b.filter(written, s)
	b.checkWindowCall(written, resolved, args, s)
	var w *window
	if written.Over.Reference {
		w = b.baseWindow(written.Over, s.block.named, s)
	} else {
		w = b.defineWindow(&window{spec: written.Over, visible: s.block.named}, s)
	}
	call := w.frame
	call.Call, call.Args, call.Filter = resolved, args, filter

	i := slices.IndexFunc(s.block.windows, func(node *plan.Window) bool {
		return slices.EqualFunc(node.Partition, w.partition, plan.Equal) && sameOrder(node.Order, w.order)
	})
	if i < 0 {
		i = len(s.block.windows)
		s.block.windows = append(s.block.windows, &plan.Window{Partition: slices.Clone(w.partition), Order: slices.Clone(w.order)})
	}
	node := s.block.windows[i]
	b.spend(len(s.block.windows) + len(node.Calls))
	for _, other := range node.Calls {
		if sameWindowCall(&call, other) {
			return plan.NewColumn(other.Slot, resolved.Result)
		}
	}
	e := b.newColumn(s.block, windowRole, resolved.Name, resolved.Result, value.NoTypmod)
	call.Slot = e.Slot
	node.Calls = append(node.Calls, &call)
	return e
}

func (b *binder) checkWindowCall(written *syntax.FuncCall, call *function.Call, args []*plan.Expr, s *scope) {
	switch pos := written.Pos(); {
	case written.Distinct:
		failAt(pos, sqlerr.FeatureNotSupported, "DISTINCT is not implemented for window functions")
	case written.OrderBy != nil:
		failAt(pos, sqlerr.FeatureNotSupported, "aggregate ORDER BY is not implemented for window functions")
	case written.Filter != nil && call.Kind == function.Window:
		failAt(pos, sqlerr.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions")
	case !s.clause.windows:
		failAt(pos, sqlerr.WindowingError, "window functions are not allowed in %s", s.clause.name)
	}
	if set := b.findSet(s, args); set != nil {
		failAt(set.Pos, sqlerr.FeatureNotSupported, "window function calls cannot contain set-returning function calls")
	}
	for _, arg := range args {
		if inner := b.findRole(arg, s.block, windowRole); inner != nil {
			failAt(inner.Pos, sqlerr.WindowingError, "window function calls cannot be nested")
		}
	}
}

func sameWindowCall(a, b *plan.WindowCall) bool {
	sameBound := func(x, y plan.FrameBound) bool { return x.Kind == y.Kind && plan.Equal(x.Offset, y.Offset) }
	return plan.SameCall(a.Call, b.Call) && slices.EqualFunc(a.Args, b.Args, plan.Equal) && plan.Equal(a.Filter, b.Filter) &&
		a.Mode == b.Mode && a.Exclude == b.Exclude && sameBound(a.Start, b.Start) && sameBound(a.End, b.End)
}

// windowKeys returns what the windows partition and sort by.
func (sel *selection) windowKeys() []*plan.Expr {
	var keys []*plan.Expr
	for _, w := range sel.scope.block.windows {
		keys = append(keys, w.Partition...)
		keys = append(keys, mapSlice(w.Order, func(k plan.SortKey) *plan.Expr { return k.Expr })...)
	}
	return keys
}
