package rdfio

import (
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/turtle"
)

const flushBytes = 64 << 10

// Writer writes statements as they come, in constant memory. Turtle and TriG
// are shortest when the statements are sorted by graph, subject and predicate.
type Writer struct {
	w       io.Writer
	format  Format
	encoder *turtle.Encoder // nil for N-Triples and N-Quads
	buf     []byte
	err     error
}

// NewWriter returns a Writer for a format that is Writable. Turtle and TriG
// declare and use the prefixes.
func NewWriter(w io.Writer, format Format, prefixes []Prefix) (*Writer, error) {
	if !format.Writable() {
		return nil, fmt.Errorf("cannot write the format %q; choose ntriples, nquads, turtle or trig", format)
	}
	writer := &Writer{w: w, format: format}
	if format == Turtle || format == TriG {
		writer.encoder = turtle.NewEncoder()
		for _, prefix := range prefixes {
			writer.buf = writer.encoder.AppendPrefix(writer.buf, prefix.Name, prefix.IRI)
		}
	}
	return writer, nil
}

// Write adds a statement. It refuses one in a named graph if the format has none.
func (w *Writer) Write(q rdf.Quad) error {
	if !q.Graph.IsZero() && !w.format.HasGraphs() {
		return fmt.Errorf("%s cannot hold the named graph %s; use nquads or trig", formats[w.format].title, q.Graph)
	}
	if w.encoder != nil {
		w.buf = w.encoder.AppendQuad(w.buf, q)
	} else {
		w.buf = append(rdf.AppendQuad(w.buf, q), '\n')
	}
	if len(w.buf) >= flushBytes {
		w.flush()
	}
	return w.err
}

// Close ends the document and writes what is buffered. It leaves the underlying
// writer open.
func (w *Writer) Close() error {
	if w.encoder != nil {
		w.buf = w.encoder.AppendEnd(w.buf)
	}
	w.flush()
	return w.err
}

func (w *Writer) flush() {
	if w.err == nil && len(w.buf) > 0 {
		_, w.err = w.w.Write(w.buf)
	}
	w.buf = w.buf[:0]
}
