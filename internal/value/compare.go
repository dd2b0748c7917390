package value

import (
	"cmp"
	"encoding/binary"
	"math"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
)

// Compare orders two values of one type as ORDER BY does: NULL is last and
// equal to itself, and NaN follows every other number. The integer types
// count as one type, as do the two floats, and text, varchar and name.
func Compare(a, b Value) int {
	if a.kind() != b.kind() {
		return cmp.Compare(a.kind()-1, b.kind()-1) // NULL wraps around to the end
	}
	switch a.kind() {
	case kindInt:
		return cmp.Compare(a.n, b.n)
	case kindText:
		return strings.Compare(a.Text(), b.Text())
	case kindFloat:
		return cmp.Compare(-b.Float(), -a.Float()) // cmp puts NaN first
	case kindPadded:
		return strings.Compare(a.unpadded(), b.unpadded())
	case kindJSONB:
		return jsontext.Compare(a.Text(), b.Text())
	case kindNumeric:
		return a.Numeric().Cmp(b.Numeric())
	case kindInterval:
		return a.Interval().Cmp(b.Interval())
	case kindTimeTZ:
		ta, oa := a.TimeTZ()
		tb, ob := b.TimeTZ()
		return cmp.Or(cmp.Compare(ta-int64(oa)*datetime.Second, tb-int64(ob)*datetime.Second), cmp.Compare(ob, oa))
	case kindArray:
		return compareArrays(a.Array(), b.Array())
	case kindRecord:
		return compareAll(a.children(), b.children())
	}
	return 0
}

func (v Value) unpadded() string { return strings.TrimRight(v.Text(), " ") }

func compareAll(a, b []Value) int {
	for i := range min(len(a), len(b)) {
		if c := Compare(a[i], b[i]); c != 0 {
			return c
		}
	}
	return cmp.Compare(len(a), len(b))
}

func compareArrays(a, b Array) int {
	if c := cmp.Or(compareAll(a.Elems, b.Elems), cmp.Compare(len(a.Dims), len(b.Dims))); c != 0 {
		return c
	}
	byLen, byLower := 0, 0
	for i, d := range a.Dims {
		byLen = cmp.Or(byLen, cmp.Compare(d.Len, b.Dims[i].Len))
		byLower = cmp.Or(byLower, cmp.Compare(d.Lower, b.Dims[i].Lower))
	}
	return cmp.Or(byLen, byLower)
}

// Equal reports whether a IS NOT DISTINCT FROM b.
func Equal(a, b Value) bool {
	if a.kind() == kindText && b.kind() == kindText {
		return a.Text() == b.Text()
	}
	return Compare(a, b) == 0
}

// Hash mixes v into seed. Equal values hash alike.
func Hash(seed uint64, v Value) uint64 {
	h := uint64(v.n)
	switch v.kind() {
	case kindInt:
	case kindText:
		h = xxhash.Sum64String(v.Text())
	default:
		var buf [64]byte
		h = xxhash.Sum64(appendKey(buf[:0], v))
	}
	h = (seed*0x9e3779b97f4a7c15 ^ h) * 0xff51afd7ed558ccd
	return h ^ h>>32
}

// appendKey appends bytes that are the same for two values exactly when they
// are Equal. Keys can be concatenated; they do not preserve order.
func appendKey(dst []byte, v Value) []byte {
	dst = append(dst, byte(v.kind()))
	switch v.kind() {
	case kindInt:
		return binary.AppendVarint(dst, v.n)
	case kindText:
		return append(binary.AppendVarint(dst, v.n), v.Text()...)
	case kindPadded:
		s := v.unpadded()
		return append(binary.AppendVarint(dst, int64(len(s))), s...)
	case kindFloat:
		f := v.Float()
		if math.IsNaN(f) {
			f = math.NaN()
		} else if f == 0 {
			f = 0 // not -0
		}
		return binary.LittleEndian.AppendUint64(dst, math.Float64bits(f))
	case kindJSONB:
		return append(jsontext.AppendKey(dst, v.Text()), 0)
	case kindNumeric:
		return append(v.Numeric().Trim().Append(dst), 0)
	case kindInterval:
		days, micros := v.Interval().Span()
		return binary.AppendVarint(binary.AppendVarint(dst, days), micros)
	case kindTimeTZ:
		return binary.AppendUvarint(binary.AppendVarint(dst, v.n), v.meta)
	case kindArray, kindRecord:
		dims, children := v.Array().Dims, v.children()
		dst = binary.AppendVarint(append(dst, byte(len(dims))), int64(len(children)))
		for _, d := range dims {
			dst = binary.AppendVarint(binary.AppendVarint(dst, int64(d.Lower)), int64(d.Len))
		}
		for _, e := range children {
			dst = appendKey(dst, e)
		}
	}
	return dst
}
