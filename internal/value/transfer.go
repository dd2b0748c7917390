package value

import (
	"encoding/binary"
	"math/big"
	"slices"
	"unsafe"
)

// IsInt reports whether v was made by NewInt.
func (v Value) IsInt() bool { return v.kind() == kindInt }

// IsFloat reports whether v was made by NewFloat.
func (v Value) IsFloat() bool { return v.kind() == kindFloat }

// IsNumeric reports whether v was made by NewNumeric.
func (v Value) IsNumeric() bool { return v.kind() == kindNumeric }

// IsText reports whether v was made by NewText.
func (v Value) IsText() bool { return v.kind() == kindText }

// Transfer turns values of any type into bytes and back, within one process. It
// keeps the types of the records that it has met.
type Transfer struct{ records []*Type }

// Append appends the bytes of v.
func (t *Transfer) Append(dst []byte, v Value) []byte {
	dst = binary.AppendUvarint(dst, v.meta)
	if v.IsNull() {
		return dst
	}
	dst = binary.AppendVarint(dst, v.n)
	switch v.kind() {
	case kindText, kindPadded, kindJSONB:
		return append(dst, v.Text()...)
	case kindNumeric:
		if v.p == nil {
			return append(dst, 0)
		}
		large := (*big.Int)(v.p)
		digits := large.Bytes()
		return append(binary.AppendVarint(dst, int64(large.Sign()*len(digits))), digits...)
	case kindInterval:
		return binary.AppendVarint(dst, int64(v.Interval().Months))
	case kindArray:
		dst = binary.AppendVarint(dst, int64(len(v.Array().Dims)))
		for _, d := range v.Array().Dims {
			dst = binary.AppendVarint(binary.AppendVarint(dst, int64(d.Lower)), int64(d.Len))
		}
	case kindRecord:
		typ, _ := v.Record()
		if !slices.Contains(t.records, typ) {
			t.records = append(t.records, typ)
		}
		dst = binary.AppendVarint(dst, int64(slices.Index(t.records, typ)))
	default:
		return dst
	}
	dst = binary.AppendVarint(dst, int64(len(v.children())))
	for _, child := range v.children() {
		dst = t.Append(dst, child)
	}
	return dst
}

// Read returns the value that src starts with, and the rest. Its strings share src.
func (t *Transfer) Read(src []byte) (v Value, rest []byte) {
	meta, size := binary.Uvarint(src)
	v.meta, src = meta, src[size:]
	if v.IsNull() {
		return v, src
	}
	number := func() int {
		n, size := binary.Varint(src)
		src = src[size:]
		return int(n)
	}
	children := func() []Value {
		values := make([]Value, number())
		for i := range values {
			values[i], src = t.Read(src)
		}
		return values
	}
	v.n = int64(number())
	switch v.kind() {
	case kindText, kindPadded, kindJSONB:
		if v.n > 0 {
			v.p, src = unsafe.Pointer(&src[0]), src[v.n:]
		}
	case kindNumeric:
		if signed := number(); signed != 0 {
			length := max(signed, -signed)
			large := new(big.Int).SetBytes(src[:length])
			if signed < 0 {
				large.Neg(large)
			}
			v.p, src = unsafe.Pointer(large), src[length:]
		}
	case kindInterval:
		interval := v.Interval()
		interval.Months = int32(number())
		v = NewInterval(interval)
	case kindArray:
		dims := make([]Dim, number())
		for i := range dims {
			dims[i] = Dim{number(), number()}
		}
		v = NewArrayDims(children(), dims)
	case kindRecord:
		v = NewRecord(t.records[number()], children())
	}
	return v, src
}
