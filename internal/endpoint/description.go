package endpoint

import (
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

const (
	sd      = "http://www.w3.org/ns/sparql-service-description#"
	formats = "http://www.w3.org/ns/formats/"
)

var (
	syntaxNames = []string{"Turtle", "N-Triples", "N-Quads", "TriG", "RDF_XML"}
	resultNames = []string{"SPARQL_Results_JSON", "SPARQL_Results_XML", "SPARQL_Results_CSV", "SPARQL_Results_TSV"}
)

// describeService answers with the service description.
func (x *exchange) describeService() error {
	var rows [][]rdf.Term
	add := func(predicate, namespace string, names ...string) {
		for _, name := range names {
			rows = append(rows, []rdf.Term{rdf.NewBlank("service"), rdf.NewIRI(predicate), rdf.NewIRI(namespace + name)})
		}
	}
	add(rdf.RDFType, sd, "Service")
	add(sd+"endpoint", x.root(), x.r.URL.Path)
	add(sd+"supportedLanguage", sd, "SPARQL10Query", "SPARQL11Query")
	if x.checkWriter() == nil {
		add(sd+"supportedLanguage", sd, "SPARQL11Update")
	}
	add(sd+"feature", sd, "EmptyGraphs", "BasicFederatedQuery")
	if x.Engine.Defaults().UnionDefaultGraph {
		add(sd+"feature", sd, "UnionDefaultGraph")
	}
	add(sd+"resultFormat", formats, resultNames...)
	add(sd+"resultFormat", formats, syntaxNames...)
	add(sd+"inputFormat", formats, syntaxNames...)
	add(sd+"inputFormat", formats, "JSON-LD")
	add(sd+"defaultEntailmentRegime", "http://www.w3.org/ns/entailment/", "Simple")

	prefixes := []rdfio.Prefix{{Name: "sd", IRI: sd}, {Name: "formats", IRI: formats}}
	return x.sendStatements(graphOffers, prefixes, func(visit func([]rdf.Term) error) error {
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
		return nil
	})
}
