package value

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

var arrayCodec = codec{appendArray, parseArray, appendBinaryArray, nil}

// The vectors are arrays that start at 0 and are written with spaces.
var vectorCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		for i, e := range v.Array().Elems {
			if i > 0 {
				dst = append(dst, ' ')
			}
			dst = strconv.AppendInt(dst, e.n, 10)
		}
		return dst
	},
	parseText: func(s string, t *Type, f *Format) (Value, error) {
		p := arrayParser{elem: t.Elem, format: f}
		for word := range strings.FieldsSeq(s) {
			if err := p.add([]byte(word)); err != nil {
				return Null, err
			}
		}
		return NewVector(p.elems), nil
	},
	appendBinary: appendBinaryArray,
}

// NewVector returns an int2vector or an oidvector. It keeps elems.
func NewVector(elems []Value) Value { return NewArrayDims(elems, []Dim{{Len: len(elems)}}) }

var recordCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, f *Format) []byte {
		t, fields := v.Record()
		dst = append(dst, '(')
		for i, field := range fields {
			if i > 0 {
				dst = append(dst, ',')
			}
			if start := len(dst); !field.IsNull() {
				dst = appendPart(dst, field, t.Fields[i].Type, f)
				if len(dst) == start || bytes.ContainsAny(dst[start:], `"\(),`+space) {
					dst = quoteTail(dst, start, true)
				}
			}
		}
		return append(dst, ')')
	},
	parseText: parseRecord,
	appendBinary: func(dst []byte, v Value, _ *Type) []byte {
		t, fields := v.Record()
		dst = appendInt32(dst, len(fields))
		for i, field := range fields {
			dst = appendSized(appendInt32(dst, int(t.Fields[i].Type.OID)), field, t.Fields[i].Type)
		}
		return dst
	},
	parseBinary: func([]byte, *Type) (Value, error) { return Null, errRecordInput() },
}

// appendPart is AppendText for an element or a field. Many may share one large value.
func appendPart(dst []byte, v Value, t *Type, f *Format) []byte {
	meter := quota.NewMeter(f.Statement, max(len(dst)-partOverhead, 0))
	dst = AppendText(dst, v, t, f)
	meter.Reach(len(dst))
	return dst
}

// partOverhead covers the punctuation between two parts, so that no step of a Meter falls between them.
const partOverhead = 16

func errRecordInput() error { return sqlerr.Unsupported("input of anonymous composite types") }

// maxEscapes stops nested records, whose escapes double at each level, from
// filling the memory.
const maxEscapes = 1 << 24

// quoteTail puts dst[start:] in double quotes, in place. Quotes and
// backslashes in it are doubled, or else get a backslash.
func quoteTail(dst []byte, start int, double bool) []byte {
	from := len(dst)
	extra := 2 + bytes.Count(dst[start:], []byte{'"'}) + bytes.Count(dst[start:], []byte{'\\'})
	if extra > maxEscapes {
		panic(sqlerr.New(sqlerr.ProgramLimitExceeded, "the text of a record or an array needs more than %d escapes", maxEscapes))
	}
	dst = slices.Grow(dst, extra)[:from+extra]
	to := len(dst) - 1
	for dst[to] = '"'; from > start; {
		from, to = from-1, to-1
		c := dst[from]
		if dst[to] = c; c == '"' || c == '\\' {
			to--
			if dst[to] = '\\'; double {
				dst[to] = c
			}
		}
	}
	dst[start] = '"'
	return dst
}

// AppendDims appends an array's bounds, as in [1:2][0:5].
func AppendDims(dst []byte, dims []Dim) []byte {
	for _, d := range dims {
		dst = strconv.AppendInt(append(dst, '['), int64(d.Lower), 10)
		dst = append(strconv.AppendInt(append(dst, ':'), int64(d.Lower+d.Len-1), 10), ']')
	}
	return dst
}

