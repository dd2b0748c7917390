package eval

import (
	"math"
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// kernel computes a strict function of one or two vectors into s.out, without regard to
// NULLs. With one argument, a and b are the same. It reports false if the vectors have other
// forms than it knows, or if some row may need an error or a wider result.
type kernel func(s *scratch, a, b *column.Vector) bool

type scratch struct {
	out         column.Vector
	left, right []int64
}

func (s *scratch) takeNulls(a, b *column.Vector) {
	if len(a.Nulls) == 0 {
		a, b = b, a
	}
	s.out.Nulls = append(s.out.Nulls[:0], a.Nulls...)
	for i, null := range b.Nulls {
		s.out.Nulls[i] = s.out.Nulls[i] || null
	}
}

func isInteger(t *value.Type) bool { return t == value.Int8 || t == value.Int4 || t == value.Int2 }

// kernelOf returns nil for a call that has none.
func kernelOf(e *plan.Expr) kernel {
	call := e.Call
	if e.Op != plan.Call || len(call.Args) != len(e.Args) || len(e.Args) == 0 || len(e.Args) > 2 {
		return nil
	}
	from, other, to := call.Args[0], call.Args[len(e.Args)-1], call.Result
	switch {
	case len(e.Args) == 1 && call.Name == to.Name:
		return castKernel(from, to, e.Args[0].Bare().Op == plan.Column)
	case len(e.Args) == 1 && call.Name == "-" && (isInteger(from) || from == value.Numeric):
		return negate
	case len(e.Args) == 1:
		return nil
	case isInteger(from) && isInteger(other) && isInteger(to), from == value.Date && other == value.Date && call.Name == "-":
		return integerKernel(call.Name, 8*int(to.Size), from == value.Date)
	case from == value.Numeric && other == value.Numeric:
		return decimalKernels[call.Name]
	case from == value.Float8 && other == value.Float8:
		return floatKernels[call.Name]
	}
	return nil
}

func both(form column.Form, a, b *column.Vector) bool { return a.Form == form && b.Form == form }

// magnitude has the bits of a word that are not its sign.
func magnitude(w int64) int64 { return w ^ w>>63 }

func width(magnitudes int64) int { return bits.Len64(uint64(magnitudes)) }

// Each of these returns a number of bits that holds every exact result, with its sign.

func addWords(out, a, b []int64, sign int64) int {
	var all int64
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i], all = a[i]+sign*b[i], all|magnitude(a[i])|magnitude(b[i])
	}
	return width(all) + 2
}

func multiplyWords(out, a, b []int64) int {
	var left, right int64
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i], left, right = a[i]*b[i], left|magnitude(a[i]), right|magnitude(b[i])
	}
	return width(left) + width(right) + 2
}

func integerKernel(name string, size int, dates bool) kernel {
	var compute func(out []int64, a, b *column.Vector) (bits int)
	switch name {
	case "+":
		compute = func(out []int64, a, b *column.Vector) int { return addWords(out, a.Words, b.Words, 1) }
	case "-":
		compute = func(out []int64, a, b *column.Vector) int { return addWords(out, a.Words, b.Words, -1) }
	case "*":
		compute = func(out []int64, a, b *column.Vector) int { return multiplyWords(out, a.Words, b.Words) }
	case "/", "%":
		compute = func(out []int64, a, b *column.Vector) int { return divideWords(out, a, b, name == "%") }
	default:
		return nil
	}
	return func(s *scratch, a, b *column.Vector) bool {
		if !both(column.Int, a, b) {
			return false
		}
		out := s.out.Reset(column.Int, len(a.Words))
		needed := compute(out, a, b)
		return needed <= size || !dates && needed <= 64 && column.Width(out) < size
	}
}

func divideWords(out []int64, a, b *column.Vector, remainder bool) int {
	var all int64
	for i, divisor := range b.Words {
		switch {
		case divisor == 0 && (a.IsNull(i) || b.IsNull(i)):
			out[i] = 0
		case divisor == 0:
			return math.MaxInt
		case remainder:
			out[i] = a.Words[i] % divisor
		default:
			out[i] = a.Words[i] / divisor
		}
		all |= magnitude(a.Words[i])
	}
	return width(all) + 2
}

func negate(s *scratch, a, _ *column.Vector) bool {
	const anyInteger = 15
	if a.Form != column.Decimal && a.Form != column.Int {
		return false
	}
	out, suspect := s.out.Reset(a.Form, len(a.Words)), false
	for i, w := range a.Words {
		// The least value of each integer type is minus a large power of two.
		out[i], suspect = -w, suspect || w <= -1<<anyInteger && -w&(-w-1) == 0
	}
	s.out.Scale, s.out.Shown = a.Scale, append(s.out.Shown, a.Shown...)
	return !suspect
}

var decimalKernels = map[string]kernel{
	"+": func(s *scratch, a, b *column.Vector) bool { return s.addDecimals(a, b, 1) },
	"-": func(s *scratch, a, b *column.Vector) bool { return s.addDecimals(a, b, -1) },
	"*": (*scratch).multiplyDecimals,
}

// rescale returns the words of a decimal at a greater scale, or nil if they do not fit.
func rescale(v *column.Vector, scale uint8, buffer *[]int64) []int64 {
	if v.Scale == scale {
		return v.Words
	}
	out, factor, all := column.Resize(*buffer, len(v.Words)), column.PowersOfTen[scale-v.Scale], int64(0)
	for i, w := range v.Words {
		out[i], all = w*factor, all|magnitude(w)
	}
	if *buffer = out; !column.FitsScaled(width(all)+1, scale-v.Scale) {
		return nil
	}
	return out
}

