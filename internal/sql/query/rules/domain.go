package rules

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// domain is about how many different values an expression has before any condition narrows it.
type domain struct {
	size float64
	// guessed tells that size is only the number of rows where the values come from.
	guessed bool
	// scan is set if they are a function of one table's row.
	scan *plan.Scan
}

// definer is where a slot gets its values.
type definer struct {
	node plan.Node
	// exprs are those that it copies, if any.
	exprs []*plan.Expr
}

func (p *planner) findDefiners() {
	p.definers = map[plan.Slot]definer{}
	define := func(n plan.Node, defs []plan.Def) {
		for _, def := range defs {
			if def.Expr.Slot != def.Slot {
				p.definers[def.Slot] = definer{n, append(p.definers[def.Slot].exprs, def.Expr)}
			}
		}
	}
	w := plan.Walker{Node: func(n plan.Node, parts plan.Parts) {
		for _, slot := range parts.Slots {
			p.definers[slot] = definer{node: n}
		}
		switch n := n.(type) {
		case *plan.Project:
			define(n, n.Defs)
		case *plan.Aggregate:
			define(n, n.Keys)
		case *plan.CommonScan:
			define(n, defsOf(n.Slots, n.Table.Exprs))
		case *plan.Append:
			for _, b := range n.Branches[:min(len(n.Branches), 8)] {
				define(n, defsOf(n.Slots, b.Exprs))
			}
		}
	}}
	w.Walk(p.query.Root)
}

func (p *planner) domain(e *plan.Expr) domain { return p.domainWithin(e, new(64)) }

// domainWithin guesses once it has looked at so many parts.
func (p *planner) domainWithin(e *plan.Expr, parts *int) domain {
	e = e.Bare()
	switch *parts--; {
	case e.Op == plan.Const || e.Op == plan.Param:
		return domain{size: 1}
	case e.Type == value.Bool:
		return domain{size: 2}
	case *parts < 0 || e.Query != nil:
		return domain{size: unknownTableRows, guessed: true}
	case e.Op == plan.Column:
		return p.slotDomain(e.Slot, parts)
	}
	d, scans := domain{size: 1}, 0
	for i, arg := range e.Args {
		if e.Op == plan.Case && i%2 == 0 && i < len(e.Args)-1 {
			continue
		}
		part := p.domainWithin(arg, parts)
		if d.guessed = d.guessed || part.guessed; e.Op == plan.Case || e.Op == plan.Coalesce {
			d.size += part.size
		} else {
			d.size = min(d.size*part.size, math.MaxInt64)
		}
		if part.size > 1 && (scans == 0 || part.scan != d.scan) {
			d.scan, scans = part.scan, scans+1
		}
	}
	if scans != 1 {
		d.scan = nil
	}
	// These serve to put values into a few groups.
	if e.Op == plan.Call && slices.Contains([]string{"extract", "date_part", "date_trunc", "width_bucket"}, e.Call.Name) {
		d.size, d.guessed = min(d.size, 24), false
	}
	return d
}

func (p *planner) slotDomain(slot plan.Slot, parts *int) domain {
	def, ok := p.definers[slot]
	if !ok {
		p.findDefiners()
		def = p.definers[slot]
	}
	switch n := def.node.(type) {
	case nil:
		return domain{size: unknownTableRows, guessed: true}
	case *plan.Scan:
		if table, ok := n.Table.(source.Counter); ok {
			return domain{size: max(1, table.Distinct(slices.Index(n.Slots, slot))), scan: n}
		}
		return domain{size: tableRows(n), guessed: true, scan: n}
	case *plan.Fetch:
		return domain{size: max(1, n.Scan.Table.(source.Counter).Distinct(slices.Index(n.Scan.Slots, slot))), scan: n.Scan}
	case *plan.Values:
		return domain{size: float64(len(n.Rows)), guessed: true}
	}
	if len(def.exprs) == 0 {
		return domain{size: max(p.known[def.node], unknownTableRows), guessed: true}
	}
	d := p.domainWithin(def.exprs[0], parts)
	for _, e := range def.exprs[1:] {
		other := p.domainWithin(e, parts)
		d = domain{size: max(d.size, other.size) + 1, guessed: d.guessed || other.guessed}
	}
	return d
}
