package column

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Transfer turns batches into bytes and back, within one process. Codes stay codes:
// it keeps the dictionaries that it has met. Several goroutines may read at once.
type Transfer struct {
	dictionaries []Dictionary
	values       value.Transfer
}

// Append appends the bytes of a batch.
func (t *Transfer) Append(dst []byte, b *Batch) []byte {
	dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(b.Len)), uint64(len(b.Columns)))
	for _, v := range b.Columns {
		if !slices.Contains(t.dictionaries, v.Dict) {
			t.dictionaries = append(t.dictionaries, v.Dict)
		}
		dst = binary.AppendUvarint(append(dst, byte(v.Form), v.Scale), uint64(slices.Index(t.dictionaries, v.Dict)))
		dst = appendArray(appendArray(appendArray(dst, v.Words), v.Nulls), v.Shown)
		for _, x := range v.Values {
			dst = t.values.Append(dst, x)
		}
	}
	return dst
}

// Read fills a batch, whose vectors must be its own. It reports whether the values
// share src, which must then never change.
func (t *Transfer) Read(b *Batch, src []byte) (shared bool) {
	var width, dictionary int
	b.Len, src = readNumber(src)
	if width, src = readNumber(src); len(b.Columns) != width {
		b.Columns = NewVectors(width)
	}
	for _, v := range b.Columns {
		v.Form, v.Scale, v.Values = Form(src[0]), src[1], v.Values[:0]
		dictionary, src = readNumber(src[2:])
		v.Dict = t.dictionaries[dictionary]
		v.Words, src = readArray(v.Words, src)
		v.Nulls, src = readArray(v.Nulls, src)
		v.Shown, src = readArray(v.Shown, src)
		if v.Form == Boxed {
			v.Values, shared = Resize(v.Values, b.Len), true
			for i := range v.Values {
				v.Values[i], src = t.values.Read(src)
			}
		}
	}
	return shared
}

type plain interface{ int64 | uint8 | bool }

func bytesOf[T plain](s []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(element)))
}

func appendArray[T plain](dst []byte, s []T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), bytesOf(s)...)
}

func readArray[T plain](dst []T, src []byte) ([]T, []byte) {
	n, src := readNumber(src)
	dst = Resize(dst, n)
	return dst, src[copy(bytesOf(dst), src):]
}

func readNumber(src []byte) (int, []byte) {
	n, size := binary.Uvarint(src)
	return int(n), src[size:]
}
