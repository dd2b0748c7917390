package endpoint

import (
	"net/url"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/store"
)

// planKey is all that a plan depends on. The store's prefixes are no part of
// it, because one that is declared never changes.
type planKey struct{ text, root, defaultGraphs, namedGraphs string }

func (x *exchange) plan(text string, dataset *algebra.Dataset, snap *store.Snapshot) (*sparql.Query, error) {
	key := planKey{text: text, root: x.root()}
	if dataset != nil {
		key.defaultGraphs, key.namedGraphs = strings.Join(dataset.Default, " "), strings.Join(dataset.Named, " ")
	}
	if query, ok := x.plans.Get(key); ok {
		return query, nil
	}
	parsed, err := syntax.ParseQuery(text, x.parseOptions(snap))
	if err != nil {
		return nil, err
	}
	if dataset != nil {
		parsed.Dataset = dataset
	}
	query, err := sparql.Prepare(parsed, x.queryOptions())
	if err == nil {
		x.plans.Add(key, query, cache.CostOf(key.text+key.root+key.defaultGraphs+key.namedGraphs))
	}
	return query, err
}

func (x *exchange) query(text string, parameters url.Values) error {
	x.command, x.text = "SPARQL QUERY", text
	defer x.limitTime()()
	dataset, err := datasetOf(parameters["default-graph-uri"], parameters["named-graph-uri"])
	if err != nil {
		return err
	}
	snap, err := x.Store.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	query, err := x.plan(text, dataset, snap)
	if err != nil {
		return err
	}

	solutions := func(visit func([]rdf.Term) error) error { return x.solutions(query, snap, visit) }
	if query.Form() == algebra.Construct || query.Form() == algebra.Describe {
		return x.sendStatements(graphOffers, snap.Prefixes(), solutions)
	}
	format, err := negotiate(x, tableOffers)
	if err != nil {
		return err
	}
	if query.Form() == algebra.Ask {
		return solutions(func(row []rdf.Term) error { return results.WriteBoolean(x, format, row[0].Value == "true") })
	}
	return x.sendRows(results.NewWriter(x, format, query.Columns()), solutions)
}

// solutions runs a query. The terms are valid during each visit.
func (x *exchange) solutions(query *sparql.Query, snap *store.Snapshot, visit func([]rdf.Term) error) error {
	rows, err := query.Run(x.ctx, snap, sparql.Input{})
	if err != nil {
		return err
	}
	defer rows.Close()
	width := len(query.Columns())
	decoder := newRowDecoder(snap, rows, width)
	for {
		batch, err := rows.Next()
		if err != nil || batch.Len() == 0 {
			return err
		}
		snap.PrefetchKeys(batch.IDs, width)
		for i, count := range batch.Counts {
			row := decoder.decode(batch.IDs[i*width : (i+1)*width])
			for range count {
				if err := x.countRow(); err != nil {
					return err
				}
				if err := visit(row); err != nil {
					return err
				}
			}
		}
	}
}

// countRow also notices, now and then, that the request has been cancelled.
func (x *exchange) countRow() error {
	if x.rows++; x.rows%1024 == 0 {
		return x.ctx.Err()
	}
	return nil
}
