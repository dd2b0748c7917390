package results

import (
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// NewJSONLDWriter starts the answer to CONSTRUCT or DESCRIBE in expanded JSON-LD.
// Each row is a subject, predicate and object, and becomes an object of its own.
func NewJSONLDWriter(out io.Writer) *Writer { return newWriter(out, &jsonLDEncoder{}, nil) }

type jsonLDEncoder struct{ started bool }

func (*jsonLDEncoder) head(dst []byte, _ []string) []byte { return append(dst, '[') }

func (*jsonLDEncoder) tail(dst []byte) []byte { return append(dst, "\n]\n"...) }

func (e *jsonLDEncoder) row(dst []byte, terms []rdf.Term) ([]byte, error) {
	if e.started {
		dst = append(dst, ',')
	}
	e.started = true
	dst = appendID(append(dst, "\n{"...), &terms[0])
	dst = append(appendJSON(append(dst, `","`...), terms[1].Value), `":[{`...)
	object := &terms[2]
	if object.Kind != rdf.Literal {
		return append(appendID(dst, object), `"}]}`...), nil
	}
	dst = appendJSON(append(dst, `"@value":"`...), object.Value)
	if object.Language != "" {
		dst = appendJSON(append(dst, `","@language":"`...), object.Language)
	} else if object.Datatype != rdf.XSDString {
		dst = appendJSON(append(dst, `","@type":"`...), object.Datatype)
	}
	return append(dst, `"}]}`...), nil
}

// appendID leaves the string open.
func appendID(dst []byte, t *rdf.Term) []byte {
	if dst = append(dst, `"@id":"`...); t.Kind == rdf.Blank {
		dst = append(dst, "_:"...)
	}
	return appendJSON(dst, t.Value)
}
