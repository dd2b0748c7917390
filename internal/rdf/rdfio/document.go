package rdfio

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/transform"
)

const (
	// headBytes is how much of a document detection sees.
	headBytes = 64 << 10
	// maxCompressions allows for a compressed file that was compressed again in
	// transit, and stops one that unpacks to itself.
	maxCompressions = 3
)

// document is a source with its compression and encoding taken off.
type document struct {
	name string
	text *bufio.Reader
	// head is a copy of the start of text, and whole tells whether that is all.
	head  []byte
	whole bool
	// encoding is what text was decoded from, or "" if it needed no decoding.
	encoding      string
	decompressors []*decompressor
}

func open(name string, raw io.Reader, encoding string) (*document, error) {
	d := &document{name: name}
	err := d.unpack(raw)
	if err == nil {
		err = d.decode(encoding)
	}
	if err != nil {
		d.close()
		return nil, err
	}
	return d, nil
}

// layer makes r the document's text.
func (d *document) layer(r io.Reader) error {
	d.text = bufio.NewReaderSize(r, headBytes)
	head, err := d.text.Peek(headBytes)
	d.head, d.whole = bytes.Clone(head), err == io.EOF
	if d.whole {
		return nil
	}
	return err
}

func (d *document) unpack(r io.Reader) error {
	for {
		if err := d.layer(r); err != nil {
			return err
		}
		compression := compressionOf(d.head)
		if compression == "" {
			// A file that unpacks to nothing is whole, whatever its name.
			if cut := cutInSignature(d.name, d.head); cut != "" && (len(d.head) > 0 || d.decompressors == nil) {
				return &Error{File: d.name, Cause: cutShort(cut)}
			}
			return nil
		}
		if len(d.decompressors) == maxCompressions {
			return &Error{File: d.name, Cause: "the file is compressed too many times over"}
		}
		decompressor, err := newDecompressor(d.name, compression, d.text)
		if err != nil {
			return err
		}
		d.decompressors = append(d.decompressors, decompressor)
		r = decompressor
	}
}

// windows returns what the decompressors hold of their output.
func (d *document) windows() (bytes int64) {
	for _, decompressor := range d.decompressors {
		bytes += min(decompressor.window, decompressor.produced)
	}
	return bytes
}

func (d *document) decode(given string) error {
	if what := foreignBinary(d.head); what != "" {
		return &Error{File: d.name, Cause: "this is " + what}
	}
	if isHDT(d.head) {
		return nil
	}
	encoding, mark := detectEncoding(d.head, given)
	decoder, err := lookUpEncoding(encoding)
	if err != nil {
		return &Error{File: d.name, Line: 1, Column: 1, Cause: err.Error()}
	}
	if _, err := d.text.Discard(mark); err != nil {
		return err
	}
	if d.head = d.head[mark:]; decoder == nil {
		return nil
	}
	d.encoding = encoding
	return d.layer(transform.NewReader(d.text, decoder))
}

func (d *document) close() {
	for i := len(d.decompressors) - 1; i >= 0; i-- {
		d.decompressors[i].close()
	}
}
