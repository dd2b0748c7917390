package results

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/ianaindex"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

const (
	xmlDeclaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"
	xmlStart       = xmlDeclaration + `<sparql xmlns="http://www.w3.org/2005/sparql-results#">` + "\n"
)

// InexpressibleError reports a term that the format cannot hold, even with escapes.
type InexpressibleError struct{ message string }

func (e *InexpressibleError) Error() string { return e.message }

// xmlText escapes text, and remembers if it could not.
type xmlText struct{ err error }

type xmlEncoder struct {
	// openings has the start tag of each variable's binding.
	openings []string
	xmlText
}

// 0xEF starts U+FFFE and U+FFFF, among others.
var xmlEscaped = controlsAnd("<>&\"\xEF")

func (e *xmlText) text(dst []byte, s string) []byte {
	for {
		n := xmlEscaped.plain(s)
		if dst = append(dst, s[:n]...); n == len(s) {
			return dst
		}
		r, size := utf8.DecodeRuneInString(s[n:])
		switch {
		case r == '<':
			dst = append(dst, "&lt;"...)
		case r == '>':
			dst = append(dst, "&gt;"...)
		case r == '&':
			dst = append(dst, "&amp;"...)
		case r == '"' || r == '\t' || r == '\n' || r == '\r':
			dst = append(strconv.AppendInt(append(dst, "&#"...), int64(r), 10), ';')
		case r < ' ' || r == 0xFFFE || r == 0xFFFF:
			e.err = &InexpressibleError{fmt.Sprintf("XML cannot express the character %U; ask for another format", r)}
		default:
			dst = append(dst, s[n:n+size]...)
		}
		s = s[n+size:]
	}
}

func (e *xmlEncoder) head(dst []byte, vars []string) []byte {
	dst = append(dst, xmlStart+"<head>"...)
	for _, name := range vars {
		escaped := string(e.text(nil, name))
		dst = append(dst, `<variable name="`+escaped+`"/>`...)
		e.openings = append(e.openings, `<binding name="`+escaped+`">`)
	}
	return append(dst, "</head>\n<results>\n"...)
}

func (e *xmlEncoder) row(dst []byte, terms []rdf.Term) ([]byte, error) {
	dst = append(dst, "<result>"...)
	for i := range terms {
		t := &terms[i]
		if t.Kind == rdf.None {
			continue
		}
		end := "</literal></binding>"
		switch dst = append(dst, e.openings[i]...); {
		case t.Kind == rdf.IRI:
			dst, end = append(dst, "<uri>"...), "</uri></binding>"
		case t.Kind == rdf.Blank:
			dst, end = append(dst, "<bnode>"...), "</bnode></binding>"
		case t.Language != "":
			dst = append(e.text(append(dst, `<literal xml:lang="`...), t.Language), `">`...)
		case t.Datatype == rdf.XSDString:
			dst = append(dst, "<literal>"...)
		default:
			dst = append(e.text(append(dst, `<literal datatype="`...), t.Datatype), `">`...)
		}
		dst = append(e.text(dst, t.Value), end...)
	}
	return append(dst, "</result>\n"...), e.err
}

func (*xmlEncoder) tail(dst []byte) []byte { return append(dst, "</results>\n</sparql>\n"...) }

func (*xmlEncoder) boolean(dst []byte, value bool) []byte {
	return append(strconv.AppendBool(append(dst, xmlStart+"<head/>\n<boolean>"...), value), "</boolean>\n</sparql>\n"...)
}

type xmlDocument struct {
	XMLName   xml.Name `xml:"sparql"`
	Variables []struct {
		Name string `xml:"name,attr"`
	} `xml:"head>variable"`
	Boolean *bool `xml:"boolean"`
	Results *struct {
		Solutions []struct {
			Bindings []xmlBinding `xml:"binding"`
		} `xml:"result"`
	} `xml:"results"`
}

type xmlBinding struct {
	Name string `xml:"name,attr"`
	Term struct {
		XMLName  xml.Name
		Value    string `xml:",chardata"`
		Datatype string `xml:"datatype,attr"`
		Language string `xml:"lang,attr"`
	} `xml:",any"`
}

func decodeCharset(label string, input io.Reader) (io.Reader, error) {
	encoding, err := ianaindex.IANA.Encoding(label)
	if err != nil || encoding == nil {
		return nil, fmt.Errorf("unknown encoding %q", label)
	}
	return encoding.NewDecoder().Reader(input), nil
}

func readXML(in *bufio.Reader) (*Table, error) {
	var document xmlDocument
	decoder := xml.NewDecoder(in)
	decoder.CharsetReader = decodeCharset
	if err := decoder.Decode(&document); err != nil {
		return nil, err
	}
	switch {
	case document.Boolean != nil:
		return &Table{IsBoolean: true, Boolean: *document.Boolean}, nil
	case document.Results == nil:
		return nil, errors.New("there is neither <results> nor <boolean>")
	}
	table := &Table{}
	for _, v := range document.Variables {
		table.Vars = append(table.Vars, v.Name)
	}
	columns, err := columnsOf(table.Vars)
	if err != nil {
		return nil, err
	}
	for _, solution := range document.Results.Solutions {
		row := make([]rdf.Term, len(columns))
		for _, b := range solution.Bindings {
			kind, value := b.Term.XMLName.Local, b.Term.Value
			if kind != "literal" {
				value = strings.TrimSpace(value)
			}
			if err := columns.bind(row, b.Name, kind, value, b.Term.Datatype, b.Term.Language); err != nil {
				return nil, err
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}
