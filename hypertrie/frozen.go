package hypertrie

import "github.com/tpgwire/tpgwire/internal/blockfile"

// A node's record does not give its depth, which its parent knows. It starts
// with its size, as a number (see appendNumber):
//
//	one entry   size, then each key as a number
//	leaf        its key set, whose count is the size
//	otherwise   size, each dimension's key set, each dimension's children

func frozenSize(blocks *blockfile.File, r ref) uint64 {
	if r == 0 || r.isInPlace() {
		return uint64(r & 1)
	}
	size, _ := readNumber(blocks.At(r.offset()), 0)
	return size
}

// frozenEdges is one edge map of a frozen node. The zero value is empty.
type frozenEdges struct {
	keys     keySet
	children refList
	// only is every key's child where children is not stored.
	only ref
}

func (e *frozenEdges) open(blocks *blockfile.File, r ref, depth, dim int) {
	e.only = present
	switch {
	case r == 0:
		e.keys = keySet{}
	case r.isInPlace():
		e.keys.setSingle(r.key())
	case depth == 1:
		e.keys.read(blocks.At(r.offset()), 0)
	default:
		e.openInner(blocks.At(r.offset()), r, depth, dim)
	}
}

func (e *frozenEdges) openInner(data []byte, r ref, depth, dim int) {
	size, at := readNumber(data, 0)
	if size == 1 {
		entry := readEntry(data, at, r, depth)
		e.keys.setSingle(entry[dim])
		if depth == 2 {
			e.only = inPlace(entry[1-dim])
		} else {
			e.only = r.sliced(dim)
		}
		return
	}
	var keys [MaxDepth]keySet
	for i := range depth {
		at = keys[i].read(data, at)
	}
	for i := 0; i <= dim; i++ {
		at = e.children.read(data, at, keys[i].count, &keys[(i+1)%2])
	}
	e.keys, e.only = keys[dim], 0
}

func readEntry(data []byte, at uint, r ref, depth int) (entry Tuple) {
	dropped := r.slicedDim()
	if dropped >= 0 {
		depth++
	}
	for dim := range depth {
		var key uint64
		key, at = readNumber(data, at)
		entry[dim] = Key(key)
	}
	if dropped >= 0 {
		return entry.without(dropped)
	}
	return entry
}

// child returns the slice by key, or 0, and a guess for the next call.
func (e *frozenEdges) child(key Key, guess int) (ref, int) {
	if e.only != 0 {
		if e.keys.has(key) {
			return e.only, 0
		}
		return 0, 0
	}
	i, found := e.keys.position(key, guess)
	if !found {
		return 0, i
	}
	return e.children.get(e.keys.data, i), i + 1
}
