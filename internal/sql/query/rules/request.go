package rules

import (
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// requestColumns asks each table for a way to read what is needed of it.
func requestColumns(p *planner) {
	references := p.references()
	w := plan.Walker{Node: func(n plan.Node, _ plan.Parts) {
		scan, ok := n.(*plan.Scan)
		if !ok {
			return
		}
		for i, slot := range scan.Slots {
			if references[slot] > 0 && !p.fetched[slot] || p.NoPushdown {
				scan.Request.Columns = append(scan.Request.Columns, i)
			}
		}
		var err error
		if scan.Access, err = scan.Table.Scan(scan.Request); err != nil {
			sqlerr.Throw(err)
		}
	}}
	w.Walk(p.query.Root)
}