// aligned returns the words of two decimals at one scale, or nil.
func (s *scratch) aligned(a, b *column.Vector) (left, right []int64) {
	if !both(column.Decimal, a, b) {
		return nil, nil
	}
	scale := max(a.Scale, b.Scale)
	if left, right = rescale(a, scale, &s.left), rescale(b, scale, &s.right); right == nil {
		return nil, nil
	}
	return left, right
}

func (s *scratch) addDecimals(a, b *column.Vector, sign int64) bool {
	left, right := s.aligned(a, b)
	if left == nil || addWords(s.out.Reset(column.Decimal, len(left)), left, right, sign) > 64 {
		return false
	}
	if s.out.Scale = max(a.Scale, b.Scale); len(a.Shown)+len(b.Shown) > 0 {
		s.out.Shown = column.Resize(s.out.Shown, len(left))
		for i := range s.out.Shown {
			s.out.Shown[i] = max(a.ShownAt(i), b.ShownAt(i))
		}
	}
	return true
}

func (s *scratch) multiplyDecimals(a, b *column.Vector) bool {
	if !both(column.Decimal, a, b) || a.Scale+b.Scale > column.MaxScale ||
		multiplyWords(s.out.Reset(column.Decimal, len(a.Words)), a.Words, b.Words) > 64 {
		return false
	}
	if s.out.Scale = a.Scale + b.Scale; len(a.Shown)+len(b.Shown) > 0 {
		s.out.Shown = column.Resize(s.out.Shown, len(a.Words))
		for i := range s.out.Shown {
			s.out.Shown[i] = a.ShownAt(i) + b.ShownAt(i)
		}
	}
	return true
}

func float(w int64) float64     { return math.Float64frombits(uint64(w)) }
func floatWord(f float64) int64 { return int64(math.Float64bits(f)) }

var floatKernels = map[string]kernel{
	"+": floatKernel(func(x, y float64) (float64, bool) { return x + y, true }),
	"-": floatKernel(func(x, y float64) (float64, bool) { return x - y, true }),
	"*": floatKernel(func(x, y float64) (float64, bool) { return x * y, x == 0 || y == 0 }),
	"/": floatKernel(func(x, y float64) (float64, bool) { return x / y, x == 0 }),
}

func floatKernel(compute func(x, y float64) (result float64, mayBeZero bool)) kernel {
	return func(s *scratch, a, b *column.Vector) bool {
		if !both(column.Float, a, b) {
			return false
		}
		out := s.out.Reset(column.Float, len(a.Words))
		for i := range out {
			f, mayBeZero := compute(float(a.Words[i]), float(b.Words[i]))
			if out[i] = floatWord(f); f-f != 0 || f == 0 && !mayBeZero {
				if out[i] = 0; !a.IsNull(i) && !b.IsNull(i) {
					return false
				}
			}
		}
		return true
	}
}

// mapping is the kernel of a function on words that can tell which ones it is right for.
func mapping(from, to column.Form, convert func(w int64, scale uint8) (int64, bool)) kernel {
	return func(s *scratch, a, _ *column.Vector) bool {
		if a.Form != from {
			return false
		}
		out, all := s.out.Reset(to, len(a.Words)), true
		for i, w := range a.Words {
			result, ok := convert(w, a.Scale)
			out[i], all = result, all && ok
		}
		return all
	}
}

// dayOf returns the date of a timestamp, and whether that is finite.
func dayOf(micros int64, _ uint8) (int64, bool) {
	day := micros / datetime.Day
	return day - int64(column.Bit(day*datetime.Day > micros)), datetime.IsFinite(micros)
}

var (
	integerToFloat = mapping(column.Int, column.Float, func(w int64, _ uint8) (int64, bool) { return floatWord(float64(w)), true })
	// A quotient of two exact floats is correctly rounded.
	decimalToFloat = mapping(column.Decimal, column.Float, func(w int64, scale uint8) (int64, bool) {
		return floatWord(float64(w) / float64(column.PowersOfTen[scale])), magnitude(w) < 1<<53
	})
	dateToTimestamp = mapping(column.Int, column.Int, func(days int64, _ uint8) (int64, bool) { return days * datetime.Day, magnitude(days) < 1<<21 })
	timestampToDate = mapping(column.Int, column.Int, dayOf)
)

func castKernel(from, to *value.Type, ofColumn bool) kernel {
	switch {
	case isInteger(from) && to == value.Numeric:
		return func(s *scratch, a, _ *column.Vector) bool {
			return a.Form == column.Int && copy(s.out.Reset(column.Decimal, len(a.Words)), a.Words) > 0
		}
	case from == value.Numeric && to == value.Int8:
		return func(s *scratch, a, _ *column.Vector) bool {
			return a.Form == column.Decimal && a.Scale == 0 && copy(s.out.Reset(column.Int, len(a.Words)), a.Words) > 0
		}
	case isInteger(from) && to == value.Float8:
		return integerToFloat
	case from == value.Numeric && to == value.Float8:
		return decimalToFloat
	case from == value.Date && to == value.Timestamp:
		return dateToTimestamp
	case from == value.Timestamp && to == value.Date:
		return timestampToDate
	case from == value.Text && ofColumn && (isInteger(to) || to == value.Numeric || to == value.Float8):
		return func(s *scratch, a, _ *column.Vector) bool {
			parser, ok := a.Dict.(column.Parser)
			return ok && parser.Parse(&s.out, a.Words, to)
		}
	}
	return nil
}