func appendArray(dst []byte, v Value, t *Type, f *Format) []byte {
	a := v.Array()
	if len(a.Elems) == 0 {
		return append(dst, "{}"...)
	}
	if slices.ContainsFunc(a.Dims, func(d Dim) bool { return d.Lower != 1 }) {
		dst = append(AppendDims(dst, a.Dims), '=')
	}
	return appendElements(dst, a, t.Elem, f)
}

// Sub returns the i-th slice, from 0, of the first dimension. It has no
// dimensions if it is a single element.
func (a Array) Sub(i int) Array {
	size := len(a.Elems) / a.Dims[0].Len
	return Array{Elems: a.Elems[i*size : (i+1)*size], Dims: a.Dims[1:]}
}

func appendElements(dst []byte, a Array, t *Type, f *Format) []byte {
	if len(a.Dims) > 0 {
		separator := byte('{')
		for i := range a.Dims[0].Len {
			dst, separator = appendElements(append(dst, separator), a.Sub(i), t, f), ','
		}
		return append(dst, '}')
	}
	if a.Elems[0].IsNull() {
		return append(dst, "NULL"...)
	}
	start := len(dst)
	dst = appendPart(dst, a.Elems[0], t, f)
	if text := dst[start:]; len(text) == 0 || bytes.ContainsAny(text, `"\{},`+space) || bytes.EqualFold(text, []byte("null")) {
		return quoteTail(dst, start, false)
	}
	return dst
}

type arrayParser struct {
	text, rest string
	elem       *Type
	format     *Format
	elems      []Value
	dims       []Dim
	size       int
}

func (p *arrayParser) malformed() error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed array literal: "%s"`, p.text)
}

// eat skips space, and then c if it is next.
func (p *arrayParser) eat(c string) (ok bool) {
	p.rest, ok = strings.CutPrefix(strings.TrimLeft(p.rest, space), c)
	return ok
}

func parseArray(s string, t *Type, f *Format) (Value, error) {
	p := arrayParser{text: s, rest: s, elem: t.Elem, format: f}
	var declared []Dim
	for p.eat("[") {
		if len(declared) == MaxDims {
			return Null, errTooManyDims()
		}
		bounds, rest, _ := strings.Cut(p.rest, "]")
		from, to, ok := strings.Cut(bounds, ":")
		if !ok {
			from, to = "1", from
		}
		lower, errLower := strconv.ParseInt(from, 10, 32)
		upper, errUpper := strconv.ParseInt(to, 10, 32)
		if errLower != nil || errUpper != nil {
			return Null, p.malformed()
		}
		declared, p.rest = append(declared, Dim{Lower: int(lower), Len: int(upper - lower + 1)}), rest
	}
	if declared != nil && !p.eat("=") || !p.eat("{") {
		return Null, p.malformed()
	}
	if err := p.level(0); err != nil {
		return Null, err
	}
	if declared == nil {
		declared = p.dims
	}
	if strings.Trim(p.rest, space) != "" || !slices.EqualFunc(declared, p.dims, func(a, b Dim) bool { return a.Len == b.Len }) {
		return Null, p.malformed()
	}
	return NewArrayDims(p.elems, declared), nil
}

// level reads from after an opening brace to its closing one.
func (p *arrayParser) level(depth int) error {
	if depth == MaxDims {
		return errTooManyDims()
	}
	if depth == len(p.dims) {
		if len(p.elems) > 0 {
			return p.malformed()
		}
		p.dims = append(p.dims, Dim{Lower: 1, Len: -1})
	}
	count := 0
	for ; !p.eat("}"); count++ {
		var err error
		switch {
		case count > 0 && !p.eat(","):
			err = p.malformed()
		case p.eat("{"):
			err = p.level(depth + 1)
		case depth != len(p.dims)-1:
			err = p.malformed()
		default:
			err = p.element()
		}
		if err != nil {
			return err
		}
	}
	if known := p.dims[depth].Len; known >= 0 && known != count || count == 0 && depth > 0 {
		return p.malformed()
	}
	p.dims[depth].Len = count
	return nil
}

func (p *arrayParser) element() error {
	quoted := p.eat(`"`)
	var text []byte
	literal := 0 // the length up to the last escaped byte
	for s := p.rest; s != ""; s = s[1:] {
		switch c := s[0]; {
		case c == '\\' && len(s) > 1:
			s = s[1:]
			text = append(text, s[0])
			literal = len(text)
		case quoted && c == '"':
			p.rest = s[1:]
			return p.add(text)
		case quoted:
			text = append(text, c)
		case c == '"' || c == '{':
			return p.malformed()
		case c == ',' || c == '}':
			p.rest, text = s, text[:max(literal, len(bytes.TrimRight(text, space)))]
			if len(text) == 0 {
				return p.malformed()
			}
			if literal == 0 && bytes.EqualFold(text, []byte("null")) {
				return p.keep(Null)
			}
			return p.add(text)
		default:
			text = append(text, c)
		}
	}
	return p.malformed()
}

