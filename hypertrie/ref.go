package hypertrie

import (
	"math"
	"slices"
)

// ref names a frozen node; 0 names none. With the lowest bit set it is a leaf
// with one entry, whose key is the other bits. Otherwise it holds a record's
// offset and, for a slice of a single-entry node, one more than the dimension
// that was sliced away.
type ref uint64

// present is the only non-empty node of depth 0.
const present ref = 1

func inPlace(key Key) ref        { return ref(key)<<1 | 1 }
func stored(offset uint64) ref   { return ref(offset) << 3 }
func (r ref) isInPlace() bool    { return r&1 != 0 }
func (r ref) key() Key           { return Key(r >> 1) }
func (r ref) offset() uint64     { return uint64(r >> 3) }
func (r ref) sliced(dim int) ref { return r | ref(dim+1)<<1 }
func (r ref) slicedDim() int     { return int(r>>1&3) - 1 }

// An edge map's children are packed codes, in the order of their keys. A code
// below a threshold is an in-place leaf; from the threshold up it is an offset,
// less the smallest one. After a descriptor come, by form:
const (
	// formOffsets: the smallest offset. The threshold is 0.
	formOffsets = iota
	// formKeys: the smallest offset, the threshold, and the smallest in-place
	// key, to which a low code is added.
	formKeys
	// formPositions: nothing. A code is a position in the keys of the node's
	// other dimension, whose count is the threshold. This is what stores the
	// predicate between a subject and an object in two or three bits.
	formPositions
	// formPositionsAndOffsets: the smallest offset; low codes as in formPositions.
	formPositionsAndOffsets
)

// maxPositionKeys keeps the keys that positions refer to within the caches.
const maxPositionKeys = 1024

type refList struct {
	codes      packed
	threshold  uint64
	keyBase    Key
	offsetBase uint64
	// positions locates the other dimension's keys, if byPosition.
	positions  packed
	byPosition bool
}

// appendRefs encodes refs, overwriting them. If in-place leaves may be written as
// positions, others holds the keys to refer to.
func appendRefs(dst []byte, refs []ref, others []Key) []byte {
	minKey, maxKey := Key(math.MaxUint64), Key(0)
	minOffset, maxOffset := uint64(math.MaxUint64), uint64(0)
	for _, r := range refs {
		if r.isInPlace() {
			minKey, maxKey = min(minKey, r.key()), max(maxKey, r.key())
		} else {
			minOffset, maxOffset = min(minOffset, r.offset()), max(maxOffset, r.offset())
		}
	}
	var offsetCodes, threshold uint64
	if maxOffset == 0 {
		minOffset = 0
	} else {
		offsetCodes = maxOffset - minOffset + 1
	}
	form := uint8(formOffsets)
	if minKey <= maxKey {
		form, threshold = formKeys, uint64(maxKey-minKey)+1
		positions := uint64(len(others))
		if positions > 0 && widthFor(positions+offsetCodes-1) <= widthFor(threshold+offsetCodes-1) {
			form, threshold = formPositions, positions
			if offsetCodes > 0 {
				form = formPositionsAndOffsets
			}
		}
	}
	width := widthFor(threshold + offsetCodes - 1)
	dst = append(dst, descriptor(form, width))
	if form != formPositions {
		dst = appendNumber(dst, minOffset)
	}
	if form == formKeys {
		dst = appendNumber(appendNumber(dst, threshold), uint64(minKey))
	}
	position := 0
	for i, r := range refs {
		switch {
		case !r.isInPlace():
			refs[i] = ref(r.offset() - minOffset + threshold)
		case form == formKeys:
			refs[i] = ref(r.key() - minKey)
		default:
			if others[position] != r.key() {
				position, _ = slices.BinarySearch(others, r.key())
			}
			refs[i] = ref(position)
		}
	}
	return appendPacked(dst, refs, 0, width)
}

// read decodes the header of count children and returns where they end.
func (l *refList) read(data []byte, at uint, count int, others *keySet) uint {
	form, width := readDescriptor(data[at])
	at++
	if form != formPositions {
		l.offsetBase, at = readNumber(data, at)
	}
	l.byPosition = form >= formPositions
	switch form {
	case formOffsets:
		l.threshold = 0
	case formKeys:
		var base uint64
		l.threshold, at = readNumber(data, at)
		base, at = readNumber(data, at)
		l.keyBase = Key(base)
	default:
		l.threshold, l.keyBase, l.positions = uint64(others.count), others.base, others.list
	}
	l.codes = packedAt(at, width)
	return at + packedSize(count, width)
}

func (l *refList) get(data []byte, i int) ref {
	code := l.codes.get(data, i)
	if code >= l.threshold {
		return stored(l.offsetBase + code - l.threshold)
	}
	if l.byPosition {
		code = l.positions.get(data, int(code))
	}
	return inPlace(l.keyBase + Key(code))
}
