package sqlwork

import (
	"errors"
	"strings"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/tables"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

// Dashboard has the queries of a BI tool over the class tables of the Berlin SPARQL
// Benchmark, which join by IRI. DuckDB gets a copy of those tables.
func Dashboard() (Workload, error) {
	w := Workload{Name: "dashboard", create: createDashboard, Indexes: []string{
		"offer (id)", "offer (product)", "offer (vendor)", "offer (valid_to)", "offer (delivery_days)", "person (id)",
		"producer (id)", "product (id)", "product (producer)", "product_feature (id)", "product_product_feature (id)",
		"product_product_feature (product_feature)", "review (id)", "review (review_for)", "review (reviewer)", "vendor (id)",
	}}
	published, err := workload.Read("bsbm/workload-sql.jsonl")
	for _, q := range published {
		ordered := strings.Contains(q.SQL[strings.LastIndex(q.SQL, ")")+1:], "ORDER BY")
		w.Queries = append(w.Queries, Query{Name: q.Name, SQL: q.SQL, Ordered: ordered, published: &q})
	}
	return w, err
}

func createDashboard(f Files) error {
	triples, err := testenv.DataPath("bsbm/bsbm-7100.nt.zst")
	if err != nil {
		return err
	}
	if err := product.Load(f.Store(), triples); err != nil {
		return err
	}
	server, err := product.Start("--db", f.Store())
	if err != nil {
		return err
	}
	defer server.Kill()
	db, err := tables.Open(f.Tables())
	if err != nil {
		return err
	}
	err = db.CopyClasses(server.URL(), "offer", "person", "producer", "product", "product_feature", "product_product_feature", "review", "vendor")
	return errors.Join(err, db.Close())
}
