package window

import (
	"math/big"
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/aggregate"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// frameAggregate computes an aggregate over frames that mostly move forward.
type frameAggregate interface {
	over(frame) value.Value
}

const noScale = -1

// commonScale returns one at which all values of a sum or average are words, or noScale.
func (w *window) commonScale(c *Call) int {
	if kind := aggregate.KindOf(c.Call); kind != aggregate.Sum && kind != aggregate.Average {
		return noScale
	}
	low, high, width := uint8(column.MaxScale), uint8(0), 0
	cursor := new(operator.Cursor).Attach(w.rows)
	for b := cursor.Next(); b != nil; b = cursor.Next() {
		v := b.Columns[c.ArgsAt[0]]
		if v.Form != column.Int && v.Form != column.Decimal {
			return noScale
		}
		low, high, width = min(low, v.Scale), max(high, v.Scale), max(width, column.Width(v.Words))
	}
	if low < high && !column.FitsScaled(width, high-low) {
		return noScale
	}
	return int(high)
}

// needsRerun reports whether a call can only be computed by its scalar accumulator.
func (w *window) needsRerun(number int) bool {
	call := w.Calls[number].Call
	kind := aggregate.KindOf(call)
	return call.Kind != function.Window && w.scales[number] == noScale && kind != aggregate.Count && kind != aggregate.Least && kind != aggregate.Greatest
}

func (c *caller) chooseAggregate() {
	c.memory.Release()
	switch kind := aggregate.KindOf(c.Call.Call); {
	case c.r.needsRerun(c.number):
		c.aggregate = &rerun{caller: c, args: make([]value.Value, len(c.ArgsAt))}
	case kind == aggregate.Least || kind == aggregate.Greatest:
		c.aggregate = &extremes{caller: c, worse: 1 - 2*column.Bit(kind == aggregate.Greatest)}
	default:
		t := &totals{caller: c, kind: kind, scale: c.r.scales[c.number]}
		for i := range t.cursors {
			t.cursors[i].Attach(c.r.rows)
		}
		c.aggregate = t
	}
}

// counted returns a row's page and its place there, or nil if the aggregate passes it over.
func (c *caller) counted(cursor *operator.Cursor, row int) (*column.Batch, int) {
	if row%1024 == 0 {
		c.r.run.Check()
	}
	b, i := cursor.At(row)
	if c.FilterAt != operator.None && !b.Columns[c.FilterAt].Value(i).Bool() {
		return nil, 0
	}
	for _, at := range c.ArgsAt {
		if b.Columns[at].IsNull(i) && (c.Call.Call.Strict || c.Call.Call.Name == "count") {
			return nil, 0
		}
	}
	return b, i
}

// totals counts and sums, by adding the rows that enter the frame and subtracting those that leave it.
type totals struct {
	*caller
	kind    aggregate.Kind
	scale   int
	last    frame
	cursors [2 * len(frame{})]operator.Cursor
	result  value.Value

	count int64
	// high and low are the sum, in 128 bits.
	high int64
	low  uint64
	// shown counts the values that have each scale.
	shown [column.MaxScale + 1]int
}

func (t *totals) over(f frame) value.Value {
	if f == t.last && t.count > 0 {
		return t.result
	}
	if t.r.row == t.r.partition.from {
		t.last, t.count, t.high, t.low, t.shown = frame{}, 0, 0, 0, [len(t.shown)]int{}
	}
	for i, now := range f {
		before, leaving, entering := t.last[i], &t.cursors[2*i], &t.cursors[2*i+1]
		if before == now {
			continue
		}
		if now.from < before.from || now.to < before.to || now.from > before.to || before.len() == 0 {
			t.change(leaving, before, -1)
			t.change(entering, now, 1)
		} else {
			t.change(leaving, span{before.from, now.from}, -1)
			t.change(entering, span{before.to, now.to}, 1)
		}
	}
	if t.last = f; t.kind == aggregate.Count {
		t.result = value.NewInt(t.count)
	} else {
		t.result = aggregate.Finish(t.sum(), t.count, t.kind == aggregate.Average, t.Call.Call.Result == value.Int8)
	}
	return t.result
}

func (t *totals) change(cursor *operator.Cursor, rows span, sign int64) {
	for row := rows.from; row < rows.to; row++ {
		b, i := t.counted(cursor, row)
		if b == nil {
			continue
		}
		if t.count += sign; t.kind == aggregate.Count {
			continue
		}
		v := b.Columns[t.ArgsAt[0]]
		w := v.Words[i] * column.PowersOfTen[t.scale-int(v.Scale)]
		var carry uint64
		if sign > 0 {
			t.low, carry = bits.Add64(t.low, uint64(w), 0)
		} else {
			t.low, carry = bits.Sub64(t.low, uint64(w), 0)
		}
		t.high += sign * (w>>63 + int64(carry))
		t.shown[v.ShownAt(i)] += int(sign)
	}
}

func (t *totals) sum() numeric.Number {
	sum := numeric.New(int64(t.low), t.scale)
	if t.high != int64(t.low)>>63 {
		large := big.NewInt(t.high)
		sum = numeric.FromBig(large.Add(large.Lsh(large, 64), new(big.Int).SetUint64(t.low)), t.scale)
	}
	shown := t.scale
	for shown > 0 && t.shown[shown] == 0 {
		shown--
	}
	if shown < t.scale {
		return sum.Trunc(shown)
	}
	return sum
}

// extremes is min or max. For each span it keeps the rows that no later one beats, so that
// the first of those is the best.
type extremes struct {
	*caller
	worse  int
	last   frame
	queues [len(frame{})][]candidate
}

type candidate struct {
	row   int
	value value.Value
}

func (e *extremes) over(f frame) (best value.Value) {
	for i, now := range f {
		if now != e.last[i] {
			e.slide(&e.queues[i], e.last[i], now)
		}
		if queue := e.queues[i]; len(queue) > 0 && (best.IsNull() || value.Compare(queue[0].value, best)*e.worse <= 0) {
			best = queue[0].value
		}
	}
	e.last = f
	return best
}

func (e *extremes) slide(queue *[]candidate, before, now span) {
	q, from := *queue, max(before.to, now.from)
	if now.from < before.from || now.to < before.to || before.len() == 0 {
		q, from = q[:0], now.from
	}
	for len(q) > 0 && q[0].row < now.from {
		q = q[1:]
	}
	// Where no row ever leaves the frame, only the best matters.
	growing := e.Start.Kind == syntax.UnboundedPreceding && e.Exclude == syntax.ExcludeNothing
	for row := from; row < now.to; row++ {
		b, i := e.counted(&e.there, row)
		if b == nil {
			continue
		}
		v := b.Columns[e.ArgsAt[0]].Value(i)
		for len(q) > 0 && value.Compare(v, q[len(q)-1].value)*e.worse <= 0 {
			q = q[:len(q)-1]
		}
		if !growing || len(q) == 0 {
			if q = append(q, candidate{row, v}); len(q)%1024 == 0 {
				e.memory.Hold(int64(len(q) * (8 + v.Size())))
			}
		}
	}
	*queue = q
}

// rerun suits any aggregate. It goes on from the last frame if the new one only
// adds rows at the end, and otherwise starts again.
type rerun struct {
	*caller
	args    []value.Value
	state   function.Accumulator
	charged int64
	last    frame
	result  value.Value
}

func (r *rerun) over(f frame) value.Value {
	if r.state != nil && f == r.last {
		return r.result
	}
	todo, env := f, r.r.Env()
	if r.state != nil && r.Exclude == syntax.ExcludeNothing && f[0].from == r.last[0].from && f[0].to >= r.last[0].to {
		todo[0].from = r.last[0].to
	} else {
		r.state, r.charged = r.Call.Call.NewAccumulator(), 0
	}
	r.r.run.Check()
	r.charged += aggregate.Charges(env, func() {
		for _, s := range todo {
			for row := s.from; row < s.to; row++ {
				if b, i := r.counted(&r.there, row); b != nil {
					for k, at := range r.ArgsAt {
						r.args[k] = b.Columns[at].Value(i)
					}
					check(r.state.Add(env, r.args))
				}
			}
		}
	})
	r.memory.Hold(r.charged)
	var err error
	r.result, err = r.state.Result(env)
	check(err)
	r.last = f
	return r.result
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}
