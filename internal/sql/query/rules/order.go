package rules

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// orderJoins finds the cheapest order for each region: by dynamic programming over its
// connected subsets or, if it is large or falls apart, by taking the smallest join first.
func orderJoins(p *planner) {
	p.eachRegion(func(r *region, _, _ plan.Node) plan.Node {
		o := p.newOrdering(r)
		var best *joined
		if len(r.members) <= maxExhaustive {
			best = o.exhaustively()
		}
		if best == nil {
			best = o.greedily()
		}
		return filtered(o.build(best), o.linksWhere(func(l link) bool { return l.members == 0 }))
	})
}

const maxExhaustive = 11

// The costs of a join, in units of streaming one row past a hash table.
const (
	scanCost   = 0.3 // testing a row of a table
	storeCost  = 4   // putting a row into a hash table
	outputCost = 1.5
	lookUpCost = 30 // finding a key's rows in a table's index
)

type ordering struct {
	*region
	p      *planner
	leaves []*joined
	// domains are those of each class's columns, and shares those of the links.
	domains [][]domain
	shares  []float64
	// joinings are for the members that have a join of their own.
	joinings []joining
}

// joined is a way to join some members.
type joined struct {
	members     members
	rows, cost  float64
	left, right *joined
	// seekable tells that it is a table which can look keys up, and dependent that it is a member with a join.
	seekable, dependent bool
}

func (p *planner) newOrdering(r *region) *ordering {
	o := &ordering{region: r, p: p, joinings: make([]joining, len(r.members))}
	for i := range r.members {
		m, bit := &r.members[i], members(1)<<i
		if m.join == nil {
			m.node = filtered(m.node, o.linksWhere(func(l link) bool { return l.members == bit }))
		} else {
			left := plan.SlotSet{}
			for slot, owner := range r.owner {
				if owner != bit {
					left[slot] = true
				}
			}
			keys, rest := joinKeys(m.join.Conditions, left, outputs(m.node))
			o.joinings[i] = p.joining(m.join.Kind, append(keys, m.join.Keys...), rest)
		}
		work, seekable := p.work(m.node)
		o.leaves = append(o.leaves, &joined{members: bit, rows: p.rows(m.node), cost: work, seekable: seekable, dependent: m.join != nil})
	}
	for _, c := range r.classes {
		var domains []domain
		for _, column := range c.columns {
			domains = append(domains, p.domain(column))
		}
		o.domains = append(o.domains, domains)
	}
	for _, l := range r.links {
		o.shares = append(o.shares, p.share(l.Expr))
	}
	return o
}

// work returns about what a pass over a node costs, and whether keys that are passed to it can spare most of that.
func (p *planner) work(n plan.Node) (work float64, seekable bool) {
	if scan, ok := n.(*plan.Scan); ok {
		return scanCost * tableRows(scan), canLookUp(scan, 0) || len(scan.Slots) > 1 && canLookUp(scan, 1)
	}
	for _, input := range n.Parts().Inputs {
		inner, can := p.work(*input)
		work, seekable = work+inner, seekable || can
	}
	return work + p.rows(n), seekable
}

func (o *ordering) linksWhere(test func(link) bool) (conditions []*plan.Expr) {
	for _, l := range o.links {
		if test(l) {
			conditions = append(conditions, l.Expr)
		}
	}
	return conditions
}

// isNew reports whether a link can first be tested where two sets are joined.
func (l link) isNew(left, right *joined) bool {
	return l.members.within(left.members|right.members) && !l.members.within(left.members) && (right.dependent || !l.members.within(right.members))
}

// narrowest returns the column of a class that has the fewest values among some members.
func (o *ordering) narrowest(class int, among members) (at int) {
	at = -1
	for i, column := range o.classes[class].columns {
		if o.owner[column.Slot].within(among) && (at < 0 || o.domains[class][i].size < o.domains[class][at].size) {
			at = i
		}
	}
	return at
}

