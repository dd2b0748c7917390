package value

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// Typmod is a type's modifier, such as the length of a varchar, encoded as
// PostgreSQL sends it.
type Typmod int32

// NoTypmod is the modifier of an unconstrained type.
const NoTypmod Typmod = -1

const (
	typmodHeader    = 4
	maxCharLength   = 10485760
	maxPrecision    = 1000
	fullPrecision   = 0xffff
	maxSecondDigits = 6
)

// MakeTypmod checks and encodes the numbers in parentheses after a type's name.
func MakeTypmod(t *Type, args []int) (Typmod, error) {
	if len(args) == 0 {
		return NoTypmod, nil
	}
	if t.IsArray() {
		t = t.Elem
	}
	invalid := func(format string, args ...any) (Typmod, error) {
		return NoTypmod, sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
	}
	n := args[0]
	switch t {
	case Numeric:
		scale := 0
		if len(args) > 1 {
			scale = args[1]
		}
		switch {
		case len(args) > 2:
			return invalid("invalid NUMERIC type modifier")
		case n < 1 || n > maxPrecision:
			return invalid("NUMERIC precision %d must be between 1 and %d", n, maxPrecision)
		case scale < -maxPrecision || scale > maxPrecision:
			return invalid("NUMERIC scale %d must be between %d and %d", scale, -maxPrecision, maxPrecision)
		}
		return Typmod(n<<16|scale&0x7ff) + typmodHeader, nil
	case Varchar, Bpchar:
		if len(args) > 1 || n < 1 || n > maxCharLength {
			return invalid("length for type %s must be between 1 and %d", t, maxCharLength)
		}
		return Typmod(n) + typmodHeader, nil
	case Bit, Varbit:
		return bitsTypmod(t, args)
	case Time, TimeTZ, Timestamp, TimestampTZ, Interval:
		if len(args) > 1 || n < 0 {
			return invalid("invalid precision for type %s", t)
		}
		if t == Interval {
			return IntervalTypmod(datetime.AllFields, n), nil
		}
		return Typmod(min(n, maxSecondDigits)), nil
	}
	return NoTypmod, sqlerr.New(sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, t.Name)
}

// IntervalTypmod encodes INTERVAL fields(precision). A negative precision
// means that none was given.
func IntervalTypmod(fields datetime.Fields, precision int) Typmod {
	if precision >= 0 {
		return Typmod(int(fields)<<16 | min(precision, maxSecondDigits))
	}
	if fields == datetime.AllFields {
		return NoTypmod
	}
	return Typmod(int(fields)<<16 | fullPrecision)
}

// Length decodes the modifier of a varchar or a character.
func (m Typmod) Length() int { return int(m - typmodHeader) }

// PrecisionScale decodes the modifier of a numeric.
func (m Typmod) PrecisionScale() (precision, scale int) {
	m -= typmodHeader
	return int(m >> 16), int(m&0x7ff^0x400) - 0x400
}

// IntervalFields is the inverse of IntervalTypmod.
func (m Typmod) IntervalFields() (fields datetime.Fields, precision int) {
	if m < 0 {
		return datetime.AllFields, -1
	}
	return datetime.Fields(m >> 16), int(int16(m))
}

// Format returns the type's name with its modifier, as format_type does.
func (t *Type) Format(m Typmod) string {
	if m < 0 {
		return t.SQLName
	}
	switch t {
	case Numeric:
		precision, scale := m.PrecisionScale()
		return fmt.Sprintf("numeric(%d,%d)", precision, scale)
	case Varchar, Bpchar:
		return fmt.Sprintf("%s(%d)", t, m.Length())
	case Bit, Varbit:
		return fmt.Sprintf("%s(%d)", t, m)
	case Time, TimeTZ, Timestamp, TimestampTZ:
		name, zone, _ := strings.Cut(t.SQLName, " ")
		return fmt.Sprintf("%s(%d) %s", name, m, zone)
	case Interval:
		fields, precision := m.IntervalFields()
		name := strings.TrimSpace("interval " + fields.String())
		if precision >= 0 {
			return fmt.Sprintf("%s(%d)", name, precision)
		}
		return name
	}
	if t.IsArray() && t.Elem.Array == t {
		return t.Elem.Format(m) + "[]"
	}
	return t.SQLName
}

// Constrain fits v to a type modifier. Only an explicit cast may cut a string short.
func Constrain(v Value, t *Type, m Typmod, explicit bool) (Value, error) {
	if m < 0 || v.IsNull() {
		return v, nil
	}
	switch t {
	case Numeric:
		x, err := v.Numeric().Fit(m.PrecisionScale())
		return NewNumeric(x), err
	case Varchar, Bpchar:
		return constrainString(v.Text(), t, m, explicit)
	case Bit, Varbit:
		return constrainBits(v.Text(), t, m, explicit)
	case Time, Timestamp, TimestampTZ, TimeTZ:
		v.n = datetime.RoundMicros(v.n, int(m))
		return v, nil
	case Interval:
		return NewInterval(v.Interval().Restrict(m.IntervalFields())), nil
	}
	if t.IsArray() {
		return MapArray(v, func(e Value) (Value, error) { return Constrain(e, t.Elem, m, explicit) })
	}
	return v, nil
}

func constrainString(s string, t *Type, m Typmod, explicit bool) (Value, error) {
	end, count := 0, 0
	for ; end < len(s) && count < m.Length(); count++ {
		_, size := utf8.DecodeRuneInString(s[end:])
		end += size
	}
	if !explicit && strings.TrimRight(s[end:], " ") != "" {
		return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "value too long for type %s", t.Format(m))
	}
	if t == Bpchar {
		return NewPadded(s[:end] + strings.Repeat(" ", m.Length()-count)), nil
	}
	return NewText(s[:end]), nil
}
