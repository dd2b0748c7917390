package results

import (
	"io"
	"slices"
	"sync"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// encoder appends the parts of a document.
type encoder interface {
	head(dst []byte, vars []string) []byte
	row(dst []byte, terms []rdf.Term) ([]byte, error)
	tail(dst []byte) []byte
}

// resultEncoder can also append the whole answer to ASK.
type resultEncoder interface {
	encoder
	boolean(dst []byte, value bool) []byte
}

// chunkSize is how much a Writer gathers before it writes. A smaller document
// is written in one piece, by Close.
const chunkSize = 128 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Writer streams solutions. It allocates nothing per row.
type Writer struct {
	out     io.Writer
	encoder encoder
	pooled  *[]byte
	buf     []byte
}

// NewWriter starts a document. Only Close completes it, so a JSON or XML
// document that is given up does not parse.
func NewWriter(out io.Writer, f Format, vars []string) *Writer {
	return newWriter(out, formats[f].newEncoder(), vars)
}

func newWriter(out io.Writer, e encoder, vars []string) *Writer {
	w := &Writer{out: out, encoder: e, pooled: buffers.Get().(*[]byte)}
	w.buf = w.encoder.head(slices.Grow((*w.pooled)[:0], 2*chunkSize), vars)
	return w
}

// Write adds a solution, with a term for each variable and the zero Term for
// an unbound one. It keeps no reference to the terms. Only the XML formats can
// fail with an *InexpressibleError.
func (w *Writer) Write(terms []rdf.Term) error {
	buf, err := w.encoder.row(w.buf, terms)
	if err != nil {
		return err
	}
	if w.buf = buf; len(buf) >= chunkSize {
		w.buf = buf[:0]
		_, err = w.out.Write(buf)
	}
	return err
}

// Close completes the document. The Writer must not be used afterwards.
func (w *Writer) Close() error {
	_, err := w.out.Write(w.encoder.tail(w.buf))
	if cap(w.buf) <= 4*chunkSize {
		*w.pooled = w.buf
		buffers.Put(w.pooled)
	}
	w.buf, w.pooled = nil, nil
	return err
}

// WriteBoolean writes the answer to ASK. CSV and TSV, which define none, get
// one row in a column "ask".
func WriteBoolean(out io.Writer, f Format, value bool) error {
	_, err := out.Write(formats[f].newEncoder().boolean(nil, value))
	return err
}

// byteSet marks the bytes that a format must escape.
type byteSet [256]byte

// controlsAnd returns the control characters and the given bytes.
func controlsAnd(bytes string) *byteSet {
	var set byteSet
	for c := range ' ' {
		set[c] = 1
	}
	for i := range len(bytes) {
		set[bytes[i]] = 1
	}
	return &set
}

// plain returns how many bytes at the start of s are not in the set.
func (set *byteSet) plain(s string) int {
	i := 0
	for ; i+8 <= len(s); i += 8 {
		w := s[i : i+8]
		if set[w[0]]|set[w[1]]|set[w[2]]|set[w[3]]|set[w[4]]|set[w[5]]|set[w[6]]|set[w[7]] != 0 {
			break
		}
	}
	for i < len(s) && set[s[i]] == 0 {
		i++
	}
	return i
}
