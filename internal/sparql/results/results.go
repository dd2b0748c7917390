// Package results writes and reads the answers of SELECT and ASK queries in the
// four formats of SPARQL 1.1: JSON, XML, CSV and TSV.
package results

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// Format is a result format.
type Format uint8

// The formats. CSV alone loses the kinds and datatypes of terms.
const (
	JSON Format = iota
	XML
	CSV
	TSV
)

var formats = [...]struct {
	name, mediaType string
	newEncoder      func() resultEncoder
	read            func(*bufio.Reader) (*Table, error)
}{
	JSON: {"JSON", "application/sparql-results+json", func() resultEncoder { return &jsonEncoder{} }, readJSON},
	XML:  {"XML", "application/sparql-results+xml", func() resultEncoder { return &xmlEncoder{} }, readXML},
	CSV:  {"CSV", "text/csv", func() resultEncoder { return csvEncoder{} }, nil},
	TSV:  {"TSV", "text/tab-separated-values", func() resultEncoder { return tsvEncoder{} }, readTSV},
}

// String returns the format's name.
func (f Format) String() string { return formats[f].name }

// MediaType returns the registered media type.
func (f Format) MediaType() string { return formats[f].mediaType }

// FormatOf returns the format of a lower-case media type without parameters.
// It also takes plain JSON and XML for the formats built on them.
func FormatOf(mediaType string) (Format, bool) {
	switch mediaType {
	case "application/json":
		return JSON, true
	case "application/xml", "text/xml":
		return XML, true
	}
	for f := range formats {
		if formats[f].mediaType == mediaType {
			return Format(f), true
		}
	}
	return 0, false
}

// Table is a whole result.
type Table struct {
	Vars []string
	// Rows has a term for each variable, the zero Term where it is unbound.
	Rows [][]rdf.Term
	// IsBoolean is set for the answer to ASK, which is then in Boolean.
	IsBoolean, Boolean bool
}

// Read parses a result in any format but CSV, which does not hold terms. A
// JSON or XML document that is cut short is an error.
func Read(r io.Reader, f Format) (*Table, error) {
	if formats[f].read == nil {
		return nil, fmt.Errorf("%s results cannot be read back as terms", f)
	}
	in := bufio.NewReader(r)
	const byteOrderMark = "\uFEFF"
	if start, err := in.Peek(len(byteOrderMark)); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if string(start) == byteOrderMark {
		_, _ = in.Discard(len(start)) // it is buffered
	}
	table, err := formats[f].read(in)
	if err != nil {
		return nil, fmt.Errorf("reading SPARQL results in %s: %w", f, err)
	}
	return table, nil
}

// columns maps variable names to their places in a row.
type columns map[string]int

func columnsOf(vars []string) (columns, error) {
	c := make(columns, len(vars))
	for i, name := range vars {
		if _, twice := c[name]; twice {
			return nil, fmt.Errorf("the head lists ?%s twice", name)
		}
		c[name] = i
	}
	return c, nil
}

// bind sets a cell from the parts that JSON and XML both have.
func (c columns) bind(row []rdf.Term, name, kind, value, datatype, language string) error {
	i, ok := c[name]
	switch {
	case !ok:
		return fmt.Errorf("?%s is bound but not in the head", name)
	case kind == "uri":
		row[i] = rdf.NewIRI(value)
	case kind == "bnode":
		row[i] = rdf.NewBlank(value)
	case kind != "literal" && kind != "typed-literal": // the latter from before SPARQL 1.1
		return fmt.Errorf("?%s is bound to a term of unknown type %q", name, kind)
	case language != "":
		row[i] = rdf.NewLangString(value, language)
	case datatype != "":
		row[i] = rdf.NewLiteral(value, datatype)
	default:
		row[i] = rdf.NewString(value)
	}
	return nil
}
