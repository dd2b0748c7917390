package expr

import (
	"cmp"
	"math/bits"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Accumulator is the state of one aggregate in one group. The zero Accumulator
// has seen no values. DISTINCT is the caller's job.
type Accumulator struct {
	value  Value
	count  uint64
	text   []byte
	failed bool
}

// Add takes in a value that occurs the given number of times, at least once,
// and returns by how many bytes the state grew. It keeps none of v's strings.
//
// The zero Value must be added too. As the specification has it, COUNT, MAX
// and SAMPLE pass over it, and it makes SUM, AVG, MIN and GROUP_CONCAT unbound.
func (a *Accumulator) Add(c *Context, of *algebra.Aggregate, v Value, times uint64) (grown int) {
	if a.failed {
		return 0
	}
	if v.IsZero() {
		if a.failed = of.Func != algebra.Count && of.Func != algebra.Max && of.Func != algebra.Sample; a.failed {
			c.warnOfBlanking(of.Func, &v)
		}
		return 0
	}
	switch of.Func {
	case algebra.Sum, algebra.Avg:
		a.sum(c, &v, times)
	case algebra.Min, algebra.Max, algebra.Sample:
		if a.count == 0 || of.Func == algebra.Min && precedes(&v, &a.value) || of.Func == algebra.Max && precedes(&a.value, &v) {
			grown = max(len(v.text)-len(a.value.text), 0)
			a.value = v.Clone()
		}
	case algebra.GroupConcat:
		grown = a.concatenate(c, &v, of.Separator, times)
	}
	if a.failed {
		c.warnOfBlanking(of.Func, &v)
	}
	var carry uint64
	if a.count, carry = bits.Add64(a.count, times, 0); carry != 0 {
		c.fail(errGroupTooLarge)
	}
	return grown
}

var errGroupTooLarge = &LimitError{"a group exceeds the limit of 2^64 solutions"}

// precedes breaks the ties of Compare, so that MIN and MAX do not depend on the
// order of their input.
func precedes(a, b *Value) bool {
	if order := Compare(*a, *b); order != 0 || a.typ == b.typ && a.text == b.text && a.tag == b.tag {
		return order < 0
	}
	return cmp.Or(cmp.Compare(a.typ, b.typ), strings.Compare(a.tag, b.tag), strings.Compare(a.lexical(), b.lexical())) < 0
}

func (a *Accumulator) sum(c *Context, v *Value, times uint64) {
	if a.count == 0 {
		a.value = Int(0)
	}
	if times > 1 {
		factor := Uint(times)
		product := c.arithmetic(algebra.Multiply, v, &factor)
		v = &product
	}
	a.value = c.arithmetic(algebra.Add, &a.value, v)
	a.failed = a.value.IsZero()
}

func (a *Accumulator) concatenate(c *Context, v *Value, separator string, times uint64) (grown int) {
	text := v.lexical()
	step := uint64(len(text) + len(separator))
	switch {
	case v.kind == kindBlank:
		a.failed = true
		return 0
	case step == 0:
		return 0
	case times > uint64(max(maxTextBytes-len(a.text), 0))/step:
		a.failed = true
		c.fail(errTextTooLong)
		return 0
	}
	before := cap(a.text)
	for i := range times {
		if a.count > 0 || i > 0 {
			a.text = append(a.text, separator...)
		}
		a.text = append(a.text, text...)
	}
	return cap(a.text) - before
}

// Result returns the aggregate's value.
func (a *Accumulator) Result(c *Context, of *algebra.Aggregate) Value {
	switch {
	case a.failed:
		return Value{}
	case of.Func == algebra.Count, a.count == 0 && (of.Func == algebra.Sum || of.Func == algebra.Avg):
		return Uint(a.count)
	case of.Func == algebra.Avg:
		count := Uint(a.count)
		return c.arithmetic(algebra.Divide, &a.value, &count)
	case of.Func == algebra.GroupConcat:
		return stringValue(string(a.text))
	}
	return a.value
}
