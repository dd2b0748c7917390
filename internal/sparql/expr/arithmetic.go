package expr

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// longNumber is the count of digits from which a product takes noticeable time.
const longNumber = 1000

// arithmetic applies + - * or /.
func (c *Context) arithmetic(f algebra.Func, a, b *Value) Value {
	if !a.isNumeric() || !b.isNumeric() {
		return timeArithmetic(f, a, b)
	}
	k := max(a.kind, b.kind)
	if k >= kindFloat {
		x, y := a.float(k), b.float(k)
		switch f {
		case algebra.Add:
			return floatValue(k, x+y)
		case algebra.Subtract:
			return floatValue(k, x-y)
		case algebra.Multiply:
			return floatValue(k, x*y)
		}
		return floatValue(k, x/y)
	}
	switch {
	case f == algebra.Add:
		return exactValue(k, a.number.Add(b.number))
	case f == algebra.Subtract:
		return exactValue(k, a.number.Sub(b.number))
	case a.number.Size()+b.number.Size() > maxProductDigits:
		return c.fail(errProductTooLong)
	case a.number.Size()+b.number.Size() > longNumber && (c.folding || c.stopped()):
		return c.fail(errProductTooLong) // which yields to the reason for stopping
	case f == algebra.Multiply:
		return exactValue(k, a.number.Mul(b.number))
	}
	if quotient, ok := a.number.Div(b.number); ok {
		return exactValue(kindDecimal, quotient)
	}
	return Value{}
}

// timeArithmetic adds and subtracts dates, times and durations as XPath does.
// SPARQL leaves this to extensions, but most stores have it.
func timeArithmetic(f algebra.Func, a, b *Value) Value {
	switch {
	case f == algebra.Add && a.kind == kindSpan && b.kind == kindMoment:
		return timeArithmetic(f, b, a)
	case f != algebra.Add && f != algebra.Subtract, a.kind == kindMoment && a.typ > xsd.Time:
		return Value{}
	case f == algebra.Subtract && a.kind == kindMoment && b.kind == kindMoment && a.momentType() == b.momentType():
		return spanValue(xsd.DayTimeDuration, a.moment().Sub(b.moment()))
	case b.kind != kindSpan:
		return Value{}
	}
	span := b.span()
	if f == algebra.Subtract {
		span = span.Neg()
	}
	switch {
	case a.kind == kindMoment && (a.typ != xsd.Time || span.Months == 0):
		if m, ok := a.moment().Add(span); ok {
			return narrowMoment(a.momentType(), m)
		}
	case a.kind == kindSpan && a.typ == b.typ && a.typ != xsd.Duration:
		first := a.span()
		end, ok := xsd.Moment{}.Add(xsd.Span{Seconds: first.Seconds + span.Seconds, Nanos: first.Nanos + span.Nanos})
		if sum := end.Sub(xsd.Moment{}); ok {
			sum.Months = first.Months + span.Months
			return spanValue(a.typ, sum)
		}
	}
	return Value{}
}

// narrowMoment drops the fields of m that typ lacks.
func narrowMoment(typ xsd.Type, m xsd.Moment) Value {
	var buf [48]byte
	if m, ok := typ.ParseMoment(string(typ.AppendMoment(buf[:0], m))); ok {
		return momentValue(typ, m)
	}
	return Value{}
}

// numeric makes a function that keeps the kind of its argument.
func numeric(exact func(xsd.Number) xsd.Number, floating func(float64) float64) builtin {
	return builtin{unary: func(_ *Context, v Value) Value {
		switch {
		case v.isExact():
			return exactValue(v.kind, exact(v.number))
		case v.isFloating():
			return floatValue(v.kind, floating(v.float(v.kind)))
		}
		return Value{}
	}}
}

func absNumber(n xsd.Number) xsd.Number {
	if n.Sign() < 0 {
		return n.Neg()
	}
	return n
}

// roundFloat rounds halves up, where math.Round takes them away from zero.
func roundFloat(f float64) float64 {
	if f-math.Floor(f) == 0.5 {
		return math.Ceil(f)
	}
	return math.Round(f)
}
