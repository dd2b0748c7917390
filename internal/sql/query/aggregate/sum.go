package aggregate

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// total is a group's sum, as far as it fits a word, and its number of values.
type total struct{ sum, count int64 }

// exactSum adds integers and numerics as words of one scale, and what overflows those as numerics.
type exactSum struct {
	// integer tells that the result is a bigint.
	average, integer bool
	totals           []total
	scale            uint8
	started          bool
	// shown has the scale of each group's sum. It is nil while that is scale for all.
	shown []uint8
	// rest has the other part of each sum. It is nil until one needs that.
	rest   []numeric.Number
	scaled []int64
}

func (s *exactSum) Grow(n int) {
	if s.totals = column.Extend(s.totals, n); s.shown != nil {
		s.shown = column.Extend(s.shown, n)
	}
	if s.rest != nil {
		s.rest = column.Extend(s.rest, n)
	}
}

func (s *exactSum) Bytes() int64 { return int64(16*len(s.totals) + len(s.shown) + 64*len(s.rest)) }

func (s *exactSum) Add(groups []int32, args []*column.Vector) {
	v := args[0]
	var words []int64
	if len(args) == 1 && (v.Form == column.Int || v.Form == column.Decimal) {
		words = s.align(v, groups)
	}
	switch {
	case words == nil:
		s.addSlowly(groups, v, args[1:])
	case len(v.Nulls) > 0:
		for i, null := range v.Nulls {
			keep := int64(column.Bit(!null))
			s.add(groups[i], words[i]&-keep, keep)
		}
	case len(s.totals) == 1 && column.Width(words) < 62-20 && len(words) < 1<<20:
		var sum int64
		for _, w := range words {
			sum += w
		}
		s.add(0, sum, int64(len(words)))
	default:
		totals := s.totals
		for i, w := range words[:len(groups)] {
			t := &totals[groups[i]]
			sum := t.sum + w
			if (sum^t.sum)&(sum^w) < 0 {
				s.addToRest(groups[i], numeric.New(t.sum, int(s.scale)))
				sum = w
			}
			t.sum = sum
			t.count++
		}
	}
}

func (s *exactSum) add(group int32, w, count int64) {
	t := &s.totals[group]
	sum := t.sum + w
	if (sum^t.sum)&(sum^w) < 0 {
		s.addToRest(group, numeric.New(t.sum, int(s.scale)))
		sum = w
	}
	t.sum, t.count = sum, t.count+count
}

// addToRest takes a number that has no more decimals than the group's sum shows, but for zeros.
func (s *exactSum) addToRest(group int32, x numeric.Number) {
	if s.shown != nil && x.IsFinite() {
		x = x.Trunc(int(s.shown[group]))
	}
	s.addExactly(group, x)
}

func (s *exactSum) addExactly(group int32, x numeric.Number) {
	s.rest = column.Extend(s.rest, len(s.totals))
	var err error
	s.rest[group], err = s.rest[group].Add(x)
	check(err)
}

// align returns the words of a vector at the scale of the sums, or nil if they do not fit.
func (s *exactSum) align(v *column.Vector, groups []int32) []int64 {
	if !s.started {
		s.started, s.scale = true, v.Scale
	}
	if v.Scale != s.scale || len(v.Shown) > 0 || s.shown != nil {
		s.spellOutShown()
		s.raiseScale(v.Scale)
		for i, group := range groups {
			if !v.IsNull(i) {
				s.shown[group] = max(s.shown[group], v.ShownAt(i))
			}
		}
	}
	if v.Scale == s.scale {
		return v.Words
	}
	if !column.FitsScaled(column.Width(v.Words), s.scale-v.Scale) {
		return nil
	}
	s.scaled = column.Resize(s.scaled, len(v.Words))
	for i, w := range v.Words {
		s.scaled[i] = w * column.PowersOfTen[s.scale-v.Scale]
	}
	return s.scaled
}

func (s *exactSum) spellOutShown() {
	if s.shown == nil {
		s.shown = make([]uint8, len(s.totals))
		for i, t := range s.totals {
			s.shown[i] = s.scale * uint8(column.Bit(t.count > 0))
		}
	}
}

func (s *exactSum) raiseScale(scale uint8) {
	for i := 0; scale > s.scale && i < len(s.totals); i++ {
		sum, fits := checked.Mul(s.totals[i].sum, column.PowersOfTen[scale-s.scale])
		if !fits {
			s.addToRest(int32(i), numeric.New(s.totals[i].sum, int(s.scale)))
			sum = 0
		}
		s.totals[i].sum = sum
	}
	s.scale = max(s.scale, scale)
}

