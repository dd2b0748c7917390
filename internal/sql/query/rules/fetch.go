package rules

import (
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// fetchLate reads each column of a source.Fetcher where the fewest rows pass, between its scan
// and its first use.
func fetchLate(p *planner) {
	p.fetched = plan.SlotSet{}
	f := fetching{p, p.references()}
	p.eachRoot(func(r root) { f.settle(f.visit(r.at)) })
}

type fetching struct {
	*planner
	references []int
}

// lateColumn is one that nothing has read so far on the way up, with the best place to fetch it.
type lateColumn struct {
	scan *plan.Scan
	slot plan.Slot
	// above is nil for the scan itself.
	above *plan.Node
	cost  float64
	// penalty is what a row costs from here on.
	penalty float64
}

// Rows that have left the order of their table cost more to fetch for. Carrying a column along costs too.
const (
	disorderPenalty = 2
	carryPenalty    = 1.2
)

func (f fetching) visit(at *plan.Node) (late []lateColumn) {
	f.splitFilter(*at)
	n := *at
	parts := n.Parts()
	for i, input := range parts.Inputs {
		columns := f.visit(input)
		if disorders(n, i) {
			for k := range columns {
				columns[k].penalty = disorderPenalty
			}
		}
		late = append(late, columns...)
	}
	if scan, ok := n.(*plan.Scan); ok {
		return f.columnsOf(scan)
	}
	if len(late) == 0 {
		return nil
	}
	read, visible := parts.Reads(), outputs(n)
	if join, ok := n.(*plan.Join); ok {
		maps.Copy(read, plan.UsageOf(join.Right).Free)
	}
	_, dedupes := n.(*plan.Distinct)
	now, late := split(late, func(c lateColumn) bool { return read[c.slot] || parts.Opaque || dedupes || !visible[c.slot] })
	f.settle(now)
	for i := range late {
		c := &late[i]
		if _, projects := n.(*plan.Project); !projects {
			c.cost *= carryPenalty
		}
		if cost := f.rows(n) * c.penalty; cost < c.cost {
			c.above, c.cost = at, cost
		}
	}
	return late
}

// disorders reports whether a node changes the order of the rows of one input.
func disorders(n plan.Node, input int) bool {
	switch n := n.(type) {
	case *plan.Join:
		return n.BuildLeft == (input == 0)
	case *plan.Sort, *plan.Window:
		return true
	}
	return false
}

func (f fetching) columnsOf(n *plan.Scan) (late []lateColumn) {
	if _, ok := n.Table.(source.Fetcher); ok && n.Request.Duplicates != source.Counted {
		for _, slot := range n.Slots[1:] {
			if f.references[slot] > 0 {
				late = append(late, lateColumn{scan: n, slot: slot, cost: f.rows(n), penalty: 1})
			}
		}
	}
	return late
}

// splitFilter gives the first condition on a table a Filter of its own, so that the others' columns are read only for the rows that pass it.
func (f fetching) splitFilter(n plan.Node) {
	const maxConditions = 8
	filter, ok := n.(*plan.Filter)
	if !ok || filter.Once || len(filter.Conditions) < 2 || len(filter.Conditions) > maxConditions {
		return
	}
	input := filter.Input
	for sieve, ok := input.(*plan.Sieve); ok; sieve, ok = input.(*plan.Sieve) {
		input = sieve.Input
	}
	if scan, ok := input.(*plan.Scan); ok && len(f.columnsOf(scan)) > 1 {
		last := len(filter.Conditions) - 1
		filter.Input, filter.Conditions = filtered(filter.Input, filter.Conditions[:last]), filter.Conditions[last:]
	}
}

func (f fetching) settle(columns []lateColumn) {
	for _, c := range columns {
		if c.above == nil {
			continue
		}
		f.fetched[c.slot] = true
		fetch, ok := (*c.above).(*plan.Fetch)
		if !ok || fetch.Scan != c.scan {
			fetch = &plan.Fetch{Input: *c.above, Scan: c.scan, ID: plan.NewColumn(c.scan.Slots[0], c.scan.Table.Columns()[0].Type)}
			*c.above = fetch
		}
		fetch.Slots = append(slices.Clip(fetch.Slots), c.slot)
	}
}
