// Package xsd maps the lexical forms of XML Schema 1.1 datatypes to values and
// back. As in RDF, white space around a form makes it invalid. Parsing
// allocates only for numbers of more than 18 digits, and keeps no reference to
// its input.
package xsd

import (
	"math"
	"strings"
)

const namespace = "http://www.w3.org/2001/XMLSchema#"

// Type is a datatype whose values this package knows. The numbers may change;
// do not store them.
type Type uint8

// The types. Integer to UnsignedByte are xsd:integer and its subtypes.
const (
	Unknown Type = iota
	String
	Boolean
	Double
	Float
	Decimal
	Integer
	Long
	Int
	Short
	Byte
	NonNegativeInteger
	PositiveInteger
	NonPositiveInteger
	NegativeInteger
	UnsignedLong
	UnsignedInt
	UnsignedShort
	UnsignedByte
	DateTime
	DateTimeStamp
	Date
	Time
	GYear
	GYearMonth
	Duration
	DayTimeDuration
	YearMonthDuration
)

var iris = [...]string{
	String: namespace + "string", Boolean: namespace + "boolean",
	Double: namespace + "double", Float: namespace + "float", Decimal: namespace + "decimal",
	Integer: namespace + "integer", Long: namespace + "long", Int: namespace + "int",
	Short: namespace + "short", Byte: namespace + "byte",
	NonNegativeInteger: namespace + "nonNegativeInteger", PositiveInteger: namespace + "positiveInteger",
	NonPositiveInteger: namespace + "nonPositiveInteger", NegativeInteger: namespace + "negativeInteger",
	UnsignedLong: namespace + "unsignedLong", UnsignedInt: namespace + "unsignedInt",
	UnsignedShort: namespace + "unsignedShort", UnsignedByte: namespace + "unsignedByte",
	DateTime: namespace + "dateTime", DateTimeStamp: namespace + "dateTimeStamp",
	Date: namespace + "date", Time: namespace + "time",
	GYear: namespace + "gYear", GYearMonth: namespace + "gYearMonth",
	Duration: namespace + "duration", DayTimeDuration: namespace + "dayTimeDuration",
	YearMonthDuration: namespace + "yearMonthDuration",
}

// byLength narrows a look-up to a few comparisons, which is quicker than hashing.
var byLength = func() (table [len("nonNegativeInteger") + 1][]Type) {
	for t := String; int(t) < len(iris); t++ {
		n := len(iris[t]) - len(namespace)
		table[n] = append(table[n], t)
	}
	return table
}()

// TypeOf returns the type with the given IRI, or Unknown.
func TypeOf(iri string) Type {
	name, ok := strings.CutPrefix(iri, namespace)
	if !ok || len(name) >= len(byLength) {
		return Unknown
	}
	for _, t := range byLength[len(name)] {
		if iris[t][len(namespace):] == name {
			return t
		}
	}
	return Unknown
}

// IRI returns the type's IRI, which is empty for Unknown.
func (t Type) IRI() string { return iris[t] }

// IsInteger reports whether t is xsd:integer or derived from it.
func (t Type) IsInteger() bool { return t >= Integer && t <= UnsignedByte }

// IsNumeric reports whether t is a type of numbers.
func (t Type) IsNumeric() bool { return t >= Double && t <= UnsignedByte }

// Valid reports whether lexical is a form of t. Every form is valid for
// String and Unknown.
func (t Type) Valid(lexical string) bool {
	ok := true
	switch {
	case t == Boolean:
		_, ok = ParseBoolean(lexical)
	case t == Double || t == Float:
		_, ok = ParseDouble(lexical)
	case t == Decimal:
		_, ok = SplitDecimal(lexical)
	case t.IsInteger():
		_, ok = t.SplitInteger(lexical)
	case t >= Duration:
		_, ok = t.ParseSpan(lexical)
	case t >= DateTime:
		_, ok = t.ParseMoment(lexical)
	}
	return ok
}

// holds reports whether an integer lies in the range of the integer type t.
func (t Type) holds(d Digits) bool {
	switch t {
	case Integer:
		return true
	case NonNegativeInteger:
		return !d.Negative
	case PositiveInteger:
		return !d.Negative && d.Whole != ""
	case NonPositiveInteger:
		return d.Negative || d.Whole == ""
	case NegativeInteger:
		return d.Negative
	case UnsignedLong:
		const most = "18446744073709551615"
		return !d.Negative && (len(d.Whole) < len(most) || len(d.Whole) == len(most) && d.Whole <= most)
	}
	n, ok := d.Int64()
	return ok && n >= ranges[t].least && n <= ranges[t].most
}

var ranges = [len(iris)]struct{ least, most int64 }{
	Long:          {math.MinInt64, math.MaxInt64},
	Int:           {math.MinInt32, math.MaxInt32},
	Short:         {math.MinInt16, math.MaxInt16},
	Byte:          {math.MinInt8, math.MaxInt8},
	UnsignedInt:   {0, math.MaxUint32},
	UnsignedShort: {0, math.MaxUint16},
	UnsignedByte:  {0, math.MaxUint8},
}

// ParseBoolean parses an xsd:boolean.
func ParseBoolean(lexical string) (value, ok bool) {
	switch lexical {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}
