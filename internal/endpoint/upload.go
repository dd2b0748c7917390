package endpoint

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/store"
)

const (
	maxParts = 10_000
	// maxSpoolMemory is the size from which an upload waits in a temporary file.
	maxSpoolMemory = 1 << 20
)

// upload is the documents of a request. They are received whole before the
// transaction begins, so that a slow client keeps no writer waiting.
type upload struct {
	documents []document
	memory    []byte
	file      *os.File
	size      int64
}

type document struct {
	name, encoding string
	format         rdfio.Format
	start, end     int64
}

func (x *exchange) readUpload() (*upload, error) {
	body, err := x.body(x.MaxUploadBytes, "--max-upload")
	if err != nil {
		return nil, err
	}
	u := &upload{}
	contentType := x.r.Header.Get("Content-Type")
	if mediaType, options, _ := mime.ParseMediaType(contentType); mediaType == "multipart/form-data" {
		err = u.addParts(multipart.NewReader(body, options["boundary"]))
		if err == nil {
			_, err = io.Copy(io.Discard, body) // as readBody explains
		}
	} else {
		err = u.add("", contentType, body)
	}
	if coding := x.r.Header.Get("Content-Encoding"); err == nil && u.size == 0 && coding != "" && !strings.EqualFold(coding, "identity") {
		err = refuse(http.StatusBadRequest, "the body is empty, which %.40s data never is; it is cut short", coding)
	}
	if err != nil {
		u.close()
		return nil, err
	}
	return u, nil
}

func (u *upload) addParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF: // a wrapped EOF means that the body was cut short
			return nil
		case has[*refusal](err):
			return err
		case err != nil:
			return refuse(http.StatusBadRequest, "the body is not multipart/form-data: %v", err)
		case len(u.documents) == maxParts:
			return refuse(http.StatusRequestEntityTooLarge, "the request exceeds the limit of %d parts", maxParts)
		}
		if err := u.add(part.FileName(), part.Header.Get("Content-Type"), part); errors.Is(err, io.ErrUnexpectedEOF) {
			return refuse(http.StatusBadRequest, "the body ends inside a part")
		} else if err != nil {
			return err
		}
	}
}

func (u *upload) add(name, contentType string, content io.Reader) error {
	mediaType, options, _ := mime.ParseMediaType(contentType)
	d := document{name: cmp.Or(name, "the request"), encoding: options["charset"], format: rdfio.FormatOfMediaType(contentType), start: u.size}
	// A type that says nothing leaves the syntax to the file's name and the content.
	vague := contentType == "" || name != "" || mediaType == "application/octet-stream" || mediaType == "text/plain"
	if d.format == 0 && !vague {
		return refuse(http.StatusUnsupportedMediaType, "the Content-Type %.100q is no RDF syntax; give one such as text/turtle", contentType)
	}
	_, err := io.Copy(u, content)
	d.end = u.size
	u.documents = append(u.documents, d)
	return err
}

// Write appends to the spool.
func (u *upload) Write(p []byte) (n int, err error) {
	u.size += int64(len(p))
	if u.size <= maxSpoolMemory {
		u.memory = append(u.memory, p...)
		return len(p), nil
	}
	if u.file == nil {
		if u.file, err = os.CreateTemp("", "tpgwire-upload-"); err != nil {
			return 0, err
		}
		// Where an open file can be removed, this keeps a crash from leaving it behind.
		_ = os.Remove(u.file.Name())
		if _, err := u.file.Write(u.memory); err != nil {
			return 0, err
		}
		u.memory = nil
	}
	return u.file.Write(p)
}

func (u *upload) close() {
	if u.file != nil {
		u.file.Close()
		os.Remove(u.file.Name())
	}
}

// open returns a document and the options to read it with.
func (u *upload) open(d document, options rdfio.Options) ([]rdfio.Source, rdfio.Options) {
	var spool io.ReaderAt = u.file
	if u.file == nil {
		spool = bytes.NewReader(u.memory)
	}
	options.Format, options.Encoding = d.format, d.encoding
	return []rdfio.Source{{Name: d.name, Reader: io.NewSectionReader(spool, d.start, d.end-d.start)}}, options
}

// mayHaveGraphs reports whether the syntax of some document is one for datasets.
func (u *upload) mayHaveGraphs() bool {
	return slices.ContainsFunc(u.documents, func(d document) bool { return cmp.Or(d.format, rdfio.FormatOfName(d.name)).HasGraphs() })
}

// checkSingleGraph keeps a request about one graph from changing others.
func (u *upload) checkSingleGraph(ctx context.Context, options rdfio.Options) error {
	for _, d := range u.documents {
		if d.format != 0 && !d.format.HasGraphs() {
			continue
		}
		sources, options := u.open(d, options)
		_, err := rdfio.Read(ctx, sources, options, func(q rdf.Quad) error {
			if q.Graph != options.Graph {
				return refuse(http.StatusBadRequest, "%s has the graph %s; post datasets to /store itself", d.name, q.Graph)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (u *upload) load(ctx context.Context, tx *store.Tx, options rdfio.Options) (added int64, err error) {
	for _, d := range u.documents {
		sources, options := u.open(d, options)
		result, err := tx.Load(ctx, sources, store.LoadOptions{Options: options})
		if err != nil {
			return 0, err
		}
		added += result.Added
	}
	return added, nil
}
