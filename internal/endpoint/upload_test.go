package endpoint

import (
	"net/http"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio/cuttest"
	"github.com/tpgwire/tpgwire/internal/sql"
)

func TestCutUploadsChangeNothing(t *testing.T) {
	s := start(t, Config{}, sql.Options{})
	const put = "PUT /store?default\nContent-Type: application/n-triples\n"
	for _, archive := range slices.Concat(cuttest.Archives(cuttest.Statements), cuttest.Stored()) {
		s.expect(put+"\n<a:kept> <a:p> <a:o> .", http.StatusNoContent)
		for cut := range archive.Cuts(12) {
			s.expect(put+"\n"+string(cut), http.StatusBadRequest, "cut short")
		}
		s.expect(put+"Content-Encoding: gzip\n\n", http.StatusBadRequest, "cut short")
		s.expect(get("SELECT ?s { ?s ?p ?o }")+"\nAccept: text/csv", http.StatusOK, "Content-Length: 11\r", "s\r\na:kept\r\n")
		s.expect(put+"\n"+string(archive.Data), http.StatusNoContent)
		s.expect(get("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }")+"\nAccept: text/csv", http.StatusOK, "n\r\n3\r\n")
	}
}
