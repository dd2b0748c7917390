package sqlwork

import (
	"fmt"

	"github.com/tpgwire/tpgwire/integration/internal/tables"
)

// TPCH has the data and the 22 queries that DuckDB derives from TPC-H. Its results
// are not comparable with published ones.
func TPCH(scale float64) (Workload, error) {
	w := generated("tpch", scale, fmt.Sprintf("CALL dbgen(sf = %g)", scale))
	w.Indexes = []string{
		"region (r_regionkey)", "nation (n_nationkey)", "part (p_partkey)", "supplier (s_suppkey)", "supplier (s_nationkey)",
		"partsupp (ps_partkey, ps_suppkey)", "partsupp (ps_suppkey)", "customer (c_custkey)", "customer (c_nationkey)",
		"orders (o_orderkey)", "orders (o_custkey)", "orders (o_orderdate)", "lineitem (l_orderkey, l_linenumber)",
		"lineitem (l_partkey, l_suppkey)", "lineitem (l_suppkey)", "lineitem (l_shipdate)",
	}
	db, err := tables.Open("")
	if err != nil {
		return w, err
	}
	defer db.Close()
	rows, err := db.Query("SELECT printf('Q%02d', query_nr), query FROM tpch_queries() ORDER BY 1")
	if err != nil {
		return w, err
	}
	defer rows.Close()
	for rows.Next() {
		var q Query
		if err := rows.Scan(&q.Name, &q.SQL); err != nil {
			return w, err
		}
		// Q11 orders by a sum alone, and sums repeat.
		q.Ordered = q.Name != "Q11"
		w.Queries = append(w.Queries, q)
	}
	return w, rows.Err()
}
