package main

import (
	"bufio"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

// Graphs besides WatDiv, written the way that duck.Load reads.

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	return errors.Join(write(out), out.Flush(), file.Close())
}

// skewedTriples draws subjects, predicates and objects from Zipf distributions, so
// that a few nodes have hundreds of thousands of edges and most have one or two.
func (s *setting) skewedTriples() (string, error) {
	const nodes, predicates, edges = 300_000, 16, 3_000_000
	return s.cached("skewed.nt", func(path string) error {
		return writeFile(path, func(out io.Writer) error {
			random := rand.New(rand.NewPCG(7, 7))
			subject, object := rand.NewZipf(random, 1.01, 50, nodes), rand.NewZipf(random, 1.1, 1, nodes)
			predicate := rand.NewZipf(random, 1.3, 1, predicates-1)
			for range edges {
				fmt.Fprintf(out, "<http://example.org/n%d>\t<http://example.org/p%d>\t<http://example.org/n%d> .\n",
					subject.Uint64(), predicate.Uint64(), object.Uint64())
			}
			return nil
		})
	})
}

// vocabularyTriples is the union of the real vocabularies. Blank nodes become IRIs,
// and literals become plain, with what N-Triples would escape replaced.
func (s *setting) vocabularyTriples() (string, error) {
	return s.cached("vocabularies.nt", func(path string) error {
		folder, err := testenv.DataPath("real")
		if err != nil {
			return err
		}
		dir := path + ".source"
		defer os.RemoveAll(dir)
		if err := product.Load(dir, folder+"/dbo.nq.gz", folder+"/schema.nq.gz", folder+"/unit.nq.gz"); err != nil {
			return err
		}
		db, err := sql.Open("tpgwire", dir)
		if err != nil {
			return err
		}
		defer db.Close()
		rows, err := db.Query("SELECT * FROM sparql_terms($$ SELECT ?s ?p ?o { GRAPH ?g { ?s ?p ?o } } $$)")
		if err != nil {
			return err
		}
		return writeFile(path, func(out io.Writer) error {
			return workload.Scan(rows, func(terms []string) {
				fmt.Fprintf(out, "%s\t%s\t%s .\n", plainTerm(terms[0]), terms[1], plainTerm(terms[2]))
			})
		})
	})
}

var unescaped = strings.NewReplacer(`"`, "'", `\`, "/", "\t", " ")

func plainTerm(term string) string {
	switch term[0] {
	case '_':
		return "<urn:blank:" + term[2:] + ">"
	case '"':
		return `"` + unescaped.Replace(term) + `"`
	}
	return term
}
