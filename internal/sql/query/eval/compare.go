package eval

import (
	"math"
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// comparer is a comparison operator as = or <, perhaps with its operands swapped and its result inverted.
type comparer struct {
	equality, swapped bool
	inverted          int64
	scratch
	flat [2]column.Vector
}

var comparers = map[string]comparer{
	"=": {equality: true}, "<>": {equality: true, inverted: 1},
	"<": {}, ">=": {inverted: 1},
	">": {swapped: true}, "<=": {swapped: true, inverted: 1},
}

func comparison(name string) operation {
	c := new(comparers[name])
	return func(args []*column.Vector, n int) *column.Vector {
		a, b := args[0], args[1]
		if c.swapped {
			a, b = b, a
		}
		out := c.out.Reset(column.Int, n)
		if left, right := c.words(a, b); left != nil {
			c.compareWords(out, left, right)
			c.takeNulls(a, b)
		} else {
			c.compareValues(out, a.Flat(&c.flat[0]), b.Flat(&c.flat[1]))
		}
		return &c.out
	}
}

// words returns some that compare as the values do, or nil.
func (c *comparer) words(a, b *column.Vector) (left, right []int64) {
	switch {
	case both(column.Int, a, b):
	case both(column.Float, a, b):
		return orderedFloats(a, &c.left), orderedFloats(b, &c.right)
	case !both(column.Coded, a, b) || a.Dict != b.Dict:
		return c.aligned(a, b)
	default:
		if _, exact := a.Dict.(column.Exact); !exact || !c.equality {
			lowA, highA := a.Bounds()
			if lowB, highB := b.Bounds(); !a.Dict.Ascending(min(lowA, lowB), max(highA, highB)) {
				return nil, nil
			}
		}
	}
	return a.Words, b.Words
}

func orderedFloats(v *column.Vector, buffer *[]int64) []int64 {
	*buffer = column.Resize(*buffer, len(v.Words))
	for i, w := range v.Words {
		(*buffer)[i] = column.OrderedFloat(w)
	}
	return *buffer
}

func (c *comparer) compareWords(out, a, b []int64) {
	a, b = a[:len(out)], b[:len(out)]
	if inverted := c.inverted; c.equality {
		for i := range out {
			out[i] = int64(column.Bit(a[i] == b[i])) ^ inverted
		}
	} else {
		for i := range out {
			out[i] = int64(column.Bit(a[i] < b[i])) ^ inverted
		}
	}
}

func (c *comparer) compareValues(out []int64, a, b *column.Vector) {
	for i := range out {
		x, y := a.Value(i), b.Value(i)
		switch {
		case x.IsNull() || y.IsNull():
			c.out.SetNull(i)
		case c.equality:
			out[i] = int64(column.Bit(value.Equal(x, y))) ^ c.inverted
		default:
			out[i] = int64(column.Bit(less(x, y))) ^ c.inverted
		}
	}
}

// less spares numerics that are far apart the work of bringing them to one scale.
func less(x, y value.Value) bool {
	if x.IsNumeric() {
		if a, b := approximate(x), approximate(y); math.Abs(a-b) > 1e-9*math.Abs(a) {
			return a < b
		}
	}
	return value.Compare(x, y) < 0
}

// approximate returns a numeric to about 15 digits, or NaN if that takes work.
func approximate(v value.Value) float64 {
	const maxScale, maxWords = 200, 4
	small, large, scale := v.Numeric().Parts()
	f := float64(small)
	switch {
	case scale < 0 || scale > maxScale || large != nil && len(large.Bits()) > maxWords:
		return math.NaN()
	case large != nil:
		f = 0
		for i := len(large.Bits()) - 1; i >= 0; i-- {
			f = f*(1<<bits.UintSize) + float64(large.Bits()[i])
		}
		f *= float64(large.Sign())
	}
	return f * math.Pow10(-int(scale))
}