// addSlowly takes values of any form, perhaps with weights.
func (s *exactSum) addSlowly(groups []int32, v *column.Vector, weights []*column.Vector) {
	var words []int64
	if len(weights) > 0 && (v.Form == column.Int || v.Form == column.Decimal) {
		words = s.align(v, groups)
	} else {
		s.spellOutShown()
	}
	for i, group := range groups {
		weight := int64(1)
		if v.IsNull(i) {
			continue
		} else if len(weights) > 0 {
			weight = weights[0].Words[i]
		}
		if words != nil {
			if product, fits := checked.Mul(words[i], weight); fits {
				s.add(group, product, weight)
				continue
			}
		}
		x, err := numberOf(v.Value(i)), error(nil)
		if weight != 1 {
			x, err = x.Mul(numeric.FromInt(weight))
		}
		check(err)
		s.addExactly(group, x)
		s.totals[group].count += weight
	}
}

func numberOf(v value.Value) numeric.Number {
	if v.IsInt() {
		return numeric.FromInt(v.Int())
	}
	return v.Numeric()
}

func (s *exactSum) Merge(later operator.Accumulator, groups []int32) {
	other := later.(*exactSum)
	if !s.started {
		s.started, s.scale = other.started, other.scale
	}
	if other.scale != s.scale || other.shown != nil || s.shown != nil {
		s.spellOutShown()
		other.spellOutShown()
		s.raiseScale(other.scale)
		other.raiseScale(s.scale)
		for i, shown := range other.shown {
			s.shown[groups[i]] = max(s.shown[groups[i]], shown)
		}
	}
	for i, t := range other.totals {
		s.add(groups[i], t.sum, t.count)
	}
	for i, x := range other.rest {
		s.addExactly(groups[i], x)
	}
}

func (s *exactSum) Result(dst *column.Vector, from, to int) {
	if s.rest != nil || s.average {
		s.resultSlowly(dst, from, to)
		return
	}
	words := dst.Reset(column.Decimal, to-from)
	if dst.Scale = s.scale; s.integer {
		dst.Form = column.Int
	} else if s.shown != nil {
		dst.Shown = append(dst.Shown, s.shown[from:to]...)
	}
	for i, t := range s.totals[from:to] {
		if words[i] = t.sum; t.count == 0 {
			dst.SetNull(i)
		}
	}
}

func (s *exactSum) resultSlowly(dst *column.Vector, from, to int) {
	results := make([]value.Value, to-from)
	for i, t := range s.totals[from:to] {
		sum := numeric.New(t.sum, int(s.scale))
		if s.shown != nil {
			sum = sum.Trunc(int(s.shown[from+i]))
		}
		if s.rest != nil {
			var err error
			sum, err = sum.Add(s.rest[from+i])
			check(err)
		}
		results[i] = Finish(sum, t.count, s.average, s.integer)
	}
	dst.Pack(results)
}

// Finish returns the sum or average of so many exact values, as a bigint if integer is set.
func Finish(sum numeric.Number, count int64, average, integer bool) value.Value {
	switch {
	case count == 0:
		return value.Null
	case count < 0:
		sqlerr.Throw(errOutOfRange)
	case average:
		quotient, err := sum.Div(numeric.FromInt(count))
		check(err)
		return value.NewNumeric(quotient)
	case integer:
		n, fits := sum.Int64()
		if !fits {
			sqlerr.Throw(errOutOfRange)
		}
		return value.NewInt(n)
	}
	return value.NewNumeric(sum)
}

type floatTotal struct {
	sum   float64
	count int64
}

// floatSum adds doubles.
type floatSum struct {
	average bool
	totals  []floatTotal
}

func (s *floatSum) Grow(n int)   { s.totals = column.Extend(s.totals, n) }
func (s *floatSum) Bytes() int64 { return 16 * int64(len(s.totals)) }

func (t *floatTotal) add(f float64, count int64) {
	sum := t.sum + f
	if t.count == 0 {
		sum = f // which keeps the sign of a zero
	} else if sum-sum != 0 && t.sum-t.sum == 0 && f-f == 0 {
		sqlerr.Throw(sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow"))
	}
	t.sum, t.count = sum, t.count+count
}

func (s *floatSum) Add(groups []int32, args []*column.Vector) {
	for i, w := range args[0].Words {
		switch f := math.Float64frombits(uint64(w)); {
		case args[0].IsNull(i):
		case len(args) > 1:
			s.totals[groups[i]].add(f*float64(args[1].Words[i]), args[1].Words[i])
		default:
			s.totals[groups[i]].add(f, 1)
		}
	}
}

func (s *floatSum) Merge(other operator.Accumulator, groups []int32) {
	for i, t := range other.(*floatSum).totals {
		if t.count > 0 {
			s.totals[groups[i]].add(t.sum, t.count)
		}
	}
}

func (s *floatSum) Result(dst *column.Vector, from, to int) {
	words := dst.Reset(column.Float, to-from)
	for i, t := range s.totals[from:to] {
		if s.average {
			t.sum = t.sum/float64(t.count) + 0
		}
		if words[i] = int64(math.Float64bits(t.sum)); t.count == 0 {
			dst.SetNull(i)
		}
	}
}
