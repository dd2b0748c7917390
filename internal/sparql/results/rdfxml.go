package results

import (
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// NewRDFXMLWriter starts the answer to CONSTRUCT or DESCRIBE in RDF/XML, which
// many clients ask for by default. Each row is a subject, predicate and object.
func NewRDFXMLWriter(out io.Writer) *Writer { return newWriter(out, &rdfXMLEncoder{}, nil) }

type rdfXMLEncoder struct{ xmlText }

func (*rdfXMLEncoder) head(dst []byte, _ []string) []byte {
	return append(dst, xmlDeclaration+`<rdf:RDF xmlns:rdf="`+rdf.RDFNamespace+`">`+"\n"...)
}

func (*rdfXMLEncoder) tail(dst []byte) []byte { return append(dst, "</rdf:RDF>\n"...) }

// reservedPredicates mean something else as element names.
var reservedPredicates = func() map[string]bool {
	reserved := map[string]bool{}
	for _, name := range []string{"RDF", "Description", "ID", "about", "aboutEach", "aboutEachPrefix", "bagID", "datatype", "li", "nodeID", "parseType", "resource"} {
		reserved[rdf.RDFNamespace+name] = true
	}
	return reserved
}()

// nameStart returns where the longest XML name at the end of iri starts.
func nameStart(iri string) int {
	start := len(iri)
	for end := len(iri); end > 0; {
		r, size := utf8.DecodeLastRuneInString(iri[:end])
		if end -= size; lex.IsNameStart(r) {
			start = end
		} else if !lex.IsNameChar(r) && r != '.' {
			break
		}
	}
	return start
}

func (e *rdfXMLEncoder) row(dst []byte, terms []rdf.Term) ([]byte, error) {
	predicate, object := terms[1].Value, &terms[2]
	split := nameStart(predicate)
	if split == len(predicate) || reservedPredicates[predicate] {
		return nil, &InexpressibleError{fmt.Sprintf("RDF/XML cannot express the predicate <%s>; ask for Turtle", predicate)}
	}
	dst = e.node(append(dst, "<rdf:Description"...), ` rdf:about="`, &terms[0])
	dst = append(append(dst, "><p:"...), predicate[split:]...)
	dst = append(e.text(append(dst, ` xmlns:p="`...), predicate[:split]), '"')
	if object.Kind != rdf.Literal {
		return append(e.node(dst, ` rdf:resource="`, object), "/></rdf:Description>\n"...), e.err
	}
	if object.Language != "" {
		dst = append(e.text(append(dst, ` xml:lang="`...), object.Language), '"')
	} else if object.Datatype != rdf.XSDString {
		dst = append(e.text(append(dst, ` rdf:datatype="`...), object.Datatype), '"')
	}
	dst = append(e.text(append(dst, '>'), object.Value), "</p:"...)
	return append(append(dst, predicate[split:]...), "></rdf:Description>\n"...), e.err
}

func (e *rdfXMLEncoder) node(dst []byte, attribute string, t *rdf.Term) []byte {
	if t.Kind == rdf.Blank {
		attribute = ` rdf:nodeID="b` // a label may start with a digit, and a name may not
	}
	return append(e.text(append(dst, attribute...), t.Value), '"')
}