func (p *arrayParser) add(text []byte) error {
	v, err := ParseText(string(text), p.elem, p.format)
	if err != nil {
		return err
	}
	return p.keep(v)
}

func (p *arrayParser) keep(v Value) error {
	before := p.size
	if p.elems, p.size = append(p.elems, v), p.size+v.Size(); p.size/quota.Step > before/quota.Step {
		return quota.Admit(p.format.Statement, p.size)
	}
	return nil
}

func appendInt32(dst []byte, n int) []byte { return binary.BigEndian.AppendUint32(dst, uint32(n)) }

// appendSized appends a binary value after its length, which is -1 for NULL.
func appendSized(dst []byte, v Value, t *Type) []byte {
	dst = appendInt32(dst, -1)
	if start := len(dst); !v.IsNull() {
		dst = AppendBinary(dst, v, t)
		binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	}
	return dst
}

func appendBinaryArray(dst []byte, v Value, t *Type) []byte {
	a, hasNull := v.Array(), 0
	if slices.ContainsFunc(a.Elems, Value.IsNull) {
		hasNull = 1
	}
	if len(a.Dims) == 0 && t.Elem.Array.OID != t.OID {
		a.Dims = []Dim{{}} // a vector always has one dimension
	}
	dst = appendInt32(appendInt32(appendInt32(dst, len(a.Dims)), hasNull), int(t.Elem.OID))
	for _, d := range a.Dims {
		dst = appendInt32(appendInt32(dst, d.Len), d.Lower)
	}
	for _, e := range a.Elems {
		dst = appendSized(dst, e, t.Elem)
	}
	return dst
}

func parseBinaryArray(b []byte, t *Type, f *Format) (Value, error) {
	short := false
	word := func() int {
		if short = short || len(b) < 4; short {
			return 0
		}
		n := signed(b[:4])
		b = b[4:]
		return int(n)
	}
	rank, _, oid := word(), word(), OID(word())
	if short || rank < 0 || rank > MaxDims {
		return Null, errBinary(t)
	}
	if oid != t.Elem.OID {
		return Null, sqlerr.New(sqlerr.DatatypeMismatch, "binary data has array element type %d instead of expected %d (%s)", oid, t.Elem.OID, t.Elem)
	}
	dims, count := make([]Dim, rank), min(rank, 1)
	for i := range dims {
		dims[i].Len, dims[i].Lower = word(), word()
		if count *= dims[i].Len; count < 0 || count > len(b)/4 || dims[i].Lower+dims[i].Len > math.MaxInt32 {
			return Null, errBinary(t)
		}
	}
	p := arrayParser{format: f}
	for range count {
		size := word()
		if short || size < -1 || size > len(b) {
			return Null, errBinary(t)
		}
		v, err := Null, error(nil)
		if size >= 0 {
			v, err = f.ParseBinary(b[:size], t.Elem)
			b = b[size:]
		}
		if err = cmp.Or(err, p.keep(v)); err != nil {
			return Null, err
		}
	}
	if short || len(b) > 0 {
		return Null, errBinary(t)
	}
	return NewArrayDims(p.elems, dims), nil
}
