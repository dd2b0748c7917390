package eval

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// frame is some rows of a batch, and never none.
type frame struct {
	columns []*column.Vector
	// rows is nil for all.
	rows []int32
	n    int
}

// narrow returns those of the frame's rows that are at some places in it.
func (f frame) narrow(places []int32, buffer *[]int32) frame {
	switch {
	case len(places) == f.n:
		return f
	case f.rows == nil:
		return frame{f.columns, places, len(places)}
	}
	*buffer = column.Resize(*buffer, len(places))
	for i, place := range places {
		(*buffer)[i] = f.rows[place]
	}
	return frame{f.columns, *buffer, len(places)}
}

// node computes a value for each row of a frame. They are valid until its next call.
type node func(frame) *column.Vector

// compiler makes the nodes of one worker.
type compiler struct {
	*Context
	*input
	w   *operator.Worker
	env func() *function.Env
	// needs lists what must be ready before workers share the code.
	needs *[]*once
	// conditional counts the constructs around that may skip the expression at hand.
	conditional int
	// memoized tells that the rows are already distinct.
	memoized bool
	common   []commonExpr
	attempts map[*plan.Expr]*attempt
	operand  node
}

// commonExpr is one that is computed for all rows, so that its next occurrence need not be.
type commonExpr struct {
	expr *plan.Expr
	last **column.Vector
}

// maxCommon bounds the search for common expressions.
const maxCommon = 64

func (c *Context) compiler(w *operator.Worker, in *input, needs *[]*once) *compiler {
	return &compiler{Context: c, input: in, w: w, env: c.envOf(w), needs: needs}
}

// Code returns that of some expressions over rows with the given slots. If the rows are
// expected to be many, it runs subqueries ahead so that workers can share them.
func (c *Context) Code(layout []plan.Slot, exprs []*plan.Expr, many bool) operator.Code {
	in, all := &input{layout: layout}, facts{column: noColumn}
	for _, e := range exprs {
		all.include(in.facts(e))
	}
	var needs []*once
	first := c.compiler(c.First(), in, &needs).program(exprs)
	code := operator.Code{Steps: 1 + all.steps}
	code.Compile = func(w *operator.Worker) (p operator.Program) {
		if w.Index == 0 && first != nil {
			p, first = first, nil
			return p
		}
		return c.compiler(w, in, new([]*once)).program(exprs)
	}
	serial := all.sessionBound || all.subquery && plan.Volatile(exprs...) ||
		!many && slices.ContainsFunc(needs, func(o *once) bool { return o.costly })
	switch {
	case all.volatile:
		code.Pace = operator.RowByRow
	case all.correlated:
		code.Pace = operator.Doubling
	case serial || len(needs) > 0:
		code.Share = func() bool {
			for i := 0; i < len(needs) && !serial; i++ {
				needs[i].refresh()
			}
			return !serial
		}
	}
	return code
}

func (c *compiler) program(exprs []*plan.Expr) operator.Program {
	nodes, results := c.nodes(exprs), make([]*column.Vector, len(exprs))
	return func(b *column.Batch) []*column.Vector {
		evalAll(results, nodes, frame{columns: b.Columns, n: b.Len})
		return results
	}
}

func evalAll(results []*column.Vector, nodes []node, f frame) {
	for i, n := range nodes {
		results[i] = n(f)
	}
}

func (c *compiler) nodes(exprs []*plan.Expr) []node {
	nodes := make([]node, len(exprs))
	for i, e := range exprs {
		nodes[i] = c.node(e)
	}
	return nodes
}

// branch compiles an expression that is computed for only some of the rows.
func (c *compiler) branch(e *plan.Expr) node {
	c.conditional++
	defer func() { c.conditional-- }()
	return c.node(e)
}

func (c *compiler) node(e *plan.Expr) node {
	e = e.Bare()
	f := c.facts(e)
	switch {
	case f.invariant():
		return repeated(c.invariant(e))
	case e.Op == plan.Column:
		return columnNode(f.column)
	case e.Op == plan.Operand:
		return c.operand
	case c.conditional > 0 || f.volatile || f.operand || f.subquery || len(c.common) >= maxCommon:
		return c.computed(e, f)
	}
	for _, common := range c.common {
		if plan.Equal(common.expr, e) {
			return func(frame) *column.Vector { return *common.last }
		}
	}
	compute, last := c.computed(e, f), new(*column.Vector)
	c.common = append(c.common, commonExpr{e, last})
	return func(f frame) *column.Vector {
		*last = compute(f)
		return *last
	}
}

func (c *compiler) computed(e *plan.Expr, f facts) node {
	switch {
	case c.memoized:
	case isByDay(e):
		return c.byDay(e)
	case f.slow && f.column >= 0 && !f.volatile && !f.operand && !f.subquery:
		return c.memoize(e)
	}
	return c.combine(e)
}

// combine compiles e from its arguments.
func (c *compiler) combine(e *plan.Expr) node {
	switch e.Op {
	case plan.And, plan.Or:
		return c.connective(e)
	case plan.Not:
		return not(c.node(e.Args[0]))
	case plan.IsNull:
		return isNull(c.node(e.Args[0]))
	case plan.NotDistinct:
		return c.notDistinct(e)
	case plan.Case:
		return c.choice(e.Args, true)
	case plan.Coalesce:
		return c.choice(e.Args, false)
	case plan.With:
		return c.with(e)
	case plan.AnyArray, plan.AllArray:
		return c.quantified(e)
	case plan.Attempt, plan.Failure:
		return c.attempt(e)
	case plan.Call:
		return c.call(e)
	}
	return c.subquery(e)
}

func columnNode(at int) node {
	var some column.Vector
	return func(f frame) *column.Vector {
		if f.rows == nil {
			return f.columns[at]
		}
		some.Gather(f.columns[at], f.rows)
		return &some
	}
}

// repeated gives one value for all rows.
func repeated(get func() value.Value) node {
	var filled, view column.Vector
	var last value.Value
	return func(f frame) *column.Vector {
		if v := get(); v != last || filled.Len() < f.n {
			filled.Fill(v, f.n)
			last = v
		}
		view = filled.Slice(0, f.n)
		return &view
	}
}
