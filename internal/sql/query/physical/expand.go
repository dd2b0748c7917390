package physical

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// expander runs set-returning functions side by side for each row of its input.
type expander struct {
	operator.Serial
	m     *Machine
	input *operator.Input
	keep  []int
	calls []*setCall
	// ordinal tells that the rows are numbered.
	ordinal bool

	stream operator.Reader
	batch  *column.Batch
	// row is the current one of batch, which has given so many. If that is negative, it is still to start.
	row    int
	number int64
	// failure is raised once the rows before it have been read.
	failure error

	// sources and cells make the rows that are about to be given.
	sources   []int32
	cells     [][]value.Value
	kept, own column.Batch
	results   []*column.Vector
	out       column.Batch
}

// setCall runs one function of an Expand.
type setCall struct {
	*plan.SetCall
	// scalar tells that the expression returns no set. Its value is then the only argument.
	scalar bool
	args   []int
	values []value.Value
	rows   function.Rows
	row    []value.Value
	// cells has the current value of each of Slots.
	cells []value.Value
	ended bool
}

func (m *Machine) expand(n *plan.Expand, need plan.SlotSet, how reading) rows {
	x := &expander{m: m, ordinal: n.Ordinality != plan.NoSlot}
	var exprs []*plan.Expr
	for _, planned := range n.Calls {
		e := planned.Expr
		call, args := &setCall{SetCall: planned, cells: make([]value.Value, len(planned.Slots))}, e.Args
		if call.scalar = e.Op != plan.Call || e.Call.Kind != function.SetReturning; call.scalar {
			args = []*plan.Expr{e}
		} else {
			call.row = make([]value.Value, max(1, len(e.Call.Result.Fields)))
		}
		call.values, x.calls, exprs = make([]value.Value, len(args)), append(x.calls, call), append(exprs, args...)
	}
	input, columns := m.compute(n.Input, need, exprs, how)
	for _, call := range x.calls {
		call.args, columns = columns[:len(call.values)], columns[len(call.values):]
	}
	keep, slots := input.keep(need)
	made := n.Parts().Slots
	x.input, x.keep, x.cells, x.results = m.NewInput(input), keep, make([][]value.Value, len(made)), column.NewVectors(len(made))
	m.OnStop(func() {
		for _, call := range x.calls {
			call.rows = nil
		}
	})
	return rows{x, append(slots, made...)}
}

func (x *expander) Open() operator.Extent {
	x.stream, x.batch, x.failure = x.input.Stream(), nil, nil
	return operator.Extent{}
}

func (x *expander) Reader(*operator.Worker) operator.Reader { return x }
func (x *expander) Close()                                  { x.input.Close() }

func (x *expander) Next() *column.Batch {
	for x.sources = x.sources[:0]; len(x.sources) == 0; x.failure = x.fill() {
		check(x.failure)
		if x.m.Check(); x.batch == nil || x.row == x.batch.Len {
			if x.batch, x.row, x.number = x.stream.Next(), 0, -1; x.batch == nil {
				return nil
			}
		}
	}
	x.kept.Columns = operator.Pick(x.kept.Columns[:0], x.batch, x.keep)
	for i, cells := range x.cells {
		x.results[i].Pack(cells)
	}
	x.out.Len, x.out.Columns = len(x.sources), append(append(x.out.Columns[:0], x.own.Gather(&x.kept, x.sources).Columns...), x.results...)
	return &x.out
}

// fill makes rows until there are enough, or the batch is done.
func (x *expander) fill() (err error) {
	defer sqlerr.Catch(&err)
	const maxBytes = 1 << 20
	for i := range x.cells {
		x.cells[i] = x.cells[i][:0]
	}
	for bytes := 0; x.row < x.batch.Len && len(x.sources) < x.m.BatchRows && bytes < maxBytes; {
		if !x.advance() {
			x.row, x.number = x.row+1, -1
			continue
		}
		x.sources = append(x.sources, int32(x.row))
		c := 0
		for _, call := range x.calls {
			for _, v := range call.cells {
				x.cells[c], bytes = append(x.cells[c], v), bytes+v.Size()
				c++
			}
		}
		if x.ordinal {
			x.cells[c] = append(x.cells[c], value.NewInt(x.number))
		}
	}
	return nil
}

// advance moves to the next row that comes of the current one, if there is one.
func (x *expander) advance() (more bool) {
	if x.number < 0 {
		for _, call := range x.calls {
			call.start(x.m.Env(), x.batch, x.row)
		}
		x.number = 0
	}
	for _, call := range x.calls {
		if call.ended = call.ended || !call.advance(x.number); call.ended {
			clear(call.cells)
		} else {
			more = true
		}
	}
	x.number++
	return more
}

func (c *setCall) start(env *function.Env, b *column.Batch, row int) {
	for i, arg := range c.args {
		c.values[i] = b.Columns[arg].Value(row)
	}
	if c.ended = !c.scalar && c.Expr.Call.Strict && slices.ContainsFunc(c.values, value.Value.IsNull); !c.ended && !c.scalar {
		var err error
		c.rows, err = c.Expr.Call.Open(env, c.values)
		check(err)
	}
}

// advance fills the cells with the next row after so many, if there is one.
func (c *setCall) advance(given int64) bool {
	if c.scalar {
		c.yield(c.values[0])
		return given == 0
	}
	more, err := c.rows(c.row)
	check(err)
	switch result := c.Expr.Call.Result; {
	case !more:
	case result.Fields == nil, len(c.args) > 0 && c.Expr.Call.Args[0].Elem == result: // unnest gives whole records
		c.yield(c.row[0])
	case c.Fields != nil:
		c.spread(result, c.row)
	default:
		c.yield(value.NewRecord(result, slices.Clone(c.row)))
	}
	return more
}

func (c *setCall) yield(v value.Value) {
	switch {
	case c.Fields == nil:
		c.cells[0] = v
	case v.IsNull():
		clear(c.cells)
	default:
		c.spread(v.Record())
	}
}

func (c *setCall) spread(typ *value.Type, fields []value.Value) {
	if !slices.EqualFunc(typ.Fields, c.Fields, func(a, b value.Field) bool { return a.Type.OID == b.Type.OID }) {
		fail(sqlerr.DatatypeMismatch, "function return row and query-specified return row do not match")
	}
	copy(c.cells, fields)
}
