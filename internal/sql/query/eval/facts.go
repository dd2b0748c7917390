package eval

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// facts is what decides how an expression is computed.
type facts struct {
	// column is the one column of the input that it reads, or noColumn, or severalColumns.
	column int
	// operand tells that it reads that of a With above it.
	operand  bool
	volatile bool
	// subquery tells that it has one, and correlated that this is run for each row.
	subquery, correlated bool
	// slow tells that a row costs more than looking its result up.
	slow bool
	// sessionBound tells that it needs the session's own Env for each row.
	sessionBound bool
	steps        float64
}

const (
	noColumn       = -1
	severalColumns = -2
	// slowSteps is about what a call through the adapter costs.
	slowSteps = 20
)

// invariant reports whether the expression is the same for all rows of a pass.
func (f facts) invariant() bool { return f.column == noColumn && !f.volatile && !f.operand }

func (f *facts) read(column int) {
	if f.column == noColumn {
		f.column = column
	} else if column != noColumn && column != f.column {
		f.column = severalColumns
	}
}

func (f *facts) include(part facts) {
	f.read(part.column)
	f.operand, f.volatile, f.subquery = f.operand || part.operand, f.volatile || part.volatile, f.subquery || part.subquery
	if !part.invariant() {
		f.correlated, f.slow, f.sessionBound = f.correlated || part.correlated, f.slow || part.slow, f.sessionBound || part.sessionBound
		f.steps += part.steps
	}
}

// input is the columns that some expressions are computed from.
type input struct {
	layout []plan.Slot
	known  map[*plan.Expr]facts
}

func (in *input) columnOf(slot plan.Slot) int { return slices.Index(in.layout, slot) }

// slotsOf splits the slots that an expression reads into the input's and outer ones.
func (in *input) slotsOf(e *plan.Expr) (own []plan.Slot, outer plan.SlotSet) {
	outer = plan.FreeInExprs(e)
	for _, slot := range in.layout {
		if outer[slot] {
			own = append(own, slot)
			delete(outer, slot)
		}
	}
	return own, outer
}

func (in *input) facts(e *plan.Expr) facts {
	switch e = e.Bare(); e.Op {
	case plan.Const, plan.Param:
		return facts{column: noColumn}
	case plan.Column:
		return facts{column: in.columnOf(e.Slot)}
	case plan.Operand:
		return facts{column: noColumn, operand: true}
	}
	return cached(&in.known, e, func() facts {
		if e.Query != nil {
			return in.subqueryFacts(e)
		}
		f := facts{column: noColumn, steps: 1}
		for _, arg := range e.Args {
			f.include(in.facts(arg))
		}
		switch {
		case e.Op == plan.With:
			f.operand = in.facts(e.Args[0]).operand
		case e.Op == plan.Attempt, e.Op == plan.Failure:
			f.column = severalColumns
		case e.Call != nil:
			f.volatile = f.volatile || e.Call.Volatility == function.Volatile
			f.sessionBound = f.sessionBound || needsSession(e.Call)
			if isSlow(e) {
				f.slow, f.steps = true, f.steps+slowSteps
			}
		}
		return f
	})
}

func (in *input) subqueryFacts(e *plan.Expr) facts {
	f := facts{column: noColumn, subquery: true, steps: 2}
	usage := plan.UsageOf(nil, e)
	if pairs := in.hashablePairs(e); pairs != nil {
		for _, pair := range pairs {
			f.include(in.facts(pair.Args[0]))
		}
		return f
	}
	for slot := range usage.Free {
		f.read(in.columnOf(slot))
	}
	// As in PostgreSQL, one that reads no outer row is run once, whatever it calls.
	f.volatile = usage.Volatile && len(usage.Free) > 0
	f.correlated = f.column != noColumn
	return f
}

// needsSession reports whether a function may read more of the session than its formats and clock.
func needsSession(call *function.Call) bool {
	formatted := func(t *value.Type) bool {
		return t.Category == value.CategoryDateTime || t == value.Interval || t == value.Float8 || t == value.Float4
	}
	return call.Volatility != function.Immutable && !formatted(call.Result) && !slices.ContainsFunc(call.Args, formatted) ||
		slices.ContainsFunc(call.Args, (*value.Type).IsObjectName)
}

func isSlow(e *plan.Expr) bool {
	if e.Call.Comparison {
		return e.Args[0].Type.Category == value.CategoryString
	}
	return e.Op != plan.Call || kernelOf(e) == nil && !isByDay(e)
}
