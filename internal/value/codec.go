package value

import (
	"context"
	"time"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// Format holds the session's settings that reading and writing depend on.
// The zero Format, like a nil *Format, has PostgreSQL's defaults and UTC.
type Format struct {
	datetime.Settings
	// FloatDigits is 0 for the shortest text that reads back exactly. Set it
	// with SetExtraFloatDigits.
	FloatDigits int
	// ByteaEscape is bytea_output = escape.
	ByteaEscape bool
	// Objects names the values of regclass and its kin; without it they are numbers.
	Objects Objects
	// Statement, if set, ends the reading or writing of a large value, and has its memory budget.
	Statement context.Context
}

// Objects translates between the OIDs and the names of catalog objects. The
// type is one for which IsObjectName holds.
type Objects interface {
	ObjectName(t *Type, oid OID) (string, bool)
	ObjectOID(t *Type, name string) (OID, error)
}

// SetExtraFloatDigits applies the setting extra_float_digits.
func (f *Format) SetExtraFloatDigits(n int) { f.FloatDigits = min(n-1, 0) }

var defaultFormat Format

func (f *Format) orDefault() *Format {
	if f == nil {
		return &defaultFormat
	}
	return f
}

// codec reads and writes the non-NULL values of a type.
type codec struct {
	appendText   func(dst []byte, v Value, t *Type, f *Format) []byte
	parseText    func(s string, t *Type, f *Format) (Value, error)
	appendBinary func(dst []byte, v Value, t *Type) []byte
	// parseBinary is nil for arrays and strings.
	parseBinary func(b []byte, t *Type) (Value, error)
}

// AppendText appends v, which is not NULL, in the text format of its type.
// It panics with a *sqlerr.Error on records so nested that escapes explode, and
// when Format.Statement ends or has no memory for the text of an array or a record.
func AppendText(dst []byte, v Value, t *Type, f *Format) []byte {
	return t.codec.appendText(dst, v, t, f.orDefault())
}

// String returns what AppendText would append.
func String(v Value, t *Type, f *Format) string {
	if t.Category == CategoryString {
		return v.Text()
	}
	var buf [48]byte
	return string(AppendText(buf[:0], v, t, f))
}

// ParseText reads a value of type t from its text format. The result may
// keep s.
func ParseText(s string, t *Type, f *Format) (Value, error) {
	return t.codec.parseText(s, t, f.orDefault())
}

// AppendBinary appends v, which is not NULL, in the binary format of its
// type, without a length.
func AppendBinary(dst []byte, v Value, t *Type) []byte {
	return t.codec.appendBinary(dst, v, t)
}

// ParseBinary reads a value of type t from its binary format. The result
// does not keep b.
func ParseBinary(b []byte, t *Type) (Value, error) { return defaultFormat.ParseBinary(b, t) }

// ParseBinary is the function of that name, within the limits of f.Statement.
func (f *Format) ParseBinary(b []byte, t *Type) (Value, error) {
	switch {
	case t.Size > 0 && t != Name && t != ACLItem && t != Void && len(b) != int(t.Size):
		return Null, errBinary(t)
	case t.IsArray():
		return parseBinaryArray(b, t, f)
	case t.codec == &stringCodec:
		return parseBinaryString(b, t, f)
	}
	return t.codec.parseBinary(b, t)
}

func errBinary(t *Type) error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, "incorrect binary data format for type %s", t)
}

func errSyntax(t *Type, s string) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, t, s)
}

// ToGo returns v as a database/sql driver hands it out: nil, bool, int64,
// float64, []byte for bytea, time.Time for finite dates and timestamps, and
// otherwise its text as a string.
func ToGo(v Value, t *Type, f *Format) any {
	if v.IsNull() {
		return nil
	}
	switch t {
	case Bool:
		return v.Bool()
	case Int2, Int4, Int8, Oid:
		return v.Int()
	case Float4, Float8:
		return v.Float()
	case Bytea:
		return []byte(v.Text())
	case Date:
		if datetime.IsFinite(v.n) {
			year, month, day := datetime.Civil(v.n)
			return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
		}
	case Timestamp:
		if datetime.IsFinite(v.n) {
			return datetime.ToTime(v.n)
		}
	case TimestampTZ:
		if datetime.IsFinite(v.n) {
			return datetime.ToTime(v.n).In(f.orDefault().Location())
		}
	}
	return String(v, t, f)
}

// FromGo converts a database/sql argument and returns its natural type. A
// string and nil are Unknown, like a quoted literal and NULL.
func FromGo(x any) (Value, *Type, error) {
	switch x := x.(type) {
	case nil:
		return Null, Unknown, nil
	case string:
		return NewText(x), Unknown, nil
	case bool:
		return NewBool(x), Bool, nil
	case int64:
		return NewInt(x), Int8, nil
	case float64:
		return NewFloat(x), Float8, nil
	case []byte:
		if x == nil {
			return Null, Bytea, nil
		}
		return NewText(string(x)), Bytea, nil
	case time.Time:
		return NewTimestamp(x), TimestampTZ, nil
	}
	return Null, nil, sqlerr.Unsupported("an argument of Go type %T", x)
}

// ParseConstrained is ParseText for a type with a modifier, which for an
// interval also decides how the text is read.
func ParseConstrained(s string, t *Type, m Typmod, f *Format) (Value, error) {
	v, err := ParseText(s, t, f)
	if t == Interval {
		fields, _ := m.IntervalFields()
		v, err = parseInterval(s, fields, f.orDefault())
	}
	if err != nil {
		return Null, err
	}
	return Constrain(v, t, m, true)
}

func init() {
	for c, types := range map[*codec][]*Type{
		&boolCodec:      {Bool},
		&integerCodec:   {Int2, Int4, Int8},
		&oidCodec:       {Oid, Xid, Regproc, Regprocedure, Regoper, Regoperator, Regclass, Regtype, Regnamespace, Regrole},
		&floatCodec:     {Float4, Float8},
		&numericCodec:   {Numeric},
		&tidCodec:       {Tid},
		&lsnCodec:       {LSN},
		&stringCodec:    {Text, Varchar, Bpchar, Name, JSON, JSONB},
		&charCodec:      {Char},
		&byteaCodec:     {Bytea},
		&uuidCodec:      {UUID},
		&inetCodec:      {Inet},
		&dateCodec:      {Date},
		&timeCodec:      {Time},
		&timeTZCodec:    {TimeTZ},
		&timestampCodec: {Timestamp, TimestampTZ},
		&intervalCodec:  {Interval},
		&vectorCodec:    {Int2Vector, OidVector},
		&recordCodec:    {Record},
	} {
		for _, t := range types {
			t.codec = c
		}
	}
	for _, t := range typesByOID {
		if t.codec == nil && t.IsArray() {
			t.codec = &arrayCodec
		} else if t.codec == nil {
			t.codec = &stringCodec
		}
	}
}
