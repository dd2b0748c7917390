package store

import (
	"encoding/binary"
	"errors"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// A record is a series of operations, so records can be joined. An operation is
// an opcode and its fields; docs/file-format.md lists them.
type opcode byte

const (
	opInsert opcode = iota + 1
	opDelete
	opCreateGraph
	opClearGraph
	opDropGraph
	opSetMeta
	opDeleteMeta
	opPrefix
)

// maxOpStatements keeps an operation short enough not to need cancellation.
const maxOpStatements = 1 << 14

var errMalformed = errors.New("a record is malformed")

// recordWriter appends operations to a record.
type recordWriter struct {
	data []byte
	// The last operation, if it takes more statements.
	open           opcode
	countAt, count int
	previous       [4][]byte
}

func (w *recordWriter) op(op opcode, fields ...string) {
	w.data, w.open = append(w.data, byte(op)), 0
	for _, field := range fields {
		w.data = append(binary.AppendUvarint(w.data, uint64(len(field))), field...)
	}
}

// statement codes each key against the one in the same place before it.
func (w *recordWriter) statement(op opcode, keys *rdfio.KeyQuad) {
	if w.open != op || w.count == maxOpStatements {
		w.data = append(w.data, byte(op), 0, 0)
		w.open, w.countAt, w.count = op, len(w.data)-2, 0
		for i := range w.previous {
			w.previous[i] = w.previous[i][:0]
		}
	}
	w.count++
	binary.LittleEndian.PutUint16(w.data[w.countAt:], uint16(w.count))
	for i, key := range keys {
		previous, shared := w.previous[i], 0
		for shared < min(len(key), len(previous)) && key[shared] == previous[shared] {
			shared++
		}
		w.data = binary.AppendUvarint(w.data, uint64(shared))
		w.data = append(binary.AppendUvarint(w.data, uint64(len(key)-shared)), key[shared:]...)
		w.previous[i] = append(previous[:shared], key[shared:]...)
	}
}

// recordReader yields zeros once it has failed.
type recordReader struct {
	data   []byte
	failed bool
}

func (r *recordReader) fail() { r.data, r.failed = nil, true }

func (r *recordReader) take(n uint64) []byte {
	if n > uint64(len(r.data)) {
		r.fail()
		return nil
	}
	taken := r.data[:n]
	r.data = r.data[n:]
	return taken
}

func (r *recordReader) number() uint64 {
	n, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.fail()
		return 0
	}
	r.data = r.data[size:]
	return n
}

func (r *recordReader) field() []byte { return r.take(r.number()) }

func (r *recordReader) count() int {
	if b := r.take(2); b != nil {
		return int(binary.LittleEndian.Uint16(b))
	}
	return 0
}

// key overwrites the previous key in its place with the next.
func (r *recordReader) key(previous []byte) (key []byte, same bool) {
	shared, suffix := r.number(), r.field()
	if shared > uint64(len(previous)) {
		r.fail()
		return nil, false
	}
	return append(previous[:shared], suffix...), int(shared) == len(previous) && len(suffix) == 0
}

// record returns the operations that lead from the snapshot's main partition to
// the snapshot.
func (s *Snapshot) record() (_ []byte, err error) {
	defer blockfile.Recover(&err)
	var w recordWriter
	for _, p := range s.prefixes[len(builtinPrefixes):] {
		w.op(opPrefix, p.Name, p.IRI)
	}
	for key, value := range s.meta.from("") {
		w.op(opSetMeta, key, value)
	}
	var keys rdfio.KeyQuad
	for id, g := range s.changed.from(DefaultGraph) {
		keys[3] = s.AppendKey(keys[3][:0], id)
		name := string(keys[3])
		if g.dropped {
			w.op(opDropGraph, name)
			continue
		}
		if w.op(opCreateGraph, name); g.cleared {
			w.op(opClearGraph, name)
		}
		for op, node := range g.differences() {
			for t := range node.All() {
				for i, id := range t {
					keys[i] = s.AppendKey(keys[i][:0], id)
				}
				w.statement(op, &keys)
			}
		}
	}
	return w.data, nil
}
