package endpoint

import (
	"net/http"
	"strings"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
	"github.com/tpgwire/tpgwire/internal/store"
)

// rowSource calls visit with each row, whose terms last only for that call.
type rowSource func(visit func([]rdf.Term) error) error

// rowDecoder turns ids into terms without allocating. Each column decodes into
// a buffer of its own, and not at all while its id repeats, as in most joins.
type rowDecoder struct {
	snap *store.Snapshot
	// computed resolves the ids that are not the store's.
	computed *sparql.Rows
	columns  []decodedColumn
	terms    []rdf.Term
}

type decodedColumn struct {
	id  store.ID
	key []byte
}

func newRowDecoder(snap *store.Snapshot, computed *sparql.Rows, width int) rowDecoder {
	const usualKeyBytes = 128
	d := rowDecoder{snap, computed, make([]decodedColumn, width), make([]rdf.Term, width)}
	keys := make([]byte, width*usualKeyBytes)
	for i := range d.columns {
		d.columns[i].key = keys[i*usualKeyBytes:][:0:usualKeyBytes]
	}
	return d
}

// decode returns terms that are valid until the next call.
func (d *rowDecoder) decode(ids []store.ID) []rdf.Term {
	for i, id := range ids {
		column := &d.columns[i]
		switch {
		case sparql.IsComputed(id):
			d.terms[i] = d.computed.Term(id)
		case id == column.id:
		case id == 0:
			d.terms[i] = rdf.Term{}
		default:
			column.key = d.snap.AppendKey(column.key[:0], id)
			d.terms[i] = rdf.DecodeKey(unsafe.String(unsafe.SliceData(column.key), len(column.key)))
		}
		column.id = id
	}
	return d.terms
}

func (x *exchange) sendRows(w *results.Writer, rows rowSource) error {
	if err := rows(w.Write); err != nil {
		return err
	}
	x.lastWrite = true
	return w.Close()
}

// sendStatements answers with rows of a subject, a predicate, an object and
// perhaps a graph.
func (x *exchange) sendStatements(offers []offer[rdfio.Format], prefixes []rdfio.Prefix, rows rowSource) error {
	format, err := negotiate(x, offers)
	if err != nil {
		return err
	}
	// An empty graph in N-Triples makes no write at all.
	x.w.Header().Set("Content-Type", x.contentType)
	switch {
	case x.r.Method == http.MethodHead:
		return nil
	case format == rdfio.RDFXML:
		return x.sendRows(results.NewRDFXMLWriter(x), rows)
	case format == rdfio.JSONLD:
		return x.sendRows(results.NewJSONLDWriter(x), rows)
	}
	w, err := rdfio.NewWriter(x, format, prefixes)
	if err != nil {
		return err
	}
	// The writer compares each statement with the one before, so it needs copies.
	var q rdf.Quad
	err = rows(func(row []rdf.Term) error {
		keep(&q.Subject, row[0])
		keep(&q.Predicate, row[1])
		if q.Object = row[2]; len(row) > 3 {
			keep(&q.Graph, row[3])
		}
		return w.Write(q)
	})
	if err != nil {
		return err
	}
	return w.Close()
}

// keep sets *kept to a copy of an IRI or a blank node, unless it is one already.
func keep(kept *rdf.Term, t rdf.Term) {
	if *kept != t {
		*kept = rdf.Term{Kind: t.Kind, Value: strings.Clone(t.Value)}
	}
}
