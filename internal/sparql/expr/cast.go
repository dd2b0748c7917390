package expr

import (
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

func castTarget(call *algebra.Call) (xsd.Type, bool) {
	target := xsd.TypeOf(call.IRI)
	return target, target != xsd.Unknown && len(call.Args) == 1
}

// cast follows XPath's casting rules.
func (c *Context) cast(v Value, target xsd.Type) Value {
	switch {
	case target == xsd.String:
		return c.castToString(&v)
	case v.kind == kindString:
		v = parse(target, strings.Trim(v.text, " \t\r\n"))
		if v.kind == kindSpan {
			return spanValue(target, v.span())
		}
		return v
	case v.isNumeric() || v.kind == kindBoolean:
		return castNumber(&v, target)
	case v.kind == kindMoment && target >= xsd.DateTime && target < xsd.Duration:
		if from := v.momentType(); from == target || from == xsd.DateTime || from == xsd.Date && target != xsd.Time {
			return narrowMoment(target, v.moment())
		}
	case v.kind == kindSpan && target >= xsd.Duration:
		span := v.span()
		switch target {
		case xsd.DayTimeDuration:
			span.Months = 0
		case xsd.YearMonthDuration:
			span.Seconds, span.Nanos = 0, 0
		}
		return spanValue(target, span)
	}
	return Value{}
}

func (c *Context) castToString(v *Value) Value {
	switch v.kind {
	case kindBlank:
		return Value{}
	case kindFloat, kindDouble:
		// XPath writes numbers of moderate size without an exponent.
		if f := v.float(v.kind); f == 0 || math.Abs(f) >= 1e-6 && math.Abs(f) < 1e6 {
			return stringValue(c.keep(strconv.AppendFloat(c.scratch, f, 'f', -1, v.floatWidth())))
		}
		v.text = ""
	case kindInteger, kindDecimal, kindBoolean, kindMoment:
		v.text = ""
	case kindSpan:
		return stringValue(c.keep(v.typ.AppendSpan(c.scratch, v.span())))
	}
	return stringValue(c.lexical(v))
}

// castNumber casts a number, or a boolean as 0 or 1.
func castNumber(v *Value, target xsd.Type) Value {
	switch {
	case target == xsd.Boolean:
		return Bool(v.truth() == yes)
	case target == xsd.Double:
		return floatValue(kindDouble, v.float(kindDouble))
	case target == xsd.Float:
		return floatValue(kindFloat, v.float(kindFloat))
	case !target.IsNumeric():
		return Value{}
	}
	n, ok := v.number, true
	if v.isFloating() {
		if f := v.float(v.kind); math.Abs(f) < 1<<63 && (target != xsd.Decimal || f == math.Trunc(f)) {
			n = xsd.NewInt(int64(f))
		} else {
			n, ok = xsd.NumberFromFloat(f, v.floatWidth())
		}
	}
	switch {
	case !ok:
		return Value{}
	case target == xsd.Decimal:
		return exactValue(kindDecimal, n)
	case target == xsd.Integer:
		return exactValue(kindInteger, n.Trunc())
	}
	return parse(target, n.Trunc().String()) // which checks the subtype's range
}
