package rules

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// graphJoins hands a join to its tables where no order of pairwise joins is good: if it has a
// cycle and some pair of its tables multiplies, or if its rows are far more than its tables' and
// only counted or summed.
func graphJoins(p *planner) {
	p.eachRegion(func(r *region, whole, parent plan.Node) plan.Node {
		g := p.findPattern(r)
		if g == nil {
			return whole
		}
		aggregate, counted := parent.(*plan.Aggregate)
		counted = counted && duplicatesOf(aggregate) != source.Listed && len(g.scans) == len(r.members) && len(r.links) == 0 && g.keepsLittle(aggregate)
		if g.cyclic && g.multiplies || counted && g.rows > minMultiple*g.inputs {
			return p.handOver(r, g)
		}
		return whole
	})
}

// minMultiple is how many times the rows of its tables a join must have to be worth counting without making them.
const minMultiple = 16

// pattern is connected members of a region that can be joined by their tables.
type pattern struct {
	members members
	scans   []*plan.Scan
	// equal has the columns of the classes that connect them.
	equal [][]*plan.Expr
	// rows is the size of the join, and inputs that of its tables together.
	rows, inputs       float64
	cyclic, multiplies bool
}

func joinerOf(m member) *plan.Scan {
	n := m.node
	if filter, ok := n.(*plan.Filter); ok && !filter.Once && !plan.Volatile(filter.Conditions...) {
		n = filter.Input
	}
	if scan, ok := n.(*plan.Scan); ok && m.join == nil {
		if _, joins := scan.Table.(source.Joiner); joins {
			return scan
		}
	}
	return nil
}

// findPattern returns that around the first class which has one, or nil.
func (p *planner) findPattern(r *region) *pattern {
	var open [][]*plan.Expr
	for _, c := range r.classes {
		if columns, _ := split(c.columns, func(e *plan.Expr) bool {
			scan := joinerOf(r.members[r.owner[e.Slot].first()])
			return scan != nil && scan.Table.(source.Joiner).Joins(slices.Index(scan.Slots, e.Slot))
		}); len(columns) > 1 {
			open = append(open, columns)
		}
	}
	if len(open) == 0 {
		return nil
	}
	g := &pattern{rows: 1}
	for at := 0; at >= 0; {
		p.addClass(g, r, open[at])
		open = slices.Delete(open, at, at+1)
		at = slices.IndexFunc(open, func(columns []*plan.Expr) bool { return r.ownersOf(plan.FreeInExprs(columns...))&g.members != 0 })
	}
	return g
}

func (p *planner) addClass(g *pattern, r *region, columns []*plan.Expr) {
	const manyPerKey = 2
	known, repeating, most := 0, 0, 1.0
	for _, column := range columns {
		owner, d := r.owner[column.Slot], p.domain(column)
		m := r.members[owner.first()]
		if most = max(most, d.size); p.rows(m.node) > manyPerKey*d.size {
			repeating++
		}
		if owner.within(g.members) {
			known++
			continue
		}
		g.members, g.scans, g.rows, g.inputs = g.members|owner, append(g.scans, joinerOf(m)), g.rows*p.rows(m.node), g.inputs+p.rows(m.node)
	}
	for range columns[1:] {
		g.rows /= most
	}
	g.equal, g.cyclic, g.multiplies = append(g.equal, columns), g.cyclic || known > 1, g.multiplies || repeating > 1
}

// keepsLittle reports whether an aggregate reads the columns of at most one table. The others can then be summed away.
func (g *pattern) keepsLittle(n *plan.Aggregate) bool {
	free, read := n.Parts().Reads(), 0
	for _, scan := range g.scans {
		if free.Overlaps(plan.SetOf(scan.Slots)) {
			read++
		}
	}
	return read <= 1
}

// handOver returns the region with one scan in place of the pattern's members.
func (p *planner) handOver(r *region, g *pattern) plan.Node {
	scan := &plan.Scan{Name: "graph pattern"}
	var tables []source.Table
	for i, member := range g.scans {
		tables, scan.Slots = append(tables, member.Table), append(scan.Slots, member.Slots...)
		scan.Alias += []string{"of ", ", "}[min(i, 1)] + member.Name
	}
	var equal [][]int
	for _, columns := range g.equal {
		var places []int
		for _, column := range columns {
			places = append(places, slices.Index(scan.Slots, column.Slot))
		}
		equal = append(equal, places)
	}
	scan.Table = tables[0].(source.Joiner).Join(tables, equal, g.rows)
	var result plan.Node = scan
	var conditions []*plan.Expr
	for i, m := range r.members {
		if filter, ok := m.node.(*plan.Filter); ok && g.members>>i&1 != 0 {
			conditions = append(conditions, filter.Conditions...)
		} else if g.members>>i&1 == 0 {
			join := &plan.Join{Right: m.node}
			if m.join != nil {
				join = m.join
			}
			join.Left, result = result, join
		}
	}
	for _, c := range r.classes {
		taken := slices.IndexFunc(g.equal, func(columns []*plan.Expr) bool { return slices.Contains(c.columns, columns[0]) })
		for i, column := range c.columns[1:] {
			if taken < 0 || !slices.Contains(g.equal[taken], column) || !slices.Contains(g.equal[taken], c.columns[i]) {
				conditions = append(conditions, c.equality(c.columns[i], column))
			}
		}
	}
	for _, l := range r.links {
		conditions = append(conditions, l.Expr)
	}
	p.definers = nil
	return p.place(filtered(result, conditions), nil)
}
