package window

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// caller computes one call, for one worker.
type caller struct {
	*Call
	r      *reader
	number int
	// One of these gives the result on the current row. The last names the row whose first
	// argument that is, or none.
	integer func() int
	general func() value.Value
	source  func() (row, arg int)

	// here reads the current row, and there others.
	here, there operator.Cursor
	ends        [2]frameEnd
	aggregate   frameAggregate
	memory      operator.Account
	// buckets is the argument of ntile, once a row of the partition has given it.
	buckets, firstBucketed int

	values []value.Value
	copier copier
	out    column.Vector
}

const noRow = -1

func (r *reader) newCaller(number int) *caller {
	c := &caller{Call: &r.Calls[number], r: r, number: number, memory: r.run.NewAccount()}
	c.copier.memory = r.run.NewAccount()
	r.run.OnStop(func() {
		c.memory.Release()
		c.copier.memory.Release()
		c.aggregate = nil
	})
	size := func() int { return r.partition.len() }
	switch c.Call.Call.Name {
	case "row_number":
		c.integer = func() int { return r.row - r.partition.from + 1 }
	case "rank":
		c.integer = func() int { return r.ownPeers.from - r.partition.from + 1 }
	case "dense_rank":
		c.integer = func() int { return r.group + 1 }
	case "percent_rank":
		c.general = func() value.Value {
			return value.NewFloat(float64(r.ownPeers.from-r.partition.from) / float64(max(size()-1, 1)))
		}
	case "cume_dist":
		c.general = func() value.Value { return value.NewFloat(float64(r.ownPeers.to-r.partition.from) / float64(size())) }
	case "ntile":
		c.general = c.ntile
	case "lag":
		c.source = func() (int, int) { return c.shifted(-1) }
	case "lead":
		c.source = func() (int, int) { return c.shifted(1) }
	case "first_value":
		c.source = func() (int, int) { return c.frame().nth(0), 0 }
	case "last_value":
		c.source = func() (int, int) {
			f := c.frame()
			return f.nth(f.len() - 1), 0
		}
	case "nth_value":
		c.source = c.nthValue
	default:
		c.general = func() value.Value { return c.aggregate.over(c.frame()) }
	}
	return c
}

func (c *caller) attach() {
	for _, cursor := range []*operator.Cursor{&c.here, &c.there, &c.ends[0].keys, &c.ends[1].keys} {
		cursor.Attach(c.r.rows)
	}
	if c.Call.Call.Kind != function.Window {
		c.chooseAggregate()
	}
}

func (c *caller) startPartition() {
	c.buckets = 0
	for i := range c.ends {
		c.ends[i].row, c.ends[i].group = c.r.partition.from, 0
	}
}

func (c *caller) begin(n int) {
	switch {
	case c.integer != nil:
		c.out.Reset(column.Int, n)
	case c.source != nil:
		c.copier.begin()
	default:
		c.values = column.Resize(c.values, n)
	}
}

// compute takes the current row as row i of the batch.
func (c *caller) compute(i int) {
	switch {
	case c.integer != nil:
		c.out.Words[i] = int64(c.integer())
	case c.source != nil:
		row, arg := c.source()
		c.copier.add(&c.there, row, c.ArgsAt[arg])
	default:
		c.values[i] = c.general()
	}
}

func (c *caller) finish() *column.Vector {
	switch {
	case c.source != nil:
		c.copier.finish(&c.out, &c.there)
	case c.general != nil:
		c.out.Pack(c.values)
	}
	return &c.out
}

func valueAt(cursor *operator.Cursor, row, at int) value.Value {
	b, i := cursor.At(row)
	return b.Columns[at].Value(i)
}

// arg returns an argument on the current row.
func (c *caller) arg(i int) value.Value { return valueAt(&c.here, c.r.row, c.ArgsAt[i]) }

func (c *caller) ntile() value.Value {
	r := c.r
	if c.buckets == 0 {
		n := c.arg(0)
		if n.IsNull() {
			return n
		}
		if n.Int() <= 0 {
			fail(sqlerr.InvalidArgumentForNtileFunction, "argument of ntile must be greater than zero")
		}
		c.buckets, c.firstBucketed = int(n.Int()), r.row
	}
	// The first buckets take one row more than the others.
	row, size, larger := r.row-c.firstBucketed, r.partition.len()/c.buckets, r.partition.len()%c.buckets
	if row < larger*(size+1) {
		return value.NewInt(int64(row/(size+1) + 1))
	}
	return value.NewInt(int64((row-larger)/size + 1))
}

// shifted is lead, or with a direction of -1 lag.
func (c *caller) shifted(direction int) (row, arg int) {
	distance := value.NewInt(1)
	if len(c.ArgsAt) > 1 {
		if distance = c.arg(1); distance.IsNull() {
			return noRow, 0
		}
	}
	if row = c.r.row + direction*int(distance.Int()); row >= c.r.partition.from && row < c.r.partition.to {
		return row, 0
	}
	if len(c.ArgsAt) > 2 {
		return c.r.row, 2
	}
	return noRow, 0
}

func (c *caller) nthValue() (row, arg int) {
	n := c.arg(1)
	if !n.IsNull() && n.Int() <= 0 {
		fail(sqlerr.InvalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero")
	}
	return c.frame().nth(int(n.Int()) - 1), 0
}

// copier makes a vector of cells from anywhere in the spool, without decoding them.
type copier struct {
	pieces, piece column.Vector
	// places has, for each result, its place among the pieces.
	places []int32
	// waiting are places in the column at of the page with the rows of page, not yet copied.
	waiting []int32
	page    span
	at      int
	// bytes is what the pieces keep alive of pages that may have come from disk.
	bytes  int64
	memory operator.Account
}

func (c *copier) begin() {
	c.pieces.Clear()
	c.places, c.waiting, c.page, c.bytes = c.places[:0], c.waiting[:0], span{}, 0
}

func (c *copier) add(cursor *operator.Cursor, row, at int) {
	if row == noRow {
		c.places = append(c.places, column.Missing)
		return
	}
	if row < c.page.from || row >= c.page.to || at != c.at {
		c.flush(cursor)
		b, i := cursor.At(row)
		c.page, c.at = span{row - i, row - i + b.Len}, at
	}
	c.places = append(c.places, int32(c.pieces.Len()+len(c.waiting)))
	c.waiting = append(c.waiting, int32(row-c.page.from))
}

func (c *copier) flush(cursor *operator.Cursor) {
	if len(c.waiting) > 0 {
		b, _ := cursor.At(c.page.from)
		c.piece.Gather(b.Columns[c.at], c.waiting)
		if c.pieces.Append(&c.piece); c.piece.Form == column.Boxed {
			c.bytes += min(c.piece.Bytes(), b.Columns[c.at].Bytes())
			c.memory.Hold(c.bytes)
		}
		c.waiting = c.waiting[:0]
	}
}

func (c *copier) finish(dst *column.Vector, cursor *operator.Cursor) {
	c.flush(cursor)
	dst.GatherOrNull(&c.pieces, c.places)
}
