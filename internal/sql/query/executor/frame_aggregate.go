package executor

import (
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// frameAggregate computes an aggregate over the frames of one partition, in order.
type frameAggregate interface {
	reset()
	over(frame) value.Value
}

func newFrameAggregate(c *windowCall) frameAggregate {
	general := &rerun{call: c, memory: account{m: c.window.m}, args: make([]value.Value, len(c.argsAt))}
	name := c.Call.Name
	switch {
	case name == "count":
		return &runningTotals{call: c}
	case c.Start.Kind == syntax.UnboundedPreceding && c.Exclude == syntax.ExcludeNothing:
		return general
	case name == "sum" && c.Call.Result == value.Int8:
		return &runningTotals{call: c, sum: true}
	case name == "min" || name == "max" || name == "bool_and" || name == "bool_or" || name == "every" || name == "sum" && c.Call.Result == value.Numeric:
		return newBlocks(general)
	}
	return general
}

// takes reports whether the aggregate takes the row at a position, and puts its arguments in args.
func (c *windowCall) takes(position int, args []value.Value) bool {
	c.window.m.tick()
	row := c.window.at(position)
	if c.filterAt >= 0 && !row[c.filterAt].Bool() {
		return false
	}
	for i, at := range c.argsAt {
		args[i] = row[at]
	}
	return !c.Call.Strict && c.Call.Name != "count" || !hasNull(args[:len(c.argsAt)])
}

// rerun suits any aggregate. It goes on from the last frame if the new one only
// adds rows at the end, and otherwise starts again.
type rerun struct {
	call        *windowCall
	args        []value.Value
	accumulator function.Accumulator
	memory      account
	last        frame
	result      value.Value
}

func (r *rerun) reset() {
	r.memory.release()
	r.accumulator, r.result = nil, value.Null
}

func (r *rerun) over(f frame) value.Value {
	if r.accumulator != nil && f == r.last {
		return r.result
	}
	todo := f
	if r.accumulator != nil && r.call.Exclude == syntax.ExcludeNothing && f[0].from == r.last[0].from && f[0].to >= r.last[0].to {
		todo[0].from = r.last[0].to
	} else {
		r.reset()
		r.accumulator = r.call.Call.NewAccumulator()
	}
	for _, s := range todo {
		for position := s.from; position < s.to; position++ {
			if r.call.takes(position, r.args) {
				r.memory.accumulate(r.accumulator, r.args)
			}
		}
	}
	var err error
	r.result, err = r.accumulator.Result(r.memory.m.env)
	check(err)
	r.last = f
	return r.result
}

// runningTotals counts, or sums small integers, by subtracting totals up to two positions.
type runningTotals struct {
	call   *windowCall
	sum    bool
	totals []total
}

type total struct{ count, sum int64 }

func (r *runningTotals) reset() { r.totals = recycle(r.totals) }

func (r *runningTotals) over(f frame) value.Value {
	if len(r.totals) == 0 {
		var args [1]value.Value
		var t total
		r.totals = append(r.totals, t)
		for position := range r.call.window.partition {
			if r.call.takes(position, args[:]) {
				t = total{t.count + 1, t.sum + args[0].Int()}
			}
			r.totals = append(r.totals, t)
		}
	}
	var t total
	for _, s := range f {
		if s.len() > 0 {
			t.count += r.totals[s.to].count - r.totals[s.from].count
			t.sum += r.totals[s.to].sum - r.totals[s.from].sum
		}
	}
	switch {
	case !r.sum:
		return value.NewInt(t.count)
	case t.count == 0:
		return value.Null
	}
	return value.NewInt(t.sum)
}

// blocks suits an aggregate that gives the same result when it is applied to the
// results of parts of its input. It keeps those of blocks of 16, 256, … rows, so
// that any frame takes logarithmic time.
type blocks struct {
	*rerun
	merge  *function.Call
	levels [][]value.Value
}

const blockShift = 4

func newBlocks(general *rerun) frameAggregate {
	call := general.call.Call
	merge, err := function.Resolve(function.Site{Name: call.Name, Args: []*value.Type{call.Result}})
	if err != nil || merge.Result != call.Result {
		return general
	}
	return &blocks{rerun: general, merge: merge}
}

func (b *blocks) reset() {
	b.rerun.reset()
	b.levels = nil
}

func (b *blocks) over(f frame) value.Value {
	if f.len() < 4<<blockShift {
		return b.rerun.over(f)
	}
	if b.levels == nil {
		b.build()
	}
	total := b.merge.NewAccumulator()
	for _, s := range f {
		for s.len() > 0 {
			// Take the largest block that starts here and fits, or else the rows up to the next block.
			level := min(bits.TrailingZeros(uint(s.from)), bits.Len(uint(s.len()))-1) / blockShift
			if level > 0 {
				b.add(total, b.levels[level-1][s.from>>(level*blockShift)])
				s.from += 1 << (level * blockShift)
			} else {
				end := min(s.to, (s.from|(1<<blockShift-1))+1)
				b.add(total, b.rerun.over(frame{{s.from, end}}))
				s.from = end
			}
		}
	}
	return b.finish(total)
}

func (b *blocks) build() {
	const size = 1 << blockShift
	var level []value.Value
	for from := 0; from+size <= len(b.call.window.partition); from += size {
		level = append(level, b.rerun.over(frame{{from, from + size}}))
	}
	for len(level) > 0 {
		b.levels = append(b.levels, level)
		var above []value.Value
		for ; len(level) >= size; level = level[size:] {
			total := b.merge.NewAccumulator()
			for _, v := range level[:size] {
				b.add(total, v)
			}
			above = append(above, b.finish(total))
		}
		level = above
	}
}

func (b *blocks) add(total function.Accumulator, part value.Value) {
	if !part.IsNull() {
		b.args[0] = part
		check(total.Add(b.call.window.m.env, b.args))
	}
}

func (b *blocks) finish(total function.Accumulator) value.Value {
	v, err := total.Result(b.call.window.m.env)
	check(err)
	return v
}
