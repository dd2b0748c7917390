package executor

import (
	"math"
	"sort"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// span is the positions in a partition from one up to, but without, another.
type span struct{ from, to int }

func (s span) len() int { return max(s.to-s.from, 0) }

func (s span) within(outer span) span { return span{max(s.from, outer.from), min(s.to, outer.to)} }

// frame is the rows before an exclusion, the current row if that was spared, and
// the rows after. Without an exclusion, only the first span is used.
type frame [3]span

func (f frame) len() int { return f[0].len() + f[1].len() + f[2].len() }

// frameBound is the state of one end of a frame.
type frameBound struct {
	plan.FrameBound
	offsetCode eval
	offset     int
	// keyAt and edgeAt are places in the stored rows, for an offset in a RANGE frame.
	keyAt, edgeAt int
}

func (op *windowOp) newBound(planned plan.FrameBound, l *layout) frameBound {
	b := frameBound{FrameBound: planned, offsetCode: op.m.compile(planned.Offset)}
	if b.Edge != nil {
		b.keyAt, b.edgeAt = l.place(b.Key), l.add(nullOnOverflow(op.m.compile(b.Edge)))
	}
	return b
}

// nullOnOverflow gives NULL for an edge that is beyond all values of its type.
func nullOnOverflow(code eval) eval {
	return func() value.Value {
		v, err := attempt(code)
		if code := sqlerr.CodeOf(err); code != sqlerr.NumericValueOutOfRange && code != sqlerr.DatetimeFieldOverflow {
			check(err)
		}
		return v
	}
}

func attempt(code eval) (v value.Value, err error) {
	defer sqlerr.Catch(&err)
	return code(), nil
}

func (c *windowCall) evalOffsets() {
	c.start.evalOffset("starting")
	c.end.evalOffset("ending")
}

func (b *frameBound) evalOffset(which string) {
	if b.offsetCode == nil {
		return
	}
	v := b.offsetCode()
	switch {
	case v.IsNull():
		fail(sqlerr.NullValueNotAllowed, "frame %s offset must not be null", which)
	case b.Edge != nil:
		if isNegativeOrNaN(v, b.Offset.Type) {
			fail(sqlerr.InvalidPrecedingOrFollowingSize, "invalid preceding or following size in window function")
		}
	case v.Int() < 0:
		fail(sqlerr.InvalidPrecedingOrFollowingSize, "frame %s offset must not be negative", which)
	default:
		b.offset = int(min(v.Int(), math.MaxInt/2))
		if b.Kind == syntax.OffsetPreceding {
			b.offset = -b.offset
		}
	}
}

func isNegativeOrNaN(v value.Value, typ *value.Type) bool {
	switch typ {
	case value.Float8:
		return !(v.Float() >= 0)
	case value.Numeric:
		return v.Numeric().IsNaN() || v.Numeric().Sign() < 0
	case value.Interval:
		return v.Interval().Cmp(datetime.Interval{}) < 0
	}
	return v.Int() < 0
}

// frame returns the frame of the current row.
func (c *windowCall) frame() frame {
	w := c.window
	all := span{c.locate(&c.start, 0), c.locate(&c.end, 1)}
	all.to = max(all.to, all.from)
	current := span{w.position, w.position + 1}
	excluded, spared := w.peers(), span{}
	switch c.Exclude {
	case syntax.ExcludeNothing:
		return frame{all}
	case syntax.ExcludeCurrentRow:
		excluded = current
	case syntax.ExcludeTies:
		spared = current.within(all)
	}
	return frame{span{0, excluded.from}.within(all), spared, span{excluded.to, len(w.partition)}.within(all)}
}

// locate returns the position of the first row that a bound takes in or, if past
// is 1, the position after the last.
func (c *windowCall) locate(b *frameBound, past int) int {
	w := c.window
	switch {
	case b.Kind == syntax.UnboundedPreceding:
		return 0
	case b.Kind == syntax.UnboundedFollowing:
		return len(w.partition)
	case c.Mode == syntax.RowsFrame:
		return min(max(w.position+b.offset+past, 0), len(w.partition))
	case b.Edge == nil || w.at(w.position)[b.keyAt].IsNull():
		return w.peerStarts[min(max(w.peerGroup+b.offset+past, 0), len(w.peerStarts)-1)]
	}
	key, edge := w.orderKeys[0], w.at(w.position)[b.edgeAt]
	return sort.Search(len(w.partition), func(position int) bool {
		switch v := w.at(position)[b.keyAt]; {
		case v.IsNull():
			return !key.NullsFirst
		case edge.IsNull():
			return b.Kind == syntax.OffsetPreceding
		default:
			return key.Compare(v, edge) >= past
		}
	})
}
