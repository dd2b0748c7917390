package rdf

import (
	"encoding/binary"
	"math"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

// value is the part of a key that orders a group. Equal values have the same
// bytes, and where one value's bytes continue another's, they do so with a byte
// above 0x00. So the keys of a value v lie between v and v followed by 0x01.
type value struct {
	group  Group
	truth  bool
	digits xsd.Digits
	float  float64
	moment xsd.Moment
}

// parseValue takes the first group of the datatype.
func parseValue(group Group, datatype xsd.Type, lexical string) (v value, ok bool) {
	v.group = group
	switch {
	case datatype.IsInteger():
		v.digits, ok = datatype.SplitInteger(lexical)
	case group == GroupDecimal:
		v.digits, ok = xsd.SplitDecimal(lexical)
	case group == GroupBoolean:
		v.truth, ok = xsd.ParseBoolean(lexical)
	case group == GroupFloat:
		if v.float, ok = xsd.ParseFloat(lexical); math.IsNaN(v.float) {
			v.group = GroupFloatNaN
		}
	case group == GroupDouble:
		if v.float, ok = xsd.ParseDouble(lexical); math.IsNaN(v.float) {
			v.group = GroupDoubleNaN
		}
	default:
		v.moment, ok = datatype.ParseMoment(lexical)
		if v.moment.Zoned && group == GroupDate {
			v.group = GroupZonedDate
		} else if v.moment.Zoned && group == GroupDateTime {
			v.group = GroupZonedDateTime
		}
	}
	return v, ok
}

// append appends the group's byte and the value's.
func (v *value) append(dst []byte) []byte {
	dst = append(dst, byte(v.group))
	switch class := v.group.Class(); {
	case class == ClassInteger || class == ClassDecimal:
		return appendDigits(dst, v.digits)
	case class == ClassBoolean && v.truth:
		return append(dst, 1)
	case class == ClassBoolean:
		return append(dst, 0)
	case class == ClassDouble:
		return appendFloat(dst, v.float)
	}
	dst = binary.BigEndian.AppendUint64(dst, uint64(v.moment.Seconds)^1<<63)
	if v.moment.Nanos != 0 {
		dst = binary.BigEndian.AppendUint32(append(dst, 1), uint32(v.moment.Nanos))
	}
	return dst
}

// appendDigits writes 0x80 plus the length of the whole part, then the number
// in canonical form; from 127 digits on, the length is 0xFF and four bytes. For
// a negative number all those bytes are inverted and 0xFF follows, so that a
// longer fraction comes first.
func appendDigits(dst []byte, d xsd.Digits) []byte {
	start := len(dst)
	if d.Whole == "" {
		d.Whole = "0"
	}
	if n := len(d.Whole); n < 0x7F {
		dst = append(dst, 0x80+byte(n))
	} else {
		dst = binary.BigEndian.AppendUint32(append(dst, 0xFF), uint32(n))
	}
	dst = append(dst, d.Whole...)
	if d.Fraction != "" {
		dst = append(append(dst, '.'), d.Fraction...)
	}
	if d.Negative {
		for i := start; i < len(dst); i++ {
			dst[i] = ^dst[i]
		}
		dst = append(dst, 0xFF)
	}
	return dst
}

// appendFloat writes nothing for NaN, and both zeros alike.
func appendFloat(dst []byte, f float64) []byte {
	if math.IsNaN(f) {
		return dst
	}
	bits := math.Float64bits(f) | 1<<63
	if f < 0 {
		bits = ^bits
	}
	return binary.BigEndian.AppendUint64(dst, bits)
}
