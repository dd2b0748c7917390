package sqlwork

import (
	_ "embed" // the scripts
	"fmt"
	"strings"
)

var (
	//go:embed warehouse/tables.sql
	warehouseTables string
	//go:embed warehouse/queries.sql
	warehouseQueries string
)

const warehouseSeed = 1

// Warehouse has a retailer's sales, and reports in the manner of TPC-DS. It keeps
// the engine from being fitted to TPC-H. Scale 1 has about a million facts.
func Warehouse(scale float64) Workload {
	w := generated("warehouse", scale, fmt.Sprintf("CREATE TEMPORARY MACRO scale() AS %g; CREATE TEMPORARY MACRO seed() AS %d;\n%s",
		scale, warehouseSeed, strings.TrimRight(warehouseTables, ";\n")))
	w.Indexes = []string{
		"calendar (d_key)", "city (id)", "maker (id)", "item (id)", "item (i_key)", "item (i_category)", "customer (id)",
		"customer (c_key)", "customer (c_city)", "store (s_key)", "promotion (p_key)", "store_sale (ss_ticket, ss_item)",
		"store_sale (ss_day)", "store_sale (ss_item)", "store_sale (ss_customer)", "store_return (sr_ticket, sr_item)",
		"store_return (sr_customer)", "web_sale (ws_order)", "web_sale (ws_item)", "web_sale (ws_customer)", "web_sale (ws_placed)",
	}
	for _, text := range strings.Split(warehouseQueries, "\n-- name: ")[1:] {
		name, query, _ := strings.Cut(text, "\n")
		w.Queries = append(w.Queries, Query{Name: name, SQL: strings.TrimSpace(query), Ordered: true})
	}
	return w
}