// join returns the join of two sets, and whether a condition connects them. It fails if they cannot be joined this way round.
func (o *ordering) join(left, right *joined) (j joined, connected, ok bool) {
	if left.dependent || right.dependent && !o.members[right.members.first()].needs.within(left.members) {
		return j, false, false
	}
	j = joined{members: left.members | right.members, left: left, right: right}
	rest, keyed := 1.0, false
	for i, l := range o.links {
		if l.isNew(left, right) {
			rest, connected, keyed = rest*o.shares[i], true, keyed || l.IsEquality()
		}
	}
	how := joining{plan.Inner, 1, 1}
	if right.dependent {
		how, connected, keyed = o.joinings[right.members.first()], true, true
	} else if share, spanned := o.keyShare(left.members, right.members); spanned {
		how.keyShare, connected, keyed = share, true, true
	}
	pairs := how.rows(left.rows, right.rows)
	j.rows = min(max(pairs*rest, 1e-3), math.MaxInt64)
	if how.keyShare == 1 && keyed {
		pairs = j.rows
	}
	stored, streamed := right, left
	if left.rows < right.rows && how.kind != plan.Mark {
		stored, streamed = left, right
	}
	streaming := streamed.cost + streamed.rows
	if streamed.seekable && keyed {
		streaming = min(streaming, lookUpCost*stored.rows+storeCost*left.rows*right.rows*how.keyShare)
	}
	j.cost = stored.cost + storeCost*stored.rows + streaming + outputCost*pairs
	return j, connected, true
}

// keyShare returns the part of all pairs that agree in the classes that span two sets, and whether there are any.
func (o *ordering) keyShare(left, right members) (float64, bool) {
	var values keyValues
	holders, count := ^members(0), 0
	for i, c := range o.classes {
		if c.members&left != 0 && c.members&right != 0 {
			values.add(o.domains[i][o.narrowest(i, left)], o.domains[i][o.narrowest(i, right)])
			holders, count = holders&c.members, count+1
		}
	}
	if count > 1 && holders&left != 0 && holders&right != 0 {
		values.limit(min(o.p.baseRows(o.members[(holders&left).first()].node), o.p.baseRows(o.members[(holders&right).first()].node)))
	}
	return values.share(), count > 0
}

// baseRows returns the rows of a node before the conditions on it.
func (p *planner) baseRows(n plan.Node) float64 {
	if filter, ok := n.(*plan.Filter); ok {
		return p.baseRows(filter.Input)
	}
	return p.rows(n)
}

// exhaustively returns nil if the members cannot be joined without a cross product.
func (o *ordering) exhaustively() *joined {
	best := make([]*joined, 1<<len(o.leaves))
	for _, leaf := range o.leaves {
		best[leaf.members] = leaf
	}
	for all := members(1); int(all) < len(best); all++ {
		for part := (all - 1) & all; part > 0; part = (part - 1) & all {
			left, right := best[all&^part], best[part]
			// An inner join costs the same either way round, so it keeps the written one.
			if left == nil || right == nil || !right.dependent && part.first() < (all&^part).first() {
				continue
			}
			if j, connected, ok := o.join(left, right); ok && connected && (best[all] == nil || j.cost < best[all].cost) {
				best[all] = new(j)
			}
		}
	}
	return best[len(best)-1]
}

func (o *ordering) greedily() *joined {
	parts := slices.Clone(o.leaves)
	for len(parts) > 1 {
		o.p.check()
		var best joined
		var found, bestConnected bool
		for i, left := range parts {
			for k, right := range parts {
				if k == i || k < i && !right.dependent {
					continue
				}
				j, connected, ok := o.join(left, right)
				if ok && (!found || connected && !bestConnected || connected == bestConnected && j.rows < best.rows) {
					best, found, bestConnected = j, true, connected
				}
			}
		}
		parts[slices.Index(parts, best.left)] = &best
		parts = slices.DeleteFunc(parts, func(j *joined) bool { return j == best.right })
	}
	return parts[0]
}

func (o *ordering) build(j *joined) plan.Node {
	if j.left == nil {
		return o.members[j.members.first()].node
	}
	join, links := &plan.Join{}, o.linksWhere(func(l link) bool { return l.isNew(j.left, j.right) })
	if j.right.dependent {
		join = o.members[j.right.members.first()].join
	}
	join.Left, join.Right = o.build(j.left), o.build(j.right)
	if join.Kind != plan.Inner {
		o.p.setRows(join, o.joinings[j.right.members.first()].rows(j.left.rows, j.right.rows))
		result := filtered(join, links)
		o.p.setRows(result, j.rows)
		return result
	}
	for i, c := range o.classes {
		if c.members&j.left.members != 0 && c.members&j.right.members != 0 {
			join.Conditions = append(join.Conditions, c.equality(c.columns[o.narrowest(i, j.left.members)], c.columns[o.narrowest(i, j.right.members)]))
		}
	}
	join.Conditions = append(join.Conditions, links...)
	o.p.setRows(join, j.rows)
	return join
}
