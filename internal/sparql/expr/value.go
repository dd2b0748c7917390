package expr

import (
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

// kind is the value space of a Value. Numbers are listed in order of promotion.
type kind uint8

const (
	kindNone kind = iota
	kindBlank
	kindIRI
	kindInteger
	kindDecimal
	kindFloat
	kindDouble
	kindBoolean
	kindMoment
	kindSpan
	kindString
	kindLangString
	// kindOpaque is a literal that is ill-typed or of an unknown datatype.
	kindOpaque
)

// Value is a term together with its parsed value. The zero Value is what an
// unbound variable and a failed expression give.
type Value struct {
	// text is the IRI, label or lexical form. A computed number, boolean or
	// moment has none until it is asked for one.
	text string
	// tag is the language, or the datatype of an opaque literal.
	tag string
	// number also holds a boolean, a float's bits and a moment's seconds.
	number xsd.Number
	nanos  int32
	offset int16
	kind   kind
	typ    xsd.Type
}

// noZone is the offset of a moment that has none.
const noZone = math.MinInt16

// FromTerm returns the value of a term. It shares the term's strings.
func FromTerm(t rdf.Term) Value {
	switch t.Kind {
	case rdf.None:
		return Value{}
	case rdf.Blank:
		return Value{kind: kindBlank, text: t.Value}
	case rdf.IRI:
		return iriValue(t.Value)
	}
	if t.Language != "" {
		return Value{kind: kindLangString, text: t.Value, tag: t.Language}
	}
	typ := xsd.TypeOf(t.Datatype)
	if typ == xsd.String {
		return stringValue(t.Value)
	}
	v := parse(typ, t.Value)
	if v.IsZero() {
		v.kind, v.tag = kindOpaque, t.Datatype
	}
	v.text, v.typ = t.Value, typ
	return v
}

// FromKey is FromTerm for a term's key.
func FromKey(key string) Value {
	switch rdf.KeyGroup(key) {
	case rdf.GroupIRI:
		return iriValue(rdf.KeyText(key))
	case rdf.GroupString:
		return stringValue(rdf.KeyText(key))
	}
	return FromTerm(rdf.DecodeKey(key))
}

// parse returns the value that a lexical form stands for, or the zero Value.
func parse(typ xsd.Type, lexical string) Value {
	switch {
	case typ == xsd.Decimal || typ.IsInteger():
		if n, ok := typ.ParseNumber(lexical); ok {
			if typ == xsd.Decimal {
				return exactValue(kindDecimal, n)
			}
			return Value{kind: kindInteger, typ: typ, number: n}
		}
	case typ == xsd.Double:
		if f, ok := xsd.ParseDouble(lexical); ok {
			return floatValue(kindDouble, f)
		}
	case typ == xsd.Float:
		if f, ok := xsd.ParseFloat(lexical); ok {
			return floatValue(kindFloat, f)
		}
	case typ == xsd.Boolean:
		if b, ok := xsd.ParseBoolean(lexical); ok {
			return Bool(b)
		}
	case typ >= xsd.Duration:
		if typ.Valid(lexical) {
			return Value{kind: kindSpan, typ: typ, text: lexical}
		}
	case typ >= xsd.DateTime:
		if m, ok := typ.ParseMoment(lexical); ok {
			return momentValue(typ, m)
		}
	}
	return Value{}
}

// Bool returns an xsd:boolean.
func Bool(b bool) Value {
	if b {
		return Value{kind: kindBoolean, typ: xsd.Boolean, number: xsd.NewInt(1)}
	}
	return Value{kind: kindBoolean, typ: xsd.Boolean}
}

// Int returns an xsd:integer.
func Int(n int64) Value { return Value{kind: kindInteger, typ: xsd.Integer, number: xsd.NewInt(n)} }

// Uint returns an xsd:integer, such as a count.
func Uint(n uint64) Value {
	if n <= math.MaxInt64 {
		return Int(int64(n))
	}
	return parse(xsd.Integer, strconv.FormatUint(n, 10))
}

func iriValue(iri string) Value { return Value{kind: kindIRI, text: iri} }

func stringValue(s string) Value { return Value{kind: kindString, typ: xsd.String, text: s} }

// exactValue returns a value of kindInteger or kindDecimal.
func exactValue(k kind, n xsd.Number) Value {
	if k == kindInteger {
		return Value{kind: k, typ: xsd.Integer, number: n}
	}
	return Value{kind: k, typ: xsd.Decimal, number: n}
}

// floatValue returns a value of kindFloat or kindDouble.
func floatValue(k kind, f float64) Value {
	typ := xsd.Double
	if k == kindFloat {
		typ, f = xsd.Float, float64(float32(f))
	}
	return Value{kind: k, typ: typ, number: xsd.NewInt(int64(math.Float64bits(f)))}
}

func momentValue(typ xsd.Type, m xsd.Moment) Value {
	if !m.Zoned {
		m.Offset = noZone
	}
	return Value{kind: kindMoment, typ: typ, number: xsd.NewInt(m.Seconds), nanos: m.Nanos, offset: m.Offset}
}

func spanValue(typ xsd.Type, s xsd.Span) Value {
	return parse(typ, string(typ.AppendSpan(nil, s)))
}

// IsZero reports whether v is no term: unbound, or an error.
func (v Value) IsZero() bool { return v.kind == kindNone }

func (v *Value) isLiteral() bool  { return v.kind > kindIRI }
func (v *Value) isNumeric() bool  { return v.kind >= kindInteger && v.kind <= kindDouble }
func (v *Value) isExact() bool    { return v.kind == kindInteger || v.kind == kindDecimal }
func (v *Value) isFloating() bool { return v.kind == kindFloat || v.kind == kindDouble }
func (v *Value) isText() bool     { return v.kind == kindString || v.kind == kindLangString }

func (v *Value) bits() int64 {
	n, _ := v.number.Int64()
	return n
}

func (v *Value) bool() bool { return v.bits() != 0 }

// float returns a number promoted to k, which is kindFloat or kindDouble.
func (v *Value) float(k kind) float64 {
	switch {
	case v.isFloating():
		return math.Float64frombits(uint64(v.bits()))
	case k == kindFloat:
		return float64(v.number.Float32())
	}
	return v.number.Float64()
}

func (v *Value) floatWidth() int {
	if v.kind == kindFloat {
		return 32
	}
	return 64
}

func (v *Value) moment() xsd.Moment {
	if v.offset == noZone {
		return xsd.Moment{Seconds: v.bits(), Nanos: v.nanos}
	}
	return xsd.Moment{Seconds: v.bits(), Nanos: v.nanos, Offset: v.offset, Zoned: true}
}

// momentType is the primitive type of a moment.
func (v *Value) momentType() xsd.Type {
	if v.typ == xsd.DateTimeStamp {
		return xsd.DateTime
	}
	return v.typ
}

func (v *Value) span() xsd.Span {
	s, _ := v.typ.ParseSpan(v.text)
	return s
}

func (v *Value) hasText() bool {
	return v.text != "" || v.kind < kindInteger || v.kind > kindMoment
}

// AppendText appends the IRI, the label or the lexical form, which for a
// computed value is the canonical one of XML Schema 1.1.
func (v Value) AppendText(dst []byte) []byte {
	switch {
	case v.hasText():
		return append(dst, v.text...)
	case v.isExact():
		return v.number.Append(dst)
	case v.isFloating():
		return xsd.AppendFloat(dst, v.float(v.kind), v.floatWidth())
	case v.kind == kindBoolean:
		return strconv.AppendBool(dst, v.bool())
	}
	return v.typ.AppendMoment(dst, v.moment())
}

func (v *Value) lexical() string {
	switch {
	case v.hasText():
		return v.text
	case v.kind == kindBoolean:
		return strconv.FormatBool(v.bool())
	}
	var buf [48]byte
	return string(v.AppendText(buf[:0]))
}

func (v *Value) datatype() string {
	switch v.kind {
	case kindLangString:
		return rdf.RDFLangString
	case kindOpaque:
		return v.tag
	}
	return v.typ.IRI()
}

// Term returns v as a term, sharing its strings. FromTerm(t).Term() is t.
func (v Value) Term() rdf.Term {
	switch v.kind {
	case kindNone:
		return rdf.Term{}
	case kindBlank:
		return rdf.NewBlank(v.text)
	case kindIRI:
		return rdf.NewIRI(v.text)
	case kindLangString:
		return rdf.NewLangString(v.text, v.tag)
	}
	return rdf.NewLiteral(v.lexical(), v.datatype())
}

// Clone returns v with strings of its own, to keep beyond the life of the
// buffer that it was read from.
func (v Value) Clone() Value {
	v.text, v.tag = strings.Clone(v.text), strings.Clone(v.tag)
	return v
}

// Size returns roughly the bytes that a clone of v occupies.
func (v Value) Size() int {
	const header = 64
	return header + len(v.text) + len(v.tag) + v.number.Size()/2
}

// truth is the outcome of a test in SPARQL's three-valued logic.
type truth uint8

const (
	failed truth = iota
	no
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) not() truth { return [...]truth{failed: failed, no: yes, yes: no}[t] }

// truth returns the effective boolean value.
func (v *Value) truth() truth {
	switch {
	case v.kind == kindBoolean || v.isExact():
		return truthOf(v.number.Sign() != 0)
	case v.isText():
		return truthOf(v.text != "")
	case v.isFloating():
		return truthOf(math.Abs(v.float(v.kind)) > 0)
	case v.kind == kindOpaque && (v.typ == xsd.Boolean || v.typ.IsNumeric()):
		return no
	}
	return failed
}
