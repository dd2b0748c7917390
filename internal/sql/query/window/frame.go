package window

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// span is the rows from one up to, but without, another.
type span struct{ from, to int }

func (s span) len() int { return max(s.to-s.from, 0) }

func (s span) within(outer span) span { return span{max(s.from, outer.from), min(s.to, outer.to)} }

// frame is the rows before an exclusion, the current row if that was spared, and
// the rows after. Without an exclusion, only the first span is used.
type frame [3]span

func (f frame) len() int { return f[0].len() + f[1].len() + f[2].len() }

// nth returns row n of the frame, counting from 0, or noRow.
func (f frame) nth(n int) int {
	for _, s := range f {
		if 0 <= n && n < s.len() {
			return s.from + n
		}
		n -= s.len()
	}
	return noRow
}

// offsetOf checks the offset of a bound, and returns it in rows or groups.
func offsetOf(planned plan.FrameBound, b Bound, which string) int {
	if b.Offset == nil {
		return 0
	}
	v := b.Offset()
	switch {
	case v.IsNull():
		fail(sqlerr.NullValueNotAllowed, "frame %s offset must not be null", which)
	case planned.Edge != nil:
		if isNegativeOrNaN(v, planned.Offset.Type) {
			fail(sqlerr.InvalidPrecedingOrFollowingSize, "invalid preceding or following size in window function")
		}
		return 0
	case v.Int() < 0:
		fail(sqlerr.InvalidPrecedingOrFollowingSize, "frame %s offset must not be negative", which)
	case planned.Kind == syntax.OffsetPreceding:
		return -int(min(v.Int(), math.MaxInt/2))
	}
	return int(min(v.Int(), math.MaxInt/2))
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

// frameEnd is where one end of the last frame was, from which the next is sought.
type frameEnd struct {
	// row begins the group of peers with that number, in a GROUPS frame.
	row, group int
	keys       operator.Cursor
}

// frame returns that of the current row.
func (c *caller) frame() frame {
	r := c.r
	all := span{c.locate(&c.Start, 0), c.locate(&c.End, 1)}
	all.to = max(all.to, all.from)
	current := span{r.row, r.row + 1}
	excluded, spared := r.ownPeers, span{}
	switch c.Exclude {
	case syntax.ExcludeNothing:
		return frame{all}
	case syntax.ExcludeCurrentRow:
		excluded = current
	case syntax.ExcludeTies:
		spared = current.within(all)
	}
	return frame{span{r.partition.from, excluded.from}.within(all), spared, span{excluded.to, r.partition.to}.within(all)}
}

// locate returns the first row that the start takes in or, if past is 1, the row after the end.
func (c *caller) locate(b *plan.FrameBound, past int) int {
	r, end, offset := c.r, &c.ends[past], c.r.offsets[c.number][past]
	switch {
	case b.Kind == syntax.UnboundedPreceding:
		return r.partition.from
	case b.Kind == syntax.UnboundedFollowing:
		return r.partition.to
	case c.Mode == syntax.RowsFrame:
		return min(max(r.row+offset+past, r.partition.from), r.partition.to)
	case b.Edge != nil && !valueAt(&c.here, r.row, c.Bounds[past].KeyAt).IsNull():
		return c.locateEdge(b, past)
	case offset == 0 && past == 0:
		return r.ownPeers.from
	case offset == 0:
		return r.ownPeers.to
	}
	for ; end.group < r.group+offset+past && end.row < r.partition.to; end.group++ {
		end.row = r.peers.next(end.row + 1)
	}
	return end.row
}

func (c *caller) locateEdge(b *plan.FrameBound, past int) int {
	r, end := c.r, &c.ends[past]
	key, edge := plan.SortKey{Desc: r.Order[0].Desc, NullsFirst: r.Order[0].NullsFirst}, valueAt(&c.here, r.row, c.Bounds[past].EdgeAt)
	reached := func(row int) bool {
		switch v := valueAt(&end.keys, row, c.Bounds[past].KeyAt); {
		case v.IsNull():
			return !key.NullsFirst
		case edge.IsNull():
			return b.Kind == syntax.OffsetPreceding
		default:
			return key.Compare(v, edge) >= past
		}
	}
	// A month before a later time can be earlier, so an edge may also move back.
	for end.row > r.partition.from && reached(end.row-1) {
		end.row--
	}
	for end.row < r.partition.to && !reached(end.row) {
		end.row++
	}
	return end.row
}
