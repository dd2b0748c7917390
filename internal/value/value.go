// Package value holds SQL's types and values: how a value is represented,
// compared and hashed, and read and written in PostgreSQL's text and binary
// formats.
//
// A Value does not know its type. The types are held as follows:
//
//	boolean                              NewBool, Bool
//	the integers, oid, reg*, xid         NewInt, Int
//	date                                 NewInt, Int: days since 2000-01-01
//	time                                 NewInt, Int: microseconds since midnight
//	timestamp, timestamptz               NewInt, Int: microseconds since 2000-01-01
//	timetz                               NewTimeTZ, TimeTZ
//	interval                             NewInterval, Interval
//	real, double precision               NewFloat, Float
//	numeric                              NewNumeric, Numeric
//	character                            NewPadded, Text
//	jsonb                                NewJSONB, Text
//	arrays, int2vector, oidvector        NewArray, Array
//	records                              NewRecord, Record
//	bytea, other strings, and the rest   NewText, Text
package value

import (
	"math"
	"math/big"
	"time"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

type kind uint8

const (
	kindNull kind = iota
	kindInt
	kindFloat
	kindText
	kindPadded
	kindJSONB
	kindNumeric
	kindInterval
	kindTimeTZ
	kindArray
	kindRecord
)

// Value is an immutable SQL value of three words. The zero Value is NULL.
// Calling a getter that does not belong to the value's type is a bug.
type Value struct {
	p    unsafe.Pointer // a string's bytes, or what does not fit in the other two
	n    int64
	meta uint64 // the kind in the low byte; the rest depends on the kind
}

// Null is SQL's NULL, of any type.
var Null Value

func (v Value) kind() kind { return kind(v.meta) }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.meta == 0 }

// NewBool returns a boolean.
func NewBool(b bool) Value {
	if b {
		return NewInt(1)
	}
	return NewInt(0)
}

// Bool returns a boolean's value; NULL gives false.
func (v Value) Bool() bool { return v.n != 0 }

// NewInt returns an integer, an OID, a date, a time or a timestamp.
func NewInt(n int64) Value { return Value{n: n, meta: uint64(kindInt)} }

// Int is the inverse of NewInt.
func (v Value) Int() int64 { return v.n }

// OID is Int for an oid or one of the reg* types.
func (v Value) OID() OID { return OID(v.n) }

// NewFloat returns a double precision, or a real if f is exact as a float32.
func NewFloat(f float64) Value {
	return Value{n: int64(math.Float64bits(f)), meta: uint64(kindFloat)}
}

// Float is the inverse of NewFloat.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.n)) }

// NewText returns a string or a bytea. It does not copy s.
func NewText(s string) Value {
	return Value{p: unsafe.Pointer(unsafe.StringData(s)), n: int64(len(s)), meta: uint64(kindText)}
}

// NewPadded returns a character(n), whose trailing spaces do not count in
// comparisons.
func NewPadded(s string) Value {
	v := NewText(s)
	v.meta = uint64(kindPadded)
	return v
}

// NewJSONB returns the jsonb of a JSON text.
func NewJSONB(s string) (Value, error) { return ParseText(s, JSONB, nil) }

// NewCanonicalJSONB returns the jsonb of a text that is another's, or a part of that.
func NewCanonicalJSONB(s string) Value {
	v := NewText(s)
	v.meta = uint64(kindJSONB)
	return v
}

// Text is the inverse of NewText, NewPadded and NewJSONB; NULL gives "".
func (v Value) Text() string {
	if k := v.kind(); k < kindText || k > kindJSONB {
		return ""
	}
	return unsafe.String((*byte)(v.p), v.n)
}

// NewNumeric returns a numeric.
func NewNumeric(x numeric.Number) Value {
	small, large, shape := x.Parts()
	return Value{p: unsafe.Pointer(large), n: small, meta: uint64(shape)<<32 | uint64(kindNumeric)}
}

// Numeric is the inverse of NewNumeric.
func (v Value) Numeric() numeric.Number {
	if v.kind() != kindNumeric {
		return numeric.Number{}
	}
	return numeric.FromParts(v.n, (*big.Int)(v.p), int32(v.meta>>32))
}

// NewInterval returns an interval. It allocates only beyond 699,000 years.
func NewInterval(i datetime.Interval) Value {
	v := Value{n: i.Micros, meta: uint64(i.Days)<<32 | uint64(uint32(i.Months)<<8) | uint64(kindInterval)}
	if i.Months<<8>>8 != i.Months {
		v.p = unsafe.Pointer(new(i.Months))
	}
	return v
}

// Interval is the inverse of NewInterval.
func (v Value) Interval() datetime.Interval {
	i := datetime.Interval{Micros: v.n, Days: int32(v.meta >> 32), Months: int32(v.meta) >> 8}
	if v.p != nil && v.kind() == kindInterval {
		i.Months = *(*int32)(v.p)
	}
	return i
}

// NewTimeTZ returns a time of day with an offset in seconds east of UTC.
func NewTimeTZ(micros int64, offset int) Value {
	return Value{n: micros, meta: uint64(offset)<<32 | uint64(kindTimeTZ)}
}

// TimeTZ is the inverse of NewTimeTZ.
func (v Value) TimeTZ() (micros int64, offset int) { return v.n, int(int32(v.meta >> 32)) }

// NewTimestamp returns the instant t as a timestamptz, or as the timestamp
// that a clock in UTC shows at t.
func NewTimestamp(t time.Time) Value { return NewInt(datetime.FromTime(t)) }

// Dim is one dimension of an array.
type Dim struct{ Lower, Len int }

// Array is the content of an array, in row-major order. An empty array has
// no dimensions.
type Array struct {
	Elems []Value
	Dims  []Dim
}

// NewArray returns a one-dimensional array that starts at 1. It keeps elems.
func NewArray(elems []Value) Value {
	return NewArrayDims(elems, []Dim{{Lower: 1, Len: len(elems)}})
}

// NewArrayDims returns an array of any shape. It keeps both slices.
func NewArrayDims(elems []Value, dims []Dim) Value {
	if len(elems) == 0 {
		dims = nil
	}
	return Value{p: unsafe.Pointer(&Array{Elems: elems, Dims: dims}), meta: uint64(kindArray)}
}

// Array returns an array's content, which must not be changed. NULL gives an
// empty array.
func (v Value) Array() Array {
	if v.kind() != kindArray {
		return Array{}
	}
	return *(*Array)(v.p)
}

type record struct {
	typ    *Type
	fields []Value
}

// NewRecord returns a record of a type made by RecordOf. It keeps fields.
func NewRecord(t *Type, fields []Value) Value {
	return Value{p: unsafe.Pointer(&record{t, fields}), meta: uint64(kindRecord)}
}

// Record returns a record's type and its fields, which must not be changed.
func (v Value) Record() (*Type, []Value) {
	if v.kind() != kindRecord {
		return Record, nil
	}
	r := (*record)(v.p)
	return r.typ, r.fields
}

// Size estimates the bytes that v keeps alive, itself included.
func (v Value) Size() int {
	size := int(unsafe.Sizeof(v))
	switch v.kind() {
	case kindText, kindPadded, kindJSONB:
		size += int(v.n)
	case kindNumeric:
		if v.p != nil {
			size += 32 + (*big.Int)(v.p).BitLen()/8
		}
	case kindArray, kindRecord:
		size += 64
		for _, e := range v.children() {
			size += e.Size()
		}
	}
	return size
}

func (v Value) children() []Value {
	if v.kind() == kindArray {
		return (*Array)(v.p).Elems
	}
	return (*record)(v.p).fields
}
