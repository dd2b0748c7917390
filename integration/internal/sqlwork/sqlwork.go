// Package sqlwork has the SQL workloads over class tables, for tests and
// benchmarks: their queries, and their data as a store and as DuckDB's tables.
package sqlwork

import (
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/integration/internal/answer"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

// Workload is a data set and the questions put to it.
type Workload struct {
	// Name tells scales apart too.
	Name    string
	Queries []Query
	// Indexes are those that PostgreSQL needs, each as "table (columns)".
	Indexes []string

	// vocabulary is empty if the tables were made from the graph.
	vocabulary string
	create     func(Files) error
}

// Query is SQL that tpgwire, DuckDB and PostgreSQL all take.
type Query struct {
	Name, SQL string
	// Ordered means that its ORDER BY leaves no ties.
	Ordered bool

	published *workload.Query
}

// Check compares tpgwire's answer with DuckDB's, and with the published one if there is any.
func (q Query) Check(got, want []answer.Row) error {
	err := answer.Compare(got, want, q.Ordered)
	if err != nil {
		err = fmt.Errorf("%s: %w", q.Name, err)
	}
	if q.published == nil {
		return err
	}
	var bag workload.Bag
	for _, row := range got {
		bag.Add(row.Texts())
	}
	return errors.Join(err, q.published.Verify(bag))
}
